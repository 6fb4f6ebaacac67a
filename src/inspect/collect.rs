//! Asks for every patch that a client could come to load, without describing any.

use std::sync::Arc;

use read_fonts::types::Tag;

use super::walk::{Fetch, MAX_URLS};
use crate::font::{self, Sfnt};
use crate::format::PatchFormat;
use crate::patch_graph::{self as graph, Fault, GlyphListing, Jump, Node, Visitor};
use crate::work::WorkCounter;

/// Tells `note` each URL string in the patch maps that can be reached, those to prefetch included.
/// Only table-keyed patches lead to more, so `fetch` is asked for no others.
pub(super) fn walk(initial: &Sfnt, fetch: Fetch, note: &mut dyn FnMut(&str)) -> font::Result<()> {
    let mut collector = Collector {
        fetch,
        note,
        to_follow: None,
        urls: WorkCounter::new(MAX_URLS),
    };
    graph::walk(initial, &mut collector)
}

struct Collector<'a, 'n> {
    fetch: Fetch<'a>,
    note: &'n mut dyn FnMut(&str),
    /// The patch of the last entry, if that was table-keyed.
    to_follow: Option<String>,
    urls: WorkCounter,
}

impl Visitor for Collector<'_, '_> {
    fn load(&mut self, url: &str) -> font::Result<Option<Arc<[u8]>>> {
        let wanted = self.to_follow.take_if(|it| it == url);
        Ok(wanted.and_then(|url| (self.fetch)(&url).ok().map(Arc::from)))
    }

    fn entry(
        &mut self,
        node: &Node,
        map: usize,
        entry: usize,
        urls: &[String],
    ) -> font::Result<()> {
        self.urls.spend(urls.len())?;
        urls.iter().for_each(|url| (self.note)(url));
        let is_table_keyed = node.maps[map].1.entries[entry].format != PatchFormat::GlyphKeyed;
        self.to_follow = urls.first().filter(|_| is_table_keyed).cloned();
        Ok(())
    }

    fn bad_entry(&mut self, _: Tag, error: font::Error) -> font::Result<()> {
        Err(error)
    }

    fn node(&mut self, _: &Node) {}
    fn map(&mut self, _: &Node, _: usize, _: usize) {}
    fn jump(&mut self, _: &Node, _: Jump) {}
    fn glyph_patch(&mut self, _: &Node, _: usize, _: GlyphListing) {}
    fn fault(&mut self, _: &str, _: Fault) {}
}
