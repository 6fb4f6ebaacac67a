//! The files that `iftkit site` adds, all in one folder.
//!
//! A file's name is a hash of all that decides its content, so one that is there need not be made
//! again, and may be cached for ever.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sha2::{Digest, Sha256};
use url::Url;

use super::folder::{self, Folder, OWN_FOLDER};
use crate::command::console::Result;
use crate::command::files::{self, TEMPORARY, failed, read_file, write_file};
use crate::command::loader;
use crate::command::system::{self, Kind};

/// What the npm package has for this command, beside the loader.
pub const SCRIPT: &str = "site.js";
pub const TRIPWIRE: &str = "site-tripwire.ttf";
const NEXT_PAGES_SCRIPT: &str = "site-next.js";

pub struct Output<'a> {
    folder: &'a Folder,
    path: PathBuf,
    /// The loader's folder within that, and its files.
    loader: (String, Vec<(String, Vec<u8>)>),
    /// The files that the site now needs, each with whether this run made it.
    used: Mutex<BTreeMap<PathBuf, bool>>,
}

/// A name for what is made from these parts by this version.
pub fn hash(parts: &[&[u8]]) -> String {
    let mut hasher = Sha256::new_with_prefix(env!("CARGO_PKG_VERSION"));
    for part in parts {
        hasher.update((part.len() as u64).to_le_bytes());
        hasher.update(part);
    }
    format!("{:.16x}", hasher.finalize())
}

impl<'a> Output<'a> {
    pub fn new(folder: &'a Folder) -> Result<Self> {
        let (package, mut names) = loader::find()?;
        names.extend([SCRIPT, TRIPWIRE, NEXT_PAGES_SCRIPT].map(str::to_owned));
        let read = |name: String| Ok((name.clone(), read_file(&package.join(name))?));
        let files: Vec<(String, Vec<u8>)> = names.into_iter().map(read).collect::<Result<_>>()?;
        let contents = Vec::from_iter(files.iter().map(|(_, bytes)| &bytes[..]));
        let path = folder.path.join(OWN_FOLDER);
        if files::own_kind(&path).is_some_and(|kind| kind != Kind::Folder) {
            return Err(format!("{} is in the way: it is not a folder", path.display()).into());
        }
        Ok(Self {
            folder,
            path,
            loader: (format!("loader-{}", hash(&contents)), files),
            used: Mutex::default(),
        })
    }

    fn used(&self) -> MutexGuard<'_, BTreeMap<PathBuf, bool>> {
        self.used.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_earlier_run(&self) -> bool {
        files::kind(&self.path).is_some()
    }

    pub fn has(&self, name: &str) -> bool {
        files::kind(&self.path.join(name)).is_some()
    }

    /// How many files the site needs so far.
    pub fn count(&self) -> usize {
        self.used().len()
    }

    pub fn size(&self, name: &str) -> usize {
        size(&self.path.join(name))
    }

    pub fn total_size(&self) -> usize {
        self.used().keys().map(|path| size(path)).sum()
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        read_file(&self.path.join(name)).unwrap_or_default()
    }

    pub fn url(&self, name: &str) -> Url {
        self.folder.url_of(&self.path.join(name))
    }

    pub fn in_loader(&self, name: &str) -> String {
        format!("{}/{name}", self.loader.0)
    }

    pub fn write_loader(&self) -> std::result::Result<(), String> {
        let mut files = self.loader.1.iter();
        files.try_for_each(|(name, bytes)| self.add(&self.in_loader(name), || Ok(bytes.clone())))
    }

    /// Makes a file, unless it is there or another thread is making it.
    pub fn add(
        &self,
        name: &str,
        make: impl FnOnce() -> std::result::Result<Vec<u8>, String>,
    ) -> std::result::Result<(), String> {
        let path = self.path.join(name);
        {
            let mut used = self.used();
            if used.contains_key(&path) {
                return Ok(());
            }
            let is_new = size(&path) == 0;
            used.insert(path.clone(), is_new);
            if !is_new {
                return Ok(());
            }
        }
        write_file(&path, &make()?)
    }

    /// Writes a file whose name is not a hash, if its content has changed.
    pub fn update(&self, name: &str, bytes: &[u8]) -> std::result::Result<(), String> {
        self.add(name, || Ok(bytes.to_vec()))?;
        match self.read(name) == bytes {
            true => Ok(()),
            false => write_file(&self.path.join(name), bytes),
        }
    }

    /// Keeps all that an earlier run wrote into a folder.
    pub fn keep_folder(&self, name: &str) {
        let (files, _) = tree(&self.path.join(name));
        let is_finished = |path: &PathBuf| !file_name(path).starts_with(TEMPORARY);
        self.used()
            .extend(files.into_iter().filter(is_finished).map(|it| (it, false)));
    }

    /// Removes what this run has made, before any page names it.
    pub fn take_back(&self) {
        for (path, _) in self.used().iter().filter(|(_, is_new)| **is_new) {
            drop(system::get().remove(path));
        }
        self.remove_empty_folders();
    }

    /// Removes what earlier runs made that no page names any more, and these temporary files.
    pub fn remove_unused(&self, abandoned: &[PathBuf]) -> Result {
        let is_unused = |path: &&PathBuf| {
            let name = file_name(path);
            let top = self.folder.steps(path).swap_remove(1);
            folder::is_abandoned(&name)
                || is_ours(&top) && !name.starts_with(TEMPORARY) && !self.used().contains_key(*path)
        };
        for path in tree(&self.path).0.iter().filter(is_unused).chain(abandoned) {
            system::get().remove(path).map_err(failed("remove", path))?;
        }
        self.remove_empty_folders();
        Ok(())
    }

    fn remove_empty_folders(&self) {
        for folder in tree(&self.path).1.iter().rev() {
            drop(system::get().remove_empty_folder(folder));
        }
    }
}

/// Whether a name at the top of the folder is of our making. A host's `.htaccess` is not.
fn is_ours(name: &str) -> bool {
    let is_hash = |word: &str| word.len() == 16 && word.bytes().all(|it| it.is_ascii_hexdigit());
    name.split(['-', '.']).any(is_hash) || name == super::next_pages::FOLDER
}

fn file_name(path: &Path) -> String {
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

fn size(path: &Path) -> usize {
    system::get()
        .describe(path, true)
        .map_or(0, |it| it.size as usize)
}

/// The files under a folder, and the folders, each after the one that holds it.
fn tree(top: &Path) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let (mut found, mut folders, mut done) = (Vec::new(), vec![top.to_owned()], 0);
    while let Some(folder) = folders.get(done).cloned() {
        found.extend(files::listed(&folder, Kind::File));
        folders.extend(files::listed(&folder, Kind::Folder));
        done += 1;
    }
    (found, folders)
}
