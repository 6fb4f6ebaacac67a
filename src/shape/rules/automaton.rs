//! Compiles the rules of a chain to its nodes, by the subset construction.
//!
//! A node cannot take an action back, so an action waits, its distance growing, until all threads
//! of its rule agree on it. What a finished match is still waiting on goes on its final node, in an
//! action chain of that node's own.

use std::collections::BTreeMap;

use super::nfa::{Classes, Nfa, Pending, Thread};
use super::pattern::{Rule, lengths};
use crate::font::Limit;
use crate::layout::complex_chain::{
    ChainAction, ChainNode, ChainTransition, ClassRange, ComplexChain, DEFAULT_CLASS,
};
use crate::shape::Error;
use crate::work::WorkCounter;

/// Nodes of one subtable. Their offsets must leave the class definition within a 16-bit offset.
const MAX_NODES: usize = 16_000;
/// Transitions and actions in one file, well within what a font may hold.
const MAX_RECORDS: Limit = Limit::new(1_000_000, "transitions and actions");
/// Steps of threads in one file.
const MAX_WORK: Limit = Limit::new(10_000_000, "steps of compilation");

/// What the chains of a file have used up so far.
pub(super) struct Work {
    steps: WorkCounter,
    records: WorkCounter,
}

impl Default for Work {
    fn default() -> Self {
        Self {
            steps: WorkCounter::new(MAX_WORK),
            records: WorkCounter::new(MAX_RECORDS),
        }
    }
}

/// Everything that tells one node from another.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    /// How many backed-up glyphs are left to consume.
    backup: u8,
    threads: Vec<Thread>,
    /// The actions that each rule's threads came to agree on with the last glyph.
    agreed: Vec<(usize, Pending)>,
}

impl Key {
    fn new(mut threads: Vec<Thread>, backup: u8) -> Self {
        let mut agreed = Vec::new();
        for group in threads.chunk_by_mut(|a, b| a.rule == b.rule) {
            let (rule, first) = (group[0].rule, group[0].pending.clone());
            let common = |thread: &Thread| {
                let pairs = first.iter().zip(&thread.pending);
                pairs.take_while(|(a, b)| a == b).count()
            };
            let count = group.iter().map(common).min().unwrap_or(0);
            agreed.extend(first[..count].iter().map(|&action| (rule, action)));
            for thread in group {
                thread.pending.drain(..count);
            }
        }
        Self {
            backup,
            threads,
            agreed,
        }
    }
}

struct Compiler<'a> {
    rules: &'a [Rule],
    nfa: Nfa<'a>,
    work: &'a mut Work,
    keys: Vec<Key>,
    indices: BTreeMap<Key, u16>,
    nodes: Vec<ChainNode>,
}

/// Compiles one subtable from one or more rules.
pub(super) fn compile(
    rules: &[Rule],
    max_loop: u8,
    glyph_count: u16,
    work: &mut Work,
) -> Result<ComplexChain, Error> {
    let mut compiler = Compiler {
        rules,
        nfa: Nfa::new(rules)?,
        work,
        keys: Vec::new(),
        indices: BTreeMap::new(),
        nodes: Vec::new(),
    };
    compiler.spend(compiler.nfa.state_count(), 0)?;
    let backups = rules.iter().map(|rule| lengths(&rule.backtrack));
    let (min, max) = backups.fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1)));
    let [min_backup, max_backup] = [min, max].map(|it| u8::try_from(it).unwrap_or(u8::MAX));
    let mut backup_nodes = Vec::new();
    for backup in min_backup..=max_backup {
        backup_nodes.push(compiler.node(compiler.nfa.start(backup), backup)?);
    }
    while let Some(key) = compiler.keys.get(compiler.nodes.len()).cloned() {
        let transitions = compiler.transitions(&key)?;
        compiler.nodes.push(ChainNode {
            transitions,
            ..ChainNode::default()
        });
    }
    compiler.add_actions()?;
    // No match starts at class 0, so if one may start anywhere, the other glyphs need a class.
    let others = if compiler.nfa.starts_anywhere() {
        0..glyph_count
    } else {
        0..0
    };
    compiler.spend(others.len(), 0)?;
    let nodes = merge_twins(compiler.nodes, &mut backup_nodes);
    Ok(ComplexChain {
        classes: class_ranges(&compiler.nfa.classes, others),
        min_backup,
        max_loop,
        backup_nodes,
        nodes,
    })
}

impl Compiler<'_> {
    fn too_complex(&self, limit: usize, what: &str) -> Error {
        self.rules[0].place.error(format!(
            "the rules from here on pass the limit of {limit} {what}: let their classes overlap \
             less, or split them with `subtable;`"
        ))
    }

    fn spend(&mut self, steps: usize, records: usize) -> Result<(), Error> {
        for (counter, work) in [(&self.work.steps, steps), (&self.work.records, records)] {
            let Limit { max, unit } = counter.limit;
            counter
                .spend(work)
                .map_err(|_| self.too_complex(max, unit))?;
        }
        Ok(())
    }

    /// The index of the node for these threads, which is queued if it is new.
    fn node(&mut self, (threads, work): (Vec<Thread>, usize), backup: u8) -> Result<u16, Error> {
        self.spend(work + 1, 0)?;
        let waits_too_long =
            |it: &&Thread| it.pending.first().is_some_and(|it| it.0 > u8::MAX.into());
        if let Some(thread) = threads.iter().find(waits_too_long) {
            return Err(self.rules[thread.rule].place.error(
                "which action applies can depend on a glyph past the limit of 255 later: make \
                 the alternatives rules of their own, or bound the repetition",
            ));
        }
        let backup = if threads.is_empty() { 0 } else { backup };
        let key = Key::new(threads, backup);
        if let Some(&index) = self.indices.get(&key) {
            return Ok(index);
        }
        let index = (u16::try_from(self.keys.len()).ok())
            .filter(|&index| usize::from(index) < MAX_NODES)
            .ok_or_else(|| self.too_complex(MAX_NODES, "nodes"))?;
        self.indices.insert(key.clone(), index);
        self.keys.push(key);
        Ok(index)
    }

    /// Where class 0 leads is the default. Only classes that lead elsewhere get a transition.
    fn transitions(&mut self, key: &Key) -> Result<Vec<ChainTransition>, Error> {
        let backup = key.backup.saturating_sub(1);
        let (mut transitions, mut default) = (Vec::new(), None);
        for class in (0..DEFAULT_CLASS).take(self.nfa.classes.count) {
            let (threads, work) = self.nfa.step(&key.threads, class, backup);
            if threads.is_empty() && default.is_none() {
                self.spend(work + 1, 0)?;
                continue;
            }
            let node = self.node((threads, work), backup)?;
            if class == 0 {
                default = Some(node);
            } else if Some(node) != default {
                transitions.push(ChainTransition { class, node });
            }
        }
        transitions.extend(default.map(|node| ChainTransition {
            class: DEFAULT_CLASS,
            node,
        }));
        self.spend(0, transitions.len())?;
        Ok(transitions)
    }

    /// Numbers the action chains, marks the final nodes, and puts each action on its node.
    fn add_actions(&mut self) -> Result<(), Error> {
        let mut ids = BTreeMap::new();
        let mut unused = 1..=u8::MAX;
        let mut last_actions = Vec::new();
        for (index, key) in self.keys.iter().enumerate() {
            let Some(thread) = key.threads.last().filter(|it| self.nfa.accepts(it)) else {
                continue;
            };
            let place = self.rules[thread.rule].place;
            let own = (!thread.pending.is_empty()).then_some(index);
            if own.is_some() && self.is_on_a_loop(index) {
                return Err(place.error(
                    "an action is on the last of a run of glyphs that a repetition also takes, \
                     which nodes cannot tell from the others: keep the classes apart, or repeat \
                     lazily with *?",
                ));
            }
            let id = match ids.get(&(thread.rule, own)) {
                Some(&id) => id,
                None => unused.next().ok_or_else(|| {
                    place.error("the rules pass the limit of 255 action chains: add `subtable;`")
                })?,
            };
            ids.insert((thread.rule, own), id);
            self.nodes[index].action_id = id;
            last_actions.extend(thread.pending.iter().map(|&it| (index, action(id, it))));
        }
        for index in 0..self.nodes.len() {
            for place in 0..self.keys[index].agreed.len() {
                let (rule, pending) = self.keys[index].agreed[place];
                let of_rule = ids.range((rule, None)..(rule + 1, None));
                self.spend(0, of_rule.clone().count())?;
                (self.nodes[index].actions).extend(of_rule.map(|(_, &id)| action(id, pending)));
            }
        }
        self.spend(0, last_actions.len())?;
        for (index, action) in last_actions {
            self.nodes[index].actions.push(action);
        }
        Ok(())
    }

    fn is_on_a_loop(&self, index: usize) -> bool {
        let (mut stack, mut reached) = (vec![index], vec![false; self.nodes.len()]);
        while let Some(node) = stack.pop() {
            let next = self.nodes[node]
                .transitions
                .iter()
                .map(|it| usize::from(it.node));
            stack.extend(next.filter(|&node| !std::mem::replace(&mut reached[node], true)));
        }
        reached[index]
    }
}

/// Keeps one of each set of nodes that do the same. Most nodes lead only to later ones, so going
/// backwards finds whole runs of twins, such as those of a context whose length varies.
fn merge_twins(mut nodes: Vec<ChainNode>, starts: &mut [u16]) -> Vec<ChainNode> {
    let mut twin: Vec<_> = (0..=u16::MAX).take(nodes.len()).collect();
    let mut known = BTreeMap::new();
    for (index, node) in nodes.iter_mut().enumerate().rev() {
        for transition in &mut node.transitions {
            transition.node = twin[usize::from(transition.node)];
        }
        let default = node.next(DEFAULT_CLASS);
        (node.transitions).retain(|it| it.class == DEFAULT_CLASS || Some(it.node) != default);
        twin[index] = *known.entry(&*node).or_insert(twin[index]);
    }
    let mut kept: Vec<_> = known.into_values().collect();
    kept.sort_unstable();
    let renumber = |node: &mut u16| {
        let twin = twin[usize::from(*node)];
        *node = kept.partition_point(|&other| other < twin) as u16;
    };
    starts.iter_mut().for_each(renumber);
    let keep = |&index: &u16| {
        let mut node = std::mem::take(&mut nodes[usize::from(index)]);
        node.transitions
            .iter_mut()
            .for_each(|it| renumber(&mut it.node));
        node
    };
    kept.iter().map(keep).collect()
}

fn action(action_id: u8, (distance, lookup): Pending) -> ChainAction {
    ChainAction {
        action_id,
        distance: distance.try_into().unwrap_or(u8::MAX),
        lookup,
    }
}

/// The class definition. Those of `others` that have no class get one more between them.
fn class_ranges(classes: &Classes, others: std::ops::Range<u16>) -> Vec<ClassRange> {
    let spare = u16::try_from(classes.count).unwrap_or(0);
    let mut of_glyph: BTreeMap<_, _> = others.map(|glyph| (glyph, spare)).collect();
    of_glyph.extend(&classes.of_glyph);
    let mut ranges = Vec::<ClassRange>::new();
    for (glyph, class) in of_glyph {
        match ranges.last_mut() {
            Some(range) if range.class == class && range.last + 1 == glyph => range.last = glyph,
            _ => ranges.push(ClassRange {
                first: glyph,
                last: glyph,
                class,
            }),
        }
    }
    ranges
}
