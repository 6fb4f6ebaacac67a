//! Built-in character frequencies: tables for languages, and a fallback by block.
//!
//! A character's *rate* is how many separate times a typical page comes to use it. Pages repeat
//! their words, so that is lower than its number of occurrences. Rates add up over a set of
//! characters, and [`presence`] turns the sum into the chance that a page has one of them.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use unicode_script::{Script, UnicodeScript};

/// The rates of one language's characters.
pub(super) struct Language {
    pub tag: &'static str,
    /// Its rough share of the web's pages, in percent.
    pub share: f32,
    pub rates: BTreeMap<u32, f32>,
}

impl Language {
    /// Whether it is Chinese, Japanese or Korean, whose fonts overlap too far to tell by script.
    pub fn is_cjk(&self) -> bool {
        matches!(self.tag, "ja" | "ko" | "zh-Hans" | "zh-Hant")
    }

    /// The script of its most frequent letter.
    pub fn script(&self) -> Script {
        let letters = self.rates.iter().filter(|(c, _)| is_letter(**c));
        letters
            .max_by(|a, b| a.1.total_cmp(b.1))
            .map_or(Script::Unknown, |(c, _)| script(*c))
    }
}

/// Every language that has a table.
pub(super) static LANGUAGES: LazyLock<Vec<Language>> = LazyLock::new(|| {
    let sections = include_str!("frequencies.txt").split("\n@").skip(1);
    sections.filter_map(parse_section).collect()
});

/// A section is a line of tag and share, then lines of a rate and its characters.
fn parse_section(section: &'static str) -> Option<Language> {
    let mut lines = section.lines();
    let (tag, share) = lines.next()?.split_once(' ')?;
    let mut rates = BTreeMap::new();
    for line in lines {
        let (rate, characters) = line.split_once(' ')?;
        let rate: f32 = rate.parse().ok()?;
        rates.extend(characters.chars().map(|c| (u32::from(c), rate)));
    }
    let share = share.parse().ok()?;
    Some(Language { tag, share, rates })
}

/// The chance that a page has at least one of some characters, given the sum of their rates.
///
/// If all pages were equally long, it would be `1 - exp(-rate)`. This is the mean of that over page
/// lengths with a gamma distribution of shape 2. It needs no `exp`, whose last digit differs between
/// systems, so native code and wasm make the same plans.
pub(super) fn presence(rate: f32) -> f32 {
    let half = rate / 2.0;
    half * (2.0 + half) / ((1.0 + half) * (1.0 + half))
}

/// The inverse of [`presence`].
pub(super) fn rate_for(presence: f32) -> f32 {
    2.0 * (1.0 / (1.0 - presence.min(0.999)).sqrt() - 1.0)
}

/// The rate of a code point on a page of any language, beside what the language's table adds.
///
/// These are our own rough estimates by block. Mostly they decide only the order of rare characters.
pub(super) fn background_rate(codepoint: u32) -> f32 {
    let Some(character) = char::from_u32(codepoint) else {
        return 0.0;
    };
    match character {
        ' ' => 20.0,
        '0'..='9' | '(' | ')' | ',' | '.' | '-' | ':' => 2.0,
        'A'..='Z' | 'a'..='z' | '!' | '"' | '%' | '&' | '\'' | '/' | ';' | '?' => 0.7,
        '!'..='~' | '\u{A0}' | '–' | '—' | '‘' | '’' | '“' | '”' | '…' | '©' => 0.2,
        '«' | '»' | '„' | '•' | '·' | '®' | '™' | '°' | '×' | '€' | '£' | '²' | '→' | '−' => {
            0.03
        }
        '\u{A1}'..='\u{FF}' => 0.004,
        // Latin Extended-A, the commonest accents, and the basic Greek and Cyrillic letters.
        '\u{100}'..='\u{17F}'
        | '\u{300}'..='\u{30C}'
        | '\u{391}'..='\u{3C9}'
        | '\u{410}'..='\u{44F}' => 5e-4,
        // General punctuation and currency signs.
        '\u{2000}'..='\u{203A}' | '\u{20A0}'..='\u{20BF}' => 5e-4,
        '\u{4E00}'..='\u{9FFF}' | '\u{AC00}'..='\u{D7AF}' => 1e-5,
        // Hangul jamo, radicals, and the rare and compatibility ideographs.
        '\u{1100}'..='\u{11FF}'
        | '\u{2E80}'..='\u{2FDF}'
        | '\u{3400}'..='\u{4DBF}'
        | '\u{F900}'..='\u{FAFF}'
        | '\u{20000}'..='\u{3FFFF}' => 2e-6,
        _ => 4e-5,
    }
}

/// The rate at which pages turn on an optional layout feature. These are our own rough estimates.
pub(super) fn feature_rate(tag: &str) -> f32 {
    match tag {
        "tnum" | "lnum" | "smcp" | "onum" | "pnum" | "ss01" => 0.01,
        "c2sc" | "case" | "dlig" | "zero" | "sups" | "ss02" => 0.004,
        _ => 0.001,
    }
}

pub(super) fn script(codepoint: u32) -> Script {
    char::from_u32(codepoint).map_or(Script::Unknown, |c| c.script())
}

pub(super) fn is_letter(codepoint: u32) -> bool {
    char::from_u32(codepoint).is_some_and(char::is_alphabetic)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_section_of_the_table_parses() {
        let sections = include_str!("frequencies.txt").matches("\n@").count();
        assert_eq!(LANGUAGES.len(), sections);
        let japanese = LANGUAGES.iter().find(|l| l.tag == "ja").unwrap();
        assert!(japanese.rates[&('の' as u32)] > 10.0 * japanese.rates[&('鬱' as u32)]);
    }

    #[test]
    fn rate_for_inverts_presence() {
        for rate in [0.001, 0.1, 1.0, 10.0] {
            assert!((rate_for(presence(rate)) / rate - 1.0).abs() < 0.01);
        }
    }
}
