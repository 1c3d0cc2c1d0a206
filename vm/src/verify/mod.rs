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

use crate::assembly::{Assembly, AssemblyError, Function, Instruction, Opcode, Operands, type_code};
use crate::flow::{BlockId, Builder, Comparison, Declared, Graph, Kind, Op, Operand, Var, Verified, fold};
use merge::{Arrival, Edge, Header};
use value::{Node, Shape, Stack, Value};

pub(crate) fn verify(assembly: Assembly) -> Result<Verified, AssemblyError> {
    let (mut graphs, mut identity_matters) = (Vec::new(), false);
    for function in &assembly.functions {
        let code = function.code.as_ref().expect("every function of a file has a body");
        let (graph, compares_identity) = verify_function(&assembly, function, code)?;
        graphs.push(Some(graph));
        identity_matters |= compares_identity;
    }
    let Assembly { origin, strings, functions, .. } = assembly;
    let declared =
        |Function { signature, offset, .. }| Declared { name: None, signature, offset, blames_caller: false };
    Ok(Verified {
        origin,
        strings,
        functions: functions.into_iter().map(declared).collect(),
        graphs,
        identity_matters,
        types: Default::default(),
    })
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
            Ok(()) => return Ok((verifier.builder.graph, verifier.identity_matters)),
            Err(Stop::Invalid(message)) => return Err(assembly.origin.error(verifier.builder.offset, message)),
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

    builder: Builder,
    nodes: Vec<Node>,
    stack: Stack,
    /// The instruction being checked.
    index: usize,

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
            builder: Builder::new(parameter_count, function.offset),
            nodes: Vec::new(),
            stack: Stack::EMPTY,
            index: 0,
            pending: BTreeMap::new(),
            headers: HashMap::new(),
            carried,
            budget,
        }
    }

    fn run(&mut self) -> Checked {
        self.spend(self.code.len())?;
        let start = self.prologue()?;
        self.jump(start, Arrival::Exact)?;
        while let Some((index, edges)) = self.pending.pop_first() {
            (self.index, self.builder.offset) = (index, self.code[index].offset);
            self.open(edges)?;
            while self.builder.block.is_some() {
                let instruction = &self.code[self.index];
                self.builder.offset = instruction.offset;
                self.instruction(instruction)?;
                self.index += 1;
                if self.builder.block.is_some() && self.is_labelled.get(self.index) != Some(&false) {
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
            let var = self.builder.graph.new_var(Kind::of(ty), false);
            match declared.next_if(|local| local.ty == *ty) {
                Some(_) => self.locals.push(Local { ty: ty.clone(), var, is_stored: true, first_store: usize::MAX }),
                // The original declares nothing for a `_` parameter.
                None if *ty == Type::None => {}
                None => {
                    self.builder.offset = declared.next().map_or(self.builder.offset, |local| local.offset);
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
                self.builder.offset = *offset;
                return invalid("a variable cannot have the type `n` (never)");
            }
            let var = self.builder.graph.new_var(Kind::of(ty), false);
            self.locals.push(Local { ty: ty.clone(), var, is_stored: false, first_store: usize::MAX });
        }

        let mut start = self.locals.len();
        if let Some(marker) = self.code.get(start).filter(|first| first.opcode == Opcode::Yield) {
            self.builder.offset = marker.offset;
            let Type::Iterator(element) = &signature.result else {
                return invalid("a body that starts with `yield` is a generator's, so its result must be an iterator");
            };
            self.element = Some(Type::clone(element));
            self.builder.graph.is_generator = true;
            start += 1;
        }
        for (index, instruction) in self.code.iter().enumerate().skip(start) {
            self.builder.offset = instruction.offset;
            self.check_operand(index, instruction, start)?;
        }

        // The caller keeps the references in the parameters, so one that is assigned to moves to a variable.
        self.builder.offset = self.function.offset;
        for index in 0..parameter_count {
            let Local { var: parameter, first_store, .. } = self.locals[index];
            let kind = self.builder.graph.var(parameter).kind;
            if first_store != usize::MAX && kind != Kind::Scalar {
                self.locals[index].var = self.builder.graph.new_var(kind, false);
                self.builder.add(Op::Copy, Some(self.locals[index].var), vec![Operand::Var(parameter)]);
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

    /// Adds a step that writes a new temporary, unless its result is known.
    fn define(&mut self, op: Op, operands: Vec<Operand>, shape: Shape) -> Value {
        let known = fold(&op, &operands).map(Operand::Const);
        let operand = known.unwrap_or_else(|| Operand::Var(self.builder.define(op, operands, shape.kind())));
        Value { shape, operand }
    }

    /// Ends the open block, and gives it. Its successors are filled in as they are checked.
    fn close(&mut self, op: Op, operands: Vec<Operand>, ways: usize) -> BlockId {
        self.builder.close(op, operands, ways).expect("a block is open while instructions are checked")
    }
}
