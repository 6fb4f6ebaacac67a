//! Describes an encoding's patch graph as it is walked.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use read_fonts::types::Tag;

use super::definition::{self, Definition, MAX_STEPS};
use super::words::{self, Phrase};
use super::{
    Edge, GlyphPatch, GlyphPatchSet, Inspection, Jump, Node, PatchMap, Problem, Table, hex,
    table_changes,
};
use crate::font::{self, Limit, Sfnt};
use crate::format::PatchFormat;
use crate::patch_graph::{self as graph, Fault, GlyphListing, Visitor};
use crate::work::WorkCounter;

pub(super) const MAX_URLS: Limit = Limit::new(500_000, "patch URLs in an encoding");

pub(super) type Fetch<'a> = &'a mut dyn FnMut(&str) -> Result<Vec<u8>, String>;

/// Describes the graph and the glyph-keyed patches that start from an initial font.
pub(super) fn walk(initial: &Sfnt, fetch: Fetch) -> font::Result<Inspection> {
    let mut describer = Describer {
        fetch,
        inspection: Inspection::default(),
        jumps: BTreeMap::new(),
        glyph_patch_sets: Vec::new(),
        conditions: None,
        definitions: BTreeMap::new(),
        listings: Vec::new(),
        file_sizes: BTreeMap::new(),
        faulty: BTreeSet::new(),
        urls: WorkCounter::new(MAX_URLS),
        steps: WorkCounter::new(MAX_STEPS),
    };
    graph::walk(initial, &mut describer)?;
    describer.finish()
}

/// A table-keyed entry, before the nodes that its later URLs apply to are known.
struct Listing {
    from: usize,
    definition: usize,
    condition: String,
    urls: Vec<String>,
}

struct Describer<'a> {
    fetch: Fetch<'a>,
    inspection: Inspection,
    /// The index of each jump, by its node and URL string.
    jumps: BTreeMap<(usize, String), usize>,
    /// For each distinct map, the index of its set of glyph-keyed patches if it has one.
    glyph_patch_sets: Vec<Option<usize>>,
    /// The conditions of the current map's entries in words, once they have been needed.
    conditions: Option<Vec<Phrase>>,
    /// The index of each, and the first node to have it.
    definitions: BTreeMap<Definition, (usize, usize)>,
    listings: Vec<Listing>,
    file_sizes: BTreeMap<String, usize>,
    faulty: BTreeSet<String>,
    urls: WorkCounter,
    steps: WorkCounter,
}

impl Visitor for Describer<'_> {
    fn load(&mut self, url: &str) -> font::Result<Option<Arc<[u8]>>> {
        let file = (self.fetch)(url).map_err(|message| self.problem(url, message));
        if let Ok(file) = &file {
            self.file_sizes.insert(url.to_owned(), file.len());
        }
        Ok(file.ok().map(Arc::from))
    }

    fn node(&mut self, node: &graph::Node) {
        let tables = node.font.tables().map(|(tag, data)| Table {
            tag: tag.to_string(),
            bytes: data.len(),
        });
        self.described(node.index).tables = tables.collect();
    }

    fn map(&mut self, node: &graph::Node, map: usize, number: usize) {
        let (tag, map) = &node.maps[map];
        self.conditions = None;
        if number == self.glyph_patch_sets.len() {
            let mut listed = map.entries.iter().filter(|entry| !entry.ignored);
            let has_set = listed.any(|entry| entry.format == PatchFormat::GlyphKeyed);
            let sets = &mut self.inspection.glyph_patch_sets;
            self.glyph_patch_sets.push(has_set.then_some(sets.len()));
            sets.extend(has_set.then(|| GlyphPatchSet {
                compatibility_id: hex(&map.compatibility_id),
                patches: Vec::new(),
            }));
        }
        let described = PatchMap {
            tag: tag.to_string(),
            compatibility_id: hex(&map.compatibility_id),
            entry_count: map.entries.len(),
            glyph_patch_set: self.glyph_patch_sets[number],
        };
        self.described(node.index).patch_maps.push(described);
    }

    fn entry(
        &mut self,
        node: &graph::Node,
        map: usize,
        entry: usize,
        urls: &[String],
    ) -> font::Result<()> {
        self.urls.spend(urls.len())?;
        let entries = &node.maps[map].1.entries;
        if entries[entry].format != PatchFormat::GlyphKeyed {
            let definition = Definition::total(entries, entry, &self.steps)?;
            let first = (self.definitions.len(), node.index);
            let listing = Listing {
                from: node.index,
                definition: self.definitions.entry(definition).or_insert(first).0,
                condition: self.condition(node, map, &[entry]),
                urls: urls.to_vec(),
            };
            self.listings.push(listing);
        }
        Ok(())
    }

    fn bad_entry(&mut self, _: Tag, error: font::Error) -> font::Result<()> {
        Err(error)
    }

    fn jump(&mut self, from: &graph::Node, jump: graph::Jump) {
        // The walk has read only the patch maps of a patch that leads to a known node.
        let is_known = jump.to < self.inspection.nodes.len();
        if is_known && let Err(error) = jump.patch.apply(from.font) {
            return self.fault(jump.url, error.into());
        }
        self.described(jump.to);
        let jumps = &mut self.inspection.jumps;
        let key = (from.index, jump.url.to_owned());
        self.jumps.entry(key).or_insert_with(|| {
            jumps.push(Jump {
                from: from.index,
                to: jump.to,
                segments: Vec::new(),
                url: jump.url.to_owned(),
                bytes: jump.file_size,
                compatibility_id: hex(&jump.patch.compatibility_id),
                full_invalidation: jump.format == PatchFormat::TableKeyedFull,
                tables: table_changes(jump.patch),
            });
            jumps.len() - 1
        });
    }

    fn glyph_patch(&mut self, node: &graph::Node, map: usize, listing: GlyphListing) {
        let patch = GlyphPatch {
            condition: self.condition(node, map, listing.entries),
            url: listing.url,
            bytes: listing.file_size,
            glyphs: listing.patch.glyph_ids,
        };
        // Glyph-keyed patches are visited only for a new map, whose set was added last.
        if let Some(set) = self.inspection.glyph_patch_sets.last_mut() {
            set.patches.push(patch);
        }
    }

    fn fault(&mut self, url: &str, fault: Fault) {
        let message = match fault {
            Fault::Damaged(error) => error.to_string(),
            Fault::WrongId => {
                "its compatibility id is not that of the patch map that lists it".into()
            }
        };
        self.problem(url, message);
    }
}

impl Describer<'_> {
    /// The description of a node, which starts empty.
    fn described(&mut self, node: usize) -> &mut Node {
        let nodes = &mut self.inspection.nodes;
        nodes.resize_with(nodes.len().max(node + 1), Node::default);
        &mut nodes[node]
    }

    /// In words, when any of some entries of the current map matches.
    fn condition(&mut self, node: &graph::Node, map: usize, entries: &[usize]) -> String {
        let all = || words::conditions(&node.maps[map].1.entries);
        Phrase::any_of(self.conditions.get_or_insert_with(all), entries)
    }

    fn problem(&mut self, url: &str, message: String) {
        let url = url.to_owned();
        if self.faulty.insert(url.clone()) {
            self.inspection.problems.push(Problem { url, message });
        }
    }

    fn finish(mut self) -> font::Result<Inspection> {
        let mut definitions = Vec::from_iter(&self.definitions);
        definitions.sort_by_key(|&(_, index)| index);
        let definitions: Vec<_> = definitions
            .into_iter()
            .map(|(it, &(_, node))| (node, it))
            .collect();
        let (segments, parts) = definition::split(&definitions, &self.steps)?;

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
                Some(&jump) => {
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
