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

/// What a call throws.
#[wasm_bindgen]
pub struct Failure(Error);

#[wasm_bindgen]
impl Failure {
    /// The variant of the client's error, in camelCase.
    pub fn kind(&self) -> String {
        match self.0 {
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
        }
        .to_owned()
    }

    /// The URL of the patch at fault.
    pub fn url(&self) -> Option<String> {
        self.0.url().map(str::to_owned)
    }

    /// What went wrong, in words.
    pub fn message(&self) -> String {
        self.0.to_string()
    }
}

/// Answers a failure of the kind "dictionary". Returns false if the data is not the dictionary.
#[wasm_bindgen(js_name = setBrotliDictionary)]
pub fn set_brotli_dictionary(words: Vec<u8>) -> bool {
    client::set_brotli_dictionary(words)
}

/// A subset definition.
#[wasm_bindgen]
#[derive(Default)]
pub struct Target(SubsetDefinition);

#[wasm_bindgen]
impl Target {
    /// No code points, and the default features.
    #[wasm_bindgen(constructor)]
    pub fn new() -> Self {
        Self::default()
    }

    /// Everything.
    pub fn all() -> Self {
        Self(SubsetDefinition::all())
    }

    /// Adds code points.
    #[wasm_bindgen(js_name = addCodepoints)]
    pub fn add_codepoints(&mut self, codepoints: &[u32]) {
        self.0.add_codepoints(codepoints.iter().copied());
    }

    /// Adds a layout feature.
    #[wasm_bindgen(js_name = addFeature)]
    pub fn add_feature(&mut self, tag: &str) -> Result<(), Failure> {
        self.0.add_feature(tag).map(drop).map_err(Failure)
    }

    /// Adds an inclusive range of an axis.
    #[wasm_bindgen(js_name = addAxis)]
    pub fn add_axis(&mut self, tag: &str, start: f32, end: f32) -> Result<(), Failure> {
        self.0.add_axis(tag, start, end).map(drop).map_err(Failure)
    }
}

/// What an extension needs next.
#[wasm_bindgen]
pub enum Step {
    /// Nothing.
    Done,
    /// Another step.
    Working,
    /// The patches that `nextUrl` names.
    Load,
}

/// One run of the extension algorithm.
#[wasm_bindgen]
pub struct Extension {
    inner: client::Extension,
    urls: std::vec::IntoIter<String>,
}

#[wasm_bindgen]
impl Extension {
    /// Starts an extension for a copy of the target.
    #[wasm_bindgen(constructor)]
    pub fn new(target: &Target) -> Self {
        Self {
            inner: client::Extension::new(&target.0),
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

/// An incremental font.
#[wasm_bindgen]
pub struct Font(IncrementalFont);

#[wasm_bindgen]
impl Font {
    /// Opens an OpenType, WOFF or WOFF2 file.
    #[wasm_bindgen(constructor)]
    pub fn new(file: &[u8]) -> Result<Font, Failure> {
        IncrementalFont::new(file).map(Self).map_err(Failure)
    }

    /// Does the next few milliseconds of an extension.
    pub fn step(&mut self, extension: &mut Extension) -> Result<Step, Failure> {
        Ok(match self.0.step(&mut extension.inner).map_err(Failure)? {
            client::Step::Done => Step::Done,
            client::Step::Working => Step::Working,
            client::Step::Load(urls) => {
                extension.urls = urls.into_iter();
                Step::Load
            }
        })
    }

    /// Whether the font maps every code point of a target, and needs no patch for it.
    pub fn covers(&self, target: &Target) -> bool {
        self.0.covers(&target.0)
    }

    /// Whether extending the font for a target would load anything.
    #[wasm_bindgen(js_name = needsPatches)]
    pub fn needs_patches(&self, target: &Target) -> bool {
        self.0.needs_patches(&target.0)
    }

    /// The font as an OpenType file.
    pub fn bytes(&self) -> Uint8Array {
        self.bytes_for(&Target::all())
    }

    /// The same, with the features that are outside a target hidden from the shaper.
    #[wasm_bindgen(js_name = bytesFor)]
    pub fn bytes_for(&self, target: &Target) -> Uint8Array {
        // The file is put together outside, because wasm memory never shrinks.
        self.0
            .write_for(&target.0, Uint8Array::new, Uint8Array::set)
    }

    /// A number that changes whenever the font does.
    pub fn revision(&self) -> u32 {
        self.0.revision()
    }

    /// The first and last of each range of code points whose glyphs have outline data now.
    #[wasm_bindgen(js_name = outlinedCodepoints)]
    pub fn outlined_codepoints(&self) -> Vec<u32> {
        bounds(&self.0.outlined_codepoints())
    }

    /// The same for the code points of a target that have a part in its needing a patch.
    #[wasm_bindgen(js_name = pendingCodepoints)]
    pub fn pending_codepoints(&self, target: &Target) -> Vec<u32> {
        bounds(&self.0.pending_codepoints(&target.0))
    }

    /// Whether iftkit encoded the font.
    #[wasm_bindgen(js_name = isOurs)]
    pub fn is_ours(&self) -> bool {
        self.0.is_ours()
    }

    /// The tag as a number, the minimum, the default and the maximum of each variation axis.
    pub fn axes(&self) -> Vec<f64> {
        let mut fields = Vec::new();
        for axis in self.0.axes().unwrap_or_default() {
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
