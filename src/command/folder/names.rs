//! The names that keep the encodings of one folder apart.

use super::combined::STYLESHEET;
use super::identity::Identity;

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
