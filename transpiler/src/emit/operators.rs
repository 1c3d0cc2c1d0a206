//! Arithmetic, comparisons, casts and joins.

use porkchop_ir::{ArithOp, CompareOp, Expr, ExprKind, Operation, Span, Type, UnaryOp};
use quote::quote;

use super::code::Code;
use super::literals::needs_type;
use super::symbols::Symbol;
use super::text::string_literal;
use super::{Emitter, Typing};
use crate::purity::{is_cyclic, known_integer, literal_text};

impl Emitter<'_> {
    pub(super) fn unary(&mut self, op: UnaryOp, operand: &Expr) -> Code {
        let code = self.value(operand, Typing::Spelled);
        match op {
            UnaryOp::Negate if !operand.ty.is_float() => code.then(quote!(.wrapping_neg())),
            UnaryOp::Negate => self.negative(code),
            UnaryOp::Not | UnaryOp::Invert => code.prefixed(quote!(!)),
        }
    }

    pub(super) fn arithmetic(&mut self, first: &Expr, rest: &[Operation]) -> Code {
        let Some((step, later)) = rest.split_first() else { return self.value(first, Typing::Spelled) };
        let (mut left, mut right) = (first, &step.operand);
        let is_method = !first.ty.is_float() && matches!(step.op, ArithOp::Add | ArithOp::Subtract | ArithOp::Multiply);
        if is_method && step.op != ArithOp::Subtract && is_constant(left) {
            (left, right) = (right, left);
        }
        // A literal gets its type from a function's parameter, or from the float on the other side.
        let is_function = !is_method && first.ty == Type::Int && plain_operator(step.op, &first.ty, right).is_none();
        let is_inferred = is_constant(left) && (is_function || first.ty == Type::Float && !needs_type(right));
        let left = self.value(left, if is_inferred { self.inferred() } else { Typing::Spelled });
        let start = self.operation(left, &first.ty, step.op, right, step.span);
        later.iter().fold(start, |left, step| self.operation(left, &first.ty, step.op, &step.operand, step.span))
    }

    /// `left` has the type `ty`, and rustc knows it.
    pub(super) fn operation(&mut self, left: Code, ty: &Type, op: ArithOp, operand: &Expr, span: Span) -> Code {
        use ArithOp::*;
        if let Some(symbol) = plain_operator(op, ty, operand) {
            // Only a literal is sure to take its type from the other side.
            let right = self.value(operand, if is_constant(operand) { self.inferred() } else { Typing::Spelled });
            return self.infix(left, symbol, right);
        }
        let (right, is_narrow) = (self.value(operand, Typing::Known), *ty == Type::Int32);
        let shift = match op {
            Add => return left.then(quote!(.wrapping_add(#right))),
            Subtract => return left.then(quote!(.wrapping_sub(#right))),
            Multiply => return left.then(quote!(.wrapping_mul(#right))),
            Divide => {
                return self.failing_function(if is_narrow { "divide_i32" } else { "divide" }, vec![left, right], span);
            }
            Remainder => {
                return self.failing_function(
                    if is_narrow { "remainder_i32" } else { "remainder" },
                    vec![left, right],
                    span,
                );
            }
            ShiftLeft => self.runtime("shift_left"),
            ShiftRight => self.runtime("shift_right"),
            _ => self.runtime("shift_right_unsigned"),
        };
        match ty {
            Type::Byte => Code::tight(quote!(#shift(i64::from(#left), #right))).cast(quote!(u8)),
            _ => Code::tight(quote!(#shift(#left, #right))),
        }
    }

    pub(super) fn comparison(&mut self, op: CompareOp, left: &Expr, right: &Expr, span: Span) -> Code {
        use CompareOp::*;
        if matches!(op, Identical | NotIdentical) && !left.ty.is_scalar() {
            let (left, right) = (self.receiver(left), self.reference(right, Typing::Known));
            let same = left.then(quote!(.is_same(#right)));
            return if op == Identical { same } else { same.prefixed(quote!(!)) };
        }
        let symbol = match op {
            Equal | Identical => Symbol::Equal,
            NotEqual | NotIdentical => Symbol::NotEqual,
            Less => Symbol::Less,
            Greater => Symbol::Greater,
            LessOrEqual => Symbol::LessOrEqual,
            GreaterOrEqual => Symbol::GreaterOrEqual,
        };
        let is_text_test = |literal: &Expr| matches!(op, Equal | NotEqual) && literal_text(literal).is_some();
        let (left, right) = if is_text_test(left) { (right, left) } else { (left, right) };
        let left_typing = if left.ty.is_scalar() && !needs_type(right) { self.inferred() } else { Typing::Spelled };
        let left_code = self.access(left, left_typing).place();
        let right_code = match &right.kind {
            ExprKind::String(text) if is_text_test(right) => string_literal(text),
            ExprKind::Const(value) => self.constant(*value, self.inferred()),
            _ if is_cyclic(&right.ty) => {
                let reference = self.reference(right, Typing::Spelled);
                self.blamed(reference, &right.ty, span).prefixed(quote!(*))
            }
            _ => self.access(right, Typing::Spelled).place(),
        };
        self.infix(left_code, symbol, right_code)
    }

    pub(super) fn cast(&mut self, operand: &Expr, target: &Type, span: Span) -> Code {
        match &operand.kind {
            _ if *target == Type::Char => {
                let code = self.value(operand, Typing::Known);
                self.failing_function("to_char", vec![code], span)
            }
            // Widening on the way changes nothing.
            ExprKind::Cast(narrow) if matches!(narrow.ty, Type::Byte | Type::Int32) && operand.ty == Type::Int => {
                self.cast(narrow, target, span)
            }
            _ if operand.ty == *target => self.value(operand, Typing::Spelled),
            _ => self.value(operand, Typing::Spelled).cast(self.types.of(target)),
        }
    }

    /// Gives an operation that looks inside a value of type `ty` a position, in case the value contains itself.
    pub(super) fn blamed(&self, last_operand: Code, ty: &Type, span: Span) -> Code {
        if !is_cyclic(ty) {
            return last_operand;
        }
        self.failing_function("cycle_guard", vec![last_operand], span)
    }
}

fn is_constant(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Const(_))
}

/// Rust's own operator, where it means the same in every build profile.
pub(super) fn plain_operator(op: ArithOp, ty: &Type, operand: &Expr) -> Option<Symbol> {
    use ArithOp::*;
    let (known, is_float) = (known_integer(operand), ty.is_float());
    let divides = is_float || known.is_some_and(|divisor| divisor != 0 && divisor != -1);
    let shifts = known.is_some_and(|count| (0..if *ty == Type::Byte { 8 } else { 64 }).contains(&count));
    Some(match op {
        Add if is_float => Symbol::Add,
        Subtract if is_float => Symbol::Subtract,
        Multiply if is_float => Symbol::Multiply,
        Divide if divides => Symbol::Divide,
        Remainder if divides => Symbol::Remainder,
        BitAnd => Symbol::BitAnd,
        BitOr => Symbol::BitOr,
        BitXor => Symbol::BitXor,
        ShiftLeft if shifts => Symbol::ShiftLeft,
        ShiftRight if shifts => Symbol::ShiftRight,
        _ => return None,
    })
}
