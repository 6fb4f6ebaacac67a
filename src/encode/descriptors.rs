//! The values of the `@font-face` descriptors by which a browser picks one face of a family.
//!
//! <https://www.w3.org/TR/css-fonts-4/#font-prop-desc>

use read_fonts::types::Tag;
use read_fonts::{FontRef, TableProvider};
use skrifa::MetadataProvider;
use skrifa::attribute::Style;

use crate::font::names;

/// The words of a style's name that give its weight. A word comes before those that are part of it.
const WEIGHTS: [(&str, f32); 17] = [
    ("hairline", 100.0),
    ("thin", 100.0),
    ("extralight", 200.0),
    ("ultralight", 200.0),
    ("semilight", 350.0),
    ("demilight", 350.0),
    ("light", 300.0),
    ("medium", 500.0),
    ("semibold", 600.0),
    ("demibold", 600.0),
    ("extrabold", 800.0),
    ("ultrabold", 800.0),
    ("bold", 700.0),
    ("extrablack", 950.0),
    ("ultrablack", 950.0),
    ("black", 900.0),
    ("heavy", 900.0),
];
/// Likewise for its width, in percent.
const WIDTHS: [(&str, f32); 10] = [
    ("ultracondensed", 50.0),
    ("extracondensed", 62.5),
    ("semicondensed", 87.5),
    ("condensed", 75.0),
    ("narrow", 75.0),
    ("semiexpanded", 112.5),
    ("extraexpanded", 150.0),
    ("ultraexpanded", 200.0),
    ("expanded", 125.0),
    ("extended", 125.0),
];

/// What a face's `font-style`, `font-weight` and `font-stretch` are, as CSS.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Descriptors {
    pub style: String,
    pub weight: String,
    pub stretch: String,
}

impl Descriptors {
    pub fn new(font: &FontRef) -> Self {
        let attributes = font.attributes();
        let axis = |tag: &[u8; 4]| {
            let axis = font.axes().get_by_tag(Tag::new(tag))?;
            Some((axis.min_value(), axis.max_value()))
        };
        let [family, style] = [names::family(font), names::style(font)].map(letters);
        let weight = weight(attributes.weight.value(), &family, &style);
        let (lightest, boldest) = axis(b"wght").unwrap_or((weight, weight));
        let weight = range(lightest.clamp(1.0, 1000.0), boldest.clamp(1.0, 1000.0), "");
        let stretch = match attributes.stretch.percentage() {
            100.0 => named(&WIDTHS, &style).unwrap_or(100.0),
            marked => marked,
        };
        let (narrowest, widest) = axis(b"wdth").unwrap_or((stretch, stretch));
        let stretch = range(narrowest.max(0.0), widest.max(0.0), "%");
        // OpenType's slant runs against CSS's. Subtracting from zero keeps a zero positive.
        let angle = |slant: f32| (0.0 - slant).clamp(-90.0, 90.0);
        let style = match (attributes.style, axis(b"slnt")) {
            (Style::Italic, _) => "italic".to_owned(),
            (Style::Normal, None) if style.contains("italic") => "italic".to_owned(),
            (Style::Normal, None) if style.contains("oblique") => "oblique".to_owned(),
            (_, Some((min, max))) => format!("oblique {}", range(angle(max), angle(min), "deg")),
            (Style::Oblique(_), None) => "oblique".to_owned(),
            (Style::Normal, None) => "normal".to_owned(),
        };
        Self {
            style,
            weight,
            stretch,
        }
    }
}

/// The font's family, without the weight of the variable font that it is, or was cut from.
///
/// Google Fonts and Fontsource name such a file after the default weight: the regular face of Noto
/// Sans JP says that it is "Noto Sans JP Thin". A family such as Archivo Black has no weight axis.
pub(super) fn family(font: &FontRef) -> Option<String> {
    let family = names::family(font)?;
    let wght = Tag::new(b"wght");
    let axes = font.stat().and_then(|stat| stat.design_axes());
    let is_cut = axes.is_ok_and(|axes| axes.iter().any(|axis| axis.axis_tag() == wght));
    let style = letters(names::style(font));
    let class = weight(
        font.attributes().weight.value(),
        &letters(Some(family.clone())),
        &style,
    );
    let is_stray = |weight: f32| {
        let says_more = weight == class && named(&WEIGHTS, &style).is_none();
        font.axes().get_by_tag(wght).is_some() || is_cut && !says_more
    };
    // The longest ending comes first, so that "Extra Light" goes whole.
    let stray = family.match_indices(' ').find(|&(at, _)| {
        let ending = letters(Some(family[at..].to_owned()));
        WEIGHTS.iter().any(|it| it.0 == ending && is_stray(it.1))
    });
    Some(family[..stray.map_or(family.len(), |it| it.0)].to_owned())
}

/// The weight of a static font: its weight class, but its name where the class is known to mislead.
fn weight(class: f32, family: &str, style: &str) -> f32 {
    match class {
        // Old versions of Windows smear any weight below 250, so light faces claim to be about that.
        250.0..=275.0 => {
            let of_family = || {
                WEIGHTS
                    .iter()
                    .find(|it| family.ends_with(it.0))
                    .map(|it| it.1)
            };
            named(&WEIGHTS, style).or_else(of_family).unwrap_or(class)
        }
        // Font editors leave these in a face whose author set only its name.
        0.0 | 400.0 => named(&WEIGHTS, style).unwrap_or(400.0),
        // An early edition of the format counted from 1 to 9.
        1.0..=9.0 => named(&WEIGHTS, style).unwrap_or(class * 100.0),
        _ => class,
    }
}

/// A name in lower case with nothing between its words, so that "Extra-Light" is "extralight".
fn letters(name: Option<String>) -> String {
    let name = name.unwrap_or_default().to_lowercase();
    name.replace([' ', '-', '_'], "")
}

fn named(words: &[(&str, f32)], name: &str) -> Option<f32> {
    let found = words.iter().find(|(word, _)| name.contains(word));
    found.map(|&(_, value)| value)
}

fn range(low: f32, high: f32, unit: &str) -> String {
    match low < high {
        true => format!("{low}{unit} {high}{unit}"),
        false => format!("{low}{unit}"),
    }
}

#[cfg(test)]
mod tests {
    use super::{letters, weight};

    #[test]
    fn a_name_decides_where_the_weight_class_misleads() {
        for (class, family, style, expected) in [
            (250.0, "Noto Sans", "Thin", 100.0),
            (250.0, "Noto Sans", "ExtraLight Italic", 200.0),
            (275.0, "Exo Extra-Light", "Regular", 200.0),
            (250.0, "Nothing", "W2", 250.0),
            (350.0, "Noto Sans CJK", "DemiLight", 350.0),
            (400.0, "Sloppy", "Semi Bold", 600.0),
            (400.0, "Archivo Black", "Regular", 400.0),
            (450.0, "Plex", "Medium", 450.0),
            (0.0, "Sloppy", "Regular", 400.0),
            (7.0, "Ancient", "W7", 700.0),
        ] {
            let [family, style] = [family, style].map(|name| letters(Some(name.into())));
            assert_eq!(weight(class, &family, &style), expected, "{family} {style}");
        }
    }
}
