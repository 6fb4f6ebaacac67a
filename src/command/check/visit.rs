//! One page's visit: its stylesheets, then its fonts, then the loader if those need it.

use std::collections::BTreeMap;

use url::Url;

use super::files::{Absence, Host, Role, Want};
use super::fonts::{Fonts, is_tripwire};
use super::loader::Scripts;
use super::policy::{Asker, Policies};
use super::report::{Cost, Problem, Report, Severity};
use crate::page::{Page, Reader, Syntax};

/// Checks the pages of one site, and keeps what they share.
pub struct Checker<'a> {
    host: &'a Host,
    reader: Reader,
    fonts: Fonts,
    scripts: Scripts,
    report: Report,
    costs: Vec<Cost>,
}

pub struct Visit<'a> {
    pub host: &'a Host,
    pub report: &'a mut Report,
    pub url: &'a Url,
    pub policies: Policies,
    /// The size of each file that it downloads, if its cost is being measured.
    pub paid: Option<BTreeMap<String, usize>>,
    /// The stylesheets whose text the loader may not fetch, and why.
    pub unreadable_rules: Vec<(String, Problem)>,
}

impl<'a> Checker<'a> {
    pub fn new(host: &'a Host) -> Self {
        Self {
            host,
            reader: Reader::default(),
            fonts: Fonts::default(),
            scripts: Scripts::default(),
            report: Report::default(),
            costs: Vec::new(),
        }
    }

    /// `policy` is the Content Security Policy of the page's headers.
    pub fn page(
        &mut self,
        url: &Url,
        bytes: &[u8],
        syntax: Syntax,
        policy: &str,
        is_measured: bool,
    ) {
        let host = self.host;
        let load = |url: &Url| {
            host.get(url)
                .map(|it| it.bytes.clone())
                .map_err(|_| String::new())
        };
        let mut page = self.reader.read(url, bytes, syntax, &load);
        let is_marked = page.fonts.iter().any(|it| it.rule.incremental().is_some());
        self.report.page = host.name(url);
        self.report.page_count += 1;
        self.report.font_page_count += usize::from(is_marked);
        let policies = page.policies.iter().map(String::as_str).chain([policy]);
        let mut visit = Visit {
            host,
            report: &mut self.report,
            url,
            policies: Policies::new(url, policies),
            unreadable_rules: Vec::new(),
            paid: (is_marked && (is_measured || self.costs.is_empty())).then(BTreeMap::new),
        };
        visit.stylesheets(&mut page);
        if !is_marked {
            return;
        }
        if let Some(damage) = &page.damage {
            let problem = format!("may not be read as its author meant: {damage}");
            visit.tell_of_page(Severity::Warning, Problem::new(problem, "Mend the page"));
        }
        let need = self.fonts.check(&mut visit, &page);
        self.scripts.check(&mut visit, &page, need);
        self.costs.extend(visit.paid.map(|paid| Cost {
            page: host.name(url),
            bytes: paid.values().sum(),
            requests: paid.len(),
        }));
    }

    pub fn finish(mut self) -> Report {
        self.fonts.check_other_patches(self.host, &mut self.report);
        if self.report.font_page_count == 0 {
            let page = self.report.page.clone();
            let problem = Problem::new(
                "has no @font-face rule with tech(incremental), and nor has any other page that was read",
                "Link to the stylesheet that `iftkit encode` writes",
            );
            self.report.add(Severity::Warning, &page, problem);
        }
        self.report.finish(self.costs)
    }
}

impl Visit<'_> {
    /// Reports a problem of the page itself, once for all pages that have it.
    pub fn tell_of_page(&mut self, severity: Severity, problem: Problem) {
        let page = self.host.name(self.url);
        self.report.add_to_group(severity, "", &page, problem);
    }

    /// Checks the stylesheets that have the marked rules, or might. The rules of one that was
    /// redirected get their true base.
    fn stylesheets(&mut self, page: &mut Page) {
        let marked = page
            .fonts
            .iter()
            .filter(|it| it.rule.incremental().is_some() || is_tripwire(it));
        let bases = Vec::from_iter(marked.map(|font| font.base.clone()));
        let asker = Asker {
            nonce: page.nonce.as_deref(),
            ..Asker::default()
        };
        for (url, failure) in &page.stylesheets {
            if !bases.contains(url) && failure.is_none() {
                continue;
            }
            let is_own = url.origin() == self.url.origin();
            let is_for_fonts =
                bases.contains(url) || url.path().to_ascii_lowercase().contains("font");
            if !is_for_fonts && matches!(self.host.get(url), Err(Absence::OtherSite)) {
                continue;
            }
            // Without it there is no telling whether it has fonts, or says which text is set in them.
            let severity = if is_for_fonts || is_own {
                Severity::Error
            } else {
                Severity::Warning
            };
            let want = Want {
                asker,
                severity,
                ..Want::at_once(Role::Stylesheet)
            };
            let Some(file) = self.obtain(url, want) else {
                continue;
            };
            // Browsers drop a source whose tech() they lack, so the loader fetches the text.
            if let Some(problem) = self.blocked(url, Want::new(Role::Fetched)) {
                self.unreadable_rules.push((self.host.name(url), problem));
            }
            let own = page.fonts.iter_mut().filter(|font| font.base == *url);
            own.for_each(|font| font.base = file.url.clone());
        }
        let is_inline =
            bases.contains(&page.base) && page.stylesheets.iter().all(|it| it.0 != page.base);
        if let Some(directive) = self
            .policies
            .blocker_of_inline_style(asker.nonce)
            .filter(|_| is_inline)
        {
            let problem = Problem::new(
                format!(
                    "has its @font-face rule in a <style> element, which {directive} in its Content Security Policy blocks"
                ),
                "Move the rule to a stylesheet",
            );
            self.tell_of_page(Severity::Error, problem);
        }
    }
}
