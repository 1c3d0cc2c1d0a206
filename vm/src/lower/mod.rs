//! Turns a checked and reduced program into graphs.
//!
//! Invariant: blocks are made in the order of the source, so a loop is a jump to an earlier block. An expression gives a
//! constant, or a temporary that nothing writes again while it is needed.

mod check;
mod control;
mod expressions;
mod places;

use std::collections::HashMap;
use std::sync::Arc;

use porkchop_ir::{Body, Expr, Function, Program, Source, Type};

pub(crate) use check::Fault;

use crate::flow::{Builder, Declared, Graph, Kind, Op, Operand, Var, Verified, fold};
use crate::origin::Origin;

/// Every `none` is these bits.
const NONE: Operand = Operand::Const(0);

/// It only fails on a tree that breaks its invariants.
pub(crate) fn lower(program: &Program, source: Arc<Source>) -> Result<Verified, Fault> {
    let declared = |function: &Function| Declared {
        name: function.name.clone(),
        signature: Arc::new(function.signature()),
        offset: function.span.start,
        blames_caller: function.blames_caller(),
    };
    let functions: Vec<_> = program.functions.iter().map(declared).collect();
    let (mut shared, mut graphs) = (Shared::default(), Vec::new());
    for (function, declared) in program.functions.iter().zip(&functions) {
        let lowered = function.code().map(|code| Lowering::function(function, code, &mut shared));
        if let Some((graph, types)) = &lowered {
            check::graph(graph, types, &declared.signature, &functions, shared.strings.len())?;
        }
        graphs.push(lowered.map(|(graph, _)| graph));
    }
    let Shared { strings, identity_matters, .. } = shared;
    Ok(Verified {
        origin: Origin::Text(source),
        strings,
        functions,
        graphs,
        identity_matters,
        types: program.types.clone(),
    })
}

/// What all the functions add to.
#[derive(Default)]
struct Shared {
    strings: Vec<Arc<[u8]>>,
    string_numbers: HashMap<Arc<[u8]>, usize>,
    identity_matters: bool,
}

struct Lowering<'a> {
    shared: &'a mut Shared,
    builder: Builder,
    /// Of each variable of the graph.
    types: Vec<Type>,
    /// For each variable of the function.
    locals: Vec<Var>,
    labels: Vec<control::Target>,
    loops: Vec<control::Loop>,
    /// Where an error goes now.
    handler: Option<control::Label>,
}

impl<'a> Lowering<'a> {
    fn function(function: &Function, code: &Expr, shared: &'a mut Shared) -> (Graph, Vec<Type>) {
        let builder = Builder::new(function.parameter_count, function.span.start);
        let mut this =
            Self { shared, builder, types: vec![], locals: vec![], labels: vec![], loops: vec![], handler: None };
        this.locals = function.locals.iter().map(|local| this.new_var(&local.ty, false)).collect();
        this.own_assigned_parameters(function, code);
        if matches!(function.body, Body::Generator(_)) {
            this.builder.graph.is_generator = true;
            this.run(code);
            this.builder.close(Op::Finish, vec![], 0);
        } else {
            this.give_back(code);
        }
        (this.builder.graph, this.types)
    }

    /// The caller keeps the references in the parameters, so one that is assigned to moves to a variable.
    fn own_assigned_parameters(&mut self, function: &Function, code: &Expr) {
        let mut is_assigned = vec![false; function.locals.len()];
        code.walk(&mut |expr| {
            expr.target().into_iter().for_each(|place| place.each_local(&mut |local| is_assigned[local.index()] = true))
        });
        for (index, parameter) in function.parameters().iter().enumerate() {
            if is_assigned[index] && !parameter.ty.is_scalar() {
                let (given, own) = (self.locals[index], self.new_var(&parameter.ty, false));
                self.copy(own, Operand::Var(given));
                self.locals[index] = own;
            }
        }
    }

    fn new_var(&mut self, ty: &Type, is_temporary: bool) -> Var {
        self.types.push(ty.clone());
        self.builder.graph.new_var(Kind::of(ty), is_temporary)
    }

    fn copy(&mut self, target: Var, value: Operand) {
        self.builder.add(Op::Copy, Some(target), vec![value]);
    }

    /// Adds a step that gives nothing.
    fn act(&mut self, op: Op, operands: Vec<Operand>) {
        self.builder.add(op, None, operands);
        self.guard();
    }

    /// Adds a step that gives a value of type `ty`, unless its result is known.
    fn produce(&mut self, op: Op, operands: Vec<Operand>, ty: &Type) -> Operand {
        if let Some(bits) = fold(&op, &operands) {
            return Operand::Const(bits);
        }
        self.types.push(ty.clone());
        let result = self.builder.define(op, operands, Kind::of(ty));
        self.guard();
        if matches!(ty, Type::None | Type::Never) { NONE } else { Operand::Var(result) }
    }
}
