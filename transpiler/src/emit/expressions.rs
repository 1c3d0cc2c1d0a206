//! Expressions that give an owned value.

use porkchop_ir::{Arm, Expr, ExprKind, LogicOp, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Binding, Code};
use super::types::field_path;
use super::variables::width;
use super::{Emitter, Typing};
use crate::analysis::{LONG_CHOICE, is_lossy};
use crate::purity::{binding, known_callee, lines};

impl Emitter<'_> {
    pub(super) fn value(&mut self, expr: &Expr, typing: Typing) -> Code {
        use ExprKind::*;
        let span = expr.span;
        let is_new = matches!(expr.kind, Construct(..) | Call { .. } | Primitive(..));
        let is_passed_on = matches!(expr.kind, Block(_) | If { .. } | Match { .. } | Try { .. }) || self.moves(expr);
        if !is_new && !is_passed_on {
            self.types.note_copied(&expr.ty);
        }
        match &expr.kind {
            Const(value) => self.constant(*value, typing),
            String(bytes) => self.string(bytes, typing),
            Local(local) => self.read(*local, expr),
            Function(_) | Bind { .. } => self.function_value(expr, typing),
            Convert(_) if known_callee(binding(expr).0).is_some() => self.function_value(expr, typing),
            Call { arguments, callee } => self.call(callee, arguments, expr),
            Primitive(primitive, arguments) => self.primitive(*primitive, arguments, span),
            Tuple(_) => {
                let parts = self.unboxed(expr, typing);
                self.boxed_if_needed(parts)
            }
            List(_) => self.collection(expr, "List", typing),
            Set(_) => self.collection(expr, "Set", typing),
            Dict(_) => self.collection(expr, "Dict", typing),
            Unary(op, operand) => self.unary(*op, operand),
            Arith { first, rest } => self.arithmetic(first, rest),
            Compare(op, left, right) => self.comparison(*op, left, right, span),
            Logic(op, operands) => self.logic(*op, operands),
            Join(_, parts) => self.join(parts),
            Cast(operand) => self.cast(operand, &expr.ty, span),
            Convert(operand) if matches!(expr.ty, Type::Function(_)) => {
                self.value(operand, Typing::Spelled).then(quote!(.discarding()))
            }
            Convert(operand) => {
                let any = self.any_of(operand);
                self.converted(any, expr)
            }
            ToAny(operand) => self.any_of(operand),
            FromAny(any) if is_lossy(&expr.ty) => {
                let any = self.value(any, Typing::Known);
                self.converted(any, expr)
            }
            FromAny(any) => {
                let any = self.receiver(any);
                self.failing_method(any, ("cast", self.types.of(&expr.ty)), Vec::new(), span)
            }
            Is(any, ty) => {
                let ty = self.types.of(ty);
                self.receiver(any).then(quote!(.is::<#ty>()))
            }
            Construct(variant, fields) => self.construct(&expr.ty, *variant, fields, typing),
            IsVariant(value, variant) => self.is_variant(value, *variant),
            Payload { value, variant, index } => self.payload(value, (*variant, *index), true, span),
            Dereference(field) => self.variable_field(field),
            Match { .. } => self.match_value(expr, typing),
            Try { .. } => Code::new(Binding::Loose, self.attempt(expr, typing)),
            Range { start, end, includes_end } => self.range(start, end, *includes_end),
            Field(record, index) if matches!(record.ty, Type::Named(_)) => self.field_value(record, *index, &expr.ty),
            Field(tuple, _) if self.is_in_place(expr) && !self.moves(tuple) => {
                let field = self.access(expr, typing);
                self.copy_of(field, &expr.ty)
            }
            Field(tuple, index) => self.unboxed(tuple, Typing::Spelled).then(field_path(width(&tuple.ty), *index)),
            Index { .. } | Contains { .. } | Size(_) | Hash(_) | Iterate(_) | Advance(_) | Current(_) => {
                self.query(expr)
            }
            If { arms, otherwise } => Code::new(Binding::Loose, self.choice(arms, otherwise, typing)),
            _ => Code::new(Binding::Loose, self.block(expr, typing)),
        }
    }

    fn any_of(&mut self, operand: &Expr) -> Code {
        let (any, value) = (self.item_name("Any"), self.value(operand, Typing::Spelled));
        let is_boxed = self.context.analysis.facts.boxed_scalars && operand.ty.is_scalar();
        Code::tight(if is_boxed { quote!(#any::boxed(#value)) } else { quote!(#any::new(#value)) })
    }

    fn converted(&self, any: Code, whole: &Expr) -> Code {
        self.failing_function(("convert", self.types.of(&whole.ty)), vec![any], whole.span)
    }

    fn logic(&mut self, op: LogicOp, operands: &[Expr]) -> Code {
        let (symbol, binding) = if op == LogicOp::And { (quote!(&&), Binding::And) } else { (quote!(||), Binding::Or) };
        let operands = operands.iter().map(|operand| self.value(operand, Typing::Known));
        operands.reduce(|left, right| left.infix(symbol.clone(), binding, right)).unwrap_or(Code::tight(true))
    }

    pub(super) fn choice(&mut self, arms: &[Arm], otherwise: &Expr, typing: Typing) -> TokenStream {
        if arms.len() > LONG_CHOICE {
            return self.long_choice(arms, otherwise, typing);
        }
        let mut tokens = TokenStream::new();
        for (index, arm) in arms.iter().enumerate() {
            let (condition, body) = (self.value(&arm.condition, Typing::Known), self.block(&arm.body, typing));
            tokens.extend(if index == 0 { quote!(if #condition #body) } else { quote!(else if #condition #body) });
        }
        if !lines(otherwise).is_empty() {
            let otherwise = self.block(otherwise, typing);
            tokens.extend(quote!(else #otherwise));
        }
        tokens
    }
}
