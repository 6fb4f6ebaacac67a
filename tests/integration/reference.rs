//! Our client against the fontations client, on the W3C encoder's reference encodings.

use std::collections::BTreeMap;
use std::fs;

use fontations::patchmap;
use iftkit::client::{IncrementalFont, SubsetDefinition};

use crate::common::{
    files_under, fontations_extend, fontations_target, initial_font, ots, shared, tables,
};

struct Reference {
    /// Decoded once, for the fontations client.
    initial_font: Vec<u8>,
    opened: IncrementalFont,
    files: BTreeMap<String, Vec<u8>>,
}

impl Reference {
    fn open(name: &str) -> Self {
        let folder = shared(&format!("reference/{name}/encoding"));
        let file = fs::read(initial_font(&folder)).unwrap();
        let files = files_under(&folder).into_iter().map(|path| {
            (
                path.file_name().unwrap().to_str().unwrap().to_owned(),
                fs::read(&path).unwrap(),
            )
        });
        Self {
            initial_font: crate::common::sfnt(&file),
            opened: IncrementalFont::new(&file).unwrap(),
            files: files.collect(),
        }
    }

    /// Asserts the same patches in the same round trips, and the same tables. Returns our font.
    fn compare(
        &self,
        ours: &SubsetDefinition,
        theirs: &patchmap::SubsetDefinition,
    ) -> IncrementalFont {
        let expected = fontations_extend(&self.initial_font, theirs, |url| self.files[url].clone());
        let mut font = self.opened.clone();
        let round_trips = font
            .extend_with(ours, |url| Ok(self.files[url].clone()))
            .unwrap();
        let round_trips: Vec<BTreeMap<_, _>> = round_trips
            .into_iter()
            .map(|trip| {
                trip.into_iter()
                    .map(|patch| (patch.url, patch.bytes))
                    .collect()
            })
            .collect();
        assert_eq!(round_trips, expected.round_trips);
        let (tables, expected_tables) = (tables(&font.to_bytes()), tables(&expected.font));
        assert!(tables.keys().eq(expected_tables.keys()));
        for (tag, table) in &tables {
            assert!(*table == expected_tables[tag], "'{tag}' differs");
        }
        assert!(!font.needs_patches(ours));
        font
    }

    fn compare_pages(&self, pages: &str, features: &[&str], axes: &[(&str, f32)]) {
        let pages = fs::read_to_string(shared(&format!("pages/{pages}"))).unwrap();
        for text in pages.lines() {
            let mut target = SubsetDefinition::new();
            target.add_text(text);
            for tag in features {
                target.add_feature(tag).unwrap();
            }
            for &(tag, value) in axes {
                target.add_axis(tag, value, value).unwrap();
            }
            self.compare(&target, &fontations_target(text, features, axes));
        }
    }

    fn compare_full_expansion(&self) {
        let font = self.compare(&SubsetDefinition::all(), &patchmap::SubsetDefinition::all());
        ots(&font.to_bytes()).unwrap();
    }
}

#[test_with(shared = "reference", shared = "pages")]
fn noto_sans_jp_with_glyf() {
    let font = Reference::open("noto-sans-jp");
    font.compare_pages("ja.txt", &[], &[]);
    font.compare_full_expansion();
}

#[test_with(shared = "reference", shared = "pages")]
fn noto_sans_sc_with_gvar() {
    let font = Reference::open("noto-sans-sc");
    font.compare_pages("zh.txt", &[], &[("wght", 400.0)]);
    font.compare_full_expansion();
}

#[test_with(shared = "reference", shared = "pages")]
fn noto_serif_sc_with_cff2() {
    let font = Reference::open("noto-serif-sc");
    font.compare_pages("zh.txt", &[], &[]);
    font.compare_full_expansion();
}

#[test_with(shared = "reference", shared = "pages")]
fn roboto_with_small_caps_and_both_axes() {
    let font = Reference::open("roboto");
    font.compare_pages("multi.txt", &[], &[]);
    font.compare_pages("multi.txt", &["smcp", "c2sc"], &[]);
    font.compare_pages("multi.txt", &[], &[("wght", 700.0)]);
    font.compare_pages("multi.txt", &[], &[("wdth", 80.0)]);
    font.compare_pages("multi.txt", &["smcp"], &[("wght", 250.0), ("wdth", 87.5)]);
    font.compare_full_expansion();
}
