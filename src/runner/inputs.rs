//! Makes a program's key cover every file that its compilation read.
//!
//! The first file's key leads to a list of the paths that were asked for last time, which are read again without
//! parsing anything. Invariant: the whole key covers each path and what came of it, so a list that is stale or damaged
//! is only ever a miss.

use std::io;

use porkchop_ir::{Loaded, Loader};
use porkchop_languages::Files;

use super::cache::Key;
use crate::script::Script;

/// A loader that hashes the very bytes which it hands on, so a file that changes meanwhile does no harm.
pub(super) struct Inputs {
    pub(super) files: Files,
    /// A file may ask for the first one by name.
    first_name: String,
    key: Key,
}

impl Inputs {
    pub(super) fn new(script: &Script, first_key: &Key) -> Self {
        Self { files: script.loader(), first_name: script.name(), key: first_key.clone() }
    }

    /// Asks for the paths of a [`list`](Self::list).
    pub(super) fn repeat(mut self, list: &str) -> Self {
        list.split_terminator('\0').for_each(|path| drop(self.load(path)));
        self
    }

    /// For a program of one file, it is that file's.
    pub(super) fn key(&self) -> &Key {
        &self.key
    }

    /// There is none for a program of one file.
    pub(super) fn list(&self) -> Option<String> {
        let list: String = self.files.requests().iter().flat_map(|request| [&request.path, "\0"]).collect();
        (!list.is_empty()).then_some(list)
    }
}

impl Loader for Inputs {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        let loaded = self.files.load(path);
        let content = loaded.iter().flat_map(|file| [file.name.as_bytes(), &file.bytes]);
        self.key =
            Key::of([self.key.as_bytes(), self.first_name.as_bytes(), path.as_bytes()].into_iter().chain(content));
        loaded
    }
}
