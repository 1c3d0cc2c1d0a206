//! Makes reference counting explicit: a value moves at its last use, and is released as soon as it is dead.
//!
//! Invariant: afterwards an owning variable holds exactly one reference while it is live, and none while it is not.

use std::collections::{BTreeMap, HashMap};

use super::liveness::Liveness;
use super::{BlockId, Graph, Kind, Op, Operand, Step, Var};

/// A step with more operands than this has them counted once, not once for each of its variables.
const FEW_OPERANDS: usize = 32;

pub(super) fn run(graph: &mut Graph) {
    separate_targets(graph);
    let mut liveness = Liveness::new(graph);
    let mut plan = Plan::default();
    for var in (0..graph.vars.len() as u32).map(Var) {
        liveness.trace(var);
        plan.add(graph, &liveness, var);
    }
    plan.apply(graph, &liveness);
}

/// A step cannot overwrite a variable whose old object it only looks at, since that is released afterwards.
fn separate_targets(graph: &mut Graph) {
    for id in 0..graph.blocks.len() {
        for mut step in std::mem::take(&mut graph.blocks[id].steps) {
            let mut store = None;
            if let Some(target) = step.target.filter(|&target| graph.owns(target) && uses(graph, &step, target).looks) {
                let result = graph.new_var(graph.var(target).kind, true);
                step.target = Some(result);
                store = Some(Step::copy(target, Operand::Var(result), step.offset));
            }
            graph.blocks[id].steps.extend(std::iter::once(step).chain(store));
        }
    }
}

#[derive(Clone, Copy, Default)]
struct Uses {
    /// How many references the step takes.
    taken: usize,
    looks: bool,
}

impl Uses {
    fn and(self, is_taken: bool) -> Self {
        Self { taken: self.taken + usize::from(is_taken), looks: self.looks || !is_taken }
    }
}

/// Each variable that the step reads, and whether it takes a reference there.
fn each_use(graph: &Graph, step: &Step) -> impl Iterator<Item = (Var, bool)> {
    let is_loan = step.op == Op::Copy && step.target.is_some_and(|target| graph.var(target).is_borrowed);
    let operands = step.operands.iter().enumerate();
    let operands =
        operands.filter_map(move |(place, operand)| Some((operand.var()?, step.consumes(place) && !is_loan)));
    operands.chain(step.lenders.iter().map(|&lender| (lender, false)))
}

fn uses(graph: &Graph, step: &Step, var: Var) -> Uses {
    each_use(graph, step).filter(|&(other, _)| other == var).fold(Uses::default(), |uses, (_, taken)| uses.and(taken))
}

fn all_uses(graph: &Graph, step: &Step) -> HashMap<Var, Uses> {
    let mut all = HashMap::<Var, Uses>::new();
    for (var, is_taken) in each_use(graph, step) {
        let uses = all.entry(var).or_default();
        *uses = uses.and(is_taken);
    }
    all
}

/// Where an added step goes, relative to an existing one.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Slot {
    /// First, so that a failure leaves no reference unaccounted for.
    Check,
    /// Releases what a pinned variable still holds.
    Discard,
    Retain,
    Release,
}

#[derive(Default)]
struct Plan {
    unset: Vec<Var>,
    added: Vec<(u32, Slot, Var)>,
    /// What dies on each way out of a branch.
    edges: BTreeMap<(BlockId, usize), Vec<Var>>,
    /// By the position of a step with many operands.
    counted: HashMap<u32, HashMap<Var, Uses>>,
}

impl Plan {
    fn add(&mut self, graph: &Graph, liveness: &Liveness, var: Var) {
        let kind = graph.var(var).kind;
        let may_be_unset = liveness.is_live_into(0) && var.index() >= graph.parameter_count;
        if may_be_unset {
            self.unset.push(var);
        }
        if kind == Kind::Scalar {
            return;
        }
        let owns = graph.owns(var);
        for (index, mention) in liveness.mentions().iter().enumerate() {
            let position = mention.position;
            let step =
                &graph.blocks[mention.block].steps[(position - liveness.positions(mention.block).start) as usize];
            let is_live = liveness.is_live_after(index);
            if mention.reads {
                if may_be_unset && kind == Kind::Object {
                    self.added.push((position, Slot::Check, var));
                }
                let Uses { taken, looks } = match step.operands.len() {
                    ..=FEW_OPERANDS => uses(graph, step, var),
                    _ => self.counted.entry(position).or_insert_with(|| all_uses(graph, step))[&var],
                };
                let is_last = owns && (mention.writes || !is_live);
                let moves = usize::from(is_last && !looks);
                self.added.extend(std::iter::repeat_n((position, Slot::Retain, var), taken - moves));
                if is_last && looks {
                    self.added.push((position, Slot::Release, var));
                }
            }
            let opens_block = index == 0 || liveness.mentions()[index - 1].block != mention.block;
            if owns && liveness.is_pinned() && opens_block && !mention.reads {
                self.added.push((position, Slot::Discard, var));
            }
            if mention.writes && owns && !is_live {
                self.added.push((position, Slot::Release, var));
            }
        }
        if let Some(exit) = liveness.exit.filter(|_| owns && liveness.is_pinned()) {
            self.added.push((liveness.positions(exit).start, Slot::Discard, var));
        }
        for &block in liveness.exits.iter().filter(|_| owns) {
            for (way, &next) in graph.blocks[block].successors.iter().enumerate() {
                if !liveness.is_live_into(next) && graph.blocks[next].steps[0].op != Op::Landing {
                    self.edges.entry((block, way)).or_default().push(var);
                }
            }
        }
    }

    fn apply(mut self, graph: &mut Graph, liveness: &Liveness) {
        let on = |op, var, offset| Step::new(op, None, vec![Operand::Var(var)], offset);
        self.added.sort_unstable();
        let mut added = self.added.into_iter().peekable();
        for (id, block) in graph.blocks.iter_mut().enumerate() {
            for (position, step) in liveness.positions(id).zip(std::mem::take(&mut block.steps)) {
                let offset = step.offset;
                while let Some((_, slot, var)) = added.next_if(|&(at, slot, _)| at == position && slot != Slot::Release)
                {
                    let op = match slot {
                        Slot::Check => Op::CheckSet,
                        Slot::Retain => Op::Retain,
                        Slot::Discard | Slot::Release => Op::Release,
                    };
                    block.steps.push(on(op, var, offset));
                }
                block.steps.push(step);
                while let Some((_, _, var)) = added.next_if(|&(at, ..)| at == position) {
                    block.steps.push(on(Op::Release, var, offset));
                }
            }
        }

        for ((from, way), vars) in self.edges {
            let mut to = graph.blocks[from].successors[way];
            if liveness.predecessors[to].len() > 1 {
                to = graph.split_edge(from, way);
            }
            let steps = &mut graph.blocks[to].steps;
            let offset = steps[0].offset;
            steps.splice(0..0, vars.into_iter().map(|var| on(Op::Release, var, offset)));
        }

        let offset = graph.blocks[0].steps[0].offset;
        let initial: Vec<_> = (self.unset.into_iter())
            .map(|var| match graph.var(var).kind {
                Kind::Scalar => Step::copy(var, Operand::Const(0), offset),
                Kind::Object | Kind::Any => Step::new(Op::Unset, Some(var), vec![], offset),
            })
            .collect();
        graph.blocks[0].steps.splice(0..0, initial);
    }
}
