//! Finds rustc and calls it.
//!
//! Invariant: no file in or above the working or cache folder can affect a build. Cargo is never used, and rustc starts
//! in the root folder, where rustup finds no project's toolchain file.

use std::env;
use std::ffi::OsString;
use std::path::{self, Path, PathBuf};
use std::process::{Command, Stdio};

use porkchop_languages::path_name;

use crate::failure::{Failure, Outcome};
use crate::platform;

const OLDEST: &str = env!("CARGO_PKG_RUST_VERSION");

/// Settings that would change what rustc builds or prints.
const HIDDEN_VARIABLES: [&str; 5] = ["CARGO_MAKEFLAGS", "MAKEFLAGS", "MFLAGS", "RUSTC_BOOTSTRAP", "RUSTC_LOG"];

/// Folders, and lists of them, that rustc, rustup and the linker look in. A relative one starts from the user's folder.
const FOLDER_VARIABLES: [&str; 2] = ["CARGO_HOME", "RUSTUP_HOME"];
const SEARCH_VARIABLES: [&str; 5] = ["PATH", "COMPILER_PATH", "DYLD_LIBRARY_PATH", "LD_LIBRARY_PATH", "LIBRARY_PATH"];

/// How much of rustc's complaint is shown.
const MAX_COMPLAINT_LINES: usize = 40;

pub(super) struct Toolchain {
    rustc: PathBuf,
    /// All of `rustc -vV`: the release, its commit and the host.
    pub(super) version: String,
}

impl Toolchain {
    /// Takes the one that `RUSTC` names, or else the one on the path.
    pub(super) fn find() -> Outcome<Self> {
        let name = PathBuf::from(env::var_os("RUSTC").filter(|name| !name.is_empty()).unwrap_or("rustc".into()));
        let is_path = name.components().count() > 1;
        let shown = path_name(&name);
        let rustc = if is_path { absolute(&name) } else { search(&name).unwrap_or(name) };
        let answer = isolated(&rustc).arg("-vV").output();
        let answer = answer.map_err(|cause| Failure::NoToolchain(format!("cannot run `{shown}`: {cause}")))?;
        let version = String::from_utf8_lossy(&answer.stdout).into_owned();
        match version.split_whitespace().nth(1).filter(|_| answer.status.success()) {
            Some(release) if numbers(release) >= numbers(OLDEST) => Ok(Self { rustc, version }),
            Some(release) => {
                Err(Failure::NoToolchain(format!("`{shown}` is {release}, but {OLDEST} or later is needed")))
            }
            None => {
                let complaint = String::from_utf8_lossy(&answer.stderr);
                let complaint = complaint.lines().next().unwrap_or("it gave no version");
                Err(Failure::NoToolchain(format!("`{shown}` does not work: {complaint}")))
            }
        }
    }

    /// A call for source in the folder `scratch`, whose random name is kept out of the result.
    pub(super) fn command(&self, scratch: &Path) -> Command {
        let mut command = isolated(&self.rustc);
        command.arg(joined("--remap-path-prefix=", scratch, "=.")).env("TMPDIR", scratch);
        command
    }
}

/// Runs rustc, and tells a fault of the machine from one of ours.
pub(super) fn compile(rustc: &mut Command) -> Outcome<()> {
    let output = rustc.output().map_err(|cause| Failure::NoToolchain(format!("cannot run rustc: {cause}")))?;
    if output.status.success() {
        return Ok(());
    }
    let complaint = String::from_utf8_lossy(&output.stderr);
    let signs = ["error: linker", "error: linking with", "os error", "IO failure", "error[E0463]", "error: couldn't"];
    let is_machine_fault = output.status.code().is_none()
        || complaint.lines().any(|line| !line.contains(" | ") && signs.iter().any(|sign| line.contains(sign)));
    let mut shown = complaint.lines().take(MAX_COMPLAINT_LINES).collect::<Vec<_>>().join("\n");
    if shown.is_empty() {
        shown = output.status.to_string();
    }
    Err(if is_machine_fault { Failure::BuildFailed(shown) } else { Failure::OurBug(shown) })
}

/// An argument with a path in the middle.
pub(super) fn joined(before: &str, path: &Path, after: &str) -> OsString {
    [before.as_ref(), path.as_os_str(), after.as_ref()].into_iter().collect()
}

fn isolated(rustc: &Path) -> Command {
    let mut command = Command::new(rustc);
    command.current_dir(path::MAIN_SEPARATOR_STR).stdin(Stdio::null());
    for name in HIDDEN_VARIABLES {
        command.env_remove(name);
    }
    for name in FOLDER_VARIABLES {
        command.envs(env::var_os(name).filter(|value| !value.is_empty()).map(|value| (name, absolute(value.as_ref()))));
    }
    for name in SEARCH_VARIABLES {
        let Some(list) = env::var_os(name).filter(|list| name == "PATH" || !list.is_empty()) else { continue };
        // A folder with the separator in its name cannot be listed.
        let folders = env::split_paths(&list).map(|it| absolute(&it)).filter(|it| env::join_paths([it]).is_ok());
        command.envs(env::join_paths(folders).map(|list| (name, list)));
    }
    command
}

/// Finds a command on the path, as a shell in the user's folder would.
fn search(name: &Path) -> Option<PathBuf> {
    let path = env::var_os("PATH")?;
    let is_command = |file: &PathBuf| file.metadata().is_ok_and(|it| it.is_file() && platform::is_executable(&it));
    env::split_paths(&path).map(|folder| absolute(&folder).join(name)).find(is_command)
}

/// An empty path is the current folder.
pub(super) fn absolute(path: &Path) -> PathBuf {
    path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned())
}

fn numbers(release: &str) -> Vec<u32> {
    release.split(['.', '-']).map_while(|number| number.parse().ok()).collect()
}
