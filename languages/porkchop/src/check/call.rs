//! Checks calls and bindings.

use std::sync::Arc;

use porkchop_ir::{Expr, ExprKind, Signature, Span, Type};

use super::error::{Application, Role, TypeError};
use super::hint::Hint;
use super::{Checker, all};
use crate::ast;

impl Checker<'_> {
    pub(super) fn call(&mut self, callee: &ast::Expr, arguments: &ast::Arguments) -> Option<Expr> {
        let (function, signature, values) = self.apply(callee, arguments, Application::Call)?;
        let kind = values.map(|arguments| ExprKind::Call { arguments, callee: Box::new(function) });
        self.typed(kind, signature.result.clone(), called_name(callee).unwrap_or(arguments.span))
    }

    pub(super) fn bind(&mut self, callee: &ast::Expr, arguments: &ast::Arguments) -> Option<Expr> {
        let (function, signature, values) = self.apply(callee, arguments, Application::Bind)?;
        Some(bound(function, &signature, values?, called_name(callee).unwrap_or(arguments.span)))
    }

    pub(super) fn dot(&mut self, receiver: &ast::Expr, name: Span) -> Option<Expr> {
        let value = self.operand(receiver, &self.parameter_hint(name, 0));
        let (function, signature) = self.function_named(name)?;
        let Some(first) = signature.parameters.first() else {
            return self.fail(name, self.arity(Application::Dot, &signature, 1, Some(name)));
        };
        let value = value.and_then(|value| self.coerce(value, first, receiver.span, Role::Argument(Some(name), 0)));
        let value = value.unwrap_or_else(|| self.stand_in(first.clone(), receiver.span));
        Some(bound(function, &signature, vec![value], name))
    }

    /// Checks `left name right`, of which `left` has been checked.
    pub(super) fn infix(&mut self, left: Option<Expr>, left_span: Span, name: Span, right: &ast::Expr) -> Option<Expr> {
        let function = self.function_named(name);
        let hint = Hint::of(function.as_ref().and_then(|(_, signature)| signature.parameters.get(1)));
        let second = self.operand(right, &hint);
        let (function, signature) = function?;
        if signature.parameters.len() != 2 {
            return self.fail(name, self.arity(Application::Infix, &signature, 2, Some(name)));
        }
        let operands = [(left, left_span), (second, right.span)].into_iter().enumerate();
        let values = all(operands.map(|(index, (value, span))| {
            self.coerce(value?, &signature.parameters[index], span, Role::Argument(Some(name), index))
        }));
        let kind = values.map(|arguments| ExprKind::Call { arguments, callee: Box::new(function) });
        self.typed(kind, signature.result.clone(), name)
    }

    /// What the function of this name expects of an operand that is written before it.
    pub(super) fn parameter_hint(&self, name: Span, index: usize) -> Hint {
        match self.peek_type(name) {
            Some(Type::Function(signature)) => Hint::of(signature.parameters.get(index)),
            _ => Hint::Unknown,
        }
    }

    fn function_named(&mut self, name: Span) -> Option<(Expr, Arc<Signature>)> {
        let value = self.name(name)?;
        self.record_type(name, &value.ty);
        self.callable(value, name)
    }

    fn callable(&mut self, value: Expr, span: Span) -> Option<(Expr, Arc<Signature>)> {
        match value.ty.clone() {
            Type::Function(signature) => Some((value, signature)),
            found => self.fail(span, TypeError::NotAFunction(found)),
        }
    }

    /// Gives the callee, its signature and, unless one is wrong, the arguments.
    fn apply(
        &mut self,
        callee: &ast::Expr,
        arguments: &ast::Arguments,
        application: Application,
    ) -> Option<(Expr, Arc<Signature>, Option<Vec<Expr>>)> {
        let items = &arguments.items;
        let name = called_name(callee);
        let function = self.operand(callee, &Hint::None).and_then(|value| self.callable(value, callee.span));
        let fits = function.as_ref().is_some_and(|(_, signature)| match application {
            Application::Bind => items.len() <= signature.parameters.len(),
            _ => items.len() == signature.parameters.len(),
        });
        if !fits {
            items.iter().for_each(|item| _ = self.expr(item, &Hint::Unknown));
            let (function, signature) = function?;
            if !items.iter().any(|item| matches!(item.kind, ast::ExprKind::Error(_))) {
                let after_dot = matches!(callee.kind, ast::ExprKind::Dot { .. }) && application == Application::Call;
                let application = if after_dot { Application::CallAfterDot } else { application };
                self.report(arguments.span, self.arity(application, &signature, items.len(), name));
            }
            return Some((function, signature, None));
        }
        let (function, signature) = function?;
        let skipped = usize::from(matches!(callee.kind, ast::ExprKind::Dot { .. }));
        let values = all(items.iter().zip(&signature.parameters).enumerate().map(|(index, (item, parameter))| {
            let value = self.operand(item, &Hint::Type(parameter.clone()))?;
            self.coerce(value, parameter, item.span, Role::Argument(name, skipped + index))
        }));
        Some((function, signature, values))
    }

    fn arity(
        &self,
        application: Application,
        signature: &Arc<Signature>,
        given: usize,
        name: Option<Span>,
    ) -> TypeError {
        let declared = name.and_then(|name| self.function_declaration(name));
        TypeError::Arity { application, signature: signature.clone(), given, name, declared }
    }
}

fn bound(function: Expr, signature: &Signature, arguments: Vec<Expr>, span: Span) -> Expr {
    if arguments.is_empty() {
        return function;
    }
    let ty = Type::function(signature.parameters[arguments.len()..].to_vec(), signature.result.clone());
    Expr::new(ExprKind::Bind { arguments, callee: Box::new(function) }, ty, span)
}

fn called_name(callee: &ast::Expr) -> Option<Span> {
    let callee = callee.ungrouped();
    match callee.kind {
        ast::ExprKind::Name => Some(callee.span),
        ast::ExprKind::Dot { name, .. } => Some(name),
        _ => None,
    }
}
