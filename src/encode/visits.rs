//! What a first visit to a page loads, found by running the client on simulated pages.

use std::collections::HashMap;

use serde::Serialize;

use super::{Error, File, Source};
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::parallel;

/// The number of simulated pages behind the mean, and the least number behind each end of the range.
const TYPICAL_PAGES: usize = 24;
const EXTREME_PAGES: usize = 4;
/// `auto.js` and its WebAssembly after Brotli: their budget in `pkg.json`, as a test checks.
const LOADER: Visit = Visit {
    bytes: 65_000,
    requests: 2,
};

/// Files that a visit loads.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Visit {
    /// The bytes of all files.
    pub bytes: usize,
    /// The number of files.
    pub requests: usize,
}

/// All that a first visit loads: the loader, the initial font and the patches for the page.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct FirstVisit {
    /// For a page with a line or two of text.
    pub short: Visit,
    /// The mean over the audience's pages.
    pub typical: Visit,
    /// For a very long page, in the language that costs most among those that the font is for.
    pub long: Visit,
}

pub(super) struct Simulation {
    /// The mean without the loader.
    pub font_alone: Visit,
    pub loader: Visit,
    pub first_visit: FirstVisit,
}

impl Visit {
    fn and(self, other: Self) -> Self {
        Self {
            bytes: self.bytes + other.bytes,
            requests: self.requests + other.requests,
        }
    }
}

/// It uses the files and not our estimates, so the figures hold for any plan.
pub(super) fn simulate(
    font: &File,
    initial: &IncrementalFont,
    patches: &[File],
    source: &Source,
) -> Result<Simulation, Error> {
    let by_url: HashMap<&str, &[u8]> = patches.iter().map(|p| (&*p.path, &*p.bytes)).collect();
    let visit = |text: &String| {
        let mut target = SubsetDefinition::new();
        target.add_text(text).add_axis("wght", 400.0, 400.0)?;
        let fetch = |url: &str| by_url.get(url).map(|bytes| bytes.to_vec());
        let round_trips = initial
            .clone()
            .extend_with(&target, |url| fetch(url).ok_or("it was not written".into()))?;
        let patches = round_trips.iter().flatten().map(|patch| patch.bytes);
        let files = patches.chain([font.bytes.len()]);
        let files = files.map(|bytes| Visit { bytes, requests: 1 });
        Ok(files.fold(Visit::default(), Visit::and))
    };
    let visits = |pages: &[String]| -> Result<Vec<Visit>, Error> {
        let visits: Result<_, crate::client::Error> =
            parallel::map(pages, visit).into_iter().collect();
        visits.map_err(|error| {
            Error::font(format_args!(
                "the encoding fails on a simulated page: {error}"
            ))
        })
    };

    let (audience, codepoints) = (&source.audience, source.graph.codepoints());
    let typical = visits(&audience.sample_pages(&codepoints, TYPICAL_PAGES))?;
    let total = typical.iter().copied().fold(Visit::default(), Visit::and);
    let font_alone = Visit {
        bytes: total.bytes / TYPICAL_PAGES,
        requests: (total.requests + TYPICAL_PAGES / 2) / TYPICAL_PAGES,
    };
    let [short, long] = audience.extreme_pages(&codepoints, EXTREME_PAGES);
    let all = [typical, visits(&short)?, visits(&long)?].concat();
    let loader = if patches.is_empty() {
        Visit::default()
    } else {
        LOADER
    };
    let whole = |visit: Option<&Visit>| visit.unwrap_or(&font_alone).and(loader);
    Ok(Simulation {
        font_alone,
        loader,
        first_visit: FirstVisit {
            short: whole(all.iter().min_by_key(|visit| visit.bytes)),
            typical: whole(None),
            long: whole(all.iter().max_by_key(|visit| visit.bytes)),
        },
    })
}
