//! The `SVG ` table. A document that draws several glyphs is cut down too, since one of them may
//! hold nearly the whole font.

mod document;

use read_fonts::FontRef;
use read_fonts::types::Tag;

use self::document::Document;
use super::{Attempt, Part, Request, table};
use crate::font::push_uint;
use crate::font::svg::{self, SVG, SvgTable};

/// The most text that is inflated to be cut down. Documents beyond it stay whole.
const MAX_INFLATED_BYTES: usize = 128 << 20;
/// The version, the offset of the list of documents, and a reserved field.
const HEADER: [u8; 10] = [0, 0, 0, 0, 0, 10, 0, 0, 0, 0];
const RECORD_SIZE: usize = 12;

pub(super) struct Svg<'a> {
    whole: &'a [u8],
    table: SvgTable<'a>,
    /// The glyphs of each document, and its parts if it has several glyphs and can be cut down.
    documents: Vec<(Vec<u32>, Option<Document<'a>>)>,
}

impl<'a> Svg<'a> {
    pub fn new(font: &FontRef<'a>) -> Attempt<Self> {
        let whole = table(font, SVG)?;
        let table = SvgTable::read(whole)?;
        let mut glyphs = vec![Vec::new(); table.documents.len()];
        let mut unlisted = 0;
        for (range, index) in &table.records {
            if *range.start() < unlisted || range.is_empty() {
                return Err("its ranges of glyphs are out of order".into());
            }
            unlisted = range.end() + 1;
            glyphs[*index].extend(range.clone());
        }
        let mut room = MAX_INFLATED_BYTES;
        let parse = |(glyphs, bytes): (Vec<u32>, &&'a [u8])| {
            let text = (glyphs.len() > 1).then(|| svg::text(bytes, room)).flatten();
            room = room.saturating_sub(text.as_ref().map_or(0, |text| text.len()));
            (glyphs, text.and_then(Document::parse))
        };
        Ok(Self {
            documents: glyphs
                .into_iter()
                .zip(&table.documents)
                .map(parse)
                .collect(),
            whole,
            table,
        })
    }
}

/// A document with only what one glyph draws, for showing it on its own.
#[cfg(feature = "wasm-full")]
pub(crate) fn glyph_document(font: &FontRef, glyph: u32) -> Option<String> {
    let table = SvgTable::read(table(font, SVG).ok()?).ok()?;
    let bytes = table.documents[svg::document_of(&table.records, glyph)?];
    let text = svg::text(bytes, MAX_INFLATED_BYTES)?;
    Some(match Document::parse(text.as_ref().into()) {
        Some(document) => document.cut(&[glyph]),
        None => text.into_owned(),
    })
}

impl Part for Svg<'_> {
    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>> {
        if request.has_every_glyph() {
            return Ok(vec![(SVG, self.whole.to_vec())]);
        }
        let is_needed = |glyph: &u32| request.has(*glyph as usize);
        let mut data = Vec::new();
        let mut places = Vec::new();
        for ((glyphs, document), bytes) in self.documents.iter().zip(&self.table.documents) {
            let needed = Vec::from_iter(glyphs.iter().copied().filter(is_needed));
            let start = data.len();
            match document {
                _ if needed.is_empty() => {}
                Some(document) if needed.len() < glyphs.len() => {
                    data.extend_from_slice(document.cut(&needed).as_bytes());
                }
                _ => data.extend_from_slice(bytes),
            }
            places.push(start..data.len());
        }

        // A record keeps its whole range. No text reaches the glyphs that its document has lost.
        let mut records = self.table.records.clone();
        records.retain(|(glyphs, _)| glyphs.clone().any(|glyph| is_needed(&glyph)));
        if records.is_empty() {
            return Ok(Vec::new());
        }
        let mut out = HEADER.to_vec();
        push_uint(&mut out, records.len(), 2);
        let data_start = 2 + RECORD_SIZE * records.len();
        for (glyphs, index) in records {
            push_uint(&mut out, *glyphs.start() as usize, 2);
            push_uint(&mut out, *glyphs.end() as usize, 2);
            push_uint(&mut out, data_start + places[index].start, 4);
            push_uint(&mut out, places[index].len(), 4);
        }
        out.extend(data);
        Ok(vec![(SVG, out)])
    }
}
