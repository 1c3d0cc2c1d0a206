//! Rewrites a function so that Rust's order of evaluation and its borrow rules fit it.
//!
//! In normal form:
//! - Stores, loops, jumps and yields are lines of a block, and their values are not used.
//! - An operand is *simple*: it holds no such line. Only arms, conditions, the operands of `&&` and `||` and the value
//!   of a `let` may be blocks, and a construct that holds a yield is a line whose conditions hold none.
//! - A `match` has only patterns that Rust can spell, and a `try` holds no yield.
//! - A field that may change is read by a `Dereference` of it.
//! - Operands can be run in the order in which Rust writes them: receiver, then arguments.
//! - No chain or literal is long enough to trouble rustc.
//!
//! A temporary is added only where one of these needs it.

mod attempts;
mod constants;
mod control;
mod copies;
mod operands;
mod patterns;
mod scoping;
mod stores;
mod tuples;

use porkchop_ir::build::{self, take, unit};
use porkchop_ir::{Body, Const, Expr, ExprKind, Function, Local, LocalId, Place, Span, Type, UnaryOp};

use crate::Reader;
use crate::analysis::Facts;
use crate::purity::{Impact, impact, literal_chars, yields};
pub(crate) use constants::{Hoister, prints};
pub(crate) use copies::drop_copies;
use patterns::Matcher;
pub(crate) use patterns::binds;

/// Longer literals are built in steps, or from a table.
pub(crate) const LONG_LITERAL: usize = 32;

pub(crate) fn normalise(function: &mut Function, facts: &Facts, reader: Reader) {
    let (is_generator, locals) = (matches!(function.body, Body::Generator(_)), &mut function.locals);
    let (Body::Plain(code) | Body::Generator(code)) = &mut function.body else { return };
    Matcher { locals, facts, is_generator, reader }.visit(code, false);
    let mut loop_count = 0;
    code.walk(&mut |expr| {
        if let ExprKind::While { id, .. } | ExprKind::For { id, .. } = expr.kind {
            loop_count = loop_count.max(id.0 + 1);
        }
    });
    let mut normaliser = Normaliser { locals, facts, is_generator, is_in_try: false, loop_count };
    *code = match is_generator {
        true => normaliser.effect_block(take(code)),
        false => normaliser.value_block(without_last_return(take(code))),
    };
}

/// A `return` that ends a function only gives its value.
fn without_last_return(mut code: Expr) -> Expr {
    match code.kind {
        ExprKind::Return(value) => return *value,
        ExprKind::Block(ref mut lines) => {
            if let Some(last) = lines.last_mut() {
                *last = without_last_return(take(last));
                code.ty = last.ty.clone();
            }
        }
        _ => {}
    }
    code
}

struct Normaliser<'a> {
    locals: &'a mut Vec<Local>,
    facts: &'a Facts,
    is_generator: bool,
    /// Whether the function may go on after an error here, and see what has been stored by then.
    is_in_try: bool,
    loop_count: u32,
}

/// The lines that run before the expression at hand.
type Lines = Vec<Expr>;

impl Normaliser<'_> {
    /// Runs `expr` for its effects alone.
    fn effect(&mut self, expr: Expr, out: &mut Lines) {
        use ExprKind::*;
        match expr.kind {
            Let { .. } | Assign { .. } | Update { .. } | Step { .. } | Insert { .. } | Remove { .. } => {
                self.store(expr, Usage::Dropped, out);
            }
            Block(_)
            | If { .. }
            | Match { .. }
            | Try { .. }
            | While { .. }
            | For { .. }
            | Break(_)
            | Continue(_)
            | Return(_)
            | Yield(_)
            | Finish => {
                self.control_line(expr, out);
            }
            Convert(operand) | Discard(operand) => self.effect(*operand, out),
            _ => {
                let value = self.value(expr, out);
                if matches!(value.kind, Call { .. }) && literal_chars(&value).is_none()
                    || impact(&value) > Impact::Reads
                {
                    out.push(value);
                }
            }
        }
    }

    /// Gives an expression that is simple, or is an `if`, `match`, `try`, `&&` or `||` with blocks inside.
    fn value(&mut self, expr: Expr, out: &mut Lines) -> Expr {
        use ExprKind::*;
        let Expr { kind, ty, span } = expr;
        let whole = |kind| Expr::new(kind, ty.clone(), span);
        match kind {
            Const(_) | String(_) | Local(_) | Function(_) => whole(kind),
            Let { .. } | Assign { .. } | Update { .. } | Step { .. } | Insert { .. } | Remove { .. } => {
                self.store(whole(kind), Usage::Kept, out).unwrap_or_else(|| unit(span))
            }
            Block(mut lines) => {
                let last = lines.pop();
                lines.into_iter().for_each(|line| self.line_of_block(line, out));
                last.map_or_else(|| unit(span), |last| self.value(last, out))
            }
            Yield(operand) => {
                let item = self.value(*operand, out);
                let item = self.named(item, "item", out);
                out.push(line(Yield(Box::new(item.clone())), span));
                item
            }
            If { .. } | Match { .. } | Try { .. } if ty != Type::None && ty != Type::Never => {
                self.choice(whole(kind), out)
            }
            If { .. }
            | Match { .. }
            | Try { .. }
            | While { .. }
            | For { .. }
            | Break(_)
            | Continue(_)
            | Return(_)
            | Finish
            | Discard(_) => {
                self.effect(whole(kind), out);
                unit(span)
            }
            Logic(op, operands) => self.logic(op, operands, span, out),
            Convert(operand) => self.converted(*operand, &ty, out),
            Arith { first, rest } => self.arithmetic(*first, rest, out),
            Join(_, parts) => self.join(parts, span, out),
            Call { .. } | Bind { .. } => self.application(whole(kind), out),
            List(_) | Set(_) | Dict(_) => self.literal(whole(kind), out),
            Contains { item, container } => {
                let [item, container] = self.swappable_pair(*item, *container, out);
                whole(Contains { item: Box::new(item), container: Box::new(container) })
            }
            Iterate(operand) if matches!(operand.ty, Type::Iterator(_)) => self.value(*operand, out),
            Dereference(field) => self.value(*field, out),
            Field(owner, index) => {
                let owner = self.operand(*owner, out);
                self.field(owner, index, ty.clone(), span)
            }
            _ => folded(self.strict(whole(kind), out)),
        }
    }

    /// Gives a simple expression.
    fn operand(&mut self, expr: Expr, out: &mut Lines) -> Expr {
        let value = self.value(expr, out);
        if is_simple(&value) { value } else { self.spill(value, "value", out) }
    }

    /// An expression that needs no lines before it, being a block if need be.
    fn value_block(&mut self, expr: Expr) -> Expr {
        if matches!(expr.ty, Type::None | Type::Never) {
            return self.effect_block(expr);
        }
        let mut lines = Vec::new();
        let value = self.value(expr, &mut lines);
        if lines.is_empty() {
            return value;
        }
        let (ty, span) = (value.ty.clone(), value.span);
        lines.push(value);
        Expr::new(ExprKind::Block(lines), ty, span)
    }

    /// A block of type `none` or `never`.
    fn effect_block(&mut self, expr: Expr) -> Expr {
        let (ty, span, mut lines) = (line_type(&expr.ty), expr.span, Vec::new());
        self.effect_inline(expr, &mut lines);
        Expr::new(ExprKind::Block(lines), ty, span)
    }

    /// As `effect`, without a scope of its own around a block.
    fn effect_inline(&mut self, expr: Expr, out: &mut Lines) {
        match expr.kind {
            ExprKind::Block(lines) => lines.into_iter().for_each(|line| self.line_of_block(line, out)),
            ExprKind::Convert(operand) => self.effect_inline(*operand, out),
            _ => self.effect(expr, out),
        }
    }

    fn converted(&mut self, expr: Expr, target: &Type, out: &mut Lines) -> Expr {
        let span = expr.span;
        match target {
            _ if expr.ty == *target => self.value(expr, out),
            Type::None => {
                self.effect(expr, out);
                unit(span)
            }
            Type::Tuple(targets) => {
                let parts = match expr.kind {
                    ExprKind::Tuple(parts) => parts,
                    _ => {
                        let tuple = self.value(expr, out);
                        fields(&self.named(tuple, "tuple", out))
                    }
                };
                let convert =
                    |(part, ty): (Expr, &Type)| Expr::new(ExprKind::Convert(Box::new(part)), ty.clone(), span);
                let parts = parts.into_iter().zip(targets.iter()).map(convert).collect();
                self.strict(Expr::new(ExprKind::Tuple(parts), target.clone(), span), out)
            }
            _ => Expr::new(ExprKind::Convert(Box::new(self.operand(expr, out))), target.clone(), span),
        }
    }

    fn field(&self, owner: Expr, index: usize, ty: Type, span: Span) -> Expr {
        let may_change = matches!(&owner.ty, Type::Named(named) if self.facts.layouts.is_variable(named, index));
        let field = Expr::new(ExprKind::Field(Box::new(owner), index), ty.clone(), span);
        if may_change { Expr::new(ExprKind::Dereference(Box::new(field)), ty, span) } else { field }
    }

    fn temporary(&mut self, name: &str, ty: &Type) -> LocalId {
        build::new_local(self.locals, Some(name), ty)
    }

    fn read(&self, local: LocalId, span: Span) -> Expr {
        build::read(self.locals, local, span)
    }

    /// Runs `value` now, into a new variable.
    fn spill(&mut self, value: Expr, name: &str, out: &mut Lines) -> Expr {
        let (local, span) = (self.temporary(name, &value.ty), value.span);
        out.push(line(ExprKind::Let { value: Box::new(value), pattern: Place::Local(local) }, span));
        self.read(local, span)
    }

    /// Gives a variable or a constant, which can be read twice.
    fn named(&mut self, value: Expr, name: &str, out: &mut Lines) -> Expr {
        match value.kind {
            ExprKind::Local(_) | ExprKind::Const(_) => value,
            _ => self.spill(value, name, out),
        }
    }

    fn yields(&self, expr: &Expr) -> bool {
        self.is_generator && yields(expr)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Usage {
    Kept,
    Dropped,
}

fn is_simple(value: &Expr) -> bool {
    match &value.kind {
        ExprKind::Block(_) | ExprKind::Try { .. } => false,
        ExprKind::Match { arms, .. } if arms.iter().any(|arm| arm.guard.is_some() || binds(&arm.pattern)) => false,
        ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Logic(..) => {
            let mut simple = true;
            value.each_operand(&mut |operand| simple = simple && is_simple(operand));
            simple
        }
        _ => true,
    }
}

/// A negative float and a cast constant are written as operations, but are data. Two negations are none.
fn folded(expr: Expr) -> Expr {
    match &expr.kind {
        ExprKind::Unary(UnaryOp::Negate, operand) => match operand.kind {
            ExprKind::Const(Const::Float(value)) if !value.is_nan() => Expr::constant(Const::Float(-value), expr.span),
            _ => expr,
        },
        ExprKind::Unary(UnaryOp::Not, operand) => match &operand.kind {
            ExprKind::Unary(UnaryOp::Not, inner) => (**inner).clone(),
            _ => expr,
        },
        ExprKind::Cast(operand) => match operand.kind {
            ExprKind::Const(Const::Int32(value)) if expr.ty == Type::Int => build::int(value.into(), expr.span),
            ExprKind::Const(Const::Byte(value)) if expr.ty == Type::Int => build::int(value.into(), expr.span),
            ExprKind::Const(Const::Int(value)) if expr.ty == Type::Byte => {
                Expr::constant(Const::Byte(value as u8), expr.span)
            }
            ExprKind::Const(Const::Int(value)) if expr.ty == Type::Float => {
                Expr::constant(Const::Float(value as f64), expr.span)
            }
            ExprKind::Const(Const::Int(value)) if expr.ty == Type::Int32 => {
                Expr::constant(Const::Int32(value as i32), expr.span)
            }
            _ => expr,
        },
        _ => expr,
    }
}

/// Reads each part of a tuple that can be read many times.
fn fields(tuple: &Expr) -> Vec<Expr> {
    let Type::Tuple(types) = &tuple.ty else { return Vec::new() };
    let field = |(index, ty): (usize, &Type)| {
        Expr::new(ExprKind::Field(Box::new(tuple.clone()), index), ty.clone(), tuple.span)
    };
    types.iter().enumerate().map(field).collect()
}

fn line_type(ty: &Type) -> Type {
    if *ty == Type::Never { Type::Never } else { Type::None }
}

fn line(kind: ExprKind, span: Span) -> Expr {
    Expr::new(kind, Type::None, span)
}

fn assign(local: LocalId, value: Expr) -> Expr {
    let span = value.span;
    line(ExprKind::Assign { value: Box::new(value), place: Place::Local(local) }, span)
}
