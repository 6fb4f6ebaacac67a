//! The client: extends an incremental font with the patches that some content needs.
//!
//! It does no I/O. [`IncrementalFont::step`] names the URLs that it needs and is handed their
//! bytes, which suits an event loop. [`IncrementalFont::extend_with`] drives it with a blocking
//! function.
//!
//! ```
//! use iftkit::client::{IncrementalFont, SubsetDefinition};
//!
//! # let initial_font = font_test_data::SIMPLE_GLYF;
//! # let folder = std::path::Path::new("fonts");
//! let mut font = IncrementalFont::new(initial_font)?;
//! let mut target = SubsetDefinition::new();
//! target.add_text("日本語");
//! font.extend_with(&target, |url| {
//!     std::fs::read(folder.join(url)).map_err(|error| error.to_string())
//! })?;
//! let opentype: Vec<u8> = font.to_bytes();
//! # Ok::<(), iftkit::client::Error>(())
//! ```

mod error;
mod extension;
#[cfg(feature = "wasm")]
mod features;
mod font_subset;
mod glyph_tables;
mod loads;
#[cfg(feature = "wasm")]
mod page;
mod selection;
mod subset_definition;
#[cfg_attr(all(feature = "wasm", not(feature = "encoder")), path = "no_texts.rs")]
mod texts;

pub use error::Error;
pub use extension::{Extension, Step};
#[cfg(feature = "wasm")]
#[doc(hidden)]
pub use page::set_brotli_dictionary;
pub use subset_definition::SubsetDefinition;

use crate::container;
use crate::font::cmap;
use font_subset::FontSubset;

/// An incremental font, as far as it has been extended.
#[derive(Clone, Debug)]
pub struct IncrementalFont {
    subset: FontSubset,
    /// The number of times that the subset has changed.
    revision: u32,
    /// The error after which the specification forbids extending the font.
    stopped: Option<Error>,
}

/// A patch that [`IncrementalFont::extend_with`] loaded.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct LoadedPatch {
    /// Its URL, as the patch map gives it.
    pub url: String,
    /// The size of the file.
    pub bytes: usize,
}

impl IncrementalFont {
    /// Opens an initial font, or one extended earlier, from an OpenType, WOFF or WOFF2 file.
    ///
    /// A font without a patch map opens too, and never needs a patch.
    pub fn new(file: &[u8]) -> Result<Self, Error> {
        let sfnt = container::open(file, 0).map_err(Error::in_font)?;
        let subset = FontSubset::new(sfnt).map_err(Error::in_patch_map)?;
        Ok(Self {
            subset,
            revision: 0,
            stopped: None,
        })
    }

    /// Whether the font has a patch map.
    pub fn is_incremental(&self) -> bool {
        !self.subset.maps.is_empty()
    }

    /// Whether extending the font for a target would load anything.
    pub fn needs_patches(&self, target: &SubsetDefinition) -> bool {
        let by_name = texts::by_name(&self.subset.sfnt, target);
        let target = by_name.as_ref().unwrap_or(target);
        self.subset
            .maps
            .iter()
            .any(|map| map.matching(target).next().is_some())
    }

    /// Whether the font can render a target now: it maps every code point, and needs no patch.
    pub fn covers(&self, target: &SubsetDefinition) -> bool {
        let mapped = || cmap::codepoints(&self.subset.sfnt, &|_| true).unwrap_or_default();
        !self.needs_patches(target)
            && mapped().intersection(&target.codepoints) == target.codepoints
    }

    /// The code points that the font maps now.
    #[cfg(any(feature = "cli", feature = "wasm-full"))]
    pub(crate) fn codepoints(&self) -> crate::font::RangeSet {
        cmap::codepoints(&self.subset.sfnt, &|_| true).unwrap_or_default()
    }

    /// Does the next few milliseconds of an extension. Call it until it returns [`Step::Done`].
    pub fn step(&mut self, extension: &mut Extension) -> Result<Step, Error> {
        if let Some(error) = &self.stopped {
            let blocked = self.needs_patches(extension.target());
            return if blocked {
                Err(error.clone())
            } else {
                Ok(Step::Done)
            };
        }
        let step = extension.advance(&mut self.subset, &mut self.revision);
        self.stopped = step
            .as_ref()
            .err()
            .filter(|error| error.is_final())
            .cloned();
        step
    }

    /// Extends the font for a target, and returns the patches loaded in each round trip.
    ///
    /// `fetch` gives the bytes at a URL, or the reason why it cannot. The URL comes from the font
    /// and may be absolute or have `..` in it, so check it if the font is not your own.
    pub fn extend_with(
        &mut self,
        target: &SubsetDefinition,
        mut fetch: impl FnMut(&str) -> Result<Vec<u8>, String>,
    ) -> Result<Vec<Vec<LoadedPatch>>, Error> {
        self.extend_in_rounds(target, |urls| urls.iter().map(|url| fetch(url)).collect())
    }

    /// The same with a function that is given all the URLs of a round trip at once.
    pub(crate) fn extend_in_rounds(
        &mut self,
        target: &SubsetDefinition,
        mut fetch: impl FnMut(&[String]) -> Vec<Result<Vec<u8>, String>>,
    ) -> Result<Vec<Vec<LoadedPatch>>, Error> {
        let mut extension = Extension::new(target);
        let mut round_trips = Vec::new();
        loop {
            let urls = match self.step(&mut extension)? {
                Step::Load(urls) => urls,
                Step::Working => continue,
                Step::Done => return Ok(round_trips),
            };
            let mut loaded = Vec::new();
            for (outcome, url) in fetch(&urls).into_iter().zip(urls) {
                match outcome {
                    Ok(patch) => {
                        let bytes = patch.len();
                        extension.supply(&url, patch);
                        loaded.push(LoadedPatch { url, bytes });
                    }
                    Err(reason) => extension.fail(&url, &reason),
                }
            }
            round_trips.push(loaded);
        }
    }

    /// The font as an OpenType file. It holds all of the state, so it can be opened again later.
    pub fn to_bytes(&self) -> Vec<u8> {
        self.subset.sfnt.to_bytes_with(&self.subset.replacements())
    }
}
