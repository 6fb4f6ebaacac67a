//! The rule language, and `iftkit chain`.

use std::fs;

use iftkit::shape::{Error, add_rules, shape};
use serde_json::Value;

use crate::common::{fails, ots, package, succeeds};
use crate::shape_fonts::*;

#[test]
fn rules_do_what_they_say() {
    const LOOKUPS: &str = "@lower = [a-z]; lookup up { sub @lower by [A - Z]; } up;
        lookup drop { sub @lower by NULL; } drop;";
    for (rules, text, expected) in [
        ("sub a b' lookup up c;", "abc abd", "aBc?abd"),
        ("sub a+' by x;", "aaba", "xxbx"),
        ("sub a' b' by l;", "abab", "ll"),
        ("sub a' by x y;", "aa", "xyxy"),
        ("sub a{2,3}' lookup up;", "a aaaaaaa", "a?AAAAAAa"),
        ("sub a{2,}' lookup up b;", "aaab aaa ab", "AAAb?aaa?ab"),
        ("sub x' .*? y' lookup up;", "xayby", "xaYby"),
        ("sub [^a b]' lookup up;", "abxy", "abXY"),
        (
            "sub (a lookup up b | c lookup drop)+' x;",
            "abcabx abc",
            "AbAbx?abc",
        ),
        (
            "sub x a{0,2} b' lookup up;",
            "xb xaab xaaab",
            "xB?xaaB?xaaab",
        ),
        (
            "ignore sub x a', a' y; sub a' lookup up;",
            "xa ay a",
            "xa?ay?A",
        ),
        ("sub a' lookup up; sub a' b' lookup drop;", "ab", "Ab"),
        ("sub a' lookup up a;", "aaa", "AAa"),
        ("sub a' restart a' lookup drop;", "aaaab", "ab"),
        ("maxloop 1; sub a' restart by a a;", "a", "aa"),
        ("sub a' by b; subtable; sub b' b by c;", "ba", "cb"),
        ("lookupflag IgnoreMarks; sub a' lookup up b;", "a1b", "A1b"),
        (
            "sub \"a\"' uni0062' \\3' gid4' [\\5 - \\6]' by x;",
            "abcdf",
            "x",
        ),
        ("sub a' lookup up b;", "a\u{200D}b a\u{200C}b", "Ab?ab"),
    ] {
        let rules =
            format!("{LOOKUPS} chain c {{ {rules} }} c; feature ccmp {{ lookup c; }} ccmp;");
        assert_eq!(
            spell(&trace(&tiny_font_with(&rules), text)),
            expected,
            "{rules}"
        );
    }
}

#[test]
fn nodes_that_do_the_same_are_merged() {
    let rules = b"chain c { sub q [a-z]{0,8} A' by B; } c;";
    let added = add_rules(&tiny_font(), 0, rules).unwrap();
    // Whether a q has been seen, for each of nine glyphs of backup, and a few more.
    assert!(
        added.chains[0].nodes.len() <= 24,
        "{}",
        added.chains[0].nodes.len()
    );
    assert_eq!(spell(&trace(&added.font, "qaqbAaA")), "qaqbBaA");
}

#[test]
fn features_and_lookups_can_be_added_again_and_again() {
    let first = "lookup up { sub [a b] by [A B]; } up; chain c { sub a+' lookup up; } c;
        feature ss01 { lookup c; } ss01;";
    let second = "lookup outer { sub x a' lookup 1; } outer;
        feature calt { lookup outer; lookup pick { sub b from [x y]; } pick; } calt;";
    let added = add_rules(&tiny_font_with(first), 0, second.as_bytes()).unwrap();
    assert_eq!(
        (added.lookups[0].index, added.lookups[1].kind),
        (2, "alternate")
    );
    for (features, expected) in [("calt", "axAAx"), ("calt=2", "axAAy"), ("ss01", "AxAAx")] {
        let options = options(|it| it.features = vec![features.into()]);
        assert_eq!(
            spell(&shape(&added.font, "axaab", &options).unwrap()),
            expected
        );
    }
}

#[test]
fn the_fonts_own_lookups_work_as_before() {
    let rules = b"lookup l { sub q by g; } l; feature calt { lookup l; } calt; feature rvrn { lookup l; } rvrn;";
    let variable = font("source-serif/VAR/SourceSerif4Variable-Roman.ttf");
    for source in [font(FIRA_CODE), font(ROBOTO), variable] {
        let font = add_rules(&source, 0, rules).unwrap().font;
        ots(&font).unwrap();
        for (language, weight) in [("en", 400.0), ("tr", 900.0)] {
            let options = options(|it| {
                it.language = Some(language.into());
                it.features = vec!["smcp[8:]".into(), "ss01".into()];
                it.axes = [("wght".into(), weight)].into();
            });
            let glyphs = |font, text| shape(font, text, &options).unwrap().glyphs;
            assert_eq!(
                glyphs(&font, "q=> fi $ ¢ fin"),
                glyphs(&source, "g=> fi $ ¢ fin")
            );
        }
    }
}

#[test]
fn added_rules_reach_the_features_that_variations_put_in() {
    let source = font_test_data::MATERIAL_SYMBOLS_SUBSET;
    let rules = b"lookup l { sub n by m; } l; feature rclt { lookup l; } rclt; feature abvm { lookup l; } abvm;";
    let font = add_rules(source, 0, rules).unwrap().font;
    let glyphs = |font, text, fill| {
        let options = options(|it| {
            it.axes = [("FILL".into(), fill)].into();
            it.features = vec!["-abvm".into()];
        });
        shape(font, text, &options).unwrap().glyphs
    };
    assert_ne!(glyphs(source, "mail", 0.0), glyphs(source, "mail", 1.0));
    for fill in [0.0, 1.0] {
        assert_eq!(glyphs(&font, "mailn", fill), glyphs(source, "mailm", fill));
    }
}

#[test]
fn lists_that_overlap_to_a_huge_size_are_refused() {
    // A thousand features share one table of two thousand lookups.
    let records = shorts(&[0x6363, 0x6D70, 6002]).repeat(1000);
    let gsub = [
        shorts(&[1, 0, 0, 10, 0, 1000]),
        records,
        shorts(&[0, 2000]),
        vec![0; 4000],
    ];
    let font = with_tables(&tiny_font(), &[("GSUB", &gsub.concat())]);
    let error = add_rules(&font, 0, REORDER.as_bytes()).unwrap_err();
    assert!(
        error
            .to_string()
            .contains("limit of 1048576 languages, features and indices"),
        "{error}"
    );
}

#[test]
fn errors_give_their_line_and_column() {
    let deep = format!("chain c {{ sub {}▸{}a", "(".repeat(32), "(".repeat(9999));
    let doubling = format!("@a = [a b]; {}", "@a = [@a @a];".repeat(19)) + "@a = [@a ▸@a];";
    for (rules, cause) in [
        (
            "chain c {\n  sub a' lookup ▸missing;\n} c;",
            "lookup missing is not defined",
        ),
        ("chain é { sub a' by ▸nope; } é;", "no glyph `nope`"),
        ("chain c { sub ▸@x' by a; } c;", "@x is not defined"),
        ("chain c { sub a' by b ▸} c;", "expected `;`, found `}`"),
        ("chain c { sub a' by b; } ▸d;", "`c` to end the block"),
        ("chain c { sub a' by b;\r\n▸", "the end of the file"),
        ("chain c { sub a▸’ by b; } c;", "straight quotes"),
        ("chain c { sub ▸a*' by b; } c;", "at least one glyph"),
        ("chain c { sub ▸(a?)+' b' by b; } c;", "group that repeats"),
        ("chain c { sub ▸a* b' by c; } c;", "limit of 255 glyphs"),
        ("chain c { sub ▸a lookup c b'; } c;", "only to input"),
        ("chain c { sub a▸{3,2}' by b; } c;", "upper bound"),
        (
            "chain c { sub ▸a*' a' lookup c; } c; feature f { lookup c; } f;",
            "keep the classes apart",
        ),
        (
            "chain c { sub ▸(a+ lookup c b | a+ c)'; } c; feature f { lookup c; } f;",
            "255 later",
        ),
        (
            "chain c { ignore sub ▸.*' a' .{20}'; } c;",
            "limit of 16000 nodes",
        ),
        (
            "chain c { ignore sub ▸(a{200}){200}'; } c;",
            "limit of 20000 states",
        ),
        ("lookup l { sub ▸a+' by b; } l;", "need a `chain` block"),
        (
            "lookup l { sub a by b c; sub a b ▸by c; } l;",
            "only one of",
        ),
        (
            "lookup l { sub a by b; sub a ▸by c; } l;",
            "already replaces",
        ),
        (
            "lookup l { sub a by b; sub ▸a' b by c; } l;",
            "plain or contextual",
        ),
        (
            "lookup l { sub [a b c] ▸by [d e]; } l;",
            "class of 2 glyphs",
        ),
        (
            "lookup l { sub . . . . . ▸by a; } l;",
            "limit of 4000000 glyphs",
        ),
        (
            "lookup l { lookupflag UseMarkFilteringSet ▸0; } l;",
            "no mark set 0",
        ),
        ("lookup l { sub a' lookup ▸7; } l;", "no lookup 7"),
        (
            "lookup l { sub a by b; } l; lookup ▸l { sub a by b; } l;",
            "already defined",
        ),
        ("# nothing\n▸", "a lookup for a feature"),
        (&deep, "limit of 32 levels"),
        (&doubling, "limit of 4000000 glyphs"),
    ] {
        let before = rules.split('▸').next().unwrap();
        let place = (
            before.split('\n').count(),
            before.rsplit('\n').next().unwrap().chars().count() + 1,
        );
        match add_rules(&tiny_font(), 0, rules.replace('▸', "").as_bytes()) {
            Err(Error::Rules {
                line,
                column,
                reason: message,
                ..
            }) => {
                assert!(message.contains(cause), "{rules}: {message}");
                assert_eq!((line, column), place, "{rules}: {message}");
            }
            other => panic!("{rules}: {:?}", other.map(|it| it.lookups)),
        }
    }
}

#[test]
fn files_from_any_editor_give_the_same_font() {
    let compile = |bytes: &[u8]| add_rules(&tiny_font(), 0, bytes).map(|it| it.font);
    let marked = format!("\u{FEFF}{REORDER}");
    let utf16 =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let variants: [Vec<u8>; 7] = [
        marked.clone().into(),
        REORDER.replace('\n', "\r\n").into(),
        REORDER.replace('\n', "\r").into(),
        REORDER.replace(' ', "\u{A0}").into(),
        [b"# caf\xE9\n", REORDER.as_bytes()].concat(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
    ];
    for variant in variants {
        assert_eq!(compile(&variant).unwrap(), tiny_font_with(REORDER));
    }
    let error = compile(b"@a = [\"\xE9\"];").unwrap_err();
    assert!(
        error.to_string().contains("column 7: this is not UTF-8"),
        "{error}"
    );
    assert!(matches!(
        compile(&vec![b' '; 2 << 20]),
        Err(Error::Limit(_))
    ));
}

#[test]
fn shuffled_rules_never_panic() {
    let source = format!(
        "{REORDER} chain d {{ sub a{{1,2}} ( b | [^ c - e ] )+? ' . ' restart lookup delete_y ; }} d ;"
    );
    let words: Vec<_> = source
        .split_whitespace()
        .skip_while(|&word| word != "@between")
        .collect();
    let (font, mut compiled) = (tiny_font(), 0);
    let mut random = fastrand::Rng::with_seed(3);
    for _ in 0..3000 {
        let mut words = words.clone();
        let (from, to) = (random.usize(..words.len()), random.usize(..words.len()));
        match random.u8(..3) {
            0 => words.insert(to, words[from]),
            1 => drop(words.remove(to)),
            _ => words.swap(from, to),
        }
        if let Ok(added) = add_rules(&font, 0, words.join(" ").as_bytes()) {
            compiled += 1;
            let _ = shape(&added.font, "xwzyabf", &options(|_| ()));
        }
    }
    assert!(compiled > 10, "{compiled}");
}

#[test]
fn the_command_adds_rules_to_a_font() {
    let folder = tempfile::tempdir().unwrap();
    let [rules, output] = ["rules.fea", "out.ttf"].map(|name| folder.path().join(name));
    let roboto = package(ROBOTO);
    fs::write(&rules, "chain c {\n sub x' by;").unwrap();
    let message = fails(&[&"chain", &roboto, &"--rules", &rules, &"-o", &output]);
    assert!(
        message.contains("rules.fea: line 2, column 11"),
        "{message}"
    );
    assert!(!output.exists());

    fs::write(&rules, REORDER).unwrap();
    let report = succeeds(&[
        &"chain", &roboto, &"--rules", &rules, &"-o", &output, &"--json",
    ]);
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(
        report["chains"][0]["classNames"],
        serde_json::json!(["other", "[w z]", "x", "y"])
    );
    let from_file = succeeds(&[&"shape", &output, &"--text=xwzy"]);
    let names: String = from_file
        .lines()
        .skip(1)
        .filter_map(|it| it.chars().last())
        .collect();
    assert_eq!(names, "yxwz");
    assert_eq!(
        succeeds(&[&"shape", &roboto, &"--rules", &rules, &"--text=xwzy"]),
        from_file
    );
}
