//! Turns a graph into register code.
//!
//! Invariant: an instruction's site names the step that it carries out, also where a short block is written twice.

mod constants;
mod conversion;
mod prepare;
mod records;
mod steps;

use std::collections::HashSet;
use std::rc::Rc;

use porkchop_ir::{FunctionId, Type};
use porkchop_prelude::meter;
use porkchop_prelude::value::Word;

pub(super) use constants::Constants;
pub(crate) use prepare::Prepared;

use super::address;
use super::execute::Operands;
use super::instruction::{self, INSTRUCTION_WORDS, Instruction, Op};
use super::module::{Handler, Module, Site};
use super::types::TypeInfo;
use crate::flow::{self, Allocation, BlockId, Counts, Domain, Graph, Holding, Kind, Operand, Settings, Step};
use crate::flow::{Comparison, Verified};

/// A jump to a block with at most this many steps and operands is replaced by a copy of the block. That moves a loop's
/// test to its end.
const MAX_COPIED_SIZE: usize = 18;

/// How many steps are encoded between two looks at the cancel flag.
const STEPS_PER_LOOK: u32 = 1 << 12;

pub(super) struct Encoded {
    pub(super) instructions: Vec<Instruction>,
    pub(super) sites: Vec<Site>,
    pub(super) holdings: Vec<Holding>,
    pub(super) handlers: Vec<Handler>,
    pub(super) register_count: usize,
}

pub(super) fn encode(
    (graph, Allocation { registers, register_count, holdings }): &(Graph, Allocation),
    id: FunctionId,
    program: &Verified,
    module: &Rc<Module>,
    constants: &mut Constants,
    settings: Settings,
) -> Encoded {
    let lengths = graph.blocks.iter().map(|block| block.steps.len() as u32);
    let function = &program.functions[id.index()];
    let mut encoder = Encoder {
        graph,
        program,
        module,
        constants,
        settings,
        counts: graph.counts(),
        first_steps: lengths.scan(0, |next, length| Some(std::mem::replace(next, *next + length))).collect(),
        registers,
        scratch: *register_count,
        site: Site { step: u32::MAX, offset: function.offset },
        starts: Vec::new(),
        jumps: Vec::new(),
        constructed: HashSet::new(),
        out: Encoded {
            instructions: Vec::new(),
            sites: Vec::new(),
            holdings: holdings.clone(),
            handlers: Vec::new(),
            register_count: *register_count as usize,
        },
    };
    if graph.is_generator {
        let (operands, result) = (encoder.operands(&[], &function.signature.result, Some(id)), encoder.scratch());
        encoder.emit(Op::new_generator, result, 0, 0, operands);
        encoder.emit(Op::ret, 0, result, 0, 0);
    }
    for block in 0..graph.blocks.len() {
        encoder.starts.push(encoder.out.instructions.len());
        encoder.block(block, block + 1, MAX_COPIED_SIZE);
    }
    encoder.emit(Op::end, 0, 0, 0, address(module.code(id)));
    encoder.list_handlers();
    encoder.link(address(module.code(id)))
}

struct Encoder<'a> {
    graph: &'a Graph,
    program: &'a Verified,
    module: &'a Rc<Module>,
    constants: &'a mut Constants,
    settings: Settings,
    counts: Vec<Counts>,
    /// The number of each block's first step.
    first_steps: Vec<u32>,
    registers: &'a [u32],
    scratch: u32,
    site: Site,
    /// The index of each block's first instruction.
    starts: Vec<usize>,
    jumps: Vec<(usize, BlockId)>,
    /// The steps whose operands have been added to the holdings.
    constructed: HashSet<u32>,
    out: Encoded,
}

impl Encoder<'_> {
    /// Writes a block that will be followed by `next`, and may copy blocks up to `budget` in size after it.
    fn block(&mut self, id: BlockId, next: BlockId, budget: usize) {
        let block = &self.graph.blocks[id];
        let (end, mut body) = block.steps.split_last().expect("a block has a step that ends it");
        let test = body.last().filter(|last| self.is_test_for(last, end));
        body = &body[..body.len() - usize::from(test.is_some())];

        let mut steps = (self.first_steps[id]..).zip(body).peekable();
        while let Some((number, step)) = steps.next() {
            if number % STEPS_PER_LOOK == 0 {
                meter::heed();
            }
            self.site = Site { step: number, offset: step.offset };
            let is_shared = |(_, copy): &(u32, &Step)| {
                (&step.op, &copy.op) == (&flow::Op::Retain, &flow::Op::Copy) && step.operands == copy.operands
            };
            match steps.next_if(is_shared) {
                Some((_, copy)) => self.emit(Op::share, self.target(copy), self.register(copy.operands[0]), 0, 0),
                None => self.step(step),
            }
        }

        self.site = Site { step: self.first_steps[id] + body.len() as u32, offset: test.unwrap_or(end).offset };
        match (&end.op, &block.successors[..]) {
            (flow::Op::Jump, &[to]) | (flow::Op::Guard, &[to, _]) => self.go_to(to, next, budget),
            (flow::Op::Branch, &[if_true, if_false]) => {
                let can_negate = test.is_none_or(|test| test.op != flow::Op::Advance);
                let is_negated = can_negate && if_true == next;
                let (to, otherwise) = if is_negated { (if_false, if_true) } else { (if_true, if_false) };
                self.jumps.push((self.out.instructions.len(), to));
                match test {
                    Some(test) => self.jump_on(test, is_negated),
                    None => {
                        let op = if is_negated { Op::jump_unless } else { Op::jump_if };
                        self.emit(op, self.register(end.operands[0]), 0, 0, 0);
                    }
                }
                self.go_to(otherwise, next, budget / 2);
            }
            (flow::Op::Return, _) => self.emit(Op::ret, 0, self.register(end.operands[0]), 0, 0),
            (flow::Op::Finish, _) => self.emit(Op::finish, 0, 0, 0, 0),
            _ => self.emit(Op::end, 0, 0, 0, 0),
        }
    }

    fn go_to(&mut self, to: BlockId, next: BlockId, budget: usize) {
        if to == next {
            return;
        }
        let sizes = self.graph.blocks[to].steps.iter().map(|step| 1 + step.operands.len());
        match sizes.into_iter().try_fold(budget, usize::checked_sub) {
            Some(rest) => self.block(to, next, rest),
            None => {
                self.jumps.push((self.out.instructions.len(), to));
                self.emit(Op::jump, 0, 0, 0, 0);
            }
        }
    }

    /// Whether a step only decides the branch after it, and has an instruction that does both.
    fn is_test_for(&self, step: &Step, end: &Step) -> bool {
        matches!(step.op, flow::Op::Compare(Domain::Int | Domain::Identity | Domain::Float, _) | flow::Op::Advance)
            && end.op == flow::Op::Branch
            && end.operands[0].var() == step.target
            && step.target.is_some_and(|result| self.counts[result.index()] == Counts::ONCE)
    }

    fn jump_on(&mut self, test: &Step, is_negated: bool) {
        use Comparison::*;
        let left = self.register(test.operands[0]);
        let flow::Op::Compare(domain, comparison) = test.op else {
            let scratch = self.scratch();
            return self.emit(Op::next, scratch, left, 0, 0);
        };
        let is_equality = matches!(comparison, Equal | NotEqual);
        let negates_result = is_negated && domain == Domain::Float && !is_equality;
        let comparison = if is_negated && !negates_result { comparison.negated() } else { comparison };
        if let Operand::Const(right) = test.operands[1] {
            let ops = [Op::jump_eq_k, Op::jump_ne_k, Op::jump_lt_k, Op::jump_gt_k, Op::jump_le_k, Op::jump_ge_k];
            return self.emit(ops[comparison as usize], left, 0, 0, right);
        }
        let [equal, not_equal, less, at_most] = match domain {
            Domain::Float if negates_result => [Op::jump_fne, Op::jump_feq, Op::jump_not_flt, Op::jump_not_fle],
            Domain::Float => [Op::jump_feq, Op::jump_fne, Op::jump_flt, Op::jump_fle],
            _ => [Op::jump_eq, Op::jump_ne, Op::jump_lt, Op::jump_le],
        };
        let right = self.register(test.operands[1]);
        let (op, left, right) = match comparison {
            Equal => (equal, left, right),
            NotEqual => (not_equal, left, right),
            Less => (less, left, right),
            LessOrEqual => (at_most, left, right),
            Greater => (less, right, left),
            GreaterOrEqual => (at_most, right, left),
        };
        self.emit(op, left, right, 0, 0);
    }

    fn list_handlers(&mut self) {
        for (block, &first) in self.graph.blocks.iter().zip(&self.first_steps) {
            for (step, _) in (first..).zip(&block.steps).filter(|(_, step)| step.is_guarded) {
                let (flow::Op::Guard, &[_, handler]) = (&block.end().op, &block.successors[..]) else {
                    unreachable!("a guarded step stays in the block of its guard")
                };
                self.out.handlers.push(Handler {
                    step,
                    landing: self.first_steps[handler],
                    start: self.starts[handler],
                });
            }
        }
    }

    /// Fills in the jumps, and fuses what can be.
    fn link(mut self, code: Word) -> Encoded {
        let instructions = &mut self.out.instructions;
        for (from, to) in self.jumps {
            let mut to = self.starts[to];
            // `next` can hand over the value that the loop's body would start by reading.
            let (jump, first) = (instructions[from], instructions[to]);
            if (jump.op, first.op, jump.b) == (Op::next, Op::current, first.b) {
                instructions[from].a = first.a;
                to += 1;
            }
            instructions[from].c = ((to as isize - from as isize) * INSTRUCTION_WORDS) as u32;
        }
        instructions.iter_mut().filter(|instruction| instruction.op == Op::end).for_each(|end| end.k = code);
        instruction::fuse(instructions);
        self.out
    }

    fn emit(&mut self, op: Op, a: u32, b: u32, c: u32, k: Word) {
        self.emit_small(op, 0, [a, b, c], k);
    }

    fn emit_small(&mut self, op: Op, small: u16, [a, b, c]: [u32; 3], k: Word) {
        self.out.instructions.push(Instruction { op, small, a, b, c, k });
        self.out.sites.push(self.site);
    }

    /// A register that no variable has.
    fn scratch(&mut self) -> u32 {
        self.out.register_count = self.scratch as usize + 1;
        self.scratch
    }

    fn register(&self, operand: Operand) -> u32 {
        self.registers[operand.var().expect("a constant is in a register unless its instruction takes it").index()]
    }

    fn target(&self, step: &Step) -> u32 {
        step.target.map_or(0, |target| self.registers[target.index()])
    }

    fn is_object(&self, operand: Operand) -> bool {
        operand.var().is_some_and(|var| self.graph.var(var).kind != Kind::Scalar)
    }

    fn info(&self, ty: &Type) -> &'static TypeInfo {
        self.constants.types.borrow_mut().info(ty)
    }

    fn keep<T: 'static>(&mut self, value: T) -> Word {
        let value = Rc::new(value);
        self.constants.keep(value.clone());
        address(Rc::as_ptr(&value))
    }

    fn operands(&mut self, operands: &[Operand], ty: &Type, code: Option<FunctionId>) -> Word {
        let registers = operands.iter().map(|&operand| self.register(operand)).collect();
        let code = code.map_or(std::ptr::null(), |id| self.module.code(id));
        let is_object = |operand: &&Operand| operand.var().is_some_and(|var| self.graph.var(var).kind != Kind::Scalar);
        let objects = operands.iter().filter(is_object).map(|&operand| self.register(operand)).collect();
        self.keep(Operands { registers, objects, ty: self.info(ty), code })
    }
}
