//! The `@font-face` rule of an encoding.
//!
//! It lists no whole font to fall back on: browsers would start to download that before any script
//! could stop them.

use read_fonts::FontRef;
use read_fonts::types::Tag;
use skrifa::MetadataProvider;
use skrifa::attribute::Style;

/// The rule for a font whose file has the given name, which must need no escaping.
pub(super) fn rule(font: &FontRef, family: &str, file_name: &str) -> String {
    let attributes = font.attributes();
    let axis = |tag: &[u8; 4]| {
        let axis = font.axes().get_by_tag(Tag::new(tag))?;
        Some((axis.min_value(), axis.max_value()))
    };
    let weight = attributes.weight.value();
    let (lightest, boldest) = axis(b"wght").unwrap_or((weight, weight));
    let weight = range(lightest.clamp(1.0, 1000.0), boldest.clamp(1.0, 1000.0), "");
    let stretch = attributes.stretch.percentage();
    let (narrowest, widest) = axis(b"wdth").unwrap_or((stretch, stretch));
    let stretch = range(narrowest.max(0.0), widest.max(0.0), "%");
    // OpenType's slant runs against CSS's. Subtracting from zero keeps a zero positive.
    let angle = |slant: f32| (0.0 - slant).clamp(-90.0, 90.0);
    let style = match (attributes.style, axis(b"slnt")) {
        (Style::Italic, _) => "italic".to_owned(),
        (_, Some((min, max))) => format!("oblique {}", range(angle(max), angle(min), "deg")),
        (Style::Oblique(_), None) => "oblique".to_owned(),
        (Style::Normal, None) => "normal".to_owned(),
    };
    let family = string(family);
    format!(
        "@font-face {{
  font-family: {family};
  font-style: {style};
  font-weight: {weight};
  font-stretch: {stretch};
  font-display: swap;
  src: url(\"{file_name}\") format(woff2) tech(incremental);
}}
"
    )
}

fn range(low: f32, high: f32, unit: &str) -> String {
    match low < high {
        true => format!("{low}{unit} {high}{unit}"),
        false => format!("{low}{unit}"),
    }
}

/// A CSS string in ASCII, which reads the same in any charset and inside a `<style>` element.
fn string(text: &str) -> String {
    let escaped = text.chars().map(|c| match c {
        _ if c.is_ascii_alphanumeric() || " -_.+".contains(c) => c.to_string(),
        _ => format!("\\{:x} ", u32::from(c)),
    });
    format!("\"{}\"", escaped.collect::<String>())
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_family_name_stays_text() {
        assert_eq!(
            super::string("A\";}</style>\n\\é"),
            r#""A\22 \3b \7d \3c \2f style\3e \a \5c \e9 ""#
        );
    }
}
