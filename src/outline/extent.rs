//! A design space in normalised coordinates, and the variation regions that touch it.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/otvaroverview#coordinate-scales-and-normalization>

use std::sync::Arc;

use read_fonts::tables::avar::{Avar, SegmentMaps};
use read_fonts::tables::fvar::VariationAxisRecord;
use read_fonts::tables::variations::{DeltaSetIndex, ItemVariationStore, RegionAxisCoordinates};
use read_fonts::types::{F2Dot14, Fixed};
use read_fonts::{FontData, FontRead, FontRef, ReadError, TableProvider, TopLevelTable};

use crate::font::{AxisRange, DesignSpace};

/// The lowest and highest coordinate on an axis.
type Span = (F2Dot14, F2Dot14);

const WHOLE: Span = (F2Dot14::MIN, F2Dot14::MAX);

/// How a font turns user coordinates into normalised ones.
#[derive(Clone, Default)]
pub(crate) struct Axes {
    records: Vec<VariationAxisRecord>,
    avar: Option<Arc<[u8]>>,
}

/// A box that holds every normalised position of a design space.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Extent(Vec<Span>);

impl Axes {
    pub fn new(font: &FontRef) -> Self {
        let records = font
            .fvar()
            .and_then(|fvar| fvar.axes())
            .unwrap_or_default()
            .to_vec();
        Self {
            records,
            avar: font
                .table_data(Avar::TAG)
                .map(|data| data.as_bytes().into()),
        }
    }

    /// The extent of a design space, or `None` where all variation data must stay: the space is
    /// the font's whole one, or avar is unreadable.
    pub fn extent(&self, design_space: &DesignSpace) -> Option<Extent> {
        let avar = self
            .avar
            .as_ref()
            .map(|data| Avar::read(FontData::new(data)));
        let avar = avar.transpose().ok()?;
        let maps = avar.iter().flat_map(|avar| avar.axis_segment_maps().iter());
        let maps: Vec<SegmentMaps> = maps.collect::<Result<_, _>>().ok()?;
        let spans = self.records.iter().enumerate().map(|(index, axis)| {
            let range = design_space.get(&axis.axis_tag().to_string());
            range.map_or(WHOLE, |range| span(axis, maps.get(index), range))
        });
        let mut extent = Extent(spans.collect());
        if let Some(avar) = &avar {
            extent = extent.widened_by(avar).ok()?;
        }
        extent.0.iter().any(|&span| span != WHOLE).then_some(extent)
    }
}

fn span(axis: &VariationAxisRecord, map: Option<&SegmentMaps>, range: &AxisRange) -> Span {
    let (min, max) = (axis.min_value().to_f64(), axis.max_value().to_f64());
    let (start, end) = (f64::from(range.start), f64::from(range.end));
    if start <= min && end >= max {
        return WHOLE;
    }
    let [start, end] =
        [start, end].map(|value| axis.normalize(Fixed::from_f64(value.max(min).min(max))));
    // Some engines round before they apply avar and some after.
    let ends = [start, end]
        .into_iter()
        .flat_map(|value| [value, value.to_f2dot14().to_fixed()]);
    let ends = ends.map(|value| map.map_or(value, |map| map.apply(value)).to_f2dot14());
    // Nothing forces a map to rise all the way.
    let corners = map.into_iter().flat_map(|map| map.axis_value_maps());
    let corners =
        corners.filter(|corner| (start..=end).contains(&corner.from_coordinate().to_fixed()));
    let values = ends.chain(corners.map(|corner| corner.to_coordinate()));
    values.fold((F2Dot14::MAX, F2Dot14::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

impl Extent {
    /// Whether a region, given as start, peak and end on each axis, has an effect somewhere here.
    pub fn touches(&self, region: impl IntoIterator<Item = [F2Dot14; 3]>) -> bool {
        self.0
            .iter()
            .zip(region)
            .all(|(&(low, high), [start, peak, end])| {
                let zero = F2Dot14::ZERO;
                let ignored =
                    peak == zero || start > peak || peak > end || (start < zero && end > zero);
                ignored || (low..=high).contains(&peak) || (high > start && low < end)
            })
    }

    /// For each region of a store, whether it has an effect somewhere here.
    pub fn live_regions(&self, store: &ItemVariationStore) -> Result<Vec<bool>, ReadError> {
        let corners = |axis: &RegionAxisCoordinates| {
            [axis.start_coord(), axis.peak_coord(), axis.end_coord()]
        };
        let list = store.variation_region_list()?;
        let regions = list.variation_regions();
        regions
            .iter()
            .map(|region| Ok(self.touches(region?.region_axes().iter().map(corners))))
            .collect()
    }

    /// Frees each axis that version 2 of avar can move from somewhere here.
    fn widened_by(mut self, avar: &Avar) -> Result<Self, ReadError> {
        let Some(store) = avar.var_store().transpose()? else {
            return Ok(self);
        };
        let live = self.live_regions(&store)?;
        let map = avar.axis_index_map().transpose()?;
        for (span, axis) in self.0.iter_mut().zip(0..=u16::MAX) {
            let index = match &map {
                Some(map) => map.get(axis.into())?,
                None => DeltaSetIndex {
                    outer: 0,
                    inner: axis,
                },
            };
            if !live_deltas(&store, index, &live)?.is_empty() {
                *span = WHOLE;
            }
        }
        Ok(self)
    }
}

/// The deltas of an item, each with its region, apart from zeros and regions that are not live.
pub(crate) fn live_deltas(
    store: &ItemVariationStore,
    index: DeltaSetIndex,
    live: &[bool],
) -> Result<Vec<(u16, i32)>, ReadError> {
    if index.outer >= store.item_variation_data_count() {
        return Ok(Vec::new());
    }
    let Some(data) = store
        .item_variation_data()
        .get(index.outer.into())
        .transpose()?
    else {
        return Ok(Vec::new());
    };
    let regions = data.region_indexes().iter().map(|region| region.get());
    let deltas = regions.zip(data.delta_set(index.inner));
    Ok(deltas
        .filter(|&(region, delta)| delta != 0 && live.get(usize::from(region)) == Some(&true))
        .collect())
}
