//! Lists a font's ligatures for the segmenter, which looks among them for the names of icons and
//! for emoji sequences.

use std::collections::{BTreeMap, BTreeSet};

use super::Graph;
use super::builder::Builder;
use super::circuit::Circuit;
use super::link::{Link, Node, Rule};

impl Graph {
    /// The number of ligatures that each glyph is a component of.
    pub(crate) fn ligature_counts(&self) -> BTreeMap<u32, usize> {
        let mut counts = BTreeMap::new();
        for link in self.links.iter().filter(|link| link.rule == Rule::Ligature) {
            for &glyph in &self.lists[link.ligature] {
                *counts.entry(glyph).or_default() += 1;
            }
        }
        counts
    }

    /// The glyphs that GSUB makes of these letters, if a client can work out which a text forms.
    ///
    /// That holds where one ligature lookup is all that reads them. It must be on by default, ask
    /// for no context, and have no other components.
    pub(crate) fn plain_ligatures_of(&self, letters: &BTreeSet<u32>) -> Option<BTreeSet<u32>> {
        let (mut lookups, mut glyphs) = (BTreeSet::new(), BTreeSet::new());
        for link in self.links.iter().filter(|link| self.reads(link, letters)) {
            let is_plain = link.rule == Rule::Ligature
                && self.features[link.features as usize].always
                && self.lists[link.context].is_empty()
                && !link.flags.any()
                && self.lists[link.ligature]
                    .iter()
                    .all(|it| letters.contains(it));
            let (true, Node::Glyph(glyph)) = (is_plain, link.target) else {
                return None;
            };
            lookups.insert(link.lookup);
            glyphs.insert(glyph);
        }
        // A lookup that made letters would change the text before the names are matched.
        let makes_letter = |link: &Link| {
            link.lookup.is_some() && matches!(link.target, Node::Glyph(it) if letters.contains(&it))
        };
        let is_fed = |link: &Link| makes_letter(link) && !self.reads(link, letters);
        (lookups.len() == 1 && !self.links.iter().any(is_fed)).then_some(glyphs)
    }

    /// Whether a link is a GSUB rule with one of these glyphs in its input.
    fn reads(&self, link: &Link, glyphs: &BTreeSet<u32>) -> bool {
        let source = link.source.pack();
        let mut input = self.lists[link.ligature].iter().chain([&source]);
        link.lookup.is_some() && input.any(|glyph| glyphs.contains(glyph))
    }

    /// Every code point that a shaper may draw with a glyph before GSUB runs, such as the Kelvin
    /// sign for `K`.
    pub(crate) fn spellings(&self, glyph: u32) -> BTreeSet<u32> {
        let (mut found, mut pending) = (BTreeSet::new(), vec![Node::Glyph(glyph)]);
        while let Some(node) = pending.pop() {
            for link in self.links.iter().filter(|link| link.target == node) {
                if let Node::Codepoint(codepoint) = link.source
                    && found.insert(codepoint)
                {
                    pending.push(link.source);
                }
            }
        }
        found
    }

    /// The graph as a client that loads icons by name sees it. Every text has the `letters`, which
    /// are glyphs by code point. They form no ligature, and each of the `keys` brings its icon.
    pub(crate) fn with_keys_for_names(
        &self,
        letters: &BTreeMap<u32, u32>,
        keys: &BTreeMap<u32, u32>,
    ) -> Self {
        let mut builder = Builder::new(self.glyph_count);
        // Lists are numbered as they come, so they keep their ids.
        for list in 0..self.lists.count() as u32 {
            builder.lists.intern(self.lists[list].iter().copied());
        }
        builder.features.clone_from(&self.features);
        let glyphs = BTreeSet::from_iter(letters.values().copied());
        let kept = self.links.iter().filter(|link| !self.reads(link, &glyphs));
        let given = letters
            .keys()
            .map(|&it| (Node::NOTDEF, Node::Codepoint(it)));
        let keyed = keys.iter();
        let keyed = keyed.map(|(&key, &icon)| (Node::Codepoint(key), Node::Glyph(icon)));
        let added = given.chain(keyed);
        builder.links.extend(kept);
        builder
            .links
            .extend(added.map(|(source, target)| Link::new(source, target, Rule::Mapping)));
        builder.merge_duplicates();
        Self {
            glyph_count: self.glyph_count,
            nominal_glyphs: self.nominal_glyphs.clone(),
            circuit: Circuit::new(&builder),
            composed_circuit: None,
            links: builder.links,
            lists: builder.lists,
            features: builder.features,
            color_cycles: Vec::new(),
            names: BTreeMap::new(),
            warnings: Vec::new(),
        }
    }
}
