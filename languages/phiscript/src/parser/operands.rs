//! Operands, with their calls, indices and members.

use porkchop_ir::{Const, Diagnostic, Span};

use super::{Parse, Parser};
use crate::lexer::{TokenKind, unescape};
use crate::tree::{Expr, ExprKind, Module, Text};

impl Parser<'_> {
    pub(super) fn operand(&mut self) -> Parse<Expr> {
        let span = self.span();
        if let Some(first) = self.tokens.first_operand.take() {
            return if matches!(first.kind, ExprKind::Dict(_)) { self.postfix(first) } else { Ok(first) };
        }
        let kind = match self.peek() {
            _ if self.starts_function() => return self.function(),
            TokenKind::Symbol("var") => {
                self.take();
                return self.name().map(|(name, span)| self.declare(&name, span));
            }
            TokenKind::Symbol("{") => {
                return self.braces(false).and_then(|(it, is_dict)| if is_dict { self.postfix(it) } else { Ok(it) });
            }
            TokenKind::Symbol("if") => return self.choice(),
            TokenKind::Symbol("for" | "while") => return self.repetition(),
            TokenKind::Symbol("eval" | "return" | "break" | "continue") => return self.jump(),
            TokenKind::Symbol("import") => return self.import().and_then(|import| self.postfix(import)),
            TokenKind::Name => {
                let (name, span) = self.name()?;
                let variable = self.mention(&name, span);
                return self.postfix(variable);
            }
            TokenKind::Symbol("(") => {
                self.take();
                let inner = self.expression()?;
                return self.expect(")").and_then(|_| self.postfix(inner));
            }
            TokenKind::Symbol("[") => {
                self.take();
                ExprKind::Array(self.list("]", Self::expression)?)
            }
            TokenKind::String => ExprKind::String(self.string()?),
            _ => ExprKind::Const(self.scalar()?),
        };
        let literal = self.expr(kind, span);
        self.postfix(literal)
    }

    fn scalar(&mut self) -> Parse<Const> {
        let too_large =
            |_| Diagnostic::new("this int needs more than 64 bits", self.span()).help("add `.0` for a real");
        let value = match self.peek() {
            TokenKind::Symbol("true" | "false") => Const::Bool(self.is("true")),
            TokenKind::Int => Const::Int(self.text().parse::<u64>().map_err(too_large)? as i64),
            TokenKind::Real => Const::Float(self.text().parse().unwrap_or(f64::NAN)),
            _ => return Err(self.unexpected("an expression")),
        };
        self.take();
        Ok(value)
    }

    /// Adjacent literals join.
    fn string(&mut self) -> Parse<Text> {
        let mut text = Vec::new();
        while self.peek() == TokenKind::String {
            self.add_literal(&mut text)?;
        }
        Ok(text.into())
    }

    fn add_literal(&mut self, text: &mut Vec<u8>) -> Parse<Span> {
        let start = self.span().start;
        unescape(self.text(), text).map_err(|at| {
            let error = Diagnostic::new("this is no escape", Span::new(start + at as u32, start + at as u32 + 1));
            error.help(r#"the escapes are \n \t \r \b \f \a \0 \\ \' and \""#)
        })?;
        Ok(self.take())
    }

    /// A tag, or what is imported.
    pub(super) fn name_or_string(&mut self) -> Parse<(Text, Span)> {
        if self.peek() != TokenKind::String {
            return self.name();
        }
        let mut text = Vec::new();
        self.add_literal(&mut text).map(|span| (text.into(), span))
    }

    fn postfix(&mut self, mut value: Expr) -> Parse<Expr> {
        let outer = self.nesting;
        while let TokenKind::Symbol(symbol @ ("(" | "[" | ".")) = self.peek() {
            let (mut span, subject) = (self.take(), Box::new(value));
            let kind = match symbol {
                "(" => ExprKind::Call(subject, self.list(")", Self::expression)?),
                "." => {
                    span = self.span();
                    ExprKind::Member(subject, self.name()?.0)
                }
                _ => match (self.expression()?, self.expect("]")?) {
                    (Expr { kind: ExprKind::String(key), .. }, _) => ExprKind::Member(subject, key),
                    (index, _) => ExprKind::Index(subject, Box::new(index)),
                },
            };
            value = self.expr(kind, span);
            self.deepen()?;
        }
        self.nesting = outer;
        Ok(value)
    }

    fn import(&mut self) -> Parse<Expr> {
        self.take();
        let (what, span) = self.name_or_string()?;
        let kind = match &*what {
            b"io" => ExprKind::Module(Module::Io),
            b"fs" => ExprKind::Module(Module::Fs),
            b"string" => ExprKind::Module(Module::String),
            path => ExprKind::File(self.import_file(path, span)?),
        };
        let (name, place) = if self.accept("as") { self.name()? } else { (what, span) };
        let (target, value) = (Box::new(self.declare(&name, place)), Box::new(self.expr(kind, span)));
        Ok(self.expr(ExprKind::Assign { target, value, is_first: false }, span))
    }

    /// A block or a dict, and whether it is the second. `{}` is a block at the start of a statement.
    pub(super) fn braces(&mut self, starts_statement: bool) -> Parse<(Expr, bool)> {
        let open = self.take();
        if !starts_statement && self.accept("}") {
            return Ok((self.expr(ExprKind::Dict(Vec::new()), open), true));
        }
        let scope = self.open_block();
        let is_empty = matches!(self.peek(), TokenKind::Symbol("}" | ";" | "pass") | TokenKind::End);
        let first = if is_empty { None } else { Some(self.statement()?) };
        match first {
            Some(first) if self.accept(":") => {
                let mut entries = vec![(self.close(scope, Vec::new(), first, open), self.expression()?)];
                while self.accept(",") {
                    let key = self.expression()?;
                    self.expect(":")?;
                    entries.push((key, self.expression()?));
                }
                self.expect("}").map(|_| (self.expr(ExprKind::Dict(entries), open), true))
            }
            _ => {
                let lines = self.lines(Vec::from_iter(first), TokenKind::Symbol("}"));
                let lines = lines.map_err(|it| {
                    if self.peek() == TokenKind::End { it.related(open, "this is open").into() } else { it }
                })?;
                self.take();
                Ok((self.close_braced(scope, lines, open), false))
            }
        }
    }
}
