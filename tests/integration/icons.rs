//! Icon fonts, whose icons load by name in our client and by their letters in any other.

use std::collections::BTreeSet;
use std::fs;
use std::sync::LazyLock;

use iftkit::client::{IncrementalFont, SubsetDefinition};
use iftkit::encode::{Encoding, Options, encode, plan};
use iftkit::plan::Plan;
use iftkit::{shape, verify};
use read_fonts::FontRef;
use read_fonts::collections::IntSet;
use read_fonts::types::GlyphId;
use skera::SubsetFlags;
use skrifa::MetadataProvider;

use crate::common::{
    fontations_extend, fontations_target, google_font, ots, package, sfnt, tables,
};

const FIVE: &str = "home search shopping_cart settings menu";
/// The last two have the same letters.
const MORE: &str = "book 10k add_box post_add stop_circle add_to_drive on_hub_device trending_up \
    play_circle circle_notifications tram arrow_back_ios edit diamond note_add add_notes";
/// An icon that loses its code point, so that only its name reaches it.
const UNMAPPED: &str = "settings";

/// A part of Material Symbols: the icons above, and one in every hundred of the others.
static SOURCE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let path = package("material-symbols/material-symbols-outlined.woff2");
    let whole = sfnt(&fs::read(path).unwrap());
    let font = FontRef::new(&whole).unwrap();
    let mapped = Vec::from_iter(font.charmap().mappings());
    let letters = mapped.iter().filter(|(codepoint, _)| *codepoint < 0x80);
    let sample = mapped.iter().step_by(100);
    let mut glyphs = IntSet::from_iter(letters.chain(sample).map(|(_, glyph)| *glyph));
    for axes in [&[][..], &[("FILL", 1.0)]] {
        let shaped = shaped(&whole, &format!("{FIVE} {MORE}"), axes);
        glyphs.extend(shaped.glyphs.iter().map(|it| GlyphId::new(it.glyph)));
    }
    let unmapped = GlyphId::new(shaped(&whole, UNMAPPED, &[]).glyphs[0].glyph);
    let (none, all) = (IntSet::empty(), IntSet::all());
    let flags = SubsetFlags::SUBSET_FLAGS_NO_LAYOUT_CLOSURE;
    let (codepoints, names, languages) = (IntSet::empty(), IntSet::all(), IntSet::all());
    let plan = skera::Plan::new(
        &glyphs,
        &codepoints,
        &font,
        flags,
        &none,
        &all,
        &all,
        &names,
        &languages,
    );
    let cut = skera::subset_font(&font, &plan).unwrap();

    let cut_font = FontRef::new(&cut).unwrap();
    let lost = BTreeSet::from_iter(mapped.iter().filter(|it| it.1 == unmapped).map(|it| it.0));
    let kept = cut_font
        .charmap()
        .mappings()
        .filter(|it| !lost.contains(&it.0));
    let kept = kept.map(|(codepoint, glyph)| (char::from_u32(codepoint).unwrap(), glyph));
    let cmap = write_fonts::tables::cmap::Cmap::from_mappings(kept).unwrap();
    let mut builder = write_fonts::FontBuilder::new();
    builder.add_table(&cmap).unwrap();
    builder.copy_missing_tables(cut_font).build()
});

static ENCODING: LazyLock<Encoding> = LazyLock::new(|| encoded(None));

fn options() -> Options {
    let mut options = Options::default();
    // With a patch for each icon, one that the client misses cannot arrive by luck.
    (options.min_group_size, options.request_cost) = (1, 0);
    options
}

fn encoded(plan: Option<Plan>) -> Encoding {
    let mut options = options();
    options.plan = plan;
    encode(&SOURCE, &options, &|_| {}).unwrap()
}

fn patch(encoding: &Encoding, url: &str) -> Vec<u8> {
    let found = encoding.patches.iter().find(|patch| patch.path == url);
    found.unwrap().bytes.clone()
}

fn shaped(font: &[u8], text: &str, axes: &[(&str, f32)]) -> shape::Shaped {
    let mut options = shape::Options::default();
    options.outlines = true;
    options
        .axes
        .extend(axes.iter().map(|&(tag, at)| (tag.to_owned(), at)));
    shape::shape(font, text, &options).unwrap()
}

fn looks_right(font: &[u8], text: &str, axes: &[(&str, f32)]) -> bool {
    let look = |font| {
        let shaped = shaped(font, text, axes);
        let paths = shaped.outlines.into_iter().map(|outline| outline.path);
        (shaped.glyphs, Vec::from_iter(paths))
    };
    look(font) == look(&SOURCE)
}

fn target(text: &str, axes: &[(&str, f32)]) -> SubsetDefinition {
    let mut target = SubsetDefinition::new();
    target.add_text(text);
    for &(tag, at) in axes {
        target.add_axis(tag, at, at).unwrap();
    }
    target
}

/// Extends a font, and gives the number of patches that it took.
fn extend(font: &mut IncrementalFont, encoding: &Encoding, target: &SubsetDefinition) -> usize {
    let round_trips = font.extend_with(target, |url| Ok(patch(encoding, url)));
    round_trips.unwrap().concat().len()
}

fn open(encoding: &Encoding) -> IncrementalFont {
    IncrementalFont::new(&encoding.font.bytes).unwrap()
}

fn verdict(encoding: &Encoding) -> verify::Report {
    let mut options = verify::Options::default();
    options.max_texts = 50;
    let fetch = |url: &str| Ok(patch(encoding, url));
    verify::verify(&SOURCE, 0, &encoding.font.bytes, fetch, &options, |_, _| ()).unwrap()
}

#[test]
fn a_text_loads_just_the_icons_that_it_names() {
    for (text, icons) in [
        (FIVE, 5),
        ("HOME", 1),
        ("homesearch", 2),
        ("sea\u{AD}rch", 1),
        ("hom earch", 0),
        // Not `arrow_back`, nor any other name within it.
        ("arrow_back_ios", 1),
    ] {
        let mut font = open(&ENCODING);
        let patches = extend(&mut font, &ENCODING, &target(text, &[]));
        assert_eq!(patches, icons, "{text}");
        assert!(looks_right(&font.to_bytes(), text, &[]), "{text}");
    }
}

#[test]
fn every_client_renders_names_at_any_position() {
    let far = [("GRAD", -50.0), ("opsz", 48.0), ("wght", 100.0)];
    for axes in [&[][..], &[("FILL", 1.0)], &[("FILL", 0.5)], &far] {
        let mut font = open(&ENCODING);
        extend(&mut font, &ENCODING, &target(FIVE, axes));
        assert!(looks_right(&font.to_bytes(), FIVE, axes), "{axes:?}");
        ots(&font.to_bytes()).unwrap();

        // The Kelvin sign is drawn as K.
        for text in [FIVE, UNMAPPED, "boo\u{212A}"] {
            let target = fontations_target(text, &[], axes);
            let theirs =
                fontations_extend(&ENCODING.font.bytes, &target, |url| patch(&ENCODING, url));
            assert!(looks_right(&theirs.font, text, axes), "{text} {axes:?}");
        }
    }
}

#[test]
fn a_name_with_no_new_letters_still_loads() {
    let mut font = open(&ENCODING);
    extend(&mut font, &ENCODING, &target("add_notes", &[]));
    let second = target("note_add", &[]);
    assert!(!font.covers(&second) && font.needs_patches(&second));
    // It is blank meanwhile, and takes the room that it will need.
    let waiting = shaped(&font.to_bytes(), "note_add", &[]);
    assert_eq!(waiting.glyphs, shaped(&SOURCE, "note_add", &[]).glyphs);
    assert_eq!(waiting.outlines[0].path, "");

    assert_eq!(extend(&mut font, &ENCODING, &second), 1);
    assert!(font.covers(&second) && looks_right(&font.to_bytes(), "note_add", &[]));
}

#[test]
fn letters_given_as_code_points_load_all_that_they_can_spell() {
    let mut letters = target("menu", &[]);
    letters.add_codepoints("ehmo".chars().map(u32::from));
    let mut font = open(&ENCODING);
    extend(&mut font, &ENCODING, &letters);
    assert!(looks_right(&font.to_bytes(), "home menu", &[]));
}

#[test]
fn verify_finds_an_icon_that_only_loading_by_name_misses() {
    let report = verdict(&ENCODING);
    assert!(report.passed, "{:?}", report.failures);

    let mut plan = plan(&SOURCE, &options()).unwrap();
    for segment in plan.segments.values_mut() {
        segment.codepoints.retain(|&key| key < 0x10_0000);
    }
    let failures = verdict(&encoded(Some(plan))).failures;
    assert!(
        failures
            .iter()
            .any(|it| it.text.as_deref() == Some(UNMAPPED))
    );
    let is_by_name = |it: &verify::Failure| it.message.starts_with("loading by name");
    assert!(failures.iter().all(is_by_name), "{failures:?}");
}

#[test]
fn a_plan_keeps_the_names_unless_an_edit_breaks_their_promise() {
    let mut plan = Plan::parse(plan(&SOURCE, &options()).unwrap().to_text().as_bytes()).unwrap();
    assert_eq!(encoded(Some(plan.clone())).font, ENCODING.font);

    plan.non_glyph_codepoint_segmentation = vec![BTreeSet::from(['h'.into()])];
    let edited = encoded(Some(plan));
    let warnings = edited.report.warnings.concat();
    assert!(warnings.contains("to load by name"), "{warnings}");
    let mut font = open(&edited);
    extend(&mut font, &edited, &target(FIVE, &[]));
    assert!(looks_right(&font.to_bytes(), FIVE, &[]));
}

#[test]
fn text_fonts_with_ligatures_are_not_icon_fonts() {
    for font in [
        google_font("fira-code", "FiraCode"),
        google_font("roboto", "Roboto"),
    ] {
        let plan = plan(&fs::read(font).unwrap(), &Options::default()).unwrap();
        assert!(!plan.initial_features.contains("iNam"));
    }
    assert!(tables(&sfnt(&ENCODING.font.bytes)).contains_key("iNam"));
}

#[test]
fn material_icons_by_name_costs_under_half_its_woff2() {
    let woff2 = fs::read(package("material-icons/iconfont/material-icons.woff2")).unwrap();
    let encoding = encode(&woff2, &Options::default(), &|_| {}).unwrap();
    let patches = open(&encoding).extend_with(&target(FIVE, &[]), |url| Ok(patch(&encoding, url)));
    let sizes = patches.unwrap().concat().into_iter().map(|it| it.bytes);
    let cost: usize = sizes
        .chain([encoding.font.bytes.len()])
        .map(|it| it + 200)
        .sum();
    assert!(cost < woff2.len() / 2, "{cost}");

    // The report's pages have names. By their letters they would load hundreds of patches.
    let visit = encoding.report.expected_visit;
    assert!(
        (8..30).contains(&visit.requests) && visit.bytes < woff2.len() / 2,
        "{visit:?}"
    );
    let css = String::from_utf8(encoding.stylesheet.bytes).unwrap();
    assert!(
        css.contains("font-display: block") && !css.contains("swap"),
        "{css}"
    );
}
