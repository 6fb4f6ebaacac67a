//! CFF and CFF2 tables whose charstrings come last, and call none of the source's subroutines.

mod charstring;
mod dict;
mod prefix;
mod source;
mod strokes;

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};

use read_fonts::ps::cff::index::Index;
use read_fonts::tables::variations::ItemVariationStore;
use read_fonts::types::Tag;
use read_fonts::{FontData, FontRead, ReadError};

use super::{Extent, Fault, GlyphData};
use crate::font::charstrings::Charstrings;
use crate::font::{self, CFF, CFF2, Limit};
use charstring::{Context, ENDCHAR, flatten};
use source::Source;

/// Ten times what a CJK font of 65,535 glyphs takes.
const MAX_STEPS: Limit = Limit::new(1 << 28, "charstring operators and operands run for a font");

/// A table apart from its charstrings.
pub(super) struct Cff {
    tag: Tag,
    prefix: Vec<u8>,
    /// CFF2's item variation store.
    store: Vec<u8>,
    /// The `vsindex` that each glyph starts with.
    vsindices: Vec<usize>,
    pub dropped_names: bool,
}

impl Cff {
    pub fn read(tag: Tag, table: &[u8], count: usize) -> Result<(Self, GlyphData), Fault> {
        let source = Source::read(tag, table, count)?;
        let subfont = |id: usize| &source.subfonts[usize::from(source.subfont_of[id])];
        let vsindices = (0..count).map(|id| {
            subfont(id)
                .private
                .get(dict::VSINDEX)
                .map_or(0, |[index]| index)
        });
        let vsindices: Vec<usize> = vsindices.collect();
        let live_regions = live_regions(source.store, None)?;
        let (uses_seac, steps) = (AtomicBool::new(false), AtomicUsize::new(0));
        let glyphs = GlyphData::build(count, |id, out| {
            let code = source
                .charstrings
                .get(id)
                .ok_or(font::Error::Invalid("it has no charstring"))?;
            let context = Context {
                is_cff2: tag == CFF2,
                global_subrs: &source.global_subrs,
                local_subrs: &subfont(id).subrs,
                live_regions: &live_regions,
                vsindex: vsindices[id],
            };
            let outcome = flatten(code, context, out)?;
            uses_seac.fetch_or(outcome.uses_seac, Ordering::Relaxed);
            MAX_STEPS.check(steps.fetch_add(outcome.steps, Ordering::Relaxed))
        })?;

        // An accented glyph finds its parts by name, and renderers disagree on what a Top DICT's
        // matrix means in a CID-keyed font.
        let has_names = tag == CFF && !source.top.has(dict::FD_ARRAY);
        let keep_names = has_names && (uses_seac.into_inner() || source.top.has(dict::FONT_MATRIX));
        // A variable font's glyphs are rewritten for each design space, so they stay whole.
        let shared = live_regions
            .is_empty()
            .then(|| strokes::share(&glyphs, tag == CFF2));
        let (subroutines, glyphs) = shared.flatten().unwrap_or((Vec::new(), glyphs));
        let prefix = prefix::write(&source, keep_names, subroutines)?;
        let dropped_names = has_names && !keep_names;
        Ok((
            Self {
                tag,
                prefix,
                store: source.store.to_vec(),
                vsindices,
                dropped_names,
            },
            glyphs,
        ))
    }

    pub fn charstrings_offset(&self) -> u32 {
        self.prefix.len() as u32
    }

    /// The glyphs without the deltas that miss an extent, if the table has deltas.
    pub fn restrict(&self, glyphs: &GlyphData, extent: &Extent) -> Option<GlyphData> {
        let live_regions = live_regions(&self.store, Some(extent))
            .ok()
            .filter(|live| !live.is_empty())?;
        let no_subrs = Index::default();
        let restricted = GlyphData::build(glyphs.count(), |id, out| {
            let context = Context {
                is_cff2: true,
                global_subrs: &no_subrs,
                local_subrs: &no_subrs,
                live_regions: &live_regions,
                vsindex: self.vsindices[id],
            };
            flatten(glyphs.get(id), context, out).map(drop)
        });
        restricted.ok()
    }

    pub fn write(&self, mut glyphs: Vec<&[u8]>) -> font::Result<Vec<u8>> {
        if self.tag == CFF {
            // OTS rejects a CFF charstring that does not end.
            glyphs
                .iter_mut()
                .filter(|glyph| glyph.is_empty())
                .for_each(|glyph| *glyph = &[ENDCHAR]);
        }
        Charstrings::new(self.tag, &self.prefix, glyphs).to_bytes()
    }
}

/// For each `vsindex` of a store, whether each of its regions touches an extent.
fn live_regions(store: &[u8], extent: Option<&Extent>) -> Result<Vec<Vec<bool>>, ReadError> {
    if store.is_empty() {
        return Ok(Vec::new());
    }
    let store = ItemVariationStore::read(FontData::new(store))?;
    let live = extent
        .map(|extent| extent.live_regions(&store))
        .transpose()?
        .unwrap_or_default();
    let subtables = store.item_variation_data();
    let subtables = subtables.iter().map(|data| {
        let regions = data
            .transpose()?
            .map_or(&[][..], |data| data.region_indexes());
        Ok(regions
            .iter()
            .map(|region| live.get(usize::from(region.get())) != Some(&false))
            .collect())
    });
    subtables.collect()
}
