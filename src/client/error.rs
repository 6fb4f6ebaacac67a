//! Why a font could not be opened or extended.

use std::fmt;

use crate::font::{self, joined};
use crate::format::{CompatibilityId, GlyphKeyedPatch, TableKeyedPatch};

/// Why a font could not be opened or extended. The font is always left in its last good state.
///
/// After [`Load`](Self::Load) another extension may succeed. After any other error in an
/// extension the specification forbids extending the font further, and every later extension that
/// needs a patch returns the same error.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The initial font is not a font, or is damaged.
    Font {
        /// What is wrong with it.
        reason: String,
    },
    /// A patch map of the initial font is invalid.
    PatchMap {
        /// What is wrong with it.
        reason: String,
    },
    /// A tag or an axis range given for a subset definition is invalid.
    SubsetDefinition {
        /// What is wrong with it.
        reason: String,
    },
    /// A patch did not arrive: the load failed, was cut off, or gave something else, such as an
    /// error page.
    Load {
        /// The patch.
        url: String,
        /// What went wrong.
        reason: String,
    },
    /// A patch is damaged, or does not fit the font.
    DamagedPatch {
        /// The patch.
        url: String,
        /// What is wrong with it.
        reason: String,
    },
    /// A patch decodes to more than the length that it declares.
    TooLarge {
        /// The patch.
        url: String,
    },
    /// Stray bytes follow the end of a patch.
    StrayBytes {
        /// The patch.
        url: String,
    },
    /// A patch's compatibility id is not that of the patch map that lists it.
    Incompatible {
        /// The patch.
        url: String,
    },
    /// A size or a count is beyond a limit.
    Limit {
        /// The patch that went beyond it, if one did.
        url: Option<String>,
        /// Which limit.
        reason: String,
    },
    /// The module that pages download lacks Brotli's dictionary. Supply it and repeat the call.
    #[doc(hidden)]
    NeedsBrotliDictionary,
}

impl Error {
    /// The URL of the patch at fault, as the patch map gives it.
    pub fn url(&self) -> Option<&str> {
        match self {
            Self::Load { url, .. }
            | Self::DamagedPatch { url, .. }
            | Self::TooLarge { url }
            | Self::StrayBytes { url }
            | Self::Incompatible { url } => Some(url),
            Self::Limit { url, .. } => url.as_deref(),
            _ => None,
        }
    }

    /// Whether the specification forbids extending the font after this.
    pub(super) fn is_final(&self) -> bool {
        !matches!(self, Self::Load { .. } | Self::NeedsBrotliDictionary)
    }

    pub(super) fn in_font(fault: font::Error) -> Self {
        let reason = fault.message();
        match fault {
            font::Error::Limit(_) => Self::Limit { url: None, reason },
            font::Error::NeedsBrotliDictionary => Self::NeedsBrotliDictionary,
            _ => Self::Font { reason },
        }
    }

    pub(super) fn in_patch_map(fault: font::Error) -> Self {
        match Self::in_font(fault) {
            Self::Font { reason } => Self::PatchMap { reason },
            error => error,
        }
    }

    /// A fault found in reading a patch file, where a bad transfer shows.
    ///
    /// A file with the wrong tag is most often an error page that came in the patch's place. If it
    /// has the expected compatibility id, though, it is the patch itself that is wrong.
    pub(super) fn in_patch_file(
        url: &str,
        fault: font::Error,
        file: &[u8],
        id: &CompatibilityId,
    ) -> Self {
        let has_id = |offset: usize| file.get(offset..).is_some_and(|rest| rest.starts_with(id));
        let is_bad_transfer = match fault {
            font::Error::WrongKind(_) => ![TableKeyedPatch::ID_OFFSET, GlyphKeyedPatch::ID_OFFSET]
                .into_iter()
                .any(has_id),
            font::Error::Truncated(_) => true,
            _ => false,
        };
        match Self::in_patch(url, fault) {
            Self::DamagedPatch { url, reason } if is_bad_transfer => Self::Load { url, reason },
            error => error,
        }
    }

    /// A fault found in applying a patch.
    pub(super) fn in_patch(url: &str, fault: font::Error) -> Self {
        let (url, reason) = (url.to_owned(), fault.message());
        match fault {
            font::Error::NeedsBrotliDictionary => Self::NeedsBrotliDictionary,
            font::Error::TooLarge => Self::TooLarge { url },
            font::Error::StrayBytes => Self::StrayBytes { url },
            font::Error::Limit(_) => Self::Limit {
                url: Some(url),
                reason,
            },
            _ => Self::DamagedPatch { url, reason },
        }
    }
}

impl Error {
    /// The error in words.
    pub(crate) fn message(&self) -> String {
        let (start, url) = match self {
            Self::Font { .. } => ("cannot read the font: ", None),
            Self::Load { .. } => ("cannot load the patch ", self.url()),
            _ if self.url().is_some() => ("cannot apply the patch ", self.url()),
            _ => ("", None),
        };
        let fault = match self {
            Self::NeedsBrotliDictionary => font::Error::NeedsBrotliDictionary,
            Self::TooLarge { .. } => font::Error::TooLarge,
            Self::StrayBytes { .. } => font::Error::StrayBytes,
            _ => font::Error::Invalid(
                "its compatibility id is not the font's, so it belongs to another encoding",
            ),
        };
        let reason = match self {
            Self::Font { reason }
            | Self::PatchMap { reason }
            | Self::SubsetDefinition { reason }
            | Self::Load { reason, .. }
            | Self::DamagedPatch { reason, .. }
            | Self::Limit { reason, .. } => reason,
            _ => &fault.message(),
        };
        let colon = if url.is_some() { ": " } else { "" };
        joined(&[start, url.unwrap_or_default(), colon, reason])
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message())
    }
}

impl std::error::Error for Error {}
