//! Checks that every step of a lowered graph is given operands of the types that it needs.
//!
//! Invariant: the interpreter checks no tag, so its memory safety rests on this, and not on a front end or the lowering.
//! That a variable is set before it is read is left to `flow`, which checks it at run time where it cannot tell.

use porkchop_ir::{ArithOp, Callee, NamedKind, Signature, Type};

use crate::flow::{Comparison, Declared, Domain, Graph, Kind, Op, Operand, Piece, Step};

/// A bug in a compiler.
#[derive(Debug)]
pub(crate) struct Fault {
    pub(crate) message: String,
    pub(crate) offset: u32,
}

/// `types` has one for each variable.
pub(super) fn graph(
    graph: &Graph,
    types: &[Type],
    signature: &Signature,
    functions: &[Declared],
    strings: usize,
) -> Result<(), Fault> {
    let checker = Checker { graph, types, signature, functions, strings };
    for block in &graph.blocks {
        for (index, step) in block.steps.iter().enumerate() {
            let ways = (index + 1 == block.steps.len()).then_some(block.successors.len());
            let is_placed = ways_out(&step.op) == ways;
            if !is_placed || checker.step(step).is_none() {
                let message = format!("`{:?}` does not fit its operands, or its place", step.op);
                return Err(Fault { message, offset: step.offset });
            }
        }
    }
    Ok(())
}

/// For a step that ends a block.
fn ways_out(op: &Op) -> Option<usize> {
    match op {
        Op::Return | Op::Finish | Op::Unreachable => Some(0),
        Op::Jump => Some(1),
        Op::Branch | Op::Guard => Some(2),
        _ => None,
    }
}

struct Checker<'a> {
    graph: &'a Graph,
    types: &'a [Type],
    signature: &'a Signature,
    functions: &'a [Declared],
    strings: usize,
}

/// Nothing, for a step that does not fit.
type Fit<T = ()> = Option<T>;

fn require(holds: bool) -> Fit {
    holds.then_some(())
}

impl Checker<'_> {
    fn step(&self, step: &Step) -> Fit {
        let Some(target) = step.target else { return self.action(step) };
        let ty = &self.types[target.index()];
        let is_given = target.index() < self.graph.parameter_count && Kind::of(ty) != Kind::Scalar;
        require(!is_given && self.graph.var(target).kind == Kind::of(ty))?;
        match step.op {
            Op::Copy => self.all_fit(&step.operands, [ty]),
            _ => require(self.result(step, ty)? == *ty),
        }
    }

    /// A step without a target.
    fn action(&self, Step { op, operands, .. }: &Step) -> Fit {
        let is_generator = self.graph.is_generator;
        match (op, &self.signature.result) {
            (Op::Put(container), _) => {
                let (key, element) = entry(container)?;
                self.all_fit(operands, [container, key, element])
            }
            (Op::Insert(container @ (Type::List(item) | Type::Set(item))), _) => {
                self.all_fit(operands, [container, item])
            }
            (Op::PutField(index), _) => {
                let record =
                    self.types.get(operands.first()?.var()?.index()).filter(|ty| matches!(ty, Type::Named(_)))?;
                self.all_fit(operands, [record, &record.field(*index)?])
            }
            (Op::Remove(container), _) => self.all_fit(operands, [container, member(container)?]),
            (Op::Yield, Type::Iterator(item)) if is_generator => self.all_fit(operands, [&**item]),
            (Op::Finish, Type::Iterator(_)) if is_generator => self.all_fit(operands, []),
            (Op::Return, result) if !is_generator => self.all_fit(operands, [result]),
            (Op::Branch, _) => self.all_fit(operands, [&Type::Bool]),
            (Op::Jump | Op::Unreachable | Op::Guard | Op::Landing, _) => self.all_fit(operands, []),
            _ => None,
        }
    }

    /// The type that a step gives. `wanted` only settles what the step leaves open.
    fn result(&self, Step { op, operands, .. }: &Step, wanted: &Type) -> Fit<Type> {
        let from =
            |types: &[&Type], result: &Type| self.all_fit(operands, types.iter().copied()).map(|()| result.clone());
        let first = || Some(&self.types[operands.first()?.var()?.index()]);
        use Type::*;
        match op {
            Op::Int(op) => {
                from(&[&Int, &Int], if *wanted == Byte && self.gives_byte(*op, operands) { &Byte } else { &Int })
            }
            Op::Float(_) => from(&[&Float, &Float], &Float),
            Op::FloatNegate => from(&[&Float], &Float),
            Op::Not => from(&[&Bool], &Bool),
            Op::IntToChar => from(&[&Int], &Char),
            Op::IntToFloat => from(&[&Int], &Float),
            Op::FloatToInt => from(&[&Float], &Int),
            Op::Compare(Domain::Int, _) => from(&[&Int, &Int], &Bool),
            Op::Compare(Domain::Float, _) => from(&[&Float, &Float], &Bool),
            Op::Compare(Domain::String, _) => from(&[&String, &String], &Bool),
            Op::Compare(_, Comparison::Equal | Comparison::NotEqual) => from(&[&Any, &Any], &Bool),

            Op::String(number) if *number < self.strings => from(&[], &String),
            Op::Join(pieces) => {
                let fits = |(piece, operand): (&Piece, &Operand)| self.is_piece(*piece, *operand);
                (pieces.len() == operands.len() && pieces.iter().zip(operands).all(fits)).then_some(String)
            }
            Op::Function(callee, ty) => self.bound(&*self.signature_of(*callee)?, operands).filter(|bound| bound == ty),
            Op::Bind(ty) => self.bound(function(first()?)?, &operands[1..]).filter(|bound| bound == ty),
            Op::Call(callee) => self.called(&*self.signature_of(*callee)?, operands),
            Op::CallValue => self.called(function(first()?)?, &operands[1..]),
            Op::Primitive(primitive, first) => self.called(&primitive.signature_given(first.as_ref()), operands),

            Op::Tuple(ty @ Tuple(parts)) => self.all_fit(operands, parts.iter()).map(|()| ty.clone()),
            Op::Field(index) => match first()? {
                tuple @ Tuple(parts) => from(&[tuple], parts.get(*index)?),
                _ => Option::None,
            },
            Op::Construct(named, variant) => {
                let definition = named.definition();
                let fields = &definition.variants.get(*variant as usize)?.fields;
                self.all_fit(operands, fields.iter().map(|field| &field.ty)).map(|()| Named(named.clone()))
            }
            Op::Variant | Op::Payload(..) | Op::GetField(_) => match (op, first()?) {
                (Op::Variant, value @ Named(_)) => from(&[value], &Int),
                (&Op::Payload(variant, index), value @ Named(named)) if named.kind() == NamedKind::Variants => {
                    from(&[value], &named.field_type(variant as usize, index)?)
                }
                (Op::GetField(index), record @ Named(_)) => from(&[record], &record.field(*index)?),
                _ => Option::None,
            },
            Op::CaughtMessage => from(&[], &String),
            Op::CaughtLine => from(&[], &Int),
            Op::Literal(ty @ (List(item) | Set(item))) => from(&vec![&**item; operands.len()], ty),
            Op::Literal(ty @ Dict(entry)) => from(&[&entry.0, &entry.1].repeat(operands.len() / 2), ty),
            Op::Get(container) => entry(container).and_then(|(key, element)| from(&[container, key], element)),
            Op::Contains(container) => from(&[container, member(container)?], &Bool),
            Op::Size(ty @ (String | List(_) | Set(_) | Dict(_))) => from(&[ty], &Int),
            Op::Hash(ty @ (Float | Any)) => from(&[ty], &Int),
            Op::Iterate(ty @ (List(_) | Set(_) | Dict(_))) => from(&[ty], &Type::iterator(ty.element()?)),
            Op::Advance | Op::Current => match first()? {
                iterator @ Iterator(item) => from(&[iterator], if *op == Op::Advance { &Bool } else { item }),
                _ => Option::None,
            },

            Op::Box(ty) if ty.is_scalar() => from(&[ty], &Any),
            Op::Cast(ty) if !matches!(ty, Any | None) => from(&[&Any], ty),
            Op::Is(_) => from(&[&Any], &Bool),
            _ => Option::None,
        }
    }

    fn gives_byte(&self, op: ArithOp, operands: &[Operand]) -> bool {
        let is_byte = |index: usize| operands.get(index).is_some_and(|&operand| self.fits(operand, &Type::Byte));
        match op {
            ArithOp::BitAnd => is_byte(0) || is_byte(1),
            ArithOp::BitOr | ArithOp::BitXor => is_byte(0) && is_byte(1),
            ArithOp::ShiftRight | ArithOp::ShiftRightUnsigned => is_byte(0),
            _ => false,
        }
    }

    fn is_piece(&self, piece: Piece, operand: Operand) -> bool {
        let ty = match piece {
            Piece::Literal => return matches!(operand, Operand::Const(number) if number < self.strings as u64),
            Piece::String => Type::String,
            Piece::Bool => Type::Bool,
            Piece::Byte => Type::Byte,
            Piece::Int => Type::Int,
            Piece::Float => Type::Float,
            Piece::Char => Type::Char,
            Piece::Object => Type::Any,
        };
        self.fits(operand, &ty)
    }

    fn signature_of(&self, callee: Callee) -> Fit<std::sync::Arc<Signature>> {
        match callee {
            Callee::Builtin(builtin) => Some(builtin.signature().into()),
            Callee::Defined(id) => Some(self.functions.get(id.index())?.signature.clone()),
        }
    }

    /// The type of a function with these arguments bound.
    fn bound(&self, signature: &Signature, arguments: &[Operand]) -> Fit<Type> {
        let (given, rest) = signature.parameters.split_at_checked(arguments.len())?;
        self.all_fit(arguments, given).map(|()| Type::function(rest.to_vec(), signature.result.clone()))
    }

    fn called(&self, signature: &Signature, arguments: &[Operand]) -> Fit<Type> {
        self.all_fit(arguments, &signature.parameters).map(|()| signature.result.clone())
    }

    fn all_fit<'t>(&self, operands: &[Operand], types: impl IntoIterator<Item = &'t Type>) -> Fit {
        let mut types = types.into_iter();
        require(operands.iter().all(|&operand| types.next().is_some_and(|ty| self.fits(operand, ty))))?;
        require(types.next().is_none())
    }

    /// A small scalar has the bits of an `int`, and an object those of an `any`.
    fn fits(&self, operand: Operand, wanted: &Type) -> bool {
        match (operand, wanted) {
            (Operand::Const(_), Type::Int | Type::Float) | (Operand::Const(0), Type::None) => true,
            (Operand::Const(bits), Type::Bool) => bits <= 1,
            (Operand::Const(bits), Type::Byte) => bits <= 0xFF,
            (Operand::Const(bits), Type::Char) => u32::try_from(bits).is_ok_and(|code| char::from_u32(code).is_some()),
            (Operand::Const(_), _) => false,
            (Operand::Var(var), _) => match (&self.types[var.index()], wanted) {
                (Type::None | Type::Bool | Type::Byte | Type::Char, Type::Int) => true,
                (found, Type::Any) => Kind::of(found) != Kind::Scalar,
                (found, _) => found == wanted,
            },
        }
    }
}

fn function(ty: &Type) -> Fit<&Signature> {
    if let Type::Function(signature) = ty { Some(signature) } else { None }
}

/// What a list or a dict is indexed by, and what that gives.
fn entry(container: &Type) -> Fit<(&Type, &Type)> {
    match container {
        Type::List(element) => Some((&Type::Int, element)),
        Type::Dict(entry) => Some((&entry.0, &entry.1)),
        _ => None,
    }
}

/// What is looked for in a container.
fn member(container: &Type) -> Fit<&Type> {
    match container {
        Type::List(item) | Type::Set(item) => Some(item),
        Type::Dict(entry) => Some(&entry.0),
        _ => None,
    }
}
