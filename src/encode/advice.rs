//! The sentences of a report: warnings about the font, and notes on the choices that the user has.

use read_fonts::{FontRef, TableProvider};

use super::{Options, Report, Source, TextLength};
use crate::layout::complex_chain;

/// Smaller groups are worth a note if they would save one part in this many of a visit.
const NOTABLE_PART: usize = 20;

/// What the user should know that no single stage can tell.
pub(super) fn warnings(source: &Source, is_ours: bool, has_patches: bool) -> Vec<String> {
    let font = &source.font;
    let mut warnings = Vec::from_iter(licence_warning(font));
    if !has_patches {
        let needed = source
            .graph
            .closure_of(&Default::default(), &Default::default());
        let is_all_needed = needed.glyphs.len() == u64::from(source.graph.glyph_count());
        let reason = match (is_ours, is_all_needed && needed.glyphs.len() > 2) {
            (false, _) => "the plan has no patches",
            (true, true) => "any text may need every glyph of the font",
            (true, false) => "the font is too small to gain from incremental transfer",
        };
        warnings.push(format!(
            "{reason}, so the initial font has all of it; an ordinary WOFF2 serves as well and \
             needs no loader"
        ));
    }
    warnings.extend(complex_chain::warning(font));
    warnings
}

/// <https://learn.microsoft.com/en-us/typography/opentype/spec/os2#fstype>
fn licence_warning(font: &FontRef) -> Option<String> {
    const PERMISSIONS: u16 = 0x000E;
    const RESTRICTED: u16 = 0x0002;
    const NO_SUBSETTING: u16 = 0x0100;
    const BITMAPS_ONLY: u16 = 0x0200;
    let bits = font.os2().ok()?.fs_type();
    // Where old fonts set several permissions, the least restrictive one holds.
    let rules = [
        (bits & PERMISSIONS == RESTRICTED, "embedding"),
        (bits & BITMAPS_ONLY != 0, "embedding its outlines"),
        (bits & NO_SUBSETTING != 0, "subsetting"),
    ];
    let forbidden = rules.into_iter().filter(|(is_set, _)| *is_set);
    let forbidden: Vec<_> = forbidden.map(|(_, what)| what).collect();
    (!forbidden.is_empty()).then(|| {
        format!(
            "the font's licence bits (fsType 0x{bits:04X} in 'OS/2') forbid {}; check that your \
             licence lets you serve it in parts",
            forbidden.join(" and ")
        )
    })
}

/// What the figures of a report mean for the user's choices.
pub(super) fn notes(report: &Report, options: &Options) -> Vec<String> {
    let mut notes = Vec::new();
    if report.patch_count == 0 {
        return notes;
    }
    let (visit, whole) = (report.first_visit, report.whole_woff2_bytes);
    if report.plain_woff2_is_better {
        let mut note = format!(
            "a plain WOFF2 would serve better: it is {}, and a typical first visit loads {} with \
             the loader",
            kilobytes(whole),
            kilobytes(visit.typical.bytes)
        );
        if report.expected_visit.bytes < whole {
            note += &format!(
                ". On a site that has the loader for another font, this one adds only {}",
                kilobytes(report.expected_visit.bytes)
            );
        }
        notes.push(note);
    } else if visit.long.bytes >= whole {
        notes.push(format!(
            "on long pages a plain WOFF2 would serve better: it is {}, and a first visit to one \
             loads up to {}",
            kilobytes(whole),
            kilobytes(visit.long.bytes)
        ));
    }
    let is_planned = options.plan.is_none() && options.segment_size.is_none();
    if is_planned && options.text_length.is_none() && report.text_length == TextLength::Short {
        notes.push(
            "this is not its family's regular face, so it is planned for short text such as \
             headings. If it sets body text, give the text length \"long\" (--text-length)"
                .into(),
        );
    }
    if let (Some(cap), Some(bytes)) = (options.max_patches, report.patch_cap_bytes) {
        notes.push(match bytes * 200 < report.expected_visit.bytes {
            true => format!("the cap of {cap} patches adds next to nothing to a typical visit"),
            false => format!(
                "the cap of {cap} patches adds about {} to a typical visit",
                kilobytes(bytes)
            ),
        });
    }
    let is_notable = |bytes: &usize| bytes * NOTABLE_PART >= visit.typical.bytes;
    if let Some(bytes) = report.privacy_bytes.filter(is_notable) {
        notes.push(format!(
            "a minimum group size of 1 (--min-group-size) would save about {} on a typical visit. \
             Requests would then tell the font's server which rare characters a page has, and so \
             perhaps which page it is. That reveals nothing new if you serve both page and font",
            kilobytes(bytes)
        ));
    }
    notes
}

fn kilobytes(bytes: usize) -> String {
    format!("{:.0} KB", (bytes as f64 / 1000.0).max(1.0))
}
