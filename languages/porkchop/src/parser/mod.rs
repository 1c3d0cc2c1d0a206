//! Turns tokens into a syntax tree.
//!
//! Invariants: parsing always gives a tree. After an error the parser is silent until the next line of a block, so one
//! slip makes one error.

mod brackets;
mod forms;
mod operators;
mod types;

use std::collections::HashSet;

use porkchop_ir::limits::{MAX_NESTING, MAX_SOURCE_BYTES};
use porkchop_ir::{Diagnostic, Source, Span, meter};

use self::brackets::Lexeme;
use crate::Form;
use crate::ast::{Body, Expr, ExprKind, TypeExpr};
use crate::lexer::room_for_tokens;
use crate::syntax_error::{Errors, SyntaxError, Wanted};
use crate::token::{Piece, PieceEnd, Token, TokenKind};

/// A tree, and the errors that were met on the way to it.
#[derive(Clone, Debug)]
pub struct Parsed {
    pub tree: Expr,
    /// In source order.
    pub errors: Vec<Diagnostic>,
    /// Whether the blocks are as the author meant them, so that type errors are worth reporting.
    pub(crate) trustworthy: bool,
    /// Names in skipped text, which may have declared them.
    pub(crate) skipped_names: HashSet<String>,
}

/// Parses a text. The tree of [`Form::Lines`] is a block.
pub fn parse(source: &Source, form: Form) -> Parsed {
    parse_watching(source, form, drop)
}

/// Parses a file, and keeps its tokens as [`crate::tokenize`] gives them. A text that is too large has none.
pub fn parse_with_tokens(source: &Source) -> (Parsed, Vec<Token>) {
    let mut tokens = room_for_tokens(source.text());
    (parse_watching(source, Form::Expression, |token| tokens.push(token)), tokens)
}

fn parse_watching(source: &Source, form: Form, watch: impl FnMut(Token)) -> Parsed {
    if source.text().len() > MAX_SOURCE_BYTES {
        let (tree, errors) = (broken(Vec::new(), Span::default()), vec![Diagnostic::source_too_large()]);
        return Parsed { tree, errors, trustworthy: false, skipped_names: HashSet::new() };
    }
    Parser::new(source, watch).whole(|parser| parser.program(form))
}

/// Parses a text that is one type.
pub(crate) fn parse_type(source: &Source) -> Result<TypeExpr, Vec<Diagnostic>> {
    if source.text().len() > MAX_SOURCE_BYTES {
        return Err(vec![Diagnostic::source_too_large()]);
    }
    let mut parser = Parser::new(source, drop);
    parser.lines_matter = false;
    let ty = parser.type_expr();
    if !parser.at(TokenKind::End) {
        parser.expected(Wanted::LineEnd);
    }
    let errors = parser.diagnostics();
    if errors.is_empty() { Ok(ty) } else { Err(errors) }
}

struct Parser<'a> {
    source: &'a Source,
    lexemes: Vec<Lexeme>,
    next: usize,
    /// Whether a line end separates here, which it does not directly inside `(` or `[`.
    lines_matter: bool,
    /// The lexeme whose preceding line end has been passed.
    line_start: usize,
    errors: Errors,
    /// Whether the current line has an error already.
    recovering: bool,
    /// Set once the nesting limit is passed. Nothing more is parsed.
    abandoned: bool,
    /// Whether an unclosed literal may have swallowed brackets.
    lost_brackets: bool,
    skipped_names: HashSet<String>,
    bracket_depth: usize,
    operator_depth: usize,
    /// The greatest operator depth in the operand so far. An operator that takes it as its left side adds one.
    deepest: usize,
}

/// The items between two brackets.
struct Bracketed<T> {
    items: Vec<T>,
    span: Span,
    complete: bool,
}

impl<'a> Parser<'a> {
    fn new(source: &'a Source, watch: impl FnMut(Token)) -> Self {
        let (lexemes, errors) = brackets::prepare(source.text(), watch);
        let lost_brackets = errors.0.iter().any(|(_, error)| {
            matches!(
                error,
                SyntaxError::UnclosedChar | SyntaxError::UnclosedString { .. } | SyntaxError::ForeignComment
            )
        });
        Self {
            source,
            lexemes,
            next: 0,
            lines_matter: true,
            line_start: 0,
            errors,
            recovering: false,
            abandoned: false,
            lost_brackets,
            skipped_names: HashSet::new(),
            bracket_depth: 0,
            operator_depth: 0,
            deepest: 0,
        }
    }

    fn whole(mut self, parse: impl FnOnce(&mut Self) -> Expr) -> Parsed {
        let tree = parse(&mut self);
        let is_lone_brace = |lexeme: &Lexeme| {
            matches!(lexeme.kind, TokenKind::OpenBrace | TokenKind::CloseBrace) && lexeme.partner().is_none()
        };
        let trustworthy = !self.abandoned && !self.lexemes.iter().any(is_lone_brace);
        Parsed { tree, errors: self.diagnostics(), trustworthy, skipped_names: self.skipped_names }
    }

    fn diagnostics(&mut self) -> Vec<Diagnostic> {
        self.errors.0.sort_by_key(|(span, _)| span.start);
        // A look-alike is reported once, even where what it stands for would be wrong too.
        self.errors.0.dedup_by(|later, (span, error)| {
            later.0 == *span
                && matches!((error, &later.1), (SyntaxError::LookAlike { .. }, SyntaxError::Expected { .. }))
        });
        let diagnostics = self.errors.0.iter().map(|(span, error)| error.diagnostic(*span, self.source.text()));
        diagnostics.inspect(|diagnostic| meter::charge(diagnostic.message.len())).collect()
    }

    fn program(&mut self, form: Form) -> Expr {
        let mut lines = self.lines();
        let span = Span::new(0, self.source.text().len() as u32);
        if form == Form::Lines {
            return Expr { kind: ExprKind::Block(lines), span };
        }
        match &lines[..] {
            [_] => return lines.remove(0),
            // Any other error explains the count better: a stray `}` ends the program early, for one.
            _ if !self.errors.0.is_empty() => {}
            [] => self.errors.push(Span::default(), SyntaxError::NoExpression),
            [_, second, ..] => {
                let line_end = self.source.line_around(second.span.start).end as u32;
                let span = Span::new(second.span.start, second.span.end.min(line_end));
                self.errors.push(span, SyntaxError::SecondExpression);
            }
        }
        broken(vec![Expr { kind: ExprKind::Block(lines), span }], span)
    }

    /// Parses expressions up to the `}` that ends the block, or the end of the text.
    fn lines(&mut self) -> Vec<Expr> {
        let mut lines = Vec::new();
        loop {
            self.pass_line_end();
            if self.eat(TokenKind::Semicolon) {
                continue;
            }
            if self.at_block_end() {
                return lines;
            }
            self.recovering = false;
            let first = self.next;
            let mut line = self.expression();
            if self.next == first || !self.at_line_end() {
                self.expected(Wanted::LineEnd);
                // These can only start a new expression, so just a separator is missing.
                let resumes = matches!(self.peek(), TokenKind::Let | TokenKind::Fn) && self.next != first;
                if !resumes {
                    self.skip_line();
                }
                line = spoil(line);
            }
            push_tightly(&mut lines, line);
        }
    }

    fn at_block_end(&self) -> bool {
        let next = &self.lexemes[self.next];
        next.kind == TokenKind::End || next.kind == TokenKind::CloseBrace && next.partner().is_some()
    }

    fn at_line_end(&self) -> bool {
        matches!(self.peek(), TokenKind::LineEnd | TokenKind::Semicolon) || self.at_block_end()
    }

    /// Skips to the end of the line or of the enclosing brackets. Brackets on the way are skipped whole.
    fn skip_line(&mut self) {
        while !self.at_line_end() {
            match self.lexemes[self.next].partner() {
                Some(partner) if partner < self.next => return,
                Some(partner) => self.skip_to(partner + 1),
                None => self.skip_to(self.next + 1),
            }
        }
    }

    /// Skips to the `*/` that ends what was meant as a comment, if one comes before the enclosing brackets end.
    fn skip_block_comment(&mut self) {
        let mut at = self.next + 2;
        while let Some(lexeme) = self.lexemes.get(at) {
            meter::charge(1);
            match lexeme.partner() {
                Some(partner) if partner < at => return,
                Some(partner) => at = partner + 1,
                None if self.text_from(lexeme.span).starts_with("/*") => return,
                None if self.text_from(lexeme.span).starts_with("*/") => {
                    return self.skip_to((at + 2).min(self.lexemes.len() - 1));
                }
                None => at += 1,
            }
        }
    }

    fn skip_to(&mut self, end: usize) {
        for index in self.next..end {
            meter::charge(1);
            let Lexeme { kind, span, .. } = self.lexemes[index];
            if kind == TokenKind::Name && !self.skipped_names.contains(self.text(span)) {
                self.skipped_names.insert(self.text(span).to_owned());
            }
        }
        self.next = self.next.max(end);
    }

    /// Parses what lies between the bracket at hand and its partner, and tells whether it met no syntax error.
    fn enclosed<T>(&mut self, wanted: Wanted, parse: impl FnOnce(&mut Self) -> T) -> (T, Span, bool) {
        let opener = self.lexemes[self.next];
        let closer = opener.kind.closer().unwrap_or(TokenKind::End);
        let outer_lines_matter = self.lines_matter;
        self.bump();
        self.lines_matter = closer == TokenKind::CloseBrace || opener.partner().is_none();
        self.pass_line_end();
        self.bracket_depth += 1;
        if self.bracket_depth > MAX_NESTING {
            self.abandon(opener.span);
        }
        let inside = parse(self);
        self.bracket_depth -= 1;

        let mut complete = false;
        match opener.partner() {
            _ if self.abandoned => {}
            Some(partner) => {
                if self.next != partner {
                    match self.peek() {
                        TokenKind::Semicolon => self.error(self.span(), SyntaxError::SemicolonInBrackets),
                        _ => self.expected(wanted),
                    }
                } else if self.lexemes[partner].kind != closer {
                    self.error(self.span(), SyntaxError::WrongCloser { opener: opener.span, wanted: closer });
                } else {
                    complete = true;
                }
                self.skip_to(partner + 1);
            }
            None if closer == TokenKind::CloseBrace => self.unclosed_brace(opener.span),
            None => self.error(opener.span, SyntaxError::Unclosed { opener: opener.kind, suspect: None }),
        }
        self.lines_matter = outer_lines_matter;
        (inside, self.since(opener.span), complete)
    }

    fn unclosed_brace(&mut self, opener: Span) {
        self.recovering = true;
        // One report is enough, and a literal that swallowed the `}` has been reported itself.
        if std::mem::replace(&mut self.lost_brackets, true) {
            return;
        }
        let closers = self.lexemes.iter().filter(|lexeme| lexeme.kind == TokenKind::CloseBrace && lexeme.starts_line);
        let mut pairs = closers.filter_map(|closer| Some((self.lexemes[closer.partner()?].span, closer.span)));
        let suspect = pairs.find(|&(open, close)| self.indent(close) < self.indent(open));
        self.errors.push(opener, SyntaxError::Unclosed { opener: TokenKind::OpenBrace, suspect });
    }

    /// Parses items with commas between them, in the brackets at hand.
    fn list<T>(&mut self, mut item: impl FnMut(&mut Self) -> T) -> Bracketed<T> {
        let closer = self.peek().closer().unwrap_or(TokenKind::End);
        let (items, span, complete) = self.enclosed(Wanted::CommaOr(closer), |parser| {
            parser.separated(|kind| kind.is_closer() || kind == TokenKind::End, &mut item)
        });
        Bracketed { items, span, complete }
    }

    fn separated<T>(&mut self, ends: fn(TokenKind) -> bool, item: &mut impl FnMut(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        while !ends(self.peek()) {
            push_tightly(&mut items, item(self));
            let comma = self.span();
            if !self.eat(TokenKind::Comma) {
                break;
            }
            if items.len() == 1 && ends(self.peek()) && !self.at(TokenKind::End) {
                self.error(comma, SyntaxError::CommaAfterOnlyItem);
            }
        }
        items
    }

    /// Parses an operand that lies one operator deeper.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        self.operator_depth += 1;
        self.deepest = self.deepest.max(self.operator_depth);
        if self.operator_depth > MAX_NESTING {
            self.abandon(self.previous());
        }
        let inside = parse(self);
        self.operator_depth -= 1;
        inside
    }

    /// Notes that the operand so far becomes the left side of an operator.
    fn deepen(&mut self, operator: Span) {
        self.deepest += 1;
        if self.deepest > MAX_NESTING {
            self.abandon(operator);
        }
    }

    fn abandon(&mut self, span: Span) {
        if !std::mem::replace(&mut self.abandoned, true) {
            self.errors.0.push((span, SyntaxError::TooDeep));
        }
        self.next = self.lexemes.len() - 1;
    }

    fn peek(&self) -> TokenKind {
        let lexeme = &self.lexemes[self.next];
        if lexeme.starts_line && self.lines_matter && self.line_start != self.next {
            TokenKind::LineEnd
        } else {
            lexeme.kind
        }
    }

    /// The next lexeme's kind, even if it is on another line.
    fn peek_past_line_end(&self) -> TokenKind {
        self.lexemes[self.next].kind
    }

    fn pass_line_end(&mut self) {
        self.line_start = self.next;
    }

    fn at(&self, kind: TokenKind) -> bool {
        self.peek() == kind
    }

    fn bump(&mut self) -> Span {
        meter::charge(1);
        let span = self.span();
        self.next = (self.next + 1).min(self.lexemes.len() - 1);
        span
    }

    fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.bump();
        }
        found
    }

    fn expect(&mut self, kind: TokenKind) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(Wanted::Token(kind));
        }
        found
    }

    fn span(&self) -> Span {
        self.lexemes[self.next].span
    }

    fn previous(&self) -> Span {
        self.next.checked_sub(1).map_or(Span::default(), |index| self.lexemes[index].span)
    }

    /// The empty span just after the last token, where something that is missing would be.
    fn gap(&self) -> Span {
        Span::new(self.previous().end, self.previous().end)
    }

    fn since(&self, start: Span) -> Span {
        Span::new(start.start, self.previous().end.max(start.end))
    }

    fn text(&self, span: Span) -> &'a str {
        &self.source.text()[span.range()]
    }

    fn text_from(&self, span: Span) -> &'a str {
        &self.source.text()[span.range().start..]
    }

    fn indent(&self, on_line: Span) -> usize {
        let line = &self.source.text()[self.source.line_around(on_line.start)];
        let width = line.bytes().take_while(|byte| matches!(byte, b' ' | b'\t')).count();
        meter::charge(width);
        width
    }

    fn expected(&mut self, wanted: Wanted) {
        match self.peek() {
            // The lexer has reported these.
            TokenKind::Invalid | TokenKind::String(Piece { end: PieceEnd::Unclosed, .. }) => self.recovering = true,
            found @ TokenKind::LineEnd => self.error(self.gap(), SyntaxError::Expected { wanted, found }),
            found if found.is_closer() && self.lexemes[self.next].partner().is_none() => {
                self.error(self.span(), SyntaxError::StrayCloser(found));
            }
            found => self.error(self.span(), SyntaxError::Expected { wanted, found }),
        }
    }

    fn error(&mut self, span: Span, error: SyntaxError) {
        if !std::mem::replace(&mut self.recovering, true) && !self.abandoned {
            self.errors.push(span, error);
        }
    }
}

/// Most lists in a tree have one to three items, and room for more would double its size.
fn push_tightly<T>(items: &mut Vec<T>, item: T) {
    if items.len() < 4 {
        items.reserve_exact(1);
    }
    items.push(item);
}

fn broken(saved: Vec<Expr>, span: Span) -> Expr {
    Expr { kind: ExprKind::Error(saved), span }
}

/// Marks the value of a line as unknown, and keeps the names that it declares.
fn spoil(line: Expr) -> Expr {
    let hide = |value: Expr| {
        let span = value.span;
        broken(vec![value], span)
    };
    let kind = match line.kind {
        ExprKind::Let { pattern, value } => ExprKind::Let { pattern, value: Box::new(hide(*value)) },
        ExprKind::Function(mut function) => {
            function.body = match function.body {
                Body::Plain(body) => Body::Plain(hide(body)),
                Body::Absent => Body::Plain(broken(Vec::new(), line.span)),
                generator => generator,
            };
            ExprKind::Function(function)
        }
        kind => kind,
    };
    hide(Expr { kind, span: line.span })
}
