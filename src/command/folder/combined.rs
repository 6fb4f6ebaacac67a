//! `fonts.css`, which has the rules of every encoding in a folder.

use std::collections::BTreeMap;
use std::path::Path;

use super::earlier::Earlier;
use crate::command::console::{self, Result};
use crate::command::files;
use crate::command::system::Kind;

/// The stylesheet that has the rules of every encoding in a folder.
pub const STYLESHEET: &str = "fonts.css";
/// Its first line, by which a later run knows that it may write over the file.
const HEADING: &str = "/* iftkit encode rewrites this file from the stylesheets beside it. */";
/// The descriptors by which a browser picks a face.
const SELECTING: [&str; 4] = ["font-family", "font-style", "font-weight", "font-stretch"];
/// How often the file is written before it is left to a run that keeps changing the folder.
const MAX_WRITES: usize = 8;

/// Fails if the folder has a file of this name that is not ours.
pub fn check_way_is_clear(folder: &Path) -> Result {
    let path = folder.join(STYLESHEET);
    let is_ours = || files::read(&path).is_ok_and(|text| text.starts_with(HEADING.as_bytes()));
    match files::own_kind(&path) {
        None => Ok(()),
        Some(Kind::File) if is_ours() => Ok(()),
        Some(_) => Err(super::in_the_way(&path).into()),
    }
}

/// What a folder has after [`update`].
#[derive(PartialEq, Eq)]
pub enum Combined {
    Absent,
    Usable,
    /// Two of its fonts have the same descriptors, so one hides the other.
    Ambiguous,
}

/// Brings the file up to date. A folder with one font gets it only if it `is_wanted`.
pub fn update(folder: &Path, is_wanted: bool) -> Result<Combined> {
    let path = folder.join(STYLESHEET);
    let mut sheets = stylesheets(folder);
    if check_way_is_clear(folder).is_err() {
        if sheets.len() > 1 {
            console::note(format_args!(
                "warning: {} is not the one that iftkit writes, so it is left as it is",
                path.display()
            ));
        }
        return Ok(Combined::Absent);
    }
    if sheets.len() < 2 && !is_wanted && files::own_kind(&path).is_none() {
        return Ok(Combined::Absent);
    }
    // Runs side by side each look again after writing, so the last to write has seen every font.
    for _ in 0..MAX_WRITES {
        let (text, _) = combine(&sheets);
        if files::read(&path).is_ok_and(|old| old == text.as_bytes()) {
            break;
        }
        files::write_file(&path, text.as_bytes())?;
        sheets = stylesheets(folder);
    }
    let (_, warnings) = combine(&sheets);
    for warning in &warnings {
        console::note(format_args!("warning: {warning}"));
    }
    Ok(match warnings.is_empty() {
        true => Combined::Usable,
        false => Combined::Ambiguous,
    })
}

/// The text of [`STYLESHEET`] and the warnings about it, given each encoding's name and stylesheet.
pub fn combine(stylesheets: &[(String, String)]) -> (String, Vec<String>) {
    let (mut all, mut warnings) = (format!("{HEADING}\n"), Vec::new());
    let mut first_with = BTreeMap::new();
    let in_order = BTreeMap::from_iter(stylesheets.iter().map(|(name, text)| (name, text)));
    for (name, text) in in_order {
        all += &format!("\n{}\n", text.trim());
        let declared = |descriptor| {
            let (_, rest) = text.split_once(descriptor)?;
            Some(rest.split(';').next()?.to_lowercase())
        };
        let first = *first_with.entry(SELECTING.map(declared)).or_insert(name);
        if first != name {
            warnings.push(format!(
                "{first} and {name} have the same family, style, weight and width, so a page \
                 cannot choose between them in {STYLESHEET}; give one of them another family"
            ));
        }
    }
    (all, warnings)
}

/// The name and the stylesheet of each encoding.
fn stylesheets(folder: &Path) -> Vec<(String, String)> {
    let earlier = Earlier::aliases(folder);
    let sheets = earlier.filter_map(|it| Some((it.name.clone(), it.stylesheet()?.1)));
    sheets.collect()
}
