//! File names that change with the file's content.
//!
//! A stylesheet fits only the initial font that it was written with, and a cache may keep either
//! of the two for longer than the other. So a stylesheet names only files that never change.

use sha2::{Digest, Sha256};

/// Eight hexadecimal digits that stand for a file's content.
pub(crate) fn hash(bytes: &[u8]) -> String {
    let [a, b, c, d, ..]: [u8; 32] = Sha256::digest(bytes).into();
    format!("{:08x}", u32::from_be_bytes([a, b, c, d]))
}

/// The file name of an initial font that has this [`hash`].
pub(crate) fn initial_font(name: &str, hash: &str) -> String {
    format!("{name}.{hash}.woff2")
}

/// How the file name of a whole font begins, given that of the initial font that it goes with.
pub(crate) fn whole_font_prefix(initial_font: &str) -> String {
    format!("{}{WHOLE}", initial_font.trim_end_matches(".woff2"))
}

/// What tells the file name of a whole font from that of an initial one.
pub(crate) const WHOLE: &str = ".whole-";
