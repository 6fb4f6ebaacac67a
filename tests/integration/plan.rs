//! The plan text format.

use iftkit::plan::{ActivationCondition, AxisRange, Error, Plan, Segment};

const EVERY_FIELD: &str = r#"# Ünïcode in a comment
segments { key: 1 value { codepoints { values: 65 values: 66 } features { values: "smcp" } } }
segments { key: 2 value { codepoints { values: 67 } } }
glyph_patches { key: 7 value { values: 3 values: 4 } }
glyph_patch_conditions { required_segments { values: 1 } required_segments { values: 2 } activated_patch: 7 }
jump_ahead: 2
use_prefetch_lists: true
max_depth: 3
include_all_segment_patches: true
initial_codepoints { values: 32 }
initial_glyphs { values: 9 }
initial_segments { values: 2 }
initial_features { values: "onum" }
initial_design_space { ranges { key: "slnt" value { start: -12.5 end: 0 } } }
non_glyph_codepoint_segmentation { values: 68 }
non_glyph_codepoint_segmentation { values: 69 }
non_glyph_segments { values: 1 }
non_glyph_feature_segmentation { values: "c2sc" }
non_glyph_design_space_segmentation { ranges { key: "wght" value { start: 100 end: 900 } } }
advanced_settings { override_url_template_prefix: "\002p/\200" }
"#;

fn every_field() -> Plan {
    let space = |axis: &str, start, end| [(axis.to_owned(), AxisRange { start, end })].into();
    let mut plan = Plan::default();
    plan.segments = [
        (1, Segment::new([65, 66].into(), ["smcp".into()].into())),
        (2, Segment::new([67].into(), [].into())),
    ]
    .into();
    plan.glyph_patches = [(7, [3, 4].into())].into();
    let required_segments = vec![[1].into(), [2].into()];
    plan.glyph_patch_conditions = vec![ActivationCondition::new(required_segments, 7)];
    plan.jump_ahead = 2;
    plan.use_prefetch_lists = true;
    plan.max_depth = 3;
    plan.include_all_segment_patches = true;
    plan.initial_codepoints = [32].into();
    plan.initial_glyphs = [9].into();
    plan.initial_segments = [2].into();
    plan.initial_features = ["onum".into()].into();
    plan.initial_design_space = space("slnt", -12.5, 0.0);
    plan.non_glyph_codepoint_segmentation = vec![[68].into(), [69].into()];
    plan.non_glyph_segments = vec![[1].into()];
    plan.non_glyph_feature_segmentation = vec![["c2sc".into()].into()];
    plan.non_glyph_design_space_segmentation = vec![space("wght", 100.0, 900.0)];
    plan.override_url_template_prefix = Some(b"\x02p/\x80".to_vec());
    plan
}

fn parse(text: &str) -> Result<Plan, Error> {
    Plan::parse(text.as_bytes())
}

#[test]
fn every_field_is_read_and_written() {
    assert_eq!(parse(EVERY_FIELD), Ok(every_field()));
    assert_eq!(parse(&every_field().to_text()), Ok(every_field()));
}

#[test]
fn any_template_bytes_survive_writing() {
    let mut plan = Plan::default();
    plan.override_url_template_prefix = Some((0..=255).flat_map(|byte| [byte, b'7']).collect());
    assert_eq!(parse(&plan.to_text()), Ok(plan));
}

#[test]
fn all_spellings_of_protobuf_text_agree() {
    let cases = [
        (
            "initial_glyphs { values: 8 values: 255 }",
            "initial_glyphs: < values: [010, 0XfF], values: []; >,",
        ),
        (
            "non_glyph_segments {} non_glyph_segments {}",
            "non_glyph_segments [{}, <>]",
        ),
        (
            "segments { key: 0 value {} } segments { key: 4 value {} }",
            "segments: [{}, { value {} key: 4 }]",
        ),
        ("use_prefetch_lists: true", "use_prefetch_lists # why\n : t"),
        (
            "use_prefetch_lists: true max_depth: 0",
            "use_prefetch_lists:1;include_all_segment_patches:False",
        ),
        (
            r#"initial_features { values: "smcp" }"#,
            r#"initial_features { values: '\x73' "\155" '\u0063\U00000070' }"#,
        ),
        (
            "initial_design_space { ranges { key: 'slnt' value { start: -0.5 end: 250 } } }",
            "initial_design_space { ranges { key: 'slnt' value { start: - .5f end: 2.5E+2 } } }",
        ),
    ];
    for (plain, other) in cases {
        assert_eq!(parse(other).unwrap(), parse(plain).unwrap(), "{other}");
    }
}

#[test]
fn files_are_read_as_editors_save_them() {
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<_>>()
    };
    let marked = format!("\u{FEFF}{EVERY_FIELD}");
    let files = [
        marked.clone().into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        EVERY_FIELD.replace('\n', "\r\n").into_bytes(),
        EVERY_FIELD.replace('\n', "\r").into_bytes(),
        EVERY_FIELD.chars().map(|latin1| latin1 as u8).collect(),
    ];
    for (index, file) in files.iter().enumerate() {
        assert_eq!(Plan::parse(file), Ok(every_field()), "file {index}");
    }
    let unmarked = utf16(EVERY_FIELD, u16::to_le_bytes);
    assert_eq!(Plan::parse(&unmarked), Err(Error::NotText));
    assert_eq!(Plan::parse(b"\0\x01\0\0\0\x0C\0\x80"), Err(Error::NotText));
    assert_eq!(
        Plan::parse(&vec![b' '; (64 << 20) + 1]),
        Err(Error::TooLarge)
    );
}

#[test]
fn a_mistake_is_reported_with_its_line_and_field() {
    let cases = [
        (
            "jump_ahead: 1\r\njump_ahaed: 2",
            2,
            "",
            "unknown field `jump_ahaed`",
        ),
        (
            "\njump_ahead: -1",
            2,
            "jump_ahead",
            "expected a whole number",
        ),
        (
            "max_depth: 4294967296",
            1,
            "max_depth",
            "found `4294967296`",
        ),
        ("max_depth 2", 1, "max_depth", "expected `:`"),
        ("max_depth: 1\nmax_depth: 2", 2, "max_depth", "given twice"),
        (
            "use_prefetch_lists: yes",
            1,
            "use_prefetch_lists",
            "true or false",
        ),
        (
            "\nsegments {\nkey: 1",
            2,
            "segments",
            "closing `}` is missing",
        ),
        (
            "segments { value {\ncodepoints { values: U+41 } } }",
            2,
            "segments.value.codepoints.values",
            "found `U`",
        ),
        (
            "segments { key: 1 }\nsegments { key: 1 }",
            2,
            "segments",
            "key 1 is used twice",
        ),
        (
            "initial_glyphs { values: [1 2] }",
            1,
            "initial_glyphs.values",
            "expected `,` or `]`",
        ),
        (
            "initial_features {\nvalues: 'small' }",
            2,
            "initial_features.values",
            "\"small\" is not a tag",
        ),
        (
            "initial_features { values: “smcp” }",
            1,
            "initial_features.values",
            "straight quotes",
        ),
        (
            "initial_features { values: 'smcp }\n",
            1,
            "initial_features.values",
            "lacks its closing '",
        ),
        (
            "initial_features { values: '\\400' }",
            1,
            "initial_features.values",
            "escape",
        ),
        (
            "initial_codepoints {\nvalues: 1\nvalues: 0x110000 }",
            3,
            "initial_codepoints",
            "above U+10FFFF",
        ),
        (
            "non_glyph_segments {}\nnon_glyph_segments {\nvalues: 5 }",
            3,
            "non_glyph_segments[1]",
            "no segment 5",
        ),
        (
            "glyph_patch_conditions {\nactivated_patch: 3 }",
            2,
            "glyph_patch_conditions[0].activated_patch",
            "no patch 3",
        ),
        (
            "glyph_patches {}\nglyph_patch_conditions { required_segments {} }",
            2,
            "glyph_patch_conditions[0].required_segments[0]",
            "never be met",
        ),
        (
            "initial_design_space {\nranges { key: 'wght' value { start: 400 } } }",
            2,
            "initial_design_space.ranges[wght]",
            "400 to 0 is not a range",
        ),
        (
            "initial_design_space { ranges { key: 'wght' value { end: nan } } }",
            1,
            "initial_design_space.ranges[wght]",
            "not a range",
        ),
    ];
    for (text, expected_line, expected_field, words) in cases {
        let Err(Error::Mistake {
            line,
            field,
            reason,
            ..
        }) = parse(text)
        else {
            panic!("no mistake in {text}");
        };
        assert_eq!(
            (line, field.as_str()),
            (Some(expected_line), expected_field),
            "{text}"
        );
        assert!(reason.contains(words), "{text}: {reason}");
    }
}

#[test]
fn damaged_text_is_refused_or_read_faithfully() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut accepted = 0;
    for _ in 0..3000 {
        let mut bytes = EVERY_FIELD.as_bytes().to_vec();
        let place = random.usize(..bytes.len() - 4);
        let others = b"{}[]<>:,;'\"\\#-.019xe \n\xC3";
        bytes.splice(
            place..place + random.usize(..4),
            random.choice(others).copied(),
        );
        if let Ok(plan) = Plan::parse(&bytes) {
            assert_eq!(parse(&plan.to_text()), Ok(plan));
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}
