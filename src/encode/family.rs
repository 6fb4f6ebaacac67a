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
pub(crate) struct Namer(pub Vec<(String, Identity)>);

impl Namer {
    /// The font's own name. If a different font has that, it is one that no other font gets, and
    /// the name that was taken comes with it.
    pub fn name(&mut self, font: Identity) -> (String, Option<String>) {
        let (own, unique) = (font.name(), font.unique_name());
        let holder = |name: &str| self.0.iter().find(|it| it.0.eq_ignore_ascii_case(name));
        let (name, taken) = match holder(&own) {
            Some((name, holder)) if holder.is_same_font(&font) => (name.clone(), None),
            Some((name, _)) => (unique, Some(name.clone())),
            None if holder(&unique).is_some() => (unique, None),
            None if format!("{own}.css").eq_ignore_ascii_case(STYLESHEET) => (unique, None),
            None => (own, None),
        };
        self.0.push((name.clone(), font));
        (name, taken)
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
                 cannot choose between them in {STYLESHEET}; link the stylesheet of one"
            ));
        }
    }
    (all, warnings)
}
