//! One subset for a person: options as the command and JavaScript give them, and a report that says
//! what the font could not supply.

use std::collections::BTreeSet;

use read_fonts::types::Tag;
use serde::{Deserialize, Serialize};

use super::groups::is_invisible;
use super::measured::VERTICAL_FEATURES;
use super::{Error, Format, Selection, Subsetter};
use crate::font::{AxisRange, DesignSpace};

/// How many of the missing characters a warning shows.
const SHOWN_CHARACTERS: usize = 10;

/// What to keep of a font.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "SubsetOptions"))]
#[serde(default, deny_unknown_fields)]
#[non_exhaustive]
pub struct Options {
    /// The face of a collection.
    pub face: u32,
    /// The text to draw. Its characters may then stand in any order, except in the names of icons.
    pub text: String,
    /// Layout features beside the default ones, such as `smcp`. Name `vert` for vertical text.
    pub features: Vec<String>,
    /// The range of each axis that text will be set in. An axis that is not named stays whole.
    pub axes: DesignSpace,
    /// The kind of file.
    pub format: Format,
}

/// A subset, and what its user should know.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "SubsetReport"))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Subset {
    /// The font file.
    #[serde(skip)]
    pub font: Vec<u8>,
    /// The size of the file.
    pub bytes: usize,
    /// How many distinct characters of the text it draws.
    pub character_count: usize,
    /// How many of the source's glyphs it has.
    pub glyph_count: usize,
    /// The characters of the text that the source lacks.
    pub missing: String,
    /// What was asked for in vain, what was mended, and what limits the savings.
    pub warnings: Vec<String>,
}

impl Subsetter {
    /// Does what [`subset`](super::subset) does, for a font that has been read already.
    pub fn subset_text(&self, options: &Options) -> Result<Subset, Error> {
        let selection = options.selection()?;
        let cut = self.with(|source| source.cut(&selection))?;
        let (known, unknown): (Vec<char>, Vec<char>) =
            selection.chars.iter().partition(|&&it| self.has(it));
        let is_drawn = |&it: &char| !it.is_control() && !is_invisible(it);
        let missing = String::from_iter(unknown.into_iter().filter(is_drawn));
        let mut warnings = [self.warnings(), &cut.warnings].concat();
        warnings.extend(missing_characters(&missing));
        warnings.extend(self.idle_settings(&selection));
        let font = options.format.write(&cut.font);
        Ok(Subset {
            bytes: font.len(),
            font,
            character_count: known.into_iter().filter(is_drawn).count(),
            glyph_count: cut.glyph_count,
            missing,
            warnings,
        })
    }

    /// Warnings of the features and axes that the font does not have.
    fn idle_settings(&self, selection: &Selection) -> Vec<String> {
        let features = &selection.features - &self.features();
        let features = features.iter().map(|tag| ("feature", tag));
        let axes = self.axes();
        let asked = selection.axes.iter().map(|(tag, _)| ("axis", tag));
        let unknown = asked.filter(|(_, tag)| axes.iter().all(|axis| axis.tag != **tag));
        let warning = |(kind, tag)| format!("the font has no {kind} '{}'", Tag::new(tag));
        features.chain(unknown).map(warning).collect()
    }
}

impl Options {
    fn selection(&self) -> Result<Selection, Error> {
        if self.text.is_empty() {
            return Err(Error::Options(
                "there is no text to subset the font for".into(),
            ));
        }
        let mut selection = Selection::default();
        selection.add_text(&self.text);
        let features = self.features.iter().map(|it| tag(it));
        selection.features = features.collect::<Result<BTreeSet<_>, _>>()?;
        let is_asked_for = |tag: &Tag| selection.features.contains(&tag.to_be_bytes());
        selection.is_horizontal = !VERTICAL_FEATURES.iter().any(is_asked_for);
        for (name, &AxisRange { start, end }) in &self.axes {
            if (start..=end).is_empty() {
                return Err(Error::Options(format!(
                    "the range of the axis '{name}' must run from a number to one no lower"
                )));
            }
            selection.axes.push((tag(name)?, start..=end));
        }
        Ok(selection)
    }
}

fn tag(name: &str) -> Result<[u8; 4], Error> {
    let advice = "is not a tag: use one to four ASCII characters, such as smcp or wght";
    let tag = Tag::new_checked(name.as_bytes());
    tag.map(Tag::to_be_bytes)
        .map_err(|_| Error::Options(format!("'{name}' {advice}")))
}

fn missing_characters(missing: &str) -> Option<String> {
    let count = missing.chars().count();
    let shown = missing.chars().take(SHOWN_CHARACTERS);
    let shown = Vec::from_iter(shown.map(|it| format!("{it} (U+{:04X})", u32::from(it))));
    let more = match count - shown.len() {
        0 => String::new(),
        more => format!(" and {more} more"),
    };
    (count > 0).then(|| format!("the font lacks {}{more}", shown.join(", ")))
}
