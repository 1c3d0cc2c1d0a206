//! The code that wraps a function whose result is converted to `none`.

use std::rc::Rc;

use porkchop_ir::{Signature, Type};
use porkchop_prelude::text::REBOUND;
use porkchop_prelude::value::Word;

use super::Encoder;
use crate::machine::execute::{Conversion, Operands};
use crate::machine::instruction::{Instruction, Op};
use crate::machine::module::{Code, Site};
use crate::machine::{address, types};

impl Encoder<'_> {
    /// What a `convert` instruction points at.
    pub(super) fn conversion(&mut self, target: &Type) -> Word {
        let wrappers = match target {
            Type::Function(signature) => Some([false, true].map(|has_object| self.wrapper(signature, has_object))),
            _ => None,
        };
        self.keep(Conversion { target: types::info(target), wrappers })
    }

    /// Takes a function and its arguments, calls it, and drops the result.
    fn wrapper(&mut self, signature: &Signature, has_object_result: bool) -> Rc<Code> {
        let result = signature.parameters.len() as u32 + 1;
        let registers = (1..result).collect();
        let arguments = self.keep(Operands { registers, ty: types::info(&Type::None), code: std::ptr::null() });
        let parameters = std::iter::once(&Type::Any).chain(&signature.parameters);
        Rc::new_cyclic(|code| {
            let instructions: Box<[_]> = std::iter::once(Instruction::new(Op::call_value, result, 0, 0, arguments))
                .chain(has_object_result.then_some(Instruction::new(Op::release, 0, result, 0, 0)))
                .chain([
                    Instruction::new(Op::constant, result, 0, 0, 0),
                    Instruction::new(Op::ret, 0, result, 0, 0),
                    Instruction::new(Op::end, 0, 0, 0, address(code.as_ptr())),
                ])
                .collect();
            Code {
                sites: vec![Site { step: 0, offset: self.site.offset }; instructions.len()].into(),
                instructions,
                register_count: result as usize + 1,
                // With this id, printing and comparing look through the wrapper to the function.
                ..Code::empty(REBOUND, "<conversion>".to_owned(), parameters, Rc::as_ptr(self.module))
            }
        })
    }
}
