//! Replaces objects that nothing else can see by their parts.

use porkchop_ir::{ArithOp, Type};

use super::Comparison;
use super::{Counts, Domain, Graph, Kind, Op, Operand, Step, Var};

/// Turns the iterator of a `for` over a list into the list and an index.
pub(super) fn list_iterators(graph: &mut Graph) {
    let counts = graph.counts();
    let predecessors = graph.predecessors();
    let mut lists: Vec<Option<Type>> = vec![None; graph.vars.len()];
    for step in graph.steps() {
        if let (Op::Iterate(list @ Type::List(_)), Some(iterator)) = (&step.op, step.target)
            && counts[iterator.index()] == (Counts { reads: 2, writes: 1 })
        {
            lists[iterator.index()] = Some(list.clone());
        }
    }

    let mut indices: Vec<Option<Var>> = vec![None; graph.vars.len()];
    for head in 0..graph.blocks.len() {
        let [.., advance, end] = &graph.blocks[head].steps[..] else { continue };
        let (Op::Advance, Op::Branch) = (&advance.op, &end.op) else { continue };
        let (body, iterator) = (graph.blocks[head].successors[0], advance.operands[0]);
        let first = &graph.blocks[body].steps[0];
        let is_loop = end.operands[0].var() == advance.target
            && predecessors[body].len() == 1
            && (&first.op, &first.operands[..]) == (&Op::Current, &[iterator]);
        let Some((var, list)) =
            iterator.var().filter(|_| is_loop).and_then(|var| Some((var, lists[var.index()].take()?)))
        else {
            continue;
        };

        let (has_more, offset) = (advance.target, advance.offset);
        let (index, size) = (graph.new_var(Kind::Scalar, false), graph.new_var(Kind::Scalar, true));
        indices[var.index()] = Some(index);
        let measure = Step::new(Op::Size(list.clone()), Some(size), vec![iterator], offset);
        let operands = vec![Operand::Var(index), Operand::Var(size)];
        let test = Step::new(Op::Compare(Domain::Int, Comparison::Less), has_more, operands, offset);
        let steps = &mut graph.blocks[head].steps;
        steps.splice(steps.len() - 2..steps.len() - 1, [measure, test]);

        let steps = &mut graph.blocks[body].steps;
        steps[0].op = Op::Get(list);
        steps[0].operands.push(Operand::Var(index));
        let operands = vec![Operand::Var(index), Operand::Const(1)];
        steps.insert(1, Step::new(Op::Int(ArithOp::Add), Some(index), operands, offset));
    }

    rewrite(graph, |mut step, out| {
        if let Some(&Some(index)) = step.target.and_then(|iterator| indices.get(iterator.index())) {
            out.push(Step::copy(index, Operand::Const(0), step.offset));
            step.op = Op::Copy;
        }
        out.push(step);
    });
}

/// Gives each part its own variable, for a variable that is only set to new tuples and only read part by part.
/// Tells whether there was one.
pub(super) fn tuples(graph: &mut Graph) -> bool {
    let mut types: Vec<Option<&Type>> = vec![None; graph.vars.len()];
    let mut escapes = vec![false; graph.vars.len()];
    escapes[..graph.parameter_count].fill(true);
    for step in graph.steps() {
        if !matches!(step.op, Op::Field(_)) {
            step.reads().for_each(|var| escapes[var.index()] = true);
        }
        match (&step.op, step.target) {
            (Op::Tuple(ty), Some(target)) => {
                escapes[target.index()] |= types[target.index()].replace(ty).is_some_and(|old| old != ty)
            }
            (_, Some(target)) => escapes[target.index()] = true,
            (_, None) => {}
        }
    }
    let split: Vec<_> = (types.into_iter().zip(escapes).enumerate())
        .filter_map(|(var, found)| match found {
            (Some(Type::Tuple(parts)), false) => Some((var, parts.clone())),
            _ => None,
        })
        .collect();
    if split.is_empty() {
        return false;
    }

    let mut first_parts: Vec<Option<u32>> = vec![None; graph.vars.len()];
    for (var, parts) in split {
        first_parts[var] = Some(graph.vars.len() as u32);
        parts.iter().for_each(|part| _ = graph.new_var(Kind::of(part), false));
    }
    let first_part = |var: Option<Var>| first_parts[var?.index()];
    rewrite(graph, |step, out| match (&step.op, step.target) {
        (Op::Tuple(_), _) if first_part(step.target).is_some() => {
            let parts = first_part(step.target).into_iter().flat_map(|first| first..).map(Var);
            out.extend(parts.zip(&step.operands).map(|(part, &value)| Step::copy(part, value, step.offset)));
        }
        (&Op::Field(index), Some(target)) => out.push(match first_part(step.operands[0].var()) {
            Some(first) => Step::copy(target, Operand::Var(Var(first + index as u32)), step.offset),
            None => step,
        }),
        _ => out.push(step),
    });
    true
}

fn rewrite(graph: &mut Graph, mut replace: impl FnMut(Step, &mut Vec<Step>)) {
    for block in &mut graph.blocks {
        for step in std::mem::take(&mut block.steps) {
            replace(step, &mut block.steps);
        }
    }
}
