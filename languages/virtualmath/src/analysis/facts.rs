//! What can be told of a whole program from its names, before any of them is resolved.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::appends::is_item_target;
use crate::ast::{Definition, Expr, ExprKind, Form, Imported, Made, Name, Node, Program, Statement, StatementKind};

#[derive(Default)]
pub(crate) struct Facts<'a> {
    /// Of variables and attributes.
    pub(crate) mentioned: HashSet<Name>,
    /// The functions and classes that are given each name, without decorators that could make them anything else.
    pub(super) definitions: HashMap<Name, Vec<&'a Definition>>,
    /// The variables and attributes that get a value in any other way.
    pub(super) assigned: HashSet<Name>,
    pub(super) functions_change_items: bool,
    pub(crate) deleted: BTreeSet<Name>,
    pub(crate) has_computed_names: bool,
    pub(super) has_computed_targets: bool,
    pub(super) has_arrows: bool,
    pub(super) has_arrow_targets: bool,
    pub(crate) has_yields: bool,
    /// Whether anything may run after a throw.
    pub(crate) is_catching: bool,
    /// Whether a class body may call a function, which may then make a method.
    pub(crate) makes_methods_late: bool,
}

/// What a decorator that is known before the program runs does to a method.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Binding {
    Never,
    Instance,
    Class,
}

impl<'a> Facts<'a> {
    pub(super) fn of(program: &'a Program, is_for_shell: bool) -> Self {
        let (mut facts, mut classes) = (Self::default(), Vec::new());
        for module in &program.modules {
            Node::Block(&module.body).walk(&mut |node| facts.note(node, &mut classes));
        }
        facts.makes_methods_late = is_for_shell || classes.into_iter().any(|body| facts.calls(body));
        facts.has_yields |= is_for_shell;
        let iterates = ["__iter__", "__next__"].iter().any(|name| facts.mentioned.contains(*name));
        facts.is_catching |= iterates || facts.has_computed_names || facts.makes_methods_late;
        facts
    }

    fn note(&mut self, node: Node<'a>, classes: &mut Vec<&'a [Statement]>) -> bool {
        match node {
            Node::Expr(expr) | Node::Target(expr) => {
                let is_target = matches!(node, Node::Target(_));
                match &expr.kind {
                    ExprKind::Computed { .. } => {
                        self.has_computed_names = true;
                        self.has_computed_targets |= is_target;
                    }
                    ExprKind::Within { is_arrow: true, inner, .. } => {
                        self.has_arrows = true;
                        self.has_arrow_targets |=
                            is_target || Node::Expr(inner).contains(&|it| matches!(it, Node::Target(_)));
                    }
                    _ => {}
                }
                self.mentioned.extend(named(expr).cloned());
                self.assigned.extend(named(expr).filter(|_| is_target).cloned());
            }
            Node::Function(_) => {
                self.functions_change_items = self.functions_change_items || node.contains(&is_item_target)
            }
            Node::Definition(definition) => {
                if let Made::Class(class) = &definition.made {
                    classes.push(&class.body);
                }
                let is_plain = definition.decorators.iter().all(|it| binding_named(it).is_some());
                let Some(name) = definition.target.name().filter(|_| is_plain) else { return true };
                self.mentioned.insert(name.clone());
                self.definitions.entry(name.clone()).or_default().push(definition);
                node.each_part(&mut |part| {
                    if !matches!(part, Node::Target(_)) {
                        part.walk(&mut |node| self.note(node, classes));
                    }
                });
                return false;
            }
            Node::Statement(statement) => match &statement.kind {
                StatementKind::Yield(_) => self.has_yields = true,
                StatementKind::Import(_, Imported::Parts(parts)) => {
                    self.mentioned.extend(parts.iter().map(|it| it.0.clone()))
                }
                StatementKind::Delete(target) => {
                    self.is_catching |= Node::Target(target)
                        .contains(&|it| matches!(it, Node::Target(Expr { kind: ExprKind::Tuple(_), .. })));
                    Node::Target(target).walk(&mut |part| {
                        let Node::Target(part) = part else { return false };
                        self.deleted.extend(named(part).cloned());
                        true
                    });
                }
                StatementKind::Compound(it) => {
                    let is_plain = match it.form {
                        Form::If(_) | Form::Loop { .. } => true,
                        Form::Inside { .. } => it.otherwise.is_none(),
                        Form::Try(..) | Form::With { .. } => false,
                    };
                    self.is_catching |= !is_plain || it.end.is_some();
                }
                _ => {}
            },
            Node::Block(_) => {}
        }
        true
    }

    /// Whether running these statements may call a function that was written elsewhere.
    pub(crate) fn calls(&self, body: &[Statement]) -> bool {
        let mut calls = false;
        Node::Block(body).walk(&mut |node| {
            calls |= match node {
                Node::Expr(expr) => match &expr.kind {
                    ExprKind::Call(..) => true,
                    ExprKind::Binary(_, left, right) => {
                        self.has_operators() && !(left.is_literal() && right.is_literal())
                    }
                    _ => false,
                },
                Node::Definition(definition) => !self.is_undecorated(definition),
                _ => false,
            };
            !matches!(node, Node::Function(_))
        });
        calls
    }

    pub(crate) fn has_operators(&self) -> bool {
        self.has_computed_targets
            || crate::builtins::OPERATORS.iter().any(|operator| self.mentioned.contains(operator.symbol))
    }

    pub(super) fn is_bound(&self, name: &str) -> bool {
        self.assigned.contains(name) || self.definitions.contains_key(name)
    }

    /// For a function whose one decorator is certainly `static_method` or `class_method`.
    pub(crate) fn fixed_binding(&self, definition: &Definition) -> Option<Binding> {
        let ([only], Made::Function(..)) = (&definition.decorators[..], &definition.made) else { return None };
        binding_named(only).filter(|_| !only.name().is_some_and(|name| self.is_bound(name)))
    }

    pub(crate) fn is_undecorated(&self, definition: &Definition) -> bool {
        definition.decorators.is_empty() || self.fixed_binding(definition).is_some()
    }
}

fn binding_named(decorator: &Expr) -> Option<Binding> {
    match &**decorator.name()? {
        "static_method" => Some(Binding::Never),
        "class_method" => Some(Binding::Class),
        _ => None,
    }
}

/// The name of a variable or an attribute.
pub(crate) fn named(expr: &Expr) -> Option<&Name> {
    if let ExprKind::Attribute(_, name) = &expr.kind { Some(name) } else { expr.name() }
}
