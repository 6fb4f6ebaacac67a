//! The characters that the initial font draws as the source does, with no patch and no loader.
//!
//! They become the `unicode-range` of the stylesheet's plain rule. Any text of them needs no patch,
//! and reaches no missing glyph, whichever features and variation selectors come with it.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use read_fonts::FontRef;
use read_fonts::collections::IntSet;
use read_fonts::types::GlyphId;
use skrifa::MetadataProvider;
use skrifa::charmap::MapVariant;

use super::stylesheet::Ready;
use super::{Error, Source, patch_index};
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::depend::Graph;
use crate::plan::Plan;

/// The joiners and selectors that take part in ligatures. Browsers keep them in the font of the
/// character before, whether or not the range has them.
const INVISIBLE: [RangeInclusive<u32>; 3] = [0x180B..=0x180F, 0x200C..=0x200D, 0xFE0E..=0xFE0F];

/// What the stylesheet says of an initial font that draws some characters itself.
pub(super) fn find(font: &IncrementalFont, source: &Source, plan: &Plan) -> Result<Ready, Error> {
    let sfnt = font.to_bytes();
    let initial = FontRef::new(&sfnt).map_err(Error::font)?;
    Ok(Ready::Some {
        codepoints: codepoints(font, &initial, source, plan)?,
        patch_index: patch_index::write(&initial, source, plan)?,
    })
}

/// Of characters that are ready alone but not together, the likelier ones are kept.
fn codepoints(
    font: &IncrementalFont,
    initial: &FontRef,
    source: &Source,
    plan: &Plan,
) -> Result<IntSet<u32>, Error> {
    // The initial font's own graph tells what a browser can reach in it.
    let graph = Graph::build(initial).map_err(Error::font)?;
    let features = graph.features();
    let invisible: IntSet<u32> = (INVISIBLE.into_iter().flatten())
        .filter(|codepoint| graph.nominal_glyphs().contains_key(codepoint))
        .collect();
    let mut missing: IntSet<GlyphId> = (plan.glyph_patches.values().flatten())
        .map(|&glyph| GlyphId::new(glyph))
        .collect();
    missing.remove_all(graph.closure_of(&invisible, &BTreeSet::new()).glyphs.iter());

    // A variation selector picks its glyph whether or not the range has it, too.
    let with_missing_variant: IntSet<u32> = (initial.charmap().variant_mappings())
        .filter(|(.., to)| matches!(to, MapVariant::Variant(glyph) if missing.contains(*glyph)))
        .map(|(base, ..)| base)
        .collect();

    let is_ready = |codepoints: &IntSet<u32>| {
        let mut with_invisible = codepoints.clone();
        with_invisible.union(&invisible);
        !font.needs_patches(SubsetDefinition::new().add_codepoints(codepoints.iter()))
            && !(graph.closure_of(&with_invisible, &features).glyphs).intersects_set(&missing)
    };
    let chance = |codepoints: &[u32]| source.audience.chance(codepoints.iter().copied());
    let mut candidates: Vec<(f32, u32)> = (graph.nominal_glyphs().iter())
        .filter(|(_, glyph)| !missing.contains(GlyphId::new(**glyph)))
        .filter(|(codepoint, _)| !with_missing_variant.contains(**codepoint))
        .map(|(&codepoint, _)| (chance(&[codepoint]), codepoint))
        .collect();
    candidates.sort_by(|a, b| b.0.total_cmp(&a.0));
    let candidates = Vec::from_iter(candidates.into_iter().map(|(_, codepoint)| codepoint));

    let mut ready = IntSet::empty();
    admit(&mut ready, &candidates, &is_ready);
    loop {
        let detours = source.graph.detours(&ready);
        if detours.is_empty() {
            return Ok(ready);
        }
        for groups in detours {
            let is_open = |group: &Vec<u32>| group.iter().any(|&it| ready.contains(it));
            let rarest = groups.iter().min_by(|a, b| chance(a).total_cmp(&chance(b)));
            if let Some(group) = rarest.filter(|_| groups.iter().all(is_open)) {
                ready.remove_all(group.iter().copied());
            }
        }
    }
}

/// Adds all the candidates if they pass together with those in `ready`, and else tries each half.
fn admit(ready: &mut IntSet<u32>, candidates: &[u32], passes: &impl Fn(&IntSet<u32>) -> bool) {
    let mut together = ready.clone();
    together.extend_unsorted(candidates.iter().copied());
    if passes(&together) {
        *ready = together;
    } else if candidates.len() > 1 {
        let (likelier, rarer) = candidates.split_at(candidates.len() / 2);
        admit(ready, likelier, passes);
        admit(ready, rarer, passes);
    }
}
