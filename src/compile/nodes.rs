//! The graph of table-keyed patches: a node for each state of the font, and the edges between.

use std::collections::{BTreeSet, HashMap};

use super::definition::Definition;
use super::scope::Scope;
use super::{Error, Result};
use crate::plan::Plan;

/// Twelve segments in every combination.
const MAX_NODES: usize = 4096;
const MAX_EDGES: usize = 50_000;
/// The most that the number of nodes times the size of the tables that they subset may be.
const MAX_NODE_BYTES: u64 = 2 << 30;

pub(super) struct Node {
    pub definition: Definition,
    /// The indices of the non-glyph segments that the definition does not cover.
    pub remaining: Vec<usize>,
    pub edges: Vec<Edge>,
}

pub(super) struct Edge {
    /// The indices of the segments that the edge adds.
    pub segments: Vec<usize>,
    pub needs: Needs,
    /// The index of the node that it leads to, which is higher than that of its own.
    pub target: usize,
}

/// Which of an edge's segments a client must need to take it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Needs {
    Every,
    Any,
    /// Any segment of the design space. Clients prefer a patch that replaces the glyph map to all
    /// others, so it must not match where a lesser one would do.
    AnyDesignSpace,
}

/// The settings that shape the graph.
#[derive(Clone, Copy)]
struct Shape {
    segments: usize,
    jump_ahead: usize,
    /// The depth at which a node has only the edge that adds all that remains.
    last_level: usize,
}

/// Lists the nodes, from the initial font's on, by falling number of remaining segments.
///
/// `node_size` is the most bytes that one node's tables can take.
pub(super) fn build(scope: &Scope, plan: &Plan, node_size: usize) -> Result<Vec<Node>> {
    let shape = Shape {
        segments: scope.non_glyph_segments.len(),
        jump_ahead: plan.jump_ahead.max(1) as usize,
        last_level: (plan.max_depth as usize)
            .checked_sub(1)
            .unwrap_or(usize::MAX),
    };
    let affordable = MAX_NODE_BYTES / node_size.max(1) as u64;
    let max_nodes = affordable.clamp(2, MAX_NODES as u64) as usize;
    let mut builder = Builder {
        scope,
        shape,
        has_all_segment_patches: plan.include_all_segment_patches,
        nodes: Vec::new(),
        depths: Vec::new(),
        by_remaining: HashMap::new(),
        unvisited: BTreeSet::new(),
        nodes_left: max_nodes,
        edges_left: MAX_EDGES,
    };
    builder
        .explore()
        .ok_or_else(|| Error::graph_too_large(shape.complaint(max_nodes)))
}

/// Its methods return `None` once the graph is past a limit.
struct Builder<'a> {
    scope: &'a Scope,
    shape: Shape,
    has_all_segment_patches: bool,
    nodes: Vec<Node>,
    /// The longest path to each node. A client that extends a step at a time may take it.
    depths: Vec<usize>,
    by_remaining: HashMap<Vec<usize>, usize>,
    /// The number of segments covered, and the node.
    unvisited: BTreeSet<(usize, usize)>,
    nodes_left: usize,
    edges_left: usize,
}

impl Builder<'_> {
    fn explore(&mut self) -> Option<Vec<Node>> {
        if self.shape.segments >= MAX_NODES {
            return None;
        }
        self.node(
            self.scope.initial.clone(),
            (0..self.shape.segments).collect(),
        )?;
        let mut positions = Vec::new();
        let mut visited = 0;
        // In this order, a node's depth is final by the time that it is visited.
        while let Some((_, node)) = self.unvisited.pop_first() {
            self.add_edges(node)?;
            positions.resize(self.nodes.len(), 0);
            positions[node] = visited;
            visited += 1;
        }
        let mut nodes: Vec<_> = positions.iter().zip(self.nodes.drain(..)).collect();
        nodes.sort_by_key(|(position, _)| **position);
        let mut nodes: Vec<_> = nodes.into_iter().map(|(_, node)| node).collect();
        for edge in nodes.iter_mut().flat_map(|node| &mut node.edges) {
            edge.target = positions[edge.target];
        }
        Some(nodes)
    }

    fn add_edges(&mut self, node: usize) -> Option<()> {
        let remaining = self.nodes[node].remaining.clone();
        if remaining.is_empty() {
            return Some(());
        }
        if self.depths[node] >= self.shape.last_level {
            return self.add_edge(node, remaining, Needs::Any).map(drop);
        }
        // Each combination of segments, with the node that it reaches, seeds the longer ones.
        let mut combinations = vec![(Vec::new(), node)];
        for _ in 0..self.shape.jump_ahead.min(remaining.len()) {
            for (segments, reached) in std::mem::take(&mut combinations) {
                let mut later = self.nodes[reached].remaining.clone();
                later.retain(|segment| Some(segment) > segments.last());
                for segment in later {
                    let longer = [&segments[..], &[segment]].concat();
                    combinations.push((longer.clone(), self.add_edge(node, longer, Needs::Every)?));
                }
            }
        }
        if self.has_all_segment_patches {
            self.add_all_segment_edges(node, remaining)?;
        }
        Some(())
    }

    /// Adds edges by which any need is met in one jump. Of the entries that meet a need equally
    /// well a client takes the smallest, so these are left alone where a lesser edge serves.
    fn add_all_segment_edges(&mut self, node: usize, remaining: Vec<usize>) -> Option<()> {
        let mut of_text = remaining.clone();
        of_text.retain(|&segment| {
            self.scope.non_glyph_segments[segment]
                .design_space
                .is_empty()
        });
        let edges = if self.scope.is_mixed && of_text.len() < remaining.len() {
            vec![(of_text, Needs::Any), (remaining, Needs::AnyDesignSpace)]
        } else {
            vec![(remaining, Needs::Any)]
        };
        for (segments, needs) in edges {
            if segments.len() > self.shape.jump_ahead {
                self.add_edge(node, segments, needs)?;
            }
        }
        Some(())
    }

    /// Returns the edge's target.
    fn add_edge(&mut self, node: usize, segments: Vec<usize>, needs: Needs) -> Option<usize> {
        self.edges_left = self.edges_left.checked_sub(1)?;
        let all = &self.scope.non_glyph_segments;
        let mut definition = self.nodes[node].definition.clone();
        for &segment in &segments {
            definition.add(&all[segment]);
        }
        let mut remaining = self.nodes[node].remaining.clone();
        remaining.retain(|&segment| !definition.covers(&all[segment]));
        let target = self.node(definition, remaining)?;
        self.depths[target] = self.depths[target].max(self.depths[node] + 1);
        self.nodes[node].edges.push(Edge {
            segments,
            needs,
            target,
        });
        Some(target)
    }

    fn node(&mut self, definition: Definition, remaining: Vec<usize>) -> Option<usize> {
        if let Some(&known) = self.by_remaining.get(&remaining) {
            return Some(known);
        }
        self.nodes_left = self.nodes_left.checked_sub(1)?;
        let index = self.nodes.len();
        self.by_remaining.insert(remaining.clone(), index);
        self.unvisited
            .insert((self.shape.segments - remaining.len(), index));
        self.nodes.push(Node {
            definition,
            remaining,
            edges: Vec::new(),
        });
        self.depths.push(0);
        Some(index)
    }
}

impl Shape {
    /// The nodes and edges, if no segment covers another, without all-segment patches.
    fn size(self) -> (u128, u128) {
        let Self {
            segments,
            jump_ahead,
            last_level,
        } = self;
        let deepest = last_level
            .checked_sub(1)
            .map_or(0, |level| level.saturating_add(jump_ahead));
        let (mut nodes, mut edges) = (u128::from(deepest < segments), 0u128);
        for (level, count) in (0..=deepest).zip(binomials(segments)) {
            let outgoing = if level < last_level {
                binomials(segments - level)
                    .skip(1)
                    .take(jump_ahead)
                    .fold(0, u128::saturating_add)
            } else {
                u128::from(level < segments)
            };
            nodes = nodes.saturating_add(count);
            edges = edges.saturating_add(count.saturating_mul(outgoing));
            if nodes == u128::MAX {
                return (nodes, nodes);
            }
        }
        (nodes, edges)
    }

    /// Says how large the graph is, and what would make it fit.
    fn complaint(self, max_nodes: usize) -> String {
        let fits = |shape: &Self| {
            let (nodes, edges) = shape.size();
            self.segments < MAX_NODES && nodes <= max_nodes as u128 && edges <= MAX_EDGES as u128
        };
        let single = Self {
            jump_ahead: 1,
            ..self
        };
        // Each level at least doubles the nodes.
        let levels = 0..self.last_level.min(MAX_NODES.ilog2() as usize);
        let shallower = levels
            .map(|last_level| Self { last_level, ..self })
            .take_while(fits)
            .last();
        let mut remedies = Vec::new();
        remedies.extend(shallower.map(|shape| format!("set max_depth: {}", shape.last_level + 1)));
        if self.jump_ahead > 1 && fits(&single) {
            remedies.push("lower jump_ahead".into());
        }
        remedies.push("merge non-glyph segments".into());

        let (nodes, edges) = self.size();
        let [nodes, edges] = [nodes, edges].map(|count| match count {
            u128::MAX => "over 10^30".into(),
            count => count.to_string(),
        });
        format!(
            "{} non-glyph segments make {nodes} nodes and {edges} edges, \
             and the limit for this font is {max_nodes} nodes and {MAX_EDGES} edges; {}",
            self.segments,
            remedies.join(", or ")
        )
    }
}

/// The ways to choose 0, 1, ... `n` of `n` things, or the largest number once that overflows.
fn binomials(n: usize) -> impl Iterator<Item = u128> {
    (0..=n as u128).scan(Some(1u128), move |ways, chosen| {
        let current = *ways;
        *ways = current
            .and_then(|ways| ways.checked_mul(n as u128 - chosen))
            .map(|ways| ways / (chosen + 1));
        Some(current.unwrap_or(u128::MAX))
    })
}
