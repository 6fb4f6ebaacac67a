//! The characters that pages of a language usually have, for choosing the core of a site's fonts.

use super::frequency::{LANGUAGES, background_rate, presence};
pub(crate) use super::site::languages_of;

/// The tables have only letters, and these signs are as common in Chinese and Japanese.
const CJK_SIGNS: &str = "、。，（）「」『』・ー";
const RARER_CJK_SIGNS: &str = "　々〜～！？：；％＝／［］【】〈〉《》〔〕＆＋－．";
const RARER_SIGN_CHANCE: f32 = 0.05;

/// The characters that a page has with at least some chance. `language` is from [`languages_of`].
pub(crate) fn characters(language: usize, least_chance: f32) -> impl Iterator<Item = char> {
    let language = &LANGUAGES[language];
    let is_usual = move |codepoint: &u32| {
        let own = language.rates.get(codepoint).copied().unwrap_or_default();
        presence(own + background_rate(*codepoint)) >= least_chance
    };
    // Beyond these, only the table makes a character likely.
    let listed = (0x20..0x2300).chain(language.rates.range(0x2300..).map(|it| *it.0));
    let signs = [(CJK_SIGNS, 1.0), (RARER_CJK_SIGNS, RARER_SIGN_CHANCE)].into_iter();
    let signs = signs.filter(move |(_, chance)| language.is_cjk() && *chance >= least_chance);
    (listed.filter(is_usual).filter_map(char::from_u32)).chain(signs.flat_map(|it| it.0.chars()))
}
