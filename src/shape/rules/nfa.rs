//! The rules of a chain as one nondeterministic automaton over glyph classes.
//!
//! Its threads are kept in order of preference, which is the order in which a backtracking matcher
//! would try them: earlier rules, earlier alternatives, and more of a repetition unless it is lazy.

use std::collections::{BTreeMap, BTreeSet};

use super::glyphs::Set;
use super::pattern::{Pattern, Repetition, Rule};
use crate::layout::complex_chain::RESTART;
use crate::shape::Error;

/// States of one subtable, once counted repetitions are written out.
const MAX_STATES: usize = 20_000;

/// Glyph classes such that every set in the rules is a union of them. Class 0 is in no list.
pub(super) struct Classes {
    pub of_glyph: BTreeMap<u16, u16>,
    pub count: usize,
}

enum State<'a> {
    Glyph {
        /// An index into `sets`, or `None` for any glyph.
        set: Option<usize>,
        actions: &'a [u16],
        is_backup: bool,
        next: usize,
    },
    Either(Vec<usize>),
    /// Lets a thread on only once the backed-up glyphs are consumed.
    Input(usize),
    /// Makes the next glyph the place where matching restarts.
    Lookahead(usize),
    Accept,
}

/// An action that is yet to be put on a node: its distance and its lookup.
pub(super) type Pending = (u16, u16);

/// One way in which a rule may still match.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Thread {
    pub rule: usize,
    state: usize,
    restarts_next: bool,
    pub pending: Vec<Pending>,
}

pub(super) struct Nfa<'a> {
    states: Vec<State<'a>>,
    sets: Vec<&'a Set>,
    /// The classes that each set lists.
    listed: Vec<BTreeSet<u16>>,
    /// For each rule, the state before the backed-up glyphs and the state before the input.
    starts: Vec<(usize, usize)>,
    pub classes: Classes,
}

impl<'a> Nfa<'a> {
    pub fn new(rules: &'a [Rule]) -> Result<Self, Error> {
        let mut builder = Builder::default();
        let mut starts = Vec::new();
        for rule in rules {
            starts.push(builder.rule(rule).ok_or_else(|| {
                rule.place.error(format!(
                    "written out, the rules pass the limit of {MAX_STATES} states: repeat less, \
                     or split them with `subtable;`"
                ))
            })?);
        }
        let classes = partition(&builder.sets);
        let listed = |set: &&Set| set.glyphs.iter().map(|it| classes.of_glyph[it]).collect();
        Ok(Self {
            listed: builder.sets.iter().map(listed).collect(),
            states: builder.states,
            sets: builder.sets,
            starts,
            classes,
        })
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// The threads at the start of a match that has backed up by `backup` glyphs.
    pub fn start(&self, backup: u8) -> (Vec<Thread>, usize) {
        self.close(self.threads(|(start, _)| start), backup)
    }

    /// Whether some rule's input can begin with a glyph that no rule names.
    pub fn starts_anywhere(&self) -> bool {
        let (threads, _) = self.close(self.threads(|(_, input)| input), 0);
        threads.iter().any(|it| self.consume(it, 0).is_some())
    }

    fn threads(&self, state: fn((usize, usize)) -> usize) -> Vec<Thread> {
        let thread = |(rule, &starts)| Thread {
            rule,
            state: state(starts),
            restarts_next: false,
            pending: Vec::new(),
        };
        self.starts.iter().enumerate().map(thread).collect()
    }

    /// The threads after a glyph, with `backup` backed-up glyphs then left, and the work it took.
    pub fn step(&self, threads: &[Thread], class: u16, backup: u8) -> (Vec<Thread>, usize) {
        let moved = threads.iter().filter_map(|it| self.consume(it, class));
        let (next, work) = self.close(moved.collect(), backup);
        (next, work + threads.len())
    }

    pub fn accepts(&self, thread: &Thread) -> bool {
        matches!(self.states[thread.state], State::Accept)
    }

    fn consume(&self, thread: &Thread, class: u16) -> Option<Thread> {
        let State::Glyph {
            set, actions, next, ..
        } = self.states[thread.state]
        else {
            return None;
        };
        if set.is_some_and(|set| self.listed[set].contains(&class) == self.sets[set].negated) {
            return None;
        }
        let older = thread
            .pending
            .iter()
            .map(|&(distance, lookup)| (distance + 1, lookup));
        let restart = thread.restarts_next.then_some(&RESTART);
        let new = restart
            .into_iter()
            .chain(actions)
            .map(|&lookup| (1, lookup));
        Some(Thread {
            rule: thread.rule,
            state: next,
            restarts_next: false,
            pending: older.chain(new).collect(),
        })
    }

    /// Moves threads on until each waits for a glyph or accepts, and counts the work. None that is
    /// less preferred than one that accepts can matter, so they end there.
    fn close(&self, mut stack: Vec<Thread>, backup: u8) -> (Vec<Thread>, usize) {
        stack.reverse();
        let (mut closed, mut seen, mut work) = (Vec::new(), BTreeSet::new(), 0);
        while let Some(thread) = stack.pop() {
            work += 1 + thread.pending.len();
            if !seen.insert(thread.state) {
                continue;
            }
            let at = |state| Thread {
                state,
                ..thread.clone()
            };
            match &self.states[thread.state] {
                State::Glyph {
                    is_backup: true, ..
                } if backup == 0 => {}
                State::Glyph { .. } => closed.push(thread),
                State::Either(states) => stack.extend(states.iter().rev().copied().map(at)),
                State::Input(next) => stack.extend((backup == 0).then(|| at(*next))),
                State::Lookahead(next) => stack.push(Thread {
                    restarts_next: true,
                    ..at(*next)
                }),
                State::Accept => {
                    closed.push(Thread {
                        restarts_next: false,
                        ..thread
                    });
                    break;
                }
            }
        }
        (closed, work)
    }
}

/// Builds states from the end of a rule to its start. Its methods return the state to enter by, or
/// `None` at the limit.
#[derive(Default)]
struct Builder<'a> {
    states: Vec<State<'a>>,
    sets: Vec<&'a Set>,
    /// The index in `sets` of each set so far, by its address, as repetition meets it many times.
    known: BTreeMap<*const Set, usize>,
    is_backup: bool,
}

impl<'a> Builder<'a> {
    fn add(&mut self, state: State<'a>) -> Option<usize> {
        self.states.push(state);
        (self.states.len() <= MAX_STATES).then(|| self.states.len() - 1)
    }

    fn rule(&mut self, rule: &'a Rule) -> Option<(usize, usize)> {
        self.is_backup = false;
        let accept = self.add(State::Accept)?;
        let mut next = self.sequence(&rule.lookahead, accept)?;
        let parts = [&rule.backtrack, &rule.input, &rule.lookahead];
        if !parts.into_iter().flatten().any(Pattern::restarts) {
            next = self.add(State::Lookahead(next))?;
        }
        let input = self.sequence(&rule.input, next)?;
        self.is_backup = true;
        let gate = self.add(State::Input(input))?;
        let backtrack = self.sequence(&rule.backtrack, gate)?;
        // Another rule may have made the match back up further than this one needs.
        let start = self.add(State::Either(Vec::new()))?;
        let skip = self.glyph(None, &[], start)?;
        self.states[start] = State::Either(vec![skip, backtrack]);
        Some((start, input))
    }

    fn glyph(&mut self, set: Option<usize>, actions: &'a [u16], next: usize) -> Option<usize> {
        self.add(State::Glyph {
            set,
            actions,
            is_backup: self.is_backup,
            next,
        })
    }

    fn sequence(&mut self, patterns: &'a [Pattern], next: usize) -> Option<usize> {
        (patterns.iter().rev()).try_fold(next, |next, pattern| self.pattern(pattern, next))
    }

    fn pattern(&mut self, pattern: &'a Pattern, next: usize) -> Option<usize> {
        match pattern {
            Pattern::Glyph(set, actions) => {
                let index = *self.known.entry(set).or_insert_with(|| {
                    self.sets.push(set);
                    self.sets.len() - 1
                });
                self.glyph(Some(index), actions, next)
            }
            Pattern::Choice(sequences) => {
                let entries = sequences.iter().map(|it| self.sequence(it, next));
                let entries = entries.collect::<Option<_>>()?;
                self.add(State::Either(entries))
            }
            Pattern::Repeat(inner, Repetition { min, max, lazy }) => {
                let more_or = |more| match lazy {
                    true => State::Either(vec![next, more]),
                    false => State::Either(vec![more, next]),
                };
                let optional = match max {
                    Some(max) => (*min..*max).try_fold(next, |after, _| {
                        let more = self.pattern(inner, after)?;
                        self.add(more_or(more))
                    })?,
                    None => {
                        let head = self.add(State::Either(Vec::new()))?;
                        let more = self.pattern(inner, head)?;
                        self.states[head] = more_or(more);
                        head
                    }
                };
                (0..*min).try_fold(optional, |after, _| self.pattern(inner, after))
            }
        }
    }
}

/// Puts two glyphs in one class if the same sets list them. Classes are in the order of glyph ids.
fn partition(sets: &[&Set]) -> Classes {
    let mut groups = BTreeMap::<u16, usize>::new();
    let mut last_group = 0;
    for set in sets {
        let first_new = last_group + 1;
        let mut split = BTreeMap::new();
        for &glyph in set.glyphs.iter() {
            let group = groups.entry(glyph).or_default();
            if *group < first_new {
                *group = *split.entry(*group).or_insert_with(|| {
                    last_group += 1;
                    last_group
                });
            }
        }
    }
    let mut numbers = BTreeMap::new();
    let mut unused = 1..=u16::MAX;
    let mut number = |group| {
        *numbers
            .entry(group)
            .or_insert_with(|| unused.next().unwrap_or(0))
    };
    let of_glyph = groups
        .into_iter()
        .map(|(glyph, group)| (glyph, number(group)))
        .collect();
    Classes {
        of_glyph,
        count: numbers.len() + 1,
    }
}
