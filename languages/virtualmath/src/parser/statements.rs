//! Statements, their bodies and their clauses.

use porkchop_ir::{Diagnostic, Span};

use super::{Mode, Parsed, Parser, error, left_out};
use crate::ast::{
    Arguments, Block, Class, Clause, Compound, Definition, Expr, ExprKind, Form, Function, Jump, Level, LoopHead, Made,
    Node, Statement, StatementKind,
};
use crate::lexer::TokenKind;

impl Parser<'_> {
    /// Up to a `}` or the end of the file.
    pub(super) fn statements(&mut self) -> Parsed<Block> {
        let mut block = Vec::new();
        loop {
            self.skip_lines();
            if self.symbol() == "}" || self.peek().kind == TokenKind::End {
                return Ok(block);
            }
            if !self.eat(";") {
                self.statement(&mut block)?;
            }
        }
    }

    fn is_at_line_end(&self) -> bool {
        matches!(self.peek().kind, TokenKind::LineEnd | TokenKind::End | TokenKind::Symbol("}" | ")" | "]"))
    }

    fn body(&mut self) -> Parsed<Block> {
        self.scope_body(self.mode.may_yield)
    }

    pub(super) fn scope_body(&mut self, may_yield: bool) -> Parsed<Block> {
        self.skip_lines();
        self.nested(Mode { may_yield, ..Mode::default() }, |parser| {
            if parser.eat("{") {
                let block = parser.statements()?;
                return parser.expect("}").map(|()| block);
            }
            if parser.is_at_line_end() {
                return parser.unexpected("a body");
            }
            let mut block = Vec::new();
            while !parser.is_at_line_end() && !matches!(parser.symbol(), "elif" | "else" | "catch" | "end") {
                if !parser.eat(";") {
                    parser.statement(&mut block)?;
                }
            }
            Ok(block)
        })
    }

    fn statement(&mut self, block: &mut Block) -> Parsed<()> {
        let span = self.peek().span;
        let has_body = match self.symbol() {
            "def" => !self.starts_lambda(),
            symbol => matches!(symbol, "do" | "if" | "while" | "for" | "try" | "with" | "fun" | "class" | "@"),
        };
        if has_body {
            block.push(Statement { kind: self.with_body()?, span });
            return Ok(());
        }
        if self.eat("include") {
            block.extend(self.include()?);
        } else {
            block.push(Statement { kind: self.simple(span)?, span });
        }
        let is_ended = self.is_at_line_end() || self.symbol() == ";" || self.after_brace;
        if is_ended { Ok(()) } else { self.unexpected("the end of the statement") }
    }

    fn starts_lambda(&self) -> bool {
        let (mut depth, mut tokens) = (0, self.ahead().skip(1));
        if matches!(self.symbol_at(1), ":" | "*" | "**") {
            return true;
        }
        for token in &mut tokens {
            depth += i32::from(token.kind == TokenKind::Symbol("(")) - i32::from(token.kind == TokenKind::Symbol(")"));
            if depth == 0 {
                break;
            }
        }
        tokens.next().is_some_and(|token| matches!(token.kind, TokenKind::Symbol(":" | "," | "=")))
            && self.symbol_at(1) != "$"
    }

    fn simple(&mut self, span: Span) -> Parsed<StatementKind> {
        let word = self.symbol();
        let words = ["return", "yield", "throw", "break", "continue", "fall", "assert", "del", "import", "from"];
        if !words.contains(&word) && !matches!(word, "global" | "nlocal" | "level") {
            return self.expression().map(StatementKind::Expr);
        }
        self.next();
        let given = |parser: &mut Self| parser.starts_expression().then(|| parser.expression()).transpose();
        let value = |parser: &mut Self| Ok(given(parser)?.unwrap_or(Expr::new(ExprKind::Null, span))) as Parsed<_>;
        Ok(match word {
            "return" => StatementKind::Return(value(self)?),
            "yield" if self.mode.may_yield => StatementKind::Yield(value(self)?),
            "yield" => return left_out("`yield` outside a function, or in `code` or `with` without `as`,", span),
            "throw" => StatementKind::Throw(value(self)?),
            "break" => StatementKind::Jump(Jump::Break, given(self)?),
            "continue" => StatementKind::Jump(Jump::Continue, given(self)?),
            "fall" => StatementKind::Jump(Jump::Fall, given(self)?),
            "assert" => StatementKind::Assert(self.expression()?),
            "del" => StatementKind::Delete(self.target()?),
            "import" | "from" => self.import(word == "from")?,
            _ => {
                let level = |value: &Expr| {
                    let variable = value.variable()?;
                    let written = variable.level.get().unwrap_or(0);
                    Some((
                        variable.name.clone(),
                        if word == "level" {
                            written
                        } else if word == "nlocal" {
                            1
                        } else {
                            Level::MAX
                        },
                    ))
                };
                let items = self.items()?.0;
                let levels = items.iter().map(|item| match level(&item.value) {
                    Some(level) if !item.is_spread => Ok(level),
                    _ => error(format!("`{word}` takes names"), item.value.span),
                });
                StatementKind::Levels(levels.collect::<Parsed<_>>()?)
            }
        })
    }

    fn with_body(&mut self) -> Parsed<StatementKind> {
        let start = self.peek().span;
        let first = self.clause("do")?;
        self.skip_lines();
        let form = match self.symbol() {
            "if" => self.choice(first)?,
            "while" | "for" => self.repetition(first)?,
            "do" if self.symbol_at(1) == "while" => self.repetition(first)?,
            "fun" | "def" | "@" => return self.definition(first),
            _ if first.is_some() => {
                let help = "a `do` goes with an `if`, a loop or a `fun`; for a block alone, write `code { … }`";
                return Err(Diagnostic::new("this `do` joins nothing", start).help(help).into());
            }
            "class" => return self.definition(None),
            "try" => {
                self.next();
                let (body, mut catches) = (self.body()?, Vec::new());
                while self.joins("catch") {
                    let has_value = self.starts_expression() && self.symbol() != "{";
                    let condition = has_value.then(|| self.head(Self::expression)).transpose()?;
                    catches.push(Clause { condition, target: self.alias()?, body: self.body()? });
                }
                Form::Try(body, catches)
            }
            _ => return self.with(),
        };
        let compound = Compound { form, otherwise: self.clause("else")?, end: self.clause("end")? };
        Ok(StatementKind::Compound(compound.into()))
    }

    /// Takes the word that starts a clause, if that comes next on this line or a later one.
    fn joins(&mut self, word: &str) -> bool {
        let distance = usize::from(self.peek().kind == TokenKind::LineEnd);
        let joins = self.symbol_at(distance) == word && (word != "do" || self.symbol_at(distance + 1) != "while");
        if joins {
            self.skip_lines();
            self.next();
        }
        joins
    }

    fn clause(&mut self, word: &str) -> Parsed<Option<Block>> {
        self.joins(word).then(|| self.body()).transpose()
    }

    fn head(&mut self, parse: fn(&mut Self) -> Parsed<Expr>) -> Parsed<Expr> {
        self.nested(Mode { in_head: true, ..self.mode }, parse)
    }

    fn alias(&mut self) -> Parsed<Option<Expr>> {
        self.eat("as").then(|| self.head(Self::target)).transpose()
    }

    fn choice(&mut self, first: Option<Block>) -> Parsed<Form> {
        let unconditional = |body| Clause { condition: None, target: None, body };
        let mut clauses = Vec::from_iter(first.map(unconditional));
        self.next();
        loop {
            let condition = Some(self.head(Self::expression)?);
            clauses.push(Clause { condition, target: self.alias()?, body: self.body()? });
            while let Some(body) = self.clause("do")? {
                clauses.push(unconditional(body));
            }
            if !self.joins("elif") {
                return Ok(Form::If(clauses));
            }
        }
    }

    fn repetition(&mut self, first: Option<Block>) -> Parsed<Form> {
        let runs_once = self.eat("do");
        let head = if self.eat("while") {
            LoopHead::While { condition: self.head(Self::expression)?, target: self.alias()?, runs_once }
        } else {
            self.next();
            let target = self.target()?;
            self.expect("in")?;
            LoopHead::For { target, items: self.head(Self::expression)? }
        };
        Ok(Form::Loop { first, head, body: self.body()?, after: self.clause("do")? })
    }

    fn with(&mut self) -> Parsed<StatementKind> {
        self.expect("with")?;
        let object = self.head(Self::expression)?;
        let (form, may_yield) = match self.alias()? {
            Some(target) => (Form::With { manager: object, target, body: self.body()? }, self.mode.may_yield),
            None => (Form::Inside { object, scope: self.new_scope(), body: self.scope_body(false)? }, false),
        };
        let otherwise = self.joins("else").then(|| self.scope_body(may_yield)).transpose()?;
        Ok(StatementKind::Compound(Compound { form, otherwise, end: self.clause("end")? }.into()))
    }

    fn definition(&mut self, first: Option<Block>) -> Parsed<StatementKind> {
        let mut decorators = Vec::new();
        while self.eat("@") {
            decorators.push(self.operation(0)?);
            self.skip_lines();
        }
        decorators.reverse();
        let is_class = first.is_none() && self.eat("class");
        if !is_class && !self.eat("fun") && !self.eat("def") {
            return self.unexpected("`fun` or `class` after a decorator");
        }
        let target = self.head(Self::primary)?.into_target()?;
        let arguments = if self.eat("(") { self.bracketed(")", Self::arguments)? } else { Arguments::default() };
        let scope = self.new_scope();
        let made = if is_class {
            if let Some((_, value)) = arguments.named.first() {
                return error("a base has no name", value.span);
            }
            Made::Class(Class { scope, bases: arguments.positional, body: self.scope_body(false)? })
        } else {
            first.iter().try_for_each(refuse_yield)?;
            let parameters = arguments.into_parameters()?;
            let function = Function { scope, span: target.span, parameters, body: self.scope_body(true)? };
            Made::Function(function, first.map(|block| (self.new_scope(), block)))
        };
        Ok(StatementKind::Definition(Definition { target, decorators, made }.into()))
    }
}

/// For a `do` that has turned out to be a scope of its own.
fn refuse_yield(block: &Block) -> Parsed<()> {
    let mut found = None;
    Node::Block(block).walk(&mut |node| {
        if let Node::Statement(Statement { kind: StatementKind::Yield(_), span }) = node {
            found = found.or(Some(*span));
        }
        matches!(node, Node::Block(_) | Node::Statement(_))
    });
    found.map_or(Ok(()), |span| left_out("`yield` in the `do` of a function", span))
}
