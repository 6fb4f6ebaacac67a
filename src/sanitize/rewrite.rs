//! Remedies that replace a whole table, for the faults that no small correction mends.

use read_fonts::collections::IntSet;
use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;

use super::headers::{OS2_SIZES, POST_HEADER_SIZE};
use crate::cut;
use crate::font::glyf::HEAD_LOCA_FORMAT;
use crate::font::{HEAD, LOCA, Sfnt};
use crate::outline::Outlines;

/// Rewrites, makes or removes a table, and says which. The caller is to check the result.
pub(super) fn table(font: &mut Sfnt, tag: Tag) -> Option<String> {
    let bytes = font.to_bytes();
    let source = FontRef::new(&bytes).ok()?;
    let old = font.get(tag);
    let (new, remedy) = match (&tag.to_be_bytes(), old) {
        (b"cmap", Some(_)) => {
            let (table, lost) = cut::rewrite_cmap(&source)?;
            font.insert(tag, table);
            return Some(match lost {
                0 => "it was written anew, with the same characters".into(),
                _ => format!("it was written anew, without {lost} characters that had no glyph"),
            });
        }
        (b"glyf" | b"CFF " | b"CFF2", _) => {
            let all = Outlines::new(&source).ok()?.tables(&IntSet::all());
            let mut all = all.ok()?;
            if let Some(loca) = all.tables.remove(&LOCA) {
                font.insert(LOCA, loca);
                font.get_mut(HEAD)?[HEAD_LOCA_FORMAT + 1] = all.long_loca.into();
            }
            let remedy = "it was written anew, with the same outlines";
            (all.tables.remove(&tag), remedy)
        }
        (b"OS/2", _) => (
            Some(os2(&source, old.unwrap_or_default())?),
            "the missing fields were filled in from 'head' and 'hhea'",
        ),
        (b"name", None) => (Some(vec![0, 0, 0, 0, 0, 6]), "an empty one was added"),
        (b"post", _) => (
            Some(post(&source, old.unwrap_or_default())?),
            "a table without glyph names was put in its place",
        ),
        // These only speed up or tune hinting, and shapers read no metrics from half of a pair.
        (b"gasp" | b"hdmx" | b"LTSH" | b"VDMX" | b"vhea" | b"vmtx", _) => (None, "it was left out"),
        _ => return None,
    };
    font.exchange(&mut [(tag, new)]);
    Some(remedy.into())
}

/// A table of version 0 that starts with the fields which the old one has.
fn os2(font: &FontRef, old: &[u8]) -> Option<Vec<u8>> {
    const BOLD: u16 = 1;
    const ITALIC: u16 = 2;
    let (head, hhea) = (font.head().ok()?, font.hhea().ok()?);
    let (em, style) = (head.units_per_em() as i16, head.mac_style().bits());
    let (ascent, descent) = (hhea.ascender().to_i16(), hhea.descender().to_i16());
    let selection = match (style & BOLD != 0, style & ITALIC != 0) {
        (false, false) => 0x40,
        (is_bold, is_italic) => i16::from(is_bold) << 5 | i16::from(is_italic),
    };
    let weight = if style & BOLD != 0 { 700 } else { 400 };
    let mapped = || {
        font.charmap()
            .mappings()
            .map(|(it, _)| it.min(0xFFFF) as i16)
    };
    let (first, last) = (mapped().next().unwrap_or(0), mapped().last().unwrap_or(0));
    let (small, rule) = (em / 3 * 2, em / 20);
    let fields = [
        // The version, mean width, weight, width class and licence bits.
        &[0, em / 2, weight, 5, 0][..],
        // The size and offset of subscripts and superscripts, and the rule that strikes text out.
        &[
            small,
            small,
            0,
            em / 7,
            small,
            small,
            0,
            em / 2,
            rule,
            em / 4,
        ],
        // The family's class, PANOSE, Unicode ranges and vendor.
        &[0; 16],
        &[selection, first, last],
        &[ascent, descent, hhea.line_gap().to_i16()],
        &[ascent, descent.saturating_neg()],
    ];
    let mut table = Vec::from_iter(fields.concat().into_iter().flat_map(i16::to_be_bytes));
    let kept = 2..old.len().clamp(2, OS2_SIZES[0]) & !1;
    table[kept.clone()].copy_from_slice(old.get(kept).unwrap_or_default());
    Some(table)
}

/// A table of version 3, with the old one's slant and underline if it has them.
fn post(font: &FontRef, old: &[u8]) -> Option<Vec<u8>> {
    let em = font.head().ok()?.units_per_em() as i16;
    let fields = [3, 0, 0, 0, -em / 10, em / 20];
    let mut table = Vec::from_iter(fields.into_iter().flat_map(i16::to_be_bytes));
    table.resize(POST_HEADER_SIZE, 0);
    if let Some(kept) = old.get(4..POST_HEADER_SIZE) {
        table[4..].copy_from_slice(kept);
    }
    Some(table)
}
