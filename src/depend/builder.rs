//! Collects edges while the tables are walked, and bounds the work that a font can ask for.

use std::collections::BTreeMap;

use super::Error;
use super::link::{Features, Link, Node, Rule};
use super::lists::{ListId, Lists};

/// Edges in one graph, before duplicates are merged.
const MAX_EDGES: usize = 4_000_000;
/// Glyphs, rules and paints visited. Offsets may overlap, so a small table can ask for many.
const MAX_STEPS: usize = 100_000_000;

/// A graph under construction.
pub(super) struct Builder {
    pub glyph_count: u32,
    pub links: Vec<Link>,
    pub lists: Lists,
    pub features: Vec<Features>,
    pub warnings: Vec<String>,
    feature_ids: BTreeMap<Features, u32>,
    steps: usize,
}

impl Builder {
    pub fn new(glyph_count: u32) -> Self {
        let mut builder = Self {
            glyph_count,
            links: Vec::new(),
            lists: Lists::default(),
            features: Vec::new(),
            warnings: Vec::new(),
            feature_ids: BTreeMap::new(),
            steps: 0,
        };
        // This becomes `NO_FEATURES`.
        builder.intern_features(Features {
            always: true,
            ..Features::default()
        });
        builder
    }

    /// Counts work that is about to be done.
    pub fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.steps = self.steps.saturating_add(steps);
        within(self.steps, MAX_STEPS, "steps of analysis")
    }

    /// Whether the font has the node. Tables may name glyphs past the last one.
    pub fn has(&self, node: Node) -> bool {
        match node {
            Node::Glyph(glyph) | Node::Kept(glyph) => glyph < self.glyph_count,
            Node::Codepoint(codepoint) => codepoint <= u32::from(char::MAX),
        }
    }

    /// Adds an edge, unless it leads nowhere new.
    pub fn push(&mut self, link: Link) -> Result<(), Error> {
        self.spend(1)?;
        if link.source != link.target && self.has(link.source) && self.has(link.target) {
            self.links.push(link);
        }
        within(self.links.len(), MAX_EDGES, "edges")
    }

    /// Adds an edge that asks for nothing but its source.
    pub fn link(&mut self, source: Node, target: Node, rule: Rule) -> Result<(), Error> {
        self.push(Link::new(source, target, rule))
    }

    /// Adds an edge that also asks for one member of each set.
    pub fn link_if(
        &mut self,
        source: Node,
        sets: &[ListId],
        target: Node,
        rule: Rule,
    ) -> Result<(), Error> {
        if sets.iter().any(|&set| self.lists[set].is_empty()) {
            return Ok(());
        }
        let context = self.lists.intern(sets.iter().copied());
        self.push(Link {
            context,
            ..Link::new(source, target, rule)
        })
    }

    /// A set of code points, for [`link_if`](Self::link_if).
    pub fn codepoints(&mut self, codepoints: impl IntoIterator<Item = u32>) -> ListId {
        let nodes = codepoints.into_iter().map(Node::Codepoint);
        self.lists.intern(nodes.map(Node::pack))
    }

    pub fn intern_features(&mut self, features: Features) -> u32 {
        *self
            .feature_ids
            .entry(features)
            .or_insert_with_key(|features| {
                self.features.push(features.clone());
                self.features.len() as u32 - 1
            })
    }

    /// Sorts the edges, and makes one of those that differ only in their features.
    pub fn merge_duplicates(&mut self) {
        let mut links = std::mem::take(&mut self.links);
        links.sort_unstable();
        let mut unions = BTreeMap::new();
        links.dedup_by(|next, kept| {
            let pair = (kept.features, next.features);
            let features = kept.features;
            let same = *kept == Link { features, ..*next };
            if same && pair.0 != pair.1 {
                kept.features = *unions
                    .entry(pair)
                    .or_insert_with(|| self.unite_features(pair.0, pair.1));
            }
            same
        });
        links.shrink_to_fit();
        self.links = links;
    }

    fn unite_features(&mut self, first: u32, second: u32) -> u32 {
        let (first, second) = (
            &self.features[first as usize],
            &self.features[second as usize],
        );
        self.intern_features(Features {
            tags: &first.tags | &second.tags,
            always: first.always || second.always,
        })
    }
}

fn within(count: usize, limit: usize, what: &'static str) -> Result<(), Error> {
    if count > limit {
        return Err(Error::Limit { what, limit });
    }
    Ok(())
}
