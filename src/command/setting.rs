//! The arguments that say how a text is set, for the commands that shape.

use std::path::Path;

use super::console::Result;
use super::files::read_file;
use crate::text;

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
    let advice = "is neither UTF-8 nor UTF-16 with a byte order mark; save it as UTF-8";
    Ok(text::decode(&read_file(path)?).map_err(|_| format!("{} {advice}", path.display()))?)
}

fn axis(text: &str) -> std::result::Result<(String, f32), &'static str> {
    let parts = text.split_once('=');
    parts
        .and_then(|(tag, value)| Some((tag.to_owned(), value.parse().ok()?)))
        .ok_or("write an axis as wght=400")
}
