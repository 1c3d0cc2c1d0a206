//! Expressions.

use porkchop_dynamic::{Expr, Op, build};
use porkchop_ir::{Const, Span};

use super::calls::Shape;
use super::{Body, Generated, Translator, not, or_else, text, truth};
use crate::ast::{self, Arguments, ExprKind, Item, ScopeId};

impl Translator<'_> {
    pub(super) fn literal(&mut self, expr: &ast::Expr) -> Expr {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Ellipsis => self.make("Ellipsis", []),
            ExprKind::Bool(value) => build::boolean(*value, span),
            ExprKind::Int(value) => build::int(*value, span),
            ExprKind::Float(value) if value.is_finite() => build::constant(Const::Float(*value), span),
            ExprKind::Float(_) => self.builder.call("notFinite", [], span),
            ExprKind::String(value) => build::string(&**value, span),
            _ => build::null(span),
        }
    }
}

impl<'a> Body<'_, 'a> {
    pub(super) fn expr(&mut self, expr: &'a ast::Expr) -> Expr {
        use ExprKind::*;
        let span = expr.span;
        match &expr.kind {
            Null | Ellipsis | Bool(_) | Int(_) | Float(_) | String(_) => self.it.literal(expr),
            Variable(variable) => self.variable(variable, span),
            Computed { name, is_strict } => {
                let operands = [self.expr(name), self.record(self.scope)];
                self.rule(if *is_strict { "namedStrictly" } else { "named" }, operands, span)
            }
            Tuple(items) => {
                let items = self.list(items, span);
                self.it.make("Tuple", [items])
            }
            List(items) => self.list(items, span),
            Dict(entries) => self.dict(entries, span),
            Unary(rule, operand) => {
                let operand = self.expr(operand);
                self.rule(rule, [operand], span)
            }
            Not(_) => self.test(expr),
            Binary(..) => self.operation(expr, false),
            And(left, right) => {
                let left = self.expr(left);
                self.with("left", left, |this, left| build::either(this.truth(left.clone()), this.expr(right), left))
            }
            Or(left, right) => self.or(left, right, span),
            Call(callee, arguments) => self.call(callee, arguments, span),
            Attribute(object, name) => {
                let object = self.expr(object);
                self.it.call(Generated::Get(name.clone()), [object], span)
            }
            Within { object, inner, scope, is_arrow } => {
                let object = self.expr(object);
                self.with("object", object, |this, object| {
                    let value = this.within(object.clone(), *scope, *is_arrow, |this| this.expr(inner));
                    build::either(build::on(Op::Is(porkchop_dynamic::Kind::Null), object), build::null(span), value)
                })
            }
            Index(container, indices) if indices.len() == 1 => self.item(container, &indices[0], span),
            Index(container, parts) => self.subscript(("[]", "severalIndices"), None, container, parts, span),
            Slice(container, parts) => self.subscript(("[:]", "slice"), None, container, parts, span),
            Assign(target, value) => self.assignment(target, value, true),
            Lambda(function) => self.closure(function.scope),
            Equation(definition) => self.definition(definition, true),
            Code(scope, body) => {
                self.in_scope(*scope, None, |this| this.bounded(|this| this.block_with_value(body, span)))
            }
            Piped(parts) => self.piped(parts, span),
            Previous => build::read(self.previous.expect("only a later part of a chain has one"), span),
        }
    }

    /// If it is loose, the operation that takes its result finds out whether a double has stopped being finite.
    fn operation(&mut self, expr: &'a ast::Expr, is_loose: bool) -> Expr {
        let ExprKind::Binary(rule, left, right) = &expr.kind else { return self.expr(expr) };
        let passes_on = matches!(*rule, "add" | "subtract" | "multiply") && !self.it.analysis.facts.has_operators();
        let operands = [self.operation(left, passes_on && is_arithmetic(right)), self.operation(right, passes_on)];
        let rule = match (*rule, &right.kind) {
            ("divide" | "divideWhole" | "remainder", ExprKind::Int(1..))
            | ("shiftLeft" | "shiftRight", ExprKind::Int(0..)) => format!("{rule}Safely"),
            _ if is_loose && passes_on => format!("{rule}Loosely"),
            _ => (*rule).to_owned(),
        };
        self.rule(&rule, operands, expr.span)
    }

    fn piped(&mut self, parts: &'a [ast::Expr], span: Span) -> Expr {
        let (outer, mut lines) = (self.previous, Vec::new());
        for part in parts {
            let (value, variable) = (self.expr(part), self.frame.temporary("so_far"));
            lines.push(build::assign(variable, value));
            self.transient.insert(variable);
            self.previous = Some(variable);
        }
        lines.extend(std::mem::replace(&mut self.previous, outer).map(|last| build::read(last, span)));
        build::block(lines, span)
    }

    pub(super) fn within(
        &mut self,
        object: Expr,
        scope: ScopeId,
        is_arrow: bool,
        code: impl FnOnce(&mut Self) -> Expr,
    ) -> Expr {
        let span = object.span;
        let object = if is_arrow { self.rule("definingScope", [object, self.globals()], span) } else { object };
        self.in_scope(scope, Some(object), code)
    }

    pub(super) fn truth(&mut self, value: Expr) -> Expr {
        let span = value.span;
        self.rule("isTrue", [value], span)
    }

    /// Gives a bool.
    pub(super) fn test(&mut self, expr: &'a ast::Expr) -> Expr {
        match &expr.kind {
            ExprKind::Not(operand) => not(self.test(operand)),
            ExprKind::And(left, right) => build::either(self.test(left), self.test(right), truth(false)),
            ExprKind::Or(left, right) => build::either(self.test(left), truth(true), self.test(right)),
            _ => {
                let value = self.expr(expr);
                self.truth(value)
            }
        }
    }

    /// In `c and x or y`, which is how the language spells a choice, the types of `c` stay out of the result.
    fn or(&mut self, left: &'a ast::Expr, right: &'a ast::Expr, span: Span) -> Expr {
        let kept = |this: &mut Self, value: &'a ast::Expr, rest: &mut dyn FnMut(&mut Self, Expr, Expr) -> Expr| {
            let value = this.expr(value);
            this.with("value", value, |this, value| {
                let (test, value) = (this.truth(value.clone()), this.rule("notNull", [value], span));
                rest(this, test, value)
            })
        };
        let ExprKind::And(condition, value) = &left.kind else {
            return kept(self, left, &mut |this, test, value| build::either(test, value, this.expr(right)));
        };
        let (label, condition) = (self.frame.label(), self.test(condition));
        let chosen = kept(self, value, &mut |_, test, value| build::only_if(test, build::leave(label, value)));
        build::labelled(label, build::block([build::only_if(condition, chosen), self.expr(right)], span))
    }

    pub(super) fn list(&mut self, items: &'a [Item], span: Span) -> Expr {
        let (plain, rest) = items.split_at(items.iter().take_while(|item| !item.is_spread).count());
        let start = build::op(Op::NewList, Vec::from_iter(plain.iter().map(|item| self.expr(&item.value))), span);
        if rest.is_empty() {
            return start;
        }
        self.with("items", start, |this, list| {
            let add = |item: &'a Item| {
                let value = this.expr(&item.value);
                this.add_to(list.clone(), value, item.is_spread)
            };
            build::block(Vec::from_iter(rest.iter().map(add).chain([list.clone()])), span)
        })
    }

    pub(super) fn add_to(&mut self, list: Expr, value: Expr, is_spread: bool) -> Expr {
        let span = value.span;
        if is_spread { self.rule("extend", [list, value], span) } else { build::op(Op::Push, [list, value], span) }
    }

    fn dict(&mut self, entries: &'a [(Option<ast::Expr>, ast::Expr)], span: Span) -> Expr {
        let new = self.it.new_table();
        self.with("entries", new, |this, table| {
            let add = |(key, value): &'a (Option<ast::Expr>, ast::Expr)| {
                let mut operands = vec![this.expr(value), table.clone()];
                operands.extend(key.as_ref().map(|key| this.expr(key)));
                this.rule(if key.is_some() { "put" } else { "putAll" }, operands, value.span)
            };
            build::block(Vec::from_iter(entries.iter().map(add).chain([table.clone()])), span)
        })
    }

    fn item(&mut self, container: &'a ast::Expr, index: &'a ast::Expr, span: Span) -> Expr {
        let (container, index_value) = (self.expr(container), self.expr(index));
        let rule = if matches!(index.kind, ExprKind::Int(0..)) { "itemFromStart" } else { "item" };
        if !self.is_in_try() {
            return self.rule(rule, [container, index_value], span);
        }
        // Catching is the only way to ask for a key or a length, so a miss here must not unwind.
        let mut bound = Vec::new();
        let operands =
            [("container", container), ("index", index_value)].map(|(name, it)| self.frame.hold(name, it, &mut bound));
        let asks_lists = truth(self.it.analysis.facts.mentioned.contains("IndexException"));
        let lacks = self.rule("lacks", [operands[0].clone(), operands[1].clone(), asks_lists], span);
        let miss = [self.rule("noteMiss", [operands[0].clone(), self.place(span)], span), self.propagate(span)];
        build::with(bound, build::either(lacks, build::block(miss, span), self.rule(rule, operands, span)))
    }

    /// Calls a method of an instance, or else a rule that takes the container, three parts and the value if there is one.
    pub(super) fn subscript(
        &mut self,
        (method, rule): (&str, &str),
        value: Option<Expr>,
        container: &'a ast::Expr,
        parts: &'a [ast::Expr],
        span: Span,
    ) -> Expr {
        let mut bound = Vec::new();
        let value = value.map(|value| self.frame.hold("value", value, &mut bound));
        let hold = |part| {
            let part = self.expr(part);
            self.frame.hold("", part, &mut bound)
        };
        let mut operands: Vec<_> = [container].into_iter().chain(parts).map(hold).collect();
        let sent = self.it.special(method, [&operands[..1], value.as_slice(), &operands[1..]].concat(), span);
        operands.resize(4, build::null(span));
        operands.extend(value.filter(|_| rule != "severalIndices"));
        let (sent, built_in) = (self.checked(sent), self.rule(rule, operands, span));
        build::with(bound, or_else(&mut self.frame, sent, built_in))
    }

    fn call(&mut self, callee: &'a ast::Expr, arguments: &'a Arguments, span: Span) -> Expr {
        let values = || arguments.positional.iter().map(|it| &it.value).chain(arguments.named.iter().map(|it| &it.1));
        let is_simple = values()
            .all(|value| value.is_literal() || value.variable().is_some_and(|it| it.certain_in.get().is_some()))
            && arguments.positional.iter().all(|item| !item.is_spread);
        let (object, name) = match &callee.kind {
            // Nothing that the arguments do can change what is called, so it is looked up after them.
            ExprKind::Attribute(object, name)
                if is_simple
                    || !self.it.analysis.is_attribute_stored(name)
                        && !self.it.analysis.facts.mentioned.contains("__attr__") =>
            {
                (object, name)
            }
            _ => {
                let callee = self.expr(callee);
                return self.call_value(callee, arguments, span);
            }
        };
        let object = self.expr(object);
        self.with("receiver", object, |this, object| {
            let mut lines = Vec::new();
            if !is_simple {
                let found = [Generated::Own, Generated::Inherited]
                    .map(|rule| this.it.call(rule(name.clone()), [object.clone()], span));
                lines.push(this.rule("checkFound", [found.as_slice(), &[object.clone(), text(name)]].concat(), span));
            }
            let (shape, values) = this.arguments(arguments, span);
            let rule = Generated::Send { name: name.clone(), shape, is_special: false };
            let call = this.it.call(rule, [vec![object], values].concat(), span);
            lines.push(this.checked(call));
            build::block(lines, span)
        })
    }

    pub(super) fn call_value(&mut self, callee: Expr, arguments: &'a Arguments, span: Span) -> Expr {
        let (shape, mut values) = self.arguments(arguments, span);
        values.insert(0, callee);
        let call = self.it.call(Generated::Call(shape), values, span);
        self.checked(call)
    }

    fn arguments(&mut self, Arguments { positional, named }: &'a Arguments, span: Span) -> (Shape, Vec<Expr>) {
        /// A call with more passes them in a list, which keeps the rules small.
        const MOST_APART: usize = 32;
        let is_few = positional.len() + named.len() <= MOST_APART && positional.iter().all(|item| !item.is_spread);
        let names: Option<Vec<_>> = named.iter().map(|(name, _)| name.clone()).collect();
        if let Some(names) = names.filter(|all| is_few && (0..all.len()).all(|at| !all[..at].contains(&all[at]))) {
            let values = positional.iter().map(|item| &item.value).chain(named.iter().map(|(_, value)| value));
            return (Shape::Apart { positional: positional.len(), names }, values.map(|it| self.expr(it)).collect());
        }
        let (list, new) = (self.list(positional, span), self.it.new_table());
        let table = self.with("named", new, |this, table| {
            let add = |(name, value): &'a (Option<ast::Name>, ast::Expr)| {
                let mut operands = vec![this.expr(value), table.clone()];
                operands.extend(name.as_deref().map(text));
                this.rule(if name.is_some() { "putArgument" } else { "putArguments" }, operands, span)
            };
            build::block(Vec::from_iter(named.iter().map(add).chain([table.clone()])), span)
        });
        (Shape::Spread, vec![list, table])
    }
}

/// Whether it only reads and computes.
fn is_arithmetic(expr: &ast::Expr) -> bool {
    let acts = |node: ast::Node| {
        matches!(
            node,
            ast::Node::Target(_)
                | ast::Node::Statement(_)
                | ast::Node::Expr(ast::Expr { kind: ExprKind::Call(..), .. })
        )
    };
    !ast::Node::Expr(expr).contains(&acts)
}
