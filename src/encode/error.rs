//! Why a font was not encoded.

use std::fmt::Display;

use crate::{compile, plan, segment};

/// Why a font was not encoded.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The font is damaged, is not a font, or is past a limit.
    #[error("{reason}")]
    #[non_exhaustive]
    Font {
        /// What is wrong with it.
        reason: String,
    },
    /// An option has a value that cannot be used.
    #[error("{reason}")]
    #[non_exhaustive]
    Options {
        /// Which option, and what to give instead.
        reason: String,
    },
    /// The plan has a mistake, or does not fit the font.
    #[error(transparent)]
    Plan(#[from] plan::Error),
}

impl Error {
    pub(crate) fn font(cause: impl Display) -> Self {
        Self::Font {
            reason: cause.to_string(),
        }
    }
}

impl From<segment::UnknownLanguage> for Error {
    fn from(error: segment::UnknownLanguage) -> Self {
        Self::Options {
            reason: error.to_string(),
        }
    }
}

impl From<compile::Error> for Error {
    fn from(error: compile::Error) -> Self {
        match error {
            compile::Error::Plan(error) => Self::Plan(error),
            _ => Self::font(error),
        }
    }
}
