//! The dependency graph: which glyphs a text can need, and why.
//!
//! The font is walked once. Closures and patch conditions are then answered from the graph, which
//! holds the font's own rules and what shapers do on their own, such as composing `e` and U+0301.
//!
//! ```
//! use iftkit::depend::Graph;
//!
//! # let font = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
//! let graph = Graph::new(font, 0)?;
//! for reason in graph.explain("fi", &[])?.glyphs {
//!     for step in reason.chain {
//!         println!("{step}");
//!     }
//! }
//! assert!(graph.closure("", &[])?.glyphs.contains(&0));
//! # Ok::<(), iftkit::depend::Error>(())
//! ```

mod apple;
mod builder;
mod characters;
mod circuit;
mod color;
mod components;
mod condition;
mod cycles;
mod detours;
mod explain;
mod gsub;
mod ligatures;
mod link;
mod lists;
mod report;
mod shaper;
mod steps;

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skrifa::GlyphNames;

use crate::container;
use builder::Builder;
use characters::Characters;
use circuit::{Circuit, Trace};
pub(crate) use condition::{Condition, Unit};
pub use explain::{Explanation, Reason, Step};
pub use link::Rule;
use link::{Features, Link};
use lists::Lists;
#[cfg(test)]
pub(crate) use report::Document;
pub use report::{Closure, Edge, Item};
use shaper::hangul;
pub(crate) use steps::Steps;

/// Why there is no graph or no closure.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The font cannot be read.
    #[error("{0}")]
    Font(String),
    /// The font is more intricate than real fonts are.
    #[error("the font's dependency graph passes the limit of {limit} {what}")]
    #[non_exhaustive]
    Limit {
        /// What was counted.
        what: &'static str,
        /// The most that is allowed.
        limit: usize,
    },
    /// A feature tag is malformed.
    #[error("{0:?} is not a feature tag: use one to four ASCII characters, such as \"smcp\"")]
    Feature(String),
}

/// Every way in which a code point or a glyph of one font can bring in another.
///
/// It serialises as `glyphCount`, `edges` (each an [`Edge`]), the `sets` that they refer to,
/// `colorCycles` and `warnings`.
pub struct Graph {
    glyph_count: u32,
    nominal_glyphs: BTreeMap<u32, u32>,
    /// Sorted, and free of duplicates.
    links: Vec<Link>,
    lists: Lists,
    features: Vec<Features>,
    circuit: Circuit,
    /// The circuit without the edges that compose Hangul syllables, if the font has any.
    composed_circuit: Option<Circuit>,
    color_cycles: Vec<Vec<u32>>,
    names: BTreeMap<u32, String>,
    warnings: Vec<String>,
}

/// A closure, as the encoder uses it.
pub(crate) struct Reached {
    pub glyphs: IntSet<GlyphId>,
}

impl Graph {
    /// Builds the graph of an OpenType, WOFF or WOFF2 font. `face` is 0 except in a collection.
    pub fn new(font: &[u8], face: u32) -> Result<Self, Error> {
        let sfnt = container::decode(font, face).map_err(unreadable)?;
        let font = FontRef::new(&sfnt).map_err(unreadable)?;
        let mut graph = Self::build(&font)?;
        graph.names = GlyphNames::new(&font)
            .iter()
            .filter(|(_, name)| !name.is_synthesized())
            .map(|(glyph, name)| (glyph.to_u32(), name.as_str().to_owned()))
            .collect();
        Ok(graph)
    }

    pub(crate) fn build(font: &FontRef) -> Result<Self, Error> {
        let glyph_count = match font.maxp() {
            Ok(maxp) => u32::from(maxp.num_glyphs()),
            Err(error) => return Err(unreadable(format!("cannot read maxp: {error}"))),
        };
        if glyph_count == 0 {
            return Err(unreadable("the font has no glyphs"));
        }
        let mut builder = Builder::new(glyph_count);
        let characters = Characters::read(font, &mut builder)?;
        shaper::add_links(font, &characters, &mut builder)?;
        components::add_links(font, &mut builder)?;
        apple::add_links(font, &mut builder)?;
        let color_cycles = color::add_links(font, &mut builder)?;
        gsub::add_links(font, &mut builder)?;
        builder.merge_duplicates();

        let circuit = Circuit::new(&builder);
        let composed_circuit = builder.links.iter().any(hangul::is_composition).then(|| {
            let all = builder.links.clone();
            builder.links.retain(|link| !hangul::is_composition(link));
            let circuit = Circuit::new(&builder);
            builder.links = all;
            circuit
        });
        Ok(Self {
            glyph_count,
            nominal_glyphs: characters.glyphs,
            circuit,
            composed_circuit,
            links: builder.links,
            lists: builder.lists,
            features: builder.features,
            color_cycles,
            names: BTreeMap::new(),
            warnings: builder.warnings,
        })
    }

    /// What could not be analysed, and what was done instead.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The glyph of each code point, as shapers see cmap: symbol and legacy encodings are resolved.
    pub(crate) fn nominal_glyphs(&self) -> &BTreeMap<u32, u32> {
        &self.nominal_glyphs
    }

    /// Every code point that can bring in a glyph, whether or not cmap lists it.
    pub(crate) fn codepoints(&self) -> IntSet<u32> {
        self.circuit.codepoints().collect()
    }

    /// The GSUB features that reach an edge, default ones included.
    pub(crate) fn features(&self) -> BTreeSet<Tag> {
        let used: BTreeSet<u32> = self.links.iter().map(|link| link.features).collect();
        used.into_iter()
            .flat_map(|id| &self.features[id as usize].tags)
            .copied()
            .collect()
    }

    /// The glyphs that texts of these code points can need. Default and required features are on.
    pub(crate) fn closure_of(&self, codepoints: &IntSet<u32>, features: &BTreeSet<Tag>) -> Reached {
        let trace = self.circuit.run(codepoints.iter(), features);
        Reached {
            glyphs: trace.glyphs().map(GlyphId::new).collect(),
        }
    }

    /// When each glyph is needed, by glyph id, given that `initial` is always there.
    pub(crate) fn conditions(&self, initial: &Unit, units: &[Unit]) -> Vec<Condition> {
        condition::derive(&self.circuit, initial, units)
    }

    /// Like [`conditions`](Self::conditions), for texts that have each Hangul syllable which their
    /// jamo could make.
    pub(crate) fn conditions_of_composed_text(
        &self,
        initial: &Unit,
        units: &[Unit],
    ) -> Vec<Condition> {
        let circuit = self.composed_circuit.as_ref().unwrap_or(&self.circuit);
        condition::derive(circuit, initial, units)
    }

    fn trace(&self, text: &str, features: &BTreeSet<Tag>) -> Trace<'_> {
        self.circuit.run(text.chars().map(u32::from), features)
    }
}

fn unreadable(cause: impl ToString) -> Error {
    Error::Font(cause.to_string())
}

fn parse_features(tags: &[String]) -> Result<BTreeSet<Tag>, Error> {
    tags.iter()
        .map(|tag| Tag::new_checked(tag.as_bytes()).map_err(|_| Error::Feature(tag.clone())))
        .collect()
}
