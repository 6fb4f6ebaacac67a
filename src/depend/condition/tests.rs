//! Conditions of graphs that are written out by hand or at random.

use super::{Condition, Unit, derive};
use crate::depend::builder::Builder;
use crate::depend::circuit::Circuit;
use crate::depend::link::{Node, Rule};

/// A graph in which code point `n` maps to glyph `n`, and a unit for each code point.
fn mapped(glyph_count: u32) -> (Builder, Vec<Unit>) {
    let mut builder = Builder::new(glyph_count);
    let unit = |index| {
        let link = builder.link(Node::Codepoint(index), Node::Glyph(index), Rule::Mapping);
        link.unwrap();
        Unit {
            codepoints: [index].into(),
            ..Unit::default()
        }
    };
    let units = (0..glyph_count).map(unit).collect();
    (builder, units)
}

fn substitute(builder: &mut Builder, source: u32, context: &[Vec<u32>], target: u32) {
    let sets: Vec<u32> = context
        .iter()
        .map(|it| builder.lists.intern(it.clone()))
        .collect();
    let (source, target) = (Node::Glyph(source), Node::Glyph(target));
    builder
        .link_if(source, &sets, target, Rule::Single)
        .unwrap();
}

fn solve(mut builder: Builder, initial: &Unit, units: &[Unit]) -> (Circuit, Vec<Condition>) {
    builder.merge_duplicates();
    let circuit = Circuit::new(&builder);
    let conditions = derive(&circuit, initial, units);
    (circuit, conditions)
}

fn holds(condition: &Condition, units: &[u32]) -> bool {
    let is_met = |clause: &Vec<u32>| clause.iter().any(|unit| units.contains(unit));
    match condition {
        Condition::Never => false,
        Condition::Always => true,
        Condition::AnyOf(alternatives) => alternatives.iter().any(|it| it.iter().all(is_met)),
    }
}

#[test]
fn conditions_have_as_few_alternatives_as_is_exact() {
    let (mut builder, units) = mapped(8);
    substitute(&mut builder, 1, &[vec![2]], 4);
    substitute(&mut builder, 1, &[vec![3]], 4);
    substitute(&mut builder, 2, &[vec![6]], 5);
    let (_, conditions) = solve(builder, &units[6], &units[..6]);
    let any_of = Condition::AnyOf;
    assert_eq!(
        conditions[4],
        any_of(vec![vec![vec![1], vec![2, 3]], vec![vec![4]]])
    );
    assert_eq!(conditions[5], any_of(vec![vec![vec![2, 5]]]));
    assert_eq!(conditions[6..], [Condition::Always, Condition::Never]);
}

#[test]
fn widening_never_narrows() {
    const GLYPHS: u32 = 30;
    let mut rng = fastrand::Rng::with_seed(1);
    for edges in [10, 20, 30, 40, 60] {
        let (mut builder, units) = mapped(GLYPHS);
        for _ in 0..edges {
            let (sets, size) = (rng.usize(..4), rng.usize(1..4));
            let mut glyph = || rng.u32(1..GLYPHS);
            let context: Vec<_> = (0..sets)
                .map(|_| (0..size).map(|_| glyph()).collect())
                .collect();
            substitute(&mut builder, glyph(), &context, glyph());
        }
        let (circuit, conditions) = solve(builder, &Unit::default(), &units);
        for _ in 0..300 {
            let text: Vec<u32> = (0..rng.usize(..15)).map(|_| rng.u32(..GLYPHS)).collect();
            for glyph in circuit.run(text.iter().copied(), &[].into()).glyphs() {
                assert!(holds(&conditions[glyph as usize], &text));
            }
        }
    }
}

#[test]
fn a_chain_through_every_glyph_ends_in_glyphs_that_are_always_needed() {
    let count = u32::from(u16::MAX);
    let (mut builder, units) = mapped(count);
    for glyph in 2..count {
        substitute(&mut builder, glyph - 1, &[], glyph);
    }
    let (_, conditions) = solve(builder, &Unit::default(), &units);
    assert!(conditions.iter().all(|condition| holds(condition, &[1])));
    assert_eq!(conditions.last(), Some(&Condition::Always));
}
