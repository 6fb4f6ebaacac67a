//! The records of the `SVG ` table, and the text of its documents.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/svg>

use std::borrow::Cow;
use std::io::Read;
use std::ops::{Range, RangeInclusive};

use flate2::read::GzDecoder;
use read_fonts::types::Tag;

use super::{MAX_DECODED_SIZE, Reader, Result};

pub(crate) const SVG: Tag = Tag::new(b"SVG ");
const GZIP_MAGIC: [u8; 2] = [0x1F, 0x8B];

/// A table's documents, each once, in the order of their first glyphs.
pub(crate) struct SvgTable<'a> {
    pub documents: Vec<&'a [u8]>,
    /// Where in the table each of them is.
    pub places: Vec<Range<usize>>,
    pub records: Records,
}

/// Ranges of glyphs, each with the index of its document.
pub(crate) type Records = Vec<(RangeInclusive<u32>, usize)>;

impl<'a> SvgTable<'a> {
    pub fn read(table: &'a [u8]) -> Result<Self> {
        let table = Reader::new(table, "the 'SVG ' table");
        let start = table.at(2).size(4)?;
        let mut list = table.at(start);
        let (mut documents, mut places, mut records) = (Vec::new(), Vec::new(), Vec::new());
        let mut indices = std::collections::HashMap::new();
        let mut total = 0usize;
        for _ in 0..list.size(2)? {
            let glyphs = list.uint(2)?..=list.uint(2)?;
            let (offset, length) = (list.size(4)?, list.size(4)?);
            let index = *indices.entry((offset, length)).or_insert(documents.len());
            if index == documents.len() {
                // Documents may overlap, so a small table can hold a vast amount of text.
                total = total.saturating_add(length);
                MAX_DECODED_SIZE.check(total)?;
                let place = start.saturating_add(offset);
                documents.push(table.at(place).bytes(length)?);
                places.push(place..place + length);
            }
            records.push((glyphs, index));
        }
        Ok(Self {
            documents,
            places,
            records,
        })
    }
}

/// The index of the document that draws a glyph.
pub(crate) fn document_of(records: &Records, glyph: u32) -> Option<usize> {
    let place = records.partition_point(|(glyphs, _)| *glyphs.end() < glyph);
    let (glyphs, index) = records.get(place)?;
    glyphs.contains(&glyph).then_some(*index)
}

/// A document's text, unless it is damaged, is not UTF-8 or inflates to over `max_length` bytes.
pub(crate) fn text(document: &[u8], max_length: usize) -> Option<Cow<'_, str>> {
    if !document.starts_with(&GZIP_MAGIC) {
        return str::from_utf8(document).ok().map(Cow::Borrowed);
    }
    let mut text = String::new();
    let mut inflater = GzDecoder::new(document).take(max_length as u64 + 1);
    inflater.read_to_string(&mut text).ok()?;
    (text.len() <= max_length).then_some(Cow::Owned(text))
}

/// The names that follow a `#` in an attribute's value: each id that it may refer to.
pub(crate) fn references(value: &str) -> impl Iterator<Item = &str> {
    let ends_name = |c: char| c.is_whitespace() || ")\"'&;,".contains(c);
    let rests = value.split('#').skip(1);
    rests.filter_map(move |rest| rest.split(ends_name).next())
}
