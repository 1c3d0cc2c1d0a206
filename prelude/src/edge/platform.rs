//! All that the prelude asks of the operating system beyond `std`.

use std::path::PathBuf;

pub(crate) use self::system::stack_bounds;

/// Reading the register costs one instruction. Taking a local's address gives the caller a frame, and no tail calls.
#[inline(always)]
pub(crate) fn stack_pointer() -> usize {
    let pointer: usize;
    // SAFETY: the instruction only copies a register.
    #[cfg(all(target_arch = "x86_64", not(miri)))]
    unsafe {
        std::arch::asm!("mov {}, rsp", out(reg) pointer, options(nomem, nostack, pure, preserves_flags));
    }
    // SAFETY: as above.
    #[cfg(all(target_arch = "aarch64", not(miri)))]
    unsafe {
        std::arch::asm!("mov {}, sp", out(reg) pointer, options(nomem, nostack, pure, preserves_flags));
    }
    #[cfg(any(miri, not(any(target_arch = "x86_64", target_arch = "aarch64"))))]
    {
        let marker = 0_u8;
        pointer = (&raw const marker).addr();
    }
    pointer
}

#[cfg(unix)]
pub(crate) fn path_from_bytes(name: &[u8]) -> PathBuf {
    <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into()
}

#[cfg(not(unix))]
pub(crate) fn path_from_bytes(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}

/// The process's own streams, by their descriptors.
#[derive(Clone, Copy)]
pub(crate) enum Standard {
    Input,
    Output,
    Error,
}

/// Waits until a non-blocking stream is worth trying again.
#[cfg(unix)]
pub(crate) fn wait_for(stream: Standard) {
    #[repr(C)]
    struct Request {
        descriptor: i32,
        events: i16,
        answers: i16,
    }
    unsafe extern "C" {
        fn poll(requests: *mut Request, count: std::ffi::c_ulong, timeout: i32) -> i32;
    }
    const POLLIN: i16 = 1;
    const POLLOUT: i16 = 4;
    let events = if matches!(stream, Standard::Input) { POLLIN } else { POLLOUT };
    // SAFETY: the pointer is to one live request.
    unsafe { poll(&mut Request { descriptor: stream as i32, events, answers: 0 }, 1, -1) };
}

#[cfg(not(unix))]
pub(crate) fn wait_for(_: Standard) {
    std::thread::sleep(std::time::Duration::from_millis(1));
}

/// Runs no destructor, since whatever it would touch may be half changed.
pub(crate) fn exit_at_once(status: i32) -> ! {
    unsafe extern "C" {
        fn _exit(status: i32) -> !;
    }
    // SAFETY: the call only ends the process.
    unsafe { _exit(status) }
}

/// Asks for huge pages under a large block, which saves most of its page faults and TLB misses.
#[cfg(all(target_os = "linux", target_arch = "x86_64", not(miri)))]
pub(crate) fn prefer_huge_pages(block: *mut u8, size: usize) {
    unsafe extern "C" {
        fn madvise(start: *mut u8, size: usize, advice: i32) -> i32;
    }
    const MADV_HUGEPAGE: i32 = 14;
    // From the start of the page, so that the allocator's mapping is not split and can still be moved whole.
    let before = block.addr() % 4096;
    // SAFETY: the pages are mapped, and this advice does not change what they hold.
    unsafe { madvise(block.wrapping_sub(before), before + size, MADV_HUGEPAGE) };
}

#[cfg(not(all(target_os = "linux", target_arch = "x86_64", not(miri))))]
pub(crate) fn prefer_huge_pages(_: *mut u8, _: usize) {}

/// Runs `work` on a thread with a stack of this size, and waits for it to end or panic. False if there is no such thread
/// to be had. The C library is asked directly, since `std`'s way is a sixth of all that a small program compiles.
#[cfg(all(target_os = "linux", not(miri)))]
pub(crate) fn run_on_new_thread(stack_bytes: usize, mut work: &mut (dyn FnMut() + Send)) -> bool {
    use std::panic::{AssertUnwindSafe, catch_unwind};

    use self::system::{Attributes, pthread_attr_destroy};

    type Start = extern "C" fn(*mut u8) -> usize;
    unsafe extern "C" {
        fn pthread_attr_init(attributes: *mut Attributes) -> i32;
        fn pthread_attr_setstacksize(attributes: *mut Attributes, size: usize) -> i32;
        fn pthread_create(thread: *mut usize, attributes: *const Attributes, start: Start, argument: *mut u8) -> i32;
        fn pthread_join(thread: usize, result: *mut usize) -> i32;
    }
    extern "C" fn start(work: *mut u8) -> usize {
        // SAFETY: the thread that owns the work waits for this one, and does not touch the work meanwhile.
        let work = unsafe { &mut *work.cast::<&mut (dyn FnMut() + Send)>() };
        // The panic has been reported, and must not unwind into C.
        usize::from(catch_unwind(AssertUnwindSafe(work)).is_err())
    }
    let (mut attributes, mut thread) = ([0; 32], 0);
    // SAFETY: every pointer is to a live local of enough size. The work is `Send`, and the thread is joined before its
    // borrow ends; joining a thread that was just made, and by nobody else, cannot fail.
    unsafe {
        if pthread_attr_init(&mut attributes) != 0 {
            return false;
        }
        let has_started = pthread_attr_setstacksize(&mut attributes, stack_bytes) == 0
            && pthread_create(&mut thread, &attributes, start, (&raw mut work).cast()) == 0;
        pthread_attr_destroy(&mut attributes);
        if has_started {
            pthread_join(thread, std::ptr::null_mut());
        }
        has_started
    }
}

#[cfg(not(all(target_os = "linux", not(miri))))]
pub(crate) fn run_on_new_thread(stack_bytes: usize, work: &mut (dyn FnMut() + Send)) -> bool {
    let builder = std::thread::Builder::new().stack_size(stack_bytes);
    std::thread::scope(|scope| builder.spawn_scoped(scope, work).map(|thread| thread.join()).is_ok())
}

/// A program has one busy thread, and an arena of its own would reserve 128 MiB. Freed memory is kept for a while, or
/// a loop that builds and drops a table would fault every page in anew.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(crate) fn tune_allocator() {
    unsafe extern "C" {
        fn mallopt(parameter: i32, value: i32) -> i32;
    }
    const M_TRIM_THRESHOLD: i32 = -1;
    const M_MMAP_THRESHOLD: i32 = -3;
    const M_ARENA_MAX: i32 = -8;
    for (parameter, value) in [(M_ARENA_MAX, 1), (M_MMAP_THRESHOLD, 4 << 20), (M_TRIM_THRESHOLD, 64 << 20)] {
        // SAFETY: the call only sets a tuning parameter.
        unsafe { mallopt(parameter, value) };
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(crate) fn tune_allocator() {}

#[cfg(target_os = "linux")]
mod system {
    use std::ops::Range;

    /// Larger than any C library's `pthread_attr_t`.
    pub(super) type Attributes = [usize; 32];

    unsafe extern "C" {
        fn pthread_self() -> usize;
        fn pthread_getattr_np(thread: usize, attributes: *mut Attributes) -> i32;
        fn pthread_attr_getstack(attributes: *const Attributes, low: *mut usize, size: *mut usize) -> i32;
        pub(super) fn pthread_attr_destroy(attributes: *mut Attributes) -> i32;
    }

    pub(crate) fn stack_bounds() -> Option<Range<usize>> {
        let (mut attributes, mut low, mut size) = ([0; 32], 0, 0);
        // SAFETY: every pointer is to a live local of enough size, and the attributes are read only once filled.
        unsafe {
            if pthread_getattr_np(pthread_self(), &mut attributes) != 0 {
                return None;
            }
            let found = pthread_attr_getstack(&attributes, &mut low, &mut size) == 0;
            pthread_attr_destroy(&mut attributes);
            found.then_some(low..low + size)
        }
    }
}

#[cfg(target_os = "macos")]
mod system {
    use std::ops::Range;

    unsafe extern "C" {
        fn pthread_self() -> usize;
        fn pthread_get_stackaddr_np(thread: usize) -> usize;
        fn pthread_get_stacksize_np(thread: usize) -> usize;
    }

    pub(crate) fn stack_bounds() -> Option<Range<usize>> {
        // SAFETY: both calls only read the calling thread's own record.
        let (high, size) =
            unsafe { (pthread_get_stackaddr_np(pthread_self()), pthread_get_stacksize_np(pthread_self())) };
        Some(high - size..high)
    }
}

#[cfg(windows)]
mod system {
    use std::ops::Range;

    #[link(name = "kernel32")]
    unsafe extern "system" {
        fn GetCurrentThreadStackLimits(low: *mut usize, high: *mut usize);
    }

    pub(crate) fn stack_bounds() -> Option<Range<usize>> {
        let (mut low, mut high) = (0, 0);
        // SAFETY: both pointers are to live locals.
        unsafe { GetCurrentThreadStackLimits(&mut low, &mut high) };
        Some(low..high)
    }
}

#[cfg(not(any(target_os = "linux", target_os = "macos", windows)))]
mod system {
    pub(crate) fn stack_bounds() -> Option<std::ops::Range<usize>> {
        None
    }
}
