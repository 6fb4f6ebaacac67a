//! `iftkit plan`: writes the segmentation plan for editing.

use std::path::PathBuf;

use serde::Serialize;

use super::console::{self, Result};
use super::files::{read_file, write_file};
use super::planning::{self, Planning};

/// Write the plan that `encode` would compile, in the W3C encoder's text format.
#[derive(clap::Args)]
pub struct Args {
    /// A TTF, OTF, WOFF, WOFF2 or collection file
    font: PathBuf,
    /// Where to write the plan
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    #[command(flatten)]
    planning: Planning,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    initial_glyph_count: usize,
    glyph_patch_count: usize,
    non_glyph_segment_count: usize,
}

pub fn run(args: Args) -> Result {
    let font = read_file(&args.font)?;
    let plan = crate::encode::plan(&font, &args.planning.options()?)
        .map_err(|error| planning::explain(&args.font, error))?;
    write_file(&args.output, plan.to_text().as_bytes())?;
    let report = Report {
        initial_glyph_count: plan.initial_glyphs.len(),
        glyph_patch_count: plan.glyph_patches.len(),
        non_glyph_segment_count: plan.non_glyph_segments.len()
            + plan.non_glyph_design_space_segmentation.len(),
    };
    console::report(&report, args.json, |report| {
        format!(
            "Initial glyphs:     {}\nGlyph patches:      {}\nNon-glyph segments: {}",
            report.initial_glyph_count, report.glyph_patch_count, report.non_glyph_segment_count
        )
    })
}
