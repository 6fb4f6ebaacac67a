//! Conditions and subset definitions in words.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use read_fonts::types::Tag;
use unicode_script::{Script, UnicodeScript};

use super::definition::Definition;
use crate::font::RangeSet;
use crate::format::{DesignSpaceSegment, Entry};

/// How many terms of an AND or an OR are spelled out.
const TERMS_SHOWN: usize = 12;
/// A longer term becomes an ellipsis, so that nesting cannot make the words grow without bound.
const TERM_BYTES_SHOWN: usize = 500;
/// How many characters, features or axes the name of a segment lists.
const NAMED_MEMBERS: usize = 3;
/// How many characters of a segment are asked for their script.
const SCRIPT_SAMPLE: usize = 2000;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Operator {
    And,
    Or,
}

/// A condition in words.
#[derive(Clone)]
pub(super) struct Phrase {
    pub text: String,
    /// What joins its outermost terms, if it has several.
    operator: Option<Operator>,
}

impl Phrase {
    fn word(text: impl ToString) -> Self {
        Self {
            text: text.to_string(),
            operator: None,
        }
    }

    /// Joins the first few of `count` terms. Gives `None` for no terms.
    fn join(operator: Operator, count: u64, mut terms: impl Iterator<Item = Self>) -> Option<Self> {
        if count <= 1 {
            return terms.next();
        }
        let shown = terms.take(TERMS_SHOWN).map(|term| match term.operator {
            _ if term.text.len() > TERM_BYTES_SHOWN => "(…)".to_owned(),
            Some(inner) if inner != operator => format!("({})", term.text),
            _ => term.text,
        });
        let mut words: Vec<String> = shown.collect();
        if count > words.len() as u64 {
            words.push(format!("{} more", count - words.len() as u64));
        }
        let separator = match operator {
            Operator::And => " AND ",
            Operator::Or => " OR ",
        };
        Some(Self {
            text: words.join(separator),
            operator: Some(operator),
        })
    }

    /// The condition that holds when any of the entries at `indices` matches.
    pub fn any_of(conditions: &[Self], indices: &[usize]) -> String {
        let terms = indices
            .iter()
            .filter_map(|&index| conditions.get(index))
            .cloned();
        let phrase = Self::join(Operator::Or, indices.len() as u64, terms);
        phrase.map(|phrase| phrase.text).unwrap_or_default()
    }
}

/// The condition of each entry.
pub(super) fn conditions(entries: &[Entry]) -> Vec<Phrase> {
    use Operator::{And, Or};

    let mut phrases: Vec<Phrase> = Vec::with_capacity(entries.len());
    for entry in entries {
        let characters = entry.codepoints.iter().map(character).map(Phrase::word);
        let features = entry.features.iter().map(Phrase::word);
        let ranges = entry.design_space.iter().map(axis_range).map(Phrase::word);
        let children = (entry.children.iter()).filter_map(|&child| phrases.get(child as usize));
        let child_operator = if entry.conjunctive { And } else { Or };
        let parts = [
            Phrase::join(Or, entry.codepoints.len(), characters),
            Phrase::join(Or, entry.features.len() as u64, features),
            Phrase::join(Or, entry.design_space.len() as u64, ranges),
            Phrase::join(
                child_operator,
                entry.children.len() as u64,
                children.cloned(),
            ),
        ];
        let count = parts.iter().flatten().count() as u64;
        let phrase = Phrase::join(And, count, parts.into_iter().flatten());
        phrases.push(phrase.unwrap_or_else(|| Phrase::word("always")));
    }
    phrases
}

/// A character as itself where it can be seen on its own, and otherwise as its number.
fn character(codepoint: u32) -> String {
    // Rust escapes what is invisible, unassigned or a combining mark.
    let is_clear = |c: &char| match c {
        '(' | ')' | ' ' => false,
        _ => c.is_ascii_graphic() || c.escape_debug().len() == 1,
    };
    match char::from_u32(codepoint).filter(is_clear) {
        Some(character) => character.to_string(),
        None => format!("U+{codepoint:04X}"),
    }
}

fn axis_range(range: &DesignSpaceSegment) -> String {
    let (tag, start, end) = (range.tag, range.start.to_f32(), range.end.to_f32());
    if start == end {
        format!("{tag} {start}")
    } else {
        format!("{tag} {start}–{end}")
    }
}

/// A short name for each segment, numbered where several would have the same.
pub(super) fn names(segments: &[Definition]) -> Vec<String> {
    let plain: Vec<String> = segments.iter().map(name).collect();
    let numbered = plain.iter().enumerate().map(|(index, name)| {
        let count_in = |names: &[String]| names.iter().filter(|other| *other == name).count();
        match count_in(&plain) {
            1 => name.clone(),
            _ => format!("{name} #{}", count_in(&plain[..=index])),
        }
    });
    numbered.collect()
}

fn name(segment: &Definition) -> String {
    let mut members: Vec<String> = if segment.codepoints.len() > NAMED_MEMBERS as u64 {
        vec![main_script(&segment.codepoints).to_owned()]
    } else {
        segment.codepoints.iter().map(character).collect()
    };
    members.extend(segment.features.iter().map(Tag::to_string));
    let ranges = segment.design_space.iter();
    match ranges.len() {
        1 => members.extend(ranges.map(axis_range)),
        _ => members.extend(ranges.map(|range| range.tag.to_string())),
    }
    if members.len() > NAMED_MEMBERS {
        members.truncate(NAMED_MEMBERS - 1);
        members.push("…".to_owned());
    }
    members.join(", ")
}

/// The script that most of the code points belong to.
fn main_script(codepoints: &RangeSet) -> &'static str {
    let stride = (codepoints.len() as usize).div_ceil(SCRIPT_SAMPLE);
    let mut counts = BTreeMap::new();
    for character in codepoints.iter().step_by(stride).filter_map(char::from_u32) {
        let name = match character.script() {
            Script::Common | Script::Unknown => "Symbols",
            Script::Inherited => "Marks",
            script => script.full_name(),
        };
        *counts.entry(name).or_insert(0) += 1;
    }
    let most = counts.into_iter().min_by_key(|&(_, count)| Reverse(count));
    most.map_or("Symbols", |(name, _)| name)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn characters(text: &str) -> Entry {
        Entry {
            codepoints: text.chars().map(u32::from).collect(),
            ..Entry::default()
        }
    }

    fn parent(children: &[u32], conjunctive: bool) -> Entry {
        Entry {
            children: children.to_vec(),
            conjunctive,
            ..Entry::default()
        }
    }

    #[test]
    fn conditions_read_as_sentences() {
        let small_caps = Entry {
            features: vec![Tag::new(b"smcp")],
            ..characters("ab")
        };
        let cases = [
            (characters("f"), "f"),
            (characters("i"), "i"),
            (parent(&[0, 1], true), "f AND i"),
            (small_caps, "(a OR b) AND smcp"),
            (parent(&[2, 3], false), "(f AND i) OR ((a OR b) AND smcp)"),
            (parent(&[2, 3], true), "f AND i AND (a OR b) AND smcp"),
            (characters(" \u{301}\u{202E}"), "U+0020 OR U+0301 OR U+202E"),
            (Entry::default(), "always"),
            (
                characters("abcdefghijklmno"),
                "a OR b OR c OR d OR e OR f OR g OR h OR i OR j OR k OR l OR 3 more",
            ),
        ];
        let (entries, expected): (Vec<_>, Vec<_>) = cases.into_iter().unzip();
        let found: Vec<_> = conditions(&entries).into_iter().map(|it| it.text).collect();
        assert_eq!(found, expected);
    }

    #[test]
    fn nesting_does_not_grow_the_words_without_bound() {
        let mut entries = vec![characters("ab")];
        entries.extend((0..500).map(|index| parent(&[index, index], index % 2 == 0)));
        let longest = conditions(&entries).iter().map(|it| it.text.len()).max();
        assert!(longest < Some(3 * TERM_BYTES_SHOWN));
    }
}
