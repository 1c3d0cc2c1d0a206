//! The one thing in this crate that depends on the processor.

/// Gives a pointer back through an empty piece of assembly that no other routine has.
///
/// Without it the compiler shares the equal ends of different routines, which saves a few bytes and costs each of them
/// two or three jumps.
macro_rules! keep_apart {
    ($name:ident, $pointer:expr) => {{
        #[allow(unused_mut)]
        let mut pointer = $pointer;
        #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
        // SAFETY: it is only a comment.
        #[allow(unused_unsafe)]
        unsafe {
            std::arch::asm!(concat!("/* ", stringify!($name), " {0} */"), inout(reg) pointer, options(readonly, nostack, preserves_flags));
        }
        pointer
    }};
}
pub(super) use keep_apart;
