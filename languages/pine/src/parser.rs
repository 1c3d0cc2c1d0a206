//! Turns tokens into a syntax tree. After an error it skips to the end of the statement, and goes on.

use porkchop_ir::Span;
use porkchop_ir::limits::MAX_NESTING;

use crate::ast::{Expr, ExprKind, Function, Item, Let, Name, Operator, Parameter, Scalar, Statement, Written};
use crate::error::{Error, ErrorKind, Expected, MOST_ERRORS};
use crate::lexer::Symbol::{self, *};
use crate::lexer::{Token, TokenKind};

/// The binary operators, loosest first.
const LEVELS: [&[Symbol]; 5] = [
    &[And, Or],
    &[Equal, NotEqual],
    &[Less, LessOrEqual, Greater, GreaterOrEqual],
    &[Plus, Minus],
    &[Star, Slash, Percent],
];

const ASSIGNMENTS: &[Symbol] = &[Assign, PlusAssign, MinusAssign, StarAssign, SlashAssign, PercentAssign];

/// The error has been recorded.
struct Failed;

type Parsed<T> = Result<T, Failed>;

pub(crate) fn parse(tokens: Vec<Token>, errors: &mut Vec<Error>) -> Vec<Item> {
    let open_braces = tokens.iter().map(Token::brace_balance).sum::<isize>();
    let mut parser = Parser { has_open_brace: open_braces > 0, tokens, at: 0, depth: 0, deepest: 0, errors };
    let mut items = Vec::new();
    while !parser.is_done() {
        match parser.item() {
            Ok(item) => items.extend(item),
            Err(Failed) => parser.skip_to_item(),
        }
    }
    items
}

struct Parser<'a> {
    tokens: Vec<Token>,
    /// Whether the file lacks a `}`, which is then the likelier cause of a `fn` inside a block.
    has_open_brace: bool,
    at: usize,
    /// How many constructs are open.
    depth: usize,
    /// The depth of the deepest part of the operand at hand. An operator after it pushes all of it down.
    deepest: usize,
    errors: &'a mut Vec<Error>,
}

impl Parser<'_> {
    fn item(&mut self) -> Parsed<Option<Item>> {
        match self.symbol() {
            Some(Semicolon) => self.expect(Semicolon).map(|_| None),
            Some(Let) => Ok(Some(Item::Global(self.declaration()?))),
            Some(Fn) => Ok(Some(Item::Function(self.function()?))),
            _ => Err(self.unexpected(Expected::Item)),
        }
    }

    fn function(&mut self) -> Parsed<Function> {
        let doc = self.tokens[self.at].doc.take();
        self.expect(Fn)?;
        let name = self.name()?;
        self.expect(OpenParen)?;
        let parameters = self.list(CloseParen, |parser| {
            let (is_reference, name) = (parser.eat(Ampersand), parser.name()?);
            parser.expect(Colon)?;
            Ok(Parameter { name, is_reference, ty: parser.value_type()? })
        })?;
        self.expect(Arrow)?;
        let result = if self.eat(Void) { Written::Void } else { self.value_type()? };
        let (body, end) = self.block()?;
        Ok(Function { doc, name, parameters, result, body, end })
    }

    fn declaration(&mut self) -> Parsed<Let> {
        self.expect(Let)?;
        let (is_reference, name) = (self.eat(Ampersand), self.name()?);
        let ty = if self.eat(Colon) { Some(self.value_type()?) } else { None };
        self.expect(Assign)?;
        let value = self.expression()?;
        self.expect(Semicolon)?;
        Ok(Let { name, is_reference, ty, value })
    }

    fn value_type(&mut self) -> Parsed<Written> {
        let ty = match self.symbol() {
            Some(Int) => Written::Scalar(Scalar::Int),
            Some(Float) => Written::Scalar(Scalar::Float),
            Some(Char) => Written::Scalar(Scalar::Char),
            Some(String) => Written::Scalar(Scalar::String),
            Some(Bool) => Written::Scalar(Scalar::Bool),
            Some(Array) => Written::Array,
            _ => return Err(self.unexpected(Expected::Type)),
        };
        self.at += 1;
        Ok(ty)
    }

    /// Gives the statements and the closing brace.
    fn block(&mut self) -> Parsed<(Vec<Statement>, Span)> {
        let (open, mut statements) = (self.expect(OpenBrace)?, Vec::new());
        while self.symbol() != Some(CloseBrace) {
            if self.is_done() || self.symbol() == Some(Fn) && self.has_open_brace {
                let is_first_error = self.errors.is_empty();
                return Err(if is_first_error { self.fail(open, ErrorKind::Unclosed("block")) } else { Failed });
            }
            match self.statement() {
                Ok(statement) => statements.push(statement),
                Err(Failed) => self.skip_statement(),
            }
        }
        Ok((statements, self.expect(CloseBrace)?))
    }

    fn statement(&mut self) -> Parsed<Statement> {
        let span = self.token().span;
        let statement = match self.symbol() {
            Some(OpenBrace) => return self.nested(|parser| Ok(Statement::Block(parser.block()?.0))),
            Some(Let) => return Ok(Statement::Let(self.declaration()?)),
            Some(Fn) if !self.has_open_brace => {
                self.fail(span, ErrorKind::NestedFunction);
                return self.nested(Self::function).map(|_| Statement::Block(Vec::new()));
            }
            Some(If) => return self.branches(),
            Some(While) => {
                let (condition, body) = self.guarded(While)?;
                return Ok(Statement::While { condition, body: Box::new(body) });
            }
            Some(Semicolon) => Statement::Block(Vec::new()),
            _ if self.eat(Break) => Statement::Break(span),
            _ if self.eat(Continue) => Statement::Continue(span),
            _ if self.eat(Return) => {
                Statement::Return(if self.symbol() == Some(Semicolon) { None } else { Some(self.expression()?) }, span)
            }
            Some(keyword @ (Input | Output)) => {
                self.expect(keyword)?;
                self.expect(Backtick)?;
                let items = self.list(Backtick, Self::expression)?;
                if keyword == Input { Statement::Input(items) } else { Statement::Output(items) }
            }
            _ => Statement::Expr(self.expression()?),
        };
        self.expect(Semicolon)?;
        Ok(statement)
    }

    fn branches(&mut self) -> Parsed<Statement> {
        let mut arms = vec![self.guarded(If)?];
        while self.eat(Else) {
            if self.symbol() != Some(If) {
                return Ok(Statement::If { arms, otherwise: Some(Box::new(self.body()?)) });
            }
            arms.push(self.guarded(If)?);
        }
        Ok(Statement::If { arms, otherwise: None })
    }

    /// `keyword (condition) body`
    fn guarded(&mut self, keyword: Symbol) -> Parsed<(Expr, Statement)> {
        self.expect(keyword)?;
        self.expect(OpenParen)?;
        let condition = self.expression()?;
        self.expect(CloseParen)?;
        Ok((condition, self.body()?))
    }

    /// A body is one level of nesting, with braces or without.
    fn body(&mut self) -> Parsed<Statement> {
        if self.symbol() == Some(OpenBrace) { self.statement() } else { self.nested(Self::statement) }
    }

    fn expression(&mut self) -> Parsed<Expr> {
        let target = self.chain(0)?;
        let Some(operator) = self.operator(ASSIGNMENTS) else { return Ok(target) };
        let value = self.nested(Self::expression)?;
        let span = target.span.to(value.span);
        Ok(Expr { kind: ExprKind::Assign { target: Box::new(target), operator, value: Box::new(value) }, span })
    }

    fn chain(&mut self, level: usize) -> Parsed<Expr> {
        let Some(symbols) = LEVELS.get(level) else { return self.cast() };
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let (first, mut rest) = (self.chain(level + 1)?, Vec::<(Operator, Expr)>::new());
        while let Some(operator) = self.operator(symbols) {
            // Arithmetic, and a run of one logical operator, stay flat in the checked tree. The rest nests.
            let is_flat =
                level >= 3 || rest.last().is_none_or(|(last, _)| level == 0 && last.symbol == operator.symbol);
            if !is_flat {
                self.push_down(operator.span)?;
            }
            rest.push((operator, self.chain(level + 1)?));
        }
        self.deepest = self.deepest.max(outer);
        let Some((_, last)) = rest.last() else { return Ok(first) };
        Ok(Expr { span: first.span.to(last.span), kind: ExprKind::Chain(Box::new(first), rest) })
    }

    fn cast(&mut self) -> Parsed<Expr> {
        let outer = std::mem::replace(&mut self.deepest, self.depth);
        let mut expr = self.prefix()?;
        while let Some(operator) = self.operator(&[As]) {
            self.push_down(operator.span)?;
            let span = expr.span.to(self.token().span);
            expr = Expr { kind: ExprKind::Cast(Box::new(expr), self.value_type()?), span };
        }
        self.deepest = self.deepest.max(outer);
        Ok(expr)
    }

    fn prefix(&mut self) -> Parsed<Expr> {
        if let Some(operator) = self.operator(&[Minus, Not]) {
            let operand = self.nested(Self::prefix)?;
            return Ok(Expr {
                span: operator.span.to(operand.span),
                kind: ExprKind::Prefix(operator, Box::new(operand)),
            });
        }
        let mut expr = self.primary()?;
        while let Some(Operator { span: bracket, .. }) = self.operator(&[OpenBracket]) {
            self.push_down(bracket)?;
            let index = Box::new(self.nested(Self::expression)?);
            let span = expr.span.to(self.expect(CloseBracket)?);
            expr = Expr { kind: ExprKind::Index { array: Box::new(expr), index, bracket }, span };
        }
        Ok(expr)
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let Token { kind, span, .. } = self.token().clone();
        let kind = match kind {
            TokenKind::Int(value) => ExprKind::Int(value),
            TokenKind::Float(value) => ExprKind::Float(value),
            TokenKind::Char(byte) => ExprKind::Char(byte),
            TokenKind::String(bytes) => ExprKind::String(bytes),
            TokenKind::Symbol(symbol @ (True | False)) => ExprKind::Bool(symbol == True),
            TokenKind::Name(_) => return self.variable_or_call(),
            TokenKind::Symbol(OpenParen | OpenBracket) => return self.nested(Self::bracketed),
            _ => return Err(self.unexpected(Expected::Expression)),
        };
        self.at += 1;
        Ok(Expr { kind, span })
    }

    fn variable_or_call(&mut self) -> Parsed<Expr> {
        let name = self.name()?;
        if !self.eat(OpenParen) {
            return Ok(Expr { span: name.span, kind: ExprKind::Variable(name) });
        }
        let arguments = self.nested(|parser| parser.list(CloseParen, Self::expression))?;
        Ok(Expr { span: name.span.to(self.tokens[self.at - 1].span), kind: ExprKind::Call { name, arguments } })
    }

    fn bracketed(&mut self) -> Parsed<Expr> {
        let open = self.token().span;
        if self.eat(OpenParen) {
            let inner = self.expression()?;
            return Ok(Expr { span: open.to(self.expect(CloseParen)?), ..inner });
        }
        self.expect(OpenBracket)?;
        let item = Box::new(self.expression()?);
        if self.symbol() == Some(Comma) {
            return Err(self.fail(self.token().span, ErrorKind::ListLiteral));
        }
        self.expect(Semicolon)?;
        let size = Box::new(self.expression()?);
        Ok(Expr { kind: ExprKind::Repeat { item, size }, span: open.to(self.expect(CloseBracket)?) })
    }

    /// Items with commas between them, and then `close`.
    fn list<T>(&mut self, close: Symbol, item: impl std::ops::Fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !(items.is_empty() && self.symbol() == Some(close)) {
            items.push(item(self)?);
            if !self.eat(Comma) {
                break;
            }
        }
        self.expect(close).map(|_| items)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth >= MAX_NESTING {
            return Err(self.too_deep(self.token().span));
        }
        self.depth += 1;
        self.deepest = self.deepest.max(self.depth);
        let result = inner(self);
        self.depth -= 1;
        result
    }

    fn push_down(&mut self, span: Span) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest > MAX_NESTING { Err(self.too_deep(span)) } else { Ok(()) }
    }

    /// Gives up on the file, since all that follows would only repeat the error.
    fn too_deep(&mut self, span: Span) -> Failed {
        self.at = self.tokens.len() - 1;
        self.fail(span, ErrorKind::TooDeep)
    }

    fn name(&mut self) -> Parsed<Name> {
        let Token { kind: TokenKind::Name(text), span, .. } = self.token().clone() else {
            return Err(self.unexpected(Expected::Name));
        };
        self.at += 1;
        Ok(Name { text, span })
    }

    fn token(&self) -> &Token {
        &self.tokens[self.at]
    }

    fn symbol(&self) -> Option<Symbol> {
        if let TokenKind::Symbol(symbol) = self.token().kind { Some(symbol) } else { None }
    }

    fn is_done(&self) -> bool {
        self.token().kind == TokenKind::End || self.errors.len() > MOST_ERRORS
    }

    fn operator(&mut self, choices: &[Symbol]) -> Option<Operator> {
        let symbol = self.symbol().filter(|symbol| choices.contains(symbol))?;
        self.at += 1;
        Some(Operator { symbol, span: self.tokens[self.at - 1].span })
    }

    fn eat(&mut self, symbol: Symbol) -> bool {
        self.operator(&[symbol]).is_some()
    }

    fn expect(&mut self, symbol: Symbol) -> Parsed<Span> {
        self.operator(&[symbol]).map(|found| found.span).ok_or_else(|| self.unexpected(Expected::Symbol(symbol)))
    }

    fn unexpected(&mut self, expected: Expected) -> Failed {
        let Token { kind: found, span, .. } = self.token().clone();
        if found == TokenKind::Invalid || (found == TokenKind::End && !self.errors.is_empty()) {
            return Failed;
        }
        // What is missing at the end of a statement belongs to the token before the gap.
        let is_missing = expected == Expected::Symbol(Semicolon) || found == TokenKind::End;
        let span = if is_missing && self.at > 0 { self.tokens[self.at - 1].span } else { span };
        let after = match self.tokens[..self.at].last() {
            Some(Token { kind: TokenKind::Symbol(symbol), .. }) => Some(*symbol),
            _ => None,
        };
        self.fail(span, ErrorKind::Unexpected { expected, found, after })
    }

    fn fail(&mut self, span: Span, kind: ErrorKind) -> Failed {
        self.errors.push(Error { span, kind });
        Failed
    }

    fn skip_statement(&mut self) {
        let mut open = 0_usize;
        while !self.is_done() && (open > 0 || self.symbol() != Some(CloseBrace)) {
            let symbol = self.symbol();
            if symbol == Some(Fn) && self.has_open_brace {
                return;
            }
            self.at += 1;
            match symbol {
                Some(OpenBrace) => open += 1,
                Some(CloseBrace) => open -= 1,
                _ => {}
            }
            let ends_here = !matches!(self.symbol(), Some(Else)) && !self.closes_bracket_soon();
            if open == 0 && matches!(symbol, Some(Semicolon | CloseBrace)) && ends_here {
                return;
            }
        }
    }

    /// Whether the `;` just passed was the one inside `[item; size]`, or inside a C-style loop's head.
    fn closes_bracket_soon(&self) -> bool {
        let mut open = 0;
        for token in self.tokens[self.at..].iter().take(64) {
            match token.kind {
                TokenKind::Symbol(OpenBracket | OpenParen) => open += 1,
                TokenKind::Symbol(CloseBracket | CloseParen) if open == 0 => return true,
                TokenKind::Symbol(CloseBracket | CloseParen) => open -= 1,
                TokenKind::Symbol(OpenBrace | CloseBrace) => return false,
                _ => {}
            }
        }
        false
    }

    /// A `let` may be inside the broken function, so only `fn` is a sure start.
    fn skip_to_item(&mut self) {
        while !self.is_done() && self.symbol() != Some(Fn) {
            self.at += 1;
        }
    }
}
