//! Rewrites a charstring so that it stands alone: subroutines are inlined, and variation deltas
//! that have no effect in the design space become zero.
//!
//! <https://adobe-type-tools.github.io/font-tech-notes/pdfs/5177.Type2.pdf>
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cff2#charstring-data>

use std::ops::Range;

use read_fonts::ps::cff::index::Index;

use super::dict::{ESCAPE, read_integer};
use crate::font::{Error, Limit, Reader, Result};

/// The specification allows 10, and FreeType 16.
const MAX_NESTING: Limit = Limit::new(16, "nested subroutine calls");
/// What the specification and browsers allow.
const MAX_LENGTH: Limit = Limit::new(65_535, "bytes in a charstring with its subroutines inlined");
const MAX_STEPS: Limit = Limit::new(1 << 18, "operators and operands run for one glyph");

pub(super) const HSTEM: u8 = 1;
pub(super) const VSTEM: u8 = 3;
const CALLSUBR: u8 = 10;
pub(super) const RETURN: u8 = 11;
pub(super) const ENDCHAR: u8 = 14;
const VSINDEX: u8 = 15;
const BLEND: u8 = 16;
pub(super) const HSTEMHM: u8 = 18;
pub(super) const HINTMASK: u8 = 19;
pub(super) const CNTRMASK: u8 = 20;
pub(super) const VSTEMHM: u8 = 23;
pub(super) const CALLGSUBR: u8 = 29;
pub(super) const FIXED: u8 = 255;
pub(super) const ZERO: u8 = 139;
/// The operands of an `endchar` that builds an accented glyph from two others.
const SEAC_OPERANDS: usize = 4;

/// What a charstring can refer to.
pub(super) struct Context<'a> {
    pub is_cff2: bool,
    pub global_subrs: &'a Index<'a>,
    pub local_subrs: &'a Index<'a>,
    /// For each `vsindex`, whether each of its regions keeps its deltas.
    pub live_regions: &'a [Vec<bool>],
    pub vsindex: usize,
}

/// What running a charstring showed.
#[derive(Default)]
pub(super) struct Outcome {
    pub uses_seac: bool,
    pub steps: usize,
}

/// Writes a charstring that draws the same as `code` and calls nothing.
pub(super) fn flatten(code: &[u8], context: Context, out: &mut Vec<u8>) -> Result<Outcome> {
    let mut flattener = Flattener {
        context,
        out,
        stack: Vec::new(),
        stems: 0,
        ended: false,
        outcome: Outcome::default(),
    };
    flattener.run(code, 0)?;
    if !flattener.ended && !flattener.context.is_cff2 {
        flattener.out.push(ENDCHAR);
    }
    MAX_LENGTH.check(flattener.out.len())?;
    Ok(flattener.outcome)
}

struct Flattener<'a> {
    context: Context<'a>,
    out: &'a mut Vec<u8>,
    /// Each operand, or `None` for the result of an operator.
    stack: Vec<Option<Literal>>,
    stems: usize,
    ended: bool,
    outcome: Outcome,
}

#[derive(Clone)]
struct Literal {
    /// Where the output has it.
    bytes: Range<usize>,
    /// `None` for a fraction.
    value: Option<i32>,
}

impl Flattener<'_> {
    fn run(&mut self, code: &[u8], depth: usize) -> Result<()> {
        MAX_NESTING.check(depth)?;
        let mut reader = Reader::new(code, "the charstring");
        while !self.ended && !reader.rest().is_empty() {
            self.outcome.steps += 1;
            MAX_STEPS.check(self.outcome.steps)?;
            let start = reader.position();
            let first = reader.u8()?;
            let value = read_integer(first, &mut reader)?;
            if value.is_some() {
                self.push(&code[start..reader.position()], value);
                continue;
            }
            match first {
                FIXED => {
                    let [high, low, fraction @ ..] = reader.array::<4>()?;
                    let value =
                        (fraction == [0, 0]).then_some(i16::from_be_bytes([high, low]).into());
                    self.push(&code[start..reader.position()], value);
                }
                CALLSUBR => self.call(self.context.local_subrs, depth)?,
                CALLGSUBR => self.call(self.context.global_subrs, depth)?,
                RETURN => break,
                BLEND if self.context.is_cff2 => self.blend()?,
                _ => {
                    self.operate(first, &mut reader)?;
                    self.out.extend_from_slice(&code[start..reader.position()]);
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, bytes: &[u8], value: Option<i32>) {
        let start = self.out.len();
        self.out.extend_from_slice(bytes);
        self.stack.push(Some(Literal {
            bytes: start..self.out.len(),
            value,
        }));
    }

    /// Pops the integer that was written last, and says where it starts.
    fn pop_integer(&mut self) -> Result<(i32, usize)> {
        match self.stack.pop().flatten() {
            Some(Literal {
                bytes,
                value: Some(value),
            }) if bytes.end == self.out.len() => Ok((value, bytes.start)),
            _ => Err(Error::Invalid(
                "a subroutine number, vsindex or blend count is missing or computed",
            )),
        }
    }

    fn call(&mut self, subrs: &Index, depth: usize) -> Result<()> {
        let (number, start) = self.pop_integer()?;
        self.out.truncate(start);
        let subr = usize::try_from(number + subrs.subr_bias())
            .ok()
            .and_then(|index| subrs.get(index));
        self.run(
            subr.ok_or(Error::Invalid("it calls a subroutine that is not there"))?,
            depth + 1,
        )
    }

    /// Follows an operator that is copied as it is, and reads the bytes that belong to it.
    fn operate(&mut self, operator: u8, rest: &mut Reader) -> Result<()> {
        match operator {
            // An odd operand is the glyph's width.
            HSTEM | VSTEM | HSTEMHM | VSTEMHM => self.stems += self.stack.len() / 2,
            HINTMASK | CNTRMASK => {
                // The operands of a mask are vertical stems.
                self.stems += self.stack.len() / 2;
                rest.bytes(self.stems.div_ceil(8))?;
            }
            ENDCHAR if !self.context.is_cff2 => {
                self.ended = true;
                self.outcome.uses_seac = self.stack.len() >= SEAC_OPERANDS;
            }
            VSINDEX if self.context.is_cff2 => {
                self.context.vsindex = self.pop_integer()?.0 as usize
            }
            ESCAPE => {
                let growth = arithmetic_stack_growth(rest.u8()?);
                if let Some(growth) = growth.filter(|_| !self.context.is_cff2) {
                    self.stack
                        .resize(self.stack.len().saturating_add_signed(growth), None);
                    return Ok(());
                }
            }
            _ => {}
        }
        self.stack.clear();
        Ok(())
    }

    /// Zeroes the deltas of regions that are not live, and drops a blend that has no others.
    fn blend(&mut self) -> Result<()> {
        const UNDERFLOW: Error = Error::Invalid("a blend has too few operands");
        let (count, count_start) = self.pop_integer()?;
        let live = self.context.live_regions.get(self.context.vsindex);
        let live = live.ok_or(Error::Invalid("a blend has no variation data"))?;
        let count = usize::try_from(count).map_err(|_| UNDERFLOW)?;
        let first_value = self
            .stack
            .len()
            .checked_sub(count.saturating_mul(live.len() + 1));
        let first_value = first_value.ok_or(UNDERFLOW)?;
        // Deltas that are themselves blended stay as they are.
        let deltas: Option<Vec<Literal>> = self.stack.drain(first_value + count..).collect();
        if let Some(deltas) = deltas {
            let start = deltas
                .first()
                .map_or(count_start, |delta| delta.bytes.start);
            let operands = self.out.split_off(start);
            let mut varies = false;
            for (delta, &live) in deltas.iter().zip(live.iter().cycle()) {
                if live && delta.value != Some(0) {
                    varies = true;
                    self.out.extend_from_slice(
                        &operands[delta.bytes.start - start..delta.bytes.end - start],
                    );
                } else {
                    self.out.push(ZERO);
                }
            }
            if !varies {
                self.out.truncate(start);
                return Ok(());
            }
            self.out.extend_from_slice(&operands[count_start - start..]);
        }
        self.stack[first_value..].fill(None);
        self.out.push(BLEND);
        Ok(())
    }
}

/// How an escaped operator changes the depth of the stack, where it does not clear it.
fn arithmetic_stack_growth(operator: u8) -> Option<isize> {
    Some(match operator {
        // random, dup
        23 | 27 => 1,
        // not, abs, neg, get, sqrt, exch, index
        5 | 9 | 14 | 21 | 26 | 28 | 29 => 0,
        // and, or, add, sub, div, eq, drop, mul
        3 | 4 | 10 | 11 | 12 | 15 | 18 | 24 => -1,
        // put, roll
        20 | 30 => -2,
        // ifelse
        22 => -3,
        _ => return None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::font::charstrings::Charstrings;
    use crate::font::{CFF, CFF2};

    const RMOVETO: u8 = 21;
    /// The operand that calls the first of a few subroutines.
    const FIRST: u8 = ZERO - 107;
    const ONE: u8 = ZERO + 1;
    const TWO: u8 = ZERO + 2;

    /// Flattens CFF2 where there are `live` regions, and CFF where there are none.
    fn flattened(code: &[u8], subr: &[u8], live: &[bool]) -> Result<(Vec<u8>, bool)> {
        let is_cff2 = !live.is_empty();
        let index =
            Charstrings::new(if is_cff2 { CFF2 } else { CFF }, &[], vec![subr]).to_bytes()?;
        let subrs = Index::new(&index, is_cff2).unwrap();
        let context = Context {
            is_cff2,
            global_subrs: &subrs,
            local_subrs: &subrs,
            live_regions: &[live.to_vec()],
            vsindex: 0,
        };
        let mut out = Vec::new();
        let outcome = flatten(code, context, &mut out)?;
        Ok((out, outcome.uses_seac))
    }

    #[test]
    fn a_mask_covers_the_stems_of_subroutines_and_its_own_but_not_the_width() {
        let eight_stems = [[ONE; 16].as_slice(), &[HSTEMHM]].concat();
        // The ninth stem makes the mask two bytes long, and both look like calls.
        let rest = [ONE, ONE, HINTMASK, CALLSUBR, CALLGSUBR, ENDCHAR];
        let code = [&[TWO, FIRST, CALLSUBR], &rest[..]].concat();
        let (flat, _) = flattened(&code, &[&eight_stems[..], &[RETURN]].concat(), &[]).unwrap();
        assert_eq!(flat, [&[TWO], &eight_stems[..], &rest].concat());
    }

    #[test]
    fn an_accented_glyph_may_end_in_a_subroutine() {
        let flat = flattened(
            &[ONE, ONE, FIRST, CALLGSUBR, RMOVETO],
            &[TWO, TWO, ENDCHAR],
            &[],
        );
        assert_eq!(flat.unwrap(), (vec![ONE, ONE, TWO, TWO, ENDCHAR], true));
    }

    #[test]
    fn idle_deltas_are_cleared_and_an_idle_blend_is_dropped() {
        let code = [
            ONE, TWO, TWO, ONE, BLEND, ONE, ZERO, TWO, ONE, BLEND, RMOVETO,
        ];
        let (flat, _) = flattened(&code, &[RETURN], &[true, false]).unwrap();
        assert_eq!(flat, [ONE, TWO, ZERO, ONE, BLEND, ONE, RMOVETO]);
    }

    #[test]
    fn endless_recursion_names_its_limit() {
        let call = [FIRST, CALLSUBR];
        assert_eq!(flattened(&call, &call, &[]), Err(Error::Limit(MAX_NESTING)));
    }
}
