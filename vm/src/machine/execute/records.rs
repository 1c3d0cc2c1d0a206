//! Structs and enums. The object is in `b`, and the index of a field in `c`. `field` reads one as it does a tuple's.

use porkchop_prelude::record::{field, new_record, variant_of, wrong_variant};
use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, Str};

use super::{Cpu, Operands};
use crate::machine::containers::is_worth_vacating;
use crate::machine::{HERE, object, release, retain};

#[inline(never)]
unsafe fn construct(operands: &Operands, variant: u32, frame: *const Word) -> Word {
    // SAFETY: the caller's frame is that of the instruction, whose operands are the variant's fields.
    Any::from(unsafe { new_record(operands.ty.class(), variant, operands.words(frame)) }).into_word()
}

#[inline(never)]
unsafe fn vacate(field: *mut Word, string: Word) {
    // SAFETY: the caller's field holds a string, and a register holds the other.
    unsafe {
        if field.read() == string && is_worth_vacating(string) {
            release(field.replace(Str::new().into_word()));
        }
    }
}

impl Cpu<'_> {
    #[inline(always)]
    unsafe fn payload_of(&self, value: u32, variant: Word, index: u32) -> Word {
        // SAFETY: the caller's register holds a record, and this variant has such a field.
        unsafe {
            let value = object(self.word(value));
            if Word::from(variant_of(value)) != variant {
                self.record();
                wrong_variant(HERE)
            }
            field(value, index as usize).read()
        }
    }
}

routines! { cpu, i;
    /// Makes the variant with the number in `c`.
    fn construct() {
        cpu.record();
        cpu.write(i.a, construct(i.pointer(), i.c, cpu.frame))
    }
    fn variant() { cpu.write(i.a, variant_of(object(cpu.word(i.b))).into()) }
    /// Reads a scalar, or an object that is only borrowed, from the variant with the number in `k`.
    fn payload() { cpu.write(i.a, cpu.payload_of(i.b, i.k, i.c)) }
    fn payload_object() { cpu.write(i.a, retain(cpu.payload_of(i.b, i.k, i.c))) }
    /// Stores what is in `a`.
    fn set_field() { field(object(cpu.word(i.b)), i.c as usize).write(cpu.word(i.a)) }
    fn set_field_object() { release(field(object(cpu.word(i.b)), i.c as usize).replace(cpu.word(i.a))) }
    /// Lets go of the string in `a`, if the field holds it.
    fn vacate_field() {
        cpu.record();
        vacate(field(object(cpu.word(i.b)), i.c as usize), cpu.word(i.a))
    }
}
