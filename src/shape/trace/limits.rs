//! Bounds on what a font can make the tracing engine do.

use std::cell::Cell;

use crate::font::Limit;
use crate::shape::Error;
use crate::work::WorkCounter;

/// Code points in one text.
const MAX_TEXT_LENGTH: usize = 65_536;
/// Lookups that call one another.
pub(super) const MAX_NESTING: usize = 64;
/// Glyphs in the input of one ordinary rule, as in HarfBuzz. A longer rule never matches.
pub(in crate::shape) const MAX_CONTEXT_LENGTH: usize = 64;
/// Glyphs in the strings of all recorded steps. Later steps go unrecorded.
pub(super) const MAX_RECORDED_GLYPHS: usize = 500_000;

/// The string may grow to this many glyphs, and `GLYPHS_PER_CODEPOINT` more for each code point.
const BASE_GLYPHS: usize = 16_384;
const GLYPHS_PER_CODEPOINT: usize = 16;
/// Work is counted in glyphs looked at, subtables and rules tried, and the like.
const BASE_WORK: usize = 10_000_000;
const WORK_PER_CODEPOINT: usize = 4096;

/// What a font asked for too much of, which ends shaping with an error.
#[derive(Clone, Copy)]
pub(super) enum Excess {
    Nesting,
    Growth,
    Work,
}

/// What is left to spend on one text. Once a limit is passed, all spending fails, so that every
/// loop ends at its next turn.
pub(super) struct Limits {
    pub max_glyphs: usize,
    work: WorkCounter,
    passed: Cell<Option<Excess>>,
}

impl Limits {
    pub fn new(codepoints: usize) -> Result<Self, Error> {
        if codepoints > MAX_TEXT_LENGTH {
            return Err(Error::Limit(format!(
                "the text passes the tracing engine's limit of {MAX_TEXT_LENGTH} code points: \
                 shape it in parts"
            )));
        }
        Ok(Self {
            max_glyphs: BASE_GLYPHS + codepoints * GLYPHS_PER_CODEPOINT,
            work: WorkCounter::new(Limit::new(
                BASE_WORK + codepoints * WORK_PER_CODEPOINT,
                "operations",
            )),
            passed: Cell::new(None),
        })
    }

    /// Whether that much more work may be done.
    pub fn spend(&self, work: usize) -> bool {
        self.require(self.work.spend(work).is_ok(), Excess::Work)
    }

    /// Whether shaping may go on, given a condition that `limit` sets.
    pub fn require(&self, condition: bool, limit: Excess) -> bool {
        if !condition && self.passed.get().is_none() {
            self.passed.set(Some(limit));
        }
        self.passed.get().is_none()
    }

    pub fn check(&self) -> Result<(), Error> {
        let limit = match self.passed.get() {
            None => return Ok(()),
            Some(Excess::Nesting) => format!("{MAX_NESTING} nested lookups"),
            Some(Excess::Growth) => format!("{} glyphs for this text", self.max_glyphs),
            Some(Excess::Work) => format!("{} operations for this text", self.work.limit.max),
        };
        Err(Error::Limit(format!(
            "the font's lookups pass the limit of {limit}: look for rules that feed one another"
        )))
    }
}
