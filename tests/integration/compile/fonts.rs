//! Containers and hints.

use super::*;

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

    let hinted = read("dejavu-fonts-ttf/ttf/DejaVuSans.ttf");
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
