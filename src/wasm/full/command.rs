//! The command for `npx iftkit`, on a system that `www/command/system.ts` provides.

use std::cell::OnceCell;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use wasm_bindgen::prelude::*;

use crate::command::{self, Entry, Fault, Kind, Request, Response, Stream, System};

type Outcome<T = ()> = Result<T, SystemError>;

#[wasm_bindgen]
extern "C" {
    pub type NodeSystem;
    #[wasm_bindgen(method)]
    fn adapt(this: &NodeSystem, path: &str) -> String;
    #[wasm_bindgen(method, catch)]
    fn resolve(this: &NodeSystem, path: &str) -> Result<String, SystemError>;
    #[wasm_bindgen(method, catch)]
    fn describe(this: &NodeSystem, path: &str, follow: bool) -> Result<NodeEntry, SystemError>;
    #[wasm_bindgen(method, catch)]
    fn list(this: &NodeSystem, folder: &str) -> Result<Vec<NodeEntry>, SystemError>;
    #[wasm_bindgen(method, catch)]
    fn read(this: &NodeSystem, path: &str, limit: f64) -> Result<Vec<u8>, SystemError>;
    #[wasm_bindgen(method, catch)]
    fn write(this: &NodeSystem, path: &str, bytes: &[u8], is_new: bool) -> Result<(), SystemError>;
    #[wasm_bindgen(method, catch, js_name = createFolder)]
    fn create_folder(this: &NodeSystem, path: &str) -> Result<(), SystemError>;
    #[wasm_bindgen(method, catch)]
    fn rename(this: &NodeSystem, from: &str, to: &str) -> Result<(), SystemError>;
    #[wasm_bindgen(method, catch, js_name = removeEmptyFolder)]
    fn remove_empty_folder(this: &NodeSystem, path: &str) -> Result<(), SystemError>;
    #[wasm_bindgen(method, catch)]
    fn remove(this: &NodeSystem, path: &str) -> Result<(), SystemError>;
    #[wasm_bindgen(method)]
    fn fetch(this: &NodeSystem, requests: JsValue, limit: usize, timeout_ms: f64) -> Vec<Answer>;
    #[wasm_bindgen(method, catch)]
    fn print(this: &NodeSystem, descriptor: u8, text: &str) -> Result<(), SystemError>;
    #[wasm_bindgen(method, js_name = isTerminal)]
    fn is_terminal(this: &NodeSystem, descriptor: u8) -> bool;
    #[wasm_bindgen(method, js_name = hasColor)]
    fn has_color(this: &NodeSystem, descriptor: u8) -> bool;
    #[wasm_bindgen(method, getter = processId)]
    fn process_id(this: &NodeSystem) -> u32;
    #[wasm_bindgen(method, js_name = hasEnded)]
    fn has_ended(this: &NodeSystem, process_id: u32) -> bool;
    #[wasm_bindgen(method, getter = packageFolder)]
    fn package_folder(this: &NodeSystem) -> String;
    #[wasm_bindgen(method, js_name = handOver)]
    fn hand_over(this: &NodeSystem, script: &str, argument: &str);
    #[wasm_bindgen(method)]
    fn explain(this: &NodeSystem, error: &SystemError) -> String;

    /// A listing gives the name and the kind, and a description all but the name.
    type NodeEntry;
    #[wasm_bindgen(method, getter)]
    fn name(this: &NodeEntry) -> String;
    #[wasm_bindgen(method, getter)]
    fn kind(this: &NodeEntry) -> String;
    #[wasm_bindgen(method, getter)]
    fn size(this: &NodeEntry) -> f64;
    #[wasm_bindgen(method, getter = ageInSeconds)]
    fn age_in_seconds(this: &NodeEntry) -> f64;

    /// It has a fault, or else the other three.
    pub type Answer;
    #[wasm_bindgen(method, getter)]
    fn fault(this: &Answer) -> JsValue;
    #[wasm_bindgen(method, getter)]
    fn status(this: &Answer) -> u16;
    #[wasm_bindgen(method, getter)]
    fn headers(this: &Answer) -> JsValue;
    #[wasm_bindgen(method, getter)]
    fn body(this: &Answer) -> Vec<u8>;

    type SystemError;
    #[wasm_bindgen(method, getter)]
    fn code(this: &SystemError) -> Option<String>;
}

thread_local! {
    static NODE: OnceCell<NodeSystem> = const { OnceCell::new() };
}

/// Runs the command, and gives its exit status.
#[wasm_bindgen(js_name = runCommand)]
pub fn run_command(system: NodeSystem, command_line: Vec<String>) -> u8 {
    NODE.with(|node| drop(node.set(system)));
    command::run(&Node, command_line.into_iter().map(Into::into).collect())
}

struct Node;

fn ask<T>(question: impl FnOnce(&NodeSystem) -> T) -> T {
    NODE.with(|node| question(node.get().expect("`run_command` sets the system first")))
}

/// Calls the system, and keeps the kinds of error that the command tells apart.
fn attempt<T>(call: impl FnOnce(&NodeSystem) -> Outcome<T>) -> io::Result<T> {
    ask(call).map_err(|error| {
        let kind = match error.code().as_deref() {
            Some("EEXIST") => ErrorKind::AlreadyExists,
            Some("EPIPE" | "EOF") => ErrorKind::BrokenPipe,
            _ => ErrorKind::Other,
        };
        io::Error::new(kind, ask(|node| node.explain(&error)))
    })
}

/// Every path here was made from JavaScript's strings, so it is valid Unicode.
fn text(path: &Path) -> &str {
    path.to_str().unwrap_or_default()
}

fn descriptor(stream: Stream) -> u8 {
    match stream {
        Stream::Output => 1,
        Stream::Messages => 2,
    }
}

fn kind(entry: &NodeEntry) -> Kind {
    match &*entry.kind() {
        "file" => Kind::File,
        "folder" => Kind::Folder,
        _ => Kind::Other,
    }
}

impl System for Node {
    fn adapt(&self, path: PathBuf) -> PathBuf {
        ask(|node| node.adapt(text(&path))).into()
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        attempt(|node| node.resolve(text(path))).map(PathBuf::from)
    }

    fn describe(&self, path: &Path, follow_link: bool) -> io::Result<Entry> {
        let entry = attempt(|node| node.describe(text(path), follow_link))?;
        Ok(Entry {
            kind: kind(&entry),
            size: entry.size() as u64,
            age: Duration::try_from_secs_f64(entry.age_in_seconds()).unwrap_or_default(),
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(PathBuf, Kind)>> {
        let entries = attempt(|node| node.list(text(folder)))?;
        let describe = |entry| (folder.join(NodeEntry::name(entry)), kind(entry));
        Ok(entries.iter().map(describe).collect())
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        attempt(|node| node.read(text(path), limit as f64))
    }

    fn write(&self, path: &Path, bytes: &[u8], must_be_new: bool) -> io::Result<()> {
        attempt(|node| node.write(text(path), bytes, must_be_new))
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        attempt(|node| node.create_folder(text(path)))
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        attempt(|node| node.rename(text(from), text(to)))
    }

    fn remove_empty_folder(&self, path: &Path) -> io::Result<()> {
        attempt(|node| node.remove_empty_folder(text(path)))
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        attempt(|node| node.remove(text(path)))
    }

    fn fetch(
        &self,
        requests: &[Request],
        limit: usize,
        timeout: Duration,
    ) -> (Vec<Result<Response, Fault>>, Duration) {
        let start = js_sys::Date::now();
        let requests = serde_wasm_bindgen::to_value(requests).unwrap_or_default();
        let answers = ask(|node| node.fetch(requests, limit, timeout.as_millis() as f64));
        let read = |answer: Answer| match serde_wasm_bindgen::from_value(answer.fault()) {
            Ok(Some(fault)) => Err(fault),
            _ => Ok(Response {
                status: answer.status(),
                headers: serde_wasm_bindgen::from_value(answer.headers()).unwrap_or_default(),
                body: answer.body(),
            }),
        };
        let time = Duration::from_millis((js_sys::Date::now() - start) as u64);
        (answers.into_iter().map(read).collect(), time)
    }

    fn print(&self, stream: Stream, text: &str) -> io::Result<()> {
        attempt(|node| node.print(descriptor(stream), text))
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        ask(|node| node.is_terminal(descriptor(stream)))
    }

    fn has_color(&self, stream: Stream) -> bool {
        ask(|node| node.has_color(descriptor(stream)))
    }

    fn process_id(&self) -> u32 {
        ask(NodeSystem::process_id)
    }

    fn has_ended(&self, process_id: u32) -> bool {
        ask(|node| node.has_ended(process_id))
    }

    fn package_folders(&self) -> Vec<PathBuf> {
        vec![ask(NodeSystem::package_folder).into()]
    }

    fn hand_over(&self, script: &Path, argument: &str) -> io::Result<()> {
        ask(|node| node.hand_over(text(script), argument));
        Ok(())
    }
}
