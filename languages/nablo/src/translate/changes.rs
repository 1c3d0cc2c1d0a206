//! Which methods may change their receiver. A call is judged by the method's name alone.

use std::collections::{HashMap, HashSet};

use porkchop_ir::meter;

use crate::ast::{Expr, Function, Link, Name, Statement, Type};
use crate::builtins::changes_receiver;
use crate::expansion::{Expanded, Expansion};

pub(super) struct Changes<'a> {
    program: &'a Expanded,
    by_name: HashMap<Name, bool>,
    by_type: HashMap<Type, bool>,
    rebinding: HashMap<Name, bool>,
    uses: HashMap<*const Function, SelfUses>,
}

/// What a method's own text does to `self` or its parts.
#[derive(Clone, Default)]
struct SelfUses {
    assigns: bool,
    methods: Vec<Name>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(program: &'a Expanded) -> Self {
        let (by_name, by_type, rebinding, uses) = Default::default();
        Self { program, by_name, by_type, rebinding, uses }
    }

    pub(super) fn by_method(&mut self, function: &Function) -> bool {
        let SelfUses { assigns, methods } = self.uses(function);
        assigns || methods.iter().any(|name| self.by_name(name))
    }

    pub(super) fn by_any_method_of(&mut self, ty: &Type) -> bool {
        // An array may fit the types of several `impl`s.
        matches!(ty, Type::Array(_))
            || self.by_type.get(ty).copied().unwrap_or_else(|| {
                let methods = self.program.declarations.members_of.get(ty).into_iter().flatten();
                let changes = methods.into_iter().any(|method| self.by_method(method));
                *self.by_type.entry(ty.clone()).or_insert(changes)
            })
    }

    /// A scalar cannot change in place, so such a method gives back its `self` beside its result.
    pub(super) fn rebinds(&mut self, function: &Function) -> bool {
        matches!(function.owner, Some(Type::Num | Type::Bool | Type::Str)) && self.by_method(function)
    }

    pub(super) fn name_rebinds(&mut self, name: &Name) -> bool {
        self.rebinding.get(name).copied().unwrap_or_else(|| {
            let members = self.program.declarations.members.get(name).into_iter().flatten();
            let rebinds = members.into_iter().any(|member| self.rebinds(&member.function));
            *self.rebinding.entry(name.clone()).or_insert(rebinds)
        })
    }

    /// Whether running the expression may change a variable.
    pub(super) fn by_expr(&mut self, expr: &Expr) -> bool {
        let mut changes = false;
        expr.walk(&mut |inner| changes = changes || inner.place_call().is_some_and(|(_, it)| self.by_name(&it.name)));
        changes
    }

    pub(super) fn by_name(&mut self, name: &Name) -> bool {
        if let Some(&known) = self.by_name.get(name) {
            return known;
        }
        // Finds the names that it leads to, and then goes back from those that change something themselves.
        let (mut pending, mut seen) = (vec![name.clone()], HashSet::from([name.clone()]));
        let (mut callers, mut changing) = (HashMap::<Name, Vec<Name>>::new(), Vec::new());
        while let Some(next) = pending.pop() {
            if let Some(&known) = self.by_name.get(&next) {
                changing.extend(known.then_some(next));
                continue;
            }
            changing.extend(changes_receiver(&next).then(|| next.clone()));
            for member in self.program.declarations.members.get(&next).into_iter().flatten() {
                let SelfUses { assigns, methods } = self.uses(&member.function);
                changing.extend(assigns.then(|| next.clone()));
                for callee in methods {
                    callers.entry(callee.clone()).or_default().push(next.clone());
                    pending.extend(seen.insert(callee.clone()).then_some(callee));
                }
            }
            self.by_name.insert(next, false);
        }
        while let Some(next) = changing.pop() {
            changing.extend(callers.remove(&next).into_iter().flatten());
            self.by_name.insert(next, true);
        }
        self.by_name[name]
    }

    fn uses(&mut self, function: &Function) -> SelfUses {
        let survey = || {
            let mut uses = SelfUses::default();
            uses.statements(if function.has_self { &function.body } else { &[] }, self.program);
            uses
        };
        self.uses.entry(function).or_insert_with(survey).clone()
    }
}

impl SelfUses {
    fn statements(&mut self, statements: &[Statement], program: &Expanded) {
        meter::charge(statements.len());
        for statement in statements {
            match statement {
                Statement::Assign { root, path, value } => {
                    self.assigns |= &*root.name == "self";
                    path.iter().flat_map(Link::operands).chain([value]).for_each(|expr| self.expr(expr));
                }
                Statement::Expr(expr) | Statement::Return(Some(expr), _) => self.expr(expr),
                Statement::Block(body) | Statement::Loop(body, _) => self.statements(body, program),
                Statement::If(arms, otherwise) => {
                    for (condition, body) in arms {
                        self.expr(condition);
                        self.statements(body, program);
                    }
                    self.statements(otherwise, program);
                }
                Statement::Ask(subject, arms) => {
                    self.expr(subject);
                    arms.iter().for_each(|(_, body)| self.statements(body, program));
                }
                Statement::Macro(id) => match &program.calls[id.0] {
                    (_, Expansion::Done { result: Ok(body), .. }) => self.statements(body, program),
                    (call, Expansion::BuiltIn) => call.values.iter().flatten().for_each(|value| self.expr(value)),
                    _ => {}
                },
                Statement::Break(_) | Statement::Continue(_) | Statement::Return(None, _) => {}
            }
        }
    }

    fn expr(&mut self, expr: &Expr) {
        expr.walk(&mut |inner| {
            let on_self = inner.place_call().filter(|(root, _)| &***root == "self");
            self.methods.extend(on_self.map(|(_, method)| method.name.clone()));
        });
    }
}
