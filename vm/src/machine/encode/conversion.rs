//! The code that wraps a function or a generator whose results are converted.

use std::rc::Rc;

use porkchop_ir::{Signature, Type};
use porkchop_prelude::bound::REBOUND;
use porkchop_prelude::value::Word;

use super::Encoder;
use crate::machine::address;
use crate::machine::execute::{Conversion, Operands, Wrapper};
use crate::machine::instruction::{INSTRUCTION_WORDS, Instruction, Op};
use crate::machine::module::{Code, Site};

impl Encoder<'_> {
    /// What a `convert` instruction points at.
    pub(super) fn conversion(&mut self, target: &Type) -> Word {
        let wrapper = match target {
            Type::Function(signature) => {
                Some(Wrapper::Function([false, true].map(|has_object| self.wrapper(signature, has_object))))
            }
            Type::Iterator(item) => Some(Wrapper::Generator(self.relay(item))),
            _ => None,
        };
        self.keep(Conversion { target: self.info(target), wrapper })
    }

    /// Takes a function and its arguments, calls it, and drops the result.
    fn wrapper(&mut self, signature: &Signature, has_object_result: bool) -> Rc<Code> {
        let result = signature.parameters.len() as u32 + 1;
        let registers = (1..result).collect();
        let objects = (1..).zip(&signature.parameters).filter(|(_, ty)| !ty.is_scalar()).map(|(it, _)| it).collect();
        let arguments = self.keep(Operands { registers, objects, ty: self.info(&Type::None), code: std::ptr::null() });
        let parameters = std::iter::once(&Type::Any).chain(&signature.parameters);
        let instructions = std::iter::once(Instruction::new(Op::call_value, result, 0, 0, arguments))
            .chain(has_object_result.then_some(Instruction::new(Op::release, 0, result, 0, 0)))
            .chain([Instruction::new(Op::constant, result, 0, 0, 0), Instruction::new(Op::ret, 0, result, 0, 0)]);
        self.hidden_code(parameters, result + 1, instructions)
    }

    /// A generator that steps the one in its parameter, and yields each value as an `item`.
    fn relay(&mut self, item: &Type) -> Rc<Code> {
        let by = |distance: isize| (distance * INSTRUCTION_WORDS) as u32;
        // Any other item that a conversion changes is an object.
        let (convert, suspend) = match item {
            Type::None => (Instruction::new(Op::constant, 1, 0, 0, 0), Op::yield_scalar),
            _ => (Instruction::new(Op::convert, 1, 1, 0, self.conversion(item)), Op::yield_object),
        };
        let instructions = [
            // It never runs, but tells that the code is a generator's.
            Instruction::new(Op::new_generator, 0, 0, 0, 0),
            Instruction::new(Op::next, 1, 0, by(2), 0),
            Instruction::new(Op::finish, 0, 0, 0, 0),
            convert,
            Instruction::new(suspend, 0, 1, 0, 0),
            Instruction::new(Op::jump, 0, 0, by(-4), 0),
        ];
        // To the frame the source is a scalar, because the relay's class owns it.
        self.hidden_code(std::iter::once(&Type::Int), 2, instructions.into_iter())
    }

    /// Code that call stacks leave out, and that printing and comparing look through.
    fn hidden_code<'t>(
        &self,
        parameters: impl Iterator<Item = &'t Type>,
        register_count: u32,
        instructions: impl Iterator<Item = Instruction>,
    ) -> Rc<Code> {
        let parameters = parameters.map(|ty| self.info(ty).ty).collect();
        Rc::new_cyclic(|code| {
            let end = Instruction::new(Op::end, 0, 0, 0, address(code.as_ptr()));
            let instructions: Box<[_]> = instructions.chain([end]).collect();
            Code {
                sites: vec![Site { step: 0, offset: self.site.offset }; instructions.len()].into(),
                instructions,
                register_count: register_count as usize,
                blames_caller: true,
                ..Code::empty(REBOUND, "<conversion>".to_owned(), parameters, Rc::as_ptr(self.module))
            }
        })
    }
}
