//! `input` and `output`, which turn the streams to files.

use std::fs::File;
use std::io::{self, BufReader};
use std::path::PathBuf;

use crate::edge::error::{At, fail};
use crate::edge::platform;
use crate::io::output::flush_at;
use crate::io::streams::with_streams;
use crate::text::string::Str;

/// No system opens a longer name, and a copy of it would be outside the memory limit.
const LONGEST_NAME: usize = 128 << 10;

pub fn input_at(name: &Str, at: At) {
    let file = open(name, "input", at, |path| {
        let file = File::open(path)?;
        if file.metadata()?.is_dir() { Err(io::ErrorKind::IsADirectory.into()) } else { Ok(file) }
    });
    drop(with_streams(|streams| streams.replace_input(Box::new(BufReader::new(file)))));
}

twin!(input_at: pub fn input(name: &Str));

pub fn output_at(name: &Str, at: At) {
    flush_at(at);
    let file = open(name, "output", at, File::create);
    drop(with_streams(|streams| streams.replace_output(Box::new(file))));
}

twin!(output_at: pub fn output(name: &Str));

fn open(name: &Str, purpose: &str, at: At, open: fn(PathBuf) -> io::Result<File>) -> File {
    let file = match refusal(name) {
        Some(reason) => Err(reason.to_owned()),
        None => open(platform::path_from_bytes(name.as_bytes())).map_err(|cause| cause.to_string()),
    };
    file.unwrap_or_else(|cause| fail(format!("cannot open {} for {}: {}", name.quoted(), purpose, cause), at))
}

/// Why the system may not be asked about this file or variable.
pub(crate) fn refusal(name: &Str) -> Option<&'static str> {
    if with_streams(|streams| streams.files_denied) {
        Some("file access is switched off")
    } else if std::env::var_os("PORKCHOP_IO_DISABLE").is_some() {
        Some("PORKCHOP_IO_DISABLE is set")
    } else {
        (name.as_bytes().len() > LONGEST_NAME).then_some("the name is too long")
    }
}
