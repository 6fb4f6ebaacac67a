//! A built site's folder: its pages, and which file each URL names.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;
use url::Url;

use crate::command::console::{self, Result};
use crate::command::files::{self, TEMPORARY, failed, read_file};
use crate::command::system::{self, Kind};
use crate::page::Syntax;

/// The folder of all that `iftkit site` adds, at the top of the site.
pub const OWN_FOLDER: &str = "iftkit-site";
/// Stands for the site's origin where that is not known.
const SOME_ORIGIN: &str = "https://site.invalid/";
/// Where bundlers put the files that they name by their content.
const ASSET_FOLDERS: [&str; 6] = ["assets", "_assets", "_astro", "_next", "_nuxt", "immutable"];

pub struct Folder {
    pub path: PathBuf,
    /// Its URL, which ends in a slash.
    root: Url,
    /// Generators often write the site's own origin, which the user need not tell us. Where this is
    /// set, any origin counts as the site's if the folder has a file at the URL's path.
    pub guesses_origin: bool,
}

/// What a site holds, apart from [`OWN_FOLDER`].
#[derive(Default)]
pub struct Listing {
    pub pages: Vec<PathBuf>,
    /// How many files there are, of all kinds.
    pub count: usize,
    /// The temporary files of runs that were killed.
    pub abandoned: Vec<PathBuf>,
    pub warnings: Vec<String>,
}

impl Folder {
    /// `base` is the folder's URL, or the path of that.
    pub fn new(path: &Path, base: &str) -> Result<Self> {
        let entry = system::get().describe(path, true);
        if entry.map_err(failed("read", path))?.kind != Kind::Folder {
            return Err(format!("{} is not a folder", path.display()).into());
        }
        let base = format!("{}/", base.trim_end_matches('/'));
        let root = Url::parse(SOME_ORIGIN).and_then(|origin| origin.join(&base));
        let root = (root.ok()).filter(|it| it.has_host() && it.path().ends_with('/'));
        let advice = "--base takes a path such as /blog/, or a whole URL";
        Ok(Self {
            path: path.to_owned(),
            guesses_origin: true,
            root: root.ok_or_else(|| console::wrong_usage(advice))?,
        })
    }

    /// Links are not followed, so nothing outside the folder is ever changed.
    pub fn list(&self) -> Result<Listing> {
        let (mut listing, mut folders) = (Listing::default(), vec![self.path.clone()]);
        while let Some(folder) = folders.pop() {
            for (path, kind) in system::get()
                .list(&folder)
                .map_err(failed("read", &folder))?
            {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if is_abandoned(&name) {
                    listing.abandoned.push(path);
                    continue;
                }
                let is_site = ![".git", "node_modules"].contains(&&*name);
                if kind == Kind::Folder && is_site && path != self.path.join(OWN_FOLDER) {
                    folders.push(path.clone());
                }
                listing.count += usize::from(kind != Kind::Folder);
                let is_page = ["html", "htm", "xhtml"].contains(&&*ending(&path));
                let reason = match kind {
                    _ if !is_page => continue,
                    Kind::Folder => continue,
                    Kind::Other => "is a link",
                    Kind::File if self.is_named_by_hash(&path) => "is named by its content",
                    Kind::File => {
                        listing.pages.push(path);
                        continue;
                    }
                };
                (listing.warnings)
                    .push(format!("{} {reason}; it is left as it is", path.display()));
            }
        }
        listing.pages.sort();
        Ok(listing)
    }

    /// Elsewhere than among a bundler's assets, a page with such a name is an article with an id.
    fn is_named_by_hash(&self, path: &Path) -> bool {
        let steps = self.steps(path);
        let Some((name, folders)) = steps.split_last() else {
            return false;
        };
        let is_hash = |word: &str| {
            let has = |kind: fn(&u8) -> bool| word.bytes().skip(1).any(|it| kind(&it));
            word.len() >= 8 && (has(u8::is_ascii_digit) || has(u8::is_ascii_uppercase))
        };
        let is_hex = |word: &&str| {
            word.bytes().all(|it| it.is_ascii_hexdigit()) && word.parse::<u128>().is_err()
        };
        let stem = name.rsplit_once('.').map_or("", |it| it.0);
        let after_dot = stem.rsplit_once('.').map(|it| it.1);
        after_dot.filter(is_hex).is_some_and(is_hash)
            || folders.iter().any(|it| ASSET_FOLDERS.contains(&&**it))
                && stem.split(['-', '.']).any(is_hash)
    }

    /// The names from the top of the site down to a file.
    pub fn steps(&self, path: &Path) -> Vec<String> {
        let inside = path.strip_prefix(&self.path).unwrap_or(path);
        inside
            .iter()
            .map(|it| it.to_string_lossy().into())
            .collect()
    }

    pub fn url_of(&self, path: &Path) -> Url {
        let mut url = self.root.clone();
        if let Ok(mut steps) = url.path_segments_mut() {
            steps.pop_if_empty().extend(self.steps(path));
        }
        url
    }

    /// Where the file of a URL would be, unless the URL is of another site.
    pub fn path_of(&self, url: &Url) -> Option<PathBuf> {
        let mut path = self.path.clone();
        for step in url.path().strip_prefix(self.root.path())?.split('/') {
            let step = percent_decode_str(step).decode_utf8().ok()?;
            if step == ".." || step.contains(['/', '\\', ':', '\0']) {
                return None;
            }
            path.push(&*step);
        }
        let is_there = || self.guesses_origin && files::kind(&path) == Some(Kind::File);
        (self.is_own(url) || is_there()).then_some(path)
    }

    pub fn is_own(&self, url: &Url) -> bool {
        url.origin() == self.root.origin()
    }

    pub fn read(&self, url: &Url) -> std::result::Result<Vec<u8>, String> {
        let outside = || format!("{} is outside the folder", self.href(url, None));
        read_file(&self.path_of(url).ok_or_else(outside)?)
    }

    /// A URL as a page or a stylesheet would write it: relative to `base` if there is one.
    pub fn href(&self, url: &Url, base: Option<&Url>) -> String {
        let whole = url.as_str();
        let from_root = whole.strip_prefix(SOME_ORIGIN.trim_end_matches('/'));
        let relative = base.and_then(|base| base.make_relative(url));
        relative.unwrap_or(from_root.unwrap_or(whole).to_owned())
    }
}

/// Whether this is the name of a temporary file whose run has ended.
pub fn is_abandoned(name: &str) -> bool {
    let process = name
        .strip_prefix(TEMPORARY)
        .and_then(|it| it.split_once('-'));
    process.is_some_and(|it| it.0.parse().is_ok_and(|id| system::get().has_ended(id)))
}

pub fn syntax(path: &Path) -> Syntax {
    match &*ending(path) {
        "xhtml" => Syntax::Xml,
        _ => Syntax::Html,
    }
}

fn ending(path: &Path) -> String {
    let ending = path.extension().unwrap_or_default();
    ending.to_string_lossy().to_lowercase()
}
