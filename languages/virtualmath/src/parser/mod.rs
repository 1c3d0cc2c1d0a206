//! Reads a program and the files that it names. It stops at the first error.

mod expressions;
mod files;
mod statements;
mod targets;

use std::collections::HashMap;
use std::mem;

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Diagnostic, Loader, Source, Span};

pub(crate) use self::files::{Found, Script, folder_of, parse};
use crate::ast::{Module, ScopeId};
use crate::lexer::{Token, TokenKind};

type Parsed<T> = Result<T, Box<Diagnostic>>;

struct Parser<'a> {
    source: &'a mut Source,
    loader: &'a mut dyn Loader,
    found: &'a mut Found,
    modules: Vec<Module>,
    /// By where their text starts.
    module_numbers: HashMap<u32, usize>,
    /// The files that are being included, one inside another.
    including: Vec<Span>,
    included_bytes: usize,
    /// The text and the folder of the main file or module that is being read.
    home: (Span, String),
    scope_count: usize,
    depth: usize,
    /// Those that are left, from the last to the next. `End` stays.
    tokens: Vec<Token>,
    last: Span,
    after_brace: bool,
    mode: Mode,
}

#[derive(Clone, Copy, Default)]
struct Mode {
    /// Line breaks do not count.
    in_brackets: bool,
    /// A body without braces may follow.
    in_head: bool,
    may_yield: bool,
}

fn error<T>(message: impl Into<String>, span: Span) -> Parsed<T> {
    Err(Diagnostic::new(message, span).into())
}

fn left_out<T>(feature: &str, span: Span) -> Parsed<T> {
    error(format!("{feature} is not supported"), span)
}

impl Parser<'_> {
    fn ahead(&self) -> impl Iterator<Item = &Token> {
        self.tokens.iter().rev().filter(|token| !self.mode.in_brackets || token.kind != TokenKind::LineEnd)
    }

    fn peek(&self) -> &Token {
        self.ahead().next().expect("the last token is never taken")
    }

    fn symbol_at(&self, distance: usize) -> &'static str {
        if let Some(Token { kind: TokenKind::Symbol(symbol), .. }) = self.ahead().nth(distance) { symbol } else { "" }
    }

    fn symbol(&self) -> &'static str {
        self.symbol_at(0)
    }

    fn next(&mut self) -> Token {
        if self.mode.in_brackets {
            self.skip_lines();
        }
        let token = self.tokens.pop_if(|token| token.kind != TokenKind::End).unwrap_or_else(|| self.peek().clone());
        (self.last, self.after_brace) = (token.span, token.kind == TokenKind::Symbol("}"));
        token
    }

    fn skip_lines(&mut self) {
        while self.tokens.pop_if(|token| token.kind == TokenKind::LineEnd).is_some() {}
    }

    fn eat(&mut self, symbol: &str) -> bool {
        let is_there = self.symbol() == symbol;
        if is_there {
            self.next();
        }
        is_there
    }

    fn expect(&mut self, symbol: &str) -> Parsed<()> {
        if self.eat(symbol) { Ok(()) } else { self.unexpected(&format!("`{symbol}`")) }
    }

    fn unexpected<T>(&self, wanted: &str) -> Parsed<T> {
        let Token { kind, span } = self.peek();
        let found = match kind {
            TokenKind::Bad(message) => return error(*message, *span),
            TokenKind::Symbol(word @ ("goto" | "mark" | "restart")) => return left_out(&format!("`{word}`"), *span),
            TokenKind::Symbol(word @ ("pub" | "pro" | "pri")) => {
                return left_out(&format!("the access mark `{word}`"), *span);
            }
            TokenKind::LineEnd => "the end of the line".to_owned(),
            TokenKind::End => "the end of the file".to_owned(),
            TokenKind::String(_) => "a string".to_owned(),
            _ => format!("`{}`", self.source.text()[span.range()].chars().take(40).collect::<String>()),
        };
        error(format!("expected {wanted}, found {found}"), *span)
    }

    fn new_scope(&mut self) -> ScopeId {
        self.scope_count += 1;
        ScopeId(self.scope_count - 1)
    }

    /// One level deeper, in another mode.
    fn nested<T>(&mut self, mode: Mode, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return error(format!("this is nested more than {MAX_NESTING} levels deep"), self.last);
        }
        let outer = mem::replace(&mut self.mode, mode);
        self.depth += 1;
        let result = parse(self);
        (self.depth, self.mode) = (self.depth - 1, outer);
        result
    }

    /// The opening bracket has been taken.
    fn bracketed<T>(&mut self, closer: &str, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.nested(Mode { in_brackets: true, ..Mode::default() }, |parser| {
            let inside = parse(parser)?;
            parser.expect(closer).map(|()| inside)
        })
    }
}
