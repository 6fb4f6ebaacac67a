//! One run of the extension algorithm, cut into short steps.
//!
//! <https://w3c.github.io/IFT/Overview.html#extend-font-subset>

use super::font_subset::FontSubset;
use super::loads::State;
use super::selection::{Selected, Selection, Selector};
use super::{Error, SubsetDefinition};
use crate::font::{Limit, MAX_DECODED_SIZE};
use crate::format::{GlyphKeyedPatch, TableKeyedPatch};

/// The specification's limit.
const MAX_INVALIDATING_PATCHES: Limit = Limit::new(100, "table-keyed patches in one extension");
/// The glyph data that one step decompresses: a few milliseconds' work.
const STEP_SIZE: usize = 512 << 10;

/// What [`IncrementalFont::step`](super::IncrementalFont::step) needs next.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Step {
    /// Load these patches side by side, and give each to [`Extension::supply`] or
    /// [`Extension::fail`]. The URLs may be relative to that of the initial font.
    Load(Vec<String>),
    /// Some work was done, and there is more.
    Working,
    /// The font has everything that the target needs.
    Done,
}

/// One run of the extension algorithm: a target, and the patches loaded for it so far.
///
/// Several may be under way on one font. Dropping one abandons it, and leaves the font valid.
#[derive(Debug)]
pub struct Extension {
    selector: Selector,
    /// What to apply next, and the revision of the font that it was chosen for.
    selection: Option<(u32, Selection)>,
    invalidating_patches: usize,
    /// The size of the patches that are decoded and not yet applied.
    decoded_size: usize,
}

impl Extension {
    /// Starts an extension for a target.
    pub fn new(target: &SubsetDefinition) -> Self {
        Self {
            selector: Selector::new(target.clone()),
            selection: None,
            invalidating_patches: 0,
            decoded_size: 0,
        }
    }

    /// Hands over a patch that [`Step::Load`] named. Any other URL is ignored.
    pub fn supply(&mut self, url: &str, patch: Vec<u8>) {
        self.end_load(url, State::Loaded(patch));
    }

    /// Reports that a patch could not be loaded. The extension applies what it can without it,
    /// and then ends with [`Error::Load`] if the patch is still needed.
    pub fn fail(&mut self, url: &str, reason: &str) {
        let error = Error::Load {
            url: url.to_owned(),
            reason: reason.to_owned(),
        };
        self.end_load(url, State::Failed(error));
        self.selection = None;
    }

    fn end_load(&mut self, url: &str, state: State) {
        let loads = &mut self.selector.loads;
        if let Some(load) = loads
            .find(url)
            .filter(|&load| matches!(loads[load].state, State::Requested))
        {
            loads[load].state = state;
        }
    }

    pub(super) fn target(&self) -> &SubsetDefinition {
        &self.selector.target
    }

    /// Does the next piece of work. `revision` counts the changes to the font.
    pub(super) fn advance(
        &mut self,
        font: &mut FontSubset,
        revision: &mut u32,
    ) -> Result<Step, Error> {
        if let Some(target) = super::texts::by_name(&font.sfnt, &self.selector.target) {
            self.selector.target = target;
        }
        let selection = match self.selection.take() {
            Some((chosen_for, selection)) if chosen_for == *revision => selection,
            _ => self.selector.select(font)?,
        };
        let outstanding = self.selector.loads.outstanding();
        let outcome = match &selection {
            Selection::Nothing => return Ok(Step::Done),
            _ if !outstanding.is_empty() => {
                self.selection = Some((*revision, selection));
                return Ok(Step::Load(outstanding));
            }
            Selection::TableKeyed(patch) => self.apply_table_keyed(font, *patch),
            Selection::GlyphKeyed(patches) => self.advance_glyph_keyed(font, patches),
        };
        match outcome? {
            Outcome::Applied => *revision = revision.wrapping_add(1),
            Outcome::Unfinished => self.selection = Some((*revision, selection)),
            Outcome::LoadFailed => {}
        }
        Ok(Step::Working)
    }

    fn apply_table_keyed(
        &mut self,
        font: &mut FontSubset,
        selected: Selected,
    ) -> Result<Outcome, Error> {
        MAX_INVALIDATING_PATCHES
            .check(self.invalidating_patches + 1)
            .map_err(Error::in_font)?;
        let load = &mut self.selector.loads[selected.load];
        // A patch is decoded already only if another entry calls the same file glyph-keyed.
        let file = if let State::Loaded(file) = &load.state {
            &file[..]
        } else {
            &[]
        };
        let patch = match TableKeyedPatch::read(file) {
            Ok(patch) => patch,
            Err(fault) => {
                let error =
                    Error::in_patch_file(&load.url, fault, file, &selected.compatibility_id);
                return set_aside(&mut load.state, error);
            }
        };
        if patch.compatibility_id != selected.compatibility_id {
            return Err(Error::Incompatible {
                url: load.url.clone(),
            });
        }
        font.apply_table_keyed(&patch)
            .map_err(|fault| Error::in_patch(&load.url, fault))?;
        load.state = State::Applied;
        self.invalidating_patches += 1;
        Ok(Outcome::Applied)
    }

    /// Decodes some of a batch, or applies it once all of it is decoded.
    fn advance_glyph_keyed(
        &mut self,
        font: &mut FontSubset,
        batch: &[Selected],
    ) -> Result<Outcome, Error> {
        let step_end = self.decoded_size + STEP_SIZE;
        for selected in batch {
            let load = &mut self.selector.loads[selected.load];
            let State::Loaded(file) = &load.state else {
                continue;
            };
            let patch = match GlyphKeyedPatch::read(file) {
                Ok(patch) => patch,
                Err(fault) => {
                    let error =
                        Error::in_patch_file(&load.url, fault, file, &selected.compatibility_id);
                    return set_aside(&mut load.state, error);
                }
            };
            self.decoded_size += patch.decoded_size();
            MAX_DECODED_SIZE
                .check(self.decoded_size)
                .map_err(|fault| Error::in_patch(&load.url, fault))?;
            load.state = State::Decoded(patch);
            if self.decoded_size >= step_end {
                return Ok(Outcome::Unfinished);
            }
        }
        self.apply_glyph_keyed(font, batch)
            .map(|()| Outcome::Applied)
    }

    fn apply_glyph_keyed(
        &mut self,
        font: &mut FontSubset,
        batch: &[Selected],
    ) -> Result<(), Error> {
        // Every entry that names an applied patch goes, whether it matched the target or not.
        let mut removed = Vec::new();
        for (map_index, table) in font.maps.iter().enumerate() {
            let map = &table.map;
            let mut in_batch = vec![false; self.selector.loads.count()];
            for selected in batch
                .iter()
                .filter(|selected| selected.compatibility_id == map.compatibility_id)
            {
                in_batch[selected.load] = true;
            }
            for (index, entry) in map
                .entries
                .iter()
                .enumerate()
                .filter(|(_, entry)| !entry.ignored)
            {
                let url = self.selector.url(map, &entry.ids[0])?;
                if self
                    .selector
                    .loads
                    .find(&url)
                    .is_some_and(|load| in_batch[load])
                {
                    removed.push((map_index, index));
                }
            }
        }

        let loads = &mut self.selector.loads;
        let incompatible = batch.iter().find(|selected| {
            !matches!(&loads[selected.load].state,
                State::Decoded(patch) if patch.compatibility_id == selected.compatibility_id)
        });
        if let Some(selected) = incompatible {
            let url = loads[selected.load].url.clone();
            return Err(Error::Incompatible { url });
        }
        // An error from here on stops the font for good, so the loads need not be put back.
        let (mut patches, mut sources) = (Vec::new(), Vec::new());
        for &Selected { load, .. } in batch {
            if let State::Decoded(patch) = std::mem::replace(&mut loads[load].state, State::Applied)
            {
                patches.push(patch);
                sources.push(load);
            }
        }
        font.apply_glyph_keyed(patches, &|index| &loads[sources[index]].url)?;
        for (map, entry) in removed {
            font.remove_entry(map, entry);
        }
        self.decoded_size = 0;
        Ok(())
    }
}

enum Outcome {
    Applied,
    Unfinished,
    /// A patch turned out not to have arrived, so the selection must be made again.
    LoadFailed,
}

/// Lets the extension go on without a patch that did not arrive. Any other error ends it.
fn set_aside(state: &mut State, error: Error) -> Result<Outcome, Error> {
    if !matches!(error, Error::Load { .. }) {
        return Err(error);
    }
    *state = State::Failed(error);
    Ok(Outcome::LoadFailed)
}
