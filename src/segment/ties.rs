//! What two characters gain from being in one patch: pages may need both, and their glyphs may
//! compress well together.

use std::collections::HashMap;

use super::associates::Associates;
use super::grouping::{Costs, Item};
use super::likeness;

/// The glyphs of rarer characters load too seldom for their likeness to matter.
const MIN_CHANCE: f32 = 0.01;
/// Two glyphs belong in one patch only if their chances are within this factor.
const MAX_CHANCE_RATIO: f32 = 3.0;

#[derive(Clone, Copy, Default)]
pub(super) struct Tie {
    /// The correlation between a page's having one and its having the other.
    pub affinity: f32,
    /// The bytes that a patch saves by having both.
    pub saving: f32,
}

/// For each item, the items that it has a tie with, in order.
pub(super) struct Ties(Vec<Vec<(usize, Tie)>>);

impl Ties {
    /// The ties among some of the items, which `indices` lists.
    pub fn new(items: &[Item], indices: &[usize], costs: &Costs) -> Self {
        let mut ties = Self(vec![Vec::new(); items.len()]);
        // Both lists are read backwards, so that the first of several entries is the one that stays.
        let by_lead: HashMap<_, _> =
            (indices.iter().rev().map(|&it| (items[it].lead, it))).collect();
        let table = Associates::new(&costs.audience.languages);
        for &index in indices {
            for (lead, affinity) in table.of(items[index].lead).iter().rev() {
                if let Some(&other) = by_lead.get(lead) {
                    ties.edit(index, other, |tie| tie.affinity = *affinity);
                }
            }
        }

        let likely = indices.iter().filter(|&&it| items[it].chance >= MIN_CHANCE);
        let (indices, glyphs): (Vec<usize>, Vec<u32>) = likely
            .filter_map(|&index| Some((index, *items[index].glyphs.first()?)))
            .unzip();
        let may_meet = |one: usize, other: usize| {
            let ratio = items[indices[one]].chance / items[indices[other]].chance;
            (1.0 / MAX_CHANCE_RATIO..=MAX_CHANCE_RATIO).contains(&ratio)
        };
        for (one, other, saving) in likeness::pairs(&glyphs, costs.outlines, may_meet) {
            ties.edit(indices[one], indices[other], |tie| tie.saving = saving);
        }
        ties
    }

    pub fn of(&self, item: usize) -> &[(usize, Tie)] {
        &self.0[item]
    }

    pub fn between(&self, one: usize, other: usize) -> Tie {
        let place = self.0[one].binary_search_by_key(&other, |it| it.0);
        place.map_or(Tie::default(), |place| self.0[one][place].1)
    }

    fn edit(&mut self, one: usize, other: usize, change: impl Fn(&mut Tie)) {
        for (from, to) in [(one, other), (other, one)] {
            let list = &mut self.0[from];
            let place = list.binary_search_by_key(&to, |it| it.0);
            let place = place.unwrap_or_else(|place| {
                list.insert(place, (to, Tie::default()));
                place
            });
            change(&mut list[place].1);
        }
    }
}
