//! Ordinary fonts with only what some text needs, for pages, social cards and PDF files.
//!
//! A subset draws its text exactly as the source does, and maps no character that it cannot draw.
//!
//! ```
//! use iftkit::subset::{Options, subset};
//!
//! # let font = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
//! let mut options = Options::default();
//! options.text = "Hello".into();
//! let woff2: Vec<u8> = subset(font, &options)?.font;
//! # Ok::<(), iftkit::subset::Error>(())
//! ```
//!
//! A [`Subsetter`] reads a font once, and then makes each subset in milliseconds.

mod groups;
mod interactions;
mod measured;
mod name;
mod options;
mod selection;
mod source;

use std::collections::BTreeSet;

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

pub use self::groups::Groups;
#[cfg(any(feature = "cli", feature = "wasm-full"))]
pub(crate) use self::groups::{attaches, is_invisible};
pub use self::options::{Options, Subset};
pub use self::selection::{Format, Selection};
use self::source::Source;
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::{cut, encode, sanitize};

/// Why there is no subset.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The font is damaged, is not a font, or is past a limit.
    #[error("{0}")]
    Font(String),
    /// The font is incremental, and its patches are needed too.
    #[error(
        "it is an incremental font that lacks some of its glyphs; subset the original, or the \
         result of `iftkit extend --all`"
    )]
    Incremental,
    /// An option has a value that cannot be used.
    #[error("{0}")]
    Options(String),
}

impl Error {
    fn font(cause: impl ToString) -> Self {
        Self::Font(cause.to_string())
    }
}

/// Subsets a font given as TTF, OTF, WOFF, WOFF2 or a collection.
pub fn subset(font: &[u8], options: &Options) -> Result<Subset, Error> {
    Subsetter::new(font, options.face)?.subset_text(options)
}

self_cell::self_cell!(
    struct Owned {
        owner: Vec<u8>,
        #[not_covariant]
        dependent: Source,
    }
);

/// A font that is ready to be subset many times over, from any number of threads.
pub struct Subsetter {
    source: Owned,
    warnings: Vec<String>,
}

/// A variation axis, in user coordinates.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Axis {
    /// Such as `wght`.
    pub tag: [u8; 4],
    /// Its lowest value.
    pub min: f32,
    /// The value of text that does not set it.
    pub default: f32,
    /// Its highest value.
    pub max: f32,
}

impl Subsetter {
    /// Reads a font given as TTF, OTF, WOFF or WOFF2. `face` is 0 except in a collection.
    pub fn new(file: &[u8], face: u32) -> Result<Self, Error> {
        let opened = sanitize::open(file, face).map_err(Error::font)?;
        let mut warnings = opened.warnings;
        let source = Owned::try_new(opened.bytes, |bytes| {
            let font = FontRef::new(bytes).map_err(Error::font)?;
            encode::refuse_incomplete(&font).map_err(|_| Error::Incremental)?;
            Source::new(font)
        })?;
        source.with_dependent(|_, source| warnings.extend(source.warnings()));
        Ok(Self { source, warnings })
    }

    /// Reads the full expansion of an incremental font. `fetch` is as for
    /// [`IncrementalFont::extend_with`].
    pub fn from_encoding(
        initial_font: &[u8],
        fetch: impl FnMut(&str) -> Result<Vec<u8>, String>,
    ) -> Result<Self, Error> {
        let mut font = IncrementalFont::new(initial_font).map_err(Error::font)?;
        (font.extend_with(&SubsetDefinition::all(), fetch)).map_err(Error::font)?;
        Self::new(&font.to_bytes(), 0)
    }

    /// What was mended in the font, and what makes its subsets larger than usual.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Whether a shaper can draw a character with the font, by its own glyph or by others.
    pub fn has(&self, character: char) -> bool {
        self.with(|source| source.codepoints.contains(character.into()))
    }

    /// Every character that the font [has](Self::has), in order.
    pub fn chars(&self) -> impl Iterator<Item = char> + use<> {
        let all = self.with(|source| Vec::from_iter(source.codepoints.iter()));
        all.into_iter().filter_map(char::from_u32)
    }

    /// Whether the font is mainly icons with names, which [`Selection::names`] then chooses among.
    pub fn has_icon_names(&self) -> bool {
        self.with(|source| source.icons.is_some())
    }

    /// The font's layout features, the default ones among them.
    pub fn features(&self) -> BTreeSet<[u8; 4]> {
        let tags = self.with(|source| cut::feature_tags(&source.font));
        tags.into_iter().map(Tag::to_be_bytes).collect()
    }

    /// The font's variation axes.
    pub fn axes(&self) -> Vec<Axis> {
        self.with(|source| axes(&source.font))
    }

    /// Writes a font file.
    pub fn subset(&self, selection: &Selection, format: Format) -> Result<Vec<u8>, Error> {
        Ok(format.write(&self.with(|source| source.cut(selection))?.font))
    }

    /// What a stylesheet must give as the `unicode-range` of a subset of some characters: those
    /// that the font has, and those that a shaper looks up for them, such as `é` for `e` and U+0301.
    pub fn unicode_range(&self, chars: &BTreeSet<char>) -> BTreeSet<char> {
        let known = chars.iter().filter(|&&it| self.has(it));
        let known = known.map(|&it| u32::from(it)).collect();
        let all = self.with(|source| source.graph.looked_up(&known));
        all.iter().filter_map(char::from_u32).collect()
    }

    /// Which characters must stay in one file, with some features beside the default ones.
    pub fn groups(&self, features: &BTreeSet<[u8; 4]>) -> Groups<'_> {
        let features = features.iter().map(Tag::new).collect();
        self.with(|source| Groups::new(source, features))
    }

    fn with<'a, T>(&'a self, work: impl for<'b> FnOnce(&'a Source<'b>) -> T) -> T {
        self.source.with_dependent(|_, source| work(source))
    }
}

fn axes(font: &FontRef) -> Vec<Axis> {
    let records = font.fvar().and_then(|it| it.axes()).unwrap_or_default();
    let axes = records.iter().map(|axis| Axis {
        tag: axis.axis_tag().to_be_bytes(),
        min: axis.min_value().to_f32(),
        default: axis.default_value().to_f32(),
        max: axis.max_value().to_f32(),
    });
    axes.collect()
}
