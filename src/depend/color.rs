//! Edges from color glyphs to what they paint.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/colr>

use std::collections::HashSet;

use read_fonts::tables::colr::{Colr, Paint};
use read_fonts::{FontRef, TableProvider};

use super::Error;
use super::builder::Builder;
use super::cycles::for_each_component;
use super::link::{Node, Rule};

/// A paint costs a hash lookup, which is worth this many of the builder's steps.
const PAINT_STEPS: usize = 4;

/// Adds the edges, and returns each group of glyphs that paint one another in a cycle.
pub(super) fn add_links(font: &FontRef, builder: &mut Builder) -> Result<Vec<Vec<u32>>, Error> {
    let Ok(colr) = font.colr() else {
        return Ok(Vec::new());
    };
    let mut reused = vec![Vec::new(); builder.glyph_count as usize];
    for (glyph, reused) in (0..).zip(&mut reused) {
        let layers = colr.v0_base_glyph(u32::into(glyph)).unwrap_or_default();
        for (layer, _) in layers.map_while(|index| colr.v0_layer(index)) {
            builder.link(
                Node::Kept(glyph),
                Node::Kept(layer.to_u32()),
                Rule::ColorLayer,
            )?;
        }
        *reused = walk_paints(&colr, glyph, builder)?;
    }

    let mut cycles = Vec::new();
    let reused_by = |glyph: u32| reused[glyph as usize].as_slice();
    for_each_component(reused.len(), reused_by, |glyphs| {
        if glyphs.len() > 1 || reused_by(glyphs[0]).contains(&glyphs[0]) {
            glyphs.sort_unstable();
            cycles.push(glyphs.to_vec());
        }
    });
    cycles.sort();
    if let Some(first) = cycles.first() {
        builder.warnings.push(format!(
            "the COLR table has {} PaintColrGlyph cycle(s), the first through glyph {}; browsers \
             may not draw those glyphs",
            cycles.len(),
            first[0],
        ));
    }
    Ok(cycles)
}

/// Adds the edges of one version 1 glyph, and returns the color glyphs that it reuses.
fn walk_paints(colr: &Colr, glyph: u32, builder: &mut Builder) -> Result<Vec<u32>, Error> {
    let mut reused = Vec::new();
    let mut pending = Vec::from_iter(colr.v1_base_glyph(glyph.into()).map(|(paint, _)| paint));
    let mut seen = HashSet::new();
    while let Some(paint) = pending.pop() {
        builder.spend(PAINT_STEPS)?;
        // Each paint's data runs to the end of the table, so its length tells it from the others.
        if !seen.insert(paint.offset_data().len()) {
            continue;
        }
        // The builder drops the edge of a glyph that fills its own outline.
        let mut link = |target, rule| builder.link(Node::Kept(glyph), Node::Kept(target), rule);
        match &paint {
            Paint::Glyph(paint) => link(paint.glyph_id().to_u32(), Rule::ColorLayer)?,
            Paint::Glyph2(paint) => link(paint.glyph_id().to_u32(), Rule::ColorLayer)?,
            Paint::ColrGlyph(paint) => {
                link(paint.glyph_id().to_u32(), Rule::ColorGlyph)?;
                reused.push(paint.glyph_id().to_u32());
            }
            Paint::ColrLayers(layers) => {
                let first = layers.first_layer_index() as usize;
                let indices = first..first.saturating_add(layers.num_layers().into());
                pending.extend(indices.filter_map(|index| Some(colr.v1_layer(index)?.0)));
            }
            Paint::Composite(composite) => {
                pending.extend(composite.source_paint());
                pending.extend(composite.backdrop_paint());
            }
            _ => {}
        }
        pending.extend(only_child(&paint));
    }
    reused.retain(|&glyph| glyph < builder.glyph_count);
    Ok(reused)
}

/// What a clip or a transform applies to.
fn only_child<'a>(paint: &Paint<'a>) -> Option<Paint<'a>> {
    macro_rules! child_of {
        ($($format:ident)*) => {
            match paint {
                $(Paint::$format(paint) => paint.paint().ok(),)*
                _ => None,
            }
        };
    }
    child_of!(
        Glyph Glyph2 Transform VarTransform Translate VarTranslate
        Scale VarScale ScaleAroundCenter VarScaleAroundCenter
        ScaleUniform VarScaleUniform ScaleUniformAroundCenter VarScaleUniformAroundCenter
        Rotate VarRotate RotateAroundCenter VarRotateAroundCenter
        Skew VarSkew SkewAroundCenter VarSkewAroundCenter
    )
}
