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

/// Calls a closure with arguments that stay the caller's.
///
/// # Safety
/// The closure is alive, and the words fit its parameters.
pub(super) unsafe fn call(closure: Object, arguments: &[Word], at: At) -> Word {
    static CALL: [Instruction; 2] = [Instruction::new(Op::call_from_native, 0, 1, 2, 0), HALT];
    // SAFETY: the caller's promise, and the registers are those that `call_from_native` reads.
    unsafe {
        run(&CALL, [0, address(closure.pointer.as_ptr()), address(arguments.as_ptr()), arguments.len() as Word], at)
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
        let mut start = Link { caller: instruction, frame };
        // SAFETY: the caller's code fits the registers, and so does a handler those of its frame. An error leaves its
        // position in the machine, and so does a call of host code, where a panic may come from.
        unsafe {
            loop {
                machine.position.set(start);
                let mut payload = match intercept(|| interpret(start.caller, start.frame, machine)) {
                    Ok(result) => break Ok(result),
                    Err(payload) => payload,
                };
                match payload.downcast_ref().and_then(|error| catching::recover(machine, frame, error)) {
                    Some(handler) => start = handler,
                    None => {
                        unwind::abandon(machine, frame, payload.downcast_mut());
                        break Err(payload);
                    }
                }
            }
        }
    });
    result.unwrap_or_else(|payload| match payload.downcast::<Error>() {
        Ok(error) => unwind::blame_caller(*error, at),
        Err(panic) => std::panic::resume_unwind(panic),
    })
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
