//! The whole font that an icon font's stylesheet offers to browsers without scripts.

use super::{Error, File, hashed};
use crate::container;
use crate::font::Sfnt;
use crate::sanitize::Opened;
use crate::woff2;

/// Few visitors load this file, and the best quality would take longer than the encoding.
const QUALITY: u32 = 5;

/// `source` is the file that the user gave, and `opened` its face that is encoded.
pub(super) fn file(source: &[u8], opened: &Opened, initial_font: &str) -> Result<File, Error> {
    let is_ready = opened.unmended.is_none()
        && source.starts_with(b"wOF2")
        && container::face_count(source).is_ok_and(|it| it == 1);
    let bytes = match is_ready {
        true => source.to_vec(),
        false => woff2::write(
            &Sfnt::parse(&opened.bytes).map_err(Error::font)?,
            false,
            QUALITY,
        ),
    };
    let prefix = hashed::whole_font_prefix(initial_font);
    Ok(File {
        path: format!("{prefix}{}.woff2", hashed::hash(&bytes)),
        bytes,
    })
}
