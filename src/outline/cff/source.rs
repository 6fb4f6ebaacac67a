//! The parts of a CFF or CFF2 table as it came.
//!
//! <https://adobe-type-tools.github.io/font-tech-notes/pdfs/5176.CFF.pdf>
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cff2>

use read_fonts::ps::cff::fd_select::FdSelect;
use read_fonts::ps::cff::index::Index;
use read_fonts::ps::cff::{v1, v2};
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontData, FontRead};

use super::dict::{self, Dict};
use crate::font::{CFF2, Error, Limit, Reader, Result};
use crate::outline::Fault;

/// CFF allows 256 Font DICTs, and each Private DICT takes a few hundred bytes.
const MAX_PRIVATE_BYTES: Limit = Limit::new(1 << 20, "bytes of Private DICTs");

pub(in crate::outline) struct Source<'a> {
    pub(super) data: &'a [u8],
    /// The names and strings, which CFF2 does not have.
    pub(super) version1: Option<v1::Cff<'a>>,
    pub(super) top: Dict,
    pub(super) global_subrs: Index<'a>,
    pub(super) charstrings: Index<'a>,
    /// A name-keyed font has one, with an empty Font DICT.
    pub(super) subfonts: Vec<Subfont<'a>>,
    /// The index of each glyph's subfont.
    pub(super) subfont_of: Vec<u16>,
    /// The item variation store, without its length field.
    pub(super) store: &'a [u8],
}

pub(super) struct Subfont<'a> {
    pub dict: Dict,
    /// Without the offset of its subroutines.
    pub private: Dict,
    pub subrs: Index<'a>,
}

impl<'a> Source<'a> {
    pub fn read(tag: Tag, data: &'a [u8], glyph_count: usize) -> std::result::Result<Self, Fault> {
        let table = Table {
            reader: Reader::new(data, "the table"),
            is_cff2: tag == CFF2,
        };
        let (version1, top, global_subrs) = if table.is_cff2 {
            let cff = v2::Cff2::read(FontData::new(data))?;
            (None, cff.top_dict_data(), Index::from(cff.global_subrs()))
        } else {
            let cff = v1::Cff::read(FontData::new(data))?;
            let top = cff
                .top_dicts()
                .get(0)
                .ok_or(Error::Invalid("it has no Top DICT"))?;
            let global_subrs = Index::from(cff.global_subrs());
            (Some(cff), top, global_subrs)
        };
        let top = Dict::read(top)?;
        let [charstrings] = top
            .get(dict::CHARSTRINGS)
            .ok_or(Error::Invalid("it has no charstrings"))?;
        let subfonts = table.subfonts(&top)?;
        let subfont_of = match top.get(dict::FD_SELECT).filter(|_| subfonts.len() > 1) {
            Some([offset]) => {
                let select = FdSelect::read(FontData::new(table.reader.at(offset).rest()))?;
                let glyphs = (0..glyph_count as u32).map(GlyphId::new);
                glyphs
                    .map(|glyph| select.font_index(glyph).unwrap_or(0))
                    .collect()
            }
            None => vec![0; glyph_count],
        };
        Error::unless(
            subfont_of
                .iter()
                .all(|&index| usize::from(index) < subfonts.len()),
            "FDSelect names a Font DICT that is not there",
        )?;
        let store = match top.get(dict::VSTORE).filter(|_| table.is_cff2) {
            Some([offset]) => {
                let mut store = table.reader.at(offset);
                let length = store.size(2)?;
                store.bytes(length)?
            }
            None => &[],
        };
        let charstrings = table.index(charstrings)?;
        Ok(Self {
            data,
            version1,
            top,
            global_subrs,
            charstrings,
            subfonts,
            subfont_of,
            store,
        })
    }
}

struct Table<'a> {
    reader: Reader<'a>,
    is_cff2: bool,
}

impl<'a> Table<'a> {
    fn index(&self, offset: usize) -> Result<Index<'a>> {
        Index::new(self.reader.at(offset).rest(), self.is_cff2)
            .map_err(|_| Error::Truncated("an INDEX"))
    }

    fn subfonts(&self, top: &Dict) -> Result<Vec<Subfont<'a>>> {
        let Some([offset]) = top.get(dict::FD_ARRAY) else {
            return Ok(vec![Subfont {
                dict: Dict::default(),
                ..self.subfont(top.clone())?
            }]);
        };
        let array = self.index(offset)?;
        let mut private_bytes = 0usize;
        let subfonts = (0..array.count() as usize).map(|index| {
            let dict = Dict::read(array.get(index).ok_or(Error::Truncated("the FDArray"))?)?;
            let [size, _] = dict.get(dict::PRIVATE).unwrap_or_default();
            private_bytes = private_bytes.saturating_add(size.max(1));
            MAX_PRIVATE_BYTES.check(private_bytes)?;
            self.subfont(dict)
        });
        subfonts.collect()
    }

    fn subfont(&self, dict: Dict) -> Result<Subfont<'a>> {
        let [size, offset] = dict.get(dict::PRIVATE).unwrap_or_default();
        let mut private = Dict::read(self.reader.at(offset).bytes(size)?)?;
        let subrs = match private.get(dict::SUBRS) {
            Some([relative]) if relative != 0 => self.index(offset.saturating_add(relative))?,
            _ => Index::default(),
        };
        private.remove(&[dict::SUBRS]);
        Ok(Subfont {
            dict,
            private,
            subrs,
        })
    }
}
