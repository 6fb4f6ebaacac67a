//! `iftkit shape`: shapes a text, and shows what each lookup did.

use std::fmt::Write;
use std::path::PathBuf;

use clap::ArgGroup;
use serde::Serialize;
use serde::de::{DeserializeOwned, IntoDeserializer, value};

use super::chain;
use super::console::{self, Result};
use super::files::read_file;
use super::setting::{Setting, read_text};
use crate::shape::{
    self, Behaviour, Direction, Engine, Error, Glyph, Options, Shaped, Step, StepGlyph,
};

/// How many glyphs a step shows on each side of those that it matched or changed.
const CONTEXT: usize = 4;

/// Shape a text, and show what the font's lookups do to it.
#[derive(clap::Args)]
#[command(group(ArgGroup::new("input").required(true)))]
pub struct Args {
    /// A TTF, OTF, WOFF, WOFF2 or collection file
    font: PathBuf,
    /// The text, shaped as one run
    #[arg(long, group = "input", allow_hyphen_values = true)]
    text: Option<String>,
    /// A file that holds the text
    #[arg(long, group = "input", value_name = "FILE")]
    text_file: Option<PathBuf>,
    /// harfrust or trace [default: trace for steps, behaviours and complex chains, else harfrust]
    #[arg(long, value_parser = named::<Engine>)]
    engine: Option<Engine>,
    #[command(flatten)]
    setting: Setting,
    /// ltr, rtl, ttb or btt [default: that of the script]
    #[arg(long, value_parser = named::<Direction>)]
    direction: Option<Direction>,
    /// An ISO 15924 code, such as Latn [default: that of the first letter]
    #[arg(long, value_name = "CODE")]
    script: Option<String>,
    /// A BCP 47 tag, such as tr
    #[arg(long, value_name = "TAG")]
    language: Option<String>,
    /// Which ligature components take marks: harfbuzz, strict or directwrite. The last is a model made
    /// from a published report, and was not tested on Windows
    #[arg(long, default_value = "harfbuzz", value_parser = named::<Behaviour>)]
    behaviour: Behaviour,
    /// Show each lookup that applies. With --json, print an object of glyphs and steps
    #[arg(long)]
    steps: bool,
    /// Rules to try out, added to the font as by `iftkit chain`
    #[arg(long, value_name = "FILE")]
    rules: Option<PathBuf>,
    /// The face of a collection
    #[arg(long, value_name = "N", default_value_t = 0)]
    face: u32,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Report<'a> {
    Glyphs(&'a [Glyph]),
    Steps {
        glyphs: &'a [Glyph],
        steps: &'a [Step],
    },
}

pub fn run(args: Args) -> Result {
    let text = match &args.text_file {
        Some(path) => read_text(path)?.trim_end_matches(['\r', '\n']).to_owned(),
        None => args.text.unwrap_or_default(),
    };
    let mut options = Options {
        engine: args.engine,
        features: args.setting.feature,
        axes: args.setting.axis.into_iter().collect(),
        direction: args.direction,
        script: args.script,
        language: args.language,
        behaviour: args.behaviour,
        steps: args.steps,
        outlines: !args.json,
        ..Options::default()
    };
    let font = match &args.rules {
        Some(rules) => chain::add_rules(&args.font, args.face, rules)?.font,
        None => {
            options.face = args.face;
            read_file(&args.font)?
        }
    };
    let shaped = match shape::shape(&font, &text, &options) {
        Err(Error::Options(message)) => return Err(console::wrong_usage(&message)),
        result => result.map_err(|error| format!("{}: {error}", args.font.display()))?,
    };
    for warning in &shaped.warnings {
        console::note(format_args!("warning: {warning}"));
    }
    let Shaped { glyphs, steps, .. } = &shaped;
    let report = match args.steps {
        true => Report::Steps { glyphs, steps },
        false => Report::Glyphs(glyphs),
    };
    console::report(&report, args.json, |_| words(&shaped))
}

/// Reads a value by the name that it has in JSON.
fn named<T: DeserializeOwned>(name: &str) -> std::result::Result<T, value::Error> {
    T::deserialize(name.to_lowercase().into_deserializer())
}

fn name(shaped: &Shaped, glyph: u32) -> &str {
    let found = (shaped.outlines).binary_search_by_key(&glyph, |outline| outline.glyph);
    found.map_or("", |index| &shaped.outlines[index].name)
}

fn words(shaped: &Shaped) -> String {
    let mut text = String::new();
    for step in &shaped.steps {
        text += &step_in_words(shaped, step);
    }
    if !text.is_empty() {
        text.push('\n');
    }
    text += "glyph  cluster  x advance  y advance  x offset  y offset  name\n";
    for it in &shaped.glyphs {
        let _ = writeln!(
            text,
            "{:5}  {:7}  {:9}  {:9}  {:8}  {:8}  {}",
            it.glyph,
            it.cluster,
            it.x_advance,
            it.y_advance,
            it.x_offset,
            it.y_offset,
            name(shaped, it.glyph)
        );
    }
    text
}

/// A heading, then the neighbourhood of the match before and after.
fn step_in_words(shaped: &Shaped, step: &Step) -> String {
    let Step {
        before,
        after,
        matched,
        ..
    } = step;
    let start = matched
        .first()
        .map_or(0, |first| first.saturating_sub(CONTEXT));
    let pairs = before.iter().rev().zip(after.iter().rev());
    let same_at_end = pairs.take_while(|(a, b)| a == b).count();
    let after_match = before.len() - matched.last().map_or(0, |last| last + 1);
    let cut = same_at_end.min(after_match).saturating_sub(CONTEXT);
    let string = |glyphs: &[StepGlyph], matched: &[usize]| {
        let shown = glyphs
            .iter()
            .enumerate()
            .take(glyphs.len() - cut)
            .skip(start);
        let shown = shown.map(|(index, glyph)| {
            let shows_position = step.table != "GSUB" && step.matched.contains(&index);
            let word = glyph_in_words(shaped, glyph, shows_position);
            if matched.contains(&index) {
                format!("[{word}]")
            } else {
                word
            }
        });
        let dots = |is_cut: bool| is_cut.then(|| "…".to_owned());
        let words: Vec<_> = dots(start > 0)
            .into_iter()
            .chain(shown)
            .chain(dots(cut > 0))
            .collect();
        words.join(" ")
    };
    let indent = "  ".repeat(step.depth);
    let note = step
        .note
        .as_ref()
        .map_or(String::new(), |note| format!(": {note}"));
    format!(
        "{indent}{} lookup {} ({}, {}){note}\n{indent}    {}\n{indent}  > {}\n",
        step.table,
        step.lookup,
        step.feature,
        step.kind,
        string(before, matched),
        string(after, &[]),
    )
}

/// A name, then `#` and a ligature id, `:` and a component, and a position as HarfBuzz prints it.
fn glyph_in_words(shaped: &Shaped, it: &StepGlyph, shows_position: bool) -> String {
    let mut word = name(shaped, it.glyph.glyph).to_owned();
    for (sign, number) in [('#', it.ligature_id), (':', it.component)] {
        if number != 0 {
            let _ = write!(word, "{sign}{number}");
        }
    }
    let Glyph {
        x_offset,
        y_offset,
        x_advance,
        y_advance,
        ..
    } = it.glyph;
    if shows_position {
        if (x_offset, y_offset) != (0, 0) {
            let _ = write!(word, "@{x_offset},{y_offset}");
        }
        let _ = write!(
            word,
            "{:+}",
            if y_advance == 0 { x_advance } else { y_advance }
        );
    }
    word
}
