//! Reading and writing single files.

use std::io;
use std::path::{Path, PathBuf};

use super::system::{self, Kind};

/// The most that the library takes. Reading stops here, so that a huge file costs nothing.
const MAX_FILE_SIZE: u64 = 256 << 20;
/// How the name of each temporary file and folder begins. The id of its process follows.
pub const TEMPORARY: &str = ".iftkit-";

/// The bytes of a file that the user named.
pub fn read_file(path: &Path) -> Result<Vec<u8>, String> {
    read(path).map_err(failed("read", path))
}

pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let too_large = || {
        io::Error::other(format!(
            "the limit of {MAX_FILE_SIZE} bytes in a file is exceeded"
        ))
    };
    if system::get().describe(path, true)?.size > MAX_FILE_SIZE {
        return Err(too_large());
    }
    // A device or a pipe does not tell its size beforehand.
    let bytes = system::get().read(path, MAX_FILE_SIZE + 1)?;
    if bytes.len() as u64 > MAX_FILE_SIZE {
        return Err(too_large());
    }
    Ok(bytes)
}

/// Writes a file so that it is never seen half written.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<(), String> {
    let system = system::get();
    let write = || {
        // Renaming over a device such as /dev/stdout, or over a link, would destroy it.
        if own_kind(path).is_some_and(|kind| kind != Kind::File) {
            return system.write(path, bytes, false);
        }
        create_folders(parent(path), &mut |_| ())?;
        let draft = create_temporary(parent(path), |draft| system.write(draft, &[], true))?;
        system
            .write(&draft, bytes, false)
            .and_then(|()| system.rename(&draft, path))
            .inspect_err(|_| drop(system.remove(&draft)))
    };
    write().map_err(failed("write", path))
}

/// Finds a free temporary name in a folder. `create` must fail on a name that is taken.
pub fn create_temporary(
    folder: &Path,
    create: impl Fn(&Path) -> io::Result<()>,
) -> io::Result<PathBuf> {
    let process = system::get().process_id();
    let mut count = 0;
    loop {
        let path = folder.join(format!("{TEMPORARY}{process}-{count}"));
        match create(&path) {
            Err(error) if error.kind() == io::ErrorKind::AlreadyExists => count += 1,
            result => return result.map(|()| path),
        }
    }
}

/// Makes a folder and those above it, and tells `created` of each that was missing.
pub fn create_folders(folder: &Path, created: &mut dyn FnMut(&Path)) -> io::Result<()> {
    let is_missing = |step: &&Path| !step.as_os_str().is_empty() && kind(step).is_none();
    let missing: Vec<_> = folder.ancestors().take_while(is_missing).collect();
    for step in missing.into_iter().rev() {
        match system::get().create_folder(step) {
            Ok(()) => created(step),
            // Another run made it, or it is a step such as `new/..`.
            Err(_) if kind(step) == Some(Kind::Folder) => {}
            Err(error) => return Err(error),
        }
    }
    Ok(())
}

/// What a path leads to, if anything.
pub fn kind(path: &Path) -> Option<Kind> {
    Some(system::get().describe(path, true).ok()?.kind)
}

/// What a path is itself, where a link is not taken for what it leads to.
pub fn own_kind(path: &Path) -> Option<Kind> {
    Some(system::get().describe(path, false).ok()?.kind)
}

/// The paths of one kind in a folder, in order and without links. None if it cannot be listed.
pub fn listed(folder: &Path, wanted: Kind) -> Vec<PathBuf> {
    let entries = system::get().list(folder).into_iter().flatten();
    let mut paths: Vec<_> = entries
        .filter_map(|(path, kind)| (kind == wanted).then_some(path))
        .collect();
    paths.sort();
    paths
}

/// The folder that holds a path, which for a bare name is the current one.
pub fn parent(path: &Path) -> &Path {
    let parent = path.parent().filter(|it| !it.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}

pub fn failed(action: &str, path: &Path) -> impl Fn(io::Error) -> String {
    move |error| format!("cannot {action} {}: {error}", path.display())
}
