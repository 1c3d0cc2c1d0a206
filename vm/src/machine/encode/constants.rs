//! What a module's code points at.

use std::cell::RefCell;
use std::rc::Rc;

use porkchop_ir::{Builtin, Callee};
use porkchop_prelude::value::Word;
use porkchop_prelude::{Any, Str};

use crate::flow::Verified;
use crate::machine::types::Types;
use crate::machine::{function, word_of};

pub(in crate::machine) struct Constants {
    strings: Vec<Option<Any>>,
    builtins: Vec<Option<Any>>,
    /// For each function, its value if the host supplies it.
    externals: Vec<Option<Any>>,
    kept: Vec<Rc<dyn std::any::Any>>,
    pub(super) types: RefCell<Types>,
}

impl Constants {
    pub(in crate::machine) fn new(program: &Verified, externals: Vec<Option<Any>>, types: Types) -> Self {
        let (strings, builtins) = (vec![None; program.strings.len()], vec![None; Builtin::ALL.len()]);
        Self { strings, builtins, externals, kept: Vec::new(), types: RefCell::new(types) }
    }

    pub(super) fn keep(&mut self, value: Rc<dyn std::any::Any>) {
        self.kept.push(value);
    }

    pub(super) fn string(&mut self, number: usize, program: &Verified) -> Word {
        word_of(self.strings[number].get_or_insert_with(|| Any::new(Str::from(&program.strings[number][..]))))
    }

    /// The value of a function that has no code in this module.
    pub(super) fn foreign(&mut self, callee: Callee) -> Word {
        word_of(match callee {
            Callee::Builtin(builtin) => self.builtins[builtin as usize]
                .get_or_insert_with(|| function::builtin_function(builtin, self.types.get_mut())),
            Callee::Defined(id) => self.externals[id.index()].as_ref().expect("it has no graph"),
        })
    }
}
