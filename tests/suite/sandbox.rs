//! Runs commands in a folder of their own, away from the user's cache.

use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::thread;
use std::time::{Duration, Instant};

use tempfile::TempDir;

pub(crate) const PORK: &str = env!("CARGO_BIN_EXE_pork");
pub(crate) const PORK2RS: &str = env!("CARGO_BIN_EXE_pork2rs");

/// As `pork run` builds. One unit also takes about two fifths less work than rustc's default.
pub(crate) const OPTIMISED: [&str; 2] = ["-O", "-Ccodegen-units=1"];

/// Turns a hang into a failure. It measures nothing.
const PATIENCE: Duration = Duration::from_secs(600);

pub(crate) struct Sandbox(TempDir);

#[derive(Debug)]
pub(crate) struct Run {
    /// Absent if a signal ended it.
    pub(crate) status: Option<i32>,
    pub(crate) stdout: Vec<u8>,
    pub(crate) stderr: String,
}

impl Sandbox {
    pub(crate) fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    pub(crate) fn folder(&self) -> &Path {
        self.0.path()
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.folder().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, content).unwrap();
        path
    }

    pub(crate) fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// Its cache is the one that all tests share, so the runtime is built once.
    pub(crate) fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(arguments).current_dir(self.folder()).env("TMPDIR", self.folder());
        command.env("PORK_CACHE_DIR", Path::new(env!("CARGO_TARGET_TMPDIR")).join("pork-cache"));
        command.env_remove("PORK_CACHE_LIMIT").env_remove("RUSTC");
        command
    }

    pub(crate) fn run(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Run {
        finish(&mut self.command(program, arguments), b"")
    }

    /// The argument that lets rustc build linked output.
    pub(crate) fn rustc_argument(&self) -> String {
        let mut command = self.command(PORK, &["rustc-args"]);
        if cfg!(unix) {
            command.env("RUSTC", Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/suite/quick-rustc"));
        }
        finish(&mut command, b"").success().trim_end().to_owned()
    }
}

impl Run {
    /// Requires status 0 and a silent stderr, and gives stdout.
    #[track_caller]
    pub(crate) fn success(self) -> String {
        assert!(self.status == Some(0) && self.stderr.is_empty(), "status {:?}\n{}", self.status, self.stderr);
        String::from_utf8(self.stdout).unwrap()
    }

    /// Requires this status and a silent stdout, and gives stderr.
    #[track_caller]
    pub(crate) fn failure(self, status: i32) -> String {
        assert!(self.status == Some(status) && self.stdout.is_empty(), "{self:?}");
        self.stderr
    }
}

/// Runs a command to its end. Its streams are files, so it can never block on them.
pub(crate) fn finish(command: &mut Command, stdin: &[u8]) -> Run {
    let [mut input, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    input.write_all(stdin).and_then(|()| input.rewind()).unwrap();
    command.stdin(input).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap_or_else(|cause| panic!("cannot start {command:?}: {cause}"));
    let start = Instant::now();
    while child.try_wait().unwrap().is_none() {
        if start.elapsed() > PATIENCE {
            child.kill().unwrap();
        }
        thread::sleep(Duration::from_millis(2));
    }
    let status = child.wait().unwrap().code();
    Run { status, stdout: content(stdout), stderr: String::from_utf8_lossy(&content(stderr)).into() }
}

fn content(mut file: File) -> Vec<u8> {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).unwrap();
    bytes
}
