//! Colour bitmaps. Every strike stays, since an engine picks one by size before it looks at glyphs.

use read_fonts::collections::IntSet;
use read_fonts::tables::bitmap::IndexSubtable;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skera::SubsetFlags;

use super::library::Input;
use super::{Attempt, Part, Request, SubsetTable, whole};
use crate::font::{Limit, MAX_DECODED_SIZE, Reader, push_uint};

pub(super) const STRIKE_TABLES: [Tag; 2] = [Tag::new(b"CBDT"), Tag::new(b"CBLC")];
pub(super) const SBIX: (Tag, SubsetTable) = (Tag::new(b"sbix"), sbix);

const MAX_STRIKES: Limit = Limit::new(256, "bitmap strikes");
/// The image formats that are made of other glyphs' images.
const COMPOSITE_IMAGES: [u16; 2] = [8, 9];

/// CBLC and CBDT.
///
/// <https://learn.microsoft.com/en-us/typography/opentype/spec/cblc>
pub(super) struct Strikes {
    input: Input,
    /// For each strike, its glyphs and the one among them with the smallest image.
    strikes: Vec<(IntSet<GlyphId>, GlyphId)>,
}

impl Strikes {
    pub fn new(font: &FontRef) -> Attempt<Self> {
        let cblc = font.cblc()?;
        MAX_STRIKES.check(cblc.bitmap_sizes().len())?;
        let mut strikes = Vec::new();
        for strike in cblc.bitmap_sizes() {
            let list = strike.index_subtable_list(cblc.offset_data())?;
            let mut images = Vec::new();
            for record in list.index_subtable_records() {
                let subtable = record.index_subtable(list.offset_data())?;
                let offsets: Vec<u32> = match &subtable {
                    _ if COMPOSITE_IMAGES.contains(&subtable.image_format()) => {
                        return Err("it has composite images".into());
                    }
                    IndexSubtable::Format1(index) => index
                        .sbit_offsets()
                        .iter()
                        .map(|offset| offset.get())
                        .collect(),
                    IndexSubtable::Format3(index) => index
                        .sbit_offsets()
                        .iter()
                        .map(|offset| offset.get().into())
                        .collect(),
                    _ => return Err("skera cannot subset its index format".into()),
                };
                let sizes = offsets
                    .windows(2)
                    .map(|pair| pair[1].saturating_sub(pair[0]));
                images.extend(
                    sizes
                        .zip(record.first_glyph_index().to_u32()..)
                        .filter(|&(size, _)| size > 0),
                );
                if images.len() > usize::from(u16::MAX) {
                    return Err("the ranges of a strike overlap".into());
                }
            }
            let (_, smallest) = *images.iter().min().ok_or("it has an empty strike")?;
            let glyphs = images
                .into_iter()
                .map(|(_, glyph)| GlyphId::new(glyph))
                .collect();
            strikes.push((glyphs, GlyphId::new(smallest)));
        }
        Ok(Self {
            input: Input::new(font, &whole(font, &STRIKE_TABLES))?,
            strikes,
        })
    }
}

impl Part for Strikes {
    /// skera drops a strike that has no image left.
    fn add_companions(&self, glyphs: &mut IntSet<GlyphId>) {
        let emptied = (self.strikes.iter()).filter(|(own, _)| !own.intersects_set(glyphs));
        let smallest = Vec::from_iter(emptied.map(|&(_, smallest)| smallest));
        glyphs.extend(smallest);
    }

    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>> {
        if request.has_every_glyph() {
            return Ok(whole(&self.input.font()?, &STRIKE_TABLES));
        }
        let glyphs = request.with_companions(self);
        let subset = self
            .input
            .subset(request, &glyphs, SubsetFlags::default())?;
        let subset = FontRef::new(&subset)?;
        if subset.cblc()?.bitmap_sizes().len() != self.strikes.len() {
            return Err("skera lost a strike".into());
        }
        Ok(whole(&subset, &STRIKE_TABLES))
    }
}

/// skera would lower the glyph count, drop empty strikes and lose the images that others repeat.
///
/// <https://learn.microsoft.com/en-us/typography/opentype/spec/sbix>
fn sbix(_: &FontRef, table: &[u8], request: &Request) -> Attempt<Vec<u8>> {
    let mut header = Reader::new(table, "it");
    let _version_and_flags = header.u32()?;
    let count = header.size(4)?;
    MAX_STRIKES.check(count)?;
    let mut out = table[..header.position()].to_vec();
    let data_start = out.len() + 4 * count;
    let mut data = Vec::new();
    for _ in 0..count {
        let offset = header.size(4)?;
        push_uint(&mut out, data_start + data.len(), 4);
        write_strike(
            Reader::new(header.at(offset).rest(), "a strike"),
            request,
            &mut data,
        )?;
    }
    out.extend(data);
    Ok(out)
}

fn write_strike(mut strike: Reader, request: &Request, out: &mut Vec<u8>) -> Attempt<()> {
    /// The offset of the graphic type, after the origin.
    const TYPE_OFFSET: usize = 4;
    /// The graphic types whose data is the id of another glyph.
    const REFERENCES: [&[u8]; 2] = [b"dupe", b"flip"];
    let size_and_density = strike.bytes(4)?;
    let offsets = (0..=request.glyph_count)
        .map(|_| strike.size(4))
        .collect::<Result<Vec<_>, _>>()?;
    let images = offsets
        .windows(2)
        .map(|pair| strike.at(pair[0]).bytes(pair[1].saturating_sub(pair[0])));
    let images: Vec<&[u8]> = images.collect::<Result<_, _>>()?;

    let mut kept: Vec<&[u8]> = vec![&[]; images.len()];
    for glyph in request.glyphs.iter() {
        let mut glyph = glyph.to_u32() as usize;
        while let Some(image) = images.get(glyph).filter(|_| kept[glyph].is_empty()) {
            kept[glyph] = image;
            let mut fields = Reader::new(image, "an image").at(TYPE_OFFSET);
            match (fields.bytes(4), fields.size(2)) {
                (Ok(kind), Ok(other)) if REFERENCES.contains(&kind) => glyph = other,
                _ => break,
            }
        }
    }

    out.extend_from_slice(size_and_density);
    let mut offset = strike.position();
    for image in &kept {
        push_uint(out, offset, 4);
        offset += image.len();
        MAX_DECODED_SIZE.check(out.len() + offset)?;
    }
    push_uint(out, offset, 4);
    kept.into_iter()
        .for_each(|image| out.extend_from_slice(image));
    Ok(())
}
