//! How the command writes an encoding's folder.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::*;
use crate::common::{fails, files_under, succeeds};

/// A font, a place for plans, and the folder `out`.
struct Site(TempDir);

impl Site {
    fn new() -> Self {
        let site = Self(TempDir::new().unwrap());
        fs::write(
            site.path("font"),
            font_test_data::NOTO_SERIF_DISPLAY_TRIMMED,
        )
        .unwrap();
        site
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn put(&self, name: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn encode(
        &self,
        run: fn(&[&dyn AsRef<std::ffi::OsStr>]) -> String,
        plan: &str,
        name: &str,
        folder: &str,
    ) -> String {
        self.put("plan", plan);
        let [font, plan, folder] = ["font", "plan", folder].map(|name| self.path(name));
        run(&[
            &"encode",
            &font,
            &"--plan",
            &plan,
            &"--name",
            &name,
            &"--keep=0",
            &"-o",
            &folder,
        ])
    }

    fn files(&self, folder: &str) -> BTreeMap<PathBuf, Vec<u8>> {
        let folder = self.path(folder);
        let file = |path: PathBuf| {
            (
                path.strip_prefix(&folder).unwrap().to_owned(),
                fs::read(&path).unwrap(),
            )
        };
        files_under(&folder).into_iter().map(file).collect()
    }
}

fn in_folder(folder: &str) -> String {
    format!(r"advanced_settings {{ override_url_template_prefix: '\002{folder}/\200' }}")
}

#[test]
fn an_earlier_encoding_is_replaced_and_all_else_is_kept() {
    for template in [
        String::new(),
        in_folder("p"),
        r"advanced_settings { override_url_template_prefix: '\200' }".into(),
    ] {
        let site = Site::new();
        let (first, second) = (
            non_glyph_segments("ij") + &template,
            non_glyph_segments("k"),
        );
        site.encode(succeeds, &first, "font", "out");
        let patch = site
            .files("out")
            .into_keys()
            .find(|path| path.extension().unwrap() == "ift_tk")
            .unwrap();
        site.encode(succeeds, &first, "font", "out/copy");
        let beside_patch = patch.with_file_name("theirs.ift_tk");
        let others = [
            Path::new("notes.txt"),
            Path::new("site.css"),
            Path::new("other.woff2"),
            &beside_patch,
        ];
        for path in others {
            site.put(&format!("out/{}", path.display()), "iftk font.woff2");
        }
        let mut expected = site.files("out");
        expected.retain(|path, _| path.starts_with("copy") || others.contains(&path.as_path()));

        site.encode(succeeds, &second, "font", "out");
        site.encode(succeeds, &second, "font", "deep/in/fresh");
        expected.extend(site.files("deep/in/fresh"));
        assert!(
            site.files("out") == expected,
            "{:?}",
            site.files("out").keys()
        );
    }
}

#[test]
fn encoding_again_leaves_no_trace_of_the_first() {
    let site = Site::new();
    for letters in ["ij", "k", "k"] {
        site.encode(succeeds, &non_glyph_segments(letters), "font", "out");
        // The font under its two names, the stylesheet and one folder of patches.
        assert_eq!(fs::read_dir(site.path("out")).unwrap().count(), 4);
    }
}

#[test]
fn a_failure_changes_nothing() {
    let site = Site::new();
    site.encode(fails, "initial_glyphs { values: 999 }", "font", "out");
    assert!(!site.path("out").exists());

    site.encode(succeeds, &non_glyph_segments("i"), "font", "out");
    for name in ["mine.woff2", "ours.css", "p"] {
        site.put(&format!("out/{name}"), "precious");
    }
    let before = site.files("out");
    for (template, name, culprit) in [
        ("q", "mine", "mine.woff2"),
        ("q", "ours", "ours.css"),
        ("p", "font", "out/p "),
    ] {
        let message = site.encode(
            fails,
            &(non_glyph_segments("j") + &in_folder(template)),
            name,
            "out",
        );
        assert!(
            message.contains(culprit) && message.contains("in the way"),
            "{message}"
        );
        assert!(site.files("out") == before);
    }
    assert!(
        site.encode(fails, "# No patches", "font", "out/p")
            .contains("is a file")
    );

    // No file system takes a name this long, so writing fails part of the way.
    let long = format!(
        r"advanced_settings {{ override_url_template_prefix: '{}\200' }}",
        format!(r"\144{}", "x".repeat(100)).repeat(3)
    );
    for folder in ["out", "fresh/out"] {
        assert!(
            site.encode(fails, &(non_glyph_segments("j") + &long), "font", folder)
                .contains("cannot write")
        );
    }
    assert!(site.files("out") == before && !site.path("fresh").exists());
}

#[cfg(unix)]
#[test]
fn nothing_is_written_through_a_link() {
    let site = Site::new();
    site.put("outside/file", "precious");
    site.put("out/file", "");
    std::os::unix::fs::symlink(site.path("outside"), site.path("out/p")).unwrap();
    site.encode(
        fails,
        &(non_glyph_segments("i") + &in_folder("p")),
        "font",
        "out",
    );
    assert_eq!(site.files("outside").len(), 1);
}
