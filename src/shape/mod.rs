//! Preview shaping: what a font does to a text, step by step if need be.
//!
//! [`shape`] has two engines behind it. harfrust shapes ordinary fonts in every script. The
//! tracing engine records [`Step`]s and runs the complex chain lookup, a proposed GSUB lookup
//! that [`add_rules`] compiles from text.
//!
//! ```
//! use iftkit::shape::{Options, add_rules, shape};
//!
//! # fn main() -> Result<(), iftkit::shape::Error> {
//! let font = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
//! let rules = "chain run { sub i j+' by k; } run;";
//! let added = add_rules(font, 0, rules.as_bytes())?;
//!
//! let mut options = Options::default();
//! options.steps = true;
//! let shaped = shape(&added.font, "ijj", &options)?;
//! assert_eq!(shaped.steps[0].kind, "complex chain");
//! assert_eq!(shaped.glyphs, shape(font, "ikk", &Options::default())?.glyphs);
//! # Ok(())
//! # }
//! ```

mod draw;
mod options;
mod output;
mod rules;
mod shaper;
mod trace;

pub use crate::layout::complex_chain::{ChainAction, ChainNode, ChainTransition};
pub use options::{Behaviour, Direction, Engine, Options};
pub use output::{Glyph, Outline, Shaped, Step, StepGlyph};
pub use rules::{AddedLookup, AddedRules, ChainGraph, add_rules};
pub(crate) use shaper::Shaper;

/// Why a text cannot be shaped, or rules cannot be added.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The font cannot be read, or cannot take the rules.
    #[error("{0}")]
    Font(String),
    /// An option has a value that makes no sense.
    #[error("{0}")]
    Options(String),
    /// The input needs more than one of our limits allows. The message names it.
    #[error("{0}")]
    Limit(String),
    /// There is a mistake in the rules.
    #[error("line {line}, column {column}: {reason}")]
    #[non_exhaustive]
    Rules {
        /// The line, from 1.
        line: usize,
        /// The character in the line, from 1.
        column: usize,
        /// What is wrong.
        reason: String,
    },
}

/// Shapes one run of text with a TrueType, OpenType, WOFF or WOFF2 font.
pub fn shape(font: &[u8], text: &str, options: &Options) -> Result<Shaped, Error> {
    Shaper::new(decode(font, options.face)?)?.shape(text, options)
}

/// The names and outlines of glyphs, at the `face` and `axes` of `options`.
pub fn outlines(font: &[u8], glyphs: &[u32], options: &Options) -> Result<Vec<Outline>, Error> {
    let font = Shaper::new(decode(font, options.face)?)?.instance(options)?;
    Ok(draw::outlines(&font, glyphs.iter().copied()))
}

fn decode(font: &[u8], face: u32) -> Result<Vec<u8>, Error> {
    crate::container::decode(font, face).map_err(font_error)
}

fn font_error(error: impl ToString) -> Error {
    Error::Font(error.to_string())
}
