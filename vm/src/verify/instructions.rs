//! The type rule of each instruction. Those of strings, functions and containers are in `objects`.

use porkchop_ir::{ArithOp, Type};

use super::merge::Arrival;
use super::value::{Scalars, Shape, Value};
use super::{Checked, Local, Verifier, invalid};
use crate::assembly::{Instruction, Opcode};
use crate::flow::{Comparison, Domain, Op, Operand, Piece};

impl Verifier<'_> {
    pub(super) fn instruction(&mut self, instruction: &Instruction) -> Checked {
        let &Instruction { opcode, number, ref ty, .. } = instruction;
        match opcode {
            // Reading and the prologue keep the last three out of a body's code.
            Opcode::Nop | Opcode::Local | Opcode::String | Opcode::Func => {}
            Opcode::Dup => {
                let stack = self.stack;
                let top = self.pop()?;
                self.stack = stack;
                self.push(top);
            }
            Opcode::Pop => _ = self.pop()?,
            Opcode::Jmp => self.jump(self.function.labels[&number], Arrival::Jump)?,
            Opcode::Jmp0 => self.branch(self.function.labels[&number])?,
            Opcode::Return if self.element.is_some() => _ = self.close(Op::Finish, vec![], 0),
            Opcode::Return => {
                let result = self.pop_as(&self.function.signature.result)?;
                self.close(Op::Return, vec![result], 0);
            }
            Opcode::Yield => {
                let Some(element) = self.element.clone() else {
                    return invalid("only a generator can `yield`; its body has one right after the `local`s");
                };
                let value = self.pop_stored(&element)?;
                self.builder.add(Op::Yield, None, vec![value]);
            }

            Opcode::Const => self.push(Value::constant(number)),
            Opcode::Load => {
                let Local { ty, var, .. } = self.read_local(number)?;
                let (ty, var) = (ty.clone(), *var);
                self.produce(Op::Copy, vec![Operand::Var(var)], &ty);
            }
            Opcode::Store => {
                let local = &mut self.locals[number as usize];
                local.is_stored = true;
                let (ty, var) = (local.ty.clone(), local.var);
                let value = self.pop_stored(&ty)?;
                self.builder.add(Op::Copy, Some(var), vec![value]);
            }
            Opcode::Inc | Opcode::Dec => {
                let &Local { ty: Type::Int, var, .. } = self.read_local(number)? else {
                    return invalid(format!("`{}` needs a variable of type `i`", opcode.name()));
                };
                let delta: i64 = if opcode == Opcode::Inc { 1 } else { -1 };
                self.builder.add(
                    Op::Int(ArithOp::Add),
                    Some(var),
                    vec![Operand::Var(var), Operand::Const(delta as u64)],
                );
            }

            Opcode::I2b => {
                let int = self.pop_as(&Type::Int)?;
                let byte = self.cut_to_byte(int);
                self.push(byte);
            }
            Opcode::I2c => self.unary(&Type::Int, Op::IntToChar, &Type::Char)?,
            Opcode::I2f => self.unary(&Type::Int, Op::IntToFloat, &Type::Float)?,
            Opcode::F2i => self.unary(&Type::Float, Op::FloatToInt, &Type::Int)?,
            Opcode::Fneg => self.unary(&Type::Float, Op::FloatNegate, &Type::Float)?,
            Opcode::Not => self.unary(&Type::Bool, Op::Not, &Type::Bool)?,
            Opcode::Fhash => self.unary(&Type::Float, Op::Hash(Type::Float), &Type::Int)?,
            Opcode::Ineg | Opcode::Inv => {
                let int = self.pop_as(&Type::Int)?;
                let op = if opcode == Opcode::Ineg { ArithOp::Multiply } else { ArithOp::BitXor };
                let result = self.int_op(op, int, Operand::Const(u64::MAX), Shape::of(&Type::Int));
                self.push(result);
            }
            Opcode::Or => self.int_binary(ArithOp::BitOr)?,
            Opcode::Xor => self.int_binary(ArithOp::BitXor)?,
            Opcode::And => self.int_binary(ArithOp::BitAnd)?,
            Opcode::Shl => self.int_binary(ArithOp::ShiftLeft)?,
            Opcode::Shr => self.int_binary(ArithOp::ShiftRight)?,
            Opcode::Ushr => self.int_binary(ArithOp::ShiftRightUnsigned)?,
            Opcode::Iadd => self.int_binary(ArithOp::Add)?,
            Opcode::Isub => self.int_binary(ArithOp::Subtract)?,
            Opcode::Imul => self.int_binary(ArithOp::Multiply)?,
            Opcode::Idiv => self.int_binary(ArithOp::Divide)?,
            Opcode::Irem => self.int_binary(ArithOp::Remainder)?,
            Opcode::Fadd => self.float_binary(ArithOp::Add)?,
            Opcode::Fsub => self.float_binary(ArithOp::Subtract)?,
            Opcode::Fmul => self.float_binary(ArithOp::Multiply)?,
            Opcode::Fdiv => self.float_binary(ArithOp::Divide)?,
            Opcode::Frem => self.float_binary(ArithOp::Remainder)?,
            Opcode::Ucmp | Opcode::Icmp | Opcode::Fcmp | Opcode::Scmp | Opcode::Ocmp => {
                self.compare(opcode, Comparison::ALL[number as usize])?;
            }

            Opcode::Any if ty.is_scalar() => self.unary(ty, Op::Box(ty.clone()), &Type::Any)?,
            Opcode::Any => _ = self.pop_stored(ty)?,
            Opcode::As if matches!(ty, Type::Any | Type::None) => {
                self.pop_stored(&Type::Any)?;
                self.pop_stored(ty)?;
            }
            Opcode::As => self.unary(&Type::Any, Op::Cast(ty.clone()), ty)?,
            Opcode::Is => self.unary(&Type::Any, Op::Is(ty.clone()), &Type::Bool)?,
            Opcode::Ohash => self.unary(&Type::Any, Op::Hash(Type::Any), &Type::Int)?,

            Opcode::Sconst => self.produce(Op::String(number as usize), vec![], &Type::String),
            Opcode::I2s => self.text(&Type::Int, Piece::Int)?,
            Opcode::F2s => self.text(&Type::Float, Piece::Float)?,
            Opcode::B2s => self.text(&Type::Byte, Piece::Byte)?,
            Opcode::Z2s => self.text(&Type::Bool, Piece::Bool)?,
            Opcode::C2s => self.text(&Type::Char, Piece::Char)?,
            Opcode::O2s => self.text(&Type::Any, Piece::Object)?,
            Opcode::Sadd => self.join(2)?,
            Opcode::Sjoin => self.join(number)?,

            Opcode::Fconst => self.function_value(number),
            Opcode::Bind => self.bind(number)?,
            Opcode::Call => self.call()?,

            Opcode::Tuple | Opcode::List | Opcode::Set | Opcode::Dict => self.literal(opcode, ty, number)?,
            Opcode::Tload => self.field(number)?,
            Opcode::Lload | Opcode::Dload => self.get(opcode == Opcode::Dload)?,
            Opcode::Lstore | Opcode::Dstore => self.put(opcode == Opcode::Dstore)?,
            Opcode::Add => self.insert()?,
            Opcode::Remove => self.remove()?,
            Opcode::In => self.contains()?,
            Opcode::Sizeof => self.size()?,
            Opcode::Iter => self.iterate()?,
            Opcode::Move | Opcode::Get => self.use_iterator(opcode == Opcode::Move)?,
        }
        Ok(())
    }

    /// Refuses a read that no store can precede. One that only some paths set is checked when it runs.
    fn read_local(&self, number: u64) -> Checked<&Local> {
        let local = &self.locals[number as usize];
        if !local.is_stored && local.first_store > self.index && local.ty != Type::None {
            return invalid(format!("variable {number} is read before anything is stored to it"));
        }
        Ok(local)
    }

    /// Converts the top value to `ty` and leaves it.
    pub(super) fn pop_stored(&mut self, ty: &Type) -> Checked<Operand> {
        let value = self.pop()?;
        let value = self.coerce(value, ty)?;
        let operand = value.operand;
        self.push(value);
        Ok(operand)
    }

    fn unary(&mut self, from: &Type, op: Op, to: &Type) -> Checked {
        let operand = self.pop_as(from)?;
        self.produce(op, vec![operand], to);
        Ok(())
    }

    fn int_binary(&mut self, op: ArithOp) -> Checked {
        let (right, left) = (self.pop()?, self.pop()?);
        let (left, right) = (self.coerce(left, &Type::Int)?, self.coerce(right, &Type::Int)?);
        let from_byte = left.shape.is(Scalars::BYTE);
        let scalars = match op {
            ArithOp::BitAnd | ArithOp::BitOr | ArithOp::BitXor => {
                Scalars::INT.with(Scalars::BYTE, from_byte && right.shape.is(Scalars::BYTE))
            }
            ArithOp::ShiftRight | ArithOp::ShiftRightUnsigned => Scalars::INT.with(Scalars::BYTE, from_byte),
            ArithOp::ShiftLeft => Scalars::INT.with(Scalars::UNCUT_BYTE, from_byte),
            _ => Scalars::INT,
        };
        let result = self.int_op(op, left.operand, right.operand, Shape::Scalar(scalars));
        self.push(result);
        Ok(())
    }

    pub(super) fn int_op(&mut self, op: ArithOp, left: Operand, right: Operand, shape: Shape) -> Value {
        self.define(Op::Int(op), vec![left, right], shape)
    }

    fn float_binary(&mut self, op: ArithOp) -> Checked {
        let (right, left) = (self.pop_as(&Type::Float)?, self.pop_as(&Type::Float)?);
        self.produce(Op::Float(op), vec![left, right], &Type::Float);
        Ok(())
    }

    fn compare(&mut self, opcode: Opcode, comparison: Comparison) -> Checked {
        let (right, left) = (self.pop()?, self.pop()?);
        let is_order = !matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let (domain, ty) = match (opcode, &left.shape) {
            (Opcode::Icmp, _) => (Domain::Int, Type::Int),
            (Opcode::Fcmp, _) => (Domain::Float, Type::Float),
            (Opcode::Scmp, _) => (Domain::String, Type::String),
            (Opcode::Ucmp, Shape::Scalar(_)) if left.shape.is(Scalars::INT) && right.shape.is(Scalars::INT) => {
                (Domain::Int, Type::Int)
            }
            // The original's `===` on floats.
            (Opcode::Ucmp, Shape::Scalar(_)) => (Domain::Int, Type::Float),
            _ if is_order => return invalid(format!("`{}` can only test objects for `==` and `!=`", opcode.name())),
            (Opcode::Ucmp, _) => (Domain::Identity, Type::Any),
            _ => (Domain::Structure, Type::Any),
        };
        let is_shared = |value: &Value| matches!(value.shape, Shape::Object(Type::String | Type::Any));
        self.identity_matters |= domain == Domain::Identity && is_shared(&left) && is_shared(&right);

        let is_small =
            |value: &Value| value.shape.is(Scalars::BOOL.with(Scalars::BYTE, true).with(Scalars::CHAR, true));
        let is_unsigned = opcode == Opcode::Ucmp && is_order && !(is_small(&left) && is_small(&right));
        let mut operands = self.coerce_all(vec![left, right], std::iter::repeat(&ty))?;
        for operand in operands.iter_mut().filter(|_| is_unsigned) {
            *operand = self.int_op(ArithOp::Add, *operand, Operand::Const(1 << 63), Shape::of(&Type::Int)).operand;
        }
        self.produce(Op::Compare(domain, comparison), operands, &Type::Bool);
        Ok(())
    }
}
