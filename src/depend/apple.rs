//! Edges for Apple's substitution tables, `morx` and the older `mort`, which Safari applies.
//!
//! Their rules are state machines. The edges follow what a machine can put in, and not when: every
//! feature counts as on, and every context as met.
//!
//! <https://developer.apple.com/fonts/TrueType-Reference-Manual/RM06/Chap6morx.html>

use read_fonts::tables::aat::LookupU16;
use read_fonts::tables::{mort, morx};
use read_fonts::types::{BigEndian, GlyphId16, Tag};
use read_fonts::{FontData, FontRef, ReadError, TableProvider};

use super::Error;
use super::builder::Builder;
use super::components::keep_everything;
use super::link::{Node, Rule};

/// Lower classes stand for the end of the text, and for glyphs that the machine does not list.
const FIRST_LISTED_CLASS: u16 = 4;
/// Where a `mort` subtable has the offset of the glyphs that it puts in.
const SUBSTITUTIONS_FIELD: usize = 8;
const LIGATURES_FIELD: usize = 12;

/// Why a table's edges are not all there.
#[derive(Debug, thiserror::Error)]
enum Stop {
    #[error(transparent)]
    Unreadable(#[from] ReadError),
    #[error(transparent)]
    Limit(#[from] Error),
}

type Reader = fn(&FontRef, &mut Builder) -> Result<(), Stop>;

pub(super) fn add_links(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    let tables: [(Tag, Reader); 2] = [(Tag::new(b"morx"), extended), (Tag::new(b"mort"), original)];
    for (tag, read) in tables {
        match font.table_data(tag).map(|_| read(font, builder)) {
            Some(Err(Stop::Unreadable(_))) => keep_everything(builder, tag, Rule::Morx)?,
            Some(Err(Stop::Limit(error))) => return Err(error),
            _ => {}
        }
    }
    Ok(())
}

fn extended(font: &FontRef, builder: &mut Builder) -> Result<(), Stop> {
    use morx::SubtableKind::*;
    for chain in font.morx()?.chains().iter() {
        for subtable in chain?.subtables().iter() {
            builder.spend(1)?;
            match subtable?.kind()? {
                Rearrangement(_) => {}
                NonContextual(lookup) => swaps(&lookup, builder)?,
                Contextual(machine) => {
                    for lookup in (0..).map_while(|index| machine.lookup(index)) {
                        swaps(&lookup, builder)?;
                    }
                }
                Ligature(machine) => {
                    let class = |glyph: GlyphId16| machine.state_table.class(glyph.into()).ok();
                    ligatures(&class, machine.ligatures, builder)?;
                }
                Insertion(machine) => put_in(Node::NOTDEF, machine.glyphs, builder)?,
            }
        }
    }
    Ok(())
}

fn original(font: &FontRef, builder: &mut Builder) -> Result<(), Stop> {
    use mort::SubtableKind::*;
    for chain in font.mort()?.chains().iter() {
        for subtable in chain?.subtables().iter() {
            builder.spend(1)?;
            let subtable = subtable?;
            // These lists have no length, and are indexed by sums that only a run can tell.
            let list = |field: usize| {
                let data = FontData::new(subtable.data());
                let start = usize::from(data.read_at::<u16>(field)?);
                data.read_array(start..data.len() - data.len().abs_diff(start) % 2)
            };
            match subtable.kind()? {
                Rearrangement(_) => {}
                NonContextual(lookup) => swaps(&lookup, builder)?,
                Contextual(_) => put_in(Node::NOTDEF, list(SUBSTITUTIONS_FIELD)?, builder)?,
                Ligature(machine) => {
                    let class = |glyph| machine.state_table.class(glyph).ok().map(u16::from);
                    ligatures(&class, list(LIGATURES_FIELD)?, builder)?;
                }
                Insertion(machine) => put_in(Node::NOTDEF, machine.glyphs, builder)?,
            }
        }
    }
    Ok(())
}

fn glyphs(builder: &mut Builder) -> Result<impl Iterator<Item = u16> + use<>, Error> {
    builder.spend(builder.glyph_count as usize)?;
    Ok((0..=u16::MAX).take(builder.glyph_count as usize))
}

/// A lookup that gives one glyph for another.
fn swaps(lookup: &LookupU16, builder: &mut Builder) -> Result<(), Error> {
    for glyph in glyphs(builder)? {
        if let Ok(other) = lookup.value(glyph) {
            builder.link(
                Node::Glyph(glyph.into()),
                Node::Glyph(other.into()),
                Rule::Morx,
            )?;
        }
    }
    Ok(())
}

/// Any glyph that a machine lists leads to its first ligature, and that to all the others.
fn ligatures(
    class: &dyn Fn(GlyphId16) -> Option<u16>,
    ligatures: &[BigEndian<GlyphId16>],
    builder: &mut Builder,
) -> Result<(), Error> {
    let mut nodes = ligatures.iter().map(|it| Node::Glyph(it.get().to_u32()));
    let Some(first) = nodes.find(|&node| node != Node::NOTDEF && builder.has(node)) else {
        return Ok(());
    };
    for glyph in glyphs(builder)? {
        if class(glyph.into()).is_some_and(|class| class >= FIRST_LISTED_CLASS) {
            builder.link(Node::Glyph(glyph.into()), first, Rule::Morx)?;
        }
    }
    put_in(first, ligatures, builder)
}

fn put_in(
    source: Node,
    glyphs: &[BigEndian<GlyphId16>],
    builder: &mut Builder,
) -> Result<(), Error> {
    let mut targets = glyphs.iter().map(|it| Node::Glyph(it.get().to_u32()));
    targets.try_for_each(|target| builder.link(source, target, Rule::Morx))
}
