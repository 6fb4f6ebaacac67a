//! Cuts an SVG document down to some of its glyphs.
//!
//! Whole elements go, and all else stays byte for byte. So what is left draws as it did, and a
//! patch to a larger cut finds it all in its dictionary.

use std::borrow::Cow;
use std::collections::HashMap;
use std::ops::Range;

use xmlparser::{ElementEnd, Token, Tokenizer};

use crate::font::svg::references;

/// A child of the root or of a `defs` element, with all that is inside it.
struct Piece {
    span: Range<usize>,
    /// The pieces that it refers to.
    uses: Vec<usize>,
    /// Whether it stays in every cut. Without an id it is no glyph and no definition, but it may
    /// act on the whole document.
    is_fixed: bool,
}

pub(super) struct Document<'a> {
    text: Cow<'a, str>,
    /// The first is empty, and stands for the elements around the others.
    pieces: Vec<Piece>,
    glyphs: HashMap<u32, usize>,
}

impl<'a> Document<'a> {
    /// Gives `None` for a document that must stay whole: one that is not well formed, or in which
    /// a stylesheet, an entity or an escape may hide what depends on what.
    pub fn parse(text: Cow<'a, str>) -> Option<Self> {
        let new_piece = |start: usize| Piece {
            span: start..start,
            uses: Vec::new(),
            is_fixed: true,
        };
        let mut pieces = vec![new_piece(0)];
        let (mut ids, mut uses) = (HashMap::new(), Vec::new());
        // The open elements, and how many of them are around the piece that is being read.
        let (mut depth, mut piece_depth) = (0usize, None);
        for token in Tokenizer::from(&*text) {
            let current = piece_depth.map_or(0, |_| pieces.len() - 1);
            match token.ok()? {
                Token::DtdStart { .. } | Token::ProcessingInstruction { .. } => return None,
                Token::ElementStart { local, span, .. } => {
                    if local == "style" {
                        return None;
                    }
                    if piece_depth.is_none() && depth > 0 && local != "defs" {
                        piece_depth = Some(depth);
                        pieces.push(new_piece(span.start()));
                    }
                    depth += 1;
                }
                Token::Attribute { local, value, .. } => {
                    let value = value.as_str();
                    let is_escaped = |name: &str| name.contains(['%', '\\']);
                    if value.contains("&#") || references(value).any(is_escaped) {
                        return None;
                    }
                    if local == "id" {
                        // A glyph that is the root draws everything, and engines differ on which
                        // of two elements with one id counts.
                        let is_whole = current == 0 && (depth > 1 || glyph_of(value).is_some());
                        if is_whole || value.contains('&') || ids.insert(value, current).is_some() {
                            return None;
                        }
                        pieces[current].is_fixed = current == 0;
                    }
                    uses.extend(references(value).map(|id| (current, id)));
                }
                Token::ElementEnd { end, span } if end != ElementEnd::Open => {
                    depth = depth.checked_sub(1)?;
                    if piece_depth.take_if(|outside| *outside == depth).is_some() {
                        pieces[current].span.end = span.end();
                    }
                }
                _ => {}
            }
        }
        for (piece, id) in uses {
            pieces[piece].uses.extend(ids.get(id));
        }
        let glyph = |(id, piece)| Some((glyph_of(id)?, piece));
        let glyphs = ids.into_iter().filter_map(glyph).collect();
        (depth == 0).then_some(Self {
            text,
            pieces,
            glyphs,
        })
    }

    /// The document without the pieces that these glyphs do not use.
    pub fn cut(&self, glyphs: &[u32]) -> String {
        let own = glyphs.iter().filter_map(|glyph| self.glyphs.get(glyph));
        let fixed = (0..self.pieces.len()).filter(|&piece| self.pieces[piece].is_fixed);
        let mut pending = Vec::from_iter(own.copied().chain(fixed));
        let mut is_kept = vec![false; self.pieces.len()];
        while let Some(piece) = pending.pop() {
            if !std::mem::replace(&mut is_kept[piece], true) {
                pending.extend(&self.pieces[piece].uses);
            }
        }
        let (mut out, mut position) = (String::new(), 0);
        for (piece, _) in self.pieces.iter().zip(is_kept).filter(|(_, kept)| !kept) {
            out += &self.text[position..piece.span.start];
            position = piece.span.end;
        }
        out + &self.text[position..]
    }
}

fn glyph_of(id: &str) -> Option<u32> {
    let glyph: u32 = id.strip_prefix("glyph")?.parse().ok()?;
    (id == format!("glyph{glyph}")).then_some(glyph)
}

#[cfg(test)]
mod tests {
    use super::Document;

    fn cut(inside: &str, glyphs: &[u32]) -> Option<String> {
        let cut = Document::parse(format!("<svg>{inside}</svg>").into())?.cut(glyphs);
        Some(cut["<svg>".len()..cut.len() - "</svg>".len()].into())
    }

    #[test]
    fn a_glyph_keeps_what_it_refers_to_and_nothing_else() {
        let [stops, paint, other] = [
            r#"<linearGradient id="a"><stop/></linearGradient>"#,
            r##"<linearGradient id="b" href="#a"/>"##,
            r#"<path id="c"/>"#,
        ];
        let one = r#"<g><path id="glyph1" style="fill:url('#b')"/></g>"#;
        let two = r##"<use id="glyph2" xlink:href="#c"/>"##;
        let three = r##"<use id="glyph3" href="#glyph2"/>"##;
        let all = format!("<title/><defs>{stops}{paint}{other}</defs>{one}{two}{three}");
        let first = format!("<title/><defs>{stops}{paint}</defs>{one}");
        assert_eq!(cut(&all, &[1]), Some(first));
        let third = format!("<title/><defs>{other}</defs>{two}{three}");
        assert_eq!(cut(&all, &[3]), Some(third));
        assert_eq!(cut(&all, &[1, 2, 3]), Some(all));
    }

    #[test]
    fn a_document_that_may_hide_a_reference_stays_whole() {
        for inside in [
            "<style>g + g { fill: red }</style>",
            r#"<use href="&#35;a"/>"#,
            r##"<use href="#%61"/>"##,
            r#"<g id="a"/><g id="a"/>"#,
            "<g>",
        ] {
            assert_eq!(cut(inside, &[1]), None, "{inside}");
        }
    }
}
