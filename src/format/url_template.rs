//! URL templates, which turn the id of an entry into the URL of its patch.
//!
//! <https://w3c.github.io/IFT/Overview.html#url-templates>

use super::{EntryId, Error, Result};
use crate::font::{Limit, Reader};

/// The op code that inserts the id in base32hex.
pub(crate) const ID32: u8 = 128;
/// The op codes that insert the last to the fourth last digit of [`ID32`].
const D1: u8 = 129;
const D4: u8 = 132;
/// The op code that inserts the id in base64url.
const ID64: u8 = 133;

pub(super) const MAX_URL_LENGTH: Limit = Limit::new(8192, "bytes in a patch URL");

const BASE32_HEX: &[u8] = b"0123456789ABCDEFGHIJKLMNOPQRSTUV";
const BASE64_URL: &[u8] = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_";

/// The part of a template that inserts `text` as it is.
#[cfg(feature = "encoder")]
pub(crate) fn literal(mut text: &str) -> Vec<u8> {
    let mut template = Vec::new();
    while !text.is_empty() {
        // Each run must be valid UTF-8 by itself.
        let (run, rest) = (1..usize::from(ID32))
            .rev()
            .find_map(|length| text.split_at_checked(length))
            .unwrap_or((text, ""));
        template.push(run.len() as u8);
        template.extend_from_slice(run.as_bytes());
        text = rest;
    }
    template
}

pub(crate) fn expand(template: &[u8], id: &EntryId) -> Result<String> {
    let number;
    let id = match id {
        EntryId::String(bytes) => &bytes[..],
        EntryId::Numeric(id) => {
            number = id.to_be_bytes();
            &number[(id | 1).leading_zeros() as usize / 8..]
        }
    };
    let mut url = String::with_capacity(2 * template.len());
    let mut template = Reader::new(template, "the URL template");
    while let Ok(op_code) = template.u8() {
        match op_code {
            1..ID32 => url.push_str(
                str::from_utf8(template.bytes(op_code.into())?)
                    .map_err(|_| Error::Invalid("the URL template is not UTF-8"))?,
            ),
            ID32 => url.extend(digits(id, BASE32_HEX)),
            D1..=D4 => url.push(
                digits(id, BASE32_HEX)
                    .nth_back((op_code - D1).into())
                    .unwrap_or('_'),
            ),
            ID64 => {
                url.extend(digits(id, BASE64_URL));
                for _ in id.len()..id.len().next_multiple_of(3) {
                    url.push_str("%3D");
                }
            }
            _ => return Err(Error::Invalid("the URL template has an unknown op code")),
        }
        MAX_URL_LENGTH.check(url.len())?;
    }
    Ok(url)
}

/// The digits of `bytes` in an alphabet whose size is a power of two, without padding.
fn digits(bytes: &[u8], alphabet: &[u8]) -> impl DoubleEndedIterator<Item = char> {
    let bits = alphabet.len().ilog2() as usize;
    let byte = |index| usize::from(bytes.get(index).copied().unwrap_or(0));
    (0..(8 * bytes.len()).div_ceil(bits)).map(move |digit| {
        let start = digit * bits;
        let window = byte(start / 8) << 8 | byte(start / 8 + 1);
        char::from(alphabet[(window >> (16 - bits - start % 8)) % alphabet.len()])
    })
}
