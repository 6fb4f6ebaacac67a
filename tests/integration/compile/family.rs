//! Many fonts in one folder.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use read_fonts::types::Tag;
use serde_json::Value;
use tempfile::TempDir;
use write_fonts::FontBuilder;

use super::*;
use crate::common::{files_under, iftkit, succeeds};

/// Writes a small font with these names and this weight class. Fonts of another `cut` have other
/// outlines.
pub fn font(folder: &Path, family: &str, style: &str, class: u16, cut: &[u8]) -> PathBuf {
    let utf16 = |text: &str| Vec::from_iter(text.encode_utf16());
    let (family_units, style_units) = (utf16(family), utf16(style));
    let (first, second) = (2 * family_units.len() as u16, 2 * style_units.len() as u16);
    let records = [
        0, 2, 30, 3, 1, 0x409, 1, first, 0, 3, 1, 0x409, 2, second, first,
    ];
    let name = [&records[..], &family_units, &style_units].concat();
    let mut os2 = [0; 39];
    (os2[2], os2[3]) = (class, 5);

    let bytes = |words: &[u16]| Vec::from_iter(words.iter().flat_map(|it| it.to_be_bytes()));
    let mut builder = FontBuilder::new();
    builder.add_raw(Tag::new(b"name"), bytes(&name));
    builder.add_raw(Tag::new(b"OS/2"), bytes(&os2));
    builder.copy_missing_tables(FontRef::new(cut).unwrap());
    let path = folder.join(format!("{}.ttf", fs::read_dir(folder).unwrap().count()));
    fs::write(&path, builder.build()).unwrap();
    path
}

pub const SERIF: &[u8] = font_test_data::NOTO_SERIF_DISPLAY_TRIMMED;
pub const OTHER_CUT: &[u8] = font_test_data::NOTOSERIF_AUTOHINT_SHAPING;

/// Encodes fonts into a folder, and returns the JSON and the messages.
pub fn encode(fonts: &[&Path], folder: &Path, flags: &[&str]) -> (Value, String) {
    let mut arguments: Vec<&dyn AsRef<std::ffi::OsStr>> =
        vec![&"encode", &"--json", &"--segment-size=1", &"-o", &folder];
    arguments.extend(fonts.iter().map(|it| it as &dyn AsRef<_>));
    arguments.extend(flags.iter().map(|it| it as &dyn AsRef<_>));
    let output = iftkit(&arguments);
    let messages = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{messages}");
    (serde_json::from_slice(&output.stdout).unwrap(), messages)
}

pub fn files(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let read = |path: PathBuf| {
        (
            path.strip_prefix(folder).unwrap().into(),
            fs::read(&path).unwrap(),
        )
    };
    files_under(folder).into_iter().map(read).collect()
}

pub fn assert_whole(source: &Path, folder: &Path, report: &Value) {
    succeeds(&[
        &"verify",
        &source,
        &folder.join(report["font"].as_str().unwrap()),
    ]);
}

#[test]
fn one_run_and_several_runs_give_each_font_the_files_that_it_gets_alone() {
    let root = TempDir::new().unwrap();
    let at = |name: &str| root.path().join(name);
    let faces = [
        ("Thin", 250),
        ("ExtraLight", 250),
        ("Regular", 400),
        ("Bold", 700),
    ];
    let fonts = faces.map(|(style, class)| font(root.path(), "Mini", style, class, SERIF));
    let (reports, _) = encode(&fonts.each_ref().map(|it| &**it), &at("together"), &[]);

    let mut alone = BTreeMap::new();
    for (index, font) in fonts.iter().enumerate() {
        let folder = at(&format!("alone{index}"));
        assert_eq!(encode(&[font], &folder, &[]).0, reports[index]);
        alone.extend(files(&folder));
        assert_eq!(encode(&[font], &at("in turn"), &[]).0, reports[index]);
    }
    let mut together = files(&at("together"));
    assert!(together == files(&at("in turn")));
    let all = String::from_utf8(together.remove(Path::new("fonts.css")).unwrap()).unwrap();
    assert!(together == alone);

    for (name, weight) in [
        ("Mini-Thin", 100),
        ("Mini-ExtraLight", 200),
        ("Mini", 400),
        ("Mini-Bold", 700),
    ] {
        let own = fs::read_to_string(at(&format!("together/{name}.css"))).unwrap();
        assert!(own.contains(&format!("font-weight: {weight};")), "{own}");
        assert!(all.contains(&own));
    }
}

#[test]
fn a_later_run_replaces_only_the_same_name_and_says_so() {
    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let regular = font(root.path(), "Mini", "Regular", 400, SERIF);
    let bold = font(root.path(), "Mini", "Bold", 700, SERIF);
    let black = font(root.path(), "Mini", "Black", 900, OTHER_CUT);
    let (first, _) = encode(&[&regular, &bold], &out, &[]);

    let (again, messages) = encode(&[&bold], &out, &["--mode=table-keyed"]);
    assert!(again["replaced"] == true && again["font"] == first[1]["font"]);
    assert!(messages.contains("Replaced") && messages.contains("Mini-Bold.woff2"));
    // The name is the same where case is ignored.
    let (other, _) = encode(&[&black], &out, &["--name=mini-bold", "--keep=0"]);
    let all = fs::read_to_string(out.join("fonts.css")).unwrap();
    assert!(
        all.contains("weight: 900") && !all.contains("weight: 700"),
        "{all}"
    );
    assert_whole(&regular, &out, &first[0]);
    assert_whole(&black, &out, &other);
    let patch_count = |report: &Value| report["patchCount"].as_u64().unwrap() as usize;
    assert_eq!(
        files(&out).len(),
        7 + patch_count(&first[0]) + patch_count(&other)
    );
}

#[test]
fn different_fonts_never_get_the_same_name() {
    let root = TempDir::new().unwrap();
    let variable = font_test_data::VAZIRMATN_VAR;
    let fonts = [
        ("Mini", SERIF),
        ("Mini", OTHER_CUT),
        ("Mini", variable),
        ("MINI", SERIF),
        ("Mi ni", SERIF),
        ("宋体", SERIF),
        ("黑体", SERIF),
        ("", SERIF),
        ("", OTHER_CUT),
        ("Fonts", SERIF),
    ];
    let fonts = fonts.map(|(family, cut)| font(root.path(), family, "Regular", 400, cut));
    let (together, in_turn) = (root.path().join("together"), root.path().join("in turn"));
    let (reports, messages) = encode(&fonts.each_ref().map(|it| &**it), &together, &[]);
    assert!(messages.contains("--name Mini") && messages.contains("cannot choose between"));
    let names = reports
        .as_array()
        .unwrap()
        .iter()
        .map(|it| it["stylesheet"].as_str().unwrap());
    let names = BTreeSet::from_iter(names.chain(["fonts.css"]).map(str::to_lowercase));
    assert_eq!(names.len(), fonts.len() + 1);

    // In a later run, the second would be a new version of the first.
    encode(&[&fonts[0], &fonts[1]], &in_turn, &[]);
    for (index, font) in fonts.iter().enumerate().skip(2) {
        assert_eq!(encode(&[font], &in_turn, &[]).0, reports[index]);
    }
    // Each keeps its name, in whatever order they come again.
    for font in fonts.iter().rev() {
        assert_eq!(encode(&[font], &in_turn, &[]).0["replaced"], true);
    }
    assert!(files(&together) == files(&in_turn));
}

#[test_with(program = "woff2_compress")]
fn a_font_is_the_same_font_as_woff2() {
    let root = TempDir::new().unwrap();
    let source = font(root.path(), "Mini", "Regular", 400, OTHER_CUT);
    Command::new("woff2_compress")
        .arg(&source)
        .output()
        .unwrap();
    let packed = source.with_extension("woff2");
    let (reports, _) = encode(&[&source, &packed], &root.path().join("out"), &[]);
    assert_eq!(reports[0], reports[1]);
}

#[test]
fn an_encoding_with_no_fingerprint_is_told_by_its_names_and_glyph_count() {
    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let [same, other] =
        [SERIF, OTHER_CUT].map(|cut| font(root.path(), "Mini", "Regular", 400, cut));
    encode(&[&same], &out, &[]);
    let mut initial = fs::read(out.join("Mini.woff2")).unwrap();
    initial[24..28].fill(0);
    fs::write(out.join("Mini.woff2"), initial).unwrap();
    let (reports, _) = encode(&[&other, &same], &out, &[]);
    assert!(reports[0]["replaced"] == false && reports[1]["replaced"] == true);
}

#[test]
fn patches_that_another_name_uses_are_kept() {
    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let source = font(root.path(), "Mini", "Regular", 400, SERIF);
    let (kept, _) = encode(&[&source], &out, &["--name=a"]);
    encode(&[&source], &out, &["--name=b"]);
    encode(
        &[&source],
        &out,
        &["--name=b", "--mode=table-keyed", "--keep=0"],
    );
    assert_whole(&source, &out, &kept);
}

#[test]
fn a_bad_font_or_a_stylesheet_in_the_way_stops_the_run_before_any_change() {
    let root = TempDir::new().unwrap();
    let (out, notes) = (root.path().join("out"), root.path().join("notes.ttf"));
    let regular = font(root.path(), "Mini", "Regular", 400, SERIF);
    let bold = font(root.path(), "Mini", "Bold", 700, SERIF);
    fs::write(&notes, "These are my notes.").unwrap();
    let fails = |second: &Path| crate::common::fails(&[&"encode", &regular, &second, &"-o", &out]);
    assert!(fails(&notes).contains("notes.ttf") && !out.exists());

    fs::create_dir(&out).unwrap();
    fs::write(out.join("fonts.css"), "mine").unwrap();
    assert!(fails(&bold).contains("fonts.css is in the way"));
    assert_eq!(files(&out).len(), 1);
    encode(&[&regular], &out, &[]);
    assert!(encode(&[&bold], &out, &[]).1.contains("left as it is"));
    assert_eq!(fs::read(out.join("fonts.css")).unwrap(), b"mine");

    let named = iftkit(&[&"encode", &regular, &bold, &"--name=a", &"-o", &out]);
    assert_eq!(named.status.code(), Some(2));
}

#[test]
fn runs_side_by_side_lose_nothing() {
    let root = TempDir::new().unwrap();
    let fonts = [300, 400, 500, 700]
        .map(|class| font(root.path(), "Mini", &format!("W{class}"), class, SERIF));
    let (together, parallel) = (root.path().join("together"), root.path().join("parallel"));
    encode(&fonts.each_ref().map(|it| &**it), &together, &[]);
    std::thread::scope(|scope| {
        for font in &fonts {
            scope.spawn(|| encode(&[font], &parallel, &[]));
        }
    });
    assert!(files(&together) == files(&parallel));
}
