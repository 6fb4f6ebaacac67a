//! The names of a font's faces, and file names made from them.

use read_fonts::FontRef;
use serde::Serialize;
use sha2::{Digest, Sha256};
use skrifa::MetadataProvider;

use super::{Error, descriptors};
use crate::container;
use crate::font::names;

/// What a font without a usable name is called.
const UNNAMED: &str = "font";
/// The most characters of a name that go into a file name.
const MAX_STEM_LENGTH: usize = 80;

/// One face of a font file.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[non_exhaustive]
pub struct Face {
    /// The family, such as "Noto Sans JP".
    pub family: String,
    /// The style, such as "Bold Italic".
    pub style: String,
    /// A variable font is not just the style that its names give.
    #[serde(skip)]
    is_variable: bool,
    /// The PostScript name, which is in ASCII even where the others are not.
    #[serde(skip)]
    postscript_name: Option<String>,
}

/// The faces of a font file, in the order that [`Options::face`](super::Options::face) counts.
pub fn faces(font: &[u8]) -> Result<Vec<Face>, Error> {
    let face = |index| {
        let sfnt = container::decode(font, index).map_err(Error::font)?;
        Ok(Face::new(&FontRef::new(&sfnt).map_err(Error::font)?))
    };
    (0..container::face_count(font).map_err(Error::font)?)
        .map(face)
        .collect()
}

impl Face {
    pub(crate) fn new(font: &FontRef) -> Self {
        Self {
            family: descriptors::family(font).unwrap_or(UNNAMED.to_owned()),
            style: names::style(font).unwrap_or("Regular".to_owned()),
            is_variable: !font.axes().is_empty(),
            postscript_name: names::postscript(font),
        }
    }

    /// Two fonts without names may have nothing else in common.
    #[cfg(any(feature = "cli", feature = "wasm-full"))]
    pub(crate) fn has_name(&self) -> bool {
        self.family != UNNAMED
    }

    /// The default name of the face's files: the family, and as much of the style as tells it from
    /// the family's other files.
    pub(crate) fn file_stem(&self) -> String {
        let style = match self.is_variable {
            true if self.style.contains("Italic") => "Italic",
            true => "Regular",
            false => &self.style,
        };
        let name = match style {
            "Regular" => self.family.clone(),
            _ => format!("{}-{style}", self.family),
        };
        stem(&name, self.postscript_name.as_deref().unwrap_or(&name))
    }
}

/// A name that is safe in any file system, URL and stylesheet.
pub(crate) fn file_stem(name: &str) -> String {
    let is_safe = |part: &str| stem(part, part) == part;
    match name.len() <= MAX_STEM_LENGTH && name.split('.').all(is_safe) {
        true => name.to_owned(),
        false => stem(name, name),
    }
}

/// The safe characters of `name`. Where those leave out some of what tells it from other names, it
/// is the safe characters of `stand_in` and a hash of `name`.
fn stem(name: &str, stand_in: &str) -> String {
    let safe = |name: &str| {
        let is_safe = |c: &char| c.is_ascii_alphanumeric() || matches!(c, '-' | '_');
        match String::from_iter(name.chars().filter(is_safe)).trim_matches('-') {
            "" => UNNAMED.to_owned(),
            stem => stem.to_owned(),
        }
    };
    let stem = safe(name);
    if name.is_ascii() && stem.len() <= MAX_STEM_LENGTH && !is_device(&stem) {
        return stem;
    }
    let [a, b, c, ..]: [u8; 32] = Sha256::digest(name).into();
    let hash = format!("-{a:02x}{b:02x}{c:02x}");
    format!("{:.*}{hash}", MAX_STEM_LENGTH - hash.len(), safe(stand_in))
}

/// Whether Windows takes a file of this name for a device, whatever its extension.
fn is_device(stem: &str) -> bool {
    match stem.to_ascii_uppercase().as_bytes() {
        b"CON" | b"PRN" | b"AUX" | b"NUL" => true,
        [b'C', b'O', b'M', digit] | [b'L', b'P', b'T', digit] => digit.is_ascii_digit(),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::{MAX_STEM_LENGTH, file_stem};

    #[test]
    fn file_stems_cannot_leave_the_folder() {
        for (name, stem) in [
            ("Noto Sans JP-Bold Italic", "NotoSansJP-BoldItalic"),
            ("../../etc/passwd", "etcpasswd"),
            ("C:\\a\0\"b\"", "Cab"),
            ("..", "font"),
            ("My.Font", "My.Font"),
            (".hidden", "hidden"),
            ("aux.font", "auxfont"),
        ] {
            assert_eq!(file_stem(name), stem);
        }
    }

    #[test]
    fn names_that_cannot_be_written_stay_apart() {
        let long = "x".repeat(MAX_STEM_LENGTH);
        let (first, second) = (format!("{long}-Bold"), format!("{long}-Thin"));
        let names = [
            "宋体",
            "黑体",
            "思源宋体 CN",
            "思源黑体 CN",
            "Aux",
            &first,
            &second,
        ];
        let stems = BTreeSet::from(names.map(file_stem));
        assert_eq!(stems.len(), names.len());
        for stem in stems {
            assert!(stem.is_ascii() && stem.len() <= MAX_STEM_LENGTH && stem != "Aux");
            assert_eq!(file_stem(&stem), stem);
        }
    }
}
