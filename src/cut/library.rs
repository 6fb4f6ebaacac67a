//! Runs skera on a font of only the tables that it is to subset.
//!
//! With no cmap and no outlines to walk, its work is in proportion to those tables, and it keeps
//! just the glyphs that it is given.

use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skera::{Plan, SubsetFlags};
use write_fonts::FontBuilder;

use super::{Attempt, Request, whole};
use crate::font::{FVAR, MAXP};

pub(super) struct Input(Vec<u8>);

impl Input {
    pub fn new(font: &FontRef, tables: &[(Tag, impl AsRef<[u8]>)]) -> Attempt<Self> {
        font.maxp()?;
        let mut builder = FontBuilder::new();
        // Without fvar, skera takes variation indices for hints.
        for (tag, data) in whole(font, &[MAXP, FVAR]) {
            builder.add_raw(tag, data);
        }
        for (tag, data) in tables {
            builder.add_raw(*tag, data.as_ref());
        }
        Ok(Self(builder.build()))
    }

    pub fn font(&self) -> Attempt<FontRef<'_>> {
        Ok(FontRef::new(&self.0)?)
    }

    /// The subset font. It lacks the tables that are left empty, and those that skera cannot read.
    pub fn subset(
        &self,
        request: &Request,
        glyphs: &IntSet<GlyphId>,
        mut flags: SubsetFlags,
    ) -> Attempt<Vec<u8>> {
        let font = self.font()?;
        flags |= SubsetFlags::SUBSET_FLAGS_NO_LAYOUT_CLOSURE;
        if request.packed.is_none() {
            flags |= SubsetFlags::SUBSET_FLAGS_RETAIN_GIDS;
        }
        let (no_codepoints, dropped) = (IntSet::empty(), IntSet::from([MAXP, FVAR]));
        let (scripts, features) = (IntSet::all(), IntSet::all());
        let (names, languages) = (IntSet::empty(), IntSet::empty());
        let plan = Plan::new(
            glyphs,
            &no_codepoints,
            &font,
            flags,
            &dropped,
            &scripts,
            &features,
            &names,
            &languages,
        );
        let count = plan.old_to_new_glyph_mapping().count();
        if request.packed.as_ref().is_some_and(|it| it.len() != count) {
            return Err("skera numbers the glyphs differently".into());
        }
        Ok(skera::subset_font(&font, &plan)?)
    }
}
