//! The graph and its closures as plain data.

use std::collections::BTreeMap;
use std::fmt;

use serde::ser::{Serialize, Serializer};

use super::link::{Link, Node, Rule};
use super::lists::{EMPTY, ListId, sorted};
use super::{Error, Graph, parse_features};

/// One end of an edge. It serialises as `{"codepoint": 102}` or `{"glyph": 74}`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "DependItem"))]
#[serde(rename_all = "camelCase")]
pub enum Item {
    /// A Unicode code point.
    Codepoint(u32),
    /// A glyph id.
    Glyph(u32),
}

impl From<Node> for Item {
    fn from(node: Node) -> Self {
        match node {
            Node::Codepoint(codepoint) => Self::Codepoint(codepoint),
            Node::Glyph(glyph) | Node::Kept(glyph) => Self::Glyph(glyph),
        }
    }
}

impl fmt::Display for Item {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Codepoint(codepoint) => write!(f, "U+{codepoint:04X}"),
            Self::Glyph(glyph) => write!(f, "glyph {glyph}"),
        }
    }
}

/// One way in which a code point or a glyph brings in another.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "DependEdge"))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Edge {
    /// What the rule applies to. For a ligature, that is its first component.
    pub source: Item,
    /// What the rule brings in.
    pub target: Item,
    /// The kind of rule.
    #[cfg_attr(test, ts(type = "string"))]
    pub rule: Rule,
    /// The tag of the table that has the rule, or `None` for what shapers do by themselves.
    pub table: Option<&'static str>,
    /// The index of the GSUB lookup that makes the substitution.
    pub lookup: Option<u16>,
    /// Every feature that reaches the lookup in this way. One of them must be on.
    pub features: Vec<String>,
    /// The id of a [set](Graph::set) whose members must all be there: a ligature's components.
    pub ligature_set: Option<u32>,
    /// The ids of [sets](Graph::set) that must each have a member there: the rule's context.
    pub context_sets: Vec<u32>,
    /// Whether the edge may over-approximate because the rule that calls its lookup has several
    /// positions or lookups, which can change each other's input.
    pub from_context_position: bool,
    /// Whether the edge may over-approximate because the context of an outer rule is not recorded.
    pub from_nested_context: bool,
}

/// The glyphs that a text can need.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Closure {
    /// Glyph ids, in order.
    pub glyphs: Vec<u32>,
    /// Whether some glyph is there only through an edge that may over-approximate.
    pub approximate: bool,
}

impl Graph {
    /// The glyphs that the characters of `text` can need, in any order, direction and language.
    ///
    /// `features` are turned on beside the default and required ones.
    pub fn closure(&self, text: &str, features: &[String]) -> Result<Closure, Error> {
        let trace = self.trace(text, &parse_features(features)?);
        let mut glyphs: Vec<u32> = trace.glyphs().collect();
        glyphs.sort_unstable();
        Ok(Closure {
            glyphs,
            approximate: trace.is_approximate(),
        })
    }

    /// The number of glyphs in the font.
    pub fn glyph_count(&self) -> u32 {
        self.glyph_count
    }

    /// Every edge.
    pub fn edges(&self) -> impl ExactSizeIterator<Item = Edge> {
        self.links.iter().map(|link| self.edge(link))
    }

    /// The edges that a glyph is the source of, or a component of the ligature of.
    pub fn edges_from(&self, glyph: u32) -> Vec<Edge> {
        let links = self.links.iter().filter(|link| {
            Item::from(link.source) == Item::Glyph(glyph)
                || self.lists.contains(link.ligature, glyph)
        });
        links.map(|link| self.edge(link)).collect()
    }

    /// The members of a set that an edge names, or `None` for an id that is out of range.
    pub fn set(&self, id: u32) -> Option<Vec<Item>> {
        let members = ((id as usize) < self.lists.count()).then(|| &self.lists[id])?;
        Some(members.iter().map(|&it| Node::unpack(it).into()).collect())
    }

    /// Each group of color glyphs that paint one another through `PaintColrGlyph`, which is invalid.
    pub fn color_cycles(&self) -> &[Vec<u32>] {
        &self.color_cycles
    }

    pub(super) fn edge(&self, link: &Link) -> Edge {
        let tags = &self.features[link.features as usize].tags;
        Edge {
            source: link.source.into(),
            target: link.target.into(),
            rule: link.rule,
            table: link.rule.describe().0,
            lookup: link.lookup,
            features: tags.iter().map(ToString::to_string).collect(),
            ligature_set: (link.ligature != EMPTY).then_some(link.ligature),
            context_sets: self.lists[link.context].to_vec(),
            from_context_position: link.flags.context_position,
            from_nested_context: link.flags.nested_context,
        }
    }

    /// The sets that edges name. Their ids are text, as the keys of a JSON object must be.
    fn named_sets(&self) -> BTreeMap<String, Option<Vec<Item>>> {
        let contexts = sorted(self.links.iter().map(|link| link.context));
        let sets = contexts.iter().flat_map(|&it| &self.lists[it]).copied();
        let ligatures = self.links.iter().map(|link| link.ligature);
        let ids: Vec<ListId> = sorted(sets.chain(ligatures.filter(|&it| it != EMPTY)));
        ids.into_iter()
            .map(|id| (id.to_string(), self.set(id)))
            .collect()
    }
}

/// A font's whole dependency graph.
#[derive(serde::Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "DependGraph"))]
#[serde(rename_all = "camelCase")]
pub(crate) struct Document<'a> {
    glyph_count: u32,
    #[cfg_attr(test, ts(as = "Vec<Edge>"))]
    edges: Edges<'a>,
    /// The sets that edges name, by id.
    #[cfg_attr(test, ts(as = "BTreeMap<u32, Vec<Item>>"))]
    sets: BTreeMap<String, Option<Vec<Item>>>,
    /// Each group of color glyphs that paint one another, which is invalid.
    color_cycles: &'a [Vec<u32>],
    /// What could not be analysed, and what was done instead.
    warnings: &'a [String],
}

/// Writes the edges one by one: there may be millions.
struct Edges<'a>(&'a Graph);

impl Serialize for Edges<'_> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(self.0.edges())
    }
}

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let document = Document {
            glyph_count: self.glyph_count,
            edges: Edges(self),
            sets: self.named_sets(),
            color_cycles: &self.color_cycles,
            warnings: &self.warnings,
        };
        document.serialize(serializer)
    }
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let origin = self.table.map_or("shaper's", str::trim_end);
        let (_, rule) = self.rule.describe();
        write!(f, "{} -> {}: {origin} {rule}", self.source, self.target)?;
        if let Some(lookup) = self.lookup {
            write!(f, ", lookup {lookup} ({})", self.features.join(" "))?;
        }
        Ok(())
    }
}
