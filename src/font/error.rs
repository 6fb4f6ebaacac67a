//! What can be wrong with a font, a patch map or a patch.

use std::fmt;

use read_fonts::types::Tag;

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// A fault in binary data.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Error {
    /// The data is not the kind of file named.
    WrongKind(&'static str),
    /// The structure named ends early.
    Truncated(&'static str),
    /// The data breaks the rule stated.
    Invalid(&'static str),
    MissingTable(Tag),
    NoSuchFace {
        face: u32,
        count: u32,
    },
    /// A stream decodes to more than its declared length.
    TooLarge,
    /// Bytes follow the end of the data.
    StrayBytes,
    Limit(Limit),
    /// A stream refers to Brotli's built-in words, which this build has yet to be given.
    NeedsBrotliDictionary,
}

/// A bound on a size or a count, which keeps hostile input from taking all time or memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Limit {
    pub max: usize,
    pub unit: &'static str,
}

impl Limit {
    pub const fn new(max: usize, unit: &'static str) -> Self {
        Self { max, unit }
    }

    pub fn check(self, amount: usize) -> Result<()> {
        require(amount <= self.max, Error::Limit(self))
    }
}

impl Error {
    /// Fails with [`Error::Invalid`] and the fault described, unless the rule holds.
    pub fn unless(rule_holds: bool, fault: &'static str) -> Result<()> {
        require(rule_holds, Self::Invalid(fault))
    }
}

fn require(holds: bool, error: Error) -> Result<()> {
    if holds { Ok(()) } else { Err(error) }
}

impl Error {
    /// The error in words. The module that pages download has no room for the formatting machinery.
    pub fn message(&self) -> String {
        match self {
            Self::WrongKind(kind) => joined(&["the data is not ", kind]),
            Self::Truncated(what) => joined(&[what, " is cut off"]),
            Self::Invalid(fault) => joined(&[fault]),
            Self::MissingTable(tag) => {
                let tag = tag.to_be_bytes();
                let tag = str::from_utf8(&tag).unwrap_or_default();
                joined(&["the font has no '", tag, "' table"])
            }
            Self::NoSuchFace { face, count } => joined(&[
                "there is no face ",
                &digits(*face as usize),
                ": the file has ",
                &digits(*count as usize),
                ", numbered from 0",
            ]),
            Self::TooLarge => joined(&["it decodes to more than the length that it declares"]),
            Self::NeedsBrotliDictionary => joined(&["Brotli's dictionary is not loaded"]),
            Self::StrayBytes => joined(&["stray bytes follow its end"]),
            Self::Limit(Limit { max, unit }) => {
                joined(&["the limit of ", &digits(*max), " ", unit, " is exceeded"])
            }
        }
    }
}

/// Some texts as one, in less code than `concat` takes.
#[inline(never)]
pub(crate) fn joined(parts: &[&str]) -> String {
    let mut text = String::new();
    for part in parts {
        text.push_str(part);
    }
    text
}

fn digits(number: usize) -> String {
    let mut text = match number / 10 {
        0 => String::new(),
        tens => digits(tens),
    };
    text.push(char::from(b'0' + (number % 10) as u8));
    text
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())
    }
}

impl std::error::Error for Error {}
