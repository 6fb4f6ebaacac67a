//! `verify` passes a sound encoding, and says what is wrong with one that has been tampered with.

use std::collections::BTreeMap;
use std::fs;
use std::sync::LazyLock;

use iftkit::encode;
use iftkit::plan::Plan;
use iftkit::verify::{Check, Failure, Options, Report, verify};
use read_fonts::FontRef;
use read_fonts::types::Tag;
use skrifa::MetadataProvider;

use crate::common::{fails, iftkit, initial_font, package, sfnt, shared, succeeds};

/// The bytes of a glyph-keyed patch before its Brotli stream, and where its compatibility id is.
const GLYPH_KEYED_HEADER: usize = 29;
const GLYPH_KEYED_ID: usize = 9;
/// Where a patch map has the format of the entries that name none.
const DEFAULT_PATCH_FORMAT: usize = 21;

static SOURCE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    fs::read(package(
        "@expo-google-fonts/roboto/400Regular/Roboto_400Regular.ttf",
    ))
    .unwrap()
});

/// Patches for a few characters each, and the Greek and Cyrillic tables in patches of their own.
static PLAN: LazyLock<Plan> = LazyLock::new(|| {
    let mut options = encode::Options::default();
    options.segment_size = Some(16);
    let mut plan = encode::plan(&SOURCE, &options).unwrap();
    plan.non_glyph_segments.clear();
    plan.non_glyph_codepoint_segmentation =
        vec![(0x370..0x400).collect(), (0x400..0x530).collect()];
    plan
});

static SOUND: LazyLock<Encoding> = LazyLock::new(|| Encoding::new(&PLAN));

#[derive(Clone)]
struct Encoding {
    font: Vec<u8>,
    patches: BTreeMap<String, Vec<u8>>,
}

impl Encoding {
    fn new(plan: &Plan) -> Self {
        let mut options = encode::Options::default();
        options.plan = Some(plan.clone());
        let encoding = encode::encode(&SOURCE, &options, &|_| {}).unwrap();
        let patches = encoding
            .patches
            .into_iter()
            .map(|file| (file.path, file.bytes));
        Self {
            font: encoding.font.bytes,
            patches: patches.collect(),
        }
    }

    fn verify(&self, max_texts: usize) -> Report {
        let mut options = Options::default();
        options.max_texts = max_texts;
        let fetch = |url: &str| self.patches.get(url).cloned().ok_or("not found".to_owned());
        verify(&SOURCE, 0, &self.font, fetch, &options, |_, _| ()).unwrap()
    }

    /// The first failure of a check, where only single characters are tried.
    fn failure(&self, check: Check) -> Failure {
        let report = self.verify(0);
        assert!(!report.passed);
        let failure = report
            .failures
            .iter()
            .find(|failure| failure.check == check);
        failure.unwrap_or_else(|| panic!("{report:?}")).clone()
    }

    /// The URL and the decoded data of the patch with a glyph.
    fn patch_with(&self, glyph: u32) -> (String, Vec<u8>) {
        let glyph_keyed = self
            .patches
            .iter()
            .filter(|(_, patch)| patch.starts_with(b"ifgk"));
        let mut decoded = glyph_keyed.map(|(url, patch)| {
            let mut data = Vec::new();
            brotli_decompressor::BrotliDecompress(&mut &patch[GLYPH_KEYED_HEADER..], &mut data)
                .unwrap();
            (url.clone(), data)
        });
        decoded
            .find(|(_, data)| glyph_ids(data).contains(&glyph))
            .unwrap()
    }
}

fn glyph_ids(patch: &[u8]) -> Vec<u32> {
    let count = u32::from_be_bytes(*patch.first_chunk().unwrap());
    let (ids, _) = patch[5..].as_chunks();
    ids[..count as usize]
        .iter()
        .map(|&id| u16::from_be_bytes(id).into())
        .collect()
}

fn glyph(character: char) -> u32 {
    FontRef::new(&SOURCE)
        .unwrap()
        .charmap()
        .map(character)
        .unwrap()
        .to_u32()
}

#[test]
fn a_sound_encoding_passes_and_the_texts_draw_nearly_every_glyph() {
    let report = SOUND.verify(Options::default().max_texts);
    assert!(report.passed, "{report:?}");
    assert_eq!(
        (report.patch_count, report.node_count > 3),
        (SOUND.patches.len(), true)
    );
    let glyph_count = FontRef::new(&SOURCE)
        .unwrap()
        .outline_glyphs()
        .iter()
        .count();
    assert!(
        report.glyph_count > glyph_count * 95 / 100,
        "{} of {glyph_count}",
        report.glyph_count
    );
}

#[test]
fn a_deleted_patch_is_named() {
    for kind in [b"ifgk", b"iftk"] {
        let mut encoding = SOUND.clone();
        let url = encoding
            .patches
            .iter()
            .rfind(|(_, patch)| patch.starts_with(kind))
            .unwrap()
            .0
            .clone();
        encoding.patches.remove(&url);
        assert_eq!(encoding.failure(Check::Patch).patch, Some(url));
    }
}

#[test]
fn swapped_patches_name_the_text_the_glyph_and_the_patch_that_should_have_loaded() {
    let mut encoding = SOUND.clone();
    let [first, second] = ['Q', 'Ж'].map(|character| encoding.patch_with(glyph(character)).0);
    encoding
        .patches
        .insert(first.clone(), SOUND.patches[&second].clone());
    encoding
        .patches
        .insert(second, SOUND.patches[&first].clone());
    let failure = encoding.failure(Check::Rendering);
    let character = failure.text.as_ref().unwrap().parse().unwrap();
    assert_eq!(failure.glyph, Some(glyph(character)));
    assert_eq!(failure.patch, Some(encoding.patch_with(glyph(character)).0));
    assert!(failure.message.ends_with("should have loaded"), "{failure}");
}

#[test]
fn changed_glyph_data_is_traced_to_its_patch() {
    let mut encoding = SOUND.clone();
    let (url, mut data) = encoding.patch_with(glyph('Q'));
    // The last glyph ends with a coordinate.
    *data.last_mut().unwrap() ^= 1;
    let patch = encoding.patches.get_mut(&url).unwrap();
    patch.truncate(GLYPH_KEYED_HEADER);
    brotli::BrotliCompress(&mut &data[..], patch, &Default::default()).unwrap();
    let failure = encoding.failure(Check::Expansion);
    assert_eq!(
        (failure.glyph, failure.patch),
        (glyph_ids(&data).pop(), Some(url))
    );
}

#[test]
fn a_weakened_condition_is_found_from_the_fonts_own_rules() {
    // The fi ligature is left to load only for its own character, U+FB01.
    let mut plan = PLAN.clone();
    let ligature = iftkit::shape::shape(&SOURCE, "fi", &Default::default())
        .unwrap()
        .glyphs[0]
        .glyph;
    let (&patch, _) = plan
        .glyph_patches
        .iter()
        .find(|(_, glyphs)| glyphs.contains(&ligature))
        .unwrap();
    let (&own, _) = plan
        .segments
        .iter()
        .find(|(_, segment)| segment.codepoints.contains(&0xFB01))
        .unwrap();
    for condition in plan
        .glyph_patch_conditions
        .iter_mut()
        .filter(|condition| condition.activated_patch == patch)
    {
        condition.required_segments = vec![[own].into()];
    }
    let encoding = Encoding::new(&plan);
    let report = encoding.verify(Options::default().max_texts);
    let url = Some(encoding.patch_with(ligature).0);
    let is_found = |failure: &Failure| {
        failure.patch == url && failure.text.as_ref().is_some_and(|text| text.contains('f'))
    };
    assert!(report.failures.iter().any(is_found), "{report:?}");
}

#[test]
fn compatibility_ids_must_match_and_follow_the_invalidation_rules() {
    let mut encoding = SOUND.clone();
    let (url, _) = encoding.patch_with(glyph('Q'));
    encoding.patches.get_mut(&url).unwrap()[GLYPH_KEYED_ID] ^= 1;
    assert_eq!(encoding.failure(Check::Compatibility).patch, Some(url));

    // The table-keyed patches now claim to invalidate the glyph-keyed ones too.
    let mut encoding = SOUND.clone();
    encoding.font = sfnt(&encoding.font);
    let font = FontRef::new(&encoding.font).unwrap();
    let maps = font
        .table_directory()
        .table_records()
        .iter()
        .filter(|record| [Tag::new(b"IFT "), Tag::new(b"IFTX")].contains(&record.tag()));
    let mut formats = maps.map(|record| record.offset() as usize + DEFAULT_PATCH_FORMAT);
    let format = formats.find(|&format| encoding.font[format] == 2).unwrap();
    encoding.font[format] = 1;
    assert!(
        encoding
            .failure(Check::Compatibility)
            .message
            .contains("leaves its compatibility id")
    );
}

#[test_with(shared = "reference")]
fn the_reference_roboto_breaks_nfd_text() {
    let folder = shared("reference/roboto");
    let (source, font) = (
        folder.join("source.ttf"),
        initial_font(&folder.join("encoding")),
    );
    let output = iftkit(&[
        &"verify",
        &source,
        &font,
        &"--max-texts=300",
        &"--all-failures",
        &"--json",
    ]);
    assert_eq!(output.status.code(), Some(1));
    let report: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    let failures = report["failures"].as_array().unwrap();
    assert!(
        failures
            .iter()
            .all(|failure| failure["check"] == "rendering"),
        "{report}"
    );
    assert_eq!(report["failureCount"], failures.len());
    // The default weight is in both design spaces, and a page stays in the first.
    let blamed = failures
        .iter()
        .find(|failure| failure["text"] == "\u{1F7B}");
    assert_eq!(blamed.unwrap()["patch"], "1_E4.ift_gk");
    let is_nfd = |failure: &&serde_json::Value| {
        failure["message"]
            .as_str()
            .unwrap()
            .starts_with("the NFD text")
    };
    assert!(failures.iter().find(is_nfd).unwrap()["patch"].is_string());
}

#[test]
fn the_command_passes_fails_and_refuses() {
    let folder = tempfile::tempdir().unwrap();
    let (source, other, output) = (
        folder.path().join("a.otf"),
        folder.path().join("b.ttf"),
        folder.path().join("out"),
    );
    fs::write(&source, font_test_data::NOTO_SERIF_DISPLAY_TRIMMED).unwrap();
    fs::write(&other, font_test_data::VAZIRMATN_VAR).unwrap();
    succeeds(&[&"encode", &source, &"-o", &output, &"--segment-size=1"]);
    let font = initial_font(&output);
    assert!(succeeds(&[&"verify", &source, &font, &"--text=abc"]).contains("Passed"));
    let (text, extended) = ("--text=i\t\u{200D}語", folder.path().join("c.otf"));
    for output in [
        iftkit(&[&"verify", &source, &font, &text]),
        iftkit(&[&"extend", &font, &"-o", &extended, &text]),
    ] {
        let warnings = String::from_utf8(output.stderr).unwrap();
        assert!(warnings.contains("lacks 語 (U+8A9E) of your"), "{warnings}");
    }
    assert!(fails(&[&"verify", &other, &font]).contains("failures"));
    assert!(fails(&[&"verify", &output.join("nothing"), &font]).contains("cannot read"));
    assert_eq!(
        iftkit(&[&"verify", &source, &font, &"--axis=wght=inf"])
            .status
            .code(),
        Some(2)
    );
}
