//! Evaluates the constants that decide a type: a tuple's index, and a condition that makes a loop endless.
//!
//! Invariant: a constant has the value that it would have at run time.

use std::cmp::Ordering;

use porkchop_ir::{ArithOp, CompareOp, Const, Expr, ExprKind, LogicOp, Type, UnaryOp, meter};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    NotConstant,
    DivisionByZero,
    InvalidChar(i64),
}

pub(super) fn evaluate(expr: &Expr) -> Result<Const, Fault> {
    use Const::{Bool, Byte, Char, Float, Int};
    meter::charge(1);
    Ok(match &expr.kind {
        ExprKind::Const(value) => *value,
        ExprKind::Unary(op, operand) => match (op, evaluate(operand)?) {
            (UnaryOp::Negate, Int(value)) => Int(value.wrapping_neg()),
            (UnaryOp::Negate, Float(value)) => Float(-value),
            (UnaryOp::Not, Bool(value)) => Bool(!value),
            (UnaryOp::Invert, Int(value)) => Int(!value),
            (UnaryOp::Invert, Byte(value)) => Byte(!value),
            _ => return Err(Fault::NotConstant),
        },
        ExprKind::Arith { first, rest } => {
            rest.iter().try_fold(evaluate(first)?, |left, step| arith(step.op, left, evaluate(&step.operand)?))?
        }
        ExprKind::Compare(op, left, right) => Bool(compare(*op, evaluate(left)?, evaluate(right)?)),
        ExprKind::Logic(op, operands) => {
            let decisive = *op == LogicOp::Or;
            for operand in operands {
                if evaluate(operand)? == Bool(decisive) {
                    return Ok(Bool(decisive));
                }
            }
            Bool(!decisive)
        }
        ExprKind::Cast(operand) => match (evaluate(operand)?, &expr.ty) {
            (Int(value), Type::Byte) => Byte(value as u8),
            (Int(value), Type::Float) => Float(value as f64),
            (Int(value), _) => {
                Char(u32::try_from(value).ok().and_then(char::from_u32).ok_or(Fault::InvalidChar(value))?)
            }
            (Float(value), _) => Int(value as i64),
            (value, _) => Int(bits(value)),
        },
        ExprKind::Convert(operand) | ExprKind::Discard(operand) => evaluate(operand).map(|_| Const::None)?,
        ExprKind::Hash(operand) => match evaluate(operand)? {
            Float(0.0) => Int(0),
            Float(value) => Int(murmur(value.to_bits()) as i64),
            value => Int(bits(value)),
        },
        ExprKind::Block(lines) => lines.iter().try_fold(Const::None, |_, line| evaluate(line))?,
        ExprKind::If { arms, otherwise } => {
            for arm in arms {
                if evaluate(&arm.condition)? == Bool(true) {
                    return evaluate(&arm.body);
                }
            }
            evaluate(otherwise)?
        }
        _ => return Err(Fault::NotConstant),
    })
}

fn arith(op: ArithOp, left: Const, right: Const) -> Result<Const, Fault> {
    if let (Const::Float(left), Const::Float(right)) = (left, right) {
        return Ok(Const::Float(match op {
            ArithOp::Add => left + right,
            ArithOp::Subtract => left - right,
            ArithOp::Multiply => left * right,
            ArithOp::Divide => left / right,
            _ => left % right,
        }));
    }
    let is_byte = matches!(left, Const::Byte(_));
    let (left, right) = (bits(left), bits(right));
    let value = match op {
        ArithOp::Divide | ArithOp::Remainder if right == 0 => return Err(Fault::DivisionByZero),
        ArithOp::Add => left.wrapping_add(right),
        ArithOp::Subtract => left.wrapping_sub(right),
        ArithOp::Multiply => left.wrapping_mul(right),
        ArithOp::Divide => left.wrapping_div(right),
        ArithOp::Remainder => left.wrapping_rem(right),
        ArithOp::BitAnd => left & right,
        ArithOp::BitOr => left | right,
        ArithOp::BitXor => left ^ right,
        ArithOp::ShiftLeft => left << (right & 63),
        ArithOp::ShiftRight => left >> (right & 63),
        ArithOp::ShiftRightUnsigned => (left as u64 >> (right & 63)) as i64,
    };
    Ok(if is_byte { Const::Byte(value as u8) } else { Const::Int(value) })
}

fn compare(op: CompareOp, left: Const, right: Const) -> bool {
    let order = match (left, right) {
        (Const::Float(left), Const::Float(right)) => left.partial_cmp(&right),
        _ => Some(bits(left).cmp(&bits(right))),
    };
    match op {
        CompareOp::Equal | CompareOp::Identical => order.is_some_and(Ordering::is_eq),
        CompareOp::NotEqual | CompareOp::NotIdentical => !order.is_some_and(Ordering::is_eq),
        CompareOp::Less => order.is_some_and(Ordering::is_lt),
        CompareOp::Greater => order.is_some_and(Ordering::is_gt),
        CompareOp::LessOrEqual => order.is_some_and(Ordering::is_le),
        CompareOp::GreaterOrEqual => order.is_some_and(Ordering::is_ge),
    }
}

fn bits(value: Const) -> i64 {
    match value {
        Const::None => 0,
        Const::Bool(value) => value.into(),
        Const::Byte(value) => value.into(),
        Const::Int(value) => value,
        Const::Float(value) => value.to_bits() as i64,
        Const::Char(value) => u32::from(value).into(),
        Const::Int32(_) | Const::Float32(_) => unreachable!("Porkchop has no narrow numbers"),
    }
}

/// MurmurHash64A of eight bytes, with the seed that `@@` uses.
fn murmur(word: u64) -> u64 {
    const MULTIPLIER: u64 = 0xC6A4_A793_5BD1_E995;
    let fold = |value: u64| value ^ value >> 47;
    let start = 0xC70F_6907 ^ MULTIPLIER.wrapping_mul(8);
    let mixed = (start ^ fold(word.wrapping_mul(MULTIPLIER)).wrapping_mul(MULTIPLIER)).wrapping_mul(MULTIPLIER);
    fold(fold(mixed).wrapping_mul(MULTIPLIER))
}
