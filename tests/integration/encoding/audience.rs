//! Who a font is planned for: its languages, the length of its text, and how Korean is spelled.

use iftkit::client::{IncrementalFont, SubsetDefinition};
use iftkit::encode::Encoding;
use iftkit::encode::TextLength::{Long, Short};
use read_fonts::types::NameId;
use unicode_normalization::UnicodeNormalization;
use write_fonts::tables::name::{Name, NameRecord};
use write_fonts::tables::os2::SelectionFlags;

use super::scribbles::{Scribbles, with_tables};
use super::{bytes, draws, encoded, patch, verified, visit};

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
        assert_eq!(encoding.report.languages, language.as_slice(), "{family}");
        assert_eq!(draws(&visit(&encoding, "").font, 'क'), language.is_some());
    }
}

#[test]
fn a_chinese_font_with_hangul_and_every_code_page_is_not_taken_for_korean() {
    let [unnamed, partial] = ['龥', '耀'].map(|last| {
        let mut font = Scribbles::of(('一'..=last).chain('가'..='힣'));
        font.points = 2;
        (font.os2.ul_code_page_range_1, font.os2.ul_code_page_range_2) = (Some(0x3E_0000), Some(0));
        font.build()
    });
    let named = |font: &[u8], language, family: &str| {
        let record = NameRecord::new(
            3,
            1,
            language,
            NameId::FAMILY_NAME,
            family.to_owned().into(),
        );
        let name = write_fonts::dump_table(&Name::new(vec![record])).unwrap();
        with_tables(font, &[(b"name", Some(&name))])
    };
    for (font, language) in [
        (&unnamed, "zh-Hans"),
        (&named(&unnamed, 0x404, "測試楷書"), "zh-Hant"),
        (&named(&partial, 0x404, "測試楷書"), "zh-Hant"),
        (&named(&unnamed, 0x412, "시험"), "ko"),
    ] {
        let encoding = encoded(font, |it| it.plan = Some(Default::default()));
        assert_eq!(encoding.report.languages, [language]);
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
        options.language = Some(["ru", "el", "ru-RU"].into());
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

fn with_our_client(encoding: &Encoding, text: &str) -> Vec<u8> {
    let mut font = IncrementalFont::new(&encoding.font.bytes).unwrap();
    let fetch = |url: &str| Ok(patch(encoding, url));
    font.extend_with(SubsetDefinition::new().add_text(text), fetch)
        .unwrap();
    font.to_bytes()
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

    // Our client sees the text, and so a whole sentence costs no more.
    let sentence = "모든 인간은 태어날 때부터 자유로우며, 뷁 쁂";
    let jamo = String::from_iter(sentence.nfd()) + "쀼\u{11AD}";
    assert!(with_our_client(&encoding, &jamo) == with_our_client(&encoding, sentence));
    let extended = visit(&encoding, &jamo).font;
    assert!(
        sentence
            .chars()
            .all(|it| it.is_ascii() || draws(&extended, it))
    );

    let few = Scribbles::of(('가'..='힣').step_by(23).chain('\u{1100}'..='\u{11C2}')).build();
    let report = verified(&few, &encoded(&few, |it| it.max_patches = Some(60)), 600);
    assert!(report.passed, "{:?}", report.failures);
    // Firefox picks a font by the jamo, so they are mapped wherever a syllable is.
    let tables = encoded(&few, |it| it.mode = iftkit::encode::Mode::TableKeyed);
    let font = with_our_client(&tables, "\u{1100}\u{1161}");
    assert!(draws(&font, '가') && draws(&font, '\u{11C2}'));
}
