//! The rules that find a method by the type of its receiver.

use std::rc::Rc;

use porkchop_dynamic::build::{self, Frame};
use porkchop_dynamic::{Expr, Function, Kind, Op, Role, Variable, VariableId};
use porkchop_ir::Span;

use super::{NOWHERE, Translator, read, wrong_count};
use crate::ast::{self, Name, Operator, Type};
use crate::builtins::{self, ELEMENT, EQUAL, INDEX, METHODS, Method, NEGATE, NOT, Receiver, UNEQUAL};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Dispatch {
    Operator(Operator),
    /// With the number of arguments after the receiver.
    Method(Name, usize, Target),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Target {
    /// The method works on a copy.
    Copy,
    /// The method works on the receiver itself, which is not shared.
    Place,
    /// As `Place`, and the result is a `Changed`.
    Rebound,
}

impl Dispatch {
    /// By the names under which the written rules call them.
    pub(super) fn wanted_as(rule: &str) -> Option<Self> {
        let all = [("callEqual", EQUAL), ("callUnequal", UNEQUAL), ("callIndex", INDEX)];
        all.into_iter().find(|&(name, _)| name == rule).map(|(_, operator)| Self::Operator(operator))
    }
}

impl Translator<'_> {
    pub(super) fn dispatcher(&mut self, dispatch: &Dispatch) -> Function {
        let (name, count, target, operator) = match dispatch {
            Dispatch::Operator(it) => (it.method, usize::from(![NEGATE, NOT].contains(it)), Target::Copy, Some(it)),
            Dispatch::Method(name, count, target) => (&**name, *count, *target, None),
        };
        let mut frame = Frame::default();
        let names = ["receiver"].into_iter().chain(std::iter::repeat_n("argument", count));
        let variables: Vec<_> = names.map(|name| frame.parameter(Variable::temporary(name))).collect();
        let text = |text: &str| build::string(text, NOWHERE);

        let methods = if operator == Some(&INDEX) { &[ELEMENT] } else { METHODS };
        let built_in = |receiver| methods.iter().find(|method| (method.name, method.receiver) == (name, receiver));
        let otherwise = match (operator, built_in(Receiver::Any)) {
            (Some(it), _) => {
                self.builder.call("noOperator", [read(variables[0]), text(it.symbol), text(it.of_trait)], NOWHERE)
            }
            (_, Some(method)) => self.built_in_case(method, &variables, target),
            _ => self.builder.call("noMethod", [read(variables[0]), text(name)], NOWHERE),
        };
        let (mut cases, mut arrays) = (Vec::new(), Vec::new());
        for member in self.program.declarations.members.get(name).into_iter().flatten() {
            let is_meant = operator.is_none_or(|it| member.of_trait.as_deref() == Some(it.of_trait));
            let Some(kind) = self.kind(&member.owner).filter(|_| is_meant) else { continue };
            let case = self.own_case(&member.function, &variables, target);
            match kind {
                Kind::List => arrays.push((self.fits(read(variables[0]), &member.owner), case)),
                _ => cases.push((kind, case)),
            }
        }
        if !arrays.is_empty() {
            let last = built_in(Receiver::Of(Kind::List)).map(|method| self.built_in_case(method, &variables, target));
            cases.push((Kind::List, build::choice(arrays, last.unwrap_or_else(|| otherwise.clone()))));
        }
        for method in methods.iter().filter(|method| method.name == name) {
            cases.extend(
                self.kind_of(method.receiver).map(|kind| (kind, self.built_in_case(method, &variables, target))),
            );
        }
        frame.finish(Some(name), Role::Rule, build::switch(variables[0], cases, otherwise))
    }

    fn built_in_case(&mut self, method: &Method, variables: &[VariableId], target: Target) -> Expr {
        let call = self.call_built_in(method, variables.iter().copied().map(read).collect(), target, NOWHERE);
        self.unchanged(call, variables[0], target)
    }

    fn own_case(&mut self, function: &Rc<ast::Function>, variables: &[VariableId], target: Target) -> Expr {
        if !function.has_self {
            let (name, owner) = (&function.name.name, function.owner.clone().unwrap_or_else(Type::any));
            return self.fail(
                &format!("`{name}` takes no `self`"),
                &format!("call it as `{owner}::{name}(…)`"),
                NOWHERE,
            );
        }
        let call = self.call_own(function, variables.iter().copied().map(read).collect(), target, NOWHERE);
        if self.changes.rebinds(function) { call } else { self.unchanged(call, variables[0], target) }
    }

    fn unchanged(&mut self, result: Expr, receiver: VariableId, target: Target) -> Expr {
        match target {
            Target::Rebound => build::op(Op::New(self.builder.class("Changed"), 0), [result, read(receiver)], NOWHERE),
            Target::Copy | Target::Place => result,
        }
    }

    /// The arguments start with the receiver, and have no effects.
    pub(super) fn call_built_in(
        &mut self,
        method: &Method,
        mut arguments: Vec<Expr>,
        target: Target,
        span: Span,
    ) -> Expr {
        if arguments.len() != method.parameter_count + 1 {
            let (message, help) = wrong_count(method.name, method.parameter_count, arguments.len() - 1);
            return self.fail(&message, help, span);
        }
        if target == Target::Copy && builtins::changes_receiver(method.name) {
            arguments[0] = self.builder.call("ownCopy", [arguments[0].clone()], span);
        }
        self.builder.call(method.rule, arguments, span)
    }

    /// The arguments start with any receiver, which fits, and have no effects.
    pub(super) fn call_own(
        &mut self,
        function: &Rc<ast::Function>,
        arguments: Vec<Expr>,
        target: Target,
        span: Span,
    ) -> Expr {
        let (name, own) = (&function.name.name, usize::from(function.has_self));
        if arguments.len() != function.parameters.len() + own {
            let (message, help) = wrong_count(name, function.parameters.len(), arguments.len() - own);
            return self.fail(&message, help, span);
        }
        let mut arguments = arguments.into_iter();
        let mut checked: Vec<_> = arguments.by_ref().take(own).collect();
        if target == Target::Copy && self.changes.by_method(function) {
            checked = vec![self.builder.call("ownCopy", checked, span)];
        }
        for (argument, (parameter, ty)) in arguments.zip(&function.parameters) {
            checked.push(self.expect(argument, ty, || format!("the argument `{}` of `{name}`", parameter.name), span));
        }
        let call = build::call(self.function(function), checked, span);
        match target != Target::Rebound && self.changes.rebinds(function) {
            true => build::on(Op::Field(self.builder.class("Changed"), 0), call),
            false => call,
        }
    }
}
