//! Each thread's machine, and its call stack.
//!
//! Invariant: frames never move. The stack grows by segments, so a run that native code starts from inside another one
//! simply continues on top of it.

use std::cell::{Cell, RefCell};
use std::mem::MaybeUninit;
use std::ptr::{self, NonNull};

use porkchop_prelude::value::Word;
use porkchop_prelude::{heap, stack};

use super::HERE;
use super::budget::Budget;
use super::instruction::Instruction;
use super::unwind::CallStack;

/// Endless recursion ends here. A million levels fit even if each takes a few calls.
const MAX_CALL_DEPTH: usize = 3_200_000;
/// Or here, if the frames are large.
const MAX_STACK_BYTES: usize = 1 << 30;
const FIRST_SEGMENT_WORDS: usize = 4 << 10;
const LARGEST_SEGMENT_WORDS: usize = 1 << 20;

/// Stands just before a frame's registers.
#[derive(Clone, Copy)]
#[repr(C)]
pub(super) struct Link {
    /// The instruction that is waiting for this frame.
    pub(super) caller: *const Instruction,
    pub(super) frame: *mut Word,
}

pub(super) const LINK_WORDS: usize = size_of::<Link>() / size_of::<Word>();

pub(crate) struct Machine {
    /// The running instruction, as of the last one that could fail.
    pub(super) position: Cell<Link>,
    /// The first free word of the stack, and the end of its segment.
    pub(super) top: Cell<*mut Word>,
    pub(super) end: Cell<*mut Word>,
    pub(super) calls_left: Cell<usize>,
    pub(super) budget: Budget,

    /// How many runs are under way, one inside another.
    runs: Cell<usize>,
    /// Kept between runs, and not counted as the program's memory.
    first_segment: Box<[Cell<MaybeUninit<Word>>]>,
    later_segments: RefCell<Vec<(NonNull<u8>, usize)>>,
    pub(super) later_segments_in_use: Cell<usize>,
    pub(super) call_stack: RefCell<CallStack>,
    /// The message and the line of the error that a handler is about to read.
    pub(super) caught: RefCell<(String, u32)>,
}

thread_local! {
    static MACHINE: Machine = Machine::new();
}

impl Machine {
    fn new() -> Self {
        let first_segment: Box<[_]> = (0..FIRST_SEGMENT_WORDS).map(|_| Cell::new(MaybeUninit::uninit())).collect();
        Self {
            position: Cell::new(Link { caller: ptr::null(), frame: ptr::null_mut() }),
            top: Cell::new(ptr::null_mut()),
            end: Cell::new(ptr::null_mut()),
            calls_left: Cell::new(MAX_CALL_DEPTH),
            budget: Budget::default(),
            runs: Cell::new(0),
            first_segment,
            later_segments: RefCell::default(),
            later_segments_in_use: Cell::new(0),
            call_stack: RefCell::default(),
            caught: RefCell::default(),
        }
    }

    #[inline(always)]
    pub(crate) fn with<T>(action: impl FnOnce(&Self) -> T) -> T {
        action(Self::own())
    }

    /// The result is not kept beyond the caller's own call.
    #[inline(always)]
    pub(super) fn own<'a>() -> &'a Self {
        // SAFETY: it lasts as long as its thread, which cannot end while that call is on its stack.
        unsafe { &*MACHINE.with(ptr::from_ref) }
    }

    /// Starts a run. However it ends, the machine is left as it was found.
    #[inline(always)]
    pub(super) fn start_run(&self) -> Run<'_> {
        if self.runs.replace(self.runs.get() + 1) == 0 {
            let segment = self.first_segment.as_ptr_range();
            self.top.set(segment.start.cast_mut().cast());
            self.end.set(segment.end.cast_mut().cast());
        }
        Run {
            machine: self,
            position: self.position.get(),
            top: self.top.get(),
            end: self.end.get(),
            calls_left: self.calls_left.get(),
            later_segments_in_use: self.later_segments_in_use.get(),
        }
    }

    pub(super) fn is_in_outermost_run(&self) -> bool {
        self.runs.get() == 1
    }

    /// Moves the top to the start of the next segment, which has at least `words`.
    pub(super) fn next_segment(&self, words: usize) {
        let index = self.later_segments_in_use.get();
        if self.later_segments.borrow().get(index).is_none_or(|&(_, size)| size < words) {
            self.free_segments(index);
            let total: usize = self.later_segments.borrow().iter().map(|&(_, size)| size).sum();
            let size = total.clamp(FIRST_SEGMENT_WORDS, LARGEST_SEGMENT_WORDS).max(words);
            if (total + size) * size_of::<Word>() > MAX_STACK_BYTES {
                stack::overflow(HERE)
            }
            let segment = heap::allocate(size * size_of::<Word>());
            self.later_segments.borrow_mut().push((segment, size));
        }
        let (segment, size) = self.later_segments.borrow()[index];
        self.later_segments_in_use.set(index + 1);
        self.top.set(segment.as_ptr().cast());
        self.end.set(self.top.get().wrapping_add(size));
    }

    #[cold]
    fn free_segments(&self, from: usize) {
        for (segment, size) in self.later_segments.borrow_mut().drain(from..) {
            // SAFETY: it was allocated with this size, and no frame is in it.
            unsafe { heap::free(segment, size * size_of::<Word>()) };
        }
    }
}

pub(super) struct Run<'a> {
    machine: &'a Machine,
    position: Link,
    top: *mut Word,
    end: *mut Word,
    calls_left: usize,
    later_segments_in_use: usize,
}

impl Drop for Run<'_> {
    #[inline(always)]
    fn drop(&mut self) {
        let machine = self.machine;
        machine.position.set(self.position);
        machine.top.set(self.top);
        machine.end.set(self.end);
        machine.calls_left.set(self.calls_left);
        machine.later_segments_in_use.set(self.later_segments_in_use);
        if machine.runs.replace(machine.runs.get() - 1) == 1 && !machine.later_segments.borrow().is_empty() {
            machine.free_segments(0);
        }
    }
}
