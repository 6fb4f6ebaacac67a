//! A page's bytes as a tree, parsed as a browser without scripts would, so `<noscript>` counts.

use encoding_rs::{Encoding, UTF_8};
use html5ever::tendril::TendrilSink;
use html5ever::{ParseOpts, TokenizerResult};
use scraper::{ElementRef, Html, HtmlTreeSink};

/// Elements whose content no web font draws.
const UNSEEN: [&str; 3] = ["script", "style", "title"];
/// Attributes that are drawn in the element's font.
const SHOWN_ATTRIBUTES: [&str; 4] = ["alt", "placeholder", "label", "value"];
/// The kinds of `<input>` that do not show their value.
const VALUE_IS_UNSEEN: [&str; 6] = ["hidden", "password", "checkbox", "radio", "range", "color"];

const NOT_TEXT: &str = "it has zero bytes, so it is not text; save it as UTF-8";

/// The ways to write a page.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Syntax {
    Html,
    /// Only this has `<script/>`.
    Xml,
    /// Text with entities and no tags, so that a `<script>` quoted in Markdown hides nothing.
    Text,
}

pub(crate) struct Document {
    pub tree: Html,
    pub charset: &'static Encoding,
    /// Why the text may not be what its author wrote. The markup is still of use.
    pub damage: Option<String>,
}

impl Document {
    /// The charset is that of the byte order mark, or the one that the markup declares, or UTF-8.
    pub fn parse(bytes: &[u8], syntax: Syntax) -> Self {
        let (text, charset, is_damaged) = UTF_8.decode(bytes);
        let (tree, label) = parse(&text, syntax);
        let is_marked = Encoding::for_bom(bytes).is_some();
        let label = label.filter(|_| !is_marked);
        let declared = (label.as_ref())
            .and_then(|label| Encoding::for_label_no_replacement(label.as_bytes()))
            .map(Encoding::output_encoding);
        let (tree, charset, is_damaged) = match declared {
            Some(declared) if declared != charset => {
                let (text, _, is_damaged) = declared.decode(bytes);
                (parse(&text, syntax).0, declared, is_damaged)
            }
            _ => (tree, charset, is_damaged),
        };
        let name = charset.name();
        let damage = is_damaged.then(|| match label {
            _ if is_marked || declared.is_some() => {
                format!("it is marked as {name} but is not valid {name}; save it as UTF-8")
            }
            Some(label) => format!("it declares the unknown charset \"{label}\"; save it as UTF-8"),
            None => format!(
                "line {} is not UTF-8 and the file declares no charset; save it as UTF-8, or add \
                 <meta charset>",
                text.split('\u{FFFD}')
                    .take(1)
                    .flat_map(|it| it.split('\n'))
                    .count(),
            ),
        });
        let has_nul = || text.contains('\0').then(|| NOT_TEXT.to_owned());
        Self {
            tree,
            charset,
            damage: has_nul().or(damage),
        }
    }

    pub fn elements(&self) -> impl Iterator<Item = ElementRef<'_>> {
        self.tree
            .tree
            .root()
            .descendants()
            .filter_map(ElementRef::wrap)
    }

    /// All that the page's markup shows, in whichever font.
    pub fn text(&self) -> String {
        self.elements().map(own_text).collect()
    }
}

/// The tree, and the first charset that the markup declares.
fn parse(text: &str, syntax: Syntax) -> (Html, Option<String>) {
    let sink = HtmlTreeSink::new(Html::new_document());
    let of_xml = match xmlparser::Tokenizer::from(text).next() {
        Some(Ok(xmlparser::Token::Declaration { encoding, .. })) => encoding,
        _ => None,
    };
    let of_xml = of_xml.map(|label| label.to_string());
    if syntax == Syntax::Xml {
        let parser = xml5ever::driver::parse_document(sink, Default::default());
        return (parser.one(text), of_xml);
    }
    let mut options = ParseOpts::default();
    options.tree_builder.scripting_enabled = false;
    let parser = html5ever::parse_document(sink, options);
    parser.input_buffer.push_back(match syntax {
        Syntax::Text => text.replace('<', " ").into(),
        _ => text.into(),
    });
    let label = loop {
        match parser.tokenizer.feed(&parser.input_buffer) {
            TokenizerResult::EncodingIndicator(label) => break Some(label.to_string()),
            TokenizerResult::Done => break of_xml,
            TokenizerResult::Script(_) => {}
        }
    };
    (parser.finish(), label)
}

/// What an element shows itself, with a line break wherever a child element interrupts it.
pub(super) fn own_text(element: ElementRef) -> String {
    let (mut text, name) = (String::new(), element.value().name());
    if UNSEEN.contains(&name) {
        return text;
    }
    let content = element.children().filter(|it| it.value().is_fragment());
    for child in element
        .children()
        .chain(content.flat_map(|it| it.children()))
    {
        match child.value().as_text() {
            Some(run) => text.push_str(run),
            None if child.value().is_element() => text.push('\n'),
            None => {}
        }
    }
    let kind = element
        .attr("type")
        .unwrap_or_default()
        .to_ascii_lowercase();
    let shows_value = name == "input" && !VALUE_IS_UNSEEN.contains(&&*kind);
    for (attribute, value) in element.value().attrs() {
        if SHOWN_ATTRIBUTES.contains(&attribute) && (attribute != "value" || shows_value) {
            text.extend(["\n", value]);
        }
    }
    text
}
