//! Reads a program's other files from disk, and remembers what was asked for.

use std::fmt::Write;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_ir::{Loaded, Loader, visible};

pub struct Files {
    folder: PathBuf,
    requests: Vec<Request>,
}

/// A file that was asked for, whether or not it could be read.
pub struct Request {
    /// As the loader was given it.
    pub path: String,
    pub location: PathBuf,
}

impl Files {
    /// For the program whose first file this is.
    pub fn beside(first_file: &Path) -> Self {
        Self { folder: first_file.parent().unwrap_or(Path::new("")).to_owned(), requests: Vec::new() }
    }

    /// In order.
    pub fn requests(&self) -> &[Request] {
        &self.requests
    }
}

impl Loader for Files {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        let location = self.folder.join(path);
        self.requests.push(Request { path: path.to_owned(), location: location.clone() });
        // Opening a pipe or reading a device might never end.
        if !location.metadata()?.is_file() {
            return Err(io::Error::other("it is not a regular file"));
        }
        let mut bytes = Vec::new();
        File::open(&location)?.take(MAX_SOURCE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
        Ok(Loaded { name: path_name(&location), bytes })
    }
}

/// What messages call a file. What cannot be seen, or is not UTF-8, is written as an escape.
pub fn path_name(path: &Path) -> String {
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        name += &visible(chunk.valid());
        chunk.invalid().iter().for_each(|byte| _ = write!(name, "\\x{byte:02X}"));
    }
    name
}
