//! Writes encodings into a folder: all or nothing, and without harm to anything else in it.
//!
//! The folder may be being served, and the run may be killed at any point. So files arrive whole,
//! each after those that it names, and nothing is removed until all have arrived.

mod changes;
pub mod combined;
mod earlier;

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};

use self::changes::Changes;
use self::earlier::Earlier;
use super::console::Result;
use super::files;
use super::loader::Loader;
use super::system::{self, Kind};
use crate::encode::Encoding;
use crate::encode::family::Namer;
use crate::encode::identity::is_our_patch;

/// A path relative to the folder, and the bytes to write there.
type NewFile<'a> = (&'a str, &'a [u8]);

/// Knows the names that the encodings in a folder have taken.
pub fn namer(folder: &Path) -> Namer {
    let earlier = Earlier::all(folder).into_iter();
    Namer(earlier.map(|it| (it.name(), it.font.identity)).collect())
}

/// Writes each encoding in place of any of the same name, and returns the initial fonts that did
/// replace one.
pub fn write(
    folder: &Path,
    encodings: &[Encoding],
    loader: Option<&Loader>,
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
    new_files.sort_by_key(|(path, _)| [".css", ".woff2", ".js"].map(|end| path.ends_with(end)));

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

    let (mut replaced, mut outgoing, mut kept) = (BTreeSet::new(), BTreeSet::new(), Vec::new());
    for earlier in Earlier::all(folder) {
        let mut fonts = encodings.iter().map(|encoding| &encoding.font.path);
        match fonts.find(|font| earlier.has_font_name(font)) {
            Some(font) => {
                replaced.insert(font.clone());
                outgoing.extend(earlier.files(folder));
            }
            None => kept.push(earlier),
        }
    }
    // One font under two names has one set of patches.
    let in_use = BTreeSet::from_iter(kept.iter().flat_map(|earlier| earlier.files(folder)));
    outgoing.retain(|path| !in_use.contains(path));
    let earlier_loader = loader.iter().flat_map(|loader| &loader.earlier);
    outgoing.extend(earlier_loader.map(|path| folder.join(path)).filter(|path| {
        files::own_kind(files::parent(path)) == Some(Kind::Folder)
            && files::own_kind(path) == Some(Kind::File)
    }));

    let mut changed = Vec::new();
    for &(path, bytes) in &new_files {
        let is_patch_of_no_font =
            |old: &[u8]| is_our_patch(old) && !in_use.contains(&folder.join(path));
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
