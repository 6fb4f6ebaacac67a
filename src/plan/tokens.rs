//! The characters and tokens of protobuf text format.
//!
//! <https://protobuf.dev/reference/protobuf/textformat-spec/#lexical>

use std::fmt;

use super::error::{Error, MAX_PLAN_BYTES};

/// How much of a stray word an error quotes.
pub(super) const QUOTED_CHARS: usize = 40;

/// Turns a file into text. Bytes of a legacy code page become U+FFFD, which only a comment takes.
pub(super) fn decode(bytes: &[u8]) -> Result<String, Error> {
    if bytes.len() > MAX_PLAN_BYTES {
        return Err(Error::TooLarge);
    }
    let text = crate::text::decode_source(bytes);
    if text.contains('\0') {
        Err(Error::NotText)
    } else {
        Ok(text)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Token<'a> {
    /// A name or an unsigned number.
    Word(&'a str),
    /// A quoted string, with its escapes resolved.
    Bytes(Vec<u8>),
    Symbol(char),
    End,
}

impl fmt::Display for Token<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Word(word) => write!(f, "`{word:.QUOTED_CHARS$}`"),
            Self::Bytes(_) => f.write_str("a string"),
            Self::Symbol(c) if c.is_ascii_graphic() => write!(f, "`{c}`"),
            Self::Symbol(c) => write!(f, "{c:?} (U+{:04X})", u32::from(*c)),
            Self::End => f.write_str("the end of the file"),
        }
    }
}

/// A cursor over the tokens of a text.
#[derive(Clone)]
pub(super) struct Tokens<'a> {
    rest: &'a str,
    /// The line of the last token.
    pub line: usize,
}

impl<'a> Tokens<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            rest: text,
            line: 1,
        }
    }

    /// Takes the next token, or says what is wrong with it.
    pub fn take(&mut self) -> Result<Token<'a>, String> {
        self.skip_blanks();
        if let Some(word) = self.word() {
            return Ok(Token::Word(word));
        }
        match self.take_char() {
            None => Ok(Token::End),
            Some(quote @ ('"' | '\'')) => self.string(quote).map(Token::Bytes),
            Some(symbol) => Ok(Token::Symbol(symbol)),
        }
    }

    /// Takes the next token only if it is `symbol`.
    pub fn take_if(&mut self, symbol: char) -> bool {
        let mut ahead = self.clone();
        ahead.skip_blanks();
        let found = ahead.take_char() == Some(symbol);
        if found {
            *self = ahead;
        }
        found
    }

    /// Whether the next token is a string.
    pub fn at_string(&self) -> bool {
        self.clone().take_if('"') || self.clone().take_if('\'')
    }

    fn take_char(&mut self) -> Option<char> {
        let mut chars = self.rest.chars();
        let first = chars.next();
        self.rest = chars.as_str();
        first
    }

    fn skip_blanks(&mut self) {
        // A byte order mark turns up mid-file when files are concatenated.
        let is_blank = |c: char| c.is_whitespace() || c == '\u{FEFF}';
        while self.rest.starts_with(|c| is_blank(c) || c == '#') {
            match self.take_char() {
                Some('#') => self.rest = self.rest.trim_start_matches(|c| c != '\n' && c != '\r'),
                Some('\n') => self.line += 1,
                Some('\r') if !self.rest.starts_with('\n') => self.line += 1,
                _ => {}
            }
        }
    }

    fn word(&mut self) -> Option<&'a str> {
        let is_number = self
            .rest
            .starts_with(|c: char| c.is_ascii_digit() || c == '.');
        let mut previous = 0;
        let length = self.rest.bytes().take_while(|&byte| {
            let in_exponent = is_number && matches!((previous, byte), (b'e' | b'E', b'+' | b'-'));
            previous = byte;
            byte.is_ascii_alphanumeric() || byte == b'_' || byte == b'.' || in_exponent
        });
        let (word, rest) = self.rest.split_at(length.count());
        self.rest = rest;
        (!word.is_empty()).then_some(word)
    }

    fn string(&mut self, quote: char) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        loop {
            match self.take_char() {
                None | Some('\n' | '\r') => {
                    return Err(format!("the string lacks its closing {quote}"));
                }
                Some('\u{FFFD}') => {
                    return Err("the string is not UTF-8; save the plan as UTF-8".into());
                }
                Some('\\') => self
                    .escape(&mut bytes)
                    .ok_or("the string has a wrong \\ escape")?,
                Some(c) if c == quote => return Ok(bytes),
                Some(c) => push_char(&mut bytes, c),
            }
        }
    }

    fn escape(&mut self, bytes: &mut Vec<u8>) -> Option<()> {
        if let Some(octal) = self.digits(8, 1, 3) {
            bytes.push(u8::try_from(octal).ok()?);
            return Some(());
        }
        match self.take_char()? {
            'x' | 'X' => bytes.push(u8::try_from(self.digits(16, 1, 2)?).ok()?),
            'u' => push_char(bytes, char::from_u32(self.digits(16, 4, 4)?)?),
            'U' => push_char(bytes, char::from_u32(self.digits(16, 8, 8)?)?),
            'a' => bytes.push(0x07),
            'b' => bytes.push(0x08),
            'f' => bytes.push(0x0C),
            'n' => bytes.push(b'\n'),
            'r' => bytes.push(b'\r'),
            't' => bytes.push(b'\t'),
            'v' => bytes.push(0x0B),
            c @ ('?' | '\\' | '\'' | '"') => push_char(bytes, c),
            _ => return None,
        }
        Some(())
    }

    /// Takes a number of `fewest` to `most` digits.
    fn digits(&mut self, radix: u32, fewest: usize, most: usize) -> Option<u32> {
        let count = self
            .rest
            .chars()
            .take(most)
            .take_while(|c| c.is_digit(radix))
            .count();
        if count < fewest {
            return None;
        }
        let (digits, rest) = self.rest.split_at(count);
        self.rest = rest;
        u32::from_str_radix(digits, radix).ok()
    }
}

fn push_char(bytes: &mut Vec<u8>, c: char) {
    bytes.extend_from_slice(c.encode_utf8(&mut [0; 4]).as_bytes());
}
