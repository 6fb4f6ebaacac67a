//! Patch maps, the 'IFT ' and 'IFTX' tables, which say when to load each patch.
//!
//! <https://w3c.github.io/IFT/Overview.html#patch-map-table>

mod read;
#[cfg(feature = "encoder")]
mod write;

#[cfg(feature = "encoder")]
pub(crate) use write::SetStyle;

use std::sync::Arc;

use read_fonts::types::{Fixed, Tag};

use super::{CompatibilityId, Result, url_template};
use crate::font::{Limit, RangeSet};

const MAX_SIZE: Limit = Limit::new(4 << 20, "bytes in a patch map");
const MAX_ENTRIES: Limit = Limit::new(200_000, "entries in a patch map");
const MAX_CHILD_DEPTH: Limit = Limit::new(1000, "levels of child entries");
const MAX_TEMPLATE_SIZE: Limit = Limit::new(2048, "bytes in a URL template");

const FORMAT: u8 = 2;

/// The flags of the header.
const HAS_CFF_OFFSET: u8 = 1;
const HAS_CFF2_OFFSET: u8 = 1 << 1;

/// The format flags of an entry.
const HAS_FEATURES_AND_DESIGN_SPACE: u8 = 1;
const HAS_CHILDREN: u8 = 1 << 1;
const HAS_IDS: u8 = 1 << 2;
const HAS_FORMAT: u8 = 1 << 3;
const CODEPOINTS_SHIFT: u8 = 4;
const IGNORED: u8 = 1 << 6;

/// The bytes of bias that each value of an entry's two code point flags stands for, from 1.
const BIAS_WIDTHS: [usize; 3] = [0, 2, 3];
/// The bit of the child count that makes the children conjunctive.
const CONJUNCTIVE: u8 = 1 << 7;
/// The bit of an id string's length which says that another follows.
const MORE_STRINGS: usize = 1 << 23;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct PatchMap {
    pub compatibility_id: CompatibilityId,
    pub url_template: Vec<u8>,
    pub entries: Vec<Entry>,
    /// Where the CharStrings INDEX starts in the CFF table. Clients read it from 'IFT ' only.
    pub cff_charstrings_offset: Option<u32>,
    /// The same for CFF2.
    pub cff2_charstrings_offset: Option<u32>,
}

/// A condition, and the patch to load when it holds.
///
/// A subset definition matches if it intersects each set here that is not empty, and matches the
/// children.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Entry {
    pub codepoints: RangeSet,
    /// At most 255.
    pub features: Vec<Tag>,
    pub design_space: Vec<DesignSpaceSegment>,
    /// The indices of at most [`Entry::MAX_CHILDREN`] earlier entries.
    pub children: Vec<u32>,
    /// Whether all children must match, rather than one.
    pub conjunctive: bool,
    /// The patch, then those to prefetch. An entry that is read always has one. One written with
    /// none takes the id after the last, which costs no bytes and suits an ignored entry.
    pub ids: Vec<EntryId>,
    pub format: PatchFormat,
    /// Whether the entry serves only as a child, or its patch has been applied.
    pub ignored: bool,
}

/// An inclusive range of an axis, in user coordinates.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) struct DesignSpaceSegment {
    pub tag: Tag,
    pub start: Fixed,
    pub end: Fixed,
}

/// What a URL template makes a URL of. All ids of a patch map are of one kind.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum EntryId {
    Numeric(u32),
    String(Arc<[u8]>),
}

/// The format of a patch and what it invalidates, in the order that clients apply them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum PatchFormat {
    /// Table-keyed, and invalidates both patch maps.
    TableKeyedFull = 1,
    /// Table-keyed, and invalidates the patch map that lists it.
    TableKeyedPartial = 2,
    #[default]
    GlyphKeyed = 3,
}

impl PatchMap {
    pub fn url(&self, id: &EntryId) -> Result<String> {
        url_template::expand(&self.url_template, id)
    }
}

impl Entry {
    pub const MAX_CHILDREN: usize = CONJUNCTIVE as usize - 1;

    /// Marks the entry as ignored, here and in `flags`, the first of its encoded bytes.
    pub fn ignore(&mut self, flags: &mut u8) {
        self.ignored = true;
        *flags |= IGNORED;
    }
}
