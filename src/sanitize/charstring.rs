//! Runs a glyph's charstring without drawing, to see that each operator has the operands it takes.
//!
//! <https://adobe-type-tools.github.io/font-tech-notes/pdfs/5177.Type2.pdf>

use super::cff::Index;
use crate::font::{Error, Limit, Reader, Result};
use crate::outline::read_integer;

const MAX_NESTING: Limit = Limit::new(10, "nested subroutine calls");
const MAX_LENGTH: Limit = Limit::new(65_535, "bytes in a charstring");
const MAX_STEPS: Limit = Limit::new(1 << 20, "charstring bytes run for one glyph");
const MAX_STEMS: Limit = Limit::new(96, "stem hints");
const WRONG_OPERANDS: &str = "an operator is unknown, or has the wrong number of operands";
/// Stands for a fraction or a computed number, which can name no subroutine.
const UNKNOWN: i32 = i32::MAX;

/// What a charstring can refer to.
pub(super) struct Context<'a> {
    pub is_cff2: bool,
    pub global: &'a Index<'a>,
    pub local: &'a Index<'a>,
    pub region_counts: &'a [usize],
    pub vsindex: usize,
}

pub(super) fn stack_size(is_cff2: bool) -> usize {
    if is_cff2 { 513 } else { 48 }
}

/// The depth of the stack after a blend of `count` values, unless it has too few operands.
pub(super) fn after_blend(depth: usize, count: usize, regions: usize) -> Option<usize> {
    let operands = count.checked_mul(regions + 1)?.checked_add(1)?;
    Some(depth.checked_sub(operands)? + count)
}

/// Gives the number of bytes that were run.
pub(super) fn check(code: &[u8], context: Context) -> Result<usize> {
    let mut machine = Machine {
        stack: Vec::with_capacity(stack_size(false)),
        may_have_width: !context.is_cff2,
        may_set_vsindex: true,
        has_ended: false,
        stage: Stage::HorizontalStems,
        stems: 0,
        steps: 0,
        context,
    };
    machine.run(code, 0)?;
    let is_whole = machine.has_ended || machine.context.is_cff2;
    Error::unless(is_whole, "the charstring has no end")?;
    Ok(machine.steps)
}

/// The parts of a charstring, in the order that they must come.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stage {
    HorizontalStems,
    VerticalStems,
    Counters,
    Outline,
}

struct Machine<'a> {
    context: Context<'a>,
    stack: Vec<i32>,
    /// The first operator that clears the stack may have the glyph's width under its operands.
    may_have_width: bool,
    may_set_vsindex: bool,
    has_ended: bool,
    stage: Stage,
    stems: usize,
    steps: usize,
}

impl Machine<'_> {
    fn run(&mut self, code: &[u8], depth: usize) -> Result<()> {
        MAX_NESTING.check(depth)?;
        MAX_LENGTH.check(code.len())?;
        self.steps += 1 + code.len();
        MAX_STEPS.check(self.steps)?;
        let is_cff2 = self.context.is_cff2;
        let mut rest = Reader::new(code, "the charstring");
        while !self.has_ended {
            if is_cff2 && rest.rest().is_empty() {
                break;
            }
            match rest.u8()? {
                255 => self.stack.push(rest.u32().map(|_| UNKNOWN)?),
                first @ (28 | 32..) => self.stack.extend(read_integer(first, &mut rest)?),
                10 => self.call(self.context.local, depth)?,
                29 => self.call(self.context.global, depth)?,
                11 if !is_cff2 => break,
                14 if !is_cff2 => self.has_ended = true,
                15 if is_cff2 => self.set_vsindex()?,
                16 if is_cff2 => self.blend()?,
                12 => self.escaped(rest.u8()?)?,
                operator => self.operate(operator, &mut rest)?,
            }
            let fits = self.stack.len() <= stack_size(is_cff2);
            Error::unless(fits, "the charstring overflows its stack")?;
        }
        Ok(())
    }

    fn call(&mut self, subroutines: &Index, depth: usize) -> Result<()> {
        let bias = match subroutines.len() {
            ..1240 => 107,
            1240..33900 => 1131,
            _ => 32768,
        };
        let index = self.stack.pop().and_then(|number| number.checked_add(bias));
        let code = index.and_then(|index| subroutines.get(usize::try_from(index).ok()?));
        self.run(
            code.ok_or(Error::Invalid("a subroutine is missing"))?,
            depth + 1,
        )
    }

    fn set_vsindex(&mut self) -> Result<()> {
        let known = 0..self.context.region_counts.len() as i32;
        let is_sound =
            self.may_set_vsindex && matches!(self.stack[..], [it] if known.contains(&it));
        Error::unless(is_sound, "a vsindex is late, or names no variation data")?;
        self.context.vsindex = self.stack.remove(0) as usize;
        self.may_set_vsindex = false;
        Ok(())
    }

    fn blend(&mut self) -> Result<()> {
        let regions = self.context.region_counts.get(self.context.vsindex);
        let count = self.stack.last().and_then(|&it| usize::try_from(it).ok());
        let left = count
            .zip(regions)
            .and_then(|(count, &regions)| after_blend(self.stack.len(), count, regions));
        self.stack
            .truncate(left.ok_or(Error::Invalid(WRONG_OPERANDS))?);
        self.may_set_vsindex = false;
        Ok(())
    }

    /// The operators that hint and draw.
    fn operate(&mut self, operator: u8, rest: &mut Reader) -> Result<()> {
        let stage = match operator {
            1 | 18 => Stage::HorizontalStems,
            3 | 23 => Stage::VerticalStems,
            20 => Stage::Counters,
            _ => Stage::Outline,
        };
        let is_in_order = stage >= std::mem::replace(&mut self.stage, stage);
        Error::unless(is_in_order, "the hints are out of order")?;
        let count = self.stack.len();
        let may_have_width = std::mem::take(&mut self.may_have_width);
        let is_even_or_has_width = count.is_multiple_of(2) || may_have_width;
        let is_sound = match operator {
            // Stems, and masks, whose operands are more stems.
            1 | 3 | 18 | 23 | 19 | 20 => {
                self.stems += count / 2;
                MAX_STEMS.check(self.stems)?;
                let is_mask = matches!(operator, 19 | 20);
                rest.bytes(if is_mask { self.stems.div_ceil(8) } else { 0 })?;
                is_even_or_has_width && if is_mask { self.stems > 0 } else { count >= 2 }
            }
            // Moves.
            21 => count == 2 || (count == 3 && may_have_width),
            4 | 22 => count == 1 || (count == 2 && may_have_width),
            // Lines and curves, which cannot come first.
            _ if may_have_width => false,
            5 => count >= 2 && count.is_multiple_of(2),
            6 | 7 => count >= 1,
            8 => count >= 6 && count.is_multiple_of(6),
            24 => count >= 8 && count % 6 == 2,
            25 => count >= 8 && count.is_multiple_of(2),
            26 | 27 | 30 | 31 => count >= 4 && count % 4 <= 1,
            _ => false,
        };
        self.stack.clear();
        Error::unless(is_sound, WRONG_OPERANDS)
    }

    /// The flex curves, and arithmetic. Browsers refuse the operators that store or reorder.
    fn escaped(&mut self, operator: u8) -> Result<()> {
        let count = self.stack.len();
        let (takes, gives, takes_all) = match operator {
            34..=37 if !self.may_have_width => {
                ([7, 13, 9, 11][usize::from(operator - 34)], 0, true)
            }
            _ if self.context.is_cff2 => return Err(Error::Invalid(WRONG_OPERANDS)),
            0 => (0, 0, true),
            5 | 9 | 14 | 26 => (1, 1, false),
            3 | 4 | 10 | 11 | 12 | 15 | 24 => (2, 1, false),
            18 => (1, 0, false),
            22 => (4, 1, false),
            27 => (1, 2, false),
            28 => (2, 2, false),
            _ => return Err(Error::Invalid(WRONG_OPERANDS)),
        };
        Error::unless(
            count == takes || (count > takes && !takes_all),
            WRONG_OPERANDS,
        )?;
        self.stack.truncate(count - takes);
        self.stack.extend(std::iter::repeat_n(UNKNOWN, gives));
        Ok(())
    }
}
