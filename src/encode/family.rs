//! Several encodings in one folder: names that keep them apart, and one stylesheet for all.

use std::collections::BTreeMap;

use super::identity::Identity;

/// The stylesheet that has the rules of every encoding in a folder.
pub(crate) const STYLESHEET: &str = "fonts.css";
/// Its first line, by which a later run knows that it may write over the file.
pub(crate) const HEADING: &str =
    "/* iftkit encode rewrites this file from the stylesheets beside it. */";
/// The descriptors by which a browser picks a face.
const SELECTING: [&str; 4] = ["font-family", "font-style", "font-weight", "font-stretch"];

/// The names that are taken in a folder, each with its font. Case is ignored, as it is on macOS and
/// Windows.
#[derive(Default)]
pub(crate) struct Namer(Vec<Holder>);

struct Holder {
    name: String,
    font: Identity,
    /// Whether it is from an earlier run, and not among the fonts of this one.
    may_be_replaced: bool,
}

/// How a font came by its name.
pub(crate) enum Naming {
    Usual,
    /// Another version of the same face had it.
    NewVersion,
    /// A different font has this one, which would have been its own.
    Taken(String),
}

impl Namer {
    /// For a run that adds `fonts` to a folder that has some already.
    pub fn after(earlier: impl Iterator<Item = (String, Identity)>, fonts: &[Identity]) -> Self {
        let holders = earlier.map(|(name, font)| Holder {
            name,
            may_be_replaced: !fonts.iter().any(|it| it.is_same_font(&font)),
            font,
        });
        Self(holders.collect())
    }

    /// The font's own name or, if a different face has that, one that no other font gets.
    pub fn name(&mut self, font: Identity) -> (String, Naming) {
        let (own, unique) = (font.name(), font.unique_name());
        let holder = |name: &str| self.0.iter().find(|it| it.name.eq_ignore_ascii_case(name));
        let has_unique = holder(&unique).is_some();
        let (name, naming) = match holder(&own) {
            Some(it) if it.font.is_same_font(&font) => (it.name.clone(), Naming::Usual),
            Some(it) if it.may_be_replaced && !has_unique && it.font.is_same_face(&font) => {
                (it.name.clone(), Naming::NewVersion)
            }
            Some(it) => (unique, Naming::Taken(it.name.clone())),
            None if has_unique || format!("{own}.css").eq_ignore_ascii_case(STYLESHEET) => {
                (unique, Naming::Usual)
            }
            None => (own, Naming::Usual),
        };
        self.0.retain(|it| it.name != name);
        self.0.push(Holder {
            name: name.clone(),
            font,
            may_be_replaced: false,
        });
        (name, naming)
    }
}

/// The text of [`STYLESHEET`] and the warnings about it, given each encoding's name and stylesheet.
pub(crate) fn combine(stylesheets: &[(String, String)]) -> (String, Vec<String>) {
    let (mut all, mut warnings) = (format!("{HEADING}\n"), Vec::new());
    let mut first_with = BTreeMap::new();
    let in_order = BTreeMap::from_iter(stylesheets.iter().map(|(name, text)| (name, text)));
    for (name, text) in in_order {
        all += &format!("\n{}\n", text.trim());
        let declared = |descriptor| {
            let (_, rest) = text.split_once(descriptor)?;
            Some(rest.split(';').next()?.to_lowercase())
        };
        let first = *first_with.entry(SELECTING.map(declared)).or_insert(name);
        if first != name {
            warnings.push(format!(
                "{first} and {name} have the same family, style, weight and width, so a page \
                 cannot choose between them in {STYLESHEET}; give one of them another family"
            ));
        }
    }
    (all, warnings)
}
