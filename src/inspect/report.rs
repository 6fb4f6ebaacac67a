//! What an inspection finds, as plain data. Its parts refer to each other by index.

use serde::Serialize;

use crate::plan::DesignSpace;

/// An encoding. Its [`Display`](std::fmt::Display) form is the same in words.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Inspection {
    /// What the initial font says of itself.
    pub font: FontSummary,
    /// The size of the initial font's file.
    pub initial_bytes: usize,
    /// How many patch files were read.
    pub patch_count: usize,
    /// Their sizes together.
    pub patch_bytes: u64,
    /// What the edges add.
    pub segments: Vec<Segment>,
    /// The states that table-keyed patches take the font through. The first is the initial font.
    pub nodes: Vec<Node>,
    /// One for each table-keyed entry of each node.
    pub edges: Vec<Edge>,
    /// One for each table-keyed patch at each node that lists it.
    pub jumps: Vec<Jump>,
    /// The glyph-keyed patches, by patch map.
    pub glyph_patch_sets: Vec<GlyphPatchSet>,
    /// The patches that could not be read or applied.
    pub problems: Vec<Problem>,
}

/// A font's name and coverage.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct FontSummary {
    /// The family name, or an empty string.
    pub family: String,
    /// The number of glyphs, loaded or not.
    pub glyph_count: usize,
    /// The code points that cmap maps, as inclusive ranges.
    pub codepoints: Vec<(u32, u32)>,
    /// The layout features that are off unless asked for.
    pub optional_features: Vec<String>,
    /// The axes of variation.
    pub axes: Vec<Axis>,
}

/// An axis of variation, in user coordinates.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Axis {
    /// Its tag, such as `wght`.
    pub tag: String,
    /// The lowest value.
    pub min: f32,
    /// The value where none is given.
    pub default: f32,
    /// The highest value.
    pub max: f32,
}

/// A subset definition that edges add whole. It is inferred from the entries' conditions.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Segment {
    /// A short name that no other segment has, such as `Greek` or `smcp`.
    pub name: String,
    /// Code points, as inclusive ranges.
    pub codepoints: Vec<(u32, u32)>,
    /// Layout feature tags.
    pub features: Vec<String>,
    /// A range for each axis named.
    pub design_space: DesignSpace,
}

/// A state of the font.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Node {
    /// The segments that it has beyond the initial font.
    pub segments: Vec<usize>,
    /// Its tables, uncompressed and before any glyph-keyed patch.
    pub tables: Vec<Table>,
    /// Its patch maps. A node with nothing left to add may have none.
    pub patch_maps: Vec<PatchMap>,
}

/// The size of a table, or of a patch's data for it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "TableSize"))]
#[non_exhaustive]
pub struct Table {
    /// The table's tag.
    pub tag: String,
    /// The size uncompressed.
    pub bytes: usize,
}

/// A patch map of a node.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PatchMap {
    /// `IFT ` or `IFTX`.
    #[cfg_attr(test, ts(type = r#""IFT " | "IFTX""#))]
    pub tag: String,
    /// In hexadecimal.
    pub compatibility_id: String,
    /// The number of entries, with those that serve only as children.
    pub entry_count: usize,
    /// The set of its glyph-keyed patches, if it lists any.
    pub glyph_patch_set: Option<usize>,
}

/// A table-keyed entry: a way from one node to another in one round trip.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Edge {
    /// The node whose patch map has the entry.
    pub from: usize,
    /// The node after the last jump.
    pub to: usize,
    /// The segments that it adds.
    pub segments: Vec<usize>,
    /// When the entry matches, in words.
    pub condition: String,
    /// The jumps in order. There are several where the entry has a prefetch list.
    pub jumps: Vec<usize>,
    /// The entry's other URL strings, which load with the jumps and are not jumps themselves.
    pub prefetches: Vec<String>,
}

/// The application of one table-keyed patch.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Jump {
    /// The node that the patch applies to.
    pub from: usize,
    /// The node that it makes.
    pub to: usize,
    /// The segments that `to` has and `from` lacks.
    pub segments: Vec<usize>,
    /// The patch's URL string.
    pub url: String,
    /// The size of its file.
    pub bytes: usize,
    /// In hexadecimal.
    pub compatibility_id: String,
    /// Whether it invalidates both patch maps, and not only the one that lists it.
    pub full_invalidation: bool,
    /// What it does to each table.
    pub tables: Vec<TableChange>,
}

/// What a table-keyed patch does to one table.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct TableChange {
    /// The table's tag.
    pub tag: String,
    /// `change`, `replace` or `remove`.
    #[cfg_attr(test, ts(type = r#""change" | "replace" | "remove""#))]
    pub action: &'static str,
    /// The size compressed.
    pub bytes: usize,
}

/// The glyph-keyed patches of one patch map. An encoding has a set for each design space.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct GlyphPatchSet {
    /// In hexadecimal.
    pub compatibility_id: String,
    /// In the order of the patch map.
    pub patches: Vec<GlyphPatch>,
}

/// A glyph-keyed patch of an encoding.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct GlyphPatch {
    /// Its URL string.
    pub url: String,
    /// The size of its file.
    pub bytes: usize,
    /// When it loads, in words such as `f AND i`. Long lists are cut short.
    pub condition: String,
    /// The glyph ids that it has data for.
    pub glyphs: Vec<u32>,
}

/// A patch that an encoding lists and that is of no use.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Problem {
    /// The patch's URL string.
    pub url: String,
    /// What is wrong with it.
    pub message: String,
}

/// A patch file on its own. Its [`Display`](std::fmt::Display) form is the same in words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(
    tag = "format",
    rename_all = "camelCase",
    rename_all_fields = "camelCase"
)]
#[non_exhaustive]
pub enum Patch {
    /// A patch of whole tables.
    #[non_exhaustive]
    TableKeyed {
        /// The size of the file.
        bytes: usize,
        /// In hexadecimal.
        compatibility_id: String,
        /// What it does to each table.
        tables: Vec<TableChange>,
    },
    /// A patch of single glyphs.
    #[non_exhaustive]
    GlyphKeyed {
        /// The size of the file.
        bytes: usize,
        /// In hexadecimal.
        compatibility_id: String,
        /// How much data it has for each table.
        tables: Vec<Table>,
        /// The glyph ids that it has data for.
        glyphs: Vec<u32>,
    },
}

/// A colour glyph.
#[cfg(any(feature = "wasm-full", test))]
#[derive(Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
pub(crate) struct Picture {
    pub glyph: u32,
    /// A whole SVG document. It may hold markup from the font, so show it only as an image.
    pub svg: String,
    /// Its left, top, width and height in font units, with y pointing down from the baseline.
    pub frame: [f32; 4],
}
