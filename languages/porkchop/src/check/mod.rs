//! Resolves names, checks types and builds the checked tree.
//!
//! Invariants: `None` in place of a tree or a type means that an error has been reported, and whatever receives it
//! stays silent. Every operand is checked even after one has failed. No tree leaves here once there is an error.

mod assignment;
mod call;
mod constant;
mod control;
mod error;
mod flow;
mod function;
mod hint;
mod operator;
mod scope;
mod types;
mod value;

use std::collections::HashSet;

use porkchop_ir::{Body, Diagnostic, Expr, ExprKind, Function, Program, Source, Span, Type, meter};

use self::error::{Role, TypeError};
use self::function::{Frame, FrameKind, Slot};
use self::hint::Hint;
use self::scope::Names;
use crate::syntax_error::MAX_ERRORS;
use crate::{Environment, Facts, Form, Parsed, Renaming, Unit, ast};

/// What a check is for.
pub(crate) enum Goal<'a> {
    Program,
    Unit(&'a Environment),
    /// The tree is not wanted, and what comes back in its place must not be used.
    Errors(Option<&'a mut Facts>),
    /// As `Errors`, for the text that this change would make. The types of expressions are not kept.
    Renamed(Renaming<'a>, &'a mut Facts),
}

pub(crate) fn check(source: &Source, parsed: &Parsed, goal: Goal<'_>) -> Result<Unit, Vec<Diagnostic>> {
    let mut checker = Checker::new(source.text(), &parsed.skipped_names);
    let mut environment = None;
    _ = parsed.has_types;
    match goal {
        Goal::Program => {}
        Goal::Unit(given) => environment = Some(given),
        Goal::Errors(facts) => (checker.facts, checker.keeps_code) = (facts, false),
        Goal::Renamed(renaming, facts) => {
            (checker.facts, checker.keeps_code, checker.renaming) = (Some(facts), false, Some(renaming));
        }
    }
    let unit = checker.entry(&parsed.tree, environment);
    if let Some(unit) = unit.filter(|_| parsed.errors.is_empty() && checker.errors.is_empty()) {
        return Ok(unit);
    }
    let mut errors = parsed.errors.clone();
    if parsed.trustworthy {
        // A line with a syntax error was probably not read as it was meant.
        let line = |span: Span| source.line_around(span.start).start;
        let misread: HashSet<_> = errors.iter().map(|error| line(error.primary.span)).collect();
        checker.errors.retain(|(span, _)| !misread.contains(&line(*span)));
        errors.extend(checker.diagnostics());
    }
    errors.sort_by_key(|error| error.primary.span.start);
    Err(errors)
}

pub(crate) fn check_type(source: &Source, ty: &ast::TypeExpr) -> Result<Type, Vec<Diagnostic>> {
    let skipped_names = HashSet::new();
    let mut checker = Checker::new(source.text(), &skipped_names);
    checker.result_type(ty).filter(|_| checker.errors.is_empty()).ok_or_else(|| checker.diagnostics().collect())
}

struct Checker<'a> {
    text: &'a str,
    skipped_names: &'a HashSet<String>,
    names: Names<'a>,
    /// By function number.
    slots: Vec<Slot>,
    /// The function whose body is being checked.
    frame: Frame,
    errors: Vec<(Span, TypeError)>,
    /// Grows with each error and each value that one has spoilt, so a change shows that a tree is incomplete.
    damage: usize,
    facts: Option<&'a mut Facts>,
    /// Without it, the tree of a line or a named function is dropped as soon as no rule needs it.
    keeps_code: bool,
    renaming: Option<Renaming<'a>>,
}

impl<'a> Checker<'a> {
    fn new(text: &'a str, skipped_names: &'a HashSet<String>) -> Self {
        let frame = Frame::new(FrameKind::Entry, 0, Hint::None, false);
        Self {
            text,
            skipped_names,
            names: Names::new(),
            slots: Vec::new(),
            frame,
            errors: Vec::new(),
            damage: 0,
            facts: None,
            keeps_code: true,
            renaming: None,
        }
    }

    /// Without an environment the text is a whole program.
    fn entry(&mut self, tree: &ast::Expr, environment: Option<&'a Environment>) -> Option<Unit> {
        if let Some(environment) = environment {
            self.import(environment);
        }
        let parameter_count = self.frame.locals.len();
        let scope = self.open_scope();
        let hint = self.frame.written.clone();
        let value = match (&tree.kind, environment) {
            (ast::ExprKind::Block(lines), Some(Environment { form: Form::Lines, .. })) => {
                self.lines(lines, tree.span, &hint)
            }
            _ => self.expr(tree, &hint),
        };
        let (mut code, result) = self.finish_plain(value, tree);
        let certain = self.check_flow(code.as_mut(), environment.is_some());
        let (mut variables, functions) = environment.map(|_| self.names.declared_in(&scope)).unwrap_or_default();
        self.close_scope(scope, Span::new(0, self.text.len() as u32));
        variables.retain(|(_, local)| certain.get(local.index()) == Some(&true));

        let result = result?;
        if environment.is_none() && !matches!(result, Type::None | Type::Int | Type::Never) {
            let span = self.frame.first_result.as_ref().map_or(tree.span, |(_, span)| *span);
            // An error inside that last expression is the one to read first, and its cure may change the type.
            if !self.errors.iter().any(|(inner, _)| span.range().contains(&inner.range().start)) {
                self.report(span, TypeError::ProgramResult(result));
            }
            return None;
        }
        let locals = std::mem::take(&mut self.frame.locals);
        let entry = Function {
            name: None,
            doc: None,
            span: tree.span,
            locals,
            parameter_count,
            result,
            body: Body::Plain(code?),
        };
        let all = self.slots.drain(..).map(|slot| slot.function).chain([Some(entry)]).collect::<Option<_>>()?;
        Some(Unit { program: Program { functions: all, types: Default::default() }, variables, functions })
    }

    /// Checks an expression of any type, `never` included.
    fn expr(&mut self, expr: &ast::Expr, hint: &Hint) -> Option<Expr> {
        use ast::ExprKind as Syntax;
        meter::charge(1);
        let span = expr.span;
        let checked = match &expr.kind {
            Syntax::Error(saved) => {
                saved.iter().for_each(|part| _ = self.expr(part, &Hint::Unknown));
                self.frame.may_hide_result = true;
                None
            }
            Syntax::Scalar(value) => Some(Expr::constant(*value, span)),
            Syntax::String(text) => Some(Expr::new(ExprKind::String(text.clone()), Type::String, span)),
            Syntax::Template { parts, .. } => self.template(parts, span),
            Syntax::Name => self.name(span),
            Syntax::Unit => Some(Expr::constant(porkchop_ir::Const::None, span)),
            Syntax::Group(inner) => self.expr(inner, hint),
            Syntax::Tuple(parts) => self.tuple(parts, span, hint),
            Syntax::List(items) => self.list(items, span, hint),
            Syntax::Set(items) => self.set(items, span, hint),
            Syntax::Dict(entries) => self.dict(entries, span, hint),
            Syntax::Block(lines) => self.scoped(span, |checker| checker.lines(lines, span, hint)),
            Syntax::Prefix { op, op_span, operand } => self.prefix(*op, *op_span, operand),
            Syntax::Postfix { operand, delta, op_span } => {
                self.step(operand, *delta, porkchop_ir::StepResult::Old, *op_span)
            }
            Syntax::Chain { first, links } => self.chain(first, links),
            Syntax::Assign { place, op: None, op_span, value } => self.assign(place, *op_span, value),
            Syntax::Assign { place, op: Some(op), op_span, value } => self.update(place, *op, *op_span, value),
            Syntax::Call { callee, arguments } => self.call(callee, arguments),
            Syntax::Bind { callee, arguments } => self.bind(callee, arguments),
            Syntax::Dot { receiver, name } => self.dot(receiver, *name),
            Syntax::Index { container, bracket, index } => self.index(container, *bracket, index),
            Syntax::As { operand, keyword, ty } => self.cast(operand, *keyword, ty),
            Syntax::Is { operand, keyword, ty } => self.type_test(operand, *keyword, ty),
            Syntax::Let { pattern, value } => self.let_form(pattern, value, span),
            Syntax::If { arms, otherwise } => {
                self.scoped(span, |checker| checker.if_form(arms, otherwise.as_deref(), span, hint))
            }
            Syntax::While { condition, body } => self.scoped(span, |checker| checker.while_form(condition, body, span)),
            Syntax::For { pattern, iterable, body } => {
                self.scoped(span, |checker| checker.for_form(pattern, iterable, body, span))
            }
            Syntax::Function(function) => self.function(function, span),
            Syntax::File(_)
            | Syntax::Range { .. }
            | Syntax::Labelled { .. }
            | Syntax::IsPattern { .. }
            | Syntax::Match { .. }
            | Syntax::Try { .. }
            | Syntax::Continue
            | Syntax::Type(_)
            | Syntax::Const { .. }
            | Syntax::Import { .. }
            | Syntax::Test { .. } => self.fail(span, TypeError::NeverUsed),
            Syntax::Break => self.break_form(span),
            Syntax::Return(value) => self.return_form(value, span),
            Syntax::YieldReturn(value) => self.yield_return(value, span),
            Syntax::YieldBreak => self.yield_break(span),
        };
        match &checked {
            Some(checked) => self.record_type(span, &checked.ty),
            None => self.damage += 1,
        }
        checked
    }

    /// Checks an expression whose value is used.
    fn operand(&mut self, expr: &ast::Expr, hint: &Hint) -> Option<Expr> {
        let checked = self.expr(expr, hint)?;
        if checked.ty == Type::Never { self.fail(expr.span, TypeError::NeverUsed) } else { Some(checked) }
    }

    /// Checks an operand that must have exactly this type.
    fn exactly(&mut self, expr: &ast::Expr, expected: &Type, role: Role) -> Option<Expr> {
        let checked = self.operand(expr, &Hint::Type(expected.clone()))?;
        if checked.ty == *expected { Some(checked) } else { self.mismatch(expr.span, expected, &checked.ty, role) }
    }

    /// Converts a value to a type that it must be assignable to.
    fn coerce(&mut self, value: Expr, expected: &Type, span: Span, role: Role) -> Option<Expr> {
        if value.ty == *expected || value.ty.is_assignable_to(expected) {
            Some(convert(value, expected))
        } else {
            self.mismatch(span, expected, &value.ty, role)
        }
    }

    /// Stands in for a broken expression whose type is known all the same, so that its uses are still checked.
    fn stand_in(&mut self, ty: Type, span: Span) -> Expr {
        self.damage += 1;
        Expr::new(ExprKind::Finish, ty, span)
    }

    /// The expression, or a stand-in if a part of it is broken.
    fn typed(&mut self, kind: Option<ExprKind>, ty: Type, span: Span) -> Option<Expr> {
        Some(match kind {
            Some(kind) => Expr::new(kind, ty, span),
            None => self.stand_in(ty, span),
        })
    }

    fn mismatch<T>(&mut self, span: Span, expected: &Type, found: &Type, role: Role) -> Option<T> {
        self.fail(span, TypeError::Mismatch { expected: expected.clone(), found: found.clone(), role })
    }

    fn fail<T>(&mut self, span: Span, error: TypeError) -> Option<T> {
        self.report(span, error);
        None
    }

    fn report(&mut self, span: Span, error: TypeError) {
        self.damage += 1;
        if self.errors.len() < MAX_ERRORS {
            self.errors.push((span, error));
        }
    }

    fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        let diagnostics = self.errors.iter().map(|(span, error)| error.diagnostic(*span, self.text));
        diagnostics.inspect(|diagnostic| meter::charge(diagnostic.message.len()))
    }

    #[inline(always)]
    fn record_type(&mut self, span: Span, ty: &Type) {
        // Every type comes by here, and what is then done with it costs as much as it has parts.
        meter::charge_with(|| types::size(ty));
        if let (Some(facts), None) = (&mut self.facts, self.renaming) {
            facts.types.push((span, ty.clone()));
        }
    }

    fn text(&self, span: Span) -> &'a str {
        match self.renaming {
            Some(Renaming { mentions, name }) if mentions.binary_search(&span).is_ok() => name,
            _ => &self.text[span.range()],
        }
    }
}

/// The value must be assignable to the type.
fn convert(value: Expr, ty: &Type) -> Expr {
    if value.ty == *ty {
        return value;
    }
    let span = value.span;
    Expr::new(ExprKind::Convert(Box::new(value)), ty.clone(), span)
}

/// Like `collect`, but goes on after a failure, so that every item is checked.
fn all<T>(items: impl Iterator<Item = Option<T>>) -> Option<Vec<T>> {
    let mut kept = Vec::with_capacity(items.size_hint().0);
    let mut complete = true;
    for item in items {
        complete &= item.is_some();
        kept.extend(item);
    }
    complete.then_some(kept)
}

/// The line that gives an expression its value.
fn tail(expr: &ast::Expr) -> Span {
    match &expr.kind {
        ast::ExprKind::Block(lines) => lines.last().map_or(expr.span, tail),
        _ => expr.span,
    }
}
