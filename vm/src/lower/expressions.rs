//! One case for each kind of expression. Those that store or jump are passed on.

use std::sync::Arc;

use porkchop_ir::{ArithOp, Builtin, Callee, CompareOp, Expr, ExprKind, Type, UnaryOp, meter};

use super::{Lowering, NONE};
use crate::flow::{Comparison, Domain, Op, Operand, Piece, word_of};

/// A longer join is built in stages, so that its parts do not each take a register.
const MAX_JOINED_AT_ONCE: usize = 32;

/// Whether anything looks at a value. One that is ignored need not be converted, or carried out of a branch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Use {
    Seen,
    Ignored,
}

impl Lowering<'_> {
    pub(super) fn value(&mut self, expr: &Expr) -> Operand {
        self.expr(expr, Use::Seen)
    }

    pub(super) fn run(&mut self, expr: &Expr) {
        self.expr(expr, Use::Ignored);
    }

    pub(super) fn expr(&mut self, expr: &Expr, usage: Use) -> Operand {
        meter::charge(1);
        self.at(expr.span.start, |this| {
            let value = this.construct(expr, usage);
            if expr.ty == Type::Never {
                this.builder.close(Op::Unreachable, vec![], 0);
            }
            value
        })
    }

    /// Blames the steps that `add` adds on this place.
    pub(super) fn at<T>(&mut self, offset: u32, add: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.builder.offset, offset);
        let result = add(self);
        self.builder.offset = outer;
        result
    }

    fn construct(&mut self, expr: &Expr, usage: Use) -> Operand {
        use ExprKind::*;
        let ty = &expr.ty;
        match &expr.kind {
            Const(value) => Operand::Const(word_of(*value)),
            String(bytes) => self.string(bytes),
            Local(local) => self.read(*local),
            Function(callee) => {
                self.shared.identity_matters |= *callee == Callee::Builtin(Builtin::Eval);
                self.produce(Op::Function(*callee, ty.clone()), vec![], ty)
            }
            Tuple(_) => self.over_operands(Op::Tuple(ty.clone()), expr),
            List(_) | Set(_) | Dict(_) => self.over_operands(Op::Literal(ty.clone()), expr),
            Bind { arguments, callee } | Call { arguments, callee } => {
                let arguments = arguments.iter().map(|argument| self.value(argument)).collect();
                let callee = self.value(callee);
                let (op, operands) = match expr.kind {
                    Bind { .. } => self.builder.bind(callee, arguments, ty),
                    _ => self.builder.call(callee, arguments),
                };
                self.produce(op, operands, ty)
            }
            Primitive(primitive, arguments) => {
                self.over_operands(Op::Primitive(*primitive, arguments.first().map(|first| first.ty.clone())), expr)
            }

            Let { value, pattern: place } | Assign { value, place } => self.assign(value, place, ty, usage),
            Update { place, op, value } => self.update(place, *op, value, ty),
            Step { place, delta, result } => self.step(place, *delta, *result),

            Unary(op, operand) => {
                let operand = self.value(operand);
                self.unary(*op, operand, ty)
            }
            Arith { first, rest } => {
                let first = self.value(first);
                rest.iter().fold(first, |left, step| {
                    let right = self.value(&step.operand);
                    self.at(step.span.start, |this| this.arith(step.op, left, right, ty))
                })
            }
            Compare(op, left, _) => {
                let domain = self.domain(*op, &left.ty);
                self.over_operands(Op::Compare(domain, Comparison::of(*op)), expr)
            }
            Join(_, parts) => self.join(parts),

            Cast(operand) => {
                let value = self.value(operand);
                self.cast(value, &operand.ty, ty)
            }
            Convert(operand) | Discard(operand) if *ty == Type::None || usage == Use::Ignored => {
                self.run(operand);
                NONE
            }
            Convert(_) | Discard(_) | FromAny(_) => self.over_operands(Op::Cast(ty.clone()), expr),
            ToAny(operand) if operand.ty.is_scalar() => self.over_operands(Op::Box(operand.ty.clone()), expr),
            ToAny(operand) => self.value(operand),
            Is(_, tested) => self.over_operands(Op::Is(tested.clone()), expr),

            Construct(variant, fields) => {
                let fields = fields.iter().map(|field| self.value(field)).collect();
                self.record(*variant, fields, ty)
            }
            IsVariant(value, variant) => {
                let value = self.value(value);
                let operands =
                    vec![self.produce(Op::Variant, vec![value], &Type::Int), Operand::Const(*variant as u64)];
                self.produce(Op::Compare(Domain::Int, Comparison::Equal), operands, ty)
            }
            Payload { variant, index, .. } => self.over_operands(Op::Payload(*variant as u32, *index), expr),
            Field(record, index) if matches!(record.ty, Type::Named(_)) => {
                self.over_operands(Op::GetField(*index), expr)
            }
            Field(tuple, index) => {
                let tuple = self.value(tuple);
                self.part(tuple, *index, ty)
            }
            Index { container, .. } => self.over_operands(Op::Get(container.ty.clone()), expr),
            Insert { container, item } => self.insert(container, item),
            Remove { container, item } => {
                let operands = vec![self.value(container), self.value(item)];
                self.act(Op::Remove(container.ty.clone()), operands.clone());
                operands[0]
            }
            Contains { item, container } => {
                let item = self.value(item);
                let operands = vec![self.value(container), item];
                self.produce(Op::Contains(container.ty.clone()), operands, ty)
            }
            Size(operand) => self.over_operands(Op::Size(operand.ty.clone()), expr),
            Hash(operand) if operand.ty == Type::Float => self.over_operands(Op::Hash(Type::Float), expr),
            Hash(operand) if operand.ty.is_scalar() => self.value(operand),
            Hash(_) => self.over_operands(Op::Hash(Type::Any), expr),
            Iterate(operand) => self.iterator(operand),
            Advance(_) => self.over_operands(Op::Advance, expr),
            Current(_) => self.over_operands(Op::Current, expr),

            Logic(op, operands) => self.logic(*op, operands),
            Block(lines) => {
                let Some((last, others)) = lines.split_last() else { return NONE };
                others.iter().for_each(|line| self.run(line));
                self.expr(last, usage)
            }
            If { arms, otherwise } => self.choose(arms, otherwise, ty, usage),
            While { id, condition, body } => self.while_loop(*id, condition, body, ty),
            For { id, iterable, pattern, body } => self.for_loop(*id, iterable, pattern, body),
            Break(id) => self.jump_in_loop(*id, |enclosing| enclosing.exit),
            Continue(id) => self.jump_in_loop(*id, |enclosing| enclosing.head),
            Return(value) => self.give_back(value),
            Yield(value) => {
                let value = self.value(value);
                self.act(Op::Yield, vec![value]);
                value
            }
            Finish => {
                self.builder.close(Op::Finish, vec![], 0);
                NONE
            }
            Try { body, error, handler } => self.attempt(body, *error, handler, ty, usage),
            Global(_) | Refer(_) | Dereference(_) | Match { .. } | Range { .. } => {
                unreachable!("these are reduced before lowering")
            }
        }
    }

    /// One step, which takes the expression's operands in their order.
    fn over_operands(&mut self, op: Op, expr: &Expr) -> Operand {
        let mut operands = Vec::new();
        expr.each_operand(&mut |operand| operands.push(self.value(operand)));
        self.produce(op, operands, &expr.ty)
    }

    fn string(&mut self, bytes: &Arc<[u8]>) -> Operand {
        let super::Shared { strings, string_numbers, .. } = self.shared;
        let number = *string_numbers.entry(bytes.clone()).or_insert_with(|| {
            strings.push(bytes.clone());
            strings.len() - 1
        });
        self.produce(Op::String(number), vec![], &Type::String)
    }

    fn unary(&mut self, op: UnaryOp, operand: Operand, ty: &Type) -> Operand {
        match op {
            UnaryOp::Negate if *ty == Type::Float => self.produce(Op::FloatNegate, vec![operand], ty),
            UnaryOp::Negate => self.arith(ArithOp::Multiply, operand, Operand::Const(u64::MAX), ty),
            UnaryOp::Not => self.produce(Op::Not, vec![operand], ty),
            UnaryOp::Invert => {
                let ones = if *ty == Type::Byte { 0xFF } else { u64::MAX };
                self.arith(ArithOp::BitXor, operand, Operand::Const(ones), ty)
            }
        }
    }

    pub(super) fn arith(&mut self, op: ArithOp, left: Operand, right: Operand, ty: &Type) -> Operand {
        match (ty, op) {
            (Type::Float, _) => self.produce(Op::Float(op), vec![left, right], ty),
            (Type::Byte, ArithOp::ShiftLeft) => {
                let uncut = self.arith(op, left, right, &Type::Int);
                self.cast(uncut, &Type::Int, ty)
            }
            _ => self.produce(Op::Int(op), vec![left, right], ty),
        }
    }

    fn cast(&mut self, value: Operand, from: &Type, to: &Type) -> Operand {
        match (from, to) {
            (Type::Int, Type::Byte) => self.arith(ArithOp::BitAnd, value, Operand::Const(0xFF), to),
            (Type::Int, Type::Char) => self.produce(Op::IntToChar, vec![value], to),
            (Type::Int, Type::Float) => self.produce(Op::IntToFloat, vec![value], to),
            (Type::Float, Type::Int) => self.produce(Op::FloatToInt, vec![value], to),
            _ => value,
        }
    }

    fn domain(&mut self, op: CompareOp, ty: &Type) -> Domain {
        match ty {
            Type::Float => Domain::Float,
            _ if ty.is_scalar() => Domain::Int,
            _ if matches!(op, CompareOp::Identical | CompareOp::NotIdentical) => {
                self.shared.identity_matters |= matches!(ty, Type::String | Type::Any);
                if *ty == Type::Any { Domain::AnyIdentity } else { Domain::Identity }
            }
            Type::String => Domain::String,
            _ => Domain::Structure,
        }
    }

    fn join(&mut self, parts: &[Expr]) -> Operand {
        let mut texts = Vec::new();
        for part in parts {
            if texts.len() == MAX_JOINED_AT_ONCE {
                texts = vec![self.joined(texts)];
            }
            texts.push(self.text(part));
        }
        self.joined(texts)
    }

    pub(super) fn joined(&mut self, texts: Vec<Operand>) -> Operand {
        let (op, operands) = self.builder.join(texts, &self.shared.strings);
        self.produce(op, operands, &Type::String)
    }

    /// The text of a value of any type.
    pub(super) fn text(&mut self, expr: &Expr) -> Operand {
        let value = self.value(expr);
        let piece = match expr.ty {
            Type::String => return value,
            Type::None => return self.string(&Arc::from(*b"()")),
            Type::Bool => Piece::Bool,
            Type::Byte => Piece::Byte,
            Type::Int => Piece::Int,
            Type::Float => Piece::Float,
            Type::Char => Piece::Char,
            _ => Piece::Object,
        };
        // A value that contains itself is reported where it stands.
        self.at(expr.span.start, |this| this.produce(Op::Join(vec![piece]), vec![value], &Type::String))
    }

    pub(super) fn part(&mut self, tuple: Operand, index: usize, ty: &Type) -> Operand {
        let known = self.builder.known_part(tuple, index);
        known.unwrap_or_else(|| self.produce(Op::Field(index), vec![tuple], ty))
    }

    pub(super) fn record(&mut self, variant: usize, fields: Vec<Operand>, ty: &Type) -> Operand {
        let Type::Named(named) = ty else { unreachable!("only a value of a named type is constructed") };
        self.produce(Op::Construct(named.clone(), variant as u32), fields, ty)
    }

    fn insert(&mut self, container: &Expr, item: &Expr) -> Operand {
        let (target, item) = (self.value(container), self.value(item));
        if let Type::Dict(entry) = &container.ty {
            let operands = vec![target, self.part(item, 0, &entry.0), self.part(item, 1, &entry.1)];
            self.act(Op::Put(container.ty.clone()), operands);
        } else {
            self.act(Op::Insert(container.ty.clone()), vec![target, item]);
        }
        target
    }

    pub(super) fn iterator(&mut self, iterable: &Expr) -> Operand {
        let value = self.value(iterable);
        match iterable.ty.element().filter(|_| !matches!(iterable.ty, Type::Iterator(_))) {
            Some(element) => self.produce(Op::Iterate(iterable.ty.clone()), vec![value], &Type::iterator(element)),
            None => value,
        }
    }
}
