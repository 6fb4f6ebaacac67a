//! The rewritten tables must draw as the source does, in each design space.

use font_test_data as fonts;
use read_fonts::collections::IntSet;
use read_fonts::types::{F2Dot14, GlyphId};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::instance::Size;
use skrifa::outline::DrawSettings;
use skrifa::outline::pen::PathElement;

use super::inference::{Contours, thin_glyph};
use super::{Axes, Outlines, extremes, tuples};
use crate::font::glyf::{Glyf, HEAD_LOCA_FORMAT};
use crate::font::gvar::Gvar;
use crate::font::{AxisRange, CFF, CFF2, DesignSpace, GLYF, GVAR, HEAD, LOCA, Sfnt};

type Position = Vec<(String, f32)>;

fn rebuild(source: &[u8], outlines: &Outlines, keep: &IntSet<GlyphId>) -> Vec<u8> {
    let written = outlines.tables(keep).unwrap();
    let mut font = Sfnt::parse(source).unwrap();
    for (tag, table) in written.tables {
        font.insert(tag, table);
    }
    font.get_mut(HEAD).unwrap()[HEAD_LOCA_FORMAT + 1] = written.long_loca.into();
    font.to_bytes()
}

fn draw_all(font: &[u8], position: &Position) -> Vec<Vec<PathElement>> {
    let font = FontRef::new(font).unwrap();
    let location = font
        .axes()
        .location(position.iter().map(|(tag, value)| (tag.as_str(), *value)));
    let outlines = font.outline_glyphs();
    let paths = outlines.iter().map(|(_, outline)| {
        let mut path = Vec::new();
        outline
            .draw(
                DrawSettings::unhinted(Size::unscaled(), &location),
                &mut path,
            )
            .unwrap();
        path
    });
    paths.collect()
}

fn size(outlines: &Outlines) -> usize {
    outlines
        .tables(&IntSet::all())
        .unwrap()
        .tables
        .values()
        .map(Vec::len)
        .sum()
}

fn default_space(font: &FontRef) -> DesignSpace {
    let axes = font.axes();
    let pinned = |axis: skrifa::Axis| {
        let value = axis.default_value();
        (
            axis.tag().to_string(),
            AxisRange {
                start: value,
                end: value,
            },
        )
    };
    axes.iter().map(pinned).collect()
}

#[test]
fn glyphs_draw_the_same_anywhere_in_a_random_design_space() {
    let mut random = fastrand::Rng::with_seed(1);
    let sources = [
        fonts::GLYF_COMPONENTS,
        fonts::COUSINE_HINT_SUBSET,
        fonts::VAZIRMATN_VAR,
        fonts::MATERIAL_SYMBOLS_SUBSET,
        fonts::AMSTELVAR_AVAR2_A,
        fonts::AVAR2_CHECKER,
        fonts::NOTO_SERIF_DISPLAY_TRIMMED,
        fonts::NOTO_SANS_JP_CFF,
        fonts::CHARSTRING_PATH_OPS,
        fonts::MATERIAL_ICONS_SUBSET_MATRIX,
        fonts::CANTARELL_VF_TRIMMED,
        fonts::varc::CJK_6868,
    ];
    for (index, source) in sources.into_iter().enumerate() {
        let font = FontRef::new(source).unwrap();
        let outlines = Outlines::new(&font).unwrap();
        for _ in 0..8 {
            let mut space = default_space(&font);
            for axis in font.axes().iter() {
                let range = space.get_mut(&axis.tag().to_string()).unwrap();
                let value = axis.min_value()
                    + random.u8(..=16) as f32 / 16.0 * (axis.max_value() - axis.min_value());
                if random.bool() {
                    (range.start, range.end) = (range.start.min(value), range.end.max(value));
                }
            }
            let rebuilt = rebuild(source, &outlines.restrict(&space), &IntSet::all());
            let mut somewhere = |range: &AxisRange| {
                [range.start, range.end, range.start.midpoint(range.end)][random.usize(..3)]
            };
            let position = space
                .iter()
                .map(|(tag, range)| (tag.clone(), somewhere(range)))
                .collect();
            assert!(
                draw_all(source, &position) == draw_all(&rebuilt, &position),
                "font {index} at {position:?}"
            );
        }
    }
}

#[test]
fn the_default_position_needs_no_deltas_and_changes_nothing_shared() {
    for source in [
        fonts::VAZIRMATN_VAR,
        fonts::AMSTELVAR_AVAR2_A,
        fonts::CANTARELL_VF_TRIMMED,
    ] {
        let font = FontRef::new(source).unwrap();
        let whole = Outlines::new(&font).unwrap();
        let pinned = whole.restrict(&default_space(&font));
        assert!(size(&pinned) < size(&whole));
        assert!(!pinned.tags().contains(&GVAR));
        let [pinned, whole] =
            [pinned, whole].map(|outlines| outlines.tables(&IntSet::empty()).unwrap().tables);
        assert_eq!(
            [GVAR, CFF2].map(|tag| pinned.get(&tag)),
            [GVAR, CFF2].map(|tag| whole.get(&tag))
        );
    }
}

#[test]
fn a_region_that_only_borders_on_a_design_space_misses_it() {
    // The weight runs from 100 through 400 to 900.
    let axes = Axes::new(&FontRef::new(fonts::VAZIRMATN_VAR).unwrap());
    let extent = |start, end| axes.extent(&[("wght".into(), AxisRange { start, end })].into());
    let light = extent(100.0, 400.0).unwrap();
    let touches = |region: [f32; 3]| light.touches([region.map(F2Dot14::from_f32)]);
    assert!(touches([-1.0, -1.0, 0.0]) && touches([0.0, 0.0, 0.0]));
    assert!(!touches([0.0, 1.0, 1.0]) && !touches([0.0, 0.5, 1.0]));
    assert!(extent(0.0, 1000.0).is_none());
}

#[test]
fn tables_without_glyphs_keep_their_count_and_are_never_empty() {
    let font = FontRef::new(fonts::GLYF_COMPONENTS).unwrap();
    let tables = Outlines::new(&font)
        .unwrap()
        .tables(&IntSet::empty())
        .unwrap()
        .tables;
    assert!(tables[&GLYF].len() > 1);

    let font = FontRef::new(fonts::NOTO_SERIF_DISPLAY_TRIMMED).unwrap();
    let written = Outlines::new(&font)
        .unwrap()
        .tables(&IntSet::empty())
        .unwrap();
    let offset = written.cff_charstrings_offset.unwrap() as usize;
    let count = font.maxp().unwrap().num_glyphs().into();
    let charstrings =
        crate::font::charstrings::Charstrings::read(CFF, &written.tables[&CFF], offset, count);
    assert_eq!(charstrings.unwrap().glyphs, vec![[14]; count]);
}

#[test]
fn a_font_of_bitmaps_has_no_outlines() {
    let outlines = Outlines::new(&FontRef::new(fonts::CBDT).unwrap()).unwrap();
    assert!(outlines.tags().is_empty());
}

#[test]
fn damaged_tables_give_errors_and_never_panic() {
    let mut random = fastrand::Rng::with_seed(2);
    let mut errors = 0;
    let cases = [
        (fonts::NOTO_SERIF_DISPLAY_TRIMMED, CFF),
        (fonts::NOTO_SANS_JP_CFF, CFF),
        (fonts::CANTARELL_VF_TRIMMED, CFF2),
        (fonts::VAZIRMATN_VAR, GVAR),
        (fonts::VAZIRMATN_VAR, GLYF),
    ];
    for (source, tag) in cases {
        // A large font takes longer, since its strokes are searched each time.
        for _ in 0..if source.len() > 100_000 { 5 } else { 300 } {
            let mut font = Sfnt::parse(source).unwrap();
            let table = font.get_mut(tag).unwrap();
            for _ in 0..3 {
                table[random.usize(..table.len())] = random.u8(..);
            }
            let bytes = font.to_bytes();
            let font = FontRef::new(&bytes).unwrap();
            match Outlines::new(&font) {
                Ok(outlines) => drop(
                    outlines
                        .restrict(&default_space(&font))
                        .tables(&IntSet::all()),
                ),
                Err(error) => errors += usize::from(error.to_string().contains(&tag.to_string())),
            }
        }
    }
    assert!(errors > 0);
}

/// A variable font with the glyf and gvar data of its simple glyphs changed, and how many were.
fn with_glyphs(
    source: &[u8],
    change: impl Fn(&[u8], &[u8], usize) -> Option<[Vec<u8>; 2]>,
) -> (Vec<u8>, usize) {
    let axis_count = FontRef::new(source).unwrap().axes().len();
    let original = Sfnt::parse(source).unwrap();
    let mut glyf = Glyf::read(&original).unwrap();
    let mut gvar = Gvar::read(original.get(GVAR).unwrap()).unwrap();
    let pairs = glyf.glyphs.iter().zip(&gvar.glyphs);
    let changed = Vec::from_iter(pairs.map(|(glyph, deltas)| change(glyph, deltas, axis_count)));
    for (id, data) in changed.iter().enumerate() {
        if let Some([glyph, deltas]) = data {
            (glyf.glyphs[id], gvar.glyphs[id]) = (glyph, deltas);
        }
    }
    let mut font = original.clone();
    let (glyf, loca) = glyf.into_bytes().unwrap();
    font.insert(GLYF, glyf);
    font.insert(LOCA, loca);
    font.insert(GVAR, gvar.to_bytes().unwrap());
    (font.to_bytes(), changed.iter().flatten().count())
}

fn weights() -> impl Iterator<Item = Position> {
    [100.0, 237.0, 400.0, 655.0, 900.0]
        .into_iter()
        .map(|weight| vec![("wght".into(), weight)])
}

#[test]
fn deltas_that_are_left_out_are_inferred_exactly() {
    let (dense, _) = with_glyphs(fonts::VAZIRMATN_VAR, |glyph, deltas, axis_count| {
        let contours = Contours::read(glyph)?;
        let mut all = contours.tuples(deltas, axis_count)?;
        for tuple in &mut all {
            let [xs, ys] = [0, 1].map(|axis| contours.deltas(tuple, axis));
            for (point, delta) in tuple.deltas.iter_mut().enumerate() {
                delta.get_or_insert([&xs, &ys].map(|it| it.get(point).map_or(0, |it| *it as i16)));
            }
        }
        Some([glyph.to_vec(), tuples::write(&all)?])
    });
    let (thinned, count) = with_glyphs(&dense, |glyph, deltas, axis_count| {
        let thinned = thin_glyph(glyph, deltas, axis_count)?;
        let contours = Contours::read(glyph)?;
        let own = &contours.tuples(&thinned, axis_count)?.pop()?.deltas[..contours.points.len()];
        own.contains(&None).then(|| [glyph.to_vec(), thinned])
    });
    assert!(count > 0);
    assert!(weights().all(|at| draw_all(&thinned, &at) == draw_all(&dense, &at)));
}

#[test]
fn a_stand_in_has_its_glyphs_height_at_every_weight() {
    let (lines, count) = with_glyphs(fonts::VAZIRMATN_VAR, extremes::stand_in);
    let heights = |font: &[u8], at: &Position| {
        let extent = |path: Vec<PathElement>| {
            let ys = path.into_iter().flat_map(|element| match element {
                PathElement::MoveTo { y, .. } | PathElement::LineTo { y, .. } => vec![y],
                PathElement::QuadTo { cy0, y, .. } => vec![cy0, y],
                _ => Vec::new(),
            });
            ys.fold((f32::MAX, f32::MIN), |(low, high), y| {
                (low.min(y), high.max(y))
            })
        };
        Vec::from_iter(draw_all(font, at).into_iter().map(extent))
    };
    assert!(count > 0);
    for at in weights() {
        assert_eq!(heights(&lines, &at), heights(fonts::VAZIRMATN_VAR, &at));
    }
}
