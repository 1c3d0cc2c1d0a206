//! Operators, casts and calls.

use porkchop_ir::{
    self as ir, ArithOp, Arm, Callee, CompareOp, Const, ExprKind as Ir, LogicOp, Primitive, Span, UnaryOp, build,
};

use super::Type;
use super::body::{Body, Owner, Value};
use crate::ast::{Expr, ExprKind, Name, Operator, Scalar, Written};
use crate::error::ErrorKind;
use crate::lexer::Symbol;

impl<'a> Body<'_, 'a> {
    /// The result may be `void`, or an array that something else holds.
    pub(super) fn expression(&mut self, expr: &'a Expr) -> Option<Value> {
        let span = expr.span;
        let constant = |scalar, value| Some(Value { ty: Type::scalar(scalar), code: ir::Expr::constant(value, span) });
        match &expr.kind {
            ExprKind::Int(value) => constant(Scalar::Int, Const::Int32(*value)),
            ExprKind::Float(value) => constant(Scalar::Float, Const::Float32(*value)),
            ExprKind::Char(value) => constant(Scalar::Char, Const::Byte(*value)),
            ExprKind::Bool(value) => constant(Scalar::Bool, Const::Bool(*value)),
            ExprKind::String(bytes) => {
                Some(Value { ty: Type::scalar(Scalar::String), code: build::string(bytes, span) })
            }
            ExprKind::Variable(_) | ExprKind::Index { .. } | ExprKind::Assign { .. } => Some(self.place(expr)?.value()),
            ExprKind::Repeat { item, size } => self.repeat(item, size),
            ExprKind::Call { name, arguments } => self.call(name, arguments),
            ExprKind::Prefix(operator, operand) => self.prefix(*operator, operand),
            ExprKind::Cast(operand, target) => {
                let Value { ty, code } = self.value(operand)?;
                match (ty.as_scalar(), *target) {
                    (Some(from), Written::Scalar(to)) if ty.can_cast_to(*target) => {
                        Some(Value { ty: Type::scalar(to), code: converted(code, from, to) })
                    }
                    _ => self.fail(span, ErrorKind::NoSuchCast { from: ty, to: *target }),
                }
            }
            ExprKind::Chain(first, rest) => {
                let first = self.value(first);
                rest.iter().fold(first, |left, (operator, right)| {
                    let right = self.value(right);
                    self.binary(left?, *operator, right?)
                })
            }
        }
    }

    pub(super) fn value(&mut self, expr: &'a Expr) -> Option<Value> {
        let value = self.expression(expr)?;
        if value.ty == Type::Void { self.fail(expr.span, ErrorKind::VoidValue) } else { Some(value) }
    }

    /// A value that shares nothing.
    pub(super) fn owned(&mut self, expr: &'a Expr) -> Option<Value> {
        let Value { ty, code } = self.value(expr)?;
        let is_new = matches!(expr.kind, ExprKind::Repeat { .. } | ExprKind::Call { .. });
        Some(Value { ty, code: if is_new { code } else { self.checker.copy(code, ty) } })
    }

    pub(super) fn scalar(&mut self, expr: &'a Expr, scalar: Scalar) -> Option<ir::Expr> {
        let Value { ty, code } = self.value(expr)?;
        self.fits(ty, Some(Written::Scalar(scalar)), expr.span).then_some(code)
    }

    fn prefix(&mut self, operator: Operator, operand: &'a Expr) -> Option<Value> {
        let Value { ty, code } = self.value(operand)?;
        let kind = match (operator.symbol, ty.as_scalar(), &code.kind) {
            (Symbol::Minus, _, Ir::Const(Const::Int32(value))) => Ir::Const(Const::Int32(value.wrapping_neg())),
            (Symbol::Minus, Some(Scalar::Int | Scalar::Float), _) => Ir::Unary(UnaryOp::Negate, Box::new(code)),
            (Symbol::Not, Some(Scalar::Bool), _) => Ir::Unary(UnaryOp::Not, Box::new(code)),
            _ => return self.fail(operator.span, ErrorKind::NoSuchOperator { operator: operator.symbol, operand: ty }),
        };
        Some(Value { ty, code: ir::Expr::new(kind, ty.lowered(), operator.span) })
    }

    fn binary(&mut self, left: Value, operator: Operator, right: Value) -> Option<Value> {
        let (Operator { symbol, span }, ty) = (operator, left.ty);
        if ty != right.ty {
            return self.fail(span, ErrorKind::OperandsDiffer { operator: symbol, left: ty, right: right.ty });
        }
        let (mut left, right) = (left.code, right.code);
        let code = match (symbol, ty.as_scalar(), &mut left.kind) {
            (Symbol::Plus, Some(Scalar::String), Ir::Join(_, parts)) => {
                parts.push(right);
                left
            }
            (Symbol::Plus, Some(Scalar::String), _) => build::join(vec![left, right], span),
            (Symbol::And | Symbol::Or, Some(Scalar::Bool), _) => logic(left, symbol, right),
            (_, scalar, _) => match (arith_op(symbol), compare_op(symbol), scalar) {
                (Some(op), ..) => build::arith(left, self.arithmetic_for(ty, op, operator)?, right, span),
                (_, Some(op), Some(scalar))
                    if scalar != Scalar::Bool || matches!(op, CompareOp::Equal | CompareOp::NotEqual) =>
                {
                    let is_signed_byte =
                        scalar == Scalar::Char && !matches!(op, CompareOp::Equal | CompareOp::NotEqual);
                    let [left, right] =
                        [left, right].map(|side| if is_signed_byte { sign_extended(side) } else { side });
                    return Some(Value { ty: Type::scalar(Scalar::Bool), code: build::compare(op, left, right) });
                }
                _ => return self.fail(span, ErrorKind::NoSuchOperator { operator: symbol, operand: ty }),
            },
        };
        Some(Value { ty, code })
    }

    /// Gives the operation back if the type has it.
    pub(super) fn arithmetic_for(&mut self, ty: Type, op: ArithOp, operator: Operator) -> Option<ArithOp> {
        if ty.is(Scalar::Int) || (ty.is(Scalar::Float) && op != ArithOp::Remainder) {
            return Some(op);
        }
        self.fail(operator.span, ErrorKind::NoSuchOperator { operator: operator.symbol, operand: ty })
    }

    fn call(&mut self, name: &'a Name, arguments: &'a [Expr]) -> Option<Value> {
        let syntax = self.definition(name);
        let mut check = |(index, argument): (usize, &'a Expr)| {
            let parameter = syntax.and_then(|syntax| syntax.parameters.get(index));
            let is_reference = parameter.is_some_and(|parameter| parameter.is_reference);
            let value = if is_reference { self.reference(argument) } else { self.owned(argument) }?;
            self.fits(value.ty, parameter.map(|parameter| parameter.ty), argument.span).then_some(value)
        };
        let values: Vec<Option<Value>> = arguments.iter().enumerate().map(&mut check).collect();
        let syntax = syntax?;
        if syntax.parameters.len() != values.len() {
            let (expected, found, definition) = (syntax.parameters.len(), values.len(), syntax.name.span);
            return self
                .fail(name.span, ErrorKind::ArgumentCount { name: name.text.clone(), expected, found, definition });
        }
        let values: Vec<Value> =
            values.into_iter().collect::<Option<_>>().filter(|_| !matches!(self.owner, Owner::Unused))?;
        let Some(id) = self.checker.instance(syntax, values.iter().map(|value| value.ty).collect()) else {
            return self.fail(name.span, ErrorKind::EverDeeper);
        };
        let ty = self.known(self.result_of(id))?;
        let arguments: Vec<ir::Expr> = values.into_iter().map(|value| value.code).collect();
        let signature =
            ir::Signature { parameters: arguments.iter().map(|it| it.ty.clone()).collect(), result: ty.lowered() };
        Some(Value { ty, code: build::call(Callee::Defined(id), signature, arguments, name.span) })
    }
}

/// Also of a compound assignment.
pub(super) fn arith_op(symbol: Symbol) -> Option<ArithOp> {
    Some(match symbol {
        Symbol::Plus | Symbol::PlusAssign => ArithOp::Add,
        Symbol::Minus | Symbol::MinusAssign => ArithOp::Subtract,
        Symbol::Star | Symbol::StarAssign => ArithOp::Multiply,
        Symbol::Slash | Symbol::SlashAssign => ArithOp::Divide,
        Symbol::Percent | Symbol::PercentAssign => ArithOp::Remainder,
        _ => return None,
    })
}

fn compare_op(symbol: Symbol) -> Option<CompareOp> {
    Some(match symbol {
        Symbol::Equal => CompareOp::Equal,
        Symbol::NotEqual => CompareOp::NotEqual,
        Symbol::Less => CompareOp::Less,
        Symbol::LessOrEqual => CompareOp::LessOrEqual,
        Symbol::Greater => CompareOp::Greater,
        Symbol::GreaterOrEqual => CompareOp::GreaterOrEqual,
        _ => return None,
    })
}

fn logic(mut left: ir::Expr, symbol: Symbol, right: ir::Expr) -> ir::Expr {
    let (op, span) = (if symbol == Symbol::And { LogicOp::And } else { LogicOp::Or }, left.span);
    match &mut left.kind {
        Ir::Logic(same, operands) if *same == op => operands.push(right),
        _ => left = ir::Expr::new(Ir::Logic(op, vec![left, right]), ir::Type::Bool, span),
    }
    left
}

/// An `int` as the wide number that indices, sizes and primitives take.
pub(super) fn widened(int: ir::Expr) -> ir::Expr {
    match int.kind {
        Ir::Const(Const::Int32(value)) => build::int(value.into(), int.span),
        _ => build::cast(int, ir::Type::Int),
    }
}

/// A `char` as a wide number.
fn sign_extended(byte: ir::Expr) -> ir::Expr {
    let span = byte.span;
    if let Ir::Const(Const::Byte(value)) = byte.kind {
        return build::int((value as i8).into(), span);
    }
    let shifted = |value, op| build::arith(value, op, build::int(56, span), span);
    shifted(shifted(build::cast(byte, ir::Type::Int), ArithOp::ShiftLeft), ArithOp::ShiftRight)
}

/// The cast is one that the language has.
pub(super) fn converted(code: ir::Expr, from: Scalar, to: Scalar) -> ir::Expr {
    use Scalar::*;
    let (span, target) = (code.span, Type::scalar(to).lowered());
    match (from, to) {
        _ if from == to => code,
        (Int, Bool) => build::compare(CompareOp::NotEqual, code, int32(0, span)),
        (Int, Char) => build::cast(widened(code), target),
        (Char, Int) => build::cast(sign_extended(code), target),
        (Bool, Int) => {
            let arms = vec![Arm { condition: code, body: int32(1, span) }];
            ir::Expr::new(Ir::If { arms, otherwise: Box::new(int32(0, span)) }, target, span)
        }
        (Int, String) => build::join(vec![widened(code)], span),
        (Bool, String) => build::join(vec![code], span),
        (Float, String) => build::primitive(Primitive::FixedText, build::cast(code, ir::Type::Float), span),
        (Char, String) => match code.kind {
            Ir::Const(Const::Byte(byte)) => build::string([byte], span),
            _ => build::primitive(Primitive::ByteText, code, span),
        },
        _ => build::cast(code, target),
    }
}

pub(super) fn int32(value: i32, span: Span) -> ir::Expr {
    ir::Expr::constant(Const::Int32(value), span)
}
