//! The header of a compressed meta-block: its block types, context maps and prefix codes.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932#section-9.2>

use super::bits::{Bits, Bracket, brackets};
use super::context::{CONTEXT_MODES, ContextMode, LITERAL_CONTEXTS};
use super::prefix_code::{MAX_SYMBOLS, PrefixCode};
use super::require;
use crate::font::Result;

pub(super) const DISTANCE_CONTEXTS: usize = 4;
/// The distance symbols that refer to recent distances.
pub(super) const RECENT_DISTANCE_SYMBOLS: usize = 16;
pub(super) const BLOCK_LENGTHS: [Bracket; 26] = brackets(
    1,
    [
        2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 4, 4, 5, 5, 5, 5, 6, 6, 7, 8, 9, 10, 11, 12, 13, 24,
    ],
);

pub(super) struct Header {
    pub literals: Category,
    pub commands: Category,
    pub distances: Category,
    /// For each block type of literals, unless all of its contexts have the same code.
    pub context_modes: Vec<Option<&'static ContextMode>>,
    pub postfix_bits: u32,
    pub direct_distances: usize,
}

/// The codes of literals, of commands or of distances, and the state of their blocks.
#[derive(Default)]
pub(super) struct Category {
    pub codes: Vec<PrefixCode>,
    /// The index of the code for each block type and context.
    pub context_map: Vec<u8>,
    pub block_type: usize,
    /// The symbols left in the current block.
    pub remaining: usize,
    previous_type: usize,
    type_count: usize,
    /// The codes of block types and of block lengths, if there is more than one type.
    switch_codes: Vec<PrefixCode>,
}

impl Header {
    pub fn read(bits: &mut Bits) -> Result<Self> {
        let mut literals = Category::read_block_types(bits)?;
        let mut commands = Category::read_block_types(bits)?;
        let mut distances = Category::read_block_types(bits)?;
        let postfix_bits = bits.read(2) as u32;
        let direct_distances = bits.read(4) << postfix_bits;
        let mut context_modes: Vec<_> = (0..literals.type_count)
            .map(|_| Some(&CONTEXT_MODES[bits.read(2)]))
            .collect();
        let literal_codes = literals.read_context_map(bits, LITERAL_CONTEXTS)?;
        let maps = literals.context_map.as_chunks::<LITERAL_CONTEXTS>().0;
        for (mode, map) in context_modes.iter_mut().zip(maps) {
            mode.take_if(|_| map[1..] == map[..LITERAL_CONTEXTS - 1]);
        }
        let distance_codes = distances.read_context_map(bits, DISTANCE_CONTEXTS)?;
        let distance_symbols = RECENT_DISTANCE_SYMBOLS + direct_distances + (48 << postfix_bits);
        literals.codes = PrefixCode::read_all(bits, literal_codes, 256)?;
        commands.codes = PrefixCode::read_all(bits, commands.type_count, MAX_SYMBOLS)?;
        distances.codes = PrefixCode::read_all(bits, distance_codes, distance_symbols)?;
        Ok(Self {
            literals,
            commands,
            distances,
            context_modes,
            postfix_bits,
            direct_distances,
        })
    }
}

impl Category {
    /// Section 6.
    fn read_block_types(bits: &mut Bits) -> Result<Self> {
        let type_count = read_count(bits);
        let mut category = Self {
            remaining: usize::MAX,
            previous_type: 1,
            type_count,
            ..Self::default()
        };
        if type_count > 1 {
            for alphabet_size in [type_count + 2, BLOCK_LENGTHS.len()] {
                category
                    .switch_codes
                    .append(&mut PrefixCode::read_all(bits, 1, alphabet_size)?);
            }
            category.read_block_length(bits);
        }
        Ok(category)
    }

    fn read_block_length(&mut self, bits: &mut Bits) {
        bits.refill();
        let symbol = self.switch_codes[1].decode(bits);
        self.remaining = bits.take_within(BLOCK_LENGTHS[symbol]);
    }

    /// Starts the next block if the current one is used up.
    #[inline(always)]
    pub fn enter_block(&mut self, bits: &mut Bits) {
        if self.remaining == 0 {
            // Lending a copy lets the caller keep its own in registers.
            let mut copy = *bits;
            self.switch_block(&mut copy);
            *bits = copy;
        }
    }

    #[cold]
    fn switch_block(&mut self, bits: &mut Bits) {
        bits.refill();
        let block_type = match self.switch_codes[0].decode(bits) {
            0 => self.previous_type,
            1 => (self.block_type + 1) % self.type_count,
            symbol => symbol - 2,
        };
        self.previous_type = std::mem::replace(&mut self.block_type, block_type);
        self.read_block_length(bits);
    }

    /// Returns the number of codes that the map picks from. Section 7.3.
    fn read_context_map(&mut self, bits: &mut Bits, contexts: usize) -> Result<usize> {
        let code_count = read_count(bits);
        let map = &mut self.context_map;
        map.resize(self.type_count * contexts, 0);
        if code_count == 1 {
            return Ok(1);
        }
        let run_symbols = if bits.flag() { bits.read(4) + 1 } else { 0 };
        let code = &PrefixCode::read_all(bits, 1, code_count + run_symbols)?[0];
        let mut position = 0;
        while position < map.len() {
            bits.refill();
            let symbol = code.decode(bits);
            if symbol > run_symbols {
                map[position] = (symbol - run_symbols) as u8;
                position += 1;
            } else {
                position += (1 << symbol) + bits.take(symbol as u32);
            }
        }
        require(position == map.len())?;
        if bits.flag() {
            undo_move_to_front(map);
        }
        Ok(code_count)
    }
}

/// A number from 1 to 256.
fn read_count(bits: &mut Bits) -> usize {
    if !bits.flag() {
        return 1;
    }
    let extra_bits = bits.read(3) as u32;
    1 + (1 << extra_bits) + bits.read(extra_bits)
}

fn undo_move_to_front(map: &mut [u8]) {
    let mut recent: [u8; 256] = std::array::from_fn(|index| index as u8);
    for entry in map {
        let index = usize::from(*entry);
        *entry = recent[index];
        if index > 0 {
            recent.copy_within(..index, 1);
            recent[0] = *entry;
        }
    }
}
