//! Tables that no browser uses, which therefore need not be in what a visit loads.
//!
//! Chromium and Firefox pass a web font through the OpenType Sanitizer, which discards the tables
//! that it does not know. Safari has no such step, and uses Apple's tables as well.

use read_fonts::FontRef;
use read_fonts::types::Tag;

use crate::font::{CFF, CFF2, GLYF};

/// The tables that some browser reads, or that a shaper in one is about to, and our own `iNam`.
const USED: &[&[u8; 4]] = &[
    b"BASE", b"CBDT", b"CBLC", b"CFF ", b"CFF2", b"COLR", b"CPAL", b"DMAP", b"Feat", b"GDEF",
    b"GPOS", b"GSUB", b"Glat", b"Gloc", b"HVAR", b"LTSH", b"MATH", b"MERG", b"MVAR", b"OS/2",
    b"STAT", b"SVG ", b"Silf", b"Sill", b"VARC", b"VDMX", b"VORG", b"VVAR", b"ankr", b"avar",
    b"bsln", b"cmap", b"cvar", b"cvt ", b"fdsc", b"feat", b"fmtx", b"fpgm", b"fvar", b"gasp",
    b"glyf", b"gvar", b"hdmx", b"head", b"hhea", b"hmtx", b"hvgl", b"hvpm", b"iNam", b"just",
    b"kern", b"kerx", b"lcar", b"loca", b"ltag", b"maxp", b"meta", b"mort", b"morx", b"name",
    b"opbd", b"post", b"prep", b"prop", b"sbix", b"trak", b"vhea", b"vmtx",
];

/// Whether browsers draw the font the same without the table.
///
/// Those are mostly bitmaps of one colour (`EBDT`, `bdat`) and the notes of font editors. A font
/// without outlines may have nothing else to draw with, so there every table counts as used.
pub(crate) fn is_unused(font: &FontRef, tag: Tag) -> bool {
    let has = |tag| font.table_data(tag).is_some_and(|table| table.len() > 1);
    [GLYF, CFF, CFF2].into_iter().any(has) && !USED.contains(&&tag.to_be_bytes())
}
