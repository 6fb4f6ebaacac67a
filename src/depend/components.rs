//! Edges to the glyphs that another glyph is drawn from, and for tables that we do not analyse.

use std::cell::Cell;

use read_fonts::ps::PredefinedEncoding;
use read_fonts::ps::cff::{CffFontRef, index::Index};
use read_fonts::ps::charstring::{self, CharstringContext, CharstringKind, NullSink};
use read_fonts::tables::glyf::Glyph;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};

use super::Error;
use super::builder::Builder;
use super::link::{Node, Rule};
use crate::font::VARC;

/// Graphite's rules are programs, which may turn any text into any glyph.
const GRAPHITE: Tag = Tag::new(b"Silf");

pub(super) fn add_links(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    composites(font, builder)?;
    accented_characters(font, builder)?;
    variable_composites(font, builder)?;
    bitmap_copies(font, builder)?;
    math_variants(font, builder)?;
    if font.table_data(GRAPHITE).is_some() {
        keep_everything(builder, GRAPHITE, Rule::Graphite)?;
    }
    Ok(())
}

pub(super) fn keep_everything(builder: &mut Builder, table: Tag, rule: Rule) -> Result<(), Error> {
    builder.warnings.push(format!(
        "the {table} table can reach glyphs in ways that are not analysed, so every text loads \
         every glyph; remove the table if your readers' browsers do not need it"
    ));
    (0..builder.glyph_count).try_for_each(|it| builder.link(Node::NOTDEF, Node::Kept(it), rule))
}

/// <https://learn.microsoft.com/typography/opentype/spec/glyf#composite-glyph-description>
fn composites(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    let (Ok(loca), Ok(glyf)) = (font.loca(None), font.glyf()) else {
        return Ok(());
    };
    for glyph in 0..builder.glyph_count {
        if let Ok(Some(Glyph::Composite(composite))) = loca.get_glyf(glyph.into(), &glyf) {
            for (component, _) in composite.component_glyphs_and_flags() {
                let component = Node::Kept(component.to_u32());
                builder.link(Node::Kept(glyph), component, Rule::Component)?;
            }
        }
    }
    Ok(())
}

/// Runs charstrings only to learn which characters their `endchar` names.
struct SeacFinder<'a> {
    global_subrs: &'a Index<'a>,
    subrs: Index<'a>,
    codes: Cell<Option<[i32; 2]>>,
    /// Bytes of subroutines that were entered.
    work: Cell<usize>,
}

type Charstring<'a> = Result<&'a [u8], read_fonts::model::Error>;

impl<'a> SeacFinder<'a> {
    fn enter(&self, subrs: &Index<'a>, index: i32) -> Charstring<'a> {
        let index = usize::try_from(index.saturating_add(subrs.subr_bias())).ok();
        let subr = index.and_then(|index| subrs.get(index));
        let subr = subr.ok_or(read_fonts::model::Error::Malformed)?;
        self.work.set(self.work.get().saturating_add(subr.len()));
        Ok(subr)
    }
}

impl CharstringContext for SeacFinder<'_> {
    fn kind(&self) -> CharstringKind {
        CharstringKind::Type2
    }

    fn seac_components(
        &self,
        base: i32,
        accent: i32,
    ) -> Result<[&[u8]; 2], read_fonts::model::Error> {
        self.codes.set(Some([base, accent]));
        Ok([&[], &[]])
    }

    fn global_subr(&self, index: i32) -> Charstring<'_> {
        self.enter(self.global_subrs, index)
    }

    fn subr(&self, index: i32) -> Charstring<'_> {
        self.enter(&self.subrs, index)
    }
}

/// Appendix C of <https://adobe-type-tools.github.io/font-tech-notes/pdfs/5177.Type2.pdf>
fn accented_characters(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    let table = font.table_data(Tag::new(b"CFF "));
    let cff = table.and_then(|table| CffFontRef::new_cff(table.as_bytes(), 0, None).ok());
    // The components are named by glyph name, which CID-keyed fonts do not have.
    let Some(cff) = cff.filter(|cff| !cff.is_cid()) else {
        return Ok(());
    };
    let subrs_offset = cff.subfont(0, &[]).map_or(0, |it| it.subrs_offset());
    let subrs = cff.data().get(subrs_offset as usize..);
    let finder = SeacFinder {
        global_subrs: cff.global_subrs(),
        subrs: subrs
            .filter(|_| subrs_offset != 0)
            .and_then(|data| Index::new(data, false).ok())
            .unwrap_or(Index::Empty),
        codes: Cell::new(None),
        work: Cell::new(0),
    };
    let glyph_of = |code: i32| -> Option<GlyphId> {
        let name = PredefinedEncoding::Standard.sid(code.try_into().ok()?)?;
        cff.charset()?.glyph_id(name)
    };
    for glyph in 0..builder.glyph_count {
        let program = cff.charstrings().get(glyph as usize).unwrap_or_default();
        // A charstring that fails before its end draws no components either.
        let _ = charstring::evaluate(&finder, None, program, &mut NullSink);
        builder.spend(finder.work.take())?;
        for component in finder
            .codes
            .take()
            .into_iter()
            .flatten()
            .filter_map(glyph_of)
        {
            builder.link(
                Node::Kept(glyph),
                Node::Kept(component.to_u32()),
                Rule::Seac,
            )?;
        }
    }
    Ok(())
}

/// <https://github.com/harfbuzz/boring-expansion-spec/blob/main/VARC.md>
fn variable_composites(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    const RULE: Rule = Rule::VariableComponent;
    if font.table_data(VARC).is_none() {
        return Ok(());
    }
    let Ok((coverage, varc)) = font.varc().and_then(|varc| Ok((varc.coverage()?, varc))) else {
        return keep_everything(builder, VARC, RULE);
    };
    for (index, glyph) in coverage.iter().enumerate() {
        let Ok(composite) = varc.glyph(index) else {
            return keep_everything(builder, VARC, RULE);
        };
        for component in composite.components() {
            let Ok(component) = component else {
                return keep_everything(builder, VARC, RULE);
            };
            let component = Node::Kept(component.gid().to_u32());
            builder.link(Node::Kept(glyph.to_u32()), component, RULE)?;
        }
    }
    let warning = "the conditions in the VARC table are not analysed, so a variable composite \
                   loads all its components";
    builder.warnings.push(warning.into());
    Ok(())
}

/// <https://learn.microsoft.com/typography/opentype/spec/sbix#glyph-data>
fn bitmap_copies(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    let Ok(sbix) = font.sbix() else {
        return Ok(());
    };
    for strike in sbix.strikes().iter().flatten() {
        builder.spend(builder.glyph_count as usize)?;
        for glyph in 0..builder.glyph_count {
            if let Ok(Some(bitmap)) = strike.glyph_data(glyph.into())
                && bitmap.graphic_type() == Tag::new(b"dupe")
                && let Some(&original) = bitmap.data().first_chunk()
            {
                let original = Node::Kept(u16::from_be_bytes(original).into());
                builder.link(Node::Kept(glyph), original, Rule::BitmapCopy)?;
            }
        }
    }
    Ok(())
}

/// <https://learn.microsoft.com/typography/opentype/spec/math#mathvariants-table>
fn math_variants(font: &FontRef, builder: &mut Builder) -> Result<(), Error> {
    let Ok(table) = font.math().and_then(|math| math.math_variants()) else {
        return Ok(());
    };
    for (coverage, constructions) in [
        (
            table.vert_glyph_coverage(),
            table.vert_glyph_constructions(),
        ),
        (
            table.horiz_glyph_coverage(),
            table.horiz_glyph_constructions(),
        ),
    ] {
        let Some(Ok(coverage)) = coverage else {
            continue;
        };
        for (glyph, construction) in coverage.iter().zip(constructions.iter()) {
            let Ok(construction) = construction else {
                continue;
            };
            let variants = construction.math_glyph_variant_records().iter();
            let assembly = construction.glyph_assembly().and_then(Result::ok);
            let parts = assembly.iter().flat_map(|it| it.part_records());
            let variants = variants.map(|variant| variant.variant_glyph());
            for target in variants.chain(parts.map(|part| part.glyph_id())) {
                let target = Node::Kept(target.to_u32());
                builder.link(Node::Glyph(glyph.to_u32()), target, Rule::MathVariant)?;
            }
        }
    }
    Ok(())
}
