//! Rule files as words and symbols, each with its line and column.

use std::fmt;

use crate::shape::Error;

const MAX_FILE_SIZE: usize = 1 << 20;
const SYMBOLS: &str = "{}[]();='*+?|^,";
const BYTE_ORDER_MARK: char = '\u{FEFF}';
/// Some Windows tools end a text file with this.
const END_OF_FILE_MARK: char = '\u{1A}';

/// A line and a column, from 1.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub line: usize,
    column: usize,
}

impl Place {
    pub fn error(self, reason: impl Into<String>) -> Error {
        Error::Rules {
            line: self.line,
            column: self.column,
            reason: reason.into(),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(super) enum Token {
    /// A keyword, a name, a number, the wildcard or the hyphen of a range.
    Word(String),
    /// What follows a backslash: a glyph id, or a name that is also a keyword.
    Escaped(String),
    Class(String),
    Quoted(char),
    Symbol(char),
    End,
}

impl fmt::Display for Token {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Word(word) => write!(out, "`{word}`"),
            Self::Escaped(word) => write!(out, "`\\{word}`"),
            Self::Class(name) => write!(out, "`@{name}`"),
            Self::Quoted(character) => write!(out, "`\"{character}\"`"),
            Self::Symbol(symbol) => write!(out, "`{symbol}`"),
            Self::End => write!(out, "the end of the file"),
        }
    }
}

/// The tokens of a file, the last of which is `End`, and how many have been read.
pub(super) struct Tokens {
    pub all: Vec<(Token, Place)>,
    read: usize,
}

impl Tokens {
    pub fn peek(&self) -> &Token {
        self.peek_at(0)
    }

    pub fn peek_at(&self, ahead: usize) -> &Token {
        self.all
            .get(self.read + ahead)
            .map_or(&Token::End, |it| &it.0)
    }

    /// Where the next token is.
    pub fn place(&self) -> Place {
        self.all[self.read].1
    }

    pub fn advance(&mut self) {
        self.read = (self.read + 1).min(self.all.len() - 1);
    }

    pub fn is_at(&self, keyword: &str) -> bool {
        matches!(self.peek(), Token::Word(word) if word == keyword)
    }

    /// Reads the next token if it is this keyword.
    pub fn keyword(&mut self, keyword: &str) -> bool {
        self.advance_if(self.is_at(keyword))
    }

    /// Reads the next token if it is this symbol.
    pub fn symbol(&mut self, symbol: char) -> bool {
        self.advance_if(*self.peek() == Token::Symbol(symbol))
    }

    fn advance_if(&mut self, condition: bool) -> bool {
        if condition {
            self.advance();
        }
        condition
    }

    pub fn expect(&mut self, symbol: char) -> Result<(), Error> {
        match self.symbol(symbol) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{symbol}`"))),
        }
    }

    pub fn word(&mut self, what: &str) -> Result<String, Error> {
        let Token::Word(word) = self.peek().clone() else {
            return Err(self.expected(what));
        };
        self.advance();
        Ok(word)
    }

    pub fn byte(&mut self) -> Result<u8, Error> {
        let error = self.expected("a number from 0 to 255");
        let word = self.word("a number").ok();
        word.and_then(|word| word.parse().ok()).ok_or(error)
    }

    pub fn expected(&self, what: &str) -> Error {
        (self.place()).error(format!("expected {what}, found {}", self.peek()))
    }
}

pub(super) fn tokenize(file: &[u8]) -> Result<Tokens, Error> {
    if file.len() > MAX_FILE_SIZE {
        return Err(Error::Limit(format!(
            "the rules pass the limit of {MAX_FILE_SIZE} bytes"
        )));
    }
    let text = crate::text::decode_source(file).replace("\r\n", "\n");
    let text = text
        .trim_start_matches(BYTE_ORDER_MARK)
        .trim_end_matches(END_OF_FILE_MARK);
    let mut all = Vec::new();
    let mut place = Place { line: 0, column: 1 };
    for line in text.split(['\n', '\r']) {
        place.line += 1;
        place.column = 1;
        let mut rest = line;
        while let Some(first) = rest.chars().next().filter(|&first| first != '#') {
            let length = if first.is_whitespace() || first == BYTE_ORDER_MARK {
                first.len_utf8()
            } else {
                let (token, length) = token(first, rest).map_err(|it| place.error(it))?;
                all.push((token, place));
                length
            };
            place.column += rest[..length].chars().count();
            rest = &rest[length..];
        }
    }
    all.push((Token::End, place));
    Ok(Tokens { all, read: 0 })
}

/// The token at the start of `text`, and its length.
fn token(first: char, text: &str) -> Result<(Token, usize), String> {
    let name = |text: &str| -> String {
        let is_in_name = |it: &char| it.is_alphanumeric() || "._-".contains(*it);
        text.chars().take_while(is_in_name).collect()
    };
    let after = &text[first.len_utf8()..];
    let unreadable = || "this is not UTF-8 or UTF-16: save the rules as UTF-8".into();
    match first {
        '@' | '\\' => {
            let name = name(after);
            match (first, name.len()) {
                (_, 0) => Err(format!("expected a name after `{first}`")),
                ('@', length) => Ok((Token::Class(name), length + 1)),
                (_, length) => Ok((Token::Escaped(name), length + 1)),
            }
        }
        '"' => match after.chars().next() {
            Some(char::REPLACEMENT_CHARACTER) => Err(unreadable()),
            Some(quoted) if after[quoted.len_utf8()..].starts_with('"') => {
                Ok((Token::Quoted(quoted), quoted.len_utf8() + 2))
            }
            _ => Err("expected one code point between double quotes".into()),
        },
        char::REPLACEMENT_CHARACTER | '\0' => Err(unreadable()),
        '‘' | '’' | '“' | '”' => Err(format!("unexpected `{first}`: use straight quotes")),
        _ if SYMBOLS.contains(first) => Ok((Token::Symbol(first), 1)),
        _ => {
            let word = name(text);
            match word.len() {
                0 => Err(format!(
                    "unexpected {first:?}: for its glyph, put it in double quotes"
                )),
                length if text[length..].starts_with(char::REPLACEMENT_CHARACTER) => {
                    Err(unreadable())
                }
                length => Ok((Token::Word(word), length)),
            }
        }
    }
}
