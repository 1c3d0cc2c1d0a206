//! `match`, `if let`, `while let` and `matches!`, and how their variables hold what they bind.

use std::collections::HashMap;

use porkchop_ir::reduce::patterns::as_test;
use porkchop_ir::{Expr, ExprKind, LocalId, LoopId, MatchArm, Named, Pattern, Place, Type};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, quote};

use super::code::{Binding, Code};
use super::named::named;
use super::variables::{Access, Slot};
use super::{Emitter, Typing};
use crate::analysis::{Holding, Layout, all_reachable, part_type};
use crate::names::joined;
use crate::normalise::binds;
use crate::print::macro_call;
use crate::purity::{as_local, lines, mentions, stores_to};

/// How the arms get at the subject.
#[derive(Clone, Copy)]
struct Taking {
    /// Its parts stay where they are, so a variable that is not `Copy` starts as a reference.
    borrows: bool,
    /// They stay there until the arm ends.
    is_lasting: bool,
    /// The subject is a place, not a reference to one.
    spells_ref: bool,
}

struct WrittenArm {
    pattern: TokenStream,
    guard: Option<Code>,
    body: TokenStream,
}

/// Writes the contents of an arm's block.
type WriteBody<'w, 'e, 't> = dyn FnMut(&mut Emitter<'e>, &'t Expr) -> TokenStream + 'w;

impl<'e> Emitter<'e> {
    pub(super) fn match_value(&mut self, whole: &Expr, typing: Typing) -> Code {
        match as_test(whole) {
            Some((subject, pattern)) if !binds(pattern) => self.test(subject, pattern),
            _ => Code::new(Binding::Loose, self.matching(whole, &mut |this, body| this.block_contents(body, typing))),
        }
    }

    pub(super) fn is_variant(&mut self, value: &Expr, variant: usize) -> Code {
        let width = named(&value.ty).definition().variants[variant].fields.len();
        self.test(value, &Pattern::Variant(variant, vec![Pattern::Ignore; width]))
    }

    fn test(&mut self, subject: &Expr, pattern: &Pattern) -> Code {
        let (place, written) = (self.opened(subject).place(), self.written(pattern, &subject.ty, &HashMap::new()));
        if self.is_for_people() && (matches!(pattern, Pattern::Range(..)) || reads_as_expression(pattern)) {
            return Code::tight(macro_call("matches", quote!(#place, #written)));
        }
        Code::new(Binding::Loose, quote!(match #place { #written => true, _ => false }))
    }

    pub(super) fn matching<'t>(&mut self, whole: &'t Expr, write: &mut WriteBody<'_, 'e, 't>) -> TokenStream {
        let ExprKind::Match { arms, .. } = &whole.kind else { return TokenStream::new() };
        let (subject, arms) = self.arms(whole, arms, write);
        match &arms[..] {
            [WrittenArm { pattern, body, .. }, WrittenArm { body: otherwise, .. }] if is_if_let(whole) => {
                let otherwise = (!otherwise.is_empty()).then(|| quote!(else { #otherwise }));
                quote!(if let #pattern = #subject { #body } #otherwise)
            }
            _ => {
                let arms = arms.iter().map(|WrittenArm { pattern, guard, body }| {
                    let guard = guard.iter();
                    quote!(#pattern #(if #guard)* => { #body })
                });
                quote!(match #subject { #(#arms)* })
            }
        }
    }

    /// The head and the body of an endless loop that only goes on while a pattern fits.
    pub(super) fn while_let(&mut self, id: LoopId, body: &Expr) -> Option<(TokenStream, TokenStream)> {
        let [whole @ Expr { kind: ExprKind::Match { arms, .. }, .. }] = lines(body) else { return None };
        let leaves =
            |arm: &MatchArm| matches!(lines(&arm.body), [Expr { kind: ExprKind::Break(left), .. }] if *left == id);
        if !is_if_let(whole) || !leaves(&arms[1]) {
            return None;
        }
        let (subject, mut arms) =
            self.arms(whole, &arms[..1], &mut |this, body| this.block_contents(body, Typing::Known));
        arms.pop().map(|WrittenArm { pattern, body, .. }| (quote!(while let #pattern = #subject), body))
    }

    fn arms<'t>(
        &mut self,
        whole: &Expr,
        arms: &'t [MatchArm],
        write: &mut WriteBody<'_, 'e, 't>,
    ) -> (Code, Vec<WrittenArm>) {
        let ExprKind::Match { subject, .. } = &whole.kind else { unreachable!("only a `match` has arms") };
        let (mut copies, mut refers) = (false, false);
        for arm in arms {
            arm.pattern.each_local(&mut |local| match self.is_copy(&self.function.local(local).ty) {
                true => copies = true,
                false => refers = true,
            });
        }
        let layout = self.layout(&subject.ty);
        let owner = self.steady_owner(subject).filter(|_| layout != Layout::Plain || !refers || !self.moves(subject));
        let access = match owner {
            Some(_) => self.access(subject, Typing::Spelled),
            None => Access::direct(self.value(subject, Typing::Spelled)),
        };
        let borrows = refers && (layout == Layout::Shared || layout == Layout::Plain && owner.is_some());
        let is_lasting = owner.is_none_or(|owner| !stores_to(whole, owner));
        let taking = Taking { borrows, is_lasting, spells_ref: copies };
        let opened = self.open(access, &subject.ty);
        let code = if borrows && !copies { opened.reference() } else { opened.place() };

        let owner = owner.filter(|_| borrows && is_lasting).map(LocalId::index);
        let was_pinned = owner.is_some_and(|owner| std::mem::replace(&mut self.slots[owner].pinned, true));
        let arms = arms.iter().map(|arm| self.arm(arm, &subject.ty, taking, write)).collect();
        owner.into_iter().for_each(|owner| self.slots[owner].pinned = was_pinned);
        (code, arms)
    }

    /// The variable that the subject lies in, unless a guard could change it there.
    fn steady_owner(&self, subject: &Expr) -> Option<LocalId> {
        match &subject.kind {
            _ if !self.is_in_place(subject) => None,
            ExprKind::Field(inner, _) | ExprKind::FromAny(inner) | ExprKind::Payload { value: inner, .. } => {
                self.steady_owner(inner)
            }
            ExprKind::Index { container, .. } => as_local(container).filter(|_| self.is_viewed(container)),
            _ => as_local(subject),
        }
    }

    fn arm<'t>(
        &mut self,
        arm: &'t MatchArm,
        ty: &Type,
        taking: Taking,
        write: &mut WriteBody<'_, 'e, 't>,
    ) -> WrittenArm {
        let (mut locals, mut bindings, mut lines) = (Vec::new(), HashMap::new(), TokenStream::new());
        arm.pattern.each_local(&mut |local| locals.push(local));
        let mut afterwards = Vec::new();
        for local in locals {
            let (variable, mut slot) = (self.plan.variables[local.index()], self.slots[local.index()]);
            let is_reference = taking.borrows && !self.is_copy(&self.function.local(local).ty);
            let (own_name, declaration) = (self.names.text(local).to_owned(), self.declaration(local));
            let name =
                if variable.hoisted { self.names.fresh(&joined("next", &own_name)) } else { self.names.of(local) };
            let value = Code::tight(if is_reference { quote!(#name.clone()) } else { quote!(#name) });
            let is_idle = !variable.assigned && !mentions(&arm.body, local);
            if variable.hoisted {
                lines.extend(self.store(local, value));
            } else if is_reference && (is_idle || taking.is_lasting && self.can_borrow(&Place::Local(local))) {
                slot.holding = Holding::Borrowed;
            } else if is_reference {
                lines.extend(quote!(let #declaration = #value;));
            }
            bindings.insert(
                local,
                match is_reference {
                    true if taking.spells_ref => quote!(ref #name),
                    false if !variable.hoisted => declaration,
                    _ => quote!(#name),
                },
            );
            // The guard sees the variable as the pattern binds it.
            let holding = if is_reference { Holding::Borrowed } else { Holding::Owned };
            self.slots[local.index()] = Slot { holding, late: false, traced: false, ..slot };
            self.names.rename(local, &name);
            afterwards.push((local, slot, own_name));
        }
        let outer = self.matched.len();
        variants_in(&arm.pattern, ty, &mut self.matched);
        let guard = arm.guard.as_ref().map(|guard| self.value(guard, Typing::Known));
        for (local, slot, name) in afterwards {
            self.slots[local.index()] = slot;
            self.names.rename(local, &name);
        }
        lines.extend(write(self, &arm.body));
        self.matched.truncate(outer);
        WrittenArm { pattern: self.written(&arm.pattern, ty, &bindings), guard, body: lines }
    }

    fn written(&self, pattern: &Pattern, ty: &Type, bindings: &HashMap<LocalId, TokenStream>) -> TokenStream {
        let each = |variant, parts: &[Pattern]| {
            let part = |(index, part)| self.written(part, &part_type(ty, variant, index), bindings);
            parts.iter().enumerate().map(part).collect::<Vec<_>>()
        };
        let is_ignored = |part: &Pattern| matches!(part, Pattern::Ignore);
        match (pattern, ty) {
            (Pattern::Bind(local), _) => bindings[local].clone(),
            (Pattern::Const(value), _) => self.constant(*value, Typing::Known).into_token_stream(),
            (Pattern::String(bytes), _) => Literal::byte_string(bytes).into_token_stream(),
            (Pattern::Range(low, high), _) => {
                let [low, high] = [low, high].map(|end| self.constant(*end, Typing::Known));
                quote!(#low..=#high)
            }
            (Pattern::Or(alternatives), _) => {
                let alternatives = alternatives.iter().map(|alternative| self.written(alternative, ty, bindings));
                quote!(#(#alternatives)|*)
            }
            (Pattern::Variant(variant, parts), Type::Named(named)) => {
                let (path, written) = (self.types.variant(named, *variant), each(*variant, parts));
                match parts.len() {
                    0 => path,
                    2.. if parts.iter().all(is_ignored) => quote!(#path(..)),
                    _ => quote!(#path(#(#written),*)),
                }
            }
            (Pattern::Parts(parts), Type::Named(named)) => {
                let (path, names) = (self.types.variant(named, 0), &self.types.names.of(named).fields);
                let field = |((name, part), written): ((&proc_macro2::Ident, &Pattern), TokenStream)| match part {
                    Pattern::Ignore => None,
                    Pattern::Bind(_)
                        if written.clone().into_iter().last().is_some_and(|it| *name == it.to_string()) =>
                    {
                        Some(written)
                    }
                    _ => Some(quote!(#name: #written)),
                };
                let fields = names.iter().zip(parts).zip(each(0, parts)).filter_map(field);
                let rest = parts.iter().any(is_ignored).then(|| quote!(..));
                quote!(#path { #(#fields,)* #rest })
            }
            (Pattern::Parts(parts), _) => self.types.tuple(&each(0, parts)),
            _ => quote!(_),
        }
    }
}

fn variants_in(pattern: &Pattern, ty: &Type, found: &mut Vec<(Named, usize)>) {
    let (variant, parts) = match pattern {
        Pattern::Or(alternatives) => return alternatives.iter().for_each(|it| variants_in(it, ty, found)),
        Pattern::Variant(variant, parts) => (*variant, parts),
        Pattern::Parts(parts) => (0, parts),
        _ => return,
    };
    if let Type::Named(named) = ty {
        found.push((named.clone(), variant));
    }
    parts.iter().enumerate().for_each(|(index, part)| variants_in(part, &part_type(ty, variant, index), found));
}

fn is_if_let(whole: &Expr) -> bool {
    let ExprKind::Match { subject, arms } = &whole.kind else { return false };
    let [first @ MatchArm { guard: None, .. }, MatchArm { pattern: Pattern::Ignore, guard: None, .. }] = &arms[..]
    else {
        return false;
    };
    matches!(first.pattern, Pattern::Variant(..) | Pattern::Parts(_)) && all_reachable(&subject.ty, arms)
}

/// The printer takes a macro's arguments for expressions, where `|` binds tighter than `..=` and a struct has no `..`.
fn reads_as_expression(pattern: &Pattern) -> bool {
    match pattern {
        Pattern::Variant(_, inner) | Pattern::Or(inner) => inner.iter().all(reads_as_expression),
        _ => !matches!(pattern, Pattern::Range(..) | Pattern::Parts(_)),
    }
}
