//! One table under check: its bytes, what is known of the font, and the corrections made so far.

use std::cell::OnceCell;
use std::fmt;

use read_fonts::types::Tag;

use super::Fault;
use crate::font::{Error, Reader, Result, Sfnt};

/// What the tables that were checked earlier say of the font.
#[derive(Default)]
pub(super) struct Facts {
    pub glyph_count: usize,
    /// None in a font whose variations are absent or discarded.
    pub axis_count: Option<usize>,
    /// None in a font without `GDEF`.
    pub mark_set_count: Option<usize>,
    /// None in a font without `CPAL`.
    pub palette_size: Option<usize>,
    /// The lookups and features of the layout table under check.
    pub lookup_count: usize,
    pub feature_count: usize,
    /// Whether the complex chain lookups can be read, once one has been met.
    pub has_sound_chains: OnceCell<bool>,
    /// The layers of `COLR`, and its colour glyphs in ascending order.
    pub layer_count: usize,
    pub color_glyphs: Vec<usize>,
}

/// The part of a table that a message names.
#[derive(Clone, Copy, Debug)]
pub(super) enum Place {
    Glyph(usize),
    Lookup(usize),
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Glyph(glyph) => write!(f, "glyph {glyph}"),
            Self::Lookup(index) => write!(f, "lookup {index}"),
        }
    }
}

/// Each fault that was mended, and how.
pub(super) type Mended = Vec<(Fault, String)>;

pub(super) struct Table<'a> {
    pub font: &'a Sfnt,
    pub tag: Tag,
    /// The table as it came. Corrections go into a copy.
    pub data: &'a [u8],
    pub facts: &'a mut Facts,
    /// What is being read.
    pub place: Option<Place>,
    corrected: Option<Vec<u8>>,
    mended: Mended,
}

impl<'a> Table<'a> {
    pub fn new(font: &'a Sfnt, tag: Tag, data: &'a [u8], facts: &'a mut Facts) -> Self {
        Self {
            font,
            tag,
            data,
            facts,
            place: None,
            corrected: None,
            mended: Vec::new(),
        }
    }

    pub fn at(&self, position: usize) -> Reader<'a> {
        Reader::new(self.data, "the data").at(position)
    }

    /// The 16-bit field at a position.
    pub fn field(&self, position: usize) -> Result<usize> {
        self.at(position).size(2)
    }

    pub fn has(&self, tag: &[u8; 4]) -> bool {
        self.font.get(Tag::new(tag)).is_some()
    }

    pub fn fault(&self, cause: Error) -> Fault {
        Fault {
            place: self.place,
            ..Fault::new(self.tag, cause)
        }
    }

    /// Notes a fault and its remedy, once for each kind, and gives the bytes to correct.
    pub fn mend(&mut self, fault: &'static str, remedy: &str) -> &mut Vec<u8> {
        let cause = Error::Invalid(fault);
        if self.mended.iter().all(|(known, _)| known.cause != cause) {
            self.mended.push((self.fault(cause), remedy.into()));
        }
        self.corrected.get_or_insert_with(|| self.data.to_vec())
    }

    /// Puts the right bytes at a position, if others are there.
    pub fn expect(&mut self, position: usize, right: &[u8], fault: &'static str) -> Result<()> {
        if self.at(position).bytes(right.len())? != right {
            let bytes = self.mend(fault, "that was corrected");
            bytes[position..][..right.len()].copy_from_slice(right);
        }
        Ok(())
    }

    /// The same for a 16-bit field.
    pub fn expect_field(
        &mut self,
        position: usize,
        right: usize,
        fault: &'static str,
    ) -> Result<()> {
        self.expect(position, &(right as u16).to_be_bytes(), fault)
    }

    pub fn into_corrections(self) -> Option<(Vec<u8>, Mended)> {
        Some((self.corrected?, self.mended))
    }
}

/// The values of a run of 16-bit fields.
pub(super) fn fields(bytes: &[u8]) -> impl Iterator<Item = usize> + Clone {
    let (fields, _) = bytes.as_chunks();
    fields.iter().map(|&it| u16::from_be_bytes(it).into())
}

pub(super) const UNKNOWN_VERSION: &str = "the version is unknown";
pub(super) const UNKNOWN_FORMAT: Error = Error::Invalid("a subtable has an unknown format");
pub(super) const NO_SUCH_GLYPH: &str = "a glyph id is beyond the font's last";
