//! `iftkit encode`: writes the encodings of some fonts into a folder.

use std::path::{Path, PathBuf};

use super::console::{self, Result};
use super::files::read_file;
use super::folder::combined::Combined;
use super::folder::identity::Identity;
use super::folder::names::Naming;
use super::folder::{self, combined};
use super::loader::Site;
use super::meter::Meter;
use super::planning::{self, Planning};
use super::written::Written;
use crate::encode::{self, Encoding, Error, Options};
use crate::plan::{self, Plan};

/// Encode fonts: for each, an initial WOFF2, its stylesheet and its patches.
#[derive(clap::Args)]
pub struct Args {
    /// TTF, OTF, WOFF, WOFF2 or collection files
    #[arg(value_name = "FONT", required = true)]
    fonts: Vec<PathBuf>,
    /// The folder to write. An earlier encoding of the same name is replaced, and all else is kept
    #[arg(short, long, value_name = "DIR")]
    output: PathBuf,
    /// Compile this plan, in the W3C encoder's text format, instead of making one
    #[arg(long, value_name = "FILE", conflicts_with_all = ["segment_size", "mode", "request_cost", "min_group_size"])]
    plan: Option<PathBuf>,
    /// The name of the font and stylesheet files, for one font [default: the font's own]
    #[arg(long)]
    name: Option<String>,
    /// The stylesheet's font-family [default: the font's own]
    #[arg(long, value_name = "NAME")]
    family: Option<String>,
    /// How many earlier encodings of each font stay, for visitors who have them cached. 0 removes them
    #[arg(long, value_name = "N", default_value_t = folder::KEEP)]
    keep: usize,
    /// Write the loader too, and print the two lines that a page needs
    #[arg(long)]
    loader: bool,
    /// The URL of the folder on your site, for those lines [default: guessed from its path]
    #[arg(long, value_name = "URL", requires = "loader")]
    base: Option<String>,
    #[command(flatten)]
    planning: Planning,
    /// Report as JSON, and for several fonts as an array
    #[arg(long)]
    json: bool,
}

/// A font that has been read and named.
struct Source<'a> {
    path: &'a Path,
    bytes: Vec<u8>,
    name: String,
}

pub fn run(args: Args) -> Result {
    let is_several = args.fonts.len() > 1;
    if is_several && args.name.is_some() {
        let advice =
            "--name is for one font; encode each in a run of its own, into the same folder";
        return Err(console::wrong_usage(advice));
    }
    // All that can fail quickly does so before the long work.
    let sources = args.sources()?;
    let options = args.options()?;
    let site = args
        .loader
        .then(|| Site::new(&args.output, args.base.as_deref()))
        .transpose()?;
    if is_several {
        combined::check_way_is_clear(&args.output)?;
    }

    let mut encodings: Vec<Encoding> = Vec::new();
    for (index, source) in sources.iter().enumerate() {
        let twin = sources[..index]
            .iter()
            .position(|it| it.name == source.name);
        encodings.push(match twin {
            Some(twin) => encodings[twin].clone(),
            None => args.encode(source, options.clone())?,
        });
    }
    let loader = site.as_ref().map(Site::loader);
    let replaced = folder::write(&args.output, &encodings, loader, args.keep)?;
    let is_combined = match combined::update(&args.output, is_several)? {
        Combined::Absent => false,
        Combined::Usable => true,
        Combined::Ambiguous => is_several,
    };

    let page_stylesheet = match is_combined {
        true => combined::STYLESHEET,
        false => &encodings[0].stylesheet.path,
    };
    let html = site.map(|site| site.html(page_stylesheet));
    let mut reports = Vec::new();
    for (source, encoding) in sources.iter().zip(&encodings) {
        for warning in &encoding.report.warnings {
            console::note(format_args!("warning: {}{warning}", args.prefix(source)));
        }
        reports.push(Written {
            font: &encoding.alias.path,
            hashed_font: &encoding.font.path,
            stylesheet: &encoding.stylesheet.path,
            replaced: replaced.contains(&encoding.alias.path),
            report: &encoding.report,
            html: html.as_deref(),
        });
    }
    for font in &replaced {
        let path = args.output.join(font);
        console::note(format_args!("Replaced the earlier {}", path.display()));
    }

    let mut paragraphs: Vec<_> = reports.iter().map(Written::words).collect();
    if is_combined {
        paragraphs.push(format!(
            "{} has the rules of all fonts in the folder.",
            combined::STYLESHEET
        ));
    }
    paragraphs.extend(
        html.iter()
            .map(|html| format!("Add these lines to each page's <head>:\n\n{html}")),
    );
    match &reports[..] {
        [report] => console::report(report, args.json, |_| paragraphs.join("\n\n")),
        _ => console::report(&reports, args.json, |_| paragraphs.join("\n\n")),
    }
}

impl Args {
    fn sources(&self) -> Result<Vec<Source<'_>>> {
        let (mut sources, mut identities) = (Vec::new(), Vec::new());
        for path in &self.fonts {
            let bytes = read_file(path)?;
            if self.name.is_none() {
                let identity = Identity::of_source(&bytes, self.planning.face);
                identities.push(identity.map_err(|error| planning::explain(path, error))?);
            }
            let name = self.name.clone().unwrap_or_default();
            sources.push(Source { path, bytes, name });
        }
        let mut namer = folder::namer(&self.output, &identities);
        for (source, identity) in sources.iter_mut().zip(identities) {
            let naming;
            (source.name, naming) = namer.name(identity);
            explain_name(source, naming);
        }
        Ok(sources)
    }

    fn options(&self) -> Result<Options> {
        let mut options = self.planning.options()?;
        options.family.clone_from(&self.family);
        if let Some(path) = &self.plan {
            let plan = Plan::parse(&read_file(path)?);
            options.plan = Some(plan.map_err(|error| self.in_plan(error))?);
        }
        Ok(options)
    }

    fn encode(&self, source: &Source, mut options: Options) -> Result<Encoding> {
        options.name = Some(source.name.clone());
        let meter = Meter::new(!self.json, self.prefix(source));
        let encoding = encode::encode(&source.bytes, &options, &|progress| meter.show(progress));
        meter.clear();
        Ok(encoding.map_err(|error| match error {
            Error::Plan(error) => self.prefix(source) + &self.in_plan(error),
            _ => planning::explain(source.path, error),
        })?)
    }

    /// What goes before a message, to say which of several fonts it is about.
    fn prefix(&self, source: &Source) -> String {
        match self.fonts.len() {
            1 => String::new(),
            _ => format!("{}: ", source.name),
        }
    }

    fn in_plan(&self, error: plan::Error) -> String {
        match &self.plan {
            Some(path) => format!("{}: {error}", path.display()),
            None => error.to_string(),
        }
    }
}

fn explain_name(Source { path, name, .. }: &Source, naming: Naming) {
    let font = path.display();
    match naming {
        Naming::Usual => {}
        Naming::NewVersion => console::note(format_args!(
            "{font} is taken for a new version of {name}; to have both, give one a --name and a \
             --family of its own"
        )),
        Naming::Taken(taken) => console::note(format_args!(
            "warning: a different font is named {taken} in this folder, so {font} is named \
             {name}; to replace the other, encode it alone with --name {taken}"
        )),
    }
}
