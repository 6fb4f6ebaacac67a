//! What only the page loader asks of the client.

use read_fonts::types::{Fixed, Tag};

use super::{IncrementalFont, SubsetDefinition};
use crate::font::{self, CFF, CFF2, GLYF, Pieces, RangeSet, Reader, cmap};

const FVAR: Tag = Tag::new(b"fvar");
const GSUB: Tag = Tag::new(b"GSUB");
const GSUB_FEATURE_LIST: usize = 6;
const FEATURE_RECORD_SIZE: usize = 6;
/// A feature tag that nothing asks for.
const HIDDEN_FEATURE: &[u8; 4] = b"zzzz";

/// Gives the module Brotli's built-in dictionary. Returns false if the data is something else.
pub fn set_brotli_dictionary(words: Vec<u8>) -> bool {
    font::brotli::words::supply(words)
}

/// A variation axis, in user coordinates.
pub(crate) struct Axis {
    pub tag: Tag,
    /// The minimum, the default and the maximum.
    pub values: [Fixed; 3],
}

impl IncrementalFont {
    /// A number that changes whenever the font does.
    pub(crate) fn revision(&self) -> u32 {
        self.revision
    }

    /// The mapped code points whose glyphs have outline data now. Any other would draw as a blank.
    ///
    /// Where no outlines are left to come, that is every mapped code point.
    pub(crate) fn outlined_codepoints(&self) -> RangeSet {
        let (subset, mut tables) = (&self.subset, Vec::new());
        let mut tags = [GLYF, CFF2, CFF].into_iter();
        let has_outlines = self.is_incremental()
            && tags.any(|tag| subset.lay_out_table(tag, &mut 0, &mut tables).is_ok());
        let outlines = tables.last().filter(|_| has_outlines);
        // A CFF placeholder is the one byte of `endchar`, and no outline is that short.
        let outlined = |glyph: u32| {
            outlines.is_none_or(|(_, table)| {
                let data = table.glyphs().get(glyph as usize);
                data.is_some_and(|data| data.len() > 1)
            })
        };
        cmap::codepoints(&subset.sfnt, &outlined).unwrap_or_default()
    }

    /// Writes the font with the substitutions of features outside a target out of reach. Their
    /// glyphs may not be loaded. Text that turns one on then draws plainly, not blank.
    ///
    /// `create` makes a file of so many zeros, and `write` puts bytes at an offset in it.
    pub(crate) fn write_for<File>(
        &self,
        target: &SubsetDefinition,
        create: impl FnOnce(usize) -> File,
        write: impl Fn(&File, &[u8], usize),
    ) -> File {
        let sfnt = &self.subset.sfnt;
        let mut gsub = sfnt.get(GSUB).map(<[u8]>::to_vec);
        for [tag @ .., _, _] in gsub
            .as_deref_mut()
            .and_then(feature_records)
            .unwrap_or_default()
        {
            if !target.has_feature(Tag::new(tag)) {
                *tag = *HIDDEN_FEATURE;
            }
        }
        let mut tables = self.subset.replacements();
        tables.extend(gsub.map(|gsub| (GSUB, Pieces::whole(gsub))));
        let file = create(sfnt.size_with(&tables));
        sfnt.write(&tables, &mut |offset, bytes| write(&file, bytes, offset));
        file
    }

    /// <https://learn.microsoft.com/en-us/typography/opentype/spec/fvar>
    pub(crate) fn axes(&self) -> font::Result<Vec<Axis>> {
        let mut header = Reader::new(self.subset.sfnt.require(FVAR)?, "the 'fvar' table");
        let _version = header.u32()?;
        let first_record = header.size(2)?;
        let _reserved = header.size(2)?;
        let (count, record_size) = (header.size(2)?, header.size(2)?);
        let mut axes = Vec::new();
        for index in 0..count {
            let mut record = header.at(first_record + index * record_size);
            let mut axis = Axis {
                tag: record.tag()?,
                values: [Fixed::ZERO; 3],
            };
            for value in &mut axis.values {
                *value = record.fixed()?;
            }
            axes.push(axis);
        }
        Ok(axes)
    }
}

fn feature_records(gsub: &mut [u8]) -> Option<&mut [[u8; FEATURE_RECORD_SIZE]]> {
    let header = Reader::new(gsub, "the 'GSUB' table");
    let offset = header
        .at(GSUB_FEATURE_LIST)
        .size(2)
        .ok()
        .filter(|&offset| offset != 0)?;
    let count = header.at(offset).size(2).ok()?;
    gsub.get_mut(offset + 2..)?
        .as_chunks_mut()
        .0
        .get_mut(..count)
}
