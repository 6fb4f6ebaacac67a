//! Undoing WOFF2's transform of glyf and loca, which sorts the fields of glyphs into streams.
//!
//! <https://www.w3.org/TR/WOFF2/#glyf_table_format>

use super::read_255_u16;
use crate::font::glyf::Glyf;
use crate::font::{Error, MAX_DECODED_SIZE, Reader, Result, push_uint};

const NAME: &str = "the WOFF2 'glyf' table";
const STREAMS_OFFSET: usize = 36;
const HAS_OVERLAP_BITMAP: u32 = 1;
const COMPOSITE: usize = 0xFFFF;
const BOUNDS_SIZE: usize = 8;
const MAX_POINTS: usize = 1 << 16;

/// The flags of a point. Those of y are the next bits up from those of x.
const ON_CURVE: u8 = 1;
const X_IS_SHORT: u8 = 1 << 1;
const REPEATS: u8 = 1 << 3;
const X_IS_SAME_OR_POSITIVE: u8 = 1 << 4;
const OVERLAPS: u8 = 1 << 6;

/// The flags of a component.
const MORE_COMPONENTS: u32 = 1 << 5;
const HAS_INSTRUCTIONS: u32 = 1 << 8;
const HAS_WIDE_ARGUMENTS: u32 = 1;
/// The flag of each kind of scale, and its size.
const SCALES: [(u32, usize); 3] = [(1 << 3, 2), (1 << 6, 4), (1 << 7, 8)];

struct Streams<'a> {
    contour_counts: Reader<'a>,
    point_counts: Reader<'a>,
    flags: Reader<'a>,
    glyphs: Reader<'a>,
    composites: Reader<'a>,
    bounds: Reader<'a>,
    instructions: Reader<'a>,
}

/// Returns glyf and loca.
pub(super) fn reconstruct(transformed: &[u8]) -> Result<(Vec<u8>, Vec<u8>)> {
    let mut header = Reader::new(transformed, NAME);
    let (options, count, long_loca) = (header.u32()?, header.size(2)?, header.size(2)? != 0);
    let mut body = header.at(STREAMS_OFFSET);
    let mut parts = [&[][..]; 7];
    for part in &mut parts {
        *part = body.bytes(header.size(4)?)?;
    }
    let [
        contour_counts,
        point_counts,
        flags,
        glyphs,
        composites,
        mut bounds,
        instructions,
    ] = parts.map(|part| Reader::new(part, NAME));
    let has_bounds = bounds.bytes(count.div_ceil(32) * 4)?;
    let overlaps = body.bytes(if options & HAS_OVERLAP_BITMAP != 0 {
        count.div_ceil(8)
    } else {
        0
    })?;
    let mut streams = Streams {
        contour_counts,
        point_counts,
        flags,
        glyphs,
        composites,
        bounds,
        instructions,
    };

    let (mut data, mut ends) = (Vec::new(), Vec::new());
    for glyph in 0..count {
        let is_set = |bitmap: &[u8]| {
            bitmap
                .get(glyph / 8)
                .is_some_and(|byte| byte & 0x80 >> (glyph % 8) != 0)
        };
        streams.write_glyph(is_set(has_bounds), is_set(overlaps), &mut data)?;
        // Every decoder pads so, and an encoder has to leave room for it in a short loca.
        data.resize(data.len().next_multiple_of(4), 0);
        MAX_DECODED_SIZE.check(data.len())?;
        ends.push(data.len());
    }
    let mut start = 0;
    let glyphs = ends
        .iter()
        .map(|&end| &data[std::mem::replace(&mut start, end)..end])
        .collect();
    Glyf { glyphs, long_loca }.into_bytes()
}

impl Streams<'_> {
    fn write_glyph(&mut self, has_bounds: bool, overlaps: bool, out: &mut Vec<u8>) -> Result<()> {
        let contours = self.contour_counts.size(2)?;
        if contours == 0 {
            return Error::unless(!has_bounds, "an empty WOFF2 glyph has a bounding box");
        }
        push_uint(out, contours, 2);
        let bounds = out.len()..out.len() + BOUNDS_SIZE;
        out.resize(bounds.end, 0);
        if contours == COMPOSITE {
            Error::unless(has_bounds, "a composite WOFF2 glyph has no bounding box")?;
            self.write_components(out)?;
        } else {
            let computed = self.write_contours(contours, overlaps, out)?;
            out[bounds.clone()].copy_from_slice(computed.map(i16::to_be_bytes).as_flattened());
        }
        if has_bounds {
            out[bounds].copy_from_slice(self.bounds.bytes(BOUNDS_SIZE)?);
        }
        Ok(())
    }

    fn write_components(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let (mut flags, mut all_flags) = (MORE_COMPONENTS, 0);
        while flags & MORE_COMPONENTS != 0 {
            flags = self.composites.clone().uint(2)?;
            all_flags |= flags;
            let arguments = if flags & HAS_WIDE_ARGUMENTS != 0 {
                4
            } else {
                2
            };
            let scale = SCALES
                .iter()
                .find(|scale| flags & scale.0 != 0)
                .map_or(0, |scale| scale.1);
            // The flags and the glyph id come first.
            out.extend_from_slice(self.composites.bytes(4 + arguments + scale)?);
        }
        if all_flags & HAS_INSTRUCTIONS != 0 {
            self.write_instructions(out)?;
        }
        Ok(())
    }

    fn write_instructions(&mut self, out: &mut Vec<u8>) -> Result<()> {
        let length = read_255_u16(&mut self.glyphs)?;
        push_uint(out, length, 2);
        out.extend_from_slice(self.instructions.bytes(length)?);
        Ok(())
    }

    /// Returns the bounding box of the points.
    fn write_contours(
        &mut self,
        contours: usize,
        overlaps: bool,
        out: &mut Vec<u8>,
    ) -> Result<[i16; 4]> {
        let mut count = 0;
        for _ in 0..contours {
            count += read_255_u16(&mut self.point_counts)?;
            Error::unless(count <= MAX_POINTS, "a WOFF2 glyph has too many points")?;
            push_uint(out, count.wrapping_sub(1), 2);
        }

        let mut flags = Vec::with_capacity(count);
        let mut coordinates = [Vec::with_capacity(count), Vec::with_capacity(count)];
        let (mut position, mut bounds) = ([0i16; 2], [0; 4]);
        for &triplet in self.flags.bytes(count)? {
            let is_first = flags.is_empty();
            let mut flag = if triplet < 0x80 { ON_CURVE } else { 0 };
            if overlaps && is_first {
                flag |= OVERLAPS;
            }
            for (axis, delta) in read_deltas(triplet & 0x7F, &mut self.glyphs)?
                .into_iter()
                .enumerate()
            {
                flag |= write_delta(delta, &mut coordinates[axis]) << axis;
                let value = position[axis].wrapping_add(delta as i16);
                position[axis] = value;
                if is_first || value < bounds[axis] {
                    bounds[axis] = value;
                }
                if is_first || value > bounds[2 + axis] {
                    bounds[2 + axis] = value;
                }
            }
            flags.push(flag);
        }

        self.write_instructions(out)?;
        for run in flags
            .chunk_by(u8::eq)
            .flat_map(|run| run.chunks(1 + usize::from(u8::MAX)))
        {
            let repeated = [run[0] | REPEATS, (run.len() - 1) as u8];
            out.extend_from_slice(if run.len() > 1 { &repeated } else { run });
        }
        for axis in &coordinates {
            out.extend_from_slice(axis);
        }
        Ok(bounds)
    }
}

/// The x and y deltas of a point, from the index of its triplet encoding.
///
/// <https://www.w3.org/TR/WOFF2/#triplet_decoding>
fn read_deltas(index: u8, data: &mut Reader) -> Result<[i32; 2]> {
    let index = u32::from(index);
    // The bits that each axis has in the data, and the base that they add to.
    let [(x_bits, x_base), (y_bits, y_base)] = match index {
        0..10 => [(0, 0), (8, index / 2 * 256)],
        10..20 => [(8, (index - 10) / 2 * 256), (0, 0)],
        20..84 => [
            (4, 1 + (index - 20) / 16 * 16),
            (4, 1 + (index - 20) / 4 % 4 * 16),
        ],
        84..120 => [
            (8, 1 + (index - 84) / 12 * 256),
            (8, 1 + (index - 84) / 4 % 3 * 256),
        ],
        120..124 => [(12, 0); 2],
        _ => [(16, 0); 2],
    };
    let bits = data.uint((x_bits + y_bits) / 8)?;
    let signed = |size: u32, sign: u32| {
        if sign & 1 != 0 {
            size as i32
        } else {
            -(size as i32)
        }
    };
    let y_sign = if x_bits == 0 { index } else { index >> 1 };
    Ok([
        signed(x_base + (bits >> y_bits), index),
        signed(y_base + bits % (1 << y_bits), y_sign),
    ])
}

/// Writes a delta in as few bytes as it takes, and returns the flags that say so for x.
fn write_delta(delta: i32, out: &mut Vec<u8>) -> u8 {
    match u8::try_from(delta.unsigned_abs()) {
        Ok(0) => X_IS_SAME_OR_POSITIVE,
        Ok(size) => {
            out.push(size);
            X_IS_SHORT | if delta > 0 { X_IS_SAME_OR_POSITIVE } else { 0 }
        }
        Err(_) => {
            push_uint(out, delta as usize, 2);
            0
        }
    }
}
