//! Runs commands in a scratch folder with a cache of its own, and measures them.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use tempfile::TempDir;

pub(crate) const PORK: &str = env!("CARGO_BIN_EXE_pork");
pub(crate) const PORK2RS: &str = env!("CARGO_BIN_EXE_pork2rs");

pub(crate) struct Bench {
    scratch: TempDir,
}

#[derive(Clone)]
pub(crate) struct Job {
    words: Vec<PathBuf>,
    stdin: Option<PathBuf>,
}

#[derive(Clone)]
pub(crate) struct Measured {
    pub(crate) seconds: f64,
    /// The peak resident size, where the platform tells.
    pub(crate) megabytes: f64,
    pub(crate) stdout: Vec<u8>,
}

pub(crate) fn job(program: impl AsRef<OsStr>) -> Job {
    Job { words: vec![program.as_ref().into()], stdin: None }
}

impl Job {
    pub(crate) fn with(mut self, words: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.words.extend(words.into_iter().map(|word| word.as_ref().into()));
        self
    }

    pub(crate) fn reading(self, stdin: Option<&Path>) -> Self {
        Self { stdin: stdin.map(Path::to_owned), ..self }
    }
}

pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR"))
}

pub(crate) fn is_installed(program: &str) -> bool {
    Command::new(program).arg("-v").output().is_ok()
}

impl Bench {
    /// Builds the runtime first, so that nothing measured waits for it.
    pub(crate) fn new() -> Self {
        let bench = Self { scratch: TempDir::new().unwrap() };
        bench.run(&job(PORK).with(["run", "--native"]).with([bench.write("warm.pc", "{}")]));
        bench
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.scratch.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, content: impl AsRef<[u8]>) -> PathBuf {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
        self.path(name)
    }

    /// Panics unless the job succeeds.
    pub(crate) fn run(&self, job: &Job) -> Measured {
        let mut command = Command::new(&job.words[0]);
        command.args(&job.words[1..]).current_dir(self.scratch.path()).env("PORK_CACHE_DIR", self.path("cache"));
        command.stdin(job.stdin.as_ref().map_or(Stdio::null(), |path| File::open(path).unwrap().into()));
        let start = Instant::now();
        let mut child = command.stdout(Stdio::piped()).spawn().unwrap_or_else(|cause| panic!("{command:?}: {cause}"));
        let mut stdout = Vec::new();
        child.stdout.take().unwrap().read_to_end(&mut stdout).unwrap();
        let megabytes = wait(child).unwrap_or_else(|| panic!("{command:?} failed"));
        Measured { seconds: start.elapsed().as_secs_f64(), megabytes, stdout }
    }

    /// Runs the jobs in turns, and gives each one's fastest run.
    pub(crate) fn race(&self, jobs: &[Job], rounds: usize) -> Vec<Measured> {
        let mut best: Vec<Measured> = jobs.iter().map(|job| self.run(job)).collect();
        for _ in 1..rounds {
            for (job, best) in jobs.iter().zip(&mut best) {
                let measured = self.run(job);
                if measured.seconds < best.seconds {
                    *best = measured;
                }
            }
        }
        best
    }
}

/// Gives the peak resident megabytes of a child that succeeds.
#[cfg(target_os = "linux")]
fn wait(child: Child) -> Option<f64> {
    let mut status = 0;
    // SAFETY: `rusage` is plain numbers, both pointers are to live locals, and the child has not been waited for.
    let (reaped, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    (reaped > 0 && status == 0).then_some(usage.ru_maxrss as f64 / 1024.0)
}

#[cfg(not(target_os = "linux"))]
fn wait(mut child: Child) -> Option<f64> {
    child.wait().ok()?.success().then_some(f64::NAN)
}
