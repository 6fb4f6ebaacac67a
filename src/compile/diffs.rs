//! The changes to single tables that table-keyed patches are made of, each compressed once.

use std::collections::{BTreeSet, HashMap};

use read_fonts::types::Tag;

use super::Result;
use super::content::{NodeFont, Table};
use super::effort::{BEST, Budget, Progress, QUICK};
use super::names::Digest;
use crate::brotli;
use crate::font::HEAD;
use crate::format::{IFT, PatchMap, TablePatch};
use crate::parallel;

/// The bytes of new tables that get the best compression. Jumps near the initial font come first.
const BEST_QUALITY_BYTES: usize = 2 << 20;
/// These tables get quick compression over the larger size, and over the smaller in a jump that is
/// not from the initial font. Such changes are for the rare characters of a CJK font, which few
/// visits load, and would take a third of the encoder's time.
const TEXT_TABLES: [&[u8; 4]; 5] = [b"GPOS", b"GSUB", b"cmap", b"hmtx", b"vmtx"];
const LARGE_TEXT_BYTES: [usize; 2] = [30_000, 60_000];
/// Colour tables over this size get a lower quality, since the best takes seconds for each megabyte.
const LARGE_COLOR_BYTES: usize = 4 << 20;
/// On SVG documents, this is 6% larger than the best quality and over twice as fast.
const NEARLY_BEST: u32 = 10;
/// On SVG documents, this is 27% larger than the best quality and twenty times as fast.
const BULK: u32 = 7;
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

/// The quality for a table of colour data, which is nearly all that its patch holds.
///
/// A first visit takes one jump from the initial font, so those get the time. Bitmaps are
/// compressed already.
fn color_quality(tag: Tag, size: usize, is_from_initial: bool) -> Option<u32> {
    Some(match &tag.to_be_bytes() {
        b"COLR" | b"SVG " if is_from_initial && size <= LARGE_COLOR_BYTES => BEST,
        b"COLR" | b"SVG " if is_from_initial => NEARLY_BEST,
        b"COLR" | b"SVG " | b"CBDT" | b"sbix" => BULK,
        _ => return None,
    })
}

/// The distinct changes that a list of jumps makes, each with its Brotli quality.
pub(super) struct Jobs<'a>(Vec<(Change<'a>, u32)>);

impl<'a> Jobs<'a> {
    pub fn new(jumps: impl Iterator<Item = (&'a NodeFont, &'a NodeFont)>) -> Self {
        let mut seen = BTreeSet::new();
        let mut budget = Budget(BEST_QUALITY_BYTES);
        let mut initial = None;
        let distinct = jumps
            .flat_map(|(from, to)| {
                let is_first = std::ptr::eq(*initial.get_or_insert(from), from);
                changes(from, to).map(move |change| (change, is_first))
            })
            .filter(|(change, _)| seen.insert(change.key()));
        let jobs = distinct.map(|(change, is_first)| {
            let size = change.new.map_or(0, |table| table.data.len());
            let is_bulky = size > LARGE_TEXT_BYTES[usize::from(is_first)]
                && TEXT_TABLES.contains(&&change.tag.to_be_bytes());
            let quality = color_quality(change.tag, size, is_first)
                .or(is_bulky.then_some(QUICK))
                .unwrap_or_else(|| budget.quality(size));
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
