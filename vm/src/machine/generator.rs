//! Generators: iterators that carry a frame of their own, which the machine switches to and back from.
//!
//! Invariant: until it has finished, a generator owns its arguments. While it is suspended it also owns the registers
//! that are held during the instruction it stopped at.

use std::cell::Cell;
use std::slice;

use porkchop_prelude::cycles::{self, Tracer};
use porkchop_prelude::iter::{IterHead, State, iterator_class};
use porkchop_prelude::object::{Class, Handle, Header, Object};
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::{Trace, Word};
use porkchop_prelude::{Any, At};

use super::instruction::Instruction;
use super::module::Code;
use super::state::Link;
use super::{address, borrowed, execute, release, retain};

/// A [`Link`] and the registers follow.
#[repr(C)]
pub(super) struct Generator {
    pub(super) head: IterHead<Word>,
    code: *const Code,
    /// It resumes after this instruction.
    pub(super) stopped_at: Cell<*const Instruction>,
}

const BEFORE_REGISTERS: usize = size_of::<Generator>() + size_of::<Link>();

impl Generator {
    /// Whether an iterator is a generator of the machine.
    #[inline(always)]
    pub(super) fn is(head: &IterHead<Word>) -> bool {
        std::ptr::fn_addr_eq(head.step, step as unsafe fn(Object, At) -> bool)
    }

    #[inline(always)]
    pub(super) fn frame(generator: Object) -> *mut Word {
        generator.payload::<u8>().wrapping_add(BEFORE_REGISTERS).cast()
    }

    /// # Safety
    /// The frame is a generator's.
    #[inline(always)]
    pub(super) unsafe fn of_frame(frame: *mut Word) -> Object {
        // SAFETY: the caller's promise.
        unsafe { super::object(address(frame.byte_sub(BEFORE_REGISTERS + size_of::<Header>()))) }
    }

    /// # Safety
    /// The code is alive and a generator's, with its body after `start`. `arguments` fit its parameters.
    pub(super) unsafe fn create(
        class: &'static Class,
        code: *const Code,
        start: *const Instruction,
        arguments: *const Word,
    ) -> Word {
        // SAFETY: the caller's promise. The object is complete before the collector hears of it.
        unsafe {
            let generator = Handle::allocate(class, payload_size(&*code)).into_raw();
            generator.payload::<Self>().write(Self { head: IterHead::new(step), code, stopped_at: Cell::new(start) });
            (*code).pin();
            let arguments = slice::from_raw_parts(arguments, (&*code).parameters.len());
            (*code).objects_among(arguments).for_each(|word| _ = retain(word));
            Self::frame(generator).copy_from_nonoverlapping(arguments.as_ptr(), arguments.len());
            cycles::track(generator);
            address(generator.pointer.as_ptr())
        }
    }

    /// Ends a generator that was running, and holds nothing else any more.
    ///
    /// # Safety
    /// The generator is alive.
    pub(super) unsafe fn finish(generator: Object) {
        // SAFETY: the module's invariant.
        unsafe {
            generator.body::<Self>().head.state.set(State::Finished);
            arguments(generator).for_each(|word| release(word));
        }
    }
}

#[inline(never)]
unsafe fn step(generator: Object, at: At) -> bool {
    // SAFETY: the prelude steps only a live, suspended iterator.
    unsafe { execute::resume(generator, at) }
}

fn payload_size(code: &Code) -> usize {
    BEFORE_REGISTERS + code.register_count * size_of::<Word>()
}

unsafe fn arguments(generator: Object) -> impl Iterator<Item = Word> {
    // SAFETY: the caller's generator is alive, and the registers of its object parameters are never written.
    unsafe {
        let code = &*generator.body::<Generator>().code;
        code.object_parameters.iter().map(move |&register| Generator::frame(generator).add(register as usize).read())
    }
}

/// All that a suspended generator's frame owns.
unsafe fn frame_objects(generator: Object) -> impl Iterator<Item = Word> {
    // SAFETY: the module's invariant.
    unsafe {
        let body = generator.body::<Generator>();
        let held = (*body.code).held_during(body.stopped_at.get());
        held.map(move |register| Generator::frame(generator).add(register).read()).chain(arguments(generator))
    }
}

unsafe fn current(generator: Object) -> Option<(Word, &'static Runtime)> {
    // SAFETY: the caller's generator is alive.
    match unsafe { (generator.body::<Generator>().head.current(), generator.class().ty) } {
        (Some(&word), Runtime::Iter(item)) => Some((word, item)),
        _ => None,
    }
}

pub(super) unsafe fn clear(generator: Object) {
    // SAFETY: the module's invariant. The state changes first, so nothing is released twice.
    unsafe {
        let head = &generator.body::<Generator>().head;
        match head.state.get() {
            State::Running => return,
            State::Finished => {}
            State::Suspended => {
                head.state.set(State::Finished);
                frame_objects(generator).for_each(|word| release(word));
            }
        }
        if let Some((word, _)) = current(generator).filter(|(_, item)| !item.is_scalar()) {
            head.has_current.set(false);
            release(word);
        }
    }
}

/// A running generator's registers are not reported, so what they hold counts as held from outside.
pub(super) unsafe fn trace(generator: Object, tracer: &mut Tracer) {
    // SAFETY: the caller's generator is alive, and so is all that it owns.
    unsafe {
        if let Some((word, _)) = current(generator).filter(|(_, item)| !item.is_scalar()) {
            borrowed::<Any>(word).trace(tracer);
        }
        if generator.body::<Generator>().head.state.get() == State::Suspended {
            frame_objects(generator).for_each(|word| borrowed::<Any>(word).trace(tracer));
        }
    }
}

pub(super) unsafe fn free(generator: Object) {
    // SAFETY: the caller's generator is dead, and pinned its code.
    unsafe {
        clear(generator);
        let code = generator.body::<Generator>().code;
        generator.free(payload_size(&*code));
        Code::unpin(code);
    }
}

pub(super) fn class(ty: &'static Runtime) -> Class {
    // SAFETY: the routines are given generators.
    iterator_class(unsafe {
        Class {
            tracked: true,
            clear,
            parts: |generator, visit| {
                current(generator).into_iter().for_each(|(word, item)| visit(Any::pack_copy(word, item)))
            },
            trace,
            ..Class::new(ty, free)
        }
    })
}
