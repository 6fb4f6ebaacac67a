//! The client, as the page loader calls it.

use wasm_bindgen::prelude::*;

use crate::client::{self, Error, IncrementalFont, SubsetDefinition};
use crate::font::RangeSet;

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
    format!("{kind}\n{}\n{error}", error.url().unwrap_or_default())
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
    urls: std::vec::IntoIter<String>,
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

    /// The next of the URLs that the last step asked for.
    #[wasm_bindgen(js_name = nextUrl)]
    pub fn next_url(&mut self) -> Option<String> {
        self.urls.next()
    }

    /// Hands over a patch.
    pub fn supply(&mut self, url: &str, patch: Vec<u8>) {
        self.inner.supply(url, patch);
    }

    /// Reports that a patch could not be loaded.
    pub fn fail(&mut self, url: &str, reason: &str) {
        self.inner.fail(url, reason);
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

    /// Makes ranges of code points the target, each given by its first and its last.
    pub fn target(&mut self, bounds: &[u32]) {
        let ranges = bounds.as_chunks().0.iter();
        let ranges = ranges.map(|&[first, last]| (first, last));
        self.target = SubsetDefinition::of_ranges(RangeSet::from_ranges(ranges.collect()));
    }

    /// Adds a layout feature to the target.
    #[wasm_bindgen(js_name = addFeature)]
    pub fn add_feature(&mut self, tag: &str) -> Result<(), String> {
        self.target.add_feature(tag).map(drop).map_err(failure)
    }

    /// Adds an inclusive range of an axis to the target.
    #[wasm_bindgen(js_name = addAxis)]
    pub fn add_axis(&mut self, tag: &str, start: f32, end: f32) -> Result<(), String> {
        let added = self.target.add_axis(tag, start, end);
        added.map(drop).map_err(failure)
    }

    /// Does the next few milliseconds of an extension, and returns whether that is complete.
    /// Otherwise it needs the patches that `nextUrl` names, and then another step.
    pub fn step(&mut self, extension: &mut Extension) -> Result<bool, String> {
        match self.inner.step(&mut extension.inner).map_err(failure)? {
            client::Step::Done => return Ok(true),
            client::Step::Working => {}
            client::Step::Load(urls) => extension.urls = urls.into_iter(),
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

    /// The tag as a number, the minimum, the default and the maximum of each variation axis.
    pub fn axes(&self) -> Vec<f64> {
        let mut fields = Vec::new();
        for axis in self.inner.axes().unwrap_or_default() {
            fields.push(u32::from_be_bytes(axis.tag.to_be_bytes()).into());
            fields.extend_from_slice(&axis.values.map(|value| value.to_f64()));
        }
        fields
    }
}

fn bounds(set: &RangeSet) -> Vec<u32> {
    let mut bounds = Vec::new();
    for &(first, last) in set.ranges() {
        bounds.extend_from_slice(&[first, last]);
    }
    bounds
}
