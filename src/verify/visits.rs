//! Extends the initial font for texts as a reader's browser would, and compares the result.

use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::{Arc, Mutex, PoisonError};

use read_fonts::TableProvider;
use read_fonts::types::Tag;

use super::blame::Suspect;
use super::expansion::Expanded;
use super::probe::{self, Origin, Probe, position_in_words};
use super::rendering::{Difference, Face, differences};
use super::report::{Check, Failure, Findings};
use super::{Encoding, Extended};
use crate::random::Rng;
use crate::{outline, parallel};

/// A budget that keeps large fonts quick to verify: the bytes of extended font that may be built
/// for all first visits with one kind of text.
const WORK: usize = 1 << 30;
/// However large or small the font, each kind of text gets a number of visits in this range.
const VISITS: (usize, usize) = (200, 8000);
/// What each glyph adds to the cost of an extension, in bytes: its offset is rewritten.
const GLYPH_WEIGHT: usize = 16;
/// What each patch adds: its entries are copied and matched.
const PATCH_WEIGHT: usize = 256;
/// The texts of one visit are compared on one core, so a visit with more is repeated.
const MAX_PROBES: usize = 1024;
/// The visits that go from page to page, and the pages of each.
const JOURNEYS: usize = 16;
const JOURNEY_PAGES: usize = 4;
/// The visits between two reports of progress.
const BATCH: usize = 64;
const SEED: u64 = 1;
/// The most fonts that are kept for later visits, and the most bytes of them.
const RECENT_FACES: usize = 64;
const RECENT_BYTES: usize = 32 << 20;

/// The texts of each page that one reader sees, in order.
pub(super) struct Visit<'a> {
    pages: Vec<Vec<&'a Probe>>,
}

/// What decides the patches that a text loads.
type Needs = (BTreeSet<u64>, BTreeSet<Tag>, String);

/// Plans a first visit for each group of texts that load the same patches, as far as the work
/// allows, and some visits of several pages in both orders.
pub(super) fn plan<'a>(encoding: &Encoding, probes: &'a [Probe]) -> Vec<Visit<'a>> {
    let budget = (WORK / extension_cost(encoding).max(1)).clamp(VISITS.0, VISITS.1);
    let groups = |is_wanted: fn(Origin) -> bool, limit: usize| {
        let (mut places, mut groups) = (BTreeMap::<Needs, usize>::new(), Vec::<Vec<&Probe>>::new());
        for probe in probes.iter().filter(|probe| is_wanted(probe.origin)) {
            let classes = probe
                .text
                .chars()
                .map(|character| encoding.patches.class(character))
                .collect();
            let needs = (
                classes,
                probe.feature_tags(),
                position_in_words(&probe.options.axes),
            );
            let place = *places.entry(needs).or_insert(groups.len());
            if place < groups.len() {
                groups[place].push(probe);
            } else if place < limit {
                groups.push(vec![probe]);
            }
        }
        groups
    };

    // No character is left out. Where there are too many groups, several that are picked at random
    // share a visit, and seldom load each other's patches.
    let mut random = Rng::with_seed(SEED);
    let mut characters = groups(|origin| origin == Origin::Character, usize::MAX);
    if characters.len() > budget {
        random.shuffle(&mut characters);
        characters = characters
            .chunks(characters.len().div_ceil(budget))
            .map(<[_]>::concat)
            .collect();
    }
    // The other texts come with the most telling first.
    let generated = groups(|origin| origin > Origin::Character, budget);
    let pages = [
        groups(|origin| origin == Origin::User, usize::MAX),
        characters,
        generated,
    ]
    .concat();
    let mut visits: Vec<_> = pages
        .iter()
        .flat_map(|page| page.chunks(MAX_PROBES))
        .map(|page| Visit {
            pages: vec![page.to_vec()],
        })
        .collect();

    let varied: Vec<&Probe> = probes
        .iter()
        .filter(|probe| probe.origin != Origin::Character)
        .collect();
    let stops = if varied.is_empty() {
        probes.iter().collect()
    } else {
        varied
    };
    for _ in 0..JOURNEYS {
        let pages: Vec<_> = (0..JOURNEY_PAGES)
            .filter_map(|_| Some(vec![*random.choice(&stops)?]))
            .collect();
        visits.push(Visit {
            pages: pages.iter().rev().cloned().collect(),
        });
        visits.push(Visit { pages });
    }
    visits
}

/// About how many bytes one extension builds.
fn extension_cost(encoding: &Encoding) -> usize {
    let source = encoding.source.font();
    let outlines = outline::TABLES
        .iter()
        .filter_map(|&tag| source.table_data(tag))
        .map(|table| table.len());
    let unloaded = if encoding.patches.has_glyph_keyed() {
        outlines.sum()
    } else {
        0
    };
    let glyphs = source
        .maxp()
        .map_or(0, |maxp| usize::from(maxp.num_glyphs()));
    encoding.source.bytes().len().saturating_sub(unloaded)
        + GLYPH_WEIGHT * glyphs
        + PATCH_WEIGHT * encoding.patches.count()
}

/// Why a visit did not look right.
enum Fault<'a> {
    /// The font could not be extended for a page.
    Stopped(Box<Failure>, &'a Probe),
    /// A text differs on the page with this index.
    Differs(usize, &'a Probe, Difference),
}

impl<'a> Visit<'a> {
    /// The font after each page. Like a browser, it keeps asking for the earlier pages' texts.
    fn fonts(
        &self,
        encoding: &Encoding,
    ) -> impl Iterator<Item = Result<(Extended, Vec<&'a Probe>), Box<Failure>>> {
        let mut font = Some(encoding.open());
        (1..=self.pages.len()).map_while(move |count| {
            let seen = self.pages[..count].concat();
            let extended = encoding.extend(font.take()?, &probe::target(&seen));
            font = extended
                .as_ref()
                .ok()
                .filter(|_| count < self.pages.len())
                .cloned();
            Some(
                extended
                    .map(|extended| (extended, seen))
                    .map_err(|error| Failure::in_extension(&error)),
            )
        })
    }

    #[cfg(feature = "wasm-full")]
    pub fn passes(&self, encoding: &Encoding) -> bool {
        self.faults(encoding).is_empty()
    }

    fn faults(&self, encoding: &Encoding) -> Vec<Fault<'a>> {
        for (page, step) in self.fonts(encoding).enumerate() {
            let different = step.and_then(|(extended, seen)| {
                let face = encoding.recent.face(&extended)?;
                Ok(differences(&encoding.source, &face, &seen))
            });
            let faults: Vec<_> = match different {
                Ok(different) => different
                    .into_iter()
                    .map(|(probe, difference)| Fault::Differs(page, probe, difference))
                    .collect(),
                Err(failure) => vec![Fault::Stopped(failure, self.pages[page][0])],
            };
            if !faults.is_empty() {
                return faults;
            }
        }
        Vec::new()
    }
}

pub(super) fn run(
    encoding: &Encoding,
    visits: &[Visit],
    expanded: Option<&Expanded>,
    findings: &mut Findings,
    progress: &mut dyn FnMut(usize),
) {
    for (batch, start) in visits.chunks(BATCH).zip((0..).step_by(BATCH)) {
        progress(start);
        let numbered = Vec::from_iter(batch.iter().zip(start..));
        let faults = parallel::map(&numbered, |&(visit, _number)| {
            #[cfg(feature = "wasm-full")]
            if super::sharing::has_passed(_number) {
                return Vec::new();
            }
            visit.faults(encoding)
        });
        for (visit, faults) in batch.iter().zip(faults) {
            for fault in faults {
                match fault {
                    Fault::Stopped(failure, probe) => findings.add_broken(*failure, Some(probe)),
                    Fault::Differs(page, probe, difference) => {
                        // A text that is wrong on a first page too has nothing to do with order.
                        let alone = Visit {
                            pages: vec![vec![probe]],
                        };
                        if visit.pages.len() > 1 && !alone.faults(encoding).is_empty() {
                            continue;
                        }
                        let check = if visit.pages.len() > 1 {
                            Check::Order
                        } else {
                            Check::Rendering
                        };
                        let explain =
                            || explain(encoding, visit, page, expanded, check, probe, &difference);
                        findings.add_with(check, Some(probe.origin), explain);
                    }
                }
            }
        }
    }
}

fn explain(
    encoding: &Encoding,
    visit: &Visit,
    page: usize,
    expanded: Option<&Expanded>,
    check: Check,
    probe: &Probe,
    difference: &Difference,
) -> Failure {
    let extended = visit
        .fonts(encoding)
        .nth(page)
        .and_then(Result::ok)
        .map_or_else(|| encoding.open(), |(font, _)| font);
    let suspect = Suspect {
        encoding,
        extended: &extended,
        expanded: expanded.map(|expanded| &expanded.face),
    };
    let mut failure = suspect.text_failure(check, probe, difference);
    if check == Check::Order {
        let pages: Vec<_> = visit.pages[..=page]
            .iter()
            .flatten()
            .map(ToString::to_string)
            .collect();
        failure.message += &format!(", after extending in turn for {}", pages.join(", then "));
    }
    failure
}

/// The fonts of the last visits, by the patches that they loaded in turn. Where there are few
/// patches most visits end with the same font, and a shaper is slow to learn a font's lookups.
#[derive(Default)]
pub(super) struct RecentFaces(Mutex<VecDeque<(Vec<String>, Arc<Face>)>>);

impl RecentFaces {
    fn face(&self, font: &Extended) -> Result<Arc<Face>, Box<Failure>> {
        let recent = || self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let known = {
            let mut recent = recent();
            let place = recent.iter().position(|it| it.0 == font.loaded);
            place.and_then(|place| recent.remove(place))
        };
        let (loaded, face) = match known {
            Some(known) => known,
            None => (font.loaded.clone(), Arc::new(font.face()?)),
        };
        let mut recent = recent();
        recent.push_front((loaded, face.clone()));
        let mut bytes = 0;
        let fitting = recent.iter().take(RECENT_FACES).take_while(|it| {
            bytes += it.1.bytes().len();
            bytes <= RECENT_BYTES
        });
        let count = fitting.count();
        recent.truncate(count);
        Ok(face)
    }
}

impl Extended {
    pub fn face(&self) -> Result<Face, Box<Failure>> {
        let unusable = |reason| {
            Failure::new(
                Check::Patch,
                format!("the extended font cannot be used: {reason}"),
            )
        };
        Face::new(self.font.to_bytes())
            .map_err(unusable)
            .map_err(Box::new)
    }
}
