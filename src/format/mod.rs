//! The wire formats of Incremental Font Transfer, each reader beside its writer.
//!
//! Only the encoder writes, so the writers are behind its feature.

#[cfg(feature = "encoder")]
mod compress;
mod glyph_keyed;
mod patch_map;
#[cfg(feature = "wasm-full")]
mod rehearsal;
mod sparse_bit_set;
mod table_keyed;
#[cfg(all(test, feature = "encoder"))]
mod tests;
pub(crate) mod url_template;

#[cfg(feature = "encoder")]
pub(crate) use compress::{FOR_GLYPHS, compress, compress_parts, total_size};
pub(crate) use glyph_keyed::GlyphKeyedPatch;
#[cfg(feature = "encoder")]
pub(crate) use patch_map::SetStyle;
pub(crate) use patch_map::{DesignSpaceSegment, Entry, EntryId, PatchFormat, PatchMap};
#[cfg(feature = "wasm-full")]
pub(crate) use rehearsal::{compress_packed, rehearse};
pub(crate) use table_keyed::TableKeyedPatch;
#[cfg(feature = "encoder")]
pub(crate) use table_keyed::{TableAction, TablePatch};

pub(crate) use crate::font::{Error, Result};

use read_fonts::types::Tag;

use crate::font::{MAX_FILE_SIZE, Reader};

/// The tag of the patch map that every incremental font has.
pub(crate) const IFT: Tag = Tag::new(b"IFT ");
/// The tag of the optional second patch map.
pub(crate) const IFTX: Tag = Tag::new(b"IFTX");

/// The most patches that the specification lets one extension load.
pub(crate) const MAX_PATCHES_LOADED: usize = 2000;

/// Ties a patch to the patch map that lists it.
pub(crate) type CompatibilityId = [u8; 16];

/// Opens each of our compatibility ids, so that our own files can be told from others.
#[cfg(any(feature = "encoder", feature = "wasm"))]
pub(crate) const MARK: &[u8; 6] = b"iftkit";

/// The layout features that shapers use unasked, in order.
///
/// <https://w3c.github.io/IFT/Overview.html#feature-tag-list>
pub(crate) const DEFAULT_FEATURES: [Tag; 68] = tags(
    b"abvf abvm abvs akhn blwf blwm blws calt ccmp cfar chws cjct clig cswh curs dist dnom \
      dtls fin2 fin3 fina flac frac half haln halt init isol jalt kern liga ljmo locl ltra \
      ltrm mark med2 medi mkmk mset nukt numr palt pref pres pstf psts rand rclt rkrf rlig \
      rphf rtla rtlm rvrn ssty stch tjmo valt vatu vchw vert vhal vjmo vkrn vpal vrt2 vrtr ",
);

/// Splits a list in which a space follows each tag.
const fn tags<const N: usize>(list: &[u8]) -> [Tag; N] {
    let (words, _) = list.as_chunks::<5>();
    assert!(words.len() == N);
    let mut tags = [Tag::from_u32(0); N];
    let mut index = 0;
    while index < N {
        let [tag @ .., _space] = words[index];
        tags[index] = Tag::from_be_bytes(tag);
        index += 1;
    }
    tags
}

/// Checks the tag that opens a patch file, and reads on from after its reserved field.
fn open_patch<'a>(file: &'a [u8], tag: Tag, kind: &'static str) -> Result<Reader<'a>> {
    MAX_FILE_SIZE.check(file.len())?;
    let mut reader = Reader::new(file, "the patch");
    if reader.tag()? != tag {
        return Err(Error::WrongKind(kind));
    }
    let _reserved = reader.u32()?;
    Ok(reader)
}
