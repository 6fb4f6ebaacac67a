//! Loads every icon by its name, as a client that knows of names does, and compares the result.
//!
//! The other visits ask for code points, as any client may. The names here come from the source's
//! own rules, so one that the client cannot read shows as a blank icon.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use read_fonts::TableProvider;

use super::blame::Suspect;
use super::probe::{self, Origin, Position, Probe};
use super::rendering::{Face, differences};
use super::report::{Check, Failure, Findings};
use super::{Encoding, texts};
use crate::client::SubsetDefinition;
use crate::font::Sfnt;
use crate::font::icon_names::Letters;
use crate::layout::complex_chain::RawLookups;
use crate::layout::rules::{self, Table};
use crate::{parallel, shape};

/// With more names than this, several that are far apart share a visit. They seldom load each
/// other's patches.
const MAX_VISITS: usize = 500;
/// The visits whose text is not one whole name.
const ODD_TEXTS: usize = 48;
const SEED: u64 = 1;

/// How much was tried.
#[derive(Default)]
pub(super) struct Tried {
    pub texts: usize,
    pub extensions: usize,
}

/// Does nothing unless the initial font says that its icons load by name.
pub(super) fn check(
    encoding: &Encoding,
    expanded: Option<&Face>,
    findings: &mut Findings,
) -> Tried {
    let initial = Sfnt::parse(&encoding.initial.to_bytes()).ok();
    let Some(letters) = initial.as_ref().and_then(Letters::of_font) else {
        return Tried::default();
    };
    let names = names(&encoding.source, letters);
    let count = names.len().min(MAX_VISITS);
    let strided = |first| Vec::from_iter(names.iter().skip(first).step_by(count).cloned());
    let mut visits = Vec::from_iter((0..count).map(strided));
    visits.extend(odd_texts(&names, letters).into_iter().map(|it| vec![it]));

    let positions = texts::main_positions(&encoding.source.font());
    let outcomes = parallel::map(&visits, |texts| {
        visit(encoding, expanded, texts, &positions)
    });
    for failure in outcomes.into_iter().filter_map(Result::err) {
        let message = format!("loading by name, {failure}");
        let failure = Failure {
            message,
            ..*failure
        };
        match failure.check {
            Check::Rendering => findings.add(failure),
            _ => findings.add_broken(failure, None),
        }
    }
    Tried {
        texts: visits.iter().map(Vec::len).sum(),
        extensions: visits.len(),
    }
}

/// The text of each substitution rule that the letters can spell.
fn names(source: &Face, letters: Letters) -> Vec<String> {
    let font = source.font();
    let characters = texts::characters(&font).into_iter();
    let characters = characters.filter(|(character, _)| letters.contains((*character).into()));
    let spellings = BTreeMap::from_iter(characters.map(|(character, glyph)| (glyph, character)));
    let Some(lookups) = font.gsub().ok().and_then(|gsub| RawLookups::gsub(&gsub)) else {
        return Vec::new();
    };
    let rules = rules::read(Table::Gsub, &lookups).into_iter().flatten();
    let names = rules.filter_map(|rule| {
        let places = rule.sequence.iter();
        let spelled = places.map(|set| set.iter().find_map(|glyph| spellings.get(glyph)));
        spelled.collect::<Option<String>>()
    });
    Vec::from_iter(BTreeSet::from_iter(names))
}

/// The bare letters, and names that run together, are cut short or have a soft hyphen inside.
fn odd_texts(names: &[String], letters: Letters) -> Vec<String> {
    let mut random = Rng::with_seed(SEED);
    let odd = (0..ODD_TEXTS).filter_map(|index| {
        let (name, other) = (random.choice(names)?, random.choice(names)?);
        let (start, end) = name.split_at(random.usize(..=name.len()));
        Some(match index % 4 {
            0 => format!("{name}{other}"),
            1 => format!("{start}{other}"),
            2 => format!("{start}\u{AD}{end}"),
            _ => name.to_ascii_uppercase(),
        })
    });
    let alphabet = ('\0'..='\x7F').filter(|&letter| letters.contains(letter.into()));
    odd.chain([alphabet.collect()]).collect()
}

/// Extends the initial font for some texts at each position in turn, up to the first fault.
fn visit(
    encoding: &Encoding,
    expanded: Option<&Face>,
    texts: &[String],
    positions: &[Position],
) -> Result<(), Box<Failure>> {
    let mut extended = encoding.open();
    for position in positions {
        let mut target = SubsetDefinition::new();
        target.add_text(&texts.join("\n"));
        probe::add_style(&mut target, [], &encoding.source.beyond_default(position));
        extended = encoding
            .extend(extended, &target)
            .map_err(|error| Failure::in_extension(&error))?;

        let options = shape::Options {
            axes: position.clone(),
            ..shape::Options::default()
        };
        let probes = texts.iter().filter_map(|text| {
            let origin = Origin::Substitution;
            Probe::new(&encoding.source, origin, text.clone(), options.clone()).ok()
        });
        let probes = Vec::from_iter(probes);
        let face = extended.face()?;
        let different = differences(&encoding.source, &face, &Vec::from_iter(&probes));
        if let Some((probe, difference)) = different.first() {
            let suspect = Suspect {
                encoding,
                extended: &extended,
                expanded,
            };
            return Err(suspect
                .text_failure(Check::Rendering, probe, difference)
                .into());
        }
    }
    Ok(())
}
