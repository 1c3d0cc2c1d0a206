//! Functions that are checked when they are used, once for each list of types: generic ones, and all of the library's.

use std::rc::Rc;

use foldhash::HashMap;
use porkchop_ir::{Function, FunctionId, Span, Type};

use super::error::TypeError;
use super::function::{FrameKind, Head, Slot};
use super::hint::Hint;
use super::open::Bindings;
use super::overload::Scheme;
use super::scope::{Author, Item, Viewpoint};
use super::{Checker, all};
use crate::ast::{TypeExpr, TypeKind};
use crate::{DefinitionKind, ast};

pub(super) const MAX_INSTANCE_DEPTH: usize = 64;

/// How much text the instances of a program's functions may have together.
pub(super) const MAX_INSTANCE_BYTES: usize = 4 << 20;

/// What an instance costs besides its text, so that tiny ones are bounded too.
const BYTES_PER_INSTANCE: usize = 128;

/// How deep the checker may be in expressions when it starts on another function's text. Its stack bounds this.
const MAX_EXPRESSION_DEPTH: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Limit {
    Depth,
    Expressions,
    Functions,
    Types,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct TemplateId(usize);

pub(super) struct Template<'a> {
    pub(super) function: &'a ast::Function,
    pub(super) name: &'a str,
    name_span: Span,
    span: Span,
    viewpoint: Viewpoint<'a>,
    /// The outer `None` stands until the head is resolved, and the inner after an error.
    scheme: Option<Option<Rc<Scheme>>>,
    /// By their types and, for a lazy function of the library, by the use whose place its errors name.
    instances: HashMap<Vec<Type>, HashMap<Option<Span>, FunctionId>>,
    /// Instances that were asked for above its line. Their bodies wait until all that they may name is declared.
    early: Option<Vec<Request<'a>>>,
}

struct Request<'a> {
    id: FunctionId,
    arguments: Vec<Type>,
    head: Head<'a>,
    calls: Vec<Call<'a>>,
}

/// A use that led to an instance.
#[derive(Clone)]
pub(super) struct Call<'a> {
    pub(super) name: &'a str,
    /// Empty unless it is in the program's own text.
    pub(super) span: Span,
    pub(super) bindings: Vec<(Type, Type)>,
}

impl<'a> Template<'a> {
    pub(super) fn parameter_names(&self) -> Vec<&'a str> {
        self.function.parameters.iter().map(|parameter| &self.viewpoint.home.text[parameter.name().range()]).collect()
    }

    pub(super) fn author(&self) -> Author {
        self.viewpoint.home.author
    }

    /// Whether it is the library's, and may fail after its call has ended. A range never does.
    fn is_lazy(&self) -> bool {
        let is_range = self.name.starts_with('_') && self.function.type_parameters.is_empty();
        let gives_iterator = matches!(self.function.result, Some(TypeExpr { kind: TypeKind::Iterator(_), .. }));
        self.author() == Author::Library && gives_iterator && !is_range
    }
}

impl<'a> Checker<'a> {
    pub(super) fn template(&self, id: TemplateId) -> &Template<'a> {
        &self.templates[id.0]
    }

    pub(super) fn add_template(
        &mut self,
        function: &'a ast::Function,
        name_span: Span,
        span: Span,
        viewpoint: Viewpoint<'a>,
    ) -> TemplateId {
        let (name, instances) = (self.text_in(viewpoint.home, name_span), HashMap::default());
        self.templates.push(Template {
            function,
            name,
            name_span,
            span,
            viewpoint,
            scheme: None,
            instances,
            early: None,
        });
        TemplateId(self.templates.len() - 1)
    }

    /// For a generic function that is used above its line.
    pub(super) fn hold_back_instances(&mut self, id: TemplateId) {
        self.templates[id.0].early = Some(Vec::new());
    }

    /// Checks the line of a generic function.
    pub(super) fn generic_function(&mut self, function: &'a ast::Function, name: Span, span: Span) {
        let viewpoint = self.viewpoint(span.start);
        let id = match self.names_mut().promised.remove(&name) {
            Some(Item::Template(id)) => id,
            _ => self.add_template(function, name, span, viewpoint),
        };
        let scheme = self.template_scheme(id, name);
        let ty = scheme.as_ref().map(|scheme| scheme.shown_type());
        let definition = self.record_definition(name, DefinitionKind::Function, ty.as_ref(), name.end);
        self.declare_item(name, name.start, Item::Template(id), definition);
        self.explain_early_uses(name);
        self.templates[id.0].viewpoint = self.viewpoint(span.end);
        if matches!(function.body, ast::Body::Absent) && !function.broken {
            self.report(name, TypeError::GenericWithoutBody);
        }
        for request in self.templates[id.0].early.take().unwrap_or_default() {
            self.check_instance(id, request, name);
        }
    }

    pub(super) fn template_scheme(&mut self, id: TemplateId, cause: Span) -> Option<Rc<Scheme>> {
        let Template { function, span, viewpoint, ref scheme, .. } = self.templates[id.0];
        if let Some(known) = scheme {
            return known.clone();
        }
        self.templates[id.0].scheme = Some(None);
        let variables = self.stand_ins_for(&function.type_parameters, viewpoint.home);
        let head = self.seen_from(viewpoint, cause, |checker| {
            let resolve = |checker: &mut Self| checker.head(function, Vec::new(), None);
            checker.with_stand_ins(&function.type_parameters, &variables, span, resolve)
        });
        let scheme = match (head.parameters, head.result) {
            (Some(parameters), Hint::Type(result)) => Some(Scheme::function(variables, parameters, Some(result))),
            (Some(parameters), Hint::None) => Some(Scheme::function(variables, parameters, None)),
            _ => None,
        };
        self.templates[id.0].scheme = Some(scheme.clone());
        scheme
    }

    /// The slot has its type when this returns, unless there is an error or its own body is asking.
    pub(super) fn function_instance(&mut self, id: TemplateId, arguments: Vec<Type>, span: Span) -> Option<FunctionId> {
        let template = &self.templates[id.0];
        let program_use = if self.home.author == Author::Program { span } else { self.foreign_use };
        let own_use = template.is_lazy().then_some(program_use);
        let alike = template.instances.get(&arguments);
        if let Some(&known) = alike.and_then(|alike| alike.get(&own_use)) {
            return Some(known);
        }
        let (function, name, name_span) = (template.function, template.name, template.name_span);
        // Each further use has been paid for by its own text.
        if alike.is_none() {
            self.instance_bytes += template.span.range().len() + BYTES_PER_INSTANCE;
            self.instance_bytes += arguments.iter().map(super::types::size).sum::<usize>();
        }
        let excess = [
            (self.calls.len() >= MAX_INSTANCE_DEPTH, Limit::Depth),
            (self.expression_depth > MAX_EXPRESSION_DEPTH, Limit::Expressions),
            (self.instance_bytes > MAX_INSTANCE_BYTES, Limit::Functions),
        ];
        if let Some((_, limit)) = excess.into_iter().find(|(is_past, _)| *is_past || self.is_past_limit) {
            return self.past_limit(span, limit);
        }

        let scheme = self.template_scheme(id, span)?;
        let pairs: Vec<_> = scheme.variables.iter().cloned().zip(arguments.iter().cloned()).collect();
        let bindings: Bindings = pairs.iter().map(|(variable, ty)| (variable.clone(), Some(ty.clone()))).collect();
        let parameters = all(scheme.parameters.iter().map(|parameter| self.closed(parameter, &bindings, span)))?;
        let result = match &scheme.result {
            Some(result) => Hint::Type(self.closed(result, &bindings, span)?),
            None => Hint::None,
        };
        let head = Head::of(function, Some(parameters), result);
        let slot = FunctionId(self.slots.len() as u32);
        let declared = self.shown_in(self.templates[id.0].viewpoint.home, name_span);
        let new = self.slot_for(&head, declared, span);
        if new.ty.is_none() && new.inferring.is_none() {
            return None;
        }
        self.slots.push(Slot { is_optional: true, ..new });
        self.templates[id.0].instances.entry(arguments.clone()).or_default().insert(own_use, slot);

        let mut calls = self.calls.clone();
        calls.push(Call { name, span: self.shown(span), bindings: pairs });
        let request = Request { id: slot, arguments, head, calls };
        match &mut self.templates[id.0].early {
            Some(early) => early.push(request),
            None => self.check_instance(id, request, span),
        }
        Some(slot)
    }

    fn check_instance(
        &mut self,
        id: TemplateId,
        Request { id: slot, arguments, head, calls }: Request<'a>,
        cause: Span,
    ) {
        let Template { function, name, span, viewpoint, .. } = self.templates[id.0];
        let outer_calls = std::mem::replace(&mut self.calls, calls);
        let (checked, result) = self.seen_from(viewpoint, cause, |checker| {
            let body = |checker: &mut Self| checker.optionally(|it| it.body(function, &head, FrameKind::Named, span));
            checker.with_type_arguments(&function.type_parameters, arguments.into_iter().map(Some), span, body)
        });
        self.calls = outer_calls;
        if matches!(head.result, Hint::None) {
            self.slots[slot.index()].ty = result.and_then(|result| self.function_type(&head, result, cause));
        }
        let doc = viewpoint.home.doc(function.preamble);
        let named = |it| Function { name: Some(name.to_owned()), doc, ..it };
        let slot = &mut self.slots[slot.index()];
        (slot.inferring, slot.function) = (None, checked.filter(|_| self.keeps_code).map(|it| named(it.function)));
    }

    /// Reports the first limit that is passed. No instance is made after that.
    pub(super) fn past_limit<T>(&mut self, span: Span, limit: Limit) -> Option<T> {
        if !std::mem::replace(&mut self.is_past_limit, true) {
            self.report(span, TypeError::PastLimit(limit));
        }
        None
    }

    /// Goes through each generic function from this item on that has no instance, so that editors know its names.
    pub(super) fn visit_unused_templates(&mut self, first_item: usize) {
        for index in first_item..self.names().items.len() {
            let Item::Template(id) = self.names().items.entries[index].meaning else { continue };
            let Template { function, span, viewpoint, ref instances, .. } = self.templates[id.0];
            if !instances.is_empty() || viewpoint.home.author != Author::Program || self.is_past_limit {
                continue;
            }
            let before = (self.errors.len(), self.damage, self.instance_bytes);
            let closed = |ty: Type, checker: &Self| Some(ty).filter(|ty| !checker.is_open(ty));
            let mut head =
                Head::of(function, self.template_scheme(id, span).map(|it| it.parameters.clone()), Hint::Unknown);
            head.variables.iter_mut().for_each(|it| it.ty = it.ty.take().and_then(|ty| closed(ty, self)));
            self.seen_from(viewpoint, span, |checker| {
                let body = |checker: &mut Self| checker.body(function, &head, FrameKind::Named, span);
                checker.with_type_arguments(&function.type_parameters, std::iter::repeat(None), span, body)
            });
            self.errors.truncate(before.0);
            (_, self.damage, self.instance_bytes) = before;
        }
    }
}
