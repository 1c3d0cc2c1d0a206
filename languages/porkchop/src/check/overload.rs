//! Chooses among the meanings of a name: by a call's first argument, or by the type that is expected of its value.
//!
//! Invariant: the nearest meaning is taken whenever it will do, and also when none will, so that it gets the error.

use std::rc::Rc;

use porkchop_ir::{Builtin, Callee, Const, Expr, Span, Type, meter};

use super::Checker;
use super::call::Input;
use super::error::TypeError;
use super::hint::Hint;
use super::lambda::lacks_a_type;
use super::lookup::{Candidate, Meaning, Mention};
use super::open::{Bindings, Gap, is_one_declaration};
use super::scope::Item;
use crate::ast::{self, ExprKind};

/// The head of something whose types are not all settled until it is used.
pub(super) struct Scheme {
    /// The stand-ins for its type parameters.
    pub(super) variables: Vec<Type>,
    pub(super) parameters: Vec<Type>,
    /// Unless it is inferred from the body.
    pub(super) result: Option<Type>,
    /// Whether it is a variant without parts, which is its own result.
    pub(super) is_value: bool,
}

impl Scheme {
    pub(super) fn function(variables: Vec<Type>, parameters: Vec<Type>, result: Option<Type>) -> Rc<Self> {
        Rc::new(Self { variables, parameters, result, is_value: false })
    }

    /// For messages and editors.
    pub(super) fn shown_type(&self) -> Type {
        Type::function(self.parameters.clone(), self.result.clone().unwrap_or_else(super::open::inferred))
    }
}

/// What is known of a meaning before it is used.
pub(super) enum Outline {
    /// After an error.
    Unknown,
    Typed(Type),
    Open(Rc<Scheme>),
}

impl Outline {
    /// Gives nothing unless it can be called.
    fn parameters(&self) -> Option<&[Type]> {
        match self {
            Self::Typed(Type::Function(signature)) => Some(&signature.parameters),
            Self::Open(scheme) if !scheme.is_value => Some(&scheme.parameters),
            _ => None,
        }
    }

    fn variables(&self) -> &[Type] {
        if let Self::Open(scheme) = self { &scheme.variables } else { &[] }
    }
}

pub(super) struct Chosen<'a> {
    pub(super) candidate: Candidate<'a>,
    pub(super) outline: Outline,
    /// Whether it passed the test.
    pub(super) fits: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn outline(&mut self, candidate: Candidate<'a>, span: Span) -> Outline {
        let typed = |ty: Option<&Type>| ty.cloned().map_or(Outline::Unknown, Outline::Typed);
        let of_variable =
            |level: usize, index: usize| typed(self.levels[level].variables.entries[index].meaning.ty.as_ref());
        match candidate.meaning {
            Meaning::Variable(index) => return of_variable(self.level, index),
            Meaning::Outside(level, index) => return of_variable(level, index),
            _ => {}
        }
        let scheme = match self.item_of(candidate) {
            Some(Item::Callee(Callee::Builtin(builtin))) => return Outline::Typed(self.builtin_type(builtin)),
            Some(Item::Callee(Callee::Defined(id))) => match &self.slots[id.index()].inferring {
                None => return typed(self.slots[id.index()].ty.as_ref()),
                scheme => scheme.clone(),
            },
            Some(Item::Const(id)) => return typed(self.const_value(id, span).map(|value| value.ty).as_ref()),
            Some(Item::Template(id)) => self.template_scheme(id, span),
            Some(Item::Maker(id, variant)) => self.maker_scheme(id, variant, span),
            None => None,
        };
        scheme.map_or(Outline::Unknown, Outline::Open)
    }

    pub(super) fn builtin_type(&mut self, builtin: Builtin) -> Type {
        self.builtin_types[builtin as usize].get_or_insert_with(|| Type::Function(builtin.signature().into())).clone()
    }

    /// The nearest meaning that passes the test, or else the nearest that is `worth` an error, or else the nearest.
    fn choose(
        &mut self,
        mention: Mention,
        mut passes: impl FnMut(&mut Self, &Outline) -> bool,
        worth: fn(&Outline) -> bool,
    ) -> Option<Chosen<'a>> {
        let mut test = |checker: &mut Self, candidate| {
            let outline = checker.outline(candidate, mention.span);
            Chosen { candidate, fits: matches!(outline, Outline::Unknown) || passes(checker, &outline), outline }
        };
        let mut fallback = test(self, self.nearest(mention)?);
        if !fallback.fits {
            for candidate in self.candidates(mention).into_iter().skip(1) {
                let chosen = test(self, candidate);
                if chosen.fits {
                    return Some(chosen);
                } else if !worth(&fallback.outline) && worth(&chosen.outline) {
                    fallback = chosen;
                }
            }
        }
        Some(fallback)
    }

    pub(super) fn choose_callee(&mut self, mention: Mention, first: Option<&Input<'a>>) -> Option<Chosen<'a>> {
        let takes = |checker: &mut Self, outline: &Outline| match (outline.parameters(), first) {
            (Some([]), None) => true,
            (Some([_, ..]), Some(Input::Checked(None, _))) => true,
            (Some(parameters @ [parameter, ..]), Some(Input::Checked(Some(value), span))) => {
                let mut bindings = Bindings::unknown(outline.variables());
                let mut others = parameters.iter().chain(match outline {
                    Outline::Open(scheme) => scheme.result.as_ref(),
                    _ => None,
                });
                checker.learn(parameter, &value.ty, &mut bindings)
                    && (outline.variables().is_empty()
                        || !others.any(|other| checker.refusal(other, &bindings, *span).is_some()))
            }
            (Some([parameter, ..]), Some(Input::Waiting(expr))) => checker.may_be(expr, parameter),
            _ => false,
        };
        self.choose(mention, takes, |outline| outline.parameters().is_some())
    }

    /// The error if the type asks something of a parameter that it does not have, as `elementof(S)` does of an `int`.
    pub(super) fn refusal(&mut self, open: &Type, bindings: &Bindings, span: Span) -> Option<TypeError> {
        let mut refusal = match self.is_stand_in(open).then(|| self.fill(open, bindings, span)) {
            Some(Err(Gap::Unsuited(derivation, found))) => Some(derivation.refusal(found)),
            _ => None,
        };
        open.each_part(&mut |part| refusal = refusal.take().or_else(|| self.refusal(part, bindings, span)));
        refusal
    }

    /// The value of a name.
    pub(super) fn name(&mut self, span: Span, hint: &Hint) -> Option<Expr> {
        if self.text(span) == "_" {
            return Some(Expr::constant(Const::None, span));
        }
        self.named_value(span.into(), hint)
    }

    pub(super) fn named_value(&mut self, mention: Mention, hint: &Hint) -> Option<Expr> {
        let fits = |checker: &mut Self, outline: &Outline| checker.fits(outline, hint);
        let Some(Chosen { candidate, outline, .. }) = self.choose(mention, fits, |_| true) else {
            return self.unknown_name(mention);
        };
        self.record_choice(mention.span, candidate);
        match outline {
            Outline::Unknown => None,
            Outline::Typed(ty) => self.typed_value(candidate, ty, mention.span),
            Outline::Open(scheme) => self.open_value(candidate, &scheme, mention.span, hint),
        }
    }

    fn fits(&self, outline: &Outline, hint: &Hint) -> bool {
        let Some((expected, result)) = hint.function() else {
            // Of two variants of one name, that of the expected enum is meant.
            return match (outline, hint) {
                (Outline::Open(scheme), Hint::Type(Type::Named(expected))) if scheme.is_value => {
                    matches!(&scheme.result, Some(Type::Named(own)) if is_one_declaration(own, expected))
                }
                _ => true,
            };
        };
        let Some(parameters) = outline.parameters().filter(|it| it.len() == expected.len()) else { return false };
        let own_result = match outline {
            Outline::Typed(Type::Function(signature)) => Some(&signature.result),
            Outline::Open(scheme) => scheme.result.as_ref(),
            _ => None,
        };
        let mut bindings = Bindings::unknown(outline.variables());
        let mut pairs = parameters.iter().zip(expected).chain(own_result.zip(result.filter(|&it| *it != Type::None)));
        pairs.all(
            |(own, expected)| {
                if self.is_open(own) { self.learn(own, expected, &mut bindings) } else { own == expected }
            },
        )
    }

    /// Whether an expression has no type, or not the right one, unless it is told which is expected.
    pub(super) fn waits(&mut self, expr: &'a ast::Expr) -> bool {
        meter::charge(1);
        match &expr.kind {
            ExprKind::List(items) | ExprKind::Set(items) => items.first().is_none_or(|item| self.waits(item)),
            ExprKind::Dict(entries) => entries.first().is_some_and(|(key, value)| self.waits(key) || self.waits(value)),
            ExprKind::Tuple(parts) => parts.iter().any(|part| self.waits(part)),
            ExprKind::Group(inner) | ExprKind::Labelled { value: inner, .. } => self.waits(inner),
            ExprKind::Block(lines) => lines.last().is_some_and(|last| self.waits(last)),
            ExprKind::If { arms, otherwise } => {
                arms.iter().map(|arm| &arm.body).chain(otherwise.as_deref()).any(|body| self.waits(body))
            }
            ExprKind::Match { arms, .. } => arms.first().is_some_and(|arm| self.waits(&arm.body)),
            ExprKind::Try { body, .. } => self.waits(body),
            ExprKind::Function(function) => {
                function.parameters.iter().any(|parameter| lacks_a_type(parameter) && self.text(parameter.span) != "_")
            }
            ExprKind::Name | ExprKind::Dot { .. } => {
                self.nearest_scheme(expr).is_some_and(|it| !it.variables.is_empty())
            }
            ExprKind::Call { callee, arguments } => {
                let Some(scheme) = self.nearest_scheme(callee).filter(|it| !it.variables.is_empty()) else {
                    return false;
                };
                if arguments.items.iter().any(|item| matches!(item.kind, ExprKind::Labelled { .. })) {
                    return arguments.items.iter().any(|item| self.waits(item));
                }
                // A function among the arguments tells its own result.
                let tells = |(parameter, item): &(&Type, &'a ast::Expr)| {
                    matches!(parameter, Type::Function(_)) || !self.waits(item)
                };
                let telling: Vec<_> = scheme.parameters.iter().zip(&arguments.items).filter(tells).collect();
                !scheme.variables.iter().all(|variable| telling.iter().any(|(it, _)| self.tells(it, variable)))
            }
            _ => false,
        }
    }

    /// As an argument, a name also waits if the parameter may choose among its meanings.
    pub(super) fn waits_as_argument(&mut self, expr: &'a ast::Expr) -> bool {
        if let ExprKind::Function(function) = &expr.ungrouped().kind {
            return matches!(function.head, ast::Head::Lambda { .. }) && function.parameters.iter().any(lacks_a_type);
        }
        let mut count = 0;
        let is_overloaded = self.quiet_mention(expr.ungrouped()).and_then(|mention| {
            self.search(mention, |candidate| {
                count += 1;
                let is_plain = matches!(candidate.meaning, Meaning::Variable(_) | Meaning::Item(Item::Const(_)));
                (is_plain || count > 1).then_some(count > 1)
            })
        });
        is_overloaded.unwrap_or_else(|| self.waits(expr))
    }

    fn quiet_mention(&mut self, expr: &ast::Expr) -> Option<Mention> {
        let facts = self.facts.take();
        let mention = self.mention(expr);
        self.facts = facts;
        mention
    }

    fn nearest_scheme(&mut self, expr: &ast::Expr) -> Option<Rc<Scheme>> {
        let mention = self.quiet_mention(expr)?;
        let candidate = self.nearest(mention)?;
        if let Meaning::Variable(_) | Meaning::Item(Item::Callee(_) | Item::Const(_)) = candidate.meaning {
            return None;
        }
        if let Outline::Open(scheme) = self.outline(candidate, mention.span) { Some(scheme) } else { None }
    }

    /// Whether an expression that waits has the right look for a parameter.
    fn may_be(&mut self, expr: &'a ast::Expr, parameter: &Type) -> bool {
        if *parameter == Type::None || self.is_stand_in(parameter) {
            return true;
        }
        match (&expr.ungrouped().kind, parameter) {
            (ExprKind::List(_), _) => matches!(parameter, Type::List(_)),
            (ExprKind::Set(_) | ExprKind::Dict(_), _) => matches!(parameter, Type::Set(_) | Type::Dict(_)),
            (ExprKind::Tuple(parts), _) => matches!(parameter, Type::Tuple(types) if types.len() == parts.len()),
            (ExprKind::Function(function), _) => {
                matches!(parameter, Type::Function(signature) if signature.parameters.len() == function.parameters.len())
            }
            (ExprKind::Name | ExprKind::Dot { .. }, Type::Function(_)) if self.is_open(parameter) => true,
            (ExprKind::Name | ExprKind::Dot { .. }, _) => {
                let Some(mention) = self.quiet_mention(expr.ungrouped()) else { return true };
                let hint = Hint::Type(parameter.clone());
                let fits = |checker: &mut Self, outline: &Outline| match (outline, parameter) {
                    (Outline::Open(scheme), Type::Named(_)) => scheme.is_value && checker.fits(outline, &hint),
                    (Outline::Typed(ty), _) => checker.learn(parameter, ty, &mut Bindings::default()),
                    _ => matches!(parameter, Type::Function(_)) && checker.fits(outline, &hint),
                };
                self.choose(mention, fits, |_| true).is_none_or(|chosen| chosen.fits)
            }
            (ExprKind::Call { callee, .. }, _) => {
                match (self.nearest_scheme(callee).and_then(|it| it.result.clone()), parameter) {
                    (Some(result), _) if self.is_stand_in(&result) => true,
                    (Some(Type::Named(result)), Type::Named(parameter)) => is_one_declaration(&result, parameter),
                    (Some(result), _) => std::mem::discriminant(&result) == std::mem::discriminant(parameter),
                    (None, _) => true,
                }
            }
            _ => true,
        }
    }

    /// Checks the first argument of a call of this name, unless it has to wait for the callee to be chosen.
    pub(super) fn first_input(&mut self, mention: Mention, expr: &'a ast::Expr) -> Input<'a> {
        if self.waits_as_argument(expr) {
            return Input::Waiting(expr);
        }
        // Only what has parts can use a hint without waiting for it, and finding one may cost a file of the library.
        let may_use_hint = !matches!(
            expr.kind,
            ExprKind::Name | ExprKind::Scalar(_) | ExprKind::String(_) | ExprKind::Dot { .. } | ExprKind::Index { .. }
        );
        let nearest = may_use_hint.then(|| self.nearest(mention)).flatten();
        let outline = nearest.map(|nearest| self.outline(nearest, mention.span));
        let hint = match outline.as_ref().and_then(Outline::parameters) {
            Some([first, ..]) if !self.is_open(first) => Hint::Type(first.clone()),
            _ => Hint::None,
        };
        Input::Checked(self.operand(expr, &hint), expr.span)
    }
}
