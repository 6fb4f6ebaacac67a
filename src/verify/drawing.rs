//! All that a reader can see of a glyph, in a form that owes nothing to glyph ids or table layout.

use std::hash::{DefaultHasher, Hash, Hasher};

use read_fonts::tables::glyf::Glyph;
use read_fonts::types::{BoundingBox, GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::bitmap::{BitmapData, BitmapFormat, BitmapStrikes};
use skrifa::color::{
    Brush, ColorGlyphCollection, ColorPainter, ColorPalettes, CompositeMode, Transform,
};
use skrifa::instance::{Location, Size};
use skrifa::outline::{
    DrawSettings, Engine, HintingInstance, HintingOptions, OutlineGlyphCollection, OutlinePen,
};

use super::probe::Position;
use crate::cut::is_unused;

/// A size at which the hints of CFF glyphs move points.
const HINTED_SIZE: f32 = 16.0;
/// Colour glyphs may share layers without bound, so only this many outlines of one are drawn.
const MAX_PARTS: usize = 4096;
const MAX_PALETTES: u16 = 64;
const MAX_STRIKES: usize = 256;

/// One aspect of a glyph.
#[derive(Default)]
pub(super) struct Trace {
    /// Path verbs, colours and bytes, which must be equal.
    structure: DefaultHasher,
    /// Coordinates, which an instancer may round.
    numbers: Vec<f32>,
    /// The glyphs whose outlines went into it.
    pub glyphs: Vec<u32>,
}

impl Trace {
    fn record(&mut self, structure: impl Hash, numbers: &[f32]) {
        structure.hash(&mut self.structure);
        self.numbers.extend_from_slice(numbers);
    }

    pub fn is_blank(&self) -> bool {
        self.numbers.is_empty()
    }

    pub fn matches(&self, other: &Self, tolerance: f32) -> bool {
        let is_near =
            |(a, b): (&f32, &f32)| a.to_bits() == b.to_bits() || (a - b).abs() <= tolerance;
        self.structure.finish() == other.structure.finish()
            && self.numbers.len() == other.numbers.len()
            && self.numbers.iter().zip(&other.numbers).all(is_near)
    }

    /// An outline without its side bearing, which hmtx gives and not the glyph's own data.
    pub fn without_bearing(mut self) -> Self {
        let origin = self.numbers.first().copied().unwrap_or_default();
        self.numbers
            .iter_mut()
            .step_by(2)
            .for_each(|x| *x -= origin);
        self
    }
}

/// A font at one position in its design space.
pub(super) struct Canvas<'a> {
    font: FontRef<'a>,
    location: Location,
    outlines: OutlineGlyphCollection<'a>,
    /// For CFF and CFF2, whose hints are not apart from their outlines.
    hinter: Option<HintingInstance>,
    colors: ColorGlyphCollection<'a>,
    palettes: ColorPalettes<'a>,
    /// Without bitmaps of one colour, where browsers draw the outlines instead.
    strikes: Option<BitmapStrikes<'a>>,
}

impl<'a> Canvas<'a> {
    pub fn new(font: FontRef<'a>, position: &Position) -> Self {
        let location = font
            .axes()
            .location(position.iter().map(|(tag, &value)| (tag.as_str(), value)));
        let outlines = font.outline_glyphs();
        let options = HintingOptions {
            engine: Engine::Interpreter,
            ..HintingOptions::default()
        };
        let hinter = font
            .glyf()
            .is_err()
            .then(|| HintingInstance::new(&outlines, Size::new(HINTED_SIZE), &location, options));
        Self {
            hinter: hinter.and_then(Result::ok),
            colors: font.color_glyphs(),
            palettes: ColorPalettes::new(&font),
            strikes: Some(BitmapStrikes::new(&font)).filter(|strikes| {
                strikes.format() != Some(BitmapFormat::Ebdt) || !is_unused(&font, Tag::new(b"EBDT"))
            }),
            font,
            location,
            outlines,
        }
    }

    pub fn outline(&self, glyph: u32) -> Trace {
        let mut trace = Trace::default();
        self.draw(GlyphId::new(glyph), &mut trace);
        trace
    }

    fn draw(&self, glyph: GlyphId, trace: &mut Trace) {
        if trace.glyphs.len() < MAX_PARTS {
            trace.glyphs.push(glyph.to_u32());
            let settings = DrawSettings::unhinted(Size::unscaled(), &self.location);
            let failed = self
                .outlines
                .get(glyph)
                .is_some_and(|outline| outline.draw(settings, trace).is_err());
            trace.record(failed, &[]);
        }
    }

    /// What the glyph's own data says beside its outline: hints, and the bounds that it declares.
    pub fn hints(&self, glyph: u32) -> Trace {
        let mut trace = Trace::default();
        if let (Some(hinter), Some(outline)) = (&self.hinter, self.outlines.get(glyph.into())) {
            let failed = outline
                .draw(DrawSettings::hinted(hinter, false), &mut trace)
                .is_err();
            trace.record(failed, &[]);
        }
        let (instructions, bounds) = match true_type_glyph(&self.font, glyph) {
            // WOFF2 makes a glyph without contours empty.
            Some(glyph) if glyph.number_of_contours() != 0 => {
                let bounds = [glyph.x_min(), glyph.y_min(), glyph.x_max(), glyph.y_max()];
                match glyph {
                    Glyph::Simple(simple) => (simple.instructions(), bounds),
                    Glyph::Composite(composite) => {
                        (composite.instructions().unwrap_or_default(), bounds)
                    }
                }
            }
            _ => return trace,
        };
        trace.record((instructions, bounds), &[]);
        trace
    }

    pub fn color(&self, glyph: u32) -> Trace {
        let mut painter = Painter {
            canvas: self,
            trace: Trace::default(),
        };
        if let Some(color) = self.colors.get(glyph.into()) {
            let failed = color.paint(&self.location, &mut painter).is_err();
            painter.trace.record(failed, &[]);
        }
        painter.trace
    }

    /// The bitmap in each strike.
    pub fn images(&self, glyph: u32) -> Trace {
        let mut trace = Trace::default();
        for image in self
            .strikes
            .iter()
            .flat_map(BitmapStrikes::iter)
            .take(MAX_STRIKES)
            .filter_map(|strike| strike.get(glyph.into()))
        {
            let data = match image.data {
                BitmapData::Bgra(data) | BitmapData::Png(data) => data,
                BitmapData::Mask(mask) => mask.data,
            };
            let place = [
                image.ppem_x,
                image.ppem_y,
                image.inner_bearing_x,
                image.inner_bearing_y,
            ];
            trace.record((data, image.width, image.height), &place);
        }
        trace
    }

    /// The larger forms and the parts that a mathematical layout may draw in the glyph's place.
    pub fn math_variants(&self, glyph: u32) -> Trace {
        let mut trace = Trace::default();
        let Ok(math) = self.font.math().and_then(|math| math.math_variants()) else {
            return trace;
        };
        let vertical = (math.vert_glyph_coverage(), math.vert_glyph_constructions());
        for (coverage, constructions) in [
            vertical,
            (
                math.horiz_glyph_coverage(),
                math.horiz_glyph_constructions(),
            ),
        ] {
            let index = coverage.and_then(|coverage| coverage.ok()?.get(GlyphId::new(glyph)));
            let Some(forms) = index.and_then(|index| constructions.get(index as usize).ok()) else {
                continue;
            };
            for variant in forms.math_glyph_variant_records() {
                self.draw(variant.variant_glyph().into(), &mut trace);
            }
            for part in forms
                .glyph_assembly()
                .into_iter()
                .flatten()
                .flat_map(|assembly| assembly.part_records())
            {
                self.draw(part.glyph_id().into(), &mut trace);
            }
        }
        trace
    }
}

pub(super) fn true_type_glyph<'a>(font: &FontRef<'a>, glyph: u32) -> Option<Glyph<'a>> {
    font.loca(None)
        .ok()?
        .get(glyph.into(), &font.glyf().ok()?)?
        .into_glyph()
}

impl OutlinePen for Trace {
    fn move_to(&mut self, x: f32, y: f32) {
        self.record(b'M', &[x, y]);
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.record(b'L', &[x, y]);
    }

    fn quad_to(&mut self, x0: f32, y0: f32, x: f32, y: f32) {
        self.record(b'Q', &[x0, y0, x, y]);
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        self.record(b'C', &[x0, y0, x1, y1, x, y]);
    }

    fn close(&mut self) {
        self.record(b'Z', &[]);
    }
}

struct Painter<'a> {
    canvas: &'a Canvas<'a>,
    trace: Trace,
}

impl Painter<'_> {
    /// Records an entry's colour in each palette. An encoder may renumber the entries.
    fn color(&mut self, entry: u16, alpha: f32) {
        let palettes = &self.canvas.palettes;
        for palette in (0..palettes.len().min(MAX_PALETTES)).filter_map(|index| palettes.get(index))
        {
            let color = palette.colors().get(usize::from(entry));
            self.trace.record(
                color.map(|color| [color.red, color.green, color.blue, color.alpha]),
                &[],
            );
        }
        self.trace.record("alpha", &[alpha]);
    }
}

impl ColorPainter for Painter<'_> {
    fn push_transform(&mut self, matrix: Transform) {
        self.trace.record(
            "transform",
            &[
                matrix.xx, matrix.yx, matrix.xy, matrix.yy, matrix.dx, matrix.dy,
            ],
        );
    }

    fn pop_transform(&mut self) {
        self.trace.record("end of transform", &[]);
    }

    fn push_clip_glyph(&mut self, glyph: GlyphId) {
        self.canvas.draw(glyph, &mut self.trace);
    }

    fn push_clip_box(&mut self, clip: BoundingBox<f32>) {
        self.trace
            .record("clip", &[clip.x_min, clip.y_min, clip.x_max, clip.y_max]);
    }

    fn pop_clip(&mut self) {
        self.trace.record("end of clip", &[]);
    }

    fn fill(&mut self, brush: Brush<'_>) {
        let (kind, geometry, stops, extend) = match brush {
            Brush::Solid {
                palette_index,
                alpha,
            } => return self.color(palette_index, alpha),
            Brush::LinearGradient {
                p0,
                p1,
                color_stops,
                extend,
            } => (
                "linear",
                [p0.x, p0.y, p1.x, p1.y, 0.0, 0.0],
                color_stops,
                extend,
            ),
            Brush::RadialGradient {
                c0,
                r0,
                c1,
                r1,
                color_stops,
                extend,
            } => (
                "radial",
                [c0.x, c0.y, r0, c1.x, c1.y, r1],
                color_stops,
                extend,
            ),
            Brush::SweepGradient {
                c0,
                start_angle,
                end_angle,
                color_stops,
                extend,
            } => (
                "sweep",
                [c0.x, c0.y, start_angle, end_angle, 0.0, 0.0],
                color_stops,
                extend,
            ),
        };
        self.trace.record((kind, extend as u8), &geometry);
        for stop in stops {
            self.trace.record("stop", &[stop.offset]);
            self.color(stop.palette_index, stop.alpha);
        }
    }

    fn push_layer(&mut self, mode: CompositeMode) {
        self.trace.record(("layer", mode as u8), &[]);
    }

    fn pop_layer(&mut self) {
        self.trace.record("end of layer", &[]);
    }
}
