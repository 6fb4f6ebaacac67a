//! The patches that one extension has asked for, and what became of each.

use std::ops::{Index, IndexMut};

use super::Error;
use crate::font::Limit;
use crate::format::{GlyphKeyedPatch, MAX_PATCHES_LOADED};

const MAX_PATCHES: Limit = Limit::new(MAX_PATCHES_LOADED, "patches in one extension");

#[derive(Debug)]
pub(super) enum State {
    Requested,
    Loaded(Vec<u8>),
    /// Waiting for the rest of its batch.
    Decoded(GlyphKeyedPatch),
    Applied,
    Failed(Error),
}

#[derive(Debug)]
pub(super) struct Load {
    pub url: String,
    pub state: State,
}

#[derive(Debug, Default)]
pub(super) struct Loads {
    /// In the order of request.
    loads: Vec<Load>,
    /// Indices of `loads`, in the order of their URLs.
    by_url: Vec<usize>,
}

impl Loads {
    fn search(&self, url: &str) -> Result<usize, usize> {
        self.by_url
            .binary_search_by_key(&url, |&index| &self.loads[index].url)
    }

    pub fn count(&self) -> usize {
        self.loads.len()
    }

    pub fn find(&self, url: &str) -> Option<usize> {
        self.search(url).ok().map(|place| self.by_url[place])
    }

    pub fn state(&self, url: &str) -> Option<&State> {
        self.find(url).map(|index| &self.loads[index].state)
    }

    /// Starts a load unless it has been started, and returns its index.
    pub fn request(&mut self, url: String) -> Result<usize, Error> {
        let place = match self.search(&url) {
            Ok(place) => return Ok(self.by_url[place]),
            Err(place) => place,
        };
        let index = self.loads.len();
        MAX_PATCHES.check(index + 1).map_err(Error::in_font)?;
        self.by_url.insert(place, index);
        self.loads.push(Load {
            url,
            state: State::Requested,
        });
        Ok(index)
    }

    /// The URLs whose loads have not ended.
    pub fn outstanding(&self) -> Vec<String> {
        let requested = self
            .loads
            .iter()
            .filter(|load| matches!(load.state, State::Requested));
        requested.map(|load| load.url.clone()).collect()
    }
}

impl Index<usize> for Loads {
    type Output = Load;

    fn index(&self, index: usize) -> &Load {
        &self.loads[index]
    }
}

impl IndexMut<usize> for Loads {
    fn index_mut(&mut self, index: usize) -> &mut Load {
        &mut self.loads[index]
    }
}
