//! The client, as the page loader calls it.

use wasm_bindgen::prelude::*;

use crate::client::{self, Error, IncrementalFont, SubsetDefinition};
use crate::font::{RangeSet, joined};

#[wasm_bindgen]
extern "C" {
    /// JavaScript's array of bytes.
    #[wasm_bindgen(typescript_type = "Uint8Array")]
    pub type Uint8Array;

    #[wasm_bindgen(constructor)]
    fn new(length: usize) -> Uint8Array;

    #[wasm_bindgen(method)]
    fn set(this: &Uint8Array, bytes: &[u8], offset: usize);
}

/// What a call throws: the error's variant in camelCase, the URL of the patch at fault, and the
/// message, with a line break after each of the first two.
fn failure(error: Error) -> String {
    let kind = match error {
        Error::Font { .. } => "font",
        Error::PatchMap { .. } => "patchMap",
        Error::SubsetDefinition { .. } => "target",
        Error::Load { .. } => "load",
        Error::DamagedPatch { .. } => "damagedPatch",
        Error::TooLarge { .. } => "tooLarge",
        Error::StrayBytes { .. } => "strayBytes",
        Error::Incompatible { .. } => "incompatible",
        Error::Limit { .. } => "limit",
        Error::NeedsBrotliDictionary => "dictionary",
    };
    let url = error.url().unwrap_or_default();
    joined(&[kind, "\n", url, "\n", &error.message()])
}

/// Answers a failure of the kind "dictionary". Returns false if the data is not the dictionary.
#[wasm_bindgen(js_name = setBrotliDictionary)]
pub fn set_brotli_dictionary(words: Vec<u8>) -> bool {
    client::set_brotli_dictionary(words)
}

/// One run of the extension algorithm.
#[wasm_bindgen]
pub struct Extension {
    inner: client::Extension,
    /// What the last step asked for.
    urls: Vec<String>,
}

#[wasm_bindgen]
impl Extension {
    /// Starts an extension for a copy of a font's target.
    #[wasm_bindgen(constructor)]
    pub fn new(font: &Font) -> Self {
        Self {
            inner: client::Extension::new(&font.target),
            urls: Default::default(),
        }
    }

    /// One of the URLs that the last step asked for.
    pub fn url(&self, index: usize) -> Option<String> {
        self.urls.get(index).cloned()
    }

    /// Hands over the patch at one of those, or with none, reports that it could not be loaded.
    pub fn supply(&mut self, index: usize, patch: Option<Vec<u8>>) {
        match patch {
            Some(patch) => self.inner.supply(&self.urls[index], patch),
            None => self.inner.fail(&self.urls[index], ""),
        }
    }
}

/// An incremental font, and the subset definition that its methods are about.
#[wasm_bindgen]
pub struct Font {
    inner: IncrementalFont,
    target: SubsetDefinition,
}

#[wasm_bindgen]
impl Font {
    /// Opens an OpenType, WOFF or WOFF2 file.
    #[wasm_bindgen(constructor)]
    pub fn new(file: &[u8]) -> Result<Font, String> {
        Ok(Self {
            inner: IncrementalFont::new(file).map_err(failure)?,
            target: SubsetDefinition::all(),
        })
    }

    /// Makes everything the target.
    #[wasm_bindgen(js_name = targetAll)]
    pub fn target_all(&mut self) {
        self.target = SubsetDefinition::all();
    }

    /// Sets the target. It has ranges of code points, each as its first and its last; layout
    /// features; and ranges of axes, each as a tag, a start and an end in 16.16 form.
    pub fn target(&mut self, bounds: &[u32], features: &[u32], axes: &[u32]) {
        self.target = SubsetDefinition::from_numbers(bounds, features, axes);
    }

    /// Does the next few milliseconds of an extension, and returns whether that is complete.
    /// Otherwise it needs the patches that `url` names, and then another step.
    pub fn step(&mut self, extension: &mut Extension) -> Result<bool, String> {
        match self.inner.step(&mut extension.inner).map_err(failure)? {
            client::Step::Done => return Ok(true),
            client::Step::Working => extension.urls.clear(),
            client::Step::Load(urls) => extension.urls = urls,
        }
        Ok(false)
    }

    /// Whether the font maps every code point of the target, and needs no patch for it.
    pub fn covers(&self) -> bool {
        self.inner.covers(&self.target)
    }

    /// Whether extending the font for the target would load anything.
    #[wasm_bindgen(js_name = needsPatches)]
    pub fn needs_patches(&self) -> bool {
        self.inner.needs_patches(&self.target)
    }

    /// The font as an OpenType file, with the features outside the target hidden from the shaper.
    pub fn bytes(&self) -> Uint8Array {
        // The file is put together outside, because wasm memory never shrinks.
        self.inner
            .write_for(&self.target, Uint8Array::new, Uint8Array::set)
    }

    /// A number that changes whenever the font does.
    pub fn revision(&self) -> u32 {
        self.inner.revision()
    }

    /// The first and last of each range of code points whose glyphs have outline data now.
    #[wasm_bindgen(js_name = outlinedCodepoints)]
    pub fn outlined_codepoints(&self) -> Vec<u32> {
        bounds(&self.inner.outlined_codepoints())
    }

    /// The same for the code points of the target that have a part in its needing a patch.
    #[wasm_bindgen(js_name = pendingCodepoints)]
    pub fn pending_codepoints(&self) -> Vec<u32> {
        bounds(&self.inner.pending_codepoints(&self.target))
    }

    /// Whether iftkit encoded the font.
    #[wasm_bindgen(js_name = isOurs)]
    pub fn is_ours(&self) -> bool {
        self.inner.is_ours()
    }

    /// The minimum, the default and the maximum of an axis in 16.16 form, if the font has it.
    pub fn axis(&self, tag: u32) -> Vec<u32> {
        self.inner.axis(tag).unwrap_or_default()
    }
}

fn bounds(set: &RangeSet) -> Vec<u32> {
    let mut bounds = Vec::new();
    for &(first, last) in set.ranges() {
        bounds.extend_from_slice(&[first, last]);
    }
    bounds
}
