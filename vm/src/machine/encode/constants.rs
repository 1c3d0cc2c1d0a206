//! What a module's code points at, and which constants have to be put in registers first.

use std::cell::RefCell;
use std::rc::Rc;

use porkchop_ir::{ArithOp, Builtin, Callee, Type};
use porkchop_prelude::value::Word;
use porkchop_prelude::{Any, Str};

use crate::flow::Verified;
use crate::flow::{Domain, Graph, Kind, Op, Operand, Step};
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
    fn foreign(&mut self, callee: Callee) -> Option<Word> {
        match callee {
            Callee::Builtin(builtin) => Some(word_of(
                self.builtins[builtin as usize]
                    .get_or_insert_with(|| function::builtin_function(builtin, self.types.get_mut())),
            )),
            Callee::Defined(id) => self.externals[id.index()].as_ref().map(word_of),
        }
    }

    /// Leaves a constant as an operand only where there is an instruction that takes it.
    pub(super) fn place(&mut self, graph: &mut Graph) {
        for id in 0..graph.blocks.len() {
            for mut step in std::mem::take(&mut graph.blocks[id].steps) {
                self.use_function_value(&mut step);
                move_constant_right(&mut step);
                for index in 0..step.operands.len() {
                    if matches!(step.operands[index], Operand::Const(bits) if !takes_constant(&step, index, bits)) {
                        let var = graph.new_var(Kind::Scalar, true);
                        let constant = std::mem::replace(&mut step.operands[index], Operand::Var(var));
                        graph.blocks[id].steps.push(Step::copy(var, constant, step.offset));
                    }
                }
                graph.blocks[id].steps.push(step);
            }
        }
    }

    /// The module keeps such a value alive, so to the step its address is as good as a scalar.
    fn use_function_value(&mut self, step: &mut Step) {
        let (callee, op) = match &step.op {
            Op::Function(callee, ty) => (*callee, Op::Bind(ty.clone())),
            Op::Call(callee @ Callee::Defined(_)) => (*callee, Op::CallValue),
            _ => return,
        };
        if let Some(function) = self.foreign(callee) {
            step.op = op;
            step.operands.insert(0, Operand::Const(function));
        }
    }
}

fn move_constant_right(step: &mut Step) {
    use ArithOp::*;
    if let [Operand::Const(_), Operand::Var(_)] = step.operands[..] {
        match &mut step.op {
            Op::Int(Add | Multiply | BitAnd | BitOr | BitXor) | Op::Float(Add | Multiply) => {}
            Op::Compare(Domain::Int, comparison) => *comparison = comparison.mirrored(),
            _ => return,
        }
        step.operands.swap(0, 1);
    }
}

fn takes_constant(step: &Step, index: usize, bits: Word) -> bool {
    let is_word = |element: &Type| matches!(element, Type::Int | Type::Float);
    match &step.op {
        Op::Copy | Op::Join(_) | Op::Literal(_) => true,
        Op::Int(ArithOp::Divide | ArithOp::Remainder) => index == 1 && (2..=u32::MAX.into()).contains(&bits),
        Op::Int(ArithOp::Subtract) => index == 1 || step.operands[1].var().is_some(),
        Op::Float(ArithOp::Remainder) => false,
        Op::Int(_) | Op::Float(_) | Op::Compare(Domain::Int, _) => index == 1,
        Op::Get(Type::List(element)) => index == 1 && (is_word(element) || !element.is_scalar()),
        Op::Put(Type::List(element)) => index == 1 && is_word(element),
        _ => false,
    }
}
