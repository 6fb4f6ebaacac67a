//! The `iftkit` command: arguments, files and progress.

mod chain;
mod console;
mod depend;
mod encode;
mod extend;
mod folder;
mod inspect;
mod patches;
mod plan;
mod planning;
mod setting;
mod shape;
mod verify;

use std::panic::{self, AssertUnwindSafe};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::{Parser, Subcommand};

/// W3C Incremental Font Transfer: encode, extend, inspect and verify fonts.
#[derive(Parser)]
#[command(version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Encode(encode::Args),
    Plan(plan::Args),
    Depend(depend::Args),
    Extend(extend::Args),
    Inspect(inspect::Args),
    Verify(verify::Args),
    Shape(shape::Args),
    Chain(chain::Args),
}

fn run(command: Command) -> console::Result {
    match command {
        Command::Encode(args) => encode::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Depend(args) => depend::run(args),
        Command::Extend(args) => extend::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Shape(args) => shape::run(args),
        Command::Chain(args) => chain::run(args),
    }
}

/// Turns a panic into an error, since not every font library checks its input. One that the
/// encoder recovers from is not printed at all.
fn guarded(work: impl FnOnce() -> console::Result) -> console::Result {
    static LAST_PANIC: Mutex<String> = Mutex::new(String::new());
    let last_panic = || LAST_PANIC.lock().unwrap_or_else(PoisonError::into_inner);
    panic::set_hook(Box::new(move |panic| *last_panic() = panic.to_string()));
    panic::catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| {
        let advice = "the input may be damaged, or this is a bug in iftkit";
        Err(format!("{advice} ({})", last_panic()).into())
    })
}

fn main() -> ExitCode {
    let command = Cli::parse().command;
    match guarded(|| run(command)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
