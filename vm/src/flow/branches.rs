//! Straightens control flow.
//!
//! Invariant: blocks keep their order, so a loop is a jump to an earlier block.

use super::{Block, BlockId, Counts, Graph, Op, Operand, Step};

/// Sends a value that is only made for a merge straight to where the merge would take it. That turns `&&`, `||` and
/// `!` into jumps, and gives each arm of an `if` its own store or return.
pub(super) fn thread(graph: &mut Graph) {
    let mut counts = graph.counts();
    let loop_heads = loop_heads(graph);
    for id in (0..graph.blocks.len()).rev() {
        absorb_successor(graph, id, &counts, &loop_heads);
        simplify_branch(&mut graph.blocks[id], &mut counts);
    }
    tidy(graph);
}

fn absorb_successor(graph: &mut Graph, id: BlockId, counts: &[Counts], loop_heads: &[bool]) {
    let block = &graph.blocks[id];
    let [.., Step { op: Op::Copy, target: Some(merged), operands, .. }, Step { op: Op::Jump, .. }] = &block.steps[..]
    else {
        return;
    };
    let (merged, source) = (*merged, operands[0]);
    // The head of a loop could read the value again on a later turn.
    let next = skip_empty(graph, block.successors[0], |id| !loop_heads[id]);
    if loop_heads[next] {
        return;
    }
    let next = &graph.blocks[next];
    let is_short = match &next.steps[..] {
        [only] => matches!(only.op, Op::Branch | Op::Return),
        [first, end] => first.op == Op::Copy && end.op == Op::Jump,
        _ => false,
    };
    let is_only_reader = next.steps[0].operands == [Operand::Var(merged)] && counts[merged.index()].reads == 1;
    if is_short && is_only_reader && graph.var(merged).is_temporary {
        let (mut steps, successors) = (next.steps.clone(), next.successors.clone());
        steps[0].operands[0] = source;
        let block = &mut graph.blocks[id];
        block.steps.truncate(block.steps.len() - 2);
        block.steps.append(&mut steps);
        block.successors = successors;
    }
}

fn simplify_branch(block: &mut Block, counts: &mut [Counts]) {
    while let [.., before, end] = &mut block.steps[..]
        && let (Op::Not, Some(negated), Op::Branch) = (&before.op, before.target, &end.op)
        && end.operands[0] == Operand::Var(negated)
        && counts[negated.index()] == Counts::ONCE
    {
        end.operands[0] = before.operands[0];
        counts[negated.index()] = Counts::default();
        block.steps.remove(block.steps.len() - 2);
        block.successors.swap(0, 1);
    }
    if let Some(end) = block.steps.last_mut()
        && let (Op::Branch, &[Operand::Const(condition)]) = (&end.op, &end.operands[..])
    {
        *end = Step::new(Op::Jump, None, vec![], end.offset);
        block.successors.remove(usize::from(condition != 0));
    }
}

/// Follows a few blocks that do nothing but jump. An endless loop may be made of those.
fn skip_empty(graph: &Graph, mut id: BlockId, may_skip: impl Fn(BlockId) -> bool) -> BlockId {
    for _ in 0..4 {
        if let [Step { op: Op::Jump, .. }] = graph.blocks[id].steps[..]
            && may_skip(id)
        {
            id = graph.blocks[id].successors[0];
        }
    }
    id
}

/// Bypasses empty blocks, drops those that cannot be reached, and joins those that always run together.
fn tidy(graph: &mut Graph) {
    for id in (0..graph.blocks.len()).rev() {
        for way in 0..graph.blocks[id].successors.len() {
            graph.blocks[id].successors[way] = skip_empty(graph, graph.blocks[id].successors[way], |_| true);
        }
    }
    drop_unreachable(graph);
    let predecessors = graph.predecessors();
    for id in 0..graph.blocks.len() {
        while let [next] = graph.blocks[id].successors[..]
            && next != id
            && predecessors[next].len() == 1
        {
            let Block { mut steps, successors } = std::mem::take(&mut graph.blocks[next]);
            let block = &mut graph.blocks[id];
            block.steps.pop();
            block.steps.append(&mut steps);
            block.successors = successors;
        }
    }
    drop_unreachable(graph);
}

fn drop_unreachable(graph: &mut Graph) {
    let mut is_reached = vec![false; graph.blocks.len()];
    let mut pending = vec![0];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_reached[id], true) {
            pending.extend(&graph.blocks[id].successors);
        }
    }
    graph.arrange(&(0..is_reached.len()).filter(|&id| is_reached[id]).collect::<Vec<_>>());
}

/// For each block, whether it or a later one jumps to it. Every cycle has such a block.
fn loop_heads(graph: &Graph) -> Vec<bool> {
    let predecessors = graph.predecessors().into_iter().enumerate();
    predecessors.map(|(id, predecessors)| predecessors.iter().any(|&from| from >= id)).collect()
}

/// Counts a step on entry and in each turn of a loop, so that nothing runs for long between two.
pub(super) fn insert_ticks(graph: &mut Graph) {
    for (id, is_loop_head) in loop_heads(graph).into_iter().enumerate() {
        if id == 0 || is_loop_head {
            let steps = &mut graph.blocks[id].steps;
            steps.insert(0, Step::new(Op::Tick, None, vec![], steps[0].offset));
        }
    }
}
