//! Gets a page's files from a folder or a server, and says why a browser would refuse one.

use std::io::Write;
use std::rc::Rc;

use url::Url;

use super::policy::{self, Asker, Directives};
use super::report::{Problem, Severity};
use super::visit::Visit;
use crate::command::files;
use crate::command::http::{self, Delivery, File, Web, is_html};
use crate::command::site::folder::Folder;
use crate::command::system::Kind;

/// A smaller file gains too little from compression.
const MIN_COMPRESSED_SIZE: usize = 2048;
/// The Brotli quality and window that a host is taken to use for a folder's files.
const HOST_QUALITY: (u32, u32) = (9, 22);

/// Where the files are.
pub enum Host {
    Folder(Folder),
    Web(Web),
}

/// What a file is to a page.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Stylesheet,
    Script,
    Wasm,
    /// A font that the browser loads.
    Font,
    /// A font or a patch that the loader fetches.
    Fetched,
}

pub enum Absence {
    /// Checking a folder makes no requests.
    OtherSite,
    Problem(Problem),
}

impl Host {
    /// A file as the user knows it.
    pub fn name(&self, url: &Url) -> String {
        if url.cannot_be_a_base() {
            return format!("a {}: URL", url.scheme());
        }
        let path = self.folder().and_then(|folder| folder.path_of(url));
        path.map_or_else(
            || http::shown(url),
            |it| it.display().to_string().replace('\\', "/"),
        )
    }

    pub fn folder(&self) -> Option<&Folder> {
        match self {
            Self::Folder(folder) => Some(folder),
            Self::Web(_) => None,
        }
    }

    /// Fetches files that are about to be asked for, side by side.
    pub fn prepare(&self, urls: &[Url]) {
        if let Self::Web(web) = self {
            web.load(urls);
        }
    }

    /// A file that is not a page.
    pub fn get(&self, url: &Url) -> Result<Rc<File>, Absence> {
        const DEPLOY: &str = "Deploy it, or correct the URL";
        let problem =
            |problem: String, remedy: &str| Absence::Problem(Problem::new(problem, remedy));
        let file = match self {
            _ if ["data", "blob"].contains(&url.scheme()) => return Err(Absence::OtherSite),
            Self::Web(web) => {
                (web.get(url)).map_err(|it| problem(format!("does not load: {it}"), DEPLOY))?
            }
            Self::Folder(folder) => {
                let path = folder.path_of(url);
                if path.is_none() && !folder.is_own(url) {
                    return Err(Absence::OtherSite);
                }
                // Opening a named pipe would wait for ever.
                let path = path.filter(|it| files::kind(it) == Some(Kind::File));
                let remedy = "Have the build write it, or correct the URL. If the site is not served at /, give --base";
                let path = path.ok_or_else(|| problem("is missing".into(), remedy))?;
                let bytes = files::read(&path);
                let bytes =
                    bytes.map_err(|it| problem(format!("cannot be read: {it}"), "Build again"))?;
                Rc::new(File {
                    url: url.clone(),
                    bytes,
                    delivery: None,
                })
            }
        };
        match is_html(&file.bytes) {
            true => Err(problem(
                "is an HTML page, such as the index.html that a host sends for a missing file"
                    .into(),
                DEPLOY,
            )),
            false => Ok(file),
        }
    }
}

/// What a file costs a visitor.
pub fn transfer_size(file: &File, role: Role) -> usize {
    match &file.delivery {
        Some(delivery) => delivery.size,
        None if role.is_compressible() => {
            let mut packed = Vec::new();
            let (quality, window) = HOST_QUALITY;
            let _ = brotli::CompressorWriter::new(&mut packed, 0, quality, window)
                .write_all(&file.bytes);
            packed.len()
        }
        None => file.bytes.len(),
    }
}

impl Role {
    fn is_compressible(self) -> bool {
        matches!(self, Self::Stylesheet | Self::Script | Self::Wasm)
    }

    fn directives(self) -> Directives {
        match self {
            Self::Stylesheet => policy::STYLES,
            Self::Script => policy::SCRIPTS,
            Self::Font => policy::FONTS,
            Self::Wasm | Self::Fetched => policy::FETCHES,
        }
    }
}

/// A file that a page wants.
#[derive(Clone, Copy)]
pub struct Want<'a> {
    pub role: Role,
    pub asker: Asker<'a>,
    /// What it is if the page cannot have the file.
    pub severity: Severity,
    /// The name under which its problems are told together with those of other files.
    pub group: Option<&'a str>,
    /// Whether the page's text needs it as it is. A page may well forbid a file that it does not.
    pub is_needed: bool,
    /// Whether the page's first visit downloads it.
    pub is_paid: bool,
}

impl Want<'_> {
    pub fn new(role: Role) -> Self {
        Self {
            role,
            asker: Asker::default(),
            severity: Severity::Error,
            group: None,
            is_needed: false,
            is_paid: false,
        }
    }

    /// A file that a first visit needs and downloads.
    pub fn at_once(role: Role) -> Self {
        Self {
            is_needed: true,
            is_paid: true,
            ..Self::new(role)
        }
    }
}

impl Visit<'_> {
    /// Gets a file as a browser would, and reports all that is wrong with it. A file that would be
    /// blocked is given all the same, so that one run finds the faults behind it too.
    pub fn obtain(&mut self, url: &Url, want: Want) -> Option<Rc<File>> {
        let name = self.host.name(url);
        let group = want.group.unwrap_or(&name);
        if let Some(problem) = self.blocked(url, want) {
            let severity = if want.is_needed {
                want.severity
            } else {
                Severity::Warning
            };
            self.report.add_to_group(severity, group, &name, problem);
        }
        let file = match self.host.get(url) {
            Ok(file) => file,
            Err(Absence::Problem(problem)) => {
                self.report
                    .add_to_group(want.severity, group, &name, problem);
                return None;
            }
            Err(Absence::OtherSite) if url.has_host() => {
                let problem = Problem::new(
                    "is on another site, and was not checked",
                    "Check the URL of a deployed page too",
                );
                self.report
                    .add_to_group(Severity::Warning, url.authority(), &name, problem);
                return None;
            }
            Err(Absence::OtherSite) => return None,
        };
        if let Some(delivery) = &file.delivery {
            let origin = self.url.origin().ascii_serialization();
            for problem in refusals(delivery, want.role, &origin) {
                self.report
                    .add_to_group(want.severity, group, &name, problem);
            }
            for problem in waste(delivery, want.role) {
                self.report
                    .add_to_group(Severity::Warning, "", &name, problem);
            }
        }
        if let Some(paid) = self.paid.as_mut().filter(|_| want.is_paid) {
            paid.entry(name)
                .or_insert_with(|| transfer_size(&file, want.role));
        }
        Some(file)
    }

    /// Why the page may not ask for a URL at all.
    pub fn blocked(&self, url: &Url, want: Want) -> Option<Problem> {
        let is_own = match self.host.folder() {
            Some(folder) => folder.is_own(url) || folder.path_of(url).is_some(),
            None => url.origin() == self.url.origin(),
        };
        let is_mixed = (self.url.scheme(), url.scheme()) == ("https", "http");
        if is_mixed
            && self.host.folder().is_none()
            && !http::is_private(url)
            && !self.policies.upgrades()
        {
            return Some(Problem::new(
                "is blocked, since the page has HTTPS and it does not",
                "Use https: in its URL",
            ));
        }
        let directive = (self.policies).blocker(want.role.directives(), url, is_own, want.asker)?;
        let source = match url.has_host() {
            _ if is_own => "'self'".to_owned(),
            true => url.origin().ascii_serialization(),
            false => format!("{}:", url.scheme()),
        };
        let nonce = match want.role {
            Role::Script => ", or give the script the page's nonce",
            _ => "",
        };
        Some(Problem::new(
            format!("is blocked by {directive} in the page's Content Security Policy"),
            format!("Add {source} to {directive}{nonce}"),
        ))
    }
}

/// Why a browser or the loader would refuse a file as it is served.
fn refusals(delivery: &Delivery, role: Role, origin: &str) -> Vec<Problem> {
    let mut problems = Vec::new();
    if !delivery.is_shared {
        problems.push(Problem::new(
            "is blocked by CORS",
            format!("Serve it with Access-Control-Allow-Origin: * or {origin}"),
        ));
    }
    let content_type = delivery.header("content-type").to_ascii_lowercase();
    let essence = content_type.split(';').next().unwrap_or_default().trim();
    let expected = match role {
        Role::Stylesheet if !["", "text/css"].contains(&essence) => Some("text/css"),
        Role::Script if !essence.ends_with("javascript") && !essence.ends_with("ecmascript") => {
            Some("text/javascript")
        }
        _ => None,
    };
    problems.extend(expected.map(|expected| {
        Problem::new(
            format!("has the Content-Type \"{essence}\", which browsers refuse"),
            format!("Serve it as {expected}"),
        )
    }));
    problems
}

/// What makes visitors download more than they need.
fn waste(delivery: &Delivery, role: Role) -> Vec<Problem> {
    let mut problems = Vec::new();
    let is_plain = ["", "identity"].contains(&&*delivery.header("content-encoding"));
    if role.is_compressible() && is_plain && delivery.size >= MIN_COMPRESSED_SIZE {
        problems.push(Problem::new(
            "is sent without compression",
            "Turn on Brotli or gzip for .css, .js and .wasm files",
        ));
    }
    let control = delivery.header("cache-control").to_ascii_lowercase();
    let directives = Vec::from_iter(control.split(',').map(str::trim));
    let age = directives.iter().find_map(|it| it.strip_prefix("max-age="));
    let is_kept = age.map_or(!delivery.header("expires").is_empty(), |age| age != "0")
        && !directives
            .iter()
            .any(|it| ["no-store", "no-cache"].contains(it));
    // The stylesheet and the script keep their names when their content changes.
    if !is_kept && !matches!(role, Role::Stylesheet | Role::Script) {
        problems.push(Problem::new(
            "has no lifetime in caches, so later pages may ask for it again",
            "Serve files that are named by their content with Cache-Control: max-age=31536000, immutable",
        ));
    }
    problems
}
