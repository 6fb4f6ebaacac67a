//! Subroutines for the few pieces of outline that recur all over a large font, such as its serifs.
//!
//! Brotli sees one patch at a time, so it cannot use what patches have in common. Subroutines can,
//! since they are in the initial font. A font's own are far too many for that: they can take a
//! megabyte, where these take a few kilobytes.

use std::cmp::Reverse;
use std::collections::HashMap;

use foldhash::fast::RandomState;

use super::charstring::{
    CALLGSUBR, CNTRMASK, ENDCHAR, FIXED, HINTMASK, HSTEM, HSTEMHM, RETURN, VSTEM, VSTEMHM, ZERO,
};
use super::dict::{ESCAPE, read_integer};
use crate::brotli::writer;
use crate::font::Reader;
use crate::outline::GlyphData;
use crate::parallel;

/// A visit loads most of a smaller font in the initial font, where Brotli finds such pieces itself.
const MIN_GLYPHS: usize = 2_000;
/// How many pieces are tried first, and the two sizes of set that are then weighed. The smaller is
/// as many as a one-byte operand can call.
const CANDIDATES: usize = 4_000;
const SET_SIZES: [usize; 2] = [600, 215];
/// What the operand of a call has less than its subroutine's number, with under 1,240 of them.
const BIAS: usize = 107;
/// The first byte of the operands from 108 up.
const TWO_BYTES: u8 = 247;
/// A call of one of the first subroutines.
const CALL_BYTES: usize = 2;
/// The lengths of the pieces that are counted, in operands and operators.
const LENGTHS: [usize; 8] = [4, 5, 6, 7, 8, 10, 12, 16];
/// A piece that occurs less often is not worth a subroutine.
const MIN_COUNT: usize = 3;
/// The pieces are learnt from about this many bytes of glyphs.
const SAMPLE_BYTES: usize = 600_000;
/// They are then tried on this many small patches, whose glyphs are this far apart, as real ones are.
const TRIALS: usize = 48;
const TRIAL_GLYPHS: usize = 4;
const TRIAL_STEP: usize = 9;
/// The bytes of patches on a typical visit to a CJK font, over which the subroutines must pay.
const VISIT_BYTES: f32 = 130_000.0;
/// A smaller gain than this is within the error of the trial.
const WORTHWHILE: f32 = 0.99;
/// The most pieces with the same first two bytes, which bounds the work at each place in a glyph.
const MAX_ALIKE: usize = 64;
/// A call takes one more place on the stack, which has 48.
const MAX_DEPTH: usize = 47;

/// The global subroutines and the glyphs that call them, if that makes patches smaller.
///
/// The `glyphs` must call no subroutine and have no blend.
pub(super) fn share(glyphs: &GlyphData, is_cff2: bool) -> Option<(Vec<Vec<u8>>, GlyphData)> {
    if glyphs.count() < MIN_GLYPHS {
        return None;
    }
    let step = glyphs
        .iter()
        .map(<[u8]>::len)
        .sum::<usize>()
        .div_ceil(SAMPLE_BYTES);
    let mut taken = 0;
    let sample = glyphs.iter().step_by(step.max(1)).take_while(|code| {
        taken += code.len();
        taken <= 2 * SAMPLE_BYTES
    });
    let sample: Vec<&[u8]> = sample.collect();
    let counts = recurring(&sample);

    let patches = |glyph: &(dyn Fn(&[u8]) -> Vec<u8> + Sync)| {
        let trial = |trial: &usize| {
            let ids = (1 + trial * glyphs.count() / TRIALS..).step_by(TRIAL_STEP);
            let patch = ids.take(TRIAL_GLYPHS).flat_map(|id| glyph(glyphs.get(id)));
            writer::size_of_sample(&Vec::from_iter(patch))
        };
        let sizes = parallel::map(&Vec::from_iter(0..TRIALS), trial);
        sizes.into_iter().sum::<usize>() as f32
    };
    let plain = patches(&<[u8]>::to_vec);
    let mut pieces = Pieces::best(counts, CANDIDATES);
    let mut best = (WORTHWHILE * VISIT_BYTES, None);
    for most in SET_SIZES {
        // Pieces overlap, so this counts how often each is really called.
        let mut counts = Vec::from_iter(pieces.all.iter().map(|&piece| (piece, 0)));
        let calls = parallel::map(&sample, |code| pieces.calls(code));
        for (_, number) in calls.into_iter().flatten() {
            counts[number].1 += 1;
        }
        pieces = Pieces::best(counts, most);
        let own = writer::size_of_sample(&pieces.all.concat()) + pieces.all.len();
        let visit = own as f32 + VISIT_BYTES * patches(&|code| pieces.rewrite(code)) / plain;
        if visit < best.0 {
            best = (visit, Some(pieces.clone()));
        }
    }

    let pieces = best.1?;
    let write = |id, out: &mut Vec<u8>| {
        out.extend(pieces.rewrite(glyphs.get(id)));
        Ok(())
    };
    let ending: &[u8] = if is_cff2 { &[] } else { &[RETURN] };
    let subroutines = pieces.all.iter().map(|piece| [piece, ending].concat());
    Some((
        subroutines.collect(),
        GlyphData::build(glyphs.count(), write).ok()?,
    ))
}

/// The pieces that recur in some glyphs, and how often each occurs.
///
/// A piece recurs only if its start does, so each length is tried only where the last one recurred.
fn recurring<'a>(glyphs: &[&'a [u8]]) -> Vec<(&'a [u8], usize)> {
    let stretches = parallel::map(glyphs, |code| stretches(code));
    // Each place that a piece may start at, as its glyph and the cuts from there on.
    let mut places: Vec<(&[u8], &[usize])> = Vec::new();
    for (&code, stretches) in glyphs.iter().zip(&stretches) {
        let tails = stretches
            .iter()
            .flat_map(|cuts| (0..cuts.len()).map(|at| &cuts[at..]));
        places.extend(tails.map(|cuts| (code, cuts)));
    }
    let mut found = Vec::new();
    for length in LENGTHS {
        places.retain(|(_, cuts)| cuts.len() > length);
        let mut numbers = HashMap::with_capacity_and_hasher(places.len(), RandomState::default());
        let mut counts: Vec<(&[u8], usize)> = Vec::new();
        let number_of = |&(code, cuts): &(&'a [u8], &[usize])| {
            let piece = &code[cuts[0]..cuts[length]];
            let number = *numbers.entry(piece).or_insert(counts.len());
            counts.extend((number == counts.len()).then_some((piece, 0)));
            counts[number].1 += 1;
            number
        };
        let mut numbered = Vec::from_iter(places.iter().map(number_of)).into_iter();
        places.retain(|_| numbered.next().is_some_and(|it| counts[it].1 >= MIN_COUNT));
        found.extend(counts.into_iter().filter(|it| it.1 >= MIN_COUNT));
    }
    found
}

#[derive(Clone)]
struct Pieces<'a> {
    /// By subroutine number, which is from the greatest saving down.
    all: Vec<&'a [u8]>,
    /// The numbers of the pieces that start with each two bytes, each with its next two.
    by_start: Vec<Vec<(usize, usize)>>,
}

impl<'a> Pieces<'a> {
    /// Up to `most` pieces that save the most bytes, given how often each occurs.
    fn best(counts: Vec<(&'a [u8], usize)>, most: usize) -> Self {
        let recurring = counts.into_iter().filter(|(_, count)| *count >= MIN_COUNT);
        let savings =
            recurring.map(|(piece, count)| (Reverse(count * (piece.len() - CALL_BYTES)), piece));
        let mut savings: Vec<_> = savings.collect();
        savings.sort_unstable();
        let all = Vec::from_iter(savings.into_iter().take(most).map(|(_, piece)| piece));
        let mut by_start = vec![Vec::new(); 1 << 16];
        for (number, piece) in all.iter().enumerate() {
            let alike: &mut Vec<_> = &mut by_start[start(piece)];
            alike.extend((alike.len() < MAX_ALIKE).then(|| (number, start(&piece[2..]))));
        }
        Self { all, by_start }
    }

    /// The calls that save the most bytes: where each starts, and the index of its piece.
    fn calls(&self, code: &[u8]) -> Vec<(usize, usize)> {
        let mut calls = Vec::new();
        for cuts in stretches(code) {
            let (first, end) = (cuts[0], cuts[cuts.len() - 1]);
            // For each place that a cut is at, the most that the rest saves and the call there.
            let mut best = vec![(0, None); end + 1 - first];
            for pair in cuts.windows(2).rev() {
                let (here, rest) = (pair[0] - first, &code[pair[0]..end]);
                best[here] = (best[pair[1] - first].0, None);
                let next = start(rest.get(2..).unwrap_or_default());
                let alike = self.by_start[start(rest)].iter().filter(|it| it.1 == next);
                for &(index, _) in alike {
                    // Equal bytes from a cut on are equal operands, so the piece ends at a cut.
                    let piece = self.all[index];
                    if rest.starts_with(piece) {
                        let saving = piece.len() - CALL_BYTES - usize::from(index > 2 * BIAS)
                            + best[here + piece.len()].0;
                        best[here] = best[here].max((saving, Some(index)));
                    }
                }
            }
            let mut place = first;
            while place < end {
                let call = best[place - first].1;
                calls.extend(call.map(|index| (place, index)));
                place += call.map_or(1, |index| self.all[index].len());
            }
        }
        calls
    }

    fn rewrite(&self, code: &[u8]) -> Vec<u8> {
        let (mut out, mut done) = (Vec::new(), 0);
        for (place, index) in self.calls(code) {
            out.extend(&code[done..place]);
            match index.checked_sub(2 * BIAS + 1) {
                None => out.push(ZERO - BIAS as u8 + index as u8),
                Some(beyond) => out.extend([TWO_BYTES + (beyond >> 8) as u8, beyond as u8]),
            }
            out.push(CALLGSUBR);
            done = place + self.all[index].len();
        }
        out.extend(&code[done..]);
        out
    }
}

fn start(code: &[u8]) -> usize {
    code.first_chunk()
        .map_or(0, |&pair| u16::from_be_bytes(pair).into())
}

/// The stretches of a charstring that only draw, each as the places between its operands and
/// operators. Hints and their masks stay in the glyph, and so does all that follows arithmetic.
fn stretches(code: &[u8]) -> Vec<Vec<usize>> {
    const FLEXES: std::ops::RangeInclusive<u8> = 34..=37;
    let mut reader = Reader::new(code, "the charstring");
    let (mut stretches, mut cuts) = (Vec::new(), vec![0]);
    let (mut depth, mut stems) = (0, 0);
    while let Ok(first) = reader.u8() {
        let is_full = depth >= MAX_DEPTH;
        let is_hint = matches!(
            first,
            HSTEM | VSTEM | HSTEMHM | VSTEMHM | HINTMASK | CNTRMASK
        );
        let mut is_operand = true;
        match (first, read_integer(first, &mut reader)) {
            (_, Ok(Some(_))) => {}
            (FIXED, _) if reader.bytes(4).is_ok() => {}
            (ESCAPE, _) if reader.u8().is_ok_and(|it| FLEXES.contains(&it)) => is_operand = false,
            (ESCAPE | FIXED | ENDCHAR, _) | (_, Err(_)) => break,
            _ => is_operand = false,
        }
        if is_hint {
            // The operands so far are stems, and perhaps the glyph's width.
            cuts.truncate(cuts.len().saturating_sub(depth).max(1));
            stems += depth / 2;
            let mask = if matches!(first, HINTMASK | CNTRMASK) {
                stems.div_ceil(8)
            } else {
                0
            };
            if reader.bytes(mask).is_err() {
                break;
            }
        }
        depth = if is_operand { depth + 1 } else { 0 };
        if is_hint || is_full {
            stretches.push(std::mem::take(&mut cuts));
        }
        cuts.push(reader.position());
    }
    stretches.push(cuts);
    stretches
}
