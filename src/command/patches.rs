//! Reading an IFT font and its patches: from a server, or from a folder as a server would send them.

use std::collections::HashSet;
use std::path::{Component, Path, PathBuf};
use std::time::Duration;

use url::Url;

use super::console;
use super::files::{self, read_file};
use super::http::{self, DEFAULT_TIMEOUT_SECONDS, Web};
use super::system::{self, Kind};
use crate::inspect;

/// Where the patches of an IFT font are.
pub enum Patches {
    /// Patch URLs come from the font, so none may lead out of its folder.
    Folder(PathBuf),
    /// With the URL that they are relative to.
    Web(Box<Web>, Url),
}

/// A file that the user named by its path or its URL.
pub struct Opened {
    /// For messages.
    pub name: String,
    pub bytes: Vec<u8>,
    pub patches: Patches,
}

pub fn open(argument: &Path) -> console::Result<Opened> {
    let Some(url) = http::url_of(argument)? else {
        return Ok(Opened {
            name: argument.display().to_string(),
            bytes: read_file(argument)?,
            patches: Patches::beside(argument),
        });
    };
    let (name, web) = (
        http::shown(&url),
        Web::new(&url, Duration::from_secs(DEFAULT_TIMEOUT_SECONDS)),
    );
    let file = (web.get(&url)).map_err(|reason| format!("cannot load {name}: {reason}"))?;
    if http::is_html(&file.bytes) {
        return Err(format!("{name} is a page, not a font; `iftkit check` takes pages").into());
    }
    let patches = Patches::Web(Box::new(web), file.url.clone());
    Ok(Opened {
        name,
        bytes: file.bytes.clone(),
        patches,
    })
}

impl Patches {
    /// The patches of the font at a path.
    pub fn beside(font: &Path) -> Self {
        let folder = files::parent(font);
        Self::Folder(system::get().resolve(folder).unwrap_or(folder.to_owned()))
    }

    /// The patch at a URL, or why it cannot be read.
    pub fn read(&self, url: &str) -> Result<Vec<u8>, String> {
        match self {
            Self::Folder(folder) => read_in(folder, url),
            Self::Web(web, base) => {
                let url = base.join(url).map_err(|_| "its URL is not valid")?;
                Ok(web.get(&url)?.bytes.clone())
            }
        }
    }

    /// The same for several, which a server is asked for side by side.
    pub fn read_all(&self, urls: &[String]) -> Vec<Result<Vec<u8>, String>> {
        if let Self::Web(web, base) = self {
            web.load(&Vec::from_iter(urls.iter().flat_map(|url| base.join(url))));
        }
        urls.iter().map(|url| self.read(url)).collect()
    }

    /// Fetches all of a font's patches in a few round trips, for work that asks for one at a time.
    pub fn prefetch(&self, font: &[u8]) {
        if !matches!(self, Self::Web(..)) {
            return;
        }
        let mut known = HashSet::new();
        loop {
            let mut new = Vec::new();
            let _ = inspect::inspect(font, |url| {
                if known.contains(url) {
                    return self.read(url);
                }
                new.push(url.to_owned());
                Err(String::new())
            });
            if self.read_all(&new).iter().all(Result::is_err) {
                break;
            }
            known.extend(new);
        }
    }
}

fn read_in(folder: &Path, url: &str) -> Result<Vec<u8>, String> {
    let outside = || "it is outside the font's folder".to_owned();
    let path = folder.join(relative_path(url).ok_or_else(outside)?);
    // A symbolic link could lead out too.
    let path = system::get()
        .resolve(&path)
        .map_err(|error| error.to_string())?;
    if !path.starts_with(folder) {
        return Err(outside());
    }
    // Opening a named pipe would wait for ever.
    if files::kind(&path) != Some(Kind::File) {
        return Err("it is not a file".to_owned());
    }
    files::read(&path).map_err(|error| error.to_string())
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
