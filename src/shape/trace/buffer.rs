//! The string being shaped, and the upkeep of its clusters.

use std::ops::{Deref, DerefMut, Range};

use read_fonts::tables::gdef::GlyphClassDef;
use read_fonts::types::GlyphId;

use super::components::Components;
use super::unicode::Character;
use crate::shape::Glyph;

/// A glyph, and all that the engine knows about it.
#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub glyph: Glyph,
    /// The character that it came from: the first, for a ligature.
    pub character: Character,
    /// Its cluster before any lookup, which says what feature ranges hold it.
    pub origin: u32,
    pub fraction: Option<FractionPart>,
    /// In backward text, whether no mirrored character took its place.
    pub unmirrored: bool,
    /// Whether it is the space glyph, standing in for another space that the font lacks.
    pub stands_in: bool,
    pub class: GlyphClassDef,
    pub mark_class: u32,
    pub components: Components,
    pub attachment: Option<Attachment>,
}

/// A place in digits, fraction slash, digits.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum FractionPart {
    Numerator,
    Slash,
    Denominator,
    /// The denominator of one fraction and the numerator of the next.
    Both,
}

/// A link to the glyph that another is positioned from.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Attachment {
    pub to: usize,
    pub cursive: bool,
}

impl Slot {
    pub fn new(character: char, cluster: u32) -> Self {
        Self {
            glyph: Glyph {
                cluster,
                ..Glyph::default()
            },
            character: Character::new(character),
            origin: cluster,
            fraction: None,
            unmirrored: false,
            stands_in: false,
            class: GlyphClassDef::Unknown,
            mark_class: 0,
            components: Components::default(),
            attachment: None,
        }
    }

    pub fn id(&self) -> GlyphId {
        GlyphId::new(self.glyph.glyph)
    }

    pub fn is_mark(&self) -> bool {
        self.class == GlyphClassDef::Mark
    }
}

/// A change of length: the glyph at `at` became `count` glyphs, or none.
#[derive(Clone, Copy)]
pub(super) struct Edit {
    pub at: usize,
    pub count: usize,
}

pub(super) struct Buffer {
    slots: Vec<Slot>,
    /// The changes of length, in order, from which a complex chain learns where its glyphs went.
    pub edits: Vec<Edit>,
}

impl Buffer {
    pub fn new(slots: Vec<Slot>) -> Self {
        let edits = Vec::new();
        Self { slots, edits }
    }

    /// Turns the glyph at `at` into `count` copies of itself.
    pub fn repeat(&mut self, at: usize, count: usize) {
        let copies = std::iter::repeat_n(self.slots[at], count);
        self.slots.splice(at..=at, copies);
        self.edits.push(Edit { at, count });
    }

    /// Removes a glyph. If it was the last of its cluster, a neighbour takes the cluster over.
    pub fn delete(&mut self, at: usize) {
        let cluster = self[at].glyph.cluster;
        let next = self.get(at + 1).map(|next| next.glyph.cluster);
        if next != Some(cluster) {
            if at > 0 {
                merge_clusters(self, at - 1..at + 1);
            } else if next.is_some() {
                merge_clusters(self, at..at + 2);
            }
        }
        self.repeat(at, 0);
    }
}

/// Makes one cluster of `range` and of the clusters that reach into it.
pub(super) fn merge_clusters(slots: &mut [Slot], range: Range<usize>) {
    let cluster = |slot: &Slot| slot.glyph.cluster;
    let Some(lowest) = slots[range.clone()].iter().map(cluster).min() else {
        return;
    };
    let (first, last) = (cluster(&slots[range.start]), cluster(&slots[range.end - 1]));
    let before = (slots[..range.start].iter().rev())
        .take_while(|slot| first != lowest && cluster(slot) == first)
        .count();
    let after = (slots[range.end..].iter())
        .take_while(|slot| last != lowest && cluster(slot) == last)
        .count();
    for slot in &mut slots[range.start - before..range.end + after] {
        slot.glyph.cluster = lowest;
    }
}

impl Deref for Buffer {
    type Target = [Slot];

    fn deref(&self) -> &[Slot] {
        &self.slots
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [Slot] {
        &mut self.slots
    }
}
