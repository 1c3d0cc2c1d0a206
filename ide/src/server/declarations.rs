//! What a syntax tree declares, as it is written.

use porkchop_ir::Span;
use porkchop_syntax::ast::{Binding, Body, Expr, ExprKind, Head, Members, Pattern, PatternKind};

use crate::tree::each_child;

pub(super) struct Declaration {
    /// A lambda's is empty.
    pub(super) name: Span,
    pub(super) whole: Span,
    pub(super) form: Form,
    /// Whether its type, or a function's result, is written.
    pub(super) is_annotated: bool,
    /// The index of the function, test or type that it is in.
    pub(super) parent: Option<usize>,
}

pub(super) enum Form {
    Function {
        type_parameters: Vec<Span>,
        parameters: Vec<Span>,
        parameter_list: Span,
        has_body: bool,
        /// Where the block starts that it is a line of.
        block: Option<u32>,
    },
    Let,
    For,
    Const,
    Struct,
    Enum,
    Field,
    Variant,
    Import,
    /// Its name is the string.
    Test,
}

/// A function comes before what is in it.
pub(super) fn of<'a>(trees: impl Iterator<Item = &'a Expr>) -> Vec<Declaration> {
    let mut found = Vec::new();
    trees.for_each(|tree| collect(tree, None, None, &mut found));
    found
}

fn collect(expr: &Expr, mut parent: Option<usize>, block: Option<u32>, found: &mut Vec<Declaration>) {
    let written = move |name, whole, form| Declaration { name, whole, form, is_annotated: true, parent };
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
                type_parameters: function.type_parameters.clone(),
                parameters: function.parameters.iter().map(|parameter| parameter.name()).collect(),
                parameter_list: function.parameter_span,
                block,
                has_body: !matches!(function.body, Body::Absent),
            };
            found.push(Declaration { name, whole: expr.span, form, is_annotated: function.result.is_some(), parent });
            parent = Some(found.len() - 1);
        }
        ExprKind::Const { name, .. } => found.push(written(*name, expr.span, Form::Const)),
        ExprKind::Import { alias: Some(alias), .. } => found.push(written(*alias, expr.span, Form::Import)),
        ExprKind::Test { name, .. } => {
            found.push(written(name.span, expr.span, Form::Test));
            parent = Some(found.len() - 1);
        }
        ExprKind::Type(declaration) => {
            let owner = Some(found.len());
            let member = |name, whole, form| Declaration { parent: owner, ..written(name, whole, form) };
            match &declaration.members {
                Members::Fields(fields) => {
                    found.push(written(declaration.name, expr.span, Form::Struct));
                    let whole = |field: &Binding| field.ty.as_ref().map_or(field.name, |ty| field.name.to(ty.span));
                    found.extend(fields.iter().map(|field| member(field.name, whole(field), Form::Field)));
                }
                Members::Variants(variants) => {
                    found.push(written(declaration.name, expr.span, Form::Enum));
                    found.extend(variants.iter().map(|variant| member(variant.name, variant.span, Form::Variant)));
                }
            }
        }
        _ => {}
    }
    let block = matches!(expr.kind, ExprKind::Block(_) | ExprKind::File(_)).then_some(expr.span.start);
    each_child(expr, &mut |child| collect(child, parent, block, found));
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
