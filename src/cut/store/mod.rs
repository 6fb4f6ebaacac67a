//! Item variation stores, without the deltas of other glyphs and other design spaces.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otvarcommonformats#item-variation-store>

mod write;

use std::collections::BTreeMap;

use read_fonts::tables::variations::{DeltaSetIndex, DeltaSetIndexMap, ItemVariationStore};
use read_fonts::types::{MajorMinor, Tag};
use read_fonts::{FontData, FontRead, TableProvider};

use super::{Attempt, Request, SubsetTable, smallest};
use crate::font::{Limit, Reader};
use crate::layout::Structure;
use crate::outline::{Extent, live_deltas};
use write::{LONG_WORDS, Row};

/// Subtables may overlap, so the size of a store does not bound the work on it.
const MAX_DELTAS: Limit = Limit::new(1 << 26, "deltas in a variation store");

pub(super) const TABLES: [(Tag, SubsetTable); 4] = [
    (Tag::new(b"HVAR"), |font, _, request| {
        let hvar = font.hvar()?;
        let maps = [
            hvar.advance_width_mapping(),
            hvar.lsb_mapping(),
            hvar.rsb_mapping(),
        ];
        glyph_metrics(&hvar.item_variation_store()?, maps, request)
    }),
    (Tag::new(b"VVAR"), |font, _, request| {
        let vvar = font.vvar()?;
        let maps = [
            vvar.advance_height_mapping(),
            vvar.tsb_mapping(),
            vvar.bsb_mapping(),
            vvar.v_org_mapping(),
        ];
        glyph_metrics(&vvar.item_variation_store()?, maps, request)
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

    let table = |blocks: &[Vec<&Row>], maps: Vec<Option<Structure>>| {
        let store = write::store(rows.axis_count, &rows.regions, blocks);
        let header = Structure::default().bytes(&MajorMinor::VERSION_1_0.to_be_bytes());
        let table = maps
            .into_iter()
            .fold(header.long_offset(store), Structure::long_offset);
        table.pack()
    };

    let mut indices = vec![(0, 0); rows.distinct.len()];
    let mut blocks = Vec::new();
    for block in write::blocks(&rows.distinct) {
        for (inner, &row) in block.iter().enumerate() {
            indices[row] = (blocks.len(), inner);
        }
        blocks.push(Vec::from_iter(block.iter().map(|&row| &rows.distinct[row])));
    }
    let maps = columns.iter().map(|column| {
        // An absent glyph repeats the entry before it, which is the cheapest to say.
        let entries = column.as_ref()?.iter().scan((0, 0), |entry, row| {
            *entry = row.map_or(*entry, |row| indices[row]);
            Some(*entry)
        });
        Some(write::index_map(&Vec::from_iter(entries)))
    });
    let mut candidates = Vec::from_iter(table(&blocks, maps.collect()));

    if let [Some(advances), others @ ..] = &columns[..]
        && others.iter().all(Option::is_none)
    {
        let absent = Row::new();
        let row = |row: &Option<usize>| row.map_or(&absent, |row| &rows.distinct[row]);
        let no_maps = columns.iter().map(|_| None).collect();
        candidates.extend(table(&[advances.iter().map(row).collect()], no_maps));
    }
    Ok(smallest(candidates).ok_or("its variation store has too many blocks")?)
}

/// The delta sets of a store that a request needs.
struct Rows<'a> {
    store: &'a ItemVariationStore<'a>,
    axis_count: u16,
    /// Each region, as it is encoded.
    regions: Vec<Vec<u8>>,
    /// For each region, the index of the first that is the same.
    firsts: Vec<u16>,
    live: Vec<bool>,
    distinct: Vec<Row>,
    /// The place in `distinct` of each index and of each row met so far.
    by_index: BTreeMap<(u16, u16), usize>,
    by_row: BTreeMap<Row, usize>,
}

impl<'a> Rows<'a> {
    fn new(store: &'a ItemVariationStore<'a>, request: &Request) -> Attempt<Self> {
        let list = store.variation_region_list()?;
        let mut regions = Vec::new();
        for region in list.variation_regions().iter() {
            let axes = region?.region_axes().iter();
            let values = axes.flat_map(|it| [it.start_coord(), it.peak_coord(), it.end_coord()]);
            regions.push(Vec::from_iter(values.flat_map(|it| it.to_be_bytes())));
        }
        let mut seen = BTreeMap::new();
        let firsts = (regions.iter().zip(0..=u16::MAX))
            .map(|(region, index)| *seen.entry(region).or_insert(index))
            .collect();
        let mut live = live_regions(store, request.extent.as_ref())?;
        live.truncate(regions.len());
        MAX_DELTAS.check(live.len().saturating_mul(request.glyph_count as usize))?;
        Ok(Self {
            store,
            axis_count: list.axis_count(),
            regions,
            firsts,
            live,
            distinct: Vec::new(),
            by_index: BTreeMap::new(),
            by_row: BTreeMap::new(),
        })
    }

    /// The row of each glyph in the request.
    fn of_each_glyph(
        &mut self,
        map: Option<DeltaSetIndexMap>,
        request: &Request,
    ) -> Attempt<Vec<Option<usize>>> {
        let places = request.places();
        let mut rows = vec![None; places.len()];
        let glyphs = places.into_iter().zip(&mut rows);
        for (glyph, row) in glyphs.filter(|&(glyph, _)| request.has(glyph as usize)) {
            let index = match &map {
                Some(map) => map.get(glyph)?,
                None => DeltaSetIndex {
                    outer: 0,
                    inner: glyph as u16,
                },
            };
            *row = Some(self.place(index)?);
        }
        Ok(rows)
    }

    /// The place in `distinct` of the deltas at an index, summed where a region is listed twice.
    fn place(&mut self, index: DeltaSetIndex) -> Attempt<usize> {
        if let Some(&place) = self.by_index.get(&(index.outer, index.inner)) {
            return Ok(place);
        }
        let mut sums = BTreeMap::<u16, i32>::new();
        for (region, delta) in live_deltas(self.store, index, &self.live)? {
            let sum = sums.entry(self.firsts[usize::from(region)]).or_default();
            *sum = sum.saturating_add(delta);
        }
        let row = sums.into_iter().filter(|&(_, sum)| sum != 0).collect();
        let place = *self.by_row.entry(row).or_insert_with_key(|row| {
            self.distinct.push(row.clone());
            self.distinct.len() - 1
        });
        self.by_index.insert((index.outer, index.inner), place);
        Ok(place)
    }
}
