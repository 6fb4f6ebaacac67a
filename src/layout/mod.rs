//! The parts of OpenType layout that the shaper, the dependency graph, the subsetter and the
//! verifier share.

pub(crate) mod complex_chain;
#[cfg(feature = "encoder")]
pub(crate) mod consulted;
pub(crate) mod gpos;
mod lists;
pub(crate) mod mirror;
mod pack;
#[cfg(feature = "encoder")]
pub(crate) mod rules;

pub(crate) use lists::{Feature, Language, Lists, ListsError, Script};
pub(crate) use pack::Structure;
