//! What a check found, with each fault once however many pages and files have it.

use std::collections::{BTreeSet, HashMap};
use std::fmt;

use serde::Serialize;

/// How many of the characters that a font lacks are shown.
const SHOWN_CHARACTERS: usize = 20;
/// How many errors, and how many warnings, are put into words. The JSON has all.
const SHOWN_FINDINGS: usize = 20;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Severity {
    /// Text would be wrong.
    Error,
    Warning,
}

/// What is wrong with a file, in words that follow its name, and what to do about it.
#[derive(Clone, PartialEq, Eq, Hash, Serialize)]
pub struct Problem {
    pub problem: String,
    pub remedy: String,
}

impl Problem {
    pub fn new(problem: impl Into<String>, remedy: impl Into<String>) -> Self {
        Self {
            problem: problem.into(),
            remedy: remedy.into(),
        }
    }
}

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct Finding {
    /// The first file that has the problem, and the first page that meets it.
    file: String,
    page: String,
    #[serde(flatten)]
    problem: Problem,
    file_count: usize,
    page_count: usize,
    /// Where the problem is that a font lacks characters, those.
    #[serde(skip_serializing_if = "BTreeSet::is_empty")]
    characters: BTreeSet<char>,
    #[serde(skip)]
    files: BTreeSet<String>,
    #[serde(skip)]
    last_page: String,
}

/// What a first visit to a page downloads for its fonts.
#[derive(Clone, Serialize)]
pub struct Cost {
    pub page: String,
    pub bytes: usize,
    pub requests: usize,
}

#[derive(Default, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    passed: bool,
    pub page_count: usize,
    /// The pages that have a rule with `tech(incremental)`.
    pub font_page_count: usize,
    typical_visit: Option<Cost>,
    largest_visit: Option<Cost>,
    errors: Vec<Finding>,
    warnings: Vec<Finding>,
    /// The page that is being checked.
    #[serde(skip)]
    pub page: String,
    #[serde(skip)]
    places: HashMap<(Severity, String, Problem), usize>,
}

impl Report {
    pub fn add(&mut self, severity: Severity, file: &str, problem: Problem) {
        self.finding(severity, file, file, problem);
    }

    /// Adds a problem that is told once for all the files of a group, such as a font's patches.
    pub fn add_to_group(&mut self, severity: Severity, group: &str, file: &str, problem: Problem) {
        self.finding(severity, group, file, problem);
    }

    pub fn add_lacking(&mut self, font: &str, characters: impl IntoIterator<Item = char>) {
        let problem = Problem::new(
            "lacks characters of the text, which another font will draw",
            "Name a fallback font that suits them, or use a font that has them",
        );
        let finding = self.finding(Severity::Warning, font, font, problem);
        finding.characters.extend(characters);
    }

    fn finding(
        &mut self,
        severity: Severity,
        group: &str,
        file: &str,
        problem: Problem,
    ) -> &mut Finding {
        let list = match severity {
            Severity::Error => &mut self.errors,
            Severity::Warning => &mut self.warnings,
        };
        let key = (severity, group.to_owned(), problem.clone());
        let place = *self.places.entry(key).or_insert_with(|| {
            list.push(Finding {
                file: file.to_owned(),
                page: self.page.clone(),
                problem,
                file_count: 0,
                page_count: 0,
                characters: BTreeSet::new(),
                files: BTreeSet::new(),
                last_page: String::new(),
            });
            list.len() - 1
        });
        let finding = &mut list[place];
        finding.file_count += usize::from(finding.files.insert(file.to_owned()));
        finding.page_count += usize::from(finding.last_page != self.page);
        finding.last_page.clone_from(&self.page);
        finding
    }

    pub fn finish(mut self, mut costs: Vec<Cost>) -> Self {
        costs.sort_by_key(|cost| cost.bytes);
        // A file may be wanted twice, and needed only once.
        let is_same = |a: &Finding, b: &Finding| a.file == b.file && a.problem == b.problem;
        let errors = &self.errors;
        self.warnings
            .retain(|it| !errors.iter().any(|error| is_same(it, error)));
        self.passed = self.errors.is_empty();
        // With files missing, the sum would be of no visit that anyone wants.
        if self.passed {
            self.typical_visit = costs.get(costs.len() / 2).cloned();
            self.largest_visit = costs.pop();
        }
        self
    }

    pub fn first_error(&self) -> Option<String> {
        let Finding { file, problem, .. } = self.errors.first()?;
        Some(format!("text would be wrong: {file} {}", problem.problem))
    }

    pub fn words(&self) -> String {
        let mut lines = Vec::new();
        for (kind, findings) in [("Error", &self.errors), ("Warning", &self.warnings)] {
            let shown = findings.iter().take(SHOWN_FINDINGS);
            lines.extend(shown.map(|finding| format!("{kind}: {finding}\n")));
            if let Some(more @ 1..) = findings.len().checked_sub(SHOWN_FINDINGS) {
                lines.push(format!("{kind}s not shown: {more}. --json lists all.\n"));
            }
        }
        lines.push(format!(
            "Pages:         {}, of which {} with incremental fonts",
            self.page_count, self.font_page_count
        ));
        let largest = self
            .largest_visit
            .as_ref()
            .filter(|_| self.font_page_count > 1);
        for (kind, cost) in [
            ("First visit:  ", self.typical_visit.as_ref()),
            ("Largest visit:", largest),
        ] {
            lines.extend(cost.map(
                |Cost {
                     page,
                     bytes,
                     requests,
                 }| {
                    format!("{kind} {bytes} bytes in {requests} requests for the fonts of {page}")
                },
            ));
        }
        if self.passed && self.font_page_count > 0 {
            lines.push("Passed: the text of every page gets its fonts.".into());
        }
        lines.join("\n")
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let others = |count: usize, kind| match count {
            ..2 => String::new(),
            _ => format!(
                " (and {} more {kind}{})",
                count - 1,
                if count > 2 { "s" } else { "" }
            ),
        };
        let Problem { problem, remedy } = &self.problem;
        write!(
            f,
            "{}{} {problem}",
            self.file,
            others(self.file_count, "file")
        )?;
        if !self.characters.is_empty() {
            let shown = String::from_iter(self.characters.iter().take(SHOWN_CHARACTERS));
            let count = (self.characters.len() + 1).saturating_sub(SHOWN_CHARACTERS);
            write!(f, ": {shown}{}", others(count, "character"))?;
        }
        write!(f, ".\n  {remedy}.")?;
        if self.page != self.file {
            write!(
                f,
                "\n  Page: {}{}",
                self.page,
                others(self.page_count, "page")
            )?;
        }
        Ok(())
    }
}
