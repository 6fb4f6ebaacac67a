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

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::WrongKind(kind) => write!(f, "the data is not {kind}"),
            Self::Truncated(what) => write!(f, "{what} is cut off"),
            Self::Invalid(fault) => f.write_str(fault),
            Self::MissingTable(tag) => write!(f, "the font has no '{tag}' table"),
            Self::NoSuchFace { face, count } => {
                write!(
                    f,
                    "there is no face {face}: the file has {count}, numbered from 0"
                )
            }
            Self::TooLarge => f.write_str("it decodes to more than the length that it declares"),
            Self::NeedsBrotliDictionary => f.write_str("Brotli's dictionary is not loaded"),
            Self::StrayBytes => f.write_str("stray bytes follow its end"),
            Self::Limit(Limit { max, unit }) => write!(f, "the limit of {max} {unit} is exceeded"),
        }
    }
}

impl std::error::Error for Error {}
