//! The state of checking one unit, and how names are found from it.

use std::collections::HashMap;
use std::mem;

use porkchop_ir::{self as ir, FunctionId, LoopId, Primitive, Span, build, nearest_name};

use super::places::{Place, Spot};
use super::{Checker, Inferred, Type};
use crate::ast::{self, Name, Written};
use crate::error::{Error, ErrorKind, MOST_ERRORS};

pub(super) struct Body<'c, 'a> {
    pub(super) checker: &'c mut Checker<'a>,
    pub(super) owner: Owner<'a>,
    pub(super) locals: Vec<ir::Local>,
    /// Each name's variables, innermost last. One whose `let` had an error is `None`.
    variables: HashMap<&'a str, Vec<Option<Variable>>>,
    declared: Vec<&'a str>,
    pub(super) innermost_loop: Option<LoopId>,
    /// It met a type that is not known yet, so its errors and its tree do not count.
    pub(super) is_stalled: bool,
    pub(super) errors: Vec<Error>,
}

#[derive(Clone, Copy)]
pub(super) enum Owner<'a> {
    /// Sees only what is written before this place.
    Initialiser(Span),
    Function(FunctionId, &'a ast::Function),
    /// A generic function that is never called.
    Unused,
}

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) ty: Type,
    pub(super) spot: Spot,
    /// Its value ends with the function, so `return` need not copy it.
    pub(super) is_own: bool,
}

/// A checked expression. The checker gives none where there is an error, or a type that is not known yet.
pub(super) struct Value {
    pub(super) ty: Type,
    pub(super) code: ir::Expr,
}

impl<'c, 'a> Body<'c, 'a> {
    pub(super) fn new(checker: &'c mut Checker<'a>) -> Self {
        Self {
            checker,
            owner: Owner::Unused,
            locals: Vec::new(),
            variables: HashMap::new(),
            declared: Vec::new(),
            innermost_loop: None,
            is_stalled: false,
            errors: Vec::new(),
        }
    }

    pub(super) fn initialiser(&mut self, index: usize) {
        let syntax = self.checker.globals[index].syntax;
        self.owner = Owner::Initialiser(syntax.name.span);
        self.locals = mem::take(&mut self.checker.entry_locals);
        let value = if syntax.is_reference { self.reference(&syntax.value) } else { self.owned(&syntax.value) };
        let value = value.filter(|value| self.fits(value.ty, syntax.ty, syntax.value.span));
        self.checker.entry_locals = mem::take(&mut self.locals);
        match value {
            Some(Value { ty, code }) => {
                let (pattern, lowered) = (ir::Place::Global(self.checker.settle_global(index, ty)), code.ty.clone());
                let line =
                    ir::Expr::new(ir::ExprKind::Let { value: Box::new(code), pattern }, lowered, syntax.name.span);
                self.checker.globals[index].initialiser = Some(line);
            }
            None if self.is_stalled => {}
            None => {
                self.checker.globals[index].ty = Inferred::Failed;
                self.checker.progress += 1;
            }
        }
    }

    pub(super) fn function(&mut self, id: FunctionId) {
        let Some(instance) = self.checker.functions[id.index()].0.clone() else { return };
        let syntax = instance.syntax;
        self.owner = Owner::Function(id, syntax);
        for (parameter, &ty) in syntax.parameters.iter().zip(&instance.parameters) {
            let lowered = if parameter.is_reference { ty.lowered_reference() } else { ty.lowered() };
            let local = build::new_local(&mut self.locals, Some(&parameter.name.text), &lowered);
            let spot = Spot::of(build::read(&self.locals, local, parameter.name.span));
            self.declare(&parameter.name, Some(Variable { ty, spot, is_own: !parameter.is_reference }));
        }
        let mut lines = self.lines(&syntax.body);
        if syntax.result != Written::Void && lines.last().is_none_or(|last| last.ty != ir::Type::Never) {
            let message = format!("`{}` has reached its end without a `return`", syntax.name.text);
            lines.push(build::primitive(Primitive::Fail, build::string(message, syntax.end), syntax.end));
        }
        let has_errors = !self.errors.is_empty() && !self.is_stalled;
        let result = match self.result_of(id) {
            Inferred::Known(result) => result.lowered(),
            Inferred::Pending if has_errors => return self.settle_result(id, Inferred::Failed),
            Inferred::Pending => return self.is_stalled = true,
            Inferred::Failed => return,
        };
        self.checker.functions[id.index()].1 = Some(ir::Function {
            origin: ir::Origin::Program,
            name: Some(syntax.name.text.clone()),
            doc: syntax.doc.clone(),
            span: syntax.name.span,
            locals: mem::take(&mut self.locals),
            parameter_count: syntax.parameters.len(),
            result,
            body: ir::Body::Plain(build::statements(lines, syntax.name.span)),
        });
    }

    pub(super) fn names_only(&mut self, syntax: &'a ast::Function) {
        syntax.parameters.iter().for_each(|parameter| self.declare(&parameter.name, None));
        self.lines(&syntax.body);
    }

    pub(super) fn result_of(&self, id: FunctionId) -> Inferred<Type> {
        self.checker.functions[id.index()].0.as_ref().map_or(Inferred::Failed, |instance| instance.result)
    }

    pub(super) fn settle_result(&mut self, id: FunctionId, result: Inferred<Type>) {
        self.checker.functions[id.index()].0.iter_mut().for_each(|instance| instance.result = result);
        self.checker.progress += 1;
    }

    pub(super) fn known<T>(&mut self, inferred: Inferred<T>) -> Option<T> {
        self.is_stalled |= matches!(inferred, Inferred::Pending);
        if let Inferred::Known(value) = inferred { Some(value) } else { None }
    }

    pub(super) fn declare(&mut self, name: &'a Name, variable: Option<Variable>) {
        self.variables.entry(&name.text).or_default().push(variable);
        self.declared.push(&name.text);
    }

    pub(super) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.declared.len();
        let result = inner(self);
        for name in self.declared.drain(outer..) {
            self.variables.get_mut(name).and_then(Vec::pop);
        }
        result
    }

    pub(super) fn local_variable(&self, name: &Name) -> Option<&Option<Variable>> {
        self.variables.get(name.text.as_str())?.last()
    }

    pub(super) fn variable(&mut self, name: &Name) -> Option<Place> {
        if let Some(variable) = self.local_variable(name) {
            let Variable { ty, spot, .. } = variable.clone()?;
            return Some(Place { ty, setup: Vec::new(), spot: spot.at(name.span) });
        }
        let globals = &self.checker.globals;
        let Some(namesakes) = self.checker.globals_named.get(name.text.as_str()) else {
            let known = self.declared.iter().chain(self.checker.globals_named.keys()).copied();
            let nearest = self.nearest(name, known);
            return self.fail(name.span, ErrorKind::UnknownVariable { name: name.text.clone(), nearest });
        };
        let Some(&index) = namesakes.iter().rfind(|&&index| self.sees(&globals[index].syntax.name)) else {
            let definition = globals[namesakes[0]].syntax.name.span;
            return self.fail(name.span, ErrorKind::DefinedBelow { name: name.text.clone(), definition });
        };
        let (ty, global) = self.known(globals[index].ty.clone())?;
        let read = ir::Expr::new(ir::ExprKind::Global(global.clone()), global.ty.clone(), name.span);
        Some(Place { ty, setup: Vec::new(), spot: Spot::of(read) })
    }

    pub(super) fn definition(&mut self, name: &Name) -> Option<&'a ast::Function> {
        let Some(syntax) = self.checker.definitions.get(name.text.as_str()).map(|definition| definition.syntax) else {
            let nearest = self.nearest(name, self.checker.definitions.keys().copied());
            return self.fail(name.span, ErrorKind::UnknownFunction { name: name.text.clone(), nearest });
        };
        if !self.sees(&syntax.name) {
            return self
                .fail(name.span, ErrorKind::DefinedBelow { name: name.text.clone(), definition: syntax.name.span });
        }
        Some(syntax)
    }

    fn sees(&self, definition: &Name) -> bool {
        !matches!(self.owner, Owner::Initialiser(own) if definition.span.start >= own.start)
    }

    /// The search is skipped for errors that will not be shown.
    fn nearest(&self, name: &Name, known: impl Iterator<Item = &'a str>) -> Option<String> {
        let is_shown = self.errors.len() + self.checker.errors.len() < MOST_ERRORS;
        is_shown.then(|| nearest_name(&name.text, known)).flatten().map(str::to_owned)
    }

    pub(super) fn fits(&mut self, found: Type, expected: Option<Written>, span: Span) -> bool {
        match expected {
            Some(expected) if !found.fits(expected) => {
                self.fail::<()>(span, ErrorKind::Mismatch { expected, found }).is_some()
            }
            _ => true,
        }
    }

    pub(super) fn fail<T>(&mut self, span: Span, kind: ErrorKind) -> Option<T> {
        self.errors.push(Error { span, kind });
        None
    }

    /// Runs `value` now, and gives a read of its result.
    pub(super) fn spill(&mut self, value: ir::Expr, name: &str, lines: &mut Vec<ir::Expr>) -> ir::Expr {
        if let ir::ExprKind::Const(_) = value.kind {
            return value;
        }
        let (local, span) = (build::new_local(&mut self.locals, Some(name), &value.ty), value.span);
        lines.push(build::declare(local, value));
        build::read(&self.locals, local, span)
    }
}
