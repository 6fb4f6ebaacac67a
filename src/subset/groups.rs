//! Which characters of a text must be in one font file.
//!
//! A browser shapes the characters of each file by themselves. So two that kern, join, attach or
//! substitute together look different once they are parted. Nothing is known of the order of the
//! text, so any two of its characters may meet.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use read_fonts::collections::IntSet;
use read_fonts::types::Tag;
use unicode_properties::{GeneralCategory, GeneralCategoryGroup, UnicodeGeneralCategory};
use unicode_script::{Script, UnicodeScript};

use super::interactions::Interactions;
use super::source::Source;
use crate::depend::Steps;
use crate::layout::consulted::{self, FOR_TRIMMING};

/// The scripts whose letters act on each other only as the font's own rules say.
const SIMPLE_SCRIPTS: [Script; 14] = {
    use Script::*;
    [
        Armenian, Bopomofo, Common, Cyrillic, Ethiopic, Georgian, Greek, Han, Hangul, Hiragana,
        Inherited, Katakana, Latin, Unknown,
    ]
};
/// Shapers set the digits around it as a fraction.
const FRACTION_SLASH: char = '\u{2044}';

/// Sorts characters into groups that must each stay in one file. It does not know of icons' names.
pub struct Groups<'a> {
    known: &'a IntSet<u32>,
    steps: Steps<'a>,
    /// `None` where any two glyphs may act on each other.
    interactions: Option<Interactions>,
    is_trimmed: bool,
}

impl<'a> Groups<'a> {
    pub(super) fn new(source: &'a Source, features: BTreeSet<Tag>) -> Self {
        let font = &source.font;
        Self {
            known: &source.codepoints,
            interactions: Interactions::read(font, &features),
            steps: Steps::new(&source.graph, features),
            is_trimmed: consulted::is_trimmed(font, false) || consulted::is_trimmed(font, true),
        }
    }

    /// The characters for a page's own file, where a `core` file serves all pages: those that the
    /// core lacks, and all that are in a group with one of them. The page's file must be tried first.
    pub fn split(&self, core: &BTreeSet<char>, page: &BTreeSet<char>) -> BTreeSet<char> {
        let mut own = page - core;
        own.retain(|&it| self.known.contains(it.into()));
        if !own.is_empty() {
            for group in self.among(page) {
                if group.iter().any(|it| own.contains(it)) {
                    own.extend(group);
                }
            }
        }
        own
    }

    /// The groups of two or more among some characters, apart from those that the font lacks.
    pub fn among(&self, chars: &BTreeSet<char>) -> Vec<Vec<char>> {
        let is_known = |it: &char| self.known.contains((*it).into());
        let text = Vec::from_iter(chars.iter().copied().filter(is_known));
        let mut partition = Partition::new(text.len());
        match &self.interactions {
            Some(interactions) if !text.iter().copied().any(attaches) => {
                let glyphs = self.steps.follow(&text, |a, b| partition.join([a, b]));
                join_by_rules(interactions, &glyphs, &mut partition);
                self.join_by_unicode(&text, &mut partition);
            }
            _ => partition.join(0..text.len()),
        }
        // Shapers look past such a character, but a browser may give it to either file.
        if chars.iter().any(|&it| is_invisible(it) && !is_selector(it)) {
            let invisible = (0..text.len()).filter(|&it| is_invisible(text[it]));
            partition.join(partition.groups().into_iter().flatten().chain(invisible));
        }
        let spell = |group: Vec<usize>| group.into_iter().map(|index| text[index]).collect();
        partition.groups().into_iter().map(spell).collect()
    }

    /// Joins what shapers and browsers treat together, whatever the font's rules.
    fn join_by_unicode(&self, text: &[char], partition: &mut Partition) {
        let mut by_script = HashMap::<Script, Vec<usize>>::new();
        for (index, character) in text.iter().enumerate() {
            // Some Latin letters and punctuation list dozens of scripts that borrow them.
            let scripts = character.script_extension();
            if scripts
                .iter()
                .all(|script| !SIMPLE_SCRIPTS.contains(&script))
            {
                for script in scripts.iter() {
                    by_script.entry(script).or_default().push(index);
                }
            }
        }
        by_script.into_values().for_each(|it| partition.join(it));
        let mut join = |belongs: &dyn Fn(char) -> bool| {
            partition.join((0..text.len()).filter(|&index| belongs(text[index])));
        };
        if text.contains(&FRACTION_SLASH) {
            join(&|it| it == FRACTION_SLASH || it.is_numeric());
        }
        if self.is_trimmed {
            join(&is_trimmed_punctuation);
        }
    }
}

/// Joins the characters behind each rule that has a glyph of the text in every place.
fn join_by_rules(interactions: &Interactions, glyphs: &[(u32, usize)], partition: &mut Partition) {
    let count = glyphs.iter().map(|&(glyph, _)| glyph as usize + 1).max();
    let mut owners = vec![None; count.unwrap_or(0)];
    for &(glyph, owner) in glyphs {
        owners[glyph as usize] = Some(owner as u32);
    }
    let owners_of = |set: &'_ [u32]| match set {
        [] => Vec::from_iter(glyphs.iter().map(|&(_, owner)| owner)),
        _ => {
            let owners = set.iter().filter_map(|&it| *owners.get(it as usize)?);
            owners.map(|owner| owner as usize).collect()
        }
    };
    let mut members = Vec::from_iter(interactions.sets.iter().map(|set| owners_of(set)));
    for rule in &interactions.rules {
        if rule.iter().all(|&set| !members[set as usize].is_empty()) {
            partition.join(rule.iter().flat_map(|&set| &members[set as usize]).copied());
            // From now on one member stands for the set.
            rule.iter()
                .for_each(|&set| members[set as usize].truncate(1));
        }
    }
}

/// Whether a character forms a cluster with whichever comes before, which one file must then draw.
pub(crate) fn attaches(character: char) -> bool {
    let is_mark = character.general_category_group() == GeneralCategoryGroup::Mark;
    // The joiner, conjoining jamo, half-width voicing marks, flags, skin tones and tags.
    let is_other = matches!(u32::from(character), 0x200D | 0x1100..=0x11FF | 0xA960..=0xA97F
        | 0xD7B0..=0xD7FF | 0xFF9E | 0xFF9F | 0x1F1E6..=0x1F1FF | 0x1F3FB..=0x1F3FF | 0xE0020..=0xE007F);
    is_other || (is_mark && !is_selector(character))
}

fn is_selector(character: char) -> bool {
    matches!(u32::from(character), 0xFE00..=0xFE0F | 0xE0100..=0xE01EF)
}

/// Whether a character only steers how others are laid out, as a soft hyphen does.
pub(crate) fn is_invisible(character: char) -> bool {
    character.general_category() == GeneralCategory::Format || is_selector(character)
}

/// Whether Blink's `text-spacing-trim` may narrow a character, or narrow its neighbour for it.
pub(super) fn is_trimmed_punctuation(character: char) -> bool {
    use GeneralCategory::{ClosePunctuation, OpenPunctuation};
    let is_bracket = matches!(
        character.general_category(),
        OpenPunctuation | ClosePunctuation
    );
    (is_bracket && !character.is_ascii())
        || FOR_TRIMMING.contains(character)
        || "\u{3000}・".contains(character)
}

/// Items in disjoint sets. Each points to an earlier item of its set, or to itself if it is the first.
struct Partition(Vec<usize>);

impl Partition {
    fn new(count: usize) -> Self {
        Self((0..count).collect())
    }

    fn first_of(&self, mut item: usize) -> usize {
        while self.0[item] != item {
            item = self.0[item];
        }
        item
    }

    fn join(&mut self, items: impl IntoIterator<Item = usize>) {
        let mut known = None;
        for item in items {
            let own = self.first_of(item);
            let other = *known.get_or_insert(own);
            let first = own.min(other);
            (self.0[own], self.0[other], self.0[item]) = (first, first, first);
            known = Some(first);
        }
    }

    /// The sets of two or more.
    fn groups(&self) -> Vec<Vec<usize>> {
        let mut groups = BTreeMap::new();
        for item in (0..self.0.len()).filter(|&item| self.0[item] != item) {
            let first = self.first_of(item);
            groups.entry(first).or_insert(vec![first]).push(item);
        }
        groups.into_values().collect()
    }
}
