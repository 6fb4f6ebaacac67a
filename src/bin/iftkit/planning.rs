//! The arguments that `encode` and `plan` share, and the corpus files that they name.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use clap::{ValueEnum, value_parser};
use iftkit::encode::{self, Corpus, Options};

use crate::console::Result;
use crate::patches::read_file;

#[derive(clap::Args)]
pub struct Planning {
    /// A TTF, OTF, WOFF, WOFF2 or collection file
    pub font: PathBuf,
    /// The face of a collection, from 0
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: u32,
    /// The main audience, such as ja or zh-Hant [default: guessed from the font]
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    /// A page of your site, or a folder of them, to learn frequencies from
    #[arg(long, value_name = "PATH")]
    corpus: Vec<PathBuf>,
    /// What a request costs
    #[arg(long, value_name = "BYTES", default_value_t = Options::default().request_cost)]
    request_cost: u32,
    /// The fewest code points that a condition groups
    #[arg(long, value_name = "N", default_value_t = Options::default().min_group_size, value_parser = value_parser!(u32).range(1..))]
    min_group_size: u32,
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

impl Planning {
    pub fn options(&self) -> Result<Options> {
        let mut options = Options::default();
        options.face = self.face;
        options.language.clone_from(&self.language);
        options.request_cost = self.request_cost;
        options.min_group_size = self.min_group_size;
        options.mode = match self.mode {
            Mode::Mixed => encode::Mode::Mixed,
            Mode::TableKeyed => encode::Mode::TableKeyed,
        };
        options.jump_ahead = self.jump_ahead;
        options.use_prefetch_lists = self.use_prefetch_lists;
        options.segment_size = self.segment_size;
        let mut seen = HashSet::new();
        for path in &self.corpus {
            add_pages(&mut options.corpus, path, &mut seen)?;
            if options.corpus.is_empty() {
                let path = path.display();
                return Err(format!("{path} has no page of HTML, Markdown or text").into());
            }
        }
        Ok(options)
    }

    /// A message that names the font where the font is at fault.
    pub fn explain(&self, error: encode::Error) -> String {
        match error {
            encode::Error::Font { .. } => format!("{}: {error}", self.font.display()),
            _ => error.to_string(),
        }
    }
}

/// Adds a file, or the files under a folder. `seen` stops links from leading in circles.
fn add_pages(corpus: &mut Corpus, path: &Path, seen: &mut HashSet<PathBuf>) -> Result {
    let unreadable = |error| format!("cannot read {}: {error}", path.display());
    if !seen.insert(path.canonicalize().map_err(unreadable)?) {
        return Ok(());
    }
    if !path.is_dir() {
        let name = path.to_string_lossy();
        if Corpus::may_be_page(&name) {
            corpus.add(&name, &read_file(path)?)?;
        }
        return Ok(());
    }
    for entry in path.read_dir().map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let (name, path) = (entry.file_name(), entry.path());
        let is_hidden = name.as_encoded_bytes().starts_with(b".") || name == "node_modules";
        // Broken links, pipes and sockets are neither.
        if !is_hidden && (path.is_file() || path.is_dir()) {
            add_pages(corpus, &path, seen)?;
        }
    }
    Ok(())
}
