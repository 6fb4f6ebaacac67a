//! The names of a font's faces, and file names made from them.

use read_fonts::FontRef;
use serde::Serialize;
use skrifa::MetadataProvider;
use skrifa::string::StringId;

use super::Error;
use crate::font;

/// What a font without a usable name is called.
const UNNAMED: &str = "font";
/// The most characters of a name that go into a file name.
const MAX_STEM_LENGTH: usize = 80;

/// One face of a font file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Face {
    /// The family, such as "Noto Sans JP".
    pub family: String,
    /// The style, such as "Bold Italic".
    pub style: String,
    /// A variable font is not just the style that its names give.
    #[serde(skip)]
    is_variable: bool,
}

/// The faces of a font file, in the order that [`Options::face`](super::Options::face) counts.
pub fn faces(font: &[u8]) -> Result<Vec<Face>, Error> {
    let face = |index| {
        let sfnt = font::decode(font, index).map_err(Error::font)?;
        Ok(Face::new(&FontRef::new(&sfnt).map_err(Error::font)?))
    };
    (0..font::face_count(font).map_err(Error::font)?)
        .map(face)
        .collect()
}

impl Face {
    pub(super) fn new(font: &FontRef) -> Self {
        let name = |ids: [StringId; 2], fallback: &str| {
            let names = ids.map(|id| font.localized_strings(id).english_or_first());
            let mut names = names.into_iter().flatten().map(|name| name.to_string());
            let found = names.find(|name| !name.trim().is_empty());
            found.map_or(fallback.to_owned(), |name| name.trim().to_owned())
        };
        Self {
            family: name(
                [StringId::TYPOGRAPHIC_FAMILY_NAME, StringId::FAMILY_NAME],
                UNNAMED,
            ),
            style: name(
                [
                    StringId::TYPOGRAPHIC_SUBFAMILY_NAME,
                    StringId::SUBFAMILY_NAME,
                ],
                "Regular",
            ),
            is_variable: !font.axes().is_empty(),
        }
    }

    /// The family, and as much of the style as tells it from the family's other files.
    pub(super) fn short_name(&self) -> String {
        let style = match self.is_variable {
            true if self.style.contains("Italic") => "Italic",
            true => "Regular",
            false => &self.style,
        };
        match style {
            "Regular" => self.family.clone(),
            _ => format!("{}-{style}", self.family),
        }
    }
}

/// A name that is safe in any file system, URL and stylesheet.
pub(super) fn file_stem(name: &str) -> String {
    let is_safe = |c: &char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
    let stem: String = name.chars().filter(is_safe).take(MAX_STEM_LENGTH).collect();
    match stem.trim_matches('-') {
        "" => UNNAMED.to_owned(),
        stem => stem.to_owned(),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn file_stems_cannot_leave_the_folder() {
        for (name, stem) in [
            ("Noto Sans JP-Bold Italic", "NotoSansJP-BoldItalic"),
            ("../../etc/passwd", "etcpasswd"),
            ("C:\\a\0\"b\"", "Cab"),
            ("源ノ角ゴシック", "font"),
        ] {
            assert_eq!(super::file_stem(name), stem);
        }
    }
}
