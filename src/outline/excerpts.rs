//! Outline tables of a few glyphs. Only those glyphs are read, so the size of the font hardly counts.

use std::collections::BTreeMap;
use std::sync::OnceLock;

use read_fonts::collections::IntSet;
use read_fonts::tables::loca::Loca;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};

use super::{Axes, Error, Extent, Fault, cff, glyf, gvar, inference};
use crate::font::glyf::Glyf;
use crate::font::{self, CFF, CFF2, DesignSpace, GLYF, GVAR, LOCA, MAX_DECODED_SIZE};
use crate::work::WorkCounter;

/// The outlines of a font, ready to have tables of some glyphs written many times over.
pub(crate) struct Excerpts<'a> {
    glyf: Option<(Loca<'a>, &'a [u8])>,
    gvar: Option<Variations<'a>>,
    charstrings: Vec<(Tag, cff::Source<'a>)>,
    axes: Axes,
}

struct Variations<'a> {
    header: gvar::Header,
    glyphs: Vec<&'a [u8]>,
    /// For each glyph met so far, its data without the deltas that renderers infer.
    thinned: Vec<OnceLock<Option<Vec<u8>>>>,
}

impl<'a> Excerpts<'a> {
    pub fn new(font: &FontRef<'a>, glyph_count: usize) -> Result<Self, Error> {
        let table = |tag| Some(font.table_data(tag)?.as_bytes()).filter(|data| !data.is_empty());
        let glyf = table(GLYF).map(|glyf| Ok((font.loca(None)?, glyf)));
        let gvar = table(GVAR).map(gvar::split).transpose();
        let gvar = gvar.map_err(Fault::within(GVAR))?;
        let charstrings = [CFF, CFF2].into_iter().filter_map(|tag| {
            let source = cff::Source::read(tag, table(tag)?, glyph_count);
            Some(source.map(|it| (tag, it)).map_err(Fault::within(tag)))
        });
        Ok(Self {
            glyf: glyf.transpose().map_err(Fault::within(GLYF))?,
            gvar: gvar.map(|(header, glyphs)| Variations {
                thinned: vec![OnceLock::new(); glyphs.len()],
                header,
                glyphs,
            }),
            charstrings: charstrings.collect::<Result<_, _>>()?,
            axes: super::axes(font),
        })
    }

    /// Tables with a place for each of `ids`, which ascend, and with outlines for those in `keep`.
    /// Their `loca` is long.
    pub fn tables(
        &self,
        ids: &[u32],
        keep: &IntSet<GlyphId>,
        design_space: &DesignSpace,
    ) -> Result<BTreeMap<Tag, Vec<u8>>, Error> {
        let extent = self.axes.extent(design_space);
        let places = Vec::from_iter(ids.iter().map(|&id| (id, keep.contains(id.into()))));
        let mut tables = BTreeMap::new();
        for (tag, source) in &self.charstrings {
            let table = source.excerpt(&places, extent.as_ref());
            tables.insert(*tag, table.map_err(Fault::within(*tag))?);
        }
        let Some((loca, data)) = &self.glyf else {
            return Ok(tables);
        };
        let size = WorkCounter::new(MAX_DECODED_SIZE);
        let read = |&(id, is_kept): &(u32, bool)| {
            let mut glyph = Vec::new();
            if is_kept {
                glyf::read_glyph(loca, data, id as usize, &mut glyph)
                    .and_then(|()| glyf::renumber_components(&mut glyph, ids))
                    .map_err(|error| Fault::Glyph(id as usize, error))?;
            }
            // Some readers of PDF files need each glyph to start on an even byte.
            glyph.resize(glyph.len().next_multiple_of(2), 0);
            size.spend(glyph.len())?;
            Ok(glyph)
        };
        let glyphs: Result<Vec<_>, Fault> = places.iter().map(read).collect();
        let glyphs = glyphs.map_err(Fault::within(GLYF))?;
        let written = Glyf {
            glyphs: glyphs.iter().map(Vec::as_slice).collect(),
            long_loca: true,
        };
        let written = written.into_bytes().map_err(Fault::from);
        let (mut glyf, loca) = written.map_err(Fault::within(GLYF))?;
        // OTS rejects an empty glyf.
        glyf.resize(glyf.len().max(1), 0);
        tables.extend([(GLYF, glyf), (LOCA, loca)]);
        if let Some(gvar) = &self.gvar {
            let table = gvar.excerpt(&places, &glyphs, extent.as_ref());
            tables.insert(
                GVAR,
                table.map_err(Fault::from).map_err(Fault::within(GVAR))?,
            );
        }
        Ok(tables)
    }
}

impl Variations<'_> {
    fn excerpt(
        &self,
        places: &[(u32, bool)],
        outlines: &[Vec<u8>],
        extent: Option<&Extent>,
    ) -> font::Result<Vec<u8>> {
        let mut glyphs = vec![Vec::new(); places.len()];
        for ((&(id, is_kept), outline), out) in places.iter().zip(outlines).zip(&mut glyphs) {
            if let Some(&data) = self.glyphs.get(id as usize).filter(|_| is_kept) {
                let thin = || inference::thin_glyph(outline, data, self.header.axis_count);
                let thinned = self.thinned[id as usize].get_or_init(thin);
                (self.header).rewrite(thinned.as_deref().unwrap_or(data), extent, out);
            }
        }
        self.header
            .write(glyphs.iter().map(Vec::as_slice).collect())
    }
}
