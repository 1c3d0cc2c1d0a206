//! The dispatch loop, and the two ways into it from native code.
//!
//! Invariant: before an instruction does anything that may fail, it records its position in the machine, so that the
//! error can be placed and the frames abandoned. If it fails, it has released the operands that it takes over.

/// Defines routines, each of which carries out the instruction `$i` and tells whether it jumped.
macro_rules! routines {
    ($cpu:ident, $i:ident; $($(#[$doc:meta])* fn $name:ident() $(-> $jumps:ty)? $body:block)*) => {
        impl super::Cpu<'_> {
            $(
                $(#[$doc])*
                #[cfg_attr(not(debug_assertions), inline(always))]
                #[allow(unused_unsafe, unused_variables)]
                pub(super) unsafe fn $name(&mut self) -> bool {
                    let $cpu = self;
                    // SAFETY: the encoder made this instruction from verified code. Its registers are inside the frame
                    // and hold live values of the types that it needs, and `k` points at what the routine expects.
                    unsafe {
                        let $i = &*$cpu.instruction;
                        routines!(@body $cpu $body $($jumps)?)
                    }
                }
            )*
        }
    };
    (@body $cpu:ident $body:block) => {{
        let () = $body;
        $cpu.advance()
    }};
    (@body $cpu:ident $body:block $jumps:ty) => {
        $body
    };
}

mod calls;
mod lists;
mod objects;
mod platform;
mod records;
mod scalars;

use std::panic::{self, AssertUnwindSafe};

use porkchop_prelude::error::Error;
use porkchop_prelude::object::Object;
use porkchop_prelude::stack::check_stack;
use porkchop_prelude::unwind::intercept;
use porkchop_prelude::value::Word;
use porkchop_prelude::{At, cycle_guard_at};

pub(super) use calls::rejoin_segment;
pub(super) use objects::{Conversion, Item, JoinPart, Literal, Operands, Wrapper};
pub(super) use scalars::{Reciprocal, outcomes};

use self::platform::keep_apart;
use super::instruction::{INSTRUCTION_WORDS, Instruction, Op, is_taken, with_instructions};
use super::state::{Link, Machine};
use super::{HERE, address, catching, unwind};

static CALL: [Instruction; 2] = [Instruction::new(Op::call_from_native, 0, 1, 2, 0), HALT];

/// Those that `call_from_native` reads.
#[inline(always)]
fn registers_for(closure: Object, arguments: &[Word]) -> [Word; 4] {
    [0, address(closure.pointer.as_ptr()), address(arguments.as_ptr()), arguments.len() as Word]
}

/// Calls a closure with arguments that stay the caller's.
///
/// # Safety
/// The closure is alive, and the words fit its parameters.
pub(super) unsafe fn call(closure: Object, arguments: &[Word], at: At) -> Word {
    // SAFETY: the caller's promise.
    unsafe { run(&CALL, registers_for(closure, arguments), at) }
}

/// As [`call`], for a host that has just opened an edge.
///
/// # Safety
/// As for that.
#[inline(never)]
pub(super) unsafe fn call_from_edge(closure: Object, arguments: &[Word]) -> Word {
    let mut registers = registers_for(closure, arguments);
    let (start, machine) = (Link { caller: CALL.as_ptr(), frame: registers.as_mut_ptr() }, Machine::own());
    cycle_guard_at((), HERE);
    let run = machine.start_run();
    machine.position.set(start);
    // SAFETY: the caller's promise.
    unsafe {
        match panic::catch_unwind(AssertUnwindSafe(|| interpret(start.caller, start.frame, machine))) {
            Ok(result) => result,
            Err(payload) => recover(machine, start.frame, payload).unwrap_or_else(|payload| {
                drop(run);
                pass_on(payload, HERE)
            }),
        }
    }
}

/// Runs a generator up to its next value, and tells whether there was one.
///
/// # Safety
/// The generator is alive.
pub(super) unsafe fn resume(generator: Object, at: At) -> bool {
    const SKIP_ONE: u32 = 2 * INSTRUCTION_WORDS as u32;
    static RESUME: [Instruction; 4] =
        [Instruction::new(Op::next, 2, 1, SKIP_ONE, 0), HALT, Instruction::new(Op::constant, 0, 0, 0, 1), HALT];
    // SAFETY: the caller's promise, and the registers are those that `next` uses.
    unsafe { run(&RESUME, [0, address(generator.pointer.as_ptr()), 0, 0], at) != 0 }
}

const HALT: Instruction = Instruction::new(Op::halt, 0, 0, 0, 0);

unsafe fn run(code: &'static [Instruction], mut registers: [Word; 4], at: At) -> Word {
    check_stack(at);
    // Whatever native code blamed last is not to blame for what goes wrong in here.
    cycle_guard_at((), HERE);
    let (instruction, frame) = (code.as_ptr(), registers.as_mut_ptr());
    let result = Machine::with(|machine| {
        let _run = machine.start_run();
        // SAFETY: the caller's code fits the registers.
        unsafe {
            attempt(machine, Link { caller: instruction, frame }).or_else(|payload| recover(machine, frame, payload))
        }
    });
    result.unwrap_or_else(|payload| pass_on(payload, at))
}

type Payload = Box<dyn std::any::Any + Send>;

/// # Safety
/// The instruction fits the frame.
#[inline(always)]
unsafe fn attempt(machine: &Machine, start: Link) -> Result<Word, Payload> {
    machine.position.set(start);
    // SAFETY: the caller's promise.
    intercept(|| unsafe { interpret(start.caller, start.frame, machine) })
}

/// Goes on with a run for as long as its frames catch its errors.
///
/// # Safety
/// The run that started with the frame `entry` has just failed.
#[cold]
unsafe fn recover(machine: &Machine, entry: *mut Word, mut payload: Payload) -> Result<Word, Payload> {
    // SAFETY: an error leaves its position in the machine, and so does a call of host code, where a panic may come from.
    // A handler fits the registers of its frame.
    unsafe {
        while let Some(handler) = payload.downcast_ref().and_then(|error| catching::recover(machine, entry, error)) {
            drop(payload);
            payload = match attempt(machine, handler) {
                Err(payload) => payload,
                finished => return finished,
            };
        }
        unwind::abandon(machine, entry, payload.downcast_mut());
    }
    Err(payload)
}

#[cold]
fn pass_on(payload: Payload, at: At) -> ! {
    match payload.downcast::<Error>() {
        Ok(error) => unwind::blame_caller(*error, at),
        Err(panic) => panic::resume_unwind(panic),
    }
}

/// What the loop keeps in the processor's registers.
struct Cpu<'a> {
    instruction: *const Instruction,
    frame: *mut Word,
    machine: &'a Machine,
}

macro_rules! dispatch {
    ($($op:ident)*; $($run:ident = $($member:ident $(($taken:tt))?)*;)*) => {
        #[inline(never)]
        unsafe fn interpret(instruction: *const Instruction, frame: *mut Word, machine: &Machine) -> Word {
            let mut cpu = Cpu { instruction, frame, machine };
            loop {
                // SAFETY: each routine is given its own kind of instruction; `fuse` has matched the members of a run.
                unsafe {
                    match (*cpu.instruction).op {
                        $(Op::$op => {
                            cpu.$op();
                            cpu.instruction = keep_apart!($op, cpu.instruction);
                        })*
                        $(Op::$run => {
                            _ = $((cpu.$member() == is_taken!($($taken)?)))&&*;
                            cpu.instruction = keep_apart!($run, cpu.instruction);
                        })*
                        Op::halt => return cpu.frame.read(),
                    }
                }
            }
        }
    };
}
with_instructions!(dispatch);

impl Cpu<'_> {
    #[inline(always)]
    unsafe fn word(&self, register: u32) -> Word {
        // SAFETY: the caller's register is inside the frame, and has been written.
        unsafe { self.frame.add(register as usize).read() }
    }

    #[inline(always)]
    unsafe fn write(&self, register: u32, word: Word) {
        // SAFETY: the caller's register is inside the frame.
        unsafe { self.frame.add(register as usize).write(word) }
    }

    #[inline(always)]
    fn advance(&mut self) -> bool {
        self.instruction = self.instruction.wrapping_add(1);
        false
    }

    #[inline(always)]
    unsafe fn jump_when(&mut self, condition: bool) -> bool {
        if !condition {
            return self.advance();
        }
        // Keeps this a branch. As a conditional move it could not be predicted apart from the dispatch.
        std::hint::black_box(());
        // SAFETY: the caller's instruction is a jump, whose target is in the same code.
        self.instruction =
            unsafe { self.instruction.cast::<Word>().offset((*self.instruction).c as i32 as isize).cast() };
        true
    }

    #[inline(always)]
    fn link(&self) -> Link {
        Link { caller: self.instruction, frame: self.frame }
    }

    /// Comes before anything that may fail.
    #[inline(always)]
    fn record(&self) {
        self.machine.position.set(self.link());
    }
}
