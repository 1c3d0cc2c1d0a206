//! Parses assignment and the binary, prefix and postfix operators.

use porkchop_ir::{ArithOp, CompareOp, Const, LogicOp, Span};

use super::{Parser, broken, push_tightly};
use crate::ast::{Arguments, BinaryOp, Expr, ExprKind, Link, PrefixOp};
use crate::syntax_error::{SyntaxError, Wanted};
use crate::token::TokenKind;

/// From the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Precedence {
    Assignment,
    Or,
    And,
    BitOr,
    BitXor,
    BitAnd,
    Equality,
    Order,
    Shift,
    Sum,
    Product,
}

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Expr {
        self.expression_in(false)
    }

    /// Directly inside an index, a range may lack an end.
    #[inline]
    fn expression_in(&mut self, is_index: bool) -> Expr {
        let outer = std::mem::replace(&mut self.deepest, self.operator_depth);
        let mut expr = if is_index && is_range(self.peek()) {
            self.range(None, true)
        } else {
            self.binary(Precedence::Assignment)
        };
        if is_range(self.peek()) {
            expr = self.range(Some(expr), is_index);
        }
        if let Some(op) = assignment_op(self.peek()) {
            let op_span = self.bump();
            self.go_on();
            self.deepen(op_span);
            let value = Box::new(self.nested(Self::expression));
            let span = self.since(expr.span);
            expr = Expr { kind: ExprKind::Assign { place: Box::new(expr), op, op_span, value }, span };
        }
        self.deepest = self.deepest.max(outer);
        expr
    }

    fn range(&mut self, start: Option<Expr>, is_index: bool) -> Expr {
        let inclusive = self.at(TokenKind::DotDotEqual);
        let op_span = self.bump();
        self.go_on();
        self.deepen(op_span);
        let is_open = is_index && self.at(TokenKind::CloseBracket);
        let end = (!is_open).then(|| Box::new(self.nested(|parser| parser.binary(Precedence::Assignment))));
        let span = self.since(start.as_ref().map_or(op_span, |start| start.span));
        if start.is_none() && is_open || inclusive && (start.is_none() || is_open) {
            self.error(span, SyntaxError::SliceForm);
        }
        Expr { kind: ExprKind::Range { start: start.map(Box::new), op_span, inclusive, end }, span }
    }

    /// Parses operators that bind tighter than `floor`.
    fn binary(&mut self, floor: Precedence) -> Expr {
        let outer = std::mem::replace(&mut self.deepest, self.operator_depth);
        let mut expr = self.prefix();
        while let Some((_, level)) = binary_op(self.peek()).filter(|&(_, level)| level > floor) {
            let mut links = Vec::new();
            while let Some((op, _)) = binary_op(self.peek()).filter(|&(_, next)| next == level) {
                let op_span = self.bump();
                if op == BinaryOp::Infix && !starts_operand(self.peek()) {
                    self.error(op_span, SyntaxError::DanglingName { left: expr.span });
                    self.skipped_names.insert(self.text(op_span).to_owned());
                    self.deepest = self.deepest.max(outer);
                    return broken(Vec::new(), self.since(expr.span));
                }
                self.go_on();
                let operand = self.binary(level);
                if !matches!(op, BinaryOp::Arith(_) | BinaryOp::Logic(_)) {
                    self.deepen(op_span);
                }
                push_tightly(&mut links, Link { op, op_span, operand });
            }
            let span = self.since(expr.span);
            expr = Expr { kind: ExprKind::Chain { first: Box::new(expr), links }, span };
        }
        self.deepest = self.deepest.max(outer);
        expr
    }

    fn prefix(&mut self) -> Expr {
        let Some(op) = prefix_op(self.peek()) else { return self.postfix() };
        let op_span = self.bump();
        if matches!(op, PrefixOp::Plus | PrefixOp::Minus) && self.at(TokenKind::Int) && self.span().start == op_span.end
        {
            let digits = self.bump();
            if !is_postfix(self.peek()) {
                let value = crate::literal::int(self.text(digits), op == PrefixOp::Minus);
                return self.scalar(value.map(Const::Int), op_span.to(digits));
            }
            self.next -= 1;
        }
        let operand = Box::new(self.nested(Self::prefix));
        Expr { kind: ExprKind::Prefix { op, op_span, operand }, span: self.since(op_span) }
    }

    fn postfix(&mut self) -> Expr {
        let mut expr = self.primary();
        while is_postfix(self.peek()) {
            let (op, op_span, start) = (self.peek(), self.span(), expr.span);
            // `.f(x)` reads as one step, so it counts as one.
            if !(op == TokenKind::OpenParen && matches!(expr.kind, ExprKind::Dot { .. })) {
                self.deepen(op_span);
            }
            if self.abandoned {
                break;
            }
            let kind = self.nested(|parser| parser.postfix_operator(op, op_span, Box::new(expr)));
            expr = Expr { kind, span: self.since(start) };
        }
        expr
    }

    fn postfix_operator(&mut self, op: TokenKind, op_span: Span, operand: Box<Expr>) -> ExprKind {
        if op.closer().is_none() {
            self.bump();
        }
        match op {
            TokenKind::OpenParen => ExprKind::Call { callee: operand, arguments: self.arguments() },
            TokenKind::OpenBracket => {
                let (index, span, complete) =
                    self.enclosed(Wanted::Token(TokenKind::CloseBracket), |parser| parser.expression_in(true));
                let index = Box::new(if complete { index } else { broken(vec![index], span) });
                ExprKind::Index { container: operand, bracket: op_span, index }
            }
            TokenKind::Dollar if self.at(TokenKind::OpenParen) => {
                ExprKind::Bind { callee: operand, arguments: self.arguments() }
            }
            TokenKind::Dollar => {
                self.expected(Wanted::Token(TokenKind::OpenParen));
                ExprKind::Error(vec![*operand])
            }
            TokenKind::Dot => ExprKind::Dot { receiver: operand, name: self.member_name() },
            TokenKind::As => ExprKind::As { operand, keyword: op_span, ty: Box::new(self.type_expr()) },
            TokenKind::Is if self.at_constructor_after_is() => ExprKind::IsPattern {
                operand,
                keyword: op_span,
                pattern: Box::new(self.constructor(Self::alternatives)),
            },
            TokenKind::Is => ExprKind::Is { operand, keyword: op_span, ty: Box::new(self.type_expr()) },
            _ => ExprKind::Postfix { operand, delta: if op == TokenKind::PlusPlus { 1 } else { -1 }, op_span },
        }
    }

    fn arguments(&mut self) -> Arguments {
        let mut list = self.list(Self::argument);
        if !list.complete {
            list.items = vec![broken(list.items, list.span)];
        }
        Arguments { items: list.items, span: list.span }
    }

    fn argument(&mut self) -> Expr {
        if self.peek_ahead(1) != TokenKind::Colon || !(self.at(TokenKind::Name) || self.peek().is_soft_keyword()) {
            return self.expression();
        }
        let name = self.member_name();
        self.bump();
        let value = Box::new(self.expression());
        Expr { kind: ExprKind::Labelled { name, value }, span: self.since(name) }
    }

    /// Reports that no operand stands where one should, and skips what was meant to be it.
    pub(super) fn missing_operand(&mut self) -> Expr {
        let (found, span) = (self.peek(), self.span());
        let after = self.next.checked_sub(1).map(|index| self.lexemes[index].kind);
        self.wants_more |= found == TokenKind::End && !self.recovering && after.is_some_and(goes_on_after);
        match (after, found) {
            (_, TokenKind::Slash) if self.text_from(span).starts_with("/*") => {
                self.error(span, SyntaxError::BlockComment);
                self.skip_block_comment();
            }
            (Some(TokenKind::Star), TokenKind::Slash) if self.previous().end == span.start => {
                self.error(self.previous().to(span), SyntaxError::BlockComment);
            }
            (Some(TokenKind::Return), _) => self.expected(Wanted::ReturnValue),
            (Some(operator), TokenKind::LineEnd) if operator.spelling().is_some() && !self.recovering => {
                self.error(self.previous(), SyntaxError::OperatorEndsLine(operator));
                if self.indent(span) > self.indent(self.previous()) {
                    self.pass_line_end();
                    let operand = self.nested(Self::expression);
                    return broken(vec![operand], self.since(span));
                }
            }
            (_, TokenKind::Struct | TokenKind::Enum | TokenKind::Const | TokenKind::Import | TokenKind::Test) => {
                self.error(span, SyntaxError::DeclarationAsOperand(found));
            }
            (_, TokenKind::Else | TokenKind::Catch) => self.error(span, SyntaxError::StrayArm(found)),
            (_, TokenKind::Dot) if self.text_from(span)[1..].starts_with(|next: char| next.is_ascii_digit()) => {
                self.error(span, SyntaxError::PointFirst);
            }
            _ if self.lexemes[self.next].starts_line && self.lines_matter && is_continuation(found) => {
                self.error(span, SyntaxError::OperatorStartsLine(found));
            }
            _ => self.expected(Wanted::Expression),
        }
        if self.eat(TokenKind::Invalid) { broken(Vec::new(), span) } else { broken(Vec::new(), self.gap()) }
    }
}

/// Whether a line that ends in this token goes on.
pub(crate) fn goes_on_after(kind: TokenKind) -> bool {
    let is_binary = binary_op(kind).is_some() && kind != TokenKind::Name || is_range(kind);
    is_binary || assignment_op(kind).is_some() || kind == TokenKind::Arrow
}

fn is_continuation(kind: TokenKind) -> bool {
    binary_op(kind).is_some() || is_postfix(kind) || goes_on_after(kind)
}

fn is_range(kind: TokenKind) -> bool {
    matches!(kind, TokenKind::DotDot | TokenKind::DotDotEqual)
}

fn starts_operand(kind: TokenKind) -> bool {
    use TokenKind::*;
    match kind {
        As | Is | In | Else | Catch => false,
        Name | Int | Float | Char | String(_) | Invalid | Dollar => true,
        _ => kind.is_keyword() || kind.closer().is_some() || prefix_op(kind).is_some(),
    }
}

fn is_postfix(kind: TokenKind) -> bool {
    use TokenKind::*;
    matches!(kind, OpenParen | OpenBracket | Dot | Dollar | As | Is | PlusPlus | MinusMinus)
}

fn prefix_op(kind: TokenKind) -> Option<PrefixOp> {
    Some(match kind {
        TokenKind::Plus => PrefixOp::Plus,
        TokenKind::Minus => PrefixOp::Minus,
        TokenKind::Bang => PrefixOp::Not,
        TokenKind::Tilde => PrefixOp::Invert,
        TokenKind::PlusPlus => PrefixOp::Increment,
        TokenKind::MinusMinus => PrefixOp::Decrement,
        TokenKind::AtAt => PrefixOp::Hash,
        TokenKind::Sizeof => PrefixOp::Size,
        TokenKind::And => PrefixOp::Iterate,
        TokenKind::Shr => PrefixOp::Advance,
        TokenKind::Star => PrefixOp::Current,
        _ => return None,
    })
}

fn binary_op(kind: TokenKind) -> Option<(BinaryOp, Precedence)> {
    use BinaryOp::{Arith, Compare, Logic};
    Some(match kind {
        TokenKind::Star => (Arith(ArithOp::Multiply), Precedence::Product),
        TokenKind::Slash => (Arith(ArithOp::Divide), Precedence::Product),
        TokenKind::Percent => (Arith(ArithOp::Remainder), Precedence::Product),
        TokenKind::In => (BinaryOp::In, Precedence::Product),
        TokenKind::Name => (BinaryOp::Infix, Precedence::Product),
        TokenKind::Plus => (Arith(ArithOp::Add), Precedence::Sum),
        TokenKind::Minus => (Arith(ArithOp::Subtract), Precedence::Sum),
        TokenKind::Shl => (Arith(ArithOp::ShiftLeft), Precedence::Shift),
        TokenKind::Shr => (Arith(ArithOp::ShiftRight), Precedence::Shift),
        TokenKind::Ushr => (Arith(ArithOp::ShiftRightUnsigned), Precedence::Shift),
        TokenKind::Less => (Compare(CompareOp::Less), Precedence::Order),
        TokenKind::Greater => (Compare(CompareOp::Greater), Precedence::Order),
        TokenKind::LessEqual => (Compare(CompareOp::LessOrEqual), Precedence::Order),
        TokenKind::GreaterEqual => (Compare(CompareOp::GreaterOrEqual), Precedence::Order),
        TokenKind::EqualEqual => (Compare(CompareOp::Equal), Precedence::Equality),
        TokenKind::BangEqual => (Compare(CompareOp::NotEqual), Precedence::Equality),
        TokenKind::Identical => (Compare(CompareOp::Identical), Precedence::Equality),
        TokenKind::NotIdentical => (Compare(CompareOp::NotIdentical), Precedence::Equality),
        TokenKind::And => (Arith(ArithOp::BitAnd), Precedence::BitAnd),
        TokenKind::Caret => (Arith(ArithOp::BitXor), Precedence::BitXor),
        TokenKind::Or => (Arith(ArithOp::BitOr), Precedence::BitOr),
        TokenKind::AndAnd => (Logic(LogicOp::And), Precedence::And),
        TokenKind::OrOr => (Logic(LogicOp::Or), Precedence::Or),
        _ => return None,
    })
}

/// The inner option is empty for a plain `=`.
fn assignment_op(kind: TokenKind) -> Option<Option<ArithOp>> {
    Some(Some(match kind {
        TokenKind::Equal => return Some(None),
        TokenKind::PlusEqual => ArithOp::Add,
        TokenKind::MinusEqual => ArithOp::Subtract,
        TokenKind::StarEqual => ArithOp::Multiply,
        TokenKind::SlashEqual => ArithOp::Divide,
        TokenKind::PercentEqual => ArithOp::Remainder,
        TokenKind::AndEqual => ArithOp::BitAnd,
        TokenKind::OrEqual => ArithOp::BitOr,
        TokenKind::CaretEqual => ArithOp::BitXor,
        TokenKind::ShlEqual => ArithOp::ShiftLeft,
        TokenKind::ShrEqual => ArithOp::ShiftRight,
        TokenKind::UshrEqual => ArithOp::ShiftRightUnsigned,
        _ => return None,
    }))
}
