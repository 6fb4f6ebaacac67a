//! The tables other than outlines, cut down to what one *node* needs. A node is a state that
//! table-keyed patches can put the font in.
//!
//! Among nodes, glyph ids and the glyph count never change. A table that cannot be cut down is
//! carried whole. A font that is never patched can also be [`packed`], with new glyph ids.

mod bitmap;
mod cmap;
mod color;
mod layout;
mod library;
mod metrics;
mod packed;
mod store;
mod svg;
#[cfg(test)]
mod tests;
mod unused;

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};

use crate::font::icon_names::ICON_NAMES;
use crate::font::{CMAP, DesignSpace};
use crate::format::{self, IFT, IFTX};
use crate::outline::{self, Axes, Extent};
pub(crate) use cmap::rewrite as rewrite_cmap;
pub(crate) use layout::{feature_tags, lookups_of_features};
pub(crate) use packed::kern_pairs;
#[cfg(feature = "wasm-full")]
pub(crate) use svg::glyph_document;
pub(crate) use unused::is_unused;

const POST: Tag = Tag::new(b"post");
/// The tables that are left out, and why.
const DROPPED: [(Tag, &str); 4] = [
    (
        Tag::new(b"DSIG"),
        "its signature cannot hold for a font that changes",
    ),
    (IFT, "it maps the patches of an earlier encoding"),
    (IFTX, "it maps the patches of an earlier encoding"),
    (ICON_NAMES, "it describes an earlier encoding"),
];
/// Tables that hold nothing for single glyphs, so that no subset could make them smaller.
const FONT_WIDE: [&[u8; 4]; 17] = [
    b"OS/2", b"STAT", b"VDMX", b"avar", b"cvar", b"cvt ", b"feat", b"fpgm", b"fvar", b"gasp",
    b"head", b"hhea", b"maxp", b"meta", b"name", b"prep", b"vhea",
];
/// The size from which a table that is carried whole earns a warning.
const NOTABLE_SIZE: usize = 1024;
/// The Brotli quality that ranks the ways to write a table.
const ESTIMATE_QUALITY: u32 = 5;

/// The outcome of cutting tables down. An error says why they are carried whole instead.
type Attempt<T> = Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// What a node must render.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    /// Every glyph that the code points and features can reach.
    pub glyphs: IntSet<GlyphId>,
    pub codepoints: IntSet<u32>,
    /// Features of GSUB and GPOS. The default and required ones are always kept.
    pub features: BTreeSet<Tag>,
    pub design_space: DesignSpace,
    /// Whether to leave out the tables that no browser uses.
    pub omits_unused_tables: bool,
}

/// The tables of a node.
#[derive(Default)]
pub(crate) struct Tables {
    pub tables: BTreeMap<Tag, Vec<u8>>,
    /// The tables that had to be carried whole for this selection, and why.
    pub warnings: Vec<String>,
}

/// A selection, in terms of one font.
struct Request<'a> {
    /// Glyphs of the font, .notdef among them.
    glyphs: IntSet<GlyphId>,
    glyph_count: u32,
    codepoints: &'a IntSet<u32>,
    features: &'a BTreeSet<Tag>,
    /// `None` for the whole design space.
    extent: Option<Extent>,
    /// Where glyphs get new ids: the id in the source of each new glyph, in ascending order.
    packed: Option<Vec<u32>>,
}

impl Request<'_> {
    fn has_every_glyph(&self) -> bool {
        self.glyphs.len() >= u64::from(self.glyph_count)
    }

    fn has(&self, glyph: usize) -> bool {
        self.glyphs.contains(GlyphId::new(glyph as u32))
    }

    /// The id in the source of each glyph that the tables have a place for.
    fn places(&self) -> Vec<u32> {
        let all = || (0..self.glyph_count).collect();
        self.packed.clone().unwrap_or_else(all)
    }

    /// The id that the tables give one of the request's glyphs.
    fn new_id(&self, glyph: u16) -> u16 {
        let place = |old: &Vec<u32>| old.partition_point(|&it| it < glyph.into()) as u16;
        self.packed.as_ref().map_or(glyph, place)
    }

    /// The glyphs to ask a part's library for, which numbers just those that it is given.
    fn with_companions(&self, part: &dyn Part) -> IntSet<GlyphId> {
        if let Some(packed) = &self.packed {
            return packed.iter().copied().map(GlyphId::new).collect();
        }
        let mut glyphs = self.glyphs.clone();
        part.add_companions(&mut glyphs);
        glyphs
    }
}

/// Tables that are cut down together.
trait Part: Send + Sync {
    /// The tables that a request needs. One that is left out is not needed.
    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>>;

    /// Adds the glyphs that no text draws, but that the tables must list beside these.
    fn add_companions(&self, _glyphs: &mut IntSet<GlyphId>) {}
}

/// Subsets one font many times over.
pub(crate) struct Cutter<'a> {
    font: FontRef<'a>,
    axes: Axes,
    /// Each part, with the tables of the font that it stands for.
    parts: Vec<(Vec<Tag>, Box<dyn Part + 'a>)>,
    /// The tables that every node has.
    constant: BTreeMap<Tag, Vec<u8>>,
    warnings: Vec<String>,
}

impl<'a> Cutter<'a> {
    pub fn new(font: &FontRef<'a>) -> Self {
        let tags = font
            .table_directory()
            .table_records()
            .iter()
            .map(|record| record.tag());
        let tags = tags.filter(|tag| !outline::TABLES.contains(tag));
        let constant = tags
            .filter_map(|tag| Some((tag, table(font, tag).ok()?.to_vec())))
            .collect();
        let mut this = Self {
            font: font.clone(),
            axes: Axes::new(font),
            parts: Vec::new(),
            constant,
            warnings: Vec::new(),
        };
        for (tag, reason) in DROPPED {
            if this.constant.remove(&tag).is_some() {
                this.warnings
                    .push(format!("the '{tag}' table is dropped: {reason}"));
            }
        }
        this.drop_glyph_names();

        let mut reasons = BTreeMap::new();
        let mut add = |tags: &[Tag], part: &dyn Fn() -> Attempt<Box<dyn Part + 'a>>| {
            let tags: Vec<Tag> = tags
                .iter()
                .copied()
                .filter(|tag| this.constant.contains_key(tag))
                .collect();
            if tags.is_empty() {
                return;
            }
            match guarded(part) {
                Ok(part) => {
                    this.constant.retain(|tag, _| !tags.contains(tag));
                    this.parts.push((tags, part));
                }
                Err(error) => reasons.extend(tags.into_iter().map(|tag| (tag, error.to_string()))),
            }
        };
        add(&[CMAP], &|| boxed(cmap::Cmap::new(font)));
        let layout_tags = layout::subsettable(font);
        add(&layout_tags, &|| {
            boxed(layout::Layout::new(font, &layout_tags))
        });
        add(&color::TABLES, &|| boxed(color::Color::new(font)));
        add(&bitmap::STRIKE_TABLES, &|| {
            boxed(bitmap::Strikes::new(font))
        });
        add(&[crate::font::svg::SVG], &|| boxed(svg::Svg::new(font)));
        let simple = metrics::TABLES
            .into_iter()
            .chain(store::TABLES)
            .chain([bitmap::SBIX]);
        for (tag, subset) in simple {
            add(&[tag], &|| {
                boxed(Ok(Single {
                    font: font.clone(),
                    tag,
                    subset,
                }))
            });
        }

        for (&tag, data) in &this.constant {
            let is_font_wide = FONT_WIDE.contains(&&tag.to_be_bytes());
            if data.len() >= NOTABLE_SIZE && !is_font_wide && !is_unused(font, tag) {
                let reason = reasons
                    .get(&tag)
                    .map_or("it cannot be subset", String::as_str);
                this.warnings.push(carried_whole(tag, data, reason));
            }
        }
        this
    }

    /// Gives every node a table that the font does not have.
    pub fn add_table(&mut self, tag: Tag, data: Vec<u8>) {
        self.constant.insert(tag, data);
    }

    /// What is dropped from every node, and what every node carries whole.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The tables that no browser uses, if they are large enough to keep out of visits.
    pub fn unused_tables(&self) -> Vec<(Tag, &[u8])> {
        let all = self.constant.iter().map(|(&tag, data)| (tag, &data[..]));
        let unused: Vec<_> = all.filter(|&(tag, _)| is_unused(&self.font, tag)).collect();
        match unused.iter().map(|(_, data)| data.len()).sum::<usize>() {
            ..NOTABLE_SIZE => Vec::new(),
            _ => unused,
        }
    }

    /// What becomes of those tables, given whether visits go without them.
    pub fn unused_table_warnings(&self, are_omitted: bool) -> Vec<String> {
        let notable = self.unused_tables().into_iter();
        let notable = notable.filter(|(_, data)| data.len() >= NOTABLE_SIZE);
        let warning = |(tag, data): (Tag, &[u8])| match are_omitted {
            true => format!(
                "the '{tag}' table ({} bytes) loads only with full expansion: browsers do not use it",
                data.len()
            ),
            false => carried_whole(tag, data, "it cannot be subset"),
        };
        notable.map(warning).collect()
    }

    /// The features that GSUB and GPOS list.
    pub fn features(&self) -> BTreeSet<Tag> {
        layout::feature_tags(&self.font)
    }

    fn request<'b>(&self, selection: &'b Selection) -> Request<'b> {
        let glyph_count = self.font.maxp().map_or(0, |maxp| maxp.num_glyphs().into());
        let mut glyphs = IntSet::empty();
        glyphs.insert_range(GlyphId::NOTDEF..=GlyphId::new(u32::saturating_sub(glyph_count, 1)));
        glyphs.intersect(&selection.glyphs);
        glyphs.insert(GlyphId::NOTDEF);
        Request {
            glyphs,
            glyph_count,
            codepoints: &selection.codepoints,
            features: &selection.features,
            extent: self.axes.extent(&selection.design_space),
            packed: None,
        }
    }

    /// The tables that a selection has as they are.
    fn constant_tables(&self, selection: &Selection) -> BTreeMap<Tag, Vec<u8>> {
        let is_kept = |tag| !(selection.omits_unused_tables && is_unused(&self.font, tag));
        let constant = self.constant.iter().filter(|&(&tag, _)| is_kept(tag));
        constant.map(|(&tag, data)| (tag, data.clone())).collect()
    }

    pub fn tables(&self, selection: &Selection) -> Tables {
        let request = self.request(selection);
        let mut out = Tables {
            tables: self.constant_tables(selection),
            warnings: Vec::new(),
        };
        for (tags, part) in &self.parts {
            match guarded(&|| part.subset(&request)) {
                Ok(tables) => out.tables.extend(tables),
                Err(error) => {
                    for (tag, data) in whole(&self.font, tags) {
                        out.warnings
                            .push(carried_whole(tag, &data, &error.to_string()));
                        out.tables.insert(tag, data);
                    }
                }
            }
        }
        out
    }

    /// Turns post into its version 3, which is the header alone.
    fn drop_glyph_names(&mut self) {
        const HEADER_SIZE: usize = 32;
        const VERSION_3: [u8; 4] = [0, 3, 0, 0];
        if let Some(post) = self
            .constant
            .get_mut(&POST)
            .filter(|post| post.len() > HEADER_SIZE)
        {
            post.truncate(HEADER_SIZE);
            post[..VERSION_3.len()].copy_from_slice(&VERSION_3);
            self.warnings.push(format!(
                "the glyph names in '{POST}' are dropped: browsers do not use them"
            ));
        }
    }
}

/// Cuts down one table, given the font and the table's bytes.
type SubsetTable = fn(&FontRef, &[u8], &Request) -> Attempt<Vec<u8>>;

/// A table that needs no preparation and affects no other.
struct Single<'a> {
    font: FontRef<'a>,
    tag: Tag,
    subset: SubsetTable,
}

impl Part for Single<'_> {
    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>> {
        let data = table(&self.font, self.tag)?;
        if request.has_every_glyph() && request.extent.is_none() && request.packed.is_none() {
            return Ok(vec![(self.tag, data.to_vec())]);
        }
        Ok(vec![(self.tag, (self.subset)(&self.font, data, request)?)])
    }
}

fn boxed<'a>(part: Attempt<impl Part + 'a>) -> Attempt<Box<dyn Part + 'a>> {
    Ok(Box::new(part?))
}

/// Turns a panic into an error, since the subsetting libraries trust their input.
fn guarded<T>(work: &dyn Fn() -> Attempt<T>) -> Attempt<T> {
    #[cfg(feature = "wasm-full")]
    let outcome = crate::runtime::catch_panic(work);
    #[cfg(not(feature = "wasm-full"))]
    let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work)).ok();
    outcome.unwrap_or_else(|| Err("the subsetter failed on it".into()))
}

fn carried_whole(tag: Tag, data: &[u8], reason: &str) -> String {
    format!(
        "the '{tag}' table ({} bytes) is carried whole, which limits the savings: {reason}",
        data.len()
    )
}

fn table<'a>(font: &FontRef<'a>, tag: Tag) -> Attempt<&'a [u8]> {
    Ok(font
        .table_data(tag)
        .ok_or_else(|| format!("the font has no '{tag}' table"))?
        .as_bytes())
}

/// Copies of those of the tables named that the font has.
fn whole(font: &FontRef, tags: &[Tag]) -> Vec<(Tag, Vec<u8>)> {
    tags.iter()
        .filter_map(|&tag| Some((tag, table(font, tag).ok()?.to_vec())))
        .collect()
}

/// The one of several equivalent tables that compresses best.
fn smallest(candidates: impl IntoIterator<Item = Vec<u8>>) -> Option<Vec<u8>> {
    candidates
        .into_iter()
        .min_by_key(|table| format::compress(table, &[], ESTIMATE_QUALITY).len())
}

/// Overwrites a 16-bit field.
fn set_u16(table: &mut [u8], position: usize, value: usize) -> Attempt<()> {
    let field = table
        .get_mut(position..)
        .and_then(<[u8]>::first_chunk_mut)
        .ok_or("it is cut off")?;
    *field = u16::try_from(value)
        .map_err(|_| "an offset overflows")?
        .to_be_bytes();
    Ok(())
}
