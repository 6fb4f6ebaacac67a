//! Groups glyphs into patches so that the expected cost of a visit is least.
//!
//! Glyphs are put in an order in which neighbours are in the same language and about equally likely.
//! Dynamic programming then finds the cheapest way to cut that order into runs, and each run is a
//! patch. It may also leave a glyph out of the runs. That glyph goes into the initial font or, if it
//! has a [guard](super::needs), into one patch that loads whenever the guard holds.

use std::cmp::Reverse;
use std::collections::{BTreeSet, HashMap};

use super::Settings;
use super::audience::{Audience, Usage};
use super::needs::Triggers;
use super::privacy::{Identities, Member};
use super::regroup::regroup;
use super::sizes::Sizes;
use crate::outline::Outlines;

/// A group stops growing at this many triggers or uncompressed bytes, which bounds the search. Only
/// the very rarest glyphs come near either.
const MAX_GROUP_LENGTH: usize = 400;
const MAX_GROUP_BYTES: f32 = 96_000.0;
/// Where groups are this long, their exact bounds hardly matter, so only one start in so many is tried.
const LONG_GROUP: usize = 32;
const LONG_STRIDE: usize = 4;
/// Under a low cap on patches, a group may instead grow to this many times the mean.
const MAX_OVER_MEAN: usize = 8;
/// About the compressed bytes of a patch map entry, apart from its code points.
const ENTRY_BYTES: f32 = 4.0;
/// What an entry adds to name its guard: the format gives a child entry three bytes.
const GUARD_BYTES: f32 = 3.0;
/// A smaller glyph is ordered as if it had this size, since its share of a request outweighs it.
const MIN_RANKED_BYTES: f32 = 100.0;

/// Glyphs that load together when a page has any of the code points.
#[derive(Default)]
pub(super) struct Group {
    pub codepoints: BTreeSet<u32>,
    pub glyphs: BTreeSet<u32>,
    pub chance: f32,
    /// Its places in the [`Order`] that it came from.
    pub items: Vec<usize>,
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
    pub outlines: &'a Outlines,
    pub sizes: &'a Sizes,
    pub settings: &'a Settings,
    pub max_patches: usize,
}

/// One trigger and its glyphs.
pub(super) struct Item<'a> {
    codepoints: Vec<u32>,
    /// The likeliest of those.
    pub lead: u32,
    /// The chance that a page has one of them.
    pub chance: f32,
    /// The corpus's only page with the lead, if hardly any have it.
    pub page: Option<usize>,
    /// For each code point: its number within the order, its rates, and what it does for privacy.
    pub usage: Vec<(usize, Usage<'a>, Member)>,
    pub glyphs: Vec<u32>,
    pub raw: f32,
    /// The bytes that its code points add to an entry which has the previous item's.
    map_bytes: f32,
}

/// The triggers under one guard, ready to be split.
pub(super) struct Order<'a> {
    costs: &'a Costs<'a>,
    items: Vec<Item<'a>>,
    codepoint_count: usize,
    identities: Identities,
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
                let chance = audience.chance(codepoints.iter().copied());
                let band = band(chance, costs.sizes.glyphs(glyphs).max(MIN_RANKED_BYTES));
                let page = audience.only_page(lead);
                let key = (audience.home(lead), Reverse(band), page, lead);
                (key, chance, codepoints, glyphs)
            })
            .collect();
        keyed.sort_by_key(|(key, ..)| *key);

        let mut indices: HashMap<u32, usize> = HashMap::new();
        let mut identities = Identities::default();
        let mut previous = 0;
        let items = keyed
            .into_iter()
            .map(|((.., page, lead), chance, codepoints, glyphs)| {
                let usage = codepoints.iter().map(|codepoint| {
                    let next = indices.len();
                    let index = *indices.entry(*codepoint).or_insert(next);
                    let member = identities.member(*codepoint, audience);
                    (index, audience.usage(*codepoint), member)
                });
                let gap = lead.abs_diff(std::mem::replace(&mut previous, lead));
                Item {
                    codepoints: codepoints.iter().copied().collect(),
                    lead,
                    chance,
                    page,
                    usage: usage.collect(),
                    glyphs: glyphs.clone(),
                    raw: costs.sizes.glyphs(glyphs),
                    map_bytes: set_bytes(gap, codepoints.iter()),
                }
            });
        Self {
            costs,
            items: items.collect(),
            codepoint_count: indices.len(),
            identities,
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
            split.groups.push(self.group(Vec::from_iter(start..end)));
            split.cost -= penalty;
            start = end;
        }
        split
    }

    /// Improves the groups of a split by the ties between their characters.
    pub fn regroup(&self, groups: &mut [&mut Group]) {
        let mut lists = Vec::from_iter(groups.iter().map(|group| group.items.clone()));
        regroup(&mut lists, &self.items, self.costs, self.identities.crowd());
        for (group, items) in groups.iter_mut().zip(lists) {
            if group.items != items {
                **group = self.group(items);
            }
        }
    }

    fn group(&self, items: Vec<usize>) -> Group {
        let members = || items.iter().map(|&index| &self.items[index]);
        let codepoints = BTreeSet::from_iter(members().flat_map(|it| &it.codepoints).copied());
        let chance = self.costs.audience.chance(codepoints.iter().copied());
        Group {
            glyphs: members().flat_map(|it| &it.glyphs).copied().collect(),
            chance: self.guard.unwrap_or(1.0) * chance,
            codepoints,
            items,
        }
    }

    /// For each place in the order, the least cost of the rest and where its first group ends.
    fn best_ends(&self, penalty: f32) -> Vec<(f64, Option<usize>)> {
        let Costs {
            sizes, settings, ..
        } = self.costs;
        let guard = self.guard.unwrap_or(1.0);
        let entry = ENTRY_BYTES + self.guard.map_or(0.0, |_| GUARD_BYTES) + penalty;
        let mut exposure = self.costs.audience.exposure();
        let mut crowd = self.identities.crowd();
        let (max_length, max_bytes) = self.largest_group();
        // Where groups are long, trying fewer starts keeps the search as quick as for short ones.
        let stride = max_length.div_ceil(MAX_GROUP_LENGTH.max(settings.min_group_size));
        let mut last_added_for = vec![usize::MAX; self.codepoint_count];
        let mut best = vec![(0.0, None); self.items.len() + 1];
        let mut is_in_long_groups = false;
        for (start, first) in self.items.iter().enumerate().rev() {
            let untriggered = guard * sizes.in_initial_font(first.raw);
            best[start] = (f64::from(untriggered) + best[start + 1].0, None);

            if start % stride != 0 || (is_in_long_groups && start % (LONG_STRIDE * stride) != 0) {
                continue;
            }

            exposure.clear();
            crowd.clear();
            let (mut raw, mut map) = (0.0, entry);
            let mut thriftiest = (f32::MAX, 0);
            let run = self.items[start..]
                .iter()
                .take_while(|i| !i.usage.is_empty());
            for (length, item) in (1..=max_length).zip(run) {
                for (index, usage, member) in &item.usage {
                    if std::mem::replace(&mut last_added_for[*index], start) != start {
                        exposure.add(*usage);
                        crowd.add(*member);
                    }
                }
                raw += item.raw;
                map += item.map_bytes;
                if crowd.len() < settings.min_group_size {
                    continue;
                }
                let fetch = sizes.in_patch(raw) + settings.request_cost;
                let cost = map + guard * exposure.chance() * fetch;
                let total = f64::from(cost) + best[start + length].0;
                if total < best[start].0 {
                    best[start] = (total, Some(start + length));
                }
                // As a group grows, its cost for each byte falls and then rises. The search stops
                // once the group is over twice as long as it was at its cheapest.
                if cost / raw < thriftiest.0 {
                    thriftiest = (cost / raw, length);
                }
                if length > 2 * thriftiest.1 + 8 * stride || raw > max_bytes {
                    break;
                }
            }
            is_in_long_groups = thriftiest.1 >= LONG_GROUP * stride;
        }
        best
    }

    /// The most triggers and uncompressed bytes of a group.
    fn largest_group(&self) -> (usize, f32) {
        let share = MAX_OVER_MEAN as f32 / self.costs.max_patches.max(1) as f32;
        let length = (share * self.items.len() as f32) as usize;
        let bytes = share * self.items.iter().map(|item| item.raw).sum::<f32>();
        let least_length = MAX_GROUP_LENGTH.max(self.costs.settings.min_group_size);
        (length.max(least_length), bytes.max(MAX_GROUP_BYTES))
    }
}

/// A glyph's chance divided by its size, rounded down to a power of two.
///
/// Within such a band, glyphs keep the order of their code points. That gains more than a finer order
/// by chance would, since neighbours have parts of their outlines in common and are cheap to list.
fn band(chance: f32, raw: f32) -> u32 {
    (chance / raw).to_bits() >> (f32::MANTISSA_DIGITS - 1)
}

/// About the compressed bytes that a patch map needs to list some rising code points, the first of
/// which is `gap` away from those before. Each doubling of a gap costs between one and two bits.
pub(super) fn set_bytes<'a>(gap: u32, codepoints: impl Iterator<Item = &'a u32> + Clone) -> f32 {
    let steps = codepoints.clone().zip(codepoints.skip(1));
    let gaps = steps.map(|(low, high)| high - low).chain([gap]);
    gaps.map(|gap| 0.05 + 0.2 * gap.max(1).ilog2() as f32).sum()
}
