//! Round trips and patch loads for each shape of the table-keyed graph, in both modes.

use super::*;
use crate::common::ots;

const LETTERS: &str = "AVTW";

/// A small font that kerns the letters.
fn source() -> Vec<u8> {
    static FONT: OnceLock<Vec<u8>> = OnceLock::new();
    FONT.get_or_init(|| cut(&ascii(), LETTERS, &[])).clone()
}

/// Compiles four segments with `settings`. `loads` has the table-keyed patches of each round trip
/// for a text of one to four of them, and `patch_count` is the number of those patches.
fn check(settings: &str, patch_count: usize, loads: [&[usize]; 4]) -> [Compiled; 2] {
    let source = source();
    [false, true].map(|is_mixed| {
        let outlines = if is_mixed {
            glyph_patches(&source, LETTERS)
        } else {
            String::new()
        };
        let compiled = Compiled::new(
            &source,
            &format!("{settings} {} {outlines}", non_glyph_segments(LETTERS)),
        );
        assert_eq!(compiled.count(b"iftk"), patch_count, "{settings}");
        for (length, table_keyed) in (1..).zip(loads) {
            let mut expected: Vec<_> = table_keyed.iter().map(|&count| (count, 0)).collect();
            // Glyph-keyed patches share the first round trip.
            expected[0].1 = if is_mixed { length } else { 0 };
            for text in [&LETTERS[..length], &LETTERS[LETTERS.len() - length..]] {
                let loads = compiled.loads(&compiled.visit(Setting::of(text)));
                let case = format!("{settings}, {text}, mixed: {is_mixed}: {loads:?}");
                if settings.contains("use_prefetch_lists") {
                    // Which list follows the first depends on patch sizes. It can save a trip, or
                    // branch off and leave one prefetched patch unused.
                    let total =
                        |loads: &[(usize, usize)]| loads.iter().map(|(a, b)| a + b).sum::<usize>();
                    assert_eq!(loads[0], expected[0], "{case}");
                    assert!(total(&loads).abs_diff(total(&expected)) <= 1, "{case}");
                    assert!(loads.len() <= expected.len(), "{case}");
                } else {
                    assert_eq!(loads, expected, "{case}");
                }
            }
        }
        ots(&compiled.visit(Setting::of("VA")).font).unwrap();
        compiled
    })
}

/// The round trips of a client that meets the letters one at a time.
fn letter_by_letter(compiled: &Compiled) -> usize {
    let (mut font, mut jumps) = (compiled.font.clone(), 0);
    for length in 1..=LETTERS.len() {
        let setting = Setting::of(&LETTERS[..length]);
        let extended = compiled.extend_from(&font, &setting.target());
        compiled.assert_renders(&extended.font, setting);
        jumps += compiled
            .loads(&extended)
            .iter()
            .filter(|(table_keyed, _)| *table_keyed > 0)
            .count();
        font = extended.font;
    }
    jumps
}

#[test]
fn jump_ahead_trades_patches_for_round_trips() {
    check(
        "jump_ahead: 1",
        32,
        [&[1], &[1, 1], &[1, 1, 1], &[1, 1, 1, 1]],
    );
    check("jump_ahead: 2", 56, [&[1], &[1], &[1, 1], &[1, 1]]);
    check("jump_ahead: 3", 64, [&[1], &[1], &[1], &[1, 1]]);
}

#[test]
fn prefetch_lists_save_round_trips_with_no_more_patches() {
    // The last patch of a list can start the next list, which this client waits for at once.
    check(
        "jump_ahead: 1 use_prefetch_lists: true",
        32,
        [&[1], &[1, 1], &[1, 1, 1], &[1, 1, 1, 1]],
    );
    check(
        "jump_ahead: 2 use_prefetch_lists: true",
        32,
        [&[1], &[2], &[2, 1], &[2, 1, 1]],
    );
    check(
        "jump_ahead: 3 use_prefetch_lists: true",
        32,
        [&[1], &[2], &[3], &[3, 1]],
    );
}

#[test]
fn max_depth_bounds_every_path() {
    let cases: [(_, _, _, [&[usize]; 4]); 5] = [
        ("max_depth: 1", 1, 1, [&[1], &[1], &[1], &[1]]),
        ("max_depth: 2", 2, 8, [&[1], &[1, 1], &[1, 1], &[1, 1]]),
        (
            "max_depth: 3",
            3,
            22,
            [&[1], &[1, 1], &[1, 1, 1], &[1, 1, 1]],
        ),
        (
            "max_depth: 2 jump_ahead: 2",
            2,
            20,
            [&[1], &[1], &[1, 1], &[1, 1]],
        ),
        // The nodes that a list would pass through have lost their single jumps.
        (
            "max_depth: 2 jump_ahead: 2 use_prefetch_lists: true",
            2,
            20,
            [&[1], &[1], &[1, 1], &[1, 1]],
        ),
    ];
    for (settings, depth, patch_count, loads) in cases {
        for compiled in check(settings, patch_count, loads) {
            assert_eq!(letter_by_letter(&compiled), depth, "{settings}");
        }
    }
}

#[test]
fn all_segment_patches_reach_anything_in_one_round_trip() {
    for compiled in check(
        "include_all_segment_patches: true",
        43,
        [&[1], &[1], &[1], &[1]],
    ) {
        // One segment still takes its own patch, where that is the smaller.
        let table_keyed_size = |text| {
            let urls = compiled.visit(Setting::of(text)).round_trips.remove(0);
            urls.into_iter()
                .find(|(url, _)| compiled.patches[url].starts_with(b"iftk"))
                .unwrap()
                .1
        };
        assert!(table_keyed_size("A") <= table_keyed_size(LETTERS));
    }
    let with_lists = "include_all_segment_patches: true jump_ahead: 2";
    check(with_lists, 61, [&[1], &[1], &[1], &[1]]);
}

#[test]
fn segments_that_cover_each_other_share_nodes() {
    let nested = (1..=LETTERS.len()).cycle().take(40);
    let segment = |length| {
        format!(
            "non_glyph_codepoint_segmentation {{ {} }}",
            codepoints(&LETTERS[..length])
        )
    };
    let compiled = Compiled::new(&source(), &nested.map(segment).collect::<String>());
    assert_eq!(compiled.count(b"iftk"), 4 + 3 + 2 + 1);
    assert_eq!(compiled.loads(&compiled.visit(Setting::of("AT"))), [(1, 0)]);
}

#[test]
fn a_graph_that_would_explode_is_refused_with_its_size_and_a_remedy() {
    let letters: String = ('A'..='Z').chain('a'..='n').collect();
    let refusal = |count: usize, settings: &str| {
        let plan = non_glyph_segments(&letters[..count]) + settings;
        Compiled::try_new(&source(), &plan)
            .err()
            .unwrap()
            .to_string()
    };
    let message = refusal(40, "");
    assert!(
        message.contains("1099511627776 nodes") && message.contains("set max_depth: 3"),
        "{message}"
    );
    let message = refusal(11, "jump_ahead: 4294967295");
    assert!(
        message.contains("2048 nodes and 175099 edges") && message.contains("lower jump_ahead"),
        "{message}"
    );
}
