//! Reading an IFT font, and the patches beside it, as a web server would serve them.

use std::path::{Component, Path, PathBuf};

use super::files;
use super::system::{self, Kind};

/// The folder of an IFT font. Patch URLs come from the font, so none may lead out of it.
pub struct Patches {
    folder: PathBuf,
}

impl Patches {
    /// The patches of the font at a path.
    pub fn beside(font: &Path) -> Self {
        let folder = files::parent(font);
        Self {
            folder: system::get().resolve(folder).unwrap_or(folder.to_owned()),
        }
    }

    /// The patch at a URL, or why it cannot be read.
    pub fn read(&self, url: &str) -> Result<Vec<u8>, String> {
        let outside = || "it is outside the font's folder".to_owned();
        let path = self.folder.join(relative_path(url).ok_or_else(outside)?);
        // A symbolic link could lead out too.
        let path = system::get()
            .resolve(&path)
            .map_err(|error| error.to_string())?;
        if !path.starts_with(&self.folder) {
            return Err(outside());
        }
        // Opening a named pipe would wait for ever.
        if files::kind(&path) != Some(Kind::File) {
            return Err("it is not a file".to_owned());
        }
        files::read(&path).map_err(|error| error.to_string())
    }
}

/// The path that a relative URL names, unless it is absolute or climbs above its base.
fn relative_path(url: &str) -> Option<PathBuf> {
    let url = url.split(['?', '#']).next()?;
    let has_scheme = url.split(['/', '\\']).next()?.contains(':');
    if has_scheme || url.starts_with(['/', '\\']) {
        return None;
    }
    let mut path = PathBuf::new();
    for segment in url.split(['/', '\\']).map(percent_decode) {
        let mut components = Path::new(&segment).components();
        match (components.next(), components.next()) {
            (None | Some(Component::CurDir), None) => {}
            (Some(Component::ParentDir), None) => path.pop().then_some(())?,
            (Some(Component::Normal(name)), None) => path.push(name),
            _ => return None,
        }
    }
    Some(path)
}

fn percent_decode(text: &str) -> String {
    let mut pieces = text.split('%');
    let mut bytes = Vec::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let digits = piece
            .get(..2)
            .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(byte) => bytes.extend([byte].into_iter().chain(piece.bytes().skip(2))),
            None => bytes.extend([b'%'].into_iter().chain(piece.bytes())),
        }
    }
    String::from_utf8_lossy(&bytes).into_owned()
}
