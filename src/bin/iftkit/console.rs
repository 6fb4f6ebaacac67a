//! Reports on standard output and messages on standard error.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

/// The outcome of a command. An error is a message for the user.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

/// Prints a report, as JSON or in words.
pub fn report<T: Serialize>(value: &T, json: bool, words: impl FnOnce(&T) -> String) -> Result {
    let text = if json {
        serde_json::to_string(value)?
    } else {
        printable(&words(value))
    };
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => Ok(result?),
    }
}

/// Prints a line on standard error.
pub fn note(message: impl Display) {
    // There is nowhere left to report a failure to write here.
    let _ = writeln!(io::stderr(), "{}", printable(&message.to_string()));
}

/// Ends the command as a mistake in its arguments does.
pub fn wrong_usage(message: &str) -> ! {
    let message = printable(message) + "\n";
    clap::Error::raw(clap::error::ErrorKind::InvalidValue, message).exit()
}

/// Keeps names and text from a font from steering the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}
