//! The grammar of protobuf text format: messages, fields, lists and scalars.
//!
//! The caller's schema drives the parser, so nesting is only as deep as the schema.
//!
//! <https://protobuf.dev/reference/protobuf/textformat-spec/#syntax>

use super::Error;
use super::tokens::{Token, Tokens};

/// The fields that a message may have.
pub(super) struct Fields {
    pub single: &'static [&'static str],
    pub repeated: &'static [&'static str],
}

pub(super) struct Parser<'a> {
    tokens: Tokens<'a>,
    /// The names of the fields that are open.
    path: Vec<&'a str>,
    /// Whether the open field's name was followed by the colon that scalars need.
    after_colon: bool,
}

impl<'a> Parser<'a> {
    pub fn new(text: &'a str) -> Self {
        Self {
            tokens: Tokens::new(text),
            path: Vec::new(),
            after_colon: false,
        }
    }

    /// The line of the last token.
    pub fn line(&self) -> usize {
        self.tokens.line
    }

    pub fn error(&self, reason: impl Into<String>) -> Error {
        self.error_at(self.line(), reason)
    }

    pub fn error_at(&self, line: usize, reason: impl Into<String>) -> Error {
        Error::Mistake {
            line: Some(line),
            field: self.path.join("."),
            reason: reason.into(),
        }
    }

    /// Reads the outermost message. `value` is called with a field's name to read each value.
    pub fn document(
        &mut self,
        fields: &Fields,
        value: impl FnMut(&mut Self, &str) -> Result<(), Error>,
    ) -> Result<(), Error> {
        self.fields_until(&Token::End, fields, value)
    }

    /// Reads a message in brackets, like [`document`](Self::document). Returns its first line.
    pub fn message(
        &mut self,
        fields: &Fields,
        value: impl FnMut(&mut Self, &str) -> Result<(), Error>,
    ) -> Result<usize, Error> {
        let close = match self.token()? {
            Token::Symbol('{') => '}',
            Token::Symbol('<') => '>',
            other => return Err(self.expected("`{`", &other)),
        };
        let line = self.line();
        self.fields_until(&Token::Symbol(close), fields, value)?;
        Ok(line)
    }

    fn fields_until(
        &mut self,
        close: &Token,
        fields: &Fields,
        mut value: impl FnMut(&mut Self, &str) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let opened = self.line();
        let mut seen = Vec::new();
        loop {
            let name = match self.token()? {
                token if token == *close => return Ok(()),
                Token::Word(name) => name,
                Token::End => {
                    return Err(self.error_at(opened, format!("the closing {close} is missing")));
                }
                other => return Err(self.expected(&format!("a field or {close}"), &other)),
            };
            let is_repeated = fields.repeated.contains(&name);
            if !is_repeated && !fields.single.contains(&name) {
                let known = [fields.single, fields.repeated].concat().join(", ");
                let name = Token::Word(name);
                return Err(
                    self.error(format!("unknown field {name}; the fields here are {known}"))
                );
            }
            self.path.push(name);
            if !is_repeated {
                if seen.contains(&name) {
                    return Err(self.error("the field is given twice, but does not repeat"));
                }
                seen.push(name);
            }
            self.after_colon = self.tokens.take_if(':');
            if is_repeated && self.tokens.take_if('[') {
                self.list(|parser| value(parser, name))?;
            } else {
                value(self, name)?;
            }
            self.path.pop();
            if !self.tokens.take_if(',') {
                self.tokens.take_if(';');
            }
        }
    }

    fn list(&mut self, mut item: impl FnMut(&mut Self) -> Result<(), Error>) -> Result<(), Error> {
        if self.tokens.take_if(']') {
            return Ok(());
        }
        loop {
            item(self)?;
            match self.token()? {
                Token::Symbol(',') => {}
                Token::Symbol(']') => return Ok(()),
                other => return Err(self.expected("`,` or `]`", &other)),
            }
        }
    }

    pub fn uint32(&mut self) -> Result<u32, Error> {
        self.word("a whole number from 0 to 4294967295", integer)
    }

    pub fn boolean(&mut self) -> Result<bool, Error> {
        self.word("true or false", |word| match (word, integer(word)) {
            ("true" | "True" | "t", _) | (_, Some(1)) => Some(true),
            ("false" | "False" | "f", _) | (_, Some(0)) => Some(false),
            _ => None,
        })
    }

    pub fn float(&mut self) -> Result<f32, Error> {
        let sign = if self.tokens.take_if('-') { -1.0 } else { 1.0 };
        let magnitude: f32 = self.word("a number", |word| {
            word.parse()
                .ok()
                .or_else(|| word.strip_suffix(['f', 'F'])?.parse().ok())
        })?;
        Ok(sign * magnitude)
    }

    /// Reads adjacent strings as one.
    pub fn bytes(&mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        loop {
            match self.scalar()? {
                Token::Bytes(part) => bytes.extend(part),
                other => return Err(self.expected("a string in straight quotes", &other)),
            }
            if !self.tokens.at_string() {
                return Ok(bytes);
            }
        }
    }

    fn word<T>(&mut self, what: &str, parse: impl Fn(&str) -> Option<T>) -> Result<T, Error> {
        let token = self.scalar()?;
        let value = if let Token::Word(word) = token {
            parse(word)
        } else {
            None
        };
        value.ok_or_else(|| self.expected(what, &token))
    }

    fn scalar(&mut self) -> Result<Token<'a>, Error> {
        let token = self.token()?;
        if self.after_colon {
            Ok(token)
        } else {
            Err(self.expected("`:`", &token))
        }
    }

    fn token(&mut self) -> Result<Token<'a>, Error> {
        self.tokens.take().map_err(|reason| self.error(reason))
    }

    fn expected(&self, what: &str, found: &Token) -> Error {
        self.error(format!("expected {what}, found {found}"))
    }
}

/// A decimal, hexadecimal or octal integer.
fn integer(word: &str) -> Option<u32> {
    let (digits, radix) = match word.as_bytes() {
        [b'0', b'x' | b'X', ..] => (&word[2..], 16),
        [b'0', ..] => (word, 8),
        _ => (word, 10),
    };
    u32::from_str_radix(digits, radix).ok()
}
