//! What a checked program may have, and the original's formats cannot hold.

use porkchop_ir::{Builtin, Callee, Expr, ExprKind, NamedKind, Primitive, Program, Span, Type};

use super::Dialect;

/// Gives a message and its place.
pub(super) fn first_in(program: &Program, dialect: Dialect) -> Option<(String, Span)> {
    let mut found = Vec::new();
    for function in &program.functions {
        let in_head = function.parameters().iter().map(|it| &it.ty).chain([&function.result]).find_map(named_in);
        found.extend(in_head.map(|message| (message, function.span)));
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
        ExprKind::Try { .. } => Some("assembly cannot hold `try`".to_owned()),
        ExprKind::Primitive(Primitive::Fail, _) => {
            Some("assembly cannot hold `fail`, or a check that calls it".to_owned())
        }
        ExprKind::Primitive(primitive, _) => {
            Some(format!("assembly cannot hold this, which needs the runtime's `{}`", primitive.function()))
        }
        ExprKind::Is(_, ref tested) => named_in(tested),
        _ => named_in(&expr.ty),
    }
}

fn named_in(ty: &Type) -> Option<String> {
    let mut found = None;
    match ty {
        Type::Named(named) => {
            let kind = if named.kind() == NamedKind::Record { "struct" } else { "enum" };
            found = Some(format!("assembly cannot hold the {kind} `{}`", named.name()));
        }
        _ => ty.each_part(&mut |part| found = found.take().or_else(|| named_in(part))),
    }
    found
}
