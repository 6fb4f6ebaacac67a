//! A page's own stylesheet, which comes after the site's and so outranks them.
//!
//! Each marked rule gets ordinary rules with the same descriptors, whose ranges do not overlap: the
//! page's fonts, and a tripwire for the font's other characters. That is a font with no glyphs. The
//! browser loads it when any text wants such a character, and the page's script then starts the
//! loader. It is a file, and not a `<style>` element, since a Content Security Policy may forbid those.

use std::fmt::Write;

use read_fonts::collections::IntSet;
use url::Url;

use super::folder::Folder;
use super::fonts::Font;
use super::output::{Output, TRIPWIRE};
use crate::encode::stylesheet::{MISLED, string, unicode_range};
use crate::page::FontRule;

/// A noncharacter, by which the page's script knows the range of a tripwire.
const TRIPWIRE_MARK: u32 = 0x10FFFE;
/// A URL that ends so tells the loader that the rule is ours.
const FRAGMENT: &str = "#iftkit";

pub struct Stylesheet<'a> {
    folder: &'a Folder,
    output: &'a Output<'a>,
    pub text: String,
}

impl<'a> Stylesheet<'a> {
    pub fn new(folder: &'a Folder, output: &'a Output) -> Self {
        Self {
            folder,
            output,
            text: String::new(),
        }
    }

    /// Writes a rule of the site's again, so that it keeps its rank.
    pub fn repeat(&mut self, rule: &FontRule) {
        let sources = rule.sources.iter().map(|source| match &source.href {
            Some(href) => format!("url({}) {}", self.href(href), source.rest),
            None => source.rest.clone(),
        });
        let sources = Vec::from_iter(sources).join(",");
        self.rule(rule, &sources, own_range(rule), None);
    }

    /// Writes a marked rule that takes the place of the site's, with the encoding of its font.
    pub fn replace_incremental(&mut self, rule: &FontRule, encoded: Option<&str>) {
        let url = encoded.map(|name| self.output.url(name).to_string());
        let url = url.as_deref().or(rule.incremental()).unwrap_or_default();
        let url = self.href(&format!(
            "{}{FRAGMENT}",
            url.split('#').next().unwrap_or_default()
        ));
        let source = format!("{}url({url}) format(woff2) tech(incremental)", locals(rule));
        let mut rule = rule.clone();
        rule.conditions.push(format!("@supports not ({MISLED})"));
        self.rule(&rule, &source, own_range(&rule), None);
    }

    /// Writes the tripwire for all of a font's characters but these.
    pub fn tripwire<'c>(
        &mut self,
        rule: &FontRule,
        font: &Font,
        known: impl Iterator<Item = &'c char>,
    ) {
        let mut range = IntSet::empty();
        font.outline
            .iter()
            .for_each(|it| range.insert_range(it.clone()));
        own_range(rule).inspect(|own| range.intersect(own));
        range.remove_all(known.map(|it| u32::from(*it)));
        range.insert(TRIPWIRE_MARK);
        let source = format!("url({}{FRAGMENT})", self.output.in_loader(TRIPWIRE));
        // While a blocking face loads, browsers hide text that other faces could draw.
        self.rule(rule, &source, Some(range), Some("swap"));
    }

    pub fn part<'c>(
        &mut self,
        rule: &FontRule,
        name: &str,
        range: impl IntoIterator<Item = &'c char>,
    ) {
        let range = range.into_iter().map(|it| u32::from(*it)).collect();
        self.rule(
            rule,
            &format!("{}url({name})", locals(rule)),
            Some(range),
            None,
        );
    }

    /// An absolute URL as a string of this stylesheet.
    fn href(&self, url: &str) -> String {
        let own = self.output.url("own.css");
        let href = Url::parse(url).map(|url| self.folder.href(&url, Some(&own)));
        let mut quoted = String::new();
        let _ = cssparser::serialize_string(href.as_deref().unwrap_or(url), &mut quoted);
        quoted
    }

    fn rule(
        &mut self,
        like: &FontRule,
        src: &str,
        range: Option<IntSet<u32>>,
        display: Option<&str>,
    ) {
        let mut text = String::from_iter(like.conditions.iter().map(|it| format!("{it}{{")));
        let display = display
            .or(like.descriptor("font-display"))
            .unwrap_or("swap");
        let _ = write!(
            text,
            "@font-face{{font-family:{};font-display:{display};",
            string(&like.family)
        );
        for (name, value) in like.descriptors.iter().filter(|it| it.0 != "font-display") {
            let _ = write!(text, "{name}:{value};");
        }
        let range = range.map(|it| format!(";unicode-range:{}", unicode_range(&it)));
        let ends = "}".repeat(1 + like.conditions.len());
        let _ = writeln!(text, "src:{src}{}{ends}", range.unwrap_or_default());
        // Escapes read the same in any charset.
        for character in text.chars() {
            let _ = match character.is_ascii() {
                true => self.text.write_char(character),
                false => write!(self.text, "\\{:x} ", u32::from(character)),
            };
        }
    }
}

fn locals(rule: &FontRule) -> String {
    rule.locals().map(|local| format!("{local},")).collect()
}

fn own_range(rule: &FontRule) -> Option<IntSet<u32>> {
    let mut all = IntSet::empty();
    rule.ranges
        .as_ref()?
        .iter()
        .for_each(|it| all.insert_range(it.clone()));
    Some(all)
}
