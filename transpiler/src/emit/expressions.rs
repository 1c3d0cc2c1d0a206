//! Expressions that give an owned value.

use porkchop_ir::{Arm, Expr, ExprKind, LogicOp, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Binding, Code};
use super::types::field_path;
use super::variables::width;
use super::{Emitter, Typing};
use crate::analysis::is_lossy;
use crate::purity::lines;

/// rustc recurses over `else if`, so a longer chain is written as a row of `if`s in a labelled block.
pub(super) const LONG_CHOICE: usize = 48;

impl Emitter<'_> {
    pub(super) fn value(&mut self, expr: &Expr, typing: Typing) -> Code {
        use ExprKind::*;
        let span = expr.span;
        match &expr.kind {
            Const(value) => self.constant(*value, typing),
            String(bytes) => self.string(bytes),
            Local(local) => self.read(*local, expr),
            Function(_) | Bind { .. } => self.function_value(expr),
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
                self.converted(&any, expr)
            }
            ToAny(operand) => self.any_of(operand),
            FromAny(any) if is_lossy(&expr.ty) => {
                let any = self.value(any, Typing::Known);
                self.converted(&any, expr)
            }
            FromAny(any) => {
                let (ty, at) = (self.types.of(&expr.ty), self.at(span));
                self.receiver(any).then(quote!(.cast::<#ty>(#at)))
            }
            Is(any, ty) => {
                let ty = self.types.of(ty);
                self.receiver(any).then(quote!(.is::<#ty>()))
            }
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

    fn converted(&self, any: &Code, whole: &Expr) -> Code {
        let (convert, ty, at) = (self.runtime("convert"), self.types.of(&whole.ty), self.at(whole.span));
        Code::tight(quote!(#convert::<#ty>(#any, #at)))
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

    fn long_choice(&mut self, arms: &[Arm], otherwise: &Expr, typing: Typing) -> TokenStream {
        let label = syn::Lifetime::new(&format!("'{}", self.names.fresh("choice")), proc_macro2::Span::call_site());
        let outer_loop = self.innermost_loop.take();
        let mut tokens = TokenStream::new();
        for arm in arms {
            let (condition, body) = (self.value(&arm.condition, Typing::Known), self.value(&arm.body, typing));
            let body = body.at_least(Binding::Cast);
            tokens.extend(quote!(if #condition { break #label #body; }));
        }
        let otherwise = self.value(otherwise, typing);
        self.innermost_loop = outer_loop;
        quote!(#label: { #tokens #otherwise })
    }
}
