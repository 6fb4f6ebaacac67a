//! `iftkit inspect`: an IFT font or a patch, in words.

use std::path::PathBuf;

use super::console::{self, Result};
use super::files::read_file;
use super::patches::Patches;
use crate::inspect;

/// Describe an IFT font with the patches beside it, or a single patch.
#[derive(clap::Args)]
pub struct Args {
    /// An initial font, a font extended earlier, or a patch
    file: PathBuf,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let file = read_file(&args.file)?;
    let in_file = |error| format!("{}: {error}", args.file.display());
    if let Some(patch) = inspect::patch(&file).map_err(in_file)? {
        return console::report(&patch, args.json, ToString::to_string);
    }
    let patches = Patches::beside(&args.file);
    let inspection = inspect::inspect(&file, |url| patches.read(url)).map_err(in_file)?;
    console::report(&inspection, args.json, ToString::to_string)
}
