//! Short ways to write pieces of tree, for lowering and rewriting. The caller keeps to the tree's invariants.

use std::mem;

use crate::{
    ArithOp, Arm, Callee, CompareOp, Const, Expr, ExprKind, JoinStyle, Local, LocalId, Operation, Place, Primitive,
    Signature, Span, Type,
};

pub fn unit(span: Span) -> Expr {
    Expr::constant(Const::None, span)
}

pub fn int(value: i64, span: Span) -> Expr {
    Expr::constant(Const::Int(value), span)
}

pub fn string(bytes: impl AsRef<[u8]>, span: Span) -> Expr {
    Expr::new(ExprKind::String(bytes.as_ref().into()), Type::String, span)
}

pub fn join(parts: Vec<Expr>, span: Span) -> Expr {
    Expr::new(ExprKind::Join(JoinStyle::AtOnce, parts), Type::String, span)
}

pub fn list(items: Vec<Expr>, element: Type, span: Span) -> Expr {
    Expr::new(ExprKind::List(items), Type::list(element), span)
}

/// Adds a variable to a function's.
pub fn new_local(locals: &mut Vec<Local>, name: Option<&str>, ty: &Type) -> LocalId {
    locals.push(Local { name: name.map(str::to_owned), ty: ty.clone() });
    LocalId(locals.len() as u32 - 1)
}

pub fn read(locals: &[Local], local: LocalId, span: Span) -> Expr {
    Expr::new(ExprKind::Local(local), locals[local.index()].ty.clone(), span)
}

pub fn declare(local: LocalId, value: Expr) -> Expr {
    let (ty, span) = (value.ty.clone(), value.span);
    Expr::new(ExprKind::Let { value: Box::new(value), pattern: Place::Local(local) }, ty, span)
}

pub fn assign(place: Place, value: Expr) -> Expr {
    let (ty, span) = (value.ty.clone(), value.span);
    Expr::new(ExprKind::Assign { value: Box::new(value), place }, ty, span)
}

pub fn block(lines: Vec<Expr>, span: Span) -> Expr {
    let ty = lines.last().map_or(Type::None, |last| last.ty.clone());
    Expr::new(ExprKind::Block(lines), ty, span)
}

/// A block whose type is `none` or `never`.
pub fn statements(mut lines: Vec<Expr>, span: Span) -> Expr {
    if lines.last().is_some_and(|last| !matches!(last.ty, Type::None | Type::Never)) {
        lines.push(unit(span));
    }
    block(lines, span)
}

/// `body` is `none` or `never`.
pub fn only_if(condition: Expr, body: Expr) -> Expr {
    let span = body.span;
    let otherwise = Box::new(block(Vec::new(), span));
    Expr::new(ExprKind::If { arms: vec![Arm { condition, body }], otherwise }, Type::None, span)
}

pub fn compare(op: CompareOp, left: Expr, right: Expr) -> Expr {
    let span = left.span;
    Expr::new(ExprKind::Compare(op, Box::new(left), Box::new(right)), Type::Bool, span)
}

/// Keeps a chain flat.
pub fn arith(mut left: Expr, op: ArithOp, operand: Expr, span: Span) -> Expr {
    let operation = Operation { op, operand, span };
    if let ExprKind::Arith { rest, .. } = &mut left.kind {
        rest.push(operation);
        return left;
    }
    let ty = left.ty.clone();
    Expr::new(ExprKind::Arith { first: Box::new(left), rest: vec![operation] }, ty, span)
}

pub fn cast(operand: Expr, ty: Type) -> Expr {
    let span = operand.span;
    Expr::new(ExprKind::Cast(Box::new(operand)), ty, span)
}

pub fn size(container: Expr) -> Expr {
    let span = container.span;
    Expr::new(ExprKind::Size(Box::new(container)), Type::Int, span)
}

pub fn element(list: Expr, index: Expr, span: Span) -> Expr {
    let ty = list.ty.element().unwrap_or(Type::None);
    Expr::new(ExprKind::Index { container: Box::new(list), index: Box::new(index) }, ty, span)
}

pub fn element_place(list: Expr, index: Expr, span: Span) -> Place {
    Place::Element { container: Box::new(list), index: Box::new(index), span }
}

pub fn push(list: Expr, item: Expr) -> Expr {
    let (ty, span) = (list.ty.clone(), item.span);
    Expr::new(ExprKind::Insert { container: Box::new(list), item: Box::new(item) }, ty, span)
}

pub fn call(callee: Callee, signature: Signature, arguments: Vec<Expr>, span: Span) -> Expr {
    let result = signature.result.clone();
    let callee = Box::new(Expr::new(ExprKind::Function(callee), Type::Function(signature.into()), span));
    Expr::new(ExprKind::Call { arguments, callee }, result, span)
}

pub fn primitive(primitive: Primitive, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
    let arguments = arguments.into();
    let result = primitive.signature_given(arguments.first().map(|first| &first.ty)).result;
    Expr::new(ExprKind::Primitive(primitive, arguments), result, span)
}

/// Takes an expression out of its tree, to put something built from it in its place.
pub fn take(expr: &mut Expr) -> Expr {
    mem::replace(expr, unit(expr.span))
}

/// So that a primitive's only argument needs no brackets.
impl From<Expr> for Vec<Expr> {
    fn from(only: Expr) -> Self {
        vec![only]
    }
}
