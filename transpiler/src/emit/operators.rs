//! Arithmetic, comparisons, casts and joins.

use porkchop_ir::{ArithOp, CompareOp, Expr, ExprKind, Operation, Span, Type, UnaryOp};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Binding, Code};
use super::literals::{needs_type, string_literal};
use super::symbols::Symbol;
use super::{Emitter, Typing};
use crate::purity::{is_cyclic, known_integer, may_fail_to_print};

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
        let start = self.value(first, Typing::Spelled);
        rest.iter().fold(start, |left, step| self.operation(left, &first.ty, step.op, &step.operand, step.span))
    }

    /// `left` has the type `ty`, and rustc knows it.
    pub(super) fn operation(&mut self, left: Code, ty: &Type, op: ArithOp, operand: &Expr, span: Span) -> Code {
        use ArithOp::*;
        if let Some(symbol) = plain_operator(op, ty, operand) {
            // Only a literal is sure to take its type from the other side.
            let typing = if matches!(operand.kind, ExprKind::Const(_)) { self.inferred() } else { Typing::Spelled };
            let right = self.value(operand, typing);
            return self.infix(left, symbol, right);
        }
        let right = self.value(operand, Typing::Known);
        let call = |name, arguments: TokenStream| {
            let function = self.runtime(name);
            Code::tight(quote!(#function(#arguments)))
        };
        match op {
            Add => left.then(quote!(.wrapping_add(#right))),
            Subtract => left.then(quote!(.wrapping_sub(#right))),
            Multiply => left.then(quote!(.wrapping_mul(#right))),
            Divide | Remainder => {
                let at = self.at(span);
                let name = if op == Divide { "divide" } else { "remainder" };
                if *ty == Type::Int32 {
                    return call(name, quote!(i64::from(#left), i64::from(#right), #at)).cast(quote!(i32));
                }
                call(name, quote!(#left, #right, #at))
            }
            _ => {
                let name = match op {
                    ShiftLeft => "shift_left",
                    ShiftRight => "shift_right",
                    _ => "shift_right_unsigned",
                };
                if *ty == Type::Byte {
                    return call(name, quote!(i64::from(#left), #right)).cast(quote!(u8));
                }
                call(name, quote!(#left, #right))
            }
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
        let left_typing = if left.ty.is_scalar() && !needs_type(right) { self.inferred() } else { Typing::Spelled };
        let left_code = self.access(left, left_typing).place();
        let right_code = match &right.kind {
            ExprKind::String(text) if matches!(op, Equal | NotEqual) && std::str::from_utf8(text).is_ok() => {
                string_literal(text)
            }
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
        if *target == Type::Char {
            let (to_char, code, at) = (self.runtime("to_char"), self.value(operand, Typing::Known), self.at(span));
            return Code::tight(quote!(#to_char(#code, #at)));
        }
        self.value(operand, Typing::Spelled).cast(self.types.of(target))
    }

    /// Starts from the first part where that is a string that nothing else needs, which then grows in place.
    pub(super) fn join(&mut self, parts: &[Expr]) -> Code {
        let is_spare = |first: &Expr| first.ty == Type::String && (!self.is_in_place(first) || self.moves(first));
        let (start, rest) = match parts {
            [first, rest @ ..] if is_spare(first) && guarded_part(first).is_none() && !rest.is_empty() => {
                (self.value(first, Typing::Spelled), rest)
            }
            _ => (self.string(b""), parts),
        };
        rest.iter().fold(start, |text, part| text.infix(quote!(+), Binding::Sum, self.text_part(part)))
    }

    /// What stands to the right of a string's `+`.
    pub(super) fn text_part(&mut self, part: &Expr) -> Code {
        if let Some(value) = guarded_part(part) {
            let code = self.text_part(value);
            return self.blamed(code, &value.ty, part.span);
        }
        match &part.kind {
            ExprKind::String(bytes) => string_literal(bytes),
            _ if self.is_copy(&part.ty) || !self.is_in_place(part) => self.value(part, Typing::Spelled),
            _ => self.reference(part, Typing::Spelled),
        }
    }

    /// Gives an operation that looks inside a value of type `ty` a position, in case the value contains itself.
    pub(super) fn blamed(&self, last_operand: Code, ty: &Type, span: Span) -> Code {
        if !is_cyclic(ty) {
            return last_operand;
        }
        let (blame, at) = (self.runtime("blame"), self.at(span));
        Code::tight(quote!(#blame(#last_operand, #at)))
    }
}

fn guarded_part(part: &Expr) -> Option<&Expr> {
    if let ExprKind::Join(_, parts) = &part.kind { may_fail_to_print(parts) } else { None }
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
