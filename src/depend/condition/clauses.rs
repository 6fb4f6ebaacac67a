//! The clauses of formulas: sets of units, each stored once, that are quick to compare and to join.
//!
//! Nearly all the time of finding conditions goes on those two operations. So a clause that has
//! many of the units is also kept as a bit for each.

use std::collections::HashMap;
use std::ops::Index;

use foldhash::fast::RandomState;

use crate::depend::lists::{ListId, Lists, sorted};

pub(super) type Clause = ListId;

const WORD_BITS: u32 = u64::BITS;
/// A clause gets bits if they take no more than this many words, beyond one for each of its units.
const SPARE_WORDS: usize = 16;

pub(super) struct Clauses {
    lists: Lists,
    /// For each clause, its units folded into 128 bits. Most subset tests end here.
    digests: Vec<u128>,
    /// For each clause, a bit for each unit up to its last, or else nothing.
    bits: Vec<Box<[u64]>>,
    pairs: HashMap<[Clause; 2], Clause, RandomState>,
}

impl Default for Clauses {
    fn default() -> Self {
        Self {
            lists: Lists::default(),
            digests: vec![0],
            bits: vec![Box::default()],
            pairs: HashMap::default(),
        }
    }
}

impl Index<Clause> for Clauses {
    type Output = [u32];

    fn index(&self, clause: Clause) -> &[u32] {
        &self.lists[clause]
    }
}

/// The words of bits that reach the last of some units.
fn word_count(units: &[u32]) -> usize {
    units
        .last()
        .map_or(0, |last| 1 + (last / WORD_BITS) as usize)
}

fn set_bits(words: &mut [u64], units: &[u32]) {
    for unit in units {
        words[(unit / WORD_BITS) as usize] |= 1 << (unit % WORD_BITS);
    }
}

impl Clauses {
    pub fn count(&self) -> usize {
        self.digests.len()
    }

    /// The clause of some units, which are in order.
    pub fn intern(&mut self, units: &[u32]) -> Clause {
        let clause = self.lists.intern_sorted(units);
        if clause as usize == self.count() {
            let folded = units.iter().map(|it| 1 << (it % u128::BITS));
            self.digests
                .push(folded.fold(0, |digest, bit: u128| digest | bit));
            let mut words = Vec::new();
            if word_count(units) <= units.len() + SPARE_WORDS {
                words.resize(word_count(units), 0);
                set_bits(&mut words, units);
            }
            self.bits.push(words.into());
        }
        clause
    }

    pub fn union(&mut self, clauses: &[Clause]) -> Clause {
        let pair = <[Clause; 2]>::try_from(clauses).ok();
        if let Some(&known) = pair.and_then(|pair| self.pairs.get(&pair)) {
            return known;
        }
        let each = || clauses.iter().map(|&clause| &self[clause]);
        let length = each().map(word_count).max().unwrap_or(0);
        let units = match each().map(<[u32]>::len).sum::<usize>() + SPARE_WORDS < length {
            true => sorted(each().flatten().copied()),
            false => self.union_by_bits(clauses, length),
        };
        let union = self.intern(&units);
        self.pairs.extend(pair.map(|pair| (pair, union)));
        union
    }

    fn union_by_bits(&self, clauses: &[Clause], length: usize) -> Vec<u32> {
        let mut words = vec![0; length];
        for &clause in clauses {
            match &*self.bits[clause as usize] {
                [] => set_bits(&mut words, &self[clause]),
                bits => words
                    .iter_mut()
                    .zip(bits)
                    .for_each(|(word, more)| *word |= more),
            }
        }
        let mut units = Vec::with_capacity(words.iter().map(|it| it.count_ones() as usize).sum());
        for (first, mut word) in (0..).step_by(WORD_BITS as usize).zip(words) {
            while word != 0 {
                units.push(first + word.trailing_zeros());
                word &= word - 1;
            }
        }
        units
    }

    pub fn contains(&self, clause: Clause, unit: u32) -> bool {
        match &*self.bits[clause as usize] {
            [] => self.lists.contains(clause, unit),
            bits => {
                let word = bits.get((unit / WORD_BITS) as usize);
                word.is_some_and(|word| word >> (unit % WORD_BITS) & 1 == 1)
            }
        }
    }

    /// False only if `part` is not a proper subset of `whole`.
    #[inline]
    pub fn may_be_within(&self, part: Clause, whole: Clause) -> bool {
        self.digests[part as usize] & !self.digests[whole as usize] == 0
            && self[part].len() < self[whole].len()
    }

    /// How many units of `part` come before the first that `whole` lacks.
    pub fn shared_start(&self, part: Clause, whole: Clause) -> usize {
        let units = &self[part];
        let (own, other) = (&self.bits[part as usize], &self.bits[whole as usize]);
        if own.is_empty() || other.is_empty() {
            return units
                .iter()
                .take_while(|&&it| self.contains(whole, it))
                .count();
        }
        let lacking = (own.iter().enumerate()).find_map(|(index, word)| {
            let lacking = word & !other.get(index).unwrap_or(&0);
            (lacking != 0).then(|| index as u32 * WORD_BITS + lacking.trailing_zeros())
        });
        lacking.map_or(units.len(), |first| units.partition_point(|&it| it < first))
    }

    /// Roughly what share of their units two clauses have in common, in 128ths.
    pub fn overlap(&self, first: Clause, second: Clause) -> u32 {
        let (first, second) = (self.digests[first as usize], self.digests[second as usize]);
        (first & second).count_ones() * u128::BITS / (first | second).count_ones().max(1)
    }
}
