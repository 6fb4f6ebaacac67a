//! What `iftkit site` reports: what it wrote, and what a visit will cost.

use std::collections::BTreeSet;

use serde::Serialize;

use super::fonts::Fonts;
use super::needs::Needs;
use super::output::{Output, SCRIPT};
use super::plan::Planned;
use crate::command::written::{kilobytes, visit};
use crate::encode::Visit;

/// How many pages the costs are measured on.
const MAX_SAMPLE: usize = 200;

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Report {
    /// The pages with a marked rule.
    pages: usize,
    changed_pages: usize,
    /// Those that start the loader at once.
    plain_pages: Vec<String>,
    fonts: Vec<String>,
    /// What the site has gained.
    files: usize,
    bytes: usize,
    /// Medians over the pages, with text compressed as a server would.
    first_page: Visit,
    next_page: Visit,
    pub warnings: BTreeSet<String>,
}

impl Report {
    pub fn new(
        planned: &[Planned],
        pages: &[Needs],
        changed: &[bool],
        fonts: &Fonts,
        output: &Output,
        warnings: BTreeSet<String>,
    ) -> Self {
        let sent = |name: &str| {
            let mut packed = Vec::new();
            let params = brotli::enc::BrotliEncoderParams {
                quality: 5,
                ..Default::default()
            };
            brotli::BrotliCompress(&mut &output.read(name)[..], &mut packed, &params)
                .unwrap_or_default()
        };
        let script = sent(&output.in_loader(SCRIPT));
        let median = |is_first: bool| {
            let sample = planned.iter().filter(|it| !pages[it.page].is_plain);
            let sample = sample.step_by(planned.len().div_ceil(MAX_SAMPLE).max(1));
            let mut costs = Vec::from_iter(sample.map(|page| {
                let fonts = page
                    .fonts
                    .iter()
                    .filter(|(_, is_core)| is_first || !is_core);
                let mut sizes = Vec::from_iter(fonts.map(|(name, _)| output.size(name)));
                sizes.push(sent(&page.stylesheet));
                sizes.extend(is_first.then_some(script));
                (sizes.iter().sum::<usize>(), sizes.len())
            }));
            costs.sort_unstable();
            let (bytes, requests) = costs.get(costs.len() / 2).copied().unwrap_or_default();
            Visit { bytes, requests }
        };
        let plain = pages.iter().filter(|page| page.is_plain);
        Self {
            pages: pages.len(),
            changed_pages: changed.iter().filter(|it| **it).count(),
            plain_pages: plain.map(|page| page.path.display().to_string()).collect(),
            fonts: fonts
                .all
                .iter()
                .map(|it| it.path.display().to_string())
                .collect(),
            files: output.count(),
            bytes: output.total_size(),
            first_page: median(true),
            next_page: median(false),
            warnings,
        }
    }

    pub fn words(&self) -> String {
        [
            format!(
                "Pages:       {}, of which {} changed",
                self.pages, self.changed_pages
            ),
            format!("Fonts:       {}", self.fonts.join(", ")),
            format!(
                "Added:       {} files, {} in all",
                self.files,
                kilobytes(self.bytes)
            ),
            format!("First page:  {}", visit(self.first_page)),
            format!("Each other:  {}", visit(self.next_page)),
        ]
        .join("\n")
    }
}
