//! What a font is to be extended for, and which entries that matches.
//!
//! <https://w3c.github.io/IFT/Overview.html#abstract-opdef-check-entry-intersection>

use read_fonts::types::{Fixed, Tag};

use super::Error;
use super::texts::{self, Texts};
use crate::font::RangeSet;
use crate::format::{DEFAULT_FEATURES, DesignSpaceSegment, Entry};

/// The code points, layout features and design space that some content needs.
///
/// ```
/// use iftkit::client::SubsetDefinition;
///
/// let mut target = SubsetDefinition::new();
/// target.add_text("Small Caps").add_feature("smcp")?.add_axis("wght", 400.0, 700.0)?;
/// # Ok::<(), iftkit::client::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SubsetDefinition {
    pub(super) codepoints: RangeSet,
    pub(super) texts: Texts,
    /// `None` is every feature.
    features: Option<Vec<Tag>>,
    /// `None` is the whole of every axis.
    design_space: Option<Vec<DesignSpaceSegment>>,
}

impl SubsetDefinition {
    /// No code points, and the layout features that shapers use by default.
    pub fn new() -> Self {
        Self {
            codepoints: RangeSet::default(),
            texts: Texts::default(),
            features: Some(DEFAULT_FEATURES.to_vec()),
            design_space: Some(Vec::new()),
        }
    }

    /// Everything. Extending a font for this expands it fully.
    pub fn all() -> Self {
        Self {
            codepoints: RangeSet::all(),
            texts: Texts::of_everything(),
            features: None,
            design_space: None,
        }
    }

    /// Adds the code points of a text.
    ///
    /// An icon font from our encoder loads just the icons that the text names. To load all that
    /// some letters could spell, give them to [`add_codepoints`](Self::add_codepoints).
    /// Korean in conjoining jamo (NFD) loads just the syllables that a shaper makes of them.
    pub fn add_text(&mut self, text: &str) -> &mut Self {
        self.texts.add(text);
        self.codepoints.extend(texts::codepoints(text));
        self
    }

    /// Adds code points.
    pub fn add_codepoints(&mut self, codepoints: impl IntoIterator<Item = u32>) -> &mut Self {
        self.codepoints.extend(self.texts.noting_loose(codepoints));
        self
    }

    /// Adds a layout feature, by a tag such as `smcp`.
    pub fn add_feature(&mut self, tag: &str) -> Result<&mut Self, Error> {
        let tag = parse_tag(tag)?;
        if let Some(features) = self
            .features
            .as_mut()
            .filter(|features| !features.contains(&tag))
        {
            features.push(tag);
        }
        Ok(self)
    }

    /// Adds every layout feature.
    #[cfg(feature = "encoder")]
    pub(crate) fn add_all_features(&mut self) -> &mut Self {
        self.features = None;
        self
    }

    /// Adds an inclusive range of a variation axis, in user coordinates. For one value, `start`
    /// and `end` are the same.
    pub fn add_axis(&mut self, tag: &str, start: f32, end: f32) -> Result<&mut Self, Error> {
        if start.partial_cmp(&end).is_none_or(|order| order.is_gt()) {
            let reason =
                format!("the range of the axis '{tag}' must run from a number to one no lower");
            return Err(Error::SubsetDefinition { reason });
        }
        let segment = DesignSpaceSegment {
            tag: parse_tag(tag)?,
            start: Fixed::from_f64(start.into()),
            end: Fixed::from_f64(end.into()),
        };
        if let Some(space) = self
            .design_space
            .as_mut()
            .filter(|space| !space.contains(&segment))
        {
            space.push(segment);
        }
        Ok(self)
    }

    /// Whether each entry intersects this, ignored entries included.
    pub(crate) fn matches(&self, entries: &[Entry]) -> Vec<bool> {
        // Children come before their parents, so one pass does it.
        let mut matches: Vec<bool> = Vec::with_capacity(entries.len());
        for entry in entries {
            let mut children = entry
                .children
                .iter()
                .map(|&child| matches.get(child as usize) == Some(&true));
            let children_match = if entry.conjunctive || entry.children.is_empty() {
                children.all(|child| child)
            } else {
                children.any(|child| child)
            };
            matches.push(children_match && self.intersects_own_sets(entry));
        }
        matches
    }

    fn intersects_own_sets(&self, entry: &Entry) -> bool {
        (entry.features.is_empty() || self.shared_features(entry).next().is_some())
            && (entry.design_space.is_empty() || !self.shared_design_space(entry).is_empty())
            && (entry.codepoints.is_empty()
                || self.codepoints.shared(&entry.codepoints).next().is_some())
    }

    pub(super) fn shared_features(&self, entry: &Entry) -> impl Iterator<Item = Tag> {
        entry
            .features
            .iter()
            .copied()
            .filter(|&tag| self.has_feature(tag))
    }

    pub(super) fn has_feature(&self, tag: Tag) -> bool {
        self.features
            .as_ref()
            .is_none_or(|features| features.contains(&tag))
    }

    pub(super) fn shared_design_space(&self, entry: &Entry) -> Vec<DesignSpaceSegment> {
        let mut shared = Vec::new();
        for listed in &entry.design_space {
            for wanted in self.design_space.as_deref().unwrap_or(&[*listed]) {
                let (start, end) = (listed.start.max(wanted.start), listed.end.min(wanted.end));
                if listed.tag == wanted.tag && start <= end {
                    shared.push(DesignSpaceSegment {
                        start,
                        end,
                        ..*listed
                    });
                }
            }
        }
        shared
    }
}

#[cfg(feature = "wasm")]
impl SubsetDefinition {
    /// A definition as the page loader gives it, which has checked the tags and ranges.
    pub(crate) fn from_numbers(bounds: &[u32], features: &[u32], axes: &[u32]) -> Self {
        let ranges = bounds.as_chunks().0.iter().map(|&[from, to]| (from, to));
        let mut tags = DEFAULT_FEATURES.to_vec();
        let mut segments = Vec::new();
        for &tag in features {
            tags.push(Tag::from_u32(tag));
        }
        for &[tag, start, end] in axes.as_chunks().0 {
            segments.push(DesignSpaceSegment {
                tag: Tag::from_u32(tag),
                start: Fixed::from_bits(start as i32),
                end: Fixed::from_bits(end as i32),
            });
        }
        Self {
            codepoints: RangeSet::from_ranges(ranges.collect()),
            texts: Texts::default(),
            features: Some(tags),
            design_space: Some(segments),
        }
    }
}

impl Default for SubsetDefinition {
    fn default() -> Self {
        Self::new()
    }
}

fn parse_tag(tag: &str) -> Result<Tag, Error> {
    Tag::new_checked(tag.as_bytes()).map_err(|_| Error::SubsetDefinition {
        reason: format!(
            "'{tag}' is not a tag: use one to four ASCII characters, such as smcp or wght"
        ),
    })
}
