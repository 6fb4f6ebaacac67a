//! Walks an encoding's patch graph: every font that table-keyed patches can make of the initial
//! one, and every patch that those fonts list. The inspector and the verifier each watch the walk.
//!
//! <https://w3c.github.io/IFT/Overview.html#font-patch-invalidations>

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use read_fonts::types::Tag;
use sha2::{Digest, Sha256};

use crate::font::{Limit, Sfnt};
use crate::format::{
    CompatibilityId, Error, GlyphKeyedPatch, IFT, IFTX, PatchFormat, PatchMap, Result,
    TableKeyedPatch,
};
use crate::work::WorkCounter;

const MAX_NODES: Limit = Limit::new(20_000, "nodes in a patch graph");
/// The walk holds a font for each level.
const MAX_DEPTH: Limit = Limit::new(256, "table-keyed patches in a row");
const MAX_ENTRIES: Limit = Limit::new(50_000_000, "entries in an encoding");

/// A font's patch maps, with the tags of their tables.
pub(crate) type Maps = Vec<(Tag, PatchMap)>;

/// One font of the graph. Two fonts are the same node if their patch maps are the same.
pub(crate) struct Node<'a> {
    /// Nodes are numbered as they are found, and the initial font is 0.
    pub index: usize,
    pub font: &'a Sfnt,
    pub maps: &'a Maps,
}

/// A table-keyed patch that a node lists.
pub(crate) struct Jump<'a> {
    pub url: &'a str,
    pub patch: &'a TableKeyedPatch<'a>,
    pub file_size: usize,
    /// Which of the node's maps lists it, and what the entry says that it invalidates.
    pub map: usize,
    pub format: PatchFormat,
    /// The node that it leads to, and the compatibility ids of that.
    pub to: usize,
    pub new_ids: &'a [CompatibilityId],
}

/// A glyph-keyed patch that a map lists.
pub(crate) struct GlyphListing<'a> {
    pub url: String,
    pub patch: GlyphKeyedPatch,
    pub file_size: usize,
    /// The indices of the entries that name it.
    pub entries: &'a [usize],
}

/// Why a patch that was loaded is of no use.
pub(crate) enum Fault {
    Damaged(Error),
    /// Its compatibility id is not that of the map that lists it.
    WrongId,
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self::Damaged(error)
    }
}

/// What watches a walk. An error from any of these ends it.
pub(crate) trait Visitor {
    /// The file at a URL, or `None` if it cannot be loaded.
    fn load(&mut self, url: &str) -> Result<Option<Arc<[u8]>>>;

    /// Called once for each node, before anything about its maps.
    fn node(&mut self, node: &Node);

    /// Called for each map of a node, before anything about its entries. Nodes often share a map,
    /// and then it has the same `number` in each. Its glyph-keyed entries are visited only once.
    fn map(&mut self, node: &Node, map: usize, number: usize);

    /// An entry that is not ignored, with the URL of its patch and then those to prefetch.
    fn entry(&mut self, node: &Node, map: usize, entry: usize, urls: &[String]) -> Result<()>;

    /// An entry whose URLs cannot be made.
    fn bad_entry(&mut self, map: Tag, error: Error) -> Result<()>;

    fn jump(&mut self, from: &Node, jump: Jump);

    fn glyph_patch(&mut self, node: &Node, map: usize, listing: GlyphListing);

    fn fault(&mut self, url: &str, fault: Fault);
}

/// A font's patch map tables. As for a client, 'IFTX' counts only beside 'IFT '.
fn map_tables(font: &Sfnt) -> impl Iterator<Item = (Tag, &[u8])> {
    [IFT, IFTX]
        .into_iter()
        .map_while(|tag| Some((tag, font.get(tag)?)))
}

pub(crate) fn read_maps(font: &Sfnt) -> Result<Maps> {
    map_tables(font)
        .map(|(tag, table)| Ok((tag, PatchMap::read(table)?)))
        .collect()
}

/// Visits all that can be reached from an initial font. A bad patch is reported to the visitor and
/// passed over, so this fails only on the initial font's maps or on a limit.
pub(crate) fn walk(initial: &Sfnt, visitor: &mut dyn Visitor) -> Result<()> {
    let mut walk = GraphWalk {
        visitor,
        nodes: BTreeMap::new(),
        maps: BTreeMap::new(),
        entries: WorkCounter::new(MAX_ENTRIES),
    };
    walk.identify(initial)?;
    walk.visit(0, initial, 0)
}

type MapDigest = [u8; 32];

fn digests(font: &Sfnt) -> Vec<MapDigest> {
    let tables = map_tables(font);
    tables.map(|(_, map)| Sha256::digest(map).into()).collect()
}

struct GraphWalk<'a> {
    visitor: &'a mut dyn Visitor,
    /// The index and the compatibility ids of each node.
    nodes: BTreeMap<Vec<MapDigest>, (usize, Vec<CompatibilityId>)>,
    /// The number of each distinct map.
    maps: BTreeMap<MapDigest, usize>,
    entries: WorkCounter,
}

/// A node that is yet to be visited, with the URL and the file of the patch that makes it.
type Pending = (usize, String, Arc<[u8]>);

impl GraphWalk<'_> {
    /// The index and compatibility ids of the node that has a font's maps, which may be a new one.
    fn identify(&mut self, font: &Sfnt) -> Result<(usize, Vec<CompatibilityId>)> {
        let key = digests(font);
        if let Some(known) = self.nodes.get(&key) {
            return Ok(known.clone());
        }
        let maps = read_maps(font)?;
        let ids = maps.iter().map(|(_, map)| map.compatibility_id).collect();
        let node = (self.nodes.len(), ids);
        self.nodes.insert(key, node.clone());
        Ok(node)
    }

    fn visit(&mut self, index: usize, font: &Sfnt, depth: usize) -> Result<()> {
        MAX_DEPTH.check(depth)?;
        for (next, url, file) in self.list(index, font)? {
            match TableKeyedPatch::read(&file).and_then(|patch| patch.apply(font)) {
                Ok(font) => self.visit(next, &font, depth + 1)?,
                Err(error) => self.visitor.fault(&url, error.into()),
            }
        }
        Ok(())
    }

    /// Reports all that one node lists, and gives the nodes that were first found on the way.
    fn list(&mut self, index: usize, font: &Sfnt) -> Result<Vec<Pending>> {
        let maps = &read_maps(font)?;
        let node = &Node { index, font, maps };
        self.visitor.node(node);
        let mut pending = Vec::new();
        for (place, ((tag, map), digest)) in maps.iter().zip(digests(font)).enumerate() {
            self.entries.spend(map.entries.len())?;
            let next = self.maps.len();
            let number = *self.maps.entry(digest).or_insert(next);
            self.visitor.map(node, place, number);

            let mut followed = BTreeSet::new();
            let mut glyph_keyed = BTreeMap::<String, Vec<usize>>::new();
            for (entry_index, entry) in map.entries.iter().enumerate() {
                let is_glyph_keyed = entry.format == PatchFormat::GlyphKeyed;
                if entry.ignored || (is_glyph_keyed && number != next) {
                    continue;
                }
                let urls: Vec<_> = match entry.ids.iter().map(|id| map.url(id)).collect() {
                    Ok(urls) => urls,
                    Err(error) => {
                        self.visitor.bad_entry(*tag, error)?;
                        continue;
                    }
                };
                self.visitor.entry(node, place, entry_index, &urls)?;
                let url = &urls[0];
                if is_glyph_keyed {
                    glyph_keyed
                        .entry(url.clone())
                        .or_default()
                        .push(entry_index);
                } else if followed.insert((url.clone(), entry.format))
                    && let Some(file) = self.visitor.load(url)?
                {
                    match self.follow(node, place, entry.format, url, &file) {
                        Ok(new_node) => pending.extend(new_node.map(|to| (to, url.clone(), file))),
                        Err(fault) => self.visitor.fault(url, fault),
                    }
                    MAX_NODES.check(self.nodes.len())?;
                }
            }
            self.glyph_patches(node, place, glyph_keyed)?;
        }
        Ok(pending)
    }

    /// Reports a table-keyed patch, and gives the node that it leads to if that is new.
    fn follow(
        &mut self,
        from: &Node,
        map: usize,
        format: PatchFormat,
        url: &str,
        file: &[u8],
    ) -> std::result::Result<Option<usize>, Fault> {
        let patch = &TableKeyedPatch::read(file)?;
        if patch.compatibility_id != from.maps[map].1.compatibility_id {
            return Err(Fault::WrongId);
        }
        let next = self.nodes.len();
        let maps = maps_after(file, from.font)?;
        if !self.nodes.contains_key(&digests(&maps)) {
            // A damaged patch must not claim a node that a sound one also leads to.
            patch.apply(from.font)?;
        }
        let (to, new_ids) = self.identify(&maps)?;
        let jump = Jump {
            url,
            patch,
            file_size: file.len(),
            map,
            format,
            to,
            new_ids: &new_ids,
        };
        self.visitor.jump(from, jump);
        Ok((to == next).then_some(to))
    }

    fn glyph_patches(
        &mut self,
        node: &Node,
        map: usize,
        entries_by_url: BTreeMap<String, Vec<usize>>,
    ) -> Result<()> {
        let mut listed = Vec::from_iter(entries_by_url);
        listed.sort_by_key(|(_, entries)| entries[0]);
        for (url, entries) in listed {
            let Some(file) = self.visitor.load(&url)? else {
                continue;
            };
            match GlyphKeyedPatch::read(&file) {
                Ok(patch) if patch.compatibility_id == node.maps[map].1.compatibility_id => {
                    let listing = GlyphListing {
                        url,
                        patch,
                        file_size: file.len(),
                        entries: &entries,
                    };
                    self.visitor.glyph_patch(node, map, listing);
                }
                Ok(_) => self.visitor.fault(&url, Fault::WrongId),
                Err(error) => self.visitor.fault(&url, error.into()),
            }
        }
        Ok(())
    }
}

/// A font of only the patch maps that a patch leaves. Most patches lead to a node that is known
/// already, so their other tables are not decoded.
fn maps_after(file: &[u8], font: &Sfnt) -> Result<Sfnt> {
    let is_map = |tag| tag == IFT || tag == IFTX;
    let mut maps = Sfnt::new(font.version);
    for (tag, table) in font.tables().filter(|&(tag, _)| is_map(tag)) {
        maps.insert(tag, table.to_vec());
    }
    let mut patch = TableKeyedPatch::read(file)?;
    patch.tables.retain(|table| is_map(table.tag));
    patch.apply(&maps)
}
