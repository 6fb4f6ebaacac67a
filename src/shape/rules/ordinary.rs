//! Compiles `lookup` blocks to the GSUB lookup types that every shaper knows.

use std::collections::{BTreeMap, BTreeSet};

use super::pattern::{Pattern, Rule};
use super::substitution::Substitution;
use super::tokens::Place;
use crate::layout::Structure;
use crate::shape::Error;
use crate::shape::trace::gsub::{ALTERNATE, CHAINED_CONTEXT, LIGATURE, MULTIPLE, SINGLE};

/// Glyphs in one subtable of substitutions, which must fit 16-bit offsets.
const MAX_SUBTABLE_GLYPHS: usize = 65_000;
const TOO_LARGE: &str =
    "the subtable passes the limit of 16-bit offsets: split it with `subtable;`";

/// A lookup type and its subtables.
type Compiled = (u16, Vec<Vec<u8>>);

pub(super) fn substitutions(
    subtables: &[Vec<Substitution>],
    place: Place,
) -> Result<Compiled, Error> {
    let mut kind = SINGLE;
    for substitution in subtables.iter().flatten() {
        // A single substitution can be written as any of the others.
        if kind == SINGLE {
            kind = substitution.kind;
        } else if ![SINGLE, kind].contains(&substitution.kind) {
            return Err(substitution.place.error(
                "a lookup has only one of multiple, alternate and ligature substitutions: start \
                 another lookup",
            ));
        }
    }
    let subtables = subtables.iter().map(|it| subtable(kind, it, place));
    Ok((kind, subtables.collect::<Result<_, _>>()?))
}

fn subtable(kind: u16, substitutions: &[Substitution], place: Place) -> Result<Vec<u8>, Error> {
    let glyphs = substitutions
        .iter()
        .map(|it| it.input.len() + it.output.len());
    if glyphs.sum::<usize>() > MAX_SUBTABLE_GLYPHS {
        return Err(place.error(TOO_LARGE));
    }
    let mut outputs = BTreeMap::new();
    for Substitution {
        input,
        output,
        place,
        ..
    } in substitutions
    {
        if outputs
            .insert(input, output)
            .is_some_and(|earlier| earlier != output)
        {
            return Err(place.error("the lookup already replaces this input with something else"));
        }
    }
    let firsts = Vec::from_iter(outputs.keys().map(|input| input[0]));
    let start = |format| Structure::default().u16(format).offset(coverage(&firsts));
    let table = match kind {
        MULTIPLE | ALTERNATE => start(1).list(outputs.values(), |table, output| {
            table.offset(Structure::default().values(output))
        }),
        LIGATURE => {
            // The first ligature that fits is taken, so a longer one goes before its own start.
            let mut sets = BTreeMap::<_, Vec<_>>::new();
            for (input, output) in outputs.iter().rev() {
                let ligature = Structure::default().u16(output[0]).count(input.len());
                let ligature = input[1..].iter().copied().fold(ligature, Structure::u16);
                sets.entry(input[0]).or_default().push(ligature);
            }
            start(1).list(sets.into_values(), |table, set| {
                table.offset(Structure::default().list(set, Structure::offset))
            })
        }
        _ => start(2).list(outputs.values(), |table, output| table.u16(output[0])),
    };
    write(table, place)
}

/// One subtable for each rule, which keeps them in their order.
pub(super) fn context(rules: &[Rule]) -> Result<Compiled, Error> {
    let subtable = |rule: &Rule| {
        let coverages = |patterns: &[Pattern]| {
            Vec::from_iter(glyphs(patterns).map(|(glyphs, _)| coverage(glyphs)))
        };
        let records = (glyphs(&rule.input).zip(0..=u16::MAX))
            .flat_map(|((_, lookups), index)| lookups.iter().map(move |&lookup| (index, lookup)));
        let table = Structure::default()
            .u16(3)
            .list(
                coverages(&rule.backtrack).into_iter().rev(),
                Structure::offset,
            )
            .list(coverages(&rule.input), Structure::offset)
            .list(coverages(&rule.lookahead), Structure::offset)
            .list(Vec::from_iter(records), |table, (index, lookup)| {
                table.u16(index).u16(lookup)
            });
        write(table, rule.place)
    };
    let subtables = rules.iter().map(subtable).collect::<Result<_, _>>()?;
    Ok((CHAINED_CONTEXT, subtables))
}

/// The glyphs and the lookups at each place of a fixed sequence.
fn glyphs(patterns: &[Pattern]) -> impl Iterator<Item = (&[u16], &[u16])> {
    patterns.iter().filter_map(|pattern| match pattern {
        Pattern::Glyph(set, lookups) => Some((&set.glyphs[..], &lookups[..])),
        _ => None,
    })
}

/// A coverage table, as a list of glyphs or of ranges, whichever is smaller.
fn coverage(glyphs: &[u16]) -> Structure {
    let glyphs = Vec::from_iter(BTreeSet::from_iter(glyphs.iter().copied()));
    let ranges = Vec::from_iter(glyphs.chunk_by(|glyph, next| glyph + 1 == *next));
    if glyphs.len() <= 3 * ranges.len() {
        return Structure::default().u16(1).values(&glyphs);
    }
    Structure::default().u16(2).list(ranges, |table, range| {
        let index = glyphs.partition_point(|&glyph| glyph < range[0]);
        table.u16(range[0]).u16(range[range.len() - 1]).count(index)
    })
}

fn write(table: Structure, place: Place) -> Result<Vec<u8>, Error> {
    table.pack().ok_or_else(|| place.error(TOO_LARGE))
}
