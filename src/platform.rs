//! Everything in the commands that depends on the operating system.

#[cfg(not(unix))]
pub(crate) use self::portable::*;
#[cfg(unix)]
pub(crate) use self::unix::*;

#[derive(Clone, Copy)]
pub(crate) enum Readiness {
    Readable,
    Writable,
}

/// glibc grows a second thread's heap one page at a time, each with a system call. The compiler runs on such a thread
/// while the first one waits, so they may as well share a heap.
pub(crate) fn tune_allocator() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: `mallopt` takes no pointer, and no other thread exists yet.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Says that the heap is about to grow by this much. Page faults are a third of a large check, and huge pages save them.
pub(crate) fn expect_heap_growth(bytes: usize) {
    const HUGE_PAGE: usize = 2 << 20;
    if bytes < 2 * HUGE_PAGE {
        return;
    }
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: the range lies inside `room`, and the advice changes no contents. No other thread is running.
    unsafe {
        // With these, the room comes from the heap and stays part of it when it is freed.
        libc::mallopt(libc::M_MMAP_MAX, 0);
        libc::mallopt(libc::M_TRIM_THRESHOLD, -1);
        let mut room = Vec::<u8>::new();
        if room.try_reserve_exact(bytes).is_ok() {
            let start = room.as_mut_ptr().add(room.as_ptr().align_offset(HUGE_PAGE));
            libc::madvise(start.cast(), bytes - HUGE_PAGE, libc::MADV_HUGEPAGE);
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, DirBuilder, File, Metadata, Permissions};
    use std::io;
    pub(crate) use std::os::fd::AsFd as Stream;
    use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;
    use std::path::Path;
    use std::process::{Command, ExitCode};
    use std::sync::atomic::{AtomicBool, Ordering};
    use std::sync::{Arc, OnceLock};

    use rustix::event::{PollFd, PollFlags, poll};
    use rustix::fs::{FlockOperation, OFlags, fcntl_getfl, fcntl_setfl, flock};
    use rustix::process::geteuid;

    use super::Readiness;
    use crate::files::FileKind;

    const OTHERS_WRITE: u32 = 0o002;
    const GROUP_WRITE: u32 = 0o020;
    const STICKY: u32 = 0o1000;

    /// Becomes the program, so its signals and exit status are its own. It returns only if that fails.
    pub(crate) fn hand_over(command: &mut Command, name: &str) -> io::Result<ExitCode> {
        Err(command.arg0(name).exec())
    }

    pub(crate) fn wait_for(stream: &impl Stream, readiness: Readiness) -> io::Result<()> {
        let event = match readiness {
            Readiness::Readable => PollFlags::IN,
            Readiness::Writable => PollFlags::OUT,
        };
        Ok(poll(&mut [PollFd::new(stream, event)], None).map(drop)?)
    }

    /// The line editor cannot wait for a terminal that an earlier program left non-blocking. Other shells mend that too.
    pub(crate) fn make_terminal_block() {
        for stream in [io::stdin().as_fd(), io::stdout().as_fd()] {
            _ = fcntl_getfl(stream).and_then(|flags| fcntl_setfl(stream, flags - OFlags::NONBLOCK));
        }
    }

    /// Keeps the terminal's signals from this thread, so that they reach the one that calls [`watch_terminal`].
    pub(crate) fn leave_terminal_to_another_thread() {
        mask_terminal_signals(libc::SIG_BLOCK);
    }

    /// From now on Ctrl-C sets the flag, and cuts short a read that this thread is waiting in.
    pub(crate) fn watch_terminal(interrupt: Arc<AtomicBool>) {
        static INTERRUPT: OnceLock<Arc<AtomicBool>> = OnceLock::new();
        extern "C" fn set_flag(_signal: libc::c_int) {
            if let Some(flag) = INTERRUPT.get() {
                flag.store(true, Ordering::Relaxed);
            }
        }
        INTERRUPT.get_or_init(|| interrupt);
        // SAFETY: all zeros is a valid action with no flags, and the handler only loads and stores atomics.
        unsafe {
            let mut action: libc::sigaction = std::mem::zeroed();
            action.sa_sigaction = set_flag as extern "C" fn(libc::c_int) as libc::sighandler_t;
            libc::sigaction(libc::SIGINT, &action, std::ptr::null_mut());
        }
        mask_terminal_signals(libc::SIG_UNBLOCK);
    }

    /// Makes the file the process's standard error.
    pub(crate) fn redirect_errors(file: &File) -> io::Result<()> {
        // SAFETY: the file is open, and the standard error stays open for whoever uses it.
        let result = unsafe { libc::dup2(std::os::fd::AsRawFd::as_raw_fd(file), libc::STDERR_FILENO) };
        if result < 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
    }

    fn mask_terminal_signals(how: libc::c_int) {
        // SAFETY: the set is initialised by `sigemptyset` before it is used.
        unsafe {
            let mut signals = std::mem::zeroed();
            libc::sigemptyset(&mut signals);
            libc::sigaddset(&mut signals, libc::SIGINT);
            libc::sigaddset(&mut signals, libc::SIGWINCH);
            libc::pthread_sigmask(how, &signals, std::ptr::null_mut());
        }
    }

    pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
        DirBuilder::new().recursive(true).mode(0o700).create(path)
    }

    /// Whether no other user can have put anything in a folder, or can swap it for another.
    pub(crate) fn is_private(folder: &Path) -> bool {
        let user = geteuid().as_raw();
        let is_ours =
            |own: Metadata| own.is_dir() && own.uid() == user && own.mode() & (GROUP_WRITE | OTHERS_WRITE) == 0;
        let is_safe = |parent: Metadata| {
            [user, 0].contains(&parent.uid()) && (parent.mode() & OTHERS_WRITE == 0 || parent.mode() & STICKY != 0)
        };
        fs::symlink_metadata(folder).is_ok_and(is_ours) && fs::metadata(folder.join("..")).is_ok_and(is_safe)
    }

    /// Sets this user's folders apart in a shared one.
    pub(crate) fn user_tag() -> String {
        geteuid().as_raw().to_string()
    }

    /// Waits until this process alone holds the file. The lock ends with the file, or with the process.
    pub(crate) fn lock(file: &File) {
        _ = rustix::io::retry_on_intr(|| flock(file, FlockOperation::LockExclusive));
    }

    pub(crate) fn is_executable(metadata: &Metadata) -> bool {
        metadata.mode() & 0o100 != 0
    }

    /// A number that changes when a file is replaced by another.
    pub(crate) fn file_number(metadata: &Metadata) -> u64 {
        metadata.ino()
    }

    pub(crate) fn is_same_file(left: &Path, right: &Path) -> bool {
        let identity = |path| fs::metadata(path).ok().map(|metadata| (metadata.dev(), metadata.ino()));
        identity(left).is_some_and(|left| Some(left) == identity(right))
    }

    /// Whether a path stands for one of this process's streams, whatever lies behind it.
    pub(crate) fn names_open_stream(path: &Path) -> bool {
        ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"].iter().any(|stream| path.starts_with(stream))
    }

    /// Gives a temporary file or folder the permissions of an ordinary new one.
    pub(crate) fn create_as_usual(builder: &mut tempfile::Builder, kind: FileKind) {
        builder.permissions(Permissions::from_mode(if kind == FileKind::Executable { 0o777 } else { 0o666 }));
    }
}

#[cfg(not(unix))]
mod portable {
    use std::fs::{self, File, Metadata};
    use std::io;
    use std::path::Path;
    use std::process::{Command, ExitCode};
    use std::sync::Arc;
    use std::sync::atomic::AtomicBool;

    use super::Readiness;
    use crate::files::FileKind;

    pub(crate) fn hand_over(command: &mut Command, _name: &str) -> io::Result<ExitCode> {
        Ok(command.status()?.code().map_or(ExitCode::FAILURE, |code| ExitCode::from(code as u8)))
    }

    pub(crate) trait Stream {}

    impl<T> Stream for T {}

    pub(crate) fn wait_for(_stream: &impl Stream, _readiness: Readiness) -> io::Result<()> {
        std::thread::sleep(std::time::Duration::from_millis(1));
        Ok(())
    }

    pub(crate) fn make_terminal_block() {}

    pub(crate) fn leave_terminal_to_another_thread() {}

    /// Here Ctrl-C during a running entry ends the process.
    pub(crate) fn watch_terminal(_interrupt: Arc<AtomicBool>) {}

    pub(crate) fn redirect_errors(_file: &File) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub(crate) fn create_private_folder(path: &Path) -> io::Result<()> {
        fs::create_dir_all(path)
    }

    /// The cache and temporary folders are the user's own here.
    pub(crate) fn is_private(folder: &Path) -> bool {
        folder.is_dir()
    }

    pub(crate) fn user_tag() -> String {
        "user".into()
    }

    /// Without a lock, two processes may build the same thing, and one result is dropped.
    pub(crate) fn lock(_file: &File) {}

    pub(crate) fn is_executable(_metadata: &Metadata) -> bool {
        false
    }

    pub(crate) fn file_number(_metadata: &Metadata) -> u64 {
        0
    }

    pub(crate) fn is_same_file(left: &Path, right: &Path) -> bool {
        fs::canonicalize(left).is_ok_and(|left| fs::canonicalize(right).is_ok_and(|right| left == right))
    }

    pub(crate) fn names_open_stream(_path: &Path) -> bool {
        false
    }

    pub(crate) fn create_as_usual(_builder: &mut tempfile::Builder, _kind: FileKind) {}
}
