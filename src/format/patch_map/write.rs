//! Writing a patch map in as few bytes as its entries allow.
//!
//! <https://w3c.github.io/IFT/Overview.html#patch-map-format-2>

use super::*;
use crate::font::push_uint;
use crate::format::{Error, sparse_bit_set};

/// The header, up to the URL template.
const FIXED_HEADER_SIZE: usize = 35;
/// What 24 bits hold of an id delta, beside the bit that says that another follows.
const DELTAS: std::ops::Range<i64> = -(1 << 22)..1 << 22;

/// How sets of code points are written. The default makes each set as short as it can be, but one
/// style for all of them may compress better.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct SetStyle {
    /// 2, 4, 8 or 32, for every set.
    pub branch_factor: Option<u32>,
    /// Whether to do without a bias even where it shortens a set.
    pub unbiased: bool,
}

impl PatchMap {
    /// Writes the table, or fails where a client could not read it back.
    pub fn to_bytes(&self, style: SetStyle) -> Result<Vec<u8>> {
        let default_format = self.commonest_format();
        let first_id = self.entries.iter().find_map(|entry| entry.ids.first());
        let has_strings = matches!(first_id, Some(EntryId::String(_)));
        let mut entries = EntryWriter {
            data: Vec::new(),
            strings: Vec::new(),
            last_id: if has_strings {
                EntryId::String(Arc::default())
            } else {
                EntryId::Numeric(0)
            },
            default_format,
            style,
        };
        MAX_ENTRIES.check(self.entries.len())?;
        for entry in &self.entries {
            entries.write(entry)?;
        }

        MAX_TEMPLATE_SIZE.check(self.url_template.len())?;
        let mut flags = 0;
        let mut header_end = self.url_template.clone();
        for (flag, offset) in [
            (HAS_CFF_OFFSET, self.cff_charstrings_offset),
            (HAS_CFF2_OFFSET, self.cff2_charstrings_offset),
        ] {
            if let Some(offset) = offset {
                flags |= flag;
                header_end.extend(offset.to_be_bytes());
            }
        }
        let entries_offset = FIXED_HEADER_SIZE + header_end.len();
        let strings_offset = if has_strings {
            entries_offset + entries.data.len()
        } else {
            0
        };
        let mut table = vec![FORMAT, 0, 0, 0, flags];
        table.extend(self.compatibility_id);
        table.push(default_format as u8);
        push_uint(&mut table, self.entries.len(), 3);
        push_uint(&mut table, entries_offset, 4);
        push_uint(&mut table, strings_offset, 4);
        push_uint(&mut table, self.url_template.len(), 2);
        table.extend([header_end, entries.data, entries.strings].concat());
        // The reader holds the rules on child entries, segments, templates and size.
        Self::read(&table)?;
        Ok(table)
    }

    fn commonest_format(&self) -> PatchFormat {
        use PatchFormat::*;
        let uses = |format: &_| {
            self.entries
                .iter()
                .filter(|entry| entry.format == *format)
                .count()
        };
        [TableKeyedFull, TableKeyedPartial, GlyphKeyed]
            .into_iter()
            .max_by_key(uses)
            .unwrap_or_default()
    }
}

struct EntryWriter {
    data: Vec<u8>,
    strings: Vec<u8>,
    last_id: EntryId,
    default_format: PatchFormat,
    style: SetStyle,
}

impl EntryWriter {
    fn write(&mut self, entry: &Entry) -> Result<()> {
        let start = self.data.len();
        self.data.push(0);
        let mut flags = if entry.ignored { IGNORED } else { 0 };
        if !entry.features.is_empty() || !entry.design_space.is_empty() {
            flags |= HAS_FEATURES_AND_DESIGN_SPACE;
            self.write_features_and_design_space(entry)?;
        }
        if !entry.children.is_empty() {
            flags |= HAS_CHILDREN;
            self.write_children(entry)?;
        }
        let implied_id = match &self.last_id {
            EntryId::Numeric(id) => EntryId::Numeric(id.wrapping_add(1)),
            string => string.clone(),
        };
        if entry.ids.len() < 2 && entry.ids.iter().all(|id| *id == implied_id) {
            self.last_id = implied_id;
        } else {
            flags |= HAS_IDS;
            for (index, id) in entry.ids.iter().enumerate() {
                self.write_id(id, index + 1 < entry.ids.len())?;
            }
        }
        if entry.format != self.default_format {
            flags |= HAS_FORMAT;
            self.data.push(entry.format as u8);
        }
        flags |= self.write_codepoints(&entry.codepoints)? << CODEPOINTS_SHIFT;
        self.data[start] = flags;
        Ok(())
    }

    fn write_features_and_design_space(&mut self, entry: &Entry) -> Result<()> {
        Limit::new(u8::MAX.into(), "features in an entry").check(entry.features.len())?;
        push_uint(&mut self.data, entry.features.len(), 1);
        self.data
            .extend(entry.features.iter().flat_map(|tag| tag.to_be_bytes()));
        Limit::new(u16::MAX.into(), "design space segments in an entry")
            .check(entry.design_space.len())?;
        push_uint(&mut self.data, entry.design_space.len(), 2);
        for segment in &entry.design_space {
            self.data.extend(segment.tag.to_be_bytes());
            self.data.extend(segment.start.to_be_bytes());
            self.data.extend(segment.end.to_be_bytes());
        }
        Ok(())
    }

    fn write_children(&mut self, entry: &Entry) -> Result<()> {
        Limit::new(Entry::MAX_CHILDREN, "children of an entry").check(entry.children.len())?;
        let mode = if entry.conjunctive { CONJUNCTIVE } else { 0 };
        self.data.push(mode | entry.children.len() as u8);
        for &child in &entry.children {
            MAX_ENTRIES.check(child as usize)?;
            push_uint(&mut self.data, child as usize, 3);
        }
        Ok(())
    }

    fn write_id(&mut self, id: &EntryId, more: bool) -> Result<()> {
        let field = match (&self.last_id, id) {
            (&EntryId::Numeric(last), &EntryId::Numeric(id)) => {
                let delta = i64::from(id) - i64::from(last) - 1;
                Error::unless(
                    DELTAS.contains(&delta),
                    "neighbouring entry ids are too far apart",
                )?;
                // Clients and the specification disagree on half of an odd negative field.
                Error::unless(
                    delta >= 0 || !more,
                    "an entry id that another follows must be greater than the id before it",
                )?;
                (2 * delta) as usize | usize::from(more)
            }
            (EntryId::String(_), EntryId::String(id)) => {
                url_template::MAX_URL_LENGTH.check(id.len())?;
                self.strings.extend_from_slice(id);
                id.len() | if more { MORE_STRINGS } else { 0 }
            }
            _ => return Err(Error::Invalid("a patch map mixes numeric and string ids")),
        };
        push_uint(&mut self.data, field, 3);
        self.last_id = id.clone();
        Ok(())
    }

    /// Writes the bias and set that are shortest together. Returns the flags that describe them.
    fn write_codepoints(&mut self, codepoints: &RangeSet) -> Result<u8> {
        let (Some(&(lowest, _)), Some(&(_, highest))) =
            (codepoints.ranges().first(), codepoints.ranges().last())
        else {
            return Ok(0);
        };
        Error::unless(
            highest <= char::MAX.into(),
            "a code point is beyond U+10FFFF",
        )?;
        let widths = BIAS_WIDTHS
            .into_iter()
            .filter(|&width| width == 0 || !self.style.unbiased);
        let encodings = widths.zip(1..).map(|(width, flags)| {
            let bias = lowest.min((1 << (8 * width)) - 1);
            let mut bytes = Vec::new();
            push_uint(&mut bytes, bias as usize, width);
            bytes.extend(sparse_bit_set::write(
                codepoints,
                bias,
                self.style.branch_factor,
            ));
            (flags, bytes)
        });
        let (flags, bytes) = encodings
            .min_by_key(|(_, bytes)| bytes.len())
            .unwrap_or_default();
        self.data.extend(bytes);
        Ok(flags)
    }
}
