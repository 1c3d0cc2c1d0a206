//! Lists, by the width of their elements. The list is in `b`, the index in `c` or `k`, and the element in `a`.

use porkchop_prelude::buffer::out_of_bound;
use porkchop_prelude::list::ListBody;
use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, List};

use super::Cpu;
use crate::machine::{HERE, borrowed, object, retain};

impl Cpu<'_> {
    /// The address of an element of the list in a register, whose elements are as wide as `T`.
    #[inline(always)]
    unsafe fn element<T>(&self, list: u32, index: Word) -> *mut T {
        // SAFETY: the caller's list is alive, and the index is checked.
        unsafe {
            let buffer = &*object(self.word(list)).body::<ListBody<T>>().buffer.get();
            if index >= buffer.len as Word {
                self.record();
                out_of_bound(index as i64, buffer.len, HERE)
            }
            buffer.start.as_ptr().add(index as usize)
        }
    }

    #[inline(always)]
    unsafe fn push_to<T: Value>(&self, list: u32, element: T) {
        #[cold]
        #[inline(never)]
        unsafe fn grow_and_push<T: Value>(list: Word, element: T) {
            // SAFETY: as below.
            unsafe { borrowed::<List<T>>(list) }.push(element);
        }

        // SAFETY: the caller's list is alive, and its elements are laid out as `T`.
        unsafe {
            let buffer = object(self.word(list)).body::<ListBody<T>>().buffer.get();
            if (*buffer).len == (*buffer).capacity {
                self.record();
                return grow_and_push(self.word(list), element);
            }
            borrowed::<List<T>>(self.word(list)).push(element);
        }
    }
}

routines! { cpu, i;
    /// The length is in the same place for every width.
    fn size() { cpu.put(i.a, borrowed::<List<i64>>(cpu.word(i.b)).size()) }

    /// Reads an int, a float, or an object that is only borrowed.
    fn get() { cpu.write(i.a, cpu.element::<Word>(i.b, cpu.word(i.c)).read()) }
    fn get_k() { cpu.write(i.a, cpu.element::<Word>(i.b, i.k).read()) }
    /// Reads a byte or a bool.
    fn get_byte() { cpu.write(i.a, cpu.element::<u8>(i.b, cpu.word(i.c)).read().into()) }
    fn get_char() { cpu.write(i.a, cpu.element::<u32>(i.b, cpu.word(i.c)).read().into()) }
    fn get_object() { cpu.write(i.a, retain(cpu.element::<Word>(i.b, cpu.word(i.c)).read())) }
    fn get_object_k() { cpu.write(i.a, retain(cpu.element::<Word>(i.b, i.k).read())) }

    fn set() { cpu.element::<Word>(i.b, cpu.word(i.c)).write(cpu.word(i.a)) }
    fn set_k() { cpu.element::<Word>(i.b, i.k).write(cpu.word(i.a)) }
    fn set_byte() { cpu.element::<u8>(i.b, cpu.word(i.c)).write(cpu.word(i.a) as u8) }
    fn set_char() { cpu.element::<u32>(i.b, cpu.word(i.c)).write(cpu.word(i.a) as u32) }
    fn set_object() {
        cpu.record();
        borrowed::<List<Any>>(cpu.word(i.b)).set_at(cpu.int(i.c), Any::from_word(cpu.word(i.a)), HERE)
    }

    fn push() { cpu.push_to(i.b, cpu.int(i.a)) }
    fn push_byte() { cpu.push_to(i.b, cpu.word(i.a) as u8) }
    fn push_char() { cpu.push_to(i.b, char::from_u32_unchecked(cpu.word(i.a) as u32)) }
    fn push_object() { cpu.push_to(i.b, Any::from_word(cpu.word(i.a))) }
}
