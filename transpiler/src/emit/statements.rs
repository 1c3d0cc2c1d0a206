//! Blocks and their lines.

use porkchop_ir::{Const, Expr, ExprKind, LocalId, Place, Type};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::code::{Binding, Code};
use super::literals::needs_type;
use super::loops::Jump;
use super::operators::plain_operator;
use super::variables::Matched;
use super::{Emitter, Typing};
use crate::analysis::{Holding, is_long_block};
use crate::purity::{as_local, lines, mentions};

impl Emitter<'_> {
    pub(super) fn block(&mut self, expr: &Expr, typing: Typing) -> TokenStream {
        let contents = self.block_contents(expr, typing);
        quote!({ #contents })
    }

    pub(super) fn block_contents(&mut self, expr: &Expr, typing: Typing) -> TokenStream {
        let (mut tokens, value) = self.block_parts(expr, typing);
        value.to_tokens(&mut tokens);
        tokens
    }

    /// The statements, and the value if there is one.
    pub(super) fn block_parts(&mut self, expr: &Expr, typing: Typing) -> (TokenStream, Option<Code>) {
        let has_value = !matches!(expr.ty, Type::None | Type::Never);
        let all = lines(expr);
        let (statements, tail) = all.split_at(all.len() - usize::from(has_value));
        let tokens = match statements {
            _ if is_long_block(expr) => self.outlined(statements, tail),
            [before @ .., last @ Expr { kind: ExprKind::While { .. } | ExprKind::For { .. }, .. }] if !has_value => {
                let (before, last) = (self.statements(before), self.repeat(last, true));
                quote!(#before #last)
            }
            _ => self.statements(statements),
        };
        (tokens, tail.first().map(|value| self.value(value, typing)))
    }

    pub(super) fn statements(&mut self, mut lines: &[Expr]) -> TokenStream {
        let mut tokens = TokenStream::new();
        while let Some(line) = lines.first() {
            let (statement, count) = self.swap(lines).map_or_else(|| (self.statement(line), 1), |swap| (swap, 4));
            tokens.extend(statement);
            lines = &lines[count..];
        }
        tokens
    }

    pub(super) fn statement(&mut self, line: &Expr) -> TokenStream {
        use ExprKind::*;
        match &line.kind {
            Let { value, pattern } => self.declare(pattern, value),
            Assign { value, place: Place::Local(local) } => self.assign(*local, value),
            Assign { value, place: Place::Element { container, index, span } } => {
                self.store_element(container, index, value, *span)
            }
            Assign { value, place: Place::Field { record, index } } => self.store_field(record, *index, value),
            Update { place: Place::Field { record, index }, value, .. } => self.append_to_field(record, *index, value),
            Assign { value, place } => self.assign_tuple(place, value),
            Update { place: Place::Element { container, index, span }, op, value } => {
                self.update_element((container, index), *op, value, (*span, line.span))
            }
            Insert { container, item } => self.insert(container, item, line.span),
            Remove { container, item } => self.remove(container, item, line.span),
            Block(_) if matches!(line.ty, Type::None | Type::Never) => self.block(line, Typing::Known),
            If { arms, otherwise } if matches!(line.ty, Type::None | Type::Never) => {
                self.choice(arms, otherwise, Typing::Known)
            }
            Match { .. } | Try { .. } if matches!(line.ty, Type::None | Type::Never) => {
                self.value(line, Typing::Known).into_token_stream()
            }
            While { .. } | For { .. } => self.repeat(line, false),
            Break(id) => self.loop_jump(*id, Jump::Out),
            Continue(id) => self.loop_jump(*id, Jump::NextTurn),
            Return(value) if matches!(value.kind, Const(self::Const::None)) && self.part_exits.is_none() => {
                quote!(return;)
            }
            Return(value) => {
                let value = self.value(value, Typing::Known);
                self.leave_with(value)
            }
            Yield(item) => {
                let (item, handle) = (self.value(item, Typing::Known), &self.generator);
                quote!(#handle.yield_(#item).await;)
            }
            Finish => self.leave_generator(),
            Index { container, index } if matches!(container.ty, Type::List(_)) => {
                let (list, index) = (self.container(container), self.value(index, Typing::Known));
                let check = self.failing_method(list, "check_index", vec![index], line.span);
                quote!(#check;)
            }
            _ => {
                let value = self.value(line, Typing::Spelled);
                if matches!(line.kind, Call { .. } | Advance(_) | Primitive(..)) {
                    quote!(#value;)
                } else {
                    quote!(let _ = #value;)
                }
            }
        }
    }

    fn declare(&mut self, pattern: &Place, value: &Expr) -> TokenStream {
        if let Place::Local(local) = *pattern {
            let variable = self.plan.variables[local.index()];
            if variable.hoisted {
                return self.assign(local, value);
            }
            if variable.array.is_some() {
                let (name, ty) = (self.declaration(local), self.variable_type(local));
                let value = self.collection(value, "Array", Typing::Known);
                return quote!(let #name: #ty = #value;);
            }
            if variable.holding != Holding::Owned {
                let annotation = self.buffer_type(local).map(|ty| quote!(: #ty));
                let (value, name) = (self.held_value(local, value), self.declaration(local));
                return quote!(let #name #annotation = #value;);
            }
        }
        let (mut all_hoisted, mut is_empty) = (true, true);
        pattern.each_local(&mut |it| {
            (all_hoisted, is_empty) = (all_hoisted && self.plan.variables[it.index()].hoisted, false)
        });
        if all_hoisted && !is_empty {
            return self.assign_tuple(pattern, value);
        }
        let owner = self.lasting_owner(value);
        if !self.is_copy(&value.ty)
            && !self.moves(value)
            && self.can_borrow(pattern)
            && (owner.is_some() || self.plan.loans.allows_variable(value))
        {
            owner.into_iter().for_each(|owner| self.slots[owner.index()].pinned = true);
            let reference = self.reference(value, Typing::Spelled);
            let (pattern, _) = self.pattern(pattern, Matched::Reference);
            return quote!(let #pattern = #reference;);
        }
        let (is_annotated, typing) = if needs_type(value) { (true, Typing::Known) } else { (false, Typing::Spelled) };
        let (code, ty) = match (pattern, &value.ty) {
            (Place::Tuple(_), Type::Tuple(parts)) => {
                (self.unboxed(value, typing), is_annotated.then(|| self.types.sequence(parts)))
            }
            _ => (self.value(value, typing), is_annotated.then(|| self.types.of(&value.ty))),
        };
        let (annotation, (pattern, stores)) = (ty.map(|ty| quote!(: #ty)), self.pattern(pattern, Matched::Value));
        quote!(let #pattern #annotation = #code; #stores)
    }

    /// The places are variables that are declared already.
    fn assign_tuple(&mut self, places: &Place, value: &Expr) -> TokenStream {
        let mut any_late = false;
        places.each_local(&mut |local| any_late |= self.slots[local.index()].late);
        let is_all_stored =
            matches!(places, Place::Tuple(parts) if parts.iter().all(|it| matches!(it, Place::Local(_))));
        let value = self.unboxed(value, if is_all_stored && !any_late { Typing::Known } else { Typing::Spelled });
        if !any_late {
            let mut target = |this: &mut Self, local| this.variable(local).place().at_least(Binding::Prefix);
            let targets = self.subpattern(places, &mut target);
            return quote!(#targets = #value;);
        }
        let mut stores = TokenStream::new();
        let pattern = self.subpattern(places, &mut |this, local| this.stand_in(local, &mut stores));
        quote!(let #pattern = #value; #stores)
    }

    /// Of the variable's value, or of what it borrows.
    pub(super) fn variable_type(&self, local: LocalId) -> TokenStream {
        match (&self.function.local(local).ty, self.plan.variables[local.index()].array) {
            (Type::List(element), Some(size)) => {
                let size = Literal::usize_unsuffixed(size).into_token_stream();
                self.types.generic("Array", [self.types.of(element), size])
            }
            (ty, _) => self.types.of(ty),
        }
    }

    fn buffer_type(&self, local: LocalId) -> Option<TokenStream> {
        let element = self.function.local(local).ty.element()?;
        (self.slots[local.index()].holding == Holding::Buffer)
            .then(|| self.types.generic("Buffer", [self.types.of(&element)]))
    }

    /// A value in the form in which the variable holds it.
    fn held_value(&mut self, local: LocalId, value: &Expr) -> Code {
        let holding = self.slots[local.index()].holding;
        if holding == Holding::Stream
            && let Some((stream, machines)) = self.stream(value)
        {
            self.slots[local.index()].machines = machines;
            return stream;
        }
        if holding == Holding::Buffer {
            self.collection(value, "Buffer", Typing::Known)
        } else {
            self.value(value, Typing::Known)
        }
    }

    fn assign(&mut self, local: LocalId, value: &Expr) -> TokenStream {
        match &value.kind {
            // With nothing to append, the join must still make a new string.
            ExprKind::Join(_, parts)
                if parts.len() > 1
                    && as_local(&parts[0]) == Some(local)
                    && !parts[1..].iter().any(|it| mentions(it, local)) =>
            {
                let append = |part| {
                    let (text, part) = (self.variable(local).place(), self.text_part(part));
                    quote!(#text += #part;)
                };
                return parts[1..].iter().map(append).collect();
            }
            ExprKind::Arith { first, rest } if as_local(first) == Some(local) && rest.len() == 1 => {
                if let Some(symbol) = plain_operator(rest[0].op, &value.ty, &rest[0].operand)
                    && self.is_for_people()
                {
                    let (target, operand) = (self.variable(local).place(), self.value(&rest[0].operand, Typing::Known));
                    let symbol = symbol.assigning();
                    return quote!(#target #symbol #operand;);
                }
            }
            _ => {}
        }
        let value = self.held_value(local, value);
        self.store(local, value)
    }
}
