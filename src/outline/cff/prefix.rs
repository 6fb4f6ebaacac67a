//! Writes all that a CFF or CFF2 table holds before its CharStrings INDEX, which comes last.
//!
//! <https://w3c.github.io/IFT/Overview.html#cff>

use read_fonts::FontData;
use read_fonts::ps::cff::charset::Charset;
use read_fonts::ps::cff::v1;
use read_fonts::types::{GlyphId, Tag};

use super::dict::{self, Dict, Operator};
use super::source::Source;
use crate::font::charstrings::Charstrings;
use crate::font::{CFF, CFF2, Error, Result, push_uint};

/// The version, the header's size and the size of an offset.
const CFF_HEADER: [u8; 4] = [1, 0, 4, 4];
/// The version and the header's size, which the Top DICT's length follows.
const CFF2_HEADER: [u8; 3] = [2, 0, 5];
/// String ids below this one name the standard strings.
const FIRST_CUSTOM_STRING: usize = 391;
/// Charset offsets up to this one name the predefined charsets.
const LAST_PREDEFINED_CHARSET: usize = 2;

/// Writes the prefix for a font of `glyphs`, which are ids in the source, in ascending order.
///
/// Without `keep_names` a CFF font becomes CID-keyed, each glyph's CID its id,
/// which takes five bytes of charset and no glyph names.
pub(super) fn write(
    source: &Source,
    glyphs: &[u32],
    keep_names: bool,
    global_subrs: Vec<Vec<u8>>,
) -> Result<Vec<u8>> {
    let mut top = source.top.clone();
    // Browsers map characters through cmap, and unique ids would claim that this is the same font.
    top.remove(&[dict::ENCODING, dict::UNIQUE_ID, dict::XUID, dict::UID_BASE]);
    top.remove(&[dict::PRIVATE, dict::FD_ARRAY, dict::FD_SELECT, dict::VSTORE]);
    let subfont_of = |&glyph: &u32| source.subfont_of[glyph as usize];
    let mut used = Vec::from_iter(glyphs.iter().map(subfont_of));
    used.sort_unstable();
    used.dedup();
    let subfonts = used.iter().map(|&it| &source.subfonts[usize::from(it)]);
    let new_subfont = |glyph| used.partition_point(|&it| it < subfont_of(glyph)) as u16;
    let mut prefix = Prefix {
        tag: if source.version1.is_some() { CFF } else { CFF2 },
        name: source
            .version1
            .as_ref()
            .and_then(|cff| cff.name(0))
            .unwrap_or_default(),
        top,
        strings: Vec::new(),
        global_subrs,
        parts: Vec::new(),
        subfont_of: glyphs.iter().map(new_subfont).collect(),
        font_dicts: subfonts.clone().map(|it| it.dict.clone()).collect(),
        privates: subfonts.map(|it| it.private.to_bytes()).collect(),
    };
    match &source.version1 {
        Some(cff) if keep_names => prefix.key_by_name(source, cff, glyphs)?,
        Some(cff) => prefix.key_by_id(cff)?,
        None => prefix.add_version2_parts(source),
    }
    // The first pass gives each DICT its final size, the second finds the offsets, and the third
    // writes them.
    prefix.lay_out()?;
    prefix.lay_out()?;
    prefix.lay_out()
}

struct Prefix<'a> {
    tag: Tag,
    name: &'a [u8],
    top: Dict,
    strings: Vec<&'a [u8]>,
    global_subrs: Vec<Vec<u8>>,
    /// Structures without offsets of their own, by the operator that points at each.
    parts: Vec<(Operator, Vec<u8>)>,
    /// The index of each glyph's Font DICT.
    subfont_of: Vec<u16>,
    /// Empty in a name-keyed font, whose Top DICT points at the one Private DICT.
    font_dicts: Vec<Dict>,
    privates: Vec<Vec<u8>>,
}

impl<'a> Prefix<'a> {
    fn key_by_name(&mut self, source: &Source, cff: &v1::Cff<'a>, glyphs: &[u32]) -> Result<()> {
        let strings = cff.strings();
        let strings = (0..strings.count() as usize).map(|index| strings.get(index));
        self.strings = strings
            .collect::<Option<_>>()
            .ok_or(Error::Truncated("the String INDEX"))?;
        self.font_dicts.clear();
        let [offset] = source.top.get(dict::CHARSET).unwrap_or_default();
        if offset > LAST_PREDEFINED_CHARSET || glyphs.len() < source.subfont_of.len() {
            let count = source.subfont_of.len() as u32;
            let names = Charset::new(FontData::new(source.data), offset, count);
            let names = names.ok_or(Error::Truncated("the charset"))?;
            let ids = glyphs
                .iter()
                .skip(1)
                .map(|&glyph| names.string_id(GlyphId::new(glyph)));
            let ids: Vec<u16> = ids.map(|id| id.map_or(0, |id| id.to_u16())).collect();
            self.parts.push((dict::CHARSET, charset(&ids)));
        }
        Ok(())
    }

    fn key_by_id(&mut self, cff: &v1::Cff<'a>) -> Result<()> {
        self.strings = vec![b"Adobe", b"Identity"];
        for dict in std::iter::once(&mut self.top).chain(&mut self.font_dicts) {
            for operator in dict::STRING_OPERATORS {
                let index = dict
                    .get(operator)
                    .and_then(|[id]| id.checked_sub(FIRST_CUSTOM_STRING));
                if let Some(index) = index {
                    dict.set(operator, &[FIRST_CUSTOM_STRING + self.strings.len()]);
                    self.strings
                        .push(cff.strings().get(index).unwrap_or_default());
                }
            }
        }
        Error::unless(
            self.font_dicts.len() <= 1 << u8::BITS,
            "it has more than 256 Font DICTs",
        )?;
        let count = self.subfont_of.len();
        self.top.set(
            dict::ROS,
            &[FIRST_CUSTOM_STRING, FIRST_CUSTOM_STRING + 1, 0],
        );
        self.top.set(dict::CID_COUNT, &[count]);
        self.parts
            .push((dict::CHARSET, charset(&Vec::from_iter(1..count as u16))));
        self.parts
            .push((dict::FD_SELECT, fd_select(&self.subfont_of)));
        Ok(())
    }

    fn add_version2_parts(&mut self, source: &Source) {
        if !source.store.is_empty() {
            let length = (source.store.len() as u16).to_be_bytes();
            self.parts
                .push((dict::VSTORE, [&length, source.store].concat()));
        }
        if self.font_dicts.len() > 1 {
            self.parts
                .push((dict::FD_SELECT, fd_select(&self.subfont_of)));
        }
    }

    /// Writes everything, and records in the DICTs where each part went.
    fn lay_out(&mut self) -> Result<Vec<u8>> {
        let tag = self.tag;
        let index = |items: Vec<&[u8]>| match items.is_empty() {
            true => Ok(vec![0; if tag == CFF { 2 } else { 4 }]),
            false => Charstrings::new(tag, &[], items).to_bytes(),
        };
        let top = self.top.to_bytes();
        let mut out = if tag == CFF {
            let lists = [vec![self.name], vec![&top], self.strings.clone()];
            let lists: Vec<_> = lists.into_iter().map(index).collect::<Result<_>>()?;
            [CFF_HEADER.to_vec(), lists.concat()].concat()
        } else {
            [&CFF2_HEADER[..], &(top.len() as u16).to_be_bytes(), &top].concat()
        };
        out.extend(index(
            self.global_subrs.iter().map(Vec::as_slice).collect(),
        )?);
        for (operator, part) in &self.parts {
            self.top.set(*operator, &[out.len()]);
            out.extend_from_slice(part);
        }
        for (subfont, private) in self.privates.iter().enumerate() {
            let owner = self.font_dicts.get_mut(subfont).unwrap_or(&mut self.top);
            owner.set(dict::PRIVATE, &[private.len(), out.len()]);
            out.extend_from_slice(private);
        }
        if !self.font_dicts.is_empty() {
            self.top.set(dict::FD_ARRAY, &[out.len()]);
            let dicts: Vec<_> = self.font_dicts.iter().map(Dict::to_bytes).collect();
            out.extend(index(dicts.iter().map(Vec::as_slice).collect())?);
        }
        self.top.set(dict::CHARSTRINGS, &[out.len()]);
        Ok(out)
    }
}

/// A charset of the string ids or CIDs of the glyphs after the first: a list, or else ranges.
fn charset(ids: &[u16]) -> Vec<u8> {
    let ranges: Vec<_> = ids
        .chunk_by(|id, next| id.checked_add(1) == Some(*next))
        .collect();
    let (format, fields) = if 2 * ranges.len() < ids.len() {
        (
            2,
            ranges
                .iter()
                .flat_map(|range| [range[0], (range.len() - 1) as u16])
                .collect(),
        )
    } else {
        (0, ids.to_vec())
    };
    std::iter::once(format)
        .chain(fields.into_iter().flat_map(u16::to_be_bytes))
        .collect()
}

/// An FDSelect of ranges: format 3, or CFF2's format 4 where an index needs two bytes.
fn fd_select(subfont_of: &[u16]) -> Vec<u8> {
    let wide = subfont_of.iter().any(|&index| index > u16::from(u8::MAX));
    let (format, glyph_width, index_width) = if wide { (4, 4, 2) } else { (3, 2, 1) };
    let mut out = vec![format];
    push_uint(&mut out, subfont_of.chunk_by(u16::eq).count(), glyph_width);
    let mut first = 0;
    for range in subfont_of.chunk_by(u16::eq) {
        push_uint(&mut out, first, glyph_width);
        push_uint(&mut out, range[0].into(), index_width);
        first += range.len();
    }
    push_uint(&mut out, first, glyph_width);
    out
}
