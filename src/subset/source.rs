//! Makes one subset: chooses its glyphs with the dependency graph, and has the tables cut down to
//! them.

use std::collections::BTreeSet;

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};

use super::measured::Measured;
use super::{Error, Selection, name};
use crate::cut::{self, Cutter};
use crate::depend::Graph;
use crate::font::glyf::HEAD_LOCA_FORMAT;
use crate::font::icon_names::Names;
use crate::font::{HEAD, LOCA, Sfnt};
use crate::outline::Excerpts;
use crate::parallel;
use crate::segment::Icons;

/// Stands between two texts. A name may or may not end there, so they can be drawn apart or as one.
const SEAM: &str = "\u{200B}";

/// A font, and all that its subsets have in common.
pub(super) struct Source<'a> {
    pub font: FontRef<'a>,
    pub graph: Graph,
    /// Every code point that can bring in a glyph.
    pub codepoints: IntSet<u32>,
    /// The names of its icons, and the graph in which those, and not their letters, bring icons.
    pub icons: Option<(Names, Graph)>,
    glyph_count: u32,
    cutter: Cutter<'a>,
    outlines: Excerpts<'a>,
    measured: Measured<'a>,
    name: Option<Vec<u8>>,
}

pub(super) struct Cut {
    pub font: Sfnt,
    /// How many glyphs have their data.
    pub glyph_count: usize,
    pub warnings: Vec<String>,
}

impl<'a> Source<'a> {
    pub fn new(font: FontRef<'a>) -> Result<Self, Error> {
        let (graph, (cutter, measured)) = parallel::join(
            || Graph::build(&font),
            || (Cutter::new(&font), Measured::new(&font)),
        );
        let graph = graph.map_err(Error::font)?;
        let glyph_count = font.maxp().map_err(Error::font)?.num_glyphs();
        Ok(Self {
            outlines: Excerpts::new(&font, glyph_count.into()).map_err(Error::font)?,
            icons: Icons::by_name(&font, &graph),
            name: name::without_notes(&font),
            codepoints: graph.codepoints(),
            glyph_count: glyph_count.into(),
            font,
            graph,
            cutter,
            measured,
        })
    }

    pub fn warnings(&self) -> Vec<String> {
        let whole = "the 'cmap' table cannot be cut down, so a subset has every glyph";
        let whole = (!self.cutter.cuts_characters()).then(|| whole.to_owned());
        self.graph.warnings().iter().cloned().chain(whole).collect()
    }

    pub fn cut(&self, selection: &Selection) -> Result<Cut, Error> {
        let selection = self.resolve(selection);
        let (ids, mut tables, warnings) = match self.cutter.packed(&selection) {
            Some(packed) => (packed.glyphs, packed.tables, Vec::new()),
            None => {
                let cut::Tables { tables, warnings } = self.cutter.tables(&selection);
                (Vec::from_iter(0..self.glyph_count), tables, warnings)
            }
        };
        let outlines = (self.outlines).tables(&ids, &selection.glyphs, &selection.design_space);
        tables.extend(outlines.map_err(Error::font)?);

        tables.extend(self.name.clone().map(|name| (name::NAME, name)));

        let has_loca = tables.contains_key(&LOCA);
        let head = tables.get_mut(&HEAD);
        if let Some(is_long) = head.and_then(|head| head.get_mut(HEAD_LOCA_FORMAT + 1)) {
            *is_long |= u8::from(has_loca);
        }
        let mut font = Sfnt::new(self.font.table_directory().sfnt_version());
        for (tag, table) in tables {
            font.insert(tag, table);
        }
        Ok(Cut {
            font,
            glyph_count: selection.glyphs.len() as usize,
            warnings,
        })
    }

    /// The glyphs, characters and features that a selection takes, with all that is measured.
    fn resolve(&self, selection: &Selection) -> cut::Selection {
        let mut codepoints: IntSet<u32> = selection.chars.iter().map(|&it| it.into()).collect();
        let graph = match &self.icons {
            Some((names, keyed)) if !selection.names.is_empty() => {
                let texts = Vec::from_iter(selection.names.iter().map(String::as_str));
                codepoints.extend(names.keys(&texts.join(SEAM)));
                keyed
            }
            _ => &self.graph,
        };
        let features: BTreeSet<Tag> = selection.features.iter().map(Tag::new).collect();
        let mut resolved = cut::Selection {
            glyphs: IntSet::empty(),
            codepoints,
            features,
            design_space: selection.design_space(),
            omits_unused_tables: true,
        };
        self.measured
            .complete(&mut resolved, graph, selection.is_horizontal);
        // Every character stays mapped, and none may be blank.
        if !self.cutter.cuts_characters() {
            let last = GlyphId::new(self.glyph_count - 1);
            resolved.glyphs.insert_range(GlyphId::NOTDEF..=last);
        }
        resolved
    }
}
