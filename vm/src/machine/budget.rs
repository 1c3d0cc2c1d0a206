//! The steps that running code may still take, and the flags that cancel it.
//!
//! A step is a call or a turn of a loop. It may visit one part of a value for each byte that values hold, which is
//! enough for any value that shares nothing. Each part beyond that is one more step.

use std::cell::{Cell, RefCell};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop_prelude::error::{Error, ErrorKind, raise};
use porkchop_prelude::meter::{self, Demand, Overseer};
use porkchop_prelude::{At, heap};

use super::HERE;
use super::state::Machine;
use crate::Limits;

/// How many steps pass between two looks at the cancel flags: at most, and at least.
const MOST_STEPS_PER_LOOK: usize = 256;
const FEWEST_STEPS_PER_LOOK: usize = 2;
/// One step may go through all that values hold, so with a large heap there are fewer, to cover about this much.
const BYTES_PER_LOOK: usize = 1 << 31;

pub(super) struct Budget {
    /// The steps that may be taken before [`Budget::refuel`] has to be asked.
    pub(super) fuel: Cell<u64>,
    steps_left: Cell<u64>,
    cancel_flags: RefCell<Vec<Arc<AtomicBool>>>,
    is_metered: Cell<bool>,
    /// The tightest limit on memory. What else the thread holds buys a step no more parts.
    memory: Cell<usize>,
    /// The step that visited parts last, known by how many were left after it, and the parts that it may still visit.
    visiting: Cell<Option<(u64, usize)>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            fuel: Cell::new(0),
            steps_left: Cell::new(u64::MAX),
            cancel_flags: RefCell::default(),
            is_metered: Cell::new(false),
            memory: Cell::new(usize::MAX),
            visiting: Cell::new(None),
        }
    }
}

impl Budget {
    /// Grants some more steps, or ends the program.
    #[cold]
    #[inline(never)]
    pub(super) fn refuel(&self, at: At) {
        let flags = self.cancel_flags.borrow();
        heed(&flags, at);
        let fitting = if flags.is_empty() { usize::MAX } else { BYTES_PER_LOOK / heap::used().max(1) };
        let granted = self.steps_left.get().min(fitting.clamp(FEWEST_STEPS_PER_LOOK, MOST_STEPS_PER_LOOK) as u64);
        if granted == 0 {
            out_of_steps(at)
        }
        self.steps_left.set(self.steps_left.get() - granted);
        self.fuel.set(granted);
    }

    /// Takes the fuel back, so that the next step looks at the flags, and gives all the steps that are left.
    fn recall(&self) -> u64 {
        self.steps_left.set(self.steps_left.get() + self.fuel.take());
        self.steps_left.get()
    }

    fn spend(&self, steps: u64) {
        let left = self.recall();
        self.steps_left.set(left.saturating_sub(steps));
        if steps > left {
            out_of_steps(HERE)
        }
    }

    fn visit(&self, parts: usize) {
        let now = self.recall();
        // A report may include up to a batch from earlier steps.
        let fresh = || 2 * meter::BATCH + heap::used().min(self.memory.get());
        let free = self.visiting.get().filter(|&(step, _)| step == now).map_or_else(fresh, |(_, free)| free);
        self.spend(parts.saturating_sub(free) as u64);
        self.visiting.set(Some((self.steps_left.get(), free.saturating_sub(parts))));
    }
}

fn oversee(demand: Demand) {
    Machine::with(|Machine { budget, .. }| match demand {
        Demand::Step(at) => {
            if budget.fuel.get() == 0 {
                budget.refuel(at);
            }
            budget.fuel.set(budget.fuel.get() - 1);
        }
        Demand::Parts(parts) => {
            heed(&budget.cancel_flags.borrow(), HERE);
            budget.visit(parts);
        }
        Demand::Attention => {
            heed(&budget.cancel_flags.borrow(), HERE);
            budget.recall();
        }
    })
}

fn heed(cancel_flags: &[Arc<AtomicBool>], at: At) {
    if cancel_flags.iter().any(|flag| flag.load(Ordering::Relaxed)) {
        raise(Error::new(ErrorKind::Cancelled, "interrupted", at))
    }
}

fn out_of_steps(at: At) -> ! {
    raise(Error::new(ErrorKind::StepLimit, "the step limit was reached", at))
}

impl Machine {
    /// Whether code that is compiled now has to count its steps.
    pub(crate) fn is_metered(&self) -> bool {
        self.budget.is_metered.get()
    }

    /// Tightens all limits but that on memory, until the result is dropped. Steps count against the outer limit too.
    pub(crate) fn limit(&self, limits: &Limits) -> Limited<'_> {
        let budget = &self.budget;
        let outer_steps = budget.recall();
        budget.steps_left.set(outer_steps.min(limits.steps.unwrap_or(u64::MAX)));
        let flags = budget.cancel_flags.borrow().len();
        budget.cancel_flags.borrow_mut().extend(limits.cancel.clone());
        let is_metered = self.is_metered() || limits.steps.is_some() || limits.cancel.is_some();
        Limited {
            machine: self,
            steps_withheld: outer_steps - budget.steps_left.get(),
            calls_left: self.calls_left.replace(self.calls_left.get().min(limits.call_depth.unwrap_or(usize::MAX))),
            flags,
            was_metered: budget.is_metered.replace(is_metered),
            memory: budget.memory.replace(budget.memory.get().min(limits.memory.unwrap_or(usize::MAX))),
            visiting: budget.visiting.take(),
            overseer: meter::oversee(is_metered.then_some(oversee)),
        }
    }
}

pub(crate) struct Limited<'a> {
    machine: &'a Machine,
    steps_withheld: u64,
    calls_left: usize,
    flags: usize,
    was_metered: bool,
    memory: usize,
    visiting: Option<(u64, usize)>,
    overseer: Option<Overseer>,
}

impl Drop for Limited<'_> {
    fn drop(&mut self) {
        let budget = &self.machine.budget;
        budget.steps_left.set(budget.recall() + self.steps_withheld);
        self.machine.calls_left.set(self.calls_left);
        budget.cancel_flags.borrow_mut().truncate(self.flags);
        budget.is_metered.set(self.was_metered);
        budget.memory.set(self.memory);
        budget.visiting.set(self.visiting);
        meter::oversee(self.overseer);
    }
}

/// What is left of this thread's limits, for work that may be done on another.
pub(crate) struct Allowance {
    steps: u64,
    bytes: usize,
    cancel_flags: Vec<Arc<AtomicBool>>,
}

impl Allowance {
    pub(crate) fn left() -> Self {
        Machine::with(|Machine { budget, .. }| Self {
            steps: budget.recall(),
            bytes: heap::headroom(),
            cancel_flags: budget.cancel_flags.borrow().clone(),
        })
    }

    /// Raises an error unless the work may go on, having taken so much in all.
    pub(crate) fn check(&self, steps: u64, bytes: usize) {
        heed(&self.cancel_flags, HERE);
        if bytes > self.bytes {
            heap::over_limit()
        }
        if steps > self.steps {
            out_of_steps(HERE)
        }
    }

    /// Counts the work's steps, on the thread that the allowance came from.
    pub(crate) fn spend(steps: u64) {
        Machine::with(|machine| machine.budget.spend(steps));
    }
}
