//! The cap on patches, and the least that a patch may hide.

use std::collections::BTreeSet;
use std::fs;

use iftkit::encode::{Error, Mode, encode, plan};
use unicode_normalization::UnicodeNormalization;

use super::scribbles::Scribbles;
use super::{encoded, options, verified};
use crate::common::{google_font, package};

#[test]
fn no_encoding_has_more_patches_than_its_cap() {
    let han = Scribbles::han(3000).build();
    let variable = fs::read(package("source-sans/VF/SourceSans3VF-Upright.ttf")).unwrap();
    for (font, mode, cap) in [
        (&han, Mode::Mixed, 10),
        (&han, Mode::TableKeyed, 10),
        (&variable, Mode::Mixed, 10),
        (&variable, Mode::Mixed, 45),
    ] {
        let encoding = encoded(font, |it| {
            it.language = (font == &han).then(|| "zh".into());
            (it.mode, it.max_patches) = (mode, Some(cap));
        });
        assert!(
            (1..=cap as usize).contains(&encoding.patches.len()),
            "{cap}"
        );
    }
}

#[test]
fn the_report_says_what_a_cap_costs() {
    let font = Scribbles::han(3000).build();
    let [free, capped] = [None, Some(20)].map(|cap| {
        encoded(&font, |it| {
            (it.language, it.max_patches) = (Some("zh".into()), cap)
        })
    });
    assert!(free.patches.len() > 100 && free.report.patch_cap_bytes.is_none());
    assert!(verified(&font, &capped, 0).passed);
    let cost = |report: &iftkit::encode::Report| {
        (report.expected_visit.bytes + 200 * report.expected_visit.requests) as f64
    };
    let said = capped.report.patch_cap_bytes.unwrap() as f64;
    let simulated = cost(&capped.report) - cost(&free.report);
    assert!(
        (0.6..1.6).contains(&(said / simulated)),
        "{said} {simulated}"
    );
    assert!(
        capped
            .report
            .notes
            .join("")
            .contains("the cap of 20 patches adds about")
    );
}

#[test]
fn a_cap_that_cannot_be_kept_is_an_error() {
    let font = Scribbles::han(50).build();
    for (cap, segment_size, message) in [(9, None, "at least 10"), (10, Some(1), "has 50 patches")]
    {
        let options = options(|it| (it.max_patches, it.segment_size) = (Some(cap), segment_size));
        let error = encode(&font, &options, &|_| {}).unwrap_err();
        assert!(
            matches!(error, Error::Options { .. }) && error.to_string().contains(message),
            "{error}"
        );
    }
}

#[test]
fn radicals_and_compatibility_forms_do_not_fill_a_group() {
    let font = fs::read(google_font("noto-sans-jp", "NotoSansJP")).unwrap();
    let plan = plan(&font, &options(|_| {})).unwrap();
    let is_duplicate = |c: &char| {
        let is_compatible = matches!(c, '\u{F900}'..='\u{FAFF}' | '\u{2F800}'..='\u{2FA1F}');
        matches!(c, '\u{2E80}'..='\u{2FDF}') || is_compatible && c.nfc().ne([*c])
    };
    let groups = plan
        .glyph_patch_conditions
        .iter()
        .flat_map(|it| &it.required_segments);
    for ids in groups {
        let codepoints = ids.iter().flat_map(|id| &plan.segments[id].codepoints);
        let all = codepoints.map(|c| char::from_u32(*c).unwrap());
        let (duplicates, usual): (Vec<char>, Vec<char>) = all.partition(is_duplicate);
        let real = if usual.is_empty() { duplicates } else { usual };
        let distinct = BTreeSet::from_iter(real.iter().map(|c| String::from_iter(c.nfkc())));
        assert!(real.is_empty() || distinct.len() >= 4, "{real:?}");
    }
}

#[test]
fn more_patches_than_one_extension_may_load_give_one_warning() {
    let font = Scribbles::han(2100).build();
    let warnings = encoded(&font, |it| it.segment_size = Some(1))
        .report
        .warnings;
    let about_it = warnings.iter().filter(|it| it.contains("at most 2000"));
    assert_eq!(about_it.count(), 1, "{warnings:?}");
}
