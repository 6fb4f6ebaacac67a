//! Turns a file's bytes into text, by what the file itself marks.

use encoding_rs::{Encoding, ISO_2022_JP, UTF_8};

use crate::text::{self, Form};

/// How far into a file a charset declaration is looked for. Browsers stop at 1,024 bytes, but a
/// server's header may be what saves a late one.
const DECLARATION_WINDOW: usize = 8192;

const BINARY_SIGNATURES: &[&[u8]] = &[
    b"\x89PNG",
    b"\xFF\xD8\xFF",
    b"GIF87a",
    b"GIF89a",
    b"%PDF-",
    b"PK\x03\x04",
    b"\x1F\x8B",
];

pub(super) fn has_binary_signature(bytes: &[u8]) -> bool {
    BINARY_SIGNATURES
        .iter()
        .any(|start| bytes.starts_with(start))
}

/// Whether the bytes have control codes that text in no ASCII-based charset has.
pub(super) fn has_control_bytes(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| matches!(byte, 0..=8 | 0x10..=0x19))
}

/// The text, or the reason why the bytes are not text in any charset that they mark.
pub(super) fn decode(bytes: &[u8]) -> Result<String, String> {
    if let Some((form, rest)) = text::split_mark(bytes) {
        return form.decode(rest).map_err(|_| not_as_marked(form.name()));
    }
    if has_control_bytes(bytes) {
        return unmarked_utf16(bytes)
            .ok_or_else(|| "it has control bytes, so it is not text; save it as UTF-8".to_owned());
    }
    if bytes.is_ascii() && bytes.windows(3).any(|escape| escape == b"\x1B$B") {
        return strictly(ISO_2022_JP, bytes);
    }
    // Editors save as UTF-8 without touching an old declaration, and legacy text is hardly ever
    // valid UTF-8 by chance.
    match (std::str::from_utf8(bytes), declared_label(bytes)) {
        (Ok(text), _) => Ok(text.to_owned()),
        (Err(_), Some(label)) => match Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) => strictly(encoding.output_encoding(), bytes),
            None => Err(format!(
                "it declares the unknown charset \"{label}\"; save it as UTF-8"
            )),
        },
        (Err(error), None) => {
            let line = bytes[..error.valid_up_to()].split(|b| *b == b'\n').count();
            Err(format!(
                "line {line} is not {} and the file declares no charset; \
                 save it as UTF-8, or add <meta charset>",
                UTF_8.name()
            ))
        }
    }
}

fn strictly(encoding: &'static Encoding, bytes: &[u8]) -> Result<String, String> {
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes);
    text.map(String::from)
        .ok_or_else(|| not_as_marked(encoding.name()))
}

fn not_as_marked(name: &str) -> String {
    format!("it is marked as {name} but is not valid {name}; save it as UTF-8")
}

/// UTF-16 without a byte order mark, in the order that gives more spaces, line ends and tags.
fn unmarked_utf16(bytes: &[u8]) -> Option<String> {
    let is_text = |c: char| !c.is_control() || c.is_ascii_whitespace();
    let landmarks = |text: &str| text.matches([' ', '\n', '<']).count();
    // UTF-8 with a stray NUL decodes as UTF-16 too, but loses nearly all of its landmarks.
    let to_beat = std::str::from_utf8(bytes).map_or(0, landmarks) / 2;
    [Form::Utf16Le, Form::Utf16Be]
        .into_iter()
        .filter_map(|form| form.decode(bytes).ok())
        .filter(|text| text.chars().all(is_text) && landmarks(text) > to_beat)
        .max_by_key(|text| landmarks(text))
}

/// The label in `<meta charset>`, a `Content-Type` meta element or an XML declaration.
fn declared_label(bytes: &[u8]) -> Option<String> {
    let head = &bytes[..bytes.len().min(DECLARATION_WINDOW)];
    let head = String::from_utf8_lossy(head).to_ascii_lowercase();
    head.split('<').find_map(|markup| {
        let tag = markup.split('>').next()?;
        let key = match tag {
            _ if tag.starts_with("meta") => "charset",
            _ if tag.starts_with("?xml") => "encoding",
            _ => return None,
        };
        let value = tag.split_once(key)?.1.trim_start().strip_prefix('=')?;
        let value = value.trim_start_matches([' ', '"', '\'']);
        let label = value.split([' ', '"', '\'', ';', '/']).next()?;
        Some(label.to_owned())
    })
}
