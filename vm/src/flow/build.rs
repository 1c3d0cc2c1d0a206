//! Adds steps to a graph, for the lowering of a tree and for the verifier of assembly.
//!
//! Where an operand was made by an earlier step, a new step may read that step's operands in its place. So a join writes
//! all its parts to one buffer, and a call or a destructuring makes no object that it would at once take apart.
//!
//! Invariant: the operands of a step that [`Builder::define`] adds are constants or temporaries that are not written
//! again while its result is needed.

use std::sync::Arc;

use porkchop_ir::{ArithOp, Const, Type};

use super::{BlockId, Graph, Kind, Op, Operand, Piece, Step, Var};

/// A longer join or binding is built and then extended, so that a long chain is not copied at every link.
const MAX_MERGED_OPERANDS: usize = 32;

pub(crate) struct Builder {
    pub(crate) graph: Graph,
    /// The block that is being filled, until a step ends it. Without one, steps could never run, and are left out.
    pub(crate) block: Option<BlockId>,
    /// Where the steps being added come from.
    pub(crate) offset: u32,
    /// For each temporary that one step writes, where that step is.
    definitions: Vec<Option<(BlockId, usize)>>,
}

impl Builder {
    /// Opens the entry block. The caller adds the parameters' variables first.
    pub(crate) fn new(parameter_count: usize, offset: u32) -> Self {
        let mut graph = Graph { blocks: Vec::new(), vars: Vec::new(), parameter_count, is_generator: false };
        Self { block: Some(graph.new_block()), graph, offset, definitions: Vec::new() }
    }

    pub(crate) fn add(&mut self, op: Op, target: Option<Var>, operands: Vec<Operand>) {
        if let Some(block) = self.block {
            self.graph.blocks[block].steps.push(Step::new(op, target, operands, self.offset));
        }
    }

    /// Adds a step that writes a new temporary.
    pub(crate) fn define(&mut self, op: Op, operands: Vec<Operand>, kind: Kind) -> Var {
        let var = self.graph.new_var(kind, true);
        self.definitions.resize(self.graph.vars.len(), None);
        self.definitions[var.index()] = self.block.map(|block| (block, self.graph.blocks[block].steps.len()));
        self.add(op, Some(var), operands);
        var
    }

    /// Ends the open block, and gives it. The caller fills in its successors.
    pub(crate) fn close(&mut self, op: Op, operands: Vec<Operand>, ways: usize) -> Option<BlockId> {
        self.add(op, None, operands);
        let block = self.block.take()?;
        self.graph.blocks[block].successors = vec![0; ways];
        Some(block)
    }

    /// The step that joins these strings.
    pub(crate) fn join(&self, parts: Vec<Operand>, strings: &[Arc<[u8]>]) -> (Op, Vec<Operand>) {
        let (mut pieces, mut operands) = (Vec::new(), Vec::new());
        for part in parts {
            match self.definition(part) {
                Some(&Step { op: Op::String(number), .. }) => {
                    if !strings[number].is_empty() {
                        pieces.push(Piece::Literal);
                        operands.push(Operand::Const(number as u64));
                    }
                }
                // An object may change before the join runs, so its text is taken at once.
                Some(Step { op: Op::Join(inner), operands: parts, .. })
                    if inner.len() <= MAX_MERGED_OPERANDS && !inner.contains(&Piece::Object) =>
                {
                    pieces.extend(inner);
                    operands.extend(parts);
                }
                _ => {
                    pieces.push(Piece::String);
                    operands.push(part);
                }
            }
        }
        (Op::Join(pieces), operands)
    }

    /// The step that binds arguments to a function value, and gives one of type `ty`.
    pub(crate) fn bind(&self, function: Operand, arguments: Vec<Operand>, ty: &Type) -> (Op, Vec<Operand>) {
        let (op, mut operands) = match self.definition(function).filter(|it| it.operands.len() <= MAX_MERGED_OPERANDS) {
            Some(Step { op: Op::Function(callee, _), operands, .. }) => {
                (Op::Function(*callee, ty.clone()), operands.clone())
            }
            Some(Step { op: Op::Bind(_), operands, .. }) => (Op::Bind(ty.clone()), operands.clone()),
            _ => (Op::Bind(ty.clone()), vec![function]),
        };
        operands.extend(arguments);
        (op, operands)
    }

    /// The step that calls a function value with the rest of its arguments.
    pub(crate) fn call(&self, function: Operand, arguments: Vec<Operand>) -> (Op, Vec<Operand>) {
        let (op, mut operands) = match self.definition(function) {
            Some(Step { op: Op::Function(callee, _), operands, .. }) => (Op::Call(*callee), operands.clone()),
            Some(Step { op: Op::Bind(_), operands, .. }) => (Op::CallValue, operands.clone()),
            _ => (Op::CallValue, vec![function]),
        };
        operands.extend(arguments);
        (op, operands)
    }

    /// A part of a tuple that has just been made.
    pub(crate) fn known_part(&self, tuple: Operand, index: usize) -> Option<Operand> {
        self.definition(tuple).filter(|step| matches!(step.op, Op::Tuple(_))).map(|step| step.operands[index])
    }

    fn definition(&self, operand: Operand) -> Option<&Step> {
        let (block, index) = (*self.definitions.get(operand.var()?.index())?)?;
        Some(&self.graph.blocks[block].steps[index])
    }
}

/// The result of a step on constants, where that is worth knowing.
pub(crate) fn fold(op: &Op, operands: &[Operand]) -> Option<u64> {
    use Operand::Const;
    Some(match (op, operands) {
        (Op::Int(ArithOp::Add), &[Const(a), Const(b)]) => a.wrapping_add(b),
        (Op::Int(ArithOp::Subtract), &[Const(a), Const(b)]) => a.wrapping_sub(b),
        (Op::Int(ArithOp::Multiply), &[Const(a), Const(b)]) => a.wrapping_mul(b),
        (Op::Int(ArithOp::ShiftLeft), &[Const(a), Const(b)]) => a.wrapping_shl(b as u32),
        (Op::Int(ArithOp::BitAnd), &[Const(a), Const(b)]) => a & b,
        (Op::Compare(super::Domain::Int, comparison), &[Const(a), Const(b)]) => {
            comparison.holds(&(a as i64), &(b as i64)).into()
        }
        (Op::IntToFloat, &[Const(int)]) => (int as i64 as f64).to_bits(),
        (Op::FloatNegate, &[Const(bits)]) => bits ^ (1 << 63),
        (Op::Not, &[Const(bit)]) => bit ^ 1,
        _ => return None,
    })
}

pub(crate) fn word_of(value: Const) -> u64 {
    match value {
        Const::None => 0,
        Const::Bool(value) => value.into(),
        Const::Byte(value) => value.into(),
        Const::Int(value) => value as u64,
        Const::Float(value) => value.to_bits(),
        Const::Char(value) => value.into(),
        Const::Int32(value) => i64::from(value) as u64,
        Const::Float32(value) => f64::from(value).to_bits(),
    }
}
