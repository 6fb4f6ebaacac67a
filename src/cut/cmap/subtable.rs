//! Writes cmap subtables, laid out for their size after Brotli and not before.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cmap>

use crate::cut::smallest;
use crate::font::push_uint;

/// A code point and its glyph.
pub(super) type Mapping = (u32, u16);

/// The sequences that end in one variation selector.
pub(super) struct Sequences {
    pub selector: u32,
    /// The bases that keep their usual glyph.
    pub usual: Vec<u32>,
    pub special: Vec<Mapping>,
}

/// Format 4 must end with a segment for this code point, which maps to nothing.
const TERMINATOR: Mapping = (0xFFFF, 0);
/// The widest gap that a glyph array spans, for each layout that is tried. With none, every run is
/// a segment. The narrow gap is for fonts whose arrays would not fit otherwise.
const ARRAY_GAPS: [u32; 3] = [0, 16, 256];
/// A run this long is cheaper as a segment of its own than in a glyph array.
const LONG_RUN: usize = 32;
/// A segment's array counts from its lowest glyph, with `idDelta` making up the rest. In a CJK
/// font, whose glyphs are in the order of their characters, short arrays then repeat the same few
/// values, and compress to about 60% of one array of glyph ids.
const MAX_ARRAY_GLYPHS: usize = 64;

/// Consecutive code points with consecutive glyphs.
fn runs(mappings: &[Mapping]) -> impl Iterator<Item = &[Mapping]> {
    mappings.chunk_by(|a, b| a.0 + 1 == b.0 && a.1.checked_add(1) == Some(b.1))
}

/// The best format 4 subtable, unless the mappings are beyond that format.
pub(super) fn format4(mappings: &[Mapping]) -> Option<Vec<u8>> {
    if mappings.last().is_some_and(|last| last.0 >= TERMINATOR.0) {
        return None;
    }
    smallest(
        ARRAY_GAPS
            .into_iter()
            .filter_map(|gap| write_segments(&segments(mappings, gap))),
    )
}

fn segments(mappings: &[Mapping], max_gap: u32) -> Vec<&[Mapping]> {
    let mut segments: Vec<&[Mapping]> = Vec::new();
    let (mut end, mut can_grow) = (0, false);
    for run in runs(mappings) {
        end += run.len();
        let is_short = run.len() < LONG_RUN;
        match segments.last_mut() {
            Some(last)
                if can_grow
                    && is_short
                    && run[0].0 - last[last.len() - 1].0 <= max_gap
                    && last.len() + run.len() <= MAX_ARRAY_GLYPHS =>
            {
                *last = &mappings[end - run.len() - last.len()..end];
            }
            _ => segments.push(run),
        }
        can_grow = is_short;
    }
    segments.push(&[TERMINATOR]);
    segments
}

fn write_segments(segments: &[&[Mapping]]) -> Option<Vec<u8>> {
    /// From the format to the search hints, and the reserved field.
    const FIXED_FIELDS: usize = 8;
    let count = segments.len();
    let [mut ends, mut starts, mut deltas, mut offsets, mut array] =
        [const { Vec::<usize>::new() }; 5];
    for (index, segment) in segments.iter().enumerate() {
        let (start, first_glyph) = *segment.first()?;
        starts.push(start as usize);
        ends.push(segment.last()?.0 as usize);
        if runs(segment).count() == 1 {
            deltas.push(first_glyph.wrapping_sub(start as u16).into());
            offsets.push(0);
            continue;
        }
        // Zero stands for no glyph, so the values start at one.
        let base = segment.iter().map(|mapping| mapping.1).min()? - 1;
        let origin = array.len();
        deltas.push(base.into());
        offsets.push(2 * (count - index + origin));
        for &(codepoint, glyph) in *segment {
            array.resize(origin + (codepoint - start) as usize, 0);
            array.push((glyph - base).into());
        }
    }
    let length = u16::try_from(2 * (FIXED_FIELDS + 4 * count + array.len())).ok()?;
    let entry_selector = count.ilog2() as usize;
    let search_range = 2 << entry_selector;
    let (format, language) = (4, 0);
    let header = vec![
        format,
        length.into(),
        language,
        2 * count,
        search_range,
        entry_selector,
        2 * count - search_range,
    ];
    let fields = [header, ends, vec![0], starts, deltas, offsets, array].concat();
    Some(
        fields
            .into_iter()
            .flat_map(|field| (field as u16).to_be_bytes())
            .collect(),
    )
}

pub(super) fn format12(mappings: &[Mapping]) -> Vec<u8> {
    const HEADER_SIZE: usize = 16;
    const GROUP_SIZE: usize = 12;
    let count = runs(mappings).count();
    let (format, language) = (12 << 16, 0);
    let header = [
        format,
        (HEADER_SIZE + count * GROUP_SIZE) as u32,
        language,
        count as u32,
    ];
    let groups = runs(mappings).flat_map(|run| [run[0].0, run[run.len() - 1].0, run[0].1.into()]);
    header
        .into_iter()
        .chain(groups)
        .flat_map(u32::to_be_bytes)
        .collect()
}

pub(super) fn format14(all: &[Sequences]) -> Vec<u8> {
    const HEADER_SIZE: usize = 10;
    const RECORD_SIZE: usize = 11;
    const MAX_RANGE: usize = 256;
    let data_start = HEADER_SIZE + all.len() * RECORD_SIZE;
    let (mut records, mut data) = (Vec::new(), Vec::new());
    for sequences in all {
        push_uint(&mut records, sequences.selector as usize, 3);
        let ranges = sequences
            .usual
            .chunk_by(|a, b| a + 1 == *b)
            .flat_map(|range| range.chunks(MAX_RANGE));
        let usual: Vec<_> = ranges
            .map(|range| (range[0], range.len() as u16 - 1))
            .collect();
        // Each list holds code points with a value: a range's further length, or a glyph.
        for (list, value_width) in [(&usual, 1), (&sequences.special, 2)] {
            push_uint(
                &mut records,
                if list.is_empty() {
                    0
                } else {
                    data_start + data.len()
                },
                4,
            );
            if !list.is_empty() {
                push_uint(&mut data, list.len(), 4);
            }
            for &(codepoint, value) in list {
                push_uint(&mut data, codepoint as usize, 3);
                push_uint(&mut data, value.into(), value_width);
            }
        }
    }
    let mut header = Vec::new();
    push_uint(&mut header, 14, 2);
    push_uint(&mut header, data_start + data.len(), 4);
    push_uint(&mut header, all.len(), 4);
    [header, records, data].concat()
}
