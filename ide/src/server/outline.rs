//! The functions and variables of a syntax tree, as their declarations are written.

use porkchop_ir::Span;
use porkchop_syntax::ast::{Body, Expr, ExprKind, Head, Pattern, PatternKind, TemplatePart};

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
pub(super) fn declarations(tree: &Expr) -> Vec<Declaration> {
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

/// Leaves out the expressions inside types, which never run.
fn each_child(expr: &Expr, visit: &mut dyn FnMut(&Expr)) {
    use ExprKind::*;
    match &expr.kind {
        Scalar(_) | String(_) | Name | Unit | Break | Continue | YieldBreak | Type(_) | Import { .. } => {}
        Range { start, end, .. } => start.as_deref().into_iter().chain(end.as_deref()).for_each(visit),
        Labelled { value: only, .. }
        | IsPattern { operand: only, .. }
        | Const { value: only, .. }
        | Test { body: only, .. } => visit(only),
        Match { subject, arms, .. } => [&**subject]
            .into_iter()
            .chain(arms.iter().flat_map(|arm| arm.guard.iter().chain([&arm.body])))
            .for_each(visit),
        Error(parts) | Tuple(parts) | List(parts) | Set(parts) | Block(parts) | File(parts) => {
            parts.iter().for_each(visit)
        }
        Dict(entries) => entries.iter().flat_map(|(key, value)| [key, value]).for_each(visit),
        Template { parts, .. } => {
            for part in parts {
                if let TemplatePart::Value(value) = part {
                    visit(value);
                }
            }
        }
        Group(only) | Return(only) | YieldReturn(only) | Dot { receiver: only, .. } | Let { value: only, .. } => {
            visit(only)
        }
        Prefix { operand, .. } | Postfix { operand, .. } | As { operand, .. } | Is { operand, .. } => visit(operand),
        Chain { first, links } => [&**first].into_iter().chain(links.iter().map(|link| &link.operand)).for_each(visit),
        Call { callee, arguments } | Bind { callee, arguments } => {
            [&**callee].into_iter().chain(&arguments.items).for_each(visit);
        }
        Assign { place: first, value: second, .. }
        | Index { container: first, index: second, .. }
        | Try { body: first, handler: second, .. }
        | While { condition: first, body: second }
        | For { iterable: first, body: second, .. } => [&**first, second].into_iter().for_each(visit),
        If { arms, otherwise } => {
            arms.iter().flat_map(|arm| [&arm.condition, &arm.body]).chain(otherwise.as_deref()).for_each(visit);
        }
        Function(function) => {
            if let Body::Plain(body) | Body::Generator(body) = &function.body {
                visit(body);
            }
        }
    }
}
