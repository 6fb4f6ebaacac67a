//! The `iftkit` command: arguments, files and progress.
//!
//! The native program and `npx iftkit` both run this code. All that they do differently is behind
//! [`System`], so nothing here may use `std::fs`, `std::env` or the standard streams.

mod chain;
mod check;
mod console;
mod corpus;
mod depend;
mod encode;
mod extend;
mod files;
pub(crate) mod folder;
mod http;
mod inspect;
mod loader;
mod meter;
mod open;
mod patches;
mod plan;
mod planning;
mod setting;
mod shape;
mod site;
mod subset;
mod system;
mod verify;
mod written;

use std::ffi::OsString;
use std::panic::PanicHookInfo;

use clap::builder::{PathBufValueParser, TypedValueParser, ValueParser};
use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

pub use self::system::{Entry, Fault, Kind, Request, Response, Stream, System};

/// The exit status of a command that failed. Wrong usage has clap's, which is 2.
const FAILURE: u8 = 1;

/// W3C Incremental Font Transfer: encode, extend, inspect and verify fonts.
#[derive(Parser)]
#[command(version, bin_name = "iftkit")]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Encode(encode::Args),
    Site(site::Args),
    Plan(plan::Args),
    Depend(depend::Args),
    Subset(subset::Args),
    Check(check::Args),
    Extend(extend::Args),
    Inspect(inspect::Args),
    Open(open::Args),
    Verify(verify::Args),
    Shape(shape::Args),
    Chain(chain::Args),
    #[command(hide = true)]
    ListCorpus(corpus::Args),
}

/// Runs the command with the arguments that follow its name, and returns its exit status.
pub fn run(system: &'static dyn System, arguments: Vec<OsString>) -> u8 {
    system::set(system);
    let Err(error) = parse(arguments).and_then(dispatch) else {
        return 0;
    };
    match error.downcast_ref::<clap::Error>() {
        Some(usage) => {
            console::usage(usage);
            usage.exit_code() as u8
        }
        None => {
            console::note(format_args!("error: {error}"));
            FAILURE
        }
    }
}

/// What the user is told of a panic that ends the work.
pub fn explain_panic(panic: &PanicHookInfo) -> String {
    format!("the input may be damaged, or this is a bug in iftkit ({panic})")
}

fn parse(arguments: Vec<OsString>) -> console::Result<Command> {
    let adapt_path = |argument: clap::Arg| {
        if argument.get_value_parser().type_id() != ValueParser::path_buf().type_id() {
            return argument;
        }
        argument.value_parser(PathBufValueParser::new().map(|path| system::get().adapt(path)))
    };
    let matches = Cli::command()
        .mut_subcommands(|command| command.mut_args(adapt_path))
        .try_get_matches_from([OsString::from("iftkit")].into_iter().chain(arguments))?;
    Ok(Cli::from_arg_matches(&matches)?.command)
}

fn dispatch(command: Command) -> console::Result {
    match command {
        Command::Encode(args) => encode::run(args),
        Command::Site(args) => site::run(args),
        Command::Plan(args) => plan::run(args),
        Command::Depend(args) => depend::run(args),
        Command::Subset(args) => subset::run(args),
        Command::Check(args) => check::run(args),
        Command::Extend(args) => extend::run(args),
        Command::Inspect(args) => inspect::run(args),
        Command::Open(args) => open::run(args),
        Command::Verify(args) => verify::run(args),
        Command::Shape(args) => shape::run(args),
        Command::Chain(args) => chain::run(args),
        Command::ListCorpus(args) => corpus::run(args),
    }
}
