//! Branches, loops, the jumps out of them, and `try`.

use porkchop_ir::{Arm, Expr, ExprKind, LocalId, LogicOp, LoopId, Place, Type, UnaryOp};

use super::expressions::Use;
use super::{Lowering, NONE};
use crate::flow::{BlockId, Op, Operand, Var};

/// A place in the code, which gets a block once it is reached and something jumps to it.
#[derive(Clone, Copy)]
pub(super) struct Label(usize);

pub(super) enum Target {
    /// The blocks that jump to it, and by which of their ways.
    Ahead(Vec<(BlockId, usize)>),
    Placed(BlockId),
}

pub(super) struct Loop {
    id: LoopId,
    pub(super) head: Label,
    pub(super) exit: Label,
}

impl Lowering<'_> {
    pub(super) fn choose(&mut self, arms: &[Arm], otherwise: &Expr, ty: &Type, usage: Use) -> Operand {
        let (result, end) = (self.result_of(ty, usage), self.label());
        for Arm { condition, body } in arms {
            let next = self.label();
            self.go_on_if(condition, true, next);
            self.arm(body, result, end);
            self.place(next);
        }
        self.arm(otherwise, result, end);
        self.place(end);
        result.map_or(NONE, Operand::Var)
    }

    pub(super) fn logic(&mut self, op: LogicOp, operands: &[Expr]) -> Operand {
        let (result, decided, end) = (self.new_var(&Type::Bool, true), self.label(), self.label());
        let (last, others) = operands.split_last().expect("a chain has operands");
        others.iter().for_each(|operand| self.go_on_if(operand, op == LogicOp::And, decided));
        self.arm(last, Some(result), end);
        self.place(decided);
        self.copy(result, Operand::Const((op == LogicOp::Or).into()));
        self.place(end);
        Operand::Var(result)
    }

    pub(super) fn while_loop(&mut self, id: LoopId, condition: &Expr, body: &Expr, ty: &Type) -> Operand {
        self.repeat(id, |this, exit| {
            // The condition of an endless loop is a constant, however it is spelled.
            if *ty != Type::Never {
                this.go_on_if(condition, true, exit);
            }
            this.run(body);
        })
    }

    pub(super) fn for_loop(&mut self, id: LoopId, iterable: &Expr, pattern: &Place, body: &Expr) -> Operand {
        let iterator = self.iterator(iterable);
        let element = iterable.ty.element().expect("a `for` goes over something that has elements");
        self.repeat(id, |this, exit| {
            // Of these steps, only one that runs a generator can fail.
            let handler = this.handler;
            this.handler = handler.filter(|_| matches!(iterable.ty, Type::Iterator(_)));
            let has_more = this.produce(Op::Advance, vec![iterator], &Type::Bool);
            this.handler = None;
            this.branch(has_more, true, exit);
            let item = this.produce(Op::Current, vec![iterator], &element);
            this.handler = handler;
            this.store(pattern, item, &element);
            this.run(body);
        })
    }

    pub(super) fn attempt(
        &mut self,
        body: &Expr,
        error: Option<LocalId>,
        handler: &Expr,
        ty: &Type,
        usage: Use,
    ) -> Operand {
        let (result, caught, end) = (self.result_of(ty, usage), self.label(), self.label());
        let outer = self.handler.replace(caught);
        self.arm(body, result, end);
        self.handler = outer;
        self.place(caught);
        self.act(Op::Landing, vec![]);
        if let Some(var) = error.map(|local| self.locals[local.index()]) {
            let ty = self.types[var.index()].clone();
            let fields = [(Op::CaughtMessage, Type::String), (Op::CaughtLine, Type::Int)];
            let fields = fields.map(|(op, ty)| self.produce(op, vec![], &ty));
            let record = self.record(0, fields.into(), &ty);
            self.copy(var, record);
        }
        self.arm(handler, result, end);
        self.place(end);
        result.map_or(NONE, Operand::Var)
    }

    /// Inside a `try`, ends the block if the step that has just been added may fail.
    pub(super) fn guard(&mut self) {
        if let (Some(handler), Some(block)) = (self.handler, self.builder.block)
            && let Some(step) = self.builder.graph.blocks[block].steps.last_mut().filter(|step| step.may_fail())
        {
            step.is_guarded = true;
            let next = self.label();
            self.leave(Op::Guard, vec![], &[next, handler]);
            self.place(next);
        }
    }

    pub(super) fn jump_in_loop(&mut self, id: LoopId, label: fn(&Loop) -> Label) -> Operand {
        let enclosing = self.loops.iter().rev().find(|enclosing| enclosing.id == id);
        self.jump(label(enclosing.expect("the checker puts each jump inside its loop")));
        NONE
    }

    pub(super) fn give_back(&mut self, result: &Expr) -> Operand {
        let value = self.value(result);
        self.builder.close(Op::Return, vec![value], 0);
        NONE
    }

    /// `turn` is given the label that leaves the loop.
    fn repeat(&mut self, id: LoopId, turn: impl FnOnce(&mut Self, Label)) -> Operand {
        let (head, exit) = (self.label(), self.label());
        self.place(head);
        self.loops.push(Loop { id, head, exit });
        turn(self, exit);
        self.loops.pop();
        self.jump(head);
        self.place(exit);
        NONE
    }

    /// The variable that the arms of a choice leave their value in, if anything needs it.
    fn result_of(&mut self, ty: &Type, usage: Use) -> Option<Var> {
        (usage == Use::Seen && !matches!(ty, Type::None | Type::Never)).then(|| self.new_var(ty, true))
    }

    fn arm(&mut self, body: &Expr, result: Option<Var>, end: Label) {
        let value = self.expr(body, if result.is_some() { Use::Seen } else { Use::Ignored });
        result.into_iter().for_each(|result| self.copy(result, value));
        self.jump(end);
    }

    /// Goes on if the condition has this value, and jumps otherwise.
    fn go_on_if(&mut self, condition: &Expr, expected: bool, otherwise: Label) {
        match &condition.kind {
            ExprKind::Unary(UnaryOp::Not, operand) => self.go_on_if(operand, !expected, otherwise),
            ExprKind::Logic(op, operands) if (*op == LogicOp::And) == expected => {
                operands.iter().for_each(|operand| self.go_on_if(operand, expected, otherwise));
            }
            ExprKind::Logic(_, operands) => {
                let (decided, (last, others)) = (self.label(), operands.split_last().expect("a chain has operands"));
                others.iter().for_each(|operand| self.go_on_if(operand, !expected, decided));
                self.go_on_if(last, expected, otherwise);
                self.place(decided);
            }
            _ => {
                let value = self.value(condition);
                self.branch(value, expected, otherwise);
            }
        }
    }

    fn branch(&mut self, condition: Operand, expected: bool, otherwise: Label) {
        match condition {
            Operand::Const(bits) if (bits != 0) == expected => {}
            Operand::Const(_) => self.jump(otherwise),
            Operand::Var(_) => {
                let next = self.label();
                self.leave(Op::Branch, vec![condition], &if expected { [next, otherwise] } else { [otherwise, next] });
                self.place(next);
            }
        }
    }

    fn label(&mut self) -> Label {
        self.labels.push(Target::Ahead(Vec::new()));
        Label(self.labels.len() - 1)
    }

    fn jump(&mut self, to: Label) {
        self.leave(Op::Jump, vec![], &[to]);
    }

    /// Ends the open block with a step that has these ways out.
    fn leave(&mut self, op: Op, operands: Vec<Operand>, ways: &[Label]) {
        let Some(from) = self.builder.close(op, operands, ways.len()) else { return };
        for (way, label) in ways.iter().enumerate() {
            match &mut self.labels[label.0] {
                Target::Ahead(edges) => edges.push((from, way)),
                Target::Placed(block) => self.builder.graph.blocks[from].successors[way] = *block,
            }
        }
    }

    /// Goes on at the label, unless nothing leads there.
    fn place(&mut self, label: Label) {
        self.jump(label);
        let (graph, target) = (&mut self.builder.graph, &mut self.labels[label.0]);
        if let Target::Ahead(edges) = target
            && !edges.is_empty()
        {
            let block = graph.new_block();
            edges.iter().for_each(|&(from, way)| graph.blocks[from].successors[way] = block);
            (*target, self.builder.block) = (Target::Placed(block), Some(block));
        }
    }
}
