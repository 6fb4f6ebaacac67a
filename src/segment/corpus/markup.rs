//! The text that HTML and Markdown show.

use html5gum::{DefaultEmitter, Token, Tokenizer};

/// Elements whose content no web font draws.
const UNSEEN: &[&[u8]] = &[b"script", b"style", b"title"];
/// Attributes that are drawn in the element's font.
const SHOWN_ATTRIBUTES: &[&[u8]] = &[b"alt", b"placeholder", b"label"];

pub(super) fn opens_as_html(text: &str) -> bool {
    let opening: String = text.trim_start().chars().take(16).collect();
    let opening = opening.to_ascii_lowercase();
    opening.starts_with("<!doctype html") || opening.starts_with("<html")
}

pub(super) fn html_text(html: &str) -> String {
    let mut emitter = DefaultEmitter::default();
    emitter.naively_switch_states(true);
    let mut text = Vec::new();
    let mut unseen = false;
    for token in Tokenizer::new_with_emitter(html, emitter).flatten() {
        match token {
            Token::StartTag(tag) => {
                unseen = UNSEEN.contains(&tag.name.as_slice());
                for (name, value) in &tag.attributes {
                    if SHOWN_ATTRIBUTES.contains(&name.as_slice()) {
                        text.extend_from_slice(value);
                    }
                }
            }
            Token::EndTag(_) => unseen = false,
            Token::String(run) if !unseen => text.extend_from_slice(&run),
            _ => {}
        }
    }
    String::from_utf8_lossy(&text).into_owned()
}

/// Markdown's own syntax is ASCII, which is not counted, so only its entities need reading.
pub(super) fn markdown_text(markdown: &str) -> String {
    // A `<script>` quoted in a code span must not hide the rest of the page.
    html_text(&markdown.replace('<', " "))
}
