//! Finds the encodings in a folder by their content, so that a folder needs no manifest.
//!
//! The newest encoding of a name has its initial font twice: as `NAME.woff2`, and as the
//! `NAME.HASH.woff2` that its stylesheet names. Those before it have only the second.

use std::path::{Path, PathBuf};

use super::identity::{InitialFont, PATCH_HEADER_BYTES};
use crate::command::files::{self, listed};
use crate::command::system::{self, Kind};
use crate::encode::hashed;

/// An initial font of ours at the top of a folder.
pub struct Earlier {
    pub path: PathBuf,
    /// The name of its stylesheet, without an extension.
    pub name: String,
    pub bytes: Vec<u8>,
    pub hash: String,
    /// Whether it is `NAME.woff2`.
    pub is_alias: bool,
    pub font: InitialFont,
}

impl Earlier {
    /// Gives `None` for any other file.
    pub fn new(path: PathBuf, bytes: Vec<u8>) -> Option<Self> {
        // A whole font is slow to decode.
        let stem = (path.file_stem()?.to_str()).filter(|stem| !stem.contains(hashed::WHOLE))?;
        let hash = hashed::hash(&bytes);
        let name = stem.strip_suffix(&format!(".{hash}"));
        Some(Self {
            font: InitialFont::read(&bytes)?,
            is_alias: name.is_none(),
            name: name.unwrap_or(stem).to_owned(),
            path,
            bytes,
            hash,
        })
    }

    /// In the order of their paths.
    pub fn all(folder: &Path) -> Vec<Self> {
        let paths = listed(folder, Kind::File).into_iter();
        let fonts = paths.filter(|path| has_extension(path, "woff2"));
        fonts
            .filter_map(|path| Self::new(path.clone(), files::read(&path).ok()?))
            .collect()
    }

    /// Only the newest of each name.
    pub fn aliases(folder: &Path) -> impl Iterator<Item = Self> {
        Self::all(folder).into_iter().filter(|it| it.is_alias)
    }

    /// Case is ignored everywhere, since a folder may be copied to a system that ignores it.
    pub fn has_name(&self, name: &str) -> bool {
        self.name.eq_ignore_ascii_case(name)
    }

    /// The file name that it keeps when a later encoding takes its name.
    pub fn hashed_name(&self) -> String {
        hashed::initial_font(&self.name, &self.hash)
    }

    /// Whether a patch, or its header, belongs to this encoding.
    pub fn has_patch(&self, patch: &[u8]) -> bool {
        self.font.has_patch(patch)
    }

    /// The path and the text of the stylesheet of its name, if that loads a WOFF2.
    pub fn stylesheet(&self) -> Option<(PathBuf, String)> {
        let path = self.path.with_file_name(format!("{}.css", self.name));
        files::own_kind(&path).filter(|&kind| kind == Kind::File)?;
        let text = String::from_utf8(files::read(&path).ok()?).ok()?;
        let is_own = match self.is_alias {
            true => text.contains(".woff2"),
            false => text.contains(&self.hashed_name()),
        };
        is_own.then_some((path, text))
    }

    /// The whole fonts that its stylesheet has offered to browsers without scripts.
    pub fn whole_fonts(&self, folder: &Path) -> Vec<PathBuf> {
        let prefix = hashed::whole_font_prefix(&self.hashed_name());
        let is_own = |path: &PathBuf| {
            let hash = path.file_stem()?.to_str()?.strip_prefix(&prefix)?;
            Some(hash == hashed::hash(&files::read(path).ok()?))
        };
        let paths = listed(folder, Kind::File).into_iter();
        paths.filter(|path| is_own(path) == Some(true)).collect()
    }

    pub fn patches(&self, folder: &Path) -> Vec<PathBuf> {
        let start = folder.join(&self.font.patch_folder);
        let is_own = |path: &PathBuf| {
            let header = || system::get().read(path, PATCH_HEADER_BYTES as u64);
            ["ift", "ift_gk", "ift_tk"]
                .iter()
                .any(|extension| has_extension(path, extension))
                && header().is_ok_and(|header| self.has_patch(&header))
        };
        let mut patches = Vec::new();
        // Going down from the top, by what is listed, keeps clear of links and of `..`.
        let mut unvisited = vec![folder.to_owned()];
        while let Some(current) = unvisited.pop() {
            let files = listed(&current, Kind::File);
            // A folder with a font of its own holds another encoding, or a copy of this one.
            if current != folder && files.iter().any(|path| has_extension(path, "woff2")) {
                continue;
            }
            let folders = listed(&current, Kind::Folder).into_iter();
            unvisited
                .extend(folders.filter(|next| start.starts_with(next) || next.starts_with(&start)));
            if current.starts_with(&start) {
                patches.extend(files.into_iter().filter(is_own));
            }
        }
        patches
    }
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}
