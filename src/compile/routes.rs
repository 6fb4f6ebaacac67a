//! Decides how a client gets from one state of the font to another: with a single table-keyed
//! patch, or with several that a prefetch list loads together.

use std::collections::BTreeSet;

use super::nodes::{Edge, Needs, Node};

/// The nodes that one patch leads from and to.
pub(super) type Jump = (usize, usize);

pub(super) struct Routes {
    /// The jumps of each edge of each node.
    pub of_edges: Vec<Vec<Vec<Jump>>>,
    /// Every jump, with those from nodes near the initial font first.
    pub jumps: BTreeSet<Jump>,
}

impl Routes {
    /// `replaces_glyph_map` says whether a jump is fully invalidating.
    pub fn new(
        nodes: &[Node],
        use_prefetch_lists: bool,
        replaces_glyph_map: impl Fn(Jump) -> bool,
    ) -> Self {
        let route = |from: usize, edge: &Edge| {
            let is_stepwise = use_prefetch_lists && edge.needs == Needs::Every;
            let steps = is_stepwise.then(|| steps(nodes, from, edge, &replaces_glyph_map));
            steps.flatten().unwrap_or_else(|| vec![(from, edge.target)])
        };
        let of_node = |(from, node): (usize, &Node)| {
            node.edges.iter().map(|edge| route(from, edge)).collect()
        };
        let of_edges: Vec<Vec<_>> = nodes.iter().enumerate().map(of_node).collect();
        let jumps = of_edges.iter().flatten().flatten().copied().collect();
        Self { of_edges, jumps }
    }
}

/// The single-segment jumps that add up to `edge`, unless `max_depth` has taken one away.
fn steps(
    nodes: &[Node],
    from: usize,
    edge: &Edge,
    replaces_glyph_map: impl Fn(Jump) -> bool,
) -> Option<Vec<Jump>> {
    let mut steps = Vec::new();
    let mut at = from;
    while at != edge.target {
        let singles = nodes[at]
            .edges
            .iter()
            .take_while(|single| single.segments.len() == 1);
        let useful = singles.filter(|single| edge.segments.contains(&single.segments[0]));
        // A client takes a fully invalidating patch before any other, even one that it holds.
        let step = useful
            .map(|single| (at, single.target))
            .min_by_key(|&step| !replaces_glyph_map(step))?;
        steps.push(step);
        at = step.1;
    }
    Some(steps)
}
