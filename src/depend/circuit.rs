//! The graph as a network of AND and OR gates, which closures and conditions both evaluate.
//!
//! Thousands of edges share each glyph set and each context. Here those are gates of their own, so
//! a closure does work only for what it reaches, and for each thing once.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use read_fonts::types::Tag;

use super::builder::Builder;
use super::link::{Link, Node};
use super::lists::{ListId, sorted};

/// An index of a gate.
pub(super) type Gate = u32;

/// The gate of [`Node::NOTDEF`], which is always on.
pub(super) const ALWAYS: Gate = 0;

/// An edge is *flagged* if it may bring in more glyphs than a text really needs. Gates are numbered
/// in this order: glyphs, kept glyphs, the switch for flagged edges, code points, and the rest.
pub(super) struct Circuit {
    glyph_count: u32,
    /// Sorted.
    codepoints: Vec<u32>,
    features: BTreeMap<Tag, Gate>,
    inputs: Wires,
    outputs: Wires,
    /// How many inputs turn each gate on: one, or all of them.
    thresholds: Vec<u32>,
}

/// A list of gates for each gate.
#[derive(Default)]
struct Wires {
    starts: Vec<u32>,
    gates: Vec<Gate>,
}

impl Wires {
    fn new(gate_count: usize, pairs: impl Iterator<Item = (Gate, Gate)> + Clone) -> Self {
        let mut starts = vec![0; gate_count + 1];
        for (from, _) in pairs.clone() {
            starts[from as usize] += 1;
        }
        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let mut gates = vec![0; total as usize];
        for (from, to) in pairs {
            starts[from as usize] -= 1;
            gates[starts[from as usize] as usize] = to;
        }
        Self { starts, gates }
    }

    fn of(&self, gate: Gate) -> &[Gate] {
        let gate = gate as usize;
        &self.gates[self.starts[gate] as usize..self.starts[gate + 1] as usize]
    }
}

/// The gates that a text turned on.
pub(super) struct Trace<'a> {
    circuit: &'a Circuit,
    /// Each gate comes after those that turned it on.
    pub order: Vec<Gate>,
    /// How many of them were turned on from outside.
    pub given: usize,
    /// How many of them are on without the help of a flagged edge.
    pub exact: usize,
}

impl Trace<'_> {
    /// The glyphs to keep, in no order.
    pub fn glyphs(&self) -> impl Iterator<Item = u32> {
        self.order
            .iter()
            .filter_map(|&gate| self.circuit.kept_glyph(gate))
    }

    /// Whether some glyph is there only through a flagged edge.
    pub fn is_approximate(&self) -> bool {
        let mut late = self.order[self.exact..].iter();
        late.any(|&gate| self.circuit.kept_glyph(gate).is_some())
    }
}

impl Circuit {
    /// `graph`'s edges must be sorted.
    pub fn new(graph: &Builder) -> Self {
        let mut wiring = Wiring::new(graph);
        for glyph in 0..graph.glyph_count {
            wiring.wires.push((glyph, graph.glyph_count + glyph));
        }
        let ends = |link: &Link| (link.source, link.target, link.ligature);
        for links in graph.links.chunk_by(|a, b| ends(a) == ends(b)) {
            wiring.connect(links);
        }
        let (mut circuit, mut wires) = (wiring.circuit, wiring.wires);
        wires.sort_unstable();
        wires.dedup();
        let count = circuit.gate_count();
        circuit.outputs = Wires::new(count, wires.iter().copied());
        circuit.inputs = Wires::new(count, wires.iter().map(|&(from, to)| (to, from)));
        circuit
    }

    pub fn gate_count(&self) -> usize {
        self.thresholds.len()
    }

    pub fn codepoints(&self) -> impl Iterator<Item = u32> {
        self.codepoints.iter().copied()
    }

    pub fn inputs(&self, gate: Gate) -> &[Gate] {
        self.inputs.of(gate)
    }

    /// Whether a gate needs all its inputs, and not just one.
    pub fn needs_all(&self, gate: Gate) -> bool {
        self.thresholds[gate as usize] > 1
    }

    /// The gate that flagged edges wait for.
    pub fn flagged(&self) -> Gate {
        2 * self.glyph_count
    }

    /// The gate of a node, unless it is a code point that no edge mentions.
    pub fn gate(&self, node: Node) -> Option<Gate> {
        match node {
            Node::Glyph(glyph) => Some(glyph),
            Node::Kept(glyph) => Some(self.glyph_count + glyph),
            Node::Codepoint(codepoint) => {
                let index = self.codepoints.binary_search(&codepoint).ok()?;
                Some(self.flagged() + 1 + index as Gate)
            }
        }
    }

    pub fn kept_glyph(&self, gate: Gate) -> Option<u32> {
        let glyph = gate.checked_sub(self.glyph_count)?;
        (glyph < self.glyph_count).then_some(glyph)
    }

    /// The gate of each glyph's [`Node::Kept`], by glyph id.
    pub fn kept_gates(&self) -> impl Iterator<Item = Gate> {
        self.glyph_count..self.flagged()
    }

    /// The gates that code points and features turn on directly.
    pub fn switches(
        &self,
        codepoints: impl Iterator<Item = u32>,
        features: &BTreeSet<Tag>,
    ) -> impl Iterator<Item = Gate> {
        let features = features.iter().filter_map(|tag| self.features.get(tag));
        codepoints
            .filter_map(|codepoint| self.gate(Node::Codepoint(codepoint)))
            .chain(features.copied())
    }

    pub fn run(
        &self,
        codepoints: impl Iterator<Item = u32>,
        features: &BTreeSet<Tag>,
    ) -> Trace<'_> {
        self.run_from(self.switches(codepoints, features))
    }

    /// Turns on these gates and all that follows from them, flagged edges last.
    pub fn run_from(&self, switches: impl Iterator<Item = Gate>) -> Trace<'_> {
        let mut waiting = self.thresholds.clone();
        let mut order = Vec::new();
        for gate in [ALWAYS].into_iter().chain(switches) {
            if std::mem::take(&mut waiting[gate as usize]) > 0 {
                order.push(gate);
            }
        }
        let given = order.len();
        self.spread(&mut waiting, &mut order, 0);
        let exact = order.len();
        order.push(self.flagged());
        self.spread(&mut waiting, &mut order, exact);
        Trace {
            circuit: self,
            order,
            given,
            exact,
        }
    }

    fn spread(&self, waiting: &mut [u32], order: &mut Vec<Gate>, mut next: usize) {
        while let Some(&gate) = order.get(next) {
            next += 1;
            for &output in self.outputs.of(gate) {
                let waiting = &mut waiting[output as usize];
                if *waiting == 1 {
                    order.push(output);
                }
                *waiting = waiting.saturating_sub(1);
            }
        }
    }
}

/// A circuit under construction.
struct Wiring<'a> {
    graph: &'a Builder,
    circuit: Circuit,
    wires: Vec<(Gate, Gate)>,
    /// Gates by their threshold and inputs, so that equal ones are shared.
    shared: HashMap<(u32, Vec<Gate>), Gate>,
    sets: Vec<Option<Gate>>,
    /// The gate for each context, features and flag that edges have together.
    guards: HashMap<(ListId, u32, bool), Gate>,
}

impl<'a> Wiring<'a> {
    fn new(graph: &'a Builder) -> Self {
        let contexts = sorted(graph.links.iter().map(|link| link.context));
        let sets = sorted(contexts.iter().flat_map(|&it| &graph.lists[it]).copied());
        let members = sets.iter().flat_map(|&set| &graph.lists[set]);
        let ends = graph.links.iter().flat_map(|it| [it.source, it.target]);
        let nodes = ends.chain(members.map(|&member| Node::unpack(member)));
        let codepoints = sorted(nodes.filter_map(|node| match node {
            Node::Codepoint(codepoint) => Some(codepoint),
            _ => None,
        }));
        Self {
            graph,
            circuit: Circuit {
                glyph_count: graph.glyph_count,
                thresholds: vec![1; 2 * graph.glyph_count as usize + 1 + codepoints.len()],
                codepoints,
                features: BTreeMap::new(),
                inputs: Wires::default(),
                outputs: Wires::default(),
            },
            wires: Vec::new(),
            shared: HashMap::new(),
            sets: vec![None; graph.lists.count()],
            guards: HashMap::new(),
        }
    }

    /// Wires edges that differ only in their contexts, features and flags.
    fn connect(&mut self, links: &[Link]) {
        let link = &links[0];
        let guards = links.iter().map(|link| self.guard(link)).collect();
        let mut needs = self.gates_of(link.ligature);
        needs.extend(self.circuit.gate(link.source));
        needs.push(self.any(guards));
        let gate = self.all(needs);
        self.wires
            .extend(self.circuit.gate(link.target).map(|target| (gate, target)));
    }

    fn guard(&mut self, link: &Link) -> Gate {
        let key = (link.context, link.features, link.flags.any());
        if let Some(&gate) = self.guards.get(&key) {
            return gate;
        }
        let sets = self.graph.lists[link.context].iter();
        let mut needs: Vec<Gate> = sets.map(|&set| self.set(set)).collect();
        let features = &self.graph.features[link.features as usize];
        if !features.always {
            let switches = features.tags.iter().map(|&tag| self.feature(tag)).collect();
            needs.push(self.any(switches));
        }
        if link.flags.any() {
            needs.push(self.circuit.flagged());
        }
        let gate = self.all(needs);
        self.guards.insert(key, gate);
        gate
    }

    fn set(&mut self, set: ListId) -> Gate {
        let known = self.sets[set as usize];
        let gate = known.unwrap_or_else(|| self.any(self.gates_of(set)));
        self.sets[set as usize] = Some(gate);
        gate
    }

    fn feature(&mut self, tag: Tag) -> Gate {
        let thresholds = &mut self.circuit.thresholds;
        *self.circuit.features.entry(tag).or_insert_with(|| {
            thresholds.push(1);
            thresholds.len() as Gate - 1
        })
    }

    fn gates_of(&self, nodes: ListId) -> Vec<Gate> {
        let nodes = self.graph.lists[nodes].iter();
        nodes
            .filter_map(|&it| self.circuit.gate(Node::unpack(it)))
            .collect()
    }

    fn any(&mut self, inputs: Vec<Gate>) -> Gate {
        if inputs.contains(&ALWAYS) {
            return ALWAYS;
        }
        self.gate(1, sorted(inputs))
    }

    fn all(&mut self, mut inputs: Vec<Gate>) -> Gate {
        inputs.retain(|&input| input != ALWAYS);
        let inputs = sorted(inputs);
        match inputs.len() {
            0 => ALWAYS,
            count => self.gate(count as u32, inputs),
        }
    }

    fn gate(&mut self, threshold: u32, inputs: Vec<Gate>) -> Gate {
        if let [only] = inputs[..] {
            return only;
        }
        let shared = self.shared.entry((threshold, inputs));
        *shared.or_insert_with_key(|(_, inputs)| {
            let gate = self.circuit.gate_count() as Gate;
            self.circuit.thresholds.push(threshold);
            self.wires.extend(inputs.iter().map(|&input| (input, gate)));
            gate
        })
    }
}
