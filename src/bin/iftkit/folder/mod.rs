//! Writes an encoding's folder: all or nothing, and without harm to files that are not ours.

mod earlier;

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use tempfile::TempDir;

use crate::console::Result;

/// Writes `files`, whose paths are relative to `folder`, in place of an earlier encoding there.
pub fn write(folder: &Path, files: &[(&str, &[u8])]) -> Result {
    if let Some((path, _)) = files.iter().find(|(path, _)| !is_inside(path)) {
        return Err(format!("{path:?} is not a path inside {}", folder.display()).into());
    }
    let mut changes = Changes::default();
    let result = match fs::metadata(folder) {
        Ok(found) if found.is_dir() => replace(folder, files, &mut changes),
        Ok(_) => Err(format!("{} is a file; name a folder to write to", folder.display()).into()),
        Err(_) => create(folder, files, &mut changes),
    };
    if result.is_err() {
        changes.undo();
    }
    result
}

fn is_inside(path: &str) -> bool {
    !path.is_empty()
        && Path::new(path)
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
}

/// Makes a new folder appear whole, in one step.
fn create(folder: &Path, files: &[(&str, &[u8])], changes: &mut Changes) -> Result {
    let folder: PathBuf = std::path::absolute(folder)
        .map_err(failed("find", folder))?
        .components()
        .collect();
    let parent = folder.parent().unwrap_or(&folder);
    changes.create_folders(parent)?;
    let staged = changes.stage(parent, files)?.join("new");
    changes.rename(&staged, &folder)
}

fn replace(folder: &Path, files: &[(&str, &[u8])], changes: &mut Changes) -> Result {
    let mut earlier = earlier::files(folder, files);
    for (path, bytes) in files {
        check_way_is_clear(folder, path, bytes, &earlier)?;
    }
    let stage = changes.stage(folder, files)?;
    let mut count = 0;
    let mut set_aside = |changes: &mut Changes, path: &Path| {
        count += 1;
        changes.rename(path, &stage.join(format!("old-{count}")))
    };

    // Each file arrives after those that it names, in case the folder is being served.
    let mut paths: Vec<_> = files.iter().map(|(path, _)| *path).collect();
    paths.sort_by_key(|path| (path.ends_with(".css"), path.ends_with(".woff2")));
    for path in paths {
        let target = folder.join(path);
        changes.create_folders(target.parent().unwrap_or(folder))?;
        if target.exists() {
            set_aside(changes, &target)?;
        }
        changes.rename(&stage.join("new").join(path), &target)?;
        earlier.remove(&target);
    }
    for path in &earlier {
        set_aside(changes, path)?;
    }
    let parents = earlier.iter().flat_map(|path| {
        path.ancestors()
            .skip(1)
            .take_while(|parent| *parent != folder)
    });
    for parent in BTreeSet::from_iter(parents).into_iter().rev() {
        // This fails, as it should, on a folder that holds anything else.
        let _ = fs::remove_dir(parent);
    }
    Ok(())
}

/// Refuses to write over a file that is not ours, or through a link, which could lead anywhere.
fn check_way_is_clear(
    folder: &Path,
    path: &str,
    bytes: &[u8],
    earlier: &BTreeSet<PathBuf>,
) -> Result {
    let target = folder.join(path);
    let is_in_the_way = |step: &&Path| match fs::symlink_metadata(step) {
        Err(_) => false,
        Ok(found) if *step != target => !found.is_dir(),
        Ok(found) => {
            let is_ours = || earlier.contains(&target) || earlier::is_our_patch(&target);
            !(found.is_file() && (is_ours() || fs::read(step).is_ok_and(|old| old == bytes)))
        }
    };
    match target.ancestors().take_while(|step| *step != folder).find(is_in_the_way) {
        None => Ok(()),
        Some(step) => Err(format!(
            "{} is in the way and is not part of an encoding by iftkit; move it, or choose another folder",
            step.display()
        )
        .into()),
    }
}

enum Change {
    CreatedFolder(PathBuf),
    Renamed(PathBuf, PathBuf),
    /// A folder for the new files and then the old, which goes when this is dropped.
    Staged(TempDir),
}

/// What has been done to the disk so far.
#[derive(Default)]
struct Changes(Vec<Change>);

impl Changes {
    /// Writes `files` under `new` in a temporary folder inside `parent`, and returns that folder.
    fn stage(&mut self, parent: &Path, files: &[(&str, &[u8])]) -> Result<PathBuf> {
        let stage =
            TempDir::with_prefix_in(".iftkit-", parent).map_err(failed("write in", parent))?;
        let root = stage.path().to_owned();
        self.0.push(Change::Staged(stage));
        for (path, bytes) in files {
            let file = root.join("new").join(path);
            let written = fs::create_dir_all(file.parent().unwrap_or(&root)).and_then(|()| {
                // Where case is ignored, two names can be one file.
                io::Write::write_all(&mut fs::File::create_new(&file)?, bytes)
            });
            written.map_err(failed("write", Path::new(path)))?;
        }
        Ok(root)
    }

    fn create_folders(&mut self, folder: &Path) -> Result {
        let missing: Vec<_> = folder
            .ancestors()
            .take_while(|step| !step.as_os_str().is_empty() && !step.exists())
            .collect();
        for step in missing.into_iter().rev() {
            // A step such as `new/..` exists once the one before it does.
            if !step.exists() {
                fs::create_dir(step).map_err(failed("create", step))?;
                self.0.push(Change::CreatedFolder(step.to_owned()));
            }
        }
        Ok(())
    }

    fn rename(&mut self, from: &Path, to: &Path) -> Result {
        fs::rename(from, to).map_err(failed(&format!("move {} to", from.display()), to))?;
        self.0.push(Change::Renamed(from.to_owned(), to.to_owned()));
        Ok(())
    }

    fn undo(self) {
        let mut is_restored = true;
        for change in self.0.into_iter().rev() {
            match change {
                Change::CreatedFolder(folder) => drop(fs::remove_dir(folder)),
                Change::Renamed(from, to) => is_restored &= fs::rename(to, from).is_ok(),
                Change::Staged(stage) if is_restored => drop(stage),
                // It holds the only copy of some earlier file.
                Change::Staged(stage) => drop(stage.keep()),
            }
        }
    }
}

fn failed(action: &str, path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot {action} {}: {error}", path.display())
}
