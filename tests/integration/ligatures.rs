//! Ligature components under the three behaviours.

use iftkit::shape::{Behaviour, Shaped, StepGlyph, add_rules, shape};

use crate::shape_fonts::*;

/// The reordering example of OpenType's note on ligatures, which leaves x a later component.
const NAIVE: &str = "
    lookup yx { sub x by y x; } yx;
    lookup zy { sub z y by z; } zy;
    lookup reorder { lookupflag IgnoreMarks; sub x' lookup yx w' z' y' lookup zy; } reorder;";

/// Its longer form, in which a ligature makes x a base again.
const LONGER: &str = "
    lookup yxy { sub x by y x y; } yxy;
    lookup zy { sub x y by x; sub z y by z; } zy;
    lookup reorder {
        lookupflag IgnoreMarks;
        sub x' lookup yxy w' lookup zy z y' lookup zy;
    } reorder;";

const BEHAVIOURS: [Behaviour; 3] = [
    Behaviour::HarfBuzz,
    Behaviour::Strict,
    Behaviour::DirectWrite,
];

fn traced(font: &[u8], text: &str, behaviour: Behaviour) -> Shaped {
    shape(
        font,
        text,
        &options(|it| (it.steps, it.behaviour) = (true, behaviour)),
    )
    .unwrap()
}

fn last_string(shaped: &Shaped) -> &[StepGlyph] {
    &shaped
        .steps
        .iter()
        .rfind(|step| step.depth == 0)
        .unwrap()
        .after
}

fn ids(shaped: &Shaped) -> Vec<u32> {
    shaped.glyphs.iter().map(|it| it.glyph).collect()
}

#[test]
fn the_reordering_example_lets_a_mark_attach_to_x_as_each_behaviour_says() {
    let source = font(SOURCE_SANS);
    for (rules, attaches) in [(NAIVE, [true, false, false]), (LONGER, [true, true, false])] {
        let font = add_rules(&source, 0, rules.as_bytes()).unwrap().font;
        for (behaviour, attaches) in BEHAVIOURS.into_iter().zip(attaches) {
            assert_eq!(
                ids(&traced(&font, "xwzy", behaviour)),
                ids(&trace(&source, "yxwz"))
            );

            let shaped = traced(&font, "x\u{301}wzy", behaviour);
            assert_eq!(ids(&shaped), ids(&trace(&source, "yx\u{301}wz")));
            let on_x = last_string(&shaped)[2].attached_to == Some(1);
            assert_eq!(on_x, attaches, "{behaviour:?} {rules}");
            let mut notes = shaped.steps.iter().filter_map(|step| step.note.as_ref());
            assert_eq!(
                notes.any(|note| note.contains("later component")),
                !attaches
            );
        }
        // These are ordinary lookups, so harfrust can confirm the first behaviour.
        let text = "x\u{301}wzy";
        let confirmed = shape(&font, text, &options(|_| ())).unwrap();
        assert_eq!(confirmed.glyphs, trace(&font, text).glyphs);
    }
}

#[test]
fn one_chain_rule_reorders_across_any_number_of_glyphs() {
    let font = tiny_font_with(REORDER);
    for count in [0, 1, 2, 7, 1000] {
        let between: String = "wz1".chars().cycle().take(count).collect();
        let shaped = trace(&font, &format!("ax{between}yx{between}a"));
        assert_eq!(spell(&shaped), format!("ayx{between}x{between}a"));
    }
}

#[test]
fn a_chain_can_make_the_moved_glyph_a_base_again() {
    let rules = include_str!("../../docs/complex-chain.md");
    let rules = rules
        .split("```")
        .find(|block| block.contains("rebase"))
        .unwrap();
    let font = add_rules(&font(SOURCE_SANS), 0, rules.as_bytes())
        .unwrap()
        .font;
    for text in ["x\u{301}y", "x\u{301}wzzwy"] {
        let shaped = traced(&font, text, Behaviour::Strict);
        assert_eq!(shaped.glyphs.len(), text.chars().count());
        assert_eq!(last_string(&shaped)[2].attached_to, Some(1));
    }
}

#[test]
fn components_are_numbered_through_substitutions() {
    // Each glyph as its ligature id and its component, with a star for a ligature base.
    let cases = [
        ("sub a b c by L;", "", "a1b2c3", ["10* 11 12 00"; 3]),
        (
            "sub a b by L; sub c d by M;",
            "sub L M by N;",
            "a1b2c3d4",
            ["30* 31 32 33 00"; 3],
        ),
        ("sub a by b c d;", "", "a", ["00 01 02"; 3]),
        (
            "sub a by b c;",
            "sub c by d e;",
            "a",
            ["00 00 01", "00 01 02", "00 01 02"],
        ),
        (
            "sub a b by L;",
            "sub L by c d;",
            "ab",
            ["10* 10*", "10 11", "10 11"],
        ),
        (
            "sub a by b c d;",
            "sub c d by L;",
            "a",
            ["00 10*", "00 10*", "00 01"],
        ),
        (
            "sub a by b c;",
            "sub c by L; sub y z by M;",
            "a",
            ["00 01"; 3],
        ),
        ("sub a by b c;", "sub b c d by L;", "a1d", ["10* 11"; 3]),
    ];
    for (first, second, text, expected) in cases {
        let lookups = [("first", first), ("second", second)]
            .into_iter()
            .filter(|it| !it.1.is_empty());
        let lookups = lookups.map(|(name, rules)| {
            format!("lookup {name} {{ lookupflag IgnoreMarks; {rules} }} {name};")
        });
        let font = tiny_font_with(&String::from_iter(lookups));
        for (behaviour, expected) in BEHAVIOURS.into_iter().zip(expected) {
            let shaped = traced(&font, text, behaviour);
            let describe = |it: &StepGlyph| {
                format!(
                    "{}{}{}",
                    it.ligature_id,
                    it.component,
                    if it.ligature_base { "*" } else { "" }
                )
            };
            let found: Vec<_> = last_string(&shaped).iter().map(describe).collect();
            assert_eq!(found.join(" "), expected, "{first} {second} {behaviour:?}");
        }
    }
}
