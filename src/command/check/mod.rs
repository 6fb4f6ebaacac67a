//! `iftkit check`: whether visitors will see the right text, on a built site or a live page.
//!
//! It does what a browser and the loader would. [`visit`] follows a page to its stylesheets,
//! [`fonts`] to its fonts and the patches that its text needs, and [`loader`] to the scripts. Each
//! file goes through [`files`], which knows why a browser might refuse it.

mod files;
mod fonts;
mod loader;
mod policy;
mod report;
mod visit;

use std::path::PathBuf;
use std::time::Duration;

use encoding_rs::Encoding;
use url::Url;

use self::files::Host;
use self::report::Report;
use self::visit::Checker;
use super::console::{self, Result};
use super::files::read_file;
use super::http::{self, DEFAULT_TIMEOUT_SECONDS, Web, is_html};
use super::site::folder::{self, Folder};
use crate::page::Syntax;

/// The most pages whose first visit is followed from an empty cache, to learn its cost.
const MAX_MEASURED_PAGES: usize = 25;

/// Check that visitors will see the right text, on a built site or a live page.
#[derive(clap::Args)]
pub struct Args {
    /// The folder of a built site, or the URL of a page
    #[arg(value_name = "DIR|URL")]
    target: PathBuf,
    /// The URL at which the folder is served, such as /blog/
    #[arg(long, value_name = "URL", default_value = "/")]
    base: String,
    /// How long to wait for each file of a live page
    #[arg(long, value_name = "SECONDS", default_value_t = DEFAULT_TIMEOUT_SECONDS)]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=3600))]
    timeout: u64,
    /// Report as JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let report = match http::url_of(&args.target)? {
        Some(url) => check_page(&url, Duration::from_secs(args.timeout))?,
        None => check_folder(Folder::new(&args.target, &args.base)?)?,
    };
    console::report(&report, args.json, Report::words)?;
    report
        .first_error()
        .map_or(Ok(()), |error| Err(error.into()))
}

fn check_folder(folder: Folder) -> Result<Report> {
    let pages = folder.list()?.pages;
    if pages.is_empty() {
        let path = folder.path.display();
        return Err(
            format!("{path} has no HTML page; give the folder that the build writes").into(),
        );
    }
    let urls = Vec::from_iter(pages.iter().map(|path| folder.url_of(path)));
    let host = Host::Folder(folder);
    let mut checker = Checker::new(&host);
    let step = pages.len().div_ceil(MAX_MEASURED_PAGES);
    for (index, (path, url)) in pages.iter().zip(&urls).enumerate() {
        let is_measured = index % step == 0;
        checker.page(
            url,
            &read_file(path)?,
            folder::syntax(path),
            "",
            is_measured,
        );
    }
    Ok(checker.finish())
}

fn check_page(url: &Url, timeout: Duration) -> Result<Report> {
    let web = Web::new(url, timeout);
    let name = http::shown(url);
    let page = (web.get(url)).map_err(|reason| format!("cannot load {name}: {reason}"))?;
    let header = |name| {
        page.delivery
            .iter()
            .map(|it| it.header(name))
            .collect::<String>()
    };
    let content_type = header("content-type").to_ascii_lowercase();
    if !content_type.contains("html") && !is_html(&page.bytes) {
        return Err(format!("{name} is not a page; for a font, use `iftkit verify`").into());
    }
    let syntax = match content_type.contains("xhtml") {
        true => Syntax::Xml,
        false => Syntax::Html,
    };
    // The header's charset outranks the page's own, as a byte order mark does.
    let label = content_type.split_once("charset=").map_or("", |it| it.1);
    let charset = Encoding::for_label(label.trim_matches(['"', ';']).as_bytes());
    let text = charset.map(|it| format!("\u{FEFF}{}", it.decode(&page.bytes).0));
    let bytes = text.as_ref().map_or(&*page.bytes, String::as_bytes);

    web.act_for(&page.url);
    let host = Host::Web(web);
    let mut checker = Checker::new(&host);
    checker.page(
        &page.url,
        bytes,
        syntax,
        &header("content-security-policy"),
        true,
    );
    Ok(checker.finish())
}
