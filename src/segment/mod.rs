//! The segmenter: a dependency graph and character frequencies in, a plan out.
//!
//! It makes the expected cost of a first visit least, in bytes plus a charge for each request.
//! [`audience`] models the visits, from [`frequency`] tables for the font's [`language`]s and from
//! the user's [`site`]. [`axes`] splits the design space, [`patches`] the outlines and [`steps`]
//! the other tables, all on estimated [`sizes`].

mod audience;
mod autohint;
mod axes;
mod corpus;
mod draft;
mod frequency;
mod grouping;
mod language;
mod needs;
mod patches;
mod site;
mod sizes;
mod steps;
mod uniform;
mod units;

use read_fonts::FontRef;
use serde::{Deserialize, Serialize};

pub(crate) use audience::Audience;
pub use corpus::{Corpus, CorpusError};

use self::autohint::References;
use self::axes::Level;
use self::draft::Draft;
use self::grouping::Costs;
use self::needs::Needs;
use self::sizes::Sizes;
use self::steps::Steps;
use self::units::Units;
use crate::depend::Graph;
use crate::outline::Outlines;
use crate::plan::{Plan, Segment};
use crate::subset::Subsetter;

/// What a round trip is worth in bytes: about 25 ms on a slow mobile connection, which is a
/// fraction of one, since the text shows in a fallback font meanwhile.
const ROUND_TRIP_BYTES: f32 = 5_000.0;
/// Grouping loads about this many times the glyphs that a page needs.
const OVERFETCH: f32 = 3.0;

/// The kinds of patch that an encoding uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// Glyph-keyed patches for outlines, and table-keyed ones for the rest where they pay.
    #[default]
    Mixed,
    /// Table-keyed patches only: fewer requests, but far coarser.
    TableKeyed,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "there are no frequencies for the language \"{tag}\". Name its script, as in \"yo-Latn\", \
         give a corpus, or use one of: {known}"
    )]
    UnknownLanguage { tag: String, known: String },
    #[error(transparent)]
    Outline(#[from] crate::outline::Error),
}

pub(crate) struct Settings {
    pub mode: Mode,
    /// Segments of this many code points, in place of any choice by cost.
    pub segment_size: Option<usize>,
    /// What a request costs, in bytes.
    pub request_cost: f32,
    /// The fewest code points that a condition groups.
    pub min_group_size: usize,
}

struct Source<'a> {
    font: &'a FontRef<'a>,
    graph: &'a Graph,
    references: Vec<References>,
    subsetter: Subsetter<'a>,
}

/// Plans an encoding. The plan is empty, which keeps the font whole, if patches would not pay.
pub(crate) fn segment(
    font: &FontRef,
    graph: &Graph,
    audience: &Audience,
    settings: &Settings,
) -> Result<Plan, Error> {
    let subsetter = Subsetter::new(font);
    let source = Source {
        font,
        graph,
        references: autohint::references(font, graph),
        subsetter,
    };
    let everything = everything(graph, &source.subsetter);
    if let Some(size) = settings.segment_size {
        return Ok(uniform::draft(graph, size, settings.mode).finish(everything));
    }
    // cmap always lists the characters that autohinters measure.
    let mut deferrable = everything.clone();
    for script in &source.references {
        deferrable.codepoints = &deferrable.codepoints - &script.measured;
    }
    let mut draft = Draft::default();
    let segments = match settings.mode {
        Mode::TableKeyed => steps::by_chance(&deferrable, audience),
        Mode::Mixed => {
            let glyph_saving = outlines(&mut draft, &source, audience, settings)?;
            let steps = Steps {
                source: &source,
                audience,
                everything: &everything,
                deferrable: &deferrable,
                initial_glyphs: &draft.plan.initial_glyphs,
                design_space: &draft.plan.initial_design_space,
                request_cost: settings.request_cost,
            };
            let has_axis_steps = !draft.plan.non_glyph_design_space_segmentation.is_empty();
            let (segments, step_saving) = steps.choose(if has_axis_steps { 2 } else { 3 });
            if glyph_saving + step_saving < ROUND_TRIP_BYTES {
                return Ok(Plan::default());
            }
            segments
        }
    };
    for segment in segments {
        draft.non_glyph_segment(segment);
    }

    // Any set of segments loads in one round trip, and as single-segment patches.
    let plan = &mut draft.plan;
    let count =
        plan.non_glyph_segments.len() + plan.non_glyph_design_space_segmentation.len().min(1);
    if count > 1 {
        plan.jump_ahead = count as u32;
        plan.use_prefetch_lists = true;
    }
    Ok(draft.finish(everything))
}

/// Every code point and optional feature that the font responds to.
fn everything(graph: &Graph, subsetter: &Subsetter) -> Segment {
    let features = units::optional(subsetter.features());
    Segment {
        codepoints: graph.codepoints().iter().collect(),
        features: features.map(|tag| tag.to_string()).collect(),
    }
}

/// Plans the design space and the glyph patches, and gives the bytes that they save on a visit.
fn outlines(
    draft: &mut Draft,
    source: &Source,
    audience: &Audience,
    settings: &Settings,
) -> Result<f32, Error> {
    let units = Units::new(source.graph, 1);
    let (conditions, levels) = crate::parallel::join(
        || units.conditions(source.graph),
        || Outlines::new(source.font).map(|outlines| axes::levels(source.font, &outlines)),
    );
    let mut levels = levels?;
    let mean_sizes =
        |levels: &[Level]| Sizes::mean(&Vec::from_iter(levels.iter().map(|l| (l.share, &l.sizes))));
    let needs = Needs::new(
        &conditions,
        &units,
        audience,
        &mean_sizes(&levels),
        &source.references,
    );

    let axis_saving = axes::prune(&mut levels, |sizes| {
        let loaded = needs.plain.iter().map(|(trigger, glyphs)| {
            let chance = audience.chance(trigger.iter().copied());
            (OVERFETCH * chance).min(1.0) * sizes.glyphs(glyphs)
        });
        sizes.in_initial_font(loaded.sum())
    });
    if let [first, wider @ ..] = levels.as_slice()
        && !wider.is_empty()
    {
        let spaces = wider.iter().map(|level| level.space.clone());
        draft.plan.initial_design_space = first.space.clone();
        draft.plan.non_glyph_design_space_segmentation = spaces.collect();
    }

    let costs = Costs {
        audience,
        sizes: &mean_sizes(&levels),
        settings,
    };
    Ok(axis_saving + patches::choose(draft, &needs, &source.graph.codepoints(), &costs))
}
