//! Writes an item variation store and the maps into it.
//!
//! A store keeps its rows of deltas in blocks. All rows of a block have the same columns, one for
//! each region, so rows that use much the same regions are put together.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::font::push_uint;
use crate::layout::Structure;

pub(super) const LONG_WORDS: u16 = 0x8000;
const STORE_FORMAT: u16 = 1;
const MAX_BLOCK_ROWS: usize = 0xFFFF;
/// A block's offset and counts. Each of its columns takes two bytes more.
const BLOCK_OVERHEAD: usize = 10;
/// The blocks that a row is tried in, which bounds the time. Later ones take no other rows.
const MAX_OPEN_BLOCKS: usize = 64;

/// The deltas that are not zero, each with the index of its region, in the order of those.
pub(super) type Row = Vec<(u16, i32)>;

/// The bytes that the deltas of each region need.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Columns(BTreeMap<u16, usize>);

impl Columns {
    fn of(row: &Row) -> Self {
        let width = |delta| match delta {
            -0x80..0x80 => 1,
            -0x8000..0x8000 => 2,
            _ => 4,
        };
        let widths = row.iter().map(|&(region, delta)| (region, width(delta)));
        Self(widths.collect())
    }

    fn row_size(&self) -> usize {
        self.0.values().sum()
    }

    /// The bytes that a row would gain if these columns were widened for others.
    fn growth(&self, others: &Self) -> usize {
        let own = |region| self.0.get(region).copied().unwrap_or(0);
        let widths = others.0.iter();
        widths
            .map(|(region, width)| width.saturating_sub(own(region)))
            .sum()
    }

    fn widen(&mut self, others: &Self) {
        for (&region, &width) in &others.0 {
            let own = self.0.entry(region).or_default();
            *own = width.max(*own);
        }
    }
}

/// Sorts rows into blocks, each a list of their indices, so that the store is small.
pub(super) fn blocks(rows: &[Row]) -> Vec<Vec<usize>> {
    let mut alike = BTreeMap::<Columns, Vec<usize>>::new();
    for (index, row) in rows.iter().enumerate() {
        alike.entry(Columns::of(row)).or_default().push(index);
    }
    let mut alike = Vec::from_iter(alike);
    alike.sort_by_key(|(columns, _)| Reverse(columns.row_size()));

    let mut blocks: Vec<(Columns, Vec<usize>)> = Vec::new();
    for (columns, members) in alike {
        let size = columns.row_size();
        let alone = BLOCK_OVERHEAD + 2 * columns.0.len() + size * members.len();
        let costs = blocks.iter_mut().take(MAX_OPEN_BLOCKS).map(|block| {
            let growth = block.0.growth(&columns);
            let cost = growth * block.1.len() + (block.0.row_size() + growth) * members.len();
            (cost, block)
        });
        match costs.min_by_key(|(cost, _)| *cost) {
            Some((cost, block)) if cost < alone => {
                block.0.widen(&columns);
                block.1.extend(members);
            }
            _ => blocks.push((columns, members)),
        }
    }
    for (_, members) in &mut blocks {
        // In the order of first use, the entries of a map mostly count up, which compresses well.
        members.sort_unstable();
    }
    let split = (blocks.iter()).flat_map(|(_, members)| members.chunks(MAX_BLOCK_ROWS));
    split.map(<[usize]>::to_vec).collect()
}

/// A store of blocks of rows, with only those of the encoded `regions` that they use.
pub(super) fn store(axis_count: u16, regions: &[Vec<u8>], blocks: &[Vec<&Row>]) -> Structure {
    let deltas = blocks.iter().flatten().flat_map(|row| row.iter());
    let mut used = BTreeMap::from_iter(deltas.map(|&(region, _)| (region, 0)));
    used.values_mut()
        .zip(0..=u16::MAX)
        .for_each(|(new, index)| *new = index);
    let list = Structure::default()
        .u16(axis_count)
        .list(used.keys(), |list, &region| {
            list.bytes(&regions[usize::from(region)])
        });
    Structure::default()
        .u16(STORE_FORMAT)
        .long_offset(list)
        .list(blocks, |store, rows| store.long_offset(block(rows, &used)))
}

fn block(rows: &[&Row], new_indices: &BTreeMap<u16, u16>) -> Structure {
    let mut columns = Columns::default();
    rows.iter().for_each(|row| columns.widen(&Columns::of(row)));
    // A block has wide columns and then narrow ones, of 2 and 1 bytes or of 4 and 2.
    let (narrow, flag) = match columns.0.values().max() {
        Some(4) => (2, LONG_WORDS),
        _ => (1, 0),
    };
    let width = |needed| if needed > narrow { 2 * narrow } else { narrow };
    let mut columns = Vec::from_iter((columns.0.iter()).map(|(&region, &it)| (region, width(it))));
    columns.sort_by_key(|&(_, width)| Reverse(width));

    let mut deltas = Vec::new();
    for row in rows {
        for (region, width) in &columns {
            let place = row.binary_search_by_key(region, |&(region, _)| region);
            push_uint(
                &mut deltas,
                place.map_or(0, |it| row[it].1) as usize,
                *width,
            );
        }
    }
    let wide_count = columns.partition_point(|&(_, width)| width > narrow);
    Structure::default()
        .count(rows.len())
        .u16(wide_count as u16 | flag)
        .list(&columns, |block, (region, _)| {
            block.u16(new_indices[region])
        })
        .bytes(&deltas)
}

/// A map from glyph ids to the index of a block and of a row in it.
pub(super) fn index_map(mut entries: &[(usize, usize)]) -> Structure {
    // The last entry also serves all later glyphs.
    while let [.., before, last] = entries
        && before == last
    {
        entries = &entries[..entries.len() - 1];
    }
    let bits = |values: usize| (usize::BITS - values.leading_zeros()) as usize;
    let (blocks, rows) = (entries.iter()).fold((0, 1), |all, it| (all.0 | it.0, all.1 | it.1));
    let width = (bits(blocks) + bits(rows)).div_ceil(8);
    let mut data = Vec::new();
    for (block, row) in entries {
        push_uint(&mut data, block << bits(rows) | row, width);
    }
    let entry_format = (width - 1) << 4 | (bits(rows) - 1);
    Structure::default()
        .bytes(&[0, entry_format as u8])
        .count(entries.len())
        .bytes(&data)
}

#[cfg(test)]
mod tests {
    use read_fonts::tables::variations::{DeltaSetIndexMap, ItemVariationStore};
    use read_fonts::{FontData, FontRead};

    use super::*;
    use crate::outline::live_deltas;

    #[test]
    fn every_row_is_read_back_through_the_map() {
        let mut random = fastrand::Rng::with_seed(1);
        let regions = Vec::from_iter((0..9).map(|peak| vec![0, 0, 0, peak, 0x40, 0]));
        for largest in [100, 30_000, i32::MAX] {
            let mut row = |_| {
                let deltas = (0..9).map(|region| {
                    let delta = random.i32(-largest..largest) >> random.u8(..16);
                    (region, delta * random.i32(0..2))
                });
                deltas.filter(|&(_, delta)| delta != 0).collect()
            };
            let rows: Vec<Row> = (0..700).map(&mut row).collect();
            let blocks = blocks(&rows);
            let mut entries = vec![(0, 0); rows.len()];
            for (outer, block) in blocks.iter().enumerate() {
                for (inner, &row) in block.iter().enumerate() {
                    entries[row] = (outer, inner);
                }
            }
            let of_block = |block: &Vec<usize>| block.iter().map(|&row| &rows[row]).collect();
            let blocks = Vec::from_iter(blocks.iter().map(of_block));
            let store = store(1, &regions, &blocks).pack().unwrap();
            let store = ItemVariationStore::read(FontData::new(&store)).unwrap();
            let map = index_map(&entries).pack().unwrap();
            let map = DeltaSetIndexMap::read(FontData::new(&map)).unwrap();
            for (glyph, row) in (0..).zip(&rows) {
                let mut read = live_deltas(&store, map.get(glyph).unwrap(), &[true; 9]).unwrap();
                read.sort_unstable();
                assert_eq!(&read, row);
            }
        }
    }
}
