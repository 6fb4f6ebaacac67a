//! The complex chain lookup, GSUB type 9: a state machine over glyph classes that calls lookups.
//!
//! It is a proposal from <https://github.com/OpenType/opentype-layout>. `docs/complex-chain.md`
//! gives the layout and what we decided where the proposal is silent.

mod lookups;
mod wire;

use std::collections::BTreeMap;

use crate::font::Limit;
use crate::work::WorkCounter;
use read_fonts::{FontRef, TableProvider};
use serde::Serialize;

pub(crate) use lookups::{GSUB_EXTENSION, RawLookup, RawLookups};

/// The GSUB lookup type.
pub(crate) const LOOKUP_TYPE: u16 = 9;
/// The class of the transition that is taken when no other fits.
pub(crate) const DEFAULT_CLASS: u16 = 0xFFFF;
/// The lookup of an action that says where the next match starts.
pub(crate) const RESTART: u16 = 0xFFFF;

/// Subtables, class ranges, nodes, transitions and actions in one font. Offsets may overlap, so
/// the size of the table is no bound on these.
const MAX_RECORDS: usize = 2_000_000;

/// Why a subtable cannot be read or written.
#[derive(Debug, thiserror::Error)]
pub(crate) enum Fault {
    #[error("its data is cut short")]
    Truncated,
    #[error("{0}")]
    Invalid(String),
    #[error("the font's complex chains pass the limit of {MAX_RECORDS} records")]
    TooManyRecords,
    #[error("it has too many {0} for 16-bit offsets")]
    Overflow(&'static str),
}

/// A complex chain lookup that cannot be read.
#[derive(Debug, thiserror::Error)]
#[error("cannot read GSUB lookup {lookup}, a complex chain: {fault}")]
pub(crate) struct Error {
    lookup: u16,
    fault: Fault,
}

/// One subtable. Reading checks that every node index in it is in range.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ComplexChain {
    /// Sorted and disjoint. Other glyphs are class 0.
    pub classes: Vec<ClassRange>,
    pub min_backup: u8,
    pub max_loop: u8,
    /// The start node for each amount of backup, from `min_backup` up. Never empty.
    pub backup_nodes: Vec<u16>,
    pub nodes: Vec<ChainNode>,
}

/// The glyphs `first..=last`, which share a class.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct ClassRange {
    pub first: u16,
    pub last: u16,
    pub class: u16,
}

/// A state of a complex chain.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChainNode {
    /// The action chain that runs when a match ends here, or 0 if none can end here.
    pub action_id: u8,
    /// What is collected on entering the node.
    pub actions: Vec<ChainAction>,
    /// Where each class of glyph leads, sorted by class.
    pub transitions: Vec<ChainTransition>,
}

/// A lookup to apply to one glyph of a match.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChainAction {
    /// The action runs only if the match ends at a node with this id.
    pub action_id: u8,
    /// 1 for the glyph just consumed, 2 for the one before it, 0 for the position after it.
    pub distance: u8,
    /// A GSUB lookup index, or 0xFFFF to start the next match at this glyph.
    pub lookup: u16,
}

/// An edge between two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct ChainTransition {
    /// The class of glyph that it consumes, or 0xFFFF for every class that has no edge of its own.
    pub class: u16,
    /// The index of the node that it leads to.
    pub node: u16,
}

/// What to tell the user of a font that has such a lookup.
#[cfg(feature = "encoder")]
pub(crate) fn warning(font: &FontRef) -> Option<String> {
    let has_chain = ComplexChain::read_all(font).is_ok_and(|chains| !chains.is_empty());
    has_chain.then(|| {
        "the font has a complex chain lookup, which browsers do not know: they will reject the \
         font, so the encoding is for previews only"
            .into()
    })
}

impl ComplexChain {
    /// The subtables of each complex chain lookup of a font, by lookup index. Those behind
    /// extension lookups are included.
    pub fn read_all(font: &FontRef) -> Result<BTreeMap<u16, Vec<Self>>, Error> {
        let mut chains = BTreeMap::new();
        let Some(lookups) = font.gsub().ok().and_then(|gsub| RawLookups::gsub(&gsub)) else {
            return Ok(chains);
        };
        let allowance = WorkCounter::new(Limit::new(MAX_RECORDS, "records"));
        for index in 0..lookups.count() {
            let Some(lookup) = lookups.get(index).filter(|it| it.kind == LOOKUP_TYPE) else {
                continue;
            };
            let subtables = lookup
                .subtables()
                .map(|data| wire::read(data.ok_or(Fault::Truncated)?.as_bytes(), &allowance))
                .collect::<Result<_, _>>()
                .map_err(|fault| Error {
                    lookup: index,
                    fault,
                })?;
            chains.insert(index, subtables);
        }
        Ok(chains)
    }

    /// The class of a glyph.
    pub fn class(&self, glyph: u32) -> u16 {
        let after = self
            .classes
            .partition_point(|range| u32::from(range.last) < glyph);
        self.classes
            .get(after)
            .filter(|range| u32::from(range.first) <= glyph)
            .map_or(0, |range| range.class)
    }

    /// The most glyphs that a match backs up by.
    pub fn max_backup(&self) -> usize {
        usize::from(self.min_backup) + self.backup_nodes.len().saturating_sub(1)
    }
}

impl ChainNode {
    /// The index of the node that a glyph of this class leads to.
    pub(crate) fn next(&self, class: u16) -> Option<u16> {
        let find = |class| {
            self.transitions
                .binary_search_by_key(&class, |transition| transition.class)
        };
        let found = find(class).or_else(|_| find(DEFAULT_CLASS)).ok()?;
        Some(self.transitions[found].node)
    }
}
