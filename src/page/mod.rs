//! Reads a web page without a browser: its stylesheets, font rules and scripts, and which text may
//! be drawn in which font.
//!
//! It does no I/O. It asks a function for each stylesheet's bytes.
//!
//! [`document`] parses the markup and [`css`] the stylesheets. [`cascade`] finds the declarations
//! that may apply to an element, [`style`] the values that those may give it, and [`runs`] the fonts
//! for those values. Whatever depends on the visitor, such as a hover or the width of the screen, is
//! taken both ways, so that a font is given too much text rather than too little.

mod cascade;
mod css;
pub(crate) mod document;
mod drawn;
pub(crate) mod features;
mod runs;
mod style;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::sync::{Arc, Mutex, PoisonError};

use encoding_rs::Encoding;
use scraper::ElementRef;
use url::Url;

use self::cascade::{Applied, Cascade};
use self::css::Sheet;
pub(crate) use self::css::font_rule::FontRule;
use self::document::Document;
pub(crate) use self::document::Syntax;
pub(crate) use self::runs::Run;
use self::runs::Unseen;

/// The most stylesheets of one page, with those that they import.
const MAX_SHEETS: usize = 500;
/// How many parsed stylesheets are kept for the next pages.
const MAX_KEPT_SHEETS: usize = 256;
/// Marks the elements that `iftkit site` adds to a page.
pub(crate) const MARK: &str = "data-iftkit";

/// Gives the bytes at a URL, or the reason why it cannot.
pub(crate) type Load<'a> = &'a dyn Fn(&Url) -> Result<Vec<u8>, String>;

#[derive(Clone, Debug)]
pub(crate) struct Page {
    /// What its URLs are relative to.
    pub base: Url,
    pub charset: &'static Encoding,
    /// Why its text may not be what its author wrote.
    pub damage: Option<String>,
    /// The linked and imported stylesheets, each with the reason if it could not be read.
    pub stylesheets: Vec<(Url, Option<String>)>,
    /// All `@font-face` rules, in the order of the cascade.
    pub fonts: Vec<Font>,
    pub scripts: Vec<Script>,
    /// The Content Security Policies in its `<meta>` elements.
    pub policies: Vec<String>,
    /// The first `nonce` attribute, for which a server may write a value of its own.
    pub nonce: Option<String>,
    /// Its text by font. This is empty where no rule has `tech(incremental)`.
    pub runs: Vec<Run>,
    /// The keywords and tags in its styles that may turn on a feature or set an axis.
    pub words: BTreeSet<String>,
}

/// An `@font-face` rule of a page. Its conditions start with those of its stylesheet.
#[derive(Clone, Debug)]
pub(crate) struct Font {
    pub rule: FontRule,
    /// What its URLs are relative to: its stylesheet, or for a `<style>` element the page's base.
    pub base: Url,
    /// The URL of the `<link>` that brought it, as it was written.
    pub link: Option<String>,
    pub is_in_body: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Script {
    pub url: Option<Url>,
    pub attributes: BTreeMap<String, String>,
    pub text: String,
}

impl Font {
    /// The font that the rule marks with `tech(incremental)`.
    pub fn incremental(&self) -> Option<Url> {
        self.base.join(self.rule.incremental()?).ok()
    }

    /// Its conditions, but for those that only hide an incremental rule from some browsers.
    pub fn conditions(&self) -> impl Iterator<Item = &String> {
        let conditions = self.rule.conditions.iter();
        conditions.filter(|it| self.rule.incremental().is_none() || !it.contains("font-tech("))
    }

    fn is_unconditional(&self) -> bool {
        self.conditions().next().is_none()
    }
}

/// Reads pages, from any thread, and parses a stylesheet that several share only once.
#[derive(Default)]
pub(crate) struct Reader {
    /// Whether to leave out the elements that `iftkit site` added, and see the page as it was built.
    ignores_own_elements: bool,
    sheets: Mutex<HashMap<SheetKey, Result<Arc<Sheet>, String>>>,
}

/// A stylesheet's URL and its page's charset, or the text of a `<style>` element.
type SheetKey = (String, &'static str);

/// How a stylesheet came into a page.
#[derive(Clone, Default)]
struct Route {
    link: Option<String>,
    /// The stylesheets that import it.
    importers: Vec<Url>,
    conditions: Vec<String>,
    layer: String,
    is_alternative: bool,
    is_in_body: bool,
    is_in_template: bool,
}

/// A page that is being read.
struct Reading<'a> {
    reader: &'a Reader,
    load: Load<'a>,
    page: Page,
    sheets: Vec<Applied>,
}

impl Reader {
    pub fn ignoring_own_elements() -> Self {
        Self {
            ignores_own_elements: true,
            ..Self::default()
        }
    }

    pub fn read(&self, url: &Url, bytes: &[u8], syntax: Syntax, load: Load) -> Page {
        let document = Document::parse(bytes, syntax);
        let bases = document.elements().filter(|it| it.value().name() == "base");
        let base = bases
            .filter_map(|it| url.join(it.attr("href")?).ok())
            .next();
        let mut reading = Reading {
            reader: self,
            load,
            page: Page {
                base: base.unwrap_or(url.clone()),
                charset: document.charset,
                damage: document.damage.clone(),
                stylesheets: Vec::new(),
                fonts: Vec::new(),
                scripts: Vec::new(),
                policies: Vec::new(),
                nonce: (document.elements()).find_map(|it| Some(it.attr("nonce")?.to_owned())),
                runs: Vec::new(),
                words: BTreeSet::new(),
            },
            sheets: vec![Cascade::browser_sheet()],
        };
        let is_seen = |it: &ElementRef| !self.ignores_own_elements || it.attr(MARK).is_none();
        for element in document.elements().filter(is_seen) {
            reading.note(element);
        }
        reading.finish(&document)
    }

    fn sheet(
        &self,
        key: SheetKey,
        text: &dyn Fn() -> Result<String, String>,
    ) -> Result<Arc<Sheet>, String> {
        let kept = || self.sheets.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(sheet) = kept().get(&key) {
            return sheet.clone();
        }
        let sheet = text().map(|text| Arc::new(Sheet::parse(&text)));
        let mut kept = kept();
        if kept.len() >= MAX_KEPT_SHEETS {
            kept.clear();
        }
        kept.insert(key, sheet.clone());
        sheet
    }
}

impl Reading<'_> {
    fn note(&mut self, element: ElementRef) {
        let has = |attribute, word: &str| {
            let mut words = element
                .attr(attribute)
                .unwrap_or_default()
                .split_whitespace();
            words.any(|it| it.eq_ignore_ascii_case(word))
        };
        // A stylesheet that must not delay the page starts as a preload, or for print.
        let is_switched_on = element.attr("onload").is_some();
        let route = || {
            let names = || {
                element
                    .ancestors()
                    .filter_map(|it| Some(it.value().as_element()?.name()))
            };
            let media = element.attr("media").map(str::trim);
            let media = media.filter(|it| !is_switched_on && !["", "all"].contains(it));
            let scripting = names()
                .any(|it| it == "noscript")
                .then_some("(scripting: none)");
            let conditions = media.into_iter().chain(scripting);
            Route {
                link: element.attr("href").map(str::to_owned),
                conditions: conditions.map(|it| format!("@media {it}")).collect(),
                is_alternative: has("rel", "alternate") || element.attr("disabled").is_some(),
                is_in_body: names().any(|it| it == "body"),
                is_in_template: names().any(|it| it == "template"),
                ..Route::default()
            }
        };
        let base = self.page.base.clone();
        let url = |attribute| base.join(element.attr(attribute)?).ok();
        match element.value().name() {
            "link" if has("rel", "stylesheet") || has("as", "style") && is_switched_on => {
                url("href")
                    .into_iter()
                    .for_each(|url| self.link(url, route()));
            }
            "style" => {
                let text = String::from_iter(element.text());
                let sheet = self.reader.sheet((text.clone(), ""), &|| Ok(text.clone()));
                sheet
                    .into_iter()
                    .for_each(|it| self.apply(it, &base, route()));
            }
            "script" => {
                let attributes = element.value().attrs();
                self.page.scripts.push(Script {
                    url: url("src"),
                    attributes: attributes.map(|(a, b)| (a.into(), b.into())).collect(),
                    text: element.text().collect(),
                });
            }
            "meta" if has("http-equiv", "content-security-policy") => {
                (self.page.policies).extend(element.attr("content").map(str::to_owned));
            }
            _ => {}
        }
    }

    fn link(&mut self, url: Url, mut route: Route) {
        if route.importers.contains(&url) || self.page.stylesheets.len() >= MAX_SHEETS {
            return;
        }
        let charset = self.page.charset;
        let sheet = self.reader.sheet((url.to_string(), charset.name()), &|| {
            let bytes = (self.load)(&url)?;
            let charset = cssparser::stylesheet_encoding::<Charsets>(&bytes, None, Some(charset));
            Ok(charset.decode(&bytes).0.into_owned())
        });
        (self.page.stylesheets).push((url.clone(), sheet.as_ref().err().cloned()));
        if let Ok(sheet) = sheet {
            route.importers.push(url.clone());
            self.apply(sheet, &url, route);
        }
    }

    fn apply(&mut self, sheet: Arc<Sheet>, base: &Url, route: Route) {
        for import in &sheet.imports {
            let mut route = route.clone();
            route.conditions.extend_from_slice(&import.conditions);
            route
                .layer
                .extend(import.layer.iter().map(|it| format!("/{it}")));
            (base.join(&import.href).into_iter()).for_each(|url| self.link(url, route.clone()));
        }
        // Browsers ignore the font rules of a shadow tree.
        for rule in sheet.fonts.iter().filter(|_| !route.is_in_template) {
            let mut rule = rule.clone();
            rule.conditions
                .splice(..0, route.conditions.iter().cloned());
            self.page.fonts.push(Font {
                rule,
                base: base.clone(),
                link: route.link.clone(),
                is_in_body: route.is_in_body,
            });
        }
        self.sheets.push(Applied {
            sheet,
            is_certain: route.conditions.is_empty() && !route.is_alternative,
            is_likely: route.conditions.iter().all(|it| css::is_likely(it))
                && !route.is_alternative,
            layer: route.layer,
            is_in_template: route.is_in_template,
        });
    }

    fn finish(self, document: &Document) -> Page {
        let Self {
            mut page, sheets, ..
        } = self;
        let is_marked = |font: &Font| font.rule.incremental().is_some();
        if !page.fonts.iter().any(is_marked) {
            return page;
        }
        // A font service's stylesheet has nothing but its own font rules.
        let may_style_text = |(url, problem): &(Url, Option<String>)| {
            problem.is_some()
                && !url
                    .host_str()
                    .is_some_and(|host| host.starts_with("fonts."))
        };
        let unseen = match page.stylesheets.iter().any(may_style_text) {
            true => &[Unseen::AnyFace, Unseen::AnyFamily][..],
            false => &[Unseen::Nothing],
        };
        for unseen in unseen {
            (page.runs, page.words) = runs::find(document, &sheets, &page.fonts, *unseen);
            let mut used = page.runs.iter().flat_map(|run| &run.fonts);
            if used.any(|font| is_marked(&page.fonts[*font])) {
                break;
            }
        }
        let words = sheets.iter().flat_map(|it| &it.sheet.words);
        page.words.extend(words.cloned());
        page
    }
}

/// Lets `cssparser` find a stylesheet's charset.
struct Charsets;

impl cssparser::EncodingSupport for Charsets {
    type Encoding = &'static Encoding;

    fn from_label(label: &[u8]) -> Option<Self::Encoding> {
        Encoding::for_label(label)
    }

    fn utf8() -> Self::Encoding {
        encoding_rs::UTF_8
    }

    fn is_utf16_be_or_le(charset: &Self::Encoding) -> bool {
        [encoding_rs::UTF_16BE, encoding_rs::UTF_16LE].contains(charset)
    }
}
