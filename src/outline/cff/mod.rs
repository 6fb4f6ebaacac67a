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
use crate::font::{self, CFF, CFF2, Limit, MAX_DECODED_SIZE};
use crate::work::WorkCounter;
use charstring::{Context, ENDCHAR, Outcome, ZERO, flatten};
pub(crate) use dict::read_integer;
pub(super) use source::Source;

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
        let vsindices = (0..count).map(|id| source.vsindex(id)).collect();
        let live_regions = live_regions(source.store, None)?;
        let (uses_seac, steps) = (AtomicBool::new(false), AtomicUsize::new(0));
        let glyphs = GlyphData::build(count, |id, out| {
            let outcome = source.flatten(id, &live_regions, out)?;
            uses_seac.fetch_or(outcome.uses_seac, Ordering::Relaxed);
            MAX_STEPS.check(steps.fetch_add(outcome.steps, Ordering::Relaxed))
        })?;

        let keep_names = source.needs_names(uses_seac.into_inner());
        // A variable font's glyphs are rewritten for each design space, so they stay whole.
        let shared = live_regions
            .is_empty()
            .then(|| strokes::share(&glyphs, tag == CFF2));
        let (subroutines, glyphs) = shared.flatten().unwrap_or((Vec::new(), glyphs));
        let every_glyph = Vec::from_iter(0..count as u32);
        let prefix = prefix::write(&source, &every_glyph, keep_names, subroutines)?;
        let dropped_names = source.has_names() && !keep_names;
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
        } else if glyphs.iter().all(|glyph| glyph.is_empty()) {
            // It also rejects an INDEX with no data. A move draws nothing.
            const HMOVETO: u8 = 22;
            glyphs
                .iter_mut()
                .take(1)
                .for_each(|glyph| *glyph = &[ZERO, HMOVETO]);
        }
        Charstrings::new(self.tag, &self.prefix, glyphs).to_bytes()
    }
}

impl Source<'_> {
    /// A table of only some glyphs. Each place has a glyph's id, and whether it keeps its outline.
    pub fn excerpt(
        &self,
        places: &[(u32, bool)],
        extent: Option<&Extent>,
    ) -> Result<Vec<u8>, Fault> {
        let tag = if self.version1.is_some() { CFF } else { CFF2 };
        let live_regions = live_regions(self.store, extent)?;
        let (mut glyphs, mut uses_seac) = (Vec::new(), false);
        let (steps, size) = (
            WorkCounter::new(MAX_STEPS),
            WorkCounter::new(MAX_DECODED_SIZE),
        );
        for &(id, is_kept) in places {
            let mut glyph = Vec::new();
            if is_kept {
                let outcome = self.flatten(id as usize, &live_regions, &mut glyph);
                let outcome = outcome.map_err(|error| Fault::Glyph(id as usize, error))?;
                uses_seac |= outcome.uses_seac;
                steps.spend(outcome.steps)?;
                size.spend(glyph.len())?;
            } else if tag == CFF {
                glyph.push(ENDCHAR);
            }
            glyphs.push(glyph);
        }
        let ids = Vec::from_iter(places.iter().map(|&(id, _)| id));
        let prefix = prefix::write(self, &ids, self.needs_names(uses_seac), Vec::new())?;
        let glyphs = glyphs.iter().map(Vec::as_slice).collect();
        Ok(Charstrings::new(tag, &prefix, glyphs).to_bytes()?)
    }

    fn flatten(
        &self,
        id: usize,
        live_regions: &[Vec<bool>],
        out: &mut Vec<u8>,
    ) -> font::Result<Outcome> {
        let code = self.charstrings.get(id);
        let code = code.ok_or(font::Error::Invalid("it has no charstring"))?;
        let context = Context {
            is_cff2: self.version1.is_none(),
            global_subrs: &self.global_subrs,
            local_subrs: &self.subfonts[usize::from(self.subfont_of[id])].subrs,
            live_regions,
            vsindex: self.vsindex(id),
        };
        flatten(code, context, out)
    }

    /// The `vsindex` that a glyph starts with.
    fn vsindex(&self, id: usize) -> usize {
        let private = &self.subfonts[usize::from(self.subfont_of[id])].private;
        private.get(dict::VSINDEX).map_or(0, |[index]| index)
    }

    fn has_names(&self) -> bool {
        self.version1.is_some() && !self.top.has(dict::FD_ARRAY)
    }

    /// An accented glyph finds its parts by name, and renderers disagree on what a Top DICT's
    /// matrix means in a CID-keyed font.
    fn needs_names(&self, uses_seac: bool) -> bool {
        self.has_names() && (uses_seac || self.top.has(dict::FONT_MATRIX))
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
