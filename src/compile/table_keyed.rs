//! Table-keyed patches, and the patch map of each node.
//!
//! A patch carries the patch map of its target, and a map lists patches by size, so nodes are
//! finished from the last to the first.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::types::{Fixed, Tag};

use super::content::NodeFont;
use super::diffs::Diffs;
use super::effort::{Budget, Progress};
use super::entries::{Condition, Entries, Trigger};
use super::names::{Kind, Names};
use super::nodes::{Edge, Needs, Node};
use super::routes::{Jump, Routes};
use super::scope::Scope;
use super::{Patch, Result};
use crate::format::{
    DesignSpaceSegment, IFT, IFTX, PatchFormat, PatchMap, SetStyle, TableKeyedPatch, TablePatch,
};
use crate::parallel;

/// The nodes whose patches have their patch maps compressed at the best quality.
const BEST_QUALITY_NODES: usize = 256;
/// A node's map is the dictionary for the maps in its patches, so sorting it by their sizes shifts
/// those by a few bytes. This bounds the tries to reach an order that holds.
const MAX_SORTS: usize = 4;
/// Renderers clamp a position to its axis, so an entry that reaches the end of an axis runs on to
/// here. Clients add up the lengths of ranges, which must not overflow.
const FAR_BEYOND_AXIS: f32 = 16_000.0;

/// A glyph-keyed patch that is always needed after a jump into its set.
#[derive(Clone, Copy)]
pub(super) struct Refresh {
    pub id: u32,
    pub size: usize,
}

/// A patch, and its id.
struct Numbered {
    id: u32,
    bytes: Vec<u8>,
}

/// A node's patch map, and its patches by their target.
#[derive(Default)]
struct Finished {
    map: Option<Vec<u8>>,
    patches: BTreeMap<usize, Numbered>,
}

pub(super) struct Linker<'a> {
    pub scope: &'a Scope,
    pub nodes: &'a [Node],
    pub fonts: &'a [NodeFont],
    pub routes: &'a Routes,
    pub diffs: &'a Diffs,
    /// The patch to prefetch with a jump into each glyph patch set.
    pub refreshes: &'a [Option<Refresh>],
    pub names: &'a Names,
    /// The lowest id that no glyph-keyed patch has.
    pub first_id: u32,
}

/// The table that lists table-keyed patches. Only `IFT ` can say where charstrings are, which
/// glyph-keyed patches need to know, so they have it in mixed mode.
pub(super) fn map_tag(scope: &Scope) -> Tag {
    if scope.is_mixed { IFTX } else { IFT }
}

/// Whether a jump swaps the glyph map, and so invalidates fully.
pub(super) fn replaces_glyph_map(scope: &Scope, fonts: &[NodeFont], (from, to): Jump) -> bool {
    scope.is_mixed && fonts[from].outlines != fonts[to].outlines
}

impl Linker<'_> {
    /// Returns the initial font's patch map, if it needs one, and every patch.
    pub fn link(&self, progress: &Progress) -> Result<(Option<Vec<u8>>, Vec<Patch>)> {
        // Each node has a run of ids, so they rise along any prefetch list.
        let mut first_ids = vec![self.first_id; self.nodes.len() + 1];
        for index in 0..self.nodes.len() {
            let count = self.routes.jumps.range((index, 0)..(index + 1, 0)).count();
            first_ids[index + 1] = first_ids[index] + count as u32;
        }
        let mut finished: Vec<_> = self.nodes.iter().map(|_| Finished::default()).collect();
        let indices = Vec::from_iter(0..self.nodes.len());
        let level_of = |&index: &usize| self.nodes[index].remaining.len();
        for level in indices.chunk_by(|a, b| level_of(a) == level_of(b)).rev() {
            let results = parallel::map(level, |&index| {
                progress.count(self.finish(index, first_ids[index], &finished))
            });
            for (&index, result) in level.iter().zip(results) {
                finished[index] = result?;
            }
        }

        let initial_map = finished[0].map.take();
        let patches = finished
            .into_iter()
            .flat_map(|node| node.patches.into_values());
        let named =
            patches.map(|patch| Ok((self.names.url(Kind::TableKeyed, patch.id)?, patch.bytes)));
        Ok((initial_map, named.collect::<Result<_>>()?))
    }

    fn finish(&self, index: usize, first_id: u32, later: &[Finished]) -> Result<Finished> {
        let routes = &self.routes.of_edges[index];
        // An incremental font has an `IFT ` table even if there is nothing to list.
        if routes.is_empty() && (index > 0 || self.scope.is_mixed) {
            return Ok(Finished::default());
        }
        let mut order = Vec::from_iter(0..routes.len());
        let mut node = Finished::default();
        for _ in 0..MAX_SORTS {
            node = self.finish_in_order(index, first_id, &order, later)?;
            let load = |edge: &usize| {
                let patches = |from: usize| {
                    if from == index {
                        &node.patches
                    } else {
                        &later[from].patches
                    }
                };
                let sizes = routes[*edge]
                    .iter()
                    .map(|&(from, to)| patches(from)[&to].bytes.len());
                sizes.sum::<usize>() + self.refresh(&routes[*edge]).map_or(0, |patch| patch.size)
            };
            if order.is_sorted_by_key(load) {
                break;
            }
            order.sort_by_cached_key(load);
        }
        Ok(node)
    }

    /// Writes a node's map with its edges in `order`, and the patches that start from it.
    fn finish_in_order(
        &self,
        index: usize,
        first_id: u32,
        order: &[usize],
        later: &[Finished],
    ) -> Result<Finished> {
        let node = &self.nodes[index];
        let triggers: Vec<_> = node
            .remaining
            .iter()
            .map(|&segment| self.trigger(node, segment))
            .collect();
        let conditions: Vec<_> = node
            .edges
            .iter()
            .map(|edge| condition(node, edge, &triggers))
            .collect();
        let mut entries = Entries::new(&triggers, &conditions);
        let mut own_ids = BTreeMap::new();
        for &edge in order {
            let route = &self.routes.of_edges[index][edge];
            let next_id = first_id + own_ids.len() as u32;
            let mut ids = vec![*own_ids.entry(route[0].1).or_insert(next_id)];
            ids.extend(
                route[1..]
                    .iter()
                    .map(|&(from, to)| later[from].patches[&to].id),
            );
            ids.extend(
                self.refresh(route)
                    .filter(|_| self.names.is_shared)
                    .map(|patch| patch.id),
            );
            let format = if replaces_glyph_map(self.scope, self.fonts, route[0]) {
                PatchFormat::TableKeyedFull
            } else {
                PatchFormat::TableKeyedPartial
            };
            entries.push(edge, format, &ids);
        }

        let compatibility_id = self.names.compatibility_id(Kind::TableKeyed, index);
        let blank = if self.scope.is_mixed {
            PatchMap::default()
        } else {
            self.fonts[index].blank_map.clone()
        };
        let url_template = self.names.template(Kind::TableKeyed);
        let map = PatchMap {
            compatibility_id,
            url_template,
            entries: entries.finish(),
            ..blank
        }
        .to_bytes(SetStyle::default())?;

        let mut budget = Budget(if index < BEST_QUALITY_NODES {
            usize::MAX
        } else {
            0
        });
        let mut patches = BTreeMap::new();
        for (target, id) in own_ids {
            let quality = budget.quality(later[target].map.as_ref().map_or(0, Vec::len));
            let mut tables = self.diffs.of(&self.fonts[index], &self.fonts[target]);
            tables.push(TablePatch::new(
                map_tag(self.scope),
                Some(&map),
                later[target].map.as_deref(),
                quality,
            ));
            patches.insert(
                target,
                Numbered {
                    id,
                    bytes: TableKeyedPatch {
                        compatibility_id,
                        tables,
                    }
                    .to_bytes()?,
                },
            );
        }
        Ok(Finished {
            map: Some(map),
            patches,
        })
    }

    /// The refresh patch that a client needs at the end of `route`.
    fn refresh(&self, route: &[Jump]) -> Option<Refresh> {
        let (from, to) = (route.first()?.0, route.last()?.1);
        replaces_glyph_map(self.scope, self.fonts, (from, to))
            .then(|| self.refreshes[self.fonts[to].outlines])?
    }

    /// What a segment would add to a node, and nothing that the node has.
    fn trigger(&self, node: &Node, segment: usize) -> Trigger {
        let segment = &self.scope.non_glyph_segments[segment];
        let mut trigger = Trigger::of_text(&segment.text_without(&node.definition));
        let fixed = |value: f32| Fixed::from_f64(value.into());
        for (&tag, added) in &segment.design_space {
            let (own, limits) = (node.definition.design_space[&tag], self.scope.axes[&tag]);
            if added.start < own.start {
                let start = fixed(if added.start > limits.start {
                    added.start
                } else {
                    added.start.min(-FAR_BEYOND_AXIS)
                });
                let end = fixed(own.start).saturating_sub(Fixed::EPSILON).max(start);
                trigger
                    .design_space
                    .push(DesignSpaceSegment { tag, start, end });
            }
            if added.end > own.end {
                let end = fixed(if added.end < limits.end {
                    added.end
                } else {
                    added.end.max(FAR_BEYOND_AXIS)
                });
                let start = fixed(own.end).saturating_add(Fixed::EPSILON).min(end);
                trigger
                    .design_space
                    .push(DesignSpaceSegment { tag, start, end });
            }
        }
        trigger
    }
}

/// When to take `edge`. `triggers` are those of the node's remaining segments.
fn condition(node: &Node, edge: &Edge, triggers: &[Trigger]) -> Condition {
    let own: BTreeSet<_> = edge
        .segments
        .iter()
        .filter_map(|segment| node.remaining.binary_search(segment).ok())
        .collect();
    match edge.needs {
        Needs::Every => own
            .into_iter()
            .map(|trigger| BTreeSet::from([trigger]))
            .collect(),
        Needs::Any => vec![own],
        // The second group adds nothing to the first, but clients rank entries by all that they name.
        Needs::AnyDesignSpace => {
            let of_design_space = own
                .iter()
                .copied()
                .filter(|&trigger| !triggers[trigger].design_space.is_empty());
            vec![of_design_space.collect(), own]
        }
    }
}
