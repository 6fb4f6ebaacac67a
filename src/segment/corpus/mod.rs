//! A site's own pages, reduced to the characters that each one shows.

mod charset;
mod markup;

use std::collections::BTreeSet;

/// The largest page, in bytes.
const MAX_PAGE_SIZE: usize = 64 << 20;

const HTML: &[&str] = &["html", "htm", "xhtml", "shtml", "xml", "php", "vue"];
const MARKDOWN: &[&str] = &["md", "markdown", "mdx"];
const PLAIN: &[&str] = &["txt", "text", "rst", "adoc", "csv", "tsv"];
/// Files that sites have beside their pages, and that may look like text or be too large to read.
const ASSETS: &[&str] = &[
    "css", "js", "mjs", "map", "svg", "pdf", "eps", "mp3", "mp4", "mov", "webm", "wav", "zip",
    "iso", "dmg", "exe",
];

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
    /// Images and other binaries, scripts, stylesheets and empty files are passed over. Text is
    /// UTF-8, UTF-16 or UTF-32, or in the charset that its markup declares; anything else is an
    /// error, since guessing wrong would go unnoticed.
    pub fn add(&mut self, file_name: &str, bytes: &[u8]) -> Result<bool, CorpusError> {
        let is = |extensions| has_extension(file_name, extensions);
        let named_as_page = is(HTML) || is(MARKDOWN) || is(PLAIN);
        let refuse = |reason: String| CorpusError {
            file: file_name.to_owned(),
            reason,
        };
        if !Self::may_be_page(file_name) || charset::has_binary_signature(bytes) {
            return Ok(false);
        }
        if bytes.len() > MAX_PAGE_SIZE && named_as_page {
            let limit = MAX_PAGE_SIZE >> 20;
            return Err(refuse(format!(
                "it is over the limit of {limit} MiB a page"
            )));
        }
        let text = match charset::decode(bytes) {
            Ok(text) => text,
            Err(_) if !named_as_page && charset::has_control_bytes(bytes) => return Ok(false),
            Err(reason) => return Err(refuse(reason)),
        };
        let shown = if is(HTML) || markup::opens_as_html(&text) {
            markup::html_text(&text)
        } else if is(MARKDOWN) {
            markup::markdown_text(&text)
        } else {
            text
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
        !has_extension(file_name, ASSETS)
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

fn has_extension(file_name: &str, extensions: &[&str]) -> bool {
    let extension = file_name.rsplit_once('.').map_or("", |(_, end)| end);
    extensions.iter().any(|e| e.eq_ignore_ascii_case(extension))
}
