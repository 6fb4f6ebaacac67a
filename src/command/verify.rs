//! `iftkit verify`: checks that an encoding renders as its source does.

use std::path::PathBuf;

use super::console::{self, Result};
use super::folder::encoding_of;
use super::folder::identity::Identity;
use super::patches::{self, Opened};
use super::planning;
use super::setting::{Setting, read_text};
use crate::verify::{Error, Options, Report, verify};

/// Check that an encoding, from any encoder, renders as its source font does.
#[derive(clap::Args)]
pub struct Args {
    /// The source font
    font: PathBuf,
    /// The initial font, with its patches beside it, as a path or a URL. Of several, such as fonts/*.woff2, the source's own
    #[arg(value_name = "IFT_FONT", required = true)]
    ift_fonts: Vec<PathBuf>,
    /// A text of your own to compare too
    #[arg(long, allow_hyphen_values = true)]
    text: Vec<String>,
    /// A file of such texts, one a line
    #[arg(long, value_name = "FILE")]
    text_file: Vec<PathBuf>,
    #[command(flatten)]
    setting: Setting,
    /// The most texts to make from the font's rules, beyond its single characters
    #[arg(long, value_name = "N", default_value_t = Options::default().max_texts)]
    max_texts: usize,
    /// List every failure, and not just the first five of each kind
    #[arg(long)]
    all_failures: bool,
    /// The face of a collection
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: u32,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let mut texts = args.text;
    for path in &args.text_file {
        texts.extend(read_text(path)?.split(['\r', '\n']).map(str::to_owned));
    }
    let options = Options {
        texts,
        features: args.setting.feature,
        axes: args.setting.axis.into_iter().collect(),
        max_texts: args.max_texts,
        all_failures: args.all_failures,
    };

    let Opened {
        name: source_name,
        bytes: source,
        ..
    } = patches::open(&args.font)?;
    let path = match &args.ift_fonts[..] {
        [only] => only,
        several => {
            let identity = Identity::of_source(&source, args.face);
            let identity = identity.map_err(|error| planning::explain(&args.font, error))?;
            encoding_of(&identity, &args.font, several)?
        }
    };
    let Opened {
        name,
        bytes: ift_font,
        patches,
    } = patches::open(path)?;
    patches.prefetch(&ift_font);
    let report = match verify(
        &source,
        args.face,
        &ift_font,
        |url| patches.read(url),
        &options,
        |_, _| (),
    ) {
        Ok(report) => report,
        Err(Error::Options(message)) => return Err(console::wrong_usage(&message)),
        Err(error @ Error::Source(_)) => {
            return Err(format!("{source_name}: {error}").into());
        }
        Err(error) => return Err(format!("{name}: {error}").into()),
    };
    for warning in &report.warnings {
        console::note(format_args!("warning: {warning}"));
    }
    console::report(&report, args.json, words)?;
    match report.failures.first() {
        None => Ok(()),
        Some(first) if report.failure_count == 1 => {
            Err(format!("the encoding failed: {first}").into())
        }
        Some(first) => Err(format!(
            "the encoding has {} failures. The first: {first}",
            report.failure_count
        )
        .into()),
    }
}

fn words(report: &Report) -> String {
    let mut lines = vec![
        format!("Patches:    {}", report.patch_count),
        format!("Nodes:      {}", report.node_count),
        format!(
            "Texts:      {}, drawing {} glyphs",
            report.text_count, report.glyph_count
        ),
        format!("Extensions: {}", report.extension_count),
    ];
    if report.passed {
        lines.push("Passed: every text renders as in the source.".into());
    } else {
        lines.push(format!("Failures:   {}", report.failure_count));
    }
    lines.extend(report.failures.iter().map(|failure| format!("- {failure}")));
    if report.failure_count > report.failures.len() {
        lines.push(format!(
            "- and {} more, which --all-failures lists",
            report.failure_count - report.failures.len()
        ));
    }
    lines.join("\n")
}
