//! Progress on standard error: one line that is redrawn on a terminal, or else a line
//! for each stage.

use std::sync::Mutex;

use super::console;
use super::system::{self, Stream};
use crate::encode::{Progress, Stage};

pub struct Meter {
    is_on: bool,
    is_terminal: bool,
    /// What goes before each line, to say which of several fonts it is about.
    prefix: String,
    /// The stage and the percentage that were last shown.
    shown: Mutex<Option<(&'static str, usize)>>,
}

impl Meter {
    pub fn new(is_on: bool, prefix: String) -> Self {
        Self {
            is_on,
            is_terminal: system::get().is_terminal(Stream::Messages),
            prefix,
            shown: Mutex::new(None),
        }
    }

    pub fn show(&self, progress: Progress) {
        let doing = match progress.stage {
            Stage::Depend => "Reading the font",
            Stage::Segment => "Planning",
            Stage::Compile => "Compressing",
            Stage::Measure => "Measuring",
        };
        self.step(doing, progress.done, progress.total);
    }

    pub fn step(&self, doing: &'static str, done: usize, total: usize) {
        let (true, Ok(mut shown)) = (self.is_on, self.shown.lock()) else {
            return;
        };
        let percent = usize::from(self.is_terminal) * 100 * done / total.max(1);
        if shown.is_some_and(|(stage, drawn)| stage == doing && drawn >= percent) {
            return;
        }
        *shown = Some((doing, percent));
        let line = format!("{}{doing}", self.prefix);
        match (self.is_terminal, percent) {
            (true, 0) => console::redraw(&line),
            (true, _) => console::redraw(&format!("{line} {percent}%")),
            (false, _) => console::note(line),
        }
    }

    pub fn clear(&self) {
        if self.is_on && self.is_terminal {
            console::redraw("");
        }
    }
}
