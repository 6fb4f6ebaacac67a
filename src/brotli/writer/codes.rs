//! Chooses prefix codes so that the data and the description of the code are smallest together.
//! Section 3 of RFC 7932.
//!
//! A code is described by the length of each symbol, and a run of equal lengths is nearly free. So
//! where counts are low and noisy, an evener code than Huffman's is the smaller in all.

use std::array::from_fn;

use super::log2;
use super::write::Bits;
use crate::brotli::prefix_code::LENGTH_SYMBOL_ORDER;

const MAX_LENGTH: u8 = 15;
/// The lengths are themselves written in a prefix code, which has two more symbols for runs.
const LENGTH_SYMBOLS: usize = 18;
const MAX_LENGTH_OF_LENGTH: u8 = 5;
const REPEAT_LAST: u8 = 16;
const REPEAT_ZERO: u8 = 17;
const FIRST_LAST_LENGTH: u8 = 8;
/// The fixed code for the lengths of that code, as values and widths. Section 3.5.
const FIXED_CODE: [(usize, u32); 6] = [(0, 2), (7, 4), (3, 3), (2, 2), (1, 2), (15, 4)];
/// The shortest runs of a length, and of zeros, to write as runs. Each pair is tried.
const MIN_RUNS: [(usize, usize); 3] = [(3, 3), (5, 3), (usize::MAX, 4)];
/// How often a code is evened, each time by the costs of the last one's description.
const ROUNDS: usize = 2;
/// How often the range for the price of code space is halved.
const HALVINGS: usize = 4;
/// The bits for each length in a run, and the most that the symbol for a run is taken to cost.
const RUN_BITS: f32 = 0.15;
const MAX_REPEAT_BITS: f32 = 3.0;
/// The code space, in units of the longest code's share.
const SPACE: u32 = 1 << MAX_LENGTH;

pub(super) struct Code {
    lengths: Vec<u8>,
    /// The bits of each symbol, in the order that they are written.
    words: Vec<u16>,
}

impl Code {
    /// Chooses a code for symbols with these counts, and writes its description.
    pub fn write_new(counts: &[u32], out: &mut Bits) -> Self {
        let mut used = Vec::from_iter((0..counts.len()).filter(|&symbol| counts[symbol] > 0));
        let mut lengths = huffman(counts, MAX_LENGTH);
        if used.len() <= 4 {
            used.resize(used.len().max(1), 0);
            used.sort_by_key(|&symbol| lengths[symbol]);
            out.push(1, 2);
            out.push(used.len() - 1, 2);
            for &symbol in &used {
                out.push(symbol, (counts.len() - 1).ilog2() + 1);
            }
            if used.len() == 4 {
                out.push(usize::from(lengths[used[0]] == 1), 1);
            }
            return Self::new(lengths);
        }

        let counts = &counts[..=used[used.len() - 1]];
        lengths.truncate(counts.len());
        let size = |lengths: &[u8], description: &Description| {
            let symbols = counts
                .iter()
                .zip(lengths)
                .map(|(count, length)| count * u32::from(*length));
            symbols.sum::<u32>() + description.size
        };
        let mut description = Description::new(&lengths);
        let mut costs = description.costs();
        for _ in 0..ROUNDS {
            let Some(even) = evened(counts, &costs) else {
                break;
            };
            let other = Description::new(&even);
            costs = other.costs();
            if size(&even, &other) < size(&lengths, &description) {
                (lengths, description) = (even, other);
            }
        }
        description.write(out);
        Self::new(lengths)
    }

    fn new(lengths: Vec<u8>) -> Self {
        let mut order = Vec::from_iter((0..lengths.len()).filter(|&symbol| lengths[symbol] > 0));
        order.sort_by_key(|&symbol| lengths[symbol]);
        let (mut words, mut taken) = (vec![0; lengths.len()], 0);
        for symbol in order {
            words[symbol] = ((taken << 1) as u16).reverse_bits();
            taken += SPACE >> lengths[symbol];
        }
        Self { lengths, words }
    }

    pub fn write(&self, symbol: usize, out: &mut Bits) {
        out.push(self.words[symbol].into(), self.lengths[symbol].into());
    }
}

/// Huffman's lengths, with low counts raised until none is too long. A lone symbol gets no bits.
fn huffman(counts: &[u32], max_length: u8) -> Vec<u8> {
    let mut symbols = Vec::from_iter((0..counts.len()).filter(|&symbol| counts[symbol] > 0));
    symbols.sort_by_key(|&symbol| counts[symbol]);
    let mut lengths = vec![0; counts.len()];
    let mut floor = 1;
    while symbols.len() > 1 {
        // Leaves come first and joined nodes after, both by rising weight.
        let mut weights = Vec::from_iter(symbols.iter().map(|&symbol| counts[symbol].max(floor)));
        let mut parents = vec![0; 2 * symbols.len() - 1];
        let (mut leaf, mut joined) = (0, symbols.len());
        while weights.len() < parents.len() {
            let mut sum = 0;
            for _ in 0..2 {
                let takes_leaf = leaf < symbols.len()
                    && weights.get(joined).is_none_or(|it| weights[leaf] <= *it);
                let next = if takes_leaf { &mut leaf } else { &mut joined };
                (parents[*next], sum) = (weights.len(), sum + weights[*next]);
                *next += 1;
            }
            weights.push(sum);
        }
        let mut depths = vec![0u8; parents.len()];
        for node in (0..parents.len() - 1).rev() {
            depths[node] = depths[parents[node]] + 1;
        }
        if depths.iter().all(|depth| *depth <= max_length) {
            symbols
                .iter()
                .zip(depths)
                .for_each(|(&symbol, depth)| lengths[symbol] = depth);
            break;
        }
        floor *= 2;
    }
    lengths
}

/// Complete lengths that weigh the symbols' bits against `costs`, those of the length symbols.
fn evened(counts: &[u32], costs: &[f32; LENGTH_SYMBOLS]) -> Option<Vec<u8>> {
    let space = |length: u8| if length == 0 { 0 } else { SPACE >> length };
    let taken = |lengths: &[u8]| lengths.iter().map(|length| space(*length)).sum::<u32>();
    // At about this price for the whole code space, the lengths just fill it.
    let fair = counts.iter().sum::<u32>() as f32 / std::f32::consts::LN_2;
    let (mut low, mut high, mut fitting) = (0.7 * fair, 1.5 * fair, None);
    for _ in 0..HALVINGS {
        let price = (low + high) / 2.0;
        match lengths_at_price(counts, costs, price) {
            lengths if taken(&lengths) <= SPACE => (high, fitting) = (price, Some(lengths)),
            _ => low = price,
        }
    }

    // Decoders want the space full. What is left goes where it saves most and breaks no run.
    let mut lengths = fitting?;
    let mut left = SPACE - taken(&lengths);
    while left > 0 {
        let gain = |&symbol: &usize| {
            let length = lengths[symbol];
            let neighbours = [symbol.wrapping_sub(1), symbol + 1].map(|it| lengths.get(it));
            let in_run = neighbours.iter().filter(|it| **it == Some(&length)).count();
            let described = costs[usize::from(length)] - costs[usize::from(length - 1)];
            (counts[symbol] as f32 + described - 2.0 * in_run as f32) * (1 << length) as f32
        };
        let fits = (0..lengths.len()).filter(|&it| lengths[it] > 1 && space(lengths[it]) <= left);
        let (_, symbol) = fits
            .map(|it| (gain(&it), it))
            .max_by(|a, b| a.0.total_cmp(&b.0))?;
        left -= space(lengths[symbol]);
        lengths[symbol] -= 1;
    }
    Some(lengths)
}

/// The cheapest lengths if code space could be bought at a price, by the Viterbi algorithm.
fn lengths_at_price(counts: &[u32], costs: &[f32; LENGTH_SYMBOLS], price: f32) -> Vec<u8> {
    const LENGTHS: usize = MAX_LENGTH as usize + 1;
    type Row = [f32; LENGTHS];
    let mut rents: Row = from_fn(|length| price / (1 << length) as f32);
    let opening: Row = from_fn(|length| match length {
        0 => costs[usize::from(REPEAT_ZERO)] + 3.0,
        _ => costs[length] + costs[usize::from(REPEAT_LAST)] + 2.0,
    });
    // The least cost so far, and the least that ends in a run of each length.
    let (mut least, mut runs) = (0.0, [f32::INFINITY; LENGTHS]);
    let steps = counts.iter().map(|&count| {
        // These loops have no branches, so that the compiler can use vector instructions.
        rents[0] = if count == 0 { 0.0 } else { f32::INFINITY };
        let (mut alone, mut best, mut opened) = ([0.0; LENGTHS], [0.0; LENGTHS], [false; LENGTHS]);
        for length in 0..LENGTHS {
            let own = count as f32 * length as f32 + rents[length];
            let (open, stay) = (least + opening[length], runs[length] + RUN_BITS);
            opened[length] = open < stay;
            runs[length] = own + lesser(open, stay);
            alone[length] = least + costs[length] + own;
            best[length] = lesser(alone[length], runs[length]);
        }
        let mut columns = [f32::INFINITY; 4];
        for length in 0..LENGTHS {
            columns[length % 4] = lesser(columns[length % 4], best[length]);
        }
        least = lesser(
            lesser(columns[0], columns[1]),
            lesser(columns[2], columns[3]),
        );
        let length = best.iter().position(|cost| *cost == least).unwrap_or(0);
        (length as u8, runs[length] < alone[length], opened)
    });
    let steps: Vec<_> = steps.collect();
    let (mut lengths, mut run) = (vec![0; counts.len()], None);
    for (place, &(best, is_run, opened)) in lengths.iter_mut().zip(&steps).rev() {
        *place = run.unwrap_or(best);
        run = Some(*place)
            .filter(|length| (is_run || run.is_some()) && !opened[usize::from(*length)]);
    }
    lengths
}

/// Unlike `f32::min`, this takes no care of NaN, and is one instruction.
#[inline]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

/// The lengths of a code as they are written.
struct Description {
    /// Length symbols, each with the value of its extra bits.
    tokens: Vec<(u8, u8)>,
    counts: [u32; LENGTH_SYMBOLS],
    /// The code for those symbols.
    lengths: Vec<u8>,
    size: u32,
}

impl Description {
    fn new(lengths: &[u8]) -> Self {
        let [first, others @ ..] = MIN_RUNS.map(|min_runs| Self::with_runs(lengths, min_runs));
        others
            .into_iter()
            .fold(first, |a, b| if b.size < a.size { b } else { a })
    }

    fn with_runs(lengths: &[u8], (min_run, min_zeros): (usize, usize)) -> Self {
        let (mut tokens, mut last) = (Vec::new(), FIRST_LAST_LENGTH);
        for run in lengths.chunk_by(u8::eq) {
            let (length, mut left) = (run[0], run.len());
            if length != 0 && std::mem::replace(&mut last, length) != length {
                tokens.push((length, 0));
                left -= 1;
            }
            let (symbol, least) = if length == 0 {
                (REPEAT_ZERO, min_zeros)
            } else {
                (REPEAT_LAST, min_run)
            };
            if left < least {
                tokens.extend(std::iter::repeat_n((length, 0), left));
                continue;
            }
            // Each further run symbol is one more digit of the count.
            let (start, width) = (tokens.len(), extra_width(symbol));
            left -= 2;
            while left > 0 {
                left -= 1;
                tokens.insert(start, (symbol, (left & ((1 << width) - 1)) as u8));
                left >>= width;
            }
        }
        let mut counts = [0; LENGTH_SYMBOLS];
        tokens
            .iter()
            .for_each(|&(symbol, _)| counts[usize::from(symbol)] += 1);
        let lengths = huffman(&counts, MAX_LENGTH_OF_LENGTH);
        let mut this = Self {
            tokens,
            counts,
            lengths,
            size: 0,
        };
        let token = |&(symbol, _): &(u8, u8)| {
            u32::from(this.lengths[usize::from(symbol)]) + extra_width(symbol)
        };
        this.size = this
            .header()
            .iter()
            .map(|it| it.1)
            .chain(this.tokens.iter().map(token))
            .sum();
        this
    }

    /// The values and widths that describe the code for the length symbols.
    fn header(&self) -> Vec<(usize, u32)> {
        // A lone symbol is listed with any length, and then the list cannot end early.
        let is_lone = self.lengths.iter().all(|length| *length == 0);
        let listed = LENGTH_SYMBOL_ORDER
            .map(usize::from)
            .map(|symbol| match is_lone {
                true => usize::from(self.counts[symbol] > 0),
                false => self.lengths[symbol].into(),
            });
        let skipped = match listed {
            [0, 0, 0, ..] => 3,
            [0, 0, ..] => 2,
            _ => 0,
        };
        let last = listed
            .iter()
            .rposition(|length| *length > 0)
            .filter(|_| !is_lone);
        let lengths = listed[skipped..=last.unwrap_or(LENGTH_SYMBOLS - 1)].iter();
        [(skipped, 2)]
            .into_iter()
            .chain(lengths.map(|length| FIXED_CODE[*length]))
            .collect()
    }

    /// What each length symbol would cost in a description like this one.
    fn costs(&self) -> [f32; LENGTH_SYMBOLS] {
        let all = log2(self.tokens.len() as f32 + 2.0);
        let mut costs = self.counts.map(|count| all - log2(count as f32 + 0.25));
        // Runs are what we are after, so they get a chance where there are none yet.
        let repeat = &mut costs[usize::from(REPEAT_LAST)];
        *repeat = repeat.min(MAX_REPEAT_BITS);
        costs
    }

    fn write(&self, out: &mut Bits) {
        for (value, width) in self.header() {
            out.push(value, width);
        }
        let code = Code::new(self.lengths.clone());
        for &(symbol, extra) in &self.tokens {
            code.write(symbol.into(), out);
            out.push(extra.into(), extra_width(symbol));
        }
    }
}

fn extra_width(symbol: u8) -> u32 {
    match symbol {
        REPEAT_LAST => 2,
        REPEAT_ZERO => 3,
        _ => 0,
    }
}
