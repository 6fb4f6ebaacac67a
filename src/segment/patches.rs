//! Chooses the glyphs of the initial font and the glyph-keyed patches.

use std::collections::BTreeSet;

use read_fonts::collections::IntSet;

use super::draft::Draft;
use super::frequency::{feature_rate, presence};
use super::grouping::{Costs, Group, Order, Split};
use super::needs::{Needs, Triggers};
use crate::plan::Segment;

/// A client loads at most 2,000 patches in one extension. The rest of them are left for
/// table-keyed patches and for glyphs that no text reaches.
const MAX_PATCHES: usize = 1_950;

/// Fills in the draft's glyph side, and gives the bytes that it saves on a visit.
pub(super) fn choose(draft: &mut Draft, needs: &Needs, all: &IntSet<u32>, costs: &Costs) -> f32 {
    let plain = Order::new(&needs.plain, None, costs);
    // A charge for each patch, raised until they are few enough, merges where it hurts least.
    let mut penalty = 0.0;
    let (initial, mut patches, cost) = loop {
        let split = plain.split(penalty);
        let initial = &needs.always | &split.untriggered;
        let mut cost = split.cost;
        let mut patches: Vec<_> = split.groups.into_iter().map(|g| (None, g)).collect();
        for (guard, triggers) in &needs.guarded {
            let guard = padded(guard, all, costs.settings.min_group_size);
            let split = split_guarded(&guard, &without(triggers, &initial), penalty, costs);
            cost += split.cost;
            patches.extend(split.groups.into_iter().map(|g| (Some(guard.clone()), g)));
        }
        if patches.len() <= MAX_PATCHES {
            break (initial, patches, cost);
        }
        penalty = (penalty * 2.0).max(1.0);
    };

    // The compiler spends more time on the compression of earlier patches.
    patches.sort_by(|a, b| b.1.chance.total_cmp(&a.1.chance));
    let mut placed = &initial - &needs.always;
    placed.extend(&needs.never);
    for (guard, group) in patches {
        placed.extend(&group.glyphs);
        let trigger = Some(Segment::of_codepoints(group.codepoints));
        let clauses = guard.into_iter().chain(trigger.filter(|t| !t.is_empty()));
        let clauses = clauses.map(|segment| BTreeSet::from([draft.segment(segment)]));
        let condition = clauses.collect();
        draft.patch(&group.glyphs - &initial, [condition]);
    }
    draft.unreached(&needs.never);
    draft.plan.initial_glyphs = initial;
    costs.sizes.in_initial_font(costs.sizes.glyphs(&placed)) - cost
}

fn split_guarded(guard: &Segment, triggers: &Triggers, penalty: f32, costs: &Costs) -> Split {
    let features = presence(guard.features.iter().map(|tag| feature_rate(tag)).sum());
    let chance = features + costs.audience.chance(guard.codepoints.iter().copied());
    let mut split = Order::new(triggers, Some(chance), costs).split(penalty);
    if !split.untriggered.is_empty() {
        split.groups.push(Group {
            glyphs: std::mem::take(&mut split.untriggered),
            chance,
            ..Group::default()
        });
    }
    split
}

/// Widens a guard of too few code points with the next ones of the font, or else the last ones.
fn padded(guard: &Segment, all: &IntSet<u32>, size: usize) -> Segment {
    let mut guard = guard.clone();
    if let Some(&first) = guard.codepoints.first() {
        for neighbour in all.iter_after(first).chain(all.iter().rev()) {
            if guard.codepoints.len() >= size {
                break;
            }
            guard.codepoints.insert(neighbour);
        }
    }
    guard
}

fn without(triggers: &Triggers, present: &BTreeSet<u32>) -> Triggers {
    let lacking = triggers.iter().map(|(trigger, glyphs)| {
        let glyphs = glyphs.iter().filter(|glyph| !present.contains(glyph));
        (trigger.clone(), Vec::from_iter(glyphs.copied()))
    });
    lacking.filter(|(_, glyphs)| !glyphs.is_empty()).collect()
}
