//! Finds the condition under which a page needs each glyph, as a formula of its code points and
//! features. It evaluates the graph's network of gates once, with formulas in place of true and
//! false.

mod clauses;
mod formula;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::Tag;

use super::circuit::{Circuit, Gate};
use super::cycles::for_each_component;
use formula::{Formula, Formulas, NEVER, Size};

/// Code points and features that a condition treats as one. It matches on any member.
#[derive(Clone, Debug, Default)]
pub(crate) struct Unit {
    pub codepoints: IntSet<u32>,
    pub features: BTreeSet<Tag>,
}

/// When a glyph is needed. It may hold more often than that, but never less often.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Condition {
    Never,
    Always,
    /// Any alternative is enough. An alternative needs all its clauses, and a clause needs one of
    /// its units, given by index. Every level is sorted, and none is empty.
    AnyOf(Vec<Vec<Vec<u32>>>),
}

/// How large a gate's formula may be, by how often it has changed. Gates that feed one another
/// could trade ever finer formulas for a long time, so those that keep changing are widened more.
fn size_after(changes: u8, hurried: bool) -> Size {
    let (alternatives, clauses) = match (hurried, changes) {
        (false, 0..16) => (12, 12),
        (false, 16..24) | (true, 0..6) => (4, 6),
        (_, 0..32) => (1, 4),
        _ => (1, 1),
    };
    Size {
        alternatives,
        clauses,
    }
}

pub(super) fn derive(circuit: &Circuit, initial: &Unit, units: &[Unit]) -> Vec<Condition> {
    let switches = |unit: &Unit| -> Vec<Gate> {
        let switches = circuit.switches(unit.codepoints.iter(), &unit.features);
        switches.collect()
    };
    let mut units_of = BTreeMap::<Gate, Vec<u32>>::new();
    for (index, unit) in (0..).zip(units) {
        for gate in switches(unit) {
            units_of.entry(gate).or_default().push(index);
        }
    }

    let everything = switches(initial)
        .into_iter()
        .chain(units_of.keys().copied());
    let mut solver = Solver::new(circuit, &circuit.run_from(everything).order);
    for (gate, units) in units_of {
        solver.gates[gate as usize].formula = solver.formulas.any_unit(units);
    }
    for gate in circuit.run_from(switches(initial).into_iter()).order {
        solver.gates[gate as usize].formula = solver.formulas.always();
    }
    let inputs = |gate| circuit.inputs(gate);
    for_each_component(circuit.gate_count(), inputs, |gates| solver.settle(gates));

    let formulas = circuit
        .kept_gates()
        .map(|it| solver.gates[it as usize].formula);
    formulas.map(|it| solver.formulas.condition(it)).collect()
}

#[derive(Clone, Copy)]
struct State {
    formula: Formula,
    /// The gate's place in the closure of everything, or `None` if nothing turns it on.
    rank: Option<u32>,
    changes: u8,
    /// The ticks of the solver's clock at which the formula last changed, and was last worked out.
    changed: u64,
    evaluated: u64,
}

struct Solver<'a> {
    circuit: &'a Circuit,
    formulas: Formulas,
    gates: Vec<State>,
    clock: u64,
}

impl<'a> Solver<'a> {
    fn new(circuit: &'a Circuit, reachable: &[Gate]) -> Self {
        let state = State {
            formula: NEVER,
            rank: None,
            changes: 0,
            changed: 0,
            evaluated: 0,
        };
        let mut gates = vec![state; circuit.gate_count()];
        for (rank, &gate) in (0..).zip(reachable) {
            gates[gate as usize].rank = Some(rank);
        }
        Self {
            circuit,
            formulas: Formulas::default(),
            gates,
            clock: 1,
        }
    }

    /// Works out gates that feed one another, all their other inputs being final.
    fn settle(&mut self, gates: &mut [Gate]) {
        gates.sort_unstable_by_key(|&gate| self.gates[gate as usize].rank);
        loop {
            let before = self.clock;
            for &gate in gates.iter() {
                self.evaluate(gate);
            }
            if self.clock == before || gates.len() == 1 {
                return;
            }
        }
    }

    fn evaluate(&mut self, gate: Gate) {
        let state = self.gates[gate as usize];
        if state.rank.is_none() || state.formula == self.formulas.always() {
            return;
        }
        let inputs = self.circuit.inputs(gate).iter();
        let exhausted = self.formulas.spend(1 + inputs.len());
        let inputs = inputs.map(|&input| &self.gates[input as usize]);
        let mut fresh = inputs
            .clone()
            .filter(|it| it.changed >= state.evaluated)
            .peekable();
        if fresh.peek().is_none() && !exhausted {
            return;
        }
        let hurried = self.formulas.is_hurried();
        let formula = if exhausted {
            self.formulas.always()
        } else if self.circuit.needs_all(gate) {
            self.formulas
                .all(inputs.map(|it| it.formula), size_after(0, hurried))
        } else {
            // Every cycle has an OR gate, and its formula only ever widens, so the sweeps end.
            let size = size_after(state.changes, hurried);
            self.formulas
                .extend(state.formula, fresh.map(|it| it.formula), size)
        };
        let state = &mut self.gates[gate as usize];
        state.evaluated = self.clock;
        if formula != state.formula {
            state.formula = formula;
            state.changes = state.changes.saturating_add(1);
            state.changed = self.clock;
            self.clock += 1;
        }
    }
}
