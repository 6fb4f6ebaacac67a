//! COLR and CPAL. Palette entries keep their indices, which CSS and SVG glyphs refer to.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/colr>

use std::collections::BTreeSet;

use read_fonts::collections::IntSet;
use read_fonts::tables::colr::Colr;
use read_fonts::tables::cpal::Cpal;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontData, FontRead, FontRef, TableProvider, TopLevelTable};
use skera::SubsetFlags;

use super::library::Input;
use super::{Attempt, Part, Request, set_u16, store, table, whole};
use crate::font::Reader;
use crate::font::svg::SVG;

pub(super) const TABLES: [Tag; 2] = [Colr::TAG, Cpal::TAG];

/// The palette index that stands for the text's colour.
const FOREGROUND: u16 = 0xFFFF;
const COLOR_SIZE: usize = 4;

pub(super) struct Color<'a> {
    font: FontRef<'a>,
    /// `None` where the palettes serve only SVG glyphs.
    colr: Option<Input>,
}

impl<'a> Color<'a> {
    pub fn new(font: &FontRef<'a>) -> Attempt<Self> {
        let colr = table(font, Colr::TAG)
            .ok()
            .map(|colr| Input::new(font, &[(Colr::TAG, colr)]));
        Ok(Self {
            font: font.clone(),
            colr: colr.transpose()?,
        })
    }

    /// COLR for some glyphs, unless none has colour, and the palette entries that it uses.
    fn subset_colr(
        &self,
        input: &Input,
        request: &Request,
    ) -> Attempt<(Option<Vec<u8>>, IntSet<u16>)> {
        let source = self.font.colr()?;
        let glyphs = &request.with_companions(self);
        let colored = |colr: &Colr, id: &dyn Fn(u16) -> u16| {
            let has_color = |&glyph: &GlyphId| {
                colr.v1_base_glyph(glyph).is_some()
                    || colr
                        .v0_base_glyph(glyph)
                        .is_some_and(|layers| !layers.is_empty())
            };
            let ids = glyphs.iter().map(|it| id(it.to_u32() as u16).into());
            ids.filter(has_color).count()
        };
        let count = colored(&source, &|id| id);
        if count == 0 {
            return Ok((None, IntSet::empty()));
        }
        let subset = input.subset(request, glyphs, SubsetFlags::default())?;
        let subset = FontRef::new(&subset)?.colr();
        let subset = subset.map_err(|_| "skera cannot subset it")?;
        if colored(&subset, &|id| request.new_id(id)) != count {
            return Err("skera lost a colour glyph".into());
        }

        // skera numbers the entries of this same closure from zero.
        let (mut reached, mut entries) = (IntSet::empty(), IntSet::empty());
        source.v0_closure_glyphs(glyphs, &mut reached);
        source.v1_closure(
            &mut reached,
            &mut IntSet::empty(),
            &mut entries,
            &mut IntSet::empty(),
        );
        source.v0_closure_palette_indices(&reached, &mut entries);
        let originals: Vec<u16> = entries.iter().collect();
        let reader = Reader::new(subset.offset_data().as_bytes(), "it");
        let mut colr = reader.rest().to_vec();
        for field in palette_fields(&subset)? {
            let entry = reader.at(field).size(2)?;
            if entry != usize::from(FOREGROUND) {
                let original = originals
                    .get(entry)
                    .ok_or("skera gave a paint an unknown colour")?;
                set_u16(&mut colr, field, usize::from(*original))?;
            }
        }
        Ok((Some(colr), entries))
    }

    /// CPAL, with zeros for the colours of other entries.
    fn subset_cpal(&self, entries: &IntSet<u16>) -> Attempt<Vec<u8>> {
        let cpal = self.font.cpal()?;
        let firsts: BTreeSet<u32> = cpal
            .color_record_indices()
            .iter()
            .map(|first| first.get().into())
            .collect();
        let mut used = IntSet::<u32>::empty();
        for first in firsts {
            entries.iter_ranges().for_each(|range| {
                used.insert_range(
                    first + u32::from(*range.start())..=first + u32::from(*range.end()),
                )
            });
        }
        let mut table = cpal.offset_data().as_bytes().to_vec();
        let start = cpal.color_records_array_offset().offset().to_u32() as usize;
        let colors = table
            .get_mut(start..)
            .ok_or("it is cut off")?
            .chunks_mut(COLOR_SIZE);
        for (color, index) in colors.zip(0..cpal.num_color_records().into()) {
            if !used.contains(index) {
                color.fill(0);
            }
        }
        Ok(table)
    }
}

impl Part for Color<'_> {
    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>> {
        let mut cpal = whole(&self.font, &[Cpal::TAG]);
        let colr = match &self.colr {
            None => None,
            Some(_) if request.has_every_glyph() => Some(table(&self.font, Colr::TAG)?.to_vec()),
            Some(input) => {
                let (colr, entries) = self.subset_colr(input, request)?;
                if !cpal.is_empty() && self.font.table_data(SVG).is_none() {
                    cpal = vec![(Cpal::TAG, self.subset_cpal(&entries)?)];
                }
                colr
            }
        };
        let Some(colr) = colr else { return Ok(cpal) };
        let store = Colr::read(FontData::new(&colr))?.item_variation_store_offset();
        let store = store.map_or(0, |offset| offset.offset().to_u32());
        Ok([
            vec![(
                Colr::TAG,
                store::cleared(&colr, store, request.extent.as_ref())?,
            )],
            cpal,
        ]
        .concat())
    }
}

/// The position of every palette index in a COLR table.
fn palette_fields(colr: &Colr) -> Attempt<BTreeSet<usize>> {
    const LAYER_SIZE: usize = 4;
    const STOP_SIZE: usize = 6;
    const VAR_STOP_SIZE: usize = 10;
    let table = Reader::new(colr.offset_data().as_bytes(), "it");
    // A layer and a colour stop both have the index as their second field.
    let indices = |start: usize, count: usize, size: usize| {
        (0..count).map(move |index| start + index * size + 2)
    };
    let layers = colr.layer_records_offset().offset().to_u32() as usize;
    let mut fields: BTreeSet<usize> =
        indices(layers, colr.num_layer_records().into(), LAYER_SIZE).collect();

    let mut paints = Vec::new();
    // Each list has records that end in the offset of a paint. A base glyph's starts with its id.
    for (list, glyph_size) in [
        (colr.base_glyph_list_offset(), 2),
        (colr.layer_list_offset(), 0),
    ] {
        let Some(start) = list
            .map(|list| list.offset().to_u32() as usize)
            .filter(|&start| start != 0)
        else {
            continue;
        };
        let mut records = table.at(start);
        for _ in 0..records.u32()? {
            records.bytes(glyph_size)?;
            paints.push(start + records.size(4)?);
        }
    }
    let mut seen = BTreeSet::new();
    while let Some(start) = paints.pop() {
        if !seen.insert(start) {
            continue;
        }
        let mut paint = table.at(start);
        match paint.u8()? {
            // PaintColrLayers and PaintColrGlyph, whose paints the lists hold.
            1 | 11 => {}
            // Solid fills.
            2 | 3 => fields.extend([paint.position()]),
            // Gradients, of which the odd formats are variable.
            format @ 4..=9 => {
                let mut line = table.at(start + paint.size(3)?);
                let (_extend, count) = (line.u8()?, line.size(2)?);
                fields.extend(indices(
                    line.position(),
                    count,
                    if format % 2 == 0 {
                        STOP_SIZE
                    } else {
                        VAR_STOP_SIZE
                    },
                ));
            }
            // PaintGlyph and the transforms.
            10 | 12..=31 => paints.push(start + paint.size(3)?),
            // PaintComposite.
            32 => {
                let (source, _mode, backdrop) = (paint.size(3)?, paint.u8()?, paint.size(3)?);
                paints.extend([start + source, start + backdrop]);
            }
            format => return Err(format!("it has a paint of unknown format {format}").into()),
        }
    }
    Ok(fields)
}
