//! Common shapes of loop, which do with less allocation than they spell.

use porkchop_ir::reduce::cuts_at_literal;
use porkchop_ir::{ArithOp, Builtin, Callee, CompareOp, Const, Expr, ExprKind, LocalId, Place, Primitive, Span, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::Code;
use super::positions::Blame;
use super::{Emitter, Typing};
use crate::Pass;
use crate::analysis::Holding;
use crate::normalise::LONG_LITERAL;
use crate::purity::{Impact, as_local, impact, is_literal_text, known_callee, lines, literal_chars, stores_to};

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
        Some(quote!(#(#buffers.make_room(#turns);)*))
    }

    pub(super) fn turns(&mut self, whole: &Expr, pushed: &[LocalId]) -> Option<Code> {
        if let ExprKind::For { iterable, .. } = &whole.kind {
            if let ExprKind::Range { start, end, includes_end } = &iterable.kind {
                return self.distance(start, end, *includes_end);
            }
            let is_sized = as_local(iterable).is_some() && !matches!(iterable.ty, Type::Iterator(_));
            return is_sized.then(|| self.container(iterable).then(quote!(.size())));
        }
        let (op, count, bound, body) = upper_bound(whole)?;
        let counts_turns = match &count.kind {
            ExprKind::Size(list) => as_local(list).is_some_and(|list| pushed.contains(&list)),
            ExprKind::Local(counter) => lines(body).iter().any(|line| increments(line, *counter)),
            _ => false,
        };
        counts_turns.then(|| self.distance(count, bound, op != CompareOp::Less))?
    }

    fn distance(&mut self, start: &Expr, end: &Expr, includes_end: bool) -> Option<Code> {
        let is_last_use =
            |read: &Expr| self.moves(read) || self.holds(read, Holding::Buffer) && self.plan.last_uses.contains(read);
        let can_repeat = |bound: &Expr| impact(bound) <= Impact::Reads && !bound.contains(&is_last_use);
        if !can_repeat(start) || !can_repeat(end) {
            return None;
        }
        let (end, start) = (self.value(end, Typing::Spelled), self.value(start, Typing::Known));
        let turns = end.then(quote!(.saturating_sub(#start)));
        Some(if includes_end { turns.then(quote!(.saturating_add(1))) } else { turns })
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
            _ if literal_chars(iterable).is_some() => {
                literal_chars(iterable).map(|it| Code::tight(quote!(#it.chars())))
            }
            ExprKind::Call { arguments, callee } if known_callee(callee) == Some(Callee::Builtin(Builtin::ToChars)) => {
                let text = self.value(&arguments[0], Typing::Known);
                Some(self.failing_function("chars_of", vec![text], iterable.span))
            }
            ExprKind::Primitive(Primitive::Words, arguments) => {
                let (text, words_of) = (self.value(&arguments[0], Typing::Known), self.runtime("words_of"));
                Some(Code::tight(quote!(#words_of(#text))))
            }
            ExprKind::Primitive(Primitive::Split, arguments)
                if is_literal_text(&arguments[1]) && cuts_at_literal(arguments) =>
            {
                let (text, separator) =
                    (self.value(&arguments[0], Typing::Known), self.value(&arguments[1], Typing::Literal));
                let parts_of = self.runtime("parts_of");
                Some(Code::tight(quote!(#parts_of(#text, #separator))))
            }
            _ => None,
        }
    }

    /// `item in […]` over scalars, or `item in toChars("…")`, with no list made.
    pub(super) fn membership(&mut self, item: &Expr, container: &Expr) -> Option<Code> {
        if let Some(text) = literal_chars(container).filter(|_| self.uses_idioms()) {
            let item = self.value(item, Typing::Known);
            return Some(Code::tight(quote!(#text.contains(#item))));
        }
        let is_literal = matches!(container.kind, ExprKind::List(_)) && item.ty.is_scalar();
        let array = is_literal.then(|| self.without_list(container))??;
        let item = self.reference(item, Typing::Known);
        Some(array.then(quote!(.contains(#item))))
    }

    /// Four lines that read two elements of a list, and store each in the other's place.
    pub(super) fn swap(&mut self, lines: &[Expr]) -> Option<TokenStream> {
        let [first, second, third, fourth, ..] = lines else { return None };
        let ((a, read_a), (b, read_b)) = (element_read(first)?, element_read(second)?);
        let ((stored_a, over_b), (stored_b, over_a)) = (element_store(third)?, element_store(fourth)?);
        let is_spare = |local: LocalId| {
            let variable = self.plan.variables[local.index()];
            variable.reads == 1 && !variable.hoisted && !variable.assigned
        };
        let is_swap = (a, b) == (stored_a, stored_b)
            && as_local(read_a.list) == as_local(read_b.list)
            && read_a.is_same(&over_a)
            && read_b.is_same(&over_b);
        if !(self.uses_idioms() && is_swap && is_spare(a) && is_spare(b)) {
            return None;
        }
        let list = self.container(read_a.list);
        let indices = [read_a.index, read_b.index].map(|index| self.value(index, Typing::Known));
        let call = self.failing_method(list, "swap", indices.into(), Blame::Sources(read_a.span, read_b.span));
        Some(quote!(#call;))
    }
}

/// An element of the list in a variable.
struct Element<'a> {
    list: &'a Expr,
    index: &'a Expr,
    span: Span,
}

impl<'a> Element<'a> {
    fn new(list: &'a Expr, index: &'a Expr, span: Span) -> Option<Self> {
        (as_local(list).is_some() && matches!(list.ty, Type::List(_))).then_some(Self { list, index, span })
    }

    fn is_same(&self, other: &Self) -> bool {
        is_same_sum(self.list, other.list)
            && is_same_sum(self.index, other.index)
            && impact(self.index) <= Impact::Reads
    }
}

/// `let variable = list[index]`.
fn element_read(line: &Expr) -> Option<(LocalId, Element<'_>)> {
    let ExprKind::Let { value, pattern: Place::Local(local) } = &line.kind else { return None };
    let ExprKind::Index { container, index } = &value.kind else { return None };
    Some((*local, Element::new(container, index, value.span)?))
}

/// `list[index] = variable`.
fn element_store(line: &Expr) -> Option<(LocalId, Element<'_>)> {
    let ExprKind::Assign { value, place: Place::Element { container, index, span } } = &line.kind else { return None };
    Some((as_local(value)?, Element::new(container, index, *span)?))
}

/// Whether both are the same arithmetic on variables, constants and sizes.
fn is_same_sum(left: &Expr, right: &Expr) -> bool {
    use ExprKind::*;
    match (&left.kind, &right.kind) {
        (Local(left), Local(right)) => left == right,
        (Const(left), Const(right)) => left == right,
        (Size(left), Size(right)) => as_local(left).is_some() && is_same_sum(left, right),
        (Arith { first, rest }, Arith { first: other_first, rest: other_rest }) => {
            is_same_sum(first, other_first)
                && rest.len() == other_rest.len()
                && rest.iter().zip(other_rest).all(|(a, b)| a.op == b.op && is_same_sum(&a.operand, &b.operand))
        }
        _ => false,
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
