//! Jumps, and the stack where paths meet.
//!
//! Invariant: code is checked once, against a stack that covers every edge into it. An edge that arrives later has to
//! fit that stack, or else the function is checked again with a wider one.

use porkchop_ir::Type;

use super::value::{Shape, Stack, Value};
use super::{Checked, Stop, Verifier, invalid};
use crate::flow::{BlockId, Op, Operand, Step, Var};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    Exact,
    /// May be one of the original's `break`s, which leave pending operands on the stack.
    Jump,
    /// Guarded by a constant, and never taken. It still tells how deep the stack should be.
    Never,
}

pub(super) struct Edge {
    from: BlockId,
    way: usize,
    stack: Stack,
    arrival: Arrival,
}

/// The start of code that has been checked.
pub(super) struct Header {
    block: BlockId,
    stack: Stack,
    /// For each of the top values that differ between edges, the top one first, the variable that edges set.
    inputs: Vec<Option<Var>>,
}

impl Verifier<'_> {
    pub(super) fn jump(&mut self, to: usize, arrival: Arrival) -> Checked {
        let from = self.close(Op::Jump, vec![], 1);
        self.arrive(to, Edge { from, way: 0, stack: self.stack, arrival })
    }

    pub(super) fn branch(&mut self, if_false: usize) -> Checked {
        let condition = self.pop_as(&Type::Bool)?;
        let (mut targets, stack) = ([self.index + 1, if_false], self.stack);
        if let Operand::Const(bits) = condition {
            targets.rotate_left(usize::from(bits == 0));
            self.arrive(targets[1], Edge { from: 0, way: 0, stack, arrival: Arrival::Never })?;
            return self.jump(targets[0], Arrival::Exact);
        }
        let from = self.close(Op::Branch, vec![condition], 2);
        (0..2).try_for_each(|way| self.arrive(targets[way], Edge { from, way, stack, arrival: Arrival::Exact }))
    }

    fn arrive(&mut self, to: usize, edge: Edge) -> Checked {
        if to >= self.code.len() {
            return invalid("the body ends without `return`");
        }
        match self.headers.remove(&to) {
            None => self.pending.entry(to).or_default().push(edge),
            Some(header) => {
                if edge.arrival != Arrival::Never {
                    self.arrive_late(to, &header, edge)?;
                }
                self.headers.insert(to, header);
            }
        }
        Ok(())
    }

    /// Opens a block for the current instruction, unless none of its edges is ever taken.
    pub(super) fn open(&mut self, mut edges: Vec<Edge>) -> Checked {
        let depth = edges.iter().map(|edge| edge.stack.depth).min().unwrap_or(0);
        edges.retain(|edge| edge.arrival != Arrival::Never);
        for edge in &mut edges {
            if edge.stack.depth > depth && edge.arrival == Arrival::Exact {
                return uneven(edge.stack.depth, depth);
            }
            self.spend(edge.stack.depth - depth)?;
            while edge.stack.depth > depth {
                self.take_top(&mut edge.stack);
            }
        }
        if edges.is_empty() {
            return Ok(());
        }

        let carried = self.carried.get(&self.index).cloned().unwrap_or_default();
        let mut merged = Vec::new();
        let mut inputs = Vec::new();
        while edges[0].stack.depth > 0
            && (merged.len() < carried.len() || edges.iter().any(|edge| edge.stack != edges[0].stack))
        {
            self.spend(edges.len())?;
            let values: Vec<_> = edges.iter_mut().map(|edge| self.take_top(&mut edge.stack)).collect();
            let widened = carried.get(merged.len());
            let shapes = values.iter().map(|value| &value.shape).chain(widened);
            let shape = shapes.fold(values[0].shape.clone(), |merged, shape| merged.merged(shape));
            let is_same = widened.is_none() && values.iter().all(|value| value.operand == values[0].operand);
            let input = (shape != Shape::Mixed && !is_same).then(|| self.builder.graph.new_var(shape.kind(), true));
            if let Some(input) = input {
                edges.iter_mut().zip(&values).for_each(|(edge, value)| self.set_on(edge, input, value.operand));
            }
            merged.push(match input {
                _ if shape == Shape::Mixed => Value::MIXED,
                Some(input) => Value { shape, operand: Operand::Var(input) },
                None => Value { shape, operand: values[0].operand },
            });
            inputs.push(input);
        }

        let block = self.builder.graph.new_block();
        edges.iter().for_each(|edge| self.builder.graph.blocks[edge.from].successors[edge.way] = block);
        (self.builder.block, self.stack) = (Some(block), edges[0].stack);
        // Only a loop's inputs are set again later. The stack gets copies of those, which are not.
        inputs.truncate(carried.len());
        for (index, mut value) in merged.into_iter().enumerate().rev() {
            if inputs.get(index).is_some_and(Option::is_some) {
                value = self.define(Op::Copy, vec![value.operand], value.shape);
            }
            self.push(value);
        }
        self.headers.insert(self.index, Header { block, stack: self.stack, inputs });
        Ok(())
    }

    fn arrive_late(&mut self, to: usize, header: &Header, mut edge: Edge) -> Checked {
        if edge.stack.depth != header.stack.depth {
            return uneven(edge.stack.depth, header.stack.depth);
        }
        let mut expected = header.stack;
        let mut shapes = Vec::new();
        let mut fits = true;
        while shapes.len() < header.inputs.len() || edge.stack != expected {
            self.spend(1)?;
            let (old, new) = (self.take_top(&mut expected), self.take_top(&mut edge.stack));
            let shape = old.shape.merged(&new.shape);
            fits &= shape == old.shape;
            match header.inputs.get(shapes.len()) {
                Some(&Some(input)) => self.set_on(&mut edge, input, new.operand),
                _ => fits &= shape == Shape::Mixed || old.operand == new.operand,
            }
            shapes.push(shape);
        }
        if !fits {
            self.carried.insert(to, shapes);
            return Err(Stop::Again);
        }
        self.builder.graph.blocks[edge.from].successors[edge.way] = header.block;
        Ok(())
    }

    fn set_on(&mut self, edge: &mut Edge, input: Var, value: Operand) {
        if self.builder.graph.blocks[edge.from].successors.len() > 1 {
            (edge.from, edge.way) = (self.builder.graph.split_edge(edge.from, edge.way), 0);
        }
        self.builder.graph.blocks[edge.from].insert_before_end(Step::copy(input, value, self.builder.offset));
    }
}

fn uneven(one: usize, other: usize) -> Checked {
    invalid(format!("paths meet with {one} values on the stack on one, and {other} on another"))
}
