//! Assignment and `del`.

use porkchop_dynamic::{Expr, Op, build};

use super::{Body, Generated, number, statements, text, unset};
use crate::ast::{self, ExprKind, Item};

impl<'a> Body<'_, 'a> {
    pub(super) fn assignment(&mut self, target: &'a ast::Expr, value: &'a ast::Expr, is_used: bool) -> Expr {
        match (&target.kind, &value.kind) {
            (ExprKind::Tuple(targets), ExprKind::Tuple(values))
                if targets.len() == values.len() && targets.iter().chain(values).all(|item| !item.is_spread) =>
            {
                let mut bound = Vec::new();
                let hold = |item: &'a Item| {
                    let value = self.expr(&item.value);
                    self.frame.hold("", value, &mut bound)
                };
                let values: Vec<_> = values.iter().map(hold).collect();
                let store = |(item, value): (&'a Item, &Expr)| self.assign(&item.value, value.clone(), false);
                let mut lines: Vec<_> = targets.iter().zip(&values).map(store).collect();
                lines.extend(is_used.then(|| self.it.make("Tuple", [build::op(Op::NewList, values, value.span)])));
                return build::with(bound, build::block(lines, target.span));
            }
            (_, ExprKind::List(items)) => {
                if let Some(grown) = self.append(target, items, is_used) {
                    return grown;
                }
            }
            _ => {}
        }
        let value = self.expr(value);
        self.assign(target, value, is_used)
    }

    /// The value runs first. Gives what the assignment does, if that is used.
    pub(super) fn assign(&mut self, target: &'a ast::Expr, value: Expr, is_used: bool) -> Expr {
        let span = target.span;
        match &target.kind {
            ExprKind::Tuple(targets) => {
                let items = self.rule("unpacked", [value], span);
                self.with("items", items, |this, items| this.unpack(targets, items, is_used))
            }
            ExprKind::Within { object, inner, scope, is_arrow } => self.with("value", value, |this, value| {
                let object = this.expr(object);
                this.with("object", object, |this, object| {
                    this.within(object, *scope, *is_arrow, |this| this.assign(inner, value, is_used))
                })
            }),
            ExprKind::Index(container, indices) if indices.len() == 1 => {
                let rule = if matches!(indices[0].kind, ExprKind::Int(0..)) { "setItemFromStart" } else { "setItem" };
                let operands = [value, self.expr(container), self.expr(&indices[0])];
                self.rule(rule, operands, span)
            }
            ExprKind::Index(container, parts) => {
                self.subscript(("[]=", "severalIndices"), Some(value), container, parts, span)
            }
            ExprKind::Slice(container, parts) => {
                self.subscript(("[:]=", "setSlice"), Some(value), container, parts, span)
            }
            _ if is_used => self.with("value", value, |this, value| {
                build::block([this.assign(target, value.clone(), false), value], span)
            }),
            ExprKind::Variable(variable) => self.store(self.start_of(variable), &variable.name, value, span),
            ExprKind::Attribute(object, name) => {
                let object = self.expr(object);
                self.it.call(Generated::Set(name.clone()), [value, object], span)
            }
            ExprKind::Computed { name, .. } => {
                let operands = [value, self.expr(name), self.holder(self.scope, span)];
                self.rule("setNamed", operands, span)
            }
            _ => unreachable!("the parser makes no other target"),
        }
    }

    fn unpack(&mut self, targets: &'a [Item], items: Expr, is_used: bool) -> Expr {
        let (span, mut lines) = (items.span, Vec::new());
        for (index, Item { value: target, is_spread }) in targets.iter().enumerate() {
            let part =
                self.rule(if *is_spread { "restFrom" } else { "unpackedItem" }, [items.clone(), number(index)], span);
            lines.push(self.assign(target, part, false));
        }
        if targets.last().is_none_or(|last| !last.is_spread) {
            lines.push(self.rule("checkUnpacked", [items.clone(), number(targets.len())], span));
        }
        lines.extend(is_used.then(|| self.it.make("Tuple", [items])));
        build::block(lines, span)
    }

    pub(super) fn delete(&mut self, target: &'a ast::Expr) -> Expr {
        let span = target.span;
        match &target.kind {
            ExprKind::Tuple(targets) => {
                let each =
                    |item: &'a Item| self.guarded(|this| this.delete(&item.value), |_| build::null(span), None, span);
                statements(targets.iter().map(each).collect(), span)
            }
            ExprKind::Within { object, inner, scope, is_arrow } => {
                let object = self.expr(object);
                self.with("object", object, |this, object| {
                    this.within(object, *scope, *is_arrow, |this| this.delete(inner))
                })
            }
            ExprKind::Index(container, parts) => {
                let rule = if parts.len() == 1 { "deleteItem" } else { "severalIndices" };
                self.subscript(("del[]", rule), None, container, parts, span)
            }
            ExprKind::Slice(container, parts) => {
                self.subscript(("del[:]", "deleteSlice"), None, container, parts, span)
            }
            ExprKind::Variable(variable) => {
                let (id, name) = (self.start_of(variable), &variable.name);
                if self.it.analysis.scope(id).is_of_object() {
                    let holder = self.holder(id, span);
                    return self.rule("deleteNamed", [text(name), holder], span);
                }
                let old = self.slot(id, name, span);
                statements(vec![self.rule("checkDeleted", [old], span), self.store_slot(id, name, unset())], span)
            }
            ExprKind::Attribute(object, name) => {
                let object = self.expr(object);
                self.with("object", object, |this, object| {
                    let old = this.it.call(Generated::Own(name.clone()), [object.clone()], span);
                    let check = this.rule("checkDeleted", [old], span);
                    statements(vec![check, this.it.call(Generated::Set(name.clone()), [unset(), object], span)], span)
                })
            }
            ExprKind::Computed { name, .. } => {
                let operands = [self.expr(name), self.holder(self.scope, span)];
                self.rule("deleteNamed", operands, span)
            }
            _ => unreachable!("the parser makes no other target"),
        }
    }
}
