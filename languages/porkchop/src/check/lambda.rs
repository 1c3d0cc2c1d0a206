//! Checks lambdas: what they capture, and the parameters that take their types from the surroundings.

use porkchop_ir::{Callee, Expr, ExprKind, FunctionId, Local, LocalId, Span};

use super::error::TypeError;
use super::function::{Finished, FrameKind, HeadVariable, Slot};
use super::hint::Hint;
use super::{Checker, all, rewrite};
use crate::DefinitionKind;
use crate::ast::{self, PatternKind};

/// A variable that a lambda uses without listing it.
pub(super) struct Capture {
    /// Its place in the table.
    variable: usize,
    /// The lambda's copy.
    pub(super) local: LocalId,
    first_use: Span,
}

impl<'a> Checker<'a> {
    pub(super) fn lambda(
        &mut self,
        function: &'a ast::Function,
        listed: &[Span],
        span: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        let values: Vec<_> = listed.iter().map(|&name| self.name(name, &Hint::None)).collect();
        let variables = listed.iter().zip(&values).map(|(&name, value)| {
            let ty = value.as_ref().map(|value| value.ty.clone());
            HeadVariable { name, ty, kind: DefinitionKind::Capture, pattern: None }
        });
        let (expected, result) = self.expected_of(function, hint);
        let mut head = self.head(function, variables.collect(), expected.as_deref());
        head.expected = result;
        let (checked, result) = self.body(function, &head, FrameKind::Lambda, span);
        let ty = self.function_type(&head, result?, function.parameter_span)?;
        let (Some(Finished { function, captures }), Some(values)) = (checked, all(values.into_iter())) else {
            return Some(self.stand_in(ty, span));
        };
        let unlisted = all(captures.iter().map(|capture| self.read_variable(capture.variable, capture.first_use)))?;
        let arguments: Vec<_> = unlisted.into_iter().chain(values).collect();

        let id = FunctionId(self.slots.len() as u32);
        let slot = Slot { is_optional: self.makes_optional, ..Slot::finished(function) };
        let callee = Expr::new(ExprKind::Function(Callee::Defined(id)), slot.ty.clone()?, span);
        self.slots.push(slot);
        if arguments.is_empty() {
            return Some(callee);
        }
        Some(Expr::new(ExprKind::Bind { arguments, callee: Box::new(callee) }, ty, span))
    }

    /// The hints for a lambda's parameters and for its result.
    fn expected_of(&mut self, function: &ast::Function, hint: &Hint) -> (Option<Vec<Hint>>, Hint) {
        let count = function.parameters.len();
        let Some((parameters, result)) = hint.function() else {
            return (matches!(hint, Hint::Unknown).then(|| vec![Hint::Unknown; count]), Hint::None);
        };
        if parameters.len() == count {
            return (
                Some(parameters.iter().cloned().map(Hint::Type).collect()),
                result.cloned().map_or(Hint::None, Hint::Type),
            );
        }
        if !function.parameters.iter().any(lacks_a_type) || function.broken {
            return (None, Hint::None);
        }
        self.report(function.parameter_span, TypeError::LambdaArity { expected: parameters.to_vec(), found: count });
        (Some(vec![Hint::Unknown; count]), Hint::None)
    }

    pub(super) fn parameter(&mut self, parameter: &'a ast::Pattern, expected: &Hint) -> HeadVariable<'a> {
        let (name, kind) = (parameter.name(), DefinitionKind::Parameter);
        let written = self.pattern_hint(parameter);
        let ty = match (expected, written.whole()) {
            (Hint::Type(expected), _) if lacks_a_type(parameter) => Some(expected.clone()),
            (Hint::Unknown, _) if lacks_a_type(parameter) => None,
            (_, Some(written)) => self.bounded(written, parameter.span),
            (_, None) if lacks_a_type(parameter) => self.fail(parameter.span, TypeError::UntypedParameter),
            (_, None) => None,
        };
        match parameter.kind {
            PatternKind::Binding(_) => HeadVariable { name, ty, kind, pattern: None },
            _ => {
                HeadVariable { name: Span::new(name.start, name.start), ty, kind, pattern: Some((parameter, written)) }
            }
        }
    }

    /// Gives the lines that take parameters apart.
    pub(super) fn declare_parameters(&mut self, variables: &[HeadVariable<'a>], from: u32) -> Option<Vec<Expr>> {
        for HeadVariable { name, ty, kind, .. } in variables {
            self.declare_variable(*name, ty.clone(), *kind, from);
        }
        let (mut lines, mut is_whole) = (Vec::new(), true);
        for (index, HeadVariable { ty, pattern, .. }) in variables.iter().enumerate() {
            let Some((pattern, written)) = pattern else { continue };
            match self.bind_pattern(pattern, written, ty.as_ref(), pattern.span, from).zip(ty.clone()) {
                Some((bound, ty)) => {
                    bound.store(Expr::new(ExprKind::Local(LocalId(index as u32)), ty, pattern.span), &mut lines)
                }
                None => is_whole = false,
            }
        }
        is_whole.then_some(lines)
    }

    /// The value of a variable of this function, or of one that a lambda may capture.
    pub(super) fn read_variable(&mut self, index: usize, span: Span) -> Option<Expr> {
        let entry = &self.levels[self.level].variables.entries[index];
        let (mut local, ty) = (entry.meaning.local, entry.meaning.ty.clone()?);
        if entry.meaning.frame_depth != self.frame.depth {
            porkchop_ir::meter::charge(self.frame.captures.len());
            let known = self.frame.captures.iter().find(|capture| capture.variable == index);
            local = known.map(|capture| capture.local).unwrap_or_else(|| {
                let local = self.frame.add_local(Some(entry.name), ty.clone(), entry.span);
                self.frame.captures.push(Capture { variable: index, local, first_use: span });
                local
            });
        }
        Some(Expr::new(ExprKind::Local(local), ty, span))
    }
}

/// Whether some name or `_` in a parameter has no written type.
pub(super) fn lacks_a_type(parameter: &ast::Pattern) -> bool {
    match &parameter.kind {
        PatternKind::Binding(binding) => binding.ty.is_none(),
        PatternKind::Group(inner) => lacks_a_type(inner),
        PatternKind::Tuple(parts) => parts.iter().any(lacks_a_type),
        PatternKind::Error(_) => false,
        _ => true,
    }
}

/// Captures are found while the body is checked, but they are its first parameters.
pub(super) fn put_captures_first(captures: &[Capture], locals: &mut Vec<Local>, code: &mut Expr) {
    if captures.is_empty() {
        return;
    }
    let mut is_own = vec![true; locals.len()];
    captures.iter().for_each(|capture| is_own[capture.local.index()] = false);
    let own = (0..locals.len()).filter(|&index| is_own[index]);
    let order: Vec<_> = captures.iter().map(|capture| capture.local.index()).chain(own).collect();
    let mut numbers = vec![LocalId(0); order.len()];
    (0..).zip(&order).for_each(|(new, &old)| numbers[old] = LocalId(new));
    *locals = order.iter().map(|&old| locals[old].clone()).collect();
    rewrite::renumber_locals(code, &|local| numbers[local.index()]);
}
