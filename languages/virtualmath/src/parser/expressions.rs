//! Expressions, from the loosest to the tightest.

use std::mem;

use porkchop_dynamic::build::MAX_NESTED_LINKS;
use porkchop_ir::Span;

use super::{Mode, Parsed, Parser, error, left_out};
use crate::ast::{
    Arguments, Definition, Expr, ExprKind, Function, Item, Made, Name, Parameter, Statement, StatementKind, Variable,
};
use crate::builtins::OPERATORS;
use crate::lexer::{Token, TokenKind};

/// What stands on the left of a chain's next link.
struct Chain {
    left: Expr,
    links: usize,
}

impl Chain {
    fn link(self, span: Span, make: impl FnOnce(Box<Expr>) -> ExprKind) -> Self {
        let Self { mut left, links } = self;
        if links > 0 && links % MAX_NESTED_LINKS == 0 {
            let start = (0..MAX_NESTED_LINKS).fold(&mut left, |expr, _| expr.left_operand());
            let mut parts = match mem::replace(start, Expr::new(ExprKind::Previous, span)) {
                Expr { kind: ExprKind::Piped(parts), .. } => parts,
                first => vec![first],
            };
            parts.push(left);
            left = Expr::new(ExprKind::Piped(parts), span);
        }
        Self { left: Expr::new(make(left.into()), span), links: links + 1 }
    }
}

impl Expr {
    fn left_operand(&mut self) -> &mut Self {
        use ExprKind::*;
        match &mut self.kind {
            Binary(_, left, _) | And(left, _) | Or(left, _) | Within { object: left, .. } => left,
            Call(left, _) | Attribute(left, _) | Index(left, _) | Slice(left, _) => left,
            _ => unreachable!("each link of a chain has an operand on its left"),
        }
    }
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parsed<Expr> {
        let left = self.tuple()?;
        if !self.eat("=") {
            return Ok(left);
        }
        let span = self.last;
        let kind = match left.kind {
            ExprKind::Call(target, arguments) => {
                let function = self.function_of_expression(arguments.into_parameters()?, target.span)?;
                let made = Made::Function(function, None);
                ExprKind::Equation(Definition { target: target.into_target()?, decorators: Vec::new(), made }.into())
            }
            _ => ExprKind::Assign(left.into_target()?.into(), self.nested(self.mode, Self::expression)?.into()),
        };
        Ok(Expr::new(kind, span))
    }

    fn function_of_expression(&mut self, parameters: Vec<Parameter>, span: Span) -> Parsed<Function> {
        let (scope, value) = (self.new_scope(), self.nested(self.mode, Self::expression)?);
        let body = vec![Statement { span: value.span, kind: StatementKind::Expr(value) }];
        Ok(Function { scope, span, parameters, body })
    }

    pub(super) fn target(&mut self) -> Parsed<Expr> {
        self.tuple()?.into_target()
    }

    fn tuple(&mut self) -> Parsed<Expr> {
        let span = self.peek().span;
        let (mut items, has_comma) = self.items()?;
        let only = items.pop_if(|item| !has_comma && !item.is_spread);
        Ok(only.map_or_else(|| Expr::new(ExprKind::Tuple(items), span), |item| item.value))
    }

    /// One or more. Also tells whether there was a comma.
    pub(super) fn items(&mut self) -> Parsed<(Vec<Item>, bool)> {
        let (mut items, mut has_comma) = (vec![self.item()?], false);
        while self.eat(",") {
            has_comma = true;
            if !self.starts_expression() || self.mode.in_head && self.symbol() == "{" && !self.starts_dict() {
                break;
            }
            items.push(self.item()?);
        }
        Ok((items, has_comma))
    }

    /// Tells a dict from a body, where either may stand.
    fn starts_dict(&self) -> bool {
        let mut depth = 0;
        for (index, token) in self.ahead().enumerate() {
            match token.kind {
                TokenKind::Symbol("(" | "[" | "{") => depth += 1,
                TokenKind::Symbol(")" | "]" | "}") if depth == 1 => {
                    return index == 1 && matches!(self.symbol_at(2), "{" | ",");
                }
                TokenKind::Symbol(")" | "]" | "}") => depth -= 1,
                TokenKind::Symbol(":") if depth == 1 => return true,
                TokenKind::Symbol("**") if index == 1 => return true,
                TokenKind::Symbol("def" | "$" | "=" | ";") if depth == 1 => return false,
                _ => {}
            }
        }
        false
    }

    pub(super) fn starts_expression(&self) -> bool {
        match self.peek().kind {
            TokenKind::Symbol(symbol) => {
                let openers = ["(", "[", "{", "$", "-", "~", "*", "...", "not", "true", "false", "null", "code", "def"];
                openers.contains(&symbol)
            }
            TokenKind::LineEnd | TokenKind::End => false,
            _ => true,
        }
    }

    fn item(&mut self) -> Parsed<Item> {
        let is_spread = self.eat("*");
        Ok(Item { value: self.operation(0)?, is_spread })
    }

    /// Takes the operators that bind at least so tightly.
    pub(super) fn operation(&mut self, loosest: u8) -> Parsed<Expr> {
        let mut chain = Chain { left: self.negation()?, links: 0 };
        loop {
            let (rule, tightness) = match self.symbol() {
                "or" => ("or", 0),
                "and" => ("and", 1),
                symbol => match OPERATORS.iter().find(|operator| operator.symbol == symbol) {
                    Some(operator) => (operator.rule, operator.tightness),
                    None => return Ok(chain.left),
                },
            };
            if tightness < loosest {
                return Ok(chain.left);
            }
            let span = self.next().span;
            if self.symbol() == "=" && self.peek().span.start == span.end {
                let symbol = &self.source.text()[span.range()];
                return error(format!("there is no `{symbol}=`; write `x = x {symbol} y`"), span);
            }
            let right = self.operation(tightness + 1)?.into();
            chain = chain.link(span, |left| match rule {
                "or" => ExprKind::Or(left, right),
                "and" => ExprKind::And(left, right),
                _ => ExprKind::Binary(rule, left, right),
            });
        }
    }

    fn negation(&mut self) -> Parsed<Expr> {
        let symbol @ ("not" | "~") = self.symbol() else { return self.postfix() };
        let (span, operand) = (self.next().span, self.nested(self.mode, Self::negation)?.into());
        Ok(Expr::new(if symbol == "not" { ExprKind::Not(operand) } else { ExprKind::Unary("invert", operand) }, span))
    }

    fn postfix(&mut self) -> Parsed<Expr> {
        let mut chain = Chain { left: self.minus()?, links: 0 };
        while let symbol @ ("(" | "[" | "." | "->") = self.symbol() {
            let span = self.next().span;
            chain = match symbol {
                "(" => {
                    let arguments = self.bracketed(")", Self::arguments)?;
                    let is_named = matches!(chain.left.kind, ExprKind::Variable(_) | ExprKind::Attribute(..));
                    let span = if is_named { chain.left.span } else { span };
                    chain.link(span, |callee| ExprKind::Call(callee, arguments))
                }
                "[" => match self.bracketed("]", Self::subscript)? {
                    (parts, true) => chain.link(span, |object| ExprKind::Slice(object, parts)),
                    (parts, false) => chain.link(span, |object| ExprKind::Index(object, parts)),
                },
                _ => match self.nested(self.mode, Self::primary)? {
                    Expr { kind: ExprKind::Variable(Variable { name, is_lenient: false, .. }), span }
                        if symbol == "." =>
                    {
                        chain.link(span, |object| ExprKind::Attribute(object, name))
                    }
                    inner => {
                        let (inner, scope, is_arrow) = (inner.into(), self.new_scope(), symbol == "->");
                        chain.link(span, |object| ExprKind::Within { object, inner, scope, is_arrow })
                    }
                },
            };
        }
        Ok(chain.left)
    }

    /// Also tells whether it is a slice.
    fn subscript(&mut self) -> Parsed<(Vec<Expr>, bool)> {
        let part = |parser: &mut Self| match parser.symbol() {
            ":" | "]" => Ok(None),
            _ => parser.operation(0).map(Some),
        };
        let mut parts = vec![part(self)?];
        let is_slice = self.symbol() == ":";
        while parts.len() < 3 && is_slice && self.eat(":") || !is_slice && self.eat(",") {
            parts.push(part(self)?);
        }
        parts.pop_if(|last| last.is_none());
        Ok((parts.into_iter().map(|part| part.unwrap_or(Expr::new(ExprKind::Null, self.last))).collect(), is_slice))
    }

    pub(super) fn arguments(&mut self) -> Parsed<Arguments> {
        let mut arguments = Arguments::default();
        while self.starts_expression() || self.symbol() == "**" {
            if let Some(name) = self.argument_name() {
                arguments.named.push((Some(name), self.operation(0)?));
            } else if self.eat("**") {
                arguments.named.push((None, self.operation(0)?));
            } else if arguments.named.is_empty() {
                arguments.positional.push(self.item()?);
            } else {
                return error("a positional one cannot follow one with a name", self.peek().span);
            }
            if !self.eat(",") {
                break;
            }
        }
        if self.symbol() == ";" {
            return left_out("`;` among arguments or parameters", self.peek().span);
        }
        Ok(arguments)
    }

    /// Takes `name =` or `$"name" =`.
    fn argument_name(&mut self) -> Option<Name> {
        let distance = usize::from(self.symbol() == "$");
        let name = match (&self.ahead().nth(distance)?.kind, distance) {
            (TokenKind::Name(name), 0) | (TokenKind::String(name), 1) if self.symbol_at(distance + 1) == "=" => {
                name.clone()
            }
            _ => return None,
        };
        (0..distance + 2).for_each(|_| _ = self.next());
        Some(name)
    }

    fn minus(&mut self) -> Parsed<Expr> {
        if !self.eat("-") {
            return self.primary();
        }
        let (span, operand) = (self.last, self.nested(self.mode, Self::minus)?);
        let kind = match operand.kind {
            ExprKind::Int(value) => ExprKind::Int(value.wrapping_neg()),
            ExprKind::Float(value) => ExprKind::Float(-value),
            _ => ExprKind::Unary("negate", operand.into()),
        };
        Ok(Expr::new(kind, span))
    }

    pub(super) fn primary(&mut self) -> Parsed<Expr> {
        if !self.starts_expression()
            || matches!(self.symbol(), "-" | "~" | "*" | "not")
            || matches!(self.peek().kind, TokenKind::Bad(_))
        {
            return self.unexpected("a value");
        }
        let Token { kind, span } = self.next();
        let kind = match kind {
            TokenKind::Int(value) => return Ok(self.suffixed(ExprKind::Int(value), span)),
            TokenKind::Float(value) => return Ok(self.suffixed(ExprKind::Float(value), span)),
            TokenKind::String(text) => return Ok(self.suffixed(ExprKind::String(text), span)),
            TokenKind::Name(name) => ExprKind::Variable(Variable::new(name, None, false)),
            TokenKind::Symbol("(") if self.symbol() == ")" => {
                self.bracketed(")", |_| Ok(ExprKind::Tuple(Vec::new())))?
            }
            TokenKind::Symbol("(") => return self.bracketed(")", Self::expression),
            TokenKind::Symbol("[") => self.list_or_level()?,
            TokenKind::Symbol("{") => ExprKind::Dict(self.bracketed("}", Self::entries)?),
            TokenKind::Symbol("$") => {
                let is_strict = self.eat(":");
                match self.nested(self.mode, Self::primary)? {
                    Expr { kind: ExprKind::String(name), .. } => {
                        ExprKind::Variable(Variable::new(name, None, !is_strict))
                    }
                    name => ExprKind::Computed { name: name.into(), is_strict },
                }
            }
            TokenKind::Symbol("code") => ExprKind::Code(self.new_scope(), self.scope_body(false)?),
            TokenKind::Symbol("def") => {
                let parameters =
                    self.nested(Mode { in_head: false, ..self.mode }, Self::arguments)?.into_parameters()?;
                self.expect(":")?;
                ExprKind::Lambda(self.function_of_expression(parameters, span)?.into())
            }
            TokenKind::Symbol("...") => ExprKind::Ellipsis,
            TokenKind::Symbol("null") => ExprKind::Null,
            other => ExprKind::Bool(other == TokenKind::Symbol("true")),
        };
        Ok(Expr::new(kind, span))
    }

    fn suffixed(&mut self, literal: ExprKind, span: Span) -> Expr {
        let value = Expr::new(literal, span);
        let Token { kind: TokenKind::Name(name), span: suffix } = self.peek().clone() else { return value };
        if suffix.start != span.end {
            return value;
        }
        self.next();
        let callee = Expr::new(ExprKind::Variable(Variable::new(name, None, false)), suffix);
        let arguments = Arguments { positional: vec![Item { value, is_spread: false }], named: Vec::new() };
        Expr::new(ExprKind::Call(callee.into(), arguments), span)
    }

    fn list_or_level(&mut self) -> Parsed<ExprKind> {
        let inside = |parser: &mut Self| if parser.symbol() == "]" { Ok(Vec::new()) } else { Ok(parser.items()?.0) };
        let items = self.bracketed("]", inside)?;
        let (Token { kind: TokenKind::Name(name), span }, [only]) = (self.peek().clone(), &items[..]) else {
            return Ok(ExprKind::List(items));
        };
        if self.mode.in_head && span.start != self.last.end {
            return Ok(ExprKind::List(items));
        }
        let (ExprKind::Int(level), false) = (&only.value.kind, only.is_spread) else {
            return left_out("an `n` in `[n]x` that is not an int literal", only.value.span);
        };
        self.next();
        Ok(ExprKind::Variable(Variable::new(name, Some((*level).max(0) as usize), false)))
    }

    fn entries(&mut self) -> Parsed<Vec<(Option<Expr>, Expr)>> {
        let mut entries = Vec::new();
        while self.symbol() != "}" {
            let key = if self.eat("**") { None } else { Some(self.operation(0)?) };
            if key.is_some() {
                self.expect(":")?;
            }
            entries.push((key, self.operation(0)?));
            if !self.eat(",") {
                break;
            }
        }
        Ok(entries)
    }
}
