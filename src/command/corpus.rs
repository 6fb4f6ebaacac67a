//! Finds the pages of a corpus, for `--corpus` and for the Vite plugin's option.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

use super::console::{self, Result};
use super::files::{self, failed, read_file};
use super::system::{self, Kind};
use crate::encode::Corpus;

/// The plugin reads the pages itself, since they are part of the key of its cache.
#[derive(clap::Args)]
pub struct Args {
    /// Pages, or folders of them
    paths: Vec<PathBuf>,
    /// A folder to pass over, unless it is one of the paths
    #[arg(long, value_name = "DIR")]
    except: PathBuf,
}

/// Prints the paths of the files that may be pages, as JSON.
pub fn run(args: Args) -> Result {
    let mut seen = HashSet::new();
    let mut listed = Vec::new();
    for path in &args.paths {
        let except = (*path != args.except).then_some(&*args.except);
        let found = find(path, except)?;
        if found.is_empty() {
            return Err(no_page(path).into());
        }
        let new = found
            .into_iter()
            .filter(|it| seen.insert(it.resolved.clone()));
        listed.extend(new.map(|it| it.path));
    }
    console::report(&listed, true, |_| String::new())
}

/// The pages under some paths, each of which must have one. No page counts twice.
pub fn read(paths: &[PathBuf]) -> Result<Corpus> {
    let mut corpus = Corpus::default();
    let mut is_page = HashMap::new();
    for path in paths {
        let mut has_page = false;
        for Found { path, resolved } in find(path, None)? {
            if !is_page.contains_key(&resolved) {
                let is_added = corpus.add(&path.to_string_lossy(), &read_file(&path)?)?;
                is_page.insert(resolved.clone(), is_added);
            }
            has_page |= is_page[&resolved];
        }
        if !has_page {
            return Err(no_page(path).into());
        }
    }
    Ok(corpus)
}

fn no_page(path: &Path) -> String {
    format!("{} has no page of HTML, Markdown or text", path.display())
}

/// A file whose name and size allow it to be a page.
struct Found {
    path: PathBuf,
    /// The same with its links followed.
    resolved: PathBuf,
}

/// The files at or under a path, in the same order on every system.
fn find(path: &Path, except: Option<&Path>) -> Result<Vec<Found>> {
    let system = system::get();
    // This also keeps links from leading in circles.
    let mut seen = HashSet::<PathBuf>::from_iter(except.and_then(|it| system.resolve(it).ok()));
    let (mut waiting, mut found) = (vec![path.to_owned()], Vec::new());
    while let Some(path) = waiting.pop() {
        let resolved = system.resolve(&path).map_err(failed("read", &path))?;
        let entry = system
            .describe(&path, true)
            .map_err(failed("read", &path))?;
        let is_folder = entry.kind == Kind::Folder;
        let is_wanted = is_folder || Corpus::is_worth_reading(&path.to_string_lossy(), entry.size);
        if !is_wanted || !seen.insert(resolved.clone()) {
            continue;
        }
        if !is_folder {
            found.push(Found { path, resolved });
            continue;
        }
        let entries = system.list(&path).map_err(failed("read", &path))?;
        let mut inside = Vec::from_iter(entries.into_iter().map(|it| it.0).filter(|it| counts(it)));
        inside.sort();
        waiting.extend(inside.into_iter().rev());
    }
    Ok(found)
}

/// Hidden files and packages do not count, and nor do broken links, pipes and sockets.
fn counts(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default();
    let is_hidden = name.as_encoded_bytes().starts_with(b".") || name == "node_modules";
    !is_hidden && matches!(files::kind(path), Some(Kind::File | Kind::Folder))
}
