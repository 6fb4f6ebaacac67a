//! Glyphs that browsers measure without drawing them.

use iftkit::encode::{TextLength, plan};

use super::scribbles::Scribbles;
use super::{draws, encoded, options, verified, visit};

const MEASURED: &str = "、。，．：；“‘”’";

fn punctuation(feature: Option<&'static [u8; 4]>) -> Vec<u8> {
    let mut font = Scribbles::han(200);
    font.characters
        .extend(MEASURED.chars().chain("「」0xH水".chars()));
    font.feature = feature;
    font.build()
}

#[test]
fn punctuation_that_chromium_trims_loads_with_all_that_it_measures() {
    let font = punctuation(Some(b"halt"));
    for segment_size in [None, Some(1)] {
        let encoding = encoded(&font, |options| {
            options.language = Some("zh-Hant".into());
            options.segment_size = segment_size;
        });
        let extended = visit(&encoding, "」。「").font;
        assert!(MEASURED.chars().all(|it| draws(&extended, it)));
        assert!(verified(&font, &encoding, 0).passed);
    }
}

#[test]
fn verify_finds_punctuation_that_loads_alone() {
    let apart = plan(&punctuation(None), &options(|it| it.segment_size = Some(1))).unwrap();
    for (feature, passes) in [(None, true), (Some(b"halt"), false), (Some(b"vhal"), true)] {
        // These glyphs are as tall as they can be, so vertical text has nothing to trim.
        let font = punctuation(feature);
        let encoding = encoded(&font, |options| options.plan = Some(apart.clone()));
        let report = verified(&font, &encoding, 0);
        let messages = Vec::from_iter(report.failures.iter().map(|it| &it.message));
        assert_eq!(report.passed, passes, "{messages:?}");
        assert!(messages.iter().all(|it| it.contains("Chromium spaces it")));
    }
}

#[test]
fn the_glyphs_behind_css_units_are_in_the_initial_font() {
    let font = punctuation(None);
    let encoding = encoded(&font, |it| it.text_length = Some(TextLength::Short));
    let initial = visit(&encoding, "").font;
    assert!("0xH水".chars().all(|it| draws(&initial, it)) && !draws(&initial, '丂'));
    assert_eq!(verified(&font, &encoding, 0).warnings, [""; 0]);

    let fine = encoded(&font, |it| it.segment_size = Some(1));
    assert!(verified(&font, &fine, 0).warnings[0].contains("lacks U+0078, U+0048,"));
}
