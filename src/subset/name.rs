//! The name table, without the notes that only font menus show. Every small file would repeat them.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/name>

use read_fonts::types::{NameId, Tag};
use read_fonts::{FontRef, TableProvider};

use crate::font::push_uint;

pub(super) const NAME: Tag = Tag::new(b"name");
/// The copyright, the trademark and the licence stay.
const NOTES: [NameId; 6] = [
    NameId::MANUFACTURER,
    NameId::DESIGNER,
    NameId::DESCRIPTION,
    NameId::VENDOR_URL,
    NameId::DESIGNER_URL,
    NameId::SAMPLE_TEXT,
];
const HEADER_SIZE: usize = 6;
const RECORD_SIZE: usize = 12;

/// Gives `None` for a table that must stay as it is.
pub(super) fn without_notes(font: &FontRef) -> Option<Vec<u8>> {
    let table = font.name().ok().filter(|table| table.version() == 0)?;
    let records = table.name_record().iter();
    let records = Vec::from_iter(records.filter(|it| !NOTES.contains(&it.name_id())));
    let (mut out, mut strings) = (Vec::new(), Vec::new());
    let mut push = |field: usize| {
        u16::try_from(field)
            .ok()
            .map(|_| push_uint(&mut out, field, 2))
    };
    for field in [0, records.len(), HEADER_SIZE + RECORD_SIZE * records.len()] {
        push(field)?;
    }
    for it in records {
        let ids = [
            it.platform_id(),
            it.encoding_id(),
            it.language_id(),
            it.name_id().to_u16(),
        ];
        for field in ids.into_iter().chain([it.length()]) {
            push(field.into())?;
        }
        push(strings.len())?;
        let start = it.string_offset().to_u32() as usize;
        let range = start..start + usize::from(it.length());
        strings.extend_from_slice(table.string_data().as_bytes().get(range)?);
    }
    Some([out, strings].concat())
}
