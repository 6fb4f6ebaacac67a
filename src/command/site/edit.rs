//! Puts our tags into a page, in place of those of an earlier run, and leaves each other byte alone.
//!
//! They go at the end of the head, where frameworks that hydrate a page pass over what they did not
//! write. A script element that names the loader stays where it is, and names our script.

use std::collections::BTreeSet;
use std::io::Write;
use std::ops::Range;
use std::path::PathBuf;

use encoding_rs::{UTF_16BE, UTF_16LE};
use html5gum::{DefaultEmitter, StartTag, Token, Tokenizer};

use super::folder::{self, Folder};
use super::needs::Needs;
use super::next_pages;
use super::output::{Output, SCRIPT};
use super::plan::Planned;
use crate::command::files::{self, failed, read_file, write_file};
use crate::command::loader;
use crate::page::{MARK, Syntax};

const HEAD_ELEMENTS: [&[u8]; 5] = [b"html", b"head", b"base", b"link", b"meta"];
/// Elements of the head that have content.
const CONTAINERS: [&[u8]; 5] = [b"title", b"style", b"script", b"noscript", b"template"];
/// The value of the mark on a script element that was the site's own.
const IN_PLACE: &str = "loader";

pub struct Tags {
    stylesheet: String,
    /// The start tag, up to the value of its mark.
    script: String,
    preloads: String,
}

impl Tags {
    pub fn new(
        folder: &Folder,
        output: &Output,
        page: &Needs,
        planned: &Planned,
        count: usize,
    ) -> Self {
        let href = |name: &str| escape(&folder.href(&output.url(name), page.base.as_ref()));
        let attribute = |name, value: String| match value.is_empty() {
            true => String::new(),
            false => format!(" {name}=\"{}\"", escape(&value)),
        };
        // The script takes these for patterns, so any character with a meaning there becomes a dot.
        let is_plain = |it: char| it.is_alphanumeric() || " -_".contains(it);
        let list = |all: &BTreeSet<String>| {
            Vec::from_iter(all.iter().map(|it| it.replace(|it| !is_plain(it), "."))).join("|")
        };
        let nonce = attribute("nonce", page.nonce.clone().unwrap_or_default());
        let end = if folder::syntax(&page.path) == Syntax::Xml {
            "/>"
        } else {
            ">"
        };
        let preload = |(name, _): &(String, bool)| {
            let href = href(name);
            format!(
                r#"<link rel="preload" as="font" href="{href}" crossorigin=""{nonce} {MARK}=""{end}"#
            )
        };
        let script = if page.is_plain {
            loader::SCRIPT
        } else {
            SCRIPT
        };
        Self {
            stylesheet: format!(
                r#"<link rel="stylesheet" href="{}"{nonce} {MARK}="" data-pages="{}"{}{}{}{end}"#,
                href(&planned.stylesheet),
                next_pages::index_count(count),
                attribute("data-words", list(&planned.words)),
                attribute("data-icons", list(&planned.icons.0)),
                attribute("data-names", list(&planned.icons.1)),
            ),
            script: format!(
                r#"<script type="module" src="{}"{nonce} {MARK}="#,
                href(&output.in_loader(script))
            ),
            preloads: planned.fonts.iter().map(preload).collect(),
        }
    }
}

/// An attribute's value in ASCII, which reads the same in any charset.
fn escape(text: &str) -> String {
    let escaped = text.chars().map(|it| match it {
        '&' | '"' | '<' | '\u{7F}'.. => format!("&#{};", u32::from(it)),
        _ => it.to_string(),
    });
    escaped.collect()
}

/// Gives a page these tags, or none, and says whether that changed it.
pub fn rewrite(page: &Needs, tags: Option<&Tags>) -> Result<bool, String> {
    let old = read_file(&page.path)?;
    // In all other charsets markup is ASCII, so its bytes can be edited as they are.
    let new = match [UTF_16LE, UTF_16BE].contains(&page.charset) {
        false => edit(&old, page, tags),
        true => {
            let text = (page.charset).decode_without_bom_handling_and_without_replacement(&old);
            let Some(text) = text else {
                return Ok(false);
            };
            let edited = edit(text.as_bytes(), page, tags);
            let order = if page.charset == UTF_16LE {
                u16::to_le_bytes
            } else {
                u16::to_be_bytes
            };
            String::from_utf8_lossy(&edited)
                .encode_utf16()
                .flat_map(order)
                .collect()
        }
    };
    if new != old {
        write_compressed_copies(page, &new)?;
        write_file(&page.path, &new)?;
    }
    Ok(new != old)
}

/// Servers send these in the page's place. They come first, so that a run that is killed between
/// them and the page writes them again.
fn write_compressed_copies(page: &Needs, bytes: &[u8]) -> Result<(), String> {
    for ending in [".gz", ".br"] {
        let mut name = page.path.clone().into_os_string();
        name.push(ending);
        let (path, mut packed) = (PathBuf::from(name), Vec::new());
        if files::kind(&path).is_none() {
            continue;
        }
        let written = match ending {
            ".gz" => flate2::write::GzEncoder::new(&mut packed, flate2::Compression::best())
                .write_all(bytes),
            _ => brotli::CompressorWriter::new(&mut packed, 0, 11, 22).write_all(bytes),
        };
        written.map_err(failed("write", &path))?;
        write_file(&path, &packed)?;
    }
    Ok(())
}

/// Where things are in a page's bytes.
#[derive(Default)]
struct Places {
    end_of_head: Option<usize>,
    end_of_body: Option<usize>,
    /// The elements that an earlier run added.
    ours: Vec<Range<usize>>,
    /// The start tags of the script elements that the site has for the loader.
    loaders: Vec<Range<usize>>,
}

fn edit(bytes: &[u8], page: &Needs, tags: Option<&Tags>) -> Vec<u8> {
    let places = find(bytes, page);
    let mut changes = Vec::from_iter(places.ours.into_iter().map(|it| (it, String::new())));
    if let Some(tags) = tags {
        let at = |place: Option<usize>| place.map_or(bytes.len()..bytes.len(), |it| it..it);
        let sheet_place = if page.is_late {
            places.end_of_body
        } else {
            places.end_of_head
        };
        changes.push((at(sheet_place), tags.stylesheet.clone()));
        if places.loaders.is_empty() {
            changes.push((
                at(places.end_of_head),
                format!("{}\"\"></script>", tags.script),
            ));
        }
        changes.push((at(places.end_of_head), tags.preloads.clone()));
    }
    for place in places.loaders {
        let end = if bytes[place.clone()].ends_with(b"/>") {
            "/>"
        } else {
            ">"
        };
        let tag = match tags {
            Some(tags) => format!("{}\"{IN_PLACE}\"{end}", tags.script),
            // Our script is about to be removed, and the page has no use for the loader.
            None if page.loaders.is_empty() => format!("<script {MARK}=\"{IN_PLACE}\"{end}"),
            None => continue,
        };
        changes.push((place, tag));
    }
    changes.sort_by_key(|(place, _)| (place.start, place.end));
    let (mut edited, mut done) = (Vec::new(), 0);
    for (place, text) in changes {
        edited.extend_from_slice(&bytes[done..place.start.max(done)]);
        edited.extend_from_slice(text.as_bytes());
        done = place.end.max(done);
    }
    edited.extend_from_slice(&bytes[done..]);
    edited
}

fn find(bytes: &[u8], page: &Needs) -> Places {
    let is_xml = folder::syntax(&page.path) == Syntax::Xml;
    let mut emitter = DefaultEmitter::<usize>::new_with_span();
    emitter.naively_switch_states(!is_xml);
    let (mut places, mut depth) = (Places::default(), 0usize);
    let mut open_script = None;
    for token in Tokenizer::new_with_emitter(bytes, emitter).flatten() {
        let ends_head = match &token {
            Token::StartTag(tag) => {
                let (name, place) = (&tag.name[..], tag.span.start..tag.span.end);
                let names_loader = |src: &[u8]| page.loaders.iter().any(|it| it.as_bytes() == src);
                match (name, attribute(tag, MARK)) {
                    (b"link", Some(_)) => places.ours.push(place),
                    (b"script", Some(b"")) => open_script = Some(place.start),
                    (b"script", Some(_)) => places.loaders.push(place),
                    (b"script", None) if attribute(tag, "src").is_some_and(names_loader) => {
                        places.loaders.push(place);
                    }
                    _ => {}
                }
                let is_container = CONTAINERS.contains(&name);
                depth += usize::from(is_container && !(is_xml && tag.self_closing));
                (!is_container && !HEAD_ELEMENTS.contains(&name)).then_some(tag.span.start)
            }
            Token::EndTag(tag) => {
                places
                    .ours
                    .extend(open_script.take().map(|start| start..tag.span.end));
                depth = depth.saturating_sub(usize::from(CONTAINERS.contains(&&tag.name[..])));
                if &tag.name[..] == b"body" {
                    places.end_of_body = Some(tag.span.start);
                }
                [&b"head"[..], b"body", b"html"]
                    .contains(&&tag.name[..])
                    .then_some(tag.span.start)
            }
            Token::String(text) => {
                let shown = text
                    .value
                    .strip_prefix("\u{FEFF}".as_bytes())
                    .unwrap_or(&text.value);
                (!shown.trim_ascii().is_empty()).then_some(text.span.start)
            }
            _ => None,
        };
        places.end_of_head = places.end_of_head.or(ends_head.filter(|_| depth == 0));
    }
    places
}

fn attribute<'a>(tag: &'a StartTag<usize>, name: &str) -> Option<&'a [u8]> {
    tag.attributes.get(name.as_bytes()).map(|it| &it.value[..])
}
