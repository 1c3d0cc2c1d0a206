//! Which types of list some code may disturb: resize, or replace an element of that holds references.

use std::collections::HashSet;

use porkchop_ir::{Body, Builtin, Callee, Effect, Expr, ExprKind, Place, Program, Type};

use super::{CallGraph, Facts, Holding, Plan};
use crate::purity::{as_local, known_callee};

#[derive(Clone, Default)]
pub(super) struct Disturbed<'a> {
    lists: HashSet<&'a Type>,
    /// It calls a function value or steps an iterator.
    indirect: bool,
    everything: bool,
}

impl Disturbed<'_> {
    fn include(&mut self, other: &Self) {
        self.lists.extend(&other.lists);
        self.indirect |= other.indirect;
        self.everything |= other.everything;
    }
}

pub(super) struct Mutations<'a> {
    facts: &'a Facts,
    /// By a direct call to each function.
    by_call: Vec<Disturbed<'a>>,
    /// By any function value or generator.
    by_indirect: Disturbed<'a>,
}

impl<'a> Mutations<'a> {
    pub(super) fn new(program: &'a Program, plans: &[Plan], calls: &CallGraph, facts: &'a Facts) -> Self {
        let by_indirect = Disturbed { everything: facts.foreign_code, ..Disturbed::default() };
        let mut this = Self { facts, by_call: vec![Disturbed::default(); plans.len()], by_indirect };
        for group in calls.groups() {
            let mut all = Disturbed::default();
            for &id in group {
                match program.function(id).code() {
                    Some(code) => this.gather(code, &plans[id.index()], &mut all),
                    None => all.everything = true,
                }
            }
            for &id in group {
                let is_generator = matches!(program.function(id).body, Body::Generator(_));
                if is_generator || calls.is_used_as_value(id) {
                    this.by_indirect.include(&all);
                }
                if !is_generator {
                    this.by_call[id.index()] = all.clone();
                }
            }
        }
        this
    }

    /// Gives a test of whether running `code`, which does not yield, leaves lists of a type undisturbed.
    pub(super) fn spared_by(&self, code: &'a Expr, plan: &Plan) -> impl Fn(&Type) -> bool + use<'a> {
        let mut disturbed = Disturbed::default();
        self.gather(code, plan, &mut disturbed);
        if disturbed.indirect {
            disturbed.include(&self.by_indirect);
        }
        move |list| !disturbed.everything && !disturbed.lists.contains(list)
    }

    fn gather(&self, code: &'a Expr, plan: &Plan, disturbed: &mut Disturbed<'a>) {
        let is_shared_list = |container: &Expr| {
            matches!(container.ty, Type::List(_))
                && as_local(container).is_none_or(|local| plan.variables[local.index()].holding != Holding::Buffer)
        };
        // Code that others can call may find a host's reader or writer behind the streams.
        let may_run_host = self.facts.foreign_code;
        code.walk(&mut |expr| match &expr.kind {
            ExprKind::Insert { container, .. } | ExprKind::Remove { container, .. } if is_shared_list(container) => {
                disturbed.lists.insert(&container.ty);
            }
            ExprKind::Assign { place: Place::Element { container, .. }, value }
            | ExprKind::Update { place: Place::Element { container, .. }, value, .. }
                if is_shared_list(container) && !self.facts.is_copy(&value.ty) =>
            {
                disturbed.lists.insert(&container.ty);
            }
            ExprKind::Call { callee, .. } => match known_callee(callee) {
                Some(Callee::Defined(function)) => disturbed.include(&self.by_call[function.index()]),
                Some(Callee::Builtin(Builtin::Eval)) => disturbed.everything = true,
                Some(Callee::Builtin(builtin)) => disturbed.everything |= may_run_host && uses_streams(builtin),
                None => disturbed.indirect = true,
            },
            ExprKind::Primitive(primitive, arguments) if primitive.effect() == Effect::Changes => {
                disturbed.lists.extend(arguments.iter().map(|argument| &argument.ty));
            }
            ExprKind::Primitive(primitive, _) => {
                disturbed.everything |= may_run_host && primitive.effect() == Effect::Io
            }
            ExprKind::Advance(_) => disturbed.indirect = true,
            ExprKind::For { iterable, .. } => disturbed.indirect |= matches!(iterable.ty, Type::Iterator(_)),
            _ => {}
        });
    }
}

fn uses_streams(builtin: Builtin) -> bool {
    use Builtin::*;
    matches!(builtin, Print | Println | ReadLine | Eof | Flush | Input | Output)
}
