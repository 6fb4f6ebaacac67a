//! The arguments that say how a text is set, for the commands that shape.

use std::path::Path;

use crate::console::Result;
use crate::patches::read_file;

/// It begins with the mark of UTF-16, so such a file would pass as text that is half NULs.
const UTF32_MARK: &[u8] = b"\xFF\xFE\0\0";

#[derive(clap::Args)]
pub struct Setting {
    /// A feature to turn on or off in your text, such as smcp, -liga, salt=2 or smcp[3:5]
    #[arg(
        long,
        value_name = "TAG",
        value_delimiter = ',',
        allow_hyphen_values = true
    )]
    pub feature: Vec<String>,
    /// A position on a variation axis for your text, such as wght=700
    #[arg(long, value_name = "TAG=VALUE", value_delimiter = ',', value_parser = axis)]
    pub axis: Vec<(String, f32)>,
}

/// Reads a text file as editors save it: UTF-8, or whatever its byte order mark says.
pub fn read_text(path: &Path) -> Result<String> {
    let bytes = read_file(path)?;
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    if is_damaged || bytes.starts_with(UTF32_MARK) {
        let advice = "is neither UTF-8 nor UTF-16 with a byte order mark; save it as UTF-8";
        return Err(format!("{} {advice}", path.display()).into());
    }
    Ok(text.into_owned())
}

fn axis(text: &str) -> std::result::Result<(String, f32), &'static str> {
    let parts = text.split_once('=');
    parts
        .and_then(|(tag, value)| Some((tag.to_owned(), value.parse().ok()?)))
        .ok_or("write an axis as wght=400")
}
