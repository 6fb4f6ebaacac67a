//! Colour glyphs as SVG images, for the inspector to show.

mod paint;

use std::collections::BTreeMap;

use read_fonts::FontRef;
use read_fonts::types::GlyphId;
use skrifa::MetadataProvider;
use skrifa::bitmap::{BitmapData, Origin};
use skrifa::instance::Size;

use super::report::Picture;
use crate::cut;

/// How far a picture reaches to each side of its advance, above the baseline and below, in ems.
const SIDE_MARGIN: f32 = 0.25;
const ABOVE: f32 = 1.25;
const BELOW: f32 = 0.5;
/// The size for which a bitmap strike is chosen, in pixels.
const BITMAP_SIZE: f32 = 96.0;

/// The pictures of those glyphs that have colour, at a position in the design space.
pub(crate) fn pictures(
    font: &FontRef,
    glyphs: &[u32],
    axes: &BTreeMap<String, f32>,
) -> Vec<Picture> {
    let position = axes.iter().map(|(tag, &value)| (tag.as_str(), value));
    let location = font.axes().location(position);
    let em = f32::from(font.metrics(Size::unscaled(), &location).units_per_em);
    let metrics = font.glyph_metrics(Size::unscaled(), &location);
    let picture = |&glyph: &u32| {
        let id = GlyphId::new(glyph);
        let content = paint::markup(font, id, &location)
            .or_else(|| document(font, glyph, em))
            .or_else(|| bitmap(font, id, em))?;
        let width = metrics.advance_width(id).unwrap_or(em) + 2.0 * SIDE_MARGIN * em;
        let frame = [-SIDE_MARGIN * em, -ABOVE * em, width, (ABOVE + BELOW) * em];
        let view = frame.map(|number| number.to_string()).join(" ");
        let svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="{view}">{content}</svg>"#);
        Some(Picture { glyph, svg, frame })
    };
    glyphs.iter().filter_map(picture).collect()
}

/// A glyph of the `SVG ` table. Its viewport is the em square below the baseline, and never clips.
fn document(font: &FontRef, glyph: u32, em: f32) -> Option<String> {
    let document = cut::glyph_document(font, glyph)?;
    let root = &document[document.find("<svg")?..];
    Some(format!(
        r#"<style>svg svg {{ overflow: visible }}</style><svg width="{em}" height="{em}">{root}</svg>"#
    ))
}

fn bitmap(font: &FontRef, glyph: GlyphId, em: f32) -> Option<String> {
    let strikes = font.bitmap_strikes();
    let image = strikes.glyph_for_size(Size::new(BITMAP_SIZE), glyph)?;
    let BitmapData::Png(png) = image.data else {
        return None;
    };
    let scale = em / image.ppem_y.max(1.0);
    let (width, height) = (image.width as f32 * scale, image.height as f32 * scale);
    let x = image.inner_bearing_x * scale;
    let y = match image.placement_origin {
        Origin::TopLeft => -image.inner_bearing_y * scale,
        Origin::BottomLeft => -image.inner_bearing_y * scale - height,
    };
    let data = String::from_iter(png.iter().map(|byte| format!("%{byte:02x}")));
    Some(format!(
        r#"<image x="{x}" y="{y}" width="{width}" height="{height}" href="data:image/png,{data}"/>"#
    ))
}
