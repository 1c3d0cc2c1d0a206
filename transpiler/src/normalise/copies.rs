//! Drops the plain copies that inlining and normalising leave. The function is in normal form, and stays so.
//!
//! Invariant: a line that copies one of the user's variables to another stays, since the user wrote it.

use std::mem;

use porkchop_ir::rewrite::{each_node, renumber_locals};
use porkchop_ir::{Body, Expr, ExprKind, Function, Local, LocalId, Place, Type};

use super::{line, take};
use crate::purity::{as_local, each_stored, is_true};

/// The user's variables are those before `first_temporary` that have names.
pub(crate) fn drop_copies(function: &mut Function, first_temporary: usize) {
    let (Body::Plain(code) | Body::Generator(code)) = &mut function.body else { return };
    let variable = |(index, local): (usize, &Local)| {
        let is_parameter = index < function.parameter_count;
        Variable {
            is_users: is_parameter || index < first_temporary && local.name.is_some(),
            has_name: local.name.as_ref().is_some_and(|name| name != "value"),
            stores: usize::from(is_parameter),
            ..Variable::default()
        }
    };
    let mut copies = Copies { variables: function.locals.iter().enumerate().map(variable).collect() };
    copies.count(code, 0, &mut 0);
    each_node(code, &mut |expr| copies.flatten(expr));
    copies.merge(code);
    if copies.variables.iter().any(|variable| variable.merged_into.is_some()) {
        renumber_locals(code, &|local| copies.resolved(local));
    }
    for (local, _) in function.locals.iter_mut().zip(&copies.variables).filter(|(_, it)| it.merged_into.is_some()) {
        local.name = None;
    }
}

#[derive(Clone, Copy, Default)]
struct Variable {
    /// A parameter counts as such.
    is_users: bool,
    has_name: bool,
    /// Its declaration is one of them.
    stores: usize,
    reads: usize,
    /// The number of the innermost loop around its `let`, or 0. A guard could not store to what a pattern binds.
    declared_in: Option<usize>,
    /// It starts as a list literal. Such a list is a plain buffer up to the copy, which shares it.
    may_be_buffer: bool,
    merged_into: Option<LocalId>,
}

struct Copies {
    variables: Vec<Variable>,
}

impl Copies {
    fn count(&mut self, expr: &Expr, around: usize, loops: &mut usize) {
        let is_loop = matches!(expr.kind, ExprKind::While { .. } | ExprKind::For { .. });
        *loops += usize::from(is_loop);
        let inside = if is_loop { *loops } else { around };
        as_local(expr).into_iter().for_each(|local| self.variables[local.index()].reads += 1);
        each_stored(expr, &mut |local| self.variables[local.index()].stores += 1);
        if let ExprKind::Let { value, pattern } = &expr.kind {
            pattern.each_local(&mut |local| {
                let variable = &mut self.variables[local.index()];
                (variable.declared_in, variable.may_be_buffer) =
                    (Some(inside), matches!(value.kind, ExprKind::List(_)));
            });
        }
        expr.each_operand(&mut |operand| self.count(operand, inside, loops));
    }

    /// Takes apart what hides a copy: `let (a, b) = (temporary, …)`. Also unwraps an `if true` that ends a loop's body.
    fn flatten(&self, expr: &mut Expr) {
        match &mut expr.kind {
            ExprKind::Block(lines) => {
                for whole in mem::take(lines) {
                    self.split(whole, lines);
                }
            }
            ExprKind::For { body, .. } | ExprKind::While { body, .. } => {
                if let ExprKind::Block(lines) = &mut body.kind
                    && let Some(Expr { kind: ExprKind::If { arms, otherwise }, .. }) = lines.last_mut()
                    && matches!(&otherwise.kind, ExprKind::Block(lines) if lines.is_empty())
                    && let [only] = &mut arms[..]
                    && is_true(&only.condition)
                    && let ExprKind::Block(inner) = &mut only.body.kind
                {
                    let inner = mem::take(inner);
                    lines.pop();
                    lines.extend(inner);
                }
            }
            _ => {}
        }
    }

    fn split(&self, mut whole: Expr, out: &mut Vec<Expr>) {
        let is_temporary = |value: &Expr| as_local(value).is_some_and(|it| !self.variables[it.index()].is_users);
        if let ExprKind::Let { value, pattern: Place::Tuple(places) } = &mut whole.kind
            && let ExprKind::Tuple(values) = &mut value.kind
            && values.iter().any(is_temporary)
            && places.iter().all(|place| matches!(place, Place::Local(_)))
        {
            let parts = values.drain(..).map(Box::new).zip(places.drain(..));
            return out.extend(parts.map(|(value, pattern)| line(ExprKind::Let { value, pattern }, whole.span)));
        }
        out.push(whole);
    }

    fn merge(&mut self, expr: &mut Expr) {
        let ExprKind::Block(lines) = &mut expr.kind else {
            return expr.each_operand_mut(&mut |operand| self.merge(operand));
        };
        for mut line in mem::take(lines) {
            self.merge(&mut line);
            let is_let = |line: &Expr| matches!(line.kind, ExprKind::Let { .. });
            match &mut line.kind {
                ExprKind::Let { value, pattern: Place::Local(copy) }
                    if value.ty != Type::None && as_local(value).is_some_and(|source| self.unite(*copy, source)) => {}
                // Its scope was only for a copy.
                ExprKind::Block(inner) if line.ty == Type::None && !inner.iter().any(is_let) => lines.append(inner),
                _ => lines.push(line),
            }
        }
        if let [value] = &mut lines[..]
            && !matches!(expr.ty, Type::None | Type::Never)
        {
            *expr = take(value);
        }
    }

    /// Makes the two one variable, if nothing can tell.
    fn unite(&mut self, copy: LocalId, source: LocalId) -> bool {
        let source = self.resolved(source);
        let (new, old) = (self.variables[copy.index()], self.variables[source.index()]);
        let is_handed_over = old.reads == 1 && !old.is_users && old.declared_in == new.declared_in;
        let takes_new_name = !old.is_users && (new.is_users || !old.has_name || new.stores > 1);
        let is_same = old.stores == 1 && (new.stores == 1 || is_handed_over);
        if !is_same || old.may_be_buffer || new.is_users && old.is_users {
            return false;
        }
        let (kept, dropped) = if takes_new_name { (copy, source) } else { (source, copy) };
        let (stores, reads) = (new.stores, old.reads + new.reads - 1);
        let survivor = self.variables[kept.index()];
        self.variables[kept.index()] = Variable { stores, reads, declared_in: old.declared_in, ..survivor };
        self.variables[dropped.index()].merged_into = Some(kept);
        true
    }

    fn resolved(&self, mut local: LocalId) -> LocalId {
        while let Some(next) = self.variables[local.index()].merged_into {
            local = next;
        }
        local
    }
}
