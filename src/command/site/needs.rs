//! What one page needs of the fonts that it marks. This is all that is kept of it once it is read.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;
use url::Url;

use super::folder::Folder;
use super::fonts::{Fonts, Setting};
use crate::command::{files, loader};
use crate::page::{self, FontRule, Page};

#[derive(Clone)]
pub struct Needs {
    pub path: PathBuf,
    pub charset: &'static Encoding,
    /// What our URLs are relative to, if the page reaches its fonts by relative URLs.
    pub base: Option<Url>,
    /// Whether it must start the loader at once, since not all of its text can get fonts here.
    pub is_plain: bool,
    /// Whether a marked rule comes after the head, so that ours must come later still.
    pub is_late: bool,
    /// The `src` of each script element that is the loader.
    pub loaders: Vec<String>,
    pub nonce: Option<String>,
    /// The marked rules, and the later ones of the same faces, which must still outrank them.
    pub faces: Vec<Face>,
}

#[derive(Clone)]
pub struct Face {
    /// Its URLs are absolute.
    pub rule: FontRule,
    /// Only a marked rule whose font is in the site has one.
    pub font: Option<usize>,
    pub setting: Setting,
    pub text: Text,
}

/// The text that a face may draw.
#[derive(Clone, Default)]
pub struct Text {
    /// In order, as are the next.
    pub chars: Vec<char>,
    /// Those that the browser will try the face for, and that its font lacks.
    pub lacking: Vec<char>,
    /// For a font of icons, the words that may be their names.
    pub names: BTreeSet<String>,
    /// Whether the page needs the face as it first shows.
    pub is_likely: bool,
}

impl Needs {
    pub fn new(folder: &Folder, path: &Path, page: &Page, fonts: &Fonts) -> Self {
        let found = Vec::from_iter(page.fonts.iter().map(|it| fonts.find(&it.incremental()?)));
        let marked = || {
            page.fonts
                .iter()
                .filter(|it| it.rule.incremental().is_some())
        };
        let mut faces: Vec<Face> = Vec::new();
        for (index, font) in page.fonts.iter().enumerate() {
            if font.rule.incremental().is_none() && !outranks_a_mark(page, index) {
                continue;
            }
            let own = found[index].map(|it| &fonts.all[it]);
            faces.push(Face {
                rule: absolute(font),
                font: found[index],
                setting: own.map(|it| it.setting(&page.words)).unwrap_or_default(),
                text: match found[index].filter(|_| page.damage.is_none()) {
                    Some(font) => text(page, index, font, &found, fonts),
                    None => Text::default(),
                },
            });
        }
        // The page's script takes a name that it knows to be in each font of icons that the page uses.
        let names = BTreeSet::from_iter(faces.iter().flat_map(|it| it.text.names.clone()));
        for face in faces.iter_mut().filter(|it| !it.text.names.is_empty()) {
            face.text.add_names(&names);
        }
        let is_relative = marked().next().is_some_and(|font| {
            let href = font.link.as_deref().or(font.rule.incremental());
            href.is_some_and(|it| !it.trim().starts_with('/') && Url::parse(it).is_err())
        });
        let is_loader =
            |script: &&page::Script| script.url.as_ref().is_some_and(|it| is_loader(folder, it));
        let loaders = page.scripts.iter().filter(is_loader);
        Self {
            path: path.to_owned(),
            charset: page.charset,
            base: is_relative.then(|| page.base.clone()),
            is_plain: page.damage.is_some()
                || faces
                    .iter()
                    .any(|it| it.font.is_none() && it.rule.incremental().is_some()),
            is_late: marked().any(|font| font.is_in_body),
            loaders: loaders
                .filter_map(|it| it.attributes.get("src").cloned())
                .collect(),
            nonce: page.nonce.clone(),
            faces,
        }
    }

    pub fn has_marks(&self) -> bool {
        !self.faces.is_empty()
    }

    pub fn has_text(&self) -> bool {
        self.faces.iter().any(|face| face.text.is_likely)
    }
}

impl Text {
    /// Adds the text of another page's same face.
    pub fn merge(&mut self, other: &Self) {
        self.chars = sorted(self.chars.iter().chain(&other.chars).copied());
        self.lacking = sorted(self.lacking.iter().chain(&other.lacking).copied());
        self.names.extend(other.names.iter().cloned());
    }

    fn add_names(&mut self, names: &BTreeSet<String>) {
        let letters = names.iter().flat_map(|name| name.chars());
        self.chars = sorted(self.chars.iter().copied().chain(letters));
        self.names.extend(names.iter().cloned());
    }
}

fn sorted(characters: impl Iterator<Item = char>) -> Vec<char> {
    let mut all = Vec::from_iter(characters);
    all.sort_unstable();
    all.dedup();
    all.shrink_to_fit();
    all
}

/// The text of the rule at an index, whose font is `font`. `found` has the font of each rule.
fn text(page: &Page, index: usize, font: usize, found: &[Option<usize>], fonts: &Fonts) -> Text {
    let subsetter = &fonts.all[font].subsetter;
    let draws = |index: usize, it: char| {
        let has = |font: usize| fonts.all[font].subsetter.has(it);
        found[index].is_some_and(has) && page.fonts[index].rule.covers(it)
    };
    let (mut all, mut names, mut is_likely) = (Vec::new(), BTreeSet::new(), false);
    for run in &page.runs {
        let Some(place) = run.fonts.iter().position(|it| *it == index) else {
            continue;
        };
        let own = sorted(run.text.chars().filter(|it| !it.is_control()));
        let comes_here = |it: &char| {
            !it.is_whitespace()
                && draws(index, *it)
                && !run.fonts[..place]
                    .iter()
                    .any(|earlier| draws(*earlier, *it))
        };
        is_likely |= place < run.likely && own.iter().any(comes_here);
        all.extend(own);
        if subsetter.has_icon_names() {
            names.extend(run.text.lines().map(|line| line.trim().to_owned()));
        }
    }
    let all = sorted(
        all.into_iter()
            .filter(|it| page.fonts[index].rule.covers(*it)),
    );
    let (chars, lacking) = all.into_iter().partition(|it| subsetter.has(*it));
    Text {
        chars,
        lacking,
        names,
        is_likely,
    }
}

/// Whether an ordinary rule adds characters of its own to a face that an earlier rule marks.
fn outranks_a_mark(page: &Page, index: usize) -> bool {
    let font = &page.fonts[index];
    let urls = font
        .rule
        .sources
        .iter()
        .filter_map(|it| font.base.join(it.href.as_ref()?).ok());
    let urls = Vec::from_iter(urls);
    // The encoder's stylesheet also has its initial font in an ordinary rule, and for icons the whole.
    let is_of_encoder = font.conditions().any(|it| it.contains("scripting"))
        || page
            .fonts
            .iter()
            .filter_map(page::Font::incremental)
            .any(|it| urls.contains(&it));
    let is_outranked = |earlier: &page::Font| {
        earlier.rule.incremental().is_some() && earlier.rule.is_same_face(&font.rule)
    };
    !is_of_encoder && page.fonts[..index].iter().any(is_outranked)
}

/// A rule as it can be written in another stylesheet.
fn absolute(font: &page::Font) -> FontRule {
    let mut rule = font.rule.clone();
    rule.conditions = font.conditions().cloned().collect();
    for href in rule.sources.iter_mut().filter_map(|it| it.href.as_mut()) {
        *href = font.base.join(href).map_or(href.clone(), String::from);
    }
    rule
}

fn is_loader(folder: &Folder, url: &Url) -> bool {
    let list = url
        .join(loader::LIST)
        .ok()
        .and_then(|it| folder.path_of(&it));
    url.path().rsplit('/').next() == Some(loader::SCRIPT)
        && (url.path().contains("iftkit") || list.is_some_and(|it| files::kind(&it).is_some()))
}

/// What the user should know of a page. Those of a shared stylesheet are the same for each page.
pub fn warnings(folder: &Folder, path: &Path, page: &Page, fonts: &Fonts) -> Vec<String> {
    let mut warnings = Vec::new();
    for (url, problem) in &page.stylesheets {
        if let Some(problem) = problem.as_ref().filter(|_| folder.is_own(url)) {
            warnings.push(format!(
                "{problem}; if the site is not served at /, give --base"
            ));
        }
    }
    // Where not even the markup can be read, there is no telling whether the page marks a font.
    let has_markup = !page.stylesheets.is_empty() || !page.fonts.is_empty();
    if let Some(damage) = page.damage.as_ref().filter(|_| !has_markup) {
        warnings.push(format!("{} is left as it is: {damage}", path.display()));
    }
    for font in &page.fonts {
        let Some(url) = font.incremental() else {
            continue;
        };
        let family = &font.rule.family;
        if let Some(damage) = &page.damage {
            warnings.push(format!("{} keeps plain IFT: {damage}", path.display()));
        }
        if fonts.find(&url).is_none() {
            warnings.push(format!(
                "the font of \"{family}\" is not in the folder, so its pages keep plain IFT"
            ));
        }
        if font
            .rule
            .sources
            .iter()
            .any(|it| it.href.is_some() && !it.is_incremental)
        {
            warnings.push(format!(
                "the rule of \"{family}\" also has a source without tech(incremental), which \
                 browsers download for any character that a page's fonts lack; remove it"
            ));
        }
    }
    warnings
}
