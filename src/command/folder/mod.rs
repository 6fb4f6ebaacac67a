//! Writes encodings into a folder: all or nothing, and without harm to anything else in it.
//!
//! The folder may be being served, and the run may be killed at any point. So files arrive whole,
//! each after those that it names, and nothing is removed until all have arrived.

mod changes;
pub mod combined;
mod earlier;
mod history;
pub mod identity;
pub mod names;

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use self::changes::Changes;
use self::earlier::Earlier;
use self::history::History;
use self::identity::{Identity, is_our_patch};
use self::names::Namer;
use super::console::{self, Result};
use super::files;
use super::loader::{self, Loader};
use super::system::{self, Kind};
use crate::encode::Encoding;

/// How many earlier versions of each font, and of the loader, stay unless the user says otherwise.
pub const KEEP: usize = 2;

/// A path relative to the folder, and the bytes to write there.
type NewFile<'a> = (&'a str, &'a [u8]);

/// Knows the names that the encodings in a folder have taken, for a run that encodes these fonts.
pub fn namer(folder: &Path, fonts: &[Identity]) -> Namer {
    let earlier = Earlier::aliases(folder);
    Namer::after(earlier.map(|it| (it.name, it.font.identity)), fonts)
}

/// Of some files, such as all the fonts of a folder, the newest encoding of a source font.
pub fn encoding_of<'a>(
    source: &Identity,
    name: &Path,
    paths: &'a [PathBuf],
) -> Result<&'a PathBuf> {
    let mut own = Vec::new();
    for path in paths {
        let earlier = Earlier::new(path.clone(), files::read_file(path)?);
        let earlier = earlier.filter(|it| it.font.identity.is_same_font(source));
        own.extend(earlier.map(|it| (path, it)));
    }
    if own.iter().any(|(_, it)| it.is_alias) {
        own.retain(|(_, it)| it.is_alias);
    }
    let (name, count) = (name.display(), paths.len());
    match &own[..] {
        [] => Err(format!(
            "none of the {count} files is an encoding that iftkit made of {name}; name the one to \
             check"
        )
        .into()),
        [(path, _)] => {
            console::note(format_args!("Checking {}", path.display()));
            Ok(path)
        }
        [(first, _), (second, _), ..] => Err(console::wrong_usage(&format!(
            "both {} and {} are encodings of {name}; name one at a time",
            first.display(),
            second.display()
        ))),
    }
}

/// Writes each encoding in place of any of the same name, and returns the `NAME.woff2` of those
/// that did replace one. Of each font and of the loader, `keep` earlier versions stay.
pub fn write(
    folder: &Path,
    encodings: &[Encoding],
    loader: Option<&Loader>,
    keep: usize,
) -> Result<BTreeSet<String>> {
    let loader_files = loader.iter().flat_map(|loader| &loader.files);
    let mut new_files: Vec<NewFile> = (encodings.iter().flat_map(Encoding::files))
        .map(|file| (&*file.path, &*file.bytes))
        .chain(loader_files.map(|(path, bytes)| (&**path, &**bytes)))
        .collect();
    if let Some((path, _)) = new_files.iter().find(|(path, _)| !is_inside(path)) {
        return Err(format!("{path:?} is not a path inside {}", folder.display()).into());
    }
    // Fonts that differ only in what the encoder drops have the same patches.
    let mut seen = BTreeSet::new();
    new_files.retain(|file| seen.insert(*file));
    let last = [".css", ".woff2", loader::SCRIPT, ".js"];
    new_files.sort_by_key(|(path, _)| last.map(|end| path.ends_with(end)));

    if files::kind(folder).is_none() {
        let created = Changes::all_or_nothing(|changes| create(folder, &new_files, changes));
        // Another run may have made the folder meanwhile, and then this one adds to it.
        if created.is_ok() || files::kind(folder).is_none() {
            return created.map(|()| BTreeSet::new());
        }
    }
    if files::kind(folder) != Some(Kind::Folder) {
        return Err(format!("{} is a file; name a folder to write to", folder.display()).into());
    }

    let History {
        kept,
        mut outgoing,
        retired,
        replaced,
    } = History::new(folder, encodings, loader, keep);
    let mut changed = Vec::new();
    for (path, bytes) in &retired {
        if present(folder, path)?.is_some_and(|old| old != *bytes) {
            return Err(in_the_way(&folder.join(path)).into());
        }
        changed.push((&**path, &**bytes));
    }
    for &(path, bytes) in &new_files {
        let is_patch_of_no_font =
            |old: &[u8]| is_our_patch(old) && !kept.iter().any(|it| it.has_patch(old));
        let is_outgoing = take(&mut outgoing, &folder.join(path));
        match present(folder, path)? {
            Some(old) if old == bytes => {}
            // Another release may have compressed the patch differently.
            Some(old)
                if kept
                    .iter()
                    .any(|it| it.has_patch(&old) && it.has_patch(bytes)) => {}
            Some(old) if !is_outgoing && !is_patch_of_no_font(&old) => {
                return Err(in_the_way(&folder.join(path)).into());
            }
            _ => changed.push((path, bytes)),
        }
    }
    Changes::all_or_nothing(|changes| replace(folder, &changed, &outgoing, changes))?;
    Ok(replaced)
}

fn is_inside(path: &str) -> bool {
    !path.is_empty()
        && Path::new(path)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}

/// Takes a file that is about to be written out of those to remove, and says if it was among them.
fn take(outgoing: &mut BTreeSet<PathBuf>, target: &Path) -> bool {
    if outgoing.remove(target) {
        return true;
    }
    // Where the file system ignores case, the target exists though its folder lists another name.
    let is_alias = |path: &&PathBuf| path.as_os_str().eq_ignore_ascii_case(target);
    let alias = files::own_kind(target).and_then(|_| outgoing.iter().find(is_alias).cloned());
    let is_listed = || files::listed(files::parent(target), Kind::File).contains(&target.into());
    alias.is_some_and(|alias| !is_listed() && outgoing.remove(&alias))
}

/// The file that is at a path now. A link on the way to it is refused, since it could lead anywhere.
fn present(folder: &Path, path: &str) -> Result<Option<Vec<u8>>> {
    let target = folder.join(path);
    for step in target.ancestors().take(path.split('/').count()) {
        let expected = if step == target {
            Kind::File
        } else {
            Kind::Folder
        };
        if files::own_kind(step).is_some_and(|kind| kind != expected) {
            return Err(in_the_way(step).into());
        }
    }
    let old = files::own_kind(&target).map(|_| files::read_file(&target));
    Ok(old.transpose()?)
}

fn in_the_way(path: &Path) -> String {
    format!(
        "{} is in the way and is not part of what this run replaces; move it, or choose another folder",
        path.display()
    )
}

/// Makes a new folder appear whole, in one step.
fn create(folder: &Path, new_files: &[NewFile], changes: &mut Changes) -> Result {
    let folder: PathBuf = folder.components().collect();
    changes.create_folders(files::parent(&folder))?;
    let staged = changes.stage(files::parent(&folder), new_files)?;
    changes.rename(&staged, &folder)
}

fn replace(
    folder: &Path,
    new_files: &[NewFile],
    outgoing: &BTreeSet<PathBuf>,
    changes: &mut Changes,
) -> Result {
    let staged = changes.stage(folder, new_files)?;
    for (path, _) in new_files {
        let target = folder.join(path);
        changes.create_folders(files::parent(&target))?;
        changes.put(&staged.join(path), &target)?;
    }
    for path in outgoing {
        changes.remove(path)?;
    }
    let parents = outgoing.iter().flat_map(|path| {
        path.ancestors()
            .skip(1)
            .take_while(|parent| *parent != folder)
    });
    for parent in BTreeSet::from_iter(parents).into_iter().rev() {
        // This fails, as it should, on a folder that holds anything else.
        let _ = system::get().remove_empty_folder(parent);
    }
    Ok(())
}
