//! Checks functions and lambdas, and the values that leave them.

use std::collections::HashSet;

use porkchop_ir::{Body, Callee, Expr, ExprKind, Function, FunctionId, Local, LocalId, Place, Span, Type};

use super::control::Loop;
use super::error::{Role, TypeError};
use super::hint::Hint;
use super::{Checker, all, convert, tail};
use crate::spelling::comment_in;
use crate::{DefinitionKind, ast};

/// A function that has its number.
pub(super) struct Slot {
    /// Unknown after an error, and while the result is inferred.
    pub(super) ty: Option<Type>,
    pub(super) is_inferring: bool,
    pub(super) awaits_body: bool,
    /// The comment where it is first named, which serves if the body has none.
    preamble: Span,
    pub(super) function: Option<Function>,
}

impl Slot {
    pub(super) fn finished(function: Function) -> Self {
        let ty = Some(Type::Function(function.signature().into()));
        Self { ty, is_inferring: false, awaits_body: false, preamble: Span::default(), function: Some(function) }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Entry,
    Named,
    Lambda,
}

/// The state of one function's body.
pub(super) struct Frame {
    pub(super) kind: FrameKind,
    /// How many functions enclose it.
    pub(super) depth: u32,
    pub(super) is_generator: bool,
    pub(super) locals: Vec<Local>,
    pub(super) declarations: Vec<Span>,
    /// The variables whose `let` is an operand. Any other is set wherever it is in scope.
    pub(super) doubtful: Vec<LocalId>,
    pub(super) loops: Vec<Loop>,
    pub(super) loop_count: u32,
    /// Whether a loop lies outside, which `break` cannot reach.
    pub(super) inside_loop: bool,
    /// The written type of what `return` gives, or in a generator `yield return`.
    pub(super) written: Hint,
    pub(super) written_at: Option<Span>,
    /// The first value given, whose type all others must have.
    pub(super) first_result: Option<(Type, Span)>,
    /// Whether broken text or a broken operand may have been a result.
    pub(super) may_hide_result: bool,
    /// Names that one `let` or capture would mend, and that have had their error.
    pub(super) reported_names: HashSet<String>,
}

impl Frame {
    pub(super) fn new(kind: FrameKind, depth: u32, written: Hint, is_generator: bool) -> Self {
        Self {
            kind,
            depth,
            is_generator,
            locals: Vec::new(),
            declarations: Vec::new(),
            doubtful: Vec::new(),
            loops: Vec::new(),
            loop_count: 0,
            inside_loop: false,
            written,
            written_at: None,
            first_result: None,
            may_hide_result: false,
            reported_names: HashSet::new(),
        }
    }

    pub(super) fn add_local(&mut self, name: Option<&str>, ty: Type, span: Span) -> LocalId {
        self.locals.push(Local { name: name.map(String::from), ty });
        self.declarations.push(span);
        LocalId(self.locals.len() as u32 - 1)
    }
}

/// What a function's head says.
struct Head {
    /// Captures first.
    variables: Vec<(Span, Option<Type>, DefinitionKind)>,
    parameters: Option<Vec<Type>>,
    result: Hint,
}

impl Checker<'_> {
    pub(super) fn function(&mut self, function: &ast::Function, span: Span) -> Option<Expr> {
        match &function.head {
            ast::Head::Named(name) => self.named_function(function, *name, span),
            ast::Head::Lambda { captures } => self.lambda(function, captures, span),
        }
    }

    fn named_function(&mut self, function: &ast::Function, name: Span, span: Span) -> Option<Expr> {
        let mut head = self.head(function, Vec::new());
        if self.text(name) == "_" {
            self.report(name, TypeError::FunctionNamedUnderscore);
        }
        let pending = self.pending_declaration(name);
        let declared = pending.and_then(|(id, _)| self.slots[id.index()].ty.clone());
        if pending.is_some() && function.result.is_none() && !function.broken {
            head.result = match &declared {
                Some(Type::Function(signature)) => Hint::Type(signature.result.clone()),
                _ => Hint::Unknown,
            };
        }
        let written = match &head.result {
            Hint::Type(result) => self.function_type(&head, result.clone(), name),
            _ => None,
        };

        let mut definition = None;
        let id = if let Some((id, declared_at)) = pending {
            if let (Some(declared), Some(found)) = (declared, written)
                && declared != found
            {
                self.report(name, TypeError::DiffersFromDeclaration { declared, declared_at, found });
                self.slots[id.index()].ty = None;
            }
            id
        } else {
            let id = FunctionId(self.slots.len() as u32);
            definition = self.declare_function(name, id, written.as_ref());
            self.explain_early_uses(name);
            let is_inferring = matches!(head.result, Hint::None);
            let (awaits_body, preamble) = (!function.broken, function.preamble);
            self.slots.push(Slot { ty: written, is_inferring, awaits_body, preamble, function: None });
            id
        };

        if matches!(function.body, ast::Body::Absent) {
            for (name, ty, kind) in &head.variables {
                if !matches!(self.text(*name), "" | "_") {
                    self.record_definition(*name, *kind, ty.as_ref(), function.parameter_span.start);
                }
            }
        } else {
            self.slots[id.index()].awaits_body = false;
            let (checked, result) = self.body(function, &head, FrameKind::Named, span);
            if matches!(head.result, Hint::None) {
                let ty = result.and_then(|result| self.function_type(&head, result, name));
                if let (Some(facts), Some(index)) = (&mut self.facts, definition) {
                    facts.definitions[index].ty.clone_from(&ty);
                }
                self.slots[id.index()].ty = ty;
            }
            let name = Some(self.text(name).to_owned());
            let slot = &mut self.slots[id.index()];
            slot.is_inferring = false;
            let doc = || comment_in(self.text, function.preamble).or_else(|| comment_in(self.text, slot.preamble));
            slot.function = checked.filter(|_| self.keeps_code).map(|checked| Function { name, doc: doc(), ..checked });
        }
        let ty = self.slots[id.index()].ty.clone()?;
        Some(Expr::new(ExprKind::Function(Callee::Defined(id)), ty, span))
    }

    fn lambda(&mut self, function: &ast::Function, captures: &[Span], span: Span) -> Option<Expr> {
        let values: Vec<_> = captures.iter().map(|&name| self.name(name)).collect();
        let types = values.iter().map(|value| value.as_ref().map(|value| value.ty.clone()));
        let variables = captures.iter().zip(types).map(|(&name, ty)| (name, ty, DefinitionKind::Capture)).collect();
        let head = self.head(function, variables);
        let (checked, result) = self.body(function, &head, FrameKind::Lambda, span);
        let ty = self.function_type(&head, result?, function.parameter_span)?;
        let (Some(checked), Some(arguments)) = (checked, all(values.into_iter())) else {
            return Some(self.stand_in(ty, span));
        };

        let id = FunctionId(self.slots.len() as u32);
        let slot = Slot::finished(checked);
        let callee = Expr::new(ExprKind::Function(Callee::Defined(id)), slot.ty.clone()?, span);
        self.slots.push(slot);
        if arguments.is_empty() {
            return Some(callee);
        }
        Some(Expr::new(ExprKind::Bind { arguments, callee: Box::new(callee) }, ty, span))
    }

    /// The types in a head belong to the enclosing scope.
    fn head(&mut self, function: &ast::Function, mut variables: Vec<(Span, Option<Type>, DefinitionKind)>) -> Head {
        let parameters = all(function.parameters.iter().map(|parameter| {
            let ast::PatternKind::Binding(parameter) = &parameter.kind else {
                return self.fail(parameter.span, TypeError::NeverUsed);
            };
            let ty = match self.written_type(parameter) {
                Hint::None => self.fail(parameter.name, TypeError::NeverUsed),
                Hint::Type(ty) => Some(ty),
                _ => None,
            };
            variables.push((parameter.name, ty.clone(), DefinitionKind::Parameter));
            ty
        }));
        let result = function.result.as_ref().map_or(Hint::None, |result| Hint::of(self.result_type(result).as_ref()));
        if function.broken {
            return Head { variables, parameters: None, result: Hint::Unknown };
        }
        Head { variables, parameters, result }
    }

    fn function_type(&mut self, head: &Head, result: Type, span: Span) -> Option<Type> {
        self.bounded(Type::function(head.parameters.clone()?, result), span)
    }

    /// Gives the function, and its result type, which may be known even if the body is broken.
    fn body(
        &mut self,
        function: &ast::Function,
        head: &Head,
        kind: FrameKind,
        span: Span,
    ) -> (Option<Function>, Option<Type>) {
        let (ast::Body::Plain(body) | ast::Body::Generator(body)) = &function.body else { return (None, None) };
        let is_generator = matches!(function.body, ast::Body::Generator(_));
        let written_at = function.result.as_ref().map(|result| result.span);
        let written = match &head.result {
            Hint::Type(Type::Iterator(element)) if is_generator => Hint::Type(Type::clone(element)),
            Hint::Type(other) if is_generator => {
                self.report(written_at.unwrap_or(function.parameter_span), TypeError::GeneratorResult(other.clone()));
                Hint::Unknown
            }
            result => result.clone(),
        };
        let mut frame = Frame::new(kind, self.frame.depth + 1, written.clone(), is_generator);
        frame.written_at = written_at;
        frame.inside_loop = self.frame.inside_loop || !self.frame.loops.is_empty();
        let outer = std::mem::replace(&mut self.frame, frame);

        let value = self.scoped(span, |checker| {
            for (name, ty, kind) in &head.variables {
                checker.declare_variable(*name, ty.clone(), *kind, body.span.start);
            }
            checker.expr(body, if is_generator { &Hint::None } else { &written })
        });
        let (mut code, result) = if is_generator {
            (value, self.finish_generator(Span::new(span.start, function.parameter_span.end)))
        } else {
            self.finish_plain(value, body)
        };
        self.check_flow(code.as_mut(), false);

        let Frame { locals, .. } = std::mem::replace(&mut self.frame, outer);
        let checked = code.zip(result.clone()).map(|(code, result)| {
            let body = if is_generator { Body::Generator(code) } else { Body::Plain(code) };
            Function { name: None, doc: None, span, locals, parameter_count: head.variables.len(), result, body }
        });
        (checked, result)
    }

    /// Takes a plain body's final value as a result. Gives the body, and the function's result type.
    pub(super) fn finish_plain(&mut self, value: Option<Expr>, body: &ast::Expr) -> (Option<Expr>, Option<Type>) {
        let code = match value {
            Some(value) if value.ty == Type::Never => Some(value),
            value => self.give(value, tail(body)).map(|(value, ty)| convert(value, &ty)),
        };
        let result = match (&self.frame.written, &self.frame.first_result) {
            (Hint::Type(written), _) => Some(written.clone()),
            (Hint::None, Some((ty, _))) if code.is_some() => Some(ty.clone()),
            (Hint::None, None) if !self.frame.may_hide_result => Some(Type::Never),
            _ => None,
        };
        (code, result)
    }

    fn finish_generator(&mut self, head: Span) -> Option<Type> {
        match (&self.frame.written, &self.frame.first_result) {
            (Hint::Type(element), _) | (Hint::None, Some((element, _))) => Some(Type::iterator(element.clone())),
            (Hint::None, None) if !self.frame.may_hide_result => self.fail(head, TypeError::NothingYielded),
            _ => None,
        }
    }

    /// Checks a value that is returned or yielded, and gives it with the type that it leaves as.
    fn give(&mut self, value: Option<Expr>, span: Span) -> Option<(Expr, Type)> {
        let hidden_before = std::mem::replace(&mut self.frame.may_hide_result, true);
        let value = value?;
        let leaves_as = match self.frame.written.clone() {
            Hint::Type(written) if !value.ty.is_assignable_to(&written) => {
                return self.mismatch(span, &written, &value.ty, Role::Result(self.frame.written_at));
            }
            Hint::Type(written) => written,
            Hint::Unknown => return None,
            _ => value.ty.clone(),
        };
        let (first, first_at) = self.frame.first_result.get_or_insert_with(|| (value.ty.clone(), span)).clone();
        if first != value.ty {
            let yielded = self.frame.is_generator;
            return self.fail(span, TypeError::ResultsDiffer { first, first_at, found: value.ty, yielded });
        }
        self.frame.may_hide_result = hidden_before;
        Some((value, leaves_as))
    }

    pub(super) fn return_form(&mut self, value: &ast::Expr, span: Span) -> Option<Expr> {
        if self.frame.is_generator {
            self.expr(value, &Hint::Unknown);
            self.frame.may_hide_result = true;
            return self.fail(span, TypeError::ReturnInGenerator);
        }
        let checked = self.operand(value, &self.frame.written.clone());
        let kind = self.give(checked, value.span).map(|(value, ty)| ExprKind::Return(Box::new(convert(value, &ty))));
        self.typed(kind, Type::Never, span)
    }

    pub(super) fn yield_return(&mut self, value: &ast::Expr, span: Span) -> Option<Expr> {
        if !self.frame.is_generator {
            self.expr(value, &Hint::Unknown);
            return self.fail(span, TypeError::YieldOutsideGenerator);
        }
        let checked = self.operand(value, &self.frame.written.clone());
        let (value, element) = self.give(checked, value.span)?;
        let suspend = |value| Expr::new(ExprKind::Yield(Box::new(convert(value, &element))), element.clone(), span);
        if value.ty == element {
            return Some(suspend(value));
        }
        // The caller gets the converted value, but the expression keeps the original.
        let ty = value.ty.clone();
        let local = self.frame.add_local(None, ty.clone(), span);
        let read = Expr::new(ExprKind::Local(local), ty.clone(), span);
        let keep = Expr::new(ExprKind::Let { value: Box::new(value), pattern: Place::Local(local) }, ty.clone(), span);
        Some(Expr::new(ExprKind::Block(vec![keep, suspend(read.clone()), read]), ty, span))
    }

    pub(super) fn yield_break(&mut self, span: Span) -> Option<Expr> {
        if !self.frame.is_generator {
            return self.fail(span, TypeError::YieldOutsideGenerator);
        }
        Some(Expr::new(ExprKind::Finish, Type::Never, span))
    }
}
