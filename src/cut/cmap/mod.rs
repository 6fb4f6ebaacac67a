//! The smallest cmap that maps a node's characters as the source does: one subtable for
//! characters, and one for variation sequences.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/cmap>

mod subtable;

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use read_fonts::tables::cmap::{
    CmapIterLimits, CmapSubtable, EncodingRecord, MapVariant, PlatformId,
};
use read_fonts::tables::name::MacRomanMapping;
use read_fonts::types::{GlyphId, Tag};
use read_fonts::{FontRef, TableProvider};
use unicode_normalization::char::decompose_canonical;

use super::{Attempt, Part, Request};
use crate::font::{CMAP, Limit, push_uint};
use subtable::{Mapping, Sequences};

const MAX_MAPPINGS: Limit = Limit::new(1 << 21, "mappings in a cmap subtable");
const LAST_BMP: u32 = 0xFFFF;
/// Every character whose decomposition goes beyond the BMP is in this range.
const WITH_ASTRAL_PARTS: Range<u32> = 0xF900..0x2FA20;
/// Platform and encoding ids.
const VARIATION_SEQUENCES: [u8; 4] = [0, 0, 0, 5];
const WINDOWS_SYMBOL: [u8; 4] = [0, 3, 0, 0];
const WINDOWS_BMP: [u8; 4] = [0, 3, 0, 1];
const WINDOWS_FULL: [u8; 4] = [0, 3, 0, 10];
const HEADER_SIZE: usize = 4;
const RECORD_SIZE: usize = 8;

pub(super) struct Cmap {
    /// In order of code point.
    mappings: Vec<Mapping>,
    /// For each variation selector, the glyph of each base. `None` is the base's usual glyph.
    variants: BTreeMap<u32, BTreeMap<u32, Option<u16>>>,
}

impl Cmap {
    pub fn new(font: &FontRef) -> Attempt<Self> {
        let cmap = font.cmap()?;
        let (_, record, subtable) = cmap.best_subtable().ok_or("it has no Unicode subtable")?;
        if record.is_symbol() || record.platform_id() == PlatformId::Macintosh {
            return Err("each engine maps Unicode to its encoding in its own way".into());
        }
        if matches!(subtable, CmapSubtable::Format13(_)) {
            return Err("it maps whole ranges to single glyphs".into());
        }
        let limits = CmapIterLimits::default_for_font(font);
        let valid = |glyph: GlyphId| {
            (1..limits.glyph_count)
                .contains(&glyph.to_u32())
                .then_some(glyph.to_u32() as u16)
        };

        let mut codepoints = BTreeSet::new();
        for (count, (codepoint, _)) in subtable.iter_with_limits(limits).enumerate() {
            MAX_MAPPINGS.check(count)?;
            codepoints.insert(codepoint);
        }
        // Where segments overlap, a lookup tells which one a shaper finds.
        let glyph = |codepoint| subtable.map_codepoint(codepoint).and_then(valid);
        let mappings = codepoints
            .into_iter()
            .filter_map(|codepoint| Some((codepoint, glyph(codepoint)?)));

        let mut variants = BTreeMap::<u32, BTreeMap<_, _>>::new();
        let sequences = cmap
            .uvs_subtable()
            .into_iter()
            .flat_map(|(_, table)| table.iter_with_limits(limits));
        for (count, (base, selector, variant)) in sequences.enumerate() {
            MAX_MAPPINGS.check(count)?;
            let glyph = match variant {
                MapVariant::UseDefault => None,
                // OTS rejects a sequence that maps to glyph 0, which shapers pass over anyway.
                MapVariant::Variant(glyph) if valid(glyph).is_none() => continue,
                MapVariant::Variant(glyph) => valid(glyph),
            };
            variants
                .entry(selector)
                .or_default()
                .entry(base)
                .or_insert(glyph);
        }
        Ok(Self {
            mappings: mappings.collect(),
            variants,
        })
    }

    /// The characters of a request, and those that a shaper may put in their place.
    fn mappings(&self, request: &Request) -> Vec<Mapping> {
        // One character beyond the BMP forces the costly format 12 on all the others, so it is
        // not enough there that its glyph is in the node: a shaper must be able to arrive at it.
        let mut parts = BTreeSet::new();
        let codepoints = (request.codepoints.iter_after(WITH_ASTRAL_PARTS.start - 1))
            .take_while(|codepoint| WITH_ASTRAL_PARTS.contains(codepoint));
        for character in codepoints.filter_map(char::from_u32) {
            decompose_canonical(character, |part| {
                if part != character && u32::from(part) > LAST_BMP {
                    parts.insert(u32::from(part));
                }
            });
        }
        let reachable = |codepoint| {
            request.has_every_glyph()
                || codepoint <= LAST_BMP
                || parts.contains(&codepoint)
                || is_composite(codepoint)
        };
        let kept = self.mappings.iter().filter(|&&(codepoint, glyph)| {
            request.codepoints.contains(codepoint)
                || (request.has(glyph.into()) && reachable(codepoint))
        });
        let renumbered = kept.map(|&(codepoint, glyph)| (codepoint, request.new_id(glyph)));
        renumbered.collect()
    }

    fn sequences(
        &self,
        mappings: &[Mapping],
        has_selector: &dyn Fn(u32) -> bool,
        new_id: &dyn Fn(u16) -> Option<u16>,
    ) -> Vec<Sequences> {
        let is_mapped = |base: u32| {
            mappings
                .binary_search_by_key(&base, |mapping| mapping.0)
                .is_ok()
        };
        // A selector that brings in no glyph may be in no segment, so it is always kept.
        let selected = self.variants.iter().filter(|&(&selector, bases)| {
            has_selector(selector) || bases.values().all(Option::is_none)
        });
        let sequences = selected.map(|(&selector, bases)| {
            let mut sequences = Sequences {
                selector,
                usual: Vec::new(),
                special: Vec::new(),
            };
            for (&base, &glyph) in bases {
                match glyph {
                    None if is_mapped(base) => sequences.usual.push(base),
                    Some(glyph) => sequences.special.extend(new_id(glyph).map(|it| (base, it))),
                    _ => {}
                }
            }
            sequences
        });
        sequences
            .filter(|sequences| !sequences.usual.is_empty() || !sequences.special.is_empty())
            .collect()
    }
}

impl Part for Cmap {
    fn subset(&self, request: &Request) -> Attempt<Vec<(Tag, Vec<u8>)>> {
        let mappings = self.mappings(request);
        let has_selector = |it| request.has_every_glyph() || request.codepoints.contains(it);
        let new_id = |it: u16| request.has(it.into()).then(|| request.new_id(it));
        let sequences = self.sequences(&mappings, &has_selector, &new_id);
        Ok(vec![(CMAP, write(&mappings, &sequences, WINDOWS_BMP))])
    }
}

/// A table that browsers accept in place of one that they refuse, and the number of characters that
/// it loses since their glyphs do not exist. There is none if the characters are in doubt.
pub(crate) fn rewrite(font: &FontRef) -> Option<(Vec<u8>, usize)> {
    let cmap = font.cmap().ok()?;
    let (_, record, subtable) = cmap.best_subtable()?;
    // Where the only subtable with characters beyond the BMP is unreadable, the next best lacks them.
    let mut records = cmap.encoding_records().iter();
    let is_full = |it: &EncodingRecord| matches!(it.encoding_id(), 4 | 6 | 10);
    let is_lost = records.any(|it| is_full(it) && it.subtable(cmap.offset_data()).is_err());
    if (is_lost && !is_full(&record)) || matches!(subtable, CmapSubtable::Format13(_)) {
        return None;
    }
    let mut limits = CmapIterLimits::default_for_font(font);
    let glyphs = 1..std::mem::replace(&mut limits.glyph_count, u32::MAX);
    let (mut mappings, mut lost) = (BTreeMap::new(), 0);
    for (count, (code, listed)) in subtable.iter_with_limits(limits).enumerate() {
        MAX_MAPPINGS.check(count).ok()?;
        if listed == GlyphId::NOTDEF || code == LAST_BMP {
            continue;
        }
        // A shaper's search misses what is out of order.
        let glyph = subtable.map_codepoint(code)?.to_u32();
        let codepoint = match record.platform_id() {
            PlatformId::Macintosh => MacRomanMapping.decode(code.try_into().ok()?).into(),
            _ => code,
        };
        match glyphs.contains(&glyph) {
            true => drop(mappings.insert(codepoint, glyph as u16)),
            false => lost += 1,
        }
    }
    mappings.first_key_value()?;
    let variants = Cmap::new(font).map(|it| it.variants).unwrap_or_default();
    let mappings = Vec::from_iter(mappings);
    let whole = Cmap { mappings, variants };
    let sequences = whole.sequences(&whole.mappings, &|_| true, &Some);
    let encoding = if record.is_symbol() {
        WINDOWS_SYMBOL
    } else {
        WINDOWS_BMP
    };
    Some((write(&whole.mappings, &sequences, encoding), lost))
}

/// `encoding` is for characters that fit format 4.
fn write(mappings: &[Mapping], sequences: &[Sequences], encoding: [u8; 4]) -> Vec<u8> {
    let mut subtables = Vec::new();
    if !sequences.is_empty() {
        subtables.push((VARIATION_SEQUENCES, subtable::format14(sequences)));
    }
    subtables.push(match subtable::format4(mappings) {
        Some(subtable) => (encoding, subtable),
        None => (WINDOWS_FULL, subtable::format12(mappings)),
    });

    let mut cmap = Vec::new();
    push_uint(&mut cmap, 0, 2);
    push_uint(&mut cmap, subtables.len(), 2);
    let mut offset = HEADER_SIZE + subtables.len() * RECORD_SIZE;
    for (encoding, subtable) in &subtables {
        cmap.extend(encoding);
        push_uint(&mut cmap, offset, 4);
        offset += subtable.len();
    }
    cmap.extend(subtables.into_iter().flat_map(|(_, subtable)| subtable));
    cmap
}

/// Whether normalisation can make a character out of several.
fn is_composite(codepoint: u32) -> bool {
    let mut parts = 0;
    if let Some(character) = char::from_u32(codepoint) {
        decompose_canonical(character, |_| parts += 1);
    }
    parts > 1
}
