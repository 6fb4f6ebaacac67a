//! Closures judged by a shaper: hiding every other glyph from cmap must not change what it does.

use std::collections::BTreeSet;
use std::fs;

use fastrand::Rng;
use harfrust::{
    Buffer, BufferFlags, Direction, Font, FontFuncs, GlyphId, ShapeOptions, ShaperFont,
};
use iftkit::depend::Graph;
use read_fonts::types::Tag;
use unicode_normalization::UnicodeNormalization;
use write_fonts::FontBuilder;
use write_fonts::tables::{cmap::Cmap, head::Head, hhea::Hhea, maxp::Maxp};

use crate::common::{google_font, shared};

const DIRECTIONS: [Option<Direction>; 5] = [
    None,
    None,
    Some(Direction::LeftToRight),
    Some(Direction::RightToLeft),
    Some(Direction::TopToBottom),
];

/// A cmap that has only some glyphs, as a partly loaded font's does.
struct Only(BTreeSet<u32>);

impl FontFuncs for Only {
    fn nominal_glyph(&self, font: &ShaperFont, codepoint: u32) -> Option<GlyphId> {
        let glyph = font.default_nominal_glyph(codepoint);
        glyph.filter(|glyph| self.0.contains(&glyph.to_u32()))
    }
}

struct Judge {
    graph: Graph,
    font: Font,
}

impl Judge {
    fn new(font: Vec<u8>) -> Self {
        Self {
            graph: Graph::new(&font, 0).unwrap(),
            font: Font::new(font, 0).unwrap(),
        }
    }

    fn shape(
        &self,
        text: &str,
        direction: Option<Direction>,
        only: Option<&Only>,
    ) -> Vec<[i32; 3]> {
        let font = ShaperFont::new(&self.font).with_font_funcs(only.map(|it| it as _));
        let mut buffer = Buffer::new();
        buffer.push_str(text);
        buffer.set_flags(BufferFlags::BEGINNING_OF_TEXT | BufferFlags::END_OF_TEXT);
        if let Some(direction) = direction {
            buffer.set_direction(direction);
        }
        buffer.guess_segment_properties();
        harfrust::shape(&font, &mut buffer, ShapeOptions::new()).unwrap();
        let glyphs = buffer.glyph_infos().iter().zip(buffer.glyph_positions());
        glyphs
            .map(|(info, place)| [info.glyph_id as i32, place.x_advance, place.x_offset])
            .collect()
    }

    /// Checks a text against its closure, alone and with glyphs that other texts might have loaded.
    fn check(&self, text: &str, rng: &mut Rng, label: &str) {
        let direction = rng.choice(DIRECTIONS).unwrap();
        let label = format!("{label}: {} {direction:?}", text.escape_unicode());
        let expected = self.shape(text, direction, None);
        let mut only = Only(BTreeSet::from_iter(
            self.graph.closure(text, &[]).unwrap().glyphs,
        ));
        for [glyph, ..] in &expected {
            assert!(
                only.0.contains(&(*glyph as u32)),
                "{label} lacks glyph {glyph}"
            );
        }
        assert_eq!(
            self.shape(text, direction, Some(&only)),
            expected,
            "{label}"
        );
        only.0
            .extend((0..self.graph.glyph_count()).filter(|_| rng.bool()));
        assert_eq!(
            self.shape(text, direction, Some(&only)),
            expected,
            "{label}"
        );
    }
}

/// A font with nothing but a cmap for these characters, and a different advance for each.
pub fn font_of(characters: impl IntoIterator<Item = char>) -> Vec<u8> {
    let characters = BTreeSet::from_iter(characters);
    let count = characters.len() as u16 + 1;
    let mappings = characters.into_iter().zip((1..).map(GlyphId::new));
    let head = Head {
        units_per_em: 1000,
        ..Head::default()
    };
    let hhea = Hhea {
        number_of_h_metrics: count,
        ..Hhea::default()
    };
    let metrics = (0..count)
        .flat_map(|glyph| [500 + glyph, 0])
        .flat_map(u16::to_be_bytes);
    let mut font = FontBuilder::new();
    font.add_table(&Cmap::from_mappings(mappings).unwrap())
        .unwrap();
    font.add_table(&Maxp::new(count)).unwrap();
    font.add_table(&head).unwrap();
    font.add_table(&hhea).unwrap();
    font.add_raw(Tag::new(b"hmtx"), metrics.collect::<Vec<u8>>());
    font.build()
}

/// Expands ranges: `a-c` is `abc`.
pub fn expand(ranges: &str) -> Vec<char> {
    let mut characters: Vec<char> = Vec::new();
    let mut rest = ranges.chars();
    while let Some(character) = rest.next() {
        match (character, characters.last()) {
            ('-', Some(&first)) => characters.extend((first..=rest.next().unwrap()).skip(1)),
            _ => characters.push(character),
        }
    }
    characters
}

fn text_from(characters: &[char], rng: &mut Rng) -> String {
    (0..rng.usize(1..6))
        .map(|_| rng.choice(characters).unwrap())
        .collect()
}

/// What texts are made of, and what else the font may have.
const REPERTOIRES: [(&str, &str); 16] = [
    (
        "eéêếẹệȩḝ\u{301}\u{302}\u{306}\u{323}\u{327}\u{341}\u{34F}",
        "ĕ",
    ),
    (
        "AÅ\u{212B}ǺuüǘưựớȪ\u{301}\u{304}\u{308}\u{30A}\u{31B}\u{323}\u{344}",
        "ÁúụứoOÖŌǖūṳ",
    ),
    (
        "αάἀἄᾄᾳ\u{1F71}\u{301}\u{313}\u{343}\u{345}\u{1FEE}",
        "ᾀᾴ¨\u{385}",
    ),
    (
        "a\u{FE0F}\u{A0}\u{2000}\u{2007}\u{2008}\u{202F}\u{3000}\u{2011}\u{200B}\u{AD}",
        "01.,\u{2002}\u{2010}",
    ),
    ("(<≤≮∈∉«\u{338}א", ")>≥≯∋∌»"),
    (
        "あかが\u{3099}、。「」（…—\u{FE4F}！\u{F900}",
        "\u{FE10}-\u{FE19}\u{FE30}-\u{FE48}\u{8C48}",
    ),
    ("\u{1100}\u{1161}\u{1176}\u{11A8}\u{11A9}\u{11C3}가각갂", ""),
    (
        "กญฐปฎ\u{E31}\u{E33}\u{E34}\u{E38}\u{E47}-\u{E4D}",
        "\u{E32}\u{F700}-\u{F71A}\u{F884}-\u{F89E}",
    ),
    ("ກ\u{EB3}\u{EC8}", "\u{EB2}\u{ECD}"),
    (
        "אושיײ\u{5B4}\u{5B7}-\u{5B9}\u{5BC}\u{5C1}\u{5C2}\u{FB2A}\u{FB2C}\u{FB49}",
        "\u{FB1D}-\u{FB4E}",
    ),
    (
        "الأمهجبي\u{64B}\u{64E}\u{651}\u{653}-\u{655}\u{677}\u{FEDF}\u{FE8E}",
        "آإئ\u{FE80}-\u{FEFC}\u{FBDD}\u{FC00}-\u{FCDD}\u{F201}\u{F211}\u{F2EE}",
    ),
    (
        "अइनरऩक़ऱ\u{93C}\u{93E}\u{93F}\u{94D}\u{200C}\u{200D}²\u{1CF5}≠",
        "क=\u{338}",
    ),
    ("কযয়\u{9DF}\u{9BC}\u{9BE}\u{9C7}\u{9CB}\u{9CC}\u{9D7}", ""),
    ("ക\u{D3E}\u{D46}\u{D4A}\u{D4D}\u{D4E}\u{200C}", ""),
    (
        "ක\u{DCA}\u{DCF}\u{DD9}\u{DDA}\u{DDC}\u{DDD}\u{200C}\u{200D}",
        "",
    ),
    (
        "ក\u{17B6}\u{17BE}-\u{17C0}\u{17C4}\u{17C5}\u{17D2}",
        "\u{17C1}",
    ),
];

#[test]
fn shapers_find_all_they_look_for_in_fonts_with_gaps() {
    let mut rng = Rng::with_seed(1);
    for (typed, others) in REPERTOIRES {
        let typed = expand(typed);
        let all = [typed.clone(), expand(others), vec![' ', '\u{25CC}']].concat();
        for round in 0..rounds(6) {
            let gaps = [0, 15, 40][round % 3];
            let kept: String = all.iter().filter(|_| rng.u32(0..100) >= gaps).collect();
            let judge = Judge::new(font_of(kept.chars().chain(['x'])));
            // A mark of a script that the font has no letter of is left to a fallback font.
            if !kept.chars().any(|it| typed[..3].contains(&it)) {
                continue;
            }
            let label = format!("font of {}", kept.escape_unicode());
            for _ in 0..150 {
                judge.check(&text_from(&typed, &mut rng), &mut rng, &label);
            }
        }
    }
}

/// `ROUNDS` in the environment makes a longer search.
fn rounds(default: usize) -> usize {
    std::env::var("ROUNDS").map_or(default, |it| it.parse().unwrap())
}

#[test]
fn shapers_find_all_they_look_for_in_real_fonts() {
    let mut rng = Rng::with_seed(2);
    for (path, typed) in [
        (
            google_font("roboto", "Roboto"),
            "fil/⁄0-3aeouêơ\u{300}-\u{303}\u{323}Ạ-ỹ",
        ),
        (google_font("fira-code", "FiraCode"), "<=>!|:/*#_.+wx0"),
        (google_font("amiri", "Amiri"), "ء-ٕ ٠-٢(\u{200D}\u{6DD}"),
        (
            google_font("noto-nastaliq-urdu", "NotoNastaliqUrdu"),
            "ء-ْپٹچکگںہھیے ",
        ),
        (
            google_font("noto-sans-devanagari", "NotoSansDevanagari"),
            "ँ-ॗ्््््््र\u{200D}",
        ),
        (google_font("noto-sans-khmer", "NotoSansKhmer"), "ក-្្្្្៝"),
        (google_font("noto-sans-myanmar", "NotoSansMyanmar"), "က-ဿ်္္္"),
    ] {
        let (judge, typed) = (Judge::new(fs::read(&path).unwrap()), expand(typed));
        for _ in 0..rounds(6) * 25 {
            judge.check(
                &text_from(&typed, &mut rng),
                &mut rng,
                &path.to_string_lossy(),
            );
        }
    }
}

#[test_with(shared = "shaping")]
fn shapers_find_all_they_look_for_in_harfbuzz_regression_fonts() {
    let folder = shared("shaping");
    let cases = fs::read_to_string(folder.join("cases.jsonl")).unwrap();
    let cases: Vec<serde_json::Value> = (cases.lines())
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let mut rng = Rng::with_seed(3);
    for cases in cases.chunk_by(|a, b| a["font"] == b["font"]) {
        let name = cases[0]["font"].as_str().unwrap();
        let judge = Judge::new(fs::read(folder.join(name)).unwrap());
        for text in cases.iter().map(|case| case["text"].as_str().unwrap()) {
            judge.check(text, &mut rng, name);
            judge.check(&text.nfd().collect::<String>(), &mut rng, name);
            let typed: Vec<char> = text.chars().collect();
            for _ in 0..rounds(6) {
                judge.check(&text_from(&typed, &mut rng), &mut rng, name);
            }
        }
    }
}
