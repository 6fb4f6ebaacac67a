//! The W3C encoder's plans, compiled by us and set against its own encodings.

use super::*;
use crate::common::{files_under, initial_font, sfnt, shared};

/// What the W3C encoder charges for a request, in bytes.
const REQUEST_COST: usize = 200;
/// One page in so many is visited, to keep the test short.
const PAGE_STEP: usize = 8;

/// Asserts for each setting that pages render as in the source, and cost at most 5% more.
fn check(name: &str, source: &str, pages: &str, settings: &[Setting]) {
    let folder = shared(&format!("reference/{name}"));
    let source = fs::read(folder.join(source)).unwrap();
    let ours = Compiled::new(
        &source,
        &fs::read_to_string(folder.join("plan.txtpb")).unwrap(),
    );
    let file = |path: std::path::PathBuf| {
        (
            path.file_name().unwrap().to_str().unwrap().into(),
            fs::read(path).unwrap(),
        )
    };
    let theirs = Compiled {
        source: Vec::new(),
        font: fs::read(initial_font(&folder.join("encoding"))).unwrap(),
        patches: files_under(&folder.join("encoding"))
            .into_iter()
            .map(file)
            .collect(),
        warnings: Vec::new(),
    };
    let starts = [&ours, &theirs].map(|encoding| sfnt(&encoding.font));
    let charmap = FontRef::new(&source).unwrap().charmap();
    let pages = fs::read_to_string(shared(&format!("pages/{pages}"))).unwrap();

    for setting in settings {
        let (mut our_cost, mut their_cost) = (0, 0);
        for page in pages.lines().step_by(PAGE_STEP) {
            let text: String = page
                .chars()
                .filter(|&character| charmap.map(character).is_some())
                .collect();
            let setting = Setting {
                text: &text,
                ..*setting
            };
            let visit = |encoding: &Compiled, start: &[u8], cost: &mut usize| {
                let extended = encoding.extend_from(start, &setting.target());
                let patches = extended.round_trips.iter().flat_map(BTreeMap::values);
                *cost +=
                    encoding.font.len() + patches.map(|size| size + REQUEST_COST).sum::<usize>();
                extended.font
            };
            ours.assert_renders(&visit(&ours, &starts[0], &mut our_cost), setting);
            visit(&theirs, &starts[1], &mut their_cost);
        }
        assert!(
            our_cost * 100 <= their_cost * 105,
            "{setting:?}: {our_cost} against {their_cost}"
        );
    }
}

#[test_with(shared = "reference", shared = "pages")]
fn noto_sans_jp() {
    check(
        "noto-sans-jp",
        "source.ttf",
        "ja.txt",
        &[Setting::default()],
    );
}

#[test_with(shared = "reference", shared = "pages")]
fn noto_sans_sc() {
    check(
        "noto-sans-sc",
        "source.ttf",
        "zh.txt",
        &[Setting::default().at(&[("wght", 400.0)])],
    );
}

#[test_with(shared = "reference", shared = "pages")]
fn noto_serif_sc() {
    check(
        "noto-serif-sc",
        "source.otf",
        "zh.txt",
        &[Setting::default()],
    );
}

#[test_with(shared = "reference", shared = "pages")]
fn roboto_with_small_caps_and_on_both_axes() {
    let plain = Setting::default();
    let settings = [
        plain,
        plain.with(&["smcp", "c2sc"]),
        plain.at(&[("wght", 700.0)]),
        plain.with(&["smcp"]).at(&[("wght", 150.0), ("wdth", 80.0)]),
    ];
    check("roboto", "source.ttf", "multi.txt", &settings);
}
