//! The commands of a meta-block, each of which inserts literals and then copies earlier bytes.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932#section-9.3>
//!
//! This is where a client spends its time. The page's module is optimised for size, so what the
//! loop calls is marked for inlining.

use super::bits::{Bits, Bracket, brackets};
use super::context::LITERAL_CONTEXTS;
use super::header::{DISTANCE_CONTEXTS, Header, RECENT_DISTANCE_SYMBOLS};
use super::prefix_code::{MAX_LENGTH, PrefixCode};
use super::{WINDOW_GAP, require, words};
use crate::font::Result;

pub(super) const INSERT_LENGTHS: [Bracket; 24] = brackets(
    0,
    [
        0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 12, 14, 24,
    ],
);
pub(super) const COPY_LENGTHS: [Bracket; 24] = brackets(
    2,
    [
        0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 7, 8, 9, 10, 24,
    ],
);
/// The first insert and copy bracket of each run of 64 command symbols. Section 5.
pub(super) const COMMAND_CELLS: [(u8, u8); 11] = [
    (0, 0),
    (0, 8),
    (0, 0),
    (0, 8),
    (8, 0),
    (8, 8),
    (0, 16),
    (16, 0),
    (8, 16),
    (16, 8),
    (16, 16),
];
/// Commands below this one reuse the last distance.
const FIRST_COMMAND_WITH_DISTANCE: usize = 128;
/// Which recent distance each of the first distance symbols takes, and what it adds. Section 4.
const RECENT_DISTANCES: [(u8, i8); RECENT_DISTANCE_SYMBOLS] = [
    (0, 0),
    (1, 0),
    (2, 0),
    (3, 0),
    (0, -1),
    (0, 1),
    (0, -2),
    (0, 2),
    (0, -3),
    (0, 3),
    (1, -1),
    (1, 1),
    (1, -2),
    (1, 2),
    (1, -3),
    (1, 3),
];
pub(super) const INITIAL_DISTANCES: [usize; 4] = [4, 11, 15, 16];
/// Copies move this many bytes at a time, and so may write as many past their end.
const STRIDE: usize = 8;
/// Beyond this many bytes, a call to the library's copy pays for itself.
const LONG_COPY: usize = 48;

/// What has been decoded, and what else a copy can refer to.
pub(super) struct Output<'a> {
    bytes: Vec<u8>,
    window: usize,
    dictionary: &'a [u8],
    /// The latest first.
    recent_distances: [usize; 4],
}

impl<'a> Output<'a> {
    pub fn new(window_bits: usize, dictionary: &'a [u8]) -> Self {
        let window = (1 << window_bits) - WINDOW_GAP;
        Self {
            bytes: Vec::new(),
            window,
            dictionary,
            recent_distances: INITIAL_DISTANCES,
        }
    }

    pub fn len(&self) -> usize {
        self.bytes.len()
    }

    pub fn append(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
    }

    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// Runs commands until they have added `length` bytes.
    pub fn run_commands(
        &mut self,
        stream: &mut Bits,
        header: &mut Header,
        length: usize,
    ) -> Result<()> {
        let (start, end) = (self.bytes.len(), self.bytes.len() + length);
        self.bytes.resize(end + STRIDE, 0);
        // A local copy can live in registers.
        let mut bits = *stream;
        let outcome = self.fill(&mut bits, header, start, end);
        *stream = bits;
        self.bytes.truncate(end);
        outcome
    }

    #[inline(always)]
    fn fill(
        &mut self,
        bits: &mut Bits,
        header: &mut Header,
        mut position: usize,
        end: usize,
    ) -> Result<()> {
        let bytes = &mut self.bytes[..];
        let recent = &mut self.recent_distances;
        // Each literal waits for the one before it, so the way to its code is made short.
        let codes = std::mem::take(&mut header.literals.codes);
        let map = header.literals.context_map.iter();
        let by_context: Vec<_> = map.map(|&code| &codes[usize::from(code)]).collect();
        while position < end && !bits.is_past_end() {
            let (command, insert_length, copy_length) = read_command(bits, header);
            require(insert_length <= end - position)?;
            if insert_length > 0 {
                insert_literals(
                    bits,
                    header,
                    by_context.as_chunks().0,
                    &mut bytes[..position + insert_length],
                    position,
                );
                position += insert_length;
                if position == end {
                    break;
                }
            }

            let (distance, is_repeat) = if command < FIRST_COMMAND_WITH_DISTANCE {
                (recent[0], true)
            } else {
                read_distance(bits, header, copy_length, recent)?
            };
            // Beyond the window lies the shared dictionary, and beyond that the built-in words.
            let beyond = distance.saturating_sub(position.min(self.window));
            if beyond > self.dictionary.len() {
                let id = beyond - self.dictionary.len() - 1;
                position += words::write(id, copy_length, &mut bytes[position..end])?;
                continue;
            }
            require(copy_length <= end - position)?;
            // A copy that starts in the dictionary may run on into the window.
            let shared = beyond.min(copy_length);
            if shared > 0 {
                let source = &self.dictionary[self.dictionary.len() - beyond..][..shared];
                bytes[position..][..shared].copy_from_slice(source);
            }
            copy_back(bytes, position + shared, distance, copy_length - shared);
            position += copy_length;
            if !is_repeat {
                *recent = [distance, recent[0], recent[1], recent[2]];
            }
        }
        Ok(())
    }
}

/// Returns the symbol, the insert length and the copy length.
#[inline(always)]
fn read_command(bits: &mut Bits, header: &mut Header) -> (usize, usize, usize) {
    let commands = &mut header.commands;
    commands.enter_block(bits);
    commands.remaining -= 1;
    bits.refill();
    let command = commands.codes[commands.block_type].decode(bits);
    let (insert, copy) = COMMAND_CELLS[command / 64];
    let insert_length = bits.take_within(INSERT_LENGTHS[usize::from(insert) + command / 8 % 8]);
    let copy = COPY_LENGTHS[usize::from(copy) + command % 8];
    bits.reserve(copy.1.into());
    (command, insert_length, bits.take_within(copy))
}

/// Fills `bytes` from `position` to its end.
#[inline(always)]
fn insert_literals(
    bits: &mut Bits,
    header: &mut Header,
    codes: &[[&PrefixCode; LITERAL_CONTEXTS]],
    bytes: &mut [u8],
    mut position: usize,
) {
    let literals = &mut header.literals;
    while position < bytes.len() {
        literals.enter_block(bits);
        let count = literals.remaining.min(bytes.len() - position);
        literals.remaining -= count;
        let (before, rest) = bytes.split_at_mut(position);
        let run = &mut rest[..count];
        position += count;
        let codes = &codes[literals.block_type];
        let Some(mode) = header.context_modes[literals.block_type] else {
            let code = codes[0];
            for byte in run {
                bits.reserve(MAX_LENGTH);
                *byte = code.decode(bits) as u8;
            }
            continue;
        };
        let (mut last, mut before_last) = match *before {
            [.., before_last, last] => (usize::from(last), usize::from(before_last)),
            [last] => (last.into(), 0),
            [] => (0, 0),
        };
        for byte in run {
            bits.reserve(MAX_LENGTH);
            let context = mode[0][last] | mode[1][before_last];
            let code = codes[usize::from(context) % LITERAL_CONTEXTS];
            *byte = code.decode(bits) as u8;
            (last, before_last) = (usize::from(*byte), last);
        }
    }
}

/// Returns the distance, and whether it only repeats the last one.
#[inline(always)]
fn read_distance(
    bits: &mut Bits,
    header: &mut Header,
    copy_length: usize,
    recent: &[usize; 4],
) -> Result<(usize, bool)> {
    let distances = &mut header.distances;
    distances.enter_block(bits);
    distances.remaining -= 1;
    bits.refill();
    let context = (copy_length - 2).min(DISTANCE_CONTEXTS - 1);
    let code = distances.context_map[distances.block_type * DISTANCE_CONTEXTS + context];
    let symbol = distances.codes[usize::from(code)].decode(bits);
    if let Some(&(index, offset)) = RECENT_DISTANCES.get(symbol) {
        let distance = recent[usize::from(index)].saturating_add_signed(offset.into());
        require(distance > 0)?;
        return Ok((distance, symbol == 0));
    }
    let (direct, postfix_bits) = (header.direct_distances, header.postfix_bits);
    let symbol = symbol - RECENT_DISTANCE_SYMBOLS;
    let Some(symbol) = symbol.checked_sub(direct) else {
        return Ok((symbol + 1, false));
    };
    let (high, postfix) = (symbol >> postfix_bits, symbol & ((1 << postfix_bits) - 1));
    let extra_bits = 1 + high as u32 / 2;
    let offset = ((2 + high % 2) << extra_bits) - 4 + bits.take(extra_bits);
    Ok(((offset << postfix_bits) + postfix + direct + 1, false))
}

/// Copies from `distance` bytes back. The source may run into the bytes being written.
#[inline(always)]
fn copy_back(bytes: &mut [u8], mut position: usize, mut distance: usize, length: usize) {
    let end = position + length;
    if length > LONG_COPY {
        // What repeats at one distance also repeats at twice that, once it has been copied.
        while position < end {
            let count = distance.min(end - position);
            bytes.copy_within(position - distance..position - distance + count, position);
            position += count;
            distance *= 2;
        }
    }
    while position < end {
        let (done, rest) = bytes.split_at_mut(position);
        let source = &done[position - distance..];
        if let (Some(source), Some(target)) =
            (source.first_chunk::<STRIDE>(), rest.first_chunk_mut())
        {
            *target = *source;
            position += STRIDE;
        } else {
            rest[0] = source[0];
            position += 1;
        }
    }
}
