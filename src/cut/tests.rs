//! What a subset must keep although no glyph of it seems to need that.

use font_test_data as fonts;
use read_fonts::collections::IntSet;
use read_fonts::types::{GlyphId, GlyphId16, Tag};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use write_fonts::dump_table;
use write_fonts::tables::cmap::Cmap;
use write_fonts::tables::gdef::Gdef;
use write_fonts::tables::gpos::{
    Class1Record, Class2Record, Gpos, PairPos, PositionLookup, ValueRecord,
};
use write_fonts::tables::layout::{
    Feature, FeatureList, FeatureRecord, LangSys, Lookup, LookupFlag, LookupList, Script,
    ScriptList, ScriptRecord,
};

use super::{Cutter, Selection};
use crate::font::Sfnt;
use crate::shape;

fn with_table(font: &[u8], tag: &[u8; 4], table: Vec<u8>) -> Vec<u8> {
    let mut font = Sfnt::parse(font).unwrap();
    font.insert(Tag::new(tag), table);
    font.to_bytes()
}

fn of_glyphs(glyphs: impl IntoIterator<Item = u32>) -> Selection {
    Selection {
        glyphs: glyphs.into_iter().map(GlyphId::new).collect(),
        ..Selection::default()
    }
}

/// The source's outlines with a subset of the other tables, and every warning.
fn subset(source: &[u8], selection: &Selection) -> (Vec<u8>, Vec<String>) {
    let font = FontRef::new(source).unwrap();
    let cutter = Cutter::new(&font);
    let tables = cutter.tables(selection);
    let mut out = Sfnt::new(font.table_directory().sfnt_version());
    for (tag, table) in super::whole(&font, &crate::outline::TABLES)
        .into_iter()
        .chain(tables.tables)
    {
        out.insert(tag, table);
    }
    (
        out.to_bytes(),
        [cutter.warnings(), &tables.warnings].concat(),
    )
}

fn table(font: &[u8], tag: &[u8; 4]) -> Option<Vec<u8>> {
    Sfnt::parse(font)
        .unwrap()
        .get(Tag::new(tag))
        .map(<[u8]>::to_vec)
}

fn glyph(font: &[u8], character: char) -> GlyphId16 {
    FontRef::new(font)
        .unwrap()
        .charmap()
        .map(character)
        .unwrap()
        .try_into()
        .unwrap()
}

#[test]
fn the_complete_selection_leaves_tables_untouched() {
    for source in [
        fonts::VAZIRMATN_VAR,
        fonts::COLRV0V1_VARIABLE,
        fonts::CBDT,
        fonts::NOTO_SANS_JP_CFF,
    ] {
        let font = FontRef::new(source).unwrap();
        let cutter = Cutter::new(&font);
        let selection = Selection {
            glyphs: IntSet::all(),
            features: cutter.features(),
            ..Selection::default()
        };
        for (tag, table) in cutter.tables(&selection).tables {
            assert!(
                tag == "cmap" || tag == "post" || font.table_data(tag).unwrap().as_bytes() == table,
                "{tag}"
            );
        }
    }
}

#[test]
fn cmap_keeps_exactly_the_mappings_of_random_glyphs() {
    let mut random = fastrand::Rng::with_seed(1);
    let source = fonts::NOTO_COLOR_EMOJI_FLAGS;
    let count = u32::from(FontRef::new(source).unwrap().maxp().unwrap().num_glyphs());
    for round in 0..24 {
        // Glyphs mostly follow their characters, with gaps from none to many.
        let (mut codepoint, mut id) = (0x20, 0);
        let mappings = (0..random.usize(..3000)).filter_map(|_| {
            codepoint += 1 + random.u32(..=round) * random.u32(..2);
            id = if random.u8(..20) == 0 {
                random.u32(1..count)
            } else {
                id % (count - 1) + 1
            };
            Some((char::from_u32(codepoint)?, GlyphId::new(id)))
        });
        let mappings: Vec<_> = mappings.collect();
        let font = with_table(
            source,
            b"cmap",
            dump_table(&Cmap::from_mappings(mappings.clone()).unwrap()).unwrap(),
        );
        let selection = of_glyphs((0..count).filter(|_| random.u8(..4) > 0));
        let (font, _) = subset(&font, &selection);
        let expected = mappings
            .into_iter()
            .filter(|(_, glyph)| selection.glyphs.contains(*glyph));
        let found = FontRef::new(&font).unwrap().charmap();
        assert!(
            found
                .mappings()
                .eq(expected.map(|(character, glyph)| (character.into(), glyph))),
            "round {round}"
        );
    }
}

#[test]
fn variation_sequences_come_with_their_selector() {
    let source = FontRef::new(fonts::CMAP14_FONT1).unwrap().charmap();
    let sequences: Vec<_> = source.variant_mappings().collect();
    let count = FontRef::new(fonts::CMAP14_FONT1)
        .unwrap()
        .maxp()
        .unwrap()
        .num_glyphs();
    let mut selection = of_glyphs(0..count.into());
    let (font, _) = subset(fonts::CMAP14_FONT1, &selection);
    assert!(
        FontRef::new(&font)
            .unwrap()
            .charmap()
            .variant_mappings()
            .eq(sequences)
    );
    selection.glyphs.remove(GlyphId::new(1));
    let (font, _) = subset(fonts::CMAP14_FONT1, &selection);
    assert_eq!(
        FontRef::new(&font)
            .unwrap()
            .charmap()
            .variant_mappings()
            .count(),
        0
    );
}

#[test]
fn a_symbol_cmap_is_carried_whole() {
    let (font, _) = subset(fonts::CMAP4_SYMBOL_PUA, &of_glyphs([0]));
    assert_eq!(
        table(&font, b"cmap"),
        table(fonts::CMAP4_SYMBOL_PUA, b"cmap")
    );
}

/// A font whose one kerning subtable moves `i` by 100 before any glyph but `k`.
fn font_with_class_zero_pairs() -> Vec<u8> {
    let source = fonts::NOTO_SERIF_DISPLAY_TRIMMED;
    let value = |advance| {
        Class2Record::new(
            ValueRecord::new().with_x_advance(advance),
            ValueRecord::new(),
        )
    };
    let pairs = PairPos::format_2(
        [glyph(source, 'i')].into_iter().collect(),
        Default::default(),
        [(glyph(source, 'k'), 1)].into_iter().collect(),
        vec![Class1Record::new(vec![value(100), value(0)])],
    );
    let script = Script::new(Some(LangSys::new(vec![0])), Vec::new());
    let gpos = Gpos::new(
        ScriptList::new(vec![ScriptRecord::new(Tag::new(b"latn"), script)]),
        FeatureList::new(vec![FeatureRecord::new(
            Tag::new(b"kern"),
            Feature::new(None, vec![0]),
        )]),
        LookupList::new(vec![PositionLookup::Pair(Lookup::new(
            LookupFlag::empty(),
            vec![pairs],
        ))]),
    );
    with_table(source, b"GPOS", dump_table(&gpos).unwrap())
}

#[test]
fn pairs_with_any_second_glyph_still_kern() {
    let source = font_with_class_zero_pairs();
    let (font, _) = subset(
        &source,
        &of_glyphs(['i', 'j'].map(|character| glyph(&source, character).to_u32())),
    );
    let advance = |font: &[u8], text| {
        shape::shape(font, text, &shape::Options::default())
            .unwrap()
            .glyphs[0]
            .x_advance
    };
    assert_eq!(advance(&font, "ij"), advance(&source, "i") + 100);
}

#[test]
fn scripts_features_and_glyph_classes_outlast_their_glyphs() {
    let source = font_with_class_zero_pairs();
    let classes = [(glyph(&source, 'k'), 3)].into_iter().collect();
    let source = with_table(
        &source,
        b"GDEF",
        dump_table(&Gdef::new(Some(classes), None, None, None)).unwrap(),
    );
    let (font, _) = subset(&source, &of_glyphs([0]));
    let font = FontRef::new(&font).unwrap();
    let gpos = font.gpos().unwrap();
    assert_eq!(gpos.lookup_list().unwrap().lookup_count(), 0);
    assert_eq!(
        gpos.script_list().unwrap().script_records()[0].script_tag(),
        "latn"
    );
    assert_eq!(
        gpos.feature_list().unwrap().feature_records()[0].feature_tag(),
        "kern"
    );
    assert_eq!(
        font.gdef()
            .unwrap()
            .glyph_class_def()
            .unwrap()
            .unwrap()
            .iter()
            .count(),
        0
    );
}

#[test]
fn a_complex_chain_keeps_gsub_whole_but_not_gpos() {
    let rules = b"chain run { sub i j+' by k; } run;";
    let source = shape::add_rules(&font_with_class_zero_pairs(), 0, rules)
        .unwrap()
        .font;
    let (font, _) = subset(&source, &of_glyphs([0]));
    assert_eq!(table(&font, b"GSUB"), table(&source, b"GSUB"));
    assert!(table(&font, b"GPOS").unwrap().len() < table(&source, b"GPOS").unwrap().len());
}

#[test]
fn colour_glyphs_keep_their_palette_indices() {
    let entries = |font: &[u8], glyph: u32| {
        let colr = FontRef::new(font).unwrap().colr().unwrap();
        let (mut glyphs, mut entries) = (of_glyphs([glyph]).glyphs, IntSet::empty());
        colr.v1_closure(
            &mut glyphs,
            &mut IntSet::empty(),
            &mut entries,
            &mut IntSet::empty(),
        );
        colr.v0_closure_palette_indices(&glyphs, &mut entries);
        entries
    };
    let source = fonts::COLRV0V1;
    let count = FontRef::new(source).unwrap().maxp().unwrap().num_glyphs();
    for glyph in (0..count.into()).filter(|&glyph| !entries(source, glyph).is_empty()) {
        let (font, _) = subset(source, &of_glyphs([glyph]));
        assert_eq!(
            entries(&font, glyph),
            entries(source, glyph),
            "glyph {glyph}"
        );
        assert!(table(&font, b"COLR").unwrap().len() < table(source, b"COLR").unwrap().len() / 4);
    }
}

#[test]
fn nothing_is_dropped_or_carried_whole_in_silence() {
    let source = with_table(fonts::SIMPLE_GLYF, b"DSIG", vec![0; 8]);
    let source = with_table(&source, b"morx", vec![7; 2000]);
    let source = with_table(&source, b"GPOS", vec![0xFF; 2000]);
    let (font, warnings) = subset(&source, &of_glyphs([0]));
    assert_eq!(table(&font, b"DSIG"), None);
    for tag in [b"morx", b"GPOS"] {
        assert_eq!(table(&font, tag), table(&source, tag));
    }
    for expected in [
        "'DSIG' table is dropped",
        "'morx' table (2000 bytes) is carried",
        "'GPOS' table (2000 bytes) is carried",
    ] {
        assert!(
            warnings.iter().any(|warning| warning.contains(expected)),
            "{warnings:?}"
        );
    }
}
