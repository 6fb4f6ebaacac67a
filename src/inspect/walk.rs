//! Finds an encoding's patch graph by applying each table-keyed patch that its patch maps list.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::types::Tag;

use super::definition::{self, Definition, Steps};
use super::words::{self, Phrase};
use super::{
    Edge, GlyphPatch, GlyphPatchSet, Inspection, Jump, Node, PatchMap, Problem, Table, hex,
    table_changes,
};
use crate::font::{self, Limit, Sfnt};
use crate::format::{
    self, CompatibilityId, GlyphKeyedPatch, IFT, IFTX, PatchFormat, TableKeyedPatch,
};

const MAX_NODES: Limit = Limit::new(20_000, "nodes in a patch graph");
/// The walk holds a font for each level. No client applies more in one extension.
const MAX_DEPTH: Limit = Limit::new(100, "table-keyed patches in a row");
const MAX_URLS: Limit = Limit::new(500_000, "patch URLs in an encoding");
const MAX_ENTRIES: Limit = Limit::new(50_000_000, "entries in an encoding");

const WRONG_ID: &str = "its compatibility id is not that of the patch map that lists it";

type Fetch<'a> = &'a mut dyn FnMut(&str) -> Result<Vec<u8>, String>;
type Maps = Vec<(Tag, format::PatchMap)>;

/// Describes the graph and the glyph-keyed patches that start from an initial font.
pub(super) fn walk(initial: &Sfnt, fetch: Fetch) -> font::Result<Inspection> {
    let mut walk = Walk {
        fetch,
        found: Found::default(),
    };
    let (root, _) = walk.found.node(&read_maps(initial)?)?;
    walk.visit(root, initial, 0)?;
    walk.found.finish()
}

fn read_maps(font: &Sfnt) -> font::Result<Maps> {
    let tables = [IFT, IFTX]
        .into_iter()
        .filter_map(|tag| Some((tag, font.get(tag)?)));
    tables
        .map(|(tag, data)| Ok((tag, format::PatchMap::read(data)?)))
        .collect()
}

/// A table-keyed entry, before the nodes that its later URLs apply to are known.
struct Listing {
    from: usize,
    definition: usize,
    condition: String,
    urls: Vec<String>,
}

#[derive(Default)]
struct Found {
    inspection: Inspection,
    /// Compatibility ids tell nodes apart, since each table-keyed patch must change one.
    nodes: BTreeMap<Vec<CompatibilityId>, usize>,
    /// By node and URL string. `None` is a patch with a problem.
    jumps: BTreeMap<(usize, String), Option<usize>>,
    glyph_patch_sets: BTreeMap<CompatibilityId, Option<usize>>,
    /// The index of each, and the first node to have it.
    definitions: BTreeMap<Definition, (usize, usize)>,
    listings: Vec<Listing>,
    file_sizes: BTreeMap<String, usize>,
    url_count: usize,
    entry_count: usize,
    steps: Steps,
}

struct Walk<'a> {
    fetch: Fetch<'a>,
    found: Found,
}

impl Walk<'_> {
    fn visit(&mut self, node: usize, font: &Sfnt, depth: usize) -> font::Result<()> {
        MAX_DEPTH.check(depth)?;
        let mut patch_maps = Vec::new();
        let mut new_nodes = Vec::new();
        for (tag, map) in read_maps(font)? {
            new_nodes.extend(self.table_keyed(node, font, &map)?);
            patch_maps.push(PatchMap {
                tag: tag.to_string(),
                compatibility_id: hex(&map.compatibility_id),
                entry_count: map.entries.len(),
                glyph_patch_set: self.glyph_keyed(&map)?,
            });
        }
        let tables = font.tables().map(|(tag, data)| Table {
            tag: tag.to_string(),
            bytes: data.len(),
        });
        let described = &mut self.found.inspection.nodes[node];
        (described.tables, described.patch_maps) = (tables.collect(), patch_maps);

        for (next, url, file) in new_nodes {
            match TableKeyedPatch::read(&file).and_then(|patch| patch.apply(font)) {
                Ok(font) => self.visit(next, &font, depth + 1)?,
                Err(error) => self.found.problem(url, error.to_string()),
            }
        }
        Ok(())
    }

    /// Records a map's table-keyed entries. Gives each node not seen before, with its patch.
    fn table_keyed(
        &mut self,
        from: usize,
        font: &Sfnt,
        map: &format::PatchMap,
    ) -> font::Result<Vec<(usize, String, Vec<u8>)>> {
        let mut conditions = None;
        let mut new_nodes = Vec::new();
        for (index, entry) in map.entries.iter().enumerate() {
            if entry.ignored || entry.format == PatchFormat::GlyphKeyed {
                continue;
            }
            let urls = entry.ids.iter().map(|id| self.found.url(map, id));
            let urls = urls.collect::<font::Result<Vec<_>>>()?;
            let Some(url) = urls.first().cloned() else {
                continue;
            };
            let conditions = conditions.get_or_insert_with(|| words::conditions(&map.entries));
            let condition = Phrase::any_of(conditions, &[index]);
            let definition = self.found.definition(from, map, index)?;
            self.found.listings.push(Listing {
                from,
                definition,
                condition,
                urls,
            });

            let key = (from, url.clone());
            if self.found.jumps.contains_key(&key) {
                continue;
            }
            let read = self.read(&url, |file| {
                let patch = TableKeyedPatch::read(&file)?;
                font::Error::unless(patch.compatibility_id == map.compatibility_id, WRONG_ID)?;
                Ok((table_changes(&patch), maps_after(patch, font)?, file))
            });
            let jump = read.is_some().then_some(self.found.inspection.jumps.len());
            self.found.jumps.insert(key, jump);
            let Some((tables, maps, file)) = read else {
                continue;
            };

            let (to, is_new) = self.found.node(&maps)?;
            self.found.inspection.jumps.push(Jump {
                from,
                to,
                segments: Vec::new(),
                url: url.clone(),
                bytes: file.len(),
                compatibility_id: hex(&map.compatibility_id),
                full_invalidation: entry.format == PatchFormat::TableKeyedFull,
                tables,
            });
            new_nodes.extend(is_new.then_some((to, url, file)));
        }
        Ok(new_nodes)
    }

    /// Records a map's glyph-keyed patches, once for all the nodes that share the map.
    fn glyph_keyed(&mut self, map: &format::PatchMap) -> font::Result<Option<usize>> {
        if let Some(&set) = self.found.glyph_patch_sets.get(&map.compatibility_id) {
            return Ok(set);
        }
        let mut entries_by_url = BTreeMap::<String, Vec<usize>>::new();
        for (index, entry) in map.entries.iter().enumerate() {
            let is_listed = !entry.ignored && entry.format == PatchFormat::GlyphKeyed;
            if let Some(id) = entry.ids.first().filter(|_| is_listed) {
                entries_by_url
                    .entry(self.found.url(map, id)?)
                    .or_default()
                    .push(index);
            }
        }
        let mut listed = Vec::from_iter(entries_by_url);
        listed.sort_by(|a, b| a.1.cmp(&b.1));

        let set = (!listed.is_empty()).then_some(self.found.inspection.glyph_patch_sets.len());
        self.found
            .glyph_patch_sets
            .insert(map.compatibility_id, set);
        if set.is_some() {
            let conditions = words::conditions(&map.entries);
            let patches = listed.into_iter().filter_map(|(url, entries)| {
                let (bytes, glyphs) = self.read(&url, |file| {
                    let patch = GlyphKeyedPatch::read(&file)?;
                    font::Error::unless(patch.compatibility_id == map.compatibility_id, WRONG_ID)?;
                    Ok((file.len(), patch.glyph_ids))
                })?;
                let condition = Phrase::any_of(&conditions, &entries);
                Some(GlyphPatch {
                    url,
                    bytes,
                    condition,
                    glyphs,
                })
            });
            let patches = patches.collect();
            let compatibility_id = hex(&map.compatibility_id);
            let sets = &mut self.found.inspection.glyph_patch_sets;
            sets.push(GlyphPatchSet {
                compatibility_id,
                patches,
            });
        }
        Ok(set)
    }

    /// Fetches and parses a patch, or records why it could not.
    fn read<T>(&mut self, url: &str, parse: impl FnOnce(Vec<u8>) -> font::Result<T>) -> Option<T> {
        let parsed = (self.fetch)(url).and_then(|file| {
            self.found.file_sizes.insert(url.to_owned(), file.len());
            parse(file).map_err(|error| error.to_string())
        });
        parsed
            .map_err(|message| self.found.problem(url.to_owned(), message))
            .ok()
    }
}

/// The patch maps that a patch leaves. Most patches lead to a node that is known already, so
/// their other tables are not decoded.
fn maps_after(mut patch: TableKeyedPatch, font: &Sfnt) -> font::Result<Maps> {
    let mut maps = Sfnt::new(font.version);
    for (tag, data) in font.tables().filter(|&(tag, _)| tag == IFT || tag == IFTX) {
        maps.insert(tag, data.to_vec());
    }
    patch
        .tables
        .retain(|table| table.tag == IFT || table.tag == IFTX);
    read_maps(&patch.apply(&maps)?)
}

impl Found {
    /// The index of the node that has these patch maps, and whether it is new.
    fn node(&mut self, maps: &Maps) -> font::Result<(usize, bool)> {
        self.entry_count += maps.iter().map(|(_, map)| map.entries.len()).sum::<usize>();
        MAX_ENTRIES.check(self.entry_count)?;
        let ids = maps.iter().map(|(_, map)| map.compatibility_id).collect();
        let next = self.nodes.len();
        let node = *self.nodes.entry(ids).or_insert(next);
        MAX_NODES.check(self.nodes.len())?;
        self.inspection
            .nodes
            .resize_with(self.nodes.len(), Node::default);
        Ok((node, node == next))
    }

    fn url(&mut self, map: &format::PatchMap, id: &format::EntryId) -> font::Result<String> {
        self.url_count += 1;
        MAX_URLS.check(self.url_count)?;
        map.url(id)
    }

    fn definition(
        &mut self,
        node: usize,
        map: &format::PatchMap,
        entry: usize,
    ) -> font::Result<usize> {
        let definition = Definition::total(&map.entries, entry, &mut self.steps)?;
        let next = self.definitions.len();
        Ok(self.definitions.entry(definition).or_insert((next, node)).0)
    }

    fn problem(&mut self, url: String, message: String) {
        self.inspection.problems.push(Problem { url, message });
    }

    fn finish(mut self) -> font::Result<Inspection> {
        let mut definitions = Vec::from_iter(&self.definitions);
        definitions.sort_by_key(|&(_, index)| index);
        let definitions: Vec<_> = definitions
            .into_iter()
            .map(|(it, &(_, node))| (node, it))
            .collect();
        let (segments, parts) = definition::split(&definitions, &mut self.steps)?;

        let listings = std::mem::take(&mut self.listings).into_iter();
        let edges = listings
            .filter_map(|listing| self.edge(listing, &parts))
            .collect();
        let mut inspection = Inspection {
            patch_count: self.file_sizes.len(),
            patch_bytes: self.file_sizes.values().map(|&size| size as u64).sum(),
            segments,
            edges,
            ..self.inspection
        };
        spread_segments(&mut inspection);
        Ok(inspection)
    }

    /// Follows an entry's URLs from node to node. Gives `None` if its own patch has a problem.
    fn edge(&self, listing: Listing, parts: &[Vec<usize>]) -> Option<Edge> {
        let Listing {
            from,
            definition,
            condition,
            urls,
        } = listing;
        let (mut to, mut jumps, mut prefetches) = (from, Vec::new(), Vec::new());
        for url in urls {
            let key = (to, url);
            match self.jumps.get(&key) {
                Some(&Some(jump)) => {
                    jumps.push(jump);
                    to = self.inspection.jumps[jump].to;
                }
                _ if jumps.is_empty() => return None,
                _ => prefetches.push(key.1),
            }
        }
        Some(Edge {
            from,
            to,
            segments: parts[definition].clone(),
            condition,
            jumps,
            prefetches,
        })
    }
}

/// Works out from the edges what each node has and what each jump adds.
fn spread_segments(inspection: &mut Inspection) {
    let Inspection {
        nodes,
        edges,
        jumps,
        ..
    } = inspection;
    // What the simplest edge that starts with a jump adds is the best guide to the jump itself.
    let mut simplest: Vec<Option<&Edge>> = vec![None; jumps.len()];
    for edge in edges.iter() {
        let best = simplest[edge.jumps[0]].get_or_insert(edge);
        if (edge.jumps.len(), edge.segments.len()) < (best.jumps.len(), best.segments.len()) {
            *best = edge;
        }
    }
    let added_by = |jump: usize| simplest[jump].iter().flat_map(|edge| edge.segments.clone());

    // Jumps are in the order of the walk, so the first to reach a node starts from a known one.
    let mut known: Vec<Option<BTreeSet<usize>>> = vec![None; nodes.len()];
    known[0] = Some(BTreeSet::new());
    for (index, jump) in jumps.iter_mut().enumerate() {
        let mut added: BTreeSet<usize> = added_by(index).collect();
        for &later in simplest[index].iter().flat_map(|edge| &edge.jumps[1..]) {
            added = &added - &added_by(later).collect();
        }
        let before = known[jump.from].clone().unwrap_or_default();
        let after = known[jump.to].get_or_insert_with(|| &before | &added);
        jump.segments = after.difference(&before).copied().collect();
    }
    for (node, segments) in nodes.iter_mut().zip(known) {
        node.segments = segments.into_iter().flatten().collect();
    }
}
