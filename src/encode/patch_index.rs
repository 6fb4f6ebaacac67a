//! The patch index: a line in the stylesheet that tells which patch each likely character loads.
//!
//! The patch map says the same, but only once the initial font and the wasm have both arrived. With
//! the index, the loader asks for many of a page's patches while those are still on their way. It
//! names only patches that the map would ask for as well, so it changes when they load, not whether.
//!
//! Its three parts have `|` between them. A part has spaces between its items, and an item has
//! commas between its fields:
//!
//! 1. The patches' URL, with `*` for what differs between them.
//! 2. The axis ranges for which it holds, each as a tag, a start and an end.
//! 3. The patches, each as what stands for `*` and then its code points. Those are in base 36, and
//!    all but the first are the distance from the one before.

use read_fonts::FontRef;

use super::{Error, Source};
use crate::format::{Entry, IFT, PatchFormat, PatchMap};
use crate::plan::Plan;

/// A character is listed if a page is this likely to have it. For Japanese the index is then under
/// 2 KB after Brotli, and names enough patches to keep a slow line busy until the font has opened.
/// A longer one measured worse: its requests hold up the first frame.
const MIN_CHANCE: f32 = 0.06;
const RADIX: u32 = 36;

/// The index of an initial font, unless it would be empty or need escaping.
pub(super) fn write(font: &FontRef, source: &Source, plan: &Plan) -> Result<Option<String>, Error> {
    let Some(table) = font.table_data(IFT) else {
        return Ok(None);
    };
    let map = PatchMap::read(table.as_bytes()).map_err(Error::font)?;
    let mut patches = Vec::new();
    for entry in map.entries.iter().filter(|it| is_for_characters_alone(it)) {
        let is_likely = |codepoint: &u32| source.audience.chance([*codepoint]) >= MIN_CHANCE;
        let likely = Vec::from_iter(entry.codepoints.iter().filter(is_likely));
        if !likely.is_empty() {
            patches.push((map.url(&entry.ids[0]).map_err(Error::font)?, likely));
        }
    }
    // Text beyond the initial design space takes its glyphs from another set of patches.
    let is_split = !plan.non_glyph_design_space_segmentation.is_empty();
    let axes = plan.initial_design_space.iter().filter(|_| is_split);
    let axes = axes.map(|(tag, range)| (tag.as_str(), range.start, range.end));
    Ok(to_text(&patches, &Vec::from_iter(axes)))
}

fn is_for_characters_alone(entry: &Entry) -> bool {
    !entry.ignored
        && entry.format == PatchFormat::GlyphKeyed
        && entry.features.is_empty()
        && entry.design_space.is_empty()
        && entry.children.is_empty()
}

fn to_text(patches: &[(String, Vec<u32>)], axes: &[(&str, f32, f32)]) -> Option<String> {
    let urls = || patches.iter().map(|(url, _)| url.as_str());
    let is_plain = |text: &str| {
        (text.bytes()).all(|byte| byte.is_ascii_alphanumeric() || b"/._-".contains(&byte))
    };
    if !urls().chain(axes.iter().map(|axis| axis.0)).all(is_plain) {
        return None;
    }
    let first = urls().next()?;
    let (folder, _) = first.split_at(first.rfind('/').map_or(0, |slash| slash + 1));
    let (_, extension) = first.split_at(first.rfind('.')?);

    let axes = axes
        .iter()
        .map(|(tag, start, end)| format!("{tag},{start},{end}"));
    let patches = patches.iter().map(|(url, codepoints)| {
        let mut item = url
            .strip_prefix(folder)?
            .strip_suffix(extension)?
            .to_owned();
        for (codepoint, previous) in codepoints.iter().zip([0].iter().chain(codepoints)) {
            item.push(',');
            push_number(&mut item, codepoint - previous);
        }
        Some(item)
    });
    let patches = patches.collect::<Option<Vec<_>>>()?.join(" ");
    let axes = Vec::from_iter(axes).join(" ");
    Some(format!("{folder}*{extension}|{axes}|{patches}"))
}

fn push_number(text: &mut String, number: u32) {
    if number >= RADIX {
        push_number(text, number / RADIX);
    }
    text.extend(char::from_digit(number % RADIX, RADIX));
}

#[cfg(test)]
mod tests {
    use super::to_text;

    #[test]
    fn patches_are_listed_with_the_gaps_between_their_code_points() {
        let patches = [
            ("ab/04.ift".into(), vec![65, 66, 102]),
            ("ab/08.ift".into(), vec![0x4E00]),
        ];
        assert_eq!(
            to_text(&patches, &[("wght", 100.0, 412.5)]).unwrap(),
            "ab/*.ift|wght,100,412.5|04,1t,1,10 08,feo"
        );
    }

    #[test]
    fn names_that_css_would_misread_give_no_index() {
        let patches = |url: &str| [(url.into(), vec![65])];
        assert!(to_text(&patches("a/04.ift"), &[]).is_some());
        assert_eq!(to_text(&patches("a\"}/04.ift"), &[]), None);
        assert_eq!(to_text(&patches("a/04.ift"), &[("\");}", 0.0, 1.0)]), None);
    }
}
