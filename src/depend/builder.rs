//! Collects edges while the tables are walked, and bounds the work that a font can ask for.

use std::collections::BTreeMap;

use super::Error;
use super::link::{Features, Link, NO_FEATURES, Node, Rule};
use super::lists::{ListId, Lists};
use crate::font::Limit;
use crate::work::WorkCounter;

/// Edges in one graph, before duplicates are merged.
const MAX_EDGES: usize = 4_000_000;
/// Glyphs, rules and paints visited. Offsets may overlap, so a small table can ask for many.
const MAX_STEPS: Limit = Limit::new(100_000_000, "steps of analysis");

/// A graph under construction.
pub(super) struct Builder {
    pub glyph_count: u32,
    pub links: Vec<Link>,
    pub lists: Lists,
    pub features: Vec<Features>,
    pub warnings: Vec<String>,
    feature_ids: BTreeMap<Features, u32>,
    steps: WorkCounter,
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
            steps: WorkCounter::new(MAX_STEPS),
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
        self.steps.spend(steps).map_err(|_| Error::Limit {
            what: MAX_STEPS.unit,
            limit: MAX_STEPS.max,
        })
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
        // Whatever reads the edge later goes through these too.
        let tags = self.features[link.features as usize].tags.len();
        self.spend(1 + tags + self.lists[link.context].len() + self.lists[link.ligature].len())?;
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
        let bare = |link: &Link| Link {
            features: NO_FEATURES,
            ..*link
        };
        for same in links.chunk_by(|a, b| bare(a) == bare(b)) {
            let features = match same[0].features == same[same.len() - 1].features {
                true => same[0].features,
                false => self.unite_features(same),
            };
            self.links.push(Link {
                features,
                ..same[0]
            });
        }
    }

    fn unite_features(&mut self, links: &[Link]) -> u32 {
        let mut union = Features::default();
        for features in links.iter().map(|it| &self.features[it.features as usize]) {
            union.tags.extend(&features.tags);
            union.always |= features.always;
        }
        self.intern_features(union)
    }
}

fn within(count: usize, limit: usize, what: &'static str) -> Result<(), Error> {
    if count > limit {
        return Err(Error::Limit { what, limit });
    }
    Ok(())
}
