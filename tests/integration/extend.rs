//! `iftkit extend`.

use std::fs;
use std::path::{Path, PathBuf};

use iftkit::client::{IncrementalFont, SubsetDefinition};
use tempfile::TempDir;

use crate::common::{fails, iftkit, succeeds};
use crate::conformance::fixture::*;

/// A folder with `fonts/font.ttf`, which has this map, and an empty patch at each path.
fn site(map: &Map, patches: &[&str]) -> (TempDir, PathBuf, PathBuf) {
    let root = TempDir::new().unwrap();
    let write = |path: &str, bytes: &[u8]| {
        let path = root.path().join(path);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    };
    for path in patches {
        write(path, &empty_patch(1));
    }
    let font = write("fonts/font.ttf", &font_file(&[("IFT ", &map.bytes())]));
    let output = root.path().join("out.ttf");
    (root, font, output)
}

fn with_url(url: &str) -> Map {
    let template = [&[url.len() as u8], url.as_bytes()].concat();
    Map {
        template,
        ..map(1, GLYPH_KEYED, &[entry("a")])
    }
}

fn open_file(path: &Path) -> IncrementalFont {
    IncrementalFont::new(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn extends_for_text_features_and_axes() {
    let entries = [
        entry("a"),
        entry("").layout(&["smcp"], &[]),
        entry("").layout(&[], &[("slnt", -12, -8)]),
    ];
    let (_root, font, output) = site(
        &map(1, GLYPH_KEYED, &entries),
        &["fonts/1/04", "fonts/1/08", "fonts/1/0C"],
    );
    for (option, expected) in [
        ("--text=a", vec!["1/04"]),
        ("--feature=liga,smcp", vec!["1/08"]),
        ("--axis=slnt=-10", vec!["1/0C"]),
        ("--axis=slnt=-20:0", vec!["1/0C"]),
        ("--all", vec!["1/04", "1/08", "1/0C"]),
    ] {
        let report = succeeds(&[&"extend", &font, &"-o", &output, &option, &"--json"]);
        let report: serde_json::Value = serde_json::from_str(&report).unwrap();
        let urls: Vec<_> = report["roundTrips"][0]
            .as_array()
            .unwrap()
            .iter()
            .map(|patch| &patch["url"])
            .collect();
        assert_eq!(urls, expected);
        assert_eq!(report["extendedBytes"], fs::read(&output).unwrap().len());
    }
    assert!(!open_file(&output).needs_patches(&SubsetDefinition::all()));
}

#[test]
fn wrong_usage_has_status_2() {
    let (_root, font, output) = site(&with_url("patch"), &[]);
    for option in [
        "--json",
        "--axis=wght",
        "--axis=wght=bold",
        "--axis=wght=9:1",
        "--feature=smallcaps",
    ] {
        assert_eq!(
            iftkit(&[&"extend", &font, &"-o", &output, &option])
                .status
                .code(),
            Some(2),
            "{option}"
        );
    }
}

#[test]
fn a_failure_names_its_cause_and_keeps_the_old_output() {
    let (root, font, output) = site(&with_url("missing.ifgk"), &["patch"]);
    fs::write(&output, "old").unwrap();
    for (input, words) in [
        (font, "missing.ifgk"),
        (root.path().join("patch"), "not an OpenType"),
        (root.path().join("absent.woff2"), "absent.woff2"),
    ] {
        assert!(fails(&[&"extend", &input, &"-o", &output, &"--all"]).contains(words));
        assert_eq!(fs::read(&output).unwrap(), b"old");
    }
}

#[test]
fn urls_resolve_as_on_a_server() {
    for url in ["a%20b/100%.ifgk", "./x/../a b//100%25.ifgk?version=2#top"] {
        let (_root, font, output) = site(&with_url(url), &["fonts/a b/100%.ifgk"]);
        succeeds(&[&"extend", &font, &"-o", &output, &"--all"]);
    }
}

#[test]
fn a_url_cannot_lead_out_of_the_folder() {
    let (root, font, output) = site(&with_url("patch"), &["outside"]);
    let absolute = root.path().join("outside").display().to_string();
    let mut urls = vec![
        "../outside",
        "a/../../outside",
        "%2E%2e/outside",
        "..%2Foutside",
        "..\\outside",
        &absolute,
    ];
    let file_url = format!("file://{absolute}");
    urls.push(&file_url);
    #[cfg(unix)]
    {
        std::os::unix::fs::symlink(&absolute, root.path().join("fonts/link")).unwrap();
        urls.push("link");
    }
    for url in urls {
        fs::write(&font, font_file(&[("IFT ", &with_url(url).bytes())])).unwrap();
        let message = fails(&[&"extend", &font, &"-o", &output, &"--all"]);
        assert!(message.contains("outside the font's folder"), "{message}");
    }
}

#[test]
fn an_oversized_file_is_refused_unread() {
    let (_root, font, output) = site(&with_url("patch"), &[]);
    fs::File::create(&font).unwrap().set_len(1 << 30).unwrap();
    assert!(
        fails(&[&"extend", &font, &"-o", &output, &"--all"]).contains("limit of 268435456 bytes")
    );
}

#[test]
fn a_font_and_its_extension_can_be_shared_between_threads() {
    let font = open(&[with_url("patch")]).unwrap();
    let extension = iftkit::client::Extension::new(&SubsetDefinition::new());
    let describe = || format!("{font:?} {extension:?}");
    let elsewhere = std::thread::scope(|scope| scope.spawn(describe).join().unwrap());
    assert_eq!(elsewhere, describe());
}
