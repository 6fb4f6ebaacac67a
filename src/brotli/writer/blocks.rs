//! Sorts literals into runs of two kinds, such as points and their deltas, each with its own code.

use super::log2;

/// About the bits for a switch between kinds, for a symbol in a code's description, and for the
/// rest of one more code.
const SWITCH_BITS: f32 = 12.0;
const SYMBOL_BITS: f32 = 3.0;
const CODE_BITS: f32 = 90.0;
/// What is added to each byte's count, so that one that a kind has not had yet can join it.
const PRIOR_COUNT: f32 = 1.0;
/// A literal is among common bytes if it and this many on each side are this many bits cheaper than
/// the mean.
const NEIGHBOURS: usize = 6;
const COMMON_MARGIN: f32 = 0.8;

pub(super) struct Blocks {
    /// The kind of each literal, 0 or 1. The first is 0.
    pub kinds: Vec<u8>,
    /// How often each kind that occurs has each byte.
    pub counts: Vec<[u32; 256]>,
}

impl Blocks {
    fn new(literals: &[u8], mut kinds: Vec<u8>) -> Self {
        let first = kinds.first().copied().unwrap_or_default();
        let mut counts = vec![[0; 256]; 2];
        for (kind, &byte) in kinds.iter_mut().zip(literals) {
            *kind ^= first;
            counts[usize::from(*kind)][usize::from(byte)] += 1;
        }
        counts.truncate(1 + usize::from(kinds.contains(&1)));
        Self { kinds, counts }
    }

    /// The smallest of one kind and two ways to part it: places of common bytes from the others,
    /// which finds flags, and the first half from the second, which finds another table's data.
    pub fn discover(literals: &[u8]) -> Self {
        let count = literals.len();
        let whole = Self::new(literals, vec![0; count]);
        let mut sums = vec![0.0];
        for (index, &byte) in literals.iter().enumerate() {
            sums.push(sums[index] + log2(whole.counts[0][usize::from(byte)] as f32));
        }
        let mean = |from: usize, to: usize| (sums[to] - sums[from]) / (to - from) as f32;
        let is_common = |index: usize| {
            let end = count.min(index + NEIGHBOURS + 1);
            mean(index.saturating_sub(NEIGHBOURS), end) > mean(0, count) + COMMON_MARGIN
        };
        let is_late = |index: usize| 2 * index > count;
        let parted = [&is_common as &dyn Fn(usize) -> bool, &is_late].map(|is_parted| {
            let kinds = (0..count).map(|index| is_parted(index).into());
            let parted = Self::new(literals, kinds.collect());
            parted.fit(literals).fit(literals)
        });
        let smaller = |a: Self, b: Self| if b.size() < a.size() { b } else { a };
        parted.into_iter().fold(whole, smaller)
    }

    /// Gives other literals the kinds that suit them best.
    pub fn fit(&self, literals: &[u8]) -> Self {
        Self::new(literals, cheapest_kinds(literals, &self.costs()))
    }

    /// What each byte of some data would cost as a literal, in bits.
    pub fn costs_along(&self, data: &[u8]) -> Vec<f32> {
        let costs = self.costs();
        let cost = |(&byte, kind): (&u8, u8)| costs[usize::from(kind)][usize::from(byte)];
        data.iter()
            .zip(cheapest_kinds(data, &costs))
            .map(cost)
            .collect()
    }

    /// The bits of each byte in each kind.
    fn costs(&self) -> Vec<[f32; 256]> {
        let of_kind = |counts: &[u32; 256]| {
            let all = log2(counts.iter().sum::<u32>() as f32 + 256.0 * PRIOR_COUNT);
            counts.map(|count| all - log2(count as f32 + PRIOR_COUNT))
        };
        self.counts.iter().map(of_kind).collect()
    }

    /// An estimate of the bits for the literals, their codes and the switches between kinds.
    fn size(&self) -> f32 {
        let of_kind = |counts: &[u32; 256]| {
            let all = log2(counts.iter().sum::<u32>() as f32);
            let used = counts
                .iter()
                .filter(|count| **count > 0)
                .map(|count| *count as f32);
            CODE_BITS
                + used
                    .map(|count| count * (all - log2(count)) + SYMBOL_BITS)
                    .sum::<f32>()
        };
        let runs = self.kinds.chunk_by(u8::eq).count();
        self.counts.iter().map(of_kind).sum::<f32>() + SWITCH_BITS * runs as f32
    }
}

/// The cheapest kind for each byte, given what a switch costs, by the Viterbi algorithm.
fn cheapest_kinds(bytes: &[u8], costs: &[[f32; 256]]) -> Vec<u8> {
    let [first, second] = costs else {
        return vec![0; bytes.len()];
    };
    // After each byte, how much cheaper it is to be in the second kind than in the first.
    let mut lead = 0.0f32;
    let leads = bytes.iter().map(|&byte| {
        lead = lead.clamp(-SWITCH_BITS, SWITCH_BITS) + first[usize::from(byte)]
            - second[usize::from(byte)];
        lead
    });
    let leads: Vec<f32> = leads.collect();
    let mut kind = u8::from(lead > 0.0);
    let mut kinds = vec![0; bytes.len()];
    for (place, lead) in kinds.iter_mut().zip(leads).rev() {
        if lead.abs() > SWITCH_BITS {
            kind = u8::from(lead > 0.0);
        }
        *place = kind;
    }
    kinds
}
