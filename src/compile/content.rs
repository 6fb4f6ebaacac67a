//! Builds the tables of each *node*, or state that table-keyed patches can put the font in, apart
//! from its patch maps. Equal tables are held once.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use sha2::{Digest as _, Sha256};

use super::definition::Definition;
use super::names::Digest;
use super::nodes::Node;
use super::scope::Scope;
use super::{Error, Result};
use crate::cut::{Cutter, Selection};
use crate::depend::Graph;
use crate::font::hangul::{LEADING, SYLLABLES, TRAILING, VOWELS};
use crate::font::{HEAD, LOCA};
use crate::format::PatchMap;
use crate::outline::{OutlineTables, Outlines};
use crate::parallel;
use crate::plan::DesignSpace;
use crate::woff2;

/// Each holds its own copy of the font's variation data, and in mixed mode of every glyph patch.
const MAX_DESIGN_SPACES: usize = 256;

#[derive(Clone)]
pub(super) struct Table {
    pub digest: Digest,
    pub data: Arc<[u8]>,
}

impl Table {
    pub fn new(data: Vec<u8>) -> Self {
        Self {
            digest: Sha256::digest(&data).into(),
            data: data.into(),
        }
    }
}

pub(super) struct NodeFont {
    /// In mixed mode, without the outline tables.
    pub tables: BTreeMap<Tag, Table>,
    /// An `IFT ` table with only what describes the node's outline tables filled in.
    pub blank_map: PatchMap,
    /// The index of its outlines in [`Content::outlines`].
    pub outlines: usize,
}

pub(super) struct Content {
    pub fonts: Vec<NodeFont>,
    /// The glyph data of each design space, once where two have the same. The first is the
    /// initial font's.
    pub outlines: Vec<Outlines>,
    /// The initial font's outline tables in mixed mode, which no table-keyed patch touches.
    pub initial_outline_tables: BTreeMap<Tag, Vec<u8>>,
    /// Whether the initial font may have WOFF2's glyf transform.
    pub may_transform: bool,
    /// Stands for all of the above.
    pub hasher: Sha256,
    pub warnings: Vec<String>,
}

impl Content {
    pub fn new(
        scope: &Scope,
        graph: &Graph,
        cutter: &Cutter,
        whole: &Outlines,
        nodes: &[Node],
    ) -> Result<Self> {
        let (spaces, space_of_node) = design_spaces(scope, nodes)?;
        let mut hasher = Sha256::new();
        let (mut outlines, mut outlines_of_space) = (Vec::new(), Vec::new());
        let mut known = HashMap::new();
        let restrict = |space: &DesignSpace| {
            let restricted = whole.restrict(space);
            (digest_of(&restricted, scope.glyph_count), restricted)
        };
        for (digest, restricted) in parallel::map(&spaces, restrict) {
            hasher.update(digest);
            outlines_of_space.push(*known.entry(digest).or_insert_with(|| {
                outlines.push(restricted);
                outlines.len() - 1
            }));
        }

        // Decoders differ on the bytes of a transformed glyf, so no diff may rest on one.
        let may_transform = scope.is_mixed || nodes.len() == 1;
        let cut = |outlines: &Outlines, glyphs: &IntSet<GlyphId>| -> Result<_> {
            let mut tables = outlines.tables(glyphs)?;
            if may_transform {
                tables.lengthen_loca();
            }
            Ok(tables)
        };
        let shared = scope
            .is_mixed
            .then(|| cut(&outlines[0], &scope.initial_outlines))
            .transpose()?;
        let store = Store::default();
        let built = parallel::map(
            &Vec::from_iter(nodes.iter().zip(space_of_node)),
            |&(node, space)| -> Result<_> {
                let index = outlines_of_space[space];
                let selection = selection(scope, graph, &node.definition);
                let mut subset = cutter.tables(&selection);
                let blank_map = match &shared {
                    Some(shared) => describe(shared, &mut subset.tables),
                    None => {
                        let own = cut(&outlines[index], &selection.glyphs)?;
                        let blank_map = describe(&own, &mut subset.tables);
                        subset.tables.extend(own.tables);
                        blank_map
                    }
                };
                let tables = subset
                    .tables
                    .into_iter()
                    .map(|(tag, data)| (tag, store.share(data)))
                    .collect();
                Ok((
                    NodeFont {
                        tables,
                        blank_map,
                        outlines: index,
                    },
                    subset.warnings,
                ))
            },
        );

        let (mut fonts, mut warnings) = (Vec::new(), BTreeSet::new());
        for result in built {
            let (font, node_warnings) = result?;
            for (tag, table) in &font.tables {
                hasher.update(tag.to_be_bytes());
                hasher.update(table.digest);
            }
            fonts.push(font);
            warnings.extend(node_warnings);
        }
        let initial_outline_tables = shared.map(|shared| shared.tables).unwrap_or_default();
        initial_outline_tables
            .values()
            .for_each(|data| hasher.update(data));
        let warnings = Vec::from_iter(warnings);
        Ok(Self {
            fonts,
            outlines,
            initial_outline_tables,
            may_transform,
            hasher,
            warnings,
        })
    }
}

/// The tables seen so far.
#[derive(Default)]
struct Store(Mutex<HashMap<Digest, Table>>);

impl Store {
    fn share(&self, data: Vec<u8>) -> Table {
        let table = Table::new(data);
        let mut tables = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        tables.entry(table.digest).or_insert(table).clone()
    }
}

/// The distinct design spaces, and the index of each node's.
fn design_spaces(scope: &Scope, nodes: &[Node]) -> Result<(Vec<DesignSpace>, Vec<usize>)> {
    let mut spaces = Vec::new();
    let index_of = |node: &Node| {
        let space = scope.limited_axes(&node.definition.design_space);
        spaces
            .iter()
            .position(|known| *known == space)
            .unwrap_or_else(|| {
                spaces.push(space);
                spaces.len() - 1
            })
    };
    let indices = nodes.iter().map(index_of).collect();
    if spaces.len() > MAX_DESIGN_SPACES {
        return Err(Error::graph_too_large(format!(
            "its {} nodes have {} design spaces, and the limit is {MAX_DESIGN_SPACES}; \
             set max_depth: 2, or merge design space segments",
            nodes.len(),
            spaces.len()
        )));
    }
    Ok((spaces, indices))
}

fn digest_of(outlines: &Outlines, glyph_count: u32) -> Digest {
    let mut hasher = Sha256::new();
    for tag in outlines.tags() {
        for glyph in (0..glyph_count).map(|id| outlines.glyph(tag, GlyphId::new(id))) {
            hasher.update((glyph.len() as u32).to_be_bytes());
            hasher.update(glyph);
        }
    }
    hasher.finalize().into()
}

/// What the tables of a node hold. Where that is all that text can reach, they also get what it
/// cannot, so that full expansion gives the source font.
fn selection(scope: &Scope, graph: &Graph, definition: &Definition) -> Selection {
    let design_space = scope.limited_axes(&definition.design_space);
    if scope.has_all_text && definition.covers_text_of(&scope.expanded) {
        let mut codepoints = IntSet::empty();
        codepoints.insert_range(0..=char::MAX.into());
        let glyphs = (0..scope.glyph_count).map(GlyphId::new).collect();
        return Selection {
            glyphs,
            codepoints,
            features: scope.features.clone(),
            design_space,
            omits_unused_tables: false,
        };
    }
    let mut glyphs = graph
        .closure_of(&definition.codepoints, &definition.features)
        .glyphs;
    glyphs.union(&scope.kept_glyphs);
    // Our clients ask for a syllable in place of its jamo. A browser composes those before it draws
    // them, but Firefox picks the font only if it maps them.
    if definition.codepoints.intersects_range(SYLLABLES) {
        let jamo = LEADING.chain(VOWELS).chain(TRAILING);
        let mapped = jamo.filter_map(|it| graph.nominal_glyphs().get(&it));
        glyphs.extend(mapped.map(|&glyph| GlyphId::new(glyph)));
    }
    Selection {
        glyphs,
        codepoints: definition.codepoints.clone(),
        features: definition.features.clone(),
        design_space,
        omits_unused_tables: scope.omits_unused_tables(definition),
    }
}

/// Makes `head` agree with the outline tables, and starts an `IFT ` table that does.
fn describe(outlines: &OutlineTables, others: &mut BTreeMap<Tag, Vec<u8>>) -> PatchMap {
    if let Some(head) = others.get_mut(&HEAD) {
        let has_loca = outlines.tables.contains_key(&LOCA);
        woff2::prepare_head(head, has_loca.then_some(outlines.long_loca));
    }
    PatchMap {
        cff_charstrings_offset: outlines.cff_charstrings_offset,
        cff2_charstrings_offset: outlines.cff2_charstrings_offset,
        ..PatchMap::default()
    }
}
