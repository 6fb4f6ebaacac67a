//! The outline tables (glyf, gvar, CFF and CFF2), as data that each glyph carries alone.

mod cff;
mod excerpts;
mod extent;
mod extremes;
mod glyf;
mod glyph_data;
mod gvar;
mod inference;
mod stand_ins;
#[cfg(test)]
mod tests;
mod tuples;

use std::collections::BTreeMap;
use std::sync::Arc;

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, ReadError, TableProvider};

use crate::font::{self, CFF, CFF2, DesignSpace, GLYF, GVAR, LOCA, MAXP, VARC};
use cff::Cff;
pub(crate) use cff::read_integer;
pub(crate) use excerpts::Excerpts;
pub(crate) use extent::{Axes, Extent, live_deltas};
pub(crate) use glyf::{coordinate_size, read_components};
use glyph_data::GlyphData;
use stand_ins::StandIns;
pub(crate) use stand_ins::{stem_characters, zone_characters};

/// The tables that [`Outlines::tables`] writes.
pub(crate) const TABLES: [Tag; 5] = [CFF, CFF2, GLYF, GVAR, LOCA];

/// A table that cannot be cut into glyphs.
#[derive(Debug, thiserror::Error)]
#[error("cannot read the '{table}' table: {fault}")]
pub(crate) struct Error {
    table: Tag,
    fault: Fault,
}

#[derive(Debug, thiserror::Error)]
enum Fault {
    #[error("{0}")]
    Data(#[from] font::Error),
    #[error("{0}")]
    Read(#[from] ReadError),
    #[error("glyph {0}: {1}")]
    Glyph(usize, font::Error),
}

impl Fault {
    fn within(table: Tag) -> impl Fn(Self) -> Error {
        move |fault| Error { table, fault }
    }
}

/// The outlines of a font, in a design space. A font of bitmaps alone has none.
#[derive(Clone)]
pub(crate) struct Outlines {
    tables: BTreeMap<Tag, Table>,
    axes: Axes,
    stand_ins: Arc<StandIns>,
    warnings: Vec<String>,
}

#[derive(Clone)]
struct Table {
    shared: Arc<Shared>,
    glyphs: Arc<GlyphData>,
}

/// What a table holds besides its glyphs. No patch can change that, so no design space does.
enum Shared {
    Glyf { long_loca: bool },
    Gvar(gvar::Header),
    Cff(Cff),
}

/// The outline tables of one font of an encoding.
#[derive(Default)]
pub(crate) struct OutlineTables {
    pub tables: BTreeMap<Tag, Vec<u8>>,
    pub cff_charstrings_offset: Option<u32>,
    pub cff2_charstrings_offset: Option<u32>,
    /// Whether loca has 32-bit offsets, which head must say too.
    pub long_loca: bool,
}

impl OutlineTables {
    /// Makes the tables fit for WOFF2's glyf transform.
    ///
    /// Each decoder pads and packs transformed glyphs in its own way, which can overflow a short
    /// `loca`. A long one costs nothing, since the transform leaves it out.
    pub fn lengthen_loca(&mut self) {
        if let Some(loca) = self.tables.get_mut(&LOCA).filter(|_| !self.long_loca) {
            let halves = loca
                .as_chunks()
                .0
                .iter()
                .map(|&half| u32::from(u16::from_be_bytes(half)));
            *loca = halves.flat_map(|half| (2 * half).to_be_bytes()).collect();
            self.long_loca = true;
        }
    }
}

impl Outlines {
    pub fn new(font: &FontRef) -> Result<Self, Error> {
        let maxp = font
            .maxp()
            .map_err(|error| Fault::within(MAXP)(error.into()))?;
        let count = usize::from(maxp.num_glyphs());
        let mut tables = BTreeMap::new();
        let mut warnings = Vec::new();
        for tag in [CFF, CFF2, GLYF, GVAR] {
            if let Some(data) = font.table_data(tag).filter(|data| !data.is_empty()) {
                let table = Table::read(font, tag, data.as_bytes(), count);
                let table = table.map_err(Fault::within(tag))?;
                if matches!(&*table.shared, Shared::Cff(cff) if cff.dropped_names) {
                    warnings.push(format!(
                        "the glyph names in '{tag}' are dropped: browsers do not use them"
                    ));
                }
                tables.insert(tag, table);
            }
        }
        let glyf = tables.get(&GLYF).map(|table| table.glyphs.clone());
        if let (Some(glyf), Some(gvar)) = (glyf, tables.get_mut(&GVAR))
            && let Shared::Gvar(header) = &*gvar.shared
            && let Some(thinned) = inference::thin(&glyf, &gvar.glyphs, header.axis_count)
        {
            gvar.glyphs = Arc::new(thinned);
        }
        let mut this = Self {
            tables,
            axes: axes(font),
            stand_ins: Arc::default(),
            warnings,
        };
        this.stand_ins = Arc::new(StandIns::new(font, &this));
        Ok(this)
    }

    /// Whether something invisible takes a glyph's place until it loads, for autohinters to measure.
    pub fn has_stand_in(&self, glyph: GlyphId) -> bool {
        self.stand_ins.has(glyph)
    }

    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The same outlines, without the variation data that has no effect in a design space.
    ///
    /// Only the glyphs change, so those of different design spaces can share a font.
    pub fn restrict(&self, design_space: &DesignSpace) -> Self {
        let mut restricted = self.clone();
        let Some(extent) = self.axes.extent(design_space) else {
            return restricted;
        };
        for table in restricted.tables.values_mut() {
            let glyphs = match &*table.shared {
                Shared::Glyf { .. } => None,
                Shared::Gvar(header) => header.restrict(&table.glyphs, &extent),
                Shared::Cff(cff) => cff.restrict(&table.glyphs, &extent),
            };
            if let Some(glyphs) = glyphs {
                table.glyphs = Arc::new(glyphs);
            }
        }
        restricted
    }

    /// The tables in which some glyph has data, in order.
    pub fn tags(&self) -> Vec<Tag> {
        let filled = self
            .tables
            .iter()
            .filter(|(_, table)| !table.glyphs.is_empty());
        filled.map(|(tag, _)| *tag).collect()
    }

    /// The data of a glyph in a table, without padding. It is empty where there is none.
    pub fn glyph(&self, tag: Tag, glyph: GlyphId) -> &[u8] {
        self.tables
            .get(&tag)
            .map_or(&[], |table| table.glyphs.get(glyph.to_u32() as usize))
    }

    /// Writes the tables with the glyphs given, and with room for patches to add the others.
    pub fn tables(&self, keep: &IntSet<GlyphId>) -> Result<OutlineTables, Error> {
        let mut out = OutlineTables::default();
        for (&tag, table) in &self.tables {
            table
                .write(tag, keep, &self.stand_ins, &mut out)
                .map_err(Fault::within(tag))?;
        }
        Ok(out)
    }
}

/// The axes that outlines can be cut along. A variable component draws its glyph anywhere in the
/// design space.
fn axes(font: &FontRef) -> Axes {
    match font.table_data(VARC) {
        Some(_) => Axes::default(),
        None => Axes::new(font),
    }
}

impl Table {
    fn read(font: &FontRef, tag: Tag, data: &[u8], count: usize) -> Result<Self, Fault> {
        let (shared, glyphs) = match tag {
            GLYF => {
                let glyphs = glyf::read(&font.loca(None)?, data, count)?;
                (
                    Shared::Glyf {
                        long_loca: glyf::needs_long_loca(&glyphs),
                    },
                    glyphs,
                )
            }
            GVAR => {
                let (header, glyphs) = gvar::read(data, count)?;
                (Shared::Gvar(header), glyphs)
            }
            _ => {
                let (cff, glyphs) = Cff::read(tag, data, count)?;
                (Shared::Cff(cff), glyphs)
            }
        };
        Ok(Self {
            shared: Arc::new(shared),
            glyphs: Arc::new(glyphs),
        })
    }

    fn write(
        &self,
        tag: Tag,
        keep: &IntSet<GlyphId>,
        stand_ins: &StandIns,
        out: &mut OutlineTables,
    ) -> Result<(), Fault> {
        let kept = self.glyphs.iter().zip(0..);
        let kept = kept.map(|(data, id)| {
            if keep.contains(GlyphId::new(id)) {
                data
            } else {
                &[]
            }
        });
        let mut kept: Vec<&[u8]> = kept.collect();
        stand_ins.fill(tag, &mut kept, keep);
        let table = match &*self.shared {
            Shared::Glyf { long_loca } => {
                let (glyf, loca) = glyf::write(kept, &self.glyphs, *long_loca)?;
                out.tables.insert(LOCA, loca);
                out.long_loca = *long_loca;
                glyf
            }
            Shared::Gvar(header) => header.write(kept)?,
            Shared::Cff(cff) => {
                let offset = match tag {
                    CFF => &mut out.cff_charstrings_offset,
                    _ => &mut out.cff2_charstrings_offset,
                };
                *offset = Some(cff.charstrings_offset());
                cff.write(kept)?
            }
        };
        out.tables.insert(tag, table);
        Ok(())
    }
}
