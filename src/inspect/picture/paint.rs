//! Turns the paints of a COLR glyph into SVG markup, in the font's first palette.
//!
//! SVG has no sweep gradient, so one is shown as its middle colour.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/colr>

use read_fonts::FontRef;
use read_fonts::model::glyph::outline::SvgSink;
use read_fonts::types::{BoundingBox, GlyphId};
use skrifa::MetadataProvider;
use skrifa::color::{Brush, Color, ColorPainter, ColorStop, CompositeMode, Extend, Transform};
use skrifa::instance::{Location, Size};
use skrifa::outline::{DrawSettings, OutlineGlyphCollection};

/// Glyphs may share layers without bound, so only this much of one is drawn.
const MAX_MARKUP_BYTES: usize = 4 << 20;
/// A square that covers any glyph.
const EVERYWHERE: &str = r#"x="-65536" y="-65536" width="131072" height="131072""#;
/// An image cannot take the colour of the page's text, and this shows on light and on dark.
const FOREGROUND: [u8; 4] = [128, 128, 128, 255];

/// Gives `None` for a glyph that COLR does not paint.
pub(super) fn markup(font: &FontRef, glyph: GlyphId, location: &Location) -> Option<String> {
    let color_glyph = font.color_glyphs().get(glyph)?;
    let palettes = font.color_palettes();
    let palette = palettes.get(0);
    let mut painter = Painter {
        outlines: font.outline_glyphs(),
        location,
        palette: palette.as_ref().map_or(&[], |palette| palette.colors()),
        markup: String::new(),
        layers: Vec::new(),
        last_id: 0,
        path_bytes: 0,
    };
    color_glyph.paint(location, &mut painter).ok()?;
    Some(format!(
        r#"<g transform="scale(1 -1)">{}</g>"#,
        painter.markup
    ))
}

struct Painter<'a> {
    outlines: OutlineGlyphCollection<'a>,
    location: &'a Location,
    palette: &'a [Color],
    /// The innermost layer so far.
    markup: String,
    /// For each open layer, what lies beneath it and how the two combine.
    layers: Vec<(String, CompositeMode)>,
    last_id: usize,
    path_bytes: usize,
}

impl Painter<'_> {
    fn new_id(&mut self) -> String {
        self.last_id += 1;
        format!("p{}", self.last_id)
    }

    fn path(&mut self, glyph: GlyphId) -> String {
        let mut sink = SvgSink::new();
        let outline = self.outlines.get(glyph);
        if let Some(outline) = outline.filter(|_| self.path_bytes < MAX_MARKUP_BYTES) {
            let settings = DrawSettings::unhinted(Size::unscaled(), self.location);
            // An outline that is damaged shows as far as it can be read.
            outline.draw(settings, &mut sink).ok();
        }
        let path = sink.to_string();
        self.path_bytes += path.len();
        path
    }

    fn color(&self, entry: u16, alpha: f32) -> String {
        let color = self.palette.get(usize::from(entry));
        let [red, green, blue, opacity] =
            color.map_or(FOREGROUND, |it| [it.red, it.green, it.blue, it.alpha]);
        let alpha = alpha * f32::from(opacity) / 255.0;
        format!("rgba({red},{green},{blue},{alpha})")
    }

    /// The value of a `fill` attribute. A gradient is defined on the way.
    fn paint(&mut self, brush: Brush, transform: Option<Transform>) -> String {
        let (element, geometry, stops, extend): (_, _, &[ColorStop], _) = match brush {
            Brush::Solid {
                palette_index,
                alpha,
            } => return self.color(palette_index, alpha),
            Brush::SweepGradient { color_stops, .. } => {
                let middle = color_stops.get(color_stops.len() / 2);
                return middle.map_or("none".into(), |it| self.color(it.palette_index, it.alpha));
            }
            Brush::LinearGradient {
                p0,
                p1,
                color_stops,
                extend,
            } => {
                let (x1, y1, x2, y2) = (p0.x, p0.y, p1.x, p1.y);
                let line = format!(r#"x1="{x1}" y1="{y1}" x2="{x2}" y2="{y2}""#);
                ("linearGradient", line, color_stops, extend)
            }
            Brush::RadialGradient {
                c0,
                r0,
                c1,
                r1,
                color_stops,
                extend,
            } => {
                let (fx, fy, fr, cx, cy) = (c0.x, c0.y, r0.max(0.0), c1.x, c1.y);
                let circles =
                    format!(r#"fx="{fx}" fy="{fy}" fr="{fr}" cx="{cx}" cy="{cy}" r="{r1}""#);
                ("radialGradient", circles, color_stops, extend)
            }
        };
        let spread = match extend {
            Extend::Repeat => "repeat",
            Extend::Reflect => "reflect",
            _ => "pad",
        };
        let stops = String::from_iter(stops.iter().map(|stop| {
            let color = self.color(stop.palette_index, stop.alpha);
            format!(r#"<stop offset="{}" stop-color="{color}"/>"#, stop.offset)
        }));
        let (id, matrix) = (self.new_id(), matrix(transform.unwrap_or_default()));
        self.markup += &format!(
            r#"<{element} id="{id}" gradientUnits="userSpaceOnUse" gradientTransform="{matrix}" spreadMethod="{spread}" {geometry}>{stops}</{element}>"#
        );
        format!("url(#{id})")
    }

    fn push_clip(&mut self, path: &str) {
        let id = self.new_id();
        self.markup += &format!(
            r#"<clipPath id="{id}"><path d="{path}"/></clipPath><g clip-path="url(#{id})">"#
        );
    }

    /// `content`, where `stencil` has ink or, if not `inside`, where it has none.
    fn masked(&mut self, content: &str, stencil: &str, inside: bool) -> String {
        let id = self.new_id();
        let (ground, ink) = if inside { (0, 1) } else { (1, 0) };
        let ground = format!("rgb({0},{0},{0})", 255 * ground);
        format!(
            r#"<mask id="{id}" maskUnits="userSpaceOnUse" {EVERYWHERE}><rect {EVERYWHERE} fill="{ground}"/><g style="filter: brightness(0) invert({ink})">{stencil}</g></mask><g mask="url(#{id})">{content}</g>"#
        )
    }
}

fn matrix(it: Transform) -> String {
    let numbers = [it.xx, it.yx, it.xy, it.yy, it.dx, it.dy];
    format!("matrix({})", numbers.map(|it| it.to_string()).join(" "))
}

/// The CSS name of a blend mode.
fn blend_mode(mode: CompositeMode) -> &'static str {
    match mode {
        CompositeMode::Plus => "plus-lighter",
        CompositeMode::Screen => "screen",
        CompositeMode::Overlay => "overlay",
        CompositeMode::Darken => "darken",
        CompositeMode::Lighten => "lighten",
        CompositeMode::ColorDodge => "color-dodge",
        CompositeMode::ColorBurn => "color-burn",
        CompositeMode::HardLight => "hard-light",
        CompositeMode::SoftLight => "soft-light",
        CompositeMode::Difference => "difference",
        CompositeMode::Exclusion => "exclusion",
        CompositeMode::Multiply => "multiply",
        CompositeMode::HslHue => "hue",
        CompositeMode::HslSaturation => "saturation",
        CompositeMode::HslColor => "color",
        CompositeMode::HslLuminosity => "luminosity",
        _ => "normal",
    }
}

impl ColorPainter for Painter<'_> {
    fn push_transform(&mut self, transform: Transform) {
        self.markup += &format!(r#"<g transform="{}">"#, matrix(transform));
    }

    fn pop_transform(&mut self) {
        self.markup += "</g>";
    }

    fn push_clip_glyph(&mut self, glyph: GlyphId) {
        let path = self.path(glyph);
        self.push_clip(&path);
    }

    fn push_clip_box(&mut self, clip: BoundingBox<f32>) {
        let (left, bottom, right, top) = (clip.x_min, clip.y_min, clip.x_max, clip.y_max);
        self.push_clip(&format!("M{left} {bottom}H{right}V{top}H{left}Z"));
    }

    fn pop_clip(&mut self) {
        self.markup += "</g>";
    }

    fn fill(&mut self, brush: Brush<'_>) {
        let fill = self.paint(brush, None);
        self.markup += &format!(r#"<rect {EVERYWHERE} fill="{fill}"/>"#);
    }

    fn fill_glyph(&mut self, glyph: GlyphId, transform: Option<Transform>, brush: Brush<'_>) {
        let (fill, path) = (self.paint(brush, transform), self.path(glyph));
        self.markup += &format!(r#"<path d="{path}" fill="{fill}"/>"#);
    }

    fn push_layer(&mut self, mode: CompositeMode) {
        self.layers.push((std::mem::take(&mut self.markup), mode));
    }

    fn pop_layer(&mut self) {
        use CompositeMode::*;
        let (below, mode) = self.layers.pop().unwrap_or_default();
        let above = std::mem::take(&mut self.markup);
        self.markup = match mode {
            Clear => String::new(),
            Src => above,
            Dest => below,
            DestOver => above + &below,
            SrcIn => self.masked(&above, &below, true),
            DestIn => self.masked(&below, &above, true),
            SrcOut => self.masked(&above, &below, false),
            DestOut => self.masked(&below, &above, false),
            // These hold a layer twice, so nesting them would double the markup each time.
            SrcAtop if below.len() < MAX_MARKUP_BYTES => {
                below.clone() + &self.masked(&above, &below, true)
            }
            DestAtop if above.len() < MAX_MARKUP_BYTES => {
                above.clone() + &self.masked(&below, &above, true)
            }
            Xor if above.len() + below.len() < MAX_MARKUP_BYTES => {
                self.masked(&above, &below, false) + &self.masked(&below, &above, false)
            }
            _ => format!(
                r#"{below}<g style="isolation: isolate; mix-blend-mode: {}">{above}</g>"#,
                blend_mode(mode)
            ),
        };
    }
}
