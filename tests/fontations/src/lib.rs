//! The fontations client, which tests and benchmarks hold ours against.
#![cfg(feature = "client")]

use std::collections::{BTreeMap, HashMap};

pub use incremental_font_transfer::patchmap;
pub use shared_brotli_patch_decoder as brotli;

use incremental_font_transfer::patch_group::{PatchGroup, UrlStatus};
use incremental_font_transfer::patchmap::{DesignSpace, FeatureSet, PatchMap, SubsetDefinition};
use read_fonts::FontRef;
use read_fonts::collections::RangeSet;
use read_fonts::types::{Fixed, Tag};
use shared_brotli_patch_decoder::{BuiltInBrotliDecoder, SharedBrotliDecoder};

/// The specification's list, kept apart from the crate's so that each checks the other.
const DEFAULT_FEATURES: &str = "abvf abvm abvs akhn blwf blwm blws calt ccmp cfar chws cjct clig \
    cswh curs dist dnom dtls fin2 fin3 fina flac frac half haln halt init isol jalt kern liga ljmo \
    locl ltra ltrm mark med2 medi mkmk mset nukt numr palt pref pres pstf psts rand rclt rkrf rlig \
    rphf rtla rtlm rvrn ssty stch tjmo valt vatu vchw vert vhal vjmo vkrn vpal vrt2 vrtr";

/// The plain font in a WOFF2 file, or any other file as it is.
pub fn sfnt(file: &[u8]) -> Vec<u8> {
    if !file.starts_with(b"wOF2") {
        return file.to_vec();
    }
    wuff::decompress_woff2_with_custom_brotli(file, &mut |mut stream, _| {
        let mut decoded = Vec::new();
        brotli_decompressor::BrotliDecompress(&mut stream, &mut decoded)?;
        Ok(decoded)
    })
    .unwrap()
}

/// The patch maps of a plain font, as the fontations client reads them.
pub fn patch_map(font: &[u8]) -> PatchMap {
    PatchMap::new(&FontRef::new(font).unwrap()).unwrap()
}

/// The fontations subset definition of a text, with the default features and those given.
pub fn fontations_target(text: &str, features: &[&str], axes: &[(&str, f32)]) -> SubsetDefinition {
    let tag = |name: &str| Tag::new_checked(name.as_bytes()).unwrap();
    let features = DEFAULT_FEATURES.split(' ').chain(features.iter().copied());
    let mut design_space = HashMap::<Tag, RangeSet<Fixed>>::new();
    for &(axis, value) in axes {
        let value = Fixed::from_f64(value.into());
        design_space
            .entry(tag(axis))
            .or_default()
            .insert(value..=value);
    }
    SubsetDefinition::new(
        text.chars().map(u32::from).collect(),
        FeatureSet::Set(features.map(tag).collect()),
        DesignSpace::Ranges(design_space),
    )
}

/// What the fontations client made and loaded.
pub struct Extended {
    /// A plain font.
    pub font: Vec<u8>,
    /// The URLs and sizes of the patches of each round trip.
    pub round_trips: Vec<BTreeMap<String, usize>>,
}

/// Extends an initial font with the fontations client. For full expansion the target is
/// `SubsetDefinition::all()`.
pub fn fontations_extend(
    initial_font: &[u8],
    target: &SubsetDefinition,
    fetch: impl FnMut(&str) -> Vec<u8>,
) -> Extended {
    fontations_extend_with(&BuiltInBrotliDecoder, initial_font, target, fetch)
}

/// The same with a Brotli decoder of the caller's.
pub fn fontations_extend_with(
    decoder: &impl SharedBrotliDecoder,
    initial_font: &[u8],
    target: &SubsetDefinition,
    mut fetch: impl FnMut(&str) -> Vec<u8>,
) -> Extended {
    let mut font = sfnt(initial_font);
    let mut patches = HashMap::new();
    let mut round_trips = Vec::new();
    loop {
        let group = PatchGroup::select_next_patches(FontRef::new(&font).unwrap(), &patches, target)
            .unwrap();
        if !group.has_urls() {
            return Extended { font, round_trips };
        }
        let mut loaded = BTreeMap::new();
        for url in group.urls() {
            patches.entry(url.clone()).or_insert_with(|| {
                let patch = fetch(url.as_str());
                loaded.insert(url.as_str().to_owned(), patch.len());
                UrlStatus::Pending(patch)
            });
        }
        round_trips.extend((!loaded.is_empty()).then_some(loaded));
        font = group
            .apply_next_patches_with_decoder(&mut patches, decoder)
            .unwrap();
    }
}
