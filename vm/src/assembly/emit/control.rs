//! Blocks, branches and loops.
//!
//! Invariant: a construct takes its two labels before its operands are emitted, as the original does.

use porkchop_ir::{Arm, Expr, LogicOp, LoopId, Place, Type};

use super::{Emitter, Opcode, Use};

pub(super) struct Loop {
    id: LoopId,
    pub(super) start: u64,
    pub(super) exit: u64,
    /// The depth of the stack that both labels expect.
    depth: isize,
}

impl Emitter {
    pub(super) fn block(&mut self, lines: &[Expr], usage: Use) {
        let Some((last, others)) = lines.split_last() else { return self.numbered(Opcode::Const, 0) };
        for line in others {
            self.ignored(line);
            self.op(Opcode::Pop);
        }
        self.expr(last, usage);
    }

    pub(super) fn branch(&mut self, arms: &[Arm], otherwise: &Expr, usage: Use) {
        let mut ends = Vec::new();
        for arm in arms {
            let (next, end) = self.label_pair();
            self.value(&arm.condition);
            self.two_ways(next, end, |emitter| emitter.expr(&arm.body, usage));
            ends.push(end);
        }
        self.expr(otherwise, usage);
        ends.into_iter().rev().for_each(|end| self.label(end));
    }

    pub(super) fn logic(&mut self, op: LogicOp, operands: &[Expr]) {
        // The chain groups to the left, so its last operator is the outermost.
        let labels: Vec<_> = operands[1..].iter().map(|_| self.label_pair()).collect();
        self.value(&operands[0]);
        for (operand, (other, end)) in operands[1..].iter().zip(labels.into_iter().rev()) {
            match op {
                LogicOp::And => {
                    self.two_ways(other, end, |emitter| emitter.value(operand));
                    self.numbered(Opcode::Const, 0);
                }
                LogicOp::Or => {
                    self.two_ways(other, end, |emitter| emitter.numbered(Opcode::Const, 1));
                    self.value(operand);
                }
            }
            self.label(end);
        }
    }

    /// Tests the top of the stack, emits the way taken if it is true, and opens the other.
    fn two_ways(&mut self, other: u64, end: u64, first: impl FnOnce(&mut Self)) {
        self.numbered(Opcode::Jmp0, other);
        first(self);
        self.numbered(Opcode::Jmp, end);
        self.depth -= 1;
        self.label(other);
    }

    pub(super) fn while_loop(&mut self, id: LoopId, condition: &Expr, body: &Expr, ty: &Type) {
        let (start, exit) = self.label_pair();
        self.loops.push(Loop { id, start, exit, depth: self.depth });
        self.label(start);
        if *ty == Type::Never {
            // The condition is a constant, however it is spelled. The verifier has to see that the loop never ends.
            self.numbered(Opcode::Const, 1);
        } else {
            self.value(condition);
        }
        self.numbered(Opcode::Jmp0, exit);
        self.loop_body(body, start, exit);
        self.numbered(Opcode::Const, 0);
    }

    pub(super) fn for_loop(&mut self, id: LoopId, iterable: &Expr, pattern: &Place, body: &Expr) {
        let (start, exit) = self.label_pair();
        self.value(iterable);
        self.op(Opcode::Iter);
        self.loops.push(Loop { id, start, exit, depth: self.depth });
        self.label(start);
        self.op(Opcode::Dup);
        self.op(Opcode::Move);
        self.numbered(Opcode::Jmp0, exit);
        self.op(Opcode::Dup);
        self.op(Opcode::Get);
        self.store(pattern);
        self.op(Opcode::Pop);
        self.loop_body(body, start, exit);
        self.op(Opcode::Pop);
        self.numbered(Opcode::Const, 0);
    }

    fn loop_body(&mut self, body: &Expr, start: u64, exit: u64) {
        self.ignored(body);
        self.op(Opcode::Pop);
        self.numbered(Opcode::Jmp, start);
        self.label(exit);
        self.loops.pop();
    }

    pub(super) fn jump_in_loop(&mut self, id: LoopId, label: fn(&Loop) -> u64) {
        let target = self.loops.iter().rev().find(|enclosing| enclosing.id == id);
        let target = target.expect("the checker puts each jump inside its loop");
        let (label, depth) = (label(target), target.depth);
        while self.depth > depth {
            self.op(Opcode::Pop);
        }
        self.numbered(Opcode::Jmp, label);
    }

    fn label_pair(&mut self) -> (u64, u64) {
        self.next_label += 2;
        (self.next_label - 2, self.next_label - 1)
    }

    fn label(&mut self, label: u64) {
        self.labels.insert(label, self.code.len());
        self.op(Opcode::Nop);
    }
}
