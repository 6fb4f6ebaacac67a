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

mod error;
mod face;
mod options;
mod report;
mod stylesheet;

use read_fonts::FontRef;
use serde::Serialize;

pub use self::error::Error;
pub use self::face::{Face, faces};
pub use self::options::Options;
pub use self::report::{Report, Visit};
pub use crate::segment::{Corpus, CorpusError, Mode};

use crate::depend::Graph;
use crate::plan::Plan;
use crate::segment::{self, Audience};
use crate::{compile, font, parallel};

/// The files to host, in one folder.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Encoding {
    /// The initial font, as WOFF2.
    pub font: File,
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
        [&self.font, &self.stylesheet]
            .into_iter()
            .chain(&self.patches)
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
    let report = |stage, done, total| progress(Progress { stage, done, total });
    report(Stage::Depend, 0, 1);
    let sfnt = font::decode(font, options.face).map_err(Error::font)?;
    let source = Source::new(&sfnt, options)?;
    report(Stage::Segment, 0, 1);
    let (plan, whole_woff2_bytes) = parallel::join(
        || source.plan(options),
        || report::whole_woff2_bytes(&source.font),
    );
    let plan = plan?;
    let compiled = compile::compile(&source.font, &source.graph, &plan, &|done, total| {
        report(Stage::Compile, done, total);
    })?;

    report(Stage::Measure, 0, 1);
    let face = Face::new(&source.font);
    let stem = face::file_stem(options.name.as_deref().unwrap_or(&face.short_name()));
    let file = |(path, bytes)| File { path, bytes };
    let font = file((format!("{stem}.woff2"), compiled.font));
    let css = stylesheet::rule(&source.font, &face.family, &font.path);
    let patches: Vec<File> = compiled.patches.into_iter().map(file).collect();
    let mut warnings = [source.graph.warnings(), &compiled.warnings].concat();
    warnings.extend(report::warnings(
        &source.font,
        &plan,
        options.plan.is_none(),
    ));
    let report = Report {
        family: face.family,
        language: source.audience.language.clone(),
        initial_bytes: font.bytes.len(),
        patch_count: patches.len(),
        patch_bytes: patches.iter().map(|patch| patch.bytes.len()).sum(),
        expected_visit: report::expected_visit(&font, &patches, &source)?,
        whole_woff2_bytes: whole_woff2_bytes?,
        warnings,
    };
    Ok(Encoding {
        font,
        stylesheet: file((format!("{stem}.css"), css.into_bytes())),
        patches,
        report,
    })
}

/// The plan that [`encode`] would compile, to edit and hand back as [`Options::plan`].
pub fn plan(font: &[u8], options: &Options) -> Result<Plan, Error> {
    let sfnt = font::decode(font, options.face).map_err(Error::font)?;
    Source::new(&sfnt, options)?.plan(options)
}

/// A font, and what is known of it before any choice is made.
struct Source<'a> {
    font: FontRef<'a>,
    graph: Graph,
    audience: Audience,
}

impl<'a> Source<'a> {
    fn new(sfnt: &'a [u8], options: &Options) -> Result<Self, Error> {
        options.check()?;
        let font = FontRef::new(sfnt).map_err(Error::font)?;
        let graph = Graph::build(&font).map_err(Error::font)?;
        let language = options.language.as_deref();
        let audience = Audience::new(&font, &graph, language, &options.corpus)?;
        Ok(Self {
            font,
            graph,
            audience,
        })
    }

    fn plan(&self, options: &Options) -> Result<Plan, Error> {
        let mut plan = match &options.plan {
            Some(plan) => plan.clone(),
            None => segment::segment(&self.font, &self.graph, &self.audience, &options.settings())?,
        };
        plan.jump_ahead = options.jump_ahead.unwrap_or(plan.jump_ahead);
        plan.use_prefetch_lists = options
            .use_prefetch_lists
            .unwrap_or(plan.use_prefetch_lists);
        Ok(plan)
    }
}
