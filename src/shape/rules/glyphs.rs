//! Glyphs and classes in rules.

use std::rc::Rc;

use read_fonts::collections::IntSet;

use super::blocks::Parser;
use super::tokens::{Place, Token};
use crate::font::Limit;
use crate::shape::Error;

/// Glyphs in all of a file's classes and substitutions, once they are written out.
pub(super) const MAX_GLYPHS: Limit = Limit::new(4_000_000, "glyphs");
/// Words that end a list of glyphs. A glyph with such a name needs a backslash.
const KEYWORDS: [&str; 8] = [
    "by",
    "from",
    "ignore",
    "lookup",
    "restart",
    "sub",
    "substitute",
    "NULL",
];

/// Glyphs in the order in which they were written, or every glyph but those.
#[derive(Clone)]
pub(super) struct Set {
    pub glyphs: Rc<[u16]>,
    pub negated: bool,
}

impl Parser<'_> {
    pub fn is_at_set(&self) -> bool {
        match self.tokens.peek() {
            Token::Word(word) => !KEYWORDS.contains(&word.as_str()),
            Token::Escaped(_) | Token::Class(_) | Token::Quoted(_) | Token::Symbol('[') => true,
            _ => false,
        }
    }

    /// A glyph, a named class, a class in brackets or the wildcard.
    pub fn set(&mut self) -> Result<Set, Error> {
        let place = self.tokens.place();
        let mut glyphs = Vec::new();
        let mut negated = false;
        if let Some(class) = self.named_class()? {
            return Ok(class);
        } else if self.tokens.keyword(".") {
            negated = true;
        } else if self.tokens.symbol('[') {
            negated = self.tokens.symbol('^');
            while !self.tokens.symbol(']') {
                glyphs.extend(self.members()?);
            }
            if glyphs.is_empty() {
                return Err(place.error("the class is empty"));
            }
        } else {
            glyphs.push(self.glyph("a glyph or a class")?);
        }
        let glyphs = glyphs.into();
        Ok(Set { glyphs, negated })
    }

    fn named_class(&mut self) -> Result<Option<Set>, Error> {
        let Token::Class(name) = self.tokens.peek() else {
            return Ok(None);
        };
        let place = self.tokens.place();
        let unknown = || place.error(format!("the class @{name} is not defined above"));
        let class = self.classes.get(name).cloned().ok_or_else(unknown)?;
        self.count_glyphs(class.glyphs.len(), place)?;
        self.tokens.advance();
        Ok(Some(class))
    }

    /// One item between brackets: a glyph, a range or a named class.
    fn members(&mut self) -> Result<Vec<u16>, Error> {
        const MEMBER: &str = "a glyph, a range, a class name or `]`";
        let place = self.tokens.place();
        if let Some(class) = self.named_class()? {
            return self.list(&class, place);
        }
        let first = self.tokens.peek().clone();
        let ends = match (&first, self.tokens.peek_at(1)) {
            (_, Token::Word(hyphen)) if hyphen == "-" => {
                self.tokens.advance();
                self.tokens.advance();
                Some((first, self.tokens.peek().clone()))
            }
            // A hyphen may also be part of a name.
            (Token::Word(word), _) if self.font.glyph_by_name(word).is_none() => (word
                .split_once('-'))
            .map(|(first, last)| (Token::Word(first.into()), Token::Word(last.into()))),
            _ => None,
        };
        let Some((first, last)) = ends else {
            return Ok(vec![self.glyph(MEMBER)?]);
        };
        self.tokens.advance();
        self.range(&first, &last, place)
    }

    /// The glyphs between two ids, or those that the font has for the characters between two.
    fn range(&mut self, first: &Token, last: &Token, place: Place) -> Result<Vec<u16>, Error> {
        let (first, last, by_id) = match (id(first), id(last), character(first), character(last)) {
            (Some(first), Some(last), ..) => (first, last, true),
            (.., Some(first), Some(last)) => (first.into(), last.into(), false),
            _ => return Err(place.error("a range is between two characters, or two glyph ids")),
        };
        let length = last
            .checked_sub(first)
            .ok_or_else(|| place.error("the range runs backwards"))?;
        self.count_glyphs(length as usize, place)?;
        let glyphs: Vec<_> = (first..=last)
            .filter_map(|it| {
                if by_id {
                    self.existing(it)
                } else {
                    self.mapped(it)
                }
            })
            .collect();
        match glyphs.is_empty() {
            true => Err(place.error("the font has no glyph in this range")),
            false => Ok(glyphs),
        }
    }

    fn glyph(&mut self, expected: &str) -> Result<u16, Error> {
        let token = self.tokens.peek();
        let by_name = match token {
            Token::Word(name) if self.is_at_set() => self.font.glyph_by_name(name),
            Token::Escaped(name) if id(token).is_none() => self.font.glyph_by_name(name),
            Token::Escaped(_) | Token::Quoted(_) => None,
            _ => return Err(self.tokens.expected(expected)),
        };
        let glyph = (by_name.map(u32::from).or_else(|| id(token)))
            .and_then(|id| self.existing(id))
            .or_else(|| self.mapped(character(token)?.into()));
        let glyph = glyph.ok_or_else(|| {
            self.tokens.place().error(format!(
                "the font has no glyph {token}: give a name, a character such as \"é\" or \
                 uni00E9, or an id such as \\12"
            ))
        })?;
        self.tokens.advance();
        Ok(glyph)
    }

    fn existing(&self, id: u32) -> Option<u16> {
        u16::try_from(id)
            .ok()
            .filter(|_| id < self.font.num_glyphs())
    }

    fn mapped(&self, codepoint: u32) -> Option<u16> {
        self.existing(self.font.charmap().map_unicode(codepoint)?.to_u32())
    }

    /// The glyphs of a set, written out.
    pub fn list(&mut self, set: &Set, place: Place) -> Result<Vec<u16>, Error> {
        if !set.negated {
            return Ok(set.glyphs.to_vec());
        }
        self.count_glyphs(self.font.num_glyphs() as usize, place)?;
        let excluded: IntSet<u16> = set.glyphs.iter().copied().collect();
        let all = (0..self.font.num_glyphs()).filter_map(|id| self.existing(id));
        Ok(all.filter(|&glyph| !excluded.contains(glyph)).collect())
    }

    pub fn count_glyphs(&mut self, count: usize, place: Place) -> Result<(), Error> {
        self.glyphs_written.spend(count).map_err(|_| {
            place.error(format!(
                "written out, the rules pass the limit of {} glyphs: use smaller classes",
                MAX_GLYPHS.max
            ))
        })
    }
}

/// The glyph id in `\12` or `gid12`.
fn id(token: &Token) -> Option<u32> {
    match token {
        Token::Escaped(digits) => digits.parse().ok(),
        Token::Word(word) => word.strip_prefix("gid")?.parse().ok(),
        _ => None,
    }
}

/// The character in `"é"`, `é`, `uni00E9` or `u1F600`.
fn character(token: &Token) -> Option<char> {
    let word = match token {
        Token::Quoted(character) => return Some(*character),
        Token::Word(word) => word,
        _ => return None,
    };
    let digits = (word.strip_prefix("uni").filter(|it| it.len() == 4)).or_else(|| {
        word.strip_prefix('u')
            .filter(|it| (4..=6).contains(&it.len()))
    });
    match digits {
        Some(digits) => char::from_u32(u32::from_str_radix(digits, 16).ok()?),
        None => word.parse().ok(),
    }
}
