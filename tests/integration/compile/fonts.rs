//! Containers, hints, and HarfBuzz's regression fonts.

use serde::Deserialize;

use super::*;
use crate::common::{shared, system_font};

fn read(path: &str) -> Vec<u8> {
    fs::read(package(path)).unwrap()
}

#[test]
fn any_container_gives_the_same_font() {
    let names = [
        "OTF/SourceSans3-Regular.otf",
        "WOFF/OTF/SourceSans3-Regular.otf.woff",
        "WOFF2/OTF/SourceSans3-Regular.otf.woff2",
    ];
    let sources = names.map(|name| read(&format!("source-sans/{name}")));
    for source in &sources {
        let compiled = Compiled::new(source, &glyph_patches(&sources[0], "AV"));
        assert!(
            Setting::of("AV").render(&compiled.expand().font)
                == Setting::of("AV").render(&sources[0])
        );
    }
}

#[test]
fn the_initial_font_keeps_hints_and_overlap_flags() {
    use read_fonts::TableProvider;
    use read_fonts::tables::glyf::Glyph;
    use read_fonts::types::GlyphId;

    let hinted = fs::read(system_font("NotoSans-Regular.ttf")).unwrap();
    let overlapping = read("@expo-google-fonts/fira-code/400Regular/FiraCode_400Regular.ttf");
    for source in [hinted, overlapping] {
        let text = "&@AÅQßé";
        let compiled = Compiled::new(
            &source,
            &format!("initial_codepoints {{ {} }}", codepoints(text)),
        );
        let describe = |bytes: &[u8]| {
            let font = FontRef::new(bytes).unwrap();
            let (loca, glyf) = (font.loca(None).unwrap(), font.glyf().unwrap());
            let glyph = |c| {
                loca.get(GlyphId::new(glyph_id(&source, c)), &glyf)
                    .unwrap()
                    .into_glyph()
                    .unwrap()
            };
            Vec::from_iter(text.chars().map(|character| match glyph(character) {
                Glyph::Simple(glyph) => (
                    glyph.has_overlapping_contours(),
                    glyph.instructions().to_vec(),
                ),
                Glyph::Composite(glyph) => {
                    (false, glyph.instructions().unwrap_or_default().to_vec())
                }
            }))
        };
        assert!(
            describe(&source)
                .iter()
                .any(|(overlaps, hints)| *overlaps || !hints.is_empty())
        );
        assert_eq!(
            describe(&compiled.visit(Setting::of(text)).font),
            describe(&source)
        );
    }
}

/// A line of HarfBuzz's regression tests.
#[derive(Deserialize)]
struct Case {
    font: String,
    text: String,
    #[serde(default)]
    features: BTreeMap<String, u32>,
    #[serde(default)]
    axes: BTreeMap<String, f32>,
    direction: Option<String>,
    script: Option<String>,
    language: Option<String>,
}

#[test]
fn the_shaping_corpus_renders_alike_in_the_finest_segments() {
    let Some(folder) = shared("shaping") else {
        return;
    };
    let mut cases = BTreeMap::<String, Vec<Case>>::new();
    for line in fs::read_to_string(folder.join("cases.jsonl"))
        .unwrap()
        .split_terminator('\n')
    {
        let case: Case = serde_json::from_str(line).unwrap();
        cases.entry(case.font.clone()).or_default().push(case);
    }
    let mut finest = Options::default();
    finest.segment_size = Some(1);
    let mut faults = Vec::new();
    for (name, cases) in cases {
        let source = fs::read(folder.join(&name)).unwrap();
        let compiled = Compiled::with_options(&source, &finest).unwrap();
        for case in cases {
            let features: Vec<_> = case
                .features
                .iter()
                .filter(|(_, value)| **value > 0)
                .map(|(tag, _)| &**tag)
                .collect();
            let axes: Vec<_> = case
                .axes
                .iter()
                .map(|(axis, value)| (&**axis, *value))
                .collect();
            let extended = compiled.extend_from(
                &compiled.font,
                &fontations_target(&case.text, &features, &axes),
            );
            let mut options = shape::Options::default();
            options.features = case
                .features
                .iter()
                .map(|(tag, value)| format!("{tag}={value}"))
                .collect();
            options.axes = case.axes;
            // HarfBuzz reads only the first letter.
            options.direction = case.direction.map(|name| match &name.to_lowercase()[..1] {
                "l" => shape::Direction::Ltr,
                "r" => shape::Direction::Rtl,
                "t" => shape::Direction::Ttb,
                _ => shape::Direction::Btt,
            });
            (options.script, options.language) = (case.script, case.language);
            if render(&extended.font, &case.text, options.clone())
                != render(&source, &case.text, options)
            {
                faults.push(format!("{name}: {:?}", case.text));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
