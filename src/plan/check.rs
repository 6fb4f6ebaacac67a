//! Finds the mistakes in a plan that its syntax allows: first alone, then against a font.

use std::collections::BTreeSet;

use read_fonts::types::Tag;

use super::tokens::QUOTED_CHARS;
use super::{AxisRange, DesignSpace, Error, Plan};

/// Reads a feature or axis tag, which spaces pad to four characters.
pub(crate) fn tag(text: &str) -> Result<Tag, String> {
    Tag::new_checked(text.as_bytes()).map_err(|_| {
        let start: String = text.chars().take(QUOTED_CHARS).collect();
        format!("{start:?} is not a tag of one to four ASCII characters")
    })
}

impl Plan {
    /// Checks what needs no font.
    pub(crate) fn check(&self) -> Result<(), Error> {
        for (id, segment) in &self.segments {
            let field = format!("segments[{id}]");
            self.check_codepoints(&field, &segment.codepoints)?;
            self.check_tags(&field, &segment.features)?;
        }
        for (field, condition) in items("glyph_patch_conditions", &self.glyph_patch_conditions) {
            let groups = format!("{field}.required_segments");
            for (field, group) in items(&groups, &condition.required_segments) {
                if group.is_empty() {
                    let reason = "the group lists no segment, so the condition can never be met";
                    return Err(self.mistake(&field, None, reason.into()));
                }
                self.check_segment_ids(&field, group)?;
            }
            let patch = condition.activated_patch;
            if !self.glyph_patches.contains_key(&patch) {
                let reason = format!("glyph_patches has no patch {patch}");
                return Err(self.mistake(&format!("{field}.activated_patch"), None, reason));
            }
        }
        self.check_codepoints("initial_codepoints", &self.initial_codepoints)?;
        self.check_segment_ids("initial_segments", &self.initial_segments)?;
        self.check_tags("initial_features", &self.initial_features)?;
        items(
            "non_glyph_codepoint_segmentation",
            &self.non_glyph_codepoint_segmentation,
        )
        .try_for_each(|(field, codepoints)| self.check_codepoints(&field, codepoints))?;
        items("non_glyph_segments", &self.non_glyph_segments)
            .try_for_each(|(field, ids)| self.check_segment_ids(&field, ids))?;
        items(
            "non_glyph_feature_segmentation",
            &self.non_glyph_feature_segmentation,
        )
        .try_for_each(|(field, features)| self.check_tags(&field, features))?;
        self.check_ranges(|axis, AxisRange { start, end }| {
            tag(axis)?;
            if start <= end {
                Ok(())
            } else {
                Err(format!(
                    "{start} to {end} is not a range; give a start and an end at or above it"
                ))
            }
        })
    }

    /// Checks the plan against a font with `glyph_count` glyphs and these axes.
    pub(crate) fn check_against(
        &self,
        glyph_count: u32,
        axes: &[(Tag, AxisRange)],
    ) -> Result<(), Error> {
        self.check()?;
        let patches = self.glyph_patches.iter();
        let patches = patches.map(|(id, glyphs)| (format!("glyph_patches[{id}]"), glyphs));
        for (field, glyphs) in patches.chain([("initial_glyphs".to_owned(), &self.initial_glyphs)])
        {
            if let Some(&glyph) = glyphs.range(glyph_count..).next() {
                let reason = format!(
                    "there is no glyph {glyph} in a font of {glyph_count} glyphs; \
                     was the plan made for another font?"
                );
                return Err(self.mistake(&field, Some(glyph), reason));
            }
        }
        self.check_ranges(|axis, AxisRange { start, end }| {
            let axis = tag(axis)?;
            match axes.iter().find(|(known, _)| *known == axis) {
                Some((_, limits)) if start <= limits.end && limits.start <= end => Ok(()),
                Some((_, limits)) => Err(format!(
                    "{start} to {end} is outside the font's {axis} axis, which runs from {} to {}",
                    limits.start, limits.end
                )),
                None if axes.is_empty() => Err(format!(
                    "the font is not variable, so it has no {axis} axis"
                )),
                None => {
                    let known: Vec<_> = axes.iter().map(|(tag, _)| tag.to_string()).collect();
                    Err(format!(
                        "the font has no {axis} axis, only {}",
                        known.join(", ")
                    ))
                }
            }
        })
    }

    fn check_codepoints(&self, field: &str, codepoints: &BTreeSet<u32>) -> Result<(), Error> {
        codepoints
            .range(u32::from(char::MAX) + 1..)
            .next()
            .map_or(Ok(()), |&value| {
                let reason =
                    format!("{value} (0x{value:X}) is above U+10FFFF, the last code point");
                Err(self.mistake(field, Some(value), reason))
            })
    }

    fn check_segment_ids(&self, field: &str, ids: &BTreeSet<u32>) -> Result<(), Error> {
        let unknown = ids.iter().find(|id| !self.segments.contains_key(id));
        unknown.map_or(Ok(()), |&id| {
            Err(self.mistake(field, Some(id), format!("segments has no segment {id}")))
        })
    }

    fn check_tags(&self, field: &str, tags: &BTreeSet<String>) -> Result<(), Error> {
        let reason = tags.iter().find_map(|text| tag(text).err());
        reason.map_or(Ok(()), |reason| Err(self.mistake(field, None, reason)))
    }

    /// Runs `check` on each range of each design space.
    fn check_ranges(
        &self,
        check: impl Fn(&str, AxisRange) -> Result<(), String>,
    ) -> Result<(), Error> {
        let initial: (String, &DesignSpace) =
            ("initial_design_space".into(), &self.initial_design_space);
        let added = items(
            "non_glyph_design_space_segmentation",
            &self.non_glyph_design_space_segmentation,
        );
        for (field, space) in [initial].into_iter().chain(added) {
            for (axis, range) in space {
                check(axis, *range).map_err(|reason| {
                    self.mistake(&format!("{field}.ranges[{axis}]"), None, reason)
                })?;
            }
        }
        Ok(())
    }
}

/// The items of a repeated field, each with its path.
fn items<'a, T>(field: &str, list: &'a [T]) -> impl Iterator<Item = (String, &'a T)> {
    let numbered = list.iter().enumerate();
    numbered.map(move |(index, item)| (format!("{field}[{index}]"), item))
}
