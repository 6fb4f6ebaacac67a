//! The lookup types of the GPOS table.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gpos>

pub(crate) const SINGLE: u16 = 1;
pub(crate) const PAIR: u16 = 2;
pub(crate) const CURSIVE: u16 = 3;
pub(crate) const MARK_TO_BASE: u16 = 4;
pub(crate) const MARK_TO_LIGATURE: u16 = 5;
pub(crate) const MARK_TO_MARK: u16 = 6;
