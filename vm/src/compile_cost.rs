//! What compiling for `eval` takes from the limits of the code that asks for it.
//!
//! The compiler's own memory is not the prelude's, so it is estimated from the work that the compiler reports.

use std::cell::Cell;
use std::sync::atomic::{AtomicUsize, Ordering};

use porkchop_ir::meter;

use crate::machine::Allowance;

/// The work on a few thousand tokens is part of the call's own step, and its memory is the thread's fixed cost.
const FREE_UNITS: usize = 1 << 13;
/// About one token.
const UNITS_PER_STEP: usize = 4;
/// For the trees, the graph and the code, all of which are held at once.
const BYTES_PER_UNIT: usize = 128;
/// The text is held a few times over, however few tokens it has.
const TEXT_BYTES_PER_UNIT: usize = 32;
/// How much work is done between two looks at the limits.
const UNITS_PER_LOOK: usize = 1 << 10;

pub(crate) struct CompileCost {
    allowance: Allowance,
    units: AtomicUsize,
}

impl CompileCost {
    /// Raises an error if the text alone is too much.
    pub(crate) fn of(text: &[u8]) -> Self {
        let cost = Self { allowance: Allowance::left(), units: AtomicUsize::new(0) };
        cost.add(text.len() / TEXT_BYTES_PER_UNIT);
        cost
    }

    /// Runs stages of the compiler, on any thread. They unwind with an error when a limit is reached.
    pub(crate) fn watch<T>(&self, work: impl FnOnce() -> T) -> T {
        let unreported = Cell::new(0_usize);
        let count = |units| {
            unreported.set(unreported.get().saturating_add(units));
            if unreported.get() >= UNITS_PER_LOOK {
                self.add(unreported.take());
            }
        };
        meter::metered(&count, work)
    }

    /// Counts the steps, on the thread that asked.
    pub(crate) fn settle(&self) {
        Allowance::spend(self.steps());
    }

    fn add(&self, units: usize) {
        self.units.store(self.units.load(Ordering::Relaxed).saturating_add(units), Ordering::Relaxed);
        self.allowance.check(self.steps(), self.paid_units().saturating_mul(BYTES_PER_UNIT));
    }

    fn steps(&self) -> u64 {
        (self.paid_units() / UNITS_PER_STEP) as u64
    }

    fn paid_units(&self) -> usize {
        self.units.load(Ordering::Relaxed).saturating_sub(FREE_UNITS)
    }
}
