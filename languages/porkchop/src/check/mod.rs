//! Resolves names, checks types and builds the checked tree.
//!
//! Invariants: `None` in place of a tree or a type means that an error has been reported, and whatever receives it
//! stays silent. Every operand is checked even after one has failed. No tree leaves here once there is an error.

mod advice;
mod assignment;
mod branches;
mod call;
mod callable;
mod constant;
mod constants;
mod control;
mod coverage;
mod entry;
mod error;
mod fitting;
mod flow;
mod function;
mod generic;
mod hint;
mod host;
mod infer;
mod lambda;
mod library;
mod lookup;
mod matching;
mod modules;
mod named;
mod open;
mod operator;
mod overload;
mod pattern;
mod properties;
mod report;
mod results;
mod rewrite;
mod scope;
mod sequence;
mod table;
mod types;
mod value;
mod wording;

use std::collections::HashSet;

use foldhash::HashMap;
use porkchop_ir::{Builtin, Declaration, Diagnostic, Expr, ExprKind, FunctionId, Source, Span, Type, meter};

use self::callable::Helper;
use self::constants::Constant;
use self::error::{Application, Role, TypeError};
pub use self::fitting::{is_inferred, library_functions_for, may_take};
use self::function::{Frame, Slot};
use self::generic::{Call, Template};
use self::hint::Hint;
use self::host::HostNames;
use self::library::{Library, Shelf};
use self::modules::{Module, ModuleId};
use self::named::Types;
use self::open::StandIns;
use self::report::Report;
use self::scope::{Author, Home, Level};
use crate::host::HostText;
use crate::imports::Imports;
use crate::{Environment, Facts, Parsed, Renaming, Unit, ast};

/// What a check is for.
pub(crate) enum Goal<'a> {
    Program,
    /// The program, with its tests as the unit's functions.
    Tests,
    Unit(&'a Environment),
    /// The tree is not wanted, and what comes back in its place must not be used.
    Errors(Option<&'a mut Facts>),
    /// As `Errors`, for the text that this change would make. The types of expressions are not kept.
    Renamed(Renaming<'a>, &'a mut Facts),
}

pub(crate) struct Checked {
    pub(crate) unit: Unit,
    /// Of the types that it declares, by the places of their names.
    pub(crate) identities: HashMap<Span, Declaration>,
}

pub(crate) fn check(
    source: &Source,
    parsed: &Parsed,
    imports: &Imports,
    goal: Goal<'_>,
) -> Result<Checked, Vec<Diagnostic>> {
    let (shelf, host) = (Shelf::new(), if let Goal::Unit(environment) = goal { host_text(environment)? } else { None });
    let mut checker = Checker::new(source.text(), &parsed.skipped_names, &shelf, host.as_ref());
    let (mut environment, wants_tests) = (None, matches!(goal, Goal::Tests));
    match goal {
        Goal::Program | Goal::Tests => {}
        Goal::Unit(given) => environment = Some(given),
        Goal::Errors(facts) => (checker.facts, checker.keeps_code) = (facts, false),
        Goal::Renamed(renaming, facts) => {
            (checker.facts, checker.keeps_code, checker.renaming) = (Some(facts), false, Some(renaming));
        }
    }
    let unit = checker.entry(&parsed.tree, source.files()[0].span(), imports, environment, wants_tests);
    checker.finish_facts();
    let mut errors = [&parsed.errors[..], &imports.errors].concat();
    if errors.is_empty() && checker.errors.is_empty() {
        return match unit {
            Some(unit) => Ok(Checked { unit, identities: checker.identities }),
            None if checker.keeps_code => {
                Err(vec![TypeError::DependsOnItself.diagnostic(parsed.tree.span, source.text())])
            }
            None => Err(errors),
        };
    }
    if parsed.trustworthy {
        // A line with a syntax error was probably not read as it was meant.
        let line = |span: Span| source.line_around(span.start).start;
        let misread: HashSet<_> = errors.iter().map(|error| line(error.primary.span)).collect();
        checker.errors.retain(|report| !misread.contains(&line(report.span)));
        errors.extend(checker.diagnostics());
    }
    errors.sort_by_key(|error| error.primary.span.start);
    Err(errors)
}

fn host_text(environment: &Environment) -> Result<Option<HostText>, Vec<Diagnostic>> {
    let text = environment.host.as_ref().filter(|host| !host.types.is_empty()).map(HostText::of);
    match text.as_ref().and_then(|text| text.parsed.errors.first()) {
        Some(error) => Err(vec![Diagnostic::new(format!("in the host's types: {}", error.message), Span::default())]),
        None => Ok(text),
    }
}

pub(crate) fn check_type(
    source: &Source,
    ty: &ast::TypeExpr,
    environment: &Environment,
) -> Result<Type, Vec<Diagnostic>> {
    let (skipped_names, shelf, host) = (HashSet::new(), Shelf::new(), host_text(environment)?);
    let mut checker = Checker::new(source.text(), &skipped_names, &shelf, host.as_ref());
    checker.meet_host(environment);
    checker.result_type(ty).filter(|_| checker.errors.is_empty()).ok_or_else(|| checker.diagnostics().collect())
}

struct Checker<'a> {
    home: Home<'a>,
    /// While the text at hand is not the program's, the place in the program that led there.
    foreign_use: Span,
    skipped_names: &'a HashSet<String>,
    levels: Vec<Level<'a>>,
    /// The one that names are declared on.
    level: usize,
    modules: Vec<Module>,
    /// The module of each imported file, by its name and its text.
    files: HashMap<(&'a str, &'a str), ModuleId>,
    shelf: &'a Shelf,
    library: Library,
    host: HostNames<'a>,
    builtin_types: Vec<Option<Type>>,
    types: Types<'a>,
    identities: HashMap<Span, Declaration>,
    stand_ins: StandIns,
    constants: Vec<Constant<'a>>,
    templates: Vec<Template<'a>>,
    /// The uses that led to the instance at hand, outermost first.
    calls: Vec<Call<'a>>,
    instance_bytes: usize,
    expression_depth: usize,
    is_past_limit: bool,
    helpers: HashMap<Helper, FunctionId>,
    tests: Vec<(String, FunctionId)>,
    /// By function number.
    slots: Vec<Slot>,
    /// Whether new slots are optional.
    makes_optional: bool,
    /// The function whose body is being checked.
    frame: Frame,
    errors: Vec<Report>,
    /// Grows with each error and each value that one has spoilt, so a change shows that a tree is incomplete.
    damage: usize,
    facts: Option<&'a mut Facts>,
    /// The recorded definitions in text that may be checked again, by the places of their names.
    revisited: HashMap<Span, usize>,
    /// Without it, the tree of a line or a named function is dropped as soon as no rule needs it.
    keeps_code: bool,
    renaming: Option<Renaming<'a>>,
}

impl<'a> Checker<'a> {
    fn new(text: &'a str, skipped_names: &'a HashSet<String>, shelf: &'a Shelf, host: Option<&'a HostText>) -> Self {
        Self {
            home: Home { text, author: Author::Program, module: None },
            foreign_use: Span::default(),
            skipped_names,
            levels: vec![Level::first()],
            level: 0,
            modules: Vec::new(),
            files: HashMap::default(),
            shelf,
            library: Library::default(),
            host: HostNames::new(host),
            builtin_types: vec![None; Builtin::ALL.len()],
            types: Types::default(),
            identities: HashMap::default(),
            stand_ins: StandIns::new(),
            constants: Vec::new(),
            templates: Vec::new(),
            calls: Vec::new(),
            instance_bytes: 0,
            expression_depth: 0,
            is_past_limit: false,
            helpers: HashMap::default(),
            tests: Vec::new(),
            slots: Vec::new(),
            makes_optional: false,
            frame: Frame::outside_functions(),
            errors: Vec::new(),
            damage: 0,
            facts: None,
            revisited: HashMap::default(),
            keeps_code: true,
            renaming: None,
        }
    }

    /// Checks an expression of any type, `never` included.
    fn expr(&mut self, expr: &'a ast::Expr, hint: &Hint) -> Option<Expr> {
        let tested = self.frame.tested.len();
        let checked = self.test_or_expr(expr, hint);
        if self.frame.tested.len() > tested {
            self.retire_tested(tested, expr.span.end);
        }
        checked
    }

    /// As [`Self::expr`], but the variables that `is` has set if the value is true stay in scope.
    fn test_or_expr(&mut self, expr: &'a ast::Expr, hint: &Hint) -> Option<Expr> {
        use ast::ExprKind as Syntax;
        meter::charge(1);
        self.expression_depth += 1;
        let span = expr.span;
        let checked = match &expr.kind {
            Syntax::Error(saved) => {
                saved.iter().for_each(|part| _ = self.expr(part, &Hint::Unknown));
                self.frame.may_hide_result = true;
                None
            }
            Syntax::Scalar(value) => Some(Expr::constant(*value, span)),
            Syntax::String(text) => Some(Expr::new(ExprKind::String(text.clone()), Type::String, span)),
            Syntax::Template { parts, .. } => self.interpolation(parts, span),
            Syntax::Name => self.name(span, hint),
            Syntax::Unit => Some(Expr::constant(porkchop_ir::Const::None, span)),
            Syntax::Group(inner) => self.test_or_expr(inner, hint),
            Syntax::Tuple(parts) => self.tuple(parts, span, hint),
            Syntax::List(items) => self.list(items, span, hint),
            Syntax::Set(items) => self.set(items, span, hint),
            Syntax::Dict(entries) => self.dict(entries, span, hint),
            Syntax::Block(lines) | Syntax::File(lines) => {
                self.scoped(span, |checker| checker.lines(lines, span, hint, false))
            }
            Syntax::Prefix { op, op_span, operand } => self.prefix(*op, *op_span, operand),
            Syntax::Postfix { operand, delta, op_span } => {
                self.step(operand, *delta, porkchop_ir::StepResult::Old, *op_span)
            }
            Syntax::Chain { first, links } => self.chain(first, links),
            Syntax::Assign { place, op: None, op_span, value } => self.assign(place, *op_span, value),
            Syntax::Assign { place, op: Some(op), op_span, value } => self.update(place, *op, *op_span, value),
            Syntax::Call { callee, arguments } => self.call(callee, arguments, Application::Call, hint),
            Syntax::Bind { callee, arguments } => self.call(callee, arguments, Application::Bind, hint),
            Syntax::Dot { receiver, name } => self.dot(expr, receiver, *name, hint),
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
            Syntax::Function(function) => self.function(function, span, hint),
            Syntax::Range { .. } => self.range(expr),
            Syntax::Labelled { name, value } => {
                self.expr(value, &Hint::Unknown);
                if matches!(hint, Hint::Unknown) { None } else { self.fail(*name, TypeError::StrayLabel) }
            }
            Syntax::IsPattern { operand, keyword, pattern } => self.pattern_test(operand, *keyword, pattern),
            Syntax::Match { subject, arms, broken } => {
                self.scoped(span, |checker| checker.match_form(subject, arms, *broken, span, hint))
            }
            Syntax::Try { body, error, handler } => self.try_form(body, *error, handler, span, hint),
            // Only what was saved from broken text has these other than as lines.
            Syntax::Type(_) | Syntax::Const { .. } | Syntax::Import { .. } | Syntax::Test { .. } => {
                self.lines(std::slice::from_ref(expr), span, hint, true)
            }
            Syntax::Continue => self.continue_form(span),
            Syntax::Break => self.break_form(span),
            Syntax::Return(value) => self.return_form(value, span),
            Syntax::YieldReturn(value) => self.yield_return(value, span),
            Syntax::YieldBreak => self.yield_break(span),
        };
        self.expression_depth -= 1;
        match &checked {
            Some(checked) => self.record_type(span, &checked.ty),
            None => self.damage += 1,
        }
        checked
    }

    /// Checks an expression whose value is used.
    fn operand(&mut self, expr: &'a ast::Expr, hint: &Hint) -> Option<Expr> {
        let checked = self.expr(expr, hint)?;
        self.used(checked, expr.span)
    }

    fn used(&mut self, value: Expr, span: Span) -> Option<Expr> {
        if value.ty == Type::Never { self.fail(span, TypeError::NeverUsed) } else { Some(value) }
    }

    /// Checks an operand that must have exactly this type.
    fn exactly(&mut self, expr: &'a ast::Expr, expected: &Type, role: Role) -> Option<Expr> {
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

    #[inline(always)]
    fn record_type(&mut self, span: Span, ty: &Type) {
        // Every type comes by here, and what is then done with it costs as much as it has parts.
        meter::charge_with(|| types::size(ty));
        if let (Some(facts), None) = (&mut self.facts, self.renaming) {
            facts.types.push((span, ty.clone()));
        }
    }

    /// Text that was checked more than once keeps what was found first.
    fn finish_facts(&mut self) {
        let Some(facts) = &mut self.facts else { return };
        facts.named = self.types.store.clone();
        if !self.revisited.is_empty() || !self.types.is_empty() {
            let mut seen = foldhash::HashSet::default();
            facts.uses.retain(|&(span, _)| seen.insert(span));
            seen.clear();
            facts.types.retain(|&(span, _)| seen.insert(span));
        }
    }

    fn text(&self, span: Span) -> &'a str {
        self.text_in(self.home, span)
    }

    fn text_in(&self, home: Home<'a>, span: Span) -> &'a str {
        match self.renaming.filter(|_| home.author == Author::Program) {
            Some(Renaming { mentions, name }) if mentions.binary_search(&span).is_ok() => name,
            _ => &home.text[span.range()],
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

/// The value, once the lines have run.
fn after(mut lines: Vec<Expr>, value: Expr) -> Expr {
    if lines.is_empty() {
        return value;
    }
    let (ty, span) = (value.ty.clone(), value.span);
    match value.kind {
        ExprKind::Block(rest) if !rest.is_empty() => lines.extend(rest),
        _ => lines.push(value),
    }
    Expr::new(ExprKind::Block(lines), ty, span)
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
