//! Edges from GSUB: each feature's lookups, and the lookups that their rules call.
//!
//! The order of lookups is ignored, as in HarfBuzz's closure: shapers apply features in stages of
//! their own, so any lookup may see the output of any other.

mod chain;
mod features;
mod lookup;
mod read;

use std::collections::{BTreeMap, HashMap};

use read_fonts::collections::IntSet;
use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

use super::builder::Builder;
use super::link::{Flags, Link, Node, Rule};
use super::lists::{EMPTY, ListId};
use super::{Error, unreadable};
use crate::layout::complex_chain::{ComplexChain, RawLookups};
pub(super) use features::language_systems;
use lookup::{Context, Lookup};

/// Past this many edges, contexts are left out, which gives one edge for each substitution.
const MAX_CONTEXTUAL_EDGES: usize = 2_000_000;

/// Queueing or remembering a visit is worth this many of the builder's steps.
const VISIT_STEPS: usize = 20;

/// Indic shapers try these features on two or three glyphs alone to learn how a consonant behaves.
const PROBED_FEATURES: [&[u8; 4]; 5] = [b"blwf", b"pref", b"pstf", b"rphf", b"vatu"];

pub(super) fn add_links(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    let Ok(gsub) = font.gsub() else {
        return Ok(());
    };
    let lookups = read_lookups(font, RawLookups::gsub(&gsub), builder)?;
    let mut roots = Vec::new();
    for (index, features) in features::by_lookup(&gsub, builder)? {
        let probed = |tag: &&[u8; 4]| features.tags.contains(&Tag::new(tag));
        if let Some(lookup) = lookups.get(usize::from(index))
            && PROBED_FEATURES.iter().any(probed)
        {
            keep_probed_rules(lookup, builder)?;
        }
        roots.push((index, builder.intern_features(features)));
    }

    let start = builder.links.len();
    if !Walk::new(&lookups, builder, true).run(&roots)? {
        builder.links.truncate(start);
        builder.warnings.push(format!(
            "GSUB's contextual rules pass the limit of {MAX_CONTEXTUAL_EDGES} edges, so their \
             contexts are ignored and texts load more glyphs than they need"
        ));
        Walk::new(&lookups, builder, false).run(&roots)?;
    }
    Ok(())
}

fn read_lookups(
    font: &FontRef,
    list: Option<RawLookups>,
    builder: &mut Builder,
) -> Result<Vec<Lookup>, Error> {
    let Some(list) = list else {
        return Ok(Vec::new());
    };
    let chains = ComplexChain::read_all(font).map_err(unreadable)?;
    let (mut lookups, mut malformed) = (Vec::new(), Vec::new());
    for index in 0..list.count() {
        let (mut lookup, sound) = match list.get(index) {
            Some(raw) => read::lookup(raw, builder)?,
            None => (Lookup::default(), false),
        };
        for chain in chains.get(&index).into_iter().flatten() {
            lookup.contexts.extend(chain::contexts(chain, builder)?);
        }
        lookups.push(lookup);
        malformed.extend((!sound).then_some(index));
    }
    if let Some(first) = malformed.first() {
        builder.warnings.push(format!(
            "{} GSUB lookup(s), the first being lookup {first}, have subtables that cannot be \
             read; shapers skip those, and browsers may reject the font",
            malformed.len()
        ));
    }
    Ok(lookups)
}

/// A probe ignores backtrack and lookahead, so it can match a rule that the text cannot. Keeping
/// one glyph of each such set keeps the rule in every subset of GSUB that has its input.
fn keep_probed_rules(lookup: &Lookup, builder: &mut Builder) -> Result<(), Error> {
    for rule in &lookup.contexts {
        if let [first, rest @ ..] = rule.input.as_slice()
            && (1..=2).contains(&rest.len())
        {
            for &set in &rule.around {
                let kept = Node::Kept(builder.lists[set][0]);
                for &glyph in builder.lists.share(*first).iter() {
                    builder.link_if(Node::Glyph(glyph), rest, kept, Rule::Consulted)?;
                }
            }
        }
    }
    Ok(())
}

/// One way in which a lookup comes to be applied.
#[derive(Clone, Copy)]
struct Visit {
    lookup: u16,
    /// The glyphs that it can be applied to.
    active: ListId,
    context: ListId,
    features: u32,
    flags: Flags,
    /// Whether a rule called it, and not a feature.
    nested: bool,
}

struct Walk<'a> {
    lookups: &'a [Lookup],
    builder: &'a mut Builder,
    with_contexts: bool,
    every_glyph: ListId,
    pending: Vec<Visit>,
    /// The glyphs on which each called lookup has been followed without its caller's context, by
    /// lookup and features. They only grow, which ends the walk where lookups call one another.
    followed: BTreeMap<(u16, u32), IntSet<u32>>,
    intersections: HashMap<(ListId, ListId), ListId>,
}

impl<'a> Walk<'a> {
    fn new(lookups: &'a [Lookup], builder: &'a mut Builder, with_contexts: bool) -> Self {
        Self {
            lookups,
            every_glyph: builder.lists.intern(0..builder.glyph_count),
            builder,
            with_contexts,
            pending: Vec::new(),
            followed: BTreeMap::new(),
            intersections: HashMap::new(),
        }
    }

    /// Adds the edges of these lookups and their features. Returns `false` if there are too many.
    fn run(mut self, roots: &[(u16, u32)]) -> Result<bool, Error> {
        let most_links = self.builder.links.len() + MAX_CONTEXTUAL_EDGES;
        self.pending
            .extend(roots.iter().map(|&(lookup, features)| Visit {
                lookup,
                active: self.every_glyph,
                context: EMPTY,
                features,
                flags: Flags::default(),
                nested: false,
            }));
        while let Some(mut visit) = self.pending.pop() {
            let Some(lookup) = self.lookups.get(usize::from(visit.lookup)) else {
                continue;
            };
            if visit.nested && !(self.with_contexts && lookup.contexts.is_empty()) {
                self.forget_caller(&mut visit)?;
            }
            if visit.active == EMPTY {
                continue;
            }
            self.substitute(lookup, visit)?;
            for rule in &lookup.contexts {
                self.call(rule, visit)?;
            }
            if self.with_contexts && self.builder.links.len() > most_links {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Drops the caller's context, and with it the glyphs that other callers have covered.
    fn forget_caller(&mut self, visit: &mut Visit) -> Result<(), Error> {
        let active = self.builder.lists.share(visit.active);
        self.builder.spend(active.len())?;
        let followed = self
            .followed
            .entry((visit.lookup, visit.features))
            .or_default();
        let fresh = active.iter().copied().filter(|&it| followed.insert(it));
        visit.active = self.builder.lists.intern(fresh);
        visit.context = EMPTY;
        visit.flags.nested_context = true;
        Ok(())
    }

    fn substitute(&mut self, lookup: &Lookup, visit: Visit) -> Result<(), Error> {
        let active = self.builder.lists.share(visit.active);
        let (mut active, mut rest) = (&active[..], lookup.substitutions.as_slice());
        // Each list leaps to the other's next glyph, so the shorter one sets the cost.
        while let (Some(&glyph), Some(substitution)) = (active.first(), rest.first()) {
            self.builder.spend(1)?;
            if glyph < substitution.source {
                active = &active[active.partition_point(|&it| it < substitution.source)..];
            } else if glyph > substitution.source {
                rest = &rest[rest.partition_point(|it| it.source < glyph)..];
            } else {
                rest = &rest[1..];
                let context = match substitution.context {
                    EMPTY => visit.context,
                    own => self.builder.lists.union(&[own, visit.context]),
                };
                self.builder.push(Link {
                    source: Node::Glyph(glyph),
                    target: Node::Glyph(substitution.target),
                    ligature: substitution.ligature,
                    context,
                    rule: substitution.rule,
                    lookup: Some(visit.lookup),
                    flags: visit.flags,
                    features: visit.features,
                })?;
            }
        }
        Ok(())
    }

    /// Queues the lookups that a rule calls.
    fn call(&mut self, rule: &Context, visit: Visit) -> Result<(), Error> {
        let mut input = rule.input.clone();
        self.builder.spend(input.len())?;
        input[0] = self.intersect(input[0], visit.active)?;
        if input[0] == EMPTY {
            return Ok(());
        }
        // Once a lookup has run at a position, the rule no longer says which glyph is there. If it
        // can move glyphs, the same goes for all later positions, and there may be more of them.
        let mut changed = vec![false; input.len()];
        let mut moved_from = usize::MAX;
        for call in &rule.calls {
            self.builder
                .spend(VISIT_STEPS + input.len() + rule.around.len())?;
            let Some(called) = self.lookups.get(usize::from(call.lookup)) else {
                continue;
            };
            let known = match call.position.filter(|&position| position < moved_from) {
                Some(position) if position >= input.len() => continue,
                Some(position) => {
                    if called.moves_glyphs {
                        moved_from = position;
                    }
                    (!std::mem::replace(&mut changed[position], true)).then_some(position)
                }
                None => None,
            };
            // The edge's source stands for its own position.
            let others = (0..input.len()).filter(|&position| Some(position) != known);
            let sets = others.map(|position| input[position]);
            let sets: Vec<ListId> = (sets.chain(rule.around.iter().copied()))
                .filter(|&set| !self.builder.lists.contains(set, Node::NOTDEF.pack()))
                .collect();
            self.pending.push(Visit {
                lookup: call.lookup,
                active: known.map_or(self.every_glyph, |position| input[position]),
                context: self.builder.lists.intern(sets),
                features: visit.features,
                flags: Flags {
                    context_position: input.len() > 1 || known.is_none(),
                    nested_context: visit.nested,
                },
                nested: true,
            });
        }
        Ok(())
    }

    fn intersect(&mut self, set: ListId, active: ListId) -> Result<ListId, Error> {
        if active == self.every_glyph {
            return Ok(set);
        }
        if let Some(&known) = self.intersections.get(&(set, active)) {
            return Ok(known);
        }
        let members = self.builder.lists.share(set);
        self.builder.spend(VISIT_STEPS + members.len())?;
        let lists = &mut self.builder.lists;
        let mut shared = members.to_vec();
        shared.retain(|&glyph| lists.contains(active, glyph));
        let shared = lists.intern(shared);
        self.intersections.insert((set, active), shared);
        Ok(shared)
    }
}
