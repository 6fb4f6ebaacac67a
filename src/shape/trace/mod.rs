//! The tracing engine: OpenType layout as HarfBuzz does it for scripts without rules of their own,
//! with each step recorded.
//!
//! <https://learn.microsoft.com/typography/opentype/spec/chapter2>

mod apply;
mod attach;
mod buffer;
mod chain;
mod components;
mod context;
mod fallback;
mod gpos;
pub(super) mod gsub;
mod limits;
mod matching;
mod plan;
mod position;
mod text;
mod unicode;

use std::collections::BTreeMap;

use harfrust::{Font, ShaperFont};
use read_fonts::TableProvider;

use super::options::Run;
use super::{Error, Options, Shaped};
use crate::layout::complex_chain::ComplexChain;
pub(super) use apply::Table;
use apply::Tracer;
pub(super) use limits::MAX_CONTEXT_LENGTH;
use plan::Plan;

/// Fills in the glyphs, steps and warnings of `shaped`.
pub(super) fn shape(
    font: &Font,
    chains: &BTreeMap<u16, Vec<ComplexChain>>,
    run: &Run,
    options: &Options,
    shaped: &mut Shaped,
) -> Result<(), Error> {
    let limits = limits::Limits::new(run.text.chars().count())?;
    let plan = Plan::new(font, run, &limits);
    let font = ShaperFont::new(font);
    let (buffer, direction) = text::to_glyphs(&font, &plan, run);

    let mut tracer = Tracer::new(&font, chains, &plan, buffer, direction, limits, options);
    tracer.classify();
    tracer.run(Table::Gsub);
    position::set_advances(&font, &mut tracer.buffer, direction);
    tracer.run(Table::Gpos);
    tracer.kern();
    tracer.limits.check()?;

    let mut buffer = tracer.buffer;
    let has_gpos = font.tables().gpos().is_ok();
    position::finish(&mut buffer, direction, has_gpos);
    if !has_gpos {
        fallback::place_marks(&font, &mut buffer, direction, run);
    }
    if !direction.is_forward() {
        buffer.reverse();
    }
    text::hide_ignorables(&font, &mut buffer);

    shaped.glyphs = buffer.iter().map(|slot| slot.glyph).collect();
    shaped.steps = tracer.steps;
    shaped.warnings.extend(tracer.warnings);
    if let Some(script) = unicode::script_with_own_rules(run.text) {
        shaped.warnings.push(format!(
            "the tracing engine has no script-specific reordering or joining, which {script} text \
             needs: browsers will shape it differently"
        ));
    }
    let tables = font.tables();
    for (tag, data) in [
        ("morx", tables.morx_data()),
        ("mort", tables.mort_data()),
        ("kerx", tables.kerx_data()),
        ("trak", tables.trak_data()),
    ] {
        if data.is_some() {
            let warning = format!("the tracing engine does not apply the {tag} table");
            shaped.warnings.push(warning);
        }
    }
    Ok(())
}
