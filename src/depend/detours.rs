//! The characters that a shaper looks up although a text does not have them.
//!
//! It composes `e` and U+0301 into `é`, for one, and mirrors brackets. Browsers hold these look-ups
//! to a face's `unicode-range`, so a range that lacks such a character changes how its text is set.

use std::collections::BTreeSet;

use read_fonts::collections::IntSet;

use super::Graph;
use super::link::Node;

impl Graph {
    /// The ways in which text of these code points leads a shaper to a character outside them.
    ///
    /// Each way is a list of groups of code points. It needs one code point of each of its groups.
    pub(crate) fn detours(&self, codepoints: &IntSet<u32>) -> Vec<Vec<Vec<u32>>> {
        let mapped = codepoints
            .iter()
            .filter_map(|c| self.nominal_glyphs.get(&c));
        let glyphs: BTreeSet<u32> = mapped.copied().collect();
        let is_inside = |node: Node| match node {
            Node::Codepoint(codepoint) => codepoints.contains(codepoint),
            Node::Glyph(glyph) | Node::Kept(glyph) => glyphs.contains(&glyph),
        };
        let inside = |members: &[u32]| {
            let found = members.iter().filter_map(|&it| match Node::unpack(it) {
                Node::Codepoint(codepoint) if codepoints.contains(codepoint) => Some(codepoint),
                _ => None,
            });
            Some(Vec::from_iter(found)).filter(|found| !found.is_empty())
        };
        let by_shaper = self
            .links
            .iter()
            .filter(|it| it.rule.describe().0.is_none());
        let leaving = by_shaper.filter(|link| is_inside(link.source) && !is_inside(link.target));
        let ways = leaving.filter_map(|link| {
            let source = [link.source.pack()];
            let each = source.chunks(1).chain(self.lists[link.ligature].chunks(1));
            let any = self.lists[link.context].iter().map(|&set| &self.lists[set]);
            each.chain(any).map(inside).collect()
        });
        ways.collect()
    }
}
