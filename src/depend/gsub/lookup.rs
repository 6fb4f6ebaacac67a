//! GSUB lookups reduced to two shapes: substitutions, and rules that call other lookups.

use crate::depend::link::Rule;
use crate::depend::lists::ListId;

/// All the subtables of one lookup.
#[derive(Default)]
pub(super) struct Lookup {
    /// Sorted by source.
    pub substitutions: Vec<Substitution>,
    pub contexts: Vec<Context>,
    /// Whether it may change other glyphs than the one that it is applied to, or their number.
    pub moves_glyphs: bool,
}

/// One glyph that a lookup can put in place of another.
pub(super) struct Substitution {
    pub source: u32,
    pub target: u32,
    pub rule: Rule,
    /// All the components of a ligature.
    pub ligature: ListId,
    /// The glyph sets around a reverse chaining substitution.
    pub context: ListId,
}

/// A contextual rule.
pub(super) struct Context {
    /// The glyph set of each input position. Never empty.
    pub input: Vec<ListId>,
    /// The glyph sets of the backtrack and the lookahead.
    pub around: Vec<ListId>,
    pub calls: Vec<Call>,
}

/// A lookup that a contextual rule applies.
#[derive(Clone, Copy)]
pub(super) struct Call {
    /// An index into the input, or `None` where the glyph could be any.
    pub position: Option<usize>,
    pub lookup: u16,
}
