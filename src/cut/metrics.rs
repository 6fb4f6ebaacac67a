//! Metrics, with nothing left for the glyphs that a node lacks. Their layout stays the same from
//! node to node, so a patch between two holds only the new values.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/hmtx>

use std::collections::BTreeMap;

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

use super::{Attempt, Request, SubsetTable, set_u16};
use crate::font::{Reader, push_uint};

pub(super) const TABLES: [(Tag, SubsetTable); 4] = [
    (Tag::new(b"hmtx"), |font, table, request| {
        advances(table, font.hhea()?.number_of_h_metrics().into(), request)
    }),
    (Tag::new(b"vmtx"), |font, table, request| {
        advances(
            table,
            font.vhea()?.number_of_long_ver_metrics().into(),
            request,
        )
    }),
    (Tag::new(b"VORG"), vertical_origins),
    (Tag::new(b"hdmx"), device_widths),
];

/// hmtx or vmtx, whose first `long_count` glyphs have an advance beside their bearing.
fn advances(table: &[u8], long_count: usize, request: &Request) -> Attempt<Vec<u8>> {
    if let Some(glyphs) = &request.packed {
        return packed_advances(table, long_count, glyphs);
    }
    let mut table = table.to_vec();
    let (long, bearings) = table
        .split_at_mut_checked(4 * long_count)
        .ok_or("it is cut off")?;
    let (long, _) = long.as_chunks_mut::<4>();
    let filler = usual_advance(long);
    for (glyph, metric) in long
        .iter_mut()
        .enumerate()
        .filter(|&(glyph, _)| !request.has(glyph))
    {
        // The last advance serves every later glyph too.
        if glyph + 1 < long_count {
            metric[..2].copy_from_slice(&filler);
        }
        metric[2..].fill(0);
    }
    for (bearing, glyph) in bearings.chunks_mut(2).zip(long_count..) {
        if !request.has(glyph) {
            bearing.fill(0);
        }
    }
    Ok(table)
}

/// The same for new glyph ids. The glyphs at the end that have one advance state it once.
fn packed_advances(table: &[u8], long_count: usize, glyphs: &[u32]) -> Attempt<Vec<u8>> {
    let last_long = long_count.checked_sub(1).ok_or("it has no advances")?;
    let table = Reader::new(table, "it");
    let mut metrics = Vec::new();
    for glyph in glyphs.iter().map(|&glyph| glyph as usize) {
        let advance = 4 * glyph.min(last_long);
        let bearing = advance + 2 + 2 * glyph.saturating_sub(last_long);
        metrics.push([table.at(advance).array::<2>()?, table.at(bearing).array()?]);
    }
    let last_run = metrics.chunk_by(|a, b| a[0] == b[0]).next_back();
    let (long, short) = metrics.split_at(metrics.len() - last_run.map_or(0, |it| it.len() - 1));
    let mut out = long.as_flattened().as_flattened().to_vec();
    out.extend(short.iter().flat_map(|[_, bearing]| bearing));
    Ok(out)
}

/// The advance of most glyphs, as in a CJK font, or else zero. Where absent glyphs have it too,
/// it costs nothing.
fn usual_advance(metrics: &[[u8; 4]]) -> [u8; 2] {
    let mut counts = BTreeMap::new();
    for &[high, low, ..] in metrics {
        *counts.entry([high, low]).or_insert(0) += 1;
    }
    let usual = counts
        .into_iter()
        .find(|&(_, count)| count > metrics.len() / 2);
    usual.map(|(advance, _)| advance).unwrap_or_default()
}

/// <https://learn.microsoft.com/en-us/typography/opentype/spec/vorg>
fn vertical_origins(font: &FontRef, table: &[u8], request: &Request) -> Attempt<Vec<u8>> {
    let vorg = font.vorg()?;
    let count_field = vorg.num_vert_origin_y_metrics_byte_range();
    let mut out = Reader::new(table, "it").bytes(count_field.end)?.to_vec();
    let origins = vorg.vert_origin_y_metrics().iter();
    let origins: Vec<_> = origins
        .filter(|origin| request.glyphs.contains(origin.glyph_index().into()))
        .collect();
    set_u16(&mut out, count_field.start, origins.len())?;
    for origin in origins {
        out.extend(request.new_id(origin.glyph_index().to_u16()).to_be_bytes());
        out.extend(origin.vert_origin_y().to_be_bytes());
    }
    Ok(out)
}

/// <https://learn.microsoft.com/en-us/typography/opentype/spec/hdmx>
fn device_widths(_: &FontRef, table: &[u8], request: &Request) -> Attempt<Vec<u8>> {
    /// The pixel size and the greatest width.
    const RECORD_HEADER_SIZE: usize = 2;
    let mut header = Reader::new(table, "it");
    let (_version, count, record_size) = (header.uint(2)?, header.size(2)?, header.size(4)?);
    if let Some(glyphs) = &request.packed {
        let new_size = (RECORD_HEADER_SIZE + glyphs.len()).next_multiple_of(4);
        let mut out = header.at(0).bytes(4)?.to_vec();
        push_uint(&mut out, new_size, 4);
        for _ in 0..count {
            let (record, end) = (header.bytes(record_size)?, out.len() + new_size);
            let widths = glyphs.iter().map(|&it| RECORD_HEADER_SIZE + it as usize);
            for place in (0..RECORD_HEADER_SIZE).chain(widths) {
                out.push(*record.get(place).ok_or("it is cut off")?);
            }
            out.resize(end, 0);
        }
        return Ok(out);
    }
    let mut table = table.to_vec();
    for record in table[header.position()..].chunks_mut(record_size.max(1)) {
        let widths = record.iter_mut().skip(RECORD_HEADER_SIZE).enumerate();
        widths
            .filter(|&(glyph, _)| !request.has(glyph))
            .for_each(|(_, width)| *width = 0);
    }
    Ok(table)
}
