//! Finds the calls of rules that fail in every instance which reaches them.

use std::collections::BTreeMap;

use porkchop_ir::{Diagnostic, Expr, ExprKind, Primitive, Span};

use crate::FunctionId;

#[derive(Default)]
pub(super) struct Warnings {
    /// By function and expression. It is absent once a call has been seen that may succeed.
    calls: BTreeMap<(FunctionId, u32), Option<Diagnostic>>,
}

impl Warnings {
    /// `code` is what the call has become.
    pub(super) fn note(&mut self, call: (FunctionId, u32), code: &Expr, span: Span) {
        let failure = certain_failure(code, span);
        match self.calls.get_mut(&call) {
            Some(known) if failure.is_none() => *known = None,
            Some(_) => {}
            None => _ = self.calls.insert(call, failure),
        }
    }

    pub(super) fn finish(self) -> Vec<Diagnostic> {
        let mut all: Vec<_> = self.calls.into_values().flatten().collect();
        all.sort_by_key(|warning| warning.primary.span);
        all.dedup();
        all
    }
}

fn certain_failure(code: &Expr, span: Span) -> Option<Diagnostic> {
    match &code.kind {
        ExprKind::Block(lines) => certain_failure(lines.last()?, span),
        ExprKind::If { arms, otherwise } => {
            arms.iter().try_for_each(|arm| certain_failure(&arm.body, span).map(drop))?;
            certain_failure(otherwise, span)
        }
        ExprKind::Primitive(Primitive::FailWithHelp, texts) => {
            Some(Diagnostic::new(text(&texts[0]), span).label("this fails when it is reached").help(text(&texts[1])))
        }
        _ => None,
    }
}

/// As much of it as is known before the program runs.
fn text(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::String(bytes) => String::from_utf8_lossy(bytes).into(),
        ExprKind::Const(porkchop_ir::Const::Int(number)) => number.to_string(),
        ExprKind::Join(_, parts) => parts.iter().map(text).collect(),
        _ => "…".to_owned(),
    }
}
