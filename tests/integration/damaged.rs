//! A font that browsers refuse is mended or refused by the encoder, and never passes `verify`.

use font_test_data as data;
use iftkit::client::{IncrementalFont, SubsetDefinition};
use iftkit::encode::{self, Encoding};
use iftkit::verify::{self, Check, Report};
use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};

use crate::common::{ots, tables};
use crate::encoding::scribbles::{Scribbles, with_tables};

/// Small fonts that have most kinds of table between them.
const SOUND: [&[u8]; 5] = [
    include_bytes!("../released/c9f1241/source.ttf"),
    data::NOTO_SERIF_DISPLAY_TRIMMED,
    data::CANTARELL_VF_TRIMMED,
    data::MATERIAL_SYMBOLS_SUBSET,
    data::TINOS_SUBSET,
];

/// With patches, however small the font.
fn encoded(font: &[u8]) -> Result<Encoding, encode::Error> {
    let mut options = encode::Options::default();
    options.segment_size = Some(200);
    encode::encode(font, &options, &|_| {})
}

fn patch(encoding: &Encoding, url: &str) -> Result<Vec<u8>, String> {
    let file = encoding.patches.iter().find(|patch| patch.path == url);
    Ok(file.unwrap().bytes.clone())
}

fn verified(
    source: &[u8],
    font: &[u8],
    fetch: impl Fn(&str) -> Result<Vec<u8>, String>,
) -> Option<Report> {
    let mut options = verify::Options::default();
    options.max_texts = 0;
    verify::verify(source, 0, font, fetch, &options, |_, _| ()).ok()
}

fn assert_accepted(encoding: &Encoding, case: &str) {
    let mut font = IncrementalFont::new(&encoding.font.bytes).unwrap();
    let fetch = |url: &str| patch(encoding, url);
    font.extend_with(&SubsetDefinition::all(), fetch).unwrap();
    assert_eq!(ots(&encoding.font.bytes), Ok(()), "{case}");
    assert_eq!(ots(&font.to_bytes()), Ok(()), "{case}");
}

/// A font with one table changed.
fn changed(font: &[u8], tag: &[u8; 4], change: impl FnOnce(&mut Vec<u8>)) -> Vec<u8> {
    let mut table = tables(font).remove(&Tag::new(tag).to_string()).unwrap();
    change(&mut table);
    with_tables(font, &[(tag, Some(&table))])
}

/// A table is removed, cut off, or has a few bytes changed, mostly among its first fields.
fn damaged(font: &[u8], random: &mut fastrand::Rng) -> (String, Vec<u8>) {
    let name = random.choice(tables(font).into_keys()).unwrap();
    let tag = name.as_bytes().try_into().unwrap();
    let font = match random.u8(..12) {
        0 => with_tables(font, &[(tag, None)]),
        1 => changed(font, tag, |table| {
            table.truncate(random.usize(..table.len()))
        }),
        kind => changed(font, tag, |table| {
            let end = if kind < 6 { 48 } else { usize::MAX }.min(table.len());
            for _ in 0..random.usize(1..=4) {
                table[random.usize(..end)] = random.u8(..);
            }
        }),
    };
    (name, font)
}

#[test_with(program = "ots-sanitize")]
fn no_damaged_font_passes_that_ots_refuses() {
    let mut random = fastrand::Rng::with_seed(1);
    let (mut mended, mut refused) = (0, 0);
    for font in SOUND {
        assert_eq!(ots(font), Ok(()));
    }
    for (index, sound) in SOUND.iter().cycle().take(200).enumerate() {
        let (table, font) = damaged(sound, &mut random);
        let judged = ots(&font);
        let case = format!("font {index}, with damage in '{table}': {judged:?}");
        // A font with no patch map is an encoding of itself, as another encoder might leave it.
        if judged.is_err()
            && let Some(report) = verified(sound, &font, |_| unreachable!())
        {
            let mut checks = report.failures.iter().map(|failure| failure.check);
            assert!(checks.any(|check| check == Check::Sanitizer), "{case}");
        }
        match encoded(&font) {
            Ok(encoding) => {
                assert_accepted(&encoding, &case);
                let says_so = encoding.report.warnings.concat().contains("was mended");
                assert!(says_so || judged.is_ok(), "{case}");
                mended += usize::from(says_so);
            }
            Err(error) => {
                assert!(error.to_string().contains("' table"), "{case}: {error}");
                refused += 1;
            }
        }
    }
    assert!(mended >= 20 && refused >= 20, "{mended} and {refused}");
}

#[test]
fn faults_with_one_right_answer_are_mended() {
    let font = &Scribbles::han(30).build();
    let mut vhea = tables(font).remove("hhea").unwrap();
    let vmtx = &tables(font)["hmtx"];
    let vertical = with_tables(font, &[(b"vhea", Some(&vhea)), (b"vmtx", Some(vmtx))]);
    vhea[3] = 1;
    let without = |tag| with_tables(font, &[(tag, None)]);
    let language = |cmap: &mut Vec<u8>| {
        let subtable = usize::from(cmap[11]);
        cmap[subtable + 5] = 9;
    };
    let cff = data::NOTO_SERIF_DISPLAY_TRIMMED;
    for (table, font) in [
        ("vhea", with_tables(&vertical, &[(b"vhea", Some(&vhea))])),
        ("vmtx", changed(&vertical, b"vmtx", |it| it.truncate(10))),
        ("vmtx", with_tables(&vertical, &[(b"vhea", None)])),
        ("post", without(b"post")),
        ("OS/2", without(b"OS/2")),
        ("name", without(b"name")),
        ("OS/2", changed(font, b"OS/2", |it| it.truncate(68))),
        ("cmap", changed(font, b"cmap", language)),
        ("cvt ", with_tables(font, &[(b"cvt ", Some(&[]))])),
        ("CFF ", changed(cff, b"CFF ", |it| it[12] = b' ')),
    ] {
        let encoding = encoded(&font).unwrap();
        let warning = &encoding.report.warnings[0];
        assert!(
            warning.contains("mended") && warning.contains(table),
            "{warning}"
        );
        assert_accepted(&encoding, table);
        let report = verified(&font, &encoding.font.bytes, |url| patch(&encoding, url));
        assert!(report.unwrap().passed, "{table}");
    }
}

#[test]
fn other_faults_are_refused_by_their_table_and_glyph() {
    let font = &Scribbles::han(30).build();
    let loca = FontRef::new(font).unwrap().loca(None).unwrap();
    let last = loca.get_raw(30).unwrap() as usize;
    // The glyph's one contour now ends far beyond its flags.
    let bad_glyph = changed(font, b"glyf", |it| it[last + 10] = 0x7F);
    let lookup_type = |gsub: &mut Vec<u8>| {
        let field = |at: usize| usize::from(u16::from_be_bytes([gsub[at], gsub[at + 1]]));
        let lookup = field(8) + field(field(8) + 2);
        gsub[lookup] = 1;
    };
    for (font, words) in [
        (bad_glyph, "glyph 30 of the 'glyf' table"),
        (
            changed(SOUND[0], b"GSUB", lookup_type),
            "lookup 0 of the 'GSUB' table",
        ),
        (changed(font, b"cmap", |it| it.truncate(30)), "'cmap' table"),
        (with_tables(font, &[(b"hmtx", None)]), "no 'hmtx' table"),
    ] {
        let error = encoded(&font).unwrap_err().to_string();
        assert!(error.contains(words), "{error}");
    }
}

#[test]
fn verify_names_the_patch_that_makes_browsers_refuse_the_font() {
    const HEADER_SIZE: usize = 29;
    let font = Scribbles::han(30).build();
    let mut encoding = encoded(&font).unwrap();
    let file = encoding
        .patches
        .iter_mut()
        .find(|it| it.bytes.starts_with(b"ifgk"));
    let file = file.unwrap();
    let mut glyphs = Vec::new();
    brotli_decompressor::BrotliDecompress(&mut &file.bytes[HEADER_SIZE..], &mut glyphs).unwrap();
    // Every glyph has these bounds. The last one's right edge goes to the far left.
    let bounds = [400i16, 0, 600, 800].map(i16::to_be_bytes).concat();
    let last = glyphs.windows(8).rposition(|it| it == bounds).unwrap();
    glyphs[last + 4] = 0x80;
    file.bytes.truncate(HEADER_SIZE);
    brotli::BrotliCompress(&mut &glyphs[..], &mut file.bytes, &Default::default()).unwrap();
    let url = file.path.clone();

    let report = verified(&font, &encoding.font.bytes, |url| patch(&encoding, url)).unwrap();
    let failure = report
        .failures
        .iter()
        .find(|it| it.check == Check::Sanitizer);
    let failure = failure.unwrap();
    assert_eq!((failure.glyph, &failure.patch), (Some(30), &Some(url)));
}
