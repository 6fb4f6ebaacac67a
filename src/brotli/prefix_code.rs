//! Canonical prefix codes: reading their descriptions, and decoding symbols with them.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932#section-3>

use super::bits::Bits;
use super::require;
use crate::font::Result;

pub(super) const MAX_LENGTH: u32 = 15;
/// The largest alphabet, that of commands.
pub(super) const MAX_SYMBOLS: usize = 704;
/// Codes of up to this many bits are decoded by one look-up.
const TABLE_BITS: u32 = 10;
/// A table entry has the length of the code in its low bits, and the symbol above them.
const LENGTH_BITS: u32 = 4;

const SIMPLE: usize = 1;
/// The lengths in a simple code, by the number of its symbols and then its tree-select bit.
const SIMPLE_LENGTHS: [&[u8]; 5] = [&[1], &[1, 1], &[1, 2, 2], &[2, 2, 2, 2], &[1, 2, 3, 3]];
pub(super) const LENGTH_SYMBOL_ORDER: [u8; 18] =
    [1, 2, 3, 4, 0, 5, 17, 6, 16, 7, 8, 9, 10, 11, 12, 13, 14, 15];
/// The longest code that a length is written in.
const LENGTH_CODE_BITS: u32 = 5;
const REPEAT_LAST: usize = 16;
const INITIAL_REPEATED_LENGTH: u8 = 8;

/// A symbol and the length of its code.
type Coded = (u16, u8);

pub(super) struct PrefixCode {
    /// By the next bits of the stream. Where those begin a longer code, the entry has a length of
    /// [`MAX_LENGTH`] and the rank of this beginning among all such.
    table: [u16; 1 << TABLE_BITS],
    /// The number of codes of each length.
    counts: [u16; MAX_LENGTH as usize + 1],
    /// The symbols of the longer codes, in the order of their codes.
    long_symbols: Vec<u16>,
}

impl PrefixCode {
    pub const EMPTY: Self = Self {
        table: [0; 1 << TABLE_BITS],
        counts: [0; MAX_LENGTH as usize + 1],
        long_symbols: Vec::new(),
    };

    /// Reads the descriptions of `count` codes over one alphabet.
    pub fn read_all(bits: &mut Bits, count: usize, alphabet_size: usize) -> Result<Vec<Self>> {
        let mut codes = Vec::new();
        codes.resize_with(count, || Self::EMPTY);
        let mut coded = Vec::with_capacity(alphabet_size);
        for code in &mut codes {
            code.read(bits, alphabet_size, &mut coded)?;
        }
        Ok(codes)
    }

    /// Becomes the code that the stream describes next. Codes are too large to pass around.
    /// `coded` is memory to work in.
    fn read(
        &mut self,
        bits: &mut Bits,
        alphabet_size: usize,
        coded: &mut Vec<Coded>,
    ) -> Result<()> {
        coded.clear();
        match bits.read(2) {
            SIMPLE => read_simple(bits, alphabet_size, coded)?,
            skipped => {
                read_length_code(bits, skipped, coded)?;
                self.build_table(coded, LENGTH_CODE_BITS);
                coded.clear();
                self.read_lengths(bits, alphabet_size, coded)?;
            }
        }
        self.build(coded);
        Ok(())
    }

    /// Reads the lengths of a complex code, with this as the code that they are written in.
    fn read_lengths(
        &self,
        bits: &mut Bits,
        alphabet_size: usize,
        coded: &mut Vec<Coded>,
    ) -> Result<()> {
        let mut space = 1i32 << MAX_LENGTH;
        let (mut symbol, mut last_length) = (0, INITIAL_REPEATED_LENGTH);
        // The last code read, and the run that it and the same codes just before it make.
        let (mut last_code, mut run) = (0, 0);
        while space > 0 {
            bits.reserve(MAX_LENGTH);
            let entry = self.table[bits.peek(LENGTH_CODE_BITS)];
            bits.take(u32::from(entry) % (1 << LENGTH_BITS));
            let code = usize::from(entry >> LENGTH_BITS);
            let (length, count) = if code < REPEAT_LAST {
                (code as u8, 1)
            } else {
                let (length, extra_bits) = if code == REPEAT_LAST {
                    (last_length, 2)
                } else {
                    (0, 3)
                };
                let before = if code == last_code { run } else { 0 };
                run = (usize::saturating_sub(before, 2) << extra_bits) + 3 + bits.take(extra_bits);
                (length, run - before)
            };
            last_code = code;
            require(symbol + count <= alphabet_size)?;
            if length != 0 {
                last_length = length;
                space -= (count as i32) << (MAX_LENGTH - u32::from(length));
                for symbol in symbol..symbol + count {
                    coded.push((symbol as u16, length));
                }
            }
            symbol += count;
        }
        require(space == 0)
    }

    /// Fills the table from symbols in ascending order, which are one alone or a complete code.
    pub fn build(&mut self, coded: &[Coded]) {
        self.build_table(coded, TABLE_BITS);
    }

    /// With fewer bits than the table has, no code may be longer than those.
    fn build_table(&mut self, coded: &[Coded], table_bits: u32) {
        if let [(symbol, _)] = coded {
            self.table[..1 << table_bits].fill(symbol << LENGTH_BITS);
            return;
        }
        self.counts.fill(0);
        for &(_, length) in coded {
            self.counts[usize::from(length)] += 1;
        }
        let mut places = [0; MAX_LENGTH as usize + 1];
        for length in 1..places.len() {
            places[length] = places[length - 1] + self.counts[length - 1];
        }
        let mut sorted = [0; MAX_SYMBOLS];
        for &(symbol, length) in coded {
            let place = &mut places[usize::from(length)];
            sorted[usize::from(*place)] = symbol;
            *place += 1;
        }

        // The table doubles with each length, so that a code is written once however short.
        let mut symbols = &sorted[..coded.len()];
        let mut code = 0;
        for length in 1..=table_bits as usize {
            let half = 1 << (length - 1);
            code *= 2;
            if symbols.len() < coded.len() {
                self.table.copy_within(..half, half);
            }
            let (of_length, longer) = symbols.split_at(self.counts[length].into());
            for symbol in of_length {
                self.table[reversed(code, length)] = symbol << LENGTH_BITS | length as u16;
                code += 1;
            }
            symbols = longer;
        }
        self.long_symbols.clear();
        self.long_symbols.extend_from_slice(symbols);
        for (rank, code) in (0..).zip(code..1 << table_bits) {
            self.table[reversed(code, TABLE_BITS as usize)] =
                rank << LENGTH_BITS | MAX_LENGTH as u16;
        }
    }

    /// Decodes a symbol from at most [`MAX_LENGTH`] buffered bits.
    #[inline(always)]
    pub fn decode(&self, bits: &mut Bits) -> usize {
        let mut entry = u32::from(self.table[bits.peek(TABLE_BITS)]);
        if entry % (1 << LENGTH_BITS) > TABLE_BITS {
            entry = self.long_entry(entry >> LENGTH_BITS, bits.peek(MAX_LENGTH));
        }
        bits.take(entry % (1 << LENGTH_BITS));
        (entry >> LENGTH_BITS) as usize
    }

    /// What the table's entry would be for a longer code, going on a bit at a time from its rank.
    #[cold]
    fn long_entry(&self, mut rank: u32, next_bits: usize) -> u32 {
        let mut shorter = 0;
        for length in TABLE_BITS + 1..MAX_LENGTH + 1 {
            rank = rank << 1 | next_bits as u32 >> (length - 1) & 1;
            let count = u32::from(self.counts[length as usize]);
            if rank < count {
                return u32::from(self.long_symbols[(shorter + rank) as usize]) << LENGTH_BITS
                    | length;
            }
            rank -= count;
            shorter += count;
        }
        unreachable!("the code is complete")
    }
}

/// A code of up to [`TABLE_BITS`] bits as the stream has it, with its first bit lowest.
#[inline(always)]
fn reversed(code: usize, length: usize) -> usize {
    const HALF: usize = TABLE_BITS as usize / 2;
    const REVERSED: [u8; 1 << HALF] = {
        let (mut table, mut index) = ([0; 1 << HALF], 0);
        while index < table.len() {
            table[index] = (index as u8).reverse_bits() >> (u8::BITS as usize - HALF);
            index += 1;
        }
        table
    };
    let half = |bits: usize| usize::from(REVERSED[bits % REVERSED.len()]);
    (half(code) << HALF | half(code >> HALF)) >> (TABLE_BITS as usize - length)
}

/// Section 3.4.
fn read_simple(bits: &mut Bits, alphabet_size: usize, coded: &mut Vec<Coded>) -> Result<()> {
    let last = bits.read(2);
    let mut symbols = [0; 4];
    for symbol in &mut symbols[..=last] {
        *symbol = bits.read((alphabet_size - 1).ilog2() + 1);
    }
    let shape = last + usize::from(last == 3 && bits.flag());
    for (symbol, &length) in symbols.into_iter().zip(SIMPLE_LENGTHS[shape]) {
        require(symbol < alphabet_size)?;
        insert(coded, (symbol as u16, length))?;
    }
    Ok(())
}

/// Reads the code that the lengths of a complex code are written in. Section 3.5.
fn read_length_code(bits: &mut Bits, skipped: usize, coded: &mut Vec<Coded>) -> Result<()> {
    const FULL: i32 = 1 << 5;
    let mut lengths = [0; LENGTH_SYMBOL_ORDER.len()];
    let mut space = FULL;
    for &symbol in &LENGTH_SYMBOL_ORDER[skipped..] {
        let length = match bits.read(2) {
            0 => continue,
            1 => 4,
            2 => 3,
            _ if !bits.flag() => 2,
            _ if !bits.flag() => 1,
            _ => 5,
        };
        lengths[usize::from(symbol)] = length;
        space -= FULL >> length;
        if space <= 0 {
            break;
        }
    }
    coded.extend((0..).zip(lengths).filter(|&(_, length)| length != 0));
    require(space == 0 || coded.len() == 1)
}

fn insert(coded: &mut Vec<Coded>, new: Coded) -> Result<()> {
    require(coded.iter().all(|old| old.0 != new.0))?;
    coded.insert(coded.iter().filter(|old| old.0 < new.0).count(), new);
    Ok(())
}
