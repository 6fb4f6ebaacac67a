//! What stays in a folder when a font or the loader is written into it again.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;
use tempfile::TempDir;

use super::family::{OTHER_CUT, SERIF, assert_whole, encode, files, font};
use super::*;
use crate::common::{fails, iftkit, package, succeeds};

/// Options that each give other files.
const VERSIONS: [&str; 4] = [
    "--min-group-size=4",
    "--mode=table-keyed",
    "--jump-ahead=2",
    "--jump-ahead=3",
];

fn hashed_font(report: &Value) -> &str {
    report["hashedFont"].as_str().unwrap()
}

#[test]
fn no_file_that_a_stylesheet_names_ever_changes_and_two_earlier_encodings_stay() {
    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let source = font(root.path(), "Mini", "Regular", 400, SERIF);
    let alone = VERSIONS.map(|flag| {
        let folder = root.path().join(flag);
        let (report, _) = encode(&[&source], &folder, &[flag]);
        let css = fs::read_to_string(folder.join("Mini.css")).unwrap();
        assert!(css.contains(hashed_font(&report)) && !css.contains("Mini.woff2"));
        files(&folder)
    });
    // The version to write, with its flag, and those that are to stay beside it.
    let steps: [(usize, &str, &[usize]); 8] = [
        (0, "--keep=2", &[]),
        (1, "--face=0", &[0]),
        (1, "--face=0", &[0]),
        (0, "--face=0", &[1]),
        (2, "--face=0", &[0, 1]),
        (3, "--face=0", &[2, 0]),
        (3, "--keep=1", &[2]),
        (3, "--keep=0", &[]),
    ];
    for (version, flag, staying) in steps {
        encode(&[&source], &out, &[VERSIONS[version], flag]);
        let versions = staying.iter().chain([&version]);
        let expected = BTreeMap::from_iter(versions.flat_map(|&it| alone[it].clone()));
        assert!(files(&out) == expected, "{version} {flag}");
    }
}

#[test]
fn a_new_version_of_a_face_replaces_the_old_one() {
    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let [old, new] = [SERIF, OTHER_CUT].map(|cut| font(root.path(), "Mini", "Regular", 400, cut));
    let bold = font(root.path(), "Mini", "Bold", 700, SERIF);
    let (first, _) = encode(&[&old, &bold], &out, &[]);

    let (second, messages) = encode(&[&new], &out, &[]);
    assert!(second["font"] == "Mini.woff2" && second["replaced"] == true);
    assert!(messages.contains("new version") && !messages.contains("cannot choose"));
    let all = fs::read_to_string(out.join("fonts.css")).unwrap();
    assert!(all.contains(hashed_font(&second)) && all.contains(hashed_font(&first[1])));
    assert!(!all.contains(hashed_font(&first[0])));
    assert_whole(&new, &out, &second);
    succeeds(&[&"verify", &old, &out.join(hashed_font(&first[0]))]);

    // A face that only has the same names is no new version.
    let heavy = font(root.path(), "Mini", "Regular", 900, SERIF);
    assert_eq!(encode(&[&heavy], &out, &[]).0["replaced"], false);
}

#[test]
fn what_a_release_wrote_stays_as_an_earlier_encoding() {
    let released = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released");
    let source = released.join("c9f1241/source.ttf");
    for sample in ["c9f1241/encoding", "782e391/text"] {
        let out = TempDir::new().unwrap();
        let before = files(&released.join(sample));
        for (path, bytes) in &before {
            let path = out.path().join(path);
            fs::create_dir_all(path.parent().unwrap()).unwrap();
            fs::write(path, bytes).unwrap();
        }
        let (report, _) = encode(&[&source], out.path(), &[]);
        assert!(report["font"] == "Roboto.woff2" && report["replaced"] == true);
        let after = files(out.path());
        let mut patches = before.iter().filter(|it| it.0.components().count() > 1);
        assert!(patches.all(|(path, bytes)| after.get(path) == Some(bytes)));

        encode(&[&source], out.path(), &["--keep=0"]);
        let patch_count = report["patchCount"].as_u64().unwrap() as usize;
        assert_eq!(files(out.path()).len(), 3 + patch_count);
    }
}

#[test]
fn the_parts_of_two_earlier_loaders_stay() {
    let root = TempDir::new().unwrap();
    let source = font(root.path(), "Mini", "Regular", 400, SERIF);
    let (package, out) = (
        root.path().join("node_modules/iftkit/dist"),
        root.path().join("out/iftkit"),
    );
    fs::create_dir_all(&package).unwrap();
    let upgrade = |version: &str, flag: &str| {
        let names = ["auto.js", "shared.wasm", &format!("part-{version}.js")];
        fs::write(package.join("loader.json"), format!("{names:?}")).unwrap();
        for (name, text) in names.iter().zip([version, "shared", version]) {
            fs::write(package.join(name), text).unwrap();
        }
        let mut run = Command::new(env!("CARGO_BIN_EXE_iftkit"));
        run.args(["encode", "--loader", "-o", "out", flag]);
        let output = run.arg(&source).current_dir(&root).output().unwrap();
        assert!(output.status.success(), "{output:?}");

        let files = files(&out);
        assert_eq!(files[Path::new("auto.js")], version.as_bytes());
        assert!(files.contains_key(Path::new("shared.wasm")));
        let parts = files
            .iter()
            .filter(|it| it.0.to_str().unwrap().starts_with("part"));
        let parts = String::from_utf8(parts.flat_map(|it| it.1.clone()).collect()).unwrap();
        // Each version has a part and a list.
        assert_eq!(files.len(), 2 + 2 * parts.len());
        parts
    };
    let stayed = ["a", "b", "b", "c", "d"].map(|version| upgrade(version, "--face=0"));
    assert_eq!(stayed, ["a", "ab", "ab", "abc", "bcd"]);
    assert_eq!(upgrade("d", "--keep=0"), "d");
}

#[test]
fn verify_finds_the_sources_own_among_all_fonts_of_a_folder() {
    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let regular = font(root.path(), "Mini", "Regular", 400, SERIF);
    let bold = font(root.path(), "Mini", "Bold", 700, OTHER_CUT);
    let absent = font(root.path(), "Mini", "Black", 900, SERIF);
    for flag in &VERSIONS[..2] {
        encode(&[&regular, &bold], &out, &[flag]);
    }
    let fonts = files(&out).into_keys().map(|path| out.join(path));
    let fonts = BTreeSet::from_iter(fonts.filter(|path| path.extension().unwrap() == "woff2"));
    assert_eq!(fonts.len(), 6);
    let arguments = |source: &PathBuf| {
        let paths = ["verify".into(), source.clone()].into_iter();
        Vec::from_iter(paths.chain(fonts.iter().cloned()))
    };
    for (source, name) in [(&regular, "Mini.woff2"), (&bold, "Mini-Bold.woff2")] {
        let paths = arguments(source);
        let output = iftkit(&Vec::from_iter(paths.iter().map(|it| it as &dyn AsRef<_>)));
        assert!(output.status.success());
        assert!(String::from_utf8(output.stderr).unwrap().contains(name));
    }
    let paths = arguments(&absent);
    let message = fails(&Vec::from_iter(paths.iter().map(|it| it as &dyn AsRef<_>)));
    assert!(message.contains("none of the 6 files"), "{message}");
}

#[test]
fn the_family_is_the_users_or_else_the_fonts_without_a_stray_weight() {
    let cut = |weight: u32| {
        let name = format!("noto-sans-jp-latin-{weight}-normal.woff2");
        fs::read(package(&format!("@fontsource/noto-sans-jp/files/{name}"))).unwrap()
    };
    for weight in [100, 400, 500, 700] {
        let faces = iftkit::encode::faces(&cut(weight)).unwrap();
        assert_eq!(faces[0].family, "Noto Sans JP");
    }

    let root = TempDir::new().unwrap();
    let out = root.path().join("out");
    let source = font(root.path(), "Mini Black", "Regular", 400, SERIF);
    assert_eq!(encode(&[&source], &out, &[]).0["family"], "Mini Black");
    let (report, _) = encode(&[&source], &out, &["--family=My \"Font", "--name=My.Font"]);
    assert!(report["family"] == "My \"Font" && report["font"] == "My.Font.woff2");
    let css = fs::read_to_string(out.join("My.Font.css")).unwrap();
    assert!(css.contains(r#"font-family: "My \22 Font";"#) && !css.contains("Mini"));

    let (_, messages) = encode(&[&source], &out, &["--name=My Font"]);
    assert!(messages.contains("named MyFont"), "{messages}");
    let message = fails(&[&"encode", &source, &"--family= ", &"-o", &out]);
    assert!(message.contains("must not be empty"), "{message}");
}

#[test]
fn extend_writes_what_the_files_name_says() {
    let root = TempDir::new().unwrap();
    let at = |name: &str| root.path().join(name);
    let source = font(root.path(), "Mini", "Regular", 400, SERIF);
    encode(&[&source], root.path(), &[]);
    let initial = at("Mini.woff2");
    succeeds(&[&"extend", &initial, &"--text=i", &"-o", &at("some.WOFF2")]);
    assert!(fs::read(at("some.WOFF2")).unwrap().starts_with(b"wOF2"));
    // It can be extended again.
    succeeds(&[&"verify", &source, &at("some.WOFF2")]);
    let output = iftkit(&[&"extend", &initial, &"--all", &"-o", &at("all.woff")]);
    assert!(output.status.code() == Some(2) && !at("all.woff").exists());
}
