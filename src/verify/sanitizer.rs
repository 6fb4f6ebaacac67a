//! Checks that browsers would load the fonts of an encoding at all.

use read_fonts::FontRef;

use super::blame::Suspect;
use super::report::{Check, Failure, Findings};
use crate::font::{Reader, Sfnt};
use crate::sanitize;

const WOFF2_FILE_SIZE: usize = 8;
const WOFF2_FONT_SIZE: usize = 16;

/// What our readers have no use for in a file's header, and those of browsers insist on.
pub(super) fn check_file(file: &[u8], findings: &mut Findings) {
    let size = |field| Reader::new(file, "").at(field).size(4).unwrap_or(0);
    let has_wrong_size = size(WOFF2_FILE_SIZE) != file.len() || size(WOFF2_FONT_SIZE) < file.len();
    let records = FontRef::new(file).map(|font| font.table_directory().table_records());
    let fault = match records
        .unwrap_or_default()
        .iter()
        .find(|it| it.offset() % 4 != 0)
    {
        Some(record) => format!("its '{}' table is not aligned", record.tag()),
        None if file.starts_with(b"wOF2") && has_wrong_size => {
            "its WOFF2 header has a wrong size".into()
        }
        None => return,
    };
    let message = format!("browsers would refuse the initial font: {fault}");
    findings.add(Failure::new(Check::Sanitizer, message));
}

/// `name` says which font this is. A fault that an earlier font had too is not reported again.
pub(super) fn check(font: &Sfnt, name: &str, suspect: Option<&Suspect>, findings: &mut Findings) {
    for fault in sanitize::faults(font) {
        if !findings.is_new_fault(fault.to_string()) {
            continue;
        }
        let glyph = fault.glyph();
        let patch = suspect
            .zip(glyph)
            .and_then(|(it, glyph)| it.loaded_patch(glyph));
        let blame = patch
            .iter()
            .map(|url| format!("; the patch {url} brought its data"));
        let message = format!(
            "browsers would refuse {name}: {fault}{}",
            String::from_iter(blame)
        );
        findings.add(Failure {
            glyph,
            patch,
            ..Failure::new(Check::Sanitizer, message)
        });
    }
}

impl Suspect<'_> {
    pub fn check_sanitizer(&self, name: &str, findings: &mut Findings) {
        if let Some((font, _)) = self.font() {
            check(&font, name, Some(self), findings);
        }
    }
}
