//! What a checked program may have, and the original's formats cannot hold.

use porkchop_ir::{Builtin, Callee, Expr, ExprKind, Program, Span};

use super::Dialect;

/// Gives a message and its place.
pub(super) fn first_in(program: &Program, dialect: Dialect) -> Option<(String, Span)> {
    let mut found = Vec::new();
    for function in &program.functions {
        match function.code() {
            Some(code) => code.walk(&mut |expr| found.extend(refusal(expr, dialect).map(|it| (it, expr.span)))),
            None => found.push(("assembly cannot hold a function of the host".to_owned(), function.span)),
        }
    }
    found.into_iter().min_by_key(|(_, span)| span.start)
}

fn refusal(expr: &Expr, dialect: Dialect) -> Option<String> {
    match expr.kind {
        ExprKind::Function(Callee::Builtin(Builtin::Eval)) if dialect == Dialect::Early => {
            Some("the early dialect of assembly has no `eval`".to_owned())
        }
        ExprKind::Primitive(primitive, _) => {
            Some(format!("assembly cannot hold this, which needs the runtime's `{}`", primitive.function()))
        }
        _ => None,
    }
}
