//! Runs the cases that `build.rs` lists through the macro's file form.
//!
//! Each case gets a process of its own, which is this program started again with the case's path in a variable.
#![forbid(unsafe_code)]

use std::convert::Infallible;
use std::path::Path;
use std::process::{Command, Stdio, exit};
use std::{env, fs};

use libtest_mimic::{Arguments, Trial};
use porkchop::{ErrorKind, Result};

const CHOSEN: &str = "PORKCHOP_CASE";

include!(concat!(env!("OUT_DIR"), "/lints.rs"));

/// Each case stands in a host that forbids every lint and has no prelude.
macro_rules! cases {
    ($($path:literal,)*) => {
        &[$(($path, || {
            under_every_lint! {
                mod host {
                    pub(super) fn run() -> ::porkchop::Result<impl crate::Status> {
                        ::porkchop::porkchop!(file $path)
                    }
                }
            }
            host::run().map(Status::status)
        }),)*]
    };
}

type Case = (&'static str, fn() -> Result<i64>);

const CASES: &[Case] = include!(concat!(env!("OUT_DIR"), "/cases.rs"));

fn main() {
    if let Ok(chosen) = env::var(CHOSEN) {
        let (_, program) = CASES.iter().find(|(path, _)| *path == chosen).unwrap();
        let status = program().unwrap_or_else(|error| {
            eprintln!("{error}");
            if let ErrorKind::Exit(status) = error.kind() { status } else { 1 }
        });
        exit(i32::from(status as u8));
    }
    assert!(!CASES.is_empty());
    let trial = |&(path, _): &Case| {
        Trial::test(Path::new(path).file_stem().unwrap().to_string_lossy(), move || {
            verify(Path::new(path));
            Ok(())
        })
    };
    libtest_mimic::run(&Arguments::from_args(), CASES.iter().map(trial).collect()).exit();
}

fn verify(path: &Path) {
    let beside = |extension| fs::read_to_string(path.with_extension(extension)).ok();
    let folder = tempfile::tempdir().unwrap();
    let run = Command::new(env::current_exe().unwrap())
        .env(CHOSEN, path)
        .args(shlex::split(&beside("args").unwrap_or_default()).unwrap())
        .stdin(fs::File::open(path.with_extension("in")).map_or(Stdio::null(), Stdio::from))
        .current_dir(&folder)
        .output()
        .unwrap();
    let stderr = String::from_utf8_lossy(&run.stderr);
    assert_eq!(run.status.code(), Some(beside("status").map_or(0, |text| text.trim().parse().unwrap())), "{stderr}");
    assert!(run.stdout == fs::read(path.with_extension("out")).unwrap(), "{}", String::from_utf8_lossy(&run.stdout));

    let text = String::from_utf8_lossy(&fs::read(path).unwrap()).into_owned();
    let marked = (1..).zip(text.lines()).filter(|(_, line)| line.trim_end().ends_with("# fails"));
    let places: Vec<_> = marked.map(|(line, _)| format!("{}:{line}:", path.display())).collect();
    assert!(places.is_empty() || places.iter().any(|place| stderr.contains(place)), "{stderr}");
}

trait Status {
    fn status(self) -> i64;
}

impl Status for () {
    fn status(self) -> i64 {
        0
    }
}

impl Status for i64 {
    fn status(self) -> i64 {
        self
    }
}

impl Status for Infallible {
    fn status(self) -> i64 {
        match self {}
    }
}
