//! Puts small functions, and the generators of `for` loops, into their callers.
//!
//! Invariant: only code that calls nothing and cannot fail is inlined, so no error's call stack misses a frame.

use porkchop_ir::Callee;

use super::{Block, BlockId, Counts, Graph, Op, Operand, Step, Var, simplify};

/// In steps and their operands, before any is optimised away.
const MAX_INLINED_SIZE: usize = 96;
/// How many calls are inlined in one function, which bounds its growth.
const MAX_INLINED_CALLS: usize = 128;

/// `graphs` has an entry for each function of a program. This comes before any other pass.
pub(crate) fn inline(graphs: &mut [Option<Graph>]) {
    graphs.iter_mut().flatten().for_each(simplify::remove_dead_steps);
    let small: Vec<_> =
        graphs.iter().map(|graph| graph.as_ref().filter(|graph| is_inlinable(graph)).cloned()).collect();
    let callee = |step: &Step, is_generator: bool| match step.op {
        Op::Call(Callee::Defined(id)) => small[id.index()].as_ref().filter(|graph| graph.is_generator == is_generator),
        _ => None,
    };
    for graph in graphs.iter_mut().flatten() {
        if graph.steps().any(|step| callee(step, true).is_some()) {
            inline_generators(graph, |step| callee(step, true));
        }
        if graph.steps().any(|step| callee(step, false).is_some()) {
            inline_functions(graph, |step| callee(step, false));
        }
    }
}

fn is_inlinable(graph: &Graph) -> bool {
    let is_control = |step: &Step| matches!(step.op, Op::Jump | Op::Branch | Op::Return | Op::Yield | Op::Finish);
    graph.steps().map(|step| 1 + step.operands.len()).try_fold(MAX_INLINED_SIZE, usize::checked_sub).is_some()
        && graph.steps().all(|step| step.is_pure() || is_control(step))
        && graph.steps().filter(|step| step.op == Op::Yield).count() == usize::from(graph.is_generator)
}

fn inline_functions<'a>(graph: &mut Graph, callee_of: impl Fn(&Step) -> Option<&'a Graph>) {
    let mut order = Vec::new();
    let mut calls_left = MAX_INLINED_CALLS;
    for mut current in 0..graph.blocks.len() {
        let Block { steps, successors } = std::mem::take(&mut graph.blocks[current]);
        order.push(current);
        for step in steps {
            let Some(callee) = callee_of(&step).filter(|_| calls_left > 0) else {
                graph.blocks[current].steps.push(step);
                continue;
            };
            calls_left -= 1;
            let blocks = enter(graph, current, &step, callee);
            current = graph.new_block();
            for block in &mut graph.blocks[blocks.clone()] {
                if let Some(end) = block.steps.pop_if(|end| end.op == Op::Return) {
                    block.steps.extend(step.target.map(|result| Step::copy(result, end.operands[0], end.offset)));
                    jump(block, current, end.offset);
                }
            }
            order.extend(blocks.chain([current]));
        }
        graph.blocks[current].successors = successors;
    }
    graph.arrange(&order);
}

/// The generator's `yield` becomes a jump to the loop's body, and the loop's next turn a jump to just after it.
fn inline_generators<'a>(graph: &mut Graph, callee_of: impl Fn(&Step) -> Option<&'a Graph>) {
    let (counts, predecessors) = (graph.counts(), graph.predecessors());
    let loops: Vec<_> = (0..graph.blocks.len())
        .filter_map(|start| {
            let [.., call, _] = &graph.blocks[start].steps[..] else { return None };
            Some((start, callee_of(call)?, Loop::over(call.target?, start, graph, &counts, &predecessors)?))
        })
        .take(MAX_INLINED_CALLS)
        .collect();

    // The new blocks that go in front of each old one.
    let mut before = vec![Vec::new(); graph.blocks.len()];
    for (start, callee, Loop { head, body, exit }) in loops {
        graph.blocks[start].steps.pop();
        let call = graph.blocks[start].steps.pop().expect("the loop was found by this call");
        let blocks = enter(graph, start, &call, callee);
        let resume = graph.new_block();
        let mut place = body;
        for id in blocks {
            before[place].push(id);
            let block = &mut graph.blocks[id];
            if let Some(end) = block.steps.pop_if(|end| end.op == Op::Finish) {
                jump(block, exit, end.offset);
            }
            if let Some(index) = block.steps.iter().position(|step| step.op == Op::Yield) {
                let rest = Block { steps: block.steps.split_off(index + 1), successors: block.successors.clone() };
                let value = block.steps.pop().expect("the `yield` is last").operands[0];
                jump(block, body, call.offset);
                graph.blocks[resume] = rest;
                let current = &mut graph.blocks[body].steps[0];
                (current.op, current.operands) = (Op::Copy, vec![value]);
                place = exit;
                before[place].push(resume);
            }
        }
        graph.blocks[head].steps.clear();
        jump(&mut graph.blocks[head], resume, call.offset);
    }
    let order: Vec<_> = before.into_iter().enumerate().flat_map(|(id, new)| new.into_iter().chain([id])).collect();
    graph.arrange(&order);
}

struct Loop {
    head: BlockId,
    body: BlockId,
    exit: BlockId,
}

impl Loop {
    /// The `for` loop that `start` leads into, if it is all that uses the iterator.
    fn over(
        iterator: Var,
        start: BlockId,
        graph: &Graph,
        counts: &[Counts],
        predecessors: &[Vec<BlockId>],
    ) -> Option<Self> {
        let [head] = graph.blocks[start].successors[..] else { return None };
        let ([advance, end], &[body, exit]) = (&graph.blocks[head].steps[..], &graph.blocks[head].successors[..])
        else {
            return None;
        };
        let uses = |step: &Step, op: Op| step.op == op && step.operands == [Operand::Var(iterator)];
        let comes_from_inside = |id: BlockId, entry: Option<BlockId>| {
            predecessors[id].iter().all(|&from| Some(from) == entry || (body..exit).contains(&from))
        };
        let is_for_loop = counts[iterator.index()] == (Counts { reads: 2, writes: 1 })
            && uses(advance, Op::Advance)
            && advance
                .target
                .is_some_and(|test| end.operands == [Operand::Var(test)] && counts[test.index()] == Counts::ONCE)
            && uses(&graph.blocks[body].steps[0], Op::Current)
            && start < head
            && head < body
            && body < exit
            && predecessors[body] == [head]
            && comes_from_inside(head, Some(start))
            && (body + 1..exit).all(|id| comes_from_inside(id, None));
        is_for_loop.then_some(Self { head, body, exit })
    }
}

/// Adds a copy of `callee`, ends the block `from` by passing it the arguments of `call`, and gives the new blocks.
fn enter(graph: &mut Graph, from: BlockId, call: &Step, callee: &Graph) -> std::ops::Range<BlockId> {
    let (first_var, first_block) = (graph.vars.len() as u32, graph.blocks.len());
    let moved = |var: Var| Var(first_var + var.0);
    graph.vars.extend(&callee.vars);
    for mut block in callee.blocks.iter().cloned() {
        block.successors.iter_mut().for_each(|id| *id += first_block);
        for step in &mut block.steps {
            step.target = step.target.map(moved);
            step.operands
                .iter_mut()
                .for_each(|operand| *operand = operand.var().map_or(*operand, |var| Operand::Var(moved(var))));
        }
        graph.blocks.push(block);
    }
    let block = &mut graph.blocks[from];
    block
        .steps
        .extend((0..).zip(&call.operands).map(|(index, &value)| Step::copy(moved(Var(index)), value, call.offset)));
    jump(block, first_block, call.offset);
    first_block..graph.blocks.len()
}

fn jump(block: &mut Block, to: BlockId, offset: u32) {
    block.steps.push(Step::new(Op::Jump, None, vec![], offset));
    block.successors = vec![to];
}
