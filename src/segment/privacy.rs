//! Decides whether a patch's characters are enough to hide which of them a page has.
//!
//! A request tells the server that the page has one of the characters that load the patch. That
//! hides nothing if the others are only other spellings of it, or if no page would have them.
//!
//! <https://w3c.github.io/IFT/Overview.html#encoding-privacy>

use std::collections::{BTreeSet, HashMap};

use read_fonts::collections::IntSet;
use unicode_normalization::UnicodeNormalization;

use super::audience::Audience;

/// A character hides another only if that one is at most this many times as likely. It is our
/// choice. Neighbours in a patch are mostly within a factor of two, so it seldom costs bytes.
const MAX_ODDS: f32 = 50.0;
/// The chance that is given to a character which no page really has, such as a compatibility
/// ideograph. It is so far below every real chance that these never count as hiding a real
/// character.
const DUPLICATE_CHANCE: f32 = 1e-12;
/// Two characters with this [affinity](super::associates) are mostly the halves of one word, such as
/// 挨拶. A page does not have one in place of the other, so they count as one.
pub(super) const INSEPARABLE: f32 = 0.25;

/// A character, as far as it can hide others.
#[derive(Clone, Copy)]
pub(super) struct Member {
    /// The same for all characters with one compatibility decomposition, such as A and Ａ.
    identity: usize,
    chance: f32,
}

/// Numbers the identities of characters, from 0.
#[derive(Default)]
pub(super) struct Identities(HashMap<String, usize>);

impl Identities {
    pub fn member(&mut self, codepoint: u32, audience: &Audience) -> Member {
        let next = self.0.len();
        Member {
            identity: *self.0.entry(folded(codepoint)).or_insert(next),
            chance: match is_duplicate_form(codepoint) {
                true => DUPLICATE_CHANCE,
                false => audience.chance([codepoint]),
            },
        }
    }

    /// An empty crowd, for the members made so far.
    pub fn crowd(&self) -> Crowd {
        Crowd {
            counted: Vec::new(),
            is_counted: vec![false; self.0.len()],
            likeliest: 0.0,
        }
    }
}

/// The characters of a growing group that a page could have in place of its likeliest one.
pub(super) struct Crowd {
    counted: Vec<Member>,
    /// By identity.
    is_counted: Vec<bool>,
    likeliest: f32,
}

impl Crowd {
    pub fn add(&mut self, member: Member) {
        if member.chance > self.likeliest {
            self.likeliest = member.chance;
            self.counted.retain(|earlier| {
                let stays = earlier.chance * MAX_ODDS >= member.chance;
                self.is_counted[earlier.identity] = stays;
                stays
            });
        }
        if member.chance * MAX_ODDS >= self.likeliest
            && !std::mem::replace(&mut self.is_counted[member.identity], true)
        {
            self.counted.push(member);
        }
    }

    pub fn len(&self) -> usize {
        self.counted.len()
    }

    pub fn clear(&mut self) {
        self.likeliest = 0.0;
        for member in self.counted.drain(..) {
            self.is_counted[member.identity] = false;
        }
    }
}

/// Adds the font's next characters to a set, or else its last ones, until `size` of them differ.
pub(super) fn pad(codepoints: &mut BTreeSet<u32>, all: &IntSet<u32>, size: usize) {
    let Some(&first) = codepoints.first() else {
        return;
    };
    let is_ordinary = |codepoint: &u32| !is_duplicate_form(*codepoint);
    let own = codepoints.iter().copied().filter(is_ordinary);
    let mut distinct: BTreeSet<String> = own.map(folded).collect();
    let neighbours = all.iter_after(first).chain(all.iter().rev());
    for neighbour in neighbours.filter(is_ordinary) {
        if distinct.len() >= size {
            break;
        }
        if distinct.insert(folded(neighbour)) {
            codepoints.insert(neighbour);
        }
    }
}

fn folded(codepoint: u32) -> String {
    char::from_u32(codepoint).into_iter().nfkd().collect()
}

/// Whether it is a radical or a compatibility ideograph, for which pages have the usual ideograph.
fn is_duplicate_form(codepoint: u32) -> bool {
    match codepoint {
        0x2E80..=0x2FDF => true,
        // A dozen characters in these blocks are ideographs in their own right.
        0xF900..=0xFAFF | 0x2F800..=0x2FA1F => {
            !folded(codepoint).chars().map(u32::from).eq([codepoint])
        }
        _ => false,
    }
}
