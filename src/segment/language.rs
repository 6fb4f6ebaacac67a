//! Who reads a font: the languages and scripts that it covers, and which of them it is made for.

use std::collections::BTreeMap;

use read_fonts::collections::IntSet;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::string::StringId;
use unicode_script::Script;

use super::Error;
use super::audience::Profile;
use super::frequency::{LANGUAGES, Language, is_letter, script};

/// The share of visits by the main audience, where there is one.
const MAIN_SHARE: f32 = 0.94;
/// The weight of each script that the font has, beside the square root of a language's share.
const SCRIPT_WEIGHT: f32 = 0.1;
/// A font covers a language if it has this much of the language's running text.
const COVERED: f32 = 0.9;
/// Fewer characters of a script than this are strays, such as π in a Latin font.
const MIN_SCRIPT_SIZE: usize = 16;
/// A page in a script without a table picks this many of the script's characters.
const PICKS_WITHOUT_TABLE: f32 = 80.0;
/// A font with more scripts than this beyond the European ones is made for none of them.
const MAX_SCRIPTS_OF_A_SPECIALIST: usize = 3;

/// The kinds of page that a font will set, and a name for the main one.
pub(super) struct Readers {
    pub profiles: Vec<Profile>,
    pub main: Option<String>,
}

/// Weighs the font's languages and scripts, around the `requested` language or a guess.
pub(super) fn readers(
    font: &FontRef,
    mapped: &IntSet<u32>,
    requested: Option<&str>,
) -> Result<Readers, Error> {
    let scripts = scripts(mapped);
    let covered = |language: &&Language| coverage(language, mapped) >= COVERED;
    let languages: Vec<&Language> = LANGUAGES.iter().filter(covered).collect();
    let main = match requested {
        Some(tag) => Some(Main::named(tag)?),
        None => guess(font, mapped, &languages, &scripts),
    };

    let mut candidates: Vec<(Profile, bool)> = Vec::new();
    for language in LANGUAGES.iter() {
        let listed = languages.iter().any(|l| l.tag == language.tag);
        let is_main = match main {
            Some(Main::Language(main)) => main.tag == language.tag,
            Some(Main::Script(main)) => listed && language.script() == main,
            None => false,
        };
        if listed || is_main {
            // The root flattens the shares, as one site is not the whole web.
            let weight = language.share.sqrt();
            let rates = language.rates.clone();
            candidates.push((Profile { weight, rates }, is_main));
        }
    }
    for (script, codepoints) in &scripts {
        let is_main = matches!(main, Some(Main::Script(main)) if main == *script);
        if is_main || !matches!(script, Script::Han | Script::Hangul | Script::Common) {
            let rate = (PICKS_WITHOUT_TABLE / codepoints.len() as f32).min(2.0);
            let rates = codepoints.iter().map(|c| (*c, rate)).collect();
            let weight = SCRIPT_WEIGHT;
            candidates.push((Profile { weight, rates }, is_main));
        }
    }
    Ok(Readers {
        profiles: favour_main(candidates),
        main: main.map(|main| match main {
            Main::Language(language) => language.tag.to_owned(),
            Main::Script(script) => format!("und-{}", script.short_name()),
        }),
    })
}

/// Scales the weights so that the main profiles have [`MAIN_SHARE`] between them.
fn favour_main(candidates: Vec<(Profile, bool)>) -> Vec<Profile> {
    let total = |main: bool| -> f32 {
        let side = candidates.iter().filter(|(_, is_main)| *is_main == main);
        side.map(|(profile, _)| profile.weight).sum()
    };
    let (main, others) = (total(true), total(false));
    let scaled = candidates.into_iter().map(|(mut profile, is_main)| {
        profile.weight *= match is_main {
            true => MAIN_SHARE / main,
            false => (1.0 - MAIN_SHARE) / others,
        };
        profile
    });
    scaled.collect()
}

#[derive(Clone, Copy)]
enum Main {
    Language(&'static Language),
    Script(Script),
}

impl Main {
    /// Reads a BCP 47 tag: a language that has a table, or any language with a script subtag.
    fn named(tag: &str) -> Result<Self, Error> {
        let lowercase = tag.trim().to_ascii_lowercase();
        let subtags: Vec<&str> = lowercase.split(['-', '_']).collect();
        let has = |options: &[&str]| subtags[1..].iter().any(|s| options.contains(s));
        let table = match subtags[0] {
            "zh" if has(&["hans"]) => "zh-Hans",
            "zh" if has(&["hant", "tw", "hk", "mo"]) => "zh-Hant",
            "zh" => "zh-Hans",
            "yue" => "zh-Hant",
            "no" | "nb" | "nn" => "da",
            other => other,
        };
        let language = LANGUAGES.iter().find(|language| language.tag == table);
        let script = subtags[1..].iter().find_map(|subtag| {
            let (first, rest) = subtag.split_at_checked(1)?;
            Script::from_short_name(&format!("{}{rest}", first.to_ascii_uppercase()))
        });
        match (language, script) {
            (Some(language), None) => Ok(Self::Language(language)),
            (Some(language), Some(script)) if language.is_cjk() || language.script() == script => {
                Ok(Self::Language(language))
            }
            (_, Some(script)) => Ok(Self::Script(script)),
            (None, None) => Err(Error::UnknownLanguage {
                tag: tag.to_owned(),
                known: Vec::from_iter(LANGUAGES.iter().map(|l| l.tag)).join(", "),
            }),
        }
    }
}

/// The font's characters by script, in a fixed order.
fn scripts(mapped: &IntSet<u32>) -> Vec<(Script, Vec<u32>)> {
    let mut by_name: BTreeMap<&str, (Script, Vec<u32>)> = BTreeMap::new();
    for codepoint in mapped.iter() {
        let script = script(codepoint);
        let entry = by_name.entry(script.short_name());
        entry.or_insert((script, Vec::new())).1.push(codepoint);
    }
    by_name
        .into_values()
        .filter(|(script, all)| *script != Script::Inherited && all.len() >= MIN_SCRIPT_SIZE)
        .collect()
}

/// The share of a language's letters, by frequency, that the font has.
fn coverage(language: &Language, mapped: &IntSet<u32>) -> f32 {
    let (mut covered, mut total) = (0.0, 0.0);
    for (codepoint, rate) in language.rates.iter().filter(|(c, _)| is_letter(**c)) {
        total += rate;
        if mapped.contains(*codepoint) {
            covered += rate;
        }
    }
    covered / total
}

fn guess(
    font: &FontRef,
    mapped: &IntSet<u32>,
    languages: &[&'static Language],
    scripts: &[(Script, Vec<u32>)],
) -> Option<Main> {
    let cjk = languages.iter().filter(|language| language.is_cjk());
    let evidence = cjk.map(|l| (*l, declares(font, l.tag) + coverage(l, mapped)));
    if let Some((language, _)) = evidence.max_by(|a, b| a.1.total_cmp(&b.1)) {
        return Some(Main::Language(language));
    }

    // Fonts for every script carry Latin too, and every font has some symbols and private glyphs.
    let is_telling = |(script, codepoints): &&(Script, Vec<u32>)| match script {
        Script::Latin | Script::Greek | Script::Cyrillic => false,
        Script::Common | Script::Unknown => codepoints.len() as u64 * 2 > mapped.len(),
        _ => true,
    };
    let telling: Vec<_> = scripts.iter().filter(is_telling).collect();
    let (script, _) = telling.iter().max_by_key(|(_, all)| all.len())?;
    (telling.len() <= MAX_SCRIPTS_OF_A_SPECIALIST).then_some(Main::Script(*script))
}

/// How strongly the font's own metadata claims a CJK language. Any claim outweighs coverage.
fn declares(font: &FontRef, tag: &str) -> f32 {
    // The words of family names, and the bit of OS/2 `ulCodePageRange1`.
    let (words, code_page): (&[&str], u32) = match tag {
        "ja" => (&["JP", "J", "Japanese"], 17),
        "zh-Hans" => (&["SC", "CN", "GB"], 18),
        "ko" => (&["KR", "K", "Korean"], 19),
        _ => (&["TC", "TW", "HK", "HC"], 20),
    };
    let named = font.localized_strings(StringId::FAMILY_NAME).any(|name| {
        let name = name.to_string();
        name.split([' ', '-']).any(|word| words.contains(&word))
    });
    let code_pages = font.os2().ok().and_then(|os2| os2.ul_code_page_range_1());
    let listed = code_pages.is_some_and(|bits| bits & (1 << code_page) != 0);
    2.0 * f32::from(named) + f32::from(listed)
}
