//! Groups glyphs into patches so that the expected cost of a visit is least.
//!
//! Glyphs are put in an order in which neighbours are alike, and dynamic programming finds the
//! best split of that order. At each place it may also take a glyph out of the patches, into the
//! initial font or, under a guard, into a patch that the guard alone loads.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use super::Settings;
use super::audience::{Audience, Usage};
use super::needs::Triggers;
use super::sizes::Sizes;

/// A group stops growing at this many triggers or uncompressed bytes.
const MAX_GROUP_LENGTH: usize = 400;
const MAX_GROUP_BYTES: f32 = 96_000.0;
/// A patch map entry, up to its first code point.
const ENTRY_BYTES: f32 = 4.0;
/// What an entry adds to name its guard.
const GUARD_BYTES: f32 = 3.0;
/// Glyphs smaller than this rank as if they were not: a request costs more than they do.
const MIN_RANKED_BYTES: f32 = 100.0;

/// Glyphs that load together when a page has any of the code points.
#[derive(Default)]
pub(super) struct Group {
    pub codepoints: BTreeSet<u32>,
    pub glyphs: BTreeSet<u32>,
    pub chance: f32,
}

pub(super) struct Split {
    pub groups: Vec<Group>,
    /// Glyphs that are cheaper without a trigger.
    pub untriggered: BTreeSet<u32>,
    /// The expected cost of it all on a visit.
    pub cost: f32,
}

/// What the cost of a group depends on.
pub(super) struct Costs<'a> {
    pub audience: &'a Audience,
    pub sizes: &'a Sizes,
    pub settings: &'a Settings,
}

struct Item<'a> {
    codepoints: Vec<u32>,
    /// For each code point, its index among those of the order, and its rates.
    usage: Vec<(usize, Usage<'a>)>,
    glyphs: Vec<u32>,
    raw: f32,
    /// What it adds to an entry that has the item before it.
    map_bytes: f32,
}

/// The triggers under one guard, ready to be split.
pub(super) struct Order<'a> {
    costs: &'a Costs<'a>,
    items: Vec<Item<'a>>,
    codepoint_count: usize,
    /// The chance of the guard, if there is one.
    guard: Option<f32>,
}

impl<'a> Order<'a> {
    pub fn new(triggers: &Triggers, guard: Option<f32>, costs: &'a Costs<'a>) -> Self {
        let audience = costs.audience;
        let mut keyed: Vec<_> = triggers
            .iter()
            .map(|(codepoints, glyphs)| {
                let chances = codepoints.iter().map(|c| (*c, audience.chance([*c])));
                let likeliest = chances.max_by(|a, b| a.1.total_cmp(&b.1));
                let lead = likeliest.map_or(0, |(codepoint, _)| codepoint);
                let band = band(
                    audience.chance(codepoints.iter().copied()),
                    costs.sizes.glyphs(glyphs).max(MIN_RANKED_BYTES),
                );
                let page = audience.only_page(lead);
                let key = (audience.home(lead), Reverse(band), page, lead);
                (key, lead, codepoints, glyphs)
            })
            .collect();
        keyed.sort_by_key(|(key, ..)| *key);

        let mut indices: HashMap<u32, usize> = HashMap::new();
        let mut previous = 0;
        let items = keyed.into_iter().map(|(_, lead, codepoints, glyphs)| {
            let usage = codepoints.iter().map(|codepoint| {
                let next = indices.len();
                let index = *indices.entry(*codepoint).or_insert(next);
                (index, audience.usage(*codepoint))
            });
            let gap = lead.abs_diff(std::mem::replace(&mut previous, lead));
            Item {
                codepoints: codepoints.iter().copied().collect(),
                usage: usage.collect(),
                glyphs: glyphs.clone(),
                raw: costs.sizes.glyphs(glyphs),
                map_bytes: set_bytes(gap, codepoints),
            }
        });
        Self {
            costs,
            items: items.collect(),
            codepoint_count: indices.len(),
            guard,
        }
    }

    /// The best split when each patch costs `penalty` bytes more than it really does.
    pub fn split(&self, penalty: f32) -> Split {
        let ends = self.best_ends(penalty);
        let mut split = Split {
            groups: Vec::new(),
            untriggered: BTreeSet::new(),
            cost: ends[0].0 as f32,
        };
        let mut start = 0;
        while let Some(item) = self.items.get(start) {
            let Some(end) = ends[start].1 else {
                split.untriggered.extend(&item.glyphs);
                start += 1;
                continue;
            };
            let mut group = Group::default();
            for item in &self.items[start..end] {
                group.codepoints.extend(&item.codepoints);
                group.glyphs.extend(&item.glyphs);
            }
            let codepoints = group.codepoints.iter().copied();
            group.chance = self.guard.unwrap_or(1.0) * self.costs.audience.chance(codepoints);
            split.groups.push(group);
            split.cost -= penalty;
            start = end;
        }
        split
    }

    /// For each place in the order, the least cost of the rest and where its first group ends.
    fn best_ends(&self, penalty: f32) -> Vec<(f64, Option<usize>)> {
        let Costs {
            sizes, settings, ..
        } = self.costs;
        let guard = self.guard.unwrap_or(1.0);
        let entry = ENTRY_BYTES + self.guard.map_or(0.0, |_| GUARD_BYTES) + penalty;
        let mut exposure = self.costs.audience.exposure();
        let mut last_added_for = vec![usize::MAX; self.codepoint_count];
        let mut best = vec![(0.0, None); self.items.len() + 1];
        for (start, first) in self.items.iter().enumerate().rev() {
            let untriggered = guard * sizes.in_initial_font(first.raw);
            best[start] = (f64::from(untriggered) + best[start + 1].0, None);

            exposure.clear();
            let (mut raw, mut map, mut count) = (0.0, entry, 0);
            let mut thriftiest = (f32::MAX, 0);
            let run = self.items[start..]
                .iter()
                .take_while(|i| !i.usage.is_empty());
            for (length, item) in (1..=MAX_GROUP_LENGTH.max(settings.min_group_size)).zip(run) {
                for (index, usage) in &item.usage {
                    if std::mem::replace(&mut last_added_for[*index], start) != start {
                        exposure.add(*usage);
                        count += 1;
                    }
                }
                raw += item.raw;
                map += item.map_bytes;
                if count < settings.min_group_size {
                    continue;
                }
                let fetch = sizes.in_patch(raw) + settings.request_cost;
                let cost = map + guard * exposure.chance() * fetch;
                let total = f64::from(cost) + best[start + length].0;
                if total < best[start].0 {
                    best[start] = (total, Some(start + length));
                }
                // The cost of a byte falls and then rises as a group grows, so the search can
                // stop well past its low.
                if cost / raw < thriftiest.0 {
                    thriftiest = (cost / raw, length);
                }
                if length > 2 * thriftiest.1 + 8 || raw > MAX_GROUP_BYTES {
                    break;
                }
            }
        }
        best
    }
}

/// The octave of a glyph's chance for each of its bytes.
///
/// Within one, code point order is worth more than finer chances: neighbours share their shapes,
/// and their bits in the patch map.
fn band(chance: f32, raw: f32) -> u32 {
    (chance / raw).to_bits() >> (f32::MANTISSA_DIGITS - 1)
}

/// The compressed bytes of code points in a sparse bit set, `gap` away from the ones before.
pub(super) fn set_bytes(gap: u32, codepoints: &BTreeSet<u32>) -> f32 {
    let steps = codepoints.iter().zip(codepoints.iter().skip(1));
    let gaps = steps.map(|(low, high)| high - low).chain([gap]);
    gaps.map(|gap| 0.05 + 0.2 * gap.max(1).ilog2() as f32).sum()
}
