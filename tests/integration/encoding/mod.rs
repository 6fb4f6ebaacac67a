//! Default encodings of the fonts that people bring, judged through the fontations client.

mod audience;
mod consulted;
mod japanese;
mod limits;
mod report;
pub mod scribbles;
mod strokes;
mod unused;

use fontations::patchmap::SubsetDefinition;
use iftkit::encode::{Encoding, Options, encode};
use iftkit::verify;
use read_fonts::FontRef;
use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

use crate::common::{Extended, fontations_extend, fontations_target};

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

fn encoded(font: &[u8], change: impl FnOnce(&mut Options)) -> Encoding {
    encode(font, &options(change), &|_| {}).unwrap()
}

/// An encoding for Chinese pages, which have few of the first ideographs of Unicode.
fn for_chinese(font: &[u8], change: impl FnOnce(&mut Options)) -> Encoding {
    encoded(font, |options| {
        options.language = Some("zh".into());
        change(options);
    })
}

fn patch(encoding: &Encoding, url: &str) -> Vec<u8> {
    let file = encoding.patches.iter().find(|patch| patch.path == url);
    file.unwrap().bytes.clone()
}

fn extended(encoding: &Encoding, target: &SubsetDefinition) -> Extended {
    fontations_extend(&encoding.font.bytes, target, |url| patch(encoding, url))
}

fn visit(encoding: &Encoding, text: &str) -> Extended {
    extended(encoding, &fontations_target(text, &[], &[]))
}

/// The bytes of the font files that a first visit loads.
fn bytes(encoding: &Encoding, text: &str) -> usize {
    let round_trips = visit(encoding, text).round_trips;
    encoding.font.bytes.len() + round_trips.iter().flat_map(|it| it.values()).sum::<usize>()
}

fn verified(font: &[u8], encoding: &Encoding, max_texts: usize) -> verify::Report {
    let mut options = verify::Options::default();
    options.max_texts = max_texts;
    let fetch = |url: &str| Ok(patch(encoding, url));
    verify::verify(font, 0, &encoding.font.bytes, fetch, &options, |_, _| ()).unwrap()
}

/// Whether a font maps a character to a glyph that is not blank.
fn draws(font: &[u8], character: char) -> bool {
    let font = FontRef::new(font).unwrap();
    let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
    let glyph = font.charmap().map(character);
    let bounds = glyph.and_then(|glyph| metrics.bounds(glyph));
    bounds.is_some_and(|bounds| bounds.x_min < bounds.x_max)
}
