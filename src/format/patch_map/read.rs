//! Reading a patch map.
//!
//! <https://w3c.github.io/IFT/Overview.html#interpreting-patch-map-format-2>

use super::*;
use crate::font::Reader;
use crate::format::{Error, sparse_bit_set};

impl PatchMap {
    #[cfg(feature = "encoder")]
    pub fn read(table: &[u8]) -> Result<Self> {
        Self::read_with_offsets(table).map(|(map, _)| map)
    }

    /// Reads a map, and the offset in the table of each entry.
    pub fn read_with_offsets(table: &[u8]) -> Result<(Self, Vec<usize>)> {
        MAX_SIZE.check(table.len())?;
        let mut header = Reader::new(table, "the patch map");
        let format = header.u8()?;
        Error::unless(
            format != 1,
            "patch map format 1 was removed from the specification: encode the font again",
        )?;
        Error::unless(format == FORMAT, "the patch map has an unknown format")?;
        let [_reserved @ .., flags] = header.array::<4>()?;
        let compatibility_id = header.array()?;
        let default_format = read_format(&mut header)?;
        let count = header.size(3)?;
        MAX_ENTRIES.check(count)?;
        let (entries_offset, strings_offset) = (header.size(4)?, header.size(4)?);
        let template_size = header.size(2)?;
        MAX_TEMPLATE_SIZE.check(template_size)?;
        let url_template = header.bytes(template_size)?.to_vec();
        let mut optional_offset = |flag| (flags & flag != 0).then(|| header.u32()).transpose();
        let mut map = Self {
            compatibility_id,
            url_template,
            entries: Vec::with_capacity(count.min(table.len())),
            cff_charstrings_offset: optional_offset(HAS_CFF_OFFSET)?,
            cff2_charstrings_offset: optional_offset(HAS_CFF2_OFFSET)?,
        };

        // Removing an entry writes to it, which must not change what the header says.
        Error::unless(
            count == 0 || entries_offset >= header.position(),
            "the entries of the patch map overlap its header",
        )?;

        let mut entries = EntryReader {
            data: header.at(entries_offset),
            strings: header.at(strings_offset),
            last_id: match strings_offset {
                0 => EntryId::Numeric(0),
                _ => EntryId::String(Arc::from(&[][..])),
            },
            default_format,
            depths: Vec::new(),
            sets: Default::default(),
        };
        // A template that is valid for one id is valid for all.
        map.url(&entries.last_id)?;
        let mut offsets = Vec::with_capacity(map.entries.capacity());
        for _ in 0..count {
            offsets.push(entries.data.position());
            map.entries.push(entries.read()?);
        }
        Ok((map, offsets))
    }
}

struct EntryReader<'a> {
    data: Reader<'a>,
    strings: Reader<'a>,
    last_id: EntryId,
    default_format: PatchFormat,
    /// The levels of children below each entry read so far.
    depths: Vec<usize>,
    sets: sparse_bit_set::Decoder,
}

impl EntryReader<'_> {
    fn read(&mut self) -> Result<Entry> {
        let flags = self.data.u8()?;
        let mut entry = Entry {
            format: self.default_format,
            ignored: flags & IGNORED != 0,
            ..Entry::default()
        };
        if flags & HAS_FEATURES_AND_DESIGN_SPACE != 0 {
            for _ in 0..self.data.u8()? {
                entry.features.push(self.data.tag()?);
            }
            for _ in 0..self.data.size(2)? {
                entry.design_space.push(read_segment(&mut self.data)?);
            }
        }
        let depth = match flags & HAS_CHILDREN {
            0 => 0,
            _ => self.read_children(&mut entry)?,
        };
        self.depths.push(depth);
        entry.ids.reserve_exact(1);
        loop {
            let field = (flags & HAS_IDS != 0)
                .then(|| self.data.size(3))
                .transpose()?;
            let more = self.advance_id(field)?;
            entry.ids.push(self.last_id.clone());
            if !more {
                break;
            }
        }
        if flags & HAS_FORMAT != 0 {
            entry.format = read_format(&mut self.data)?;
        }
        if let Some(kind) = usize::from(flags >> CODEPOINTS_SHIFT & 0b11).checked_sub(1) {
            let bias = self.data.uint(BIAS_WIDTHS[kind])?;
            entry.codepoints = self.sets.read(&mut self.data, bias)?;
        }
        Ok(entry)
    }

    /// Returns the levels of children below the entry.
    fn read_children(&mut self, entry: &mut Entry) -> Result<usize> {
        let mode_and_count = self.data.u8()?;
        entry.conjunctive = mode_and_count & CONJUNCTIVE != 0;
        let count = usize::from(mode_and_count) & Entry::MAX_CHILDREN;
        entry.children.reserve_exact(count);
        let mut depth = 0;
        for _ in 0..count {
            let child = self.data.uint(3)?;
            let below = self.depths.get(child as usize);
            let below = below.ok_or(Error::Invalid(
                "a child entry does not come before its parent",
            ))?;
            depth = depth.max(below + 1);
            entry.children.push(child);
        }
        MAX_CHILD_DEPTH.check(depth)?;
        Ok(depth)
    }

    /// Moves to the id that a delta or a string length gives. Returns whether another follows.
    fn advance_id(&mut self, field: Option<usize>) -> Result<bool> {
        match (&mut self.last_id, field) {
            (EntryId::Numeric(id), _) => {
                let field = field.unwrap_or(0);
                // The specification rounds the half down. The W3C encoder and the fontations
                // client round it towards zero, and published encodings depend on that.
                let delta = ((field as i32) << 8 >> 8) / 2;
                *id = id
                    .checked_add_signed(1 + delta)
                    .ok_or(Error::Invalid("an entry id is negative or beyond 32 bits"))?;
                Ok(field & 1 != 0)
            }
            (EntryId::String(id), Some(field)) => {
                let length = field & !MORE_STRINGS;
                url_template::MAX_URL_LENGTH.check(length)?;
                *id = self.strings.bytes(length)?.into();
                Ok(field & MORE_STRINGS != 0)
            }
            (EntryId::String(_), None) => Ok(false),
        }
    }
}

fn read_segment(data: &mut Reader) -> Result<DesignSpaceSegment> {
    let (tag, start, end) = (data.tag()?, data.fixed()?, data.fixed()?);
    Error::unless(start <= end, "a design space segment ends before it starts")?;
    Ok(DesignSpaceSegment { tag, start, end })
}

fn read_format(data: &mut Reader) -> Result<PatchFormat> {
    match data.u8()? {
        1 => Ok(PatchFormat::TableKeyedFull),
        2 => Ok(PatchFormat::TableKeyedPartial),
        3 => Ok(PatchFormat::GlyphKeyed),
        _ => Err(Error::Invalid(
            "the patch map names an unknown patch format",
        )),
    }
}
