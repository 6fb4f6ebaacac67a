//! Finds the things that only some machines have. `scripts/lib/needs.ts` does so for JavaScript.
//!
//! The attribute uses this to decide on a skip, and the tests use it to get at what they need.

use std::env;
use std::fs;
use std::path::{Path, PathBuf};

/// Whether a test may be skipped for what it lacks. In CI it runs all the same, and fails.
pub fn may_skip() -> bool {
    let is_set = |name| env::var_os(name).is_some_and(|value| !value.is_empty());
    !is_set("CI") || is_set("IFTKIT_ALLOW_SKIPS")
}

/// A path in the `shared` folder beside the checkout, or in the one that `npm run material` fills.
pub fn shared(checkout: &Path, path: &str) -> Option<PathBuf> {
    let paths = ["../shared", "shared"].map(|folder| checkout.join(folder).join(path));
    paths.into_iter().find(|path| path.exists())
}

/// An installed font, by its file name.
pub fn font(name: &str) -> Option<PathBuf> {
    let under = |variable, path| env::var_os(variable).map(|it| Path::new(&it).join(path));
    let of_user = [
        under("HOME", ".local/share/fonts"),
        under("HOME", "Library/Fonts"),
        under("LOCALAPPDATA", "Microsoft/Windows/Fonts"),
        under("WINDIR", "Fonts"),
    ];
    let of_system = [
        "/usr/share/fonts",
        "/usr/share/texmf/fonts",
        "/Library/Fonts",
    ];
    (of_system.map(PathBuf::from).into_iter())
        .chain(of_user.into_iter().flatten())
        .flat_map(|folder| files_under(&folder))
        .find(|path| path.ends_with(name))
}

/// A program on `PATH`.
pub fn program(name: &str) -> Option<PathBuf> {
    env::split_paths(&env::var_os("PATH")?)
        .map(|folder| folder.join(format!("{name}{}", env::consts::EXE_SUFFIX)))
        .find(|path| path.is_file())
}

/// Every file in a folder and its subfolders, in order.
pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    let mut paths = Vec::from_iter(entries.map(|entry| entry.path()));
    paths.sort();
    let files = |path: PathBuf| {
        if path.is_dir() {
            files_under(&path)
        } else {
            vec![path]
        }
    };
    paths.into_iter().flat_map(files).collect()
}
