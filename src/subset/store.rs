//! Item variation stores, without the deltas of other glyphs and other design spaces.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otvarcommonformats#item-variation-store>

use std::collections::BTreeMap;

use read_fonts::tables::variations::{DeltaSetIndex, DeltaSetIndexMap, ItemVariationStore};
use read_fonts::types::Tag;
use read_fonts::{FontData, FontRead, TableProvider};
use write_fonts::from_obj::ToOwnedTable;
use write_fonts::tables::variations::ivs_builder::VariationStoreBuilder;
use write_fonts::tables::variations::{self as write, VariationRegion};
use write_fonts::{dump_table, tables::hvar::Hvar, tables::vvar::Vvar};

use super::{Attempt, Request, SubsetTable, smallest};
use crate::font::{Limit, Reader};
use crate::outline::{Extent, live_deltas};

/// Subtables may overlap, so the size of a store does not bound the work on it.
const MAX_DELTAS: Limit = Limit::new(1 << 26, "deltas in a variation store");
const LONG_WORDS: u16 = 0x8000;

pub(super) const TABLES: [(Tag, SubsetTable); 4] = [
    (Tag::new(b"HVAR"), |font, _, request| {
        let hvar = font.hvar()?;
        let maps = [
            hvar.advance_width_mapping(),
            hvar.lsb_mapping(),
            hvar.rsb_mapping(),
        ];
        glyph_metrics(
            &hvar.item_variation_store()?,
            maps,
            request,
            |store, [advance, left, right]| {
                Ok(dump_table(&Hvar::new(store, advance, left, right))?)
            },
        )
    }),
    (Tag::new(b"VVAR"), |font, _, request| {
        let vvar = font.vvar()?;
        let maps = [
            vvar.advance_height_mapping(),
            vvar.tsb_mapping(),
            vvar.bsb_mapping(),
            vvar.v_org_mapping(),
        ];
        glyph_metrics(
            &vvar.item_variation_store()?,
            maps,
            request,
            |store, [advance, top, bottom, origin]| {
                Ok(dump_table(&Vvar::new(store, advance, top, bottom, origin))?)
            },
        )
    }),
    (Tag::new(b"MVAR"), |font, table, request| {
        let offset = font.mvar()?.item_variation_store_offset();
        cleared(table, offset.offset().to_u32(), request.extent.as_ref())
    }),
    (Tag::new(b"BASE"), |font, table, request| {
        let offset = font.base()?.item_var_store_offset();
        cleared(
            table,
            offset.map_or(0, |offset| offset.offset().to_u32()),
            request.extent.as_ref(),
        )
    }),
];

/// A table with zeros for the deltas that have no effect in an extent. Nothing moves, so every
/// index into its store, which is at `offset` unless that is null, stays valid.
pub(super) fn cleared(table: &[u8], offset: u32, extent: Option<&Extent>) -> Attempt<Vec<u8>> {
    let mut out = table.to_vec();
    let Some(extent) = extent.filter(|_| offset != 0) else {
        return Ok(out);
    };
    let offset = offset as usize;
    let store =
        ItemVariationStore::read(FontData::new(Reader::new(table, "it").at(offset).rest()))?;
    let live = extent.live_regions(&store)?;
    let mut deltas = 0usize;
    for (data, start) in store
        .item_variation_data()
        .iter()
        .zip(store.item_variation_data_offsets())
    {
        let Some(data) = data.transpose()? else {
            continue;
        };
        deltas = deltas
            .saturating_add(data.region_indexes().len() * usize::from(data.item_count().max(1)));
        MAX_DELTAS.check(deltas)?;
        let narrow = if data.word_delta_count() & LONG_WORDS == 0 {
            1
        } else {
            2
        };
        let wide_count = usize::from(data.word_delta_count() & !LONG_WORDS);
        let mut position =
            offset + start.get().offset().to_u32() as usize + data.delta_sets_byte_range().start;
        let row_size = data.get_delta_row_len();
        for (column, region) in data.region_indexes().iter().enumerate() {
            let width = if column < wide_count {
                2 * narrow
            } else {
                narrow
            };
            if live.get(usize::from(region.get())) == Some(&false) {
                for row in 0..usize::from(data.item_count()) {
                    let start = position + row * row_size;
                    out.get_mut(start..start + width)
                        .ok_or("its variation store is cut off")?
                        .fill(0);
                }
            }
            position += width;
        }
    }
    Ok(out)
}

/// Which regions of a store have an effect, where `None` is the whole design space.
pub(super) fn live_regions(
    store: &ItemVariationStore,
    extent: Option<&Extent>,
) -> Attempt<Vec<bool>> {
    Ok(match extent {
        Some(extent) => extent.live_regions(store)?,
        None => vec![true; store.variation_region_list()?.region_count().into()],
    })
}

type SourceMap<'a> = Option<Result<DeltaSetIndexMap<'a>, read_fonts::ReadError>>;

/// Rebuilds HVAR or VVAR. The first map is of advances, and where it is absent glyph ids are
/// indices. Where another is absent those metrics do not vary.
fn glyph_metrics<const N: usize>(
    store: &ItemVariationStore,
    maps: [SourceMap; N],
    request: &Request,
    write: impl Fn(write::ItemVariationStore, [Option<write::DeltaSetIndexMap>; N]) -> Attempt<Vec<u8>>,
) -> Attempt<Vec<u8>> {
    let mut rows = Rows::new(store, request)?;
    let mut columns = Vec::new();
    for (map, is_advance) in maps.into_iter().zip((0..).map(|index| index == 0)) {
        let map = map.transpose()?;
        columns.push(
            (is_advance || map.is_some())
                .then(|| rows.of_each_glyph(map, request))
                .transpose()?,
        );
    }

    let mut builder = VariationStoreBuilder::new(rows.axis_count);
    let ids: Vec<_> = (0..rows.deltas.len())
        .map(|row| builder.add_deltas(rows.get(Some(row))))
        .collect();
    let (mapped, indices) = builder.build();
    let index = |row: usize| indices.get(ids[row]).map_or(0, u32::from);
    let maps = std::array::from_fn(|column| {
        // An absent glyph repeats the entry before it, which is the cheapest to say.
        let entries = columns[column].as_ref()?.iter().scan(0, |entry, row| {
            *entry = row.map_or(*entry, index);
            Some(*entry)
        });
        Some(entries.collect())
    });
    let mut candidates = vec![write(mapped, maps)?];

    if let [Some(advances), others @ ..] = &columns[..]
        && others.iter().all(Option::is_none)
    {
        let mut builder = VariationStoreBuilder::new_with_implicit_indices(rows.axis_count);
        for &row in advances {
            builder.add_deltas(rows.get(row));
        }
        candidates.push(write(builder.build().0, [const { None }; N])?);
    }
    Ok(smallest(candidates).unwrap_or_default())
}

/// The delta sets of a store that a request needs.
struct Rows<'a> {
    store: &'a ItemVariationStore<'a>,
    axis_count: u16,
    regions: Vec<VariationRegion>,
    live: Vec<bool>,
    deltas: Vec<Vec<(u16, i32)>>,
    /// The place in `deltas` of each index met so far.
    places: BTreeMap<(u16, u16), usize>,
}

impl<'a> Rows<'a> {
    fn new(store: &'a ItemVariationStore<'a>, request: &Request) -> Attempt<Self> {
        let list: write::VariationRegionList = store.variation_region_list()?.to_owned_table();
        let mut live = live_regions(store, request.extent.as_ref())?;
        live.truncate(list.variation_regions.len());
        MAX_DELTAS.check(live.len().saturating_mul(request.glyph_count as usize))?;
        let (axis_count, regions) = (list.axis_count, list.variation_regions);
        Ok(Self {
            store,
            axis_count,
            regions,
            live,
            deltas: Vec::new(),
            places: BTreeMap::new(),
        })
    }

    /// The row of each glyph in the request.
    fn of_each_glyph(
        &mut self,
        map: Option<DeltaSetIndexMap>,
        request: &Request,
    ) -> Attempt<Vec<Option<usize>>> {
        let mut rows = vec![None; request.glyph_count as usize];
        for (glyph, row) in rows
            .iter_mut()
            .enumerate()
            .filter(|&(glyph, _)| request.has(glyph))
        {
            let index = match &map {
                Some(map) => map.get(glyph as u32)?,
                None => DeltaSetIndex {
                    outer: 0,
                    inner: glyph as u16,
                },
            };
            let place = *self
                .places
                .entry((index.outer, index.inner))
                .or_insert(self.deltas.len());
            if place == self.deltas.len() {
                self.deltas
                    .push(live_deltas(self.store, index, &self.live)?);
            }
            *row = Some(place);
        }
        Ok(rows)
    }

    /// The deltas of a row, summed where a store lists one region twice.
    fn get(&self, row: Option<usize>) -> Vec<(VariationRegion, i32)> {
        let mut sums = BTreeMap::<&VariationRegion, i32>::new();
        for &(region, delta) in row.map_or(&[][..], |row| &self.deltas[row]) {
            let sum = sums.entry(&self.regions[usize::from(region)]).or_default();
            *sum = sum.saturating_add(delta);
        }
        sums.into_iter()
            .map(|(region, delta)| (region.clone(), delta))
            .collect()
    }
}
