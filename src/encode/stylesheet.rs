//! The stylesheet of an encoding.
//!
//! A plain `@font-face` rule lets any browser draw the characters that the initial font has ready.
//! The incremental rule after it is for the loader, and for browsers that extend fonts themselves.
//!
//! Neither lists a whole font to fall back on: browsers would start to download that before any
//! script could stop them. Only an icon font has one, in a last rule for browsers without scripts.

use read_fonts::FontRef;
use read_fonts::collections::IntSet;

use super::descriptors::Descriptors;

/// The browsers that must not see the incremental rule. Firefox, the only one with Graphite, makes a
/// face of it that fails `document.fonts.load()`, unless it has IFT. WebKit outside Apple's platforms
/// claims every font technology, and would draw the missing glyphs as blanks.
pub(crate) const MISLED: &str = "font-tech(features-graphite) \
    and ((not font-tech(incremental)) or (font-tech(color-svg) and font-tech(color-cbdt)))";

/// What the browser is to draw with the initial font by itself.
pub(super) enum Ready {
    /// All text, since there are no patches.
    Whole,
    /// The characters that need no patch.
    Some {
        codepoints: IntSet<u32>,
        /// The [index](super::patch_index) of the patches that the likeliest of the others need.
        patch_index: Option<String>,
    },
    /// All text, though most glyphs are blank. A missing icon is better as a gap of its own size
    /// than as its name or a box from another font.
    BlankIcons {
        /// The file name of the whole font.
        whole: String,
    },
}

/// The rules for a font whose file has the given name, which must need no escaping.
///
/// Until the file arrives, text shows in another font and icons do not show.
pub(super) fn rules(
    font: &FontRef,
    family: &str,
    file_name: &str,
    ready: &Ready,
    is_for_icons: bool,
) -> String {
    let Descriptors {
        style,
        weight,
        stretch,
    } = Descriptors::new(font);
    let family = string(family);
    let display = if is_for_icons { "block" } else { "swap" };
    let rule_for = |file_name: &str, rest: &str| {
        format!(
            "@font-face {{
  font-family: {family};
  font-style: {style};
  font-weight: {weight};
  font-stretch: {stretch};
  font-display: {display};
  src: url(\"{file_name}\") {rest};
}}
"
        )
    };
    let rule = |rest: &str| rule_for(file_name, rest);
    let plain = match ready {
        Ready::Whole => return rule("format(\"woff2\")"),
        Ready::BlankIcons { .. } => rule("format(\"woff2\")"),
        Ready::Some { codepoints, .. } if codepoints.is_empty() => String::new(),
        Ready::Some { codepoints, .. } => rule(&format!(
            "format(\"woff2\");\n  unicode-range: {}",
            unicode_range(codepoints)
        )),
    };
    // Browsers drop an unknown descriptor. But they keep a condition, as do minifiers, and one that
    // tests a custom property is always true.
    let index = match ready {
        Ready::Some {
            patch_index: Some(index),
            ..
        } => format!(" and (--iftkit-patches: \"{index}\")"),
        _ => String::new(),
    };
    let incremental = rule("format(woff2) tech(incremental)");
    let incremental = group(&format!("@supports not ({MISLED}{index})"), &incremental);
    let without_scripts = match ready {
        Ready::BlankIcons { whole } => group(
            "@media (scripting: none)",
            &rule_for(whole, "format(\"woff2\")"),
        ),
        _ => String::new(),
    };
    plain + &incremental + &without_scripts
}

fn group(condition: &str, rule: &str) -> String {
    let indented: String = rule.lines().map(|it| format!("  {it}\n")).collect();
    format!("{condition} {{\n{indented}}}\n")
}

pub(crate) fn unicode_range(codepoints: &IntSet<u32>) -> String {
    let ranges = codepoints.iter_ranges().map(|it| match it.into_inner() {
        (first, last) if first == last => format!("U+{first:X}"),
        (first, last) => format!("U+{first:X}-{last:X}"),
    });
    Vec::from_iter(ranges).join(",")
}

/// A CSS string in ASCII, which reads the same in any charset and inside a `<style>` element.
pub(crate) fn string(text: &str) -> String {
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
