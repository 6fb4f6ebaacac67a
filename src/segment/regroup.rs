//! Swaps characters between patches, to bring together those that have [ties](super::ties).
//!
//! [`grouping`](super::grouping) takes characters to be independent. A page that needs one of a
//! patch's characters pays for all of them. It pays less if the others are the ones that it is likely
//! to need as well, or if their glyphs are alike. Each patch keeps its number of characters, and
//! stays within the rules of [`privacy`](super::privacy).

use super::audience::Exposure;
use super::grouping::{Costs, Item, set_bytes};
use super::privacy::{Crowd, INSEPARABLE};
use super::ties::{Tie, Ties};

/// Larger groups are left alone, since one character more or less makes no difference to them.
const MAX_GROUP_LENGTH: usize = 12;
/// Few swaps are left after this many passes.
const PASSES: usize = 4;
/// The affinity of two characters that the corpus has only on the same page. On that page it is 1,
/// and on new pages near 0. With a corpus of 50 articles, this value serves both well.
const SAME_PAGE_AFFINITY: f32 = 0.1;
/// For a first look at a swap, an affinity of 1 is worth this many bytes: about one ideograph.
const AFFINITY_BYTES: f32 = 300.0;
/// A glyph that is like several others of its patch shares much the same runs with each. So beyond
/// the closest of them, this part of the savings counts.
const FURTHER_SAVING: f32 = 0.5;

struct Judge<'a> {
    items: &'a [Item<'a>],
    costs: &'a Costs<'a>,
    ties: &'a Ties,
    exposure: Exposure<'a>,
    crowd: Crowd,
}

/// Improves some groups, each of which is a list of indices of `items`.
pub(super) fn regroup(groups: &mut [Vec<usize>], items: &[Item], costs: &Costs, crowd: Crowd) {
    let mut places = vec![None; items.len()];
    for (group, members) in groups.iter().enumerate() {
        for (slot, &item) in members.iter().enumerate() {
            places[item] = (members.len() <= MAX_GROUP_LENGTH).then_some((group, slot));
        }
    }
    let movable = Vec::from_iter((0..items.len()).filter(|&item| places[item].is_some()));
    let ties = &Ties::new(items, &movable, costs);
    let mut judge = Judge {
        items,
        costs,
        ties,
        exposure: costs.audience.exposure(),
        crowd,
    };

    let mut prices = Vec::from_iter(groups.iter().map(|group| judge.cost(group)));
    let mut holds = vec![0.0; items.len()];
    groups
        .iter()
        .for_each(|it| judge.note_holds(it, &mut holds));
    // The turn at which each group last changed.
    let mut changed = vec![0; groups.len()];
    for (turn, &item) in (0..PASSES).flat_map(|_| &movable).enumerate() {
        let Some((home, slot)) = places[item] else {
            continue;
        };
        // The item may take the place of anything that shares a group with one that it is tied to.
        // Swaps between groups that are as they were at its last turn have been tried already.
        let is_new = |group: usize| changed[group] + movable.len() >= turn;
        let hosts = ties.of(item).iter().filter_map(|it| Some(places[it.0]?.0));
        let mut hosts =
            Vec::from_iter(hosts.filter(|&it| it != home && (is_new(it) || is_new(home))));
        hosts.sort_unstable();
        hosts.dedup();
        let mut best = (0.0, None);
        for host in hosts {
            let towards_host = judge.pull(item, &groups[host]);
            for other_slot in 0..groups[host].len() {
                // Most swaps would break more ties than they make, and this finds that quickly.
                let other = groups[host][other_slot];
                let made = towards_host + judge.pull(other, &groups[home]);
                let broken = holds[item] + holds[other] + 2.0 * judge.pull(item, &[other]);
                if made <= broken && prices[home].is_finite() {
                    continue;
                }
                swap(groups, (home, slot), (host, other_slot));
                let new = [home, host].map(|group| judge.cost(&groups[group]));
                swap(groups, (home, slot), (host, other_slot));
                let saving = prices[home] + prices[host] - new[0] - new[1];
                if saving > best.0 {
                    best = (saving, Some(((host, other_slot), new)));
                }
            }
        }
        if let (_, Some((place, new))) = best {
            swap(groups, (home, slot), place);
            places.swap(item, groups[home][slot]);
            for (group, price) in [home, place.0].into_iter().zip(new) {
                (prices[group], changed[group]) = (price, turn);
                judge.note_holds(&groups[group], &mut holds);
            }
        }
    }
}

/// Swaps two items, each given by its group and its place in that.
fn swap(groups: &mut [Vec<usize>], one: (usize, usize), other: (usize, usize)) {
    (groups[one.0][one.1], groups[other.0][other.1]) =
        (groups[other.0][other.1], groups[one.0][one.1]);
}

impl Judge<'_> {
    /// The expected cost of a group on a visit. It is infinite if the group would reveal too much.
    fn cost(&mut self, group: &[usize]) -> f32 {
        if group.len() > MAX_GROUP_LENGTH {
            return 0.0;
        }
        self.exposure.clear();
        self.crowd.clear();
        let (mut raw, mut overlap, mut saving) = (0.0, 0.0, 0.0);
        let mut leads = [0; MAX_GROUP_LENGTH];
        for (count, &index) in group.iter().enumerate() {
            let item = &self.items[index];
            let (mut is_apart, mut closest, mut savings) = (true, 0.0, 0.0);
            for &other in &group[..count] {
                let tie = self.ties.between(index, other);
                let both = (item.chance * self.items[other].chance).sqrt();
                overlap += self.affinity(index, other, tie) * both;
                is_apart &= tie.affinity < INSEPARABLE;
                (closest, savings) = (tie.saving.max(closest), savings + tie.saving);
            }
            for (_, usage, member) in &item.usage {
                self.exposure.add(*usage);
                if is_apart {
                    self.crowd.add(*member);
                }
            }
            raw += item.raw;
            saving += closest + FURTHER_SAVING * (savings - closest);
            leads[count] = item.lead;
        }
        if self.crowd.len() < self.costs.settings.min_group_size {
            return f32::INFINITY;
        }
        let leads = &mut leads[..group.len()];
        leads.sort_unstable();
        let bytes = self.costs.sizes.in_patch(raw) - saving;

        // Pages that have two of the characters were counted twice, unless they have a third.
        let independent = self.exposure.chance();
        let chance = (independent - overlap * (1.0 - independent)).max(independent / 2.0);
        set_bytes(1, leads.iter()) + chance * (bytes + self.costs.settings.request_cost)
    }

    /// Notes for each member of a group how strongly the others hold it there.
    fn note_holds(&self, group: &[usize], holds: &mut [f32]) {
        if group.len() <= MAX_GROUP_LENGTH {
            (group.iter()).for_each(|&item| holds[item] = self.pull(item, group));
        }
    }

    /// The strength of an item's ties with the other members of a group, in bytes.
    fn pull(&self, item: usize, group: &[usize]) -> f32 {
        let strength = |&other: &usize| {
            let tie = self.ties.between(item, other);
            AFFINITY_BYTES * self.affinity(item, other, tie) + tie.saving
        };
        group.iter().filter(|it| **it != item).map(strength).sum()
    }

    fn affinity(&self, one: usize, other: usize, tie: Tie) -> f32 {
        let page = self.items[one].page;
        match page.is_some() && page == self.items[other].page {
            true => SAME_PAGE_AFFINITY,
            false => tie.affinity,
        }
    }
}
