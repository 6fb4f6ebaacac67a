//! Stands in for `texts.rs` in the module that pages download. A page with an icon font loads a
//! script for the names instead, so that other pages pay nothing for them. The browser composes jamo.

use super::SubsetDefinition;
use crate::font::Sfnt;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Texts {}

impl Texts {
    pub fn of_everything() -> Self {
        Self {}
    }

    pub fn add(&mut self, _text: &str) {}

    pub fn noting_loose<Codepoints>(&mut self, all: Codepoints) -> Codepoints {
        all
    }
}

pub(super) fn codepoints(text: &str) -> impl Iterator<Item = u32> {
    text.chars().map(u32::from)
}

pub(super) fn by_name(_font: &Sfnt, _target: &SubsetDefinition) -> Option<SubsetDefinition> {
    None
}
