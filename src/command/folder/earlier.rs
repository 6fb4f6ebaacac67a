//! Finds the encodings in a folder by their content, so that a folder needs no manifest.

use std::path::{Path, PathBuf};

use crate::command::files::{self, listed};
use crate::command::system::{self, Kind};
use crate::encode::identity::{InitialFont, PATCH_HEADER_BYTES};

/// An encoding of ours at the top of a folder.
pub struct Earlier {
    path: PathBuf,
    pub font: InitialFont,
}

impl Earlier {
    /// In the order of their names.
    pub fn all(folder: &Path) -> Vec<Self> {
        let read = |path: PathBuf| {
            let font = InitialFont::read(&files::read(&path).ok()?)?;
            Some(Self { path, font })
        };
        let paths = listed(folder, Kind::File).into_iter();
        let fonts = paths.filter(|path| has_extension(path, "woff2"));
        fonts.filter_map(read).collect()
    }

    /// The name of its font and stylesheet, without an extension.
    pub fn name(&self) -> String {
        let stem = self.path.file_stem().unwrap_or_default();
        stem.to_string_lossy().into_owned()
    }

    /// Case is ignored everywhere, since a folder may be copied to a system that ignores it.
    pub fn has_font_name(&self, file_name: &str) -> bool {
        (self.path.file_name()).is_some_and(|own| own.eq_ignore_ascii_case(file_name))
    }

    /// Whether a patch, or its header, belongs to this encoding.
    pub fn has_patch(&self, patch: &[u8]) -> bool {
        self.font.has_patch(patch)
    }

    /// The text of the stylesheet that is named after the font, if it loads a WOFF2.
    pub fn stylesheet(&self) -> Option<String> {
        let path = self.path.with_extension("css");
        files::own_kind(&path).filter(|&kind| kind == Kind::File)?;
        let text = String::from_utf8(files::read(&path).ok()?).ok()?;
        text.contains(".woff2").then_some(text)
    }

    /// Its initial font, its stylesheet and its patches.
    pub fn files(&self, folder: &Path) -> Vec<PathBuf> {
        let mut paths = self.patches(folder);
        paths.extend(self.stylesheet().map(|_| self.path.with_extension("css")));
        paths.push(self.path.clone());
        paths
    }

    fn patches(&self, folder: &Path) -> Vec<PathBuf> {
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
