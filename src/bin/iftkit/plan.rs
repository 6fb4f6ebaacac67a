//! `iftkit plan`: writes the segmentation plan for editing.

use std::path::PathBuf;

use serde::Serialize;

use crate::console::{self, Result};
use crate::extend::write_whole;
use crate::patches::read_file;
use crate::planning::Planning;

/// Write the plan that `encode` would compile, in the W3C encoder's text format.
#[derive(clap::Args)]
pub struct Args {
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
    let font = read_file(&args.planning.font)?;
    let plan = iftkit::encode::plan(&font, &args.planning.options()?)
        .map_err(|error| args.planning.explain(error))?;
    write_whole(&args.output, plan.to_text().as_bytes())
        .map_err(|error| format!("cannot write {}: {error}", args.output.display()))?;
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
