//! Finds where a variable's value is still needed, one variable at a time, so that memory stays linear.

use std::ops::Range;

use super::{Block, BlockId, Graph, Var};

/// One step's dealings with a variable. It reads before it writes.
#[derive(Clone, Copy)]
pub(super) struct Mention {
    pub(super) block: BlockId,
    /// Steps are numbered through all blocks.
    pub(super) position: u32,
    pub(super) reads: bool,
    pub(super) writes: bool,
}

pub(super) struct Liveness {
    pub(super) predecessors: Vec<Vec<BlockId>>,
    /// The position of each block's first step, and then the count of steps.
    starts: Vec<u32>,
    mentions: Vec<Vec<Mention>>,
    /// For each block, the last variable that was found to be written in it, live on entry and live on exit.
    written: Vec<Option<Var>>,
    live_in: Vec<Option<Var>>,
    live_out: Vec<Option<Var>>,
    pinned: Vec<bool>,
    /// The block through which a function with pinned variables leaves.
    pub(super) exit: Option<BlockId>,
    var: Var,
    /// The blocks that the traced variable is live out of, unless it is pinned.
    pub(super) exits: Vec<BlockId>,
}

impl Liveness {
    pub(super) fn new(graph: &Graph) -> Self {
        let mut mentions: Vec<Vec<Mention>> = vec![Vec::new(); graph.vars.len()];
        let mut starts = vec![0];
        let mut position = 0;
        for (block, contents) in graph.blocks.iter().enumerate() {
            for step in &contents.steps {
                for (var, reads) in step.reads().map(|var| (var, true)).chain(step.target.map(|var| (var, false))) {
                    match mentions[var.index()].last_mut() {
                        Some(last) if last.position == position => last.writes |= !reads,
                        _ => mentions[var.index()].push(Mention { block, position, reads, writes: !reads }),
                    }
                }
                position += 1;
            }
            starts.push(position);
        }
        let marks = vec![None; graph.blocks.len()];
        Self {
            predecessors: graph.predecessors(),
            starts,
            mentions,
            written: marks.clone(),
            live_in: marks.clone(),
            live_out: marks,
            pinned: graph.vars.iter().map(|info| info.is_pinned).collect(),
            exit: graph.blocks.iter().rposition(Block::is_exit),
            var: Var(0),
            exits: Vec::new(),
        }
    }

    /// Makes the other methods speak of `var`. Each variable is traced at most once.
    pub(super) fn trace(&mut self, var: Var) {
        self.trace_within(var, usize::MAX);
    }

    /// Gives how many edges it followed, or gives up once that is more than `limit`.
    pub(super) fn trace_within(&mut self, var: Var, limit: usize) -> Option<usize> {
        self.var = var;
        self.exits.clear();
        if self.is_pinned() {
            return Some(0);
        }
        let (mut pending, mut work) = (Vec::new(), 0);
        for mentions in self.mentions[var.index()].chunk_by(|a, b| a.block == b.block) {
            let block = mentions[0].block;
            if mentions.iter().any(|mention| mention.writes) {
                self.written[block] = Some(var);
            }
            if mentions[0].reads {
                self.live_in[block] = Some(var);
                pending.push(block);
            }
        }
        while let Some(block) = pending.pop() {
            work += self.predecessors[block].len();
            if work > limit {
                return None;
            }
            for &from in &self.predecessors[block] {
                if self.live_out[from].replace(var) != Some(var) {
                    self.exits.push(from);
                    if self.written[from] != Some(var) && self.live_in[from].replace(var) != Some(var) {
                        pending.push(from);
                    }
                }
            }
        }
        Some(work)
    }

    pub(super) fn is_pinned(&self) -> bool {
        self.pinned[self.var.index()]
    }

    pub(super) fn mentions(&self) -> &[Mention] {
        &self.mentions[self.var.index()]
    }

    pub(super) fn is_live_into(&self, block: BlockId) -> bool {
        self.is_pinned() || self.live_in[block] == Some(self.var)
    }

    /// Whether the variable is read again, unchanged, after the mention with this index.
    pub(super) fn is_live_after(&self, index: usize) -> bool {
        let block = self.mentions()[index].block;
        match self.mentions().get(index + 1) {
            Some(next) if next.block == block => next.reads,
            _ if self.is_pinned() => self.exit != Some(block),
            _ => self.live_out[block] == Some(self.var),
        }
    }

    pub(super) fn positions(&self, block: BlockId) -> Range<u32> {
        self.starts[block]..self.starts[block + 1]
    }

    /// The steps that the variable's value outlives, as sorted ranges that do not touch.
    pub(super) fn ranges(&self) -> Vec<Range<u32>> {
        if self.is_pinned() {
            return self.pinned_ranges();
        }
        let is_passed = |block: &&BlockId| self.written[**block] != Some(self.var);
        let mut ranges: Vec<_> = self.exits.iter().filter(is_passed).map(|&block| self.positions(block)).collect();
        let mentions = self.mentions();
        for (index, mention) in mentions.iter().enumerate() {
            let block = self.positions(mention.block);
            if mention.reads && (index == 0 || mentions[index - 1].block != mention.block) {
                ranges.push(block.start..mention.position);
            }
            if self.is_live_after(index) {
                let end = mentions.get(index + 1).map_or(block.end, |next| next.position.min(block.end));
                ranges.push(mention.position + u32::from(mention.writes)..end);
            }
        }
        merged(ranges)
    }

    /// All steps but those before it is first set, and those within a block where it is dead.
    fn pinned_ranges(&self) -> Vec<Range<u32>> {
        let mentions = self.mentions();
        let is_set_on_entry = mentions.first().is_some_and(|first| first.block == 0 && !first.reads);
        let (mut ranges, mut start) = (Vec::new(), (!is_set_on_entry).then_some(0));
        for (index, mention) in mentions.iter().enumerate() {
            ranges.extend(start.map(|start| start..mention.position));
            start = match self.is_live_after(index) {
                true => Some(mention.position + u32::from(mention.writes)),
                false => (self.exit == Some(mention.block)).then(|| self.positions(mention.block).end),
            };
        }
        ranges.extend(start.zip(self.starts.last()).map(|(start, &end)| start..end));
        merged(ranges)
    }
}

fn merged(mut ranges: Vec<Range<u32>>) -> Vec<Range<u32>> {
    ranges.retain(|range| !range.is_empty());
    ranges.sort_by_key(|range| range.start);
    ranges.dedup_by(|next, merged| {
        let touches = next.start <= merged.end;
        if touches {
            merged.end = merged.end.max(next.end);
        }
        touches
    });
    ranges
}
