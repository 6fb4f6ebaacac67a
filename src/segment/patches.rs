//! Chooses the glyphs of the initial font, the glyph-keyed patches and their design spaces.

use std::collections::BTreeSet;

use read_fonts::collections::IntSet;

use super::audience::Audience;
use super::autohint::References;
use super::axes::{self, Level};
use super::draft::Draft;
use super::frequency::{feature_rate, presence};
use super::grouping::{Costs, Group, Order};
use super::limits::SIDE_NEED_DIVISOR;
use super::needs::{Needs, Triggers};
use super::sizes::Sizes;
use super::units::Units;
use super::{Settings, Source, jamo, privacy};
use crate::parallel;
use crate::plan::Segment;

/// Glyphs that no text reaches go into patches of this many, so that they compress in parallel.
pub(super) const UNREACHED_GLYPHS_A_PATCH: usize = 2_048;
/// Grouping loads about this many times the glyphs that a page needs, as measured on Noto Sans SC.
const OVERFETCH: f32 = 3.0;
/// The search for a penalty stops when this share of the allowed patches is used, or after this
/// many halvings. Closer than that, the expected cost changes by less than its own error.
const FULL_ENOUGH: f32 = 0.93;
const MAX_HALVINGS: usize = 5;

/// What is known of a font's glyphs before the settings come in.
pub(super) struct Glyphs<'a> {
    source: Source<'a>,
    audience: &'a Audience,
    needs: Needs,
    levels: Vec<Level>,
}

/// The glyph side of a plan, with estimates for a visit in bytes.
pub(super) struct Choice {
    pub draft: Draft,
    /// What the outlines cost.
    pub cost: f32,
    /// How much less that is than having them all in the initial font.
    pub saving: f32,
}

/// The glyphs of the initial font, and the patches with their guards.
struct Partition {
    initial: BTreeSet<u32>,
    patches: Vec<(Option<Segment>, Group)>,
    cost: f32,
}

impl<'a> Glyphs<'a> {
    /// The initial font will have the glyphs of the `consulted` characters.
    pub fn new(
        source: Source<'a>,
        audience: &'a Audience,
        references: &[References],
        consulted: &BTreeSet<u32>,
    ) -> Self {
        let Source { graph, .. } = source;
        let units = Units::new(graph, 1);
        let (conditions, levels) = parallel::join(
            || units.conditions_of_composed_text(graph),
            || axes::levels(source.font, source.outlines),
        );
        let consulted = graph.closure_of(&consulted.iter().copied().collect(), &BTreeSet::new());
        let always = consulted.glyphs.iter().map(|glyph| glyph.to_u32());
        let sizes = mean_sizes(&levels);
        let needs = Needs::new(&conditions, &units, audience, &sizes, references, always);
        Self {
            source,
            audience,
            needs,
            levels,
        }
    }

    pub fn choose(&self, settings: &Settings) -> Choice {
        self.plan(settings, true)
    }

    /// The cost of that choice, from a quicker search that leaves out the last refinements.
    pub fn cost(&self, settings: &Settings) -> f32 {
        self.plan(settings, false).cost
    }

    fn plan(&self, settings: &Settings, refines: bool) -> Choice {
        let mut draft = Draft::default();
        let mut levels = self.levels.clone();
        let axis_saving = axes::prune(&mut levels, settings.cap.spaces(), |sizes| {
            let loaded = self.needs.plain.iter().map(|(trigger, glyphs)| {
                let chance = self.audience.chance(trigger.iter().copied());
                (OVERFETCH * chance).min(1.0) * sizes.glyphs(glyphs)
            });
            sizes.in_initial_font(loaded.sum())
        });
        if let [first, wider @ ..] = levels.as_slice()
            && !wider.is_empty()
        {
            let spaces = wider.iter().map(|level| level.space.clone());
            draft.plan.initial_design_space = first.space.clone();
            draft.plan.non_glyph_design_space_segmentation = spaces.collect();
        }

        let sizes = mean_sizes(&levels);
        let most = settings.cap.glyph_patches(levels.len());
        let side_share = most / SIDE_NEED_DIVISOR;
        let mut needs = self.needs.clone();
        needs.dissolve_small_guards(&sizes, side_share);
        let group_size = settings.min_group_size;
        let for_jamo = jamo::patches(&needs, self.audience, group_size, side_share);
        let unreached = needs.never.len().div_ceil(UNREACHED_GLYPHS_A_PATCH);
        let unreached = unreached.min(side_share.div_ceil(SIDE_NEED_DIVISOR));
        let costs = Costs {
            audience: self.audience,
            outlines: self.source.outlines,
            sizes: &sizes,
            settings,
            max_patches: most.saturating_sub(for_jamo.len() + unreached),
        };
        let Partition {
            initial,
            mut patches,
            cost,
        } = partition(&needs, &self.source.graph.codepoints(), &costs, refines);

        // The compiler spends more time on the compression of earlier patches.
        patches.sort_by(|a, b| b.1.chance.total_cmp(&a.1.chance));
        let mut placed = &initial - &needs.always;
        placed.extend(&needs.never);
        for (guard, group) in patches {
            placed.extend(&group.glyphs);
            let trigger = Some(Segment::of_codepoints(group.codepoints));
            let clauses = guard.into_iter().chain(trigger.filter(|t| !t.is_empty()));
            draft.patch_needing(&group.glyphs - &initial, clauses);
        }
        for patch in for_jamo {
            let clauses = patch.sets.into_iter().map(Segment::of_codepoints);
            draft.patch_needing(&patch.glyphs - &initial, clauses);
        }
        draft.unreached(&needs.never, needs.never.len().div_ceil(unreached.max(1)));
        draft.plan.initial_glyphs = initial;
        Choice {
            draft,
            cost: cost + sizes.in_initial_font(sizes.glyphs(&needs.always)),
            saving: axis_saving + sizes.in_initial_font(sizes.glyphs(&placed)) - cost,
        }
    }
}

fn mean_sizes(levels: &[Level]) -> Sizes {
    Sizes::mean(&Vec::from_iter(levels.iter().map(|l| (l.share, &l.sizes))))
}

/// The cheapest partition that has few enough patches.
///
/// Where there are too many, each patch is charged a penalty on top of its real cost. That merges
/// patches where it hurts least, so the search is for the lowest penalty that is enough.
fn partition(needs: &Needs, all: &IntSet<u32>, costs: &Costs, refines: bool) -> Partition {
    let plain = Order::new(&needs.plain, None, costs);
    let attempt = |penalty| partition_at(penalty, &plain, needs, all, costs);
    let fits = |partition: &Partition| partition.patches.len() <= costs.max_patches;
    let (mut too_low, mut penalty) = (0.0, 0.0);
    let mut best = attempt(penalty);
    // At a penalty beyond any font's size, only the patches of the guards are left.
    while !fits(&best) && penalty < u32::MAX as f32 {
        (too_low, penalty) = (penalty, (4.0 * penalty).max(2.0));
        best = attempt(penalty);
    }
    if !refines {
        return best;
    }
    for _ in 0..MAX_HALVINGS {
        if penalty == 0.0 || best.patches.len() as f32 >= FULL_ENOUGH * costs.max_patches as f32 {
            break;
        }
        let middle = (too_low + penalty) / 2.0;
        match attempt(middle) {
            partition if fits(&partition) => (best, penalty) = (partition, middle),
            _ => too_low = middle,
        }
    }
    let unguarded = best.patches.iter_mut().filter(|(guard, _)| guard.is_none());
    plain.regroup(&mut Vec::from_iter(unguarded.map(|(_, group)| group)));
    best
}

fn partition_at(
    penalty: f32,
    plain: &Order,
    needs: &Needs,
    all: &IntSet<u32>,
    costs: &Costs,
) -> Partition {
    let split = plain.split(penalty);
    let mut partition = Partition {
        initial: &needs.always | &split.untriggered,
        patches: split.groups.into_iter().map(|g| (None, g)).collect(),
        cost: split.cost,
    };
    for (guard, triggers) in &needs.guarded {
        let mut guard = guard.clone();
        privacy::pad(&mut guard.codepoints, all, costs.settings.min_group_size);
        let features = presence(guard.features.iter().map(|tag| feature_rate(tag)).sum());
        let chance = features + costs.audience.chance(guard.codepoints.iter().copied());
        let triggers = without(triggers, &partition.initial);
        let split = Order::new(&triggers, Some(chance), costs).split(penalty);
        partition.cost += split.cost;
        let for_guard_alone = Some(Group {
            glyphs: split.untriggered,
            chance,
            ..Group::default()
        });
        let groups = split.groups.into_iter().chain(for_guard_alone);
        let groups = groups.filter(|group| !group.glyphs.is_empty());
        let patches = groups.map(|group| (Some(guard.clone()), group));
        partition.patches.extend(patches);
    }
    partition
}

/// The triggers without the glyphs that are already there.
fn without(triggers: &Triggers, present: &BTreeSet<u32>) -> Triggers {
    let lacking = triggers.iter().map(|(trigger, glyphs)| {
        let glyphs = glyphs.iter().filter(|glyph| !present.contains(glyph));
        (trigger.clone(), Vec::from_iter(glyphs.copied()))
    });
    lacking.filter(|(_, glyphs)| !glyphs.is_empty()).collect()
}
