//! Why a font and a plan do not compile.

use crate::{font, outline, plan};

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Plan(#[from] plan::Error),
    #[error(transparent)]
    Outline(#[from] outline::Error),
    #[error(transparent)]
    Font(#[from] font::Error),
}

impl Error {
    pub(super) fn graph_too_large(reason: String) -> Self {
        plan::Error::GraphTooLarge { reason }.into()
    }
}

pub(crate) type Result<T> = std::result::Result<T, Error>;
