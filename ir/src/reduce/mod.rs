//! Rewrites some features of the tree in terms of the others, so that a back end need not know them all.

mod globals;
mod inline;
mod narrow;
pub mod patterns;
mod ranges;
mod references;
mod steps;

use std::borrow::Cow;

pub use self::inline::{Inlining, cuts_at_literal, inline_library};
pub use self::patterns::fits;
pub use self::steps::{code_may_escape, count_steps};
use crate::{Body, Expr, ExprKind, Function, Local, Place, Program, Signature, Type};

/// Gives a program with no globals and no references. Globals become parameters of the functions that use them, and
/// a reference becomes a list and an index.
pub fn storage(program: &Program) -> Cow<'_, Program> {
    let is_indirect = |expr: &Expr| {
        matches!(expr.kind, ExprKind::Global(_) | ExprKind::Refer(_) | ExprKind::Dereference(_))
            || matches!(expr.target(), Some(Place::Global(_) | Place::Referent(_)))
    };
    let has_references = |function: &Function| function.locals.iter().any(|it| matches!(it.ty, Type::Reference(_)));
    let mut program = Cow::Borrowed(program);
    if any_expr(&program, &is_indirect) || program.functions.iter().any(has_references) {
        globals::remove(program.to_mut());
        references::remove(program.to_mut());
    }
    program
}

/// As [`storage`], and with no narrow numbers, `Match` or `Range` either.
pub fn everything(program: &Program) -> Cow<'_, Program> {
    let mut program = storage(program);
    let is_narrow = |ty: &Type| ty.contains(&|part| matches!(part, Type::Int32 | Type::Float32));
    let is_narrow_value = |expr: &Expr| match expr.kind {
        ExprKind::Const(crate::Const::Int32(_) | crate::Const::Float32(_)) => true,
        ExprKind::Cast(_) | ExprKind::List(_) => is_narrow(&expr.ty),
        _ => false,
    };
    let takes_narrow = |it: &Function| is_narrow(&it.result) || it.parameters().iter().any(|it| is_narrow(&it.ty));
    if any_expr(&program, &is_narrow_value) || program.functions.iter().any(takes_narrow) {
        narrow::widen(program.to_mut());
    }
    if any_expr(&program, &|expr| matches!(expr.kind, ExprKind::Match { .. })) {
        program.to_mut().functions.iter_mut().for_each(patterns::remove);
    }
    if any_expr(&program, &|expr| matches!(expr.kind, ExprKind::Range { .. })) {
        program.to_mut().functions.iter_mut().for_each(ranges::remove);
    }
    program
}

fn any_expr(program: &Program, test: &dyn Fn(&Expr) -> bool) -> bool {
    program.functions.iter().filter_map(Function::code).any(|code| code.contains(test))
}

/// Calls `change` on every expression, after its operands. What it puts in their place is not visited.
fn rewrite(function: &mut Function, change: &mut dyn FnMut(&mut Expr, &mut Vec<Local>)) {
    fn visit(expr: &mut Expr, locals: &mut Vec<Local>, change: &mut dyn FnMut(&mut Expr, &mut Vec<Local>)) {
        expr.each_operand_mut(&mut |operand| visit(operand, locals, change));
        change(expr, locals);
    }
    if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
        visit(code, &mut function.locals, change);
    }
}

/// Calls `change` on each place that this expression itself stores or refers to, tuples apart.
pub(crate) fn each_place(expr: &mut Expr, change: &mut dyn FnMut(&mut Place)) {
    fn visit(place: &mut Place, change: &mut dyn FnMut(&mut Place)) {
        match place {
            Place::Tuple(parts) => parts.iter_mut().for_each(|part| visit(part, change)),
            _ => change(place),
        }
    }
    use ExprKind::*;
    if let Let { pattern: place, .. }
    | For { pattern: place, .. }
    | Assign { place, .. }
    | Update { place, .. }
    | Step { place, .. }
    | Refer(place) = &mut expr.kind
    {
        visit(place, change);
    }
}

/// Changes every type in the program, the parts of each before the whole.
fn retype(program: &mut Program, change: &dyn Fn(Type) -> Type) {
    fn changed(ty: &Type, change: &dyn Fn(Type) -> Type) -> Type {
        let inner = |ty: &Type| changed(ty, change);
        change(match ty {
            Type::Tuple(parts) => Type::tuple(parts.iter().map(inner)),
            Type::List(element) => Type::list(inner(element)),
            Type::Iterator(item) => Type::iterator(inner(item)),
            Type::Reference(target) => Type::reference(inner(target)),
            Type::Function(signature) => {
                let Signature { parameters, result } = &**signature;
                Type::function(parameters.iter().map(inner).collect(), inner(result))
            }
            _ => ty.clone(),
        })
    }
    for function in &mut program.functions {
        function.result = changed(&function.result, change);
        function.locals.iter_mut().for_each(|local| local.ty = changed(&local.ty, change));
        rewrite(function, &mut |expr, _| expr.ty = changed(&expr.ty, change));
    }
}

/// Puts lines at the start of a function's body.
fn prepend(function: &mut Function, mut lines: Vec<Expr>) {
    if let (Body::Plain(code) | Body::Generator(code), false) = (&mut function.body, lines.is_empty()) {
        let span = code.span;
        lines.push(crate::build::take(code));
        *code = crate::build::block(lines, span);
    }
}
