//! The rule language: from text to lookups in a font. See `docs/complex-chain.md`.

mod automaton;
mod blocks;
mod glyphs;
mod install;
mod nfa;
mod ordinary;
mod pattern;
mod substitution;
mod tokens;

use read_fonts::types::Tag;
use serde::Serialize;

use super::draw::Names;
use super::trace::Table;
use super::{ChainNode, Error, Shaper, decode, font_error};
use crate::font::{GSUB, Sfnt};
use crate::format::{IFT, IFTX};
use crate::layout::complex_chain::{self, ComplexChain};
use blocks::{Body, Parser};

const PATCH_MAPS: [Tag; 2] = [IFT, IFTX];
/// How many glyphs the name of a class lists.
const GLYPHS_IN_CLASS_NAME: usize = 6;

/// A font with rules added to it.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct AddedRules {
    /// The font, as a plain TrueType or OpenType file.
    #[serde(skip)]
    pub font: Vec<u8>,
    /// The new lookups.
    pub lookups: Vec<AddedLookup>,
    /// The subtables of the new complex chain lookups.
    pub chains: Vec<ChainGraph>,
}

/// A GSUB lookup that was compiled from rules.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct AddedLookup {
    /// Its index in the font.
    pub index: u16,
    /// Its name in the rules. One that a `by` in a contextual rule made is named after its line.
    pub name: String,
    /// Its type in words, as in a [`Step`](super::Step).
    pub kind: &'static str,
}

/// The nodes that one subtable of a complex chain lookup was compiled to.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct ChainGraph {
    /// The index of its lookup.
    pub lookup: u16,
    /// For each class, a label made of the names of its first few glyphs.
    pub class_names: Vec<String>,
    /// The fewest glyphs that a match must back up by.
    pub min_backup: u8,
    /// How many matches may start without progress.
    pub max_loop: u8,
    /// The start node for each amount of backup, from `min_backup` up.
    pub backup_nodes: Vec<u16>,
    /// The nodes, by index.
    pub nodes: Vec<ChainNode>,
}

/// Compiles rules, in UTF-8 or UTF-16, and adds them to the GSUB table of a font.
///
/// The font's own lookups keep their indices, and run before the new ones.
///
/// The complex chain lookup is a proposal, and browsers reject a font that has one. Its type number
/// and binary layout are iftkit's own reading of the proposal, and no part of OpenType.
pub fn add_rules(font: &[u8], face: u32, rules: &[u8]) -> Result<AddedRules, Error> {
    let font = decode(font, face)?;
    let mut sfnt = Sfnt::parse(&font).map_err(font_error)?;
    if PATCH_MAPS.iter().any(|&tag| sfnt.get(tag).is_some()) {
        return Err(font_error(
            "the font is incremental, and its patches would no longer fit: add the rules to its \
             source and encode that",
        ));
    }
    let font = Shaper::new(font)?.font;
    let gsub = install::Gsub::read(sfnt.get(GSUB))?;
    let rules = Parser::new(&font, tokens::tokenize(rules)?, gsub.lookup_count())?.parse()?;

    let names = Names::new(&font);
    let glyph_count = u16::try_from(font.num_glyphs()).unwrap_or(u16::MAX);
    let mut work = automaton::Work::default();
    let (mut compiled, mut lookups, mut chains) = (Vec::new(), Vec::new(), Vec::new());
    for (lookup, index) in rules.lookups.into_iter().zip(gsub.lookup_count()..) {
        let (kind, subtables) = match &lookup.body {
            Body::Substitutions(subtables) => ordinary::substitutions(subtables, lookup.place)?,
            Body::Context(rules) => ordinary::context(rules)?,
            Body::Chain(subtables, max_loop) => {
                let mut compiled = Vec::new();
                for rules in subtables {
                    let chain = automaton::compile(rules, *max_loop, glyph_count, &mut work)?;
                    let too_large = |fault| {
                        lookup
                            .place
                            .error(format!("cannot write the chain: {fault}"))
                    };
                    compiled.push(chain.to_bytes().map_err(too_large)?);
                    chains.push(graph(index, chain, &names));
                }
                (complex_chain::LOOKUP_TYPE, compiled)
            }
        };
        compiled.push(install::Lookup {
            kind,
            flag: lookup.flag,
            mark_filtering_set: lookup.mark_filtering_set,
            subtables,
        });
        lookups.push(AddedLookup {
            index,
            name: lookup.name,
            kind: Table::Gsub.kind(kind),
        });
    }
    let table = gsub.extend(&compiled, &rules.features)?;
    sfnt.insert(GSUB, table);
    Ok(AddedRules {
        font: sfnt.to_bytes(),
        lookups,
        chains,
    })
}

fn graph(lookup: u16, chain: ComplexChain, names: &Names) -> ChainGraph {
    let class_count = chain.classes.iter().map(|range| range.class).max();
    let mut members = vec![Vec::new(); usize::from(class_count.unwrap_or(0)) + 1];
    for range in &chain.classes {
        let members = &mut members[usize::from(range.class)];
        members.extend((range.first..=range.last).take(GLYPHS_IN_CLASS_NAME + 1 - members.len()));
    }
    let class_name = |glyphs: Vec<u16>| {
        let listed = glyphs.iter().take(GLYPHS_IN_CLASS_NAME);
        let listed: Vec<_> = listed.map(|&glyph| names.get(glyph.into())).collect();
        match glyphs.len() {
            0 => "other".into(),
            1 => listed.concat(),
            count if count == listed.len() => format!("[{}]", listed.join(" ")),
            _ => format!("[{} …]", listed.join(" ")),
        }
    };
    ChainGraph {
        lookup,
        class_names: members.into_iter().map(class_name).collect(),
        min_backup: chain.min_backup,
        max_loop: chain.max_loop,
        backup_nodes: chain.backup_nodes,
        nodes: chain.nodes,
    }
}
