//! Collects errors. One in a generic function or in the library is shown with the calls that led there.

use porkchop_ir::{Diagnostic, Span, Type, meter};

use super::Checker;
use super::error::{Role, TypeError};
use super::scope::Author;
use crate::spelling::{abridge, type_name};
use crate::syntax_error::MAX_ERRORS;

/// How many of the calls that led to an error are shown from each end.
const CALLS_SHOWN: usize = 2;

pub(super) struct Report {
    pub(super) span: Span,
    pub(super) error: TypeError,
    /// Their places and what each asked for, outermost first.
    calls: Vec<(Span, String)>,
}

impl Checker<'_> {
    pub(super) fn mismatch<T>(&mut self, span: Span, expected: &Type, found: &Type, role: Role) -> Option<T> {
        self.fail(span, TypeError::Mismatch { expected: expected.clone(), found: found.clone(), role })
    }

    pub(super) fn fail<T>(&mut self, span: Span, error: TypeError) -> Option<T> {
        self.report(span, error);
        None
    }

    pub(super) fn report(&mut self, mut span: Span, mut error: TypeError) {
        self.damage += 1;
        if self.errors.len() >= MAX_ERRORS {
            return;
        }
        let mut calls: Vec<_> = self.calls.iter().filter(|call| !call.span.range().is_empty()).collect();
        if self.home.author != Author::Program {
            let asked = calls.pop_if(|call| call.span == self.foreign_use).map(|call| bindings_text(&call.bindings));
            let cause = error.diagnostic(span, self.home.text).message;
            (span, error) = (self.foreign_use, TypeError::Inside { cause, asked: asked.filter(|it| !it.is_empty()) });
        }
        // Text is checked again for each instance, and a head also where it is used ahead of its line.
        let is_same = |report: &Report| {
            report.span == span && std::mem::discriminant(&report.error) == std::mem::discriminant(&error)
        };
        if self.errors.iter().any(is_same) {
            return;
        }
        if calls.len() > 2 * CALLS_SHOWN {
            calls.drain(CALLS_SHOWN..calls.len() - CALLS_SHOWN);
        }
        let calls = calls
            .iter()
            .map(|call| (call.span, format!("`{}` is used here with {}", call.name, bindings_text(&call.bindings))));
        self.errors.push(Report { span, error, calls: calls.collect() });
    }

    pub(super) fn diagnostics(&self) -> impl Iterator<Item = Diagnostic> {
        let diagnostics = self.errors.iter().map(|Report { span, error, calls }| {
            let mut diagnostic = error.diagnostic(*span, self.home.text);
            for (call, text) in calls {
                if diagnostic.related.iter().all(|label| label.span != *call) && call != span {
                    diagnostic = diagnostic.related(*call, text);
                }
            }
            diagnostic
        });
        diagnostics.inspect(|diagnostic| meter::charge(diagnostic.message.len()))
    }
}

fn bindings_text(bindings: &[(Type, Type)]) -> String {
    let each = bindings.iter().map(|(variable, ty)| format!("`{} = {}`", type_name(variable), abridge(&type_name(ty))));
    each.collect::<Vec<_>>().join(", ")
}
