//! `iftkit subset`: writes an ordinary font with only what some text needs.

use std::path::{Path, PathBuf};

use clap::ArgGroup;

use super::console::{self, Result};
use super::extend::{Axis, parse_axis, parse_feature};
use super::files::{read_file, write_file};
use super::patches::Patches;
use super::setting::read_text;
use super::system;
use crate::plan::AxisRange;
use crate::subset::{Error, Format, Options, Subsetter};

/// Write an ordinary font with only what some text needs.
#[derive(clap::Args)]
#[command(group(ArgGroup::new("texts").required(true).multiple(true)))]
pub struct Args {
    /// A TTF, OTF, WOFF or WOFF2 file, a collection, or an IFT font with its patches beside it
    font: PathBuf,
    /// Where to write the subset: WOFF2 if it ends in .woff2, and otherwise plain OpenType
    #[arg(short, long, value_name = "FILE")]
    output: PathBuf,
    /// Text that the subset must draw
    #[arg(long, group = "texts", allow_hyphen_values = true)]
    text: Vec<String>,
    /// A file of such text
    #[arg(long, group = "texts", value_name = "FILE")]
    text_file: Vec<PathBuf>,
    /// A layout feature beyond the default ones, such as smcp
    #[arg(long, value_name = "TAG", value_delimiter = ',', value_parser = parse_feature)]
    feature: Vec<String>,
    /// The value or range of a variation axis to keep, such as wght=400 or wght=300:700
    #[arg(long, value_name = "TAG=VALUE", value_delimiter = ',', value_parser = parse_axis)]
    axis: Vec<Axis>,
    /// The face of a collection
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: u32,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let options = options(&args)?;
    let file = read_file(&args.font)?;
    let resolve = |path| system::get().resolve(path).ok();
    if resolve(&args.output).is_some_and(|output| Some(output) == resolve(&args.font)) {
        let message = "the subset would replace its source; give -o another file";
        return Err(console::wrong_usage(message));
    }
    let subsetter = match Subsetter::new(&file, args.face) {
        Err(Error::Incremental) => {
            let patches = Patches::beside(&args.font);
            Subsetter::from_encoding(&file, |url| patches.read(url))
        }
        other => other,
    };
    let subset = match subsetter.and_then(|it| it.subset_text(&options)) {
        Ok(subset) => subset,
        Err(Error::Options(message)) => return Err(console::wrong_usage(&message)),
        Err(error) => return Err(format!("{}: {error}", args.font.display()).into()),
    };
    write_file(&args.output, &subset.font)?;
    for warning in &subset.warnings {
        console::note(format_args!("warning: {warning}"));
    }
    console::report(&subset, args.json, |subset| {
        format!(
            "Characters: {}\nGlyphs:     {}\nSubset:     {} bytes, from {}",
            subset.character_count,
            subset.glyph_count,
            subset.bytes,
            file.len(),
        )
    })
}

fn options(args: &Args) -> Result<Options> {
    let mut texts = args.text.clone();
    for path in &args.text_file {
        texts.push(read_text(path)?);
    }
    texts.retain(|text| !text.is_empty());
    let mut options = Options {
        face: args.face,
        text: texts.join("\n"),
        features: args.feature.clone(),
        format: format_of(&args.output)?,
        ..Options::default()
    };
    for &Axis {
        ref tag,
        start,
        end,
    } in &args.axis
    {
        let range = options.axes.entry(tag.clone());
        let range = range.or_insert(AxisRange { start, end });
        (range.start, range.end) = (range.start.min(start), range.end.max(end));
    }
    Ok(options)
}

fn format_of(path: &Path) -> Result<Format> {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    match ending.to_str() {
        Some("woff2") => Ok(Format::Woff2),
        Some(other @ ("woff" | "eot" | "ttc" | "otc" | "svg")) => Err(console::wrong_usage(
            &format!("a subset cannot be written as .{other}; give -o a .woff2, .ttf or .otf file"),
        )),
        _ => Ok(Format::OpenType),
    }
}
