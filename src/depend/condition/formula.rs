//! Formulas of AND and OR over *units*, which are the code points and features that a page can ask
//! for. A formula that grows too large is *widened*: it is replaced by a simpler one that holds
//! more often, so that a glyph may load needlessly but is never missed.
//!
//! A formula is a list of terms, any of which is enough. A term is a list of clauses, all of which
//! are needed. A clause is a list of units, any of which is enough. All three are interned.

use std::collections::{BTreeMap, HashMap};

use foldhash::fast::RandomState;

use super::Condition;
use super::clauses::{Clause, Clauses};
use crate::depend::lists::{EMPTY, ListId, Lists, sorted};
use crate::font::Limit;
use crate::work::WorkCounter;

pub(super) type Formula = ListId;
type Term = ListId;

/// The formula without terms.
pub(super) const NEVER: Formula = EMPTY;

/// Units and gates visited for one font. Past this, the glyphs that remain are always needed.
const MAX_STEPS: Limit = Limit::new(500_000_000, "steps in finding conditions");
/// After this many steps, formulas are widened sooner, to save time.
const UNHURRIED_STEPS: usize = 100_000_000;
/// Storing a unit is worth this many steps, which bounds memory too.
const UNIT_STEPS: usize = 8;
/// Building or sorting out a term or a clause is worth this many steps.
const TERM_STEPS: usize = 32;

/// Spreads numbers that are close together over all 64 bits.
const SCATTER: u64 = 0x9E37_79B9_7F4A_7C15;

/// The most that a formula may hold.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Size {
    pub alternatives: usize,
    /// In each alternative.
    pub clauses: usize,
}

pub(super) struct Formulas {
    formulas: Lists,
    terms: Lists,
    clauses: Clauses,
    always: Formula,
    products: HashMap<(Formula, Formula, Size), Formula, RandomState>,
    steps: WorkCounter,
}

impl Default for Formulas {
    fn default() -> Self {
        let mut formulas = Lists::default();
        Self {
            // One term, which needs nothing.
            always: formulas.intern([EMPTY]),
            formulas,
            terms: Lists::default(),
            clauses: Clauses::default(),
            products: HashMap::default(),
            steps: WorkCounter::new(MAX_STEPS),
        }
    }
}

impl Formulas {
    pub fn always(&self) -> Formula {
        self.always
    }

    /// Counts work, and says whether there has been too much.
    pub fn spend(&self, steps: usize) -> bool {
        self.steps.spend(steps).is_err()
    }

    /// Whether so much work has been done that precision must give way to speed.
    pub fn is_hurried(&self) -> bool {
        self.steps.spent() > UNHURRIED_STEPS
    }

    pub fn any_unit(&mut self, units: Vec<u32>) -> Formula {
        let clause = self.clause(units);
        let term = self.terms.intern([clause]);
        self.formulas.intern([term])
    }

    /// A formula that holds whenever all of these do.
    pub fn all(&mut self, formulas: impl Iterator<Item = Formula>, size: Size) -> Formula {
        let formulas = sorted(formulas).into_iter();
        formulas.fold(self.always, |product, next| match self.spend(1) {
            true => product,
            false => self.both(product, next, size),
        })
    }

    /// A formula that holds whenever `known` or one of `others` does. It is `known` itself if they
    /// plainly add nothing.
    pub fn extend(
        &mut self,
        known: Formula,
        others: impl Iterator<Item = Formula>,
        size: Size,
    ) -> Formula {
        let mut others = sorted(others);
        others.retain(|&other| other != NEVER);
        if let (NEVER, &[only]) = (known, others.as_slice()) {
            return only;
        }
        let mut terms = sorted(others.iter().flat_map(|&it| &self.formulas[it]).copied());
        let old = &self.formulas[known];
        terms.retain(|&term| !old.iter().any(|&old| self.implies(term, old)));
        if terms.is_empty() {
            return known;
        }
        terms.extend(old);
        self.simplify(terms, size)
    }

    pub fn condition(&mut self, formula: Formula) -> Condition {
        if formula == NEVER {
            return Condition::Never;
        }
        let clauses = self.formulas[formula]
            .iter()
            .flat_map(|&it| &self.terms[it]);
        let units: usize = clauses.map(|&it| self.clauses[it].len()).sum();
        if formula == self.always || self.spend(units.saturating_mul(UNIT_STEPS)) {
            return Condition::Always;
        }
        let formula = self.without_repeats(formula);
        let alternative = |&term: &Term| {
            let clauses = self.terms[term].iter();
            let mut clauses: Vec<_> = clauses.map(|&it| self.clauses[it].to_vec()).collect();
            clauses.sort();
            clauses
        };
        let mut alternatives: Vec<_> = self.formulas[formula].iter().map(alternative).collect();
        alternatives.sort();
        Condition::AnyOf(alternatives)
    }

    /// Takes the units that are enough alone out of the other terms: `a | (a | b) & c` is
    /// `a | b & c`. Equal conditions are then more often written alike.
    fn without_repeats(&mut self, formula: Formula) -> Formula {
        let terms = self.formulas.share(formula);
        let lone = terms.iter().find(|&&term| self.terms[term].len() == 1);
        let Some(&lone) = lone.filter(|_| terms.len() > 1) else {
            return formula;
        };
        let enough = self.terms[lone][0];
        let mut trimmed = vec![lone];
        for &term in terms.iter() {
            let mut clauses = self.terms[term].to_vec();
            for clause in &mut clauses {
                let mut units = self.clauses[*clause].to_vec();
                units.retain(|&unit| !self.clauses.contains(enough, unit));
                *clause = self.clause(units);
            }
            if !clauses.contains(&EMPTY) {
                trimmed.push(self.term(clauses, usize::MAX));
            }
        }
        let size = Size {
            alternatives: usize::MAX,
            clauses: usize::MAX,
        };
        self.simplify(trimmed, size)
    }

    fn both(&mut self, first: Formula, second: Formula, size: Size) -> Formula {
        if first == self.always || second == NEVER {
            return second;
        }
        if second == self.always || first == NEVER {
            return first;
        }
        if let Some(&known) = self.products.get(&(first, second, size)) {
            return known;
        }
        let mut terms = Vec::new();
        for &left in self.formulas.share(first).iter() {
            for &right in self.formulas.share(second).iter() {
                let clauses = [&self.terms[left], &self.terms[right]].concat();
                terms.push(self.term(clauses, size.clauses));
            }
        }
        let product = self.simplify(terms, size);
        self.products.insert((first, second, size), product);
        product
    }

    /// A formula of at most `size` that every one of the terms implies.
    fn simplify(&mut self, terms: Vec<Term>, size: Size) -> Formula {
        let mut terms = sorted(terms);
        if terms.contains(&EMPTY) || self.spend(terms.len() * TERM_STEPS) {
            return self.always;
        }
        while self.factor(&mut terms, size) {}
        // Short terms come first, because they make others needless.
        terms.sort_by_key(|&term| self.terms[term].len());
        let mut kept: Vec<Term> = Vec::new();
        for mut term in terms {
            if self.spend(TERM_STEPS) {
                return self.always;
            }
            if kept.iter().any(|&other| self.implies(term, other)) {
                continue;
            }
            if self.terms[term].len() > size.clauses {
                term = self.term(self.terms[term].to_vec(), size.clauses);
            }
            kept.retain(|&other| !self.implies(other, term));
            if kept.len() >= size.alternatives {
                let likeness = |&index: &usize| self.likeness(term, kept[index]);
                let nearest = (0..kept.len()).max_by_key(likeness).unwrap_or(0);
                term = self.either(term, kept.swap_remove(nearest), size);
                kept.retain(|&other| !self.implies(other, term));
            }
            kept.push(term);
        }
        while self.factor(&mut kept, size) {}
        self.formulas.intern(kept)
    }

    /// Joins terms that differ in one clause, which loses nothing: `a & b | a & c` is
    /// `a & (b | c)`. Returns whether there were any.
    fn factor(&mut self, terms: &mut Vec<Term>, size: Size) -> bool {
        if terms.len() < 2 || self.spend(terms.len() * TERM_STEPS) {
            return false;
        }
        // Few terms are that alike, so sums of the other clauses pick out those that may be.
        let scatter = |clause: Clause| (u64::from(clause) + 1).wrapping_mul(SCATTER).swap_bytes();
        let mut sums = Vec::new();
        for (index, &term) in terms.iter().enumerate() {
            let clauses = self.terms[term].iter().map(|&clause| scatter(clause));
            let all = clauses.clone().fold(0, u64::wrapping_add);
            let others = clauses.map(|own| all.wrapping_sub(own)).enumerate();
            sums.extend(others.map(|(place, sum)| (sum, index as u32, place as u32)));
        }
        sums.sort_unstable();
        let mut groups = BTreeMap::<Vec<Clause>, Vec<(usize, Clause)>>::new();
        let alike = sums.chunk_by(|a, b| a.0 == b.0).filter(|it| it.len() > 1);
        for &(_, index, place) in alike.flatten() {
            let mut rest = self.terms[terms[index as usize]].to_vec();
            let clause = rest.remove(place as usize);
            groups
                .entry(rest)
                .or_default()
                .push((index as usize, clause));
        }
        let mut groups: Vec<_> = groups.into_iter().filter(|(_, it)| it.len() > 1).collect();
        groups.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));

        let mut used = vec![false; terms.len()];
        let mut joined = Vec::new();
        for (mut rest, mut members) in groups {
            members.retain(|&(index, _)| !used[index]);
            if members.len() > 1 {
                members.iter().for_each(|&(index, _)| used[index] = true);
                rest.push(self.union(&Vec::from_iter(members.iter().map(|&(_, clause)| clause))));
                joined.push(self.term(rest, size.clauses));
            }
        }
        if joined.is_empty() {
            return false;
        }
        let unused = terms.iter().zip(used).filter(|(_, used)| !used);
        *terms = sorted(unused.map(|(&term, _)| term).chain(joined));
        true
    }

    /// One term that both imply. Joining each clause of one with each of the other loses nothing,
    /// until there are more clauses than a term may have.
    fn either(&mut self, first: Term, second: Term, size: Size) -> Term {
        let (mut clauses, own) = self.partition(first, second);
        let (shared, others) = self.partition(second, first);
        clauses.extend(shared);
        for &own in &own {
            for &other in &others {
                clauses.push(self.union(&[own, other]));
            }
        }
        self.term(clauses, size.clauses)
    }

    /// The clauses of a term that `other` implies too, and the rest.
    fn partition(&self, term: Term, other: Term) -> (Vec<Clause>, Vec<Clause>) {
        let clauses = self.terms[term].iter();
        clauses.partition(|&&clause| self.meets(other, clause))
    }

    /// The term with these clauses, less those that others imply. Past `most`, the clauses with
    /// the most units go too, since they say the least.
    fn term(&mut self, mut clauses: Vec<Clause>, most: usize) -> Term {
        self.spend(TERM_STEPS + clauses.len());
        clauses.sort_unstable_by_key(|&clause| (self.clauses[clause].len(), clause));
        let mut kept = 0;
        for index in 0..clauses.len() {
            let clause = clauses[index];
            if kept < most && !clauses[..kept].iter().any(|&it| self.is_subset(it, clause)) {
                clauses[kept] = clause;
                kept += 1;
            }
        }
        clauses[..kept].sort_unstable();
        self.terms.intern_sorted(&clauses[..kept])
    }

    fn clause(&mut self, units: Vec<u32>) -> Clause {
        self.counting(units.len(), |clauses| clauses.intern(&sorted(units)))
    }

    fn union(&mut self, parts: &[Clause]) -> Clause {
        let units = parts.iter().map(|&part| self.clauses[part].len()).sum();
        self.counting(units, |clauses| clauses.union(parts))
    }

    /// Counts the work of making a clause from so many units, and of storing it if it is new.
    fn counting(&mut self, units: usize, make: impl FnOnce(&mut Clauses) -> Clause) -> Clause {
        let next = self.clauses.count();
        let clause = make(&mut self.clauses);
        let stored = usize::from(clause as usize == next) * self.clauses[clause].len();
        self.spend(TERM_STEPS + units + stored * UNIT_STEPS);
        clause
    }

    /// Whether `other` plainly holds whenever `term` does.
    fn implies(&self, term: Term, other: Term) -> bool {
        term == other || self.terms[other].iter().all(|&it| self.meets(term, it))
    }

    /// Whether a clause holds whenever a term does.
    fn meets(&self, term: Term, clause: Clause) -> bool {
        self.terms[term]
            .iter()
            .any(|&it| self.is_subset(it, clause))
    }

    #[inline]
    fn is_subset(&self, part: Clause, whole: Clause) -> bool {
        part == whole
            || self.clauses.may_be_within(part, whole) && {
                let shared = self.clauses.shared_start(part, whole);
                self.spend(shared);
                shared == self.clauses[part].len()
            }
    }

    /// A score for merging two terms into one. The higher it is, the less often the result holds
    /// where neither did.
    fn likeness(&self, first: Term, second: Term) -> u32 {
        let (first, second) = (&self.terms[first], &self.terms[second]);
        let best = |&clause: &Clause| {
            second
                .iter()
                .map(|&it| self.clauses.overlap(clause, it))
                .max()
        };
        first.iter().filter_map(best).sum::<u32>() / first.len().max(second.len()).max(1) as u32
    }
}
