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
mod shape;
mod verify;

use std::process::ExitCode;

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

fn main() -> ExitCode {
    match run(Cli::parse().command) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            console::note(format_args!("error: {error}"));
            ExitCode::FAILURE
        }
    }
}
