//! Tables for a font that is never patched, where the glyphs that remain get ids from zero up. That
//! leaves nothing to write or compress for the others.

use std::collections::BTreeMap;

use read_fonts::FontRef;
use read_fonts::TableProvider;
use read_fonts::tables::base::{BaseCoord, MinMax};
use read_fonts::types::{GlyphId, Tag};

use super::{Attempt, Cutter, FONT_WIDE, POST, Request, Selection, guarded, set_u16};
use crate::font::{CMAP, Reader, push_uint};

const KERN: Tag = Tag::new(b"kern");
/// Tables with no glyph ids, beside those that every font of an encoding shares.
const WITHOUT_IDS: [&[u8; 4]; 4] = [b"CPAL", b"ltag", b"post", b"trak"];
/// Tables that can be cut down, but only with the ids that they have.
const WITH_FIXED_IDS: [&[u8; 4]; 2] = [b"SVG ", b"sbix"];
/// A table that only saves a rasteriser some work.
const LTSH: Tag = Tag::new(b"LTSH");
const MAXP_GLYPH_COUNT: usize = 4;
/// Where hhea and vhea have the number of glyphs with an advance of their own.
const LONG_METRIC_COUNT: usize = 34;
const POST_WITHOUT_NAMES: usize = 3;

/// The size of a subtable of kern without its pairs, and of a pair.
const KERN_HEADER_SIZE: usize = 14;
const KERN_PAIR_SIZE: usize = 6;
/// The coverage of a subtable of plain horizontal pairs.
const KERN_COVERAGE: usize = 1;

pub(crate) struct Packed {
    /// The id in the source of each glyph. Some may be beyond the selection, and need no outline.
    pub glyphs: Vec<u32>,
    pub tables: BTreeMap<Tag, Vec<u8>>,
}

impl Cutter<'_> {
    /// Whether the tables map only characters whose glyphs a selection has.
    pub fn cuts_characters(&self) -> bool {
        let mut whole = [CMAP, Tag::new(b"DMAP")].into_iter();
        whole.all(|tag| !self.constant.contains_key(&tag))
    }

    /// The tables with new glyph ids, unless one of them needs the old.
    pub fn packed(&self, selection: &Selection) -> Option<Packed> {
        let mut request = self.request(selection);
        let (mut glyphs, mut count) = (request.glyphs.clone(), 0);
        while std::mem::replace(&mut count, glyphs.len()) < count {
            (self.parts.iter()).for_each(|(_, part)| part.add_companions(&mut glyphs));
        }
        let has = |tag: &&[u8; 4]| self.font.table_data(Tag::new(tag)).is_some();
        let is_sound = glyphs.last()?.to_u32() < request.glyph_count;
        if !is_sound || WITH_FIXED_IDS.iter().any(has) || base_names_glyphs(&self.font) {
            return None;
        }
        request.packed = Some(glyphs.iter().map(GlyphId::to_u32).collect());
        let tables = self.packed_tables(selection, &request).ok()?;
        let glyphs = request.packed?;
        Some(Packed { glyphs, tables })
    }

    fn packed_tables(
        &self,
        selection: &Selection,
        request: &Request,
    ) -> Attempt<BTreeMap<Tag, Vec<u8>>> {
        let mut tables = self.constant_tables(selection);
        tables.remove(&LTSH);
        let kern = tables.remove(&KERN);
        let has_no_ids =
            |tag: &Tag| (FONT_WIDE.iter().chain(&WITHOUT_IDS)).any(|it| tag == &Tag::new(it));
        if !tables.keys().all(has_no_ids) {
            return Err("a table cannot be cut down".into());
        }
        if let Some(kern) = kern {
            tables.extend(packed_kern(&kern, request)?.map(|kern| (KERN, kern)));
        }
        for (_, part) in &self.parts {
            tables.extend(guarded(&|| part.subset(request))?);
        }

        let count = request.packed.as_ref().map_or(0, Vec::len);
        let mut fields = vec![
            (Tag::new(b"maxp"), MAXP_GLYPH_COUNT, count),
            (POST, 0, POST_WITHOUT_NAMES),
        ];
        for (header, metrics) in [(b"hhea", b"hmtx"), (b"vhea", b"vmtx")] {
            if let Some(metrics) = tables.get(&Tag::new(metrics)) {
                // Every glyph has a bearing, and the rest of the table is advances.
                let advances = (metrics.len() / 2).saturating_sub(count).min(count);
                fields.push((Tag::new(header), LONG_METRIC_COUNT, advances));
            }
        }
        for (tag, position, value) in fields {
            if let Some(table) = tables.get_mut(&tag) {
                set_u16(table, position, value)?;
            }
        }
        Ok(tables)
    }
}

/// Whether a baseline follows a point of some glyph, which is very rare.
fn base_names_glyphs(font: &FontRef) -> bool {
    let axes = font.base().into_iter();
    let axes = axes.flat_map(|base| [base.horiz_axis(), base.vert_axis()]);
    let lists = axes
        .flatten()
        .flatten()
        .flat_map(|it| it.base_script_list());
    let mut coordinates = Vec::new();
    for list in lists {
        let records = list.base_script_records().iter();
        for script in records.flat_map(|it| it.base_script(list.offset_data())) {
            // Extents for single languages and features are rarer still, and are not looked into.
            let extents = script.default_min_max().and_then(Result::ok);
            let has_features = |it: &MinMax| it.feat_min_max_count() > 0;
            if script.base_lang_sys_count() > 0 || extents.iter().any(has_features) {
                return true;
            }
            let extents = extents
                .iter()
                .flat_map(|it| [it.min_coord(), it.max_coord()]);
            coordinates.extend(extents.flatten());
            if let Some(Ok(values)) = script.base_values() {
                coordinates.extend(values.base_coords().iter());
            }
            if (coordinates.drain(..)).any(|it| matches!(it, Ok(BaseCoord::Format2(_)))) {
                return true;
            }
        }
    }
    false
}

/// The left glyph, right glyph and value of the pairs in each subtable of kern, if that is all that
/// it has. Browsers discard a table whose pairs are too many or out of order, so that stays whole.
///
/// <https://learn.microsoft.com/en-us/typography/opentype/spec/kern>
pub(crate) fn kern_pairs(table: &[u8]) -> Option<Vec<Vec<[u16; 3]>>> {
    let mut table = Reader::new(table, "it");
    let mut field = || table.size(2).ok();
    field().filter(|&version| version == 0)?;
    let subtables = (0..field()?).map(|_| {
        let (_version, length, coverage, count) = (field()?, field()?, field()?, field()?);
        let _search_hints = (field()?, field()?, field()?);
        let pairs = (0..count).map(|_| Some([field()?, field()?, field()?].map(|it| it as u16)));
        let pairs: Vec<[u16; 3]> = pairs.collect::<Option<_>>()?;
        let is_plain = coverage == KERN_COVERAGE
            && length == KERN_HEADER_SIZE + KERN_PAIR_SIZE * count
            && pairs.is_sorted_by(|a, b| a[..2] < b[..2]);
        is_plain.then_some(pairs)
    });
    subtables.collect()
}

/// Browsers discard the table for an empty subtable, so there is none, and no table if none is left.
fn packed_kern(table: &[u8], request: &Request) -> Attempt<Option<Vec<u8>>> {
    let mut subtables = kern_pairs(table).ok_or("it is more than a list of pairs")?;
    for pairs in &mut subtables {
        pairs.retain(|&[left, right, _]| request.has(left.into()) && request.has(right.into()));
    }
    subtables.retain(|pairs| !pairs.is_empty());
    let mut out = vec![0, 0];
    push_uint(&mut out, subtables.len(), 2);
    for pairs in &subtables {
        let (size, steps) = (KERN_PAIR_SIZE * pairs.len(), pairs.len().ilog2() as usize);
        let (length, range) = (KERN_HEADER_SIZE + size, KERN_PAIR_SIZE << steps);
        for field in [
            0,
            length,
            KERN_COVERAGE,
            pairs.len(),
            range,
            steps,
            size - range,
        ] {
            push_uint(&mut out, field, 2);
        }
        for &[left, right, value] in pairs {
            let fields = [request.new_id(left), request.new_id(right), value];
            out.extend(fields.into_iter().flat_map(u16::to_be_bytes));
        }
    }
    Ok((!subtables.is_empty()).then_some(out))
}
