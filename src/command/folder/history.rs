//! Decides what stays in a folder when a run replaces an encoding or the loader.
//!
//! A visitor may have an earlier stylesheet or `auto.js` in the cache, and then asks for the files
//! that it names. So the last few versions of each stay.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::earlier::Earlier;
use crate::command::files;
use crate::command::loader::{self, Loader};
use crate::command::system::{self, Kind};
use crate::encode::{Encoding, hashed};

/// What a run does with the files that it finds.
#[derive(Default)]
pub struct History {
    /// The initial fonts that stay.
    pub kept: Vec<Earlier>,
    /// The files to remove, unless the run writes them again.
    pub outgoing: BTreeSet<PathBuf>,
    /// What has had a fixed name until now, under the name that it keeps. These are written even if
    /// they are there already, since their dates tell a later run which is the oldest.
    pub retired: Vec<(String, Vec<u8>)>,
    /// The `NAME.woff2` of each new encoding that takes the place of another.
    pub replaced: BTreeSet<String>,
}

impl History {
    /// `keep` is how many versions stay beside the new one.
    pub fn new(
        folder: &Path,
        encodings: &[Encoding],
        loader: Option<&Loader>,
        keep: usize,
    ) -> Self {
        let mut history = Self {
            kept: Earlier::all(folder),
            ..Self::default()
        };
        let mut seen = BTreeSet::new();
        let dropped: Vec<_> = (encodings.iter())
            .filter(|encoding| seen.insert(&encoding.alias.path))
            .flat_map(|encoding| history.replace_font(encoding, keep))
            .collect();
        for earlier in dropped {
            // One font under two names has one set of patches.
            if !(history.kept.iter()).any(|it| it.font.has_patches_of(&earlier.font)) {
                history.outgoing.extend(earlier.patches(folder));
            }
            history.outgoing.extend(earlier.whole_fonts(folder));
        }
        if let Some(loader) = loader {
            history.replace_loader(folder, loader, keep);
        }
        history
    }

    /// Returns the initial fonts of the encoding's name that do not stay.
    fn replace_font(&mut self, encoding: &Encoding, keep: usize) -> Vec<Earlier> {
        let name = encoding.name();
        let mut versions = Vec::from_iter(self.kept.extract_if(.., |it| it.has_name(name)));
        versions.sort_by_cached_key(|it| (!it.is_alias, age(&it.path)));
        let hashes = versions.iter().map(|it| it.hash.clone());
        let staying = first_others(hashes, hashed::hash(&encoding.font.bytes), keep);

        let mut dropped = Vec::new();
        for version in versions {
            let stays = staying.contains(&version.hash);
            self.outgoing.extend(version.stylesheet().map(|it| it.0));
            if version.is_alias || !stays {
                self.outgoing.insert(version.path.clone());
            }
            if version.is_alias {
                self.replaced.insert(encoding.alias.path.clone());
            }
            if version.is_alias && stays {
                (self.retired).push((version.hashed_name(), version.bytes.clone()));
            }
            match stays {
                true => self.kept.push(version),
                false => dropped.push(version),
            }
        }
        dropped
    }

    /// Each version of the loader has a list of its files, which it may share with other versions.
    fn replace_loader(&mut self, folder: &Path, new: &Loader, keep: usize) {
        let home = folder.join(loader::FOLDER);
        if files::own_kind(&home) != Some(Kind::Folder) {
            return;
        }
        let current = home.join(loader::LIST);
        let kept_as = |text: &[u8]| format!("loader.{}.json", hashed::hash(text));
        let read = |path: PathBuf| {
            let text = (path.extension()? == "json").then(|| files::read(&path).ok())??;
            let names = loader::names_in(&text)?;
            (path == current || path == home.join(kept_as(&text))).then_some((path, text, names))
        };
        let mut lists = Vec::from_iter(files::listed(&home, Kind::File).into_iter().flat_map(read));
        lists.sort_by_cached_key(|(path, ..)| (*path != current, age(path)));
        let versions = lists.iter().map(|(_, text, _)| kept_as(text));
        let staying = first_others(versions, kept_as(new.list()), keep);

        let (mut unused, mut used) = (BTreeSet::new(), BTreeSet::new());
        for (path, text, names) in lists {
            let name = kept_as(&text);
            let paths = names.iter().map(|name| home.join(name));
            if !staying.contains(&name) {
                unused.extend(paths.chain([path]));
                continue;
            }
            used.extend(paths);
            if path == current {
                unused.insert(path);
                (self.retired).push((format!("{}/{name}", loader::FOLDER), text));
            }
        }
        // A name that is not made from the content, such as `auto.js`, goes to the new version.
        let rewritten = new.files.iter().map(|(path, _)| folder.join(path));
        let rewritten = rewritten.filter(|path| used.contains(path));
        let outgoing = unused.difference(&used).cloned().chain(rewritten);
        (self.outgoing).extend(outgoing.filter(|path| files::own_kind(path) == Some(Kind::File)));
    }
}

/// The first `count` different versions, other than the new one.
fn first_others(versions: impl Iterator<Item = String>, new: String, count: usize) -> Vec<String> {
    let mut seen = BTreeSet::from([new]);
    let others = versions.filter(|version| seen.insert(version.clone()));
    others.take(count).collect()
}

fn age(path: &Path) -> Duration {
    (system::get().describe(path, false)).map_or(Duration::MAX, |entry| entry.age)
}
