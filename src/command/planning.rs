//! The arguments that `encode` and `plan` share.

use std::path::{Path, PathBuf};

use clap::{ValueEnum, value_parser};

use super::console::Result;
use super::corpus;
use crate::encode::{self, Options};

#[derive(clap::Args)]
pub struct Planning {
    /// The face of a collection, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub face: u32,
    /// The main audience, such as ja or zh-Hant. Repeat it for several [default: guessed from the font]
    #[arg(long, value_name = "TAG")]
    language: Vec<String>,
    /// How much text the face sets [default: long for a regular face, short for the others]
    #[arg(long, value_name = "LENGTH")]
    text_length: Option<TextLength>,
    /// A page of your site, or a folder of them, to learn frequencies from
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,
    /// Text that every page has, such as a menu. Its characters go into the initial font
    #[arg(long, value_name = "TEXT")]
    common_text: Option<String>,
    /// What a request costs
    #[arg(long, value_name = "BYTES", default_value_t = Options::default().request_cost)]
    request_cost: u32,
    /// The fewest characters that a condition groups
    #[arg(long, value_name = "N", default_value_t = Options::default().min_group_size, value_parser = value_parser!(u32).range(1..))]
    min_group_size: u32,
    /// The most patch files to write for a font, from 10 up. The report says what that costs
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(10..))]
    max_patches: Option<u32>,
    /// The kinds of patch to use
    #[arg(long, default_value = "mixed")]
    mode: Mode,
    /// The most non-glyph segments that one round trip adds [default: the plan's]
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    jump_ahead: Option<u32>,
    /// Whether such jumps prefetch single-segment patches [default: the plan's]
    #[arg(long, value_name = "BOOL")]
    use_prefetch_lists: Option<bool>,
    /// For tests and teaching: segments of N code points, with exact conditions and no merging
    #[arg(long, value_name = "N", value_parser = value_parser!(u32).range(1..))]
    segment_size: Option<u32>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Mode {
    /// Glyph-keyed patches for outlines, and table-keyed ones for the rest
    Mixed,
    /// Table-keyed patches only
    TableKeyed,
}

#[derive(Clone, Copy, ValueEnum)]
enum TextLength {
    /// Body text
    Long,
    /// Headings and emphasis
    Short,
}

impl Planning {
    pub fn options(&self) -> Result<Options> {
        Ok(Options {
            face: self.face,
            language: Some(self.language.clone().into()),
            text_length: self.text_length.map(|length| match length {
                TextLength::Long => encode::TextLength::Long,
                TextLength::Short => encode::TextLength::Short,
            }),
            common_text: self.common_text.clone().unwrap_or_default(),
            max_patches: self.max_patches,
            request_cost: self.request_cost,
            min_group_size: self.min_group_size,
            mode: match self.mode {
                Mode::Mixed => encode::Mode::Mixed,
                Mode::TableKeyed => encode::Mode::TableKeyed,
            },
            jump_ahead: self.jump_ahead,
            use_prefetch_lists: self.use_prefetch_lists,
            segment_size: self.segment_size,
            corpus: corpus::read(&self.corpus)?,
            ..Options::default()
        })
    }
}

/// A message that names the font where the font is at fault.
pub fn explain(font: &Path, error: encode::Error) -> String {
    match error {
        encode::Error::Font { .. } => format!("{}: {error}", font.display()),
        _ => error.to_string(),
    }
}
