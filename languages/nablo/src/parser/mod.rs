//! Tokens to a syntax tree. It stops at the first error.

mod declarations;
mod expressions;
mod statements;

use porkchop_ir::limits::MAX_NESTING;
use porkchop_ir::{Diagnostic, Span};

use crate::ast::{Context, Declaration, MacroCall, Name, Statement, Type, Word};
use crate::lexer::{Flaw, Token, TokenKind, Trimmed};

type Parse<T> = Result<T, Box<Diagnostic>>;

pub(crate) struct Parsed {
    pub(crate) statements: Vec<Statement>,
    /// In the order in which they end.
    pub(crate) declarations: Vec<Declaration>,
    /// In the order of the text. Their numbers start at the one that the parser was given.
    pub(crate) calls: Vec<MacroCall>,
    pub(crate) assigned_fields: Vec<Name>,
}

pub(crate) fn parse_file(text: &str) -> Parse<Parsed> {
    parse(&Trimmed::new(text, true), Context::default(), None, 0)
}

/// For the text that a macro gave. `first_call` is the number of the first macro call in it.
pub(crate) fn parse_expansion(text: &str, call: &MacroCall, first_call: usize) -> Parse<Parsed> {
    let context = Context { expansions: call.context.expansions + 1, ..call.context.clone() };
    parse(&Trimmed::new(text, false), context, Some(call.name.span), first_call)
}

fn parse(trimmed: &Trimmed, context: Context, only_span: Option<Span>, first_call: usize) -> Parse<Parsed> {
    let mut tokens = trimmed.tokens();
    tokens.retain(|token| token.kind != TokenKind::Comment);
    let parsed =
        Parsed { statements: Vec::new(), declarations: Vec::new(), calls: Vec::new(), assigned_fields: Vec::new() };
    let mentions = Vec::new();
    let mut parser =
        Parser { trimmed, tokens, next: 0, context, only_span, first_call, parsed, mentions, quoted: None };
    let mut statements = Vec::new();
    while parser.peek() != TokenKind::End {
        statements.extend(parser.statement()?);
    }
    Ok(Parsed { statements, ..parser.parsed })
}

struct Parser<'a> {
    trimmed: &'a Trimmed<'a>,
    tokens: Vec<Token>,
    next: usize,
    context: Context,
    only_span: Option<Span>,
    first_call: usize,
    parsed: Parsed,
    /// Of the declarations that are being read.
    mentions: Vec<(Type, Span)>,
    /// Inside a macro's arguments, where only the syntax counts: whether all else has been in order too.
    quoted: Option<bool>,
}

impl Parser<'_> {
    fn peek_at(&self, ahead: usize) -> TokenKind {
        self.tokens.get(self.next + ahead).map_or(TokenKind::End, |token| token.kind)
    }

    fn peek(&self) -> TokenKind {
        self.peek_at(0)
    }

    fn text(&self) -> &str {
        let Token { start, end, .. } = self.tokens[self.next];
        &self.trimmed.text[start..end]
    }

    /// From the token with this number to the last that was taken.
    fn span_from(&self, first: usize) -> Span {
        let last = self.tokens[self.next.max(first + 1) - 1];
        self.only_span.unwrap_or_else(|| self.trimmed.span(self.tokens[first].start, last.end))
    }

    /// Of the next token.
    fn span(&self) -> Span {
        self.span_from(self.next)
    }

    fn take(&mut self) -> Span {
        self.next += 1;
        self.span_from(self.next - 1)
    }

    fn is(&self, symbol: &str) -> bool {
        matches!(self.peek(), TokenKind::Symbol(next) if next == symbol)
    }

    fn accept(&mut self, symbol: &str) -> bool {
        let is_there = self.is(symbol);
        self.next += usize::from(is_there);
        is_there
    }

    fn expect(&mut self, symbol: &str) -> Parse<Span> {
        if self.is(symbol) { Ok(self.take()) } else { Err(self.unexpected(&format!("`{symbol}`"))) }
    }

    fn word(&mut self, wanted: &str) -> Parse<Word> {
        if self.peek() == TokenKind::Name { Ok(self.any_word()) } else { Err(self.unexpected(wanted)) }
    }

    fn any_word(&mut self) -> Word {
        Word { name: self.text().into(), span: self.take() }
    }

    /// Reads the items of a list whose opening bracket has been taken.
    fn list<T>(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Parse<T>) -> Parse<Vec<T>> {
        let mut items = Vec::new();
        while !self.accept(close) {
            items.push(item(self)?);
            if !self.is(close) && !self.accept(",") {
                return Err(self.unexpected(&format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.context.nesting == MAX_NESTING {
            return Err(Diagnostic::new(format!("this nests more than {MAX_NESTING} levels deep"), self.span()).into());
        }
        self.context.nesting += 1;
        let result = inner(self);
        self.context.nesting -= 1;
        result
    }

    /// For a rule that is not one of syntax.
    fn require(&mut self, holds: bool, message: &str, span: Span) -> Parse<()> {
        match &mut self.quoted {
            _ if holds => {}
            Some(is_in_order) => *is_in_order = false,
            None => return Err(Diagnostic::new(message, span).into()),
        }
        Ok(())
    }

    fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let (span, text) = (self.span(), self.text());
        let error = |message: &str| Diagnostic::new(message, span);
        let before = self.next.checked_sub(1).map(|it| &self.trimmed.text[self.tokens[it].start..self.tokens[it].end]);
        let found = |what: &str| error(&format!("expected {wanted}, found {what}"));
        Box::new(match (self.peek(), before.unwrap_or_default()) {
            (TokenKind::Bad(Flaw::NotAscii), _) => {
                error(&format!("`{text}` is not ASCII")).help("only a line comment may hold other characters")
            }
            (TokenKind::Bad(Flaw::LateComment), _) => {
                error("a `//` comment needs a line of its own").help("move it to the line above, or use `/* … */`")
            }
            (TokenKind::Bad(Flaw::OpenString), _) => error("this string is never closed"),
            (TokenKind::Bad(Flaw::OpenComment), _) => error("this comment is never closed"),
            (TokenKind::Bad(Flaw::Stray), _) if text == "%" => {
                error("there is no `%`").help("write `a - (a / b).floor() * b`")
            }
            (TokenKind::End, _) => found("the end of the text"),
            (TokenKind::String, _) => found("a string"),
            (TokenKind::Symbol("="), sign @ ("+" | "-" | "*" | "/")) => {
                error(&format!("there is no `{sign}=`")).help(format!("write `x = x {sign} …`"))
            }
            (TokenKind::Name, number) if number.len() > 1 && number.ends_with('.') => {
                found(&format!("`{text}`")).help(format!("the point belongs to the number: write `{number}0.{text}`"))
            }
            (_, "while" | "for") => found(&format!("`{text}`")).help("the only loop is `loop { … }`, with `break;`"),
            (_, "let" | "var") => found(&format!("`{text}`")).help("assigning to a name declares it: `x = 1;`"),
            _ => found(&format!("`{text}`")),
        })
    }
}
