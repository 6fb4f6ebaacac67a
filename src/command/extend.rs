//! `iftkit extend`: runs the client on files on disk or on a server.

use std::path::PathBuf;

use clap::ArgGroup;
use serde::Serialize;

use super::console::{self, Result};
use super::files::write_file;
use super::patches::{self, Opened};
use crate::client::{IncrementalFont, SubsetDefinition};
use crate::font::Sfnt;
use crate::verify::lacking;
use crate::woff2;

/// The qualities above this take ten times as long.
const WOFF2_QUALITY: u32 = 9;

/// Extend an IFT font with the patches beside it, as a browser would.
#[derive(clap::Args)]
#[command(group(ArgGroup::new("target").required(true).multiple(true)))]
pub struct Args {
    /// The initial font, or one extended earlier, as a path or a URL
    #[arg(value_name = "IFT_FONT")]
    font: PathBuf,
    /// Where to write the extended font: WOFF2 if the name ends so, and otherwise plain OpenType
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Text to extend the font for
    #[arg(long, group = "target", allow_hyphen_values = true)]
    text: Vec<String>,
    /// A layout feature beyond the default ones, such as smcp
    #[arg(long, group = "target", value_name = "TAG", value_delimiter = ',', value_parser = parse_feature)]
    feature: Vec<String>,
    /// A value or a range of a variation axis, such as wght=400 or wght=300:700
    #[arg(long, group = "target", value_name = "TAG=VALUE", value_delimiter = ',', value_parser = parse_axis)]
    axis: Vec<Axis>,
    /// Expand the font fully
    #[arg(long, group = "target")]
    all: bool,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Clone)]
pub struct Axis {
    pub tag: String,
    pub start: f32,
    pub end: f32,
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Report {
    initial_bytes: usize,
    patch_count: usize,
    patch_bytes: usize,
    extended_bytes: usize,
    /// The patches of each round trip after that of the initial font.
    round_trips: Vec<Vec<Patch>>,
}

#[derive(Serialize)]
struct Patch {
    url: String,
    bytes: usize,
}

pub fn run(args: Args) -> Result {
    let has_ending = |it| (args.output.extension()).is_some_and(|own| own.eq_ignore_ascii_case(it));
    if has_ending("woff") {
        let advice = "WOFF 1 is not written; name a .woff2, .ttf or .otf file";
        return Err(console::wrong_usage(advice));
    }
    let mut target = if args.all {
        SubsetDefinition::all()
    } else {
        SubsetDefinition::new()
    };
    target.add_text(&args.text.concat());
    for tag in &args.feature {
        target.add_feature(tag)?;
    }
    for axis in &args.axis {
        target.add_axis(&axis.tag, axis.start, axis.end)?;
    }

    let Opened {
        name,
        bytes: initial,
        patches,
    } = patches::open(&args.font)?;
    let mut font = IncrementalFont::new(&initial).map_err(|error| format!("{name}: {error}"))?;
    if !font.is_incremental() {
        console::note(format_args!(
            "warning: {name} has no patch map, so there is nothing to add"
        ));
    }
    let round_trips = font.extend_in_rounds(&target, |urls| patches.read_all(urls))?;
    let mut extended = font.to_bytes();
    if let Some(warning) = lacking::warning(&extended, &args.text) {
        console::note(format_args!("warning: {warning}"));
    }
    if has_ending("woff2") {
        // Later patches may count on the very bytes of the glyphs, which the transform would repack.
        extended = woff2::write(&Sfnt::parse(&extended)?, false, WOFF2_QUALITY);
    }
    write_file(&args.output, &extended)?;

    let round_trips: Vec<Vec<Patch>> = round_trips
        .into_iter()
        .map(|trip| {
            trip.into_iter()
                .map(|patch| Patch {
                    url: patch.url,
                    bytes: patch.bytes,
                })
                .collect()
        })
        .collect();
    let report = Report {
        initial_bytes: initial.len(),
        patch_count: round_trips.iter().map(Vec::len).sum(),
        patch_bytes: round_trips.iter().flatten().map(|patch| patch.bytes).sum(),
        extended_bytes: extended.len(),
        round_trips,
    };
    console::report(&report, args.json, |report| {
        format!(
            "Initial font:  {} bytes\nPatches:       {} ({} bytes)\nRound trips:   {}\nExtended font: {} bytes",
            report.initial_bytes,
            report.patch_count,
            report.patch_bytes,
            report.round_trips.len(),
            report.extended_bytes,
        )
    })
}

pub fn parse_feature(tag: &str) -> std::result::Result<String, crate::client::Error> {
    SubsetDefinition::new().add_feature(tag)?;
    Ok(tag.to_owned())
}

pub fn parse_axis(text: &str) -> std::result::Result<Axis, String> {
    let usage = || "write an axis as wght=400 or wght=300:700".to_owned();
    let (tag, range) = text.split_once('=').ok_or_else(usage)?;
    let (start, end) = range.split_once(':').unwrap_or((range, range));
    let (Ok(start), Ok(end)) = (start.parse(), end.parse()) else {
        return Err(usage());
    };
    SubsetDefinition::new()
        .add_axis(tag, start, end)
        .map_err(|error| error.to_string())?;
    Ok(Axis {
        tag: tag.to_owned(),
        start,
        end,
    })
}
