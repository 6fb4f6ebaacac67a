//! Loads every patch that can be reached from an initial font, and checks that each one applies.
//!
//! <https://w3c.github.io/IFT/Overview.html#font-patch-invalidations>

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Display;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use read_fonts::types::Tag;

use super::report::{Check, Failure, Findings};
use super::sanitizer;
use super::unpacked::Unpacked;
use crate::font::{self, HEAD, Limit, Sfnt};
use crate::format::{CompatibilityId, GlyphKeyedPatch, IFT, IFTX, PatchFormat, PatchMap};
use crate::outline;
use crate::patch_graph::{self, Fault, GlyphListing, Jump, Node, Visitor};
use crate::work::WorkCounter;

const MAX_PATCHES: Limit = Limit::new(500_000, "patches");
const MAX_PATCH_BYTES: Limit = Limit::new(1 << 30, "bytes of patches");

pub(crate) type Fetch<'a> = dyn FnMut(&str) -> Result<Vec<u8>, String> + 'a;

#[derive(Default)]
pub(super) struct Patches {
    /// Each patch, or why it cannot be loaded.
    files: BTreeMap<String, Result<Arc<[u8]>, String>>,
    unpacked: Unpacked,
    /// The glyphs of each glyph-keyed patch, by the compatibility id of its map and its URL.
    glyphs: BTreeMap<CompatibilityId, BTreeMap<String, Vec<u32>>>,
    /// From each of these code points to the next, all are in the same sets of every patch map,
    /// and the value is a digest of those sets.
    classes: BTreeMap<u32, u64>,
    pub node_count: usize,
    /// Whether any entry has a design space.
    pub splits_design_space: bool,
}

impl Patches {
    /// Fails only on a limit. What is wrong with the patches goes to `findings`.
    pub fn walk(initial: &Sfnt, fetch: &mut Fetch, findings: &mut Findings) -> font::Result<Self> {
        let mut checker = Checker {
            fetch,
            findings,
            patches: Self::default(),
            seen: Seen::default(),
            bytes: WorkCounter::new(MAX_PATCH_BYTES),
        };
        patch_graph::walk(initial, &mut checker)?;
        // So far each boundary holds the sets that start or end there.
        let mut class = 0;
        for boundary in checker.patches.classes.values_mut() {
            class ^= *boundary;
            *boundary = class;
        }
        Ok(checker.patches)
    }

    pub fn count(&self) -> usize {
        self.files.len()
    }

    pub fn has_glyph_keyed(&self) -> bool {
        !self.glyphs.is_empty()
    }

    /// The patch at a URL, or a copy that does the same and is quicker to decode.
    pub fn file(&self, url: &str) -> Result<&[u8], String> {
        if let Some(copy) = self.unpacked.get(url) {
            return Ok(copy);
        }
        let file = self
            .files
            .get(url)
            .ok_or("no patch map that could be read lists it")?;
        file.as_deref().map_err(Clone::clone)
    }

    /// The URL and bytes of each patch that could be read.
    #[cfg(feature = "wasm-full")]
    pub fn files(&self) -> impl Iterator<Item = (&str, &[u8])> {
        let files = self.files.iter();
        files.filter_map(|(url, file)| Some((&**url, file.as_deref().ok()?)))
    }

    /// A number that characters share when they match the same entries everywhere.
    pub fn class(&self, character: char) -> u64 {
        self.classes
            .range(..=u32::from(character))
            .next_back()
            .map_or(0, |(_, &class)| class)
    }

    /// The URL and glyphs of each glyph-keyed patch that a map lists.
    pub fn glyphs_of(&self, map: &PatchMap) -> impl Iterator<Item = (&String, &Vec<u32>)> {
        self.glyphs.get(&map.compatibility_id).into_iter().flatten()
    }

    /// The glyphs of those of some patches that are glyph-keyed.
    pub fn glyphs_in(&self, urls: &[String]) -> BTreeSet<u32> {
        let patches = self
            .glyphs
            .values()
            .flat_map(|patches| urls.iter().filter_map(|url| patches.get(url)));
        patches.flatten().copied().collect()
    }
}

/// A digest of the tables that every way to a font must agree on, byte for byte. Outlines may be
/// padded differently, and patch maps record what was loaded.
pub(super) fn shared_tables_digest(font: &Sfnt) -> u64 {
    let shared = font
        .tables()
        .filter(|(tag, _)| !outline::TABLES.contains(tag) && ![HEAD, IFT, IFTX].contains(tag));
    digest(Vec::from_iter(shared))
}

pub(super) fn digest(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

struct Checker<'a, 'f> {
    fetch: &'a mut Fetch<'f>,
    findings: &'a mut Findings,
    patches: Patches,
    seen: Seen,
    bytes: WorkCounter,
}

#[derive(Default)]
struct Seen {
    /// The digest of the shared tables that go with each list of compatibility ids.
    tables: BTreeMap<Vec<CompatibilityId>, u64>,
    map_count: usize,
    /// Digests of sets of code points.
    sets: BTreeSet<u64>,
    /// A digest of each glyph's data in the patches of each map.
    glyphs: BTreeMap<(CompatibilityId, Tag, u32), u64>,
    /// The patches that do not apply. The walk and this may both find one.
    broken: BTreeSet<String>,
}

impl Visitor for Checker<'_, '_> {
    fn load(&mut self, url: &str) -> font::Result<Option<Arc<[u8]>>> {
        if let Some(file) = self.patches.files.get(url) {
            return Ok(file.clone().ok());
        }
        let file = (self.fetch)(url).map(Arc::<[u8]>::from);
        match &file {
            Ok(file) => self.bytes.spend(file.len())?,
            Err(reason) => {
                let failure =
                    Failure::in_patch(Check::Patch, url, format!("cannot be loaded: {reason}"));
                self.findings.add_broken(failure, None);
            }
        }
        self.patches.files.insert(url.into(), file.clone());
        MAX_PATCHES.check(self.patches.count())?;
        Ok(file.ok())
    }

    fn node(&mut self, node: &Node) {
        self.patches.node_count += 1;
        let name = match node.index {
            0 => "the initial font",
            _ => "a font that table-keyed patches lead to",
        };
        sanitizer::check(node.font, name, None, self.findings);
        let ids = node.maps.iter().map(|(_, map)| map.compatibility_id);
        let tables = self.seen.tables.entry(ids.collect());
        tables.or_insert_with(|| shared_tables_digest(node.font));
    }

    fn map(&mut self, node: &Node, map: usize, number: usize) {
        if number == self.seen.map_count {
            self.seen.map_count += 1;
            self.note_conditions(&node.maps[map].1);
        }
    }

    fn entry(&mut self, _: &Node, _: usize, _: usize, urls: &[String]) -> font::Result<()> {
        urls.iter().try_for_each(|url| self.load(url).map(drop))
    }

    fn bad_entry(&mut self, map: Tag, error: font::Error) -> font::Result<()> {
        let message = format!("an entry of '{map}' has no URL: {error}");
        self.findings.add(Failure::new(Check::Patch, message));
        Ok(())
    }

    fn jump(&mut self, from: &Node, jump: Jump) {
        let tables = match jump.patch.apply(from.font) {
            Ok(font) => {
                (self.patches.unpacked).add_table_keyed(jump.url, jump.patch, &font);
                shared_tables_digest(&font)
            }
            Err(error) => return self.does_not_apply(jump.url, error),
        };
        self.check_invalidation(from, &jump);
        let expected = self.seen.tables.entry(jump.new_ids.to_vec());
        if !jump.new_ids.is_empty() && *expected.or_insert(tables) != tables {
            let fault = "makes other tables than another way to the same compatibility ids";
            self.findings
                .add(Failure::in_patch(Check::Order, jump.url, fault));
        }
    }

    fn glyph_patch(&mut self, node: &Node, _: usize, listing: GlyphListing) {
        let GlyphListing { url, patch, .. } = listing;
        match self.check_glyphs(node.font, &url, &patch) {
            Ok(()) => {
                if let Some(Ok(file)) = self.patches.files.get(&url) {
                    self.patches.unpacked.add_glyph_keyed(&url, file, &patch);
                }
                let patches = self.patches.glyphs.entry(patch.compatibility_id);
                patches.or_default().insert(url, patch.glyph_ids);
            }
            Err(reason) => self.does_not_apply(&url, reason),
        }
    }

    fn fault(&mut self, url: &str, fault: Fault) {
        match fault {
            Fault::Damaged(error) => self.does_not_apply(url, error),
            Fault::WrongId => {
                let fault = "has another compatibility id than the patch map that lists it";
                let failure = Failure::in_patch(Check::Compatibility, url, fault);
                self.findings.add_broken(failure, None);
            }
        }
    }
}

impl Checker<'_, '_> {
    fn does_not_apply(&mut self, url: &str, reason: impl Display) {
        if self.seen.broken.insert(url.into()) {
            let failure = Failure::in_patch(Check::Patch, url, format!("does not apply: {reason}"));
            self.findings.add_broken(failure, None);
        }
    }

    fn note_conditions(&mut self, map: &PatchMap) {
        for entry in &map.entries {
            self.patches.splits_design_space |= !entry.design_space.is_empty();
            let set = digest(entry.codepoints.ranges());
            if self.seen.sets.insert(set) {
                for boundary in entry
                    .codepoints
                    .ranges()
                    .iter()
                    .flat_map(|&(first, last)| [first, last.saturating_add(1)])
                {
                    *self.patches.classes.entry(boundary).or_default() ^= set;
                }
            }
        }
    }

    /// Checks that a patch agrees with the others on each glyph, or says why it does not fit a font.
    fn check_glyphs(
        &mut self,
        font: &Sfnt,
        url: &str,
        patch: &GlyphKeyedPatch,
    ) -> Result<(), String> {
        let count = font.glyph_count().map_err(|error| error.to_string())?;
        if let Some(glyph) = patch.glyph_ids.last().filter(|&&it| it as usize >= count) {
            return Err(format!(
                "it has glyph {glyph}, and the font only {count} glyphs"
            ));
        }
        for &tag in patch
            .tables
            .iter()
            .filter(|tag| outline::TABLES.contains(tag))
        {
            font.require(tag).map_err(|error| error.to_string())?;
            let disputed = patch.glyphs(tag).filter(|&(glyph, data)| {
                let first = self.seen.glyphs.entry((patch.compatibility_id, tag, glyph));
                *first.or_insert(digest(data)) != digest(data)
            });
            if let Some((glyph, _)) = disputed.last() {
                let fault = format!(
                    "has other '{tag}' data for glyph {glyph} than another patch, so the later one wins"
                );
                self.findings.add(Failure {
                    glyph: Some(glyph),
                    ..Failure::in_patch(Check::Order, url, fault)
                });
            }
        }
        Ok(())
    }

    /// Checks that a patch changes the compatibility ids of just the maps that it invalidates.
    fn check_invalidation(&mut self, from: &Node, jump: &Jump) {
        for (index, (tag, map)) in from.maps.iter().enumerate() {
            let is_kept = jump.new_ids.contains(&map.compatibility_id);
            let is_invalidated = index == jump.map || jump.format == PatchFormat::TableKeyedFull;
            let fault = match (is_invalidated, is_kept) {
                (true, true) => {
                    format!("invalidates the patches of '{tag}', but leaves its compatibility id")
                }
                (false, false) => format!(
                    "is not to invalidate the patches of '{tag}', but changes its compatibility id"
                ),
                _ => continue,
            };
            self.findings
                .add(Failure::in_patch(Check::Compatibility, jump.url, fault));
        }
    }
}
