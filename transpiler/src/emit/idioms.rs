//! Common shapes of loop, which do with less allocation than they spell.

use porkchop_ir::{ArithOp, Builtin, Callee, CompareOp, Const, Expr, ExprKind, LocalId, Place, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::Code;
use super::{Emitter, Typing};
use crate::Pass;
use crate::analysis::Holding;
use crate::normalise::LONG_LITERAL;
use crate::purity::{Impact, as_local, impact, known_callee, lines, stores_to};

impl Emitter<'_> {
    fn uses_idioms(&self) -> bool {
        self.context.setting.passes.has(Pass::Idioms)
    }

    /// `while sizeof list < bound { list += scalar }`, which is how the language makes a list of a given size.
    pub(super) fn fill(&mut self, whole: &Expr) -> Option<TokenStream> {
        let (op, size, bound, body) = upper_bound(whole).filter(|_| self.uses_idioms())?;
        let (ExprKind::Size(measured), [Expr { kind: ExprKind::Insert { container, item }, .. }]) =
            (&size.kind, lines(body))
        else {
            return None;
        };
        let list = as_local(container).filter(|&list| as_local(measured) == Some(list))?;
        let is_fixed_size = match &bound.kind {
            ExprKind::Size(other) if !matches!(other.ty, Type::List(_)) => as_local(other).is_some(),
            ExprKind::Size(other) => {
                self.holds(container, Holding::Buffer) && as_local(other).is_some_and(|it| it != list)
            }
            _ => impact(bound) == Impact::Inert,
        };
        if !(matches!(container.ty, Type::List(_))
            && is_fixed_size
            && impact(item) == Impact::Inert
            && self.is_copy(&item.ty))
        {
            return None;
        }
        let (list, item) = (self.container(container), self.value(item, Typing::Known));
        let size = match op {
            CompareOp::Less => self.value(bound, Typing::Known),
            _ => self.value(bound, Typing::Spelled).then(quote!(.saturating_add(1))),
        };
        Some(quote!(#list.fill_to(#size, #item);))
    }

    /// Makes room in each buffer that every turn of a counted loop pushes to.
    pub(super) fn reservations(&mut self, whole: &Expr) -> Option<TokenStream> {
        let (ExprKind::While { body, .. } | ExprKind::For { body, .. }) = &whole.kind else { return None };
        let pushed = |line: &Expr| match &line.kind {
            ExprKind::Insert { container, .. } if self.holds(container, Holding::Buffer) => as_local(container),
            _ => None,
        };
        let mut buffers: Vec<LocalId> = lines(body).iter().filter_map(pushed).take(4).collect();
        buffers.retain(|&buffer| !stores_to(body, buffer));
        buffers.dedup();
        let may_leave = |inner: &Expr| inner.ty == Type::Never || matches!(inner.kind, ExprKind::Yield(_));
        if !self.uses_idioms() || buffers.is_empty() || body.contains(&may_leave) {
            return None;
        }
        let turns = self.turns(whole, &buffers)?;
        let buffers = buffers.iter().map(|&buffer| self.variable(buffer).receiver);
        Some(quote!(#(#buffers.expect(#turns);)*))
    }

    fn turns(&mut self, whole: &Expr, pushed: &[LocalId]) -> Option<Code> {
        if let ExprKind::For { iterable, .. } = &whole.kind {
            let is_sized = as_local(iterable).is_some() && !matches!(iterable.ty, Type::Iterator(_));
            return is_sized.then(|| self.container(iterable).then(quote!(.size())));
        }
        let (op, count, bound, body) = upper_bound(whole)?;
        let counts_turns = match &count.kind {
            ExprKind::Size(list) => as_local(list).is_some_and(|list| pushed.contains(&list)),
            ExprKind::Local(counter) => lines(body).iter().any(|line| increments(line, *counter)),
            _ => false,
        };
        if !counts_turns || impact(bound) > Impact::Reads {
            return None;
        }
        let (bound, count) = (self.value(bound, Typing::Spelled), self.value(count, Typing::Known));
        let turns = bound.then(quote!(.saturating_sub(#count)));
        Some(if op == CompareOp::Less { turns } else { turns.then(quote!(.saturating_add(1))) })
    }

    /// The items of a list that is made only for a `for` to read.
    pub(super) fn without_list(&mut self, iterable: &Expr) -> Option<Code> {
        match &iterable.kind {
            _ if !self.uses_idioms() => None,
            ExprKind::List(items) if (1..=LONG_LITERAL).contains(&items.len()) => {
                let typing = |index| if index == 0 { Typing::Spelled } else { Typing::Known };
                let items = items.iter().enumerate().map(|(index, item)| self.value(item, typing(index)));
                Some(Code::tight(quote!([#(#items),*])))
            }
            ExprKind::Call { arguments, callee } if known_callee(callee) == Some(Callee::Builtin(Builtin::ToChars)) => {
                let (chars, text, at) =
                    (self.runtime("chars_of"), self.value(&arguments[0], Typing::Known), self.at(iterable.span));
                Some(Code::tight(quote!(#chars(#text, #at))))
            }
            _ => None,
        }
    }
}

/// The parts of `while count < bound { body }`, or of the same with `<=`.
fn upper_bound(whole: &Expr) -> Option<(CompareOp, &Expr, &Expr, &Expr)> {
    let ExprKind::While { condition, body, .. } = &whole.kind else { return None };
    match &condition.kind {
        ExprKind::Compare(op @ (CompareOp::Less | CompareOp::LessOrEqual), count, bound) if count.ty == Type::Int => {
            Some((*op, count, bound, body))
        }
        _ => None,
    }
}

fn increments(line: &Expr, counter: LocalId) -> bool {
    let ExprKind::Assign { value, place: Place::Local(target) } = &line.kind else { return false };
    let ExprKind::Arith { first, rest } = &value.kind else { return false };
    let adds_one = matches!(&rest[..], [step] if step.op == ArithOp::Add && matches!(step.operand.kind, ExprKind::Const(Const::Int(1))));
    *target == counter && as_local(first) == Some(counter) && adds_one
}
