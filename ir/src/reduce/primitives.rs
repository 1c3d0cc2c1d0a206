//! Makes each primitive an external function, for a back end that lets its host supply those.

use std::mem;

use super::rewrite;
use crate::{Body, Callee, ExprKind, Function, FunctionId, Local, Primitive, Program, Span, build};

/// They go just before the entry, which nothing mentions, so no other function's number changes.
pub(super) fn make_external(program: &mut Program) -> Vec<Primitive> {
    let (first, mut used) = (program.entry(), Vec::new());
    for function in &mut program.functions {
        rewrite(function, &mut |expr, _| {
            if let ExprKind::Primitive(primitive, arguments) = &mut expr.kind {
                if !used.contains(primitive) {
                    used.push(*primitive);
                }
                let id = FunctionId(first.0 + used.iter().take_while(|it| *it != primitive).count() as u32);
                *expr = build::call(Callee::Defined(id), primitive.signature(), mem::take(arguments), expr.span);
            }
        });
    }
    program.functions.splice(first.index()..first.index(), used.iter().copied().map(external));
    used
}

fn external(primitive: Primitive) -> Function {
    let signature = primitive.signature();
    Function {
        name: None,
        span: Span::default(),
        parameter_count: signature.parameters.len(),
        locals: signature.parameters.into_iter().map(|ty| Local { name: None, ty }).collect(),
        result: signature.result,
        body: Body::External,
    }
}
