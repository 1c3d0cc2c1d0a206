//! Packs variables into as few registers as a linear scan can, and records which registers own references when.
//!
//! Invariant: parameters keep the first registers. A step's target may share a register with an operand that it reads
//! for the last time, so an instruction reads all of its operands before it writes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use super::liveness::Liveness;
use super::{Graph, Kind, Var};

pub(crate) struct Allocation {
    /// For each variable.
    pub(crate) registers: Vec<u32>,
    pub(crate) register_count: u32,
    pub(crate) holdings: Vec<Holding>,
}

/// A register that has to be released if the function is abandoned during one of these steps.
#[derive(Clone, Debug)]
pub(crate) struct Holding {
    pub(crate) register: u32,
    /// Steps are numbered through all blocks.
    pub(crate) steps: Range<u32>,
}

pub(super) fn allocate(graph: &Graph) -> Allocation {
    let mut liveness = Liveness::new(graph);
    // In half steps, so that a step's reads come before its write.
    let mut lifetimes: Vec<(u64, u64, Var)> = Vec::new();
    let mut held: Vec<(Var, Range<u32>)> = Vec::new();
    let mut in_use = BinaryHeap::new();
    for var in (0..graph.vars.len() as u32).map(Var) {
        liveness.trace(var);
        let ranges = liveness.ranges();
        let mentions = liveness.mentions().iter().flat_map(|mention| {
            let read = 2 * u64::from(mention.position);
            [read + u64::from(!mention.reads), read + u64::from(mention.writes)]
        });
        let spans = ranges.iter().flat_map(|range| [2 * u64::from(range.start), 2 * u64::from(range.end) - 1]);
        let (start, end) = mentions.chain(spans).fold((u64::MAX, 0), |(start, end), at| (start.min(at), end.max(at)));

        if var.index() < graph.parameter_count {
            // A generator's arguments are held by its frame until it ends.
            let is_kept = graph.is_generator && graph.var(var).kind != Kind::Scalar;
            in_use.push(Reverse((if is_kept { u64::MAX } else { end }, var.0)));
        } else if start <= end {
            lifetimes.push((start, end, var));
        }
        if graph.owns(var) {
            held.extend(ranges.into_iter().map(|range| (var, range)));
        }
    }

    let mut registers: Vec<u32> = (0..graph.vars.len() as u32).collect();
    let mut register_count = graph.parameter_count as u32;
    let mut free = Vec::new();
    lifetimes.sort_unstable();
    for (start, end, var) in lifetimes {
        while let Some(&Reverse((ended, register))) = in_use.peek()
            && ended < start
        {
            in_use.pop();
            free.push(register);
        }
        let register = free.pop().unwrap_or(register_count);
        register_count = register_count.max(register + 1);
        registers[var.index()] = register;
        in_use.push(Reverse((end, register)));
    }
    let holdings = held.into_iter().map(|(var, steps)| Holding { register: registers[var.index()], steps }).collect();
    Allocation { registers, register_count, holdings }
}
