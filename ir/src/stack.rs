//! Gives the compiler's recursive stages a stack of known size.

use std::thread;

use crate::limits::COMPILER_STACK_BYTES;

/// Runs `work` on a thread with [`COMPILER_STACK_BYTES`] of stack, and waits for it. A panic passes through.
///
/// Where no thread can be started, it runs on the caller's stack.
pub fn with_compiler_stack<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    let mut work = Some(work);
    let mut run = || work.take().expect("the work runs once")();
    let outcome = thread::scope(|scope| {
        let builder = thread::Builder::new().name("compiler".into()).stack_size(COMPILER_STACK_BYTES);
        builder.spawn_scoped(scope, &mut run).map(|thread| thread.join())
    });
    match outcome {
        Ok(Ok(value)) => value,
        Ok(Err(panic)) => std::panic::resume_unwind(panic),
        Err(_) => run(),
    }
}
