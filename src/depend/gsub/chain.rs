//! Reduces a complex chain's state machine to contextual rules, one for each action id.

use std::collections::{BTreeMap, BTreeSet};

use super::lookup::{Call, Context};
use crate::depend::Error;
use crate::depend::builder::Builder;
use crate::depend::lists::{EMPTY, ListId};
use crate::layout::complex_chain::{ComplexChain, DEFAULT_CLASS, RESTART};

/// Copying a class into a set is worth this many of the builder's steps.
const CLASS_STEPS: usize = 4;

type ClassSet = BTreeSet<u16>;

/// A rule asks for the classes that every match of its action id consumes. Loops and restarts let
/// an action land on almost any glyph, so its position is left open.
pub(super) fn contexts(chain: &ComplexChain, builder: &mut Builder) -> Result<Vec<Context>, Error> {
    let mut by_action = BTreeMap::<u8, ClassSet>::new();
    for (node, classes) in chain.nodes.iter().zip(unavoidable_classes(chain, builder)?) {
        if let Some(classes) = classes.filter(|_| node.action_id != 0) {
            let shared = by_action.entry(node.action_id).or_insert(classes.clone());
            shared.retain(|class| classes.contains(class));
        }
    }

    let mut lookups = BTreeMap::<u8, BTreeSet<u16>>::new();
    let actions = chain.nodes.iter().flat_map(|node| &node.actions);
    for action in actions.filter(|action| action.lookup != RESTART) {
        let lookups = lookups.entry(action.action_id).or_default();
        lookups.insert(action.lookup);
    }

    let sets = class_sets(chain, builder)?;
    // No match is tried at a glyph of class 0.
    let first = builder.lists.union(&Vec::from_iter(sets.values().copied()));
    let rules = by_action.into_iter().map(|(action_id, classes)| Context {
        input: vec![first],
        around: (classes.iter())
            .map(|class| sets.get(class).copied().unwrap_or(EMPTY))
            .collect(),
        calls: (lookups.remove(&action_id).into_iter().flatten())
            .map(|lookup| Call {
                position: None,
                lookup,
            })
            .collect(),
    });
    Ok(rules.filter(|it| !it.around.contains(&EMPTY)).collect())
}

/// The glyphs of each class but 0.
fn class_sets(chain: &ComplexChain, builder: &mut Builder) -> Result<BTreeMap<u16, ListId>, Error> {
    let mut members = BTreeMap::<u16, Vec<u32>>::new();
    for range in chain.classes.iter().filter(|range| range.class != 0) {
        let glyphs = u32::from(range.first)..builder.glyph_count.min(u32::from(range.last) + 1);
        builder.spend(glyphs.len())?;
        members.entry(range.class).or_default().extend(glyphs);
    }
    let sets = members.into_iter();
    Ok(sets
        .map(|(class, it)| (class, builder.lists.intern(it)))
        .collect())
}

/// For each node that can be reached, the classes that every path to it consumes.
fn unavoidable_classes(
    chain: &ComplexChain,
    builder: &mut Builder,
) -> Result<Vec<Option<ClassSet>>, Error> {
    let mut unavoidable: Vec<Option<ClassSet>> = vec![None; chain.nodes.len()];
    let mut pending = BTreeSet::from_iter(chain.backup_nodes.iter().map(|&it| usize::from(it)));
    for &start in &pending {
        unavoidable[start] = Some(ClassSet::new());
    }
    while let Some(node) = pending.pop_first() {
        for transition in &chain.nodes[node].transitions {
            let mut classes = unavoidable[node].clone().unwrap_or_default();
            builder.spend((1 + classes.len()) * CLASS_STEPS)?;
            if ![0, DEFAULT_CLASS].contains(&transition.class) {
                classes.insert(transition.class);
            }
            let next = usize::from(transition.node);
            if let Some(known) = &unavoidable[next] {
                classes.retain(|class| known.contains(class));
            }
            if unavoidable[next].as_ref() != Some(&classes) {
                unavoidable[next] = Some(classes);
                pending.insert(next);
            }
        }
    }
    Ok(unavoidable)
}
