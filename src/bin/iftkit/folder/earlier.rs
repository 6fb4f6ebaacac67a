//! Finds the files of an earlier encoding by their content, so that a folder needs no manifest.

use std::collections::BTreeSet;
use std::fs;
use std::io::Read;
use std::path::{Path, PathBuf};

use iftkit::client::IncrementalFont;
use read_fonts::{FontRef, TableProvider};

/// How each compatibility id that the compiler makes begins.
const MARK: &[u8] = b"iftkit";
/// The ids of one encoding agree in this many bytes.
const SHARED_ID_BYTES: usize = 12;
/// Both kinds of patch have their compatibility id within this many bytes.
const PATCH_HEADER_BYTES: u64 = 25;
/// The op codes of a URL template from here up insert an id, and those below, that much text.
const FIRST_ID_OP_CODE: u8 = 128;

/// An initial font of ours.
struct Font {
    path: PathBuf,
    shared_id: Vec<u8>,
    /// The folder that its URL template starts with.
    patch_folder: PathBuf,
}

/// The initial font, stylesheet and patches that `new_files` replace.
///
/// Where someone has gathered several encodings in the folder, only the one of the same name is.
pub fn files(folder: &Path, new_files: &[(&str, &[u8])]) -> BTreeSet<PathBuf> {
    let top = listing(folder).0;
    let mut fonts: Vec<_> = top
        .iter()
        .filter(|path| has_extension(path, "woff2"))
        .filter_map(|path| Font::read(path))
        .collect();
    if fonts.len() > 1 {
        fonts.retain(|font| {
            new_files
                .iter()
                .any(|(path, _)| folder.join(path) == font.path)
        });
    }
    let mut files = BTreeSet::new();
    for font in fonts {
        files.extend(top.iter().filter(|path| font.has_stylesheet(path)).cloned());
        files.extend(font.patches(folder));
        files.insert(font.path);
    }
    files
}

/// Whether a file is a patch of any encoding of ours.
pub fn is_our_patch(path: &Path) -> bool {
    is_patch_with(path, MARK)
}

impl Font {
    fn read(path: &Path) -> Option<Self> {
        let sfnt = IncrementalFont::new(&fs::read(path).ok()?).ok()?.to_bytes();
        let map = FontRef::new(&sfnt).ok()?.ift().ok()?;
        let shared_id = map.compatibility_id().as_slice()[..SHARED_ID_BYTES].to_vec();
        let text = match map.url_template().split_first() {
            Some((&length, rest)) if length < FIRST_ID_OP_CODE => {
                str::from_utf8(rest.get(..length.into())?).ok()?
            }
            _ => "",
        };
        let patch_folder = text
            .rsplit_once('/')
            .map_or("", |(folder, _)| folder)
            .into();
        shared_id.starts_with(MARK).then(|| Self {
            path: path.to_owned(),
            shared_id,
            patch_folder,
        })
    }

    /// Whether `path` is a stylesheet that is named after the font and loads a WOFF2.
    fn has_stylesheet(&self, path: &Path) -> bool {
        let before_extension = path.with_extension("").to_string_lossy().into_owned() + ".";
        has_extension(path, "css")
            && self.path.to_string_lossy().starts_with(&before_extension)
            && fs::read_to_string(path).is_ok_and(|text| text.contains(".woff2"))
    }

    fn patches(&self, folder: &Path) -> Vec<PathBuf> {
        let start = folder.join(&self.patch_folder);
        let mut patches = Vec::new();
        // Going down from the top, by what is listed, keeps clear of links and of `..`.
        let mut unvisited = vec![folder.to_owned()];
        while let Some(current) = unvisited.pop() {
            let (files, folders) = listing(&current);
            // A folder with a font of its own holds another encoding, or a copy of this one.
            if current != folder && files.iter().any(|path| has_extension(path, "woff2")) {
                continue;
            }
            unvisited.extend(
                folders
                    .into_iter()
                    .filter(|next| start.starts_with(next) || next.starts_with(&start)),
            );
            if current.starts_with(&start) {
                patches.extend(
                    files
                        .into_iter()
                        .filter(|path| is_patch_with(path, &self.shared_id)),
                );
            }
        }
        patches
    }
}

fn is_patch_with(path: &Path, id_start: &[u8]) -> bool {
    let mut header = Vec::new();
    ["ift", "ift_gk", "ift_tk"]
        .iter()
        .any(|extension| has_extension(path, extension))
        && fs::File::open(path)
            .and_then(|file| file.take(PATCH_HEADER_BYTES).read_to_end(&mut header))
            .is_ok()
        && header
            .windows(id_start.len())
            .any(|window| window == id_start)
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own == extension)
}

/// The files and the folders in a folder, without links. What cannot be listed is left alone.
fn listing(folder: &Path) -> (Vec<PathBuf>, Vec<PathBuf>) {
    let (mut files, mut folders) = (Vec::new(), Vec::new());
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        match entry.file_type() {
            Ok(kind) if kind.is_file() => files.push(entry.path()),
            Ok(kind) if kind.is_dir() => folders.push(entry.path()),
            _ => {}
        }
    }
    (files, folders)
}
