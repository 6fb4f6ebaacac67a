//! The verdict, and the failures that it rests on.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use serde::Serialize;

use super::patches::Patches;
use super::probe::{self, Origin, Probe};
use crate::client;
use crate::shape::Direction;

/// How many failures are listed for each check and each kind of text. The others are counted.
const LISTED_OF_A_KIND: usize = 5;

/// What [`verify`](super::verify) found, and how much it tried.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "VerifyReport"))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Report {
    /// Whether nothing failed.
    pub passed: bool,
    /// The first few failures of each kind, or all if the options ask for that.
    pub failures: Vec<Failure>,
    /// The number of failures, listed or not.
    pub failure_count: usize,
    /// The patches that can be reached from the initial font.
    pub patch_count: usize,
    /// The fonts that table-keyed patches lead to, and the initial font.
    pub node_count: usize,
    /// The texts that were compared, single characters among them.
    pub text_count: usize,
    /// How many times the initial font was extended for some of those texts.
    pub extension_count: usize,
    /// The glyphs that the source draws for those texts.
    pub glyph_count: usize,
    /// What is worth knowing but does not change how text looks.
    pub warnings: Vec<String>,
}

/// What an encoding must do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub enum Check {
    /// Every patch exists and applies.
    Patch,
    /// Compatibility ids follow the invalidation rules.
    Compatibility,
    /// The order of extension does not change the result.
    Order,
    /// The fully expanded font is equivalent to the source.
    Expansion,
    /// A font that is extended for a text renders it as the source does.
    Rendering,
    /// Browsers would load the initial font, and the fonts that patches make of it.
    Sanitizer,
}

/// A fault in an encoding.
#[derive(Clone, Debug, Serialize)]
#[cfg_attr(test, derive(ts_rs::TS), ts(rename = "VerifyFailure", optional_fields))]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Failure {
    /// The check that failed.
    pub check: Check,
    /// All of the fault, in words.
    pub message: String,
    /// The text that shows it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub text: Option<String>,
    /// The features that the text was shaped with.
    pub features: Vec<String>,
    /// The position in the design space.
    pub axes: BTreeMap<String, f32>,
    /// The text's direction, unless it is that of its script.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub direction: Option<Direction>,
    /// The text's language, as a BCP 47 tag.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub language: Option<String>,
    /// The id in the source of the glyph that differs.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub glyph: Option<u32>,
    /// The URL of the patch that is at fault, or that should have loaded.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub patch: Option<String>,
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl Failure {
    pub(super) fn new(check: Check, message: String) -> Self {
        let (features, axes) = Default::default();
        Self {
            check,
            message,
            text: None,
            features,
            axes,
            direction: None,
            language: None,
            glyph: None,
            patch: None,
        }
    }

    pub(super) fn in_patch(check: Check, url: &str, fault: impl fmt::Display) -> Self {
        Self {
            patch: Some(url.into()),
            ..Self::new(check, format!("the patch {url} {fault}"))
        }
    }

    /// An extension that did not finish.
    pub(super) fn in_extension(error: &client::Error) -> Box<Self> {
        let check = match error {
            client::Error::Incompatible { .. } => Check::Compatibility,
            _ => Check::Patch,
        };
        Box::new(Self {
            patch: error.url().map(Into::into),
            ..Self::new(check, error.to_string())
        })
    }

    pub(super) fn shown_by(self, probe: &Probe) -> Self {
        Self {
            message: format!("{probe}: {}", self.message),
            text: Some(probe.text.clone()),
            features: probe.options.features.clone(),
            axes: probe.options.axes.clone(),
            direction: probe.options.direction,
            language: probe.options.language.clone(),
            ..self
        }
    }
}

/// Failures and warnings, as they are found.
#[derive(Default)]
pub(super) struct Findings {
    failures: Vec<Failure>,
    counts: BTreeMap<(Check, Option<Origin>), usize>,
    /// The patches that cannot be loaded or applied, which stop every extension that needs them.
    broken: BTreeSet<String>,
    /// The reasons for browsers to refuse a font. Most fonts of an encoding share theirs.
    faults: BTreeSet<String>,
    warnings: Vec<String>,
    lists_all: bool,
}

impl Findings {
    pub fn new(lists_all: bool) -> Self {
        Self {
            lists_all,
            ..Self::default()
        }
    }

    pub fn is_new_fault(&mut self, fault: String) -> bool {
        self.faults.insert(fault)
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    pub fn add(&mut self, failure: Failure) {
        self.add_with(failure.check, None, || failure);
    }

    /// Counts a failure, and has it explained if it is to be listed.
    pub fn add_with(
        &mut self,
        check: Check,
        origin: Option<Origin>,
        explain: impl FnOnce() -> Failure,
    ) {
        let count = self.counts.entry((check, origin)).or_default();
        *count += 1;
        if self.lists_all || *count <= LISTED_OF_A_KIND {
            self.failures.push(explain());
        }
    }

    /// Adds a patch that stops extensions. It counts once, with the first text that needs it.
    pub fn add_broken(&mut self, failure: Failure, probe: Option<&Probe>) {
        let with_text = |failure: Failure| match probe.filter(|_| failure.text.is_none()) {
            Some(probe) => failure.shown_by(probe),
            None => failure,
        };
        if failure
            .patch
            .as_ref()
            .is_none_or(|url| self.broken.insert(url.clone()))
        {
            self.add(with_text(failure));
        } else if let Some(listed) = self
            .failures
            .iter_mut()
            .find(|listed| listed.patch == failure.patch)
        {
            *listed = with_text(listed.clone());
        }
    }

    pub fn into_report(
        self,
        patches: &Patches,
        probes: &[Probe],
        extension_count: usize,
    ) -> Report {
        Report {
            passed: self.counts.is_empty(),
            failures: self.failures,
            failure_count: self.counts.values().sum(),
            patch_count: patches.count(),
            node_count: patches.node_count,
            text_count: probes.len(),
            extension_count,
            glyph_count: probe::glyphs(probes).len(),
            warnings: self.warnings,
        }
    }
}
