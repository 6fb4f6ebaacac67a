//! Files from web servers, with a bound on the number of requests, their size and their time.
//!
//! The system only exchanges one request for one response. Redirects, decompression and CORS are
//! here, so that the native program and `npx iftkit` treat a server alike.

use std::cell::RefCell;
use std::collections::HashMap;
use std::io::Read;
use std::net::{Ipv4Addr, Ipv6Addr};
use std::path::Path;
use std::rc::Rc;
use std::time::Duration;

use url::{Host, Url};

use super::console::{self, Result};
use super::system::{self, Fault, Request, Response};

pub const DEFAULT_TIMEOUT_SECONDS: u64 = 30;
/// The largest encodings have a few thousand patches.
const MAX_REQUESTS: usize = 20_000;
/// Of a file, before and after it is decompressed. Browsers refuse a font of over 30 MB.
const MAX_FILE_SIZE: usize = 64 << 20;
const MAX_TOTAL_SIZE: usize = 512 << 20;
/// All requests together may take this many times as long as one.
const TIMEOUTS_IN_ALL: u32 = 20;
const MAX_REDIRECTS: usize = 10;
const AT_ONCE: usize = 8;
/// A server that leaves this many requests in a row unanswered is asked no more.
const MAX_SILENCES: usize = 2 * AT_ONCE;
const USER_AGENT: &str = concat!("iftkit/", env!("CARGO_PKG_VERSION"));
const BUFFER_SIZE: usize = 4096;

/// A file, or a clause that says why there is none.
pub type Outcome = std::result::Result<Rc<File>, String>;

pub struct File {
    /// Where it was found, after any redirects.
    pub url: Url,
    pub bytes: Vec<u8>,
    /// How a server sent it. A file of a folder has none.
    pub delivery: Option<Delivery>,
}

pub struct Delivery {
    headers: Vec<(String, String)>,
    /// The size of the body as it came.
    pub size: usize,
    /// Whether CORS lets the page read it, and each redirect on the way to it.
    pub is_shared: bool,
}

impl Delivery {
    /// All the values of a header, whose name is in lower case. Empty if there is none.
    pub fn header(&self, name: &str) -> String {
        header(&self.headers, name)
    }
}

pub struct Web {
    timeout: Duration,
    /// Whether the user named a server of their own machine or network.
    is_private: bool,
    state: RefCell<State>,
}

#[derive(Default)]
struct State {
    /// The page whose requests these are.
    page: Option<Url>,
    files: HashMap<Url, Outcome>,
    requests: usize,
    size: usize,
    time: Duration,
    /// For each origin, how many of the latest requests had no answer, and why.
    silences: HashMap<url::Origin, (usize, String)>,
}

/// A request on its way through redirects.
struct Journey {
    asked: Url,
    url: Url,
    redirects: usize,
    is_shared: bool,
}

/// The URL that an argument is, unless it is a path.
pub fn url_of(argument: &Path) -> Result<Option<Url>> {
    let text = argument.to_str().unwrap_or_default();
    let scheme = text.split_once("://").map(|it| it.0.to_ascii_lowercase());
    if !matches!(scheme.as_deref(), Some("http" | "https")) {
        return Ok(None);
    }
    let invalid = |error| console::wrong_usage(&format!("the URL is not valid: {error}"));
    Ok(Some(Url::parse(text).map_err(invalid)?))
}

/// A URL for messages, which may end up in a public log, and so without a password.
pub fn shown(url: &Url) -> String {
    let mut url = url.clone();
    let _ = (url.set_password(None), url.set_username(""));
    url.set_fragment(None);
    url.into()
}

/// Whether a file starts as a page does. Many hosts send one in place of a file that they lack.
pub fn is_html(bytes: &[u8]) -> bool {
    let start = bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes);
    let start = start.trim_ascii_start();
    let starts = |tag: &str| {
        start
            .get(..tag.len())
            .is_some_and(|it| it.eq_ignore_ascii_case(tag.as_bytes()))
    };
    [
        "<!doctype",
        "<html",
        "<head",
        "<body",
        "<meta",
        "<title",
        "<script",
        "<link",
        "<h1",
        "<div",
        "<p>",
    ]
    .into_iter()
    .any(starts)
}

impl Web {
    /// `start` is the URL that the user gave, and `timeout` is for each request.
    pub fn new(start: &Url, timeout: Duration) -> Self {
        Self {
            timeout,
            is_private: is_private(start),
            state: RefCell::default(),
        }
    }

    /// Makes later requests as a page does, with its origin.
    pub fn act_for(&self, page: &Url) {
        self.state.borrow_mut().page = Some(page.clone());
    }

    pub fn get(&self, url: &Url) -> Outcome {
        self.load(std::slice::from_ref(url));
        self.state.borrow().files[&without_fragment(url)].clone()
    }

    /// Fetches files side by side, so that [`get`](Self::get) has them.
    pub fn load(&self, urls: &[Url]) {
        let state = &mut *self.state.borrow_mut();
        let mut urls = Vec::from_iter(urls.iter().map(without_fragment));
        urls.sort();
        urls.dedup();
        urls.retain(|url| !state.files.contains_key(url));
        let mut waiting = Vec::from_iter(urls.into_iter().rev().map(|url| Journey {
            asked: url.clone(),
            url,
            redirects: 0,
            is_shared: true,
        }));
        while !waiting.is_empty() {
            let mut batch = Vec::new();
            while batch.len() < AT_ONCE
                && let Some(journey) = waiting.pop()
            {
                match self.refusal(state, &journey) {
                    Some(reason) => drop(state.files.insert(journey.asked, Err(reason))),
                    None => {
                        state.requests += 1;
                        batch.push(journey);
                    }
                }
            }
            let requests = Vec::from_iter(batch.iter().map(|it| state.request(&it.url)));
            let (answers, time) = system::get().fetch(&requests, MAX_FILE_SIZE + 1, self.timeout);
            state.time += time;
            for (mut journey, answer) in batch.into_iter().zip(answers) {
                match self.receive(state, &mut journey, answer).transpose() {
                    Some(outcome) => drop(state.files.insert(journey.asked, outcome)),
                    None => waiting.push(journey),
                }
            }
        }
    }

    fn refusal(&self, state: &State, journey: &Journey) -> Option<String> {
        let limit = |what: String| Some(format!("the limit of {what} is reached"));
        let silence = state.silences.get(&journey.url.origin());
        let most_time = self.timeout * TIMEOUTS_IN_ALL;
        if !["http", "https"].contains(&journey.url.scheme()) {
            Some("it is not an HTTP or HTTPS URL".into())
        } else if is_private(&journey.url) && !self.is_private {
            Some("a public site may not lead to a private address".into())
        } else if journey.redirects > MAX_REDIRECTS {
            limit(format!("{MAX_REDIRECTS} redirects"))
        } else if state.requests >= MAX_REQUESTS {
            limit(format!("{MAX_REQUESTS} requests"))
        } else if state.size >= MAX_TOTAL_SIZE {
            limit(format!("{} MiB in all", MAX_TOTAL_SIZE >> 20))
        } else if state.time >= most_time {
            limit(format!("{} s in all", most_time.as_secs()))
        } else {
            silence
                .filter(|it| it.0 >= MAX_SILENCES)
                .map(|it| it.1.clone())
        }
    }

    /// Gives `None` for a redirect, which the journey then follows.
    fn receive(
        &self,
        state: &mut State,
        journey: &mut Journey,
        answer: std::result::Result<Response, Fault>,
    ) -> std::result::Result<Option<Rc<File>>, String> {
        let silence = state.silences.entry(journey.url.origin()).or_default();
        let Response {
            status,
            headers,
            body,
        } = answer.map_err(|fault| {
            *silence = (silence.0 + 1, self.explain(fault));
            silence.1.clone()
        })?;
        silence.0 = 0;
        state.size += body.len();
        if let Some(origin) = state.foreign_origin(&journey.url) {
            let allowed = header(&headers, "access-control-allow-origin");
            journey.is_shared &= allowed == "*" || allowed == origin;
        }
        let location = header(&headers, "location");
        if [301, 302, 303, 307, 308].contains(&status) && !location.is_empty() {
            let target = journey.url.join(&location);
            journey.url =
                without_fragment(&target.map_err(|_| "it redirects to a URL that is not valid")?);
            journey.redirects += 1;
            return Ok(None);
        }
        if !(200..300).contains(&status) {
            return Err(format!("the server answers with status {status}"));
        }
        let size = body.len();
        let bytes = decompress(body, &header(&headers, "content-encoding"))?;
        state.size += bytes.len().saturating_sub(size);
        if size.max(bytes.len()) > MAX_FILE_SIZE {
            state.size += MAX_FILE_SIZE;
            return Err(format!(
                "it passes the limit of {} MiB in a file",
                MAX_FILE_SIZE >> 20
            ));
        }
        Ok(Some(Rc::new(File {
            url: journey.url.clone(),
            bytes,
            delivery: Some(Delivery {
                headers,
                size,
                is_shared: journey.is_shared,
            }),
        })))
    }

    fn explain(&self, fault: Fault) -> String {
        match fault {
            Fault::Timeout => format!("it does not arrive within {} s", self.timeout.as_secs()),
            Fault::Unreachable => "the server cannot be reached".into(),
            Fault::Insecure => "the server has no certificate that is trusted here".into(),
            Fault::Broken => "the server's answer is cut off, or is not HTTP".into(),
        }
    }
}

impl State {
    fn request(&self, url: &Url) -> Request {
        let usual = [
            ("user-agent", USER_AGENT),
            ("accept", "text/html, */*"),
            ("accept-encoding", "br, gzip"),
        ];
        let mut headers = Vec::from(usual.map(|(name, value)| (name, value.to_owned())));
        headers.extend(self.foreign_origin(url).map(|origin| ("origin", origin)));
        Request {
            url: url.to_string(),
            headers,
        }
    }

    /// The page's origin, if that is not a URL's.
    fn foreign_origin(&self, url: &Url) -> Option<String> {
        let origin = self.page.as_ref()?.origin();
        (origin != url.origin()).then(|| origin.ascii_serialization())
    }
}

fn header(headers: &[(String, String)], name: &str) -> String {
    let own = headers.iter().filter(|it| it.0.eq_ignore_ascii_case(name));
    Vec::from_iter(own.map(|it| it.1.trim())).join(", ")
}

fn without_fragment(url: &Url) -> Url {
    let mut url = url.clone();
    url.set_fragment(None);
    url
}

/// Stops just past the limit of a file.
fn decompress(body: Vec<u8>, encoding: &str) -> std::result::Result<Vec<u8>, String> {
    let decoder: Box<dyn Read> = match &*encoding.to_ascii_lowercase() {
        "" | "identity" => return Ok(body),
        "gzip" | "x-gzip" => Box::new(flate2::read::GzDecoder::new(&*body)),
        "br" => Box::new(brotli::Decompressor::new(&*body, BUFFER_SIZE)),
        _ => {
            return Err(format!(
                "it has the Content-Encoding {encoding}, which was not asked for"
            ));
        }
    };
    let mut bytes = Vec::new();
    let read = decoder
        .take(MAX_FILE_SIZE as u64 + 1)
        .read_to_end(&mut bytes);
    read.map_err(|_| format!("its Content-Encoding is {encoding}, and its content is not"))?;
    Ok(bytes)
}

/// Whether a URL plainly names this machine or its network. Browsers keep public pages from those.
pub fn is_private(url: &Url) -> bool {
    let is_private_v4 = |it: Ipv4Addr| {
        it.is_loopback() || it.is_private() || it.is_link_local() || it.is_unspecified()
    };
    let is_private_v6 = |it: Ipv6Addr| {
        it.is_loopback()
            || it.is_unique_local()
            || it.is_unicast_link_local()
            || it.is_unspecified()
    };
    match url.host() {
        Some(Host::Ipv4(address)) => is_private_v4(address),
        Some(Host::Ipv6(it)) => it.to_ipv4_mapped().map_or(is_private_v6(it), is_private_v4),
        Some(Host::Domain(name)) => {
            name.trim_end_matches('.').rsplit('.').next() == Some("localhost")
        }
        None => false,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// This only asks for the verdict, and makes no request.
    #[test]
    fn a_public_site_cannot_lead_to_the_loopback_address() {
        let url = |text| Url::parse(text).unwrap();
        let is_refused = |start, target| {
            let journey = Journey {
                asked: url(target),
                url: url(target),
                redirects: 0,
                is_shared: true,
            };
            let web = Web::new(&url(start), Duration::from_secs(1));
            web.refusal(&State::default(), &journey).is_some()
        };
        for target in [
            "http://127.1/",
            "http://[::ffff:127.0.0.1]/",
            "http://a.localhost./",
        ] {
            assert!(is_refused("https://site.invalid/", target), "{target}");
            assert!(!is_refused("http://localhost/", target), "{target}");
        }
        assert!(!is_refused(
            "https://site.invalid/",
            "https://fonts.invalid/"
        ));
        assert!(is_refused("http://localhost/", "file:///font.ttf"));
    }
}
