//! The `by` and `from` of a rule, written out glyph by glyph.

use super::blocks::Parser;
use super::pattern::Pattern;
use super::tokens::Place;
use crate::shape::Error;
use crate::shape::trace::gsub::{ALTERNATE, LIGATURE, MULTIPLE, SINGLE};

/// What one sequence of glyphs becomes.
pub(super) struct Substitution {
    /// The GSUB lookup type that it needs.
    pub kind: u16,
    pub input: Vec<u16>,
    pub output: Vec<u16>,
    pub place: Place,
}

impl Parser<'_> {
    /// Reads `by` or `from` and what follows, if one of them is next.
    pub fn replacement(&mut self, input: &[Pattern]) -> Result<Option<Vec<Substitution>>, Error> {
        let place = self.tokens.place();
        let is_alternate = self.tokens.keyword("from");
        if !is_alternate && !self.tokens.keyword("by") {
            return Ok(None);
        }
        let mut inputs = Vec::new();
        for pattern in input {
            let pattern = match (pattern, input.len()) {
                (Pattern::Repeat(each, _), 1) => each,
                _ => pattern,
            };
            match pattern {
                Pattern::Glyph(set, _) => inputs.push(self.list(set, place)?),
                _ => {
                    return Err(place.error(
                        "only a fixed sequence or one repeated class can be replaced: put \
                         lookups on the glyphs instead",
                    ));
                }
            }
        }
        let mut outputs = Vec::new();
        if is_alternate || !self.tokens.keyword("NULL") {
            while outputs.is_empty() || self.is_at_set() {
                let set = self.set()?;
                outputs.push(self.list(&set, place)?);
            }
        }
        let (kind, pairs) = match (&inputs[..], &outputs[..]) {
            ([input], [alternates]) if is_alternate => {
                self.count_glyphs(input.len().saturating_mul(alternates.len()), place)?;
                let pairs = input.iter().map(|&glyph| (vec![glyph], alternates.clone()));
                (ALTERNATE, pairs.collect())
            }
            _ if is_alternate => return Err(place.error("`from` takes one glyph and one class")),
            ([input], [_]) => (SINGLE, self.in_parallel(input, &outputs, place)?),
            ([input], _) => (MULTIPLE, self.in_parallel(input, &outputs, place)?),
            (_, [ligature]) if ligature.len() == 1 => {
                let sequences = self.combinations(&inputs, place)?.into_iter();
                (
                    LIGATURE,
                    sequences.map(|it| (it, ligature.clone())).collect(),
                )
            }
            _ => return Err(place.error("several glyphs can only be replaced by one glyph")),
        };
        let substitution = |(input, output)| Substitution {
            kind,
            input,
            output,
            place,
        };
        Ok(Some(pairs.into_iter().map(substitution).collect()))
    }

    /// Pairs each glyph of a class with the glyphs at the same place in the output's classes.
    fn in_parallel(
        &mut self,
        input: &[u16],
        outputs: &[Vec<u16>],
        place: Place,
    ) -> Result<Vec<Pair>, Error> {
        if let Some(odd) = outputs
            .iter()
            .find(|it| ![1, input.len()].contains(&it.len()))
        {
            return Err(place.error(format!(
                "a class of {} glyphs cannot replace one of {}",
                odd.len(),
                input.len()
            )));
        }
        self.count_glyphs(input.len().saturating_mul(outputs.len() + 1), place)?;
        let output = |index: usize| outputs.iter().map(|it| it[index % it.len()]).collect();
        let glyphs = input.iter().enumerate();
        Ok(glyphs
            .map(|(index, &glyph)| (vec![glyph], output(index)))
            .collect())
    }

    /// Every sequence with one glyph from each class.
    fn combinations(&mut self, classes: &[Vec<u16>], place: Place) -> Result<Vec<Vec<u16>>, Error> {
        let count = (classes.iter()).fold(1usize, |count, it| count.saturating_mul(it.len()));
        self.count_glyphs(count.saturating_mul(classes.len()), place)?;
        let sequence = |mut number: usize| {
            let pick = |class: &Vec<u16>| {
                let glyph = class[number % class.len()];
                number /= class.len();
                glyph
            };
            classes.iter().map(pick).collect()
        };
        Ok((0..count).map(sequence).collect())
    }
}

/// The input and the output of a substitution.
type Pair = (Vec<u16>, Vec<u16>);
