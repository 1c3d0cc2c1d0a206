//! Reads inputs and writes outputs.
//!
//! Invariant: an output file is replaced whole or not at all, and is never the input.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::path::{Path, PathBuf};

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_languages::{Files, path_name};

use crate::failure::{Failure, Outcome};
use crate::platform;
use crate::streams::{self, Patient};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum FileKind {
    Data,
    Executable,
}

pub(crate) fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// What errors call an input.
pub(crate) fn input_name(path: &Path) -> String {
    if is_standard_stream(path) { "<stdin>".into() } else { path_name(path) }
}

/// Reads a file, or stdin for `-`. It stops one byte past the size limit, so an endless input ends too.
pub(crate) fn read(path: &Path) -> Outcome<Vec<u8>> {
    let limit = MAX_SOURCE_BYTES as u64 + 1;
    let mut bytes = Vec::new();
    let read = if is_standard_stream(path) {
        streams::stdin().take(limit).read_to_end(&mut bytes)
    } else {
        File::open(path).and_then(|file| {
            bytes.reserve(file.metadata()?.len().min(limit) as usize + 1);
            Patient(file).take(limit).read_to_end(&mut bytes)
        })
    };
    read.map(|_| bytes).map_err(|cause| Failure::Unreadable { path: path.to_owned(), cause })
}

pub(crate) fn refuse_overwrite(output: &Path, input: &Path) -> Outcome<()> {
    let are_files = !is_standard_stream(input) && !is_standard_stream(output) && output.is_file();
    if are_files && platform::is_same_file(output, input) { Err(Failure::OutputIsInput(output.into())) } else { Ok(()) }
}

/// For a program's other files, which are known only once it is compiled.
pub(crate) fn refuse_overwrite_of_any(output: &Path, others: &Files) -> Outcome<()> {
    others.requests().iter().try_for_each(|request| refuse_overwrite(output, &request.location))
}

/// Writes a file, or stdout for `-`.
pub(crate) fn write(path: &Path, bytes: &[u8], kind: FileKind) -> Outcome<()> {
    if is_standard_stream(path) { print(bytes) } else { replace(path, bytes, kind).map_err(Failure::unwritable(path)) }
}

/// Where the original's `-o` sends output: it also knows `<stdout>` and `<null>`.
#[derive(Clone)]
pub(crate) enum Destination {
    Path(PathBuf),
    Nowhere,
}

impl From<OsString> for Destination {
    fn from(word: OsString) -> Self {
        match word.to_str() {
            Some("<null>") => Self::Nowhere,
            Some("<stdout>") => Self::stdout(),
            _ => Self::Path(word.into()),
        }
    }
}

impl Destination {
    pub(crate) fn stdout() -> Self {
        Self::Path("-".into())
    }

    /// The input's name with another extension, or stdout for stdin.
    pub(crate) fn beside(input: &Path, extension: &str) -> Self {
        if is_standard_stream(input) { Self::stdout() } else { Self::Path(input.with_extension(extension)) }
    }

    pub(crate) fn write(&self, bytes: &[u8], input: &Path) -> Outcome<()> {
        let Self::Path(path) = self else { return Ok(()) };
        refuse_overwrite(path, input)?;
        write(path, bytes, FileKind::Data)
    }
}

/// Writes to stdout. A reader that has gone is no error.
pub(crate) fn print(bytes: &[u8]) -> Outcome<()> {
    let mut stdout = streams::stdout();
    match stdout.write_all(bytes).and_then(|()| stdout.flush()) {
        Err(cause) if cause.kind() != ErrorKind::BrokenPipe => {
            Err(Failure::Unwritable { path: "<stdout>".into(), cause })
        }
        _ => Ok(()),
    }
}

/// The folder that holds a path, for a temporary file that can be renamed to it.
pub(crate) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

fn replace(path: &Path, bytes: &[u8], kind: FileKind) -> io::Result<()> {
    let existing = fs::metadata(path).ok();
    if existing.as_ref().is_some_and(|existing| !existing.is_file()) || platform::names_open_stream(path) {
        // A device, a pipe or a stream is written to, not replaced.
        return Patient(File::options().append(true).open(path)?).write_all(bytes);
    }
    let path = follow_links(path);
    // Unlike the temporary file's, this error keeps the system's words for a missing folder.
    fs::metadata(folder_of(&path))?;
    let mut builder = tempfile::Builder::new();
    platform::create_as_usual(&mut builder, kind);
    let mut file = builder.prefix(".pork-").tempfile_in(folder_of(&path)).map_err(without_path)?;
    file.as_file_mut().write_all(bytes)?;
    if let Some(existing) = existing.filter(|_| kind == FileKind::Data) {
        file.as_file().set_permissions(existing.permissions())?;
    }
    file.as_file().sync_data()?;
    file.persist(&path).map(drop).map_err(|failed| failed.error)
}

/// A link stays a link, even one whose target does not exist yet.
fn follow_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let targets =
        std::iter::successors(Some(path.to_owned()), |link| Some(folder_of(link).join(link.read_link().ok()?)));
    targets.take(MAX_LINKS).last().unwrap_or_default()
}

/// Drops the temporary file's name from an error, as it means nothing to the user.
pub(crate) fn without_path(error: io::Error) -> io::Error {
    error.kind().into()
}

/// A folder's programs and subfolders, in order. Links, hidden entries and caches, such as Cargo's `target`, are left out.
pub(crate) fn programs_and_folders_in(folder: &Path) -> Outcome<Vec<PathBuf>> {
    let unreadable = |cause| Failure::Unreadable { path: folder.to_owned(), cause };
    let mut paths = Vec::new();
    for entry in fs::read_dir(folder).map_err(unreadable)? {
        let entry = entry.map_err(unreadable)?;
        let (path, kind) = (entry.path(), entry.file_type().map_err(unreadable)?);
        let is_program = kind.is_file() && path.extension().is_some_and(|extension| extension == "pc");
        let is_subfolder = kind.is_dir() && !path.join("CACHEDIR.TAG").exists();
        if (is_program || is_subfolder) && !entry.file_name().as_encoded_bytes().starts_with(b".") {
            paths.push(path);
        }
    }
    paths.sort();
    Ok(paths)
}
