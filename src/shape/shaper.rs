//! A font made ready for shaping, and the choice between the two engines.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, PoisonError};

use harfrust::{Buffer, Font, ShapeOptions, ShapePlan, ShapePlanKey, ShaperFont};
use read_fonts::FontRef;

use super::options::Run;
use super::{Behaviour, Engine, Error, Glyph, Options, Shaped, draw, font_error, trace};
use crate::layout::complex_chain::ComplexChain;

/// How many of harfrust's plans a shaper keeps. Making one costs more than shaping a word.
const CACHED_PLANS: usize = 32;

/// Shapes any number of texts with one font.
pub(crate) struct Shaper {
    pub(super) font: Font,
    chains: BTreeMap<u16, Vec<ComplexChain>>,
    plans: Mutex<Vec<Arc<ShapePlan>>>,
}

impl Shaper {
    /// Takes a plain sfnt, as `container::decode` returns.
    pub fn new(sfnt: impl Into<Arc<Vec<u8>>>) -> Result<Self, Error> {
        let sfnt = sfnt.into();
        let tables = FontRef::new(&sfnt).map_err(font_error)?;
        let chains = ComplexChain::read_all(&tables).map_err(font_error)?;
        let font = Font::new(sfnt as Arc<dyn AsRef<[u8]> + Send + Sync>, 0)
            .filter(|font| font.num_glyphs() > 0)
            .ok_or_else(|| {
                font_error("the font has no glyphs: its maxp table is missing or bad")
            })?;
        Ok(Self {
            font,
            chains,
            plans: Mutex::default(),
        })
    }

    pub fn shape(&self, text: &str, options: &Options) -> Result<Shaped, Error> {
        let run = Run::new(text, options)?;
        let font = self.instance(options)?;
        let line = font.metrics().h_line();
        let mut shaped = Shaped {
            engine: self.engine(options)?,
            direction: run.direction,
            units_per_em: font.units_per_em(),
            ascender: line.map_or(0, |line| line.ascender.to_i32()),
            descender: line.map_or(0, |line| line.descender.to_i32()),
            glyphs: Vec::new(),
            steps: Vec::new(),
            outlines: Vec::new(),
            warnings: (options.variations()?.into_iter())
                .filter(|&(tag, _)| font.axes().get_by_tag(tag).is_none())
                .map(|(tag, _)| format!("the font has no axis {tag}"))
                .collect(),
        };
        match shaped.engine {
            Engine::Trace => trace::shape(&font, &self.chains, &run, options, &mut shaped)?,
            Engine::Harfrust => {
                shaped.glyphs = self.shape_with_harfrust(&font, &run)?;
                if !self.chains.is_empty() {
                    let warning = "harfrust ignores the font's complex chain lookups";
                    shaped.warnings.push(warning.into());
                }
            }
        }
        if options.outlines {
            let steps = shaped.steps.iter();
            let on_the_way = steps.flat_map(|step| step.before.iter().chain(&step.after));
            let glyphs: BTreeSet<_> = (on_the_way.map(|it| &it.glyph).chain(&shaped.glyphs))
                .map(|it| it.glyph)
                .collect();
            shaped.outlines = draw::outlines(&font, glyphs);
        }
        Ok(shaped)
    }

    /// The font at the axis position of `options`.
    pub(super) fn instance(&self, options: &Options) -> Result<Font, Error> {
        if options.axes.is_empty() {
            return Ok(self.font.clone());
        }
        let builder = self.font.instance_builder();
        Ok(builder.variations(options.variations()?).build())
    }

    fn engine(&self, options: &Options) -> Result<Engine, Error> {
        let asks_for_trace = options.steps || options.behaviour != Behaviour::HarfBuzz;
        match options.engine {
            Some(Engine::Harfrust) if asks_for_trace => Err(Error::Options(
                "harfrust has no steps and only one behaviour: use the trace engine".into(),
            )),
            Some(engine) => Ok(engine),
            None if asks_for_trace || !self.chains.is_empty() => Ok(Engine::Trace),
            None => Ok(Engine::Harfrust),
        }
    }

    fn shape_with_harfrust(&self, font: &Font, run: &Run) -> Result<Vec<Glyph>, Error> {
        let mut buffer = Buffer::new();
        for (cluster, character) in (0..).zip(run.text.chars()) {
            buffer.push(character.into(), cluster);
        }
        buffer.set_direction(run.direction.to_harfrust());
        buffer.set_script(run.script);
        buffer.set_language(run.language.clone());
        let plan = self.plan(font, run);
        let options = ShapeOptions::new()
            .plan(Some(&plan))
            .features(&run.features);
        harfrust::shape(&ShaperFont::new(font), &mut buffer, options).map_err(font_error)?;
        if !buffer.allocation_successful() {
            return Err(Error::Limit(
                "the font's lookups pass harfrust's limits on growth, nesting or work".into(),
            ));
        }
        let glyphs = buffer.glyph_infos().iter().zip(buffer.glyph_positions());
        Ok(glyphs
            .map(|(info, position)| Glyph {
                glyph: info.glyph_id,
                cluster: info.cluster,
                x_advance: position.x_advance,
                y_advance: position.y_advance,
                x_offset: position.x_offset,
                y_offset: position.y_offset,
            })
            .collect())
    }

    fn plan(&self, font: &Font, run: &Run) -> Arc<ShapePlan> {
        let (direction, language) = (run.direction.to_harfrust(), run.language.as_ref());
        let key = ShapePlanKey::new(font, run.script, direction)
            .language(language)
            .features(&run.features);
        let mut plans = self.plans.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(plan) = plans.iter().find(|plan| key.matches(plan)) {
            return plan.clone();
        }
        let plan = ShapePlan::new(font, direction, run.script, language, &run.features);
        let plan = Arc::new(plan);
        plans.truncate(CACHED_PLANS - 1);
        plans.insert(0, plan.clone());
        plan
    }
}
