//! Stores, updates and steps.
//!
//! Invariant: a place's container and index are written out twice only where nobody can tell.

use porkchop_ir::{Expr, Place, Span, StepResult, Type, UpdateOp};

use super::{Emitter, Opcode, REDUCED, Use, reorder};

/// The instructions that read and write an element of this container.
pub(super) fn access(container: &Type) -> (Opcode, Opcode) {
    if matches!(container, Type::Dict(_)) { (Opcode::Dload, Opcode::Dstore) } else { (Opcode::Lload, Opcode::Lstore) }
}

/// The container or the index of an element that is read and then written.
enum Part<'a> {
    Repeated(&'a Expr),
    Saved(u64),
}

impl Emitter {
    pub(super) fn assign(&mut self, value: &Expr, place: &Place, ty: &Type, usage: Use) {
        if matches!(place, Place::Ignore) {
            self.ignored(value);
            return self.store(place);
        }
        self.value(value);
        self.store(place);
        if value.ty != *ty && usage == Use::Seen {
            self.convert(ty);
        }
    }

    /// Stores the top of the stack, and leaves one value there.
    pub(super) fn store(&mut self, place: &Place) {
        match place {
            Place::Local(local) => self.numbered(Opcode::Store, local.0.into()),
            Place::Ignore => self.convert(&Type::None),
            Place::Global(_) | Place::Referent(_) | Place::Field { .. } => unreachable!("{REDUCED}"),
            Place::Element { container, index, span } => {
                self.value(container);
                self.value(index);
                self.op_at(access(&container.ty).1, *span);
            }
            Place::Tuple(parts) => {
                for (index, part) in parts.iter().enumerate() {
                    self.op(Opcode::Dup);
                    self.numbered(Opcode::Tload, index as u64);
                    self.store(part);
                    self.op(Opcode::Pop);
                }
            }
        }
    }

    pub(super) fn update(&mut self, place: &Place, op: UpdateOp, value: &Expr, ty: &Type) {
        self.modify(place, Some(value), |emitter| match op {
            UpdateOp::Arith(op) => {
                emitter.value(value);
                emitter.arith(op, ty);
            }
            UpdateOp::Append => {
                emitter.text(value);
                emitter.op(Opcode::Sadd);
            }
        });
    }

    pub(super) fn step(&mut self, place: &Place, delta: i8, result: StepResult) {
        if let Place::Local(local) = place {
            let change = if delta > 0 { Opcode::Inc } else { Opcode::Dec };
            let order = if result == StepResult::Old { [Opcode::Load, change] } else { [change, Opcode::Load] };
            return order.into_iter().for_each(|opcode| self.numbered(opcode, local.0.into()));
        }
        self.modify(place, None, |emitter| {
            if result == StepResult::Old {
                emitter.op(Opcode::Dup);
            }
            emitter.numbered(Opcode::Const, 1);
            emitter.op(if delta > 0 { Opcode::Iadd } else { Opcode::Isub });
        });
        if result == StepResult::Old {
            self.op(Opcode::Pop);
        }
    }

    /// Reads a place, lets `change` run `between` and make the new value, and stores that.
    fn modify(&mut self, place: &Place, between: Option<&Expr>, change: impl FnOnce(&mut Self)) {
        match place {
            Place::Local(local) => {
                self.numbered(Opcode::Load, local.0.into());
                change(self);
                self.store(place);
            }
            Place::Element { container, index, span } => {
                let is_repeatable = |operand| reorder::is_repeatable(operand, between);
                let parts = if is_repeatable(container) && is_repeatable(index) {
                    [Part::Repeated(container), Part::Repeated(index)]
                } else {
                    [Part::Saved(self.save(container)), Part::Saved(self.save(index))]
                };
                let (read, write) = access(&container.ty);
                self.element(&parts, read, *span);
                change(self);
                self.element(&parts, write, *span);
            }
            _ => unreachable!("only a variable or an element is updated"),
        }
    }

    fn element(&mut self, parts: &[Part; 2], opcode: Opcode, span: Span) {
        for part in parts {
            match *part {
                Part::Repeated(operand) => self.value(operand),
                Part::Saved(local) => self.numbered(Opcode::Load, local),
            }
        }
        self.op_at(opcode, span);
    }

    fn op_at(&mut self, opcode: Opcode, span: Span) {
        let outer = std::mem::replace(&mut self.span, span);
        self.op(opcode);
        self.span = outer;
    }
}
