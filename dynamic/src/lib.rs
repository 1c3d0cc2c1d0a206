//! What the dynamic languages share: one untyped tree, inference of its types, and its lowering to the checked tree.
//!
//! The tree knows only plain operations, such as adding two floats. A language spells what its own operators mean as
//! [rules](Role::Rule): functions that test the kinds of their arguments. Inference makes an instance of each function
//! for the types that it is given, so the tests fold away wherever those types are known.
//!
//! Invariant: nothing here knows a syntax or a back end, and [`Inference`] changes no program's result.

pub mod build;
mod host;
mod idioms;
mod infer;
mod lower;
mod tidy;
mod tree;
mod webs;
mod wholes;

use porkchop_ir::Diagnostic;

pub use crate::host::{Export, Host, HostOp};
pub use crate::tree::{
    Class, ClassId, Expr, ExprKind, Field, Function, FunctionId, Kind, Label, Op, Program, Role, Variable, VariableId,
    Variant,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inference {
    On,
    /// Each of the program's own variables, parameters, results and fields may hold anything.
    Off,
}

pub struct Lowered {
    pub program: porkchop_ir::Program,
    /// One for each [`Export`], with its signature.
    pub exports: Vec<(String, porkchop_ir::FunctionId)>,
    /// The calls of rules that fail whenever they are reached, in source order.
    pub warnings: Vec<Diagnostic>,
}

/// It belongs inside [`with_compiler_stack`](porkchop_ir::with_compiler_stack).
pub fn lower(program: Program, inference: Inference) -> Lowered {
    lower_as(program, inference, false)
}

/// Lowers without inference, and so that values may go from one such program to another in which their classes have the
/// same names and fields. The entry's parameters are `any`.
pub fn lower_for_shell(program: Program) -> Lowered {
    lower_as(program, Inference::Off, true)
}

fn lower_as(mut program: Program, inference: Inference, is_for_shell: bool) -> Lowered {
    let size = program.functions.iter_mut().map(webs::split).sum();
    let typing = infer::infer(&program, inference, size);
    let (mut lowered, mut kept) = lower::lower(&program, &typing, is_for_shell);
    // A language that has ints of its own counts with those.
    if inference == Inference::On && !program.kinds.contains(&Kind::Int) {
        wholes::use_ints(&mut lowered.program, &mut kept);
    }
    idioms::spell(&mut lowered.program);
    for (export, &inner) in program.host.exports.iter().zip(&kept[program.host.function_count..]) {
        lowered.exports.push((export.name.clone(), export.add_to(&mut lowered.program, inner)));
    }
    lowered
}
