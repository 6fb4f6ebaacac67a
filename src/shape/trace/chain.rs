//! Runs the complex chain lookup. See `docs/complex-chain.md`.

use super::apply::Tracer;
use super::buffer::Edit;
use super::matching::Part;
use crate::layout::complex_chain::{ComplexChain, RESTART};

/// One pass may make the string this many times as long, and `GROWTH_SLACK` glyphs longer still.
const MAX_GROWTH: usize = 8;
const GROWTH_SLACK: usize = 64;

/// The way through the nodes, up to the last final one.
struct Match {
    /// The start node, then one for each glyph.
    nodes: Vec<u16>,
    /// The indices of the glyphs that were consumed.
    glyphs: Vec<usize>,
    /// The index after the last of them.
    end: usize,
}

/// A position that sticks to its glyph while the string changes. Once the glyph is gone, it is that
/// of the next.
#[derive(Clone, Copy)]
struct Anchor {
    at: usize,
    is_gone: bool,
}

impl Anchor {
    fn new(at: usize) -> Self {
        let is_gone = false;
        Self { at, is_gone }
    }

    fn follow(&mut self, edit: Edit) {
        if edit.at < self.at {
            self.at = self.at + edit.count - 1;
        } else if edit.at == self.at && edit.count == 0 {
            self.is_gone = true;
        }
    }
}

/// An action of the chosen chain, and the glyph that it was collected on.
struct Collected {
    lookup: u16,
    anchor: Anchor,
    /// Whether it was collected at distance 0, on a position and not on a glyph.
    is_after: bool,
}

impl<'a> Tracer<'a> {
    fn subtables(&self) -> &'a [ComplexChain] {
        self.chains
            .get(&self.active.index)
            .map_or(&[], Vec::as_slice)
    }

    /// Runs each subtable of the active lookup over the whole string in turn.
    pub fn run_chain(&mut self) {
        for chain in self.subtables() {
            self.pass(chain);
        }
    }

    /// Applies the first subtable that matches at `at`, for a lookup that has called this one.
    pub fn call_chain(&mut self, at: usize) {
        for chain in self.subtables() {
            if !self.limits.spend(1) {
                break;
            }
            if chain.class(self.buffer[at].glyph.glyph) != 0
                && let Some(found) = self.match_chain(chain, at)
            {
                self.execute(chain, &found, usize::MAX);
                break;
            }
        }
    }

    /// Progress is measured from the end of the string, which no action can move away for free. So
    /// a pass starts at most `maxLoop` matches for each glyph that it was given.
    fn pass(&mut self, chain: &ComplexChain) {
        let max_length = self.buffer.len() * MAX_GROWTH + GROWTH_SLACK;
        let mut least_remaining = usize::MAX;
        let mut starts = 0;
        let mut at = 0;
        while at < self.buffer.len() && self.limits.spend(1) {
            let remaining = self.buffer.len() - at;
            if remaining < least_remaining {
                (least_remaining, starts) = (remaining, 0);
            } else if starts >= chain.max_loop {
                self.warn(format!(
                    "made no progress in {starts} matches (its maxLoop), and moved on"
                ));
                at = self.buffer.len() - least_remaining + 1;
                continue;
            }
            if !self.can_start_at(at) || chain.class(self.buffer[at].glyph.glyph) == 0 {
                at += 1;
                continue;
            }
            starts += 1;
            at = match self.match_chain(chain, at) {
                Some(found) => self.execute(chain, &found, max_length),
                None => at + 1,
            };
            self.buffer.edits.clear();
            if self.buffer.len() > max_length {
                self.warn(format!(
                    "stopped at its growth limit of {max_length} glyphs"
                ));
                break;
            }
        }
    }

    fn warn(&mut self, what: String) {
        let index = self.active.index;
        self.warnings
            .insert(format!("GSUB lookup {index}, a complex chain, {what}"));
    }

    /// Whether the matcher consumes a glyph. It sees an invisible character only if it has a class.
    fn is_consumed(&self, chain: &ComplexChain, at: usize) -> bool {
        let slot = &self.buffer[at];
        let is_unseen =
            self.is_transparent(slot, Part::Input) && chain.class(slot.glyph.glyph) == 0;
        !is_unseen && !self.is_filtered(slot, self.active.filter)
    }

    fn match_chain(&self, chain: &ComplexChain, at: usize) -> Option<Match> {
        let is_consumed = |index: &usize| self.is_consumed(chain, *index);
        let behind = self.walk(at, false).filter(is_consumed);
        let backup: Vec<_> = behind.take(chain.max_backup()).collect();
        let start = backup.len().checked_sub(chain.min_backup.into())?;
        let mut nodes = vec![*chain.backup_nodes.get(start)?];
        let mut glyphs = Vec::new();
        let ahead = self.walk(at, true).filter(is_consumed);
        for index in backup.iter().rev().copied().chain([at]).chain(ahead) {
            let node = &chain.nodes[usize::from(nodes[glyphs.len()])];
            let Some(next) = node.next(chain.class(self.buffer[index].glyph.glyph)) else {
                break;
            };
            nodes.push(next);
            glyphs.push(index);
        }
        let is_final = |&node: &u16| chain.nodes[usize::from(node)].action_id != 0;
        let length = nodes.iter().rposition(is_final)?;
        nodes.truncate(length + 1);
        glyphs.truncate(length);
        let first = backup.last().copied().unwrap_or(at);
        let end = glyphs.last().map_or(first, |last| last + 1);
        Some(Match { nodes, glyphs, end })
    }

    /// The actions along a match that belong to its final node's chain, in the order of collection.
    fn collect(&self, chain: &ComplexChain, found: &Match) -> Vec<Collected> {
        let nodes = found.nodes.iter().map(|&it| &chain.nodes[usize::from(it)]);
        let action_id = nodes.clone().next_back().map(|node| node.action_id);
        let after = (found.end..self.buffer.len())
            .find(|&at| !self.limits.spend(1) || self.is_consumed(chain, at))
            .unwrap_or(self.buffer.len());
        let mut collected = Vec::new();
        for (consumed, node) in nodes.enumerate() {
            if !self.limits.spend(node.actions.len()) {
                break;
            }
            for action in node
                .actions
                .iter()
                .filter(|it| Some(it.action_id) == action_id)
            {
                // A distance that reaches back past the start of the match names no glyph.
                if let Some(place) = consumed.checked_sub(action.distance.into()) {
                    collected.push(Collected {
                        lookup: action.lookup,
                        anchor: Anchor::new(found.glyphs.get(place).copied().unwrap_or(after)),
                        is_after: action.distance == 0,
                    });
                }
            }
        }
        collected
    }

    /// Runs the actions of a match, and returns where the next one starts.
    fn execute(&mut self, chain: &ComplexChain, found: &Match, max_length: usize) -> usize {
        let mut actions = self.collect(chain, found);
        let mut restart = Anchor::new(found.end);
        let note = Some(&found.nodes)
            .filter(|_| self.is_recording())
            .map(|nodes| nodes.iter().map(u16::to_string).collect::<Vec<_>>())
            .map(|nodes| format!("through nodes {}", nodes.join(", ")));
        self.step(&found.glyphs, note, |tracer| {
            let mut rest = actions.as_mut_slice();
            while let [action, later @ ..] = rest {
                let seen = tracer.buffer.edits.len();
                match action.lookup {
                    RESTART if action.is_after || !action.anchor.is_gone => restart = action.anchor,
                    _ if action.anchor.is_gone => {}
                    lookup => tracer.call(lookup, action.anchor.at),
                }
                let edits = &tracer.buffer.edits[seen..];
                if !tracer.limits.spend(edits.len().saturating_mul(later.len()))
                    || tracer.buffer.len() > max_length
                {
                    break;
                }
                for &edit in edits {
                    restart.follow(edit);
                    later.iter_mut().for_each(|it| it.anchor.follow(edit));
                }
                rest = later;
            }
        });
        restart.at
    }
}
