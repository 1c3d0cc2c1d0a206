//! The functions and variables of a syntax tree, as their declarations are written.

use porkchop_ir::Span;
use porkchop_syntax::ast::{Body, Expr, ExprKind, Head, Pattern, PatternKind};

use crate::tree::each_child;

pub(super) struct Declaration {
    /// A lambda's is empty.
    pub(super) name: Span,
    pub(super) whole: Span,
    pub(super) form: Form,
    /// Whether its type, or a function's result, is written.
    pub(super) is_annotated: bool,
    /// The index of the function that it is in.
    pub(super) parent: Option<usize>,
}

pub(super) enum Form {
    Function { parameters: Vec<Span>, parameter_list: Span, has_body: bool },
    Let,
    For,
}

/// A function comes before what is in it.
pub(super) fn of(tree: &Expr) -> Vec<Declaration> {
    let mut found = Vec::new();
    collect(tree, None, &mut found);
    found
}

fn collect(expr: &Expr, mut parent: Option<usize>, found: &mut Vec<Declaration>) {
    match &expr.kind {
        ExprKind::Let { pattern, .. } => each_binding(pattern, &mut |name, is_annotated| {
            found.push(Declaration { name, whole: expr.span, form: Form::Let, is_annotated, parent });
        }),
        ExprKind::For { pattern, .. } => each_binding(pattern, &mut |name, is_annotated| {
            found.push(Declaration { name, whole: name, form: Form::For, is_annotated, parent });
        }),
        ExprKind::Function(function) => {
            let name = if let Head::Named(name) = function.head { name } else { Span::default() };
            let form = Form::Function {
                parameters: function.parameters.iter().map(|parameter| parameter.name()).collect(),
                parameter_list: function.parameter_span,
                has_body: !matches!(function.body, Body::Absent),
            };
            found.push(Declaration { name, whole: expr.span, form, is_annotated: function.result.is_some(), parent });
            parent = Some(found.len() - 1);
        }
        _ => {}
    }
    each_child(expr, &mut |child| collect(child, parent, found));
}

fn each_binding(pattern: &Pattern, visit: &mut impl FnMut(Span, bool)) {
    match &pattern.kind {
        PatternKind::Binding(binding) => visit(binding.name, binding.ty.is_some()),
        PatternKind::Group(inner) => each_binding(inner, visit),
        PatternKind::Literal(_) | PatternKind::Range(..) | PatternKind::Constructor { parts: None, .. } => {}
        PatternKind::Constructor { parts: Some(parts), .. }
        | PatternKind::Or(parts)
        | PatternKind::Tuple(parts)
        | PatternKind::Error(parts) => parts.iter().for_each(|part| each_binding(part, visit)),
    }
}
