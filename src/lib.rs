//! W3C [Incremental Font Transfer](https://w3c.github.io/IFT/Overview.html): a font arrives as a
//! small initial file, and is then patched with what each text needs.
//!
//! | Module | Job | Feature |
//! | --- | --- | --- |
//! | `client` | Extends a font. It does no I/O | |
//! | `web` | Opens a font by URL in a browser, and fetches its patches | `web` |
//! | `encode` | Turns a font into an initial font and patches | `encoder` |
//! | `subset` | An ordinary font with only what some text needs | `encoder` |
//! | `plan` | The choices behind an encoding, as data | `encoder` |
//! | `depend` | Which glyphs a text can need, and why | `encoder` |
//! | `inspect` | An encoding's patch graph | `encoder` |
//! | `verify` | Whether an encoding renders as its source | `encoder` |
//! | `shape` | Preview shaping, and the complex chain lookup | `shaper` |
//!
//! Drawing and instancing are out of scope.
//!
//! ```
//! # #[cfg(feature = "encoder")] {
//! use iftkit::client::{IncrementalFont, SubsetDefinition};
//! use iftkit::encode::{Options, encode};
//!
//! # let source = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
//! let encoding = encode(source, &Options::default(), &|_| {})?;
//!
//! let mut font = IncrementalFont::new(&encoding.font.bytes)?;
//! let mut target = SubsetDefinition::new();
//! target.add_text("Hello");
//! font.extend_with(&target, |url| {
//!     let patch = encoding.patches.iter().find(|patch| patch.path == url);
//!     patch.map(|patch| patch.bytes.clone()).ok_or("not found".into())
//! })?;
//! assert!(!font.needs_patches(&target));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Promises
//!
//! - There is no `unsafe` code. Only `web` uses the network, and nothing uses files.
//! - Bad input gives an error. Sizes, counts and recursion are bounded, and the error names the bound.
//! - The same input gives the same output.

mod brotli;
mod container;
mod font;
mod format;
mod woff2;
mod work;

pub mod client;

#[cfg(feature = "shaper")]
mod layout;

#[cfg(feature = "shaper")]
pub mod shape;

#[cfg(feature = "encoder")]
mod parallel;

#[cfg(feature = "encoder")]
mod random;

#[cfg(feature = "shaper")]
mod text;

#[cfg(feature = "wasm-full")]
mod runtime;

#[cfg(feature = "encoder")]
pub mod depend;

#[cfg(feature = "encoder")]
mod outline;

#[cfg(feature = "encoder")]
mod cut;

#[cfg(feature = "encoder")]
mod sanitize;

#[cfg(feature = "encoder")]
pub mod subset;

#[cfg(feature = "encoder")]
pub mod plan;

#[cfg(feature = "encoder")]
mod page;

#[cfg(feature = "encoder")]
mod segment;

#[cfg(feature = "encoder")]
mod compile;

#[cfg(feature = "encoder")]
pub mod encode;

#[cfg(feature = "encoder")]
mod patch_graph;

#[cfg(feature = "encoder")]
pub mod inspect;

#[cfg(feature = "encoder")]
pub mod verify;

// Public only for the `iftkit` program. It is not a stable interface.
#[cfg(any(feature = "cli", feature = "wasm-full"))]
#[doc(hidden)]
pub mod command;

#[cfg(feature = "web")]
pub mod web;

#[cfg(feature = "wasm")]
mod wasm;

#[cfg(all(test, feature = "encoder"))]
mod typescript;
