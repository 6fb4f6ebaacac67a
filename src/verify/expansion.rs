//! Checks that the fully expanded font is equivalent to the source, whichever way it is reached.
//!
//! <https://w3c.github.io/IFT/Overview.html#encoding>

use std::collections::BTreeSet;

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;

use super::blame::Suspect;
use super::patches::shared_tables_digest;
use super::probe::{self, Origin, Position, Probe, position_in_words};
use super::rendering::{Comparison, Face, differences};
use super::report::{Check, Failure, Findings};
use super::{Encoding, Extended, texts};
use crate::client::{self, SubsetDefinition};
use crate::font::Sfnt;
use crate::format::{IFT, IFTX};
use crate::{cut, parallel};

/// Tables that change how text looks in ways that neither shaping nor drawing shows here.
const HINTING_TABLES: [&[u8; 4]; 4] = [b"cvt ", b"fpgm", b"gasp", b"prep"];
const OTHER_UNSEEN_TABLES: [&[u8; 4]; 5] = [b"MATH", b"OS/2", b"SVG ", b"name", b"post"];
/// The characters of each step, where one extension cannot load every patch.
const STEP_CHARACTERS: usize = 200;
/// The texts or glyphs that one core compares at a time.
const CHUNK: usize = 512;
/// The other ways to the expanded font that are tried.
const DETOURS: usize = 2;

pub(super) struct Expanded {
    extended: Extended,
    pub face: Face,
}

pub(super) fn expand(encoding: &Encoding, findings: &mut Findings) -> Option<Expanded> {
    let extended = encoding
        .extend(encoding.open(), &SubsetDefinition::all())
        .or_else(|error| {
            if matches!(error, client::Error::Limit { url: None, .. }) {
                findings.warn(format!(
                    "a client cannot expand the font in one extension: {error}"
                ));
            }
            extend_widely(encoding, encoding.open(), None)
        });
    let expanded = extended
        .map_err(|error| Failure::in_extension(&error))
        .and_then(|extended| {
            Ok(Expanded {
                face: extended.face()?,
                extended,
            })
        });
    expanded
        .map_err(|failure| findings.add_broken(*failure, None))
        .ok()
}

/// Extends a font for every character and feature, at one position or else everywhere. Where that
/// takes more patches than one extension may load, it goes in steps.
fn extend_widely(
    encoding: &Encoding,
    mut font: Extended,
    position: Option<&Position>,
) -> Result<Extended, client::Error> {
    let source = encoding.source.font();
    let mut step = SubsetDefinition::new();
    probe::add_style(
        &mut step,
        cut::feature_tags(&source),
        &encoding
            .source
            .beyond_default(position.unwrap_or(&Position::new())),
    );
    let mut whole = SubsetDefinition::all();
    if position.is_some() {
        whole = step.clone();
        // Glyphs that no text reaches may wait for a feature that the font does not list.
        whole.add_all_features();
        whole.add_codepoints(0..=char::MAX.into());
    } else {
        for axis in source.axes().iter() {
            step.add_axis(&axis.tag().to_string(), axis.min_value(), axis.max_value())
                .ok();
        }
    }
    match encoding.extend(font.clone(), &whole) {
        Err(client::Error::Limit { url: None, .. }) => {}
        outcome => return outcome,
    }
    let characters: Vec<u32> = texts::characters(&source)
        .into_keys()
        .map(u32::from)
        .collect();
    for characters in characters.chunks(STEP_CHARACTERS) {
        font = encoding.extend(font, step.add_codepoints(characters.iter().copied()))?;
    }
    encoding.extend(font, &whole)
}

pub(super) fn check(
    encoding: &Encoding,
    expanded: &Expanded,
    probes: &[Probe],
    findings: &mut Findings,
) {
    let source = &encoding.source;
    check_tables(source, &expanded.face, findings);
    check_detours(encoding, expanded, probes, findings);

    let suspect = |extended| Suspect {
        encoding,
        extended,
        expanded: Some(&expanded.face),
    };
    suspect(&expanded.extended).check_sanitizer("the fully expanded font", findings);
    let all: Vec<&Probe> = probes.iter().collect();
    let chunks: Vec<_> = all.chunks(CHUNK).collect();
    for (probe, difference) in parallel::map(&chunks, |probes| {
        differences(source, &expanded.face, probes)
    })
    .into_iter()
    .flatten()
    {
        findings.add_with(Check::Expansion, None, || {
            let failure =
                suspect(&expanded.extended).text_failure(Check::Expansion, probe, &difference);
            Failure {
                message: format!("in the fully expanded font, {failure}"),
                ..failure
            }
        });
    }

    // The texts may miss glyphs, and try each at few positions. Where ids are stable, all can be
    // compared at several.
    if !has_same_ids(&source.font(), &expanded.face.font()) {
        return;
    }
    let drawn = probe::glyphs(probes);
    let mut glyphs = &encoding.patches.glyphs_in(&expanded.extended.loaded) | &drawn;
    let positions = texts::main_positions(&source.font());
    if positions.len() == 1 {
        glyphs = &glyphs - &drawn;
    }
    // Browsers never draw .notdef, so encoders may leave it blank.
    glyphs.remove(&0);
    for position in &positions {
        check_glyphs(
            &suspect(&expanded.extended),
            &expanded.face,
            &glyphs,
            position,
            findings,
        );
    }

    // A part of the design space has glyph patches of its own, which full expansion passes by.
    for position in positions
        .iter()
        .filter(|_| encoding.patches.splits_design_space)
    {
        let extended = extend_widely(encoding, encoding.open(), Some(position));
        match extended
            .map_err(|error| Failure::in_extension(&error))
            .and_then(|font| Ok((font.face()?, font)))
        {
            Ok((face, _)) if face.bytes() == expanded.face.bytes() => {}
            Ok((face, extended)) => {
                let suspect = Suspect {
                    encoding,
                    extended: &extended,
                    expanded: Some(&expanded.face),
                };
                let name = format!("the font with every glyph{}", position_in_words(position));
                suspect.check_sanitizer(&name, findings);
                check_glyphs(&suspect, &face, &glyphs, position, findings);
            }
            Err(failure) => findings.add_broken(*failure, None),
        }
    }
}

fn has_same_ids(source: &FontRef, font: &FontRef) -> bool {
    let count = |font: &FontRef| font.maxp().ok().map(|maxp| maxp.num_glyphs());
    let charmap = font.charmap();
    count(source) == count(font)
        && texts::characters(source)
            .into_iter()
            .all(|(character, glyph)| charmap.map(character).is_none_or(|id| id.to_u32() == glyph))
}

fn check_glyphs(
    suspect: &Suspect,
    face: &Face,
    glyphs: &BTreeSet<u32>,
    position: &Position,
    findings: &mut Findings,
) {
    let glyphs = Vec::from_iter(glyphs.iter().copied());
    let chunks: Vec<_> = glyphs.chunks(CHUNK).collect();
    let faults = parallel::map(&chunks, |glyphs| {
        let comparison = Comparison::new(&suspect.encoding.source, face, position);
        Vec::from_iter(
            glyphs
                .iter()
                .filter_map(|&glyph| Some((glyph, comparison.glyph_data(glyph)?))),
        )
    });
    for (glyph, fault) in faults.into_iter().flatten() {
        findings.add_with(Check::Expansion, None, || {
            let failure = suspect.glyph_failure(glyph, position, fault);
            Failure {
                message: format!(
                    "with every character and feature loaded{}, {failure}",
                    position_in_words(position)
                ),
                ..failure
            }
        });
    }
}

fn check_tables(source: &Face, expanded: &Face, findings: &mut Findings) {
    let (is_instanced, source, expanded) = (
        !expanded.has_axes_of(source),
        source.font(),
        expanded.font(),
    );
    let mut fail = |message| findings.add(Failure::new(Check::Expansion, message));
    let line = |font: &FontRef| {
        let metrics = font.metrics(
            skrifa::instance::Size::unscaled(),
            skrifa::instance::LocationRef::default(),
        );
        (
            metrics.units_per_em,
            metrics.ascent,
            metrics.descent,
            metrics.leading,
        )
    };
    if !is_instanced && line(&source) != line(&expanded) {
        fail("the fully expanded font has another em size or line spacing".into());
    }
    let mut dropped = Vec::new();
    for tag in source
        .table_directory()
        .table_records()
        .iter()
        .map(|record| record.tag())
    {
        let is_among = |tags: &[&[u8; 4]]| tags.contains(&&tag.to_be_bytes());
        let [before, after] =
            [&source, &expanded].map(|font| font.table_data(tag).map(|table| table.as_bytes()));
        if before.is_none_or(<[u8]>::is_empty) || [IFT, IFTX, Tag::new(b"DSIG")].contains(&tag) {
            continue;
        } else if after.is_none() && (is_among(&HINTING_TABLES) || is_among(&OTHER_UNSEEN_TABLES)) {
            fail(format!(
                "the fully expanded font lacks the source's '{tag}' table"
            ));
        } else if after.is_none() {
            dropped.push(tag);
        } else if before != after && is_among(&HINTING_TABLES) && !is_instanced {
            fail(format!(
                "the fully expanded font has other hinting in '{tag}'"
            ));
        }
    }
    for tag in dropped {
        findings.warn(format!(
            "the fully expanded font lacks the source's '{tag}' table"
        ));
    }
}

/// Expands the font after a text has extended it, which takes other patches to the same end.
fn check_detours(
    encoding: &Encoding,
    expanded: &Expanded,
    probes: &[Probe],
    findings: &mut Findings,
) {
    let digest = |font: &Extended| {
        Sfnt::parse(&font.font.to_bytes())
            .map(|font| shared_tables_digest(&font))
            .ok()
    };
    let direct = digest(&expanded.extended);
    let starts = probes
        .iter()
        .filter(|probe| probe.origin == Origin::Mixture)
        .chain(probes.last());
    for probe in starts.take(if encoding.patches.node_count > 1 {
        DETOURS
    } else {
        0
    }) {
        let started = encoding.extend(encoding.open(), &probe::target(&[probe]));
        match started.and_then(|font| extend_widely(encoding, font, None)) {
            Ok(font) if digest(&font) == direct => {}
            Ok(_) => {
                let fault = "expanding the font after extending it for this gives other tables than expanding it at once";
                findings.add(Failure::new(Check::Order, fault.into()).shown_by(probe));
            }
            Err(error) => findings.add_broken(*Failure::in_extension(&error), Some(probe)),
        }
    }
}
