//! Reports on standard output and messages on standard error.

use std::error::Error;
use std::fmt::Display;
use std::io;

use serde::Serialize;

use super::system::{self, Stream};

/// The outcome of a command. An error is a message for the user.
pub type Result<T = ()> = std::result::Result<T, Box<dyn Error>>;

/// Prints a report, as JSON or in words.
pub fn report<T: Serialize>(value: &T, json: bool, words: impl FnOnce(&T) -> String) -> Result {
    let mut text = if json {
        serde_json::to_string(value)?
    } else {
        printable(&words(value))
    };
    text.truncate(text.trim_end().len());
    match system::get().print(Stream::Output, &(text + "\n")) {
        // A reader such as `head` has seen enough.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => Ok(result?),
    }
}

/// Prints a line on standard error.
pub fn note(message: impl Display) {
    print(Stream::Messages, &(printable(&message.to_string()) + "\n"));
}

/// Writes over the last line of a terminal.
pub fn redraw(line: &str) {
    print(Stream::Messages, &format!("\r\x1B[K{}", printable(line)));
}

/// Prints help, the version, or what is wrong with the arguments.
pub fn usage(usage: &clap::Error) {
    let stream = match usage.use_stderr() {
        true => Stream::Messages,
        false => Stream::Output,
    };
    match system::get().has_color(stream) {
        true => print(stream, &usage.render().ansi().to_string()),
        false => print(stream, &usage.render().to_string()),
    }
}

/// An error that ends the command as a mistake in its arguments does.
pub fn wrong_usage(message: &str) -> Box<dyn Error> {
    let message = printable(message) + "\n";
    clap::Error::raw(clap::error::ErrorKind::InvalidValue, message).into()
}

fn print(stream: Stream, text: &str) {
    // There is nowhere left to report a failure to write here.
    let _ = system::get().print(stream, text);
}

/// Keeps names and text from a font from steering the terminal.
fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() && c != '\n', "\u{FFFD}")
}
