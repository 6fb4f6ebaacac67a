//! `iftkit chain`: compiles rules and adds them to a font.

use std::path::{Path, PathBuf};

use super::console::{self, Result};
use super::files::{read_file, write_file};
use crate::shape::{self, AddedRules, Error};

/// Add complex chain lookups, and the lookups that they call, to a font.
///
/// The lookup is a proposal that no browser runs, and its binary layout is iftkit's own reading of it.
#[derive(clap::Args)]
pub struct Args {
    /// A TTF, OTF, WOFF, WOFF2 or collection file
    font: PathBuf,
    /// The rules, in a language close to that of feature files
    #[arg(long, value_name = "FILE")]
    rules: PathBuf,
    /// Where to write the OpenType font
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// The face of a collection
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: u32,
    /// Report as JSON, with the nodes of each chain
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let added = add_rules(&args.font, args.face, &args.rules)?;
    write_file(&args.output, &added.font)?;
    if !added.chains.is_empty() {
        console::note(
            "warning: browsers do not know complex chains, and reject a font that has one",
        );
    }
    console::report(&added, args.json, words)
}

/// Adds the rules of one file to the font of another. An error names the file that is at fault.
pub fn add_rules(font: &Path, face: u32, rules: &Path) -> Result<AddedRules> {
    shape::add_rules(&read_file(font)?, face, &read_file(rules)?).map_err(|error| {
        let path = if matches!(error, Error::Font(_)) {
            font
        } else {
            rules
        };
        format!("{}: {error}", path.display()).into()
    })
}

fn words(added: &AddedRules) -> String {
    let lines = added.lookups.iter().map(|lookup| {
        let chains = added.chains.iter().filter(|it| it.lookup == lookup.index);
        let size = match chains.map(|chain| chain.nodes.len()).sum() {
            0usize => String::new(),
            nodes => format!(", {nodes} nodes"),
        };
        format!(
            "GSUB lookup {}: {} ({}{size})\n",
            lookup.index, lookup.name, lookup.kind
        )
    });
    lines.collect()
}
