//! `iftkit encode`: writes a font's encoding into a folder.

use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Mutex;

use iftkit::encode::{Encoding, Error, Progress, Report, Stage};
use iftkit::plan::Plan;
use serde::Serialize;

use crate::console::{self, Result};
use crate::folder;
use crate::patches::read_file;
use crate::planning::Planning;

/// Encode a font: an initial WOFF2, its stylesheet and its patches.
#[derive(clap::Args)]
pub struct Args {
    /// The folder to write. An earlier encoding in it is replaced, and other files are kept
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Compile this plan, in the W3C encoder's text format, instead of making one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["segment_size", "mode", "request_cost", "min_group_size"])]
    plan: Option<PathBuf>,
    /// The name of the font and stylesheet files [default: the font's own]
    #[arg(long)]
    name: Option<String>,
    #[command(flatten)]
    planning: Planning,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct Written<'a> {
    font: &'a str,
    stylesheet: &'a str,
    #[serde(flatten)]
    report: &'a Report,
}

pub fn run(args: Args) -> Result {
    let font = read_file(&args.planning.font)?;
    let mut options = args.planning.options()?;
    options.name = args.name;
    let in_plan = |error: iftkit::plan::Error| match &args.plan {
        Some(path) => format!("{}: {error}", path.display()),
        None => error.to_string(),
    };
    if let Some(path) = &args.plan {
        options.plan = Some(Plan::parse(&read_file(path)?).map_err(in_plan)?);
    }

    let meter = Meter::new(!args.json);
    let encoding = iftkit::encode::encode(&font, &options, &|progress| meter.show(progress));
    meter.clear();
    let encoding: Encoding = encoding.map_err(|error| match error {
        Error::Plan(error) => in_plan(error),
        _ => args.planning.explain(error),
    })?;
    let files: Vec<_> = encoding.files().map(|f| (&*f.path, &*f.bytes)).collect();
    folder::write(&args.output, &files)?;

    for warning in &encoding.report.warnings {
        console::note(format_args!("warning: {warning}"));
    }
    let written = Written {
        font: &encoding.font.path,
        stylesheet: &encoding.stylesheet.path,
        report: &encoding.report,
    };
    console::report(&written, args.json, words)
}

fn words(written: &Written) -> String {
    let report = written.report;
    let visit = report.expected_visit;
    format!(
        "Family:         {}
Audience:       {}
Stylesheet:     {}
Initial font:   {}, {}
Patches:        {}, {} in all
Expected visit: {} in {} request{}
Whole WOFF2:    about {}, of which a visit loads {}%",
        report.family,
        report.language.as_deref().unwrap_or("many languages"),
        written.stylesheet,
        written.font,
        kilobytes(report.initial_bytes),
        report.patch_count,
        kilobytes(report.patch_bytes),
        kilobytes(visit.bytes),
        visit.requests,
        if visit.requests == 1 { "" } else { "s" },
        kilobytes(report.whole_woff2_bytes),
        100 * visit.bytes / report.whole_woff2_bytes.max(1),
    )
}

fn kilobytes(bytes: usize) -> String {
    format!("{:.1} KB", bytes as f64 / 1000.0)
}

/// Progress on standard error: one line that is redrawn on a terminal, or else a line a stage.
struct Meter {
    is_on: bool,
    is_terminal: bool,
    shown: Mutex<Option<(Stage, usize)>>,
}

impl Meter {
    fn new(is_on: bool) -> Self {
        Self {
            is_on,
            is_terminal: io::stderr().is_terminal(),
            shown: Mutex::new(None),
        }
    }

    fn show(&self, progress: Progress) {
        let (true, Ok(mut shown)) = (self.is_on, self.shown.lock()) else {
            return;
        };
        let percent = usize::from(self.is_terminal) * 100 * progress.done / progress.total.max(1);
        if shown.is_some_and(|(stage, drawn)| stage == progress.stage && drawn >= percent) {
            return;
        }
        *shown = Some((progress.stage, percent));
        let doing = match progress.stage {
            Stage::Depend => "Reading the font",
            Stage::Segment => "Planning",
            Stage::Compile => "Compressing",
            _ => "Measuring",
        };
        match (self.is_terminal, percent) {
            (true, 0) => redraw(doing),
            (true, _) => redraw(&format!("{doing} {percent}%")),
            (false, _) => console::note(doing),
        }
    }

    fn clear(&self) {
        if self.is_on && self.is_terminal {
            redraw("");
        }
    }
}

fn redraw(line: &str) {
    // Progress is not worth failing for.
    let _ = write!(io::stderr(), "\r\x1B[K{line}");
}
