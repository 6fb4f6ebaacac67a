//! Mistakes in a plan, and the record of lines that lets a late check point at one.

use std::collections::BTreeMap;

use super::Plan;

/// The largest plan file. One segment and one patch for each of 65,535 glyphs take a quarter of it.
pub(super) const MAX_PLAN_BYTES: usize = 64 << 20;

/// Why a plan cannot be read or compiled.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The file is larger than any real plan.
    #[error("the plan is larger than the limit of {} MiB", MAX_PLAN_BYTES >> 20)]
    TooLarge,
    /// The file is not text.
    #[error(
        "the plan is not UTF-8, or UTF-16 with a byte order mark; save it in protobuf text format, as UTF-8"
    )]
    NotText,
    /// The file has nothing in it, as when the command that was to write it failed.
    #[error("the plan is empty; make one with `iftkit plan`, or leave it out to have one chosen")]
    Empty,
    /// The non-glyph segments combine into too many states of the font.
    #[error("the plan's graph of table-keyed patches is too large: {reason}")]
    #[non_exhaustive]
    GraphTooLarge {
        /// Its size, the limit, and the settings that would tame it.
        reason: String,
    },
    /// Something in the plan is wrong.
    #[error("{}: {reason}", place(*line, field))]
    #[non_exhaustive]
    Mistake {
        /// The line, counted from 1, if the plan was read from text.
        line: Option<usize>,
        /// The path to the field, such as `glyph_patches[3]`. Empty outside any field.
        field: String,
        /// What is wrong.
        reason: String,
    },
}

fn place(line: Option<usize>, field: &str) -> String {
    match line {
        Some(line) if field.is_empty() => format!("line {line} of the plan"),
        Some(line) => format!("line {line} of the plan, in {field}"),
        None => format!("in the plan's {field}"),
    }
}

/// The line on which a field starts, and the line of each number in it.
#[derive(Clone, Debug, Default)]
pub(super) struct FieldLines {
    pub start: usize,
    pub numbers: Vec<(u32, usize)>,
}

impl FieldLines {
    pub fn at(start: usize) -> Self {
        Self {
            start,
            numbers: Vec::new(),
        }
    }
}

/// The lines of a plan's fields, by path.
#[derive(Clone, Default)]
pub(crate) struct Lines(pub(super) BTreeMap<String, FieldLines>);

/// Two plans are the same however they were laid out.
impl PartialEq for Lines {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl std::fmt::Debug for Lines {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("..")
    }
}

impl Plan {
    /// An error about `field`, at the line of `number` in it if one is given.
    pub(crate) fn mistake(&self, field: &str, number: Option<u32>, reason: String) -> Error {
        let line = self.lines.0.get(field).map(|lines| {
            let found = lines.numbers.iter().find(|(n, _)| Some(*n) == number);
            found.map_or(lines.start, |(_, line)| *line)
        });
        Error::Mistake {
            line,
            field: field.to_owned(),
            reason,
        }
    }
}
