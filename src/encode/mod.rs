//! A font in, an encoding out: the initial font, its stylesheet and its patches.
//!
//! ```
//! use iftkit::encode::{Options, encode};
//!
//! # let font = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
//! let mut options = Options::default();
//! options.language = Some("en".into());
//! let encoding = encode(font, &options, &|_progress| {})?;
//! for file in encoding.files() {
//!     println!("{}: {} bytes", file.path, file.bytes.len());
//! }
//! assert!(encoding.font.path.ends_with(".woff2"));
//! # Ok::<(), iftkit::encode::Error>(())
//! ```

mod advice;
pub(crate) mod descriptors;
mod error;
pub(crate) mod face;
pub(crate) mod fingerprint;
pub(crate) mod hashed;
mod language;
mod options;
mod patch_index;
mod ready;
mod report;
pub(crate) mod stylesheet;
mod visits;
mod whole;

use read_fonts::FontRef;
use serde::Serialize;

pub use self::error::Error;
pub use self::face::{Face, faces};
pub use self::language::Languages;
pub use self::options::Options;
pub use self::report::Report;
pub use self::visits::{FirstVisit, Visit};
pub use crate::segment::{Corpus, CorpusError, Mode, TextLength};

use self::stylesheet::Ready;
use crate::client::IncrementalFont;
use crate::cut::Cutter;
use crate::depend::Graph;
use crate::font::Sfnt;
use crate::font::icon_names::ICON_NAMES;
use crate::format::{IFT, IFTX, PatchMap};
use crate::outline::Outlines;
use crate::plan::Plan;
use crate::segment::{self, Audience, Prices};
use crate::{compile, parallel, sanitize};

/// The files to host, in one folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoding {
    /// The initial font, as `NAME.HASH.woff2`. A new one has a new name, so caches never mix two.
    pub font: File,
    /// A copy of it as `NAME.woff2`, for scripts and tools that want a fixed name.
    pub alias: File,
    /// For an icon font, the whole font, which browsers without scripts load.
    pub whole: Option<File>,
    /// The `@font-face` rule for it.
    pub stylesheet: File,
    /// The patches.
    pub patches: Vec<File>,
    /// Sizes, and what the user should know.
    pub report: Report,
}

impl Encoding {
    /// Every file.
    pub fn files(&self) -> impl Iterator<Item = &File> {
        [&self.font, &self.stylesheet, &self.alias]
            .into_iter()
            .chain(&self.whole)
            .chain(&self.patches)
    }

    /// The name of the stylesheet, without its extension.
    pub fn name(&self) -> &str {
        let path = &self.stylesheet.path;
        path.strip_suffix(".css").unwrap_or(path)
    }
}

/// A file of an encoding.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct File {
    /// Its path within the encoding's folder, with `/` between the parts.
    pub path: String,
    /// Its content.
    pub bytes: Vec<u8>,
}

/// How far an encoding has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "EncodeProgress"))]
#[non_exhaustive]
pub struct Progress {
    /// The stage under way.
    pub stage: Stage,
    /// How many of its jobs are done.
    pub done: usize,
    /// How many jobs it has.
    pub total: usize,
}

/// The stages of an encoding, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Stage {
    /// Reading the font and building its dependency graph.
    Depend,
    /// Making the plan.
    Segment,
    /// Writing the initial font and the patches.
    Compile,
    /// Simulating visits for the report.
    Measure,
}

/// Encodes a font given as TTF, OTF, WOFF, WOFF2 or a collection.
///
/// The same font and options always give the same files. `progress` may be called from any thread.
pub fn encode(
    font: &[u8],
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Encoding, Error> {
    parallel::without_pausing(encode_in_steps(font, options, progress))
}

/// The same, which in a browser pauses until other workers have compressed the patches.
pub(crate) async fn encode_in_steps(
    font: &[u8],
    options: &Options,
    progress: &(dyn Fn(Progress) + Sync),
) -> Result<Encoding, Error> {
    let report = |stage, done, total| progress(Progress { stage, done, total });
    report(Stage::Depend, 0, 1);
    let (source_file, opened) = (
        font,
        sanitize::open(font, options.face).map_err(Error::font)?,
    );
    let mut source = Source::new(&opened.bytes, options)?;
    let original = opened
        .unmended
        .as_ref()
        .and_then(|it| FontRef::new(it).ok());
    report(Stage::Segment, 0, 1);
    let ((plan, prices), (whole_woff2_bytes, source_id)) = parallel::join(
        || source.plan(options, true),
        || {
            let whole = report::whole_woff2_bytes(&source.font);
            (
                whole,
                fingerprint::fingerprint(original.as_ref().unwrap_or(&source.font)),
            )
        },
    );
    let names_warning = source.add_icon_names(&plan).err();
    let compiled = compile::compile(
        &source.font,
        &source.graph,
        &source.outlines,
        &source.cutter,
        &plan,
        &|done, total| report(Stage::Compile, done, total),
    )
    .await?;
    options.check_patch_count(compiled.patches.len())?;

    report(Stage::Measure, 0, 1);
    let face = Face::new(&source.font);
    let stem = match &options.name {
        Some(name) => face::file_stem(name),
        None => face.file_stem(),
    };
    let file = |(path, bytes)| File { path, bytes };
    let mut alias = file((format!("{stem}.woff2"), compiled.font));
    fingerprint::record(source_id, &mut alias.bytes);
    let path = hashed::initial_font(&stem, &hashed::hash(&alias.bytes));
    let font = file((path, alias.bytes.clone()));
    let is_for_icons = source.audience.icons.is_some();
    let patches: Vec<File> = compiled.patches.into_iter().map(file).collect();
    let initial = IncrementalFont::new(&font.bytes).map_err(Error::font)?;
    refuse_unusable(&initial)?;
    let (ready, visits) = parallel::join(
        || match patches.is_empty() {
            true => Ok((Ready::Whole, None)),
            false if is_for_icons => whole::file(source_file, &opened, &font.path).map(|file| {
                let whole = file.path.clone();
                (Ready::BlankIcons { whole }, Some(file))
            }),
            false => ready::find(&initial, &source, &plan).map(|ready| (ready, None)),
        },
        || visits::simulate(&font, &initial, &patches, &source),
    );
    let ((ready, whole), visits) = (ready?, visits?);
    let family = options.family.clone().unwrap_or(face.family);
    let css = stylesheet::rules(&source.font, &family, &font.path, &ready, is_for_icons);
    let mut warnings = [
        &opened.warnings,
        source.graph.warnings(),
        &compiled.warnings,
    ]
    .concat();
    warnings.extend(names_warning);
    if let Some(name) = options.name.as_ref().filter(|name| **name != stem) {
        warnings.push(format!(
            "the files are named {stem}, since {name:?} is not safe in every URL and file system"
        ));
    }
    warnings.extend(advice::warnings(
        &source,
        options.plan.is_none(),
        !patches.is_empty(),
    ));
    let whole_woff2_bytes = whole_woff2_bytes?;
    let mut report = Report {
        family,
        languages: source.audience.languages.clone(),
        text_length: source.text_length,
        initial_bytes: font.bytes.len(),
        patch_count: patches.len(),
        patch_bytes: patches.iter().map(|patch| patch.bytes.len()).sum(),
        expected_visit: visits.font_alone,
        loader: visits.loader,
        first_visit: visits.first_visit,
        whole_woff2_bytes,
        plain_woff2_is_better: whole_woff2_bytes <= visits.first_visit.typical.bytes,
        patch_cap_bytes: prices.cap.map(|bytes| bytes as usize),
        privacy_bytes: prices.privacy.map(|bytes| bytes as usize),
        notes: Vec::new(),
        warnings,
    };
    report.notes = advice::notes(&report, options);
    Ok(Encoding {
        font,
        alias,
        whole,
        stylesheet: file((format!("{stem}.css"), css.into_bytes())),
        patches,
        report,
    })
}

/// The plan that [`encode`] would compile, to edit and hand back as [`Options::plan`].
pub fn plan(font: &[u8], options: &Options) -> Result<Plan, Error> {
    let opened = sanitize::open(font, options.face).map_err(Error::font)?;
    Ok(Source::new(&opened.bytes, options)?.plan(options, false).0)
}

/// A sound source should give a sound font, but a library cuts some of its tables.
fn refuse_unusable(initial: &IncrementalFont) -> Result<(), Error> {
    let tables = Sfnt::parse(&initial.to_bytes()).map_err(Error::font)?;
    match sanitize::faults(&tables).first() {
        None => Ok(()),
        Some(fault) => Err(Error::font(format_args!(
            "browsers would refuse the initial font that is made of this font: {fault}"
        ))),
    }
}

/// An incremental font with patches still to load has blank glyphs, which would stay blank.
pub(crate) fn refuse_incomplete(font: &FontRef) -> Result<(), Error> {
    let maps = [IFT, IFTX]
        .into_iter()
        .filter_map(|tag| font.table_data(tag));
    let mut entries = maps
        .flat_map(|map| PatchMap::read(map.as_bytes()))
        .flat_map(|map| map.entries);
    match entries.all(|entry| entry.ignored) {
        true => Ok(()),
        false => Err(Error::font(
            "it is an incremental font that lacks some of its glyphs; encode the original, or the \
             result of `iftkit extend --all`",
        )),
    }
}

/// A font, and what is known of it before any choice is made.
struct Source<'a> {
    font: FontRef<'a>,
    graph: Graph,
    outlines: Outlines,
    cutter: Cutter<'a>,
    text_length: TextLength,
    audience: Audience,
}

impl<'a> Source<'a> {
    fn new(sfnt: &'a [u8], options: &Options) -> Result<Self, Error> {
        options.check()?;
        let font = FontRef::new(sfnt).map_err(Error::font)?;
        refuse_incomplete(&font)?;
        let (graph, outlines) = parallel::join(|| Graph::build(&font), || Outlines::new(&font));
        let graph = graph.map_err(Error::font)?;
        let languages = Vec::from_iter(options.language.iter().flat_map(Languages::tags));
        let text_length = options.text_length.unwrap_or(TextLength::guess(&font));
        Ok(Self {
            audience: Audience::new(&font, &graph, &languages, &options.corpus, text_length)?
                .with_common_text(&options.common_text),
            outlines: outlines.map_err(Error::font)?,
            cutter: Cutter::new(&font),
            font,
            graph,
            text_length,
        })
    }

    /// Adds the table that lets clients load icons by name, or says why the plan rules that out.
    fn add_icon_names(&mut self, plan: &Plan) -> Result<(), String> {
        if let Some(icons) = &self.audience.icons
            && let Some(table) = icons.table(plan, &self.graph)?
        {
            self.cutter.add_table(ICON_NAMES, table);
        }
        Ok(())
    }

    fn plan(&self, options: &Options, wants_prices: bool) -> (Plan, Prices) {
        let source = segment::Source {
            font: &self.font,
            graph: &self.graph,
            outlines: &self.outlines,
            cutter: &self.cutter,
        };
        let (mut plan, prices) = match &options.plan {
            Some(plan) => (plan.clone(), Prices::default()),
            None => segment::segment(source, &self.audience, &options.settings(wants_prices)),
        };
        plan.jump_ahead = options.jump_ahead.unwrap_or(plan.jump_ahead);
        plan.use_prefetch_lists = options
            .use_prefetch_lists
            .unwrap_or(plan.use_prefetch_lists);
        (plan, prices)
    }
}
