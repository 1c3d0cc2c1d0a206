//! Functions, in each of their spellings.

use std::collections::HashSet;
use std::mem;

use super::scopes::Names;
use super::{Parse, Parser};
use crate::lexer::TokenKind;
use crate::tree::{Expr, ExprKind, Function, FunctionId, Text};

impl Parser<'_> {
    pub(super) fn starts_function(&self) -> bool {
        let is = |index: usize, symbol| self.token_at(index).kind == TokenKind::Symbol(symbol);
        let mut next = self.tokens.next + 1;
        match self.peek() {
            TokenKind::Symbol("fn" | "func" | "function") => return true,
            TokenKind::Name => return is(next, "=>"),
            TokenKind::Symbol("(") => {}
            _ => return false,
        }
        while self.token_at(next).kind == TokenKind::Name || is(next, ",") {
            next += 1;
        }
        is(next, ")") && is(self.tokens.closers.get(&(next + 1)).unwrap_or(&next) + 1, "=>")
    }

    pub(super) fn function(&mut self) -> Parse<Expr> {
        let (span, doc) = (self.span(), self.comment_above());
        let (mut target, mut name, mut captures) = (None, None, Vec::new());
        let has_keyword = ["fn", "func", "function"].iter().any(|keyword| self.accept(keyword));
        if has_keyword {
            // The name is declared before the captures are looked up.
            let after = self.tokens.closers.get(&self.tokens.next).map_or(self.tokens.next, |closer| closer + 1);
            let start = mem::replace(&mut self.tokens.next, after);
            if self.peek() == TokenKind::Name {
                let (text, span) = self.name()?;
                (target, name) = (Some(self.declare(&text, span)), Some(text));
            }
            self.tokens.next = start;
            captures = self.captures()?;
            self.tokens.next += usize::from(name.is_some());
        }
        let parameters = match self.peek() {
            TokenKind::Name if !has_keyword => vec![self.name()?],
            _ => self.expect("(").and_then(|_| self.list(")", Self::name))?,
        };
        if !has_keyword {
            captures = self.captures()?;
        }
        self.accept("=>");

        let (id, mut seen) = (FunctionId(self.tree.functions.len()), HashSet::new());
        let members = captures.iter().map(|(name, _)| name.clone()).filter(|name| seen.insert(name.clone())).collect();
        self.tree.functions.push(Function { name, doc, span, captures: members, ..Function::default() });
        let outer = mem::replace(&mut self.names, Names::of_function(id));
        self.tree.functions[id.0].parameters = parameters.iter().map(|(name, _)| self.parameter(name)).collect();
        self.tree.functions[id.0].body = Some(self.body()?);
        self.names = outer;

        let value = self.expr(ExprKind::Function(id, captures), span);
        Ok(match target {
            Some(it) => {
                self.expr(ExprKind::Assign { target: Box::new(it), value: Box::new(value), is_first: false }, span)
            }
            None => value,
        })
    }

    fn captures(&mut self) -> Parse<Vec<(Text, Expr)>> {
        let capture = |this: &mut Self| {
            let (name, span) = this.name()?;
            let value = if this.accept(":") { this.expression()? } else { this.mention(&name, span) };
            Ok((name, value))
        };
        if self.accept("[") { self.list("]", capture) } else { Ok(Vec::new()) }
    }

    /// The comment lines directly above the next token, without their marks.
    fn comment_above(&self) -> Option<String> {
        let start = self.span().start;
        let before = self.tokens.next.checked_sub(1).map(|index| self.token_at(index).span.end);
        let between =
            &self.source.text()[before.unwrap_or(self.source.file_at(start).span().start) as usize..start as usize];
        let lines: Vec<_> = between.split('\n').skip(usize::from(before.is_some())).collect();
        let comments = lines.iter().rev().skip(1).map_while(|line| line.trim().strip_prefix("//"));
        let mut comments: Vec<_> = comments.map(|text| text.strip_prefix(' ').unwrap_or(text)).collect();
        comments.reverse();
        (!comments.is_empty()).then(|| comments.join("\n"))
    }
}
