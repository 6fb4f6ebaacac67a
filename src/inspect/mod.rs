//! What an encoding holds: its patch maps, its graph of table-keyed patches, and its glyph-keyed
//! patches with their conditions in words.
//!
//! Everything is read from the files themselves, so it works for any encoder's output.

#[cfg(feature = "wasm-full")]
mod collect;
mod definition;
#[cfg(feature = "wasm-full")]
pub(crate) mod picture;
mod report;
mod summary;
mod text;
mod walk;
mod words;

#[cfg(test)]
pub(crate) use report::Picture;
pub use report::{
    Axis, Edge, FontSummary, GlyphPatch, GlyphPatchSet, Inspection, Jump, Node, Patch, PatchMap,
    Problem, Segment, Table, TableChange,
};
#[cfg(feature = "wasm-full")]
pub(crate) use summary::describe;

use crate::container;
use crate::font::{self, Sfnt};
use crate::format::{CompatibilityId, GlyphKeyedPatch, IFT, TableAction, TableKeyedPatch};

/// Why a file could not be inspected.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is damaged, of another kind or beyond a limit.
    #[error("{0}")]
    Unreadable(String),
    /// The file is an ordinary font.
    #[error("the font is not incremental, since it has no 'IFT ' table: encode it first")]
    NotIncremental,
}

impl From<font::Error> for Error {
    fn from(error: font::Error) -> Self {
        Self::Unreadable(error.to_string())
    }
}

/// Describes an encoding, given its initial font and a way to read a patch by its URL string.
///
/// A patch that is missing or damaged is no error. It is listed in [`Inspection::problems`], and
/// the rest of the encoding is described without it.
///
/// ```
/// # let source = font_test_data::NOTOSERIF_AUTOHINT_SHAPING;
/// use iftkit::{encode, inspect};
///
/// let mut options = encode::Options::default();
/// options.segment_size = Some(1);
/// let encoding = encode::encode(source, &options, &|_| {})?;
/// let inspection = inspect::inspect(&encoding.font.bytes, |url| {
///     let patch = encoding.patches.iter().find(|patch| patch.path == url);
///     patch.map(|patch| patch.bytes.clone()).ok_or("there is no such file".into())
/// })?;
/// assert_eq!(inspection.patch_count, encoding.patches.len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub fn inspect(
    font: &[u8],
    mut fetch: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Inspection, Error> {
    let initial = open(font)?;
    let mut inspection = walk::walk(&initial, &mut fetch)?;
    inspection.font = summary::summarise(&initial)?;
    inspection.initial_bytes = font.len();
    Ok(inspection)
}

/// The URL strings that can be reached from an initial font, through the patches that `fetch` gives.
#[cfg(feature = "wasm-full")]
pub(crate) fn patch_urls(
    font: &[u8],
    mut fetch: impl FnMut(&str) -> Result<Vec<u8>, String>,
) -> Result<Vec<String>, Error> {
    let (mut urls, mut seen) = (Vec::new(), std::collections::BTreeSet::new());
    collect::walk(&open(font)?, &mut fetch, &mut |url| {
        urls.extend(seen.insert(url.to_owned()).then(|| url.to_owned()));
    })?;
    Ok(urls)
}

fn open(font: &[u8]) -> Result<Sfnt, Error> {
    let initial = Sfnt::parse(&container::decode(font, 0)?)?;
    match initial.get(IFT) {
        Some(_) => Ok(initial),
        None => Err(Error::NotIncremental),
    }
}

/// Describes one patch file, or gives `None` if the bytes do not start as a patch does.
pub fn patch(file: &[u8]) -> Result<Option<Patch>, Error> {
    let patch = if file.starts_with(&TableKeyedPatch::TAG.to_be_bytes()) {
        let patch = TableKeyedPatch::read(file)?;
        Patch::TableKeyed {
            bytes: file.len(),
            compatibility_id: hex(&patch.compatibility_id),
            tables: table_changes(&patch),
        }
    } else if file.starts_with(&GlyphKeyedPatch::TAG.to_be_bytes()) {
        let patch = GlyphKeyedPatch::read(file)?;
        Patch::GlyphKeyed {
            bytes: file.len(),
            compatibility_id: hex(&patch.compatibility_id),
            tables: glyph_tables(&patch),
            glyphs: patch.glyph_ids,
        }
    } else {
        return Ok(None);
    };
    Ok(Some(patch))
}

fn table_changes(patch: &TableKeyedPatch) -> Vec<TableChange> {
    let changes = patch.tables.iter().map(|table| TableChange {
        tag: table.tag.to_string(),
        action: match table.action {
            TableAction::Diff => "change",
            TableAction::Replace => "replace",
            TableAction::Remove => "remove",
        },
        bytes: table.stream.len(),
    });
    changes.collect()
}

fn glyph_tables(patch: &GlyphKeyedPatch) -> Vec<Table> {
    let tables = patch.tables.iter().map(|&tag| Table {
        tag: tag.to_string(),
        bytes: patch.glyphs(tag).map(|(_, data)| data.len()).sum(),
    });
    tables.collect()
}

fn hex(id: &CompatibilityId) -> String {
    format!("{:032x}", u128::from_be_bytes(*id))
}
