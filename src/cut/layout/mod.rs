//! GSUB, GPOS and GDEF, which share mark sets and a variation store and so are subset together.
//!
//! skera subsets the lookups. What it would drop around them stays, because a shaper changes
//! course on a missing table, script, language, feature or glyph class definition.

mod lists;
mod lookups;
mod positions;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use read_fonts::collections::IntSet;
use read_fonts::tables::gdef::Gdef;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontData, FontRead, FontRef, TableProvider};
use skera::SubsetFlags;

use super::library::Input;
use super::{Attempt, Part, Request, set_u16, store, table, whole};
use crate::font::{GSUB, Reader};
use crate::outline::Extent;
use lists::Lists;
use lookups::Lookups;
use positions::Positions;

const GDEF: Tag = Tag::new(b"GDEF");
const GPOS: Tag = Tag::new(b"GPOS");

/// The layout tables to subset. A GSUB that skera cannot read, such as one with a complex chain
/// lookup, is left out if it has no mark sets to be renumbered under it.
pub(super) fn subsettable(font: &FontRef) -> Vec<Tag> {
    match Lookups::read(font, GSUB) {
        Ok(gsub) if gsub.check_types().is_err() && !gsub.uses_mark_sets => vec![GDEF, GPOS],
        _ => vec![GDEF, GPOS, GSUB],
    }
}

/// The features that GSUB and GPOS list.
pub(crate) fn feature_tags(font: &FontRef) -> BTreeSet<Tag> {
    let lists = [
        font.gsub().and_then(|gsub| gsub.feature_list()),
        font.gpos().and_then(|gpos| gpos.feature_list()),
    ];
    lists
        .into_iter()
        .flatten()
        .flat_map(|list| list.feature_records())
        .map(|record| record.feature_tag())
        .collect()
}

/// The lookups that the default features and some others name, if GSUB or GPOS can be read.
pub(crate) fn lookups_of_features(table: &[u8], features: &BTreeSet<Tag>) -> Option<IntSet<u16>> {
    Some(Lists::read(table).ok()?.lookups(features))
}

/// Whole layout tables, by tag.
type Source = Arc<BTreeMap<Tag, Vec<u8>>>;

pub(super) struct Layout<'a> {
    font: FontRef<'a>,
    /// The scripts and features of GSUB and GPOS.
    lists: Vec<(Tag, Lists)>,
    positions: Positions,
    /// The tables as they are in each extent met so far.
    sources: Mutex<BTreeMap<Option<Extent>, Source>>,
}

impl<'a> Layout<'a> {
    pub fn new(font: &FontRef<'a>, tags: &[Tag]) -> Attempt<Self> {
        let (mut lists, mut positions) = (Vec::new(), Positions::default());
        for &tag in tags.iter().filter(|&&tag| tag != GDEF) {
            let Ok(data) = table(font, tag) else { continue };
            let lookups = Lookups::read(font, tag)?;
            lookups.check_types()?;
            lists.push((tag, Lists::read(data)?));
            if tag == GPOS {
                positions = Positions::read(data, &lookups)?;
            }
        }
        if font.table_data(GDEF).is_some() && font.gdef()?.version().minor > 3 {
            return Err("GDEF has an unknown version".into());
        }
        Ok(Self {
            font: font.clone(),
            lists,
            positions,
            sources: Mutex::default(),
        })
    }

    /// The whole tables, without the variation data that misses an extent.
    fn source(&self, extent: &Option<Extent>) -> Attempt<Source> {
        let mut sources = self.sources.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(source) = sources.get(extent) {
            return Ok(source.clone());
        }
        let tags: Vec<Tag> = self
            .lists
            .iter()
            .map(|(tag, _)| *tag)
            .chain([GDEF])
            .collect();
        let mut tables = BTreeMap::from_iter(whole(&self.font, &tags));
        if let (Some(extent), Ok(gdef)) = (extent, self.font.gdef())
            && let Some(store) = gdef.item_var_store().transpose()?
        {
            let offset = gdef
                .item_var_store_offset()
                .map_or(0, |offset| offset.offset().to_u32());
            tables.insert(
                GDEF,
                store::cleared(gdef.offset_data().as_bytes(), offset, Some(extent))?,
            );
            if let Some(gpos) = tables.get_mut(&GPOS) {
                self.positions
                    .merge_variations(gpos, &store, &extent.live_regions(&store)?)?;
            }
        }
        Ok(sources
            .entry(extent.clone())
            .or_insert(Arc::new(tables))
            .clone())
    }

    /// GDEF as skera wrote it, with glyph classes if the source has them. Without those a shaper
    /// would make up classes from Unicode.
    fn finish_gdef(&self, subset: &FontRef, glyphs: &IntSet<GlyphId>) -> Attempt<Option<Vec<u8>>> {
        let written = table(subset, GDEF).ok();
        let Some(Ok(classes)) = self
            .font
            .gdef()
            .ok()
            .and_then(|gdef| gdef.glyph_class_def())
        else {
            return Ok(written.map(<[u8]>::to_vec));
        };
        if subset
            .gdef()
            .is_ok_and(|gdef| gdef.glyph_class_def().is_some())
        {
            return Ok(written.map(<[u8]>::to_vec));
        }
        if glyphs.iter().any(|glyph| classes.get(glyph) != 0) {
            return Err("skera lost the glyph classes".into());
        }
        with_empty_classes(written).map(Some)
    }
}

impl Part for Layout<'_> {
    fn add_companions(&self, glyphs: &mut IntSet<GlyphId>) {
        *glyphs = self.positions.with_witnesses(glyphs);
    }

    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>> {
        let source = self.source(&request.extent)?;
        let has_every_feature = self
            .lists
            .iter()
            .all(|(_, lists)| lists.keeps_all(request.features));
        let is_unchanged = |(&tag, data): (&Tag, &Vec<u8>)| {
            table(&self.font, tag).is_ok_and(|original| original == data)
        };
        if request.has_every_glyph() && has_every_feature && source.iter().all(is_unchanged) {
            return Ok(Vec::from_iter((*source).clone()));
        }

        let glyphs = request.with_companions(self);
        let mut inputs = Vec::from_iter(source.get(&GDEF).map(|gdef| (GDEF, gdef.clone())));
        let mut kept_lookups = BTreeMap::new();
        for &(tag, ref lists) in &self.lists {
            let mut lookups = lists.lookups(request.features);
            inputs.push((tag, lists::with_only_lookups(&lookups, &source[&tag])?));
            // skera keeps the lookups of this same closure, in order.
            match tag {
                GSUB => self.font.gsub()?.closure_lookups(&glyphs, &mut lookups)?,
                _ => self.font.gpos()?.closure_lookups(&glyphs, &mut lookups)?,
            }
            kept_lookups.insert(tag, Vec::from_iter(lookups.iter()));
        }
        inputs.retain(|(tag, _)| !kept_lookups.get(tag).is_some_and(Vec::is_empty));
        // Where there are no hints to lose, this only drops the fields that are zero throughout.
        let flags = match self.positions.can_drop_empty_fields {
            true => SubsetFlags::SUBSET_FLAGS_NO_HINTING,
            false => SubsetFlags::default(),
        };
        let subset = Input::new(&self.font, &inputs)?.subset(request, &glyphs, flags)?;
        let subset = FontRef::new(&subset)?;

        let mut tables =
            Vec::from_iter(self.finish_gdef(&subset, &glyphs)?.map(|gdef| (GDEF, gdef)));
        for &(tag, ref lists) in &self.lists {
            let lookups = &kept_lookups[&tag];
            let written = table(&subset, tag).ok();
            tables.push((tag, lists.write(request.features, lookups, written)?));
        }
        Ok(tables)
    }
}

/// Adds a glyph class definition that lists no glyph, right after the header.
fn with_empty_classes(gdef: Option<&[u8]>) -> Attempt<Vec<u8>> {
    const EMPTY_GDEF: [u8; 12] = [0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0];
    const EMPTY_CLASSES: [u8; 4] = [0, 2, 0, 0];
    const CLASSES_FIELD: usize = 4;
    let gdef = gdef.unwrap_or(&EMPTY_GDEF);
    let offset_widths: &[usize] = match Gdef::read(FontData::new(gdef))?.version().minor {
        ..2 => &[2; 4],
        2 => &[2; 5],
        _ => &[2, 2, 2, 2, 2, 4],
    };
    let mut header = Reader::new(gdef, "GDEF");
    let mut out = header.bytes(CLASSES_FIELD)?.to_vec();
    for &width in offset_widths {
        let offset = header.size(width)?;
        out.resize(out.len() + width, 0);
        if offset != 0 {
            let low_half = out.len() - 2;
            set_u16(&mut out, low_half, offset + EMPTY_CLASSES.len())?;
        }
    }
    set_u16(&mut out, CLASSES_FIELD, header.position())?;
    Ok([&out, &EMPTY_CLASSES[..], header.rest()].concat())
}
