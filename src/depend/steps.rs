//! What each character of a text becomes on its way through a shaper.
//!
//! A closure says only which glyphs a text can need. To share a text between two font files, one
//! must also know which character brought each of them.

use std::collections::{BTreeSet, HashMap, hash_map::Entry};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};

use super::Graph;
use super::link::{Link, Node, Rule};
use crate::format::DEFAULT_FEATURES;

/// The edges that some features turn on, without their conditions, up to the glyphs that are drawn.
pub(crate) struct Steps<'a> {
    graph: &'a Graph,
    features: BTreeSet<Tag>,
    /// Sorted. A base also leads to its variation selectors.
    edges: Vec<(Node, Node)>,
}

impl<'a> Steps<'a> {
    pub fn new(graph: &'a Graph, features: BTreeSet<Tag>) -> Self {
        let mut edges = Vec::new();
        for link in &graph.links {
            let own = &graph.features[link.features as usize];
            if matches!(link.target, Node::Kept(_))
                || !own.always && own.tags.is_disjoint(&features)
            {
                continue;
            }
            edges.push((link.source, link.target));
            if link.rule == Rule::VariationSequence {
                let sets = graph.lists[link.context].iter();
                let selectors = sets.flat_map(|&set| &graph.lists[set]);
                edges.extend(selectors.map(|&it| (link.source, Node::unpack(it))));
            }
        }
        edges.sort_unstable();
        edges.dedup();
        Self {
            graph,
            features,
            edges,
        }
    }

    /// Each glyph that a text of these characters can be shaped with, and the index of a character
    /// that leads to it. `meet` is told of each two characters that lead to the same thing.
    pub fn follow(&self, text: &[char], mut meet: impl FnMut(usize, usize)) -> Vec<(u32, usize)> {
        let is_reached = self
            .graph
            .reached(text.iter().map(|&it| it.into()), &self.features);
        let (mut owners, mut glyphs) = (HashMap::new(), Vec::new());
        for (index, &character) in text.iter().enumerate() {
            let mut pending = vec![Node::Codepoint(character.into())];
            while let Some(node) = pending.pop() {
                match owners.entry(node.pack()) {
                    Entry::Occupied(owner) => meet(*owner.get(), index),
                    Entry::Vacant(free) => {
                        free.insert(index);
                        if let Node::Glyph(glyph) = node {
                            glyphs.push((glyph, index));
                        }
                        let first = self.edges.partition_point(|edge| edge.0 < node);
                        let own = self.edges[first..].iter().take_while(|it| it.0 == node);
                        pending.extend(own.map(|edge| edge.1).filter(|&it| is_reached(it)));
                    }
                }
            }
        }
        glyphs
    }
}

impl Graph {
    /// The glyphs that a shaper can put out for a text, given that it never applies the `unused`
    /// features. Those that are only their parts, or are only looked at, are left out.
    pub(crate) fn drawn_glyphs(
        &self,
        codepoints: &IntSet<u32>,
        features: &BTreeSet<Tag>,
        unused: &[Tag],
    ) -> IntSet<GlyphId> {
        let is_reached = self.reached(codepoints.iter(), features);
        let is_drawn = |link: &&Link| {
            let tags = &self.features[link.features as usize].tags;
            let is_on = |it: &&Tag| features.contains(*it) || DEFAULT_FEATURES.contains(*it);
            let mut on = tags.iter().filter(is_on).peekable();
            link.rule != Rule::Consulted
                && (on.peek().is_none() || on.any(|it| !unused.contains(it)))
        };
        let (mut seen, mut glyphs) = (IntSet::empty(), IntSet::empty());
        let mut pending = Vec::from_iter(codepoints.iter().map(Node::Codepoint));
        while let Some(node) = pending.pop() {
            if let Node::Glyph(glyph) = node {
                glyphs.insert(GlyphId::new(glyph));
            }
            let targets = self
                .links_from(node)
                .filter(is_drawn)
                .map(|link| link.target);
            pending.extend(targets.filter(|&it| is_reached(it) && seen.insert(it.pack())));
        }
        glyphs
    }

    /// These code points, and those that a shaper may look up in their place.
    pub(crate) fn looked_up(&self, codepoints: &IntSet<u32>) -> IntSet<u32> {
        let is_reached = self.reached(codepoints.iter(), &BTreeSet::new());
        let (mut all, mut glyphs) = (codepoints.clone(), IntSet::empty());
        let mut pending = Vec::from_iter(codepoints.iter());
        while let Some(node) = pending.pop().map(Node::Codepoint) {
            for link in self.links_from(node) {
                match (link.target, link.rule) {
                    (_, Rule::Mapping | Rule::VariationSequence) => {}
                    (Node::Codepoint(other), _) if all.insert(other) => pending.push(other),
                    (Node::Glyph(glyph), _) if is_reached(link.target) => {
                        glyphs.insert(glyph);
                    }
                    _ => {}
                }
            }
        }
        let nominal = self.nominal_glyphs.iter();
        all.extend(nominal.filter_map(|(&it, &glyph)| glyphs.contains(glyph).then_some(it)));
        all
    }

    /// A test of whether a text's closure has a node.
    fn reached<T: Iterator<Item = u32>>(
        &self,
        codepoints: T,
        features: &BTreeSet<Tag>,
    ) -> impl Fn(Node) -> bool + use<'_, T> {
        let gates = IntSet::from_iter(self.circuit.run(codepoints, features).order);
        move |node| self.circuit.gate(node).is_some_and(|it| gates.contains(it))
    }

    fn links_from(&self, node: Node) -> impl Iterator<Item = &Link> {
        let first = self.links.partition_point(|link| link.source < node);
        self.links[first..]
            .iter()
            .take_while(move |it| it.source == node)
    }
}
