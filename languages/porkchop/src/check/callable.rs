//! What a name can be called as, once its types are known. Some of these are operations, and no functions of the tree.

use std::rc::Rc;
use std::sync::Arc;

use porkchop_ir::{
    Body, Callee, Expr, ExprKind, Function, FunctionId, Local, LocalId, Named, Origin, Primitive, Signature, Span,
    Type, UnaryOp, build,
};

use super::error::TypeError;
use super::function::Slot;
use super::generic::TemplateId;
use super::lookup::{Candidate, Meaning};
use super::named::TypeId;
use super::overload::Scheme;
use super::scope::{Author, Item};
use super::{Checker, after, all};
use crate::ast;

pub(super) struct Callable {
    pub(super) action: Action,
    pub(super) signature: Arc<Signature>,
}

pub(super) enum Action {
    Function(Expr),
    Construct(Named, usize),
    Primitive(Primitive),
    /// With the place of its condition, if that is written out.
    Assert(Option<Span>),
}

/// A function that the checker writes itself, once.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Helper {
    Maker(Named, usize),
    Order(porkchop_ir::CompareOp, Type),
}

impl<'a> Checker<'a> {
    /// The value of a meaning whose type is known.
    pub(super) fn typed_value(&mut self, candidate: Candidate<'a>, ty: Type, span: Span) -> Option<Expr> {
        match (candidate.meaning, self.item_of(candidate)) {
            (Meaning::Variable(index), _) => self.read_variable(index, span),
            // Nothing but its type is kept.
            (Meaning::Outside(..), _) => Some(Expr::new(ExprKind::Finish, ty, span)),
            (_, Some(Item::Callee(callee))) => Some(Expr::new(ExprKind::Function(callee), ty, span)),
            (_, Some(Item::Const(id))) => self.const_value(id, span),
            _ => None,
        }
    }

    pub(super) fn maker_scheme(&mut self, id: TypeId, variant: usize, span: Span) -> Option<Rc<Scheme>> {
        let (parameters, variables) = (self.member_types(id, span)?[variant].clone(), self.type_variables(id));
        let result = Some(Type::Named(self.type_instance(id, variables.clone(), span)?));
        Some(Rc::new(Scheme { is_value: parameters.is_empty() && self.is_enum(id), variables, parameters, result }))
    }

    /// For a meaning that has a scheme.
    pub(super) fn callable_for(
        &mut self,
        candidate: Candidate<'a>,
        arguments: Vec<Type>,
        span: Span,
    ) -> Option<Callable> {
        let id = match self.item_of(candidate)? {
            Item::Maker(id, variant) => {
                let named = self.type_instance(id, arguments, span).filter(|named| !self.types.is_broken(named))?;
                let definition = named.definition();
                let Some(fields) = definition.variants.get(variant).map(|variant| &variant.fields) else {
                    return self.fail(span, TypeError::DependsOnItself);
                };
                let parameters = fields.iter().map(|field| field.ty.clone()).collect();
                let signature = Arc::new(Signature { parameters, result: Type::Named(named.clone()) });
                return Some(Callable { action: Action::Construct(named, variant), signature });
            }
            Item::Template(id) if matches!(self.template(id).function.body, ast::Body::Absent) => {
                return self.supplied(id, arguments, span);
            }
            Item::Template(id) => self.function_instance(id, arguments, span)?,
            Item::Callee(Callee::Defined(id)) => id,
            _ => return None,
        };
        // One report is enough for all the recursive uses.
        let slot = &mut self.slots[id.index()];
        if slot.inferring.take().is_some() {
            let declared = slot.declared;
            return self.fail(span, TypeError::RecursionNeedsResult { declared });
        }
        let Some(Type::Function(signature)) = slot.ty.clone() else { return None };
        let function = Expr::new(ExprKind::Function(Callee::Defined(id)), Type::Function(signature.clone()), span);
        Some(Callable { action: Action::Function(function), signature })
    }

    /// A function of the library without a body is the primitive that has its name in snake case.
    fn supplied(&mut self, id: TemplateId, arguments: Vec<Type>, span: Span) -> Option<Callable> {
        let (name, scheme) = (self.template(id).name, self.template_scheme(id, span)?);
        let is_named = |primitive: &&Primitive| {
            let letters = |name: &'static str| name.bytes().filter(|&byte| byte != b'_');
            letters(primitive.function())
                .eq(name.bytes().filter(|&byte| byte != b'_').map(|it| it.to_ascii_lowercase()))
        };
        let action = match name {
            _ if self.template(id).author() != Author::Library => return None,
            "assert" => Action::Assert(None),
            "fail" => Action::Primitive(Primitive::Fail),
            _ => match Primitive::ALL.iter().find(is_named) {
                Some(&primitive) => Action::Primitive(primitive),
                None => return self.fail(span, TypeError::NeverDefined),
            },
        };
        let bindings = scheme.variables.iter().cloned().zip(arguments.into_iter().map(Some)).collect();
        let parameters = all(scheme.parameters.iter().map(|parameter| self.closed(parameter, &bindings, span)))?;
        let result = self.closed(scheme.result.as_ref()?, &bindings, span)?;
        Some(Callable { action, signature: Arc::new(Signature { parameters, result }) })
    }

    /// The arguments have the types of the parameters.
    pub(super) fn invoke(&mut self, callable: Callable, mut arguments: Vec<Expr>, span: Span) -> Option<Expr> {
        let kind = match callable.action {
            Action::Function(callee) => ExprKind::Call { arguments, callee: Box::new(callee) },
            Action::Construct(_, variant) => ExprKind::Construct(variant, arguments),
            Action::Primitive(primitive) => ExprKind::Primitive(primitive, arguments),
            Action::Assert(written) => return Some(self.assertion(arguments.pop()?, written, span)),
        };
        Some(Expr::new(kind, callable.signature.result.clone(), span))
    }

    /// An operation gets a function around it.
    pub(super) fn function_value(&mut self, callable: Callable, span: Span) -> Option<Expr> {
        let (helper, name) = match &callable.action {
            Action::Function(function) => return Some(function.clone()),
            Action::Construct(named, variant) => {
                let name = format!("make{}", named.definition().variants[*variant].name);
                (Some(Helper::Maker(named.clone(), *variant)), Some(name))
            }
            // These report errors at their own place, so each use has its own.
            Action::Primitive(_) | Action::Assert(_) => (None, None),
        };
        let signature = callable.signature.clone();
        self.helper(helper, name, &signature, span, |checker, parameters| checker.invoke(callable, parameters, span))
    }

    /// The value of a function that `write` gives the body of, unless it is there already.
    pub(super) fn helper(
        &mut self,
        key: Option<Helper>,
        name: Option<String>,
        signature: &Arc<Signature>,
        span: Span,
        write: impl FnOnce(&mut Self, Vec<Expr>) -> Option<Expr>,
    ) -> Option<Expr> {
        let value = |id| Expr::new(ExprKind::Function(Callee::Defined(id)), Type::Function(signature.clone()), span);
        if let Some(&known) = key.as_ref().and_then(|key| self.helpers.get(key)) {
            return Some(value(known));
        }
        let outer = std::mem::replace(&mut self.frame, super::function::Frame::outside_functions());
        let parameters = signature
            .parameters
            .iter()
            .map(|ty| Expr::new(ExprKind::Local(self.frame.add_local(None, ty.clone(), span)), ty.clone(), span));
        let parameters = parameters.collect();
        let code = write(self, parameters);
        let locals: Vec<Local> = std::mem::replace(&mut self.frame, outer).locals;
        let (mut code, own_span) = (code?, if self.home.author == Author::Program { span } else { self.foreign_use });
        super::rewrite::relocate(&mut code, own_span);
        let (parameter_count, result, body) = (signature.parameters.len(), signature.result.clone(), Body::Plain(code));
        let origin = if self.home.author == Author::Library { Origin::Library } else { Origin::Program };
        let function = Function { name, doc: None, origin, span: own_span, locals, parameter_count, result, body };
        let id = FunctionId(self.slots.len() as u32);
        self.slots.push(Slot { is_optional: true, ..Slot::finished(function) });
        self.helpers.extend(key.map(|key| (key, id)));
        Some(value(id))
    }

    fn assertion(&mut self, mut condition: Expr, written: Option<Span>, span: Span) -> Expr {
        let source = written.map(|written| self.home.text[written.range()].lines().map(str::trim).collect::<Vec<_>>());
        let mut message = vec![build::string(
            source.map_or("assertion failed".into(), |it| format!("assertion failed: {}", it.join(" "))),
            span,
        )];
        let is_order = |callee: &Expr| {
            let ExprKind::Function(Callee::Defined(id)) = callee.kind else { return false };
            self.helpers.iter().any(|(helper, &known)| known == id && matches!(helper, Helper::Order(..)))
        };
        let sides = match &mut condition.kind {
            ExprKind::Compare(_, left, right) => vec![&mut **left, &mut **right],
            ExprKind::Call { arguments, callee } if is_order(callee) => arguments.iter_mut().collect(),
            _ => Vec::new(),
        };
        let mut lines = Vec::new();
        for (side, (name, lead)) in sides.into_iter().zip([("left", " (left: "), ("right", ", right: ")]) {
            *side = self.saved(build::take(side), Some(name), &mut lines);
            let quote = match side.ty {
                Type::String => "\"",
                Type::Char => "'",
                _ => "",
            };
            message.extend([build::string(format!("{lead}{quote}"), span), side.clone(), build::string(quote, span)]);
        }
        message.extend((!lines.is_empty()).then(|| build::string(")", span)));
        let message = if lines.is_empty() { message.remove(0) } else { build::join(merge_texts(message), span) };
        let has_failed = Expr::new(ExprKind::Unary(UnaryOp::Not, Box::new(condition)), Type::Bool, span);
        after(lines, build::only_if(has_failed, build::primitive(Primitive::Fail, message, span)))
    }

    /// Adds a line that keeps a value in a new variable, and gives a read of that.
    pub(super) fn saved(&mut self, value: Expr, name: Option<&str>, lines: &mut Vec<Expr>) -> Expr {
        let (local, span): (LocalId, _) = (self.frame.add_local(name, value.ty.clone(), value.span), value.span);
        lines.push(build::declare(local, value));
        build::read(&self.frame.locals, local, span)
    }
}

fn merge_texts(parts: Vec<Expr>) -> Vec<Expr> {
    let mut merged: Vec<Expr> = Vec::new();
    for part in parts {
        match (merged.last_mut().map(|last| &mut last.kind), &part.kind) {
            (Some(ExprKind::String(last)), ExprKind::String(next)) => *last = [&last[..], next].concat().into(),
            _ => merged.push(part),
        }
    }
    merged
}
