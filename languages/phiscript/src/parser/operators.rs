//! Operators, from the loosest to the tightest.

use porkchop_ir::{Diagnostic, LogicOp};

use super::{Parse, Parser};
use crate::lexer::TokenKind;
use crate::tree::{Expr, ExprKind};

enum Level {
    Logic(LogicOp, [&'static str; 2]),
    /// Each symbol with its rule.
    Run(&'static [(&'static str, &'static str)]),
    Order,
}

const ORDERS: &[(&str, &str)] = &[("<", "isLess"), ("<=", "isAtMost"), (">", "isGreater"), (">=", "isAtLeast")];

const LEVELS: &[Level] = &[
    Level::Logic(LogicOp::Or, ["||", "or"]),
    Level::Run(&[("|", "bitOr")]),
    Level::Run(&[("^", "bitXor")]),
    Level::Run(&[("&", "bitAnd")]),
    Level::Logic(LogicOp::And, ["&&", "and"]),
    Level::Run(&[("==", "equals"), ("!=", "differs")]),
    Level::Order,
    Level::Run(&[("<<", "shiftLeft"), (">>", "shiftRight")]),
    Level::Run(&[("+", "add"), ("-", "subtract")]),
    Level::Run(&[("*", "multiply"), ("/", "divide"), ("%", "remainder")]),
    Level::Run(&[("**", "power")]),
];

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Parse<Expr> {
        self.nested(|this| {
            let mut left = this.level(0)?;
            while this.is("=") {
                let (span, value) = (this.take(), Box::new(this.level(0)?));
                left = this.expr(ExprKind::Assign { target: Box::new(left), value, is_first: false }, span);
                if this.is("=") {
                    this.deepen()?;
                }
            }
            Ok(left)
        })
    }

    fn level(&mut self, level: usize) -> Parse<Expr> {
        let Some(operators) = LEVELS.get(level) else { return self.prefixed() };
        let first = self.level(level + 1)?;
        let symbols = match operators {
            Level::Logic(op, symbols) => {
                let (span, mut operands) = (self.span(), vec![first]);
                while symbols.iter().any(|symbol| self.accept(symbol)) {
                    operands.push(self.level(level + 1)?);
                }
                return Ok(if operands.len() == 1 {
                    operands.remove(0)
                } else {
                    self.expr(ExprKind::Logic(*op, operands), span)
                });
            }
            Level::Run(symbols) => symbols,
            Level::Order => ORDERS,
        };
        let mut rest = Vec::new();
        while let Some(&(_, rule)) = symbols.iter().find(|(symbol, _)| self.is(symbol)) {
            if matches!(operators, Level::Order) && !rest.is_empty() {
                return Err(Diagnostic::new("comparisons cannot be chained", self.span())
                    .help("join them with `&&`")
                    .into());
            }
            rest.push((rule, self.take(), self.level(level + 1)?));
        }
        Ok(match rest.last() {
            Some(&(_, span, _)) => self.expr(ExprKind::Binary(Box::new(first), rest), span),
            None => first,
        })
    }

    fn prefixed(&mut self) -> Parse<Expr> {
        let make: fn(Box<Expr>) -> ExprKind = match self.peek() {
            _ if self.tokens.first_operand.is_some() => return self.operand(),
            TokenKind::Symbol("-") => |operand| ExprKind::Unary("negate", operand),
            TokenKind::Symbol("!" | "not") => |operand| ExprKind::Unary("isFalse", operand),
            TokenKind::Symbol("~") => |operand| ExprKind::Unary("invert", operand),
            TokenKind::Symbol("@") => ExprKind::Copy,
            TokenKind::Symbol("@@") => ExprKind::DeepCopy,
            TokenKind::Symbol("++") => |operand| ExprKind::Step(1, operand),
            TokenKind::Symbol("--") => |operand| ExprKind::Step(-1, operand),
            _ => return self.operand(),
        };
        let (span, operand) = (self.take(), self.nested(Self::prefixed)?);
        Ok(self.expr(make(Box::new(operand)), span))
    }
}
