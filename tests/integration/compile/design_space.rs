//! Design space segments, with gvar and with CFF2.

use super::*;
use crate::common::ots;

const LIGHT: &[(&str, f32)] = &[("wght", 250.0)];
const BOLD: &[(&str, f32)] = &[("wght", 800.0)];
const BOLD_CAPTION: &[(&str, f32)] = &[("wght", 800.0), ("opsz", 9.0)];

/// Source Serif, whose wght axis is 200, 400, 900 and whose opsz axis is 8, 20, 60, cut down to
/// a few letters.
fn source(extension: &str) -> Vec<u8> {
    static FONTS: [OnceLock<Vec<u8>>; 2] = [const { OnceLock::new() }; 2];
    let path = format!("source-serif/VAR/SourceSerif4Variable-Roman.{extension}");
    let font = &FONTS[usize::from(extension == "otf")];
    font.get_or_init(|| cut(&fs::read(package(&path)).unwrap(), "AVTWS", &[]))
        .clone()
}

fn plan(source: &[u8], is_mixed: bool, settings: &str) -> String {
    let segments = [
        range("wght", 200.0, 400.0),
        range("wght", 400.0, 900.0),
        range("opsz", 8.0, 60.0),
    ];
    let segments =
        segments.map(|range| format!("non_glyph_design_space_segmentation {{ {range} }}\n"));
    let initial = range("wght", 400.0, 400.0) + &range("opsz", 20.0, 20.0);
    let letters = if is_mixed {
        glyph_patches(source, "VTW")
    } else {
        format!(
            "non_glyph_codepoint_segmentation {{ {} }}",
            codepoints("VTW")
        )
    };
    format!(
        "{settings} initial_codepoints {{ {} }} initial_design_space {{ {initial} }} {} {letters}",
        codepoints("AS"),
        segments.concat()
    )
}

fn patch_bytes(extended: &Extended) -> usize {
    extended.round_trips.iter().flat_map(BTreeMap::values).sum()
}

fn check_mixed(extension: &str) {
    let source = source(extension);
    let compiled = Compiled::new(
        &source,
        &plan(&source, true, "jump_ahead: 2 use_prefetch_lists: true"),
    );
    // Three patches in each of eight design spaces, and one for the initial glyphs in seven.
    assert_eq!(compiled.count(b"ifgk"), 3 * 8 + 7);
    let loads = |setting| compiled.loads(&compiled.visit(setting));
    let text = Setting::of("AV");
    assert_eq!(loads(text), [(0, 1)]);
    assert_eq!(loads(text.at(&[("wght", 400.0), ("opsz", 20.0)])), [(0, 1)]);
    assert_eq!(loads(Setting::of("AS").at(BOLD)), [(1, 1)]);
    assert_eq!(loads(text.at(BOLD)), [(1, 1), (0, 1)]);
    // Positions beyond an axis are clamped to it.
    assert_eq!(loads(text.at(&[("wght", 1000.0)])), [(1, 1), (0, 1)]);
    assert_eq!(loads(text.at(&[("wght", 1.0)])), [(1, 1), (0, 1)]);

    let all = Setting::of("VTW");
    let glyph_bytes = |axes| {
        compiled
            .visit(all.at(axes))
            .round_trips
            .last()
            .unwrap()
            .values()
            .sum::<usize>()
    };
    assert!(glyph_bytes(&[]) < glyph_bytes(BOLD) && glyph_bytes(BOLD) < glyph_bytes(BOLD_CAPTION));

    // Spans may be extended for one at a time, in any order, and none spoils an earlier one.
    let spans = [
        Setting::of("AV"),
        Setting::of("TA").at(LIGHT),
        Setting::of("WV").at(BOLD),
        Setting::of("ST").at(BOLD_CAPTION),
    ];
    let mut random = fastrand::Rng::with_seed(4);
    for _ in 0..8 {
        let mut order = spans;
        random.shuffle(&mut order);
        let mut font = compiled.font.clone();
        for (index, span) in order.iter().enumerate() {
            font = compiled.extend_from(&font, &span.target()).font;
            order[..=index]
                .iter()
                .for_each(|&earlier| compiled.assert_renders(&font, earlier));
        }
        ots(&font).unwrap();
    }
    compiled.assert_renders(
        &compiled.expand().font,
        Setting::of("AVTWS").at(&[("wght", 200.0), ("opsz", 60.0)]),
    );
}

#[test]
fn gvar_grows_with_the_design_space() {
    check_mixed("ttf");
}

#[test]
fn cff2_grows_with_the_design_space() {
    check_mixed("otf");
}

#[test]
fn table_keyed_patches_alone_grow_the_design_space() {
    for extension in ["ttf", "otf"] {
        let source = source(extension);
        let compiled = Compiled::new(&source, &plan(&source, false, "max_depth: 3"));
        let text = Setting::of("AVT");
        let [regular, bold, caption] =
            [text, text.at(BOLD), text.at(BOLD_CAPTION)].map(|setting| compiled.visit(setting));
        assert_eq!(
            [&regular, &bold, &caption].map(|visit| visit.round_trips.len()),
            [1, 2, 3]
        );
        assert!(
            patch_bytes(&regular) < patch_bytes(&bold)
                && patch_bytes(&bold) < patch_bytes(&caption)
        );
        ots(&bold.font).unwrap();
    }
}

#[test]
fn an_all_segment_patch_grows_the_design_space_only_on_demand() {
    let source = source("ttf");
    let settings = non_glyph_segments("VT") + "include_all_segment_patches: true max_depth: 2";
    let compiled = Compiled::new(&source, &plan(&source, true, &settings));
    assert_eq!(compiled.loads(&compiled.visit(Setting::of("VT"))), [(1, 2)]);
    assert_eq!(
        compiled.loads(&compiled.visit(Setting::of("VT").at(BOLD_CAPTION))),
        [(1, 1), (0, 2)]
    );
}

#[test]
fn the_default_position_and_the_gaps_between_ranges_are_covered() {
    let source = source("ttf");
    let plan = format!(
        "initial_design_space {{ {} }} non_glyph_design_space_segmentation {{ {} }} {}",
        range("wght", 300.0, 300.0),
        range("wght", 850.0, 900.0),
        glyph_patches(&source, "AV")
    );
    let compiled = Compiled::new(&source, &plan);
    assert_eq!(compiled.visit(Setting::of("AV")).round_trips.len(), 1);
    assert_eq!(
        compiled
            .visit(Setting::of("AV").at(BOLD_CAPTION))
            .round_trips
            .len(),
        2
    );
    assert!(
        compiled
            .warnings
            .iter()
            .any(|warning| warning.contains("wght axis beyond 300 to 900"))
    );
}

#[test]
fn design_spaces_with_the_same_glyph_data_share_patches() {
    let source = source("ttf");
    let plan = format!(
        "initial_design_space {{ {} }} non_glyph_design_space_segmentation {{ {} }} {}",
        range("wght", 400.0, 880.0),
        range("wght", 400.0, 900.0),
        glyph_patches(&source, "AV")
    );
    let compiled = Compiled::new(&source, &plan);
    assert_eq!(compiled.count(b"ifgk"), 2);
    assert_eq!(
        compiled.loads(&compiled.visit(Setting::of("AV").at(&[("wght", 890.0)]))),
        [(1, 2)]
    );
}
