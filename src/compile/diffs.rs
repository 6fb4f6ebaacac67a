//! The changes to single tables that table-keyed patches are made of, each compressed once.

use std::collections::{BTreeSet, HashMap};

use read_fonts::types::Tag;

use super::Result;
use super::content::{NodeFont, Table};
use super::effort::{Budget, Progress};
use super::names::Digest;
use crate::font::{HEAD, brotli};
use crate::format::{IFT, PatchMap, TablePatch};
use crate::parallel;

/// The bytes of new tables that get the best compression. Jumps near the initial font come first.
const BEST_QUALITY_BYTES: usize = 2 << 20;
/// Bytes that no entry starts with, since they have its reserved bit set.
const DECOYS: [u8; 3] = [0xFB, 0xEF, 0xDD];

/// A table before and after a jump.
struct Change<'a> {
    tag: Tag,
    old: Option<&'a Table>,
    new: Option<&'a Table>,
}

type Key = (Tag, Option<Digest>, Option<Digest>);

impl Change<'_> {
    fn key(&self) -> Key {
        (
            self.tag,
            self.old.map(|table| table.digest),
            self.new.map(|table| table.digest),
        )
    }

    fn compress(&self, quality: u32) -> Result<TablePatch<'static>> {
        let [old, new] = [self.old, self.new].map(|table| table.map(|table| &table.data[..]));
        match (self.tag, old, new) {
            (IFT, Some(old), Some(new)) => glyph_map_diff(old, new, quality),
            // Each WOFF2 decoder and each client puts its own checksum in head.
            (HEAD, ..) => Ok(TablePatch::new(HEAD, None, new, quality)),
            _ => Ok(TablePatch::new(self.tag, old, new, quality)),
        }
    }
}

fn changes<'a>(from: &'a NodeFont, to: &'a NodeFont) -> impl Iterator<Item = Change<'a>> {
    let tags: BTreeSet<_> = from.tables.keys().chain(to.tables.keys()).collect();
    let all = tags.into_iter().map(|&tag| Change {
        tag,
        old: from.tables.get(&tag),
        new: to.tables.get(&tag),
    });
    all.filter(|change| change.key().1 != change.key().2)
}

/// The distinct changes that a list of jumps makes, each with its Brotli quality.
pub(super) struct Jobs<'a>(Vec<(Change<'a>, u32)>);

impl<'a> Jobs<'a> {
    pub fn new(jumps: impl Iterator<Item = (&'a NodeFont, &'a NodeFont)>) -> Self {
        let mut seen = BTreeSet::new();
        let mut budget = Budget(BEST_QUALITY_BYTES);
        let distinct = jumps
            .flat_map(|(from, to)| changes(from, to))
            .filter(|change| seen.insert(change.key()));
        let jobs = distinct.map(|change| {
            let quality = budget.quality(change.new.map_or(0, |table| table.data.len()));
            (change, quality)
        });
        Self(jobs.collect())
    }

    pub fn count(&self) -> usize {
        self.0.len()
    }

    pub fn run(&self, progress: &Progress) -> Result<Diffs> {
        let run = |(change, quality): &(Change, u32)| {
            progress.count(Ok((change.key(), change.compress(*quality)?)))
        };
        parallel::map(&self.0, run)
            .into_iter()
            .collect::<Result<_>>()
            .map(Diffs)
    }
}

pub(super) struct Diffs(HashMap<Key, TablePatch<'static>>);

impl Diffs {
    /// The table patches of a jump that the jobs were made for.
    pub fn of(&self, from: &NodeFont, to: &NodeFont) -> Vec<TablePatch<'static>> {
        changes(from, to)
            .map(|change| self.0[&change.key()].clone())
            .collect()
    }
}

/// Replaces a glyph map with that of another set, which is nearly the same.
///
/// The client's copy has a bit set in the first byte of each entry that it has applied, so the
/// diff must not copy those bytes. It is made against decoys in their place, and kept if it gives
/// the same with all of the bits set as with none.
fn glyph_map_diff(old: &[u8], new: &[u8], quality: u32) -> Result<TablePatch<'static>> {
    let (mut map, offsets) = PatchMap::read_with_offsets(old)?;
    let mut applied = old.to_vec();
    for (entry, offset) in map.entries.iter_mut().zip(offsets) {
        entry.ignore(&mut applied[offset]);
    }
    let diff = |decoy| {
        let pairs = old.iter().zip(&applied);
        let dictionary: Vec<_> = pairs
            .map(|(&before, &after)| if before == after { before } else { decoy })
            .collect();
        TablePatch::new(IFT, Some(&dictionary), Some(new), quality)
    };
    let is_safe = |patch: &TablePatch| {
        let decode = |dictionary| brotli::decode(&patch.stream, dictionary, new.len());
        [old, &applied]
            .into_iter()
            .all(|dictionary| decode(dictionary).is_ok_and(|table| table == new))
    };
    let safe = DECOYS.into_iter().map(diff).find(is_safe);
    Ok(safe.unwrap_or_else(|| TablePatch::new(IFT, None, Some(new), quality)))
}
