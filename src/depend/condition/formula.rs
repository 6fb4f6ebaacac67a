//! Formulas of AND and OR over *units*, which are the code points and features that a page can ask
//! for. A formula that grows too large is *widened*: it is replaced by a simpler one that holds
//! more often, so that a glyph may load needlessly but is never missed.
//!
//! A formula is a list of terms, any of which is enough. A term is a list of clauses, all of which
//! are needed. A clause is a list of units, any of which is enough. All three are interned.

use std::collections::{BTreeMap, HashMap};

use super::Condition;
use crate::depend::lists::{EMPTY, ListId, Lists, sorted};
use crate::font::Limit;
use crate::work::WorkCounter;

pub(super) type Formula = ListId;
type Term = ListId;
type Clause = ListId;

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

/// A union in the making drops its repeats once it has this many units.
const COMPACT_FROM: usize = 1 << 16;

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
    clauses: Lists,
    /// For each clause, its units folded into 128 bits. Most subset tests end here.
    digests: Vec<u128>,
    always: Formula,
    products: HashMap<(Formula, Formula, Size), Formula>,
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
            clauses: Lists::default(),
            digests: vec![0],
            products: HashMap::new(),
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
        let mut groups = BTreeMap::<Vec<Clause>, Vec<(usize, Clause)>>::new();
        for (index, &term) in terms.iter().enumerate() {
            for (place, &clause) in self.terms[term].iter().enumerate() {
                let mut rest = self.terms[term].to_vec();
                rest.remove(place);
                groups.entry(rest).or_default().push((index, clause));
            }
        }
        let mut groups: Vec<_> = groups.into_iter().filter(|(_, it)| it.len() > 1).collect();
        groups.sort_by_key(|(_, members)| std::cmp::Reverse(members.len()));

        let mut used = vec![false; terms.len()];
        let mut joined = Vec::new();
        for (mut rest, mut members) in groups {
            members.retain(|&(index, _)| !used[index]);
            if members.len() > 1 {
                members.iter().for_each(|&(index, _)| used[index] = true);
                rest.push(self.union(members.iter().map(|&(_, clause)| clause)));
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
                clauses.push(self.union([own, other].into_iter()));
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
        let mut kept: Vec<Clause> = Vec::new();
        for clause in clauses {
            if kept.len() < most && !kept.iter().any(|&other| self.is_subset(other, clause)) {
                kept.push(clause);
            }
        }
        self.terms.intern(kept)
    }

    fn clause(&mut self, units: Vec<u32>) -> Clause {
        self.spend(TERM_STEPS + units.len());
        let clause = self.clauses.intern(units);
        if clause as usize == self.digests.len() {
            self.spend(self.clauses[clause].len() * UNIT_STEPS);
            let bits = self.clauses[clause].iter().map(|it| 1 << (it % u128::BITS));
            self.digests
                .push(bits.fold(0, |digest, bit: u128| digest | bit));
        }
        clause
    }

    fn union(&mut self, clauses: impl Iterator<Item = Clause>) -> Clause {
        let mut units = Vec::new();
        let mut distinct = 0;
        for clause in clauses {
            units.extend(&self.clauses[clause]);
            // Thousands of clauses may hold the same thousands of units.
            if units.len() > COMPACT_FROM.max(2 * distinct) {
                self.spend(units.len());
                units = sorted(units);
                distinct = units.len();
            }
        }
        self.clause(units)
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

    fn is_subset(&self, part: Clause, whole: Clause) -> bool {
        if part == whole {
            return true;
        }
        if self.digests[part as usize] & !self.digests[whole as usize] != 0 {
            return false;
        }
        let (part, whole) = (&self.clauses[part], &self.clauses[whole]);
        if part.len() >= whole.len() {
            return false;
        }
        let shared = part
            .iter()
            .take_while(|it| whole.binary_search(it).is_ok())
            .count();
        self.spend(shared);
        shared == part.len()
    }

    /// Roughly what share of their units two clauses have in common, in 128ths.
    fn overlap(&self, first: Clause, second: Clause) -> u32 {
        let (first, second) = (self.digests[first as usize], self.digests[second as usize]);
        (first & second).count_ones() * u128::BITS / (first | second).count_ones().max(1)
    }

    /// A score for merging two terms into one. The higher it is, the less often the result holds
    /// where neither did.
    fn likeness(&self, first: Term, second: Term) -> u32 {
        let (first, second) = (&self.terms[first], &self.terms[second]);
        let best = |&clause: &Clause| second.iter().map(|&it| self.overlap(clause, it)).max();
        first.iter().filter_map(best).sum::<u32>() / first.len().max(second.len()).max(1) as u32
    }
}
