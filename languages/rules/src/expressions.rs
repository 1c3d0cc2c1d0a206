//! Reads one rule.

use porkchop_dynamic::build::{self, Frame, NOWHERE, unreachable};
use porkchop_dynamic::{ClassId, Expr, ExprKind as Tree, Function, Kind, Label, Op, Role, Variable, VariableId};
use porkchop_ir::{ArithOp, CompareOp, LogicOp, Span, UnaryOp};
use porkchop_syntax::ast::{self, BinaryOp, ExprKind, Pattern, PatternKind, PrefixOp, TemplatePart, TypeExpr};

use crate::{Builder, intrinsics, text};

/// Is absent if the rule has no body.
pub(crate) fn function(builder: &mut Builder, text: &'static str) -> Option<Function> {
    let ExprKind::Function(function) = text::parse(text).kind else { panic!("this is not a function: {text}") };
    let (ast::Head::Named(name), ast::Body::Plain(body)) = (&function.head, &function.body) else { return None };
    let mut reader = Reader { builder, text, frame: Frame::default(), scope: Vec::new(), loops: Vec::new() };
    for parameter in &function.parameters {
        let (name, kind) = reader.binding(parameter);
        let variable = reader.frame.parameter(Variable::temporary(&snake_case(name)));
        reader.scope.push((name, variable, kind));
    }
    let body = reader.expr(body);
    Some(reader.frame.finish(Some(&snake_case(&text[name.range()])), Role::Rule, body))
}

fn snake_case(name: &str) -> String {
    let letters = |letter: char| letter.is_uppercase().then_some('_').into_iter().chain(letter.to_lowercase());
    name.chars().flat_map(letters).collect()
}

struct Reader<'a> {
    builder: &'a mut Builder,
    text: &'static str,
    frame: Frame,
    /// Each variable, with the kind that was written for it.
    scope: Vec<(&'static str, VariableId, Option<Kind>)>,
    loops: Vec<Label>,
}

fn op(op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
    build::op(op, operands, NOWHERE)
}

fn narrowed(value: Expr, kind: Option<Kind>) -> Expr {
    match kind {
        Some(kind) => op(Op::Narrow([kind].into()), [value]),
        None => value,
    }
}

impl Reader<'_> {
    fn name(&self, span: Span) -> &'static str {
        &self.text[span.range()]
    }

    fn unsupported(&self, span: Span) -> ! {
        panic!("a rule cannot have `{}`:\n{}", self.name(span), self.text)
    }

    fn kind(&mut self, ty: &TypeExpr) -> Option<Kind> {
        let name = self.name(ty.span).split('<').next().unwrap_or_default();
        text::plain_kind(self.text, ty).or_else(|| (name != "any").then(|| Kind::Class(self.builder.class(name))))
    }

    fn binding(&mut self, pattern: &Pattern) -> (&'static str, Option<Kind>) {
        let PatternKind::Binding(binding) = &pattern.kind else { self.unsupported(pattern.span) };
        (self.name(binding.name), binding.ty.as_ref().and_then(|ty| self.kind(ty)))
    }

    fn declare(&mut self, name: &'static str, kind: Option<Kind>) -> VariableId {
        let variable = self.frame.temporary(&snake_case(name));
        self.scope.push((name, variable, kind));
        variable
    }

    fn variable(&self, name: Span) -> (VariableId, Option<Kind>) {
        let found = self.scope.iter().rev().find(|(other, ..)| *other == self.name(name));
        found.map_or_else(|| self.unsupported(name), |&(_, variable, kind)| (variable, kind))
    }

    /// The class that has a field or a variant of this name, and the number of that.
    fn member(&mut self, key: &str) -> Option<(ClassId, usize)> {
        let id = self.builder.class(self.builder.declarations.get(key)?.owner?);
        let class = &self.builder.classes[id.0 as usize];
        let number = match key.strip_suffix(':') {
            Some(name) => class.fields.iter().position(|field| field.name == name),
            None => class.variants.iter().position(|variant| variant.name == key),
        };
        Some((id, number?))
    }

    fn field(&mut self, name: Span) -> (ClassId, usize) {
        self.member(&format!("{}:", self.name(name))).unwrap_or_else(|| self.unsupported(name))
    }

    fn exprs(&mut self, exprs: &[ast::Expr]) -> Vec<Expr> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr(&mut self, expr: &ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Scalar(value) => build::constant(*value, NOWHERE),
            ExprKind::String(bytes) => build::string(bytes, NOWHERE),
            ExprKind::Template { parts, .. } => {
                let part = |part: &TemplatePart| match part {
                    TemplatePart::Text(bytes, _) => build::string(bytes, NOWHERE),
                    TemplatePart::Value(value) => self.expr(value),
                };
                op(Op::Join, Vec::from_iter(parts.iter().map(part)))
            }
            ExprKind::Name => match self.member(self.name(expr.span)) {
                Some((class, variant)) => op(Op::New(class, variant), []),
                None => {
                    let (variable, kind) = self.variable(expr.span);
                    narrowed(build::read(variable, NOWHERE), kind)
                }
            },
            ExprKind::Unit => build::null(NOWHERE),
            ExprKind::Group(inner) => self.expr(inner),
            ExprKind::List(items) => op(Op::NewList, self.exprs(items)),
            ExprKind::Block(lines) => {
                let outer = self.scope.len();
                let lines = self.exprs(lines);
                self.scope.truncate(outer);
                build::block(lines, NOWHERE)
            }
            ExprKind::Prefix { op: prefix, operand, op_span } => {
                let operation = match prefix {
                    PrefixOp::Minus => Op::Unary(UnaryOp::Negate),
                    PrefixOp::Not => Op::Unary(UnaryOp::Not),
                    PrefixOp::Invert => Op::Unary(UnaryOp::Invert),
                    PrefixOp::Size => Op::Size,
                    _ => self.unsupported(*op_span),
                };
                op(operation, [self.expr(operand)])
            }
            ExprKind::Chain { first, links } => links.iter().fold(self.expr(first), |left, link| self.link(left, link)),
            ExprKind::Assign { place, op, value, .. } => self.assign(place, *op, value),
            ExprKind::Call { callee, arguments } => self.call(callee.span, &arguments.items),
            ExprKind::Dot { receiver, name } => {
                let (class, field) = self.field(*name);
                op(Op::Field(class, field), [self.expr(receiver)])
            }
            ExprKind::Index { container, index, .. } => op(Op::Item, [self.expr(container), self.expr(index)]),
            ExprKind::As { operand, ty, .. } => narrowed(self.expr(operand), self.kind(ty)),
            ExprKind::Is { operand, ty, .. } => {
                let test = match self.member(self.name(ty.span)) {
                    Some((class, variant)) => Op::IsVariant(class, variant),
                    None => Op::Is(self.kind(ty).unwrap_or_else(|| self.unsupported(ty.span))),
                };
                op(test, [self.expr(operand)])
            }
            ExprKind::Let { pattern, value } => {
                let (value, (name, kind)) = (self.expr(value), self.binding(pattern));
                build::assign(self.declare(name, None), narrowed(value, kind))
            }
            ExprKind::If { arms, otherwise } => {
                let arms = arms.iter().map(|arm| (self.expr(&arm.condition), self.expr(&arm.body))).collect();
                match otherwise {
                    Some(otherwise) => build::choice(arms, self.expr(otherwise)),
                    None => build::block([build::choice(arms, build::null(NOWHERE)), build::null(NOWHERE)], NOWHERE),
                }
            }
            ExprKind::Match { subject, arms, .. } => self.matching(self.variable(subject.span).0, arms),
            ExprKind::While { condition, body } => {
                let condition = self.expr(condition);
                self.repeat(condition, Vec::new(), body)
            }
            ExprKind::For { pattern, iterable, body } => self.each(pattern, iterable, body),
            ExprKind::Try { body, error: None, handler } => build::attempt(self.expr(body), self.expr(handler)),
            ExprKind::Break => build::leave(self.loops[self.loops.len() - 1], build::null(NOWHERE)),
            ExprKind::Continue => Expr::new(Tree::Continue(self.loops[self.loops.len() - 1]), NOWHERE),
            ExprKind::Return(value) => build::give_back(self.expr(value)),
            _ => self.unsupported(expr.span),
        }
    }

    fn link(&mut self, left: Expr, link: &ast::Link) -> Expr {
        let (right, truth) = (self.expr(&link.operand), |value| build::boolean(value, NOWHERE));
        match link.op {
            BinaryOp::Arith(arith) => op(Op::Arith(arith), [left, right]),
            BinaryOp::Compare(CompareOp::Identical) => op(Op::Identical, [left, right]),
            BinaryOp::Compare(CompareOp::NotIdentical) | BinaryOp::Infix => self.unsupported(link.op_span),
            BinaryOp::Compare(compare) => op(Op::Compare(compare), [left, right]),
            BinaryOp::Logic(LogicOp::And) => build::either(left, right, truth(false)),
            BinaryOp::Logic(LogicOp::Or) => build::either(left, truth(true), right),
            BinaryOp::In => op(Op::HasEntry, [left, right]),
        }
    }

    fn assign(&mut self, place: &ast::Expr, update: Option<ArithOp>, value: &ast::Expr) -> Expr {
        let mut value = self.expr(value);
        if let Some(update) = update {
            value = op(Op::Arith(update), [self.expr(place), value]);
        }
        match &place.kind {
            ExprKind::Index { container, index, .. } => {
                op(Op::SetItem, [value, self.expr(container), self.expr(index)])
            }
            ExprKind::Dot { receiver, name } => {
                let (class, field) = self.field(*name);
                op(Op::SetField(class, field), [value, self.expr(receiver)])
            }
            _ => build::assign(self.variable(place.span).0, value),
        }
    }

    fn call(&mut self, callee: Span, arguments: &[ast::Expr]) -> Expr {
        let (name, arguments) = (self.name(callee), self.exprs(arguments));
        if self.builder.has_rule(name) {
            self.builder.call(name, arguments, NOWHERE)
        } else if let Some(class) = name.strip_prefix("_the") {
            op(Op::Global(self.builder.class(class)), [])
        } else if let Some(operation) = intrinsics::named(name) {
            op(operation, arguments)
        } else {
            let (class, variant) = self.member(name).unwrap_or_else(|| (self.builder.class(name), 0));
            op(Op::New(class, variant), arguments)
        }
    }

    /// Either each arm tests a kind, as `_: int` does, and a last `_` may take the rest; or each names a variant.
    fn matching(&mut self, subject: VariableId, arms: &[ast::MatchArm]) -> Expr {
        let (mut kinds, mut variants, mut otherwise) = (Vec::new(), Vec::new(), None);
        for ast::MatchArm { pattern, body, .. } in arms {
            let alternatives =
                if let PatternKind::Or(all) = &pattern.kind { &all[..] } else { std::slice::from_ref(pattern) };
            for pattern in alternatives {
                let name = self.name(pattern.span).split('(').next().unwrap_or_default();
                if let Some((class, variant)) = self.member(name) {
                    let test = op(Op::IsVariant(class, variant), [build::read(subject, NOWHERE)]);
                    variants.push((test, self.variant_arm(subject, (class, variant), pattern, body)));
                } else if let (_, Some(kind)) = self.binding(pattern) {
                    kinds.push((kind, self.expr(body)));
                } else {
                    otherwise = Some(self.expr(body));
                }
            }
        }
        if variants.is_empty() {
            return build::switch(subject, kinds, otherwise.unwrap_or_else(unreachable));
        }
        let otherwise = otherwise.or_else(|| variants.pop().map(|(_, body)| body));
        build::choice(variants, otherwise.unwrap_or_else(unreachable))
    }

    fn variant_arm(&mut self, subject: VariableId, of: (ClassId, usize), pattern: &Pattern, body: &ast::Expr) -> Expr {
        let (outer, fields) = (self.scope.len(), self.builder.classes[of.0.0 as usize].variants[of.1].fields.clone());
        let parts =
            if let PatternKind::Constructor { parts: Some(parts), .. } = &pattern.kind { &parts[..] } else { &[] };
        let part = |(part, field): (&Pattern, usize)| {
            (self.declare(self.name(part.span), None), op(Op::Field(of.0, field), [build::read(subject, NOWHERE)]))
        };
        let bindings = parts.iter().zip(fields).map(part).collect();
        let body = self.expr(body);
        self.scope.truncate(outer);
        build::with(bindings, body)
    }

    /// Over `start..end`, or over a list by position.
    fn each(&mut self, pattern: &Pattern, iterable: &ast::Expr, body: &ast::Expr) -> Expr {
        let (outer, read) = (self.scope.len(), |variable| build::read(variable, NOWHERE));
        let (position, whole) = (self.frame.temporary("position"), self.frame.temporary("all"));
        let (start, given, end, item) = match &iterable.kind {
            ExprKind::Range { start: Some(start), end: Some(end), inclusive: false, .. } => {
                (self.expr(start), narrowed(self.expr(end), Some(Kind::Int)), read(whole), read(position))
            }
            _ => {
                let (list, item) = (self.expr(iterable), op(Op::PresentItem, [read(whole), read(position)]));
                (build::int(0, NOWHERE), narrowed(list, Some(Kind::List)), op(Op::Size, [read(whole)]), item)
            }
        };
        let name = self.name(pattern.span);
        let step = op(Op::Arith(ArithOp::Add), [read(position), build::int(1, NOWHERE)]);
        let head = vec![build::assign(self.declare(name, None), item), build::assign(position, step)];
        let repeated = self.repeat(op(Op::Compare(CompareOp::Less), [read(position), end]), head, body);
        self.scope.truncate(outer);
        let start = build::assign(position, narrowed(start, Some(Kind::Int)));
        build::block([start, build::with(vec![(whole, given)], repeated)], NOWHERE)
    }

    fn repeat(&mut self, condition: Expr, mut lines: Vec<Expr>, body: &ast::Expr) -> Expr {
        let label = self.frame.label();
        self.loops.push(label);
        lines.push(self.expr(body));
        self.loops.pop();
        let stop = build::leave(label, build::null(NOWHERE));
        lines.insert(0, build::only_if(op(Op::Unary(UnaryOp::Not), [condition]), stop));
        build::repeat(label, build::block(lines, NOWHERE))
    }
}
