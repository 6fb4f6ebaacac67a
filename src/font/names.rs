//! The names in a font's `name` table, in Unicode and in the code pages of older Asian fonts.
//!
//! <https://learn.microsoft.com/en-us/typography/opentype/spec/name>

use encoding_rs::{
    BIG5, EUC_KR, Encoding, GBK, MACINTOSH, SHIFT_JIS, UTF_8, UTF_16BE, X_MAC_CYRILLIC,
};
use read_fonts::tables::name::NameRecord;
use read_fonts::types::NameId;
use read_fonts::{FontRef, TableProvider};

const MAC: u16 = 1;
const WINDOWS: u16 = 3;
/// Longer records are passed over. No name of a family or a style comes near this.
const MAX_NAME_BYTES: usize = 1024;
/// Two Asian characters read as Western text make this many accented letters and signs in a row,
/// which no real name has.
const GARBLED_RUN: usize = 4;

/// The family, such as "Noto Sans JP".
pub(crate) fn family(font: &FontRef) -> Option<String> {
    best(font, [NameId::TYPOGRAPHIC_FAMILY_NAME, NameId::FAMILY_NAME])
}

/// The style within that family, such as "Bold Italic".
pub(crate) fn style(font: &FontRef) -> Option<String> {
    best(
        font,
        [NameId::TYPOGRAPHIC_SUBFAMILY_NAME, NameId::SUBFAMILY_NAME],
    )
}

pub(crate) fn postscript(font: &FontRef) -> Option<String> {
    best(font, [NameId::POSTSCRIPT_NAME])
}

/// The record that is most likely right: one that reads as text, then of the earliest id, then in
/// English, then one that needed no guess.
fn best<const N: usize>(font: &FontRef, ids: [NameId; N]) -> Option<String> {
    let table = font.name().ok()?;
    let candidates = table.name_record().iter().filter_map(|record| {
        let id = ids.iter().position(|&id| id == record.name_id())?;
        let start = record.string_offset().to_u32() as usize;
        let bytes = table.string_data().as_bytes().get(start..)?;
        let bytes = bytes.get(..record.length().into())?;
        let (text, trust) =
            (bytes.len() <= MAX_NAME_BYTES).then(|| read(font, record, bytes))??;
        let text = text.trim_matches(|c: char| c.is_whitespace() || c == '\0');
        let rank = (
            trust == Trust::Garbled,
            id,
            trust == Trust::Repaired,
            language_rank(record),
            trust,
        );
        (!text.is_empty()).then(|| (rank, text.to_owned()))
    });
    Some(candidates.min_by_key(|(rank, _)| *rank)?.1)
}

/// How a record was read, from the surest way to the least.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Trust {
    AsMarked,
    /// In the code page that it is marked with, which fonts often get wrong.
    CodePage,
    /// In another encoding than the one that it is marked with.
    Repaired,
    Garbled,
}

fn language_rank(record: &NameRecord) -> u8 {
    match (record.platform_id(), record.language_id()) {
        (WINDOWS, 0x409) => 0,
        (MAC, 0) => 1,
        (MAC | WINDOWS, _) => 3,
        _ => 2,
    }
}

fn read(font: &FontRef, record: &NameRecord, bytes: &[u8]) -> Option<(String, Trust)> {
    let marked = match (record.platform_id(), record.encoding_id()) {
        (0, _) | (WINDOWS, 0 | 1 | 10) => UTF_16BE,
        (MAC, 0) => MACINTOSH,
        (MAC, 7) => X_MAC_CYRILLIC,
        (MAC, 1) | (WINDOWS, 2) => return read_code_page(SHIFT_JIS, bytes),
        (MAC, 25) | (WINDOWS, 3) => return read_code_page(GBK, bytes),
        (MAC, 2) | (WINDOWS, 4) => return read_code_page(BIG5, bytes),
        (MAC, 3) | (WINDOWS, 5) => return read_code_page(EUC_KR, bytes),
        _ => return None,
    };
    let text = marked.decode_without_bom_handling(bytes).0.into_owned();
    // Some tools copy a code page's bytes into a record that is marked otherwise: as they are, or
    // each widened to 16 bits. Chinese then turns into Hangul, or into accented letters.
    let is_hangul = |c: char| ('\u{AC00}'..='\u{D7FF}').contains(&c);
    let own_page = code_page_of_language(record);
    let is_misread = match marked == MACINTOSH {
        true => has_run(bytes.iter().map(|byte| !byte.is_ascii())),
        false => {
            has_run(text.chars().map(|c| ('\u{80}'..='\u{FF}').contains(&c)))
                || own_page.is_some_and(|page| page != EUC_KR) && text.contains(is_hangul)
        }
    };
    if !is_misread && is_text(&text) {
        return Some((text, Trust::AsMarked));
    }
    let mut guesses = [Some(UTF_8), own_page]
        .into_iter()
        .flatten()
        .chain(code_pages_of_font(font));
    let repaired = guesses.find_map(|page| strictly(page, &without_nuls(bytes)));
    Some(
        repaired
            .filter(|_| is_misread)
            .map_or((text, Trust::Garbled), |text| (text, Trust::Repaired)),
    )
}

/// Such a record often pads its ASCII to 16 bits, and now and then is UTF-16 after all.
fn read_code_page(page: &'static Encoding, bytes: &[u8]) -> Option<(String, Trust)> {
    let as_marked = strictly(page, &without_nuls(bytes));
    let as_unicode = strictly(UTF_16BE, bytes);
    let is_likely = |text: &&String| text.chars().all(|c| is_common(page, c));
    let readings = [as_marked, as_unicode];
    let mut readings = readings.iter().flatten();
    let text = readings.clone().find(is_likely).or(readings.next())?;
    Some((text.clone(), Trust::CodePage))
}

/// Whether a character is ASCII, or in the part of a code page that everyday text uses.
fn is_common(page: &'static Encoding, c: char) -> bool {
    let text = c.to_string();
    match *page.encode(&text).0 {
        [_] => c.is_ascii(),
        [lead, _] if page == SHIFT_JIS => lead <= 0x98,
        [lead, _] if page == BIG5 => (0xA1..=0xC6).contains(&lead),
        [lead, trail] => lead >= 0xA1 && trail >= 0xA1,
        _ => false,
    }
}

fn code_page_of_language(record: &NameRecord) -> Option<&'static Encoding> {
    match (record.platform_id(), record.language_id()) {
        (MAC, 11) | (WINDOWS, 0x411) => Some(SHIFT_JIS),
        (MAC, 33) | (WINDOWS, 0x804 | 0x1004) => Some(GBK),
        (MAC, 19) | (WINDOWS, 0x404 | 0xC04 | 0x1404) => Some(BIG5),
        (MAC, 23) | (WINDOWS, 0x412) => Some(EUC_KR),
        _ => None,
    }
}

/// The Asian code pages that the OS/2 table says the font is for.
fn code_pages_of_font(font: &FontRef) -> impl Iterator<Item = &'static Encoding> {
    let bits = font.os2().ok().and_then(|os2| os2.ul_code_page_range_1());
    let pages = [(18, GBK), (20, BIG5), (17, SHIFT_JIS), (19, EUC_KR)].into_iter();
    pages.filter_map(move |(bit, page)| (bits? >> bit & 1 == 1).then_some(page))
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Option<String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
    is_text(&text).then(|| text.into_owned())
}

/// Question marks are what a conversion leaves of characters that it cannot write.
fn is_text(text: &str) -> bool {
    let is_damage = |c: char| c.is_control() || c == char::REPLACEMENT_CHARACTER;
    !text.trim_end_matches('\0').contains(is_damage) && !text.contains("??")
}

fn has_run(is_suspect: impl Iterator<Item = bool>) -> bool {
    let flags = Vec::from_iter(is_suspect);
    flags.windows(GARBLED_RUN).any(|run| !run.contains(&false))
}

fn without_nuls(bytes: &[u8]) -> Vec<u8> {
    bytes.iter().copied().filter(|&byte| byte != 0).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A platform, an encoding, a language and the bytes of a family name.
    type Record = (u16, u16, u16, Vec<u8>);

    fn family_of(records: &[Record]) -> Option<String> {
        let mut fields = vec![0, records.len() as u16, 6 + 12 * records.len() as u16];
        let mut strings = Vec::new();
        for (platform, encoding, language, bytes) in records {
            let (length, offset) = (bytes.len() as u16, strings.len() as u16);
            fields.extend([*platform, *encoding, *language, 1, length, offset]);
            strings.extend(bytes);
        }
        let table = fields.into_iter().flat_map(u16::to_be_bytes).chain(strings);
        let mut font = write_fonts::FontBuilder::new();
        font.add_raw(read_fonts::types::Tag::new(b"name"), Vec::from_iter(table));
        family(&FontRef::new(&font.build()).unwrap())
    }

    #[test]
    fn the_record_that_is_most_likely_right_is_read_in_its_own_encoding() {
        let utf16 = |text: &str| Vec::from_iter(text.encode_utf16().flat_map(u16::to_be_bytes));
        let page = |page: &'static Encoding, text: &str| page.encode(text).0.into_owned();
        let gbk = page(GBK, "测试宋体");
        let widened = Vec::from_iter(gbk.iter().flat_map(|&byte| [0, byte]));
        let chinese = (3, 1, 0x804, utf16("测试宋体"));
        for (records, expected) in [
            (vec![(3, 3, 0x804, gbk.clone())], "测试宋体"),
            (vec![(1, 25, 33, gbk.clone())], "测试宋体"),
            (
                vec![(3, 3, 0x804, [&gbk[..], b"\0G\0B"].concat())],
                "测试宋体GB",
            ),
            (vec![(3, 3, 0x804, utf16("测试宋体"))], "测试宋体"),
            (vec![(3, 3, 0x409, b"Song".to_vec())], "Song"),
            (vec![(3, 4, 0x404, page(BIG5, "測試明體"))], "測試明體"),
            (
                vec![(3, 2, 0x411, page(SHIFT_JIS, "試験ゴシック"))],
                "試験ゴシック",
            ),
            (vec![(3, 2, 0x411, utf16("試験ゴシック"))], "試験ゴシック"),
            (vec![(3, 5, 0x412, page(EUC_KR, "시험고딕"))], "시험고딕"),
            (vec![(3, 1, 0x412, utf16("시험고딕"))], "시험고딕"),
            (vec![(1, 0, 0, page(MACINTOSH, "Café"))], "Café"),
            (vec![(3, 1, 0x409, utf16("Þýðing"))], "Þýðing"),
            // Records that are marked wrongly.
            (vec![(3, 1, 0x804, gbk.clone())], "测试宋体"),
            (vec![(3, 1, 0x804, widened.clone())], "测试宋体"),
            (vec![(1, 0, 0, "测试宋体".into())], "测试宋体"),
            (vec![(1, 0, 0, gbk.clone()), chinese.clone()], "测试宋体"),
            (vec![(3, 1, 0x409, widened), chinese.clone()], "测试宋体"),
            (
                vec![(3, 1, 0x409, utf16("????")), chinese.clone()],
                "测试宋体",
            ),
            (
                vec![(3, 6, 0x409, gbk.clone()), chinese.clone()],
                "测试宋体",
            ),
            (
                vec![chinese, (3, 1, 0x409, utf16("Test Song"))],
                "Test Song",
            ),
        ] {
            assert_eq!(
                family_of(&records).as_deref(),
                Some(expected),
                "{records:?}"
            );
        }
        assert_eq!(family_of(&[(3, 1, 0x409, utf16(" "))]), None);
    }
}
