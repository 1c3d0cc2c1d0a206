//! Reads of variables, stores, updates and steps.

use porkchop_ir::{ArithOp, Expr, ExprKind, LocalId, Place, StepResult, Type, UpdateOp};

use super::expressions::Use;
use super::{Lowering, NONE};
use crate::flow::{Op, Operand};

impl Lowering<'_> {
    pub(super) fn read(&mut self, local: LocalId) -> Operand {
        let var = self.locals[local.index()];
        self.produce(Op::Copy, vec![Operand::Var(var)], &self.types[var.index()].clone())
    }

    pub(super) fn assign(&mut self, value: &Expr, place: &Place, ty: &Type, usage: Use) -> Operand {
        let is_dropped = matches!(place, Place::Ignore) && *ty == Type::None;
        let stored = self.expr(value, if is_dropped { Use::Ignored } else { Use::Seen });
        self.store(place, stored, &value.ty);
        match ty {
            _ if usage == Use::Ignored || *ty == Type::None => NONE,
            _ if *ty == value.ty => stored,
            _ => self.produce(Op::Cast(ty.clone()), vec![stored], ty),
        }
    }

    pub(super) fn store(&mut self, place: &Place, value: Operand, ty: &Type) {
        match (place, ty) {
            (Place::Local(local), _) => self.copy(self.locals[local.index()], value),
            (Place::Ignore, _) => {}
            (Place::Element { container, index, span }, _) => {
                let operands = vec![self.value(container), self.value(index), value];
                self.at(span.start, |this| this.act(Op::Put(container.ty.clone()), operands));
            }
            (Place::Field { record, index }, _) => {
                let record = self.value(record);
                self.act(Op::PutField(*index), vec![record, value]);
            }
            (Place::Tuple(places), Type::Tuple(types)) => {
                for (index, (place, ty)) in places.iter().zip(types.iter()).enumerate() {
                    let part = self.part(value, index, ty);
                    self.store(place, part, ty);
                }
            }
            _ => unreachable!("storage is reduced, and only a tuple is taken apart"),
        }
    }

    pub(super) fn update(&mut self, place: &Place, op: UpdateOp, value: &Expr, ty: &Type) -> Operand {
        let change = |this: &mut Self, old| match op {
            UpdateOp::Arith(op) => {
                let operand = this.value(value);
                this.arith(op, old, operand, ty)
            }
            UpdateOp::Append => {
                let text = this.text(value);
                this.joined(vec![old, text])
            }
        };
        self.modify(place, ty, Some(value), change).1
    }

    pub(super) fn step(&mut self, place: &Place, delta: i8, result: StepResult) -> Operand {
        let delta = Operand::Const(i64::from(delta) as u64);
        if let Place::Local(local) = *place {
            let (var, old) = (self.locals[local.index()], self.read(local));
            self.builder.add(Op::Int(ArithOp::Add), Some(var), vec![Operand::Var(var), delta]);
            return if result == StepResult::Old { old } else { self.read(local) };
        }
        let (old, new) =
            self.modify(place, &Type::Int, None, |this, old| this.arith(ArithOp::Add, old, delta, &Type::Int));
        if result == StepResult::Old { old } else { new }
    }

    /// Reads a place, lets `change` run `between` and make the new value, and stores that. Gives the old and the new.
    fn modify(
        &mut self,
        place: &Place,
        ty: &Type,
        between: Option<&Expr>,
        change: impl FnOnce(&mut Self, Operand) -> Operand,
    ) -> (Operand, Operand) {
        match place {
            Place::Local(local) => {
                let old = self.read(*local);
                let new = change(self, old);
                self.store(place, new, ty);
                (old, new)
            }
            Place::Element { container, index, span } => {
                let parts = [container, index].map(|part| self.value(part));
                let old = self.at(span.start, |this| this.produce(Op::Get(container.ty.clone()), parts.into(), ty));
                let new = change(self, old);
                let later = [Some(&**index), between];
                let operands =
                    vec![self.again(container, parts[0], &later), self.again(index, parts[1], &later[1..]), new];
                self.at(span.start, |this| this.act(Op::Put(container.ty.clone()), operands));
                (old, new)
            }
            Place::Field { record, index } => {
                let found = self.value(record);
                let old = self.produce(Op::GetField(*index), vec![found], ty);
                let new = change(self, old);
                let operands = vec![self.again(record, found, &[between]), new];
                self.act(Op::PutField(*index), operands);
                (old, new)
            }
            _ => unreachable!("only a variable, an element or a field is updated"),
        }
    }

    /// The value that `expr` had before `since` ran. A variable that still has it is read again, which spares a copy.
    fn again(&mut self, expr: &Expr, value: Operand, since: &[Option<&Expr>]) -> Operand {
        let ExprKind::Local(local) = expr.kind else { return value };
        let assigns_it = |part: &Expr| {
            let mut found = false;
            part.target().into_iter().for_each(|place| place.each_local(&mut |stored| found |= stored == local));
            found
        };
        if since.iter().flatten().any(|code| code.contains(&assigns_it)) { value } else { self.read(local) }
    }
}
