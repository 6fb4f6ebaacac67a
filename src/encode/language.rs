//! The value of the `language` option: one tag, or a list of them.

use serde::Deserialize;

/// One BCP 47 tag or several, each of which gets an equal share of the expected visits.
///
/// ```
/// let mut options = iftkit::encode::Options::default();
/// options.language = Some("ja".into());
/// options.language = Some(["ru", "el"].into());
/// ```
#[derive(Clone, Debug, PartialEq, Eq, Deserialize)]
#[serde(from = "OneOrList")]
pub struct Languages(Vec<String>);

impl Languages {
    /// The tags, in the order given.
    pub fn tags(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

impl From<&str> for Languages {
    fn from(tag: &str) -> Self {
        [tag].into()
    }
}

impl From<String> for Languages {
    fn from(tag: String) -> Self {
        [tag].into()
    }
}

impl<T: Into<String>, const N: usize> From<[T; N]> for Languages {
    fn from(tags: [T; N]) -> Self {
        Vec::from(tags).into()
    }
}

impl<T: Into<String>> From<Vec<T>> for Languages {
    fn from(tags: Vec<T>) -> Self {
        Self(tags.into_iter().map(Into::into).collect())
    }
}

#[derive(Deserialize)]
#[serde(
    untagged,
    expecting = "the language must be a tag such as \"ja\", or a list of tags"
)]
enum OneOrList {
    One(String),
    List(Vec<String>),
}

impl From<OneOrList> for Languages {
    fn from(value: OneOrList) -> Self {
        match value {
            OneOrList::One(tag) => tag.into(),
            OneOrList::List(tags) => tags.into(),
        }
    }
}
