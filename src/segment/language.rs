//! Who reads a font: the languages and scripts that it covers, and which of them it is made for.

use std::collections::BTreeMap;

use read_fonts::collections::IntSet;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::string::StringId;
use unicode_script::Script;

use super::UnknownLanguage;
use super::audience::Profile;
use super::frequency::{LANGUAGES, Language, is_letter, script};

/// The share of visits by the main audiences, where there are some. It is our choice: the rest is
/// enough to give other languages sensible patches, and too little to put them in the initial font.
const MAIN_SHARE: f32 = 0.94;
/// Each script of the font counts as one more kind of page, for the languages that have no table.
/// This is its weight. A language with 0.01% of the web's pages weighs the same.
const SCRIPT_WEIGHT: f32 = 0.1;
/// A font covers a language if it has this share of the letters in its running text. That lets a
/// font lack a few rare letters, and not a language's accents.
const COVERED: f32 = 0.9;
/// This is enough where the font's name claims the language.
const HALF_COVERED: f32 = 0.5;
/// The most that a font [`declares`] by code pages alone.
const CLAIM_OF_NO_NAME: f32 = 1.0;
/// Fewer characters of a script than this are strays, such as π in a Latin font. Small alphabets
/// have just over 20 letters.
const MIN_SCRIPT_SIZE: usize = 16;
/// The Greek alphabet in both cases. A font with fewer such letters has them only as symbols.
const MIN_ALPHABET_SIZE: usize = 48;
/// A page in a script without a table is taken to pick this many of the script's characters at
/// random, which gives it about as many distinct ones as pages in alphabets have.
const PICKS_WITHOUT_TABLE: f32 = 80.0;
/// A font with more scripts than this beyond the European ones, such as DejaVu Sans, is made for none
/// of them.
const MAX_SCRIPTS_OF_A_SPECIALIST: usize = 3;

/// The kinds of page that a font will set.
pub(super) struct Readers {
    pub profiles: Vec<Profile>,
    /// The main audiences, as BCP 47 tags.
    pub main: Vec<String>,
}

/// Weighs the font's languages and scripts, favouring the `requested` ones or else a guess.
pub(super) fn readers(
    font: &FontRef,
    mapped: &IntSet<u32>,
    requested: &[&str],
) -> Result<Readers, UnknownLanguage> {
    let scripts = scripts(mapped);
    let covered = |language: &&Language| coverage(language, mapped) >= COVERED;
    let languages: Vec<&Language> = LANGUAGES.iter().filter(covered).collect();
    let mut mains: Vec<Main> = Vec::new();
    for tag in requested {
        let main = Main::named(tag)?;
        if mains.iter().all(|known| known.tag() != main.tag()) {
            mains.push(main);
        }
    }
    if mains.is_empty() {
        mains.extend(guess(font, mapped, &scripts));
    }

    let mut candidates = Vec::new();
    for language in LANGUAGES.iter() {
        let listed = languages.iter().any(|l| l.tag == language.tag);
        let main = mains.iter().position(|main| match main {
            Main::Language(main) => main.tag == language.tag,
            Main::Script(main) => listed && language.script() == *main,
        });
        if listed || main.is_some() {
            // The square root evens the shares out, since one site is not the whole web.
            candidates.push((main, language.share.sqrt(), language.rates.clone()));
        }
    }
    for (script, codepoints) in &scripts {
        let is_it = |main: &Main| matches!(main, Main::Script(main) if main == script);
        let main = mains.iter().position(is_it);
        if main.is_some() || !matches!(script, Script::Han | Script::Hangul | Script::Common) {
            let rate = (PICKS_WITHOUT_TABLE / codepoints.len() as f32).min(2.0);
            let rates = codepoints.iter().map(|c| (*c, rate)).collect();
            candidates.push((main, SCRIPT_WEIGHT, rates));
        }
    }

    // Each main audience gets an equal part of the main share, and the others divide the rest.
    let mut totals = BTreeMap::<Option<usize>, f32>::new();
    for (main, weight, _) in &candidates {
        *totals.entry(*main).or_default() += weight;
    }
    let profiles = candidates.into_iter().map(|(main, weight, rates)| {
        let share = main.map_or(1.0 - MAIN_SHARE, |_| MAIN_SHARE / mains.len() as f32);
        Profile {
            weight: weight * share / totals[&main],
            is_main: main.is_some() || mains.is_empty(),
            rates,
        }
    });
    Ok(Readers {
        profiles: profiles.collect(),
        main: mains.iter().map(|main| main.tag()).collect(),
    })
}

/// An audience that the font is mainly for.
#[derive(Clone, Copy)]
enum Main {
    Language(&'static Language),
    Script(Script),
}

impl Main {
    fn tag(self) -> String {
        match self {
            Self::Language(language) => language.tag.to_owned(),
            Self::Script(script) => format!("und-{}", script.short_name()),
        }
    }

    /// Reads a BCP 47 tag: a language that has a table, or any language with a script subtag.
    fn named(tag: &str) -> Result<Self, UnknownLanguage> {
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
            (None, None) => Err(UnknownLanguage {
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

/// The audience that a font seems made for, unless it serves many alike.
fn guess(font: &FontRef, mapped: &IntSet<u32>, scripts: &[(Script, Vec<u32>)]) -> Option<Main> {
    let cjk = LANGUAGES.iter().filter(|language| language.is_cjk());
    let evidence = cjk.filter_map(|language| {
        let (claim, coverage) = (declares(font, language.tag), coverage(language, mapped));
        let is_named_for_it = claim > CLAIM_OF_NO_NAME && coverage >= HALF_COVERED;
        (coverage >= COVERED || is_named_for_it).then_some((language, claim + coverage))
    });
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
    let (script, own) = telling.iter().max_by_key(|(_, all)| all.len())?;

    // A font for one script has little reason to carry Greek or Cyrillic. One that does, such as
    // Noto Sans with its Devanagari, is for general use unless its name or size says otherwise.
    let size = |wanted: Script| {
        let found = scripts.iter().find(|(script, _)| *script == wanted);
        found.map_or(0, |(_, all)| all.len())
    };
    let beyond_latin = size(Script::Greek) + size(Script::Cyrillic);
    let is_general = beyond_latin >= MIN_ALPHABET_SIZE
        && own.len() < size(Script::Latin) + beyond_latin
        && !is_named_for(font, *script);
    (!is_general && telling.len() <= MAX_SCRIPTS_OF_A_SPECIALIST).then_some(Main::Script(*script))
}

/// Whether the family's name has the script's, as "IBM Plex Sans Arabic" does.
fn is_named_for(font: &FontRef, script: Script) -> bool {
    let bare = |name: &str| name.replace([' ', '_', '-'], "").to_lowercase();
    let mut names = font.localized_strings(StringId::FAMILY_NAME);
    names.any(|name| bare(&name.to_string()).contains(&bare(script.full_name())))
}

/// How strongly the font's own metadata claims a CJK language. Any claim outweighs coverage.
///
/// Many fonts claim every code page and cover every language. The one with more readers then wins.
fn declares(font: &FontRef, tag: &str) -> f32 {
    /// About what fonts for a language differ by in their coverage of it.
    const NEAR_TIE: f32 = 0.002;
    // The words of family names, the bit of OS/2 `ulCodePageRange1`, and the rank by readers.
    let (words, code_page, rank): (&[&str], u32, u8) = match tag {
        "zh-Hans" => (&["SC", "CN", "GB"], 18, 0),
        "ja" => (&["JP", "J", "Japanese"], 17, 2),
        "ko" => (&["KR", "K", "Korean"], 19, 3),
        _ => (&["TC", "TW", "HK", "HC"], 20, 1),
    };
    let names = || font.localized_strings(StringId::FAMILY_NAME);
    let named = names().any(|name| {
        let name = name.to_string();
        name.split([' ', '-']).any(|word| words.contains(&word))
    });
    let translated = names().any(|name| {
        let language = name.language().and_then(|it| Main::named(it).ok());
        language.is_some_and(|it| it.tag() == tag) && name.chars().any(|it| !it.is_ascii())
    });
    let code_pages = font.os2().ok().and_then(|os2| os2.ul_code_page_range_1());
    let listed = code_pages.is_some_and(|bits| bits & (1 << code_page) != 0);
    4.0 * f32::from(named) + 2.0 * f32::from(translated) + f32::from(listed)
        - NEAR_TIE * f32::from(rank)
}
