//! Finds the patch behind a difference in rendering.

use std::collections::BTreeSet;

use read_fonts::tables::glyf::Glyph;
use read_fonts::types::GlyphId;
use skrifa::GlyphNames;

use super::drawing::{Canvas, true_type_glyph};
use super::probe::{Position, Probe};
use super::rendering::{Difference, Face, differences};
use super::report::{Check, Failure};
use super::{Encoding, Extended};
use crate::font::Sfnt;
use crate::format::{PatchFormat, PatchMap, TableKeyedPatch};
use crate::patch_graph::read_maps;

/// How many table-keyed patches are tried for one that puts a text right.
const MAX_TRIALS: usize = 64;

/// A font that renders differently from the source.
pub(super) struct Suspect<'a> {
    pub encoding: &'a Encoding,
    pub extended: &'a Extended,
    /// The fully expanded font, which knows what each glyph is made of.
    pub expanded: Option<&'a Face>,
}

/// Names the patch that is at fault, with words that complete the failure's message.
type Blame = (String, &'static str);

impl Suspect<'_> {
    pub fn text_failure(&self, check: Check, probe: &Probe, difference: &Difference) -> Failure {
        // The encoding's own id for the glyph, which need not be the source's.
        let shaped = self
            .expanded
            .and_then(|face| face.shaper.shape(&probe.text, &probe.options).ok());
        let glyph = shaped
            .and_then(|shaped| Some(shaped.glyphs.get(difference.index)?.glyph))
            .or(difference.glyph);
        let blame = self.font().and_then(|(font, maps)| {
            let parts = self.parts(glyph?, &probe.options.axes);
            let carrier = |is_loaded| self.carrier(&maps, &parts, is_loaded);
            carrier(false)
                .or_else(|| self.table_keyed_cure(&font, &maps, probe, difference))
                .or_else(|| carrier(true).filter(|_| difference.is_drawn))
        });
        self.failure(check, difference.glyph, &difference.fault, blame)
            .shown_by(probe)
    }

    pub fn glyph_failure(&self, glyph: u32, position: &Position, fault: &str) -> Failure {
        let blame = self.font().and_then(|(_, maps)| {
            let parts = self.parts(glyph, position);
            self.carrier(&maps, &parts, false)
                .or_else(|| self.carrier(&maps, &parts, true))
        });
        Failure {
            axes: position.clone(),
            ..self.failure(Check::Expansion, Some(glyph), fault, blame)
        }
    }

    fn failure(
        &self,
        check: Check,
        glyph: Option<u32>,
        fault: &str,
        blame: Option<Blame>,
    ) -> Failure {
        let source = self.encoding.source.font();
        let name = glyph.and_then(|glyph| GlyphNames::new(&source).get(GlyphId::new(glyph)));
        let name = name
            .filter(|name| !name.is_synthesized())
            .map(|name| format!(" ({name})"));
        let mut message = match glyph {
            Some(glyph) => format!("glyph {glyph}{} {fault}", name.unwrap_or_default()),
            None => format!("a glyph {fault}"),
        };
        if let Some((url, role)) = &blame {
            message += &format!("; the patch {url} {role}");
        }
        Failure {
            glyph,
            patch: blame.map(|(url, _)| url),
            ..Failure::new(check, message)
        }
    }

    /// The glyph-keyed patch that brought a glyph.
    pub fn loaded_patch(&self, glyph: u32) -> Option<String> {
        let (_, maps) = self.font()?;
        self.carrier(&maps, &[glyph], true).map(|(url, _)| url)
    }

    pub fn font(&self) -> Option<(Sfnt, Vec<PatchMap>)> {
        let font = Sfnt::parse(&self.extended.font.to_bytes()).ok()?;
        let maps = read_maps(&font).ok()?;
        Some((font, maps.into_iter().map(|(_, map)| map).collect()))
    }

    /// A glyph, then its colour layers, its mathematical variants and the components of all these.
    fn parts(&self, glyph: u32, position: &Position) -> Vec<u32> {
        let font = self.expanded.unwrap_or(&self.encoding.source).font();
        let canvas = Canvas::new(font.clone(), position);
        let mut parts = [
            vec![glyph],
            canvas.color(glyph).glyphs,
            canvas.math_variants(glyph).glyphs,
        ]
        .concat();
        let mut seen = BTreeSet::from_iter(parts.iter().copied());
        let mut next = 0;
        while let Some(&part) = parts.get(next) {
            if let Some(Glyph::Composite(composite)) = true_type_glyph(&font, part) {
                let components = composite
                    .components()
                    .map(|component| component.glyph.to_u32());
                parts.extend(components.filter(|&component| seen.insert(component)));
            }
            next += 1;
        }
        parts
    }

    /// Looks for a glyph-keyed patch to blame: with `is_loaded` a loaded one that has one of the
    /// glyphs, and otherwise one that has a glyph which no loaded patch has.
    fn carrier(&self, maps: &[PatchMap], glyphs: &[u32], is_loaded: bool) -> Option<Blame> {
        let url = glyphs.iter().find_map(|glyph| {
            let patches = maps
                .iter()
                .flat_map(|map| self.encoding.patches.glyphs_of(map));
            let carriers = patches
                .filter(|(_, glyphs)| glyphs.binary_search(glyph).is_ok())
                .map(|(url, _)| url);
            let (loaded, others): (Vec<_>, Vec<_>) =
                carriers.partition(|url| self.extended.loaded.contains(url));
            match is_loaded {
                true => loaded.first().copied(),
                false => others.first().copied().filter(|_| loaded.is_empty()),
            }
        })?;
        Some((
            url.clone(),
            if is_loaded {
                "brought its data"
            } else {
                "should have loaded"
            },
        ))
    }

    /// A table-keyed patch after which the difference is gone.
    fn table_keyed_cure(
        &self,
        font: &Sfnt,
        maps: &[PatchMap],
        probe: &Probe,
        difference: &Difference,
    ) -> Option<Blame> {
        let urls = maps.iter().flat_map(|map| {
            let entries = map
                .entries
                .iter()
                .filter(|entry| !entry.ignored && entry.format != PatchFormat::GlyphKeyed);
            entries.filter_map(|entry| map.url(entry.ids.first()?).ok())
        });
        let cures = |url: &String| {
            let patch = TableKeyedPatch::read(self.encoding.patches.file(url).ok()?).ok()?;
            let face = Face::new(patch.apply(font).ok()?.to_bytes()).ok()?;
            // A glyph that is now found may still wait for its outline.
            let left = differences(&self.encoding.source, &face, &[probe]).pop();
            Some(left.is_none_or(|(_, left)| left.is_drawn && !difference.is_drawn))
        };
        let url = urls.take(MAX_TRIALS).find(|url| cures(url) == Some(true))?;
        Some((url, "should have loaded"))
    }
}
