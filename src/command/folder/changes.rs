//! Changes to the disk that are undone if a later one fails.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::NewFile;
use crate::command::console::Result;
use crate::command::files::{self, TEMPORARY, failed};
use crate::command::system::{self, Kind};

/// Writing takes seconds, so a stage that has not changed for this long has lost its process.
const ABANDONED_AFTER: Duration = Duration::from_secs(60 * 60);

enum Undo {
    RemoveFolder(PathBuf),
    Rename { from: PathBuf, to: PathBuf },
}

/// What has been done to the disk so far.
#[derive(Default)]
pub struct Changes {
    /// A temporary folder for the new files, and then for the old.
    stage: PathBuf,
    undo: Vec<Undo>,
}

impl Changes {
    pub fn all_or_nothing(work: impl FnOnce(&mut Self) -> Result) -> Result {
        let system = system::get();
        let mut changes = Self::default();
        let result = work(&mut changes);
        let undo = if result.is_ok() {
            &[]
        } else {
            &changes.undo[..]
        };
        let mut is_restored = true;
        for step in undo.iter().rev() {
            if let Undo::Rename { from, to } = step {
                is_restored &= system.rename(from, to).is_ok();
            }
        }
        // Otherwise the stage holds the only copy of some earlier file.
        if is_restored && !changes.stage.as_os_str().is_empty() {
            let _ = system.remove(&changes.stage);
        }
        for step in undo.iter().rev() {
            if let Undo::RemoveFolder(folder) = step {
                let _ = system.remove_empty_folder(folder);
            }
        }
        result
    }

    /// Writes files into a temporary folder inside `parent`, and returns where they are. It must
    /// come before [`put`](Self::put) and [`remove`](Self::remove).
    pub fn stage(&mut self, parent: &Path, new_files: &[NewFile]) -> Result<PathBuf> {
        let system = system::get();
        remove_abandoned_stages(parent);
        self.stage = files::create_temporary(parent, |path| system.create_folder(path))
            .map_err(failed("write in", parent))?;
        let staged = self.stage.join("new");
        for (path, bytes) in new_files {
            let file = staged.join(path);
            files::create_folders(files::parent(&file), &mut |_| ())
                // Where case is ignored, two names can be one file.
                .and_then(|()| system.write(&file, bytes, true))
                .map_err(failed("write", Path::new(path)))?;
        }
        Ok(staged)
    }

    pub fn create_folders(&mut self, folder: &Path) -> Result {
        let mut created = |step: &Path| self.undo.push(Undo::RemoveFolder(step.to_owned()));
        Ok(files::create_folders(folder, &mut created).map_err(failed("create", folder))?)
    }

    pub fn rename(&mut self, from: &Path, to: &Path) -> Result {
        rename(from, to)?;
        self.undo.push(Undo::Rename {
            from: to.to_owned(),
            to: from.to_owned(),
        });
        Ok(())
    }

    /// Moves a file over any that is at `target`, so that there is no moment with neither.
    pub fn put(&mut self, file: &Path, target: &Path) -> Result {
        if files::own_kind(target).is_none() {
            return self.rename(file, target);
        }
        let copy = self.place_for_old_file();
        let copied = files::read(target).and_then(|old| system::get().write(&copy, &old, true));
        copied.map_err(failed("keep a copy of", target))?;
        rename(file, target)?;
        self.undo.push(Undo::Rename {
            from: copy,
            to: target.to_owned(),
        });
        Ok(())
    }

    pub fn remove(&mut self, file: &Path) -> Result {
        self.rename(file, &self.place_for_old_file())
    }

    fn place_for_old_file(&self) -> PathBuf {
        self.stage.join(format!("old-{}", self.undo.len()))
    }
}

fn rename(from: &Path, to: &Path) -> Result {
    let action = format!("move {} to", from.display());
    Ok(system::get()
        .rename(from, to)
        .map_err(failed(&action, to))?)
}

/// Removes the temporary files and folders of runs that were killed, which a site would publish.
fn remove_abandoned_stages(folder: &Path) {
    let system = system::get();
    let process_of = |path: &Path| {
        let name = path.file_name()?.to_str()?.strip_prefix(TEMPORARY)?;
        let (process, count) = name.split_once('-')?;
        count.parse::<u32>().and(process.parse::<u32>()).ok()
    };
    for (path, kind) in system.list(folder).unwrap_or_default() {
        let is_old = || (system.describe(&path, false)).is_ok_and(|it| it.age > ABANDONED_AFTER);
        if kind != Kind::Other
            && process_of(&path).is_some_and(|id| system.has_ended(id) || is_old())
        {
            let _ = system.remove(&path);
        }
    }
}
