//! Simplifies the condition under which each glyph is needed. An exact condition can take more
//! bytes in the patch map than it saves.
//!
//! An exact condition has alternatives, and each alternative needs several things at once, such as
//! "an f and an i, with `dlig` on". Every visit pays for what the map lists, so at most two of those
//! things are kept. The *trigger* is the set of code points that a page is least likely to have one
//! of. The *guard* is a feature, or a second set of code points. Asking for less loads a glyph more
//! often than it must, and never less often.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::RangeInclusive;

use super::audience::Audience;
use super::autohint::References;
use super::sizes::Sizes;
use super::units::Units;
use crate::depend::Condition;
use crate::plan::Segment;

/// The most guards. Each takes at least one patch, and this leaves nine in ten for other glyphs.
const MAX_GUARDS: usize = 150;
/// Glyphs behind one set of features get their own patches if they have this many bytes, which is
/// about what a request and a patch's header cost.
const MIN_FEATURE_GUARD_BYTES: f32 = 600.0;
/// Glyphs that need two characters at once, such as a base and a variation selector, keep both
/// in their condition if this many bytes share the rarer one. It is our choice: high enough that
/// selectors pass and single combining accents do not.
const MIN_CODEPOINT_GUARD_BYTES: f32 = 16_000.0;
/// The glyphs that hint a script are in the initial font if pages are this likely to have it.
const MAIN_SCRIPT_CHANCE: f32 = 0.5;

type Codepoints = BTreeSet<u32>;

/// Glyphs by the code points of which any one calls for them. Under a guard the set can be empty:
/// the guard is then enough.
pub(super) type Triggers = BTreeMap<Codepoints, Vec<u32>>;

/// When each glyph has to be there. A glyph may be listed in several places, or, if it has no
/// outline, in none.
#[derive(Clone, Default)]
pub(super) struct Needs {
    /// Glyphs that every page needs.
    pub always: BTreeSet<u32>,
    /// Glyphs that no text reaches.
    pub never: Vec<u32>,
    pub plain: Triggers,
    pub guarded: BTreeMap<Segment, Triggers>,
}

/// One way for a glyph to be needed.
enum Way {
    Plain(Codepoints),
    Featured(BTreeSet<String>, Codepoints),
    /// The rarer and the commoner of two sets of code points.
    Both(Codepoints, Codepoints),
}

impl Needs {
    /// `conditions` are by glyph id, over `units`. The glyphs in `always` are needed whatever theirs.
    pub fn new(
        conditions: &[Condition],
        units: &Units,
        audience: &Audience,
        sizes: &Sizes,
        references: &[References],
        always: impl Iterator<Item = u32>,
    ) -> Self {
        let mut needs = Self::default();
        needs.always.extend(always);
        let mut measured_for: BTreeMap<u32, Vec<&Codepoints>> = BTreeMap::new();
        for script in references {
            if audience.chance(script.dependants.iter().copied()) > MAIN_SCRIPT_CHANCE {
                needs.always.extend(&script.glyphs);
                continue;
            }
            for glyph in &script.glyphs {
                let scripts = measured_for.entry(*glyph).or_default();
                scripts.push(&script.dependants);
            }
        }
        for (glyph, condition) in (0..).zip(conditions) {
            match condition {
                Condition::Always => needs.always.extend([glyph]),
                _ if sizes.glyph(glyph) == 0.0 || needs.always.contains(&glyph) => {}
                Condition::Never => needs.never.push(glyph),
                Condition::AnyOf(alternatives) => {
                    let ways = alternatives.iter().flat_map(|a| widen(a, units, audience));
                    let scripts = measured_for.get(&glyph).into_iter().flatten();
                    let hinting =
                        scripts.map(|dependants| Way::Plain(Codepoints::clone(dependants)));
                    needs.add(glyph, ways.chain(hinting).collect());
                }
            }
        }
        needs
    }

    /// For each code point of a range, the glyphs that it helps to load.
    pub fn glyphs_by_codepoint(&self, range: RangeInclusive<u32>) -> BTreeMap<u32, Vec<u32>> {
        let no_guard = Segment::default();
        let mut by_codepoint = BTreeMap::<u32, Vec<u32>>::new();
        for (guard, triggers) in self.guarded.iter().chain([(&no_guard, &self.plain)]) {
            for (trigger, glyphs) in triggers {
                let sets = [trigger, &guard.codepoints];
                for codepoint in sets.into_iter().flat_map(|set| set.range(range.clone())) {
                    by_codepoint.entry(*codepoint).or_default().extend(glyphs);
                }
            }
        }
        by_codepoint
    }

    fn add(&mut self, glyph: u32, ways: Vec<Way>) {
        let mut plain = Codepoints::new();
        let mut by_feature: BTreeMap<String, Option<Codepoints>> = BTreeMap::new();
        let mut pairs = Vec::new();
        for way in ways {
            match way {
                Way::Plain(trigger) => plain.extend(trigger),
                Way::Both(rarer, commoner) => pairs.push((rarer, commoner)),
                Way::Featured(features, trigger) => {
                    for feature in features {
                        // `None` means that the feature is enough, whatever the text.
                        let known = by_feature.entry(feature).or_insert(Some(BTreeSet::new()));
                        match known {
                            Some(known) if !trigger.is_empty() => known.extend(&trigger),
                            _ => *known = None,
                        }
                    }
                }
            }
        }
        // A guard is no reason to store a glyph twice: é, say, also loads for any U+0301.
        if let ([(rarer, commoner)], true) = (pairs.as_slice(), plain.is_empty()) {
            let guard = Segment::of_codepoints(rarer.clone());
            self.add_guarded(guard, commoner.clone(), [glyph]);
        } else {
            plain.extend(pairs.into_iter().flat_map(|(rarer, _)| rarer));
        }
        let mut by_trigger: BTreeMap<Codepoints, Segment> = BTreeMap::new();
        for (feature, trigger) in by_feature {
            if trigger.as_ref().is_none_or(|t| !t.is_subset(&plain)) {
                let guard = by_trigger.entry(trigger.unwrap_or_default()).or_default();
                guard.features.insert(feature);
            }
        }
        for (trigger, guard) in by_trigger {
            self.add_guarded(guard, trigger, [glyph]);
        }
        if !plain.is_empty() {
            self.plain.entry(plain).or_default().push(glyph);
        }
    }

    fn add_guarded(
        &mut self,
        guard: Segment,
        trigger: Codepoints,
        glyphs: impl IntoIterator<Item = u32>,
    ) {
        let triggers = self.guarded.entry(guard).or_default();
        triggers.entry(trigger).or_default().extend(glyphs);
    }

    /// Keeps up to `most` of the guards that have many bytes behind them. Of the others, those of
    /// code points become triggers, and those of features are joined into one.
    pub fn dissolve_small_guards(&mut self, sizes: &Sizes, most: usize) {
        let mut guards: Vec<_> = std::mem::take(&mut self.guarded)
            .into_iter()
            .map(|(guard, triggers)| (sizes.glyphs(triggers.values().flatten()), guard, triggers))
            .collect();
        guards.sort_by(|a, b| b.0.total_cmp(&a.0));

        let mut joined = Segment::default();
        let mut leftovers = Vec::new();
        for (rank, (bytes, guard, triggers)) in guards.into_iter().enumerate() {
            let enough = match guard.features.is_empty() {
                true => MIN_CODEPOINT_GUARD_BYTES,
                false => MIN_FEATURE_GUARD_BYTES,
            };
            if bytes >= enough && rank < most.min(MAX_GUARDS) {
                self.guarded.insert(guard, triggers);
            } else if guard.features.is_empty() {
                let glyphs = self.plain.entry(guard.codepoints).or_default();
                glyphs.extend(triggers.into_values().flatten());
            } else {
                joined.features.extend(guard.features);
                leftovers.extend(triggers);
            }
        }
        for (trigger, glyphs) in leftovers {
            self.add_guarded(joined.clone(), trigger, glyphs);
        }
    }
}

/// Simplifies one alternative. Whenever all of its clauses hold, so does one of the ways returned.
fn widen(clauses: &[Vec<u32>], units: &Units, audience: &Audience) -> Vec<Way> {
    let mut features = None;
    let mut mixed = None;
    let mut sets = Vec::new();
    for clause in clauses {
        let clause = units.segment(clause);
        if clause.features.is_empty() {
            let chance = audience.chance(clause.codepoints.iter().copied());
            sets.push((chance, clause.codepoints));
        } else if clause.codepoints.is_empty() {
            features.get_or_insert(clause.features);
        } else {
            mixed.get_or_insert(clause);
        }
    }
    sets.sort_by(|a, b| a.0.total_cmp(&b.0).then_with(|| a.1.cmp(&b.1)));
    let mut sets = sets.into_iter().map(|(_, set)| set);
    match (features, sets.next(), sets.next()) {
        (Some(features), rarest, _) => vec![Way::Featured(features, rarest.unwrap_or_default())],
        (None, Some(rarer), Some(commoner)) => vec![Way::Both(rarer, commoner)],
        (None, Some(only), None) => vec![Way::Plain(only)],
        (None, None, _) => {
            let clause = mixed.unwrap_or_default();
            let featured = Way::Featured(clause.features, Codepoints::new());
            vec![Way::Plain(clause.codepoints), featured]
        }
    }
}
