//! Hands a page's text to its fonts as a browser would, and extends the incremental ones for it.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use url::Url;

use super::files::{Absence, Host, Role, Want};
use super::loader::Need;
use super::report::{Problem, Report, Severity};
use super::visit::Visit;
use crate::client::{self, IncrementalFont, SubsetDefinition};
use crate::container;
use crate::font::{RangeSet, Sfnt, cmap};
use crate::format::{GlyphKeyedPatch, TableKeyedPatch};
use crate::page::{self, Font, Page};
use crate::{inspect, patch_graph};

/// The end of the URLs in the rules that `iftkit site` writes for the loader.
const OF_SITE: &str = "iftkit";
/// How the name of a font ends that `iftkit site` made for a page.
const PART_ENDING: &str = ".iftkit.woff2";
/// How many patches that no text needs are asked of a server, to see that their folder is there.
const PROBES: usize = 4;
/// Ends an icon's name, and unlike a line break is in no patch's condition.
const SEPARATOR: char = '\u{1}';
const ENCODE_AGAIN: &str = "Encode the font again, and deploy all of its files together";

/// The fonts that a site's pages have used so far.
#[derive(Default)]
pub struct Fonts {
    /// The characters of each ordinary font, or why it cannot be opened.
    ordinary: HashMap<Url, Result<RangeSet, String>>,
    incremental: BTreeMap<Url, Result<Encoding, String>>,
}

struct Encoding {
    /// The URL that its patches are relative to, and the first page that has it.
    base: Url,
    page: String,
    initial: IncrementalFont,
    /// The font as all pages so far have extended it.
    grown: IncrementalFont,
    /// The features and the ranges of axes that patches are for.
    features: BTreeSet<String>,
    axes: BTreeMap<String, (f32, f32)>,
    /// The patches that some text has asked for.
    asked: HashSet<Url>,
}

impl Fonts {
    pub fn check(&mut self, visit: &mut Visit, page: &Page) -> Need {
        let is_marked = |font: &Font| font.rule.incremental().is_some();
        let is_of_site = |font: &Font| {
            font.incremental()
                .is_some_and(|it| it.fragment() == Some(OF_SITE))
        };
        let is_replaced = |font: &Font| {
            let replaces = |it: &Font| is_of_site(it) && it.rule.is_same_face(&font.rule);
            !is_of_site(font) && page.fonts.iter().any(replaces)
        };
        let is_live =
            |index: &usize| is_marked(&page.fonts[*index]) && !is_replaced(&page.fonts[*index]);
        // For each live marked rule, its text and the characters in it that no other font has.
        let mut texts = BTreeMap::from_iter(
            (0..page.fonts.len())
                .filter(is_live)
                .map(|it| (it, Text::default())),
        );
        for run in &page.runs {
            let mut left = BTreeSet::from_iter(run.text.chars().filter(|it| !it.is_control()));
            let order = &run.fonts[..run.likely];
            for (place, &index) in order.iter().enumerate() {
                let font = &page.fonts[index];
                let Some(text) = texts.get_mut(&index) else {
                    self.draw_with_ordinary(visit, page, font, &mut left);
                    continue;
                };
                // What `iftkit site` made for the page is drawn before the loader is asked.
                let later = order[place..].iter().map(|&it| &page.fonts[it]);
                for part in later.filter(|it| is_of_site(font) && it.rule.is_same_face(&font.rule))
                {
                    self.draw_with_ordinary(visit, page, part, &mut left);
                }
                let is_own = |it: &char| left.contains(it) && font.rule.covers(*it);
                text.chars.extend(left.iter().filter(|it| is_own(it)));
                let own = run
                    .text
                    .chars()
                    .map(|it| if is_own(&it) { it } else { SEPARATOR });
                text.whole.extend(own.chain([SEPARATOR]));
                // Whether it has them is known only once it is extended, so they go no further.
                let has_next = order[place + 1..]
                    .iter()
                    .any(|&it| !page.fonts[it].rule.is_same_face(&font.rule));
                text.has_next_font |= has_next;
                left.retain(|it| has_next || !font.rule.covers(*it));
            }
        }
        // Some are for text that shows only on a hover, or on other screens.
        for url in page.fonts.iter().filter_map(ordinary_source) {
            if url.path().ends_with(PART_ENDING) || url.fragment() == Some(OF_SITE) {
                visit.obtain(&url, Want::new(Role::Font));
            }
        }
        let needs = texts
            .iter()
            .map(|(&index, text)| self.extend(visit, page, &page.fonts[index], text));
        needs.max().unwrap_or(Need::Later)
    }

    /// Takes the characters that an ordinary rule draws out of those that are `left`.
    fn draw_with_ordinary(
        &mut self,
        visit: &mut Visit,
        page: &Page,
        font: &Font,
        left: &mut BTreeSet<char>,
    ) {
        let Some(url) = ordinary_source(font).filter(|url| {
            let is_for_loader =
                url.fragment() == Some(OF_SITE) || font.rule.incremental().is_some();
            let is_for_no_scripts = font.conditions().any(|it| it.contains("scripting"));
            !is_for_loader && !is_for_no_scripts && !is_initial_font(page, url)
        }) else {
            return;
        };
        if !left.iter().any(|it| font.rule.covers(*it)) {
            return;
        }
        let file = visit.obtain(&url, Want::at_once(Role::Font));
        let mapped = file.map(|file| {
            let read = || cmap::codepoints(&container::open(&file.bytes, 0)?, &|_| true);
            &*self
                .ordinary
                .entry(url.clone())
                .or_insert_with(|| read().map_err(|it| it.to_string()))
        });
        if let Some(Err(reason)) = mapped {
            let problem = Problem::new(
                format!("cannot be opened: {reason}"),
                "Build again, and deploy the file as it is",
            );
            visit
                .report
                .add(Severity::Error, &visit.host.name(&url), problem);
        }
        // A font that failed is reported, and its characters need not be for the next fonts too.
        let mapped = mapped.and_then(|it| it.as_ref().ok());
        left.retain(|&it| !(font.rule.covers(it) && mapped.is_none_or(|all| has(all, it))));
    }

    /// Opens a marked rule's font, and gets the patches for its text.
    fn extend(&mut self, visit: &mut Visit, page: &Page, font: &Font, text: &Text) -> Need {
        let Some(mut url) = font.incremental() else {
            return Need::Later;
        };
        // Where `iftkit site` gave the face fonts of its own, this one is only for later text.
        let has_tripwire = |it: &Font| is_tripwire(it) && it.rule.is_same_face(&font.rule);
        let is_of_site = page.fonts.iter().any(has_tripwire);
        url.set_fragment(None);
        let name = visit.host.name(&url);
        let plain_rules = page
            .fonts
            .iter()
            .filter(|it| ordinary_source(it).as_ref() == Some(&url));
        let plain_rules = Vec::from_iter(plain_rules.filter(|_| !is_of_site));
        let is_plain = |it: &char| plain_rules.iter().any(|font| font.rule.covers(*it));
        if text.chars.iter().any(is_plain) {
            visit.obtain(&url, Want::at_once(Role::Font));
        }
        let Some(file) = visit.obtain(&url, Want::new(Role::Fetched)) else {
            return if text.chars.iter().all(is_plain) {
                Need::Later
            } else {
                Need::Unknown
            };
        };
        let open = || Encoding::open(&file.bytes, &file.url, &visit.report.page);
        let encoding = match self.incremental.entry(url.clone()).or_insert_with(open) {
            Ok(encoding) => encoding,
            Err(reason) => {
                let problem = Problem::new(format!("cannot be opened: {reason}"), ENCODE_AGAIN);
                visit.report.add(Severity::Error, &name, problem);
                return Need::Unknown;
            }
        };
        if !encoding.initial.is_incremental() && !is_of_site {
            let problem = Problem::new(
                "is marked tech(incremental) but has no patches, so visitors wait for the loader and then for all of it",
                "Run `iftkit site` on the built site, or `iftkit encode` on the font",
            );
            visit.report.add(Severity::Warning, &name, problem);
        }

        // A first visit starts from nothing. Other pages need only find what earlier ones did not.
        let mut target = SubsetDefinition::new();
        target.add_text(&text.whole);
        let mut fresh = visit.paid.is_some().then(|| encoding.initial.clone());
        let is_extended = encoding.extend(visit, &name, fresh.as_mut(), &target, !is_of_site);
        let mapped = fresh.as_ref().unwrap_or(&encoding.grown).codepoints();
        let (drawn, lacking): (Vec<char>, Vec<char>) = text
            .chars
            .iter()
            .partition(|&&it| has(&mapped, it) || !is_extended);
        let lacking = Vec::from_iter(lacking.into_iter().filter(|&it| needs_glyph(it, &mapped)));
        if !lacking.is_empty() && !text.has_next_font {
            visit.report.add_lacking(&name, lacking);
        }
        let is_needed = match is_of_site {
            true => drawn.iter().any(|it| !it.is_whitespace()),
            false => encoding.initial.needs_patches(&target) || !drawn.iter().all(is_plain),
        };
        if is_needed {
            visit.obtain(&url, Want::at_once(Role::Fetched));
        }
        if !drawn.is_empty() && !is_of_site {
            encoding.add_styles(&mut target, page);
            encoding.extend(visit, &name, fresh.as_mut(), &target, false);
        }
        match is_needed {
            true if ordinary_source(font).is_none() => Need::Now,
            _ => Need::Later,
        }
    }

    /// Looks for the patches that no page has needed, since text that comes later may: in a folder
    /// all of them, and on a server a few.
    pub fn check_other_patches(&self, host: &Host, report: &mut Report) {
        let encodings = self.incremental.iter();
        for (url, encoding) in encodings.filter_map(|(url, it)| Some((url, it.as_ref().ok()?))) {
            let (mut found, mut missing) = (0, Vec::new());
            let fetch = |href: &str| {
                let url = encoding.base.join(href).map_err(|_| String::new())?;
                let is_asked = encoding.asked.contains(&url);
                if host.folder().is_none() && !is_asked && found + missing.len() >= PROBES {
                    return Err(String::new());
                }
                let file = host.get(&url).and_then(|file| match is_patch(&file.bytes) {
                    true => Ok(file),
                    false => Err(Absence::Problem(Problem::new(
                        "is not a patch",
                        ENCODE_AGAIN,
                    ))),
                });
                found += usize::from(file.is_ok());
                let bytes = file.map(|file| file.bytes.clone());
                bytes.map_err(|absence| {
                    if let (Absence::Problem(problem), false) = (absence, is_asked) {
                        missing.push((host.name(&url), problem));
                    }
                    String::new()
                })
            };
            let _ = inspect::inspect(&encoding.initial.to_bytes(), fetch);
            let severity = if found == 0 {
                Severity::Error
            } else {
                Severity::Warning
            };
            report.page.clone_from(&encoding.page);
            for (name, Problem { problem, remedy }) in missing {
                let problem = Problem::new(
                    format!("{problem}, and is a patch that later text may need"),
                    remedy,
                );
                report.add_to_group(severity, url.as_str(), &name, problem);
            }
        }
    }
}

/// The text that reaches a marked rule.
#[derive(Default)]
struct Text {
    chars: BTreeSet<char>,
    /// In its order, for the names of icons.
    whole: String,
    /// Whether another web font is there for what this one lacks.
    has_next_font: bool,
}

impl Encoding {
    fn open(file: &[u8], base: &Url, page: &str) -> Result<Self, String> {
        let initial = IncrementalFont::new(file).map_err(|it| it.to_string())?;
        let maps = Sfnt::parse(&initial.to_bytes()).and_then(|it| patch_graph::read_maps(&it));
        let (mut features, mut axes) = (BTreeSet::new(), BTreeMap::new());
        for entry in maps.into_iter().flatten().flat_map(|(_, map)| map.entries) {
            features.extend(entry.features.iter().map(ToString::to_string));
            for segment in &entry.design_space {
                let (start, end) = (segment.start.to_f32(), segment.end.to_f32());
                let range = axes.entry(segment.tag.to_string()).or_insert((start, end));
                *range = (start.min(range.0), end.max(range.1));
            }
        }
        Ok(Self {
            base: base.clone(),
            page: page.to_owned(),
            grown: initial.clone(),
            initial,
            features,
            axes,
            asked: HashSet::new(),
        })
    }

    /// Adds the features and axes that a page's styles may set. Any page may have bold text.
    fn add_styles(&self, target: &mut SubsetDefinition, page: &Page) {
        let is_named = |tag: &str| page::features::words_for(tag).any(|it| page.words.contains(it));
        for tag in self.features.iter().filter(|it| is_named(it)) {
            let _ = target.add_feature(tag);
        }
        for (tag, &(start, end)) in self
            .axes
            .iter()
            .filter(|it| it.0 == "wght" || is_named(it.0))
        {
            let _ = target.add_axis(tag, start, end);
        }
    }

    /// Extends a font, or else the grown one, and says whether that worked.
    fn extend(
        &mut self,
        visit: &mut Visit,
        name: &str,
        font: Option<&mut IncrementalFont>,
        target: &SubsetDefinition,
        is_paid: bool,
    ) -> bool {
        let group = format!("the patches of {name}");
        let want = Want {
            group: Some(&group),
            is_needed: is_paid,
            is_paid,
            ..Want::new(Role::Fetched)
        };
        let mut is_explained = false;
        let outcome = font
            .unwrap_or(&mut self.grown)
            .extend_in_rounds(target, |hrefs| {
                let urls = Vec::from_iter(hrefs.iter().map(|it| self.base.join(it).ok()));
                visit
                    .host
                    .prepare(&Vec::from_iter(urls.iter().flatten().cloned()));
                self.asked.extend(urls.iter().flatten().cloned());
                let get = |url: Option<Url>| {
                    let file = visit.obtain(&url.ok_or("its URL is not valid")?, want);
                    is_explained |= file.is_none();
                    Ok(file.ok_or("")?.bytes.clone())
                };
                urls.into_iter().map(get).collect()
            });
        let Err(error) = outcome else {
            return true;
        };
        if !(is_explained && matches!(error, client::Error::Load { .. })) {
            let patch = error.url().and_then(|href| self.base.join(href).ok());
            let file = patch.map_or(name.to_owned(), |url| visit.host.name(&url));
            let problem = Problem::new(
                format!("stops the font from growing: {error}"),
                ENCODE_AGAIN,
            );
            visit.report.add(Severity::Error, &file, problem);
        }
        false
    }
}

/// The first file of a rule that a browser of today would load by itself.
fn ordinary_source(font: &Font) -> Option<Url> {
    let is_obsolete = |text: &str| {
        ["embedded-opentype", ".eot", "format(\"svg", "format('svg"]
            .iter()
            .any(|it| text.contains(it))
    };
    let sources = font.rule.sources.iter();
    let mut sources = sources.filter(|it| !it.is_incremental && !is_obsolete(&it.rest));
    let href = sources.find_map(|it| it.href.as_ref().filter(|href| !is_obsolete(href)))?;
    font.base.join(href).ok()
}

/// Whether a rule is the one by which a page of `iftkit site` learns of text that its fonts lack.
pub fn is_tripwire(font: &Font) -> bool {
    ordinary_source(font).is_some_and(|url| url.fragment() == Some(OF_SITE))
}

/// The encoder's stylesheet has its initial font in an ordinary rule too.
fn is_initial_font(page: &Page, url: &Url) -> bool {
    page.fonts
        .iter()
        .any(|it| it.incremental().as_ref() == Some(url))
}

fn has(codepoints: &RangeSet, character: char) -> bool {
    codepoints
        .within(character.into(), character.into())
        .next()
        .is_some()
}

/// Whether a browser looks for another font where a character is not mapped.
fn needs_glyph(character: char, mapped: &RangeSet) -> bool {
    let mut parts = unicode_normalization::UnicodeNormalization::nfd(character);
    !character.is_whitespace()
        && !crate::subset::is_invisible(character)
        && !parts.all(|it| has(mapped, it))
}

fn is_patch(file: &[u8]) -> bool {
    [GlyphKeyedPatch::TAG, TableKeyedPatch::TAG]
        .iter()
        .any(|tag| file.starts_with(&tag.to_be_bytes()))
}
