//! Large CFF fonts, whose recurring strokes become subroutines of the initial font.

use std::fs;

use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};
use skrifa::outline::pen::PathElement;
use skrifa::outline::{DrawSettings, HintingInstance, HintingOptions};

use super::{encoded, extended};
use crate::common::{fontations_target, ots, shared};

fn hinted(font: &[u8], text: &str) -> Vec<PathElement> {
    let font = FontRef::from_index(font, 0).unwrap();
    let (outlines, size) = (font.outline_glyphs(), Size::new(16.0));
    let options = HintingOptions::default();
    let hinter = HintingInstance::new(&outlines, size, LocationRef::default(), options).unwrap();
    let mut path = Vec::new();
    for glyph in text.chars().filter_map(|it| font.charmap().map(it)) {
        let settings = DrawSettings::hinted(&hinter, true);
        outlines
            .get(glyph)
            .unwrap()
            .draw(settings, &mut path)
            .unwrap();
    }
    path
}

#[test_with(shared = "reference")]
fn glyphs_that_share_strokes_draw_the_same() {
    let source = &fs::read(shared("reference/noto-serif-sc/source.otf")).unwrap();
    let encoding = encoded(source, |options| options.max_patches = Some(50));
    let text = String::from_iter(('一'..'龥').step_by(3));
    let font = extended(&encoding, &fontations_target(&text, &[], &[])).font;
    let tables = FontRef::new(&font).unwrap();
    let count = tables.cff2().unwrap().global_subrs().count();
    assert!((1..=600).contains(&count), "{count}");
    ots(&font).unwrap();
    assert!(hinted(&font, &text) == hinted(source, &text));
}
