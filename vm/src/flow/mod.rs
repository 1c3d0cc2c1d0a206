//! Verified code as a graph of blocks over unlimited typed variables: the form that source and assembly
//! both take on their way to registers.
//!
//! Invariant: a block's last step, and only that one, ends it. Block 0 is the entry, and nothing jumps to it.

mod borrow;
mod branches;
mod build;
mod comparison;
mod inline;
mod liveness;
mod ownership;
mod pinning;
mod registers;
mod simplify;
mod unbox;

use std::sync::Arc;

use porkchop_ir::{ArithOp, Callee, Effect, Named, NamedTypes, Primitive, Signature, Type};
use porkchop_prelude::meter;

pub(crate) use borrow::never_converts;
pub(crate) use build::{Builder, fold, word_of};
pub(crate) use comparison::Comparison;
pub(crate) use inline::inline;
pub(crate) use registers::{Allocation, Holding};

use crate::machine::Lifetime;
use crate::origin::Origin;

/// A whole program, whose steps have been found to fit their operands.
#[derive(Clone)]
pub(crate) struct Verified {
    pub(crate) origin: Origin,
    pub(crate) strings: Vec<Arc<[u8]>>,
    /// In the order of their numbers, so the entry is last.
    pub(crate) functions: Vec<Declared>,
    /// One for each function, unless the host supplies it.
    pub(crate) graphs: Vec<Option<Graph>>,
    pub(crate) identity_matters: bool,
    /// Keeps the definitions of the types that the graphs name.
    pub(crate) types: NamedTypes,
}

#[derive(Clone)]
pub(crate) struct Declared {
    pub(crate) name: Option<String>,
    pub(crate) signature: Arc<Signature>,
    pub(crate) offset: u32,
    pub(crate) blames_caller: bool,
}

/// What holds for a whole program.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Settings {
    /// Something can tell two equal strings, or two boxes of one scalar, apart.
    pub(crate) identity_matters: bool,
    /// Calls and turns of loops count as steps, and can be interrupted.
    pub(crate) metered: bool,
    /// Of the types that it is the first to need.
    pub(crate) lifetime: Lifetime,
    /// Is added to the number that each function shows, so that a shell's entries share none.
    pub(crate) numbers_skipped: u32,
}

pub(crate) fn optimize(graph: &mut Graph, settings: Settings) {
    let split_tuples = |graph: &mut Graph| {
        if unbox::tuples(graph) {
            simplify::run(graph);
        }
    };
    run_all(graph, [simplify::remove_dead_steps as Pass, branches::thread, unbox::list_iterators, simplify::run]);
    run_all(graph, [split_tuples as Pass, simplify::reorder]);
    if settings.metered {
        branches::insert_ticks(graph);
    }
    borrow::run(graph, settings);
}

/// Makes reference counting explicit, and gives each variable a register. Nothing may move a step afterwards.
pub(crate) fn finish(graph: &mut Graph) -> Allocation {
    run_all(graph, [pinning::run as Pass, ownership::run]);
    registers::allocate(graph)
}

type Pass = fn(&mut Graph);

/// Compiling for `eval` can be cancelled between two passes.
fn run_all(graph: &mut Graph, passes: impl IntoIterator<Item = Pass>) {
    for pass in passes {
        pass(graph);
        meter::heed();
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Graph {
    pub(crate) blocks: Vec<Block>,
    /// The parameters come first. Those that hold objects are never written.
    pub(crate) vars: Vec<VarInfo>,
    pub(crate) parameter_count: usize,
    pub(crate) is_generator: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Var(pub(crate) u32);

impl Var {
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct VarInfo {
    pub(crate) kind: Kind,
    /// Carries a value within an expression or on the operand stack, and is not a variable of the program.
    pub(crate) is_temporary: bool,
    /// Holds an object without counting as a reference to it.
    pub(crate) is_borrowed: bool,
    /// Counts as live between any two blocks. See [`pinning`].
    pub(crate) is_pinned: bool,
}

/// What a word holds, as far as reference counting cares.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Scalar,
    Object,
    /// An object or a tagged scalar.
    Any,
}

impl Kind {
    pub(crate) fn of(ty: &Type) -> Self {
        match ty {
            Type::Any => Self::Any,
            _ if ty.is_scalar() || *ty == Type::Never => Self::Scalar,
            _ => Self::Object,
        }
    }
}

pub(crate) type BlockId = usize;

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub(crate) steps: Vec<Step>,
    /// One after [`Op::Jump`]; after [`Op::Branch`], the way for true and the way for false; after
    /// [`Op::Guard`], the way on and the handler.
    pub(crate) successors: Vec<BlockId>,
}

#[derive(Clone, Debug)]
pub(crate) struct Step {
    pub(crate) op: Op,
    pub(crate) target: Option<Var>,
    pub(crate) operands: Vec<Operand>,
    /// Variables that have to outlive this step, because operands are borrowed from them.
    pub(crate) lenders: Vec<Var>,
    /// If it fails, the handler of its block's [`Op::Guard`] goes on. Only releases may come between the two.
    pub(crate) is_guarded: bool,
    pub(crate) offset: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Operand {
    Var(Var),
    /// Always a scalar.
    Const(u64),
}

impl Operand {
    pub(crate) fn var(self) -> Option<Var> {
        match self {
            Self::Var(var) => Some(var),
            Self::Const(_) => None,
        }
    }
}

/// An operation on a container carries the container's type, and takes the container first.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    Copy,
    Int(ArithOp),
    Float(ArithOp),
    FloatNegate,
    Not,
    IntToChar,
    IntToFloat,
    FloatToInt,
    Compare(Domain, Comparison),

    /// The string with this number.
    String(usize),
    /// One piece for each operand.
    Join(Vec<Piece>),
    /// A function value of this type, with the operands bound.
    Function(Callee, Type),
    /// The value of a built-in or of the host's function. The module keeps it alive, so its address is as good as a scalar.
    Foreign(Callee),
    /// Binds the later operands to the first, and gives this type.
    Bind(Type),
    Call(Callee),
    /// Calls the first operand.
    CallValue,
    /// With the type of its first operand, if it has one.
    Primitive(Primitive, Option<Type>),

    Tuple(Type),
    Field(usize),
    /// The variant with this number, from its fields.
    Construct(Named, u32),
    /// The number of a value's variant.
    Variant,
    /// `variant, index`. Fails on another variant.
    Payload(u32, usize),
    /// Of a record.
    GetField(usize),
    /// `record, value`
    PutField(usize),
    /// `record, string`. As [`Op::Vacate`].
    VacateField(usize),
    /// A list, set or dict.
    Literal(Type),
    Get(Type),
    /// `container, key, value`
    Put(Type),
    /// `container, key, string`. Empties the element if it is that string, which can then grow in place.
    Vacate(Type),
    /// For a dict, [`Op::Put`] is used.
    Insert(Type),
    Remove(Type),
    Contains(Type),
    Size(Type),
    Hash(Type),
    Iterate(Type),
    Advance,
    Current,

    /// From a scalar of this type to `any`.
    Box(Type),
    /// From `any` or an object to this type.
    Cast(Type),
    Is(Type),
    Yield,

    /// Starts a handler. No step is added on the way here, so whoever catches an error releases what is not held now.
    Landing,
    /// Of the error that has just been caught.
    CaughtMessage,
    CaughtLine,

    Retain,
    Release,
    /// Marks a variable that some path reads before it is stored to.
    Unset,
    /// Fails on a variable that is still [`Op::Unset`].
    CheckSet,
    Tick,

    Jump,
    Branch,
    /// Follows a step that may fail inside a `try`, so that liveness sees the way to the handler. It does nothing.
    Guard,
    Return,
    /// Ends a generator.
    Finish,
    /// Follows what does not return.
    Unreachable,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Domain {
    /// Signed words: every scalar but `float`.
    Int,
    Float,
    String,
    Structure,
    Identity,
    /// Of two `any`s, which may hold values that have none.
    AnyIdentity,
}

/// How a part of a join becomes text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Piece {
    /// The operand is the constant number of a string.
    Literal,
    String,
    Bool,
    Byte,
    Int,
    Float,
    Char,
    Object,
}

impl Step {
    pub(crate) fn new(op: Op, target: Option<Var>, operands: Vec<Operand>, offset: u32) -> Self {
        Self { op, target, operands, lenders: Vec::new(), is_guarded: false, offset }
    }

    pub(crate) fn copy(target: Var, source: Operand, offset: u32) -> Self {
        Self::new(Op::Copy, Some(target), vec![source], offset)
    }

    /// Every variable that has to hold its value when the step starts.
    pub(crate) fn reads(&self) -> impl Iterator<Item = Var> {
        self.operands.iter().filter_map(|operand| operand.var()).chain(self.lenders.iter().copied())
    }

    /// Whether the step may be dropped when nothing reads its result.
    fn is_pure(&self) -> bool {
        use Op::*;
        match &self.op {
            Int(ArithOp::Divide | ArithOp::Remainder) => matches!(self.operands[1], Operand::Const(1..)),
            Compare(domain, _) => !matches!(domain, Domain::Structure | Domain::AnyIdentity),
            Join(pieces) => !pieces.contains(&Piece::Object),
            Primitive(primitive, _) => primitive.effect() <= Effect::Reads,
            Literal(ty) => matches!(ty, Type::List(_)),
            Copy | Int(_) | Float(_) | FloatNegate | Not | IntToFloat | FloatToInt | String(_) | Function(..) => true,
            Bind(_) | Tuple(_) | Field(_) | Size(_) | Iterate(_) | Box(_) | Is(_) => true,
            Construct(..) | Variant | GetField(_) => true,
            _ => false,
        }
    }

    /// Whether the step may end in an error that a `try` catches.
    pub(crate) fn may_fail(&self) -> bool {
        use Op::*;
        let is_risky = matches!(self.op, Int(_) | IntToChar | Call(_) | CallValue | Primitive(..) | Cast(_))
            || matches!(self.op, Get(_) | Put(Type::List(_)) | Advance | Current | Payload(..));
        is_risky && !self.is_pure()
    }

    /// Whether the step takes over the reference in this operand, even if it then fails. It only looks at the others.
    pub(crate) fn consumes(&self, operand: usize) -> bool {
        use Op::*;
        match &self.op {
            Copy | Function(..) | Tuple(_) | Construct(..) | Literal(Type::List(_)) | Yield | Return | Release => true,
            Join(pieces) => operand == 0 && pieces[0] == Piece::String,
            Bind(_) | Insert(_) | PutField(_) => operand > 0,
            Put(_) => operand == 2,
            _ => false,
        }
    }
}

impl Graph {
    pub(crate) fn new_var(&mut self, kind: Kind, is_temporary: bool) -> Var {
        self.vars.push(VarInfo { kind, is_temporary, is_borrowed: false, is_pinned: false });
        Var(self.vars.len() as u32 - 1)
    }

    pub(crate) fn new_block(&mut self) -> BlockId {
        self.blocks.push(Block::default());
        self.blocks.len() - 1
    }

    pub(crate) fn var(&self, var: Var) -> VarInfo {
        self.vars[var.index()]
    }

    /// Whether the variable counts as a reference while it is live.
    pub(crate) fn owns(&self, var: Var) -> bool {
        let info = self.var(var);
        info.kind != Kind::Scalar && !info.is_borrowed
    }

    fn steps(&self) -> impl Iterator<Item = &Step> {
        self.blocks.iter().flat_map(|block| &block.steps)
    }

    /// How many steps read and write each variable. A parameter counts as written once by the call.
    pub(crate) fn counts(&self) -> Vec<Counts> {
        let mut counts = vec![Counts::default(); self.vars.len()];
        counts[..self.parameter_count].iter_mut().for_each(|count| count.writes = 1);
        for step in self.steps() {
            step.reads().for_each(|var| counts[var.index()].reads += 1);
            step.target.into_iter().for_each(|var| counts[var.index()].writes += 1);
        }
        counts
    }

    fn predecessors(&self) -> Vec<Vec<BlockId>> {
        let mut predecessors = vec![Vec::new(); self.blocks.len()];
        for (id, block) in self.blocks.iter().enumerate() {
            block.successors.iter().for_each(|&successor| predecessors[successor].push(id));
        }
        predecessors
    }

    /// Keeps these blocks, in this order. They jump to no others.
    fn arrange(&mut self, order: &[BlockId]) {
        let mut new_ids = vec![0; self.blocks.len()];
        order.iter().enumerate().for_each(|(new, &old)| new_ids[old] = new);
        self.blocks = order.iter().map(|&old| std::mem::take(&mut self.blocks[old])).collect();
        self.blocks.iter_mut().flat_map(|block| &mut block.successors).for_each(|id| *id = new_ids[*id]);
    }

    /// Puts a new block, with no steps but its jump, on one edge.
    pub(crate) fn split_edge(&mut self, from: BlockId, way: usize) -> BlockId {
        let middle = self.new_block();
        let to = std::mem::replace(&mut self.blocks[from].successors[way], middle);
        let offset = self.blocks[from].end().offset;
        self.blocks[middle] = Block { steps: vec![Step::new(Op::Jump, None, vec![], offset)], successors: vec![to] };
        middle
    }
}

impl Block {
    pub(crate) fn end(&self) -> &Step {
        self.steps.last().expect("a block has a step that ends it")
    }

    fn is_exit(&self) -> bool {
        matches!(self.end().op, Op::Return | Op::Finish)
    }

    pub(crate) fn insert_before_end(&mut self, step: Step) {
        self.steps.insert(self.steps.len() - 1, step);
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Counts {
    pub(crate) reads: u32,
    pub(crate) writes: u32,
}

impl Counts {
    /// Of a variable that only carries a value from one step to another.
    pub(crate) const ONCE: Self = Self { reads: 1, writes: 1 };
}
