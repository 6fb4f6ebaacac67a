//! The variations of one TrueType glyph, unpacked so that they can be written for fewer points.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otvarcommonformats#tuple-variation-store>

use read_fonts::tables::variations::{TupleIndex, TupleVariationCount};

use crate::font::{Error, Reader, Result, push_uint};

/// The points after a glyph's own, which carry its metrics.
pub(super) const PHANTOM_POINTS: usize = 4;
/// Flags of the byte that starts a run, and of the first byte of a point count.
const ARE_ZERO: u8 = 0x80;
const ARE_WORDS: u8 = 0x40;
const IS_WIDE: u8 = 0x80;
const MAX_DELTA_RUN: usize = 64;
const MAX_POINT_RUN: usize = 128;
/// The tuple count and the offset of the data.
const HEADER_SIZE: usize = 4;

/// How the points move towards one master.
#[derive(Clone)]
pub(super) struct Tuple {
    index: u16,
    /// The coordinates of its region that are not shared.
    region: Vec<u8>,
    /// By point. Renderers infer those that are not given from their neighbours.
    pub deltas: Vec<Option<[i16; 2]>>,
}

/// Reads a glyph's variations. `point_count` includes the phantom points.
pub(super) fn read(glyph: &[u8], axis_count: usize, point_count: usize) -> Result<Vec<Tuple>> {
    const MAX_DELTAS: usize = 1 << 20;
    if glyph.is_empty() {
        return Ok(Vec::new());
    }
    let mut headers = Reader::new(glyph, "the glyph's variations");
    let count = TupleVariationCount::from_bits(headers.uint(2)? as u16);
    Error::unless(
        usize::from(count.count()) * point_count <= MAX_DELTAS,
        "it has too many deltas",
    )?;
    let data_offset = headers.size(2)?;
    let mut data = headers.at(data_offset);
    let shared = count
        .shared_point_numbers()
        .then(|| read_points(&mut data, point_count));
    let shared = shared.transpose()?;
    let tuples = (0..count.count()).map(|_| {
        let mut own = Reader::new(data.bytes(headers.size(2)?)?, "a tuple");
        let index = TupleIndex::from_bits(headers.uint(2)? as u16);
        let lists =
            usize::from(index.embedded_peak_tuple()) + 2 * usize::from(index.intermediate_region());
        let region = headers.bytes(2 * axis_count * lists)?.to_vec();
        let points = match index.private_point_numbers() {
            true => read_points(&mut own, point_count)?,
            false => shared
                .clone()
                .ok_or(Error::Invalid("a tuple has no points"))?,
        };
        let [xs, ys] = [(); 2].map(|()| read_deltas(&mut own, points.len()));
        let mut deltas = vec![None; point_count];
        for ((point, x), y) in points.into_iter().zip(xs?).zip(ys?) {
            let place = deltas.get_mut(point).filter(|place| place.is_none());
            *place.ok_or(Error::Invalid("a point is missing or listed twice"))? = Some([x, y]);
        }
        let index = index.bits() & !TupleIndex::PRIVATE_POINT_NUMBERS;
        Ok(Tuple {
            index,
            region,
            deltas,
        })
    });
    tuples.collect()
}

fn read_points(data: &mut Reader, point_count: usize) -> Result<Vec<usize>> {
    let count = match data.u8()? {
        0 => return Ok((0..point_count).collect()),
        high if high & IS_WIDE != 0 => usize::from(high & !IS_WIDE) << 8 | data.size(1)?,
        count => count.into(),
    };
    let (mut points, mut point) = (Vec::new(), 0);
    while points.len() < count {
        let control = data.u8()?;
        for _ in 0..=control & !IS_WIDE {
            point += data.size(if control & IS_WIDE == 0 { 1 } else { 2 })?;
            points.push(point);
        }
    }
    Error::unless(
        count > 0 && points.len() == count,
        "a run passes the last point",
    )?;
    Ok(points)
}

fn read_deltas(data: &mut Reader, count: usize) -> Result<Vec<i16>> {
    let mut deltas = Vec::with_capacity(count);
    while deltas.len() < count {
        let control = data.u8()?;
        for _ in 0..=control & !(ARE_ZERO | ARE_WORDS) {
            deltas.push(match control & (ARE_ZERO | ARE_WORDS) {
                0 => (data.u8()? as i8).into(),
                ARE_WORDS => data.uint(2)? as i16,
                ARE_ZERO => 0,
                _ => return Err(Error::Invalid("a delta has 32 bits")),
            });
        }
    }
    Error::unless(deltas.len() == count, "a run passes the last delta")?;
    Ok(deltas)
}

/// Writes tuples that all give deltas for the same points, unless they are too large for that.
pub(super) fn write(tuples: &[Tuple]) -> Option<Vec<u8>> {
    let Some(first) = tuples.first() else {
        return Some(Vec::new());
    };
    let points = Vec::from_iter((0..first.deltas.len()).filter(|&it| first.deltas[it].is_some()));
    let (mut headers, mut data) = (Vec::new(), Vec::new());
    if points.len() == first.deltas.len() {
        data.push(0);
    } else {
        write_points(&points, &mut data)?;
    }
    for tuple in tuples {
        let start = data.len();
        for axis in 0..2 {
            let deltas = tuple.deltas.iter().flatten().map(|delta| delta[axis]);
            write_deltas(&Vec::from_iter(deltas), &mut data);
        }
        headers.extend(u16::try_from(data.len() - start).ok()?.to_be_bytes());
        headers.extend(tuple.index.to_be_bytes());
        headers.extend(&tuple.region);
    }
    let count = tuples.len() as u16 | TupleVariationCount::SHARED_POINT_NUMBERS;
    let data_offset = u16::try_from(HEADER_SIZE + headers.len()).ok()?;
    Some(
        [
            &count.to_be_bytes()[..],
            &data_offset.to_be_bytes(),
            &headers,
            &data,
        ]
        .concat(),
    )
}

fn write_points(points: &[usize], out: &mut Vec<u8>) -> Option<()> {
    match points.len() {
        count @ 1..0x80 => out.push(count as u8),
        count @ 0x80..0x8000 => push_uint(out, count | usize::from(IS_WIDE) << 8, 2),
        _ => return None,
    }
    let steps = points.iter().scan(0, |last, &point| {
        u8::try_from(point - std::mem::replace(last, point)).into()
    });
    let steps: Vec<u8> = steps.collect::<std::result::Result<_, _>>().ok()?;
    for run in steps.chunks(MAX_POINT_RUN) {
        out.push(run.len() as u8 - 1);
        out.extend(run);
    }
    Some(())
}

fn write_deltas(deltas: &[i16], out: &mut Vec<u8>) {
    // A lone zero is smaller among bytes than as a run of its own.
    let kinds = deltas.iter().enumerate().map(|(index, &delta)| {
        let is_zero = |index: usize| deltas.get(index) == Some(&0);
        match delta {
            0 if is_zero(index.wrapping_sub(1)) || is_zero(index + 1) => (ARE_ZERO, delta),
            -128..128 => (0, delta),
            _ => (ARE_WORDS, delta),
        }
    });
    let kinds: Vec<(u8, i16)> = kinds.collect();
    for run in kinds
        .chunk_by(|a, b| a.0 == b.0)
        .flat_map(|run| run.chunks(MAX_DELTA_RUN))
    {
        out.push(run[0].0 | (run.len() - 1) as u8);
        for &(kind, delta) in run {
            match kind {
                ARE_ZERO => {}
                ARE_WORDS => out.extend(delta.to_be_bytes()),
                _ => out.push(delta as u8),
            }
        }
    }
}
