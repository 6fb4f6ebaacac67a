//! The compact form in which the dependency graph stores its edges, and the glyphs and code points
//! that they join.

use std::collections::BTreeSet;

use read_fonts::types::Tag;
use serde::Serialize;

use super::lists::{EMPTY, ListId};

/// Something that a text can reach. The stages follow a shaper's, so nothing flows backwards: a
/// glyph that is only a component of another does not feed GSUB.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Node {
    /// A glyph in the string that is being shaped. It implies its [`Node::Kept`].
    Glyph(u32),
    /// A glyph whose data the font must have.
    Kept(u32),
    /// A code point of the text, or one that a shaper puts in its place.
    Codepoint(u32),
}

impl Node {
    /// Reached by every text, so an edge from it always holds.
    pub const NOTDEF: Self = Self::Glyph(0);

    const STAGE_SHIFT: u32 = 30;

    /// The node as a member of a list. A [`Node::Glyph`] packs to its glyph id.
    pub fn pack(self) -> u32 {
        match self {
            Self::Glyph(glyph) => glyph,
            Self::Kept(glyph) => 1 << Self::STAGE_SHIFT | glyph,
            Self::Codepoint(codepoint) => 2 << Self::STAGE_SHIFT | codepoint,
        }
    }

    pub fn unpack(member: u32) -> Self {
        let value = member & ((1 << Self::STAGE_SHIFT) - 1);
        match member >> Self::STAGE_SHIFT {
            0 => Self::Glyph(value),
            1 => Self::Kept(value),
            _ => Self::Codepoint(value),
        }
    }
}

/// What makes one code point or glyph bring in another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Rule {
    /// cmap maps the code point.
    Mapping,
    /// cmap maps the code point followed by a variation selector.
    VariationSequence,
    /// A GSUB single substitution.
    Single,
    /// A GSUB multiple substitution.
    Multiple,
    /// A GSUB alternate substitution.
    Alternate,
    /// A GSUB ligature substitution.
    Ligature,
    /// A GSUB reverse chaining substitution.
    ReverseChain,
    /// A component of a composite glyph in glyf.
    Component,
    /// The base or the accent of an accented character in CFF.
    Seac,
    /// A component of a variable composite glyph in VARC.
    VariableComponent,
    /// A layer or a `PaintGlyph` in COLR.
    ColorLayer,
    /// A `PaintColrGlyph` in COLR.
    ColorGlyph,
    /// A bitmap in sbix that is a copy of another glyph's.
    BitmapCopy,
    /// A size variant or a part of an assembly in MATH.
    MathVariant,
    /// A substitution in Apple's morx or mort table.
    Morx,
    /// Whatever a Graphite Silf table may do.
    Graphite,
    /// The shaper composes characters, or Hangul jamo.
    Composition,
    /// The shaper takes a character apart.
    Decomposition,
    /// The shaper mirrors a character in right-to-left text.
    Mirror,
    /// The shaper picks an Arabic, Thai or vertical form that GSUB does not offer.
    PresentationForm,
    /// The shaper gives a mark without a base a dotted circle.
    DottedCircle,
    /// The shaper or the browser draws another character, such as a space for a tab.
    StandIn,
    /// The shaper consults the glyph without drawing it, as for the width of a figure space.
    Consulted,
}

impl Rule {
    /// The tag of the table that has the rule, or `None` where the shaper acts by itself, and the
    /// rule's name in a sentence.
    pub(super) fn describe(self) -> (Option<&'static str>, &'static str) {
        match self {
            Self::Mapping => (Some("cmap"), "mapping"),
            Self::VariationSequence => (Some("cmap"), "variation sequence"),
            Self::Single => (Some("GSUB"), "single substitution"),
            Self::Multiple => (Some("GSUB"), "multiple substitution"),
            Self::Alternate => (Some("GSUB"), "alternate"),
            Self::Ligature => (Some("GSUB"), "ligature"),
            Self::ReverseChain => (Some("GSUB"), "reverse chaining substitution"),
            Self::Component => (Some("glyf"), "component"),
            Self::Seac => (Some("CFF "), "seac component"),
            Self::VariableComponent => (Some("VARC"), "component"),
            Self::ColorLayer => (Some("COLR"), "layer"),
            Self::ColorGlyph => (Some("COLR"), "reused color glyph"),
            Self::BitmapCopy => (Some("sbix"), "copied bitmap"),
            Self::MathVariant => (Some("MATH"), "variant or part"),
            Self::Morx => (Some("morx"), "substitution"),
            Self::Graphite => (Some("Silf"), "rules, not analysed"),
            Self::Composition => (None, "composition"),
            Self::Decomposition => (None, "decomposition"),
            Self::Mirror => (None, "mirroring"),
            Self::PresentationForm => (None, "presentation form"),
            Self::DottedCircle => (None, "dotted circle"),
            Self::StandIn => (None, "stand-in"),
            Self::Consulted => (None, "look at the glyph"),
        }
    }
}

/// Why an edge may hold for texts that never take it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Flags {
    /// The calling rule has several positions or lookups, which may change each other's input.
    pub context_position: bool,
    /// The calling rule was itself called by a rule, whose context is not recorded.
    pub nested_context: bool,
}

impl Flags {
    pub fn any(self) -> bool {
        self.context_position || self.nested_context
    }
}

/// The features that reach a lookup.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Features {
    pub tags: BTreeSet<Tag>,
    /// Whether a shaper may apply the lookup without being asked to.
    pub always: bool,
}

/// The index of the [`Features`] of edges that are not from GSUB.
pub(super) const NO_FEATURES: u32 = 0;

/// An edge. The target is reached once the source and everything else that it asks for are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub source: Node,
    pub target: Node,
    /// Packed nodes that must all be reached.
    pub ligature: ListId,
    /// Lists of packed nodes. One node of each must be reached.
    pub context: ListId,
    pub rule: Rule,
    pub lookup: Option<u16>,
    pub flags: Flags,
    /// An index into the graph's [`Features`]. It is last so that edges which differ only in it
    /// sort together.
    pub features: u32,
}

impl Link {
    /// An edge that asks for nothing but its source.
    pub fn new(source: Node, target: Node, rule: Rule) -> Self {
        Self {
            source,
            target,
            ligature: EMPTY,
            context: EMPTY,
            rule,
            lookup: None,
            flags: Flags::default(),
            features: NO_FEATURES,
        }
    }
}
