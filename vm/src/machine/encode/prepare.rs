//! All the work on a program that does not depend on the thread which is to run it.

use porkchop_ir::{ArithOp, Callee, Type};
use porkchop_prelude::value::Word;

use crate::flow::{self, Allocation, Domain, Graph, Kind, Op, Operand, Settings, Step, Verified};

/// A program whose graphs are optimised and have their registers. Any thread can load it, any number of times.
pub(crate) struct Prepared {
    /// Without its graphs.
    pub(crate) program: Verified,
    /// One for each function, unless the host supplies it.
    pub(in crate::machine) bodies: Vec<Option<(Graph, Allocation)>>,
    pub(crate) settings: Settings,
}

impl Prepared {
    pub(crate) fn new(mut program: Verified, mut settings: Settings) -> Self {
        settings.identity_matters |= program.identity_matters;
        // A call that is inlined would not count as a step.
        if !settings.metered {
            flow::inline(&mut program.graphs);
        }
        let is_external: Vec<_> = program.graphs.iter().map(Option::is_none).collect();
        let finish = |mut graph: Graph| {
            flow::optimize(&mut graph, settings);
            place_constants(&mut graph, &is_external);
            let allocation = flow::finish(&mut graph);
            (graph, allocation)
        };
        let bodies = std::mem::take(&mut program.graphs).into_iter().map(|graph| graph.map(finish)).collect();
        Self { program, bodies, settings }
    }
}

/// Leaves a constant as an operand only where there is an instruction that takes it.
fn place_constants(graph: &mut Graph, is_external: &[bool]) {
    for id in 0..graph.blocks.len() {
        for mut step in std::mem::take(&mut graph.blocks[id].steps) {
            if let Some((callee, op)) = use_of_foreign(&step, is_external) {
                let function = graph.new_var(Kind::Scalar, true);
                graph.blocks[id].steps.push(Step::new(Op::Foreign(callee), Some(function), Vec::new(), step.offset));
                step.op = op;
                step.operands.insert(0, Operand::Var(function));
            }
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

/// The function without code that a step names, and what the step does with that function's value.
fn use_of_foreign(step: &Step, is_external: &[bool]) -> Option<(Callee, Op)> {
    match step.op {
        Op::Function(Callee::Defined(id), _) | Op::Call(Callee::Defined(id)) if !is_external[id.index()] => None,
        Op::Function(callee, ref ty) => Some((callee, Op::Bind(ty.clone()))),
        Op::Call(callee @ Callee::Defined(_)) => Some((callee, Op::CallValue)),
        _ => None,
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
