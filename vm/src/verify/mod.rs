//! Checks the types on the stack along every path, and builds each function's graph while doing so.
//!
//! Invariant: in a graph that comes out of here, every operand has the type that its step needs. The interpreter
//! checks no tag, so its memory safety rests on this.

mod instructions;
mod merge;
mod objects;
mod value;

use std::collections::{BTreeMap, HashMap};

use porkchop_ir::Type;

use crate::assembly::{Assembly, AssemblyError, Comparison, Function, Instruction, Opcode, Operands, type_code};
use crate::flow::{BlockId, Graph, Kind, Op, Operand, Step, Var};
use merge::{Arrival, Edge, Header};
use value::{Node, Shape, Stack, Value};

pub(crate) struct Verified {
    /// One for each function, unless the host supplies it.
    pub(crate) graphs: Vec<Option<Graph>>,
    pub(crate) identity_matters: bool,
}

pub(crate) fn verify(assembly: &Assembly) -> Result<Verified, AssemblyError> {
    let mut verified = Verified { graphs: Vec::new(), identity_matters: false };
    for function in &assembly.functions {
        let graph = function.code.as_ref().map(|code| verify_function(assembly, function, code));
        let (graph, identity_matters) = graph.transpose()?.unzip();
        verified.graphs.push(graph);
        verified.identity_matters |= identity_matters == Some(true);
    }
    Ok(verified)
}

/// How much work a body may cause beyond its first reading, for each instruction and in all. A compiler's output stays
/// far below; only a tangle of jumps over a deep stack comes near.
const WORK_PER_INSTRUCTION: usize = 32;
const SPARE_WORK: usize = 1 << 20;

fn verify_function(
    assembly: &Assembly,
    function: &Function,
    code: &[Instruction],
) -> Result<(Graph, bool), AssemblyError> {
    let mut carried = HashMap::new();
    let mut budget = SPARE_WORK + code.len() * WORK_PER_INSTRUCTION;
    loop {
        let mut verifier = Verifier::new(assembly, function, code, carried, budget);
        match verifier.run() {
            Ok(()) => return Ok((verifier.graph, verifier.identity_matters)),
            Err(Stop::Invalid(message)) => return Err(assembly.origin.error(verifier.offset, message)),
            Err(Stop::Again) => (carried, budget) = (verifier.carried, verifier.budget),
        }
    }
}

enum Stop {
    Invalid(String),
    /// A loop turned out to carry values on the stack, so what was assumed at its head no longer holds.
    Again,
}

type Checked<T = ()> = Result<T, Stop>;

fn invalid<T>(message: impl Into<String>) -> Checked<T> {
    Err(Stop::Invalid(message.into()))
}

struct Local {
    ty: Type,
    var: Var,
    /// A parameter, or stored to by an instruction that has been passed.
    is_stored: bool,
    first_store: usize,
}

struct Verifier<'a> {
    assembly: &'a Assembly,
    function: &'a Function,
    code: &'a [Instruction],
    is_labelled: Vec<bool>,
    locals: Vec<Local>,
    /// What a generator yields.
    element: Option<Type>,
    identity_matters: bool,

    graph: Graph,
    /// The block that is being filled, until a step ends it.
    block: Option<BlockId>,
    /// For each temporary that one step writes, where that step is.
    definitions: Vec<Option<(BlockId, usize)>>,
    nodes: Vec<Node>,
    stack: Stack,
    /// The instruction being checked.
    index: usize,
    offset: u32,

    /// The edges into instructions that have not been checked, and the heads of those that have.
    pending: BTreeMap<usize, Vec<Edge>>,
    headers: HashMap<usize, Header>,
    /// For the head of a loop, the shapes of the top values that change from turn to turn, the top one first.
    carried: HashMap<usize, Vec<Shape>>,
    budget: usize,
}

impl<'a> Verifier<'a> {
    fn new(
        assembly: &'a Assembly,
        function: &'a Function,
        code: &'a [Instruction],
        carried: HashMap<usize, Vec<Shape>>,
        budget: usize,
    ) -> Self {
        let mut is_labelled = vec![false; code.len()];
        function.labels.values().for_each(|&index| is_labelled[index] = true);
        let parameter_count = function.signature.parameters.len();
        Self {
            assembly,
            function,
            code,
            is_labelled,
            locals: Vec::new(),
            element: None,
            identity_matters: false,
            graph: Graph { blocks: Vec::new(), vars: Vec::new(), parameter_count, is_generator: false },
            block: None,
            definitions: Vec::new(),
            nodes: Vec::new(),
            stack: Stack::EMPTY,
            index: 0,
            offset: function.offset,
            pending: BTreeMap::new(),
            headers: HashMap::new(),
            carried,
            budget,
        }
    }

    fn run(&mut self) -> Checked {
        self.spend(self.code.len())?;
        self.block = Some(self.graph.new_block());
        let start = self.prologue()?;
        self.jump(start, Arrival::Exact)?;
        while let Some((index, edges)) = self.pending.pop_first() {
            (self.index, self.offset) = (index, self.code[index].offset);
            self.open(edges)?;
            while self.block.is_some() {
                let instruction = &self.code[self.index];
                self.offset = instruction.offset;
                self.instruction(instruction)?;
                self.index += 1;
                if self.block.is_some() && self.is_labelled.get(self.index) != Some(&false) {
                    self.jump(self.index, Arrival::Exact)?;
                }
            }
        }
        Ok(())
    }

    /// Declares the variables, checks every operand that names something, and tells where the code proper starts.
    fn prologue(&mut self) -> Checked<usize> {
        let signature = &self.function.signature;
        let mut declared = self.code.iter().take_while(|instruction| instruction.opcode == Opcode::Local).peekable();
        for ty in &signature.parameters {
            let var = self.graph.new_var(Kind::of(ty), false);
            match declared.next_if(|local| local.ty == *ty) {
                Some(_) => self.locals.push(Local { ty: ty.clone(), var, is_stored: true, first_store: usize::MAX }),
                // The original declares nothing for a `_` parameter.
                None if *ty == Type::None => {}
                None => {
                    self.offset = declared.next().map_or(self.offset, |local| local.offset);
                    return invalid(format!(
                        "expected `local {:.80}` for the function's next parameter",
                        type_code(ty)
                    ));
                }
            }
        }
        let parameter_count = self.locals.len();
        for Instruction { ty, offset, .. } in declared {
            if *ty == Type::Never {
                self.offset = *offset;
                return invalid("a variable cannot have the type `n` (never)");
            }
            let var = self.graph.new_var(Kind::of(ty), false);
            self.locals.push(Local { ty: ty.clone(), var, is_stored: false, first_store: usize::MAX });
        }

        let mut start = self.locals.len();
        if let Some(marker) = self.code.get(start).filter(|first| first.opcode == Opcode::Yield) {
            self.offset = marker.offset;
            let Type::Iterator(element) = &signature.result else {
                return invalid("a body that starts with `yield` is a generator's, so its result must be an iterator");
            };
            self.element = Some(Type::clone(element));
            self.graph.is_generator = true;
            start += 1;
        }
        for (index, instruction) in self.code.iter().enumerate().skip(start) {
            self.offset = instruction.offset;
            self.check_operand(index, instruction, start)?;
        }

        // The caller keeps the references in the parameters, so one that is assigned to moves to a variable.
        self.offset = self.function.offset;
        for index in 0..parameter_count {
            let Local { var: parameter, first_store, .. } = self.locals[index];
            let kind = self.graph.var(parameter).kind;
            if first_store != usize::MAX && kind != Kind::Scalar {
                self.locals[index].var = self.graph.new_var(kind, false);
                self.add(Op::Copy, Some(self.locals[index].var), vec![Operand::Var(parameter)]);
            }
        }
        Ok(start)
    }

    /// Also in code that never runs.
    fn check_operand(&mut self, index: usize, instruction: &Instruction, start: usize) -> Checked {
        let &Instruction { opcode, number, .. } = instruction;
        let (what, exists) = match opcode {
            Opcode::Local => return invalid("`local` must come before a body's other instructions"),
            Opcode::Load | Opcode::Store | Opcode::Inc | Opcode::Dec => {
                ("variable ", number < self.locals.len() as u64)
            }
            Opcode::Sconst => ("string ", number < self.assembly.strings.len() as u64),
            Opcode::Fconst => ("function ", self.assembly.callee(number).is_some()),
            _ if opcode.is_comparison() => ("comparison ", number < Comparison::ALL.len() as u64),
            _ if opcode.operands() == Operands::Label => {
                ("label L", self.function.labels.get(&number).is_some_and(|&target| target >= start))
            }
            _ => return Ok(()),
        };
        if !exists {
            return invalid(format!("there is no {what}{number} that this `{}` could use", opcode.name()));
        }
        if opcode == Opcode::Store {
            let local = &mut self.locals[number as usize];
            local.first_store = local.first_store.min(index);
        }
        Ok(())
    }

    fn spend(&mut self, work: usize) -> Checked {
        match self.budget.checked_sub(work) {
            Some(rest) => self.budget = rest,
            None => return invalid("the jumps in this body are too tangled to verify"),
        }
        Ok(())
    }

    fn add(&mut self, op: Op, target: Option<Var>, operands: Vec<Operand>) {
        let block = self.block.expect("a block is open while instructions are checked");
        self.graph.blocks[block].steps.push(Step::new(op, target, operands, self.offset));
    }

    /// Adds a step that writes a new temporary.
    fn define(&mut self, op: Op, operands: Vec<Operand>, shape: Shape) -> Value {
        let var = self.graph.new_var(shape.kind(), true);
        self.definitions.resize(self.graph.vars.len(), None);
        self.definitions[var.index()] = self.block.map(|block| (block, self.graph.blocks[block].steps.len()));
        self.add(op, Some(var), operands);
        Value { shape, operand: Operand::Var(var) }
    }

    /// The step that made a value on the stack. Its operands still hold what they held then.
    fn definition(&self, operand: Operand) -> Option<&Step> {
        let (block, index) = (*self.definitions.get(operand.var()?.index())?)?;
        Some(&self.graph.blocks[block].steps[index])
    }

    /// Ends the open block, and gives it. Its successors are filled in as they are checked.
    fn close(&mut self, op: Op, operands: Vec<Operand>, ways: usize) -> BlockId {
        self.add(op, None, operands);
        let block = self.block.take().expect("a step was just added to it");
        self.graph.blocks[block].successors = vec![0; ways];
        block
    }
}
