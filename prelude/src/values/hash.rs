//! The `@@` operator. Its results are part of the language; tables use a better hash of their own.

use std::convert::TryInto;

use crate::containers::list::List;
use crate::edge::meter;
use crate::memory::scarcity::{exhausted, has_room};
use crate::text::string::Str;
use crate::values::any::Any;
use crate::values::bound::function_contents;
use crate::values::fields::{Walker, walk_fields};
use crate::values::types::{Type, Variant};
use crate::values::value::Value;

const QUIET_NAN: u64 = 0x7FF8 << 48;

#[inline]
pub fn hash<T: Value>(value: &T) -> i64 {
    hash_any(&Any::new(value.clone())) as i64
}

pub fn hash_any(value: &Any) -> u64 {
    if let Type::Named(_) = value.ty() {
        return hash_named(value);
    }
    let _inside = value.enter(2);
    meter::visit(1);
    let shifted = |state: u64, part: &Any| state << 1 ^ hash_any(part);
    let mut state = 0_u64;
    match value.ty() {
        Type::Float if value.scalar_word() << 1 == 0 => {}
        // The sign and payload of a computed NaN depend on the processor and on the optimiser.
        Type::Float if f64::from_bits(value.scalar_word()).is_nan() => state = murmur(&QUIET_NAN.to_le_bytes()),
        Type::Float => state = murmur(&value.scalar_word().to_le_bytes()),
        Type::Str => state = murmur(value.cast_ref_at::<Str>(Default::default()).as_bytes()),
        Type::List(Type::Byte) => state = murmur(value.cast_ref_at::<List<u8>>(Default::default()).body().read()),
        Type::List(Type::Int | Type::Float | Type::Char) | Type::Set(_) => {
            value.each_part(&mut |element| state = state.wrapping_add(hash_any(&element)));
        }
        Type::List(_) | Type::Tuple(_) | Type::InlineTuple(_) => {
            value.each_part(&mut |part| state = shifted(state, &part))
        }
        Type::Dict(..) => {
            let mut key = None;
            value.each_part(&mut |part| match key.take() {
                None => key = Some(hash_any(&part)),
                Some(key) => state = state.wrapping_add(shifted(key, &part)),
            });
        }
        Type::Func(..) => {
            let (id, captures) = function_contents(value);
            state = captures.iter().fold(u64::from(id as u32), shifted);
        }
        // Iterators are told apart by address, which must not show.
        Type::Iter(_) => {}
        _ => state = value.scalar_word(),
    }
    state
}

#[inline(never)]
fn hash_named(value: &Any) -> u64 {
    if let Some((object, opaque)) = value.opaque() {
        // SAFETY: the object is alive, and has that class.
        return unsafe { (opaque.hash)(object) };
    }
    let mut hasher = Hasher { state: 0, outer: Vec::new() };
    walk_fields(value, &mut hasher);
    hasher.state
}

/// Starts from the variant's number, and takes the fields as a tuple's.
struct Hasher {
    state: u64,
    outer: Vec<u64>,
}

impl Walker for Hasher {
    fn open(&mut self, number: u64, _: &Variant) {
        if !has_room(&mut self.outer, 1) {
            exhausted()
        }
        self.outer.push(std::mem::replace(&mut self.state, number));
    }

    fn field(&mut self, _: &Variant, _: usize) -> bool {
        true
    }

    fn other(&mut self, value: &Any) {
        self.state = self.state << 1 ^ hash_any(value);
    }

    fn close(&mut self, _: &Variant, _: usize) {
        self.state ^= self.outer.pop().unwrap_or_default() << 1;
    }
}

/// MurmurHash64A, with the seed that libstdc++ uses.
fn murmur(bytes: &[u8]) -> u64 {
    const FACTOR: u64 = 0xC6A4_A793_5BD1_E995;
    let stir = |word: u64| word ^ word >> 47;
    meter::visit_text(bytes);
    let mut state = 0xC70F_6907 ^ (bytes.len() as u64).wrapping_mul(FACTOR);
    let blocks = bytes.chunks_exact(8);
    let tail = blocks.remainder();
    for block in blocks {
        let block = u64::from_le_bytes(block.try_into().unwrap_or_default());
        state = (state ^ stir(block.wrapping_mul(FACTOR)).wrapping_mul(FACTOR)).wrapping_mul(FACTOR);
    }
    if !tail.is_empty() {
        state = (state ^ tail.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte))).wrapping_mul(FACTOR);
    }
    stir(stir(state).wrapping_mul(FACTOR))
}
