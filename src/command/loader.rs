//! What `encode --loader` adds for a site with no bundler: the loader's files, and the lines that
//! a page needs.

use std::path::{Component, Path};

use super::console::Result;
use super::files::{self, read_file};
use super::system;

/// The loader's folder, inside that of the fonts.
const FOLDER: &str = "iftkit";
/// The names of the loader's files, as a JSON array that the npm package's build writes. A copy
/// goes with the files, so that a later run knows which to replace.
const LIST: &str = "loader.json";
const SCRIPT: &str = "auto.js";
/// The folders whose content the usual site generators serve at the top of the site.
const SITE_ROOTS: [&str; 5] = ["public", "static", "public_html", "wwwroot", "_site"];

pub struct Site {
    loader: Loader,
    /// The URL of the fonts' folder, which ends in a slash unless it is empty.
    base: String,
}

/// The loader as it goes into a folder. Paths are relative to that.
pub struct Loader {
    pub files: Vec<(String, Vec<u8>)>,
    /// The files of the loader that an earlier run wrote.
    pub earlier: Vec<String>,
}

impl Site {
    pub fn new(folder: &Path, base: Option<&str>) -> Result<Self> {
        let mut packages = system::get().package_folders().into_iter();
        let (package, names) = packages
            .find_map(|package| list(&package).map(|names| (package, names)))
            .ok_or(
                "the loader is part of the npm package, which is not installed here; \
                 run `npm install iftkit` first, or use `npx iftkit`",
            )?;
        let in_folder = |name: &String| format!("{FOLDER}/{name}");
        let read = |name| Ok((in_folder(name), read_file(&package.join(name))?));
        let earlier = list(&folder.join(FOLDER)).unwrap_or_default();
        Ok(Self {
            loader: Loader {
                files: names.iter().map(read).collect::<Result<_>>()?,
                earlier: earlier.iter().map(in_folder).collect(),
            },
            base: match base {
                Some(base) if base.is_empty() || base.ends_with('/') => base.to_owned(),
                Some(base) => format!("{base}/"),
                None => guess_base(folder),
            },
        })
    }

    pub fn loader(&self) -> &Loader {
        &self.loader
    }

    /// The two lines for a page.
    pub fn html(&self, stylesheet: &str) -> String {
        let base = self.base.replace('&', "&amp;").replace('"', "&quot;");
        format!(
            "<link rel=\"stylesheet\" href=\"{base}{stylesheet}\">\n\
             <script type=\"module\" src=\"{base}{FOLDER}/{SCRIPT}\"></script>"
        )
    }
}

/// The names of the loader's files in a folder, with the list itself first.
fn list(folder: &Path) -> Option<Vec<String>> {
    let names: Vec<String> = serde_json::from_slice(&files::read(&folder.join(LIST)).ok()?).ok()?;
    let is_plain = |name: &String| {
        Path::new(name)
            .file_name()
            .is_some_and(|own| *own == **name)
    };
    let is_loader = names.iter().all(is_plain) && names.iter().any(|name| name == SCRIPT);
    is_loader.then(|| [vec![LIST.to_owned()], names].concat())
}

/// The part of a folder's path below a well-known site root. Without one, the site is taken to be
/// the current folder, or for a folder outside that, the one above it.
fn guess_base(folder: &Path) -> String {
    let names: Vec<_> = folder
        .components()
        .filter(|part| matches!(part, Component::Normal(_)))
        .map(|part| part.as_os_str().to_string_lossy())
        .collect();
    let has_drive = names.first().is_some_and(|name| name.ends_with(':'));
    let is_outside = folder.has_root() || has_drive || folder.starts_with("..");
    let start = match names.iter().rposition(|name| SITE_ROOTS.contains(&&**name)) {
        Some(root) => root + 1,
        None if is_outside => names.len().saturating_sub(1),
        None => 0,
    };
    let steps = names[start..].iter().map(|name| escape(name) + "/");
    format!("/{}", steps.collect::<String>())
}

/// Percent-encodes what would end a step of a URL's path, or change its meaning.
fn escape(name: &str) -> String {
    let escaped = name.chars().map(|c| match c {
        ' ' | '#' | '%' | '?' | '\\' => format!("%{:X}", u32::from(c)),
        _ => c.to_string(),
    });
    escaped.collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_url_is_the_path_below_the_root_of_the_site() {
        for (folder, base) in [
            ("public/fonts", "/fonts/"),
            ("/home/me/static/site/static/a/b/", "/a/b/"),
            ("public", "/"),
            ("./assets/my fonts#1", "/assets/my%20fonts%231/"),
            ("../site/fonts", "/fonts/"),
            ("C:/site/fonts", "/fonts/"),
            (".", "/"),
        ] {
            assert_eq!(super::guess_base(folder.as_ref()), base);
        }
    }
}
