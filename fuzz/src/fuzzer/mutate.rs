//! A mutation that suits font tables.
//!
//! An encoding takes a fraction of a second, so a run has few tries. libFuzzer's own mutations
//! spend most of them on outline data, or shift the bytes so that no offset holds.

use fastrand::Rng;
use read_fonts::FontRef;

const MAX_CHANGES: usize = 8;
const EXTREMES: [u16; 7] = [0, 1, 2, 0xFF, 0x7FFF, 0x8000, 0xFFFF];

/// Changes a few 16-bit fields in place. In a font, all are in one table, and any table is as
/// likely as another. Headers are the most likely, since the rest hangs on them.
pub fn change_fields(input: &mut [u8], rng: &mut Rng) {
    let table = FontRef::new(input).ok().and_then(|font| {
        let record = rng.choice(font.table_directory().table_records())?;
        let start = record.offset() as usize;
        Some(start..start + record.length() as usize)
    });
    let whole = 0..input.len();
    let Some(data) = input.get_mut(table.unwrap_or(whole)) else {
        return;
    };
    let (fields, _) = data.as_chunks_mut::<2>();
    if fields.is_empty() {
        return;
    }
    for _ in 0..rng.usize(1..=MAX_CHANGES) {
        let reach = rng.usize(..fields.len());
        let field = &mut fields[rng.usize(..=reach)];
        let value = match rng.u8(..4) {
            0 => rng.u16(..),
            1 => u16::from_be_bytes(*field).wrapping_add_signed(rng.i16(-4..=4)),
            _ => EXTREMES[rng.usize(..EXTREMES.len())],
        };
        *field = value.to_be_bytes();
    }
}
