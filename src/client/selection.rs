//! Choosing the patches to apply next, and starting every load that they leave valid.
//!
//! Steps 5 to 9 of <https://w3c.github.io/IFT/Overview.html#extend-font-subset>, and
//! <https://w3c.github.io/IFT/Overview.html#invalidating-patch-selection>.

use read_fonts::types::{Fixed, Tag};

use super::font_subset::FontSubset;
use super::loads::{Loads, State};
use super::{Error, SubsetDefinition};
use crate::font::{Limit, RangeSet};
use crate::format::{CompatibilityId, Entry, EntryId, PatchFormat, PatchMap};
use crate::work::WorkCounter;

/// Entries share children and URL templates, so a small map can ask for a vast amount of work.
const MAX_WORK: Limit = Limit::new(1 << 27, "steps in selecting the patches of one extension");
/// Another invalidating patch can stand in for one that failed to load. Each costs a round trip,
/// and without a network all of them fail.
const MAX_FAILED_CANDIDATES: usize = 2;

/// A patch that is to be applied.
#[derive(Clone, Copy, Debug)]
pub(super) struct Selected {
    /// Its index among the loads.
    pub load: usize,
    pub compatibility_id: CompatibilityId,
}

#[derive(Debug)]
pub(super) enum Selection {
    Nothing,
    TableKeyed(Selected),
    GlyphKeyed(Vec<Selected>),
}

/// An entry that matches the target.
struct Candidate<'a> {
    map: &'a PatchMap,
    index: usize,
    entry: &'a Entry,
    loaded: bool,
}

/// The size of an intersection. One that is a strict subset of another always compares less.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct IntersectionSize {
    codepoints: u64,
    features: u64,
    axes: usize,
    design_space: Vec<(Tag, u64)>,
}

/// The state that selection keeps during one extension.
#[derive(Debug)]
pub(super) struct Selector {
    pub target: SubsetDefinition,
    pub loads: Loads,
    work: WorkCounter,
}

impl Selector {
    pub fn new(target: SubsetDefinition) -> Self {
        Self {
            target,
            loads: Loads::default(),
            work: WorkCounter::new(MAX_WORK),
        }
    }

    pub fn select(&mut self, font: &FontSubset) -> Result<Selection, Error> {
        let (candidates, failures) = self.candidates(font)?;
        let formats = candidates.iter().map(|candidate| candidate.entry.format);
        let format = formats.min();
        // Failed patches stop the extension once nothing of their kind is left to try.
        if let Some((failed_format, error)) = failures.iter().min_by_key(|failure| failure.0) {
            let exhausted = format.is_none_or(|format| format > *failed_format);
            let invalidating = failures
                .iter()
                .filter(|failure| failure.0 != PatchFormat::GlyphKeyed);
            if exhausted || invalidating.count() > MAX_FAILED_CANDIDATES {
                return Err(error.clone());
            }
        }

        // The best invalidating patch of each map. A partial one leaves the other map valid.
        let mut best: Vec<(&Candidate, (bool, IntersectionSize))> = Vec::new();
        for candidate in &candidates {
            if Some(candidate.entry.format) != format || format == Some(PatchFormat::GlyphKeyed) {
                continue;
            }
            let rank = (candidate.loaded, self.intersection_size(candidate)?);
            let rival = best.iter_mut().find(|(rival, _)| {
                format == Some(PatchFormat::TableKeyedFull) || rival.same_map(candidate)
            });
            match rival {
                Some(rival) if rank > rival.1 => *rival = (candidate, rank),
                Some(_) => {}
                None => best.push((candidate, rank)),
            }
        }
        if matches!(&best[..], [first, second] if second.1 > first.1) {
            best.swap(0, 1);
        }

        let mut table_keyed = None;
        for (candidate, _) in &best {
            table_keyed = table_keyed.or(Some(self.start_loads(candidate)?));
        }
        let mut glyph_keyed = Vec::new();
        for candidate in &candidates {
            let invalidated = format == Some(PatchFormat::TableKeyedFull)
                || best.iter().any(|(chosen, _)| chosen.same_map(candidate));
            if !invalidated {
                glyph_keyed.push(self.start_loads(candidate)?);
            }
        }
        Ok(match table_keyed {
            Some(patch) => Selection::TableKeyed(patch),
            None if glyph_keyed.is_empty() => Selection::Nothing,
            None => Selection::GlyphKeyed(glyph_keyed),
        })
    }

    /// The entries that match and can be tried, and the errors of those that failed to load.
    fn candidates<'a>(
        &mut self,
        font: &'a FontSubset,
    ) -> Result<(Vec<Candidate<'a>>, Vec<Failure>), Error> {
        let (mut candidates, mut failures) = (Vec::new(), Vec::new());
        let target = self.target.clone();
        for table in &font.maps {
            let map = &table.map;
            for (index, entry) in table.matching(&target) {
                let url = self.url(map, &entry.ids[0])?;
                match self.loads.state(&url) {
                    Some(State::Applied) => {}
                    Some(State::Failed(error)) => failures.push((entry.format, error.clone())),
                    state => candidates.push(Candidate {
                        map,
                        index,
                        entry,
                        loaded: state.is_some(),
                    }),
                }
            }
        }
        Ok((candidates, failures))
    }

    /// Starts the loads of an entry's patch and of those that it prefetches.
    fn start_loads(&mut self, candidate: &Candidate) -> Result<Selected, Error> {
        let mut first = None;
        for id in &candidate.entry.ids {
            let url = self.url(candidate.map, id)?;
            first = first.or(Some(self.loads.request(url)?));
        }
        Ok(Selected {
            load: first.unwrap_or_default(),
            compatibility_id: candidate.map.compatibility_id,
        })
    }

    pub fn url(&mut self, map: &PatchMap, id: &EntryId) -> Result<String, Error> {
        let url = map.url(id).map_err(Error::in_patch_map)?;
        self.spend(map.url_template.len() + url.len())?;
        Ok(url)
    }

    fn spend(&mut self, steps: usize) -> Result<(), Error> {
        self.work.spend(steps).map_err(Error::in_font)
    }

    /// How much of the target an entry and all its descendants cover.
    fn intersection_size(&mut self, candidate: &Candidate) -> Result<IntersectionSize, Error> {
        let (mut codepoints, mut features) = (Vec::new(), Vec::new());
        let mut axes: Vec<(Tag, Vec<(u32, u32)>)> = Vec::new();
        let mut seen = vec![0u64; candidate.index / 64 + 1];
        self.spend(seen.len())?;
        let mut stack = vec![candidate.index];
        while let Some(index) = stack.pop() {
            let entry = &candidate.map.entries[index];
            let found = codepoints.len();
            codepoints.extend(self.target.codepoints.shared(&entry.codepoints));
            let tags = self
                .target
                .shared_features(entry)
                .map(|tag| u32::from_be_bytes(tag.to_be_bytes()));
            features.extend(tags.map(|tag| (tag, tag)));
            for segment in self.target.shared_design_space(entry) {
                let place = axes
                    .binary_search_by_key(&segment.tag, |axis| axis.0)
                    .unwrap_or_else(|place| {
                        axes.insert(place, (segment.tag, Vec::new()));
                        place
                    });
                axes[place]
                    .1
                    .push((in_order(segment.start), in_order(segment.end)));
                self.spend(axes.len())?;
            }
            for child in entry.children.iter().map(|&child| child as usize) {
                if seen[child / 64] >> (child % 64) & 1 == 0 {
                    seen[child / 64] |= 1 << (child % 64);
                    stack.push(child);
                }
            }
            let ranges = entry.codepoints.ranges().len() + codepoints.len() - found;
            self.spend(
                1 + ranges + entry.features.len() + entry.design_space.len() + entry.children.len(),
            )?;
        }
        let size = |ranges| RangeSet::from_ranges(ranges).len();
        Ok(IntersectionSize {
            codepoints: size(codepoints),
            features: size(features),
            axes: axes.len(),
            design_space: axes
                .into_iter()
                .map(|(tag, ranges)| (tag, size(ranges)))
                .collect(),
        })
    }
}

/// The format of a patch that failed to load, and why it did.
type Failure = (PatchFormat, Error);

impl Candidate<'_> {
    fn same_map(&self, other: &Self) -> bool {
        std::ptr::eq(self.map, other.map)
    }
}

/// Maps coordinates to unsigned numbers of the same order and spacing.
fn in_order(coordinate: Fixed) -> u32 {
    coordinate.to_bits().abs_diff(i32::MIN)
}
