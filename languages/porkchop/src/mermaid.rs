//! Draws a checked syntax tree as a Mermaid graph.
//!
//! Invariant: text from the program stays text. What Mermaid would take for markup is written as an entity.

use std::collections::HashMap;
use std::fmt::Write;

use porkchop_ir::{Span, Type};

use crate::ast::{Body, Expr, ExprKind, Function, Head, Members, Pattern, PatternKind, TemplatePart, TypeDeclaration};
use crate::{Facts, type_name};

pub(crate) fn draw(text: &str, tree: &Expr, facts: Facts) -> String {
    let mut graph = Graph { text, types: facts.types.into_iter().collect(), lines: String::new(), nodes: 0 };
    graph.expr(None, tree);
    graph.lines
}

type Parent = Option<usize>;

struct Graph<'a> {
    text: &'a str,
    types: HashMap<Span, Type>,
    lines: String,
    nodes: usize,
}

impl<'a> Graph<'a> {
    fn expr(&mut self, parent: Parent, expr: &Expr) {
        match &expr.kind {
            ExprKind::Error(_) | ExprKind::Scalar(_) | ExprKind::String(_) | ExprKind::Name => {
                self.leaf(parent, expr.span);
            }
            ExprKind::Template { raw, parts } => {
                let node = self.node(parent, if *raw { r#""""""""# } else { r#""${}""# });
                for part in parts {
                    match part {
                        TemplatePart::Text(_, span) => self.leaf(node, *span),
                        TemplatePart::Value(value) => self.expr(node, value),
                    }
                }
            }
            ExprKind::Unit => self.branch(parent, "{}", []),
            ExprKind::Group(inner) => self.expr(parent, inner),
            ExprKind::Tuple(items) => self.branch(parent, "()", items),
            ExprKind::List(items) => self.branch(parent, "[]", items),
            ExprKind::Set(items) => self.branch(parent, "@[]", items),
            ExprKind::Dict(entries) => {
                self.branch(parent, "@[:]", entries.iter().flat_map(|(key, value)| [key, value]))
            }
            ExprKind::Block(lines) | ExprKind::File(lines) => self.branch(parent, "{}", lines),
            ExprKind::Prefix { op_span, operand, .. } | ExprKind::Postfix { op_span, operand, .. } => {
                self.branch(parent, self.text(*op_span), [&**operand]);
            }
            ExprKind::Chain { first, links } => {
                // The last operator is the root, and each earlier one is the left child of the next.
                let mut nodes = vec![parent];
                for link in links.iter().rev() {
                    nodes.push(self.node(nodes[nodes.len() - 1], self.text(link.op_span)));
                }
                self.expr(nodes[links.len()], first);
                for (link, node) in links.iter().zip(nodes.into_iter().rev()) {
                    self.expr(node, &link.operand);
                }
            }
            ExprKind::Range { start, op_span, end, .. } => {
                self.branch(parent, self.text(*op_span), start.as_deref().into_iter().chain(end.as_deref()));
            }
            ExprKind::Labelled { name, value } => self.naming(parent, ":", *name, value),
            ExprKind::Assign { place, op_span, value, .. } => {
                self.branch(parent, self.text(*op_span), [&**place, value])
            }
            ExprKind::Call { callee, arguments } => {
                self.branch(parent, "()", [&**callee].into_iter().chain(&arguments.items));
            }
            ExprKind::Bind { callee, arguments } => {
                self.branch(parent, "$()", [&**callee].into_iter().chain(&arguments.items));
            }
            ExprKind::Dot { receiver, name } => {
                let node = self.node(parent, ".");
                self.expr(node, receiver);
                self.leaf(node, *name);
            }
            ExprKind::Index { container, index, .. } => self.branch(parent, "[]", [&**container, index]),
            ExprKind::As { operand, keyword, ty } | ExprKind::Is { operand, keyword, ty } => {
                let node = self.node(parent, self.text(*keyword));
                self.expr(node, operand);
                self.written_type(node, ty.span);
            }
            ExprKind::IsPattern { operand, pattern, .. } => {
                let node = self.node(parent, "is");
                self.expr(node, operand);
                self.pattern(node, pattern);
            }
            ExprKind::Match { subject, arms, .. } => {
                let node = self.node(parent, "match");
                self.expr(node, subject);
                for arm in arms {
                    let node = self.node(node, "=>");
                    self.pattern(node, &arm.pattern);
                    arm.guard.iter().for_each(|guard| self.branch(node, "if", [guard]));
                    self.expr(node, &arm.body);
                }
            }
            ExprKind::Try { body, error, handler } => {
                let node = self.node(parent, "try");
                self.expr(node, body);
                let node = self.node(node, "catch");
                error.iter().for_each(|&name| self.leaf(node, name));
                self.expr(node, handler);
            }
            ExprKind::Type(declaration) => self.declaration(parent, declaration),
            ExprKind::Const { name, value, .. } => self.naming(parent, "const", *name, value),
            ExprKind::Import { path, alias } => {
                let node = self.node(parent, "import");
                self.expr(node, path);
                alias.iter().for_each(|&name| self.leaf(node, name));
            }
            ExprKind::Test { name, body } => self.branch(parent, "test", [&**name, body]),
            ExprKind::Continue => self.branch(parent, "continue", []),
            ExprKind::Let { pattern, value } => {
                let node = self.node(parent, "let");
                self.pattern(node, pattern);
                self.expr(node, value);
            }
            ExprKind::If { arms, otherwise } => {
                let mut node = parent;
                for arm in arms {
                    node = self.node(node, "if-else");
                    self.expr(node, &arm.condition);
                    self.expr(node, &arm.body);
                }
                match otherwise {
                    Some(otherwise) => self.expr(node, otherwise),
                    None => self.branch(node, "{}", []),
                }
            }
            ExprKind::While { condition, body } => self.branch(parent, "while", [&**condition, body]),
            ExprKind::For { pattern, iterable, body } => {
                let node = self.node(parent, "for");
                self.pattern(node, pattern);
                self.expr(node, iterable);
                self.expr(node, body);
            }
            ExprKind::Function(function) => self.function(parent, function, expr.span),
            ExprKind::Break => self.branch(parent, "break", []),
            ExprKind::Return(value) => self.branch(parent, "return", [&**value]),
            ExprKind::YieldReturn(value) => self.branch(parent, "yield return", [&**value]),
            ExprKind::YieldBreak => self.branch(parent, "yield break", []),
        }
    }

    fn function(&mut self, parent: Parent, function: &Function, span: Span) {
        let (label, names) = match &function.head {
            Head::Named(name) => ("fn", std::slice::from_ref(name)),
            Head::Lambda { captures } => ("$", &captures[..]),
        };
        let node = self.node(parent, label);
        names.iter().for_each(|&name| self.leaf(node, name));
        self.type_parameters(node, &function.type_parameters);
        let signature = self.node(node, "()");
        function.parameters.iter().for_each(|parameter| self.leaf(signature, parameter.name()));
        if function.type_parameters.is_empty() {
            self.type_at(signature, span);
        }
        match &function.body {
            Body::Absent => {}
            Body::Plain(body) => self.branch(node, "=", [body]),
            Body::Generator(body) => self.branch(node, "yield", [body]),
        }
    }

    fn declaration(&mut self, parent: Parent, declaration: &TypeDeclaration) {
        let node = self.node(parent, if matches!(declaration.members, Members::Fields(_)) { "struct" } else { "enum" });
        self.leaf(node, declaration.name);
        self.type_parameters(node, &declaration.type_parameters);
        match &declaration.members {
            Members::Fields(fields) => {
                for field in fields {
                    let node = self.node(node, ":");
                    self.leaf(node, field.name);
                    field.ty.iter().for_each(|ty| self.written_type(node, ty.span));
                }
            }
            Members::Variants(variants) => {
                for variant in variants {
                    let node = self.node(node, self.text(variant.name));
                    variant.parts.iter().for_each(|part| self.written_type(node, part.span));
                }
            }
        }
    }

    fn type_parameters(&mut self, parent: Parent, names: &[Span]) {
        if !names.is_empty() {
            let node = self.node(parent, "<>");
            names.iter().for_each(|&name| self.leaf(node, name));
        }
    }

    fn naming(&mut self, parent: Parent, label: &str, name: Span, value: &Expr) {
        let node = self.node(parent, label);
        self.leaf(node, name);
        self.expr(node, value);
    }

    fn pattern(&mut self, parent: Parent, pattern: &Pattern) {
        match &pattern.kind {
            PatternKind::Binding(binding) => {
                let node = self.node(parent, ":");
                self.leaf(node, binding.name);
                self.type_at(node, binding.name);
            }
            PatternKind::Literal(value) => self.expr(parent, value),
            PatternKind::Range(low, high) => self.branch(parent, "..=", [&**low, high]),
            PatternKind::Constructor { path, parts } => {
                let path: Vec<_> = path.iter().map(|&name| self.text(name)).collect();
                let node = self.node(parent, &path.join("."));
                parts.iter().flatten().for_each(|part| self.pattern(node, part));
            }
            PatternKind::Or(alternatives) => {
                let node = self.node(parent, "|");
                alternatives.iter().for_each(|alternative| self.pattern(node, alternative));
            }
            PatternKind::Group(inner) => self.pattern(parent, inner),
            PatternKind::Tuple(parts) | PatternKind::Error(parts) => {
                let node = self.node(parent, "()");
                parts.iter().for_each(|part| self.pattern(node, part));
            }
        }
    }

    /// A variant, or a type that has a parameter in it, is drawn as it is written.
    fn written_type(&mut self, parent: Parent, span: Span) {
        if self.types.contains_key(&span) { self.type_at(parent, span) } else { self.leaf(parent, span) }
    }

    fn type_at(&mut self, parent: Parent, span: Span) {
        if let Some(ty) = self.types.get(&span).cloned() {
            self.ty(parent, &ty);
        }
    }

    fn ty(&mut self, parent: Parent, ty: &Type) {
        let (label, parts): (&str, Vec<&Type>) = match ty {
            Type::Tuple(parts) => ("()", parts.iter().collect()),
            Type::List(element) => ("[]", vec![element]),
            Type::Set(element) => ("@[]", vec![element]),
            Type::Dict(entry) => ("@[:]", vec![&entry.0, &entry.1]),
            Type::Iterator(element) => ("*", vec![element]),
            Type::Function(signature) => ("():", signature.parameters.iter().chain([&signature.result]).collect()),
            Type::Named(named) => (named.name(), named.arguments().iter().collect()),
            _ => (&type_name(ty), Vec::new()),
        };
        let node = self.node(parent, label);
        parts.into_iter().for_each(|part| self.ty(node, part));
    }

    fn branch<'e>(&mut self, parent: Parent, label: &str, children: impl IntoIterator<Item = &'e Expr>) {
        let node = self.node(parent, label);
        children.into_iter().for_each(|child| self.expr(node, child));
    }

    fn leaf(&mut self, parent: Parent, span: Span) {
        self.node(parent, self.text(span).trim_end_matches('\n'));
    }

    fn node(&mut self, parent: Parent, label: &str) -> Parent {
        let id = self.nodes;
        self.nodes += 1;
        if let Some(parent) = parent {
            _ = writeln!(self.lines, "{parent}-->{id}");
        }
        _ = write!(self.lines, "{id}[\"");
        for (at, character) in label.char_indices() {
            match character {
                '"' => self.lines.push_str("&quot"),
                _ if starts_markup(label, at) => _ = write!(self.lines, "#{};", u32::from(character)),
                _ => self.lines.push(character),
            }
        }
        self.lines.push_str("\"]\n");
        Some(id)
    }

    fn text(&self, span: Span) -> &'a str {
        &self.text[span.range()]
    }
}

/// Whether a tag, an entity, a directive or a Markdown label starts here.
fn starts_markup(label: &str, at: usize) -> bool {
    match &label.as_bytes()[at..] {
        [b'<', next, ..] => next.is_ascii_alphabetic() || matches!(next, b'/' | b'!' | b'?'),
        [b'&', next, ..] => next.is_ascii_alphabetic() || *next == b'#',
        [b'#', rest @ ..] => {
            let word = rest.iter().take_while(|&&byte| byte.is_ascii_alphanumeric() || byte == b'_').count();
            word > 0 && rest.get(word) == Some(&b';')
        }
        [b'%', b'%', b'{', ..] => true,
        [b'`', ..] => at == 0,
        _ => false,
    }
}
