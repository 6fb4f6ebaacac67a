//! Fuzz targets for every parser of ours, reached through the public interface.
//!
//! Any error is a fine answer to an input. A panic, a hang or a great deal of memory is not.

mod client;
mod encoder;
#[path = "../../tests/integration/conformance/fixture.rs"]
pub mod fixture;
#[path = "../../src/brotli/oracle.rs"]
mod oracle;
mod shaper;

pub struct Target {
    pub name: &'static str,
    pub run: fn(&[u8]),
    /// Valid inputs to start from.
    pub seeds: fn() -> Vec<Vec<u8>>,
}

pub static TARGETS: [Target; 9] = [
    client::PATCH_MAP,
    client::GLYPH_KEYED,
    client::TABLE_KEYED,
    client::EXTEND,
    encoder::CFF,
    encoder::PLAN,
    encoder::ENCODE,
    shaper::CHAIN_TABLE,
    shaper::CHAIN_RULES,
];

fn table<'a>(font: &'a [u8], tag: &str) -> &'a [u8] {
    let font = read_fonts::FontRef::new(font).unwrap();
    font.table_data(tag.parse().unwrap()).unwrap().as_bytes()
}

/// A font with one table replaced or added, so that every mutation lands in that table.
fn with_table(font: &[u8], tag: &str, data: &[u8]) -> Vec<u8> {
    let directory = read_fonts::FontRef::new(font).unwrap();
    let records = directory.table_directory().table_records();
    let tags: Vec<_> = records
        .iter()
        .map(|record| record.tag().to_string())
        .collect();
    let mut tables: Vec<_> = tags
        .iter()
        .map(|tag| (tag.as_str(), table(font, tag)))
        .collect();
    tables.push((tag, data));
    fixture::sfnt(&font[..4], tables.into_iter().collect())
}
