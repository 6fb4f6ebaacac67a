//! Applies a plan to one font: works out what the initial font covers, what each table-keyed
//! segment adds, and what is left out.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};

use super::Result;
use super::definition::{Definition, Ranges, widen};
use crate::depend::Graph;
use crate::format::DEFAULT_FEATURES;
use crate::outline::Outlines;
use crate::plan::{self, AxisRange, DesignSpace, Plan};

/// How many of the things left out a warning lists.
const EXAMPLES: usize = 8;

pub(super) struct Scope {
    /// Whether glyph-keyed patches carry the outlines.
    pub is_mixed: bool,
    /// The whole range of each of the font's axes.
    pub axes: Ranges,
    /// The features of the font's GSUB and GPOS tables.
    pub features: BTreeSet<Tag>,
    /// The plan's `segments`, by id.
    pub segments: BTreeMap<u32, Definition>,
    /// What the initial font has non-glyph data for.
    pub initial: Definition,
    /// The non-glyph segments that add something to it.
    pub non_glyph_segments: Vec<Definition>,
    /// The initial font with every non-glyph segment.
    pub expanded: Definition,
    /// Whether that has all the font's code points and features.
    pub has_all_text: bool,
    /// .notdef and the plan's `initial_glyphs`, which every node keeps.
    pub kept_glyphs: IntSet<GlyphId>,
    /// The glyphs whose outlines are in the initial font in mixed mode.
    pub initial_outlines: IntSet<GlyphId>,
    pub glyph_count: u32,
    /// The tables in which some glyph has data.
    outline_tags: Vec<Tag>,
    pub warnings: Vec<String>,
}

impl Scope {
    pub fn new(
        font: &FontRef,
        features: BTreeSet<Tag>,
        graph: &Graph,
        outlines: &Outlines,
        plan: &Plan,
    ) -> Result<Self> {
        let glyph_count = font.maxp().map_or(0, |maxp| maxp.num_glyphs().into());
        let (axes, default_position) = axes(font);
        plan.check_against(glyph_count, &Vec::from_iter(axes.clone()))?;
        let segments: BTreeMap<_, _> = plan
            .segments
            .iter()
            .map(|(&id, segment)| (id, text(&segment.codepoints, &segment.features)))
            .collect();

        let mut initial = text(&plan.initial_codepoints, &plan.initial_features);
        initial.add(&union(&segments, &plan.initial_segments));
        initial.features.extend(DEFAULT_FEATURES);
        initial.design_space = axes.clone();
        initial
            .design_space
            .extend(ranges(&plan.initial_design_space, &axes));
        // A client that names no position on an axis expects the default one.
        initial.add(&Definition {
            design_space: default_position,
            ..Definition::default()
        });

        let mut kept_glyphs: IntSet<_> = plan
            .initial_glyphs
            .iter()
            .map(|&id| GlyphId::new(id))
            .collect();
        kept_glyphs.insert(GlyphId::NOTDEF);
        let mut initial_outlines = graph
            .closure_of(&initial.codepoints, &initial.features)
            .glyphs;
        initial_outlines.union(&kept_glyphs);

        let mut scope = Self {
            is_mixed: !plan.glyph_patches.is_empty(),
            non_glyph_segments: non_glyph_segments(plan, &segments, &axes),
            expanded: initial.clone(),
            has_all_text: true,
            warnings: Vec::new(),
            axes,
            features,
            segments,
            initial,
            kept_glyphs,
            initial_outlines,
            glyph_count,
            outline_tags: outlines.tags(),
        };
        scope.settle_segments();
        // An empty plan would give a font that can draw nothing, so it leaves nothing out instead.
        if *plan != Plan::default() {
            scope.settle_codepoints(graph);
            scope.settle_features(graph, outlines, plan);
            scope.warn_of_design_space();
        }
        Ok(scope)
    }

    /// The axes on which `ranges` is less than the font's.
    pub fn limited_axes(&self, ranges: &Ranges) -> DesignSpace {
        let limited = ranges
            .iter()
            .filter(|(axis, range)| self.axes.get(*axis) != Some(*range));
        limited
            .map(|(axis, range)| (axis.to_string(), *range))
            .collect()
    }

    /// Whether a node goes without the tables that no browser uses. A plan asks for that with a
    /// non-glyph segment that only full expansion loads.
    pub fn omits_unused_tables(&self, node: &Definition) -> bool {
        let is_expanded = |it: &Definition| {
            let mut tags = it.features.iter();
            tags.any(|tag| *tag == plan::EXPANSION_FEATURE)
        };
        is_expanded(&self.expanded) && !is_expanded(node)
    }

    /// Those of `glyphs` that have data which the initial font lacks.
    pub fn to_patch(
        &self,
        outlines: &Outlines,
        glyphs: impl Iterator<Item = GlyphId>,
    ) -> IntSet<GlyphId> {
        let has_data = |glyph| {
            self.outline_tags
                .iter()
                .any(|&tag| !outlines.glyph(tag, glyph).is_empty())
        };
        glyphs
            .filter(|&glyph| !self.initial_outlines.contains(glyph) && has_data(glyph))
            .collect()
    }

    fn settle_segments(&mut self) {
        self.non_glyph_segments
            .retain(|segment| !self.initial.covers(segment));
        for segment in &self.non_glyph_segments {
            self.expanded.add(segment);
        }
        if self.is_mixed {
            let named = union(&self.segments, self.segments.keys());
            self.add_to_every_node(&named.text_without(&self.expanded));
        }
    }

    fn add_to_every_node(&mut self, definition: &Definition) {
        self.initial.add(definition);
        self.expanded.add(definition);
    }

    /// A code point that the plan does not name stays out of cmap, so that a fallback font draws
    /// it, unless its glyph is at hand anyway.
    fn settle_codepoints(&mut self, graph: &Graph) {
        let at_hand = if self.is_mixed {
            &self.initial_outlines
        } else {
            &self.kept_glyphs
        };
        let mut kept = Definition::default();
        let mut left_out = Vec::new();
        for (&codepoint, &glyph) in graph.nominal_glyphs() {
            if self.expanded.codepoints.contains(codepoint) {
                continue;
            }
            if at_hand.contains(GlyphId::new(glyph)) {
                kept.codepoints.insert(codepoint);
            } else {
                left_out.push(format!("U+{codepoint:04X}"));
            }
        }
        self.add_to_every_node(&kept);
        self.has_all_text &= left_out.is_empty();
        self.warn_of("code points", &left_out);
    }

    /// A feature that the plan does not name is kept where it can ask for no missing glyph.
    fn settle_features(&mut self, graph: &Graph, outlines: &Outlines, plan: &Plan) {
        let substituting = graph.features();
        let mut left_out = &substituting - &self.expanded.features;
        if self.is_mixed {
            let reachable = graph.closure_of(&graph.codepoints(), &substituting).glyphs;
            let mut missing = self.to_patch(outlines, reachable.iter());
            let activated: BTreeSet<_> = plan
                .glyph_patch_conditions
                .iter()
                .map(|c| c.activated_patch)
                .collect();
            let patches = activated.iter().filter_map(|id| plan.glyph_patches.get(id));
            missing.remove_all(patches.flatten().map(|&id| GlyphId::new(id)));
            self.warn_of(
                "glyphs",
                &Vec::from_iter(missing.iter().map(GlyphId::to_u32)),
            );
            if missing.is_empty() {
                left_out.clear();
            }
        }
        let features = &(&self.features - &self.expanded.features) - &left_out;
        self.add_to_every_node(&Definition {
            features,
            ..Definition::default()
        });
        self.has_all_text &= left_out.is_empty();
        self.warn_of("features", &Vec::from_iter(left_out));
    }

    fn warn_of_design_space(&mut self) {
        for (axis, AxisRange { start, end }) in self.limited_axes(&self.expanded.design_space) {
            self.warnings.push(format!(
                "the plan leaves out the {axis} axis beyond {start} to {end}"
            ));
        }
    }

    fn warn_of(&mut self, kind: &str, left_out: &[impl ToString]) {
        if !left_out.is_empty() {
            let count = left_out.len();
            self.warnings.push(format!(
                "the plan leaves out {count} of the font's {kind}: {}",
                examples(left_out)
            ));
        }
    }
}

/// The first few items, for a warning.
pub(super) fn examples(items: &[impl ToString]) -> String {
    let first: Vec<_> = items
        .iter()
        .take(EXAMPLES)
        .map(ToString::to_string)
        .collect();
    first.join(", ")
        + if items.len() > EXAMPLES {
            " and more"
        } else {
            ""
        }
}

fn non_glyph_segments(
    plan: &Plan,
    segments: &BTreeMap<u32, Definition>,
    axes: &Ranges,
) -> Vec<Definition> {
    let of_codepoints = plan
        .non_glyph_codepoint_segmentation
        .iter()
        .map(|set| text(set, &BTreeSet::new()));
    let of_segments = plan
        .non_glyph_segments
        .iter()
        .map(|ids| union(segments, ids));
    let of_features = plan
        .non_glyph_feature_segmentation
        .iter()
        .map(|set| text(&BTreeSet::new(), set));
    let of_design_space = plan
        .non_glyph_design_space_segmentation
        .iter()
        .map(|space| Definition {
            design_space: ranges(space, axes),
            ..Definition::default()
        });
    of_codepoints
        .chain(of_segments)
        .chain(of_features)
        .chain(of_design_space)
        .collect()
}

fn text(codepoints: &BTreeSet<u32>, features: &BTreeSet<String>) -> Definition {
    Definition {
        codepoints: codepoints.iter().copied().collect(),
        features: features
            .iter()
            .filter_map(|text| plan::tag(text).ok())
            .collect(),
        design_space: Ranges::new(),
    }
}

fn union<'a>(
    segments: &BTreeMap<u32, Definition>,
    ids: impl IntoIterator<Item = &'a u32>,
) -> Definition {
    let mut union = Definition::default();
    for segment in ids.into_iter().filter_map(|id| segments.get(id)) {
        // Unlike a union of sets, this takes time in proportion to the segment alone.
        union.codepoints.extend(segment.codepoints.iter());
        union.features.extend(&segment.features);
    }
    union
}

/// The part of `space` that is within the font's axes.
fn ranges(space: &DesignSpace, axes: &Ranges) -> Ranges {
    let clamp = |(name, range): (&String, &AxisRange)| {
        let (&axis, limits) = axes.get_key_value(&plan::tag(name).ok()?)?;
        Some((
            axis,
            AxisRange {
                start: range.start.max(limits.start),
                end: range.end.min(limits.end),
            },
        ))
    };
    space.iter().filter_map(clamp).collect()
}

/// The whole design space, and its default position. A tag may name several axes.
fn axes(font: &FontRef) -> (Ranges, Ranges) {
    let (mut whole, mut default_position) = (Ranges::new(), Ranges::new());
    for axis in font.fvar().and_then(|fvar| fvar.axes()).unwrap_or_default() {
        let [start, default, end] =
            [axis.min_value(), axis.default_value(), axis.max_value()].map(|v| v.to_f32());
        widen(
            &mut whole,
            axis.axis_tag(),
            AxisRange {
                start: start.min(default),
                end: end.max(default),
            },
        );
        widen(
            &mut default_position,
            axis.axis_tag(),
            AxisRange {
                start: default,
                end: default,
            },
        );
    }
    (whole, default_position)
}
