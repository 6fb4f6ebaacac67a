//! What each glyph of an `SVG ` table draws, as a digest that does not change when a document
//! loses other glyphs, is split or is compressed.

use std::collections::{BTreeSet, HashMap};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::ops::Range;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use read_fonts::FontRef;
use xmlparser::{ElementEnd, Token, Tokenizer};

use crate::font::svg::{self, Records, SVG, SvgTable, references};

/// A document that inflates to more than this is compared by its bytes.
const MAX_DOCUMENT_BYTES: usize = 128 << 20;

/// The most bytes of documents that are kept for the other fonts of an encoding.
const MAX_KEPT_BYTES: usize = 256 << 20;

/// A document, which is read when it is first needed.
type Document = Arc<OnceLock<Option<Outline>>>;

/// Documents by their length, and the bytes of them all.
type Kept = (HashMap<usize, Vec<(Box<[u8]>, Document)>>, usize);

/// The documents of one font that have been asked for.
#[derive(Default)]
pub(super) struct SvgGlyphs {
    /// The table's records, if it can be read, and where in the table each document is.
    table: OnceLock<Option<(Records, Vec<Range<usize>>)>>,
    by_index: Mutex<HashMap<usize, Document>>,
    /// Also those of the fonts that are compared with this one, since most share theirs.
    kept: Mutex<Kept>,
}

impl SvgGlyphs {
    /// Gives `None` for a glyph that has no document. `source` keeps what is read.
    pub fn digest(&self, font: &FontRef, glyph: u32, source: &Self) -> Option<u64> {
        let data = font.table_data(SVG)?.as_bytes();
        let read_table = || SvgTable::read(data).ok().map(|it| (it.records, it.places));
        let (records, places) = self.table.get_or_init(read_table).as_ref()?;
        let index = svg::document_of(records, glyph)?;
        let bytes = &data[places[index].clone()];
        let mut known = self.by_index.lock().unwrap_or_else(PoisonError::into_inner);
        let document = Arc::clone(known.entry(index).or_insert_with(|| source.keep(bytes)));
        drop(known);
        let read = || svg::text(bytes, MAX_DOCUMENT_BYTES).and_then(|text| Outline::read(&text));
        Some(match document.get_or_init(read) {
            Some(outline) => outline.digest(&format!("glyph{glyph}")),
            None => hash(bytes),
        })
    }

    fn keep(&self, bytes: &[u8]) -> Document {
        let (by_length, total) = &mut *self.kept.lock().unwrap_or_else(PoisonError::into_inner);
        let alike = by_length.entry(bytes.len()).or_default();
        if let Some((_, known)) = alike.iter().find(|it| *it.0 == *bytes) {
            return known.clone();
        }
        let document = Document::default();
        if *total + bytes.len() <= MAX_KEPT_BYTES {
            *total += bytes.len();
            alike.push((bytes.into(), document.clone()));
        }
        document
    }
}

/// An element that has an id.
#[derive(Clone)]
struct Element {
    /// The digest of its tags and text, and of all inside it.
    content: u64,
    /// The digest of the start tags around it, from which it may inherit.
    surroundings: u64,
    /// The part of [`Outline::references`] that is within it.
    references: Range<usize>,
}

/// As much of a document as the digests need.
#[derive(Default)]
struct Outline {
    elements: HashMap<String, Element>,
    references: Vec<String>,
    /// The stylesheets, entities and the root's attributes, which act on every glyph.
    shared: u64,
    shared_references: Vec<String>,
}

/// An element whose end has not been read.
#[derive(Default)]
struct Open<'a> {
    id: Option<&'a str>,
    is_style: bool,
    content: DefaultHasher,
    surroundings: u64,
    /// `surroundings` for its children.
    inside: u64,
    first_reference: usize,
}

impl Outline {
    fn read(text: &str) -> Option<Self> {
        let mut outline = Self::default();
        let mut open = vec![Open::default()];
        for token in Tokenizer::from(text) {
            let is_root = open.len() == 2;
            let current = open.last_mut()?;
            match token.ok()? {
                Token::ElementStart { local, .. } => {
                    let mut element = Open {
                        is_style: local == "style",
                        surroundings: current.inside,
                        first_reference: outline.references.len(),
                        ..Open::default()
                    };
                    local.as_str().hash(&mut element.content);
                    open.push(element);
                }
                // An encoder that renumbers glyphs changes their ids.
                Token::Attribute { local, value, .. } if local == "id" => {
                    current.id = Some(value.as_str());
                }
                Token::Attribute { local, value, .. } => {
                    (local.as_str(), value.as_str()).hash(&mut current.content);
                    let ids = references(value.as_str()).map(String::from);
                    match is_root {
                        true => outline.shared_references.extend(ids),
                        false => outline.references.extend(ids),
                    }
                }
                Token::Text { text } | Token::Cdata { text, .. } if current.is_style => {
                    outline.shared = hash((outline.shared, text.as_str()));
                    let ids = references(text.as_str()).map(String::from);
                    outline.shared_references.extend(ids);
                }
                Token::Text { text } | Token::Cdata { text, .. } => {
                    text.as_str().trim().hash(&mut current.content);
                }
                Token::EntityDeclaration { span, .. } => {
                    outline.shared = hash((outline.shared, span.as_str()));
                }
                Token::ElementEnd {
                    end: ElementEnd::Open,
                    ..
                } => current.inside = hash((current.surroundings, current.content.finish())),
                Token::ElementEnd { .. } => {
                    let closed = open.pop()?;
                    let element = Element {
                        content: closed.content.finish(),
                        surroundings: closed.surroundings,
                        references: closed.first_reference..outline.references.len(),
                    };
                    element.content.hash(&mut open.last_mut()?.content);
                    if let Some(id) = closed.id {
                        outline.elements.entry(id.into()).or_insert(element);
                    }
                }
                _ => {}
            }
        }
        Some(outline)
    }

    /// The digest of an element, and of all that it refers to.
    fn digest(&self, id: &str) -> u64 {
        let mut hasher = DefaultHasher::new();
        self.shared.hash(&mut hasher);
        let shared = self.shared_references.iter().map(String::as_str);
        let mut pending = Vec::from_iter(shared.chain([id]));
        let mut seen = BTreeSet::new();
        while let Some(id) = pending.pop() {
            if !seen.insert(id) {
                continue;
            }
            let element = self.elements.get(id);
            let digests = element.map(|element| (element.content, element.surroundings));
            digests.hash(&mut hasher);
            let inside = element.map_or(0..0, |element| element.references.clone());
            pending.extend(self.references[inside].iter().map(String::as_str));
        }
        hasher.finish()
    }
}

fn hash(value: impl Hash) -> u64 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish()
}

#[cfg(test)]
mod tests {
    use super::Outline;

    #[test]
    fn only_what_a_glyph_draws_counts() {
        let digest = |text: &str| Outline::read(text).unwrap().digest("glyph1");
        let source = r##"<svg><defs><path id="a" d="M1"/><path id="b" d="M2"/></defs>
            <g id="glyph1"><use href="#a"/></g><g id="glyph2"><use href="#b"/></g></svg>"##;
        let cut = r##"<svg><defs><path id="a" d="M1"/></defs>
            <g id="glyph1"><use href="#a"/></g></svg>"##;
        assert_eq!(digest(source), digest(cut));
        // The first two keep the document's length.
        for (old, new) in [
            ("M1", "M3"),
            (r#"id="a""#, r#"id="c""#),
            ("<svg>", r#"<svg viewBox="0 0 1 1">"#),
            ("<defs>", "<style>g { fill: red }</style><defs>"),
            ("glyph1", "glyph3"),
        ] {
            assert_ne!(digest(source), digest(&cut.replace(old, new)), "{new}");
        }
    }
}
