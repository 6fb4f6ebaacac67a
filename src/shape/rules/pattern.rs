//! The patterns of rules: glyphs with their actions, groups and repetition.

use super::blocks::Parser;
use super::glyphs::Set;
use super::tokens::{Place, Token};
use crate::layout::complex_chain::RESTART;
use crate::shape::Error;

/// Groups within groups.
const MAX_DEPTH: usize = 32;

pub(super) enum Pattern {
    /// One glyph of a set, and the lookups to apply to it, among which `RESTART` comes first.
    Glyph(Set, Vec<u16>),
    /// Alternative sequences, the preferred one first.
    Choice(Vec<Vec<Pattern>>),
    Repeat(Box<Pattern>, Repetition),
}

#[derive(Clone, Copy)]
pub(super) struct Repetition {
    pub min: u8,
    pub max: Option<u8>,
    /// Whether it prefers fewer.
    pub lazy: bool,
}

/// A contextual rule.
pub(super) struct Rule {
    pub place: Place,
    pub backtrack: Vec<Pattern>,
    pub input: Vec<Pattern>,
    pub lookahead: Vec<Pattern>,
}

/// One item of a sequence, and whether it or something in it is marked as input.
pub(super) struct Term {
    pub pattern: Pattern,
    pub marked: bool,
    pub place: Place,
}

impl Pattern {
    /// The fewest and the most glyphs that it matches. No most is `usize::MAX`.
    fn lengths(&self) -> (usize, usize) {
        match self {
            Self::Glyph(..) => (1, 1),
            Self::Choice(sequences) => (sequences.iter().map(|it| lengths(it)))
                .fold((usize::MAX, 0), |a, b| (a.0.min(b.0), a.1.max(b.1))),
            Self::Repeat(inner, Repetition { min, max, .. }) => {
                let (least, most) = inner.lengths();
                let most = max.map_or(usize::MAX, |max| most.saturating_mul(max.into()));
                (least.saturating_mul((*min).into()), most)
            }
        }
    }

    pub fn restarts(&self) -> bool {
        self.has_action(|lookup| lookup == RESTART)
    }

    /// Applies a lookup to a glyph, or to each of its repetitions.
    pub fn add_action(&mut self, lookup: u16) {
        match self {
            Self::Glyph(_, actions) => actions.push(lookup),
            Self::Choice(_) => {}
            Self::Repeat(each, _) => each.add_action(lookup),
        }
    }

    /// Whether any glyph in it has an action that passes the test.
    pub fn has_action(&self, test: fn(u16) -> bool) -> bool {
        match self {
            Self::Glyph(_, actions) => actions.iter().copied().any(test),
            Self::Choice(sequences) => sequences.iter().flatten().any(|it| it.has_action(test)),
            Self::Repeat(inner, _) => inner.has_action(test),
        }
    }
}

/// The fewest and the most glyphs that a sequence matches. No most is `usize::MAX`.
pub(super) fn lengths(sequence: &[Pattern]) -> (usize, usize) {
    (sequence.iter().map(Pattern::lengths)).fold((0, 0), |a: (usize, usize), b| {
        (a.0.saturating_add(b.0), a.1.saturating_add(b.1))
    })
}

impl Rule {
    /// Splits terms at the first and the last mark. With no marks, all are input.
    pub fn new(terms: Vec<Term>, place: Place) -> Result<Self, Error> {
        let first = terms.iter().position(|term| term.marked).unwrap_or(0);
        let last = (terms.iter().rposition(|term| term.marked)).unwrap_or(usize::MAX);
        let [mut backtrack, mut input, mut lookahead] = [const { Vec::new() }; 3];
        for (index, term) in terms.into_iter().enumerate() {
            if (first..=last).contains(&index) {
                input.push(term.pattern);
            } else if term.pattern.has_action(|lookup| lookup != RESTART) {
                return Err(term
                    .place
                    .error("a lookup applies only to input: mark this with '"));
            } else if index < first {
                backtrack.push(term.pattern);
            } else {
                lookahead.push(term.pattern);
            }
        }
        if lengths(&input).0 == 0 {
            return Err(place.error("the input must match at least one glyph"));
        }
        if lengths(&backtrack).1 > u8::MAX.into() {
            return Err(place.error(
                "the context before the input passes the limit of 255 glyphs: bound its \
                 repetition, as in {0,8}, or make it part of the input",
            ));
        }
        Ok(Self {
            place,
            backtrack,
            input,
            lookahead,
        })
    }
}

impl Parser<'_> {
    /// One or more terms, inside `depth` groups.
    pub fn terms(&mut self, depth: usize) -> Result<Vec<Term>, Error> {
        let mut terms = vec![self.term(depth)?];
        while self.is_at_set() || self.tokens.peek() == &Token::Symbol('(') {
            terms.push(self.term(depth)?);
        }
        Ok(terms)
    }

    fn term(&mut self, depth: usize) -> Result<Term, Error> {
        let place = self.tokens.place();
        let mut marked = false;
        let mut pattern = if self.tokens.symbol('(') {
            if depth == MAX_DEPTH {
                return Err(place.error(format!("groups pass the limit of {MAX_DEPTH} levels")));
            }
            let mut sequences = Vec::new();
            while sequences.is_empty() || self.tokens.symbol('|') {
                let terms = self.terms(depth + 1)?;
                marked |= terms.iter().any(|term| term.marked);
                sequences.push(terms.into_iter().map(|term| term.pattern).collect());
            }
            self.tokens.expect(')')?;
            Pattern::Choice(sequences)
        } else {
            Pattern::Glyph(self.set()?, Vec::new())
        };
        marked |= self.tokens.symbol('\'');
        let repetition = self.repetition()?;
        marked |= self.tokens.symbol('\'');
        self.actions(&mut pattern)?;
        if let Some(repetition) = repetition {
            if pattern.lengths().0 == 0 {
                return Err(place.error("a group that repeats must match at least one glyph"));
            }
            pattern = Pattern::Repeat(Box::new(pattern), repetition);
        }
        Ok(Term {
            pattern,
            marked,
            place,
        })
    }

    fn repetition(&mut self) -> Result<Option<Repetition>, Error> {
        let place = self.tokens.place();
        let (min, max) = if self.tokens.symbol('*') {
            (0, None)
        } else if self.tokens.symbol('+') {
            (1, None)
        } else if self.tokens.symbol('?') {
            (0, Some(1))
        } else if self.tokens.symbol('{') {
            let min = self.tokens.byte()?;
            let mut max = Some(min);
            if self.tokens.symbol(',') {
                max = self.is_at_set().then(|| self.tokens.byte()).transpose()?;
            }
            self.tokens.expect('}')?;
            (min, max)
        } else {
            return Ok(None);
        };
        if max.is_some_and(|max| max < min.max(1)) {
            return Err(place.error("the upper bound must be at least 1, and at least the lower"));
        }
        let lazy = self.tokens.symbol('?');
        Ok(Some(Repetition { min, max, lazy }))
    }

    fn actions(&mut self, pattern: &mut Pattern) -> Result<(), Error> {
        while self.tokens.is_at("lookup") || self.tokens.is_at("restart") {
            let Pattern::Glyph(_, actions) = pattern else {
                let message = "an action applies to one glyph: move it inside the group";
                return Err(self.tokens.place().error(message));
            };
            // It goes first so that it holds even if a lookup then deletes the glyph.
            if self.tokens.keyword("restart") {
                actions.splice(..usize::from(actions.first() == Some(&RESTART)), [RESTART]);
            } else {
                self.tokens.advance();
                let lookup = self.lookup_reference()?;
                self.called.insert(lookup);
                actions.push(lookup);
            }
        }
        Ok(())
    }
}
