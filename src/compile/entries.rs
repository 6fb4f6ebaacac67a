//! Turns conditions into the entries of a patch map, in few bytes.
//!
//! An entry is an AND of code points, features, design space and its children. A set that is used
//! once goes into the entry that uses it. One that is used more gets an entry of its own, or has
//! one already, and the others name that as a child.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use read_fonts::types::Tag;

use super::definition::Definition;
use crate::font::RangeSet;
use crate::format::{DesignSpaceSegment, Entry, EntryId, PatchFormat, SetStyle};

/// For many small sets. It is not the shortest style, but it compresses best: each node of the tree
/// is one byte, and without a bias the same code points give the same bytes.
pub(super) const COMPRESSIBLE: SetStyle = SetStyle {
    branch_factor: Some(BRANCH_FACTOR),
    unbiased: true,
};
const BRANCH_FACTOR: u32 = 8;
/// The levels that reach U+10FFFF.
const TREE_HEIGHT: u32 = 7;

const MAX_FEATURES: usize = u8::MAX as usize;
/// About what a range of code points costs in a set.
const RANGE_BYTES: usize = 2;
/// What a child's index costs.
const CHILD_BYTES: usize = 3;

/// What makes a segment match: any one thing in it.
#[derive(Default)]
pub(super) struct Trigger {
    pub codepoints: RangeSet,
    pub features: BTreeSet<Tag>,
    pub design_space: Vec<DesignSpaceSegment>,
}

impl Trigger {
    /// Matches the code points and features of `definition`.
    pub fn of_text(definition: &Definition) -> Self {
        let ranges = definition
            .codepoints
            .iter_ranges()
            .map(|range| range.into_inner());
        Self {
            codepoints: RangeSet::from_ranges(ranges.collect()),
            features: definition.features.clone(),
            design_space: Vec::new(),
        }
    }
}

/// Indices of triggers. Every group must have one that matches.
pub(super) type Condition = Vec<BTreeSet<usize>>;

/// What one field of an entry can test.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Set {
    Codepoints(RangeSet),
    Features(Vec<Tag>),
    DesignSpace(Vec<DesignSpaceSegment>),
}

/// Indices of sets, any one of which must match.
type Group = Vec<usize>;

/// Builds the entries for a list of conditions, in the order that they are pushed.
#[derive(Default)]
pub(super) struct Entries {
    sets: Vec<Set>,
    conditions: Vec<Vec<Group>>,
    /// How many places need each group.
    uses: HashMap<Group, usize>,
    /// The entry that tests exactly a group.
    written: HashMap<Group, u32>,
    entries: Vec<Entry>,
    last_id: u32,
}

impl Entries {
    pub fn new(triggers: &[Trigger], conditions: &[Condition]) -> Self {
        let groups: BTreeSet<_> = conditions.iter().flatten().collect();
        let mut trigger_uses = vec![0; triggers.len()];
        for &trigger in groups.iter().copied().flatten() {
            trigger_uses[trigger] += 1;
        }

        let mut entries = Self::default();
        let mut set_indices = HashMap::new();
        let mut resolved = BTreeMap::new();
        for members in groups {
            let is_shared =
                |&&index: &&usize| is_worth_sharing(&triggers[index], trigger_uses[index]);
            let (shared, own): (Vec<&usize>, Vec<&usize>) = members.iter().partition(is_shared);
            let shared = shared
                .into_iter()
                .flat_map(|&index| sets(&[&triggers[index]]));
            let own = sets(&Vec::from_iter(
                own.into_iter().map(|&index| &triggers[index]),
            ));
            let indices = shared.chain(own).map(|set| {
                *set_indices.entry(set).or_insert_with_key(|set| {
                    entries.sets.push(set.clone());
                    entries.sets.len() - 1
                })
            });
            let group = Group::from_iter(BTreeSet::from_iter(indices));
            for &set in group.iter().filter(|_| group.len() > 1) {
                *entries.uses.entry(vec![set]).or_default() += 1;
            }
            resolved.insert(members, group);
        }
        for condition in conditions {
            let groups: Vec<_> = condition
                .iter()
                .map(|members| resolved[members].clone())
                .collect();
            for group in &groups {
                *entries.uses.entry(group.clone()).or_default() += 1;
            }
            entries.conditions.push(groups);
        }
        entries
    }

    /// A key by which to order conditions so that their entries compress well.
    ///
    /// Those of one set come first, so that the others can have them as children. A sparse bit set
    /// is written from the top of its tree down, so sets that agree at the top are put together.
    pub fn rank(&self, index: usize) -> (bool, Vec<Vec<u32>>) {
        let sets = self.conditions[index].concat();
        let tree = match sets.first().map(|&set| &self.sets[set]) {
            Some(Set::Codepoints(codepoints)) if sets.len() == 1 => {
                (0..TREE_HEIGHT).rev().map(|level| {
                    let mut nodes: Vec<_> = codepoints
                        .iter()
                        .map(|codepoint| codepoint / BRANCH_FACTOR.pow(level))
                        .collect();
                    nodes.dedup();
                    nodes
                })
            }
            _ => return (sets.len() > 1, Vec::new()),
        };
        (false, tree.collect())
    }

    /// Adds the entry for the condition at `index`, and returns the id of its patch.
    ///
    /// All of `ids` but the last must rise. With none, the patch gets the id that costs no delta.
    pub fn push(&mut self, index: usize, format: PatchFormat, ids: &[u32]) -> u32 {
        let groups = self.conditions[index].clone();
        let entry = match &groups[..] {
            [group] => self.any_of(group, format),
            _ => self.all_of(&groups, format),
        };
        // The fontations client misreads a negative delta that another delta follows, so an
        // ignored entry takes the step back.
        if let &[first, _, ..] = ids
            && first <= self.last_id
        {
            self.append(
                Entry {
                    ignored: true,
                    format,
                    ..Entry::default()
                },
                &[first - 1],
            );
        }
        let id = ids.first().copied().unwrap_or(self.last_id + 1);
        let position = self.append(Entry { format, ..entry }, ids);
        if let [group] = &groups[..] {
            self.written.entry(group.clone()).or_insert(position);
        }
        id
    }

    pub fn finish(self) -> Vec<Entry> {
        self.entries
    }

    fn any_of(&mut self, group: &Group, format: PatchFormat) -> Entry {
        let mut entry = Entry::default();
        if let Some(&written) = self.written.get(group) {
            entry.children.push(written);
        } else if !self.inline(&mut entry, group) {
            let children = group
                .iter()
                .map(|&set| self.child(&vec![set], format))
                .collect();
            entry.children = self.nest(children, false, format);
        }
        entry
    }

    fn all_of(&mut self, groups: &[Group], format: PatchFormat) -> Entry {
        let mut entry = Entry::default();
        let mut rest = Vec::new();
        for group in groups {
            if !(self.is_single_use(group) && self.inline(&mut entry, group)) {
                rest.push(group);
            }
        }
        match rest[..] {
            [group] if group.len() > 1 && self.is_single_use(group) => {
                entry.children = self.any_of(group, format).children;
            }
            _ => {
                let children = rest
                    .into_iter()
                    .map(|group| self.child(group, format))
                    .collect();
                entry.children = self.nest(children, true, format);
                entry.conjunctive = !entry.children.is_empty();
            }
        }
        entry
    }

    fn is_single_use(&self, group: &Group) -> bool {
        self.uses.get(group) == Some(&1)
    }

    /// Puts a group of one set into the entry's field for it, if that is free.
    fn inline(&self, entry: &mut Entry, group: &Group) -> bool {
        let &[set] = &group[..] else { return false };
        match &self.sets[set] {
            Set::Codepoints(set) if entry.codepoints.is_empty() => entry.codepoints = set.clone(),
            Set::Features(set) if entry.features.is_empty() => entry.features = set.clone(),
            Set::DesignSpace(set) if entry.design_space.is_empty() => {
                entry.design_space = set.clone()
            }
            _ => return false,
        }
        true
    }

    /// The index of an entry that tests `group`.
    fn child(&mut self, group: &Group, format: PatchFormat) -> u32 {
        if let Some(&written) = self.written.get(group) {
            return written;
        }
        let entry = self.any_of(group, format);
        let position = self.append(
            Entry {
                ignored: true,
                format,
                ..entry
            },
            &[],
        );
        self.written.insert(group.clone(), position);
        position
    }

    /// Gathers children under others until one entry can hold them.
    fn nest(&mut self, mut children: Vec<u32>, conjunctive: bool, format: PatchFormat) -> Vec<u32> {
        while children.len() > Entry::MAX_CHILDREN {
            let gather = |some: &[u32]| {
                let entry = Entry {
                    children: some.to_vec(),
                    conjunctive,
                    ignored: true,
                    format,
                    ..Entry::default()
                };
                self.append(entry, &[])
            };
            children = children.chunks(Entry::MAX_CHILDREN).map(gather).collect();
        }
        children
    }

    fn append(&mut self, mut entry: Entry, ids: &[u32]) -> u32 {
        let next = [self.last_id + 1];
        let ids = if ids.is_empty() { &next } else { ids };
        entry.ids = ids.iter().copied().map(EntryId::Numeric).collect();
        self.last_id = ids[ids.len() - 1];
        self.entries.push(entry);
        self.entries.len() as u32 - 1
    }
}

/// Whether to name a trigger's sets as children, rather than repeat them in each group.
fn is_worth_sharing(trigger: &Trigger, uses: usize) -> bool {
    let size = RANGE_BYTES * trigger.codepoints.ranges().len();
    uses > 1 && (!trigger.design_space.is_empty() || size * (uses - 1) > CHILD_BYTES * uses + 1)
}

/// The sets that together match what any of `triggers` does.
fn sets(triggers: &[&Trigger]) -> Vec<Set> {
    let ranges = triggers
        .iter()
        .flat_map(|trigger| trigger.codepoints.ranges());
    let codepoints = RangeSet::from_ranges(ranges.copied().collect());
    let features = BTreeSet::from_iter(
        triggers
            .iter()
            .flat_map(|trigger| trigger.features.iter().copied()),
    );
    let design_space = Vec::from_iter(
        triggers
            .iter()
            .flat_map(|trigger| trigger.design_space.iter().copied()),
    );

    let mut sets = Vec::new();
    if !codepoints.is_empty() {
        sets.push(Set::Codepoints(codepoints));
    }
    sets.extend(
        Vec::from_iter(features)
            .chunks(MAX_FEATURES)
            .map(|tags| Set::Features(tags.to_vec())),
    );
    if !design_space.is_empty() {
        sets.push(Set::DesignSpace(design_space));
    }
    sets
}
