//! Glyph-keyed patches and their patch map, in one set for each design space.
//!
//! When the design space grows, a table-keyed patch swaps the glyph map for the wider set's and
//! leaves the outline tables alone. So glyphs that are loaded stay right where they were right, and
//! load again when they are asked for. The initial font's own glyphs are brought up to date by one
//! more patch, the refresh patch, whose entry always matches.

use std::collections::{BTreeMap, BTreeSet};

use read_fonts::types::{GlyphId, Tag};

use super::content::Table;
use super::effort::{Progress, QUICK};
use super::entries::{COMPRESSIBLE, Condition, Entries, Trigger};
use super::names::{Kind, Names};
use super::scope::{Scope, examples};
use super::{Patch, Result};
use crate::font::GVAR;
use crate::format::{
    Entry, EntryId, FOR_GLYPHS, GlyphKeyedPatch, MAX_PATCHES_LOADED, PatchFormat, PatchMap,
};
use crate::outline::Outlines;
use crate::parallel;
use crate::plan::Plan;

/// The bytes of glyphs that get the best compression, in the initial design space and in each other
/// one. Plans list patches from the likeliest down, and in a CJK font this is about 3,500 glyphs.
const BEST_QUALITY_BYTES: [usize; 2] = [1100 << 10, 256 << 10];

/// What the sets have in common. Ids count from 1.
#[derive(Default)]
pub(super) struct Layout {
    entries: Vec<Entry>,
    /// The id and glyphs of each patch, in the plan's order.
    patches: Vec<(u32, Vec<u32>)>,
    pub warnings: Vec<String>,
}

impl Layout {
    pub fn new(plan: &Plan, scope: &Scope, whole: &Outlines) -> Self {
        let (triggers, mut conditions) = conditions(plan, scope);
        let mut warnings = Vec::new();
        let idle: Vec<_> = plan
            .glyph_patches
            .keys()
            .filter(|id| !conditions.contains_key(id))
            .collect();
        if !idle.is_empty() {
            warnings.push(format!(
                "no condition can load these glyph patches, so they are left out: {}",
                examples(&idle)
            ));
        }

        let mut patches = Vec::new();
        let mut all_conditions = Vec::new();
        for (id, glyphs) in &plan.glyph_patches {
            let glyphs = scope.to_patch(whole, glyphs.iter().map(|&id| GlyphId::new(id)));
            let glyphs: Vec<_> = glyphs.iter().map(GlyphId::to_u32).collect();
            if let Some(alternatives) = conditions.remove(id).filter(|_| !glyphs.is_empty()) {
                let start = all_conditions.len();
                all_conditions.extend(alternatives);
                patches.push((start..all_conditions.len(), glyphs));
            }
        }
        if patches.len() > MAX_PATCHES_LOADED {
            warnings.push(format!(
                "the plan has {} glyph patches, and a client loads at most {MAX_PATCHES_LOADED} \
                 in one extension, so full expansion will fail",
                patches.len()
            ));
        }

        let mut entries = Entries::new(&triggers, &all_conditions);
        let mut order = Vec::from_iter(0..patches.len());
        order.sort_by_cached_key(|&patch| entries.rank(patches[patch].0.start));
        let mut ids = vec![0; patches.len()];
        for patch in order {
            let mut id = None;
            for condition in patches[patch].0.clone() {
                id = Some(entries.push(condition, PatchFormat::GlyphKeyed, id.as_slice()));
            }
            ids[patch] = id.unwrap_or_default();
        }
        let patches = ids
            .into_iter()
            .zip(patches)
            .map(|(id, (_, glyphs))| (id, glyphs))
            .collect();
        Self {
            entries: entries.finish(),
            patches,
            warnings,
        }
    }

    /// How many ids a set takes: at most one for each entry, and one for the refresh patch.
    pub fn id_count(&self) -> u32 {
        self.entries.len() as u32 + 1
    }
}

/// The plan's segments, and the conditions that can be met, by the id of their patch.
fn conditions(plan: &Plan, scope: &Scope) -> (Vec<Trigger>, BTreeMap<u32, Vec<Condition>>) {
    let (mut triggers, mut trigger_of_id) = (Vec::new(), BTreeMap::new());
    for (id, segment) in &scope.segments {
        // An empty segment matches nothing, while an empty entry would match everything.
        if !segment.codepoints.is_empty() || !segment.features.is_empty() {
            trigger_of_id.insert(id, triggers.len());
            triggers.push(Trigger::of_text(segment));
        }
    }
    let mut by_patch = BTreeMap::<_, (BTreeSet<usize>, BTreeSet<Condition>)>::new();
    for condition in &plan.glyph_patch_conditions {
        let group = |ids: &BTreeSet<u32>| {
            ids.iter()
                .filter_map(|id| trigger_of_id.get(id).copied())
                .collect()
        };
        let groups: BTreeSet<BTreeSet<usize>> =
            condition.required_segments.iter().map(group).collect();
        if groups.iter().all(|group| !group.is_empty()) {
            let (any_segment, others) = by_patch.entry(condition.activated_patch).or_default();
            if groups.len() == 1 {
                any_segment.extend(groups.into_iter().flatten());
            } else {
                others.insert(Vec::from_iter(groups));
            }
        }
    }
    let merged = by_patch.into_iter().map(|(patch, (any_segment, others))| {
        let first = (!any_segment.is_empty()).then(|| vec![any_segment]);
        (patch, first.into_iter().chain(others).collect())
    });
    (triggers, merged.collect())
}

/// A patch that is yet to be compressed.
pub(super) struct Job<'a> {
    set: usize,
    outlines: &'a Outlines,
    pub id: u32,
    tags: Vec<Tag>,
    glyphs: Vec<u32>,
    quality: u32,
}

impl Job<'_> {
    pub fn run(&self, names: &Names) -> Result<Patch> {
        let glyph = |tag, id| self.outlines.glyph(tag, GlyphId::new(id));
        let compatibility_id = names.compatibility_id(Kind::GlyphKeyed, self.set);
        let bytes = GlyphKeyedPatch::write(
            compatibility_id,
            &self.tags,
            &self.glyphs,
            glyph,
            self.quality,
        )?;
        Ok((names.url(Kind::GlyphKeyed, self.id)?, bytes))
    }

    pub fn run_all(jobs: &[Self], names: &Names, progress: &Progress) -> Result<Vec<Patch>> {
        parallel::map(jobs, |job| progress.count(job.run(names)))
            .into_iter()
            .collect()
    }
}

/// The patches of one design space.
pub(super) struct Set<'a> {
    pub map: Table,
    pub refresh: Option<Job<'a>>,
    pub jobs: Vec<Job<'a>>,
}

impl<'a> Set<'a> {
    /// The set for `all_outlines[set]`.
    pub fn new(
        set: usize,
        all_outlines: &'a [Outlines],
        layout: &Layout,
        scope: &Scope,
        blank_map: &PatchMap,
        names: &Names,
    ) -> Result<Self> {
        let (initial, outlines) = (&all_outlines[0], &all_outlines[set]);
        let id_offset = names.first_id - 1 + set as u32 * layout.id_count();
        let all_tags = outlines.tags();
        let mut budget = BEST_QUALITY_BYTES[set.min(1)];
        let mut job = |id, tags: Vec<Tag>, glyphs: Vec<u32>| {
            let size: usize = tags
                .iter()
                .map(|&tag| data_size(outlines, tag, &glyphs))
                .sum();
            let quality = if size <= budget { FOR_GLYPHS } else { QUICK };
            budget = budget.saturating_sub(size);
            Job {
                set,
                outlines,
                id: id_offset + id,
                quality,
                tags,
                glyphs,
            }
        };

        let differs = |tag, glyph| outlines.glyph(tag, glyph) != initial.glyph(tag, glyph);
        let mut stale_tags = all_tags.clone();
        stale_tags.retain(|&tag| {
            scope
                .initial_outlines
                .iter()
                .any(|glyph| differs(tag, glyph))
        });
        let stale = scope
            .initial_outlines
            .iter()
            .filter(|&glyph| stale_tags.iter().any(|&tag| differs(tag, glyph)));
        let stale: Vec<_> = stale.map(GlyphId::to_u32).collect();
        let refresh = (!stale.is_empty()).then(|| job(layout.id_count(), stale_tags, stale));

        let jobs = layout.patches.iter().map(|(id, glyphs)| {
            // The fontations client fails on a patch that leaves gvar with no data at all.
            let mut tags = all_tags.clone();
            tags.retain(|&tag| tag != GVAR || data_size(outlines, tag, glyphs) > 0);
            job(*id, tags, glyphs.clone())
        });
        let jobs = jobs.collect();

        let mut entries = layout.entries.clone();
        for id in entries.iter_mut().flat_map(|entry| &mut entry.ids) {
            if let EntryId::Numeric(id) = id {
                *id += id_offset;
            }
        }
        entries.extend(refresh.iter().map(|job| Entry {
            ids: vec![EntryId::Numeric(job.id)],
            ..Entry::default()
        }));
        let map = PatchMap {
            compatibility_id: names.compatibility_id(Kind::GlyphKeyed, set),
            url_template: names.template(Kind::GlyphKeyed),
            entries,
            ..blank_map.clone()
        };
        Ok(Self {
            map: Table::new(map.to_bytes(COMPRESSIBLE)?),
            refresh,
            jobs,
        })
    }
}

fn data_size(outlines: &Outlines, tag: Tag, glyphs: &[u32]) -> usize {
    glyphs
        .iter()
        .map(|&id| outlines.glyph(tag, GlyphId::new(id)).len())
        .sum()
}
