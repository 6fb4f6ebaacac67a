//! The native `iftkit` program, which runs the library's command on the standard library's files.

mod http;
mod native;

use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};
use std::{env, panic};

use iftkit::command::{self, Stream, System};

use crate::native::Native;

/// A panic becomes an error, since not every font library checks its input. One that the encoder
/// recovers from is not printed at all.
fn main() -> ExitCode {
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    let last_panic = || LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| {
        *last_panic() = command::explain_panic(panic)
    }));
    let run = || command::run(&Native, env::args_os().skip(1).collect());
    panic::catch_unwind(run).map_or_else(
        |_| {
            let _ = Native.print(Stream::Messages, &format!("error: {}\n", last_panic()));
            ExitCode::FAILURE
        },
        ExitCode::from,
    )
}
