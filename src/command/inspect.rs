//! `iftkit inspect`: an IFT font or a patch, in words.

use std::path::PathBuf;

use super::console::{self, Result};
use super::patches::{self, Opened};
use crate::inspect;

/// Describe an IFT font with the patches beside it, or a single patch.
#[derive(clap::Args)]
pub struct Args {
    /// An initial font, a font extended earlier, or a patch, as a path or a URL
    file: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let Opened {
        name,
        bytes: file,
        patches,
    } = patches::open(&args.file)?;
    let in_file = |error| format!("{name}: {error}");
    if let Some(patch) = inspect::patch(&file).map_err(in_file)? {
        return console::report(&patch, args.json, ToString::to_string);
    }
    patches.prefetch(&file);
    let inspection = inspect::inspect(&file, |url| patches.read(url)).map_err(in_file)?;
    console::report(&inspection, args.json, ToString::to_string)
}
