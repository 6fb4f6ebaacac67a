//! Shares a cap on the number of patch files among the parts of a plan.
//!
//! Each design space that loads separately has its own copy of every glyph patch, and each
//! table-keyed step doubles the fonts that other steps start from. Under a low cap there are fewer
//! of both, so that most files are left for the glyph patches that save the most.

use crate::format::MAX_PATCHES_LOADED;

/// The lowest cap that leaves a patch for each kind of need.
pub(crate) const MIN_PATCH_CAP: u32 = 10;
/// Full expansion is one extension, so it must keep to a client's limit on patches. This leaves ten
/// of them for table-keyed patches.
const MAX_GLYPH_PATCHES: usize = MAX_PATCHES_LOADED - 10;
/// The most table-keyed steps for text. A fourth would more than double the table-keyed patches,
/// and the time to compress them.
const MAX_STEPS: usize = 3;
/// A design space of its own is only worth having with about this many patches.
const PATCHES_FOR_A_SPACE: usize = 20;
/// No side need, such as table-keyed steps or optional features, gets more than one part in this
/// many of the patches.
pub(super) const SIDE_NEED_DIVISOR: usize = 4;

/// The most patch files that an encoding may have, if there is a cap.
#[derive(Clone, Copy)]
pub(crate) struct PatchCap(pub Option<usize>);

impl PatchCap {
    fn files(self) -> usize {
        self.0.unwrap_or(usize::MAX)
    }

    /// The most design spaces that may load separately.
    pub(super) fn spaces(self) -> usize {
        (self.files() / PATCHES_FOR_A_SPACE).max(1)
    }

    /// The most table-keyed steps for text, beside glyph patches for this many design spaces.
    pub(super) fn steps(self, spaces: usize) -> usize {
        let most = MAX_STEPS - usize::from(spaces > 1);
        steps_within(self.files() / SIDE_NEED_DIVISOR, spaces, most)
    }

    /// The most steps of an encoding that has no glyph patches.
    pub(super) fn steps_alone(self) -> usize {
        steps_within(self.files(), 1, MAX_STEPS)
    }

    /// The most glyph patches of each design space.
    pub(super) fn glyph_patches(self, spaces: usize) -> usize {
        // Each space after the first has one more patch, which updates the initial font's glyphs.
        let others = table_keyed_patches(self.steps(spaces), spaces) + spaces - 1;
        (self.files().saturating_sub(others) / spaces).min(MAX_GLYPH_PATCHES)
    }
}

fn steps_within(files: usize, spaces: usize, most: usize) -> usize {
    let fitting = (1..=most).filter(|steps| table_keyed_patches(*steps, spaces) <= files);
    fitting.max().unwrap_or(1)
}

/// The most table-keyed patches that there can be: one from each font to each that has more.
fn table_keyed_patches(steps: usize, spaces: usize) -> usize {
    let steps = steps as u32;
    3usize.pow(steps) * spaces * (spaces + 1) / 2 - 2usize.pow(steps) * spaces
}
