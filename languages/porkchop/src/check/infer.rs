//! Works out type arguments from a call's arguments, and then from the type that is expected of it.

use porkchop_ir::{Expr, Span, Type};

use super::Checker;
use super::call::Input;
use super::error::{Role, TypeError};
use super::hint::Hint;
use super::lookup::Candidate;
use super::open::Bindings;
use super::overload::Scheme;

impl<'a> Checker<'a> {
    /// The value of a name that has a scheme.
    pub(super) fn open_value(
        &mut self,
        candidate: Candidate<'a>,
        scheme: &Scheme,
        span: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        let expected = self.expected_by(scheme, (!scheme.is_value).then_some(0), hint);
        let arguments = self.type_arguments(scheme, &expected, span, matches!(hint, Hint::Unknown))?;
        let callable = self.callable_for(candidate, arguments, span)?;
        if scheme.is_value { self.invoke(callable, Vec::new(), span) } else { self.function_value(callable, span) }
    }

    /// What the hint tells of the parameters. If `bound` arguments are given, the rest of the function is expected.
    pub(super) fn expected_by(&self, scheme: &Scheme, bound: Option<usize>, hint: &Hint) -> Bindings {
        let mut bindings = Bindings::unknown(&scheme.variables);
        let result = match (bound, hint, hint.function()) {
            (None, Hint::Type(result), _) => Some(result),
            (Some(bound), _, Some((parameters, result))) => {
                let pairs = scheme.parameters.iter().skip(bound).zip(parameters);
                pairs.for_each(|(own, expected)| _ = self.learn(own, expected, &mut bindings));
                result
            }
            _ => None,
        };
        // Anything will do for `none`.
        if let Some((own, expected)) = scheme.result.as_ref().zip(result.filter(|&it| *it != Type::None)) {
            self.learn(own, expected, &mut bindings);
        }
        bindings
    }

    /// Checks the inputs, each of which has the place of its parameter, and gives the type arguments.
    pub(super) fn infer(
        &mut self,
        scheme: &Scheme,
        inputs: &mut [(usize, Input<'a>)],
        expected: &Bindings,
        name: Span,
        hint: &Hint,
    ) -> Option<Vec<Type>> {
        let mut bindings = Bindings::unknown(&scheme.variables);
        let (mut waiting, mut is_spoilt) = (Vec::new(), matches!(hint, Hint::Unknown));
        let mut check = |checker: &mut Self, bindings: &mut Bindings, (position, input): &mut (usize, Input<'a>)| {
            let parameter = &scheme.parameters[*position];
            if let Input::Waiting(expr) = *input {
                let hint = checker.hint_from(parameter, &bindings.or(expected), expr.span);
                let hint = if is_spoilt && matches!(hint, Hint::None) { Hint::Unknown } else { hint };
                *input = Input::Checked(checker.operand(expr, &hint), expr.span);
            }
            match input {
                Input::Checked(Some(value), span) if checker.learn(parameter, &value.ty, bindings) => {
                    let mut asked = scheme.parameters.iter().chain(&scheme.result);
                    let refusal = asked.find_map(|ty| checker.refusal(ty, bindings, *span)).filter(|_| !is_spoilt);
                    if let Some(TypeError::Unsuited { takes, found, .. }) = refusal {
                        checker.report(*span, TypeError::UnsuitedArgument { name, takes, found });
                        (*input, is_spoilt) = (Input::Checked(None, *span), true);
                    }
                }
                Input::Checked(Some(value), span) if checker.is_open(parameter) => {
                    let (found, span) = (value.ty.clone(), *span);
                    let shown = checker.fill(parameter, &bindings.or(&Bindings::unchanged(&scheme.variables)), span);
                    checker.mismatch::<()>(
                        span,
                        shown.as_ref().unwrap_or(parameter),
                        &found,
                        Role::Argument(Some(name), *position),
                    );
                    (*input, is_spoilt) = (Input::Checked(None, span), true);
                }
                Input::Checked(Some(_), _) => {}
                _ => is_spoilt = true,
            }
        };
        for (index, input) in inputs.iter_mut().enumerate() {
            match input.1 {
                Input::Waiting(expr) if self.is_open(&scheme.parameters[input.0]) && self.waits_as_argument(expr) => {
                    waiting.push(index);
                }
                _ => check(self, &mut bindings, input),
            }
        }
        while !waiting.is_empty() {
            porkchop_ir::meter::charge(waiting.len());
            let ready = [bindings.clone(), bindings.or(expected)].into_iter().find_map(|known| {
                let mut parameters = waiting.iter().map(|&index| &scheme.parameters[inputs[index].0]);
                parameters.position(|parameter| !matches!(self.hint_from(parameter, &known, name), Hint::None))
            });
            check(self, &mut bindings, &mut inputs[waiting.remove(ready.unwrap_or(0))]);
        }
        let is_broken = inputs.iter().any(|(_, input)| matches!(input, Input::Checked(None, _)));
        let arguments = self.type_arguments(scheme, &bindings.or(expected), name, is_spoilt)?;
        (!is_broken || arguments.is_empty()).then_some(arguments)
    }

    fn hint_from(&mut self, parameter: &Type, bindings: &Bindings, span: Span) -> Hint {
        match (self.fill(parameter, bindings, span), parameter) {
            (Ok(ty), _) => Hint::Type(ty),
            (Err(_), Type::Function(signature)) => {
                let parameters = signature.parameters.iter().map(|it| self.fill(it, bindings, span).ok());
                parameters.collect::<Option<_>>().map_or(Hint::None, Hint::Parameters)
            }
            (Err(_), _) => Hint::None,
        }
    }

    fn type_arguments(
        &mut self,
        scheme: &Scheme,
        bindings: &Bindings,
        name: Span,
        is_spoilt: bool,
    ) -> Option<Vec<Type>> {
        match bindings.complete() {
            Ok(arguments) => Some(arguments),
            Err(_) if is_spoilt => None,
            Err(variable) => self.fail(name, TypeError::CannotInfer { variable, result: scheme.result.clone() }),
        }
    }
}
