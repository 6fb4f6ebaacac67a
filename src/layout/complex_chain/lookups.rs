//! Lookups of any type, which read-fonts refuses once it meets a type that it does not know.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/chapter2#lookup-table>

use read_fonts::tables::gpos::Gpos;
use read_fonts::tables::gsub::{ExtensionSubstFormat1, Gsub};
use read_fonts::tables::layout::{Lookup, LookupFlag, SelectedLookupList};
use read_fonts::{FontData, FontRead};

/// The lookup type that reaches subtables of another type through 32-bit offsets.
pub(crate) const GSUB_EXTENSION: u16 = 7;
const GPOS_EXTENSION: u16 = 9;

type Untyped<'a> = Lookup<'a, FontData<'a>>;
/// Both tables lay this out alike.
type Extension<'a> = ExtensionSubstFormat1<'a, FontData<'a>>;

/// The lookup list of GSUB or GPOS.
pub(crate) struct RawLookups<'a> {
    list: SelectedLookupList<'a, Untyped<'a>>,
    extension: u16,
}

/// A lookup, with extensions resolved.
pub(crate) struct RawLookup<'a> {
    /// The type of the subtables.
    pub kind: u16,
    pub flag: LookupFlag,
    pub mark_filtering_set: Option<u16>,
    table: Untyped<'a>,
    is_extension: bool,
}

impl<'a> RawLookups<'a> {
    pub fn gsub(gsub: &Gsub<'a>) -> Option<Self> {
        Self::new(gsub.lookup_list().ok()?, GSUB_EXTENSION)
    }

    pub fn gpos(gpos: &Gpos<'a>) -> Option<Self> {
        Self::new(gpos.lookup_list().ok()?, GPOS_EXTENSION)
    }

    fn new<T: FontRead<'a, Args = ()>>(
        list: SelectedLookupList<'a, T>,
        extension: u16,
    ) -> Option<Self> {
        use SelectedLookupList::{Extended, Original};
        let list = match list {
            Original(list) => Original(FontRead::read(list.offset_data()).ok()?),
            Extended(list) => Extended(FontRead::read(list.offset_data()).ok()?),
        };
        Some(Self { list, extension })
    }

    pub fn count(&self) -> u16 {
        self.list.lookup_count()
    }

    /// A lookup, unless it is out of range or cut short.
    pub fn get(&self, index: u16) -> Option<RawLookup<'a>> {
        let table = self.list.lookups().get(index.into()).ok()?;
        let is_extension = table.lookup_type() == self.extension;
        let kind = match table.subtables().get(0) {
            Ok(first) if is_extension => Extension::read(first).ok()?.extension_lookup_type(),
            _ => table.lookup_type(),
        };
        Some(RawLookup {
            kind,
            flag: table.lookup_flag(),
            mark_filtering_set: table.mark_filtering_set(),
            table,
            is_extension,
        })
    }
}

impl<'a> RawLookup<'a> {
    /// The data from the start of each subtable to the end of the table, or `None` for a subtable
    /// that is out of bounds or of another type than the first.
    pub fn subtables(&self) -> impl ExactSizeIterator<Item = Option<FontData<'a>>> {
        let subtables = self.table.subtables();
        (0..subtables.len()).map(move |index| {
            let data = subtables.get(index).ok()?;
            if !self.is_extension {
                return Some(data);
            }
            let extension = Extension::read(data).ok()?;
            (extension.extension().ok()).filter(|_| extension.extension_lookup_type() == self.kind)
        })
    }
}
