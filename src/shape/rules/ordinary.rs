//! Compiles `lookup` blocks to the GSUB lookup types that every shaper knows.

use std::collections::BTreeMap;

use write_fonts::tables::gsub::{
    AlternateSet, AlternateSubstFormat1, Ligature, LigatureSet, LigatureSubstFormat1,
    MultipleSubstFormat1, Sequence, SingleSubstFormat2,
};
use write_fonts::tables::layout::{
    ChainedSequenceContextFormat3, CoverageTable, SequenceLookupRecord,
};
use write_fonts::types::GlyphId16;
use write_fonts::validate::Validate;
use write_fonts::{FontWrite, dump_table};

use super::pattern::{Pattern, Rule};
use super::substitution::Substitution;
use super::tokens::Place;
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
    let coverage: CoverageTable = outputs
        .keys()
        .map(|input| GlyphId16::new(input[0]))
        .collect();
    let each = outputs.values().map(|output| ids(output));
    match kind {
        MULTIPLE => {
            let sequences = each.map(Sequence::new).collect();
            write(&MultipleSubstFormat1::new(coverage, sequences), place)
        }
        ALTERNATE => {
            let sets = each.map(AlternateSet::new).collect();
            write(&AlternateSubstFormat1::new(coverage, sets), place)
        }
        LIGATURE => {
            // The first ligature that fits is taken, so a longer one goes before its own start.
            let mut sets = BTreeMap::<_, Vec<_>>::new();
            for (input, output) in outputs.iter().rev() {
                let ligature = Ligature::new(GlyphId16::new(output[0]), ids(&input[1..]));
                sets.entry(input[0]).or_default().push(ligature);
            }
            let sets = sets.into_values().map(LigatureSet::new).collect();
            write(&LigatureSubstFormat1::new(coverage, sets), place)
        }
        _ => write(
            &SingleSubstFormat2::new(coverage, each.flatten().collect()),
            place,
        ),
    }
}

/// One subtable for each rule, which keeps them in their order.
pub(super) fn context(rules: &[Rule]) -> Result<Compiled, Error> {
    let subtable = |rule: &Rule| {
        let coverages = |patterns: &[Pattern]| -> Vec<CoverageTable> {
            glyphs(patterns)
                .map(|(glyphs, _)| ids(glyphs).into_iter().collect())
                .collect()
        };
        let mut backtrack = coverages(&rule.backtrack);
        backtrack.reverse();
        let records = (glyphs(&rule.input).zip(0..=u16::MAX)).flat_map(|((_, lookups), index)| {
            lookups
                .iter()
                .map(move |&lookup| SequenceLookupRecord::new(index, lookup))
        });
        let (input, lookahead) = (coverages(&rule.input), coverages(&rule.lookahead));
        let table =
            ChainedSequenceContextFormat3::new(backtrack, input, lookahead, records.collect());
        write(&table, rule.place)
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

fn ids(glyphs: &[u16]) -> Vec<GlyphId16> {
    glyphs.iter().copied().map(GlyphId16::new).collect()
}

fn write(table: &(impl FontWrite + Validate), place: Place) -> Result<Vec<u8>, Error> {
    dump_table(table).map_err(|_| place.error(TOO_LARGE))
}
