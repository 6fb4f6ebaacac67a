//! What `encode --loader` adds for a site with no bundler: the loader's files, and the lines that
//! a page needs.

use std::path::{Component, Path, PathBuf};

use super::console::Result;
use super::files::{self, read_file};
use super::system;

/// The loader's folder, inside that of the fonts.
pub const FOLDER: &str = "iftkit";
/// The names of the loader's files, as a JSON array that the npm package's build writes. A copy
/// goes with the files, so that a later run knows which to replace.
pub const LIST: &str = "loader.json";
pub const SCRIPT: &str = "auto.js";
/// The folders whose content the usual site generators serve at the top of the site.
const SITE_ROOTS: [&str; 5] = ["public", "static", "public_html", "wwwroot", "_site"];
/// Folders that are often a site themselves, but may also be a part of one.
const LIKELY_ROOTS: [&str; 6] = ["site", "www", "htdocs", "dist", "build", "out"];

pub struct Site {
    loader: Loader,
    /// The URL of the fonts' folder, which ends in a slash unless it is empty.
    base: String,
}

/// The loader as it goes into a folder. Paths are relative to that.
pub struct Loader {
    /// The list of the others comes first.
    pub files: Vec<(String, Vec<u8>)>,
}

impl Loader {
    pub fn list(&self) -> &[u8] {
        &self.files[0].1
    }
}

impl Site {
    pub fn new(folder: &Path, base: Option<&str>) -> Result<Self> {
        let (package, names) = find()?;
        let in_folder = |name: &String| format!("{FOLDER}/{name}");
        let read = |name| Ok((in_folder(name), read_file(&package.join(name))?));
        let has_page = |folder: &Path| files::kind(&folder.join("index.html")).is_some();
        Ok(Self {
            loader: Loader {
                files: names.iter().map(read).collect::<Result<_>>()?,
            },
            base: match base {
                Some(base) if base.is_empty() || base.ends_with('/') => base.to_owned(),
                Some(base) => format!("{base}/"),
                None => guess_base(folder, has_page),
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

/// The npm package's folder that has the loader, and the names of the loader's files.
pub fn find() -> Result<(PathBuf, Vec<String>)> {
    let mut packages = system::get().package_folders().into_iter();
    let found = packages.find_map(|package| list(&package).map(|names| (package, names)));
    Ok(found.ok_or(
        "the loader is part of the npm package, which is not installed here; \
         run `npm install iftkit` first, or use `npx iftkit`",
    )?)
}

/// The names of the loader's files in a folder, with the list itself first.
fn list(folder: &Path) -> Option<Vec<String>> {
    let names = names_in(&files::read(&folder.join(LIST)).ok()?)?;
    Some([vec![LIST.to_owned()], names].concat())
}

/// The names in a list of the loader's files, if that is what the text is.
pub fn names_in(list: &[u8]) -> Option<Vec<String>> {
    let names: Vec<String> = serde_json::from_slice(list).ok()?;
    let is_plain = |name: &String| {
        Path::new(name)
            .file_name()
            .is_some_and(|own| *own == **name)
    };
    let is_loader = names.iter().all(is_plain) && names.iter().any(|name| name == SCRIPT);
    is_loader.then_some(names)
}

/// The part of a folder's path below a well-known site root. Without one, the site is the current
/// folder or the path's first, whichever has a home page. For a folder outside the current one, it
/// is the one above.
fn guess_base(folder: &Path, has_page: impl Fn(&Path) -> bool) -> String {
    let names: Vec<_> = folder
        .components()
        .filter(|part| matches!(part, Component::Normal(_)))
        .map(|part| part.as_os_str().to_string_lossy())
        .collect();
    let has_drive = names.first().is_some_and(|name| name.ends_with(':'));
    let is_outside = folder.has_root() || has_drive || folder.starts_with("..");
    let is_root = |name: &str| {
        has_page(name.as_ref()) || LIKELY_ROOTS.contains(&name) && !has_page(".".as_ref())
    };
    let start = match names.iter().rposition(|name| SITE_ROOTS.contains(&&**name)) {
        Some(root) => root + 1,
        None if is_outside => names.len().saturating_sub(1),
        None => usize::from(names.first().is_some_and(|name| is_root(name))),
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
            ("site/fonts", "/fonts/"),
            ("public/build/fonts", "/build/fonts/"),
        ] {
            assert_eq!(super::guess_base(folder.as_ref(), |_| false), base);
        }
    }

    #[test]
    fn a_home_page_tells_where_the_site_is() {
        for (folder, home, base) in [
            ("web/fonts", "web", "/fonts/"),
            ("dist/fonts", ".", "/dist/fonts/"),
        ] {
            let guess = super::guess_base(folder.as_ref(), |it| it.as_os_str() == home);
            assert_eq!(guess, base);
        }
    }
}
