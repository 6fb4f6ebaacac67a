//! A site's own pages, reduced to the characters that each one shows.

use std::collections::BTreeSet;

use crate::page::document::{Document, Syntax};

/// The largest page, in bytes.
const MAX_PAGE_SIZE: usize = 64 << 20;

const HTML: &[&str] = &[
    "html", "htm", "shtml", "php", "vue", "astro", "svelte", "njk", "liquid", "erb", "hbs",
];
const XML: &[&str] = &["xhtml", "xht", "xml"];
/// Markdown's own syntax is ASCII, which is not counted, so it differs from text only in its entities.
const TEXT: &[&str] = &[
    "md", "markdown", "mdx", "txt", "text", "rst", "adoc", "org", "csv", "tsv",
];

const ENDINGS: [&[&str]; 3] = [HTML, XML, TEXT];

/// A file that should be a page cannot be read as one.
#[derive(Debug, thiserror::Error)]
#[error("cannot learn from {file}: {reason}")]
pub struct CorpusError {
    file: String,
    reason: String,
}

/// Pages to learn character frequencies from.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Corpus {
    /// The code points of each page, in order. ASCII is left out: every page has it, and markup
    /// and line endings would otherwise change the result.
    pages: Vec<Vec<u32>>,
}

impl Corpus {
    /// Adds a file of HTML, Markdown or plain text as one page, and says whether it was one.
    ///
    /// The name's ending tells its kind, and other kinds and empty files are passed over. A file
    /// with no ending counts if it is text. Text is UTF-8, or in the charset that its byte order mark
    /// or its markup names; anything else is an error, since guessing wrong would go unnoticed.
    pub fn add(&mut self, file_name: &str, bytes: &[u8]) -> Result<bool, CorpusError> {
        let refuse = |reason: String| CorpusError {
            file: file_name.to_owned(),
            reason,
        };
        if !Self::is_worth_reading(file_name, bytes.len() as u64) {
            return Ok(false);
        }
        if bytes.len() > MAX_PAGE_SIZE {
            let limit = MAX_PAGE_SIZE >> 20;
            return Err(refuse(format!(
                "it is over the limit of {limit} MiB a page"
            )));
        }
        let syntax = match &*ending(file_name) {
            ending if XML.contains(&ending) => Syntax::Xml,
            ending if TEXT.contains(&ending) => Syntax::Text,
            _ => Syntax::Html,
        };
        let document = Document::parse(bytes, syntax);
        let shown = match document.damage {
            None => document.text(),
            Some(_) if ending(file_name).is_empty() => return Ok(false),
            Some(reason) => return Err(refuse(reason)),
        };
        if shown.trim().is_empty() {
            return Ok(false);
        }
        let counts = |c: &char| !c.is_ascii() && !c.is_control() && *c != '\u{FEFF}';
        let codepoints: BTreeSet<u32> = shown.chars().filter(counts).map(u32::from).collect();
        self.pages.push(codepoints.into_iter().collect());
        Ok(true)
    }

    /// Whether a file of this name is worth reading for [`add`](Self::add).
    pub fn may_be_page(file_name: &str) -> bool {
        let ending = ending(file_name);
        ending.is_empty() || ENDINGS.iter().any(|it| it.contains(&&*ending))
    }

    /// The same for a file of a known size. One with no ending that is too large is no page.
    pub(crate) fn is_worth_reading(file_name: &str, size: u64) -> bool {
        Self::may_be_page(file_name)
            && (size <= MAX_PAGE_SIZE as u64 || !ending(file_name).is_empty())
    }

    /// Whether no page has been added.
    pub fn is_empty(&self) -> bool {
        self.pages.is_empty()
    }

    /// The pages, in an order that does not depend on how their files were named or listed.
    pub(super) fn pages(&self) -> Vec<&[u32]> {
        let mut pages: Vec<&[u32]> = self.pages.iter().map(Vec::as_slice).collect();
        pages.sort();
        pages
    }
}

/// What follows the last dot of a file's own name, in lower case.
fn ending(path: &str) -> String {
    let name = path.rsplit(['/', '\\']).next().unwrap_or_default();
    name.rsplit_once('.').map_or("", |it| it.1).to_lowercase()
}
