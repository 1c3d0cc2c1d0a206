//! A piece of the checked tree, with what running it can do.

use std::ops::{BitOr, BitOrAssign};

use porkchop_ir::{ArithOp, Callee, Const, Effect, Expr, ExprKind, Place, Primitive, Span, Type, build};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Effects(u8);

impl Effects {
    pub(super) const NONE: Self = Self(0);
    /// Looks inside a list, a dict or a record.
    pub(super) const READS: Self = Self(1);
    pub(super) const FAILS: Self = Self(2);
    /// Changes one of those or a stream, or may never end.
    pub(super) const WRITES: Self = Self(4);
    pub(super) const READS_VARIABLE: Self = Self(8);
    pub(super) const ASSIGNS: Self = Self(16);
    pub(super) const JUMPS: Self = Self(32);
    /// All that a call can do.
    pub(super) const OF_A_CALL: Self = Self(7);

    pub(super) fn has(self, any: Self) -> bool {
        self.0 & any.0 != 0
    }

    /// Whether nothing is lost if the code does not run.
    pub(super) fn are_harmless(self) -> bool {
        !self.has(Self::FAILS | Self::WRITES | Self::ASSIGNS | Self::JUMPS)
    }

    pub(super) fn commute_with(self, other: Self) -> bool {
        let disturbs = |one: Self, other: Self| {
            one.has(Self::WRITES) && other.has(Self::OF_A_CALL)
                || one.has(Self::ASSIGNS) && other.has(Self::READS_VARIABLE | Self::ASSIGNS)
                || one.has(Self::FAILS | Self::JUMPS) && !other.are_harmless()
        };
        !disturbs(self, other) && !disturbs(other, self)
    }

    /// What a function's caller sees of these.
    pub(super) fn outside(self) -> Self {
        Self(self.0 & Self::OF_A_CALL.0)
    }

    /// Of a node without its operands. `of_functions` is by their numbers.
    pub(super) fn of(expr: &Expr, of_functions: &[Self]) -> Self {
        use ExprKind::*;
        let divides = |op| matches!(op, ArithOp::Divide | ArithOp::Remainder);
        match &expr.kind {
            Local(_) => Self::READS_VARIABLE,
            Field(..) | Contains { .. } => Self::READS,
            Size(operand) if operand.ty != Type::String => Self::READS,
            Index { .. } => Self::READS | Self::FAILS,
            Arith { rest, .. } if expr.ty == Type::Int && rest.iter().any(|it| divides(it.op)) => Self::FAILS,
            Cast(_) if expr.ty == Type::Char => Self::FAILS,
            Assign { place: Place::Local(_), .. } => Self::ASSIGNS,
            Assign { .. } | Insert { .. } | Remove { .. } | While { .. } | For { .. } => Self::OF_A_CALL,
            Try { .. } | Let { pattern: Place::Global(_), .. } => Self::OF_A_CALL,
            Break(_) | Continue(_) | Return(_) => Self::JUMPS,
            Call { callee, .. } => match callee.kind {
                Function(Callee::Defined(id)) => of_functions[id.index()],
                _ => Self::OF_A_CALL,
            },
            Primitive(primitive, _) => match primitive.effect() {
                _ if expr.ty == Type::Never => Self::FAILS,
                Effect::Pure => Self::NONE,
                Effect::Reads => Self::READS,
                Effect::Fails => Self::READS | Self::FAILS,
                Effect::Acts | Effect::Changes | Effect::Io => Self::OF_A_CALL,
            },
            _ => Self::NONE,
        }
    }
}

impl BitOr for Effects {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for Effects {
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

#[derive(Clone)]
pub(super) struct Code {
    pub(super) expr: Expr,
    pub(super) effects: Effects,
}

impl Code {
    pub(super) fn constant(value: Const, span: Span) -> Self {
        Self { expr: Expr::constant(value, span), effects: Effects::NONE }
    }

    /// For a place that inference has shown no run to reach.
    pub(super) fn unreachable(span: Span) -> Self {
        let message = build::string("this cannot be reached, which is a bug in the compiler", span);
        Self { expr: build::primitive(Primitive::Fail, message, span), effects: Effects::NONE }
    }

    pub(super) fn is_unreachable(&self) -> bool {
        self.ends() && self.effects.are_harmless()
    }

    pub(super) fn ends(&self) -> bool {
        self.expr.ty == Type::Never
    }

    /// Gives the last line's value. Lines that do nothing, or that follow one which never finishes, are left out.
    pub(super) fn sequence(lines: impl IntoIterator<Item = Self>, span: Span) -> Self {
        let (mut exprs, mut effects, mut lines) = (Vec::new(), Effects::NONE, lines.into_iter().peekable());
        while let Some(line) = lines.next() {
            let is_last = line.ends() || lines.peek().is_none();
            if !is_last && line.effects.are_harmless() {
                continue;
            }
            effects |= line.effects;
            exprs.pop_if(|last: &mut Expr| matches!(last.kind, ExprKind::Const(_) | ExprKind::Local(_)));
            match line.expr.kind {
                ExprKind::Block(inner) if !inner.is_empty() && (is_last || !inner.iter().any(holds_object)) => {
                    exprs.extend(inner);
                }
                _ => exprs.push(line.expr),
            }
            if is_last {
                break;
            }
        }
        if let [.., before, last] = &exprs[..]
            && before.ty == Type::None
            && matches!(last.kind, ExprKind::Const(Const::None))
        {
            exprs.pop();
        }
        let is_alone = |only: &mut Expr| !matches!(only.kind, ExprKind::Let { .. });
        let only = if exprs.len() == 1 { exprs.pop_if(is_alone) } else { None };
        Self { expr: only.unwrap_or_else(|| build::block(exprs, span)), effects }
    }

    /// Boxes, unboxes or drops the value. Where no value has both types, the place cannot be reached.
    pub(super) fn converted(self, ty: &Type) -> Self {
        let (span, effects) = (self.expr.span, self.effects);
        if self.ends() || self.expr.ty == *ty {
            return self;
        }
        let kind = match (self.expr.kind, ty) {
            (kind, Type::None) => {
                let value = Self { expr: Expr { kind, ..self.expr }, effects };
                return Self::sequence([value, Self::constant(Const::None, span)], span);
            }
            (ExprKind::FromAny(inner) | ExprKind::ToAny(inner), _) if inner.ty == *ty => inner.kind,
            (kind, Type::Any) => ExprKind::ToAny(Box::new(Expr { kind, ..self.expr })),
            (kind, _) if self.expr.ty == Type::Any => ExprKind::FromAny(Box::new(Expr { kind, ..self.expr })),
            (kind, _) => {
                let value = Self { expr: Expr { kind, ..self.expr }, effects };
                return Self::sequence([value, Self::unreachable(span)], span);
            }
        };
        Self { expr: Expr::new(kind, ty.clone(), span), effects }
    }
}

/// Such a variable must not outlive its block, since it would make its object look shared.
fn holds_object(line: &Expr) -> bool {
    matches!(line.kind, ExprKind::Let { pattern: Place::Local(_), .. })
        && !line.ty.is_scalar()
        && line.ty != Type::String
}
