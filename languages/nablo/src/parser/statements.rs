//! Statements, and the arguments of macro calls.

use std::mem;

use porkchop_ir::Diagnostic;

use super::{Parse, Parser};
use crate::ast::{CallId, Expr, ExprKind, Link, MacroCall, Statement, Word};
use crate::lexer::TokenKind;

impl Parser<'_> {
    /// A declaration gives none.
    pub(super) fn statement(&mut self) -> Parse<Option<Statement>> {
        let statement = match (self.peek(), self.peek_at(1)) {
            _ if self.starts_declaration() => self.nested(Self::declaration).map(|()| None)?,
            (TokenKind::Symbol("{"), _) => Some(Statement::Block(self.block()?)),
            (TokenKind::Symbol("if"), _) => Some(self.choice()?),
            (TokenKind::Symbol("ask"), _) => Some(self.ask()?),
            (TokenKind::Symbol("loop"), _) => {
                let (span, was_in_loop) = (self.take(), mem::replace(&mut self.context.in_loop, true));
                let body = self.block();
                self.context.in_loop = was_in_loop;
                Some(Statement::Loop(body?, span))
            }
            _ => {
                let statement = self.simple_statement()?;
                return self.expect(";").map(|_| Some(statement));
            }
        };
        self.accept(";");
        Ok(statement)
    }

    pub(super) fn block(&mut self) -> Parse<Vec<Statement>> {
        let open = self.expect("{")?;
        self.nested(|this| {
            let mut statements = Vec::new();
            while !this.accept("}") {
                if this.peek() == TokenKind::End {
                    return Err(this.unexpected("`}`").related(open, "this is never closed").into());
                }
                statements.extend(this.statement()?);
            }
            Ok(statements)
        })
    }

    fn simple_statement(&mut self) -> Parse<Statement> {
        match (self.peek(), self.peek_at(1)) {
            (TokenKind::Symbol(jump @ ("break" | "continue")), _) => {
                let span = self.take();
                self.require(self.context.in_loop, &format!("`{jump}` is outside any loop"), span)?;
                Ok(if jump == "break" { Statement::Break(span) } else { Statement::Continue(span) })
            }
            (TokenKind::Symbol("return"), next) if !matches!(next, TokenKind::Symbol("=" | ".")) => {
                let span = self.take();
                self.require(self.context.in_function, "`return` is outside any function", span)?;
                Ok(Statement::Return(if self.is(";") { None } else { Some(self.expression()?) }, span))
            }
            (TokenKind::Name, TokenKind::Symbol("!")) => self.macro_call(),
            _ => {
                let expr = self.expression()?;
                if self.is("=") {
                    self.assignment(expr)
                } else if ends_in_call(&expr) || !self.is(";") {
                    Ok(Statement::Expr(expr))
                } else {
                    let error = Diagnostic::new("this value is not used", expr.span);
                    Err(error.help("only a call or an assignment can stand alone").into())
                }
            }
        }
    }

    fn assignment(&mut self, place: Expr) -> Parse<Statement> {
        let (whole, is_place) = (place.span, place.root().is_some());
        let (base, path) = match place.kind {
            ExprKind::Chain(base, links) => (*base, links),
            _ => (place, Vec::new()),
        };
        let (ExprKind::Variable(name), true) = (base.kind, is_place) else {
            return Err(Diagnostic::new("only a variable, a field or an element can be assigned to", whole).into());
        };
        self.take();
        if let Some(Link::Field(field)) = path.last() {
            self.parsed.assigned_fields.push(field.name.clone());
        }
        Ok(Statement::Assign { root: Word { name, span: base.span }, path, value: self.expression()? })
    }

    fn choice(&mut self) -> Parse<Statement> {
        let mut arms = Vec::new();
        while self.accept("if") {
            arms.push((self.head()?, self.block()?));
            if !self.accept("else") {
                return Ok(Statement::If(arms, Vec::new()));
            }
        }
        Ok(Statement::If(arms, self.block()?))
    }

    fn ask(&mut self) -> Parse<Statement> {
        self.take();
        let subject = self.head()?;
        self.expect("{")?;
        let mut arm = || -> Parse<_> {
            self.expect("(")?;
            let name = self.word("a name")?;
            self.expect(")")?;
            self.expect("=>")?;
            let body = self.block()?;
            self.accept(",");
            Ok((name, body))
        };
        let arms = [arm()?, arm()?];
        self.expect("}")?;
        Ok(Statement::Ask(subject, arms))
    }

    fn macro_call(&mut self) -> Parse<Statement> {
        let name = self.any_word();
        self.take();
        self.expect("(")?;
        let (outer, context) = (self.quoted.replace(true), self.context.clone());
        let arguments = self.nested(|this| this.list(")", Self::macro_argument));
        let is_in_order = mem::replace(&mut self.quoted, outer) == Some(true);
        let (texts, values): (Vec<_>, Vec<_>) = arguments?.into_iter().unzip();
        let id = CallId(self.first_call + self.parsed.calls.len());
        if self.quoted.is_none() {
            let values = values.into_iter().collect::<Option<_>>().filter(|_| is_in_order);
            self.parsed.calls.push(MacroCall { name, texts, values, context });
        }
        Ok(Statement::Macro(id))
    }

    /// Gives its text, and itself if it is an expression.
    fn macro_argument(&mut self) -> Parse<(String, Option<Expr>)> {
        let (first, was_in_order) = (self.next, self.quoted);
        let value = match self.expression() {
            Ok(value) if self.is(",") || self.is(")") => Some(value),
            as_expression => {
                let reached = mem::replace(&mut self.next, first);
                self.quoted = was_in_order;
                match (self.statement(), as_expression) {
                    (Err(_), Err(error)) if reached > self.next => return Err(error),
                    (as_statement, _) => as_statement.map(|_| None)?,
                }
            }
        };
        Ok((self.trimmed.text[self.tokens[first].start..self.tokens[self.next - 1].end].to_owned(), value))
    }
}

fn ends_in_call(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Call(..) | ExprKind::Associated(..) => true,
        ExprKind::Chain(_, links) => matches!(links.last(), Some(Link::Method(..))),
        ExprKind::Prefix(_, last) => ends_in_call(last),
        ExprKind::Binary(_, rest) => rest.last().is_some_and(|(.., last)| ends_in_call(last)),
        _ => false,
    }
}
