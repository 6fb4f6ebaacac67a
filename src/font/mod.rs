//! A font as a set of tables, and the per-glyph data of the tables that glyph-keyed patches change.
//!
//! Pages download this code, so it reads the few structures that it needs by hand.

pub(crate) mod charstrings;
pub(crate) mod cmap;
#[cfg(feature = "encoder")]
mod design_space;
mod error;
pub(crate) mod glyf;
pub(crate) mod gvar;
#[cfg(any(feature = "encoder", not(feature = "wasm")))]
pub(crate) mod hangul;
#[cfg(any(feature = "encoder", not(feature = "wasm")))]
pub(crate) mod icon_names;
#[cfg(feature = "encoder")]
pub(crate) mod names;
mod offsets;
mod pieces;
mod range_set;
mod reader;
mod sfnt;
#[cfg(feature = "encoder")]
pub(crate) mod svg;

#[cfg(feature = "encoder")]
pub use design_space::{AxisRange, DesignSpace};
pub(crate) use error::{Error, Limit, Result, joined};
pub(crate) use pieces::Pieces;
pub(crate) use range_set::RangeSet;
pub(crate) use reader::{Reader, push_uint};
pub(crate) use sfnt::{Sfnt, TableChange};

use read_fonts::types::Tag;

pub(crate) const CFF: Tag = Tag::new(b"CFF ");
pub(crate) const CFF2: Tag = Tag::new(b"CFF2");
pub(crate) const CMAP: Tag = Tag::new(b"cmap");
#[cfg(any(feature = "encoder", feature = "wasm"))]
pub(crate) const FVAR: Tag = Tag::new(b"fvar");
pub(crate) const GLYF: Tag = Tag::new(b"glyf");
pub(crate) const GSUB: Tag = Tag::new(b"GSUB");
pub(crate) const GVAR: Tag = Tag::new(b"gvar");
pub(crate) const HEAD: Tag = Tag::new(b"head");
pub(crate) const LOCA: Tag = Tag::new(b"loca");
pub(crate) const MAXP: Tag = Tag::new(b"maxp");
#[cfg(feature = "encoder")]
pub(crate) const VARC: Tag = Tag::new(b"VARC");

/// The largest collections in use hold about 160 MB.
pub(crate) const MAX_FILE_SIZE: Limit = Limit::new(256 << 20, "bytes in a file");
/// What browsers and WOFF2 decoders allow one font.
pub(crate) const MAX_DECODED_SIZE: Limit = Limit::new(128 << 20, "bytes of decoded font data");
