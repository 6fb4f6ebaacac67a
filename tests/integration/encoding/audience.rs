//! Who a font is planned for: its languages, the length of its text, and how Korean is spelled.

use iftkit::encode::TextLength::{Long, Short};
use unicode_normalization::UnicodeNormalization;
use write_fonts::tables::os2::SelectionFlags;

use super::scribbles::Scribbles;
use super::{bytes, draws, encoded, verified, visit};

#[test]
fn a_pan_european_font_is_not_taken_for_a_font_of_its_one_other_script() {
    let (latin, devanagari) = (' '..='ɏ', '\u{904}'..='\u{97F}');
    let european = || latin.clone().chain('Α'..='ω').chain('А'..='я');
    for (family, characters, language) in [
        ("Mini", String::from_iter(european()), None),
        ("Mini Devanagari", european().collect(), Some("und-Deva")),
        ("Mini", latin.clone().collect(), Some("und-Deva")),
    ] {
        let mut font = Scribbles::of(characters.chars().chain(devanagari.clone()));
        font.family = family;
        let encoding = encoded(&font.build(), |_| {});
        assert_eq!(encoding.report.language.as_deref(), language, "{family}");
        assert_eq!(draws(&visit(&encoding, "").font, 'क'), language.is_some());
    }
}

#[test]
fn a_further_language_makes_its_pages_cheaper() {
    let font = Scribbles::of(
        (' '..='ɏ')
            .chain('Ά'..='ώ')
            .chain('А'..='я')
            .chain('א'..='ת'),
    );
    let encoding = encoded(&font.build(), |options| {
        options.language = Some("ru".into());
        options.languages = vec!["el".into(), "ru-RU".into()];
    });
    assert_eq!(encoding.report.languages, ["ru", "el"]);
    let russian = encoded(&font.build(), |it| it.language = Some("ru".into()));
    let greek = "Όλοι οι άνθρωποι γεννιούνται ελεύθεροι";
    assert!(bytes(&encoding, greek) < bytes(&russian, greek));
}

#[test]
fn faces_beside_the_regular_one_are_planned_for_short_text() {
    let (upright, italic) = (SelectionFlags::empty(), SelectionFlags::ITALIC);
    let mut font = Scribbles::of(
        "的一是不了在人有我他这个们中来上大为和国"
            .chars()
            .chain(('丁'..).step_by(97).take(100)),
    );
    font.characters.sort_unstable();
    font.characters.dedup();
    for (style, weight, flags, given, length) in [
        ("Regular", 400, upright, None, Long),
        ("Book", 380, upright, None, Long),
        ("Regular", 900, upright, None, Long),
        ("Bold", 700, upright, None, Short),
        ("Thin", 250, upright, None, Short),
        ("Italic", 400, italic, None, Short),
        ("Bold", 700, upright, Some(Long), Long),
        ("Regular", 400, upright, Some(Short), Short),
    ] {
        (font.style, font.os2.us_weight_class, font.os2.fs_selection) = (style, weight, flags);
        let encoding = encoded(&font.build(), |options| {
            options.language = Some("zh".into());
            options.text_length = given;
        });
        assert_eq!(encoding.report.text_length, length, "{style} {weight}");
        let is_explained = encoding.report.notes.join("").contains("--text-length");
        assert_eq!(is_explained, given.is_none() && length == Short);
    }
}

#[test]
fn korean_in_jamo_costs_at_most_twice_the_composed_text() {
    let mut font = Scribbles::of('가'..='힣');
    font.points = 12;
    let font = font.build();
    let encoding = encoded(&font, |_| {});
    for word in ["한글", "사진", "뷁"] {
        let jamo = String::from_iter(word.nfd());
        assert!(
            bytes(&encoding, &jamo) <= 2 * bytes(&encoding, word),
            "{word}"
        );
        let extended = visit(&encoding, &jamo).font;
        assert!(word.chars().all(|it| draws(&extended, it)), "{word}");
    }
    // A shaper also closes a composed syllable with a trailing consonant.
    assert!(draws(&visit(&encoding, "쀼\u{11AD}").font, '쁂'));
    assert_eq!(visit(&encoding, "이 가 하다").round_trips.len(), 0);

    let few = Scribbles::of(('가'..='힣').step_by(23).chain('\u{1100}'..='\u{11C2}')).build();
    let report = verified(&few, &encoded(&few, |it| it.max_patches = Some(60)), 600);
    assert!(report.passed, "{:?}", report.failures);
}
