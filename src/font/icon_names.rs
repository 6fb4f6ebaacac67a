//! The names of an icon font's icons, and the private table that lets a client load by them.
//!
//! An icon's name is a ligature of ASCII letters. The table promises that a client may leave those
//! letters out of a subset definition, if it adds the *key* of each ligature that its text forms.
//! `docs/icons.md` has the format, and `www/loader/icon-names` does the same work in pages.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/gsub#LS>

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

use read_fonts::types::Tag;

use super::{Error, GSUB, Limit, Reader, Result, Sfnt, cmap};

/// The tag of the table.
pub(crate) const ICON_NAMES: Tag = Tag::new(b"iNam");
const VERSION: [u8; 2] = [0, 1];
/// An icon that has no code point gets this plus its glyph id as its key, which is in plane 16.
const FIRST_SPARE_KEY: u32 = 0x10_0000;

const LIGATURE_LOOKUP: usize = 4;
const EXTENSION_LOOKUP: usize = 7;
/// Offsets may overlap, so a small table can list a vast number of ligatures.
const MAX_STEPS: Limit = Limit::new(1 << 21, "steps in reading the names of icons");

/// A set of ASCII characters, with a bit for each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Letters(u128);

impl Letters {
    /// Adds a code point, if it is ASCII.
    pub fn insert(&mut self, codepoint: u32) {
        self.0 |= 1u128.checked_shl(codepoint).unwrap_or(0);
    }

    pub fn contains(self, codepoint: u32) -> bool {
        self.0.checked_shr(codepoint).unwrap_or(0) & 1 == 1
    }

    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// The letters that a font's table lists, unless it has no table of a version that we know.
    pub fn of_font(font: &Sfnt) -> Option<Self> {
        let bits = font.get(ICON_NAMES)?.strip_prefix(&VERSION)?;
        Some(Self(u128::from_be_bytes(*bits.first_chunk()?)))
    }

    #[cfg(feature = "encoder")]
    pub fn to_table(self) -> Vec<u8> {
        [&VERSION[..], &self.0.to_be_bytes()].concat()
    }
}

/// One name of an icon.
pub(crate) struct Name {
    /// The glyphs of its letters.
    pub letters: Vec<u32>,
    /// The code point to ask for: the highest that maps to the icon, or else a spare one.
    pub key: u32,
    #[cfg(feature = "encoder")]
    pub icon: u32,
}

/// The ligatures of a font that start with one of some letters.
pub(crate) struct Names {
    /// The glyph of each letter.
    pub glyphs: BTreeMap<u32, u32>,
    /// The names by their first glyph, in the order that a shaper tries them.
    by_first: BTreeMap<u32, Vec<Name>>,
}

impl Names {
    pub fn read(font: &Sfnt, letters: Letters) -> Result<Self> {
        let (mut glyphs, mut keys) = (BTreeMap::new(), BTreeMap::new());
        for (codepoint, glyph) in mappings(font)? {
            keys.insert(glyph, codepoint);
            if letters.contains(codepoint) {
                glyphs.insert(codepoint, glyph);
            }
        }
        let gsub = Reader::new(font.require(GSUB)?, "the 'GSUB' table");
        let firsts = BTreeSet::from_iter(glyphs.values().copied());
        let mut walk = Walk { gsub, steps: 0 };
        let mut by_first: BTreeMap<u32, Vec<Name>> = BTreeMap::new();
        for subtable in walk.ligature_subtables()? {
            let sets = walk.children(subtable, 4)?;
            let covered = walk.covered(subtable)?;
            for (first, set) in covered.into_iter().zip(sets) {
                if !firsts.contains(&first) {
                    continue;
                }
                for ligature in walk.children(set, 0)? {
                    let (icon, letters) = walk.ligature(ligature, first)?;
                    by_first.entry(first).or_default().push(Name {
                        letters,
                        key: keys.get(&icon).copied().unwrap_or(FIRST_SPARE_KEY + icon),
                        #[cfg(feature = "encoder")]
                        icon,
                    });
                }
            }
        }
        Ok(Self { glyphs, by_first })
    }

    #[cfg(feature = "encoder")]
    pub fn iter(&self) -> impl Iterator<Item = &Name> {
        self.by_first.values().flatten()
    }

    /// The keys of the icons that a text forms.
    ///
    /// A shaper passes over some characters beyond ASCII, such as a soft hyphen, and stops at the
    /// others. Each of them is read both ways, which needs no Unicode data.
    pub fn keys(&self, text: &str) -> BTreeSet<u32> {
        // Each ASCII character's glyph, if it is a letter, and whether a name may stop before it.
        let mut run: Vec<(Option<u32>, bool)> = Vec::new();
        let mut may_stop = true;
        for character in text.chars() {
            if character.is_ascii() {
                run.push((self.glyphs.get(&character.into()).copied(), may_stop));
            }
            may_stop = !character.is_ascii();
        }

        let mut keys = BTreeSet::new();
        let mut may_start = vec![false; run.len() + 1];
        for (start, &(glyph, follows_stop)) in run.iter().enumerate() {
            if !may_start[start] && !follows_stop {
                continue;
            }
            let names = glyph.and_then(|glyph| self.by_first.get(&glyph));
            let mut is_settled = false;
            for name in names.into_iter().flatten() {
                let end = start + name.letters.len();
                let Some(span) = run.get(start..end) else {
                    continue;
                };
                let mut pairs = span.iter().zip(&name.letters);
                if pairs.all(|(found, letter)| found.0 == Some(*letter)) {
                    keys.insert(name.key);
                    may_start[end] = true;
                    is_settled = span[1..].iter().all(|(_, may_stop)| !may_stop);
                    if is_settled {
                        break;
                    }
                }
            }
            may_start[start + 1] |= !is_settled;
        }
        keys
    }
}

/// Each mapped code point with its glyph, in ascending order.
fn mappings(font: &Sfnt) -> Result<Vec<(u32, u32)>> {
    let glyphs = RefCell::new(Vec::new());
    let codepoints = cmap::codepoints(font, &|glyph| {
        glyphs.borrow_mut().push(glyph);
        true
    })?;
    Ok(codepoints.iter().zip(glyphs.into_inner()).collect())
}

/// Reads GSUB. Every position is from the start of the table.
struct Walk<'a> {
    gsub: Reader<'a>,
    steps: usize,
}

impl Walk<'_> {
    fn spend(&mut self, steps: usize) -> Result<()> {
        self.steps += steps;
        MAX_STEPS.check(self.steps)
    }

    fn field(&self, position: usize) -> Result<usize> {
        self.gsub.at(position).size(2)
    }

    /// Follows the offsets of a structure that has their count `header` bytes from its start.
    fn children(&mut self, parent: usize, header: usize) -> Result<Vec<usize>> {
        let mut offsets = self.gsub.at(parent + header);
        let count = offsets.size(2)?;
        self.spend(count)?;
        (0..count).map(|_| Ok(parent + offsets.size(2)?)).collect()
    }

    fn ligature_subtables(&mut self) -> Result<Vec<usize>> {
        let mut subtables = Vec::new();
        for lookup in self.children(self.field(8)?, 0)? {
            for mut subtable in self.children(lookup, 4)? {
                let mut kind = self.field(lookup)?;
                if kind == EXTENSION_LOOKUP {
                    kind = self.field(subtable + 2)?;
                    subtable = subtable.saturating_add(self.gsub.at(subtable + 4).size(4)?);
                }
                if kind == LIGATURE_LOOKUP && self.field(subtable)? == 1 {
                    subtables.push(subtable);
                }
            }
        }
        Ok(subtables)
    }

    /// The glyphs of a subtable's coverage, in order.
    fn covered(&mut self, subtable: usize) -> Result<Vec<u32>> {
        let mut coverage = self.gsub.at(subtable + self.field(subtable + 2)?);
        let mut glyphs = Vec::new();
        let format = coverage.size(2)?;
        for _ in 0..coverage.size(2)? {
            let first = coverage.uint(2)?;
            let last = match format {
                1 => first,
                // The last glyph, and then the coverage index of the first.
                2 => coverage.u32()? >> 16,
                _ => return Err(Error::Invalid("a coverage table has an unknown format")),
            };
            self.spend(1 + last.saturating_sub(first) as usize)?;
            glyphs.extend(first..=last);
        }
        Ok(glyphs)
    }

    /// A ligature's glyph and its components.
    fn ligature(&mut self, position: usize, first: u32) -> Result<(u32, Vec<u32>)> {
        let mut fields = self.gsub.at(position);
        let (glyph, count) = (fields.uint(2)?, fields.size(2)?);
        self.spend(count)?;
        let rest = (1..count).map(|_| fields.uint(2));
        let components = [Ok(first)].into_iter().chain(rest);
        Ok((glyph, components.collect::<Result<_>>()?))
    }
}
