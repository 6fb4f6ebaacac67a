//! Writes commands as a Brotli stream of one meta-block. Section 9 of RFC 7932.

use super::blocks::Blocks;
use super::codes::Code;
use super::parse::{Command, Symbol, histograms};
use crate::brotli::commands::{COPY_LENGTHS, INSERT_LENGTHS};
use crate::brotli::header::BLOCK_LENGTHS;

/// Bits, packed into bytes from the lowest up.
#[derive(Default)]
pub(crate) struct Bits {
    pub bytes: Vec<u8>,
    /// The bits of the last byte that are still free.
    free: u32,
}

impl Bits {
    /// Adds the lowest `width` bits of a value.
    pub fn push(&mut self, mut value: usize, mut width: u32) {
        while width > 0 {
            if self.free == 0 {
                self.bytes.push(0);
                self.free = u8::BITS;
            }
            let (last, taken) = (self.bytes.len() - 1, width.min(self.free));
            self.bytes[last] |= ((value & ((1 << taken) - 1)) << (u8::BITS - self.free)) as u8;
            (value, width, self.free) = (value >> taken, width - taken, self.free - taken);
        }
    }

    /// Adds bytes, starting on a new one.
    pub fn push_bytes(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        self.free = 0;
    }

    /// Adds a number of block types or of prefix codes, which is 1 or 2.
    fn push_count(&mut self, count: usize) {
        self.push(count - 1, if count == 1 { 1 } else { 4 });
    }

    fn push_extra(&mut self, symbol: Symbol) {
        self.push(symbol.extra.0, symbol.extra.1);
    }
}

pub(super) fn stream(data: &[u8], commands: &[Command], blocks: &Blocks) -> Vec<u8> {
    let mut out = Bits::default();
    // A window of 16 bits. Then a last meta-block, not empty, whose length takes four nibbles.
    out.push(0b00010, 5);
    out.push(data.len() - 1, 16);
    let kind_count = blocks.counts.len();
    out.push_count(kind_count);
    let mut switches = Switches::write_new(blocks, &mut out);
    // One block type of commands and one of distances, no postfix bits and no direct distances.
    out.push(0, 1 + 1 + 2 + 4);
    // The context mode of each kind, which does not matter here.
    out.push(0, 2 * kind_count as u32);
    write_context_map(kind_count, &mut out);
    out.push_count(1);
    let literal_codes = blocks.counts.iter().map(|it| Code::write_new(it, &mut out));
    let literal_codes: Vec<Code> = literal_codes.collect();
    let (symbols, distances) = histograms(commands);
    let [symbols, distances] = [symbols, distances].map(|it| Code::write_new(&it, &mut out));

    let (mut position, mut kinds, mut current) = (0, blocks.kinds.iter(), 0);
    for command in commands {
        symbols.write(command.symbol, &mut out);
        out.push_extra(Symbol::of_length(command.insert, &INSERT_LENGTHS));
        out.push_extra(Symbol::of_length(command.copy, &COPY_LENGTHS));
        for (&byte, &kind) in data[position..][..command.insert].iter().zip(&mut kinds) {
            if let Some(switches) = switches.as_mut().filter(|_| kind != current) {
                switches.write_next(&mut out);
                current = kind;
            }
            literal_codes[usize::from(kind)].write(byte.into(), &mut out);
        }
        if let Some(distance) = command.distance {
            distances.write(distance.index, &mut out);
            out.push_extra(distance);
        }
        position += command.insert + command.copy;
    }
    out.bytes
}

/// Gives all 64 contexts of each kind that kind's code. Section 7.3.
fn write_context_map(kind_count: usize, out: &mut Bits) {
    /// The symbol for a run of 32 to 63 zeros. Symbols above it are the values from 1 up.
    const LONG_RUN: usize = 5;
    out.push_count(kind_count);
    if kind_count == 1 {
        return;
    }
    out.push(1, 1);
    out.push(LONG_RUN - 1, 4);
    // After a move-to-front transform, each kind is its own number and then 63 zeros.
    let first = |kind: usize| if kind == 0 { 0 } else { LONG_RUN + kind };
    let mut counts = vec![0; LONG_RUN + kind_count];
    (0..kind_count).for_each(|kind| counts[first(kind)] = 1);
    counts[LONG_RUN] = kind_count as u32;
    let code = Code::write_new(&counts, out);
    for kind in 0..kind_count {
        code.write(first(kind), out);
        code.write(LONG_RUN, out);
        out.push(usize::MAX, LONG_RUN as u32);
    }
    out.push(1, 1);
}

/// The changes from one kind of literal to the other. Section 6.
struct Switches {
    /// The lengths of the runs that are still to come.
    runs: std::vec::IntoIter<Symbol>,
    code: Code,
}

impl Switches {
    /// Writes their codes and the length of the first run, if there are two kinds.
    fn write_new(blocks: &Blocks, out: &mut Bits) -> Option<Self> {
        if blocks.counts.len() == 1 {
            return None;
        }
        let runs = blocks.kinds.chunk_by(u8::eq);
        let runs = Vec::from_iter(runs.map(|run| Symbol::of_length(run.len(), &BLOCK_LENGTHS)));
        let mut counts = [0; BLOCK_LENGTHS.len()];
        runs.iter().for_each(|run| counts[run.index] += 1);
        // Each switch is to the kind before the last. As the only symbol, that takes no bits.
        Code::write_new(&[1, 0, 0, 0], out);
        let mut this = Self {
            runs: runs.into_iter(),
            code: Code::write_new(&counts, out),
        };
        this.write_next(out);
        Some(this)
    }

    fn write_next(&mut self, out: &mut Bits) {
        if let Some(length) = self.runs.next() {
            self.code.write(length.index, out);
            out.push_extra(length);
        }
    }
}
