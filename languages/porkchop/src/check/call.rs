//! Checks calls and bindings.

use std::sync::Arc;

use porkchop_ir::{Expr, ExprKind, NamedKind, Signature, Span, Type};

use super::callable::{Action, Callable};
use super::error::{Application, Role, TypeError};
use super::hint::Hint;
use super::lookup::{Meaning, Mention};
use super::overload::{Chosen, Outline};
use super::scope::Item;
use super::{Checker, after, all};
use crate::ast;

pub(super) enum Input<'a> {
    Waiting(&'a ast::Expr),
    Checked(Option<Expr>, Span),
}

/// A call or a binding, of which only the first input may have been checked.
struct Applied<'a> {
    application: Application,
    /// In the order in which they are written, each with the place of its parameter.
    inputs: Vec<(usize, Input<'a>)>,
    /// Whether the first stands before a dot.
    has_receiver: bool,
    /// The called name, if there is one.
    name: Option<Span>,
    /// Where a wrong number of arguments is reported.
    arguments: Span,
    /// The whole callee, if that is an expression.
    callee: Option<&'a ast::Expr>,
}

impl<'a> Applied<'a> {
    fn new(
        application: Application,
        inputs: impl IntoIterator<Item = Input<'a>>,
        name: Option<Span>,
        arguments: Span,
    ) -> Self {
        let (inputs, has_receiver) = (inputs.into_iter().enumerate().collect(), application == Application::Dot);
        Self { application, inputs, has_receiver, name, arguments, callee: None }
    }

    fn binds(&self) -> bool {
        matches!(self.application, Application::Bind | Application::Dot)
    }

    fn suits(&self, parameters: &[Type]) -> bool {
        if self.binds() { self.inputs.len() <= parameters.len() } else { self.inputs.len() == parameters.len() }
    }
}

impl<'a> Checker<'a> {
    /// `application` is a call or a binding.
    pub(super) fn call(
        &mut self,
        callee: &'a ast::Expr,
        arguments: &'a ast::Arguments,
        application: Application,
        hint: &Hint,
    ) -> Option<Expr> {
        let inputs = arguments.items.iter().map(Input::Waiting);
        let mut applied = Applied::new(application, inputs, called_name(callee), arguments.span);
        applied.callee = Some(callee);
        if let Some(mention) = self.mention(callee.ungrouped()) {
            if arguments.items.iter().any(|item| matches!(item.kind, ast::ExprKind::Labelled { .. })) {
                return self.call_with_labels(mention, applied, hint);
            }
            if let Some(first) = arguments.items.first() {
                applied.inputs[0].1 = self.first_input(mention, first);
            }
            return self.apply_name(mention, applied, hint);
        }
        let function = match &callee.kind {
            ast::ExprKind::Dot { receiver, name } => match self.receiver_or_field(receiver, *name) {
                Ok(field) => Some(field).inspect(|field| self.record_type(callee.span, &field.ty)),
                Err(receiver) => {
                    applied.inputs.iter_mut().for_each(|(position, _)| *position += 1);
                    applied.inputs.insert(0, (0, receiver));
                    applied.has_receiver = true;
                    return self.apply_name((*name).into(), applied, hint);
                }
            },
            _ => self.operand(callee, &Hint::None),
        };
        let callable = function.and_then(|function| self.callable(function, callee.span));
        self.apply(callable, applied, Span::default())
    }

    pub(super) fn dot(
        &mut self,
        whole: &'a ast::Expr,
        receiver: &'a ast::Expr,
        name: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        if let Some(mention) = self.mention(whole) {
            return self.named_value(mention, hint);
        }
        match self.receiver_or_field(receiver, name) {
            Ok(field) => Some(field),
            Err(receiver) => {
                self.apply_name(name.into(), Applied::new(Application::Dot, [receiver], Some(name), name), hint)
            }
        }
    }

    /// Checks `left name right`.
    pub(super) fn infix(&mut self, left: Input<'a>, name: Span, right: &'a ast::Expr) -> Option<Expr> {
        let applied = Applied::new(Application::Infix, [left, Input::Waiting(right)], Some(name), name);
        self.apply_name(name.into(), applied, &Hint::None)
    }

    fn receiver_or_field(&mut self, receiver: &'a ast::Expr, name: Span) -> Result<Expr, Input<'a>> {
        let mut input = self.first_input(name.into(), receiver);
        if let Input::Waiting(_) = input
            && !self.choose_callee(name.into(), Some(&input)).is_some_and(|chosen| chosen.fits)
        {
            input = Input::Checked(self.operand(receiver, &Hint::None), receiver.span);
        }
        let Input::Checked(Some(value), span) = input else { return Err(input) };
        let value = match self.property(value, name) {
            Ok(field) => return Ok(field),
            Err(value) => value,
        };
        match (self.field(&value.ty, name), &value.ty) {
            (Some((index, ty)), _) => Ok(Expr::new(ExprKind::Field(Box::new(value), index), ty, name)),
            (None, Type::Named(named)) if self.types.is_broken(named) => Err(Input::Checked(None, span)),
            (None, _) => Err(Input::Checked(Some(value), span)),
        }
    }

    fn apply_name(&mut self, mention: Mention, applied: Applied<'a>, hint: &Hint) -> Option<Expr> {
        let first = applied.inputs.first().map(|(_, input)| input);
        let chosen = match first {
            None if applied.binds() => self.nearest(mention).map(|candidate| Chosen {
                candidate,
                outline: self.outline(candidate, mention.span),
                fits: true,
            }),
            _ => self.choose_callee(mention, first),
        };
        let fits = chosen.as_ref().is_some_and(|chosen| chosen.fits);
        match first.filter(|_| applied.has_receiver && !mention.span.range().is_empty()) {
            // It may have been a struct with such a field.
            Some(Input::Checked(None, _)) if !self.types.is_empty() || self.level > 0 => {
                if let Some(chosen) = chosen.filter(|chosen| chosen.fits && self.types.is_empty()) {
                    self.record_choice(mention.span, chosen.candidate);
                }
                return self.apply(None, applied, Span::default());
            }
            Some(Input::Checked(Some(receiver), _))
                if !fits && self.explain_missing_field(&receiver.ty, mention.span, chosen.is_some()) =>
            {
                return self.apply(None, applied, Span::default());
            }
            _ => {}
        }
        match chosen {
            Some(chosen) => self.apply_chosen(chosen, mention.span, applied, hint),
            None => {
                self.unknown_name::<()>(mention);
                self.apply(None, applied, Span::default())
            }
        }
    }

    /// Reports a name after a dot that was more likely meant as a field than as a function.
    fn explain_missing_field(&mut self, owner: &Type, span: Span, is_function: bool) -> bool {
        let name = self.text(span);
        let fields = match owner {
            Type::Named(named) if named.kind() == NamedKind::Record => {
                self.field_names(named).into_iter().filter(|field| !self.hides_field(named, field)).collect()
            }
            Type::Tuple(_) | Type::Named(_) | Type::Any => Vec::new(),
            _ => return false,
        };
        let near = self.near(name, fields.iter().map(String::as_str));
        if near.is_none() && (is_function || self.skipped_names.contains(name) || self.lacks_an_import()) {
            return false;
        }
        let is_capital = |name: &str| name.starts_with(char::is_uppercase);
        let near = near.or_else(|| self.near_name(span).filter(|near| is_capital(near) == is_capital(name)));
        self.report(span, TypeError::UnknownField { owner: owner.clone(), near, fields, defined_later: None });
        true
    }

    fn apply_chosen(&mut self, chosen: Chosen<'a>, name: Span, mut applied: Applied<'a>, hint: &Hint) -> Option<Expr> {
        let Chosen { candidate, outline, .. } = chosen;
        self.record_choice(name, candidate);
        let callable = match outline {
            Outline::Unknown => None,
            Outline::Typed(ty) => self.typed_value(candidate, ty, name).and_then(|value| self.callable(value, name)),
            Outline::Open(scheme) if scheme.is_value => self.fail(name, TypeError::VariantWithoutParts),
            Outline::Open(scheme) if !applied.suits(&scheme.parameters) => {
                let Type::Function(signature) = scheme.shown_type() else { return None };
                self.report_arity(&signature, &applied, candidate.declared);
                None
            }
            Outline::Open(scheme) => {
                let expected = self.expected_by(&scheme, applied.binds().then_some(applied.inputs.len()), hint);
                let arguments = self.infer(&scheme, &mut applied.inputs, &expected, name, hint);
                arguments.and_then(|arguments| self.callable_for(candidate, arguments, name))
            }
        };
        if let (Some(Callable { signature, .. }), true) =
            (&callable, self.facts.is_some() || porkchop_ir::meter::is_on())
        {
            self.record_type(name, &Type::Function(signature.clone()));
            let shown = rest_of(signature, usize::from(applied.has_receiver));
            let inner =
                |expr: &&'a ast::Expr| if let ast::ExprKind::Group(inner) = &expr.kind { Some(&**inner) } else { None };
            let wrappers: Vec<_> = std::iter::successors(applied.callee, inner).filter(|it| it.span != name).collect();
            wrappers.iter().rev().for_each(|wrapper| self.record_type(wrapper.span, &shown));
        }
        self.apply(callable, applied, candidate.declared)
    }

    fn call_with_labels(&mut self, mention: Mention, mut applied: Applied<'a>, hint: &Hint) -> Option<Expr> {
        let maker = self.candidates(mention).into_iter().find(|candidate| match candidate.meaning {
            Meaning::Item(Item::Maker(id, _)) => !self.is_enum(id),
            Meaning::Library(item) => self.library_type_item(item.name()).is_some(),
            _ => false,
        });
        let (candidate, id, fields) = match maker.filter(|_| !applied.binds()).map(|it| (it, self.item_of(it))) {
            Some((candidate, Some(Item::Maker(id, _)))) => (candidate, Some(id), self.written_field_names(id)),
            // The library's function stands in for a struct with private fields.
            Some((candidate, Some(Item::Template(id)))) => (candidate, None, self.template(id).parameter_names()),
            // Each label is then reported where it stands.
            _ => return self.apply_name(mention, applied, hint),
        };
        let (owner, damage) = (self.text(mention.span), self.damage);
        let mut given = vec![None; fields.len()];
        for (position, input) in &mut applied.inputs {
            let Input::Waiting(item) = *input else { continue };
            let ast::ExprKind::Labelled { name, value } = &item.kind else {
                if self.damage == damage && !matches!(item.kind, ast::ExprKind::Error(_)) {
                    self.report(item.span, TypeError::SomeLabelled);
                }
                self.damage += 1;
                continue;
            };
            *input = Input::Waiting(value);
            let number = match id {
                Some(id) => self.field_number(id, *name),
                None => fields.iter().position(|&field| field == self.text(*name)),
            };
            match number.map(|number| (number, given[number].replace(*name))) {
                Some((number, None)) => *position = number,
                Some((_, Some(first))) => self.report(*name, TypeError::GivenTwice { first }),
                None => {
                    let (owner, near) = (owner.to_owned(), self.near(self.text(*name), fields.iter().copied()));
                    self.report(
                        *name,
                        TypeError::UnknownLabel { owner, near, fields: fields.iter().map(|&it| it.into()).collect() },
                    );
                }
            }
        }
        let missing: Vec<_> =
            fields.iter().zip(&given).filter(|(_, it)| it.is_none()).map(|(&name, _)| name.to_owned()).collect();
        if self.damage == damage && !missing.is_empty() {
            self.report(applied.arguments, TypeError::MissingFields { owner: owner.to_owned(), missing });
        }
        let outline = if self.damage == damage { self.outline(candidate, mention.span) } else { Outline::Unknown };
        self.apply_chosen(Chosen { candidate, outline, fits: true }, mention.span, applied, hint)
    }

    fn callable(&mut self, value: Expr, span: Span) -> Option<Callable> {
        match value.ty.clone() {
            Type::Function(signature) => Some(Callable { action: Action::Function(value), signature }),
            found => self.fail(span, TypeError::NotAFunction(found)),
        }
    }

    /// `declared` is where the callee's name is, or empty.
    fn apply(&mut self, callable: Option<Callable>, applied: Applied<'a>, declared: Span) -> Option<Expr> {
        let span = applied.name.unwrap_or(applied.arguments);
        let Some(mut callable) = callable else {
            self.pass_over(&applied);
            return None;
        };
        let signature = callable.signature.clone();
        if !applied.suits(&signature.parameters) {
            self.pass_over(&applied);
            self.report_arity(&signature, &applied, declared);
            let has_result = !applied.binds() && (!applied.has_receiver || !signature.parameters.is_empty());
            return has_result.then(|| self.stand_in(signature.result.clone(), span));
        }
        let (binds, Applied { inputs, has_receiver, name, application, .. }) = (applied.binds(), applied);
        let (count, is_in_order) = (inputs.len(), inputs.is_sorted_by_key(|(position, _)| *position));
        let positions: Vec<_> =
            if is_in_order { Vec::new() } else { inputs.iter().map(|(position, _)| *position).collect() };
        let values = all(inputs.into_iter().map(|(position, input)| {
            let parameter = &signature.parameters[position];
            let (value, span) = match input {
                Input::Waiting(expr) => (self.operand(expr, &Hint::Type(parameter.clone())), expr.span),
                Input::Checked(value, span) => (value, span),
            };
            if let Action::Assert(written) = &mut callable.action {
                *written = Some(span);
            }
            self.coerce(value?, parameter, span, Role::Argument(name, position))
        }));
        let Some(mut values) = values else {
            let ty = if binds { rest_of(&signature, count) } else { signature.result.clone() };
            return (application != Application::Bind).then(|| self.stand_in(ty, span));
        };

        if let Action::Assert(written @ Some(_)) = &mut callable.action
            && binds
        {
            *written = None;
        }
        if binds || has_receiver && matches!(callable.action, Action::Function(_)) {
            let mut function = match callable.action {
                Action::Function(function) => function,
                _ => self.function_value(callable, span)?,
            };
            if has_receiver {
                function = bound(function, vec![values.remove(0)], span);
            }
            if binds {
                return Some(bound(function, values, span));
            }
            let kind = ExprKind::Call { arguments: values, callee: Box::new(function) };
            return Some(Expr::new(kind, signature.result.clone(), span));
        }
        let mut lines = Vec::new();
        if has_receiver && count > 1 {
            // The other arguments come first, as they do before any callee.
            values.rotate_left(1);
            values = self.reordered(values, &(1..count).chain([0]).collect::<Vec<_>>(), &mut lines);
        } else if !is_in_order {
            values = self.reordered(values, &positions, &mut lines);
        }
        Some(after(lines, self.invoke(callable, values, span)?))
    }

    /// Puts each value at its position. Where that could be noticed, they still run in the order that they have now.
    fn reordered(&mut self, values: Vec<Expr>, positions: &[usize], lines: &mut Vec<Expr>) -> Vec<Expr> {
        let is_literal = |value: &Expr| matches!(value.kind, ExprKind::Const(_) | ExprKind::String(_));
        let may_act = |part: &Expr| {
            use ExprKind::*;
            let is_float_sum = matches!(part.kind, Arith { .. }) && part.ty == Type::Float;
            !is_float_sum
                && !matches!(
                    part.kind,
                    Const(_) | String(_) | Local(_) | Field(..) | Unary(..) | List(_) | Tuple(_) | Construct(..)
                )
        };
        let matters = values.iter().filter(|value| !is_literal(value)).count() > 1
            && values.iter().any(|it| it.contains(&may_act));
        let kept = values
            .into_iter()
            .map(|value| if matters && !is_literal(&value) { self.saved(value, None, lines) } else { value });
        let mut placed: Vec<_> = positions.iter().zip(kept).collect();
        placed.sort_by_key(|&(&position, _)| position);
        placed.into_iter().map(|(_, value)| value).collect()
    }

    /// Checks what is left of the inputs of a call that cannot be made.
    fn pass_over(&mut self, applied: &Applied<'a>) {
        for (_, input) in &applied.inputs {
            if let Input::Waiting(expr) = input {
                self.expr(expr, &Hint::Unknown);
            }
        }
    }

    fn report_arity(&mut self, signature: &Arc<Signature>, applied: &Applied<'a>, declared: Span) {
        let is_broken = |(_, input): &(usize, Input<'_>)| match input {
            Input::Waiting(expr) => matches!(expr.kind, ast::ExprKind::Error(_)),
            Input::Checked(value, _) => value.is_none() && applied.inputs.len() == 1 && !applied.has_receiver,
        };
        if applied.inputs.iter().any(is_broken) {
            self.damage += 1;
            return;
        }
        let (mut application, mut signature, mut given, mut at) =
            (applied.application, signature.clone(), applied.inputs.len(), applied.arguments);
        if applied.has_receiver && signature.parameters.is_empty() {
            (application, at) = (Application::Dot, applied.name.unwrap_or(at));
        } else if let (true, Type::Function(rest)) = (applied.has_receiver, rest_of(&signature, 1)) {
            application = if application == Application::Call { Application::CallAfterDot } else { application };
            (signature, given) = (rest, given - 1);
        }
        let declared = Some(declared).filter(|declared| !declared.range().is_empty());
        self.report(at, TypeError::Arity { application, signature, given, name: applied.name, declared });
    }
}

/// The type of a function once this many arguments are bound.
fn rest_of(signature: &Signature, bound: usize) -> Type {
    Type::function(signature.parameters.iter().skip(bound).cloned().collect(), signature.result.clone())
}

fn bound(function: Expr, arguments: Vec<Expr>, span: Span) -> Expr {
    match &function.ty {
        Type::Function(signature) if !arguments.is_empty() => {
            let ty = rest_of(signature, arguments.len());
            Expr::new(ExprKind::Bind { arguments, callee: Box::new(function) }, ty, span)
        }
        _ => function,
    }
}

fn called_name(callee: &ast::Expr) -> Option<Span> {
    let callee = callee.ungrouped();
    match callee.kind {
        ast::ExprKind::Name => Some(callee.span),
        ast::ExprKind::Dot { name, .. } => Some(name),
        _ => None,
    }
}
