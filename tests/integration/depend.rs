//! The dependency graph's edges, closures and explanations, and `iftkit depend`.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use font_test_data::{self as data, closure};
use iftkit::depend::{Edge, Error, Graph, Item, Rule};
use read_fonts::FontRef;
use read_fonts::types::Tag;
use serde_json::{Value, json};
use skrifa::MetadataProvider;
use write_fonts::FontBuilder;

use crate::common::{fails, google_font, succeeds};
use crate::depend_shaping::font_of;

pub fn roboto() -> PathBuf {
    google_font("roboto", "Roboto")
}

pub fn glyph(font: &[u8], character: char) -> u32 {
    FontRef::new(font)
        .unwrap()
        .charmap()
        .map(character)
        .unwrap()
        .to_u32()
}

fn reaches(graph: &Graph, text: &str, features: &[&str], glyph: u32) -> bool {
    let features: Vec<String> = features.iter().map(|&tag| tag.into()).collect();
    graph
        .closure(text, &features)
        .unwrap()
        .glyphs
        .contains(&glyph)
}

fn edges_of(font: &[u8], rule: Rule) -> Vec<Edge> {
    let graph = Graph::new(font, 0).unwrap();
    graph.edges().filter(|edge| edge.rule == rule).collect()
}

fn with_table(font: &[u8], tag: &[u8; 4], words: &[u16]) -> Vec<u8> {
    let table: Vec<u8> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
    let mut builder = FontBuilder::new();
    builder.add_raw(Tag::new(tag), table);
    builder
        .copy_missing_tables(FontRef::new(font).unwrap())
        .build()
}

/// A font of `a` to `z`, which are glyphs 1 to 26, whose one feature has the first of the lookups.
/// Each lookup is its type and its one subtable.
fn with_lookups(feature: &[u8; 4], required: bool, lookups: &[(u16, &[u16])]) -> Vec<u8> {
    let tag = |tag: &[u8; 4]| [0, 2].map(|at| u16::from_be_bytes([tag[at], tag[at + 1]]));
    let required = if required { 0 } else { 0xFFFF };
    let mut words = vec![1, 0, 10, 30, 44];
    words.extend([&[1][..], &tag(b"DFLT"), &[8, 4, 0, 0, required, 1, 0]].concat());
    words.extend([&[1][..], &tag(feature), &[8, 0, 1, 0]].concat());
    words.push(lookups.len() as u16);
    let mut offset = 1 + lookups.len();
    for (_, subtable) in lookups {
        words.push(2 * offset as u16);
        offset += 4 + subtable.len();
    }
    for &(kind, subtable) in lookups {
        words.extend([&[kind, 0, 1, 8], subtable].concat());
    }
    with_table(&font_of('a'..='z'), b"GSUB", &words)
}

/// Turns `a` and `b` into `y` and `z`.
const A_B_TO_Y_Z: (u16, &[u16]) = (1, &[1, 6, 24, 1, 2, 1, 2]);
const Y: u32 = 25;
const Z: u32 = 26;

#[test]
fn a_ligature_needs_all_its_components_and_small_caps_their_feature() {
    let font = fs::read(roboto()).unwrap();
    let graph = Graph::new(&font, 0).unwrap();
    let (f, i, fi) = (glyph(&font, 'f'), glyph(&font, 'i'), glyph(&font, 'ﬁ'));
    assert!(reaches(&graph, "if", &[], fi));
    assert!(!reaches(&graph, "f", &[], fi) && !reaches(&graph, "i", &[], fi));
    for component in [f, i] {
        let edges = graph.edges_from(component);
        let edge = edges
            .iter()
            .find(|edge| edge.target == Item::Glyph(fi))
            .unwrap();
        assert_eq!((edge.table, edge.rule), (Some("GSUB"), Rule::Ligature));
        assert_eq!(edge.features, ["liga"]);
        let components = graph.set(edge.ligature_set.unwrap()).unwrap();
        assert_eq!(components, [Item::Glyph(f), Item::Glyph(i)]);
    }

    let edges = graph.edges_from(f);
    let edge = edges.iter().find(|edge| edge.features == ["smcp"]).unwrap();
    let Item::Glyph(small) = edge.target else {
        panic!("{edge}");
    };
    assert!(reaches(&graph, "f", &["smcp"], small) && !reaches(&graph, "f", &[], small));

    let edges: Vec<String> = graph.edges().map(|edge| format!("{edge:?}")).collect();
    assert_eq!(
        BTreeSet::from_iter(&edges).len(),
        edges.len(),
        "duplicate edges"
    );
}

#[test]
fn required_features_and_those_of_harfbuzz_are_always_on() {
    for (feature, required, is_on) in [
        (b"ss01", false, false),
        (b"ss01", true, true),
        (b"Buzz", false, true),
    ] {
        let graph = Graph::new(&with_lookups(feature, required, &[A_B_TO_Y_Z]), 0).unwrap();
        assert_eq!(reaches(&graph, "a", &[], Y), is_on);
    }
}

#[test]
fn lookups_behind_feature_variations_have_edges() {
    let targets: BTreeSet<Item> = (edges_of(closure::VARIATIONS_CLOSURE, Rule::Single).iter())
        .map(|edge| edge.target)
        .collect();
    assert_eq!(
        targets.len(),
        2,
        "one lookup at the default location and one elsewhere"
    );
}

#[test]
fn a_called_lookup_sees_only_its_position_and_keeps_its_context() {
    // sub a' lookup 1 c;
    let rule = (6, &[3, 0, 1, 18, 1, 24, 1, 0, 1, 1, 1, 1, 1, 1, 3][..]);
    let graph = Graph::new(&with_lookups(b"calt", false, &[rule, A_B_TO_Y_Z]), 0).unwrap();
    assert!(reaches(&graph, "ac", &[], Y));
    assert!(!reaches(&graph, "ab", &[], Y) && !reaches(&graph, "abc", &[], Z));
    assert!(!graph.closure("ac", &[]).unwrap().approximate);
    let [edge] = &graph.edges_from(1)[..] else {
        panic!("not one edge");
    };
    assert_eq!(graph.set(edge.context_sets[0]).unwrap(), [Item::Glyph(3)]);
    assert!(!edge.from_context_position && !edge.from_nested_context);
}

#[test]
fn rules_that_call_rules_are_flagged_and_may_call_themselves() {
    // Both rules match `a`. The second calls the first again, and then the substitution.
    let outer = (5, &[3, 1, 1, 12, 0, 1, 1, 1, 1][..]);
    let inner = (5, &[3, 1, 2, 16, 0, 2, 0, 0, 1, 1, 1][..]);
    let graph = Graph::new(
        &with_lookups(b"calt", false, &[outer, inner, A_B_TO_Y_Z]),
        0,
    )
    .unwrap();
    assert!(
        graph
            .edges_from(1)
            .iter()
            .all(|edge| edge.from_nested_context)
    );
    let explanation = graph.explain("a", &[]).unwrap();
    let flagged = explanation.glyphs.iter().filter(|it| it.approximate);
    assert_eq!(Vec::from_iter(flagged.map(|it| it.glyph)), [Y]);
    assert!(explanation.approximate);
}

#[test]
fn a_reverse_chain_keeps_its_context() {
    // rsub a' c by z;
    let lookup = (8, &[1, 14, 0, 1, 20, 1, 26, 1, 1, 1, 1, 1, 3][..]);
    let graph = Graph::new(&with_lookups(b"calt", false, &[lookup]), 0).unwrap();
    assert!(reaches(&graph, "ac", &[], Z) && !reaches(&graph, "ab", &[], Z));
}

#[test]
fn a_complex_chain_needs_the_classes_that_every_match_consumes() {
    let font = fs::read(roboto()).unwrap();
    let rules = "lookup mark { sub x by Q; } mark;
        chain far { sub x' lookup mark [w z]*' y'; } far;
        feature ccmp { lookup far; } ccmp;";
    let chained = iftkit::shape::add_rules(&font, 0, rules.as_bytes())
        .unwrap()
        .font;
    let (graph, target) = (Graph::new(&chained, 0).unwrap(), glyph(&font, 'Q'));
    assert!(reaches(&graph, "xy", &[], target));
    assert!(!reaches(&graph, "xwz", &[], target));
}

#[test]
fn a_component_is_kept_but_not_shaped() {
    let font = fs::read(roboto()).unwrap();
    let graph = Graph::new(&font, 0).unwrap();
    assert!(reaches(&graph, "fį", &[], glyph(&font, 'i')));
    assert!(!reaches(&graph, "fį", &[], glyph(&font, 'ﬁ')));
}

#[test]
fn accented_characters_in_cff_keep_their_parts() {
    let indexes = [
        &[0, 1, 1, 1, 2, b'A'][..],
        // The top DICT: the charstrings are at 21.
        &[0, 1, 1, 1, 3, 21 + 139, 17],
        &[0, 0, 0, 0],
        // With the ISOAdobe charset, glyph 3 is made of the space and the exclamation mark.
        &[
            0,
            4,
            1,
            1,
            2,
            3,
            4,
            9,
            14,
            14,
            14,
            139,
            139,
            32 + 139,
            33 + 139,
            14,
        ],
    ];
    let table = [&[1, 0, 4, 1][..], &indexes.concat(), &[0]].concat();
    let words: Vec<u16> = (table.chunks_exact(2))
        .map(|it| u16::from_be_bytes([it[0], it[1]]))
        .collect();
    let edges = edges_of(
        &with_table(&font_of('a'..='c'), b"CFF ", &words),
        Rule::Seac,
    );
    let ends: Vec<_> = edges
        .iter()
        .map(|edge| (edge.source, edge.target))
        .collect();
    assert_eq!(ends, [1, 2].map(|part| (Item::Glyph(3), Item::Glyph(part))));
}

#[test]
fn color_cycles_are_reported_and_self_references_dropped() {
    let graph = Graph::new(data::COLRV0V1, 0).unwrap();
    let [cycle] = graph.color_cycles() else {
        panic!("{:?}", graph.color_cycles());
    };
    assert!(
        cycle
            .iter()
            .all(|&glyph| reaches(&graph, "\u{F1100}", &[], glyph))
    );
    assert!(graph.warnings()[0].contains("PaintColrGlyph"));
    assert!(graph.edges().all(|edge| edge.source != edge.target));
    assert!(graph.edges().any(|edge| edge.rule == Rule::ColorLayer));
}

#[test]
fn apple_tables_reach_what_they_substitute() {
    use data::morx::*;
    // This font inserts glyphs without end, so HarfBuzz and harfrust both give up on the text.
    let endless = iftkit::shape::shape(THIRTY_FOUR, "ha", &Default::default());
    assert!(matches!(endless, Err(iftkit::shape::Error::Limit(_))));
    let closure = Graph::new(THIRTY_FOUR, 0).unwrap().closure("a", &[]);
    let closure = closure.unwrap().glyphs;
    assert!(
        closure.len() > 3,
        "more than .notdef, the space and a: {closure:?}"
    );

    // Swaps, contextual swaps and ligatures.
    for font in [ONE, EIGHTEEN, FORTY_ONE] {
        let graph = Graph::new(font, 0).unwrap();
        assert_eq!(graph.warnings(), [""; 0]);
        assert!(graph.edges().any(|edge| edge.rule == Rule::Morx));
        for text in [
            "A", "ABC", "ABCDE", "AEB", "ADxyB", "PQRMMXYZ", "hahaha", "ac", "bc",
        ] {
            let closure = graph.closure(text, &[]).unwrap().glyphs;
            let shaped = iftkit::shape::shape(font, text, &Default::default()).unwrap();
            assert!(
                shaped.glyphs.iter().all(|it| closure.contains(&it.glyph)),
                "{text}"
            );
        }
    }

    // One chain with one subtable, which turns glyph 1 into glyph 2 in any direction.
    let mort = [
        1, 0, 0, 1, 0, 1, 0, 40, 0, 1, 28, 0x2004, 0, 1, 6, 4, 1, 4, 0, 0, 1, 2, 0xFFFF, 0xFFFF,
    ];
    let graph = Graph::new(&with_table(&font_of('a'..='z'), b"mort", &mort), 0).unwrap();
    assert!(reaches(&graph, "a", &[], 2) && !reaches(&graph, "c", &[], 2));
    assert!(!reaches(&graph, "a", &[], 3));
}

#[test]
fn tables_that_are_not_analysed_keep_what_they_might_reach() {
    let graphite = with_table(&font_of('a'..='z'), b"Silf", &[0]);
    let unreadable = with_table(&font_of('a'..='z'), b"morx", &[0]);
    for (font, table) in [(&unreadable, "morx"), (&graphite, "Silf")] {
        let graph = Graph::new(font, 0).unwrap();
        assert_eq!(
            graph.closure("", &[]).unwrap().glyphs.len() as u32,
            graph.glyph_count()
        );
        assert!(graph.warnings()[0].contains(table));
    }
    let graph = Graph::new(data::varc::CJK_6868, 0).unwrap();
    assert_eq!(
        graph.closure("\u{6868}", &[]).unwrap().glyphs.len() as u32,
        graph.glyph_count()
    );
    assert!(graph.warnings()[0].contains("VARC"));
}

#[test]
fn a_variation_sequence_needs_its_base_and_its_selector() {
    let graph = Graph::new(data::CMAP14_FONT1, 0).unwrap();
    assert!(reaches(&graph, "\u{4E08}\u{E0100}", &[], 25));
    assert!(!reaches(&graph, "\u{4E08}", &[], 25) && !reaches(&graph, "\u{E0100}", &[], 25));
}

#[test]
fn a_symbol_font_is_reached_from_ascii_too() {
    let graph = Graph::new(data::CMAP4_SYMBOL_PUA, 0).unwrap();
    let closure = |text| graph.closure(text, &[]).unwrap().glyphs;
    assert_eq!(closure("\u{1}"), closure("\u{F001}"));
    assert_ne!(closure("\u{1}"), closure(""));
}

#[test]
fn shaper_edges_wait_for_the_characters_that_need_them() {
    let font = font_of("e\u{E9}\u{1EB9}\u{301}\u{323}\u{25CC}가각\u{1100}\u{1161}".chars());
    let graph = Graph::new(&font, 0).unwrap();
    for (text, needed) in [
        ("\u{E9}\u{1EB9}e", "\u{E9}\u{1EB9}e"),
        // Any mark can take a Hangul syllable apart, so it brings the jamo too.
        ("e\u{301}", "e\u{301}\u{E9}\u{25CC}\u{1100}\u{1161}"),
        (
            "\u{E9}\u{323}",
            "e\u{301}\u{323}\u{E9}\u{1EB9}\u{25CC}\u{1100}\u{1161}",
        ),
        ("가각", "가각"),
        ("가\u{11A8}", "가각"),
        ("가\u{11A9}", "가\u{1100}\u{1161}"),
        ("\u{1100}\u{1161}", "가\u{1100}\u{1161}"),
    ] {
        let glyphs = BTreeSet::from_iter(needed.chars().map(|it| glyph(&font, it)).chain([0]));
        assert_eq!(
            graph.closure(text, &[]).unwrap().glyphs,
            Vec::from_iter(glyphs),
            "{text}"
        );
    }
}

#[test]
fn every_chain_leads_from_the_text_to_its_glyph() {
    let text = "نستعلیق (آب)";
    let font = fs::read(google_font("noto-nastaliq-urdu", "NotoNastaliqUrdu")).unwrap();
    let graph = Graph::new(&font, 0).unwrap();
    let reasons = graph.explain(text, &[]).unwrap().glyphs;
    let glyphs: Vec<u32> = reasons.iter().map(|reason| reason.glyph).collect();
    assert_eq!(glyphs, graph.closure(text, &[]).unwrap().glyphs);
    let typed = text.chars().map(|it| Item::Codepoint(it.into()));
    let starts: Vec<Item> = typed.chain([Item::Glyph(0)]).collect();
    for reason in &reasons[1..] {
        let chain = &reason.chain;
        assert!(starts.contains(&chain[0].edge.source), "{reason:?}");
        assert!(
            chain
                .windows(2)
                .all(|pair| pair[0].edge.target == pair[1].edge.source)
        );
        assert_eq!(chain.last().unwrap().edge.target, Item::Glyph(reason.glyph));
    }
}

#[test]
fn overlapping_subtables_hit_a_named_limit() {
    // One coverage whose 9,000 ranges each hold every glyph id.
    let mut subtable = vec![1, 6, 1, 2, 9000];
    subtable.extend([0, 0xFFFF, 0].repeat(9000));
    let error = Graph::new(&with_lookups(b"calt", false, &[(1, &subtable)]), 0)
        .err()
        .unwrap();
    assert!(matches!(error, Error::Limit { .. }), "{error}");
    assert!(
        error.to_string().contains("limit of 100000000 steps"),
        "{error}"
    );
}

#[test]
fn damaged_fonts_give_a_graph_or_an_error() {
    let mut rng = fastrand::Rng::with_seed(4);
    let fonts = [
        closure::RECURSIVE_CONTEXTUAL,
        closure::CONTEXTUAL,
        data::COLRV0V1,
        data::varc::CJK_6868,
    ];
    let mut built = 0;
    for font in fonts.repeat(25) {
        let mut font = font.to_vec();
        for _ in 0..20 {
            let at = rng.usize(..font.len());
            font[at] = rng.u8(..);
        }
        if let Ok(graph) = Graph::new(&font, 0) {
            assert_eq!(graph.explain("abcd", &[]).unwrap().glyphs[0].glyph, 0);
            built += 1;
        }
    }
    assert!(built > 10);
}

#[test]
fn the_command_prints_the_graph_a_closure_and_a_chain() {
    let (path, font) = (roboto(), fs::read(roboto()).unwrap());
    let parse = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    let (f, i, fi) = (glyph(&font, 'f'), glyph(&font, 'i'), glyph(&font, 'ﬁ'));

    let graph = parse(succeeds(&[&"depend", &path, &"--json"]));
    let mut edges = graph["edges"].as_array().unwrap().iter();
    let edge = edges
        .find(|it| it["rule"] == "ligature" && it["target"]["glyph"] == fi)
        .unwrap();
    let components = &graph["sets"][edge["ligatureSet"].to_string()];
    assert_eq!(*components, json!([{ "glyph": f }, { "glyph": i }]));

    let only = format!("--glyph={fi}");
    let closure = parse(succeeds(&[
        &"depend",
        &path,
        &"--text=fi",
        &only,
        &"--json",
    ]));
    let chain = &closure["glyphs"][0]["chain"];
    assert_eq!(chain[0]["source"], json!({ "codepoint": 0x66 }));
    assert_eq!(chain[1]["with"], json!([{ "glyph": i }]));

    let words = succeeds(&[&"depend", &path, &"--text=("]);
    assert!(
        words.contains("U+0028 -> U+0029: shaper's mirroring"),
        "{words}"
    );
    assert!(succeeds(&[&"depend", &path]).contains("GSUB"));

    assert!(fails(&[&"depend", &path, &"--glyph=60000"]).contains("no glyph 60000"));
    assert!(fails(&[&"depend", &path, &"--text=a", &"--feature=small"]).contains("\"small\""));
    assert!(fails(&[&"depend", &"Cargo.toml"]).contains("Cargo.toml"));
}
