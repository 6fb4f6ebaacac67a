//! Loads and applies every patch that can be reached from an initial font.
//!
//! <https://w3c.github.io/IFT/Overview.html#font-patch-invalidations>

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use read_fonts::types::Tag;

use super::report::{Check, Failure, Findings};
use crate::font::{self, HEAD, Limit, Sfnt};
use crate::format::{
    CompatibilityId, GlyphKeyedPatch, IFT, IFTX, PatchFormat, PatchMap, TableKeyedPatch,
};
use crate::outline;

const MAX_NODES: Limit = Limit::new(20_000, "fonts that table-keyed patches lead to");
const MAX_DEPTH: Limit = Limit::new(256, "table-keyed patches in a row");
const MAX_PATCHES: Limit = Limit::new(500_000, "patches");
const MAX_PATCH_BYTES: Limit = Limit::new(1 << 30, "bytes of patches");
const MAX_ENTRIES: Limit = Limit::new(1 << 24, "entries in all patch maps");

pub(super) type Fetch<'a> = dyn FnMut(&str) -> Result<Vec<u8>, String> + 'a;

/// 'IFT ' and 'IFTX', as far as a font has them.
type Maps = Vec<PatchMap>;

#[derive(Default)]
pub(super) struct Patches {
    /// Each patch, or why it cannot be loaded.
    files: BTreeMap<String, Result<Vec<u8>, String>>,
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
        let mut walk = Walk {
            fetch,
            findings,
            patches: Self::default(),
            seen: Seen::default(),
        };
        walk.visit(initial, &read_maps(initial)?, None, 0)?;
        // So far each boundary holds the sets that start or end there.
        let mut class = 0;
        for boundary in walk.patches.classes.values_mut() {
            class ^= *boundary;
            *boundary = class;
        }
        Ok(walk.patches)
    }

    pub fn count(&self) -> usize {
        self.files.len()
    }

    pub fn has_glyph_keyed(&self) -> bool {
        !self.glyphs.is_empty()
    }

    pub fn file(&self, url: &str) -> Result<&[u8], String> {
        let file = self
            .files
            .get(url)
            .ok_or("no patch map that could be read lists it")?;
        file.as_deref().map_err(Clone::clone)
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

pub(super) fn read_maps(font: &Sfnt) -> font::Result<Maps> {
    [IFT, IFTX]
        .into_iter()
        .map_while(|tag| font.get(tag))
        .map(PatchMap::read)
        .collect()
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

struct Walk<'a, 'f> {
    fetch: &'a mut Fetch<'f>,
    findings: &'a mut Findings,
    patches: Patches,
    seen: Seen,
}

#[derive(Default)]
struct Seen {
    /// Digests of each font's patch maps and shared tables.
    nodes: BTreeSet<u64>,
    /// The shared tables that go with each list of compatibility ids.
    tables: BTreeMap<Vec<CompatibilityId>, u64>,
    /// Digests of whole patch maps, and of sets of code points.
    maps: BTreeSet<u64>,
    sets: BTreeSet<u64>,
    /// A digest of each glyph's data in the patches of each map.
    glyphs: BTreeMap<(CompatibilityId, Tag, u32), u64>,
    entries: usize,
    bytes: usize,
}

impl Walk<'_, '_> {
    /// Checks the patches of a font, which `via` made, and goes on to the fonts that they make.
    fn visit(
        &mut self,
        font: &Sfnt,
        maps: &Maps,
        via: Option<&str>,
        depth: usize,
    ) -> font::Result<()> {
        let tables = shared_tables_digest(font);
        if !self
            .seen
            .nodes
            .insert(digest((tables, font.get(IFT), font.get(IFTX))))
        {
            return Ok(());
        }
        self.patches.node_count += 1;
        MAX_NODES.check(self.patches.node_count)?;
        MAX_DEPTH.check(depth)?;
        let ids: Vec<_> = maps.iter().map(|map| map.compatibility_id).collect();
        if let Some(url) = via
            .filter(|_| !ids.is_empty() && *self.seen.tables.entry(ids).or_insert(tables) != tables)
        {
            let fault = "makes other tables than another way to the same compatibility ids";
            self.findings
                .add(Failure::in_patch(Check::Order, url, fault));
        }

        for (index, (map, tag)) in maps.iter().zip([IFT, IFTX]).enumerate() {
            let is_new = self.seen.maps.insert(digest(font.get(tag)));
            if is_new {
                self.seen.entries += map.entries.len();
                MAX_ENTRIES.check(self.seen.entries)?;
                self.note_conditions(map);
            }
            let mut applied = BTreeSet::new();
            let entries = map.entries.iter().filter(|entry| !entry.ignored);
            for entry in entries.filter(|entry| is_new || entry.format != PatchFormat::GlyphKeyed) {
                let urls = match entry
                    .ids
                    .iter()
                    .map(|id| map.url(id))
                    .collect::<font::Result<Vec<_>>>()
                {
                    Ok(urls) => urls,
                    Err(error) => {
                        self.findings.add(Failure::new(
                            Check::Patch,
                            format!("an entry of '{tag}' has no URL: {error}"),
                        ));
                        continue;
                    }
                };
                urls.iter().try_for_each(|url| self.load(url))?;
                let url = &urls[0];
                if !applied.insert((url.clone(), entry.format)) || self.patches.file(url).is_err() {
                    continue;
                }
                let outcome = match entry.format {
                    PatchFormat::GlyphKeyed => self.glyph_keyed(font, map, url).map(|()| None),
                    format => self.table_keyed(font, maps, index, format, url).map(Some),
                };
                match outcome {
                    Ok(Some((font, maps))) => self.visit(&font, &maps, Some(url), depth + 1)?,
                    Ok(None) => {}
                    Err((check, fault)) => self
                        .findings
                        .add_broken(Failure::in_patch(check, url, fault), None),
                }
            }
        }
        Ok(())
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

    fn load(&mut self, url: &str) -> font::Result<()> {
        if self.patches.files.contains_key(url) {
            return Ok(());
        }
        let file = (self.fetch)(url);
        match &file {
            Ok(file) => self.seen.bytes = self.seen.bytes.saturating_add(file.len()),
            Err(reason) => {
                let failure =
                    Failure::in_patch(Check::Patch, url, format!("cannot be loaded: {reason}"));
                self.findings.add_broken(failure, None);
            }
        }
        self.patches.files.insert(url.into(), file);
        MAX_PATCHES.check(self.patches.count())?;
        MAX_PATCH_BYTES.check(self.seen.bytes)
    }

    fn glyph_keyed(&mut self, font: &Sfnt, map: &PatchMap, url: &str) -> Result<(), Fault> {
        let patch = GlyphKeyedPatch::read(self.patches.file(url).unwrap_or_default())
            .map_err(does_not_apply)?;
        check_id(patch.compatibility_id, map)?;
        let count = font.glyph_count().map_err(does_not_apply)?;
        if let Some(glyph) = patch
            .glyph_ids
            .last()
            .filter(|&&glyph| glyph as usize >= count)
        {
            return Err(does_not_apply(format!(
                "it has glyph {glyph}, and the font only {count} glyphs"
            )));
        }
        for &tag in patch
            .tables
            .iter()
            .filter(|tag| outline::TABLES.contains(tag))
        {
            font.require(tag).map_err(does_not_apply)?;
            let disputed = patch.glyphs(tag).filter(|&(glyph, data)| {
                *self
                    .seen
                    .glyphs
                    .entry((map.compatibility_id, tag, glyph))
                    .or_insert(digest(data))
                    != digest(data)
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
        self.patches
            .glyphs
            .entry(map.compatibility_id)
            .or_default()
            .insert(url.into(), patch.glyph_ids);
        Ok(())
    }

    /// Applies a patch that the map at index `own` lists.
    fn table_keyed(
        &mut self,
        font: &Sfnt,
        maps: &Maps,
        own: usize,
        format: PatchFormat,
        url: &str,
    ) -> Result<(Sfnt, Maps), Fault> {
        let patch = TableKeyedPatch::read(self.patches.file(url).unwrap_or_default())
            .map_err(does_not_apply)?;
        check_id(patch.compatibility_id, &maps[own])?;
        let font = patch.apply(font).map_err(does_not_apply)?;
        let new_maps = read_maps(&font).map_err(does_not_apply)?;
        for (index, (map, tag)) in maps.iter().zip([IFT, IFTX]).enumerate() {
            let is_kept = new_maps
                .iter()
                .any(|new| new.compatibility_id == map.compatibility_id);
            let is_invalidated = index == own || format == PatchFormat::TableKeyedFull;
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
                .add(Failure::in_patch(Check::Compatibility, url, fault));
        }
        Ok((font, new_maps))
    }
}

/// Why a patch does not apply.
type Fault = (Check, String);

fn does_not_apply(reason: impl ToString) -> Fault {
    (
        Check::Patch,
        format!("does not apply: {}", reason.to_string()),
    )
}

fn check_id(id: CompatibilityId, map: &PatchMap) -> Result<(), Fault> {
    match id == map.compatibility_id {
        true => Ok(()),
        false => Err((
            Check::Compatibility,
            "has another compatibility id than the patch map that lists it".into(),
        )),
    }
}
