//! Tuples, literals, strings, `any`, and whatever is a plain call of one of the prelude's routines.

use std::mem;
use std::rc::Rc;
use std::sync::Arc;

use porkchop_prelude::convert::convert_any;
use porkchop_prelude::object::{Class, Handle};
use porkchop_prelude::types::Type as Runtime;
use porkchop_prelude::value::{Reference, Value, Word};
use porkchop_prelude::{Any, Str};

use crate::flow::Piece;
use crate::machine::containers::{Change, Container, Query};
use crate::machine::module::Code;
use crate::machine::primitives::PrimitiveCall;
use crate::machine::types::{Iteration, TypeInfo, converted_class};
use crate::machine::{HERE, borrowed, function, object, relay, retain};

/// The operands of an instruction that has any number of them.
pub(in crate::machine) struct Operands {
    pub(in crate::machine) registers: Box<[u32]>,
    /// Those of them that hold objects.
    pub(in crate::machine) objects: Box<[u32]>,
    /// Of what is made, if anything is.
    pub(in crate::machine) ty: &'static TypeInfo,
    /// What is called or bound, if that is known.
    pub(in crate::machine) code: *const Code,
}

impl Operands {
    /// # Safety
    /// The frame is that of the instruction.
    #[inline(always)]
    pub(super) unsafe fn words(&self, frame: *const Word) -> impl ExactSizeIterator<Item = Word> {
        // SAFETY: the caller's promise.
        self.registers.iter().map(move |&register| unsafe { frame.add(register as usize).read() })
    }
}

pub(in crate::machine) struct Literal {
    pub(in crate::machine) container: &'static Container,
    pub(in crate::machine) class: &'static Class,
    pub(in crate::machine) items: Box<[Item]>,
}

#[derive(Clone, Copy)]
pub(in crate::machine) enum Item {
    Register(u32),
    Constant(Word),
}

impl Item {
    #[inline(always)]
    unsafe fn word(self, frame: *const Word) -> Word {
        match self {
            // SAFETY: the caller's frame is that of the instruction.
            Self::Register(register) => unsafe { frame.add(register as usize).read() },
            Self::Constant(word) => word,
        }
    }
}

pub(in crate::machine) struct Conversion {
    pub(in crate::machine) target: &'static TypeInfo,
    pub(in crate::machine) wrapper: Option<Wrapper>,
}

/// Code that keeps the calls through a converted value on the machine's stack.
pub(in crate::machine) enum Wrapper {
    /// For a function with a scalar result, and for one with an object.
    Function([Rc<Code>; 2]),
    Generator(Rc<Code>),
}

pub(in crate::machine) enum JoinPart {
    Literal(Arc<[u8]>),
    Value(Piece, Item),
}

#[inline(never)]
unsafe fn literal(literal: &Literal, frame: *const Word) -> Word {
    let items = &literal.items;
    // SAFETY: the caller's frame is that of the instruction, and the items have the container's types.
    unsafe { (literal.container.literal)(literal.class, items.len(), &|index| items[index].word(frame)) }
}

/// Takes over the first part if it is a string, and appends to it if nothing else refers to it.
#[inline(never)]
unsafe fn join(mut parts: &[JoinPart], frame: *const Word) -> Word {
    /// Most numbers are short, and a string that turns out too small grows.
    const GUESSED_LENGTH: usize = 4;
    // SAFETY: the caller's frame is that of the instruction, and each item has the type that its piece names.
    unsafe {
        let first = match parts.first() {
            Some(&JoinPart::Value(Piece::String, item)) => Some(Str::from_word(item.word(frame))),
            _ => None,
        };
        let length = |part: &JoinPart| match *part {
            JoinPart::Literal(ref bytes) => bytes.len(),
            JoinPart::Value(Piece::String, item) => borrowed::<Str>(item.word(frame)).as_bytes().len(),
            JoinPart::Value(..) => GUESSED_LENGTH,
        };
        let (mut text, _shared) = match first {
            Some(unique) if unique.handle().header().count.get() == 1 => {
                parts = &parts[1..];
                (unique, None)
            }
            shared => (Str::with_capacity(parts.iter().map(length).sum()), shared),
        };
        for part in parts {
            match *part {
                JoinPart::Literal(ref bytes) => text.push_bytes(bytes),
                JoinPart::Value(piece, item) => {
                    let word = item.word(frame);
                    match piece {
                        Piece::String | Piece::Literal => text.push_bytes(borrowed::<Str>(word).as_bytes()),
                        Piece::Bool => text += bool::from_word(word),
                        Piece::Byte => text += u8::from_word(word),
                        Piece::Int => text += i64::from_word(word),
                        Piece::Float => text += f64::from_word(word),
                        Piece::Char => text += char::from_word(word),
                        Piece::Object => text += &*borrowed::<Any>(word),
                    }
                }
            }
        }
        text.into_word()
    }
}

#[inline(never)]
unsafe fn append(text: Word, more: Word) -> Word {
    // SAFETY: the caller gives up the first string, and the second is alive.
    let (mut text, more) = unsafe { (Str::from_word(text), borrowed::<Str>(more)) };
    text.push_bytes(more.as_bytes());
    text.into_word()
}

#[inline(never)]
unsafe fn convert(value: Word, Conversion { target, wrapper }: &Conversion) -> Word {
    // SAFETY: the caller's value is alive, and the encoder made the wrapper for the target.
    unsafe {
        let value = borrowed::<Any>(value);
        let wrapped = match wrapper {
            Some(Wrapper::Function(codes)) => function::discard_result(&value, target, codes),
            Some(Wrapper::Generator(code)) => relay::convert(&value, target, code),
            None => None,
        };
        wrapped.unwrap_or_else(|| convert_any(Any::clone(&value), target.ty, converted_class, HERE).into_word())
    }
}

#[inline(never)]
unsafe fn has_type(value: Word, info: &TypeInfo) -> bool {
    // SAFETY: the caller's value is alive.
    unsafe { borrowed::<Any>(value) }.has_type(info.ty, info.code)
}

#[inline(never)]
unsafe fn cast_scalar(value: Word, target: &TypeInfo) -> Word {
    // SAFETY: the caller's value is alive.
    let value = unsafe { borrowed::<Any>(value) };
    if !value.has_type(target.ty, target.code) {
        value.bad_cast(target.ty, HERE)
    }
    Any::clone(&value).unpack(target.ty)
}

#[inline(never)]
unsafe fn box_scalar(word: Word, ty: &Runtime, needs_identity: bool) -> Word {
    // SAFETY: the caller's word has this type.
    unsafe { if needs_identity { Any::pack_boxed(word, ty) } else { Any::pack(word, ty) } }.into_word()
}

routines! { cpu, i;
    /// `a = k(b, c)`.
    fn query() {
        cpu.record();
        cpu.write(i.a, mem::transmute::<*const (), Query>(i.pointer::<()>())(cpu.word(i.b), cpu.word(i.c)))
    }
    fn query_nothing() {
        cpu.record();
        cpu.write(i.a, mem::transmute::<*const (), Query>(i.pointer::<()>())(0, 0))
    }
    /// `k(b, c, a)`.
    fn change() {
        cpu.record();
        mem::transmute::<*const (), Change>(i.pointer::<()>())(cpu.word(i.b), cpu.word(i.c), cpu.word(i.a))
    }
    fn primitive() {
        cpu.record();
        let PrimitiveCall { routine, registers } = i.pointer();
        cpu.write(i.a, routine(cpu.frame, registers))
    }
    fn literal() {
        cpu.record();
        cpu.write(i.a, literal(i.pointer(), cpu.frame))
    }
    fn iterate() {
        cpu.record();
        let iteration = i.pointer::<Iteration>();
        cpu.write(i.a, (iteration.container.iterate)(iteration, cpu.word(i.b)))
    }

    fn pair() {
        cpu.record();
        let pair = Handle::allocate(i.pointer(), size_of::<[Word; 2]>());
        pair.object().payload::<[Word; 2]>().write([cpu.word(i.b), cpu.word(i.c)]);
        cpu.put(i.a, Any::from(pair))
    }
    fn tuple() {
        cpu.record();
        let operands = i.pointer::<Operands>();
        let tuple = Handle::allocate(operands.ty.class(), operands.registers.len() * size_of::<Word>());
        let parts = tuple.object().payload::<Word>();
        operands.words(cpu.frame).enumerate().for_each(|(index, word)| parts.add(index).write(word));
        cpu.put(i.a, Any::from(tuple))
    }
    /// Reads part `c`: a scalar, or an object that is only borrowed.
    fn field() { cpu.write(i.a, object(cpu.word(i.b)).payload::<Word>().add(i.c as usize).read()) }
    fn field_object() { cpu.write(i.a, retain(object(cpu.word(i.b)).payload::<Word>().add(i.c as usize).read())) }

    fn box_int() {
        cpu.record();
        cpu.put(i.a, Any::new(cpu.int(i.b)))
    }
    /// `small` tells whether the box needs an identity.
    fn box_scalar() {
        cpu.record();
        cpu.write(i.a, box_scalar(cpu.word(i.b), i.pointer(), i.small != 0))
    }
    fn is_int() { cpu.put(i.a, borrowed::<Any>(cpu.word(i.b)).is::<i64>()) }
    fn is_type() { cpu.put(i.a, has_type(cpu.word(i.b), i.pointer())) }
    fn cast_int() {
        cpu.record();
        cpu.put(i.a, borrowed::<Any>(cpu.word(i.b)).cast_at::<i64>(HERE))
    }
    fn cast_scalar() {
        cpu.record();
        cpu.write(i.a, cast_scalar(cpu.word(i.b), i.pointer()))
    }
    /// Checks the type, and borrows the object.
    fn cast_object() {
        let (word, target) = (cpu.word(i.b), i.pointer::<TypeInfo>());
        let value = borrowed::<Any>(word);
        if !value.handle().is_some_and(|handle| handle.header().class.has_type(target.ty, target.code)) {
            cpu.record();
            borrowed::<Any>(word).bad_cast(target.ty, HERE)
        }
        cpu.write(i.a, word)
    }
    /// A cast that may have to make a new value.
    fn convert() {
        cpu.record();
        cpu.write(i.a, convert(cpu.word(i.b), i.pointer()))
    }

    fn join() {
        cpu.record();
        cpu.write(i.a, join(i.pointer::<Vec<JoinPart>>(), cpu.frame))
    }
    fn append() {
        cpu.record();
        cpu.write(i.a, append(cpu.word(i.b), cpu.word(i.c)))
    }
}
