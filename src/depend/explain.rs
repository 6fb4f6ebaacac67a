//! Why each glyph is in a closure.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use read_fonts::types::Tag;
use serde::Serialize;

use super::circuit::Trace;
use super::link::{Link, Node};
use super::lists::ListId;
use super::{Edge, Error, Graph, Item, parse_features};

/// The most steps that are given for one glyph. Every glyph of a font can lie on one long chain.
const MAX_CHAIN: usize = 64;

/// A closure, with a reason for each glyph.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Explanation {
    /// In order of glyph id.
    pub glyphs: Vec<Reason>,
    /// Whether any of the glyphs is approximate.
    pub approximate: bool,
}

/// Why a glyph is in a closure.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Reason {
    /// The glyph id.
    pub glyph: u32,
    /// The glyph's name, if the font has one.
    pub name: Option<String>,
    /// Whether the glyph is there only through an edge that may over-approximate.
    pub approximate: bool,
    /// The rules that lead to the glyph, from a character of the text or from `.notdef`, which is
    /// always there. Only the last 64 of a longer chain are given.
    pub chain: Vec<Step>,
}

/// An edge that a closure took.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "DependStep"))]
#[non_exhaustive]
pub struct Step {
    /// The edge, whose fields are serialised as the step's own.
    #[serde(flatten)]
    pub edge: Edge,
    /// What else made it hold: a ligature's other components, and a member of each context set.
    pub with: Vec<Item>,
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.edge.fmt(f)?;
        for (index, item) in self.with.iter().enumerate() {
            write!(f, "{} {item}", if index == 0 { ", with" } else { " and" })?;
        }
        Ok(())
    }
}

impl Graph {
    /// The [closure](Self::closure) of a text, with the chain of rules that brought in each glyph.
    pub fn explain(&self, text: &str, features: &[String]) -> Result<Explanation, Error> {
        let features = parse_features(features)?;
        let trace = self.trace(text, &features);
        let mut history = History::new(self, &trace, &features);
        // Where one rule will do as well as another, the first kind in `Rule` reads best.
        let mut causes = BTreeMap::<Node, (&Link, Vec<Item>)>::new();
        for link in &self.links {
            let known = causes.get(&link.target);
            if known.is_none_or(|(known, _)| link.rule < known.rule)
                && let Some(with) = history.witnesses(link)
            {
                causes.insert(link.target, (link, with));
            }
        }

        let reason = |glyph| {
            let mut node = Node::Kept(glyph);
            let approximate = history.time(node) > Some(trace.exact);
            let mut chain = Vec::new();
            while chain.len() < MAX_CHAIN {
                if let Node::Kept(glyph) = node
                    && history.is_kept_for_shaping(glyph)
                {
                    node = Node::Glyph(glyph);
                }
                let Some((link, with)) = causes.get(&node) else {
                    break;
                };
                chain.push(Step {
                    edge: self.edge(link),
                    with: with.clone(),
                });
                node = link.source;
            }
            chain.reverse();
            Reason {
                glyph,
                name: self.names.get(&glyph).cloned(),
                approximate,
                chain,
            }
        };
        let glyphs: BTreeSet<u32> = trace.glyphs().collect();
        Ok(Explanation {
            glyphs: glyphs.into_iter().map(reason).collect(),
            approximate: trace.is_approximate(),
        })
    }
}

/// When a closure reached each node. A cause is earlier than its effect, so chains cannot loop.
struct History<'a> {
    graph: &'a Graph,
    features: &'a BTreeSet<Tag>,
    /// By gate.
    times: Vec<Option<usize>>,
    /// The time at which flagged edges began to count.
    exact: usize,
    /// The earliest member of each set.
    earliest: BTreeMap<ListId, Option<Node>>,
}

impl<'a> History<'a> {
    fn new(graph: &'a Graph, trace: &Trace, features: &'a BTreeSet<Tag>) -> Self {
        let mut times = vec![None; graph.circuit.gate_count()];
        for (time, &gate) in trace.order.iter().enumerate() {
            // What was given comes before everything, so nothing is taken for its cause.
            times[gate as usize] = Some(if time < trace.given { 0 } else { time });
        }
        Self {
            graph,
            features,
            times,
            exact: trace.exact,
            earliest: BTreeMap::new(),
        }
    }

    fn time(&self, node: Node) -> Option<usize> {
        self.times[self.graph.circuit.gate(node)? as usize]
    }

    /// Whether a glyph is in the string, and that is as exact a reason as any other to keep it.
    fn is_kept_for_shaping(&self, glyph: u32) -> bool {
        let shaped = self.time(Node::Glyph(glyph));
        let is_exact = |time: usize| time < self.exact;
        shaped.is_some() && shaped.map(is_exact) == self.time(Node::Kept(glyph)).map(is_exact)
    }

    /// What made an edge hold beside its source, if it held before its target was reached.
    fn witnesses(&mut self, link: &Link) -> Option<Vec<Item>> {
        let (graph, deadline) = (self.graph, self.time(link.target)?);
        let features = &graph.features[link.features as usize];
        let is_on = features.always || !features.tags.is_disjoint(self.features);
        if !is_on || self.time(link.source)? >= deadline {
            return None;
        }
        if link.flags.any() && deadline < self.exact {
            return None;
        }
        let components = graph.lists[link.ligature].iter();
        let mut with: BTreeSet<Node> = components.map(|&it| Node::unpack(it)).collect();
        for &set in &graph.lists[link.context] {
            with.insert(self.earliest_of(set)?);
        }
        with.remove(&link.source);
        let in_time = |&node: &Node| self.time(node).is_some_and(|time| time < deadline);
        (with.iter().all(in_time)).then(|| with.into_iter().map(Item::from).collect())
    }

    fn earliest_of(&mut self, set: ListId) -> Option<Node> {
        if let Some(&known) = self.earliest.get(&set) {
            return known;
        }
        let members = self.graph.lists[set].iter().map(|&it| Node::unpack(it));
        let timed = members.filter_map(|node| Some((self.time(node)?, node)));
        let earliest = timed.min().map(|(_, node)| node);
        self.earliest.insert(set, earliest);
        earliest
    }
}
