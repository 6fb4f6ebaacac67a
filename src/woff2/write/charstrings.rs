//! Compresses a CFF font in parts, so that the offsets of its charstrings get an encoding of their
//! own.
//!
//! OTS wants an `endchar` for every absent glyph, so most offsets are one more than the last. Each
//! is then a byte that stays the same for 256 offsets, and other bytes that an earlier offset had
//! too. Brotli can say that in no bits at all, but its encoder never finds matches that short, and
//! spends over a byte on each glyph: 80 KB of a CJK font. So these meta-blocks are written here.
//!
//! <https://www.rfc-editor.org/rfc/rfc7932#section-9.2>

use std::collections::BTreeMap;

use brotli::enc::BrotliEncoderParams;

use crate::brotli::writer::Bits;
use crate::font::Reader;

/// With fewer glyphs there is too little to gain.
const MIN_GLYPHS: usize = 2048;
/// Fewer offsets than this are smaller as they are than in meta-blocks of their own.
const MIN_RUN: usize = 8;
const MAX_RUN: usize = 256;
/// How many earlier offsets are tried as the source of a run, and how far each is followed.
const MAX_SOURCES: usize = 256;
const LOOKAHEAD: usize = 1024;
const MAX_META_BLOCK: usize = 1 << 16;
const MIN_COPY: usize = 2;
const WINDOW_BITS: std::ops::RangeInclusive<u32> = 16..=24;
/// An empty meta-block that says it is the last.
const END_OF_STREAM: u8 = 0b11;

/// Compresses `stream`, which has a CFF CharStrings INDEX at `index`, if that pays.
pub(super) fn compress(stream: &[u8], index: usize, quality: u32) -> Option<Vec<u8>> {
    let mut header = Reader::new(stream, "the CharStrings INDEX").at(index);
    let (count, width) = (header.size(2).ok()?, header.size(1).ok()?);
    if count < MIN_GLYPHS || width <= MIN_COPY {
        return None;
    }
    // A unit starts at an offset's second lowest byte, and runs into the next offset.
    let start = header.position() + width - 2;
    let (before, rest) = stream.split_at_checked(start)?;
    let (offsets, after) = rest.split_at_checked(count * width + 2)?;
    let middle = meta_blocks(offsets, width);
    if middle.len() > count * 3 / 4 {
        return None;
    }
    let window_bits = (stream.len().ilog2() + 1).clamp(*WINDOW_BITS.start(), *WINDOW_BITS.end());
    let part = |mut data: &[u8], catable| {
        let params = BrotliEncoderParams {
            quality: quality as i32,
            lgwin: window_bits as i32,
            size_hint: data.len(),
            use_dictionary: false,
            // The part ends on a byte, with no last meta-block. A catable one has no header, and
            // assumes nothing about what went before.
            bare_stream: true,
            appendable: true,
            catable,
            ..Default::default()
        };
        let mut out = Vec::new();
        brotli::BrotliCompress(&mut data, &mut out, &params).ok()?;
        Some(out)
    };
    let whole = [
        part(before, false)?,
        middle,
        part(after, true)?,
        vec![END_OF_STREAM],
    ]
    .concat();
    // Joining streams rests on a little-used mode of the encoder, and checking it is quick.
    let decoded = crate::brotli::decode(&whole, &[], stream.len());
    decoded
        .is_ok_and(|decoded| decoded == stream)
        .then_some(whole)
}

/// Writes each unit of `width` bytes as its first byte and a copy of the others, where many in a
/// row have the same first byte and distance. The result ends on a byte.
fn meta_blocks(offsets: &[u8], width: usize) -> Vec<u8> {
    let units: Vec<&[u8]> = offsets.chunks_exact(width).collect();
    let matching = |source: usize, target: usize| {
        let pairs = units[source..].iter().zip(&units[target..]).take(LOOKAHEAD);
        pairs
            .take_while(|(source, target)| source[1..] == target[1..])
            .count()
    };
    let mut sources = BTreeMap::<&[u8], Vec<usize>>::new();
    let mut out = Bits::default();
    let (mut next, mut written, mut last_distance) = (0, 0, None);
    while let Some(unit) = units.get(next) {
        let alike = units[next..]
            .iter()
            .take(MAX_RUN)
            .take_while(|other| other[0] == unit[0])
            .count();
        let length = |distance: usize| matching(next - distance, next);
        let distance = last_distance
            .filter(|&distance| length(distance) >= alike.min(MIN_RUN))
            .or_else(|| {
                let earlier = sources
                    .get(&unit[1..])
                    .filter(|_| alike >= MIN_RUN)?
                    .iter()
                    .rev()
                    .take(MAX_SOURCES);
                earlier
                    .map(|source| next - source)
                    .max_by_key(|&distance| length(distance))
            });
        let mut run = distance.map_or(0, |distance| length(distance).min(alike));
        if let Some(distance) = distance.filter(|_| run >= MIN_RUN) {
            out.uncompressed(&offsets[written * width..next * width]);
            let is_new = last_distance.replace(distance) != Some(distance);
            if is_new {
                out.repeat(1, unit, Some(distance * width));
            }
            out.repeat(run - usize::from(is_new), unit, None);
            written = next + run;
        } else {
            run = 1;
        }
        for (unit, place) in units[next..next + run].iter().zip(next..) {
            sources.entry(&unit[1..]).or_default().push(place);
        }
        next += run;
    }
    out.uncompressed(&offsets[written * width..]);
    out.bytes
}

impl Bits {
    fn start_meta_block(&mut self, length: usize, is_uncompressed: bool) {
        // It is not the last, and its length takes four nibbles.
        self.push(0, 1 + 2);
        self.push(length - 1, 16);
        self.push(is_uncompressed.into(), 1);
    }

    fn uncompressed(&mut self, data: &[u8]) {
        for block in data.chunks(MAX_META_BLOCK) {
            self.start_meta_block(block.len(), true);
            self.push_bytes(block);
        }
    }

    /// A meta-block of `count` commands that each insert the first byte of `unit` and copy the
    /// rest, from a new distance or else from the last. Only a new distance's extra bits follow
    /// the header, so there `count` must be 1.
    fn repeat(&mut self, count: usize, unit: &[u8], distance: Option<usize>) {
        const INSERT_ONE: usize = 1 << 3;
        const READS_DISTANCE: usize = 128;
        const SHORT_DISTANCE_CODES: usize = 16;
        /// What distance codes add to a distance, when there are no direct ones.
        const DISTANCE_BIAS: usize = 3;
        self.start_meta_block(count * unit.len(), false);
        // One block type of each kind, no postfix bits, no direct distances, the first context
        // mode, and one tree each for literals and distances.
        self.push(0, 3 + 2 + 4 + 2 + 2);
        let command =
            INSERT_ONE + unit.len() - 1 - MIN_COPY + distance.map_or(0, |_| READS_DISTANCE);
        let biased = distance.unwrap_or(1) + DISTANCE_BIAS;
        let extra_bits = biased.ilog2() - 1;
        let distance_code =
            SHORT_DISTANCE_CODES + 2 * (extra_bits as usize - 1) + (biased >> extra_bits & 1);
        for (symbol, alphabet_bits) in [(unit[0].into(), 8), (command, 10), (distance_code, 6)] {
            // A simple prefix code of one symbol, which then takes no bits.
            self.push(1, 2 + 2);
            self.push(symbol, alphabet_bits);
        }
        if distance.is_some() {
            self.push(biased, extra_bits);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::brotli;
    use crate::font::CFF;
    use crate::font::charstrings::Charstrings;

    #[test]
    fn the_offsets_of_absent_glyphs_take_a_fraction_of_a_byte() {
        let mut random = fastrand::Rng::with_seed(1);
        let outline = [7; 400];
        for (count, one_in) in [(65_535, 150), (65_535, 100_000), (20_000, 70)] {
            let length = |_| {
                if random.u32(..one_in) == 0 {
                    random.usize(2..outline.len())
                } else {
                    1
                }
            };
            let glyphs = (0..count)
                .map(length)
                .map(|length| &outline[..length])
                .collect();
            let prefix = b"all that comes before";
            let table = Charstrings::new(CFF, prefix, glyphs).to_bytes().unwrap();
            let compressed = super::compress(&table, prefix.len(), 5).unwrap();
            assert!(
                compressed.len() < count / 2,
                "{} bytes for {count}",
                compressed.len()
            );
            assert!(brotli::decode(&compressed, &[], table.len()).unwrap() == table);
        }
    }
}
