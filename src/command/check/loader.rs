//! Finds the loader among a page's scripts, and checks that it and its parts would run.
//!
//! No script is run. The loader is known by a text that only it has, and a script is taken to load
//! each `.js` file that it names in a string, which also finds a loader that a bundler has moved.

use std::collections::{HashMap, HashSet, VecDeque};
use std::rc::Rc;

use url::Url;

use super::files::{Host, Role, Want};
use super::policy::Asker;
use super::report::{Problem, Severity};
use super::visit::Visit;
use crate::page::{self, Page};

/// The name of a property in the encoder's stylesheets, which every version of the loader reads.
const SIGNATURE: &str = "--iftkit-patches";
/// The loader, and the small script by which a page of `iftkit site` starts it when it must.
const SCRIPT_NAMES: [&str; 2] = ["auto.js", "site.js"];
/// The endings of the loader's other files, and what they are.
const PARTS: [(&str, Role); 3] = [
    (".wasm", Role::Wasm),
    (".js", Role::Script),
    (".ttf", Role::Font),
];
const QUOTES: [u8; 3] = *b"\"'`";
const MAX_SCRIPTS_OF_A_PAGE: usize = 100;
const MAX_NAME_LENGTH: usize = 300;

/// When a page's text needs the loader.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Need {
    /// Only if the text changes.
    Later,
    /// Its font could not be read.
    Unknown,
    Now,
}

/// What is known of each script so far. `None` is one that could not be read.
#[derive(Default)]
pub struct Scripts(HashMap<Url, Option<Rc<Script>>>);

struct Script {
    is_loader: bool,
    /// The scripts that it names, and if it is the loader, its parts.
    scripts: Vec<Url>,
    parts: Vec<(Url, Role)>,
}

/// How a page comes to the loader.
struct Route<'a> {
    element: &'a page::Script,
    /// The scripts from the element's own to the loader.
    urls: Vec<Url>,
    loader: Option<Rc<Script>>,
}

impl Scripts {
    pub fn check(&mut self, visit: &mut Visit, page: &Page, need: Need) {
        let is_needed = need == Need::Now;
        let if_needed = if is_needed {
            Severity::Error
        } else {
            Severity::Warning
        };
        let Some(Route {
            element,
            urls,
            loader,
        }) = self.find(visit.host, page)
        else {
            let problem = match is_needed {
                true => "needs the loader and has none, so some of its text is not in its font",
                false => "has no loader, so text that is added to it later may not be in its font",
            };
            let remedy = "Add <script type=\"module\" src=\"/fonts/iftkit/auto.js\"></script>, which `iftkit encode --loader` writes, or run `iftkit site`";
            return visit.tell_of_page(if_needed, Problem::new(problem, remedy));
        };
        let attribute = |name| element.attributes.get(name).map(String::as_str);
        let is_module =
            attribute("type").is_some_and(|it| it.trim().eq_ignore_ascii_case("module"));
        if element.url.as_ref().is_some_and(is_named_as_ours) && !is_module {
            let problem = Problem::new(
                "has the loader as a classic script, which cannot run",
                "Give its element type=\"module\"",
            );
            visit.tell_of_page(if_needed, problem);
        }
        for url in urls.iter().filter(|it| is_named_as_ours(it) || is_module) {
            let is_of_element = element.url.as_ref() == Some(url);
            let asker = Asker {
                nonce: attribute("nonce"),
                is_script: !is_of_element,
                integrity: attribute("integrity")
                    .filter(|_| is_of_element)
                    .unwrap_or_default(),
            };
            // An app's bundle is not downloaded for its fonts.
            let is_paid = is_named_as_ours(url) && (is_needed || is_of_element)
                || file_name(url) == SCRIPT_NAMES[0] && is_of_element;
            visit.obtain(
                url,
                Want {
                    asker,
                    is_needed,
                    is_paid,
                    ..Want::new(Role::Script)
                },
            );
        }
        let Some(loader) = loader else { return };
        for (name, problem) in std::mem::take(&mut visit.unreadable_rules) {
            visit.report.add(if_needed, &name, problem);
        }
        if let Some(directive) = visit.policies.blocker_of_wasm() {
            let problem = Problem::new(
                format!(
                    "has a Content Security Policy whose {directive} forbids the loader's WebAssembly"
                ),
                "Add 'wasm-unsafe-eval' to script-src",
            );
            visit.tell_of_page(if_needed, problem);
        }
        visit
            .host
            .prepare(&Vec::from_iter(loader.parts.iter().map(|it| it.0.clone())));
        for (url, role) in &loader.parts {
            let is_core = is_core(url);
            let want = Want {
                asker: Asker {
                    nonce: attribute("nonce"),
                    is_script: true,
                    integrity: "",
                },
                severity: if is_core {
                    Severity::Error
                } else {
                    Severity::Warning
                },
                is_needed,
                is_paid: is_core && is_needed,
                ..Want::new(*role)
            };
            let file = visit.obtain(url, want);
            if *role == Role::Wasm && file.is_some_and(|it| !it.bytes.starts_with(b"\0asm")) {
                let problem =
                    Problem::new("is not WebAssembly", "Deploy the file as it is, in binary");
                visit
                    .report
                    .add(want.severity, &visit.host.name(url), problem);
            }
        }
    }

    /// Searches a page's scripts, and those that they name, nearest first. A script that is named
    /// as ours and cannot be read counts as found, so that its own fault is told.
    fn find<'a>(&mut self, host: &Host, page: &'a Page) -> Option<Route<'a>> {
        let mut waiting = VecDeque::new();
        for element in &page.scripts {
            let inline = element
                .url
                .is_none()
                .then(|| Script::read(&element.text, &page.base));
            if inline.as_ref().is_some_and(|it| it.is_loader) {
                return Some(Route {
                    element,
                    urls: Vec::new(),
                    loader: inline.map(Rc::new),
                });
            }
            let urls = inline
                .into_iter()
                .flat_map(|it| it.scripts)
                .chain(element.url.clone());
            waiting.extend(urls.map(|url| (element, vec![url])));
        }
        let (mut seen, mut unread) = (HashSet::new(), None);
        while seen.len() < MAX_SCRIPTS_OF_A_PAGE {
            let ours = waiting
                .iter()
                .position(|it| it.1.last().is_some_and(is_named_as_ours));
            let Some((element, urls)) = waiting.remove(ours.unwrap_or(0)) else {
                break;
            };
            let url = urls.last()?;
            if !seen.insert(url.clone()) {
                continue;
            }
            match self.script(host, url) {
                Some(script) if script.is_loader => {
                    return Some(Route {
                        element,
                        urls,
                        loader: Some(script),
                    });
                }
                Some(script) => {
                    // Other sites' scripts, such as those of adverts, name many more.
                    let own = script
                        .scripts
                        .iter()
                        .filter(|it| it.origin() == url.origin() || is_named_as_ours(it));
                    waiting.extend(
                        own.map(|next| (element, [&urls[..], std::slice::from_ref(next)].concat())),
                    );
                }
                None if is_named_as_ours(url) => drop(unread.get_or_insert(Route {
                    element,
                    urls,
                    loader: None,
                })),
                None => {}
            }
        }
        unread
    }

    fn script(&mut self, host: &Host, url: &Url) -> Option<Rc<Script>> {
        let read = || {
            host.get(url)
                .ok()
                .map(|it| Rc::new(Script::read(&String::from_utf8_lossy(&it.bytes), &it.url)))
        };
        self.0.entry(url.clone()).or_insert_with(read).clone()
    }
}

impl Script {
    fn read(text: &str, base: &Url) -> Self {
        let is_loader = text.contains(SIGNATURE) && text.contains("iftkit:error");
        let urls = |ending| names(text, ending).filter_map(|it| base.join(it).ok());
        let mut parts = Vec::new();
        for (ending, role) in PARTS.into_iter().filter(|_| is_loader) {
            // A bundler that works out a file's URL as it runs leaves no `new URL` with it.
            let is_stated = |it: &&str| {
                QUOTES
                    .map(char::from)
                    .iter()
                    .any(|quote| text.contains(&format!("URL({quote}{it}")))
            };
            let urls = names(text, ending)
                .filter(is_stated)
                .filter_map(|it| base.join(it).ok());
            // In a bundle the others cannot be told from the app's files.
            let own = urls.filter(|it| file_name(base) == SCRIPT_NAMES[0] || is_core(it));
            parts.extend(own.map(|url| (url, role)));
        }
        Self {
            is_loader,
            scripts: urls(".js")
                .chain(urls(".mjs"))
                .take(MAX_SCRIPTS_OF_A_PAGE)
                .collect(),
            parts,
        }
    }
}

/// The strings of a script that are paths with an ending, without any query.
fn names<'a>(text: &'a str, ending: &'a str) -> impl Iterator<Item = &'a str> {
    text.match_indices(ending).filter_map(move |(place, _)| {
        let (bytes, end) = (text.as_bytes(), place + ending.len());
        bytes
            .get(end)
            .filter(|it| QUOTES.contains(it) || b"?$".contains(it))?;
        let before = bytes[..place].iter().rev().take(MAX_NAME_LENGTH);
        let length = before
            .take_while(|it| !b" (){}<>,;\n\\".contains(it))
            .position(|it| QUOTES.contains(it))?;
        (length > 0).then(|| &text[place - length..end])
    })
}

fn file_name(url: &Url) -> &str {
    url.path().rsplit('/').next().unwrap_or_default()
}

/// Whether a file is the one part that the loader always needs.
fn is_core(url: &Url) -> bool {
    file_name(url).starts_with("iftkit") && url.path().ends_with(".wasm")
}

fn is_named_as_ours(url: &Url) -> bool {
    SCRIPT_NAMES.contains(&file_name(url)) && url.path().contains("iftkit")
}
