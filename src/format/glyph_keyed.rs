//! Glyph-keyed patches, which replace the data of single glyphs.
//!
//! <https://w3c.github.io/IFT/Overview.html#glyph-keyed>

use std::ops::Range;

use read_fonts::types::Tag;

use super::{CompatibilityId, Error, Result, open_patch};
use crate::brotli;
use crate::font::Reader;

const WIDE_GLYPH_IDS: u8 = 1;
const OFFSET_SIZE: usize = 4;

/// A patch, decompressed and checked.
#[derive(Clone, Debug)]
pub(crate) struct GlyphKeyedPatch {
    pub compatibility_id: CompatibilityId,
    /// In ascending order.
    pub glyph_ids: Vec<u32>,
    /// In ascending order.
    pub tables: Vec<Tag>,
    /// Where in `data` the offsets of the glyphs are.
    offsets: Range<usize>,
    data: Vec<u8>,
}

impl GlyphKeyedPatch {
    /// The first bytes of the file.
    pub const TAG: Tag = Tag::new(b"ifgk");
    /// Where the file has its compatibility id.
    pub const ID_OFFSET: usize = 9;

    /// The bytes of the file before its stream.
    #[cfg(feature = "encoder")]
    pub const HEADER_SIZE: usize = 29;

    pub fn read(file: &[u8]) -> Result<Self> {
        let mut header = open_patch(file, Self::TAG, "a glyph-keyed patch")?;
        let id_width = if header.u8()? & WIDE_GLYPH_IDS != 0 {
            3
        } else {
            2
        };
        let compatibility_id = header.array()?;
        let max_length = header.size(4)?;
        let data = brotli::decode(header.rest(), &[], max_length)?;
        Self::read_decoded(compatibility_id, id_width, data).map_err(|error| match error {
            // The file is whole, so loading it again would not help.
            Error::Truncated(_) => Error::Invalid("the patch has less data than it lists"),
            error => error,
        })
    }

    fn read_decoded(
        compatibility_id: CompatibilityId,
        id_width: usize,
        data: Vec<u8>,
    ) -> Result<Self> {
        let mut reader = Reader::new(&data, "the patch");
        let (glyph_count, table_count) = (reader.size(4)?, reader.size(1)?);
        let mut glyph_ids = Vec::with_capacity(glyph_count.min(data.len() / id_width));
        for _ in 0..glyph_count {
            let id = reader.uint(id_width)?;
            Error::unless(
                glyph_ids.last() < Some(&id),
                "its glyph ids are not in ascending order",
            )?;
            glyph_ids.push(id);
        }
        let mut tables = Vec::new();
        for _ in 0..table_count {
            let tag = reader.tag()?;
            Error::unless(
                tables.last() < Some(&tag),
                "its tables are not in ascending order",
            )?;
            tables.push(tag);
        }
        let start = reader.position();
        let mut end_of_data = 0;
        for _ in 0..=glyph_count.saturating_mul(table_count) {
            let offset = reader.size(OFFSET_SIZE)?;
            Error::unless(
                end_of_data <= offset,
                "its glyph data offsets are not in ascending order",
            )?;
            end_of_data = offset;
        }
        reader.at(0).bytes(end_of_data)?;
        let offsets = start..reader.position();
        Ok(Self {
            compatibility_id,
            glyph_ids,
            tables,
            offsets,
            data,
        })
    }

    /// What the stream decompresses to.
    #[cfg(feature = "encoder")]
    pub fn decoded(&self) -> &[u8] {
        &self.data
    }

    /// The size of the patch when decompressed.
    pub fn decoded_size(&self) -> usize {
        self.data.len()
    }

    /// The id and data of each glyph for one table, or nothing if the patch lacks that table.
    pub fn glyphs(&self, table: Tag) -> impl Iterator<Item = (u32, &[u8])> {
        let (offsets, _) = self.data[self.offsets.clone()].as_chunks::<OFFSET_SIZE>();
        let index = self.tables.iter().position(|&tag| tag == table);
        let offsets = index.map_or(&[][..], |index| &offsets[index * self.glyph_ids.len()..]);
        let position = |offset| u32::from_be_bytes(offset) as usize;
        let data = offsets
            .windows(2)
            .map(move |pair| &self.data[position(pair[0])..position(pair[1])]);
        self.glyph_ids.iter().copied().zip(data)
    }

    /// Writes a patch with the data that `glyph` gives for each of the tables and glyph ids, which
    /// may be in any order. `quality` is Brotli's.
    #[cfg(feature = "encoder")]
    pub fn write<'a>(
        compatibility_id: CompatibilityId,
        tables: &[Tag],
        glyph_ids: &[u32],
        glyph: impl Fn(Tag, u32) -> &'a [u8],
        quality: u32,
    ) -> Result<Vec<u8>> {
        use std::collections::BTreeSet;

        use crate::font::{Limit, MAX_DECODED_SIZE, push_uint};

        let tables = BTreeSet::from_iter(tables.iter().copied());
        let glyph_ids = BTreeSet::from_iter(glyph_ids.iter().copied());
        let highest_id = glyph_ids.last().copied().unwrap_or(0);
        Error::unless(highest_id < 1 << 24, "a glyph id is beyond 24 bits")?;
        Limit::new(u8::MAX.into(), "tables in a patch").check(tables.len())?;
        let (flags, id_width) = if highest_id > u16::MAX.into() {
            (WIDE_GLYPH_IDS, 3)
        } else {
            (0, 2)
        };

        let mut data = Vec::new();
        push_uint(&mut data, glyph_ids.len(), 4);
        push_uint(&mut data, tables.len(), 1);
        for &id in &glyph_ids {
            push_uint(&mut data, id as usize, id_width);
        }
        data.extend(tables.iter().flat_map(|tag| tag.to_be_bytes()));
        let mut glyphs = Vec::new();
        for &tag in &tables {
            glyphs.extend(glyph_ids.iter().map(|&id| glyph(tag, id)));
        }
        let mut offset = data.len() + (glyphs.len() + 1) * OFFSET_SIZE;
        push_uint(&mut data, offset, OFFSET_SIZE);
        for glyph in &glyphs {
            offset += glyph.len();
            MAX_DECODED_SIZE.check(offset)?;
            push_uint(&mut data, offset, OFFSET_SIZE);
        }
        data.extend(glyphs.concat());

        let mut file = Self::TAG.to_be_bytes().to_vec();
        file.extend([0, 0, 0, 0, flags]);
        file.extend(compatibility_id);
        push_uint(&mut file, data.len(), 4);
        file.extend(super::compress(&data, &[], quality));
        Ok(file)
    }
}
