//! Calls and generators. Neither uses the native stack, unless the callee is foreign.
//!
//! Invariant: the caller keeps its arguments and the function value alive, and the callee only borrows them.

use std::mem::MaybeUninit;
use std::slice;

use porkchop_prelude::iter::{IterHead, State, no_value};
use porkchop_prelude::object::Object;
use porkchop_prelude::value::Word;
use porkchop_prelude::{Iter, stack};

use super::{Cpu, Operands};
use crate::machine::function::{self, Closure};
use crate::machine::generator::Generator;
use crate::machine::instruction::SEGMENT_JOINT;
use crate::machine::module::Code;
use crate::machine::state::{LINK_WORDS, Link, Machine};
use crate::machine::{HERE, address, borrowed, object, release, retain};

/// The frame that starts a segment holds the callee's result, and the top and the end of the segment before.
const JOINT_REGISTERS: usize = 3;

/// Makes room for `words` in a new segment, and gives the link that the frame there returns through.
#[cold]
#[inline(never)]
unsafe fn change_segment(machine: &Machine, caller: Link, words: usize) -> Link {
    machine.position.set(caller);
    let (top, end) = (machine.top.get(), machine.end.get());
    machine.next_segment(LINK_WORDS + JOINT_REGISTERS + words);
    // SAFETY: the new segment has room for this frame.
    unsafe {
        let frame = machine.top.get().add(LINK_WORDS);
        frame.cast::<Link>().sub(1).write(caller);
        frame.cast::<[Word; JOINT_REGISTERS]>().write([0, address(top), address(end)]);
        machine.top.set(frame.add(JOINT_REGISTERS));
        Link { caller: SEGMENT_JOINT.as_ptr(), frame }
    }
}

/// Goes back to the segment before the one that `joint` starts, and gives the result that is in that frame.
#[inline(always)]
pub(in crate::machine) unsafe fn rejoin_segment(machine: &Machine, joint: *mut Word) -> Word {
    // SAFETY: the caller's frame is one that `change_segment` wrote.
    let [result, top, end] = unsafe { joint.cast::<[Word; JOINT_REGISTERS]>().read() };
    machine.top.set(std::ptr::with_exposed_provenance_mut(top as usize));
    machine.end.set(std::ptr::with_exposed_provenance_mut(end as usize));
    machine.later_segments_in_use.set(machine.later_segments_in_use.get() - 1);
    result
}

/// As [`function::call_foreign`], but it knows already which of the arguments are objects.
#[inline(never)]
unsafe fn call_foreign(function: Object, operands: &Operands, frame: *const Word) -> Word {
    let mut words = [MaybeUninit::<Word>::uninit(); 8];
    // SAFETY: the caller's frame is that of the instruction, whose operands fit the function. A word is written for each,
    // and the callee gets references of its own.
    unsafe {
        if operands.registers.len() > words.len() {
            return call_with_many(function, operands, frame);
        }
        stack::check_stack(HERE);
        fill(words.as_mut_ptr().cast(), operands.words(frame));
        operands.objects.iter().for_each(|&register| _ = retain(frame.add(register as usize).read()));
        (function.class().call)(function, words.as_ptr().cast(), HERE)
    }
}

#[cold]
#[inline(never)]
unsafe fn call_with_many(function: Object, operands: &Operands, frame: *const Word) -> Word {
    // SAFETY: as for `call_foreign`.
    unsafe { function::call_foreign(function, &operands.words(frame).collect::<Vec<_>>(), HERE) }
}

/// Copies a few words. A volatile write keeps the loop from becoming a call of `memcpy`, or growing a vector version.
#[inline(always)]
unsafe fn fill(mut to: *mut Word, words: impl Iterator<Item = Word>) -> *mut Word {
    for word in words {
        // SAFETY: the caller has room for all the words.
        unsafe {
            to.write_volatile(word);
            to = to.add(1);
        }
    }
    to
}

impl Cpu<'_> {
    #[inline(always)]
    fn descend(&self) {
        match self.machine.calls_left.get().checked_sub(1) {
            Some(left) => self.machine.calls_left.set(left),
            None => {
                self.record();
                stack::overflow(HERE)
            }
        }
    }

    /// Switches to a new frame for `code`, and gives the old one, from which the arguments are still to be copied.
    #[inline(always)]
    unsafe fn enter(&mut self, code: &Code) -> *mut Word {
        let machine = self.machine;
        self.descend();
        let (mut link, words) = (self.link(), LINK_WORDS + code.register_count);
        // SAFETY: the frame is only written once there is room for it.
        unsafe {
            if machine.top.get().wrapping_add(words) > machine.end.get() {
                link = change_segment(machine, link, words);
            }
            let start = machine.top.get();
            machine.top.set(start.add(words));
            start.cast::<Link>().write(link);
            self.instruction = code.instructions.as_ptr();
            std::mem::replace(&mut self.frame, start.add(LINK_WORDS))
        }
    }

    /// Goes back to the instruction that is waiting for this frame.
    #[inline(always)]
    unsafe fn follow_link(&mut self) {
        // SAFETY: the caller's frame has a link before it.
        Link { caller: self.instruction, frame: self.frame } = unsafe { self.frame.cast::<Link>().sub(1).read() };
    }

    #[inline(always)]
    unsafe fn leave(&mut self) {
        self.machine.calls_left.set(self.machine.calls_left.get() + 1);
        // SAFETY: the caller's promise, as for `follow_link`.
        unsafe { self.follow_link() }
    }

    /// Suspends the running generator with a value, and gives the one that it had before.
    #[inline(always)]
    unsafe fn suspend(&mut self, value: Word) -> Option<Word> {
        // SAFETY: the caller's frame is a generator's, so the instruction that waits for it is a `next`.
        unsafe {
            let generator = Generator::of_frame(self.frame).body::<Generator>();
            let old = generator.head.current().copied();
            generator.head.set_current(Some(value));
            generator.head.state.set(State::Suspended);
            generator.stopped_at.set(self.instruction);
            self.leave();
            self.write((*self.instruction).a, value);
            self.jump_when(true);
            old
        }
    }

    #[inline(always)]
    unsafe fn current_of(&self, iterator: u32) -> Word {
        // SAFETY: the caller's register holds an iterator, and every item that the machine meets is stored as a word.
        match unsafe { object(self.word(iterator)).body::<IterHead<Word>>() }.current() {
            Some(&word) => word,
            None => {
                self.record();
                no_value(HERE)
            }
        }
    }
}

#[inline(never)]
unsafe fn advance_foreign(iterator: Word) -> bool {
    // SAFETY: the caller's iterator is alive, and stepping does not depend on the type of its items.
    unsafe { borrowed::<Iter<i64>>(iterator) }.advance_at(HERE)
}

#[inline(never)]
unsafe fn closure(operands: &Operands, frame: *const Word) -> Word {
    // SAFETY: the caller's frame is that of the instruction, whose operands fit the code's first parameters.
    unsafe { function::new_closure(operands.ty.class(), operands.code, &[], operands.words(frame)) }
}

#[inline(never)]
unsafe fn bind(function: Word, operands: &Operands, frame: *const Word) -> Word {
    // SAFETY: the caller's frame is that of the instruction, whose operands fit the function's first parameters.
    unsafe { function::bind(function, operands.ty, operands.words(frame)) }
}

routines! { cpu, i;
    fn closure() {
        cpu.record();
        cpu.write(i.a, closure(i.pointer(), cpu.frame))
    }
    /// Binds more values to the function in `b`.
    fn bind() {
        cpu.record();
        cpu.write(i.a, bind(cpu.word(i.b), i.pointer(), cpu.frame))
    }

    /// Calls the code that `k` points at. Its result will be written to `a`.
    fn call0() -> bool {
        cpu.enter(i.pointer());
        true
    }
    fn call1() -> bool {
        let first = cpu.word(i.b);
        cpu.enter(i.pointer());
        cpu.write(0, first);
        true
    }
    fn call2() -> bool {
        let (first, second) = (cpu.word(i.b), cpu.word(i.c));
        cpu.enter(i.pointer());
        cpu.write(0, first);
        cpu.write(1, second);
        true
    }
    fn call() -> bool {
        let operands = i.pointer::<Operands>();
        let caller = cpu.enter(&*operands.code);
        fill(cpu.frame, operands.words(caller));
        true
    }
    /// Calls the function in `b` with the argument in `c`.
    fn call_value1() -> bool {
        let (function, argument) = (object(cpu.word(i.b)), cpu.word(i.c));
        let Some((closure, bound)) = Closure::of(function) else {
            cpu.record();
            cpu.write(i.a, call_foreign(function, i.pointer(), cpu.frame));
            return cpu.advance();
        };
        cpu.enter(&*closure.code);
        fill(cpu.frame, bound.iter().copied()).write(argument);
        true
    }
    fn call_value() -> bool {
        let (function, operands) = (object(cpu.word(i.b)), i.pointer::<Operands>());
        let Some((closure, bound)) = Closure::of(function) else {
            cpu.record();
            cpu.write(i.a, call_foreign(function, operands, cpu.frame));
            return cpu.advance();
        };
        let caller = cpu.enter(&*closure.code);
        fill(fill(cpu.frame, bound.iter().copied()), operands.words(caller));
        true
    }
    /// Calls the closure in `b`. Register `c` has the address of the arguments, and the next one their count.
    fn call_from_native() -> bool {
        let (closure, bound) = Closure::parts(object(cpu.word(i.b)));
        let start = std::ptr::with_exposed_provenance::<Word>(cpu.word(i.c) as usize);
        let arguments = slice::from_raw_parts(start, cpu.word(i.c + 1) as usize);
        cpu.enter(&*closure.code);
        fill(fill(cpu.frame, bound.iter().copied()), arguments.iter().copied());
        true
    }
    fn ret() {
        let result = cpu.word(i.b);
        cpu.machine.top.set(cpu.frame.sub(LINK_WORDS));
        cpu.leave();
        cpu.write((*cpu.instruction).a, result)
    }
    /// Passes a result on to the caller in the segment before.
    fn leave_segment() {
        let result = rejoin_segment(cpu.machine, cpu.frame);
        cpu.follow_link();
        cpu.write((*cpu.instruction).a, result)
    }

    /// With a `ret`, all that calling a generator function does. The body follows those two.
    fn new_generator() {
        cpu.record();
        let operands = i.pointer::<Operands>();
        cpu.write(i.a, Generator::create(operands.ty.class(), operands.code, cpu.instruction.add(1), cpu.frame))
    }
    /// Steps the iterator in `b`. If it produces a value, borrows that into `a` and jumps.
    fn next() -> bool {
        let iterator = object(cpu.word(i.b));
        let head = iterator.body::<IterHead<Word>>();
        if !Generator::is(head) || head.state.get() != State::Suspended {
            cpu.record();
            let has_value = advance_foreign(cpu.word(i.b));
            if has_value {
                cpu.write(i.a, cpu.current_of(i.b));
            }
            return cpu.jump_when(has_value);
        }
        cpu.descend();
        head.state.set(State::Running);
        let frame = Generator::frame(iterator);
        frame.cast::<Link>().sub(1).write(cpu.link());
        (cpu.instruction, cpu.frame) = (iterator.body::<Generator>().stopped_at.get().add(1), frame);
        true
    }
    fn current() { cpu.write(i.a, cpu.current_of(i.b)) }
    fn current_object() { cpu.write(i.a, retain(cpu.current_of(i.b))) }
    fn yield_scalar() -> bool {
        cpu.suspend(cpu.word(i.b));
        true
    }
    fn yield_object() -> bool {
        if let Some(old) = cpu.suspend(cpu.word(i.b)) {
            release(old);
        }
        true
    }
    fn finish() {
        Generator::finish(Generator::of_frame(cpu.frame));
        cpu.leave()
    }
    /// Closes every function, and points at its code. It also follows a call of a function that cannot return.
    fn end() -> bool { unreachable!("a function whose result is `never` has returned") }
}
