//! Removes the copies that lowering and a stack leave behind, and whatever nothing reads.
//!
//! Invariant: each pass takes time in proportion to the graph's size.

use porkchop_ir::{ArithOp, Type};

use super::{Counts, Graph, Op, Operand, Piece, Step, Var};

pub(super) fn run(graph: &mut Graph) {
    remove_dead_steps(graph);
    coalesce(graph);
    propagate_copies(graph);
    propagate_fixed_values(graph);
    remove_dead_steps(graph);
    coalesce(graph);
}

pub(super) fn remove_dead_steps(graph: &mut Graph) {
    let mut counts = graph.counts();
    let mut writers = vec![Vec::new(); graph.vars.len()];
    for (id, block) in graph.blocks.iter().enumerate() {
        for (index, step) in block.steps.iter().enumerate() {
            if let Some(target) = step.target.filter(|_| step.is_pure()) {
                writers[target.index()].push((id, index));
            }
        }
    }
    let mut unread: Vec<usize> = (0..counts.len()).filter(|&var| counts[var].reads == 0).collect();
    while let Some(var) = unread.pop() {
        for &(id, index) in &writers[var] {
            for read in graph.blocks[id].steps[index].reads() {
                counts[read.index()].reads -= 1;
                if counts[read.index()].reads == 0 {
                    unread.push(read.index());
                }
            }
        }
    }
    let is_dead = |step: &Step| step.target.is_some_and(|target| counts[target.index()].reads == 0) && step.is_pure();
    graph.blocks.iter_mut().for_each(|block| block.steps.retain(|step| !is_dead(step)));
}

/// Turns `t = f(…); x = t` into `x = f(…)`.
fn coalesce(graph: &mut Graph) {
    let counts = graph.counts();
    // Positions run through all blocks, from 1, so that nothing has to be cleared between them.
    let mut last_write = vec![0; graph.vars.len()];
    let mut last_mention = vec![0; graph.vars.len()];
    let mut start = 1;
    for block in &mut graph.blocks {
        let mut kept: Vec<Step> = Vec::with_capacity(block.steps.len());
        for step in block.steps.drain(..) {
            if let (Op::Copy, Some(target), Some(source)) = (&step.op, step.target, step.reads().next()) {
                let written = last_write[source.index()];
                if source == target {
                    continue;
                }
                if counts[source.index()] == Counts::ONCE
                    && written >= start
                    && (last_mention[target.index()], last_write[target.index()] + 1) <= (written, written)
                {
                    kept[written - start].target = Some(target);
                    (last_write[target.index()], last_mention[target.index()]) = (written, written);
                    continue;
                }
            }
            let position = start + kept.len();
            step.reads().chain(step.target).for_each(|var| last_mention[var.index()] = position);
            step.target.into_iter().for_each(|var| last_write[var.index()] = position);
            kept.push(step);
        }
        start += kept.len();
        block.steps = kept;
    }
}

/// Within a block, reads a copy's source for as long as both are unchanged.
fn propagate_copies(graph: &mut Graph) {
    let mut last_write = vec![0; graph.vars.len()];
    let mut sources: Vec<Option<Operand>> = vec![None; graph.vars.len()];
    let mut position = 0;
    for block in &mut graph.blocks {
        let start = position;
        for step in &mut block.steps {
            position += 1;
            for operand in &mut step.operands {
                if let Operand::Var(var) = *operand
                    && let Some(source) = sources[var.index()]
                    && last_write[var.index()] > start
                    && source.var().is_none_or(|source| last_write[source.index()] < last_write[var.index()])
                {
                    *operand = source;
                }
            }
            if let Some(target) = step.target {
                // A variable is not traded for the temporary that it was set from: those two are to be coalesced.
                let is_temporary = |var: Var| graph.vars[var.index()].is_temporary;
                let is_better = |source: &Operand| is_temporary(target) || !source.var().is_some_and(is_temporary);
                last_write[target.index()] = position;
                sources[target.index()] =
                    step.operands.first().copied().filter(|_| step.op == Op::Copy).filter(is_better);
            }
        }
    }
}

/// Replaces a variable that only ever holds one constant, or one unchanging parameter, everywhere.
fn propagate_fixed_values(graph: &mut Graph) {
    let counts = graph.counts();
    let mut values: Vec<Option<Operand>> = vec![None; graph.vars.len()];
    let is_fixed = |var: Var| var.index() < graph.parameter_count && counts[var.index()].writes == 1;
    for step in graph.steps() {
        if let (Op::Copy, Some(target)) = (&step.op, step.target)
            && counts[target.index()].writes == 1
        {
            let source = step.operands[0];
            values[target.index()] = match source {
                Operand::Var(var) if !is_fixed(var) => values[var.index()],
                _ => Some(source),
            };
        }
    }
    for step in graph.blocks.iter_mut().flat_map(|block| &mut block.steps) {
        for operand in &mut step.operands {
            *operand = operand.var().and_then(|var| values[var.index()]).unwrap_or(*operand);
        }
    }
}

/// Exchanges neighbouring steps where that saves an instruction or lets a string grow in place.
pub(super) fn reorder(graph: &mut Graph) {
    let counts = graph.counts();
    for block in &mut graph.blocks {
        for index in 0..block.steps.len().saturating_sub(2) {
            let window = &mut block.steps[index..];
            delay_increment(window, &counts);
            delay_join(window);
        }
        for step in std::mem::take(&mut block.steps) {
            if let Some(vacate) = block.steps.last().and_then(|last| vacate_before(last, &step)) {
                block.insert_before_end(vacate);
            }
            if step.op != Op::Copy || step.operands[0].var() != step.target {
                block.steps.push(step);
            }
        }
    }
}

/// In `c[k] += x`, the element would be a second reference to the string, and force a copy.
fn vacate_before(join: &Step, put: &Step) -> Option<Step> {
    if let (&Op::PutField(index), &[record, value]) = (&put.op, &put.operands[..]) {
        let vacate = || Step::new(Op::VacateField(index), None, vec![record, join.operands[0]], put.offset);
        return (is_append(join) && value.var() == join.target).then(vacate);
    }
    let (Op::Put(container), &[_, key, value]) = (&put.op, &put.operands[..]) else { return None };
    // A key that is not a scalar or a string could be searched with the help of the emptied element.
    let is_plain = match container {
        Type::List(element) => **element == Type::String,
        Type::Dict(entry) => {
            entry.1 == Type::String
                && !entry.0.contains(&|part| {
                    part.element().is_some() || matches!(part, Type::Any | Type::Function(_) | Type::Named(_))
                })
        }
        _ => false,
    };
    (is_plain && !put.is_guarded && is_append(join) && value.var() == join.target && key != value).then(|| {
        Step::new(Op::Vacate(container.clone()), None, vec![put.operands[0], key, join.operands[0]], put.offset)
    })
}

fn is_append(step: &Step) -> bool {
    matches!(&step.op, Op::Join(pieces) if pieces.first() == Some(&Piece::String)) && step.is_pure()
}

/// `t = i; i += 1; f(t)`, as in `a[i++]`, becomes `f(i); i += 1`.
fn delay_increment(steps: &mut [Step], counts: &[Counts]) {
    let [copy, increment, user, _, ..] = steps else { return };
    let (Op::Copy, Some(old), Some(counter)) = (&copy.op, copy.target, increment.target) else { return };
    if increment.op == Op::Int(ArithOp::Add)
        && copy.operands == [Operand::Var(counter)]
        && matches!(increment.operands[..], [Operand::Var(var), Operand::Const(_)] if var == counter)
        && counts[old.index()] == Counts::ONCE
        && !user.is_guarded
        && user.reads().any(|var| var == old)
        && !user.reads().chain(user.target).any(|var| var == counter)
    {
        user.operands
            .iter_mut()
            .filter(|operand| operand.var() == Some(old))
            .for_each(|read| *read = Operand::Var(counter));
        copy.target = Some(counter);
        steps.swap(1, 2);
    }
}

/// Moves a join past the reads that find the container it is stored to, so that it ends up next to that store.
fn delay_join(steps: &mut [Step]) {
    let [join, next, ..] = steps else { return };
    let is_independent = !next.reads().chain(next.target).any(|var| Some(var) == join.target)
        && !join.reads().any(|var| Some(var) == next.target);
    let only_reads = matches!(next.op, Op::Get(_) | Op::Field(_) | Op::GetField(_) | Op::Int(_) | Op::String(_));
    if is_append(join) && only_reads && is_independent && !next.is_guarded {
        steps.swap(0, 1);
    }
}
