//! Lets the caller of a compiler stage watch its work, and stop it.
//!
//! Invariant: between two calls of [`charge`], a stage takes at most a pass over the source, or time and memory in
//! proportion to what it charges. A meter stops a stage by unwinding, so a stage keeps no state that outlives it.

use std::cell::Cell;

type Meter<'a> = &'a dyn Fn(usize);

thread_local! {
    static METER: Cell<Option<Meter<'static>>> = const { Cell::new(None) };
}

/// Runs `work`, and shows `meter` all that it charges on this thread. The meter may unwind.
pub fn metered<T>(meter: &dyn Fn(usize), work: impl FnOnce() -> T) -> T {
    struct Restore(Option<Meter<'static>>);

    impl Drop for Restore {
        fn drop(&mut self) {
            METER.set(self.0);
        }
    }

    // SAFETY: only the lifetime changes. The reference never leaves this module, and the guard takes it out of the
    // cell before this call ends, whether by returning or by unwinding.
    let meter = unsafe { std::mem::transmute::<Meter<'_>, Meter<'static>>(meter) };
    let _outer = Restore(METER.replace(Some(meter)));
    work()
}

/// Reports work. A unit is about one token, one node of a tree, or one part of a type.
#[inline]
pub fn charge(units: usize) {
    charge_with(|| units);
}

/// As [`charge`], for an amount that is only worth finding if there is a meter.
#[inline]
pub fn charge_with(units: impl FnOnce() -> usize) {
    #[cold]
    #[inline(never)]
    fn report(units: impl FnOnce() -> usize) {
        if let Some(meter) = METER.get() {
            meter(units());
        }
    }

    if is_on() {
        report(units);
    }
}

/// Whether there is a meter, which may count memory that is reserved and never used.
#[inline]
pub fn is_on() -> bool {
    METER.get().is_some()
}
