//! The interpreter: register code, and the function values and generators that run it.
//!
//! Invariant: a register is one word whose type the verifier has proved, so nothing here checks a tag. What values do
//! is the prelude's business; this module only decides which of its routines to call.

mod budget;
mod building;
mod builtins;
mod catching;
mod classes;
mod containers;
mod encode;
mod execute;
mod function;
mod generator;
mod instruction;
mod module;
mod primitives;
mod relay;
mod state;
mod types;
mod unwind;

use std::mem::ManuallyDrop;

use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, At};

pub(crate) use budget::Allowance;
pub use building::{Growing, compose};
pub(crate) use encode::Prepared;
pub use function::{call, call_unchecked, host_function};
pub(crate) use module::Module;
pub(crate) use state::Machine;
pub(crate) use types::{Lifetime, any_is_unused as any_type_is_unused, sweep as sweep_types};

/// The position that the prelude is given. The real one is filled in when an error is caught.
const HERE: At = At::UNKNOWN;

/// A value that stays with its owner.
///
/// # Safety
/// The word is a live value that is laid out as a `T`.
#[inline(always)]
unsafe fn borrowed<T: Value>(word: Word) -> ManuallyDrop<T> {
    // SAFETY: the caller's promise, and the copy is never dropped.
    ManuallyDrop::new(unsafe { T::from_word(word) })
}

/// # Safety
/// The word is a live object or `any`.
#[inline(always)]
unsafe fn retain(word: Word) -> Word {
    // SAFETY: the caller's promise.
    Any::clone(&*unsafe { borrowed(word) }).into_word()
}

/// # Safety
/// The caller gives up an object or `any`.
#[inline(always)]
unsafe fn release(word: Word) {
    // SAFETY: the caller's promise.
    drop(unsafe { Any::from_word(word) });
}

/// The object that a word refers to.
///
/// # Safety
/// The word is an object, not a tagged scalar.
#[inline(always)]
unsafe fn object(word: Word) -> porkchop_prelude::object::Object {
    let pointer = std::ptr::with_exposed_provenance_mut(word as usize);
    // SAFETY: an object is not at address 0.
    porkchop_prelude::object::Object { pointer: unsafe { std::ptr::NonNull::new_unchecked(pointer) } }
}

fn address<T>(pointer: *const T) -> Word {
    pointer.expose_provenance() as Word
}

/// The word of a value that stays with its owner.
fn word_of(value: &Any) -> Word {
    // SAFETY: the copy is turned into a word, not dropped.
    unsafe { std::ptr::read(value) }.into_word()
}
