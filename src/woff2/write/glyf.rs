//! WOFF2's glyf transform, which sorts the parts of glyphs into streams that compress well.
//!
//! <https://www.w3.org/TR/WOFF2/#glyf_table_format>

use read_fonts::tables::glyf::{
    CompositeGlyph, CompositeGlyphFlags, Glyph, PointFlags, SimpleGlyph,
};
use read_fonts::types::Point;
use read_fonts::{FontData, FontRead};

use crate::font::glyf::Glyf;
use crate::font::{Sfnt, push_uint};

/// Where a glyph has its bounding box.
const BOUNDS: std::ops::Range<usize> = 2..10;
const LONG_LOCA: usize = 1;
const OFF_CURVE: u8 = 0x80;

pub(super) struct Transformed {
    /// The table's header, and then its streams.
    pub parts: Vec<Vec<u8>>,
    /// About the size of the glyf table that a decoder makes.
    pub glyf_size: usize,
    pub loca_size: usize,
    /// Whether a glyph had the flag for overlapping contours, which changes how it is shaded.
    ///
    /// The table then ends with a bitmap of these flags, which browsers read. An initial font cannot
    /// have it, since from it the fontations client's decoder makes glyphs that browsers refuse.
    pub has_overlaps: bool,
}

/// Transforms the glyf table, if there is one and every outline would come back as it is. It comes
/// back with a long `loca`.
pub(super) fn transform(font: &Sfnt) -> Option<Transformed> {
    let glyphs = Glyf::read(font).ok()?.glyphs;
    // Browsers refuse the empty table that a decoder would make.
    if glyphs.iter().all(|glyph| glyph.is_empty()) {
        return None;
    }
    let mut streams = Streams {
        has_bounds: vec![0; glyphs.len().div_ceil(32) * 4],
        overlaps: vec![0; glyphs.len().div_ceil(8)],
        ..Streams::default()
    };
    for (id, data) in glyphs.iter().enumerate() {
        streams.push(id, data)?;
    }
    Some(Transformed {
        has_overlaps: streams.has_overlaps(),
        parts: streams.finish(glyphs.len()),
        glyf_size: glyphs
            .iter()
            .map(|glyph| glyph.len().next_multiple_of(4))
            .sum(),
        loca_size: 4 * (glyphs.len() + 1),
    })
}

#[derive(Default)]
struct Streams {
    contour_counts: Vec<u8>,
    point_counts: Vec<u8>,
    flags: Vec<u8>,
    coordinates: Vec<u8>,
    components: Vec<u8>,
    has_bounds: Vec<u8>,
    bounds: Vec<u8>,
    instructions: Vec<u8>,
    overlaps: Vec<u8>,
}

impl Streams {
    fn has_overlaps(&self) -> bool {
        self.overlaps.iter().any(|&bits| bits != 0)
    }

    fn push(&mut self, id: usize, data: &[u8]) -> Option<()> {
        if data.is_empty() {
            self.contour_counts.extend([0, 0]);
            return Some(());
        }
        let implied_bounds = match Glyph::read(FontData::new(data)).ok()? {
            Glyph::Simple(glyph) => {
                self.overlaps[id / 8] |= u8::from(glyph.has_overlapping_contours()) << (7 - id % 8);
                Some(self.push_simple(&glyph)?)
            }
            Glyph::Composite(glyph) => {
                self.push_composite(&glyph)?;
                None
            }
        };
        let bounds = data.get(BOUNDS)?;
        if implied_bounds.is_none_or(|implied| implied.as_flattened() != bounds) {
            self.has_bounds[id / 8] |= 0x80 >> (id % 8);
            self.bounds.extend_from_slice(bounds);
        }
        Some(())
    }

    /// Returns the bounding box that a decoder works out from the points.
    fn push_simple(&mut self, glyph: &SimpleGlyph) -> Option<[[u8; 2]; 4]> {
        let mut points = vec![Point::<i32>::default(); glyph.num_points()];
        let mut flags = vec![PointFlags::default(); points.len()];
        glyph.read_points_fast(&mut points, &mut flags).ok()?;
        // A glyph with no points cannot keep its box or instructions, so it ends the transform.
        let (xs, ys) = (points.iter().map(|p| p.x), points.iter().map(|p| p.y));
        let bounds = [xs.clone().min()?, ys.clone().min()?, xs.max()?, ys.max()?];
        let [left, bottom, right, top] =
            bounds.map(|edge| i16::try_from(edge).ok().map(i16::to_be_bytes));

        self.contour_counts
            .extend(glyph.number_of_contours().to_be_bytes());
        let mut start = 0;
        for last in glyph.end_pts_of_contours() {
            let end = last.get().checked_add(1)?;
            push_255_u16(&mut self.point_counts, end.checked_sub(start)?);
            start = end;
        }
        let mut previous = Point::default();
        for (&point, flag) in points.iter().zip(flags) {
            if flag.is_off_curve_cubic() {
                return None;
            }
            let step = point - previous;
            let triplet = push_step(&mut self.coordinates, step.x, step.y);
            self.flags.push(if flag.is_on_curve() {
                triplet
            } else {
                triplet | OFF_CURVE
            });
            previous = point;
        }
        self.push_instructions(glyph.instructions())?;
        Some([left?, bottom?, right?, top?])
    }

    fn push_composite(&mut self, glyph: &CompositeGlyph) -> Option<()> {
        let (mut size, mut is_finished, mut has_instructions) = (0, false, false);
        for (_, flags) in glyph.component_glyphs_and_flags() {
            size += component_size(flags);
            is_finished = !flags.contains(CompositeGlyphFlags::MORE_COMPONENTS);
            has_instructions |= flags.contains(CompositeGlyphFlags::WE_HAVE_INSTRUCTIONS);
        }
        self.contour_counts.extend((-1i16).to_be_bytes());
        self.components
            .extend_from_slice(glyph.component_data().get(..size)?);
        if has_instructions {
            self.push_instructions(glyph.instructions()?)?;
        }
        is_finished.then_some(())
    }

    fn push_instructions(&mut self, instructions: &[u8]) -> Option<()> {
        push_255_u16(&mut self.coordinates, instructions.len().try_into().ok()?);
        self.instructions.extend_from_slice(instructions);
        Some(())
    }

    fn finish(self, glyph_count: usize) -> Vec<Vec<u8>> {
        let has_overlaps = self.has_overlaps();
        let streams = [
            self.contour_counts,
            self.point_counts,
            self.flags,
            self.coordinates,
            self.components,
            [self.has_bounds, self.bounds].concat(),
            self.instructions,
        ];
        let mut header = Vec::new();
        // A reserved field comes first, and then the options.
        for field in [0, usize::from(has_overlaps), glyph_count, LONG_LOCA] {
            push_uint(&mut header, field, 2);
        }
        for stream in &streams {
            push_uint(&mut header, stream.len(), 4);
        }
        let overlaps = has_overlaps.then_some(self.overlaps);
        [header]
            .into_iter()
            .chain(streams)
            .chain(overlaps)
            .collect()
    }
}

/// The bytes of one component: its flags, glyph id, arguments and matrix.
fn component_size(flags: CompositeGlyphFlags) -> usize {
    let arguments = if flags.contains(CompositeGlyphFlags::ARG_1_AND_2_ARE_WORDS) {
        4
    } else {
        2
    };
    let matrices = [
        (CompositeGlyphFlags::WE_HAVE_A_SCALE, 2),
        (CompositeGlyphFlags::WE_HAVE_AN_X_AND_Y_SCALE, 4),
        (CompositeGlyphFlags::WE_HAVE_A_TWO_BY_TWO, 8),
    ];
    let matrix = matrices.into_iter().find(|(flag, _)| flags.contains(*flag));
    4 + arguments + matrix.map_or(0, |(_, size)| size)
}

/// Writes the step from one point to the next, and returns its row in the table of encodings.
///
/// The numbers are that table's: <https://www.w3.org/TR/WOFF2/#triplet_decoding>
fn push_step(out: &mut Vec<u8>, dx: i32, dy: i32) -> u8 {
    let (x, y) = (dx.unsigned_abs() as usize, dy.unsigned_abs() as usize);
    let (x_sign, y_sign) = (usize::from(dx >= 0), usize::from(dy >= 0));
    let signs = x_sign + 2 * y_sign;
    let (row, value, width) = match (x, y) {
        (0, ..1280) => (2 * (y >> 8) + y_sign, y & 0xFF, 1),
        (..1280, 0) => (10 + 2 * (x >> 8) + x_sign, x & 0xFF, 1),
        (1..=64, 1..=64) => {
            let (x, y) = (x - 1, y - 1);
            (
                20 + 16 * (x >> 4) + 4 * (y >> 4) + signs,
                (x & 0xF) << 4 | y & 0xF,
                1,
            )
        }
        (1..=768, 1..=768) => {
            let (x, y) = (x - 1, y - 1);
            (
                84 + 12 * (x >> 8) + 4 * (y >> 8) + signs,
                (x & 0xFF) << 8 | y & 0xFF,
                2,
            )
        }
        (..4096, ..4096) => (120 + signs, x << 12 | y, 3),
        _ => (124 + signs, x << 16 | y, 4),
    };
    push_uint(out, value, width);
    row as u8
}

/// <https://www.w3.org/TR/WOFF2/#255UInt16>
fn push_255_u16(out: &mut Vec<u8>, value: u16) {
    match value {
        ..253 => out.push(value as u8),
        253..506 => out.extend([255, (value - 253) as u8]),
        506..762 => out.extend([254, (value - 506) as u8]),
        _ => {
            out.push(253);
            out.extend(value.to_be_bytes());
        }
    }
}
