//! The segmenter's options and limits, and the `encode` and `plan` commands.

use std::collections::BTreeSet;
use std::fs;

use iftkit::encode::{Error, Mode, Options, encode, faces, plan};
use iftkit::plan::Plan;

use crate::common::{fails, files_under, iftkit, package, succeeds, system_font};

const AMIRI: &str = "@expo-google-fonts/amiri/400Regular/Amiri_400Regular.ttf";
const ROBOTO: &str = "@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf";
const NOTO_SANS_SC: &str = "@expo-google-fonts/noto-sans-sc/400Regular/NotoSansSC_400Regular.ttf";

fn plan_with(font: &str, change: impl FnOnce(&mut Options)) -> Plan {
    let mut options = Options::default();
    change(&mut options);
    plan(&fs::read(package(font)).unwrap(), &options).unwrap()
}

/// The code points of each group of each condition, but for groups of features alone.
fn groups(plan: &Plan) -> impl Iterator<Item = BTreeSet<u32>> {
    let conditions = plan.glyph_patch_conditions.iter();
    conditions
        .flat_map(|condition| &condition.required_segments)
        .map(|ids| {
            ids.iter()
                .flat_map(|id| plan.segments[id].codepoints.clone())
        })
        .map(BTreeSet::from_iter)
        .filter(|codepoints| !codepoints.is_empty())
}

fn needs_a_patch(plan: &Plan, character: char) -> bool {
    groups(plan).any(|group| group.contains(&character.into()))
}

#[test]
fn conditions_group_code_points_and_patches_stay_within_the_limit() {
    for (font, size) in [(NOTO_SANS_SC, 4), (AMIRI, 4), (ROBOTO, 7)] {
        let plan = plan_with(font, |options| options.min_group_size = size);
        let smallest = groups(&plan).map(|group| group.len()).min().unwrap();
        assert!(smallest >= size as usize, "{font}: {smallest}");
        assert!(plan.glyph_patches.len() <= 1_990, "{font}");
    }
}

#[test]
fn dearer_requests_give_fewer_patches() {
    let count = |cost| {
        plan_with(ROBOTO, |o| o.request_cost = cost)
            .glyph_patches
            .len()
    };
    assert!(count(20_000) < count(0));
}

#[test]
fn the_language_decides_what_is_in_the_initial_font() {
    let russian = plan_with(ROBOTO, |o| o.language = Some("ru-RU".into()));
    let greek = plan_with(ROBOTO, |o| o.language = Some("und-Grek".into()));
    assert!(!needs_a_patch(&russian, 'ж') && needs_a_patch(&russian, 'ξ'));
    assert!(needs_a_patch(&greek, 'ж') && !needs_a_patch(&greek, 'ξ'));
    assert!(!needs_a_patch(&plan_with(AMIRI, |_| {}), 'م'));

    let mut options = Options::default();
    options.language = Some("tlh".into());
    let error = plan(&fs::read(package(ROBOTO)).unwrap(), &options).unwrap_err();
    assert!(matches!(error, Error::Options { .. }) && error.to_string().contains("\"tlh\""));
}

#[test]
fn a_corpus_decides_what_is_in_the_initial_font() {
    let text = "Πάντα ῥεῖ, ξένε.".as_bytes();
    let plan = plan_with(ROBOTO, |o| assert!(o.corpus.add("a.txt", text).unwrap()));
    // The rest of the page's language comes with it.
    assert!(!needs_a_patch(&plan, 'ξ') && !needs_a_patch(&plan, 'λ'));
    assert!(needs_a_patch(&plan, 'ж'));
}

#[test]
fn common_text_joins_the_initial_font_and_takes_nothing_out() {
    let usual = plan_with(ROBOTO, |_| {});
    let plan = plan_with(ROBOTO, |options| options.common_text = "Ѣѳ".into());
    assert!(needs_a_patch(&usual, 'Ѣ') && !needs_a_patch(&plan, 'Ѣ'));
    assert!(usual.initial_codepoints.is_subset(&plan.initial_codepoints));
}

#[test]
fn uniform_segments_have_exact_conditions() {
    let plan = plan_with(ROBOTO, |options| options.segment_size = Some(1));
    assert!(plan.segments.values().all(|s| s.codepoints.len() <= 1));
    assert!(plan.initial_glyphs.len() < 4);
    let id = |c: char| {
        let is_it = |id: &&u32| plan.segments[id].codepoints.contains(&c.into());
        *plan.segments.keys().find(is_it).unwrap()
    };
    let is_f_and_i = |groups: &[BTreeSet<u32>]| match groups {
        [first, second] => first.contains(&id('f')) && second.contains(&id('i')),
        _ => false,
    };
    let mut conditions = plan.glyph_patch_conditions.iter();
    assert!(conditions.any(|condition| is_f_and_i(&condition.required_segments)));
}

#[test]
fn table_keyed_mode_has_no_glyph_patches() {
    let plan = plan_with(ROBOTO, |options| options.mode = Mode::TableKeyed);
    assert!(plan.glyph_patches.is_empty() && plan.non_glyph_segments.len() > 1);
}

#[test]
fn a_small_font_stays_whole_and_says_so() {
    const SLICE: &str = "@fontsource/noto-sans-jp/files/noto-sans-jp-cyrillic-400-normal.woff2";
    let font = fs::read(package(SLICE)).unwrap();
    let report = encode(&font, &Options::default(), &|_| {}).unwrap().report;
    assert_eq!(report.patch_count, 0);
    assert!(report.initial_bytes <= report.whole_woff2_bytes + 100);
    assert!(report.warnings.iter().any(|w| w.contains("too small")));
}

#[test_with(font = "NotoSansCJK-Regular.ttc")]
fn a_mark_brings_the_jamo_that_a_syllable_falls_into_outside_a_korean_run() {
    let font = system_font("NotoSansCJK-Regular.ttc");
    let closure = succeeds(&[
        &"depend",
        &font,
        &"--text",
        &"祓뤈\u{300}",
        &"--glyph",
        &"377",
    ]);
    assert!(closure.contains("U+0300"), "{closure}");
}

#[test_with(font = "NotoSansCJK-Regular.ttc")]
fn a_collection_lists_its_faces() {
    let faces = faces(&fs::read(system_font("NotoSansCJK-Regular.ttc")).unwrap()).unwrap();
    assert_eq!(faces[0].family, "Noto Sans CJK JP");
    assert_eq!(faces[1].family, "Noto Sans CJK KR");
}

#[test]
fn the_written_plan_compiles_to_the_same_files() {
    let folder = tempfile::tempdir().unwrap();
    let [plan, direct, planned] = ["plan.txtpb", "a", "b"].map(|name| folder.path().join(name));
    let font = package(ROBOTO);
    let report = succeeds(&[&"encode", &font, &"-o", &direct]);
    assert!(report.contains("Expected visit") && report.contains("Whole WOFF2"));
    succeeds(&[&"plan", &font, &"-o", &plan]);
    let json = succeeds(&[
        &"encode", &font, &"-o", &planned, &"--plan", &plan, &"--json",
    ]);

    let contents = |folder| Vec::from_iter(files_under(folder).iter().flat_map(fs::read));
    assert!(contents(&direct) == contents(&planned));
    let json: serde_json::Value = serde_json::from_str(&json).unwrap();
    assert_eq!(json["font"], "Roboto.woff2");
    assert_eq!(json["patchCount"], files_under(&direct).len() - 3);
    let css = fs::read_to_string(direct.join("Roboto.css")).unwrap();
    let source = format!(
        "url({}) format(woff2) tech(incremental)",
        json["hashedFont"]
    );
    assert!(css.contains(&source));
}

#[test]
fn bad_input_writes_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let [text, output] = ["text.ttf", "out"].map(|name| folder.path().join(name));
    fs::write(&text, "<html>Not found</html>").unwrap();
    let font = package(ROBOTO);
    assert!(fails(&[&"encode", &text, &"-o", &output]).contains("text.ttf"));
    assert!(fails(&[&"encode", &font, &"-o", &output, &"--face", &"3"]).contains("face"));
    let zero = iftkit(&[&"encode", &font, &"-o", &output, &"--segment-size", &"0"]);
    assert_eq!(zero.status.code(), Some(2));
    assert!(!output.exists());
}
