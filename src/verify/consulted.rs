//! Checks the glyphs that browsers measure without drawing them.

use skrifa::MetadataProvider;
use skrifa::instance::{LocationRef, Size};

use super::Encoding;
use super::rendering::Face;
use super::report::{Check, Failure, Findings};
use crate::client::SubsetDefinition;
use crate::layout::consulted::{self, FOR_TRIMMING};
use crate::shape::{self, Direction, Glyph};

/// Fonts place their punctuation differently for each of these.
const LANGUAGES: [&str; 4] = ["ja", "ko", "zh-Hans", "zh-Hant"];
/// The parts of [`FOR_TRIMMING`] whose members Blink classifies together.
const STOPS: std::ops::Range<usize> = 0..4;
const OPENING_QUOTES: std::ops::Range<usize> = 6..8;
const CLOSING_QUOTES: std::ops::Range<usize> = 8..10;

pub(super) fn check(encoding: &Encoding, findings: &mut Findings) {
    // An extension that fails is reported with the texts that need it.
    let face_for = |text: &str| {
        let extended = encoding.extend(encoding.open(), SubsetDefinition::new().add_text(text));
        extended.ok()?.face().ok()
    };
    let source = &encoding.source;
    if let Some(face) = face_for("") {
        check_metrics(source, &face, findings);
    }
    let font = source.font();
    if !consulted::is_trimmed(&font, false) && !consulted::is_trimmed(&font, true) {
        return;
    }
    for (index, character) in FOR_TRIMMING.chars().enumerate() {
        let text = format!("」{character}「");
        if font.charmap().map(character).is_some()
            && let Some(face) = face_for(&text)
            && let Some(failure) = trimming_failure(source, &face, index, &text)
        {
            findings.add(failure);
        }
    }
}

/// These change only pages that use the units which rest on them, so they are warnings.
fn check_metrics(source: &Face, face: &Face, findings: &mut Findings) {
    let measure = |face: &Face, character: char| {
        let font = face.font();
        let glyph = font.charmap().map(character)?;
        let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
        let has_ink = ink(face, glyph.to_u32()).is_some();
        // Of the others, only the advance is measured.
        let ink_counts = matches!(character, 'x' | 'H' | '√');
        Some((metrics.advance_width(glyph), has_ink && ink_counts))
    };
    let lacking: Vec<_> = consulted::always(&source.font())
        .filter(|_| face.has_axes_of(source))
        .filter(|&character| measure(source, character) != measure(face, character))
        .map(|character| format!("U+{:04X}", u32::from(character)))
        .collect();
    if !lacking.is_empty() {
        findings.warn(format!(
            "the initial font lacks {}, which browsers measure whatever the text, so lengths in \
             units such as ch, ex and ic can change when they load",
            lacking.join(", ")
        ));
    }
}

/// Whether Chromium would space the character at `index` of [`FOR_TRIMMING`] differently.
fn trimming_failure(source: &Face, face: &Face, index: usize, text: &str) -> Option<Failure> {
    let directions = [Direction::Ltr, Direction::Ttb];
    let mut settings = directions
        .into_iter()
        .flat_map(|direction| LANGUAGES.map(|language| (direction, language)));
    let (direction, language) = settings.find(|&(direction, language)| {
        class(source, index, direction, language) != class(face, index, direction, language)
    })?;
    let is_vertical = direction == Direction::Ttb;
    let message = format!(
        "the text \"{text}\" in the language {language}{}: Chromium spaces it differently, since \
         it first measures all of {FOR_TRIMMING} and not all of those are loaded",
        if is_vertical { " set vertically" } else { "" }
    );
    Some(Failure {
        text: Some(text.into()),
        language: Some(language.into()),
        direction: is_vertical.then_some(direction),
        ..Failure::new(Check::Rendering, message)
    })
}

/// The part of its advance that a glyph's ink is in.
#[derive(Clone, Copy, PartialEq)]
enum Side {
    Start,
    Middle,
    End,
}

/// The side by which Blink trims a character, or none if it leaves the character alone.
fn class(face: &Face, index: usize, direction: Direction, language: &str) -> Option<Side> {
    let is_vertical = direction == Direction::Ttb;
    let options = shape::Options {
        direction: Some(direction),
        language: Some(language.into()),
        script: Some("Hani".into()),
        ..shape::Options::default()
    };
    let glyphs = face.shaper.shape(FOR_TRIMMING, &options).ok()?.glyphs;
    if !consulted::is_trimmed(&face.font(), is_vertical) || glyphs.len() != CLOSING_QUOTES.end {
        return None;
    }
    // Characters that the font does not map are passed over. The others must all agree.
    let shared = |range: std::ops::Range<usize>| {
        let mapped = glyphs[range].iter().filter(|glyph| glyph.glyph != 0);
        let mut sides = mapped.map(|glyph| side(face, glyph, is_vertical));
        let first = sides.next()?;
        first.1.filter(|_| sides.all(|other| other == first))
    };
    if STOPS.contains(&index) {
        shared(STOPS)
    } else if index < OPENING_QUOTES.start {
        shared(index..index + 1)
    } else {
        let sides = (shared(OPENING_QUOTES), shared(CLOSING_QUOTES));
        let are_full_width = sides == (Some(Side::End), Some(Side::Start));
        are_full_width.then_some(Side::Middle)
    }
}

/// A shaped glyph's advance, and its side if it leaves half of that empty.
fn side(face: &Face, glyph: &Glyph, is_vertical: bool) -> (i32, Option<Side>) {
    let [left, right, bottom, top] = ink(face, glyph.glyph).unwrap_or_default();
    let (x, y) = (glyph.x_offset as f32, glyph.y_offset as f32);
    let (advance, start, end) = match is_vertical {
        true => (-glyph.y_advance, -(top + y), -(bottom + y)),
        false => (glyph.x_advance, left + x, right + x),
    };
    let half = advance as f32 / 2.0;
    let side = if end <= half {
        Some(Side::Start)
    } else if start >= half {
        Some(Side::End)
    } else {
        (end - start <= half && start >= half / 2.0).then_some(Side::Middle)
    };
    (advance, side)
}

/// The left, right, bottom and top of a glyph, unless it is blank.
fn ink(face: &Face, glyph: u32) -> Option<[f32; 4]> {
    let font = face.font();
    let metrics = font.glyph_metrics(Size::unscaled(), LocationRef::default());
    let bounds = metrics.bounds(glyph.into())?;
    let edges = [bounds.x_min, bounds.x_max, bounds.y_min, bounds.y_max];
    (bounds.x_min < bounds.x_max).then_some(edges)
}
