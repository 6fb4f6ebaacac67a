//! Checks that an encoding, from any encoder, renders as its source does.
//!
//! It applies every patch, and then shapes texts with the source and with the font as a client
//! would extend it for each. Most of the texts are made from the source's own rules. Glyph ids and
//! table bytes are never compared, and the dependency graph is never asked.
//!
//! ```
//! use iftkit::verify::{Options, verify};
//!
//! # let source = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
//! # let (initial_font, folder) = (source, std::path::Path::new("fonts"));
//! let fetch = |url: &str| std::fs::read(folder.join(url)).map_err(|error| error.to_string());
//! let mut options = Options::default();
//! options.texts.push("fine".into());
//! let report = verify(source, 0, initial_font, fetch, &options, |_done, _total| ())?;
//! for failure in &report.failures {
//!     println!("{failure}");
//! }
//! assert!(report.passed);
//! # Ok::<(), iftkit::verify::Error>(())
//! ```

mod blame;
mod consulted;
mod drawing;
mod expansion;
mod icon_names;
pub(crate) mod lacking;
mod patches;
mod probe;
mod rendering;
mod report;
mod sanitizer;
#[cfg(feature = "wasm-full")]
mod sharing;
mod spelling;
mod svg;
mod texts;
mod unpacked;
mod visits;

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::client::{self, IncrementalFont, SubsetDefinition};
use crate::container;
use crate::font::Sfnt;
use crate::layout::complex_chain;
use crate::sanitize;
use patches::Patches;
use rendering::Face;
use report::Findings;
pub use report::{Check, Failure, Report};
#[cfg(feature = "wasm-full")]
pub(crate) use sharing::check_visits;

/// What to try, beyond every character of the source.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "VerifyOptions", optional_fields))]
#[serde(default, rename_all = "camelCase", deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// Texts of your own. Each is shaped as one run.
    pub texts: Vec<String>,
    /// The features for those texts, such as `smcp`, `-liga` or `salt=2`.
    pub features: Vec<String>,
    /// The position of those texts in the design space, in user units by axis tag.
    pub axes: BTreeMap<String, f32>,
    /// The most texts to make from the source's rules. The default is 3,000.
    pub max_texts: usize,
    /// Whether to list every failure, and not just the first five of each kind.
    pub all_failures: bool,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            texts: Vec::new(),
            features: Vec::new(),
            axes: BTreeMap::new(),
            max_texts: 3000,
            all_failures: false,
        }
    }
}

/// Why there is no verdict. A fault in an encoding is a [`Failure`] instead.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The source cannot be read.
    #[error("cannot read the source font: {0}")]
    Source(String),
    /// The initial font cannot be read.
    #[error("cannot open the IFT font: {0}")]
    InitialFont(String),
    /// A text, feature or axis position of the options cannot be shaped.
    #[error("{0}")]
    Options(String),
    /// The encoding is larger than we verify. The message names the limit.
    #[error("cannot verify the encoding: {0}")]
    Limit(String),
}

/// Compares an encoding with `face` of its source, which is 0 except in a collection.
///
/// `fetch` gives the patch at a URL, or the reason why it cannot, and is asked once for each. The
/// URL comes from the font and may be absolute or have `..` in it. `progress` is told how many
/// steps are done, and of how many. The same input always gives the same report.
pub fn verify(
    source: &[u8],
    face: u32,
    ift_font: &[u8],
    mut fetch: impl FnMut(&str) -> Result<Vec<u8>, String>,
    options: &Options,
    mut progress: impl FnMut(usize, usize),
) -> Result<Report, Error> {
    let input = Input {
        source,
        face,
        ift_font,
        options,
    };
    run(&input, &mut fetch, &mut progress)
}

/// What is verified, apart from the patches.
pub(crate) struct Input<'a> {
    pub source: &'a [u8],
    pub face: u32,
    pub ift_font: &'a [u8],
    pub options: &'a Options,
}

/// Reads both fonts and every patch, and makes the texts.
fn prepare(
    &Input {
        source,
        face,
        ift_font,
        options,
    }: &Input,
    fetch: &mut patches::Fetch,
    findings: &mut Findings,
) -> Result<(Encoding, Vec<probe::Probe>), Error> {
    // Encoders mend a source that browsers would refuse, so it is compared as ours would mend it.
    let source = (sanitize::open(source, face).map(|opened| opened.bytes))
        .or_else(|_| container::decode(source, face))
        .map_err(|error| Error::Source(error.to_string()))?;
    let source = Face::new(source).map_err(Error::Source)?;
    let initial =
        IncrementalFont::new(ift_font).map_err(|error| Error::InitialFont(error.to_string()))?;
    let tables =
        Sfnt::parse(&initial.to_bytes()).map_err(|error| Error::InitialFont(error.to_string()))?;
    let probes = texts::generate(&source, options)?;

    sanitizer::check_file(ift_font, findings);
    let warnings = [
        lacking::warning(source.bytes(), &options.texts),
        complex_chain::warning(&source.font()),
    ];
    warnings
        .into_iter()
        .flatten()
        .for_each(|it| findings.warn(it));
    if !initial.is_incremental() {
        findings.warn("the IFT font has no patch map, so it is compared as it is".into());
    }
    let patches =
        Patches::walk(&tables, fetch, findings).map_err(|error| Error::Limit(error.to_string()))?;
    let encoding = Encoding {
        source,
        initial,
        patches,
        recent: Default::default(),
    };
    Ok((encoding, probes))
}

fn run(
    input: &Input,
    fetch: &mut patches::Fetch,
    progress: &mut dyn FnMut(usize, usize),
) -> Result<Report, Error> {
    let mut findings = Findings::new(input.options.all_failures);
    let (encoding, probes) = prepare(input, fetch, &mut findings)?;
    let visits = visits::plan(&encoding, &probes);
    #[cfg(feature = "wasm-full")]
    let _workers = sharing::share(input, &encoding.patches, visits.len());

    let expanded = expansion::expand(&encoding, &mut findings);
    // The checks of the expanded font are about a third of the work.
    let total = visits.len() + visits.len() / 2 + 1;
    visits::run(
        &encoding,
        &visits,
        expanded.as_ref(),
        &mut findings,
        &mut |done| progress(done, total),
    );
    consulted::check(&encoding, &mut findings);
    if let Some(expanded) = &expanded {
        expansion::check(&encoding, expanded, &probes, &mut findings);
    }
    let expanded = expanded.as_ref().map(|expanded| &expanded.face);
    let by_name = icon_names::check(&encoding, expanded, &mut findings);
    progress(total, total);
    let extensions = visits.len() + by_name.extensions;
    let mut report = findings.into_report(&encoding.patches, &probes, extensions);
    report.text_count += by_name.texts;
    Ok(report)
}

/// An encoding with all its patches at hand, and its source.
struct Encoding {
    source: Face,
    initial: IncrementalFont,
    patches: Patches,
    recent: visits::RecentFaces,
}

/// The initial font, as far as it has been extended.
#[derive(Clone)]
struct Extended {
    font: IncrementalFont,
    /// The URLs of the patches loaded on the way.
    loaded: Vec<String>,
}

impl Encoding {
    fn open(&self) -> Extended {
        Extended {
            font: self.initial.clone(),
            loaded: Vec::new(),
        }
    }

    fn extend(
        &self,
        mut from: Extended,
        target: &SubsetDefinition,
    ) -> Result<Extended, client::Error> {
        let round_trips = from
            .font
            .extend_with(target, |url| self.patches.file(url).map(<[u8]>::to_vec))?;
        from.loaded
            .extend(round_trips.into_iter().flatten().map(|patch| patch.url));
        Ok(from)
    }
}
