//! Which methods may change their receiver, and which parameters a function takes over. A call of a method is judged by
//! its name alone.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use porkchop_ir::meter;

use crate::ast::{Expr, ExprKind, Function, Link, Name, Statement, Type, Word};
use crate::builtins::{changes_receiver, operators};
use crate::expansion::{Expanded, Expansion};

pub(super) struct Changes<'a> {
    program: &'a Expanded,
    by_name: HashMap<Name, bool>,
    by_type: HashMap<Type, bool>,
    rebinding: HashMap<Name, bool>,
    uses: HashMap<*const Function, Rc<Uses>>,
    taking: HashMap<*const Function, Rc<[bool]>>,
    taking_by_name: HashMap<(Name, usize), bool>,
}

/// What a function's own text does to its variables, or to their parts.
#[derive(Default)]
struct Uses {
    assigns_self: bool,
    /// Each variable with a method that is called on it.
    calls: Vec<(Name, Name)>,
    /// Those that are stored into, or whose whole value is stored or returned.
    taken: HashSet<Name>,
}

impl Uses {
    fn methods_on_self(&self) -> impl Iterator<Item = &Name> {
        self.calls.iter().filter(|(root, _)| &**root == "self").map(|(_, method)| method)
    }
}

impl<'a> Changes<'a> {
    pub(super) fn new(program: &'a Expanded) -> Self {
        let (by_name, by_type, rebinding, uses, taking, taking_by_name) = Default::default();
        Self { program, by_name, by_type, rebinding, uses, taking, taking_by_name }
    }

    pub(super) fn by_method(&mut self, function: &Function) -> bool {
        let uses = self.uses(function);
        uses.assigns_self || uses.methods_on_self().any(|name| self.by_name(name))
    }

    /// Whether the caller must give a parameter a value of its own, which the function may then change or keep.
    pub(super) fn takes(&mut self, function: &Function, parameter: usize) -> bool {
        // A call through an operator does not know which function it runs.
        if function.owner.is_some() && operators().any(|operator| operator.method == &*function.name.name) {
            return false;
        }
        let taking = self.taking.get(&std::ptr::from_ref(function)).cloned().unwrap_or_else(|| {
            let uses = self.uses(function);
            let changed: HashSet<_> =
                uses.calls.iter().filter(|(_, it)| self.by_name(it)).map(|(root, _)| root).collect();
            let is_taken = |(it, _): &(Word, _)| uses.taken.contains(&it.name) || changed.contains(&it.name);
            self.taking.entry(function).or_insert(function.parameters.iter().map(is_taken).collect()).clone()
        });
        taking.get(parameter) == Some(&true)
    }

    /// As [`Self::takes`], for any function of an `impl`, or of a built-in type. The arguments come after `self`.
    pub(super) fn name_takes(&mut self, name: &Name, argument: usize) -> bool {
        let key = (name.clone(), argument);
        self.taking_by_name.get(&key).copied().unwrap_or_else(|| {
            let mut members = self.program.declarations.members.get(name).into_iter().flatten();
            let takes = changes_receiver(name) || members.any(|member| self.takes(&member.function, argument));
            *self.taking_by_name.entry(key).or_insert(takes)
        })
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

    /// Adds the variables whose values may change while the expression runs, or afterwards if it `is_taken`.
    pub(super) fn disturbed_by<'e>(&mut self, expr: &'e Expr, is_taken: bool, disturbed: &mut HashSet<&'e Name>) {
        let mut may_move = is_taken;
        expr.walk(&mut |inner| {
            disturbed.extend(inner.place_call().filter(|(_, it)| self.by_name(&it.name)).map(|(root, _)| root));
            let mut takes = |name: &Word, count: usize| (0..count).any(|index| self.name_takes(&name.name, index));
            may_move = may_move
                || match &inner.kind {
                    ExprKind::Associated(_, name, arguments) => takes(name, arguments.len()),
                    ExprKind::Chain(_, links) => {
                        links.iter().any(|it| matches!(it, Link::Method(name, given) if takes(name, given.len())))
                    }
                    ExprKind::Call(name, arguments) => {
                        let function = self.program.declarations.functions.get(&name.name);
                        function.is_some_and(|function| (0..arguments.len()).any(|index| self.takes(function, index)))
                    }
                    _ => false,
                };
        });
        if may_move {
            expr.walk(&mut |inner| {
                disturbed.extend(if let ExprKind::Variable(name) = &inner.kind { Some(name) } else { None })
            });
        }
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
                let uses = self.uses(&member.function);
                changing.extend(uses.assigns_self.then(|| next.clone()));
                for callee in uses.methods_on_self().cloned() {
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

    fn uses(&mut self, function: &Function) -> Rc<Uses> {
        let survey = || {
            let mut uses = Uses::default();
            uses.statements(&function.body, self.program);
            Rc::new(uses)
        };
        self.uses.entry(function).or_insert_with(survey).clone()
    }
}

impl Uses {
    fn statements(&mut self, statements: &[Statement], program: &Expanded) {
        meter::charge(statements.len());
        for statement in statements {
            match statement {
                Statement::Assign { root, path, value } => {
                    self.assigns_self |= &*root.name == "self";
                    self.taken.extend((!path.is_empty()).then(|| root.name.clone()));
                    self.keep(value);
                    path.iter().flat_map(Link::operands).chain([value]).for_each(|expr| self.expr(expr));
                }
                Statement::Expr(expr) => self.expr(expr),
                Statement::Return(Some(value), _) => {
                    self.keep(value);
                    self.expr(value);
                }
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
            self.calls.extend(inner.place_call().map(|(root, method)| (root.clone(), method.name.clone())));
            match &inner.kind {
                ExprKind::Array(items) => items.iter().for_each(|item| self.keep(item)),
                ExprKind::Object(_, fields) => fields.iter().for_each(|(_, value)| self.keep(value)),
                ExprKind::Pass(content) | ExprKind::Block(content) => self.keep(content),
                ExprKind::Chain(_, links) => {
                    let stores = |link: &&Link| matches!(link, Link::Method(it, _) if changes_receiver(&it.name));
                    links.iter().filter(stores).flat_map(Link::operands).for_each(|item| self.keep(item));
                }
                _ => {}
            }
        });
    }

    fn keep(&mut self, value: &Expr) {
        if let ExprKind::Variable(name) = &value.kind {
            self.taken.insert(name.clone());
        }
    }
}
