//! Keeps the cost of liveness linear, in a function where very many variables live across very many blocks.
//!
//! Invariant: a pinned variable counts as live wherever one block ends and another begins, so it needs no search. It is
//! set on entry, and a function that has one leaves through a single block, where it is released.

use super::liveness::Liveness;
use super::{Block, Graph, Kind, Op, Operand, Step, Var};

/// How many edges the searches may follow, for each step and in all, before variables are pinned.
const WORK_PER_STEP: usize = 2;
const SPARE_WORK: usize = 1 << 18;
/// After that, a variable that stays this near to its mentions is still followed exactly.
const WORK_PER_MENTION: usize = 8;

pub(super) fn run(graph: &mut Graph) {
    let mut budget = SPARE_WORK + WORK_PER_STEP * graph.steps().count();
    if graph.vars.len().saturating_mul(graph.blocks.len()) <= budget {
        return;
    }
    let mut liveness = Liveness::new(graph);
    let mut has_pinned = false;
    for (var, counts) in (0..).map(Var).zip(graph.counts()) {
        let own = WORK_PER_MENTION * (counts.reads + counts.writes) as usize;
        match liveness.trace_within(var, budget + own) {
            Some(work) => budget -= work.saturating_sub(own),
            None => (budget, graph.vars[var.index()].is_pinned, has_pinned) = (0, true, true),
        }
    }
    if has_pinned {
        join_exits(graph);
    }
}

fn join_exits(graph: &mut Graph) {
    let exits: Vec<_> = (0..graph.blocks.len()).filter(|&id| graph.blocks[id].is_exit()).collect();
    let ends = || exits.iter().map(|&id| graph.blocks[id].end());
    let Some(mut end) = ends().next().cloned() else { return };
    // Where the result is an `any`, some exits may know it to be an object.
    let gives = |kind| ends().filter_map(|end| end.operands.first()?.var()).any(|var| graph.var(var).kind == kind);
    let kind = [Kind::Any, Kind::Object].into_iter().find(|&kind| gives(kind)).unwrap_or(Kind::Scalar);
    let result = (end.op == Op::Return).then(|| graph.new_var(kind, true));
    end.operands = result.map(Operand::Var).into_iter().collect();

    let exit = graph.blocks.len();
    for id in exits {
        let block = &mut graph.blocks[id];
        let old = block.steps.pop().expect("a block has a step that ends it");
        let offset = old.offset;
        block.steps.extend(result.map(|result| Step { op: Op::Copy, target: Some(result), ..old }));
        block.steps.push(Step::new(Op::Jump, None, vec![], offset));
        block.successors = vec![exit];
    }
    end.lenders.clear();
    graph.blocks.push(Block { steps: vec![end], successors: vec![] });
}
