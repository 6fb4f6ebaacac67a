//! The index by which a page's script fetches the next page's fonts when a link is pointed at.
//!
//! It is a few JSON files, and a hash of a page's path says which one has the page. Fetching the page
//! itself to find out could have effects, as a link that signs out has. `www/site/next.ts` reads it.

use std::collections::BTreeMap;

use super::folder::Folder;
use super::needs::Needs;
use super::output::Output;
use super::plan::Planned;

pub const FOLDER: &str = "pages";
const PAGES_IN_A_FILE: usize = 200;

pub fn index_count(pages: usize) -> usize {
    pages.div_ceil(PAGES_IN_A_FILE).next_power_of_two()
}

pub fn write(
    folder: &Folder,
    pages: &[Needs],
    planned: &[Planned],
    output: &Output,
) -> Result<(), String> {
    let mut indexes = vec![BTreeMap::new(); index_count(pages.len())];
    for page in planned {
        let key = key(&folder.steps(&pages[page.page].path).join("/"));
        let fonts = page.fonts.iter().map(|(name, _)| name);
        let files = Vec::from_iter([&page.stylesheet].into_iter().chain(fonts));
        let index = key as usize % indexes.len();
        indexes[index].insert(key, files);
    }
    indexes.iter().enumerate().try_for_each(|(number, index)| {
        let json = serde_json::to_vec(index).map_err(|error| error.to_string())?;
        output.update(&format!("{FOLDER}/{number}.json"), &json)
    })
}

/// Hosts serve `a/index.html` as `a/` or `a`, and `a.html` as `a`, so those have one key.
fn key(path: &str) -> u32 {
    let path = path.rsplit_once('.').map_or(path, |it| it.0);
    let path = if path == "index" {
        ""
    } else {
        path.strip_suffix("/index").unwrap_or(path)
    };
    (path.chars()).fold(0, |hash: u32, it| {
        hash.wrapping_mul(65599).wrapping_add(it.into())
    })
}
