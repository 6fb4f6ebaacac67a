//! Turns the bytes of a text file into text, in whichever form of Unicode an editor saved it.

/// A form of Unicode, with its byte order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Form {
    Utf8,
    Utf16Le,
    Utf16Be,
    Utf32Le,
    Utf32Be,
}

/// The byte order marks. That of UTF-32LE begins with that of UTF-16LE, so it comes first.
const MARKS: [(&[u8], Form); 5] = [
    (b"\xEF\xBB\xBF", Form::Utf8),
    (b"\xFF\xFE\0\0", Form::Utf32Le),
    (b"\0\0\xFE\xFF", Form::Utf32Be),
    (b"\xFF\xFE", Form::Utf16Le),
    (b"\xFE\xFF", Form::Utf16Be),
];

/// The form that a file's byte order mark names, and the bytes after the mark.
pub(crate) fn split_mark(file: &[u8]) -> Option<(Form, &[u8])> {
    let split = |&(mark, form): &(&[u8], Form)| Some((form, file.strip_prefix(mark)?));
    MARKS.iter().find_map(split)
}

/// Reads a plan or rules. These begin with an ASCII character, which gives away UTF-16 that has no
/// mark. Bytes that fit no character become U+FFFD, which their parsers take only in a comment.
pub(crate) fn decode_source(file: &[u8]) -> String {
    let unmarked = match file {
        [0, 1..=0xFF, ..] => Form::Utf16Be,
        [1..=0xFF, 0, ..] => Form::Utf16Le,
        _ => Form::Utf8,
    };
    let (form, bytes) = split_mark(file).unwrap_or((unmarked, file));
    form.decode(bytes).unwrap_or_else(|damaged| damaged)
}

impl Form {
    /// The text, or as the error, the text with U+FFFD for what fits no character.
    pub fn decode(self, bytes: &[u8]) -> Result<String, String> {
        let utf16 = |unit: fn([u8; 2]) -> u16| {
            let (units, rest) = bytes.as_chunks();
            let characters = char::decode_utf16(units.iter().copied().map(unit));
            gather(characters.map(Result::ok), rest)
        };
        let utf32 = |unit: fn([u8; 4]) -> u32| {
            let (units, rest) = bytes.as_chunks();
            gather(units.iter().copied().map(unit).map(char::from_u32), rest)
        };
        match self {
            Self::Utf8 => match str::from_utf8(bytes) {
                Ok(text) => Ok(text.to_owned()),
                Err(_) => Err(String::from_utf8_lossy(bytes).into_owned()),
            },
            Self::Utf16Le => utf16(u16::from_le_bytes),
            Self::Utf16Be => utf16(u16::from_be_bytes),
            Self::Utf32Le => utf32(u32::from_le_bytes),
            Self::Utf32Be => utf32(u32::from_be_bytes),
        }
    }

    #[cfg(feature = "encoder")]
    pub fn name(self) -> &'static str {
        match self {
            Self::Utf8 => "UTF-8",
            Self::Utf16Le => "UTF-16LE",
            Self::Utf16Be => "UTF-16BE",
            Self::Utf32Le | Self::Utf32Be => "UTF-32",
        }
    }
}

/// `rest` is what is left of the file after its last whole unit.
fn gather(characters: impl Iterator<Item = Option<char>>, rest: &[u8]) -> Result<String, String> {
    let mut is_whole = rest.is_empty();
    let text = String::from_iter(characters.map(|character| {
        is_whole &= character.is_some();
        character.unwrap_or(char::REPLACEMENT_CHARACTER)
    }));
    if is_whole { Ok(text) } else { Err(text) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_is_read_by_its_mark_and_its_damage_is_noticed() {
        let marked = "\u{FEFF}a字😀";
        let utf16 = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
        let utf32 =
            |unit: fn(u32) -> [u8; 4]| marked.chars().map(u32::from).flat_map(unit).collect();
        let files: [Vec<u8>; 5] = [
            marked.into(),
            utf16(u16::to_le_bytes),
            utf16(u16::to_be_bytes),
            utf32(u32::to_le_bytes),
            utf32(u32::to_be_bytes),
        ];
        for file in files {
            let (form, bytes) = split_mark(&file).unwrap();
            assert_eq!(form.decode(bytes).as_deref(), Ok("a字😀"));
            assert!(form.decode(&bytes[..bytes.len() - 2]).is_err(), "{form:?}");
        }
    }
}
