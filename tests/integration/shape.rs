//! The two shaping engines against each other, and `iftkit shape`.

use std::fs;

use iftkit::shape::{Behaviour, Direction, Engine, Error, Options, shape};
use serde_json::{Value, json};

use crate::common::{fails, iftkit, package, shared, succeeds};
use crate::depend_shaping::font_of;
use crate::shape_fonts::*;

const LATIN: &[&str] = &[
    "AVATAR To Ty. Wafer office fjord affluent “Yes,” 1/2 3\u{2044}45 1\u{2044}2\u{2044}3",
    "=> -> <!-- www != === !== <=> |> ::= 0xFF 1920x1080 ---- ====> ######## /* */ x:=y;",
    "Tiếng Việt Tie\u{302}\u{301}ng Vie\u{323}\u{302}t e\u{302}\u{323} ǻ a\u{30A}\u{301} ṩ Å",
    "\u{301}x\u{301} q\u{323}\u{303}\u{300} i\u{307}\u{301} j\u{30F} f\u{323}i f\u{301}f\u{300}l T\u{315}o",
    "f\u{200D}i f\u{200C}i A\u{AD}V x\u{200D}\u{301} a\u{34F}\u{301} a\u{301}\u{34F}\u{323} x\u{FE00}V",
    "a\u{2003}b\u{2009}c\u{202F}d\u{2007}e\u{205F}f\u{3000}\u{2011} (a[b] ≥ ≤) 👩\u{200D}💻🇫🇷🇩 \t\n",
    "",
];

/// Both engines give the same glyphs, clusters and positions.
#[track_caller]
fn assert_agree(font: &[u8], text: &str, options: &Options) {
    let with = |engine| {
        let mut options = options.clone();
        options.engine = Some(engine);
        shape(font, text, &options).unwrap().glyphs
    };
    assert_eq!(
        with(Engine::Trace),
        with(Engine::Harfrust),
        "{text:?} {options:?}"
    );
}

fn cases(folder: &str) -> Vec<(std::path::PathBuf, Value)> {
    let folder = shared(folder);
    let lines = fs::read_to_string(folder.join("cases.jsonl")).unwrap();
    let cases = lines
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    cases
        .map(|case| (folder.join(case["font"].as_str().unwrap()), case))
        .collect()
}

fn features(case: &Value) -> Vec<String> {
    let features = case["features"].as_object().into_iter().flatten();
    features
        .map(|(tag, value)| format!("{tag}={value}"))
        .collect()
}

#[test_with(shared = "aots")]
fn the_command_traces_every_aots_case_as_harfrust_shapes_it() {
    let text = tempfile::NamedTempFile::new().unwrap();
    for (font, case) in cases("aots") {
        fs::write(&text, case["text"].as_str().unwrap()).unwrap();
        let features = features(&case).join(",");
        let with = |engine: &str| {
            let flags = [
                format!("--engine={engine}"),
                format!("--feature={features}"),
            ];
            succeeds(&[
                &"shape",
                &font,
                &"--text-file",
                &text.path(),
                &"--json",
                &flags[0],
                &flags[1],
            ])
        };
        assert_eq!(with("trace"), with("harfrust"), "{case}");
    }
}

#[test_with(shared = "aots")]
fn engines_agree_on_random_text_in_the_aots_fonts() {
    let mut random = fastrand::Rng::with_seed(1);
    for (font, case) in cases("aots") {
        let font = fs::read(font).unwrap();
        for _ in 0..20 {
            let mut text: Vec<_> = case["text"].as_str().unwrap().chars().collect();
            let (from, to) = (random.usize(..text.len()), random.usize(..text.len()));
            text.insert(to, text[from]);
            let options = options(|it| {
                it.features = vec![format!("test={}", random.u8(1..4)), "test[2]=0".into()];
                it.features.truncate(random.usize(1..=2));
                it.direction = random.choice([Direction::Ltr, Direction::Rtl, Direction::Ttb]);
            });
            assert_agree(&font, &String::from_iter(text), &options);
        }
    }
}

#[test]
fn engines_agree_on_latin_text() {
    let settings = [
        options(|_| ()),
        options(|it| {
            it.features = ["smcp", "-kern", "onum", "frac", "ss01", "zero"]
                .map(Into::into)
                .into()
        }),
        options(|it| {
            it.features = ["-liga", "-calt", "aalt=2", "c2sc[2:9]"]
                .map(Into::into)
                .into()
        }),
        options(|it| it.language = Some("tr".into())),
        options(|it| it.direction = Some(Direction::Rtl)),
        options(|it| it.direction = Some(Direction::Ttb)),
        options(|it| it.direction = Some(Direction::Btt)),
    ];
    for font in [ROBOTO, FIRA_CODE, SOURCE_SANS].map(font) {
        for (text, options) in LATIN
            .iter()
            .flat_map(|text| settings.iter().map(move |it| (text, it)))
        {
            assert_agree(&font, text, options);
        }
    }
}

#[test]
fn engines_agree_at_axis_positions() {
    for outlines in ["otf", "ttf"] {
        let font = font(&format!("source-sans/VF/SourceSans3VF-Upright.{outlines}"));
        let at = |weight: f32| options(|it| it.axes = [("wght".into(), weight)].into());
        for (text, weight) in LATIN
            .iter()
            .flat_map(|text| [300.0, 333.0, 900.0].map(|it| (text, it)))
        {
            assert_agree(&font, text, &at(weight));
        }
        let [light, black] = [333.0, 900.0].map(|weight| {
            let mut options = at(weight);
            options.outlines = true;
            shape(&font, "A", &options).unwrap()
        });
        assert_ne!(light.glyphs, black.glyphs);
        assert_ne!(light.outlines, black.outlines);
    }
}

#[test]
fn the_parts_of_a_character_that_the_font_lacks_are_composed_again() {
    let font = font_of("aâ\u{302}\u{323}".chars());
    assert_agree(&font, "ậ", &Options::default());
    assert_eq!(trace(&font, "ậ").glyphs.len(), 2);
}

#[test]
fn engines_agree_with_only_a_kern_table() {
    let roboto = font(ROBOTO);
    let [a, v] = [0, 1].map(|at| trace(&roboto, "AV").glyphs[at].glyph as u16);
    let kern = shorts(&[0, 1, 0, 20, 1, 1, 6, 0, 0, a, v, -151i16 as u16]);
    for gdef in ["GDEF", "none"] {
        let legacy = with_tables(&roboto, &[("GPOS", &[]), (gdef, &[]), ("kern", &kern)]);
        assert_eq!(trace(&legacy, "AV").glyphs[1].x_offset, -75);
        for direction in [Direction::Ltr, Direction::Rtl] {
            // The kerning moves the V, and its mark with it.
            for text in LATIN.iter().chain(&["AV\u{301}"]) {
                assert_agree(&legacy, text, &options(|it| it.direction = Some(direction)));
            }
        }
    }
}

/// Told that any text is Latin, harfrust too runs nothing but the font's lookups. These fonts bring
/// cursive attachment, marks on ligatures, mark sets, reverse chains and deep nesting.
#[test_with(shared = "shaping")]
fn engines_agree_on_the_lookups_of_other_scripts() {
    let amiri = package("@expo-google-fonts/amiri/400Regular/Amiri_400Regular.ttf");
    let mut cases = cases("shaping");
    cases.push((amiri, json!({"text": "بِسْمِ اللَّهِ الرَّحْمَٰنِ لَاَ سلّمَتْ"})));
    for (path, case) in cases {
        let (font, text) = (fs::read(path).unwrap(), case["text"].as_str().unwrap());
        let is_apple = |warning: &String| warning.contains("does not apply");
        if trace(&font, text).warnings.iter().any(is_apple) {
            continue;
        }
        let script = text.chars().find_map(|it| match it {
            '\u{600}'..='\u{6FF}' => Some("arab"),
            '\u{900}'..='\u{97F}' => Some("dev2"),
            _ => None,
        });
        for form in ["init", "medi", "fina"] {
            let options = options(|it| {
                it.script = Some("Latn".into());
                it.language = script.map(|tag| format!("x-hbsc{tag}"));
                it.features = [form, "akhn", "half", "pres", "abvs", "blws"]
                    .map(Into::into)
                    .into();
            });
            assert_agree(&font, text, &options);
        }
    }
}

#[test]
fn the_engine_follows_from_the_options_and_the_font() {
    let (plain, chained) = (tiny_font(), tiny_font_with(REORDER));
    let engine = |font: &[u8], options| shape(font, "xy", &options).map(|it| it.engine);
    assert_eq!(engine(&plain, options(|_| ())).unwrap(), Engine::Harfrust);
    assert_eq!(engine(&chained, options(|_| ())).unwrap(), Engine::Trace);
    assert_eq!(
        engine(&plain, options(|it| it.steps = true)).unwrap(),
        Engine::Trace
    );
    let strict = options(|it| it.behaviour = Behaviour::Strict);
    assert_eq!(engine(&plain, strict).unwrap(), Engine::Trace);

    let mut forced = options(|it| it.engine = Some(Engine::Harfrust));
    let shaped = shape(&chained, "xy", &forced).unwrap();
    assert_eq!(spell(&shaped), "xy");
    assert!(shaped.warnings[0].contains("ignores the font's complex chain"));
    forced.steps = true;
    assert!(matches!(engine(&plain, forced), Err(Error::Options(_))));
}

#[test]
fn tracing_says_when_a_script_needs_rules_of_its_own() {
    for (text, script) in [
        ("कि", Some("Deva")),
        ("ab سل", Some("Arab")),
        ("שלום 한글 Жα", None),
    ] {
        let warnings = trace(&tiny_font(), text).warnings;
        assert_eq!(warnings.len(), script.iter().len(), "{text}");
        assert!(script.is_none_or(|script| warnings[0].contains(script)));
    }
}

#[test]
fn steps_lead_from_the_text_to_the_result() {
    let options = options(|it| (it.steps, it.outlines) = (true, true));
    let shaped = shape(&font(ROBOTO), "fiAVx\u{301}", &options).unwrap();
    let steps: Vec<_> = (shaped.steps.iter())
        .map(|it| (it.table, it.kind, &it.feature[..], &it.matched[..]))
        .collect();
    assert_eq!(
        steps,
        [
            ("GSUB", "ligature", "liga", &[0, 1][..]),
            ("GPOS", "pair", "kern", &[1, 2]),
            ("GPOS", "mark to base", "mark", &[3, 4]),
        ]
    );
    assert!(
        shaped
            .steps
            .windows(2)
            .all(|pair| pair[0].after == pair[1].before)
    );
    let last = &shaped.steps[2].after;
    assert!(last.iter().map(|it| &it.glyph).eq(&shaped.glyphs));
    assert_eq!(last[4].attached_to, Some(3));
    // The f is drawn although only the first step has it.
    let f = shaped.outlines.iter().find(|it| it.name == "f").unwrap();
    assert!(f.path.starts_with('M'));
}

#[test]
fn the_command_prints_glyphs_steps_and_errors() {
    let roboto = package(ROBOTO);
    let glyphs = succeeds(&[
        &"shape",
        &roboto,
        &"--text",
        &"-éA",
        &"--feature",
        &"-kern",
        &"--json",
    ]);
    let glyphs: Value = serde_json::from_str(&glyphs).unwrap();
    let a = json!({"glyph": 37, "cluster": 2, "xAdvance": 1336, "yAdvance": 0, "xOffset": 0, "yOffset": 0});
    assert_eq!(glyphs[2], a);

    let words = succeeds(&[&"shape", &roboto, &"--text", &"fit", &"--steps"]);
    assert!(
        words.contains("(liga, ligature)\n    [f] [i] t\n"),
        "{words}"
    );
    let report = succeeds(&[&"shape", &roboto, &"--text", &"fit", &"--steps", &"--json"]);
    let report: Value = serde_json::from_str(&report).unwrap();
    assert_eq!(report["steps"][0]["after"][0]["ligatureBase"], true);

    let file = tempfile::NamedTempFile::new().unwrap();
    let utf16 = "\u{FEFF}fit\r\n".encode_utf16().flat_map(u16::to_le_bytes);
    fs::write(&file, Vec::from_iter(utf16)).unwrap();
    let path = file.path();
    let from_file: [&dyn AsRef<std::ffi::OsStr>; 5] =
        [&"shape", &roboto, &"--text-file", &path, &"--steps"];
    assert_eq!(succeeds(&from_file), words);
    fs::write(&file, b"caf\xE9").unwrap();
    assert!(fails(&from_file).contains("save it as UTF-8"));

    for flag in [
        "--feature=ligatures!",
        "--script=Latin",
        "--engine=other",
        "--axis=wght=NaN",
    ] {
        let output = iftkit(&[&"shape", &roboto, &"--text=a", &flag]);
        assert_eq!(output.status.code(), Some(2), "{flag}");
    }
    assert!(fails(&[&"shape", &"Cargo.toml", &"--text=a"]).contains("Cargo.toml"));
}

#[test]
fn lookups_that_run_away_are_refused_by_the_name_of_the_limit() {
    let calls = |name: &str, times| format!(" lookup {name}").repeat(times);
    let tower = {
        let levels = (1..40).map(|n| {
            format!(
                "lookup l{n} {{ sub a'{}; }} l{n};",
                calls(&format!("l{}", n - 1), 2)
            )
        });
        format!(
            "lookup l0 {{ sub a by a; }} l0; {}",
            String::from_iter(levels)
        )
    };
    for (rules, limit) in [
        (
            "lookup l { sub a' lookup l; } l; feature ccmp { lookup l; } ccmp;".into(),
            "64 nested",
        ),
        (tower, "operations"),
        (
            ["l", "m"]
                .map(|it| format!("lookup {it} {{ sub a by{}; }} {it};", " a".repeat(999)))
                .concat(),
            "glyphs for this text",
        ),
    ] {
        let result = shape(
            &tiny_font_with(&rules),
            "a",
            &options(|it| it.engine = Some(Engine::Trace)),
        );
        assert!(
            matches!(&result, Err(Error::Limit(it)) if it.contains(limit)),
            "{result:?}"
        );
    }
    let steps = options(|it| it.steps = true);
    let font = tiny_font_with("lookup l { sub a by b; } l;");
    let error = shape(&font, &"a".repeat(70_000), &steps).unwrap_err();
    assert!(error.to_string().contains("limit of 65536 code points"));
    let shaped = shape(&font, &"a".repeat(1000), &steps).unwrap();
    assert_eq!(
        (shaped.steps.len(), spell(&shaped)),
        (250, "b".repeat(1000))
    );
    assert!(shaped.warnings[0].contains("recorded glyphs"));
}

#[test]
fn damaged_layout_tables_never_panic() {
    let mut random = fastrand::Rng::with_seed(2);
    let source = iftkit::shape::add_rules(&font(ROBOTO), 0, REORDER.as_bytes())
        .unwrap()
        .font;
    let tables = crate::common::tables(&source);
    let steps = options(|it| it.steps = true);
    let mut changed = 0;
    for round in 0..150 {
        let tag = ["GSUB", "GPOS", "GDEF"][round % 3];
        let mut data = tables[tag].clone();
        for _ in 0..data.len() / 200 {
            let at = random.usize(..data.len());
            data[at] = random.u8(..);
        }
        let damaged = with_tables(&source, &[(tag, &data), ("glyf", &[])]);
        let text = "xwzy AVfi x\u{301}\u{303} To";
        let result = shape(&damaged, text, &steps).map(|it| it.glyphs);
        changed += usize::from(result.ok() != Some(trace(&source, text).glyphs));
        let _ = iftkit::shape::add_rules(&damaged, 0, REORDER.as_bytes());
    }
    assert!(
        changed > 10,
        "the damage reached too few lookups: {changed}"
    );
}
