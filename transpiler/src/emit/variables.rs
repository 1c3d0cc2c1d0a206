//! Reads, moves, borrows and binds variables, according to how each is held.

use porkchop_ir::{Expr, ExprKind, Function, LocalId, Place, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::Code;
use super::types::field_path;
use super::{Emitter, Typing};
use crate::Pass;
use crate::analysis::{Form, Holding, Layout, Plan, is_lossy};
use crate::names::joined;
use crate::purity::{as_local, is_cyclic};

#[derive(Clone, Copy)]
pub(super) struct Slot {
    pub(super) holding: Holding,
    /// Its declaration says `mut`.
    pub(super) mutable: bool,
    /// Wrapped in `Late`, since it is declared before it is set.
    pub(super) late: bool,
    /// Reached through a `&mut` into a state machine's traced state.
    pub(super) traced: bool,
    /// Hidden, for the length of a loop, by a view of the same name.
    pub(super) viewed: bool,
    /// Borrowed by another variable, or captured by a state machine, so it cannot be moved.
    pub(super) pinned: bool,
    /// For a stream, how many state machines its type holds.
    pub(super) machines: usize,
}

pub(super) fn slots(function: &Function, plan: &Plan) -> Vec<Slot> {
    let slot = |(index, variable): (usize, &crate::analysis::Variable)| {
        let (ty, is_parameter) = (&function.locals[index].ty, index < function.parameter_count);
        let traced = plan.form == Form::TracedMachine && (is_parameter || variable.hoisted) && is_cyclic(ty);
        let is_changed_in_place = variable.changed && matches!(variable.holding, Holding::Buffer | Holding::Stream);
        Slot {
            holding: variable.holding,
            mutable: !traced && (variable.assigned || variable.hoisted || is_changed_in_place),
            late: variable.hoisted && !ty.is_scalar(),
            traced,
            viewed: false,
            pinned: is_parameter && plan.form.is_machine(),
            machines: 1,
        }
    };
    plan.variables.iter().enumerate().map(slot).collect()
}

/// A value that can be used where it lies.
pub(super) struct Access {
    /// Methods and fields reach the value from this.
    pub(super) receiver: Code,
    /// How many `*` lead from the receiver to the value.
    depth: usize,
    /// Whether the receiver is a plain shared reference to the value.
    is_reference: bool,
}

impl Access {
    pub(super) fn direct(place: Code) -> Self {
        Self { receiver: place, depth: 0, is_reference: false }
    }

    fn behind(reference: Code) -> Self {
        Self { receiver: reference, depth: 1, is_reference: true }
    }

    pub(super) fn place(self) -> Code {
        (0..self.depth).fold(self.receiver, |code, _| code.prefixed(quote!(*)))
    }

    pub(super) fn reference(self) -> Code {
        if self.is_reference { self.receiver } else { self.place().prefixed(quote!(&)) }
    }

    /// As [`Self::reference`], for a place whose type rustc knows.
    pub(super) fn coercing_reference(self) -> Code {
        if self.is_reference { self.receiver } else { self.receiver.prefixed(quote!(&)) }
    }

    /// The value or a reference to it, whichever is shorter.
    pub(super) fn shown(self) -> Code {
        if self.is_reference { self.receiver } else { self.place() }
    }
}

/// What a pattern takes apart.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Matched {
    Value,
    Reference,
}

impl Emitter<'_> {
    pub(super) fn slot_of(&self, expr: &Expr) -> Option<Slot> {
        as_local(expr).map(|local| self.slots[local.index()])
    }

    pub(super) fn holds(&self, expr: &Expr, holding: Holding) -> bool {
        self.slot_of(expr).is_some_and(|slot| slot.holding == holding)
    }

    /// An array has the methods of a view.
    pub(super) fn is_viewed(&self, expr: &Expr) -> bool {
        as_local(expr)
            .is_some_and(|it| self.slots[it.index()].viewed || self.plan.variables[it.index()].array.is_some())
    }

    pub(super) fn variable(&self, local: LocalId) -> Access {
        let (slot, name) = (self.slots[local.index()], Code::tight(self.names.of(local)));
        match slot.holding {
            _ if slot.viewed => Access { receiver: name, depth: 1, is_reference: false },
            Holding::Borrowed => Access::behind(name),
            Holding::Callable if self.plan.form == Form::Plain => Access::behind(name),
            _ => {
                Access { receiver: name, depth: usize::from(slot.late) + usize::from(slot.traced), is_reference: false }
            }
        }
    }

    /// Whether this read takes the variable's value with it.
    pub(super) fn moves(&self, read: &Expr) -> bool {
        self.slot_of(read).is_some_and(|slot| {
            !slot.viewed && !slot.pinned && !matches!(slot.holding, Holding::Borrowed | Holding::Text)
        }) && self.plan.last_uses.contains(read)
    }

    /// An owned copy of a variable.
    pub(super) fn read(&self, local: LocalId, read: &Expr) -> Code {
        let (slot, access) = (self.slots[local.index()], self.variable(local));
        if slot.holding == Holding::Buffer {
            let (list, buffer) = (self.item_name("List"), access.receiver);
            Code::tight(quote!(#list::from(#buffer)))
        } else if self.moves(read) && slot.late {
            access.receiver.then(quote!(.take()))
        } else if self.moves(read) {
            access.receiver
        } else {
            self.copy_of(access, &read.ty)
        }
    }

    pub(super) fn copy_of(&self, access: Access, ty: &Type) -> Code {
        if self.is_copy(ty) { access.place() } else { access.receiver.then(quote!(.clone())) }
    }

    /// Whether [`Self::access`] reaches the value without making a copy.
    pub(super) fn is_in_place(&self, expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Local(_) => !self.holds(expr, Holding::Buffer),
            ExprKind::Field(record, _) if matches!(record.ty, Type::Named(_)) => self.is_in_place(record),
            ExprKind::Field(tuple, _) => !self.types.boxed_tuples && self.is_in_place(tuple),
            ExprKind::Payload { value, .. } => {
                !self.is_copy(&expr.ty) && self.layout(&value.ty) != Layout::Exchanged && self.is_in_place(value)
            }
            ExprKind::FromAny(any) => !expr.ty.is_scalar() && !is_lossy(&expr.ty) && self.is_in_place(any),
            ExprKind::Index { container, .. } => {
                let is_steady = self.is_viewed(container) || self.holds(container, Holding::Buffer);
                !self.is_copy(&expr.ty) && (is_steady || self.plan.loans.allows(expr))
            }
            _ => false,
        }
    }

    /// The value where it lies, or else as a temporary.
    pub(super) fn access(&mut self, expr: &Expr, typing: Typing) -> Access {
        match &expr.kind {
            ExprKind::Field(record, index) if matches!(record.ty, Type::Named(_)) => self.field(record, *index),
            _ if !self.is_in_place(expr) => Access::direct(self.value(expr, typing)),
            ExprKind::Payload { value, variant, index } => {
                Access::behind(self.payload(value, (*variant, *index), false, expr.span))
            }
            ExprKind::Local(local) => self.variable(*local),
            ExprKind::Field(tuple, index) => {
                Access::direct(self.receiver(tuple).then(field_path(width(&tuple.ty), *index)))
            }
            ExprKind::FromAny(any) => {
                let any = self.receiver(any);
                Access::behind(self.failing_method(any, ("cast_ref", self.types.of(&expr.ty)), Vec::new(), expr.span))
            }
            ExprKind::Index { container, index } if self.plan.loans.allows(expr) && !self.is_viewed(container) => {
                let arguments = vec![self.reference(container, Typing::Spelled), self.value(index, Typing::Known)];
                Access { receiver: self.failing_function("lend", arguments, expr.span), depth: 1, is_reference: false }
            }
            ExprKind::Index { container, index } => {
                let (list, index) = (self.container(container), self.value(index, Typing::Known));
                Access::behind(self.failing_method(list, "element", vec![index], expr.span))
            }
            _ => Access::direct(self.value(expr, typing)),
        }
    }

    pub(super) fn receiver(&mut self, expr: &Expr) -> Code {
        self.access(expr, Typing::Spelled).receiver
    }

    pub(super) fn reference(&mut self, expr: &Expr, typing: Typing) -> Code {
        self.access(expr, typing).reference()
    }

    /// As [`Self::receiver`], for a method that a buffer has too.
    pub(super) fn container(&mut self, expr: &Expr) -> Code {
        match as_local(expr) {
            Some(local) => self.variable(local).receiver,
            None => self.receiver(expr),
        }
    }

    /// The variable that `expr` lies in, if it lies there unchanged for as long as that variable is in scope.
    pub(super) fn lasting_owner(&self, expr: &Expr) -> Option<LocalId> {
        match &expr.kind {
            _ if !self.is_in_place(expr) => None,
            ExprKind::Local(local) => {
                let variable = self.plan.variables[local.index()];
                (!variable.assigned && !variable.hoisted).then_some(*local)
            }
            ExprKind::Field(inner, _) | ExprKind::FromAny(inner) | ExprKind::Payload { value: inner, .. } => {
                self.lasting_owner(inner)
            }
            ExprKind::Index { container, .. } if self.is_viewed(container) => as_local(container),
            _ => None,
        }
    }

    /// Whether all of a pattern's variables could be references.
    pub(super) fn can_borrow(&self, pattern: &Place) -> bool {
        let mut can = self.context.setting.passes.has(Pass::Borrow) && !self.plan.is_long;
        pattern.each_local(&mut |local| {
            let variable = self.plan.variables[local.index()];
            can &= !variable.assigned && !variable.hoisted && variable.holding == Holding::Owned;
        });
        can && (matches!(pattern, Place::Local(_)) || !self.types.boxed_tuples)
    }

    /// A Rust pattern, and the lines that then store to those of its variables that were declared earlier.
    pub(super) fn pattern(&mut self, pattern: &Place, matched: Matched) -> (TokenStream, TokenStream) {
        let (mut copies, mut stores) = (false, TokenStream::new());
        pattern.each_local(&mut |local| copies |= self.is_copy(&self.function.local(local).ty));
        let spells_ref = matched == Matched::Reference && copies;
        let tokens = self.subpattern(pattern, &mut |this, local| {
            let name = this.names.of(local);
            if this.plan.variables[local.index()].hoisted {
                this.stand_in(local, &mut stores)
            } else if matched == Matched::Value || this.is_copy(&this.function.local(local).ty) {
                this.declaration(local)
            } else {
                this.slots[local.index()].holding = Holding::Borrowed;
                if spells_ref { quote!(ref #name) } else { quote!(#name) }
            }
        });
        (if spells_ref { quote!(&#tokens) } else { tokens }, stores)
    }

    /// A new variable for a pattern, and the line that then stores it in one that is declared already.
    pub(super) fn stand_in(&mut self, local: LocalId, stores: &mut TokenStream) -> TokenStream {
        let stand_in = self.names.fresh(&joined("next", self.names.text(local)));
        stores.extend(self.store(local, Code::tight(&stand_in)));
        quote!(#stand_in)
    }

    pub(super) fn subpattern(
        &mut self,
        pattern: &Place,
        leaf: &mut dyn FnMut(&mut Self, LocalId) -> TokenStream,
    ) -> TokenStream {
        match pattern {
            Place::Local(local) => leaf(self, *local),
            Place::Tuple(parts) => {
                let parts: Vec<TokenStream> = parts.iter().map(|part| self.subpattern(part, leaf)).collect();
                self.types.tuple(&parts)
            }
            _ => quote!(_),
        }
    }

    /// `name` or `mut name`.
    pub(super) fn declaration(&self, local: LocalId) -> TokenStream {
        let name = self.names.of(local);
        if self.slots[local.index()].mutable { quote!(mut #name) } else { quote!(#name) }
    }

    /// Stores to a variable that is already declared.
    pub(super) fn store(&self, local: LocalId, value: Code) -> TokenStream {
        let (slot, name) = (self.slots[local.index()], self.names.of(local));
        let target = if slot.traced { quote!(*#name) } else { quote!(#name) };
        if slot.late {
            let late = self.item_name("Late");
            return quote!(#target = #late::new(#value););
        }
        // In a block of its own, clippy cannot take it for part of a swap or of a `let`.
        if self.is_for_people() { quote!(#target = #value;) } else { quote!({ #target = #value; }) }
    }
}

pub(super) fn width(tuple: &Type) -> usize {
    if let Type::Tuple(parts) = tuple { parts.len() } else { 0 }
}
