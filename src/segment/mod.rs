//! The segmenter: a dependency graph and character frequencies in, a plan out.
//!
//! It looks for the plan with the least expected cost for a first visit, counting bytes plus a
//! charge for each request. [`audience`] models the visits, from [`frequency`] tables for the
//! font's [`language`]s and from the user's [`site`]. [`axes`] decides which parts of the design
//! space load separately, [`patches`] which glyphs load together, and [`steps`] which parts of the
//! other tables wait. They work on estimated [`sizes`], within the rules of [`privacy`] and the
//! [`limits`] on patches. Fonts of [`icons`] and [`emoji`] have audiences of their own, and colour
//! data waits in [`color_steps`].

mod associates;
mod audience;
mod autohint;
mod axes;
mod color_steps;
mod corpus;
mod draft;
mod emoji;
mod frequency;
mod grouping;
mod icons;
mod jamo;
mod language;
mod likeness;
mod limits;
mod needs;
mod patches;
mod privacy;
mod regroup;
mod site;
mod sizes;
mod steps;
mod ties;
mod uniform;
mod units;
#[cfg(any(feature = "cli", feature = "wasm-full"))]
pub(crate) mod usual;

use std::collections::BTreeSet;

use read_fonts::FontRef;
use serde::{Deserialize, Serialize};

pub(crate) use audience::Audience;
pub use audience::TextLength;
pub use corpus::{Corpus, CorpusError};
pub(crate) use icons::Icons;
pub(crate) use limits::{MIN_PATCH_CAP, PatchCap};

use self::draft::Draft;
use self::patches::Glyphs;
use self::steps::Steps;
use crate::cut::Cutter;
use crate::depend::Graph;
use crate::layout::consulted;
use crate::outline::Outlines;
use crate::parallel;
use crate::plan::{Plan, Segment};

/// What a round trip is worth in bytes. It is our choice: 5,000 bytes take 25 ms at 1.6 Mbit/s,
/// which is a fraction of a real round trip, since the text shows in a fallback font meanwhile.
const ROUND_TRIP_BYTES: f32 = 5_000.0;

/// The kinds of patch that an encoding uses.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Mode {
    /// Glyph-keyed patches for outlines, and table-keyed ones for the rest where they pay.
    #[default]
    Mixed,
    /// Table-keyed patches only: fewer requests, but far coarser.
    TableKeyed,
}

/// A language that we cannot plan for.
#[derive(Debug, thiserror::Error)]
#[error(
    "there are no frequencies for the language \"{tag}\". Name its script, as in \"yo-Latn\", \
     give a corpus, or use one of: {known}"
)]
pub(crate) struct UnknownLanguage {
    tag: String,
    known: String,
}

#[derive(Clone, Copy)]
pub(crate) struct Settings {
    pub mode: Mode,
    /// Segments of this many code points, in place of any choice by cost.
    pub segment_size: Option<usize>,
    /// What a request costs, in bytes.
    pub request_cost: f32,
    /// The fewest characters that a condition groups.
    pub min_group_size: usize,
    pub cap: PatchCap,
    /// Whether to estimate the [`Prices`].
    pub wants_prices: bool,
}

/// A font, read once for both planning and compiling.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub font: &'a FontRef<'a>,
    pub graph: &'a Graph,
    pub outlines: &'a Outlines,
    pub cutter: &'a Cutter<'a>,
}

/// What the user's settings add to the expected cost of a visit, in bytes, by our estimates.
#[derive(Clone, Copy, Default)]
pub(crate) struct Prices {
    /// Beside having no cap on patches.
    pub cap: Option<f32>,
    /// Beside groups of one character.
    pub privacy: Option<f32>,
}

/// Plans an encoding. The plan is empty, which keeps the font whole, if patches would not pay.
pub(crate) fn segment(source: Source, audience: &Audience, settings: &Settings) -> (Plan, Prices) {
    let is_by_cost = settings.mode == Mode::Mixed && settings.segment_size.is_none();
    let icons = audience.icons.as_ref().filter(|_| is_by_cost);
    let Some((icons, keyed)) = icons.and_then(|it| Some((it, it.keyed_graph(source.graph)?)))
    else {
        // An icon that cmap lacks would show as a box from another font while it loads.
        let may_wait = icons.is_none() || color_steps::are_needed(source.font);
        let deferrable = may_wait.then(|| everything(source));
        return plan(source, audience, settings, deferrable.unwrap_or_default());
    };
    // Nothing but outlines may wait, since a client finds the names in the initial font.
    let keyed = Source {
        graph: &keyed,
        ..source
    };
    let (mut plan, prices) = plan(keyed, audience, settings, Segment::default());
    icons.add_letters(&mut plan, source.graph);
    (plan, prices)
}

/// `deferrable` is what the tables other than outlines may leave to a table-keyed patch.
fn plan(
    source: Source,
    audience: &Audience,
    settings: &Settings,
    mut deferrable: Segment,
) -> (Plan, Prices) {
    let everything = everything(source);
    if let Some(size) = settings.segment_size {
        let draft = uniform::draft(source.graph, size, settings.mode);
        return (draft.finish(everything), Prices::default());
    }
    // The characters that browsers and autohinters measure are in cmap from the start.
    let references = autohint::references(source.font, source.graph, source.outlines);
    let consulted = BTreeSet::from_iter(consulted::always(source.font).map(u32::from));
    for measured in references
        .iter()
        .map(|script| &script.measured)
        .chain([&consulted])
    {
        deferrable.codepoints.retain(|c| !measured.contains(c));
    }

    let are_nested = settings.mode == Mode::Mixed && color_steps::are_needed(source.font);
    let (mut draft, segments, prices) = match settings.mode {
        Mode::TableKeyed => {
            let most = settings.cap.steps_alone();
            let segments = steps::by_chance(source, &deferrable, audience, most);
            (Draft::default(), segments, Prices::default())
        }
        Mode::Mixed => {
            let glyphs = Glyphs::new(source, audience, &references, &consulted);
            let chosen = glyphs.choose(settings);
            let steps = Steps {
                source,
                audience,
                everything: &everything,
                deferrable: &deferrable,
                plan: &chosen.draft.plan,
                request_cost: settings.request_cost,
            };
            let spaces = 1 + chosen.draft.plan.non_glyph_design_space_segmentation.len();
            let most = settings.cap.steps(spaces);
            let ((segments, step_saving), prices) = parallel::join(
                || match are_nested {
                    true => color_steps::choose(&steps, most),
                    false => steps.choose(most),
                },
                || prices(&glyphs, settings, chosen.cost),
            );
            if chosen.saving + step_saving < ROUND_TRIP_BYTES {
                return (Plan::default(), Prices::default());
            }
            (chosen.draft, segments, prices)
        }
    };
    for segment in segments {
        draft.non_glyph_segment(segment);
    }

    // With these settings, a client gets all the steps that it needs in one round trip. Nested
    // steps need no help, since each has all those before it.
    let plan = &mut draft.plan;
    let count =
        plan.non_glyph_segments.len() + plan.non_glyph_design_space_segmentation.len().min(1);
    if count > 1 && !are_nested {
        plan.jump_ahead = count as u32;
        plan.use_prefetch_lists = true;
    }
    (draft.finish(everything), prices)
}

/// Every code point and optional feature that the font responds to.
fn everything(source: Source) -> Segment {
    let features = units::optional(source.cutter.features());
    Segment {
        codepoints: source.graph.codepoints().iter().collect(),
        features: features.map(|tag| tag.to_string()).collect(),
    }
}

/// Plans the glyphs again without each setting, and compares that with the `cost` under them all.
fn prices(glyphs: &Glyphs, settings: &Settings, cost: f32) -> Prices {
    let price = |is_set: bool, without: Settings| {
        (settings.wants_prices && is_set).then(|| (cost - glyphs.cost(&without)).max(0.0))
    };
    let uncapped = Settings {
        cap: PatchCap(None),
        ..*settings
    };
    let ungrouped = Settings {
        min_group_size: 1,
        ..*settings
    };
    Prices {
        cap: price(settings.cap.0.is_some(), uncapped),
        privacy: price(settings.min_group_size > 1, ungrouped),
    }
}
