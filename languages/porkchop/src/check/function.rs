//! Checks named functions, and the bodies of all functions.

use std::collections::HashSet;
use std::rc::Rc;

use porkchop_ir::{Body, Callee, Expr, ExprKind, Function, FunctionId, Local, LocalId, Origin, Span, Type};

use super::control::Loop;
use super::error::{TypeError, User};
use super::hint::Hint;
use super::lambda::Capture;
use super::lookup::function_name;
use super::overload::Scheme;
use super::scope::{Author, Item, Viewpoint};
use super::{Checker, all, rewrite};
use crate::spelling::comment_in;
use crate::{DefinitionKind, ast};

/// A function that has its number.
pub(super) struct Slot {
    /// Unknown after an error, and while the result is inferred.
    pub(super) ty: Option<Type>,
    /// Its parameters, while the result is inferred and no recursive use has been reported.
    pub(super) inferring: Option<Rc<Scheme>>,
    pub(super) awaits_body: bool,
    /// Whether it is left out of the program if nothing uses it.
    pub(super) is_optional: bool,
    /// Empty unless it has a name in the program's own text.
    pub(super) declared: Span,
    /// The comment where it is first named, which serves if the body has none.
    pub(super) preamble: Span,
    pub(super) function: Option<Function>,
}

impl Slot {
    pub(super) fn finished(function: Function) -> Self {
        let (ty, span) = (Some(Type::Function(function.signature().into())), Span::default());
        let function = Some(function);
        Self { ty, inferring: None, awaits_body: false, is_optional: false, declared: span, preamble: span, function }
    }

    /// A declaration without a type has had its error.
    pub(super) fn is_undefined(&self) -> bool {
        self.awaits_body && self.ty.is_some()
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum FrameKind {
    Named,
    Lambda,
    Test,
}

/// The state of one function's body.
pub(super) struct Frame {
    /// How many functions enclose it.
    pub(super) depth: u32,
    /// The depth of the nearest function that is no lambda. Variables from there inwards can be captured.
    pub(super) outermost_lambda_scope: u32,
    /// What that function is, for messages.
    pub(super) user: User,
    pub(super) is_generator: bool,
    /// Whether it stands in for the scope around a declaration, whose variables `typeof` may ask about.
    pub(super) is_for_types: bool,
    pub(super) locals: Vec<Local>,
    pub(super) declarations: Vec<Span>,
    /// What it captures without listing it.
    pub(super) captures: Vec<Capture>,
    /// The variables whose `let` is an operand. Any other is set wherever it is in scope.
    pub(super) doubtful: Vec<LocalId>,
    /// How many of those there were before the variables of the last `let`.
    pub(super) doubtful_before_let: usize,
    /// The places in the table of the variables that `is` has bound, and that can still be read.
    pub(super) tested: Vec<usize>,
    pub(super) loops: Vec<Loop>,
    pub(super) loop_count: u32,
    /// Whether a loop lies outside, which `break` cannot reach.
    pub(super) inside_loop: bool,
    /// The written type of what `return` gives, or in a generator `yield return`.
    pub(super) written: Hint,
    pub(super) written_at: Option<Span>,
    /// What a lambda's surroundings expect of it, if no type is written.
    pub(super) expected: Hint,
    /// The first value given, whose type all others must have.
    pub(super) first_result: Option<(Type, Span)>,
    /// Whether broken text or a broken operand may have been a result.
    pub(super) may_hide_result: bool,
    /// Names that one `let` or capture would mend, and that have had their error.
    pub(super) reported_names: HashSet<String>,
}

impl Frame {
    pub(super) fn outside_functions() -> Self {
        Self {
            depth: 0,
            outermost_lambda_scope: 0,
            user: User::Function,
            is_generator: false,
            is_for_types: false,
            locals: Vec::new(),
            declarations: Vec::new(),
            captures: Vec::new(),
            doubtful: Vec::new(),
            doubtful_before_let: 0,
            tested: Vec::new(),
            loops: Vec::new(),
            loop_count: 0,
            inside_loop: false,
            written: Hint::None,
            written_at: None,
            expected: Hint::None,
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

    /// The hint for a value that is returned or yielded.
    pub(super) fn result_hint(&self) -> Hint {
        if matches!(self.written, Hint::None) { &self.expected } else { &self.written }.clone()
    }
}

/// What a function's head says.
pub(super) struct Head<'a> {
    /// Captures first.
    pub(super) variables: Vec<HeadVariable<'a>>,
    pub(super) parameters: Option<Vec<Type>>,
    pub(super) result: Hint,
    /// The result that a lambda's surroundings expect.
    pub(super) expected: Hint,
}

pub(super) struct HeadVariable<'a> {
    pub(super) name: Span,
    pub(super) ty: Option<Type>,
    pub(super) kind: DefinitionKind,
    /// A pattern that takes the parameter apart, with the types that are written in it.
    pub(super) pattern: Option<(&'a ast::Pattern, Hint)>,
}

impl Head<'_> {
    /// For a named function whose types are known.
    pub(super) fn of(function: &ast::Function, parameters: Option<Vec<Type>>, result: Hint) -> Self {
        let variables = function.parameters.iter().enumerate().map(|(index, parameter)| {
            let ty = parameters.as_ref().map(|types| types[index].clone());
            HeadVariable { name: parameter.name(), ty, kind: DefinitionKind::Parameter, pattern: None }
        });
        Self { variables: variables.collect(), parameters, result, expected: Hint::None }
    }
}

/// A function that has just been checked.
pub(super) struct Finished {
    pub(super) function: Function,
    /// These are its first parameters.
    pub(super) captures: Vec<Capture>,
}

impl<'a> Checker<'a> {
    pub(super) fn function(&mut self, function: &'a ast::Function, span: Span, hint: &Hint) -> Option<Expr> {
        match &function.head {
            ast::Head::Lambda { captures } => return self.lambda(function, captures, span, hint),
            ast::Head::Named(name) if self.text(*name) == "_" => self.report(*name, TypeError::FunctionNamedUnderscore),
            ast::Head::Named(_) => {}
        }
        let ast::Head::Named(name) = function.head else { return None };
        if function.type_parameters.is_empty() {
            return self.named_function(function, name, span);
        }
        self.generic_function(function, name, span);
        Some(porkchop_ir::build::unit(span))
    }

    fn named_function(&mut self, function: &'a ast::Function, name: Span, span: Span) -> Option<Expr> {
        let mut head = self.head(function, Vec::new(), None);
        let pending = self.pending_declaration(name);
        let promised = match self.names_mut().promised.remove(&name) {
            Some(Item::Callee(Callee::Defined(id))) => Some(id),
            _ => None,
        };
        let earlier = pending.or(promised.map(|id| (id, name)));
        let declared = earlier.and_then(|(id, _)| self.slots[id.index()].ty.clone());
        if pending.is_some() && function.result.is_none() && !function.broken {
            head.result = match &declared {
                Some(Type::Function(signature)) => Hint::Type(signature.result.clone()),
                _ => Hint::Unknown,
            };
        }
        let slot = self.slot_for(&head, self.shown(name), name);
        let mut definition = None;
        let id = earlier.map_or(FunctionId(self.slots.len() as u32), |(id, _)| id);
        if let (Some((_, declared_at)), Some(declared), Some(found)) = (earlier, declared, slot.ty.clone())
            && declared != found
        {
            self.report(name, TypeError::DiffersFromDeclaration { declared, declared_at, found });
            self.slots[id.index()].ty = None;
        }
        if pending.is_none() {
            definition = self.record_definition(name, DefinitionKind::Function, slot.ty.as_ref(), name.end);
            self.declare_item(name, name.start, Item::Callee(Callee::Defined(id)), definition);
            self.explain_early_uses(name);
            let slot = Slot { awaits_body: !function.broken, preamble: function.preamble, ..slot };
            match self.slots.get_mut(id.index()) {
                Some(promised) => *promised = slot,
                None => self.slots.push(slot),
            }
        }

        if matches!(function.body, ast::Body::Absent) {
            for HeadVariable { name, ty, kind, .. } in &head.variables {
                if !matches!(self.text(*name), "" | "_") {
                    self.record_definition(*name, *kind, ty.as_ref(), function.parameter_span.start);
                }
            }
        } else {
            self.slots[id.index()].awaits_body = false;
            let (checked, result) = self.body(function, &head, FrameKind::Named, span);
            if matches!(head.result, Hint::None) {
                let ty = result.and_then(|result| self.function_type(&head, result, name));
                self.set_definition_type(definition, ty.as_ref());
                self.slots[id.index()].ty = ty;
            }
            let (name, text) = (Some(self.text(name).to_owned()), self.home.text);
            let slot = &mut self.slots[id.index()];
            slot.inferring = None;
            let doc = || comment_in(text, function.preamble).or_else(|| comment_in(text, slot.preamble));
            slot.function = checked.filter(|_| self.keeps_code).map(|it| Function { name, doc: doc(), ..it.function });
        }
        // A search may have looked at both a declaration and its definition.
        if let Some(twin) = promised.filter(|&twin| twin != id) {
            self.slots[twin.index()].function = self.slots[id.index()].function.clone();
        }
        let ty = self.slots[id.index()].ty.clone()?;
        Some(Expr::new(ExprKind::Function(Callee::Defined(id)), ty, span))
    }

    /// A slot whose body is still to come. `span` is where a type that is too large is reported.
    pub(super) fn slot_for(&mut self, head: &Head<'_>, declared: Span, span: Span) -> Slot {
        let (ty, inferring) = match &head.result {
            Hint::Type(result) => (self.function_type(head, result.clone(), span), None),
            Hint::None => {
                (None, head.parameters.clone().map(|parameters| Scheme::function(Vec::new(), parameters, None)))
            }
            _ => (None, None),
        };
        let (is_optional, preamble) = (self.makes_optional, Span::default());
        Slot { ty, inferring, awaits_body: false, is_optional, declared, preamble, function: None }
    }

    /// Gives a function its number above its line, which is seen from the viewpoint.
    pub(super) fn promise(&mut self, line: &'a ast::Expr, viewpoint: Viewpoint<'a>) -> Option<Item> {
        let (ast::ExprKind::Function(function), name) = (&line.kind, function_name(line)?) else { return None };
        if let Some(&item) = self.levels[viewpoint.extent.level].promised.get(&name) {
            return Some(item);
        }
        let (item, ty) = if function.type_parameters.is_empty() {
            let head = self.seen_from(viewpoint, name, |it| {
                it.with_stand_ins(&[], &[], name, |it| it.head(function, Vec::new(), None))
            });
            let slot = Slot { is_optional: true, ..self.slot_for(&head, self.shown(name), name) };
            let made = (Item::Callee(Callee::Defined(FunctionId(self.slots.len() as u32))), slot.ty.clone());
            self.slots.push(slot);
            made
        } else {
            let id = self.add_template(function, name, line.span, viewpoint);
            self.hold_back_instances(id);
            (Item::Template(id), self.template_scheme(id, name).map(|scheme| scheme.shown_type()))
        };
        if let Some(definition) = self.record_definition(name, DefinitionKind::Function, ty.as_ref(), name.end) {
            self.revisited.insert(name, definition);
        }
        self.levels[viewpoint.extent.level].promised.insert(name, item);
        Some(item)
    }

    /// The types in a head belong to the enclosing scope. `expected` has those that a lambda's surroundings ask for.
    pub(super) fn head(
        &mut self,
        function: &'a ast::Function,
        mut variables: Vec<HeadVariable<'a>>,
        expected: Option<&[Hint]>,
    ) -> Head<'a> {
        let parameters = all(function.parameters.iter().enumerate().map(|(index, parameter)| {
            let variable = self.parameter(parameter, expected.map_or(&Hint::None, |hints| &hints[index]));
            let ty = variable.ty.clone();
            variables.push(variable);
            ty
        }));
        let result = function.result.as_ref().map_or(Hint::None, |result| Hint::of(self.result_type(result).as_ref()));
        let (parameters, result) = if function.broken { (None, Hint::Unknown) } else { (parameters, result) };
        Head { variables, parameters, result, expected: Hint::None }
    }

    pub(super) fn function_type(&mut self, head: &Head<'_>, result: Type, span: Span) -> Option<Type> {
        self.bounded(Type::function(head.parameters.clone()?, result), span)
    }

    /// Gives the function, and its result type, which may be known even if the body is broken.
    pub(super) fn body(
        &mut self,
        function: &'a ast::Function,
        head: &Head<'a>,
        kind: FrameKind,
        span: Span,
    ) -> (Option<Finished>, Option<Type>) {
        let (ast::Body::Plain(body) | ast::Body::Generator(body)) = &function.body else { return (None, None) };
        let mut frame = self.frame_for(kind);
        frame.is_generator = matches!(function.body, ast::Body::Generator(_));
        frame.written_at = function.result.as_ref().map(|result| result.span);
        frame.written = match &head.result {
            Hint::Type(Type::Iterator(element)) if frame.is_generator => Hint::Type(Type::clone(element)),
            Hint::Type(other) if frame.is_generator => {
                let at = frame.written_at.unwrap_or(function.parameter_span);
                self.report(at, TypeError::GeneratorResult(other.clone()));
                Hint::Unknown
            }
            result => result.clone(),
        };
        frame.expected = match frame.is_generator {
            true => head.expected.inner(|ty| if let Type::Iterator(element) = ty { Some(element) } else { None }),
            false => head.expected.clone(),
        };
        self.in_frame(frame, &head.variables, body, Span::new(span.start, function.parameter_span.end), span)
    }

    pub(super) fn frame_for(&self, kind: FrameKind) -> Frame {
        let (outer, depth) = (&self.frame, self.frame.depth + 1);
        let (outermost_lambda_scope, user) = match kind {
            FrameKind::Lambda => (outer.outermost_lambda_scope, outer.user),
            FrameKind::Test => (depth, User::Test),
            _ => (depth, User::Function),
        };
        let inside_loop = outer.inside_loop || !outer.loops.is_empty();
        Frame { depth, outermost_lambda_scope, user, inside_loop, ..Frame::outside_functions() }
    }

    pub(super) fn in_frame(
        &mut self,
        frame: Frame,
        variables: &[HeadVariable<'a>],
        body: &'a ast::Expr,
        head: Span,
        span: Span,
    ) -> (Option<Finished>, Option<Type>) {
        let is_generator = frame.is_generator;
        let outer = std::mem::replace(&mut self.frame, frame);
        let value = self.scoped(span, |checker| {
            let unpacking = checker.declare_parameters(variables, body.span.start);
            let value = checker.expr(body, &if is_generator { Hint::UNUSED } else { checker.frame.result_hint() });
            Some(super::after(unpacking?, value?))
        });
        let (mut code, result) =
            if is_generator { (value, self.finish_generator(head)) } else { self.finish_plain(value, body) };
        self.check_flow(code.as_mut(), false);

        let Frame { mut locals, captures, .. } = std::mem::replace(&mut self.frame, outer);
        let checked = code.zip(result.clone()).map(|(mut code, result)| {
            super::lambda::put_captures_first(&captures, &mut locals, &mut code);
            let span = if self.home.author == Author::Program { span } else { self.foreign_use };
            if self.home.author != Author::Program {
                rewrite::relocate(&mut code, span);
            }
            let origin = if self.home.author == Author::Library { Origin::Library } else { Origin::Program };
            let body = if is_generator { Body::Generator(code) } else { Body::Plain(code) };
            let parameter_count = captures.len() + variables.len();
            Finished {
                function: Function { name: None, doc: None, origin, span, locals, parameter_count, result, body },
                captures,
            }
        });
        (checked, result)
    }

    /// Checks a test, which is part of the program only if the tests are what is wanted.
    pub(super) fn test(&mut self, name: &ast::Expr, body: &'a ast::Expr, span: Span) {
        let frame = Frame { written: Hint::UNUSED, ..self.frame_for(FrameKind::Test) };
        let (checked, _) = self.optionally(|checker| checker.in_frame(frame, &[], body, span, span));
        if let (Some(checked), ast::ExprKind::String(name)) = (checked, &name.kind) {
            let id = FunctionId(self.slots.len() as u32);
            self.slots.push(Slot { is_optional: true, ..Slot::finished(checked.function) });
            self.tests.extend((self.level == 0).then(|| (String::from_utf8_lossy(name).into_owned(), id)));
        }
    }

    /// The functions that are made meanwhile are left out of the program if nothing else uses them.
    pub(super) fn optionally<T>(&mut self, check: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.makes_optional, true);
        let checked = check(self);
        self.makes_optional = outer;
        checked
    }
}
