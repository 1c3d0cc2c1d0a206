//! Whole files, folders, the environment, the rest of the input, and standard error.
//!
//! Invariant: each function that touches a file or the environment asks `refusal` first.

use std::ffi::OsString;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::{env, process};

use crate::containers::buffer::Buffer;
use crate::containers::list::List;
use crate::edge::error::{At, fail, raise};
use crate::edge::meter;
use crate::edge::platform::{Standard, path_from_bytes};
use crate::io::files::refusal;
use crate::io::input::Input;
use crate::io::output::{flush_at, write_error, write_standard};
use crate::library::saved::{check, decode, refuse};
use crate::text::string::Str;

/// A file is read in pieces, so that one without an end meets the limits.
const PIECE_BYTES: usize = 16 << 10;
/// As many as Linux follows.
const MOST_LINKS: usize = 40;

#[inline(never)]
pub fn read_all(at: At) -> Str {
    flush_at(at);
    let (mut input, mut text) = (Input::lend(at), Str::new());
    while input.read(at, &mut |available| {
        text.push_bytes(available);
        available.len()
    }) {}
    check(text.as_bytes(), 1).unwrap_or_else(|fault| refuse("the input", &fault, at));
    text
}

#[inline(never)]
pub fn eprintln(text: &Str, at: At) {
    flush_at(at);
    meter::visit_text(text.as_bytes());
    let line = text.clone() + "\n";
    let written = write_standard(Standard::Error, &[line.as_bytes()]);
    written.unwrap_or_else(|cause| raise(write_error(&cause, at)))
}

/// The variable's value, or nothing if it is not set.
#[inline(never)]
pub fn environment_values(name: &Str, at: At) -> List<Str> {
    let value = attempt("read the variable", name, at, |name| {
        let is_name = !name.as_os_str().as_encoded_bytes().contains(&b'=');
        Ok(env::var_os(name).filter(|_| is_name))
    });
    value.into_iter().map(text_of).collect()
}

#[inline(never)]
pub fn read_file(path: &Str, at: At) -> Str {
    let saved = attempt("read", path, at, |path| {
        let (mut file, mut saved, mut piece) = (File::open(path)?, Str::new(), vec![0; PIECE_BYTES]);
        loop {
            match file.read(&mut piece) {
                Ok(0) => return Ok(saved),
                Ok(length) => saved.push_bytes(&piece[..length]),
                Err(cause) if cause.kind() == io::ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
            meter::heed();
        }
    });
    decode(&saved).unwrap_or_else(|fault| refuse(&path.quoted(), &fault, at))
}

#[inline(never)]
pub fn write_file(path: &Str, text: &Str, at: At) {
    // The path may lead to where the output goes.
    flush_at(at);
    meter::visit_text(text.as_bytes());
    attempt("write", path, at, |path| match replaceable(path)? {
        Some(target) => replace_whole(&target, text.as_bytes()),
        None => OpenOptions::new().append(true).open(path)?.write_all(text.as_bytes()),
    })
}

#[inline(never)]
pub fn file_exists(path: &Str, at: At) -> bool {
    attempt("look for", path, at, |path| Ok(path.exists()))
}

#[inline(never)]
pub fn file_kind(path: &Str, at: At) -> i64 {
    attempt("look for", path, at, |path| {
        Ok(path.metadata().map_or(-1, |it| i64::from(it.is_file()) + 2 * i64::from(it.is_dir())))
    })
}

pub fn program_name(_: At) -> Str {
    Str::from(crate::edge::program::name().unwrap_or_default())
}

/// In no order.
#[inline(never)]
pub fn folder_names(path: &Str, at: At) -> List<Str> {
    attempt("list", path, at, |path| {
        let mut names = Buffer::new();
        for entry in fs::read_dir(path)? {
            meter::visit(1);
            names.push(text_of(entry?.file_name()));
        }
        Ok(List::from(names))
    })
}

fn attempt<T>(verb: &str, name: &Str, at: At, action: impl FnOnce(&Path) -> io::Result<T>) -> T {
    let outcome = match refusal(name) {
        Some(reason) => Err(reason.to_owned()),
        None => action(&path_from_bytes(name.as_bytes())).map_err(|cause| cause.to_string()),
    };
    outcome.unwrap_or_else(|cause| fail(format!("cannot {} {}: {}", verb, name.quoted(), cause), at))
}

fn text_of(name: OsString) -> Str {
    Str::from(name.as_encoded_bytes())
}

/// Where the links lead, unless that is a device, a pipe or an open stream, which can only be written to.
fn replaceable(path: &Path) -> io::Result<Option<PathBuf>> {
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            break;
        }
        match fs::symlink_metadata(&path) {
            Ok(found) if found.is_symlink() => path = path.with_file_name(fs::read_link(&path)?),
            Ok(found) if !found.is_file() => break,
            _ => return Ok(Some(path)),
        }
    }
    Ok(None)
}

/// Writes a file beside the target, and renames it.
fn replace_whole(target: &Path, bytes: &[u8]) -> io::Result<()> {
    // A rename would also replace a file that may not be written.
    let permissions = match OpenOptions::new().write(true).open(target) {
        Ok(old) => Some(old.metadata()?.permissions()),
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => None,
        Err(cause) => return Err(cause),
    };
    let (draft, mut file) = new_draft(target)?;
    let written = match permissions {
        // What was there must not be lost to a crash before the new text is on the disk.
        Some(kept) => file.set_permissions(kept).and_then(|()| file.write_all(bytes)).and_then(|()| file.sync_data()),
        None => file.write_all(bytes),
    };
    drop(file);
    written.and_then(|()| fs::rename(&draft, target)).inspect_err(|_| _ = fs::remove_file(&draft))
}

fn new_draft(target: &Path) -> io::Result<(PathBuf, File)> {
    static DRAFTS: AtomicU64 = AtomicU64::new(0);
    loop {
        let name = format!(".porkchop-{}-{}.tmp", process::id(), DRAFTS.fetch_add(1, Ordering::Relaxed));
        let draft = target.with_file_name(name);
        match OpenOptions::new().write(true).create_new(true).open(&draft) {
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {}
            opened => return opened.map(|file| (draft, file)),
        }
    }
}
