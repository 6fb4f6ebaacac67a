//! What the command needs from the system that it runs on.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::time::Duration;

/// What a path names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An ordinary file.
    File,
    /// A folder.
    Folder,
    /// A device, a pipe, a socket, or a link that was not followed.
    Other,
}

/// What the file system knows of a path.
#[derive(Clone, Copy, Debug)]
pub struct Entry {
    /// What it names.
    pub kind: Kind,
    /// Its size in bytes.
    pub size: u64,
    /// The time since it last changed.
    pub age: Duration,
}

/// Where text is printed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stream {
    /// Standard output, for reports.
    Output,
    /// Standard error, for progress, warnings and errors.
    Messages,
}

/// An HTTP `GET`.
#[derive(Clone, Debug, serde::Serialize)]
pub struct Request {
    /// An `http:` or `https:` URL.
    pub url: String,
    /// Names and values.
    pub headers: Vec<(&'static str, String)>,
}

/// A server's answer as it came: no redirect is followed, and the body is not decompressed.
#[derive(Clone, Debug)]
pub struct Response {
    /// Such as 200.
    pub status: u16,
    /// Names and values.
    pub headers: Vec<(String, String)>,
    /// The body, or its start.
    pub body: Vec<u8>,
}

/// Why a request has no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Fault {
    /// Not all of it came in time.
    Timeout,
    /// There is no such host, or it takes no connection.
    Unreachable,
    /// TLS failed.
    Insecure,
    /// What came is cut off, or is not HTTP.
    Broken,
}

/// Files, the network, the console and processes. Each method is one call to the system, with no logic.
pub trait System: Sync {
    /// Rewrites a path that the user gave, so that [`Path`] can take it apart.
    fn adapt(&self, path: PathBuf) -> PathBuf;
    /// The absolute path of something that exists, with links resolved.
    fn resolve(&self, path: &Path) -> io::Result<PathBuf>;
    /// Describes a path, or what it leads to if it is a link and `follow_link` is set.
    fn describe(&self, path: &Path, follow_link: bool) -> io::Result<Entry>;
    /// The paths in a folder, in any order. Links are not followed.
    fn list(&self, folder: &Path) -> io::Result<Vec<(PathBuf, Kind)>>;
    /// Reads a file, or its first `limit` bytes.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;
    /// Writes a file. With `must_be_new`, one that exists is an error.
    fn write(&self, path: &Path, bytes: &[u8], must_be_new: bool) -> io::Result<()>;
    /// Makes one folder. One that exists is an error.
    fn create_folder(&self, path: &Path) -> io::Result<()>;
    /// Moves a file or a folder, in one step, over any file that is there.
    fn rename(&self, from: &Path, to: &Path) -> io::Result<()>;
    /// Removes a folder if it is empty.
    fn remove_empty_folder(&self, path: &Path) -> io::Result<()>;
    /// Removes a file, or a folder with all that is in it. Links are not followed.
    fn remove(&self, path: &Path) -> io::Result<()>;

    /// Makes requests side by side, and says how long that took. Each gets `timeout`, and at most
    /// `limit` bytes of its body are read.
    fn fetch(
        &self,
        requests: &[Request],
        limit: usize,
        timeout: Duration,
    ) -> (Vec<Result<Response, Fault>>, Duration);

    /// Prints text as it is.
    fn print(&self, stream: Stream, text: &str) -> io::Result<()>;
    /// Whether a stream goes to a terminal.
    fn is_terminal(&self, stream: Stream) -> bool;
    /// Whether a stream shows colours, and the user wants them.
    fn has_color(&self, stream: Stream) -> bool;

    /// The id of this process.
    fn process_id(&self) -> u32;
    /// Whether a process is known to have ended.
    fn has_ended(&self, process_id: u32) -> bool;
    /// The folders that may be the npm package's `dist`, which has the loader, best first.
    fn package_folders(&self) -> Vec<PathBuf>;
    /// Has Node run a script in the command's place. Its exit status becomes that of the process.
    fn hand_over(&self, script: &Path, argument: &str) -> io::Result<()>;
}

static SYSTEM: OnceLock<&'static dyn System> = OnceLock::new();

/// A process runs on one system, so later calls change nothing.
pub(super) fn set(system: &'static dyn System) {
    SYSTEM.get_or_init(|| system);
}

pub(super) fn get() -> &'static dyn System {
    *SYSTEM.get().expect("`run` sets the system first")
}
