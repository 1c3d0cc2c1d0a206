//! `a = [*a, x]`, which grows the list in place when nothing else holds it.

use porkchop_dynamic::{Expr, Kind, Op, build};
use porkchop_ir::Span;

use super::variables::Storage;
use super::{Body, Generated, not, statements};
use crate::analysis::named;
use crate::ast::{self, ExprKind, Item};

/// The items that are added, each with whether it is spread.
type Added = Vec<(Expr, bool)>;

impl<'a> Body<'_, 'a> {
    pub(super) fn append(&mut self, target: &'a ast::Expr, items: &'a [Item], is_used: bool) -> Option<Expr> {
        let (first, rest) =
            items.split_first().filter(|(first, _)| first.is_spread && are_alike(&first.value, target))?;
        let slot = target.variable().map(|variable| (self.start_of(variable), &variable.name));
        if slot.is_some_and(|(id, _)| self.it.analysis.scope(id).is_of_object()) {
            return None;
        }
        let storage = slot.map(|(id, name)| self.storage(id, name));
        let is_private = matches!(storage, Some(Storage::Local(_)));
        let hazards = self.it.analysis.facts.hazards(rest, named(target).map_or("", |name| name), is_private);
        if hazards.changes_items && (hazards.reaches || named(target).is_none()) {
            return None;
        }
        match storage {
            Some(Storage::Local(_) | Storage::Field(..)) if !hazards.reassigns => {
                Some(self.grow_variable(target, &first.value, rest, hazards.changes_items, is_used))
            }
            _ => Some(self.grow_taken_out(target, &first.value, rest, hazards.changes_items, is_used)),
        }
    }

    fn added(&mut self, items: &'a [Item], bound: &mut Vec<(porkchop_dynamic::VariableId, Expr)>) -> Added {
        let hold = |(index, item): (usize, &'a Item)| {
            let (value, span) = (self.expr(&item.value), item.value.span);
            let rule = if index + 1 == items.len() { "asList" } else { "listed" };
            let value = if item.is_spread { self.rule(rule, [value], span) } else { value };
            (self.frame.hold("item", value, bound), item.is_spread)
        };
        items.iter().enumerate().map(hold).collect()
    }

    fn add_all(&mut self, list: &Expr, added: Added) -> Vec<Expr> {
        added.into_iter().map(|(value, is_spread)| self.add_to(list.clone(), value, is_spread)).collect()
    }

    /// The items leave the variable as it is. If they may change a list, one that is shared is copied ahead of them.
    fn grow_variable(
        &mut self,
        target: &'a ast::Expr,
        old: &'a ast::Expr,
        items: &'a [Item],
        copies_early: bool,
        is_used: bool,
    ) -> Expr {
        let (variable, span, mut bound) = (target.variable().expect("the caller has looked"), target.span, Vec::new());
        let (id, name) = (self.start_of(variable), &variable.name);
        let place = self.slot(id, name, span);
        let mut is_usable = self.rule("isList", [place.clone()], span);
        if copies_early {
            is_usable = build::either(is_usable, not(is_shared(place.clone())), build::boolean(false, span));
        }
        let old = self.expr(old);
        let other = build::either(is_usable, build::null(span), self.rule("listed", [old], span));
        let (other_variable, list) = (self.frame.temporary("spread"), as_list(place));
        bound.push((other_variable, other));
        let added = self.added(items, &mut bound);
        let copy = self.rule("listed", [list.clone()], span);
        let unshare = build::only_if(is_shared(list.clone()), self.store_slot(id, name, copy));
        let replace = self.store_slot(id, name, build::read(other_variable, span));
        let mut lines = vec![build::switch(other_variable, vec![(Kind::Null, unshare)], replace)];
        lines.extend(self.add_all(&list, added));
        lines.extend(is_used.then_some(list));
        build::with(bound, build::block(lines, span))
    }

    /// Puts an empty list in the target for a moment, so that the old one has no other holder.
    fn grow_taken_out(
        &mut self,
        target: &'a ast::Expr,
        old: &'a ast::Expr,
        items: &'a [Item],
        copies_early: bool,
        is_used: bool,
    ) -> Expr {
        let (span, variable, mut bound) = (target.span, self.frame.temporary("items"), Vec::new());
        self.transient.insert(variable);
        let (held, old) = (build::read(variable, span), self.expr(old));
        let copy = build::assign(variable, self.rule("listed", [held.clone()], span));
        let mut lines = vec![build::assign(variable, old)];
        let is_list = self.rule("isList", [held.clone()], span);
        let mut keep = build::null(span);
        if copies_early {
            let empty = self.assign(target, empty_list(span), false);
            let restore = self.assign(target, held.clone(), false);
            keep = self.with("is_shared", is_shared(held.clone()), |_, is_shared| {
                statements(vec![restore, build::only_if(is_shared, copy.clone())], span)
            });
            keep = build::block([empty, keep], span);
        }
        lines.push(build::either(is_list, keep, copy.clone()));
        let (added, list) = (self.added(items, &mut bound), as_list(held));

        let mut grow = vec![build::only_if(is_shared(list.clone()), copy)];
        grow.extend(self.add_all(&list, added));
        let finish = match &target.kind {
            ExprKind::Index(container, indices) => {
                let operands = [container, &indices[0]].map(|part| {
                    let part = self.expr(part);
                    self.frame.hold("", part, &mut bound)
                });
                grow.insert(0, self.rule("vacate", [[empty_list(span)].as_slice(), &operands].concat(), span));
                self.rule("setItem", [[list].as_slice(), &operands].concat(), span)
            }
            ExprKind::Attribute(object, name) => {
                let object = self.expr(object);
                let object = self.frame.hold("object", object, &mut bound);
                grow.insert(0, self.it.call(Generated::Set(name.clone()), [empty_list(span), object.clone()], span));
                let store = self.it.call(Generated::Set(name.clone()), [list.clone(), object], span);
                build::block(Vec::from_iter([store].into_iter().chain(is_used.then_some(list))), span)
            }
            _ => {
                grow.insert(0, self.assign(target, empty_list(span), false));
                self.assign(target, list, is_used)
            }
        };
        grow.push(finish);
        lines.push(build::with(bound, build::block(grow, span)));
        build::block(lines, span)
    }
}

fn empty_list(span: Span) -> Expr {
    build::op(Op::NewList, [], span)
}

fn as_list(place: Expr) -> Expr {
    build::on(Op::Narrow([Kind::List].into()), place)
}

/// Any list may have been given a second name.
fn is_shared(place: Expr) -> Expr {
    let place = match place.kind {
        porkchop_dynamic::ExprKind::Op(Op::Narrow(_), mut operands) => operands.remove(0),
        _ => place,
    };
    let span = place.span;
    build::block([build::on(Op::Alias, place.clone()), build::on(Op::IsShared, place)], span)
}

/// Whether two are spelt alike, from names, literals, attributes and single indices.
fn are_alike(one: &ast::Expr, other: &ast::Expr) -> bool {
    use ExprKind::*;
    match (&one.kind, &other.kind) {
        (Variable(one), Variable(other)) => one.name == other.name && one.level == other.level,
        (Attribute(one, name), Attribute(other, same)) => name == same && are_alike(one, other),
        (Index(one, ours), Index(other, theirs)) => {
            matches!((&ours[..], &theirs[..]), ([ours], [theirs]) if are_alike(ours, theirs)) && are_alike(one, other)
        }
        (Binary(rule, one, ours), Binary(same, other, theirs)) => {
            rule == same && are_alike(one, other) && are_alike(ours, theirs)
        }
        (Int(one), Int(other)) => one == other,
        (String(one), String(other)) => one == other,
        _ => false,
    }
}
