//! The command's system, as the standard library gives it.

use std::fs::{self, File, FileType};
use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};
use std::{env, process, thread};

use iftkit::command::{Entry, Fault, Kind, Request, Response, Stream, System};

use crate::http;

pub struct Native;

impl System for Native {
    fn adapt(&self, path: PathBuf) -> PathBuf {
        path
    }

    fn resolve(&self, path: &Path) -> io::Result<PathBuf> {
        path.canonicalize()
    }

    fn describe(&self, path: &Path, follow_link: bool) -> io::Result<Entry> {
        let found = match follow_link {
            true => path.metadata()?,
            false => path.symlink_metadata()?,
        };
        let age = found.modified().ok().and_then(|time| time.elapsed().ok());
        Ok(Entry {
            kind: kind(found.file_type()),
            size: found.len(),
            age: age.unwrap_or_default(),
        })
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<(PathBuf, Kind)>> {
        let describe = |entry: fs::DirEntry| Ok((entry.path(), kind(entry.file_type()?)));
        folder.read_dir()?.map(|entry| describe(entry?)).collect()
    }

    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn write(&self, path: &Path, bytes: &[u8], must_be_new: bool) -> io::Result<()> {
        match must_be_new {
            true => File::create_new(path)?.write_all(bytes),
            false => fs::write(path, bytes),
        }
    }

    fn create_folder(&self, path: &Path) -> io::Result<()> {
        fs::create_dir(path)
    }

    fn rename(&self, from: &Path, to: &Path) -> io::Result<()> {
        fs::rename(from, to)
    }

    fn remove_empty_folder(&self, path: &Path) -> io::Result<()> {
        fs::remove_dir(path)
    }

    fn remove(&self, path: &Path) -> io::Result<()> {
        match path.symlink_metadata()?.is_dir() {
            true => fs::remove_dir_all(path),
            false => fs::remove_file(path),
        }
    }

    fn fetch(
        &self,
        requests: &[Request],
        limit: usize,
        timeout: Duration,
    ) -> (Vec<Result<Response, Fault>>, Duration) {
        let start = Instant::now();
        let answers = thread::scope(|scope| {
            let begin = |request| scope.spawn(move || http::exchange(request, limit, timeout));
            let threads = Vec::from_iter(requests.iter().map(begin)).into_iter();
            threads
                .map(|it| it.join().unwrap_or(Err(Fault::Broken)))
                .collect()
        });
        (answers, start.elapsed())
    }

    fn print(&self, stream: Stream, text: &str) -> io::Result<()> {
        match stream {
            Stream::Output => io::stdout().write_all(text.as_bytes()),
            Stream::Messages => io::stderr().write_all(text.as_bytes()),
        }
    }

    fn is_terminal(&self, stream: Stream) -> bool {
        match stream {
            Stream::Output => io::stdout().is_terminal(),
            Stream::Messages => io::stderr().is_terminal(),
        }
    }

    fn has_color(&self, stream: Stream) -> bool {
        self.is_terminal(stream)
            && env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
            && env::var_os("TERM").is_some_and(|terminal| terminal != "dumb")
    }

    fn process_id(&self) -> u32 {
        process::id()
    }

    /// The standard library cannot ask, so this knows only where there is a `/proc`.
    fn has_ended(&self, process_id: u32) -> bool {
        let is_listed = |id: u32| Path::new(&format!("/proc/{id}")).exists();
        is_listed(process::id()) && !is_listed(process_id)
    }

    /// Cargo cannot build the loader. It comes from the package that the current project has
    /// installed, or from the checkout whose `target` folder holds this program.
    fn package_folders(&self) -> Vec<PathBuf> {
        let current = env::current_dir().unwrap_or_default();
        let installed = current.ancestors().map(|it| it.join("node_modules/iftkit"));
        let program = env::current_exe().unwrap_or_default();
        let checkout = program.ancestors().nth(3).map(Path::to_owned);
        installed
            .chain(checkout)
            .map(|it| it.join("dist"))
            .collect()
    }

    fn hand_over(&self, script: &Path, argument: &str) -> io::Result<()> {
        let mut node = process::Command::new("node");
        node.arg(script).arg(argument);
        // Where Node can replace this process, a signal to it leaves nothing running.
        #[cfg(unix)]
        return Err(std::os::unix::process::CommandExt::exec(&mut node));
        #[cfg(not(unix))]
        process::exit(node.status()?.code().unwrap_or(1))
    }
}

fn kind(file_type: FileType) -> Kind {
    match (file_type.is_file(), file_type.is_dir()) {
        (true, _) => Kind::File,
        (_, true) => Kind::Folder,
        _ => Kind::Other,
    }
}
