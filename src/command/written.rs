//! What `iftkit encode` reports of one font.

use serde::Serialize;

use crate::encode::{Report, Visit};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Written<'a> {
    pub font: &'a str,
    /// The same file under the name that the stylesheet has for it.
    pub hashed_font: &'a str,
    pub stylesheet: &'a str,
    /// Whether it took the place of an earlier encoding.
    pub replaced: bool,
    #[serde(flatten)]
    pub report: &'a Report,
    /// With `--loader`, the lines for a page.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub html: Option<&'a str>,
}

impl Written<'_> {
    pub fn words(&self) -> String {
        let report = self.report;
        let (first, whole) = (report.first_visit, report.whole_woff2_bytes);
        let audience = match report.languages.is_empty() {
            true => "many languages".to_owned(),
            false => report.languages.join(", "),
        };
        let mut lines = vec![
            format!("Family:         {}", report.family),
            format!("Audience:       {audience}"),
            format!("Stylesheet:     {}", self.stylesheet),
            format!(
                "Initial font:   {}, {}",
                self.font,
                kilobytes(report.initial_bytes)
            ),
            format!(
                "Patches:        {}, {} in all",
                report.patch_count,
                kilobytes(report.patch_bytes)
            ),
            format!("Expected visit: {}", visit(report.expected_visit)),
        ];
        if report.loader.bytes > 0 {
            lines.push(format!(
                "With loader:    {}, from {} for a short page to {} for a long one",
                visit(first.typical),
                kilobytes(first.short.bytes),
                kilobytes(first.long.bytes),
            ));
        }
        lines.push(format!(
            "Whole WOFF2:    about {}, of which a first visit loads {}%",
            kilobytes(whole),
            100 * first.typical.bytes as u64 / whole.max(1) as u64,
        ));
        lines.extend(report.notes.iter().map(|note| format!("Note: {note}.")));
        lines.join("\n")
    }
}

pub fn visit(Visit { bytes, requests }: Visit) -> String {
    let plural = if requests == 1 { "" } else { "s" };
    format!("{} in {requests} request{plural}", kilobytes(bytes))
}

pub fn kilobytes(bytes: usize) -> String {
    format!("{:.1} KB", bytes as f64 / 1000.0)
}
