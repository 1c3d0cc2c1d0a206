//! Picks the instruction for each step that does not end a block.

use porkchop_ir::{ArithOp, Callee, Type};
use porkchop_prelude::value::{Value, Word};
use porkchop_prelude::{Any, Str, hash};

use super::Encoder;
use crate::flow::Comparison;
use crate::flow::{Domain, Holding, Op as Action, Operand, Piece, Step, never_converts};
use crate::machine::containers::{Change, Container, Query};
use crate::machine::execute::{Item, JoinPart, Literal, Reciprocal, outcomes};
use crate::machine::instruction::{INSTRUCTION_WORDS, Op};
use crate::machine::primitives::{self, PrimitiveCall};
use crate::machine::state::Machine;
use crate::machine::{address, borrowed, builtins};

/// How a list keeps its elements, where there are instructions for that.
#[derive(Clone, Copy)]
enum Width {
    Word,
    Byte,
    Char,
    Object,
}

fn width(container: &Type) -> Option<Width> {
    let Type::List(element) = container else { return None };
    match **element {
        Type::None => None,
        Type::Int | Type::Float => Some(Width::Word),
        Type::Bool | Type::Byte => Some(Width::Byte),
        Type::Char => Some(Width::Char),
        _ => Some(Width::Object),
    }
}

impl Encoder<'_> {
    pub(super) fn step(&mut self, step: &Step) {
        let target = self.target(step);
        let owns = step.target.is_some_and(|target| self.graph.owns(target));
        match &step.op {
            Action::Copy => match step.operands[0] {
                Operand::Const(bits) => self.emit(Op::constant, target, 0, 0, bits),
                source if self.register(source) == target => {}
                _ => self.plain(Op::copy, step, 0),
            },
            Action::Int(op) => self.int(*op, step),
            Action::Float(op) => self.float(*op, step),
            Action::FloatNegate => self.plain(Op::xor_k, step, (-0.0_f64).to_bits()),
            Action::Not => self.plain(Op::xor_k, step, 1),
            Action::IntToChar => self.plain(Op::int_to_char, step, 0),
            Action::IntToFloat => self.plain(Op::int_to_float, step, 0),
            Action::FloatToInt => self.plain(Op::float_to_int, step, 0),
            Action::Compare(domain, comparison) => self.compare(*domain, *comparison, step),

            &Action::String(number) if owns && self.settings.identity_matters => {
                let parts = self.keep(vec![JoinPart::Literal(self.program.strings[number].clone())]);
                self.emit(Op::join, target, 0, 0, parts);
            }
            &Action::String(number) => {
                let string = self.constants.string(number, self.program);
                self.emit(Op::constant, target, 0, 0, string);
                self.retain_if(owns, target);
            }
            Action::Join(pieces) => self.join(pieces, step),

            Action::Function(callee, ty) => {
                let Callee::Defined(id) = callee else { unreachable!("a built-in has been replaced by its value") };
                let operands = self.operands(&step.operands, ty, Some(*id));
                self.construct(Op::closure, step, operands);
            }
            Action::Foreign(callee) => {
                let function = self.constants.foreign(*callee);
                self.emit(Op::constant, target, 0, 0, function);
            }
            Action::Bind(ty) => {
                let operands = self.operands(&step.operands[1..], ty, None);
                self.construct(Op::bind, step, operands);
            }
            Action::Call(Callee::Builtin(builtin)) => self.query(builtins::routine(*builtin), step),
            &Action::Call(Callee::Defined(id)) => match [Op::call0, Op::call1, Op::call2].get(step.operands.len()) {
                Some(&op) => self.plain(op, step, address(self.module.code(id))),
                None => {
                    let operands = self.operands(&step.operands, &Type::None, Some(id));
                    self.plain(Op::call, step, operands);
                }
            },
            Action::CallValue => {
                let operands = self.operands(&step.operands[1..], &Type::None, None);
                self.plain(if step.operands.len() == 2 { Op::call_value1 } else { Op::call_value }, step, operands);
            }

            Action::Primitive(primitive, first) => {
                let registers = step.operands.iter().map(|&operand| self.register(operand)).collect();
                let call =
                    self.keep(PrimitiveCall { routine: primitives::routine(*primitive, first.as_ref()), registers });
                self.plain(Op::primitive, step, call);
            }

            Action::Tuple(ty) if step.operands.len() == 2 => {
                self.construct(Op::pair, step, address(self.info(ty).class()))
            }
            Action::Tuple(ty) => {
                let operands = self.operands(&step.operands, ty, None);
                self.construct(Op::tuple, step, operands);
            }
            &Action::Field(index) => {
                let op = if owns { Op::field_object } else { Op::field };
                self.emit(op, target, self.register(step.operands[0]), index as u32, 0);
            }
            Action::Construct(..)
            | Action::Variant
            | Action::Payload(..)
            | Action::GetField(_)
            | Action::PutField(_)
            | Action::VacateField(_) => self.record_step(step),
            Action::Literal(ty) => {
                let items = step.operands.iter().map(|&operand| self.item(operand)).collect();
                let literal = self.keep(Literal { container: Container::of(ty), class: self.info(ty).class(), items });
                self.construct(Op::literal, step, literal);
            }
            Action::Get(ty) => match width(ty) {
                Some(Width::Object) if owns => self.either([Op::get_object, Op::get_object_k], target, step),
                Some(Width::Word | Width::Object) => self.either([Op::get, Op::get_k], target, step),
                Some(Width::Byte) => self.plain(Op::get_byte, step, 0),
                Some(Width::Char) => self.plain(Op::get_char, step, 0),
                None => self.query(Container::of(ty).get, step),
            },
            Action::Put(ty) => match width(ty) {
                Some(width) => {
                    let op = [Op::set, Op::set_byte, Op::set_char, Op::set_object][width as usize];
                    self.either([op, Op::set_k], self.register(step.operands[2]), step);
                }
                None => self.change(Container::of(ty).put, step),
            },
            Action::Insert(ty) => match width(ty) {
                Some(width) => {
                    let op = [Op::push, Op::push_byte, Op::push_char, Op::push_object][width as usize];
                    self.emit(op, self.register(step.operands[1]), self.register(step.operands[0]), 0, 0);
                }
                None => self.change(Container::of(ty).insert, step),
            },
            Action::Vacate(ty) => self.change(Container::of(ty).vacate, step),
            Action::Remove(ty) => self.change(Container::of(ty).remove, step),
            Action::Contains(ty) => self.query(Container::of(ty).contains, step),
            Action::Size(Type::List(_)) => self.plain(Op::size, step, 0),
            // SAFETY: the operand is a live string.
            Action::Size(Type::String) => self.query(|text, _| unsafe { borrowed::<Str>(text) }.size() as Word, step),
            Action::Size(ty) => self.query(Container::of(ty).size, step),
            Action::Hash(Type::Float) => self.query(|bits, _| hash(&f64::from_bits(bits)) as Word, step),
            // SAFETY: the operand is a live object.
            Action::Hash(_) => self.query(|value, _| hash::<Any>(&*unsafe { borrowed(value) }) as Word, step),
            Action::Iterate(ty) => {
                let iteration = self.constants.types.get_mut().iteration(ty);
                self.plain(Op::iterate, step, address(iteration));
            }
            Action::Advance => {
                let (scratch, words) =
                    (self.scratch(), |instructions: isize| (instructions * INSTRUCTION_WORDS) as u32);
                self.emit(Op::next, scratch, self.register(step.operands[0]), words(3), 0);
                self.emit(Op::constant, target, 0, 0, 0);
                self.emit(Op::jump, 0, 0, words(2), 0);
                self.emit(Op::constant, target, 0, 0, 1);
            }
            Action::Current => self.plain(if owns { Op::current_object } else { Op::current }, step, 0),

            Action::Box(Type::Int) if !self.settings.identity_matters => self.plain(Op::box_int, step, 0),
            Action::Box(ty) => {
                let (registers, ty) = ([target, self.register(step.operands[0]), 0], address(self.info(ty).ty));
                self.emit_small(Op::box_scalar, self.settings.identity_matters.into(), registers, ty);
            }
            Action::Cast(Type::Int) => self.plain(Op::cast_int, step, 0),
            Action::Cast(ty) if ty.is_scalar() || *ty == Type::Never => {
                self.plain(Op::cast_scalar, step, address(self.info(ty)))
            }
            Action::Cast(ty) if never_converts(ty) => {
                self.plain(Op::cast_object, step, address(self.info(ty)));
                self.retain_if(owns, target);
            }
            Action::Cast(ty) => {
                let conversion = self.conversion(ty);
                self.plain(Op::convert, step, conversion);
            }
            Action::Is(Type::Int) => self.plain(Op::is_int, step, 0),
            Action::Is(ty) => self.plain(Op::is_type, step, address(self.info(ty))),
            Action::Yield if self.is_object(step.operands[0]) => self.plain(Op::yield_object, step, 0),
            Action::Yield => self.plain(Op::yield_scalar, step, 0),

            Action::Landing => {}
            Action::CaughtMessage => self.query(|_, _| Machine::with(Machine::caught_message).into_word(), step),
            Action::CaughtLine => self.query(|_, _| Machine::with(Machine::caught_line).into(), step),

            Action::Retain => self.plain(Op::retain, step, 0),
            Action::Release => self.plain(Op::release, step, 0),
            Action::Unset => self.plain(Op::unset, step, 0),
            Action::CheckSet => self.plain(Op::check_set, step, 0),
            Action::Tick => self.plain(Op::tick, step, 0),
            Action::Jump | Action::Branch | Action::Guard | Action::Return | Action::Finish | Action::Unreachable => {
                unreachable!("only a block's last step ends it")
            }
        }
    }

    /// An instruction with the target in `a`, and the first two operands in `b` and `c`. One operand is in both.
    pub(super) fn plain(&mut self, op: Op, step: &Step, k: Word) {
        let mut registers =
            step.operands.iter().take(2).map(|operand| operand.var().map_or(0, |var| self.registers[var.index()]));
        let first = registers.next().unwrap_or(0);
        let second = registers.next().unwrap_or(first);
        self.emit(op, self.target(step), first, second, k);
    }

    /// The first instruction if the second operand is in a register, and the second if it is a constant.
    fn either(&mut self, [in_register, in_k]: [Op; 2], a: u32, step: &Step) {
        let first = self.register(step.operands[0]);
        match step.operands[1] {
            Operand::Const(bits) => self.emit(in_k, a, first, 0, bits),
            second => self.emit(in_register, a, first, self.register(second), 0),
        }
    }

    /// An instruction that can only fail before it has taken over its operands, so that the frame still holds them.
    pub(super) fn construct(&mut self, op: Op, step: &Step, k: Word) {
        let steps = self.site.step..self.site.step + 1;
        // A block that is written twice has its holdings once.
        let is_new = self.constructed.insert(self.site.step);
        for (index, &operand) in step.operands.iter().enumerate() {
            if is_new && step.consumes(index) && self.is_object(operand) {
                self.out.holdings.push(Holding { register: self.register(operand), steps: steps.clone() });
            }
        }
        self.plain(op, step, k);
    }

    fn query(&mut self, routine: Query, step: &Step) {
        let op = if step.operands.is_empty() { Op::query_nothing } else { Op::query };
        self.plain(op, step, address(routine as *const ()));
    }

    fn change(&mut self, routine: Change, step: &Step) {
        let [container, key, value] = [0, 1, step.operands.len() - 1].map(|index| self.register(step.operands[index]));
        self.emit(Op::change, value, container, key, address(routine as *const ()));
    }

    pub(super) fn retain_if(&mut self, condition: bool, register: u32) {
        if condition {
            self.emit(Op::retain, 0, register, 0, 0);
        }
    }

    fn item(&self, operand: Operand) -> Item {
        match operand {
            Operand::Const(bits) => Item::Constant(bits),
            Operand::Var(_) => Item::Register(self.register(operand)),
        }
    }

    fn int(&mut self, op: ArithOp, step: &Step) {
        let target = self.target(step);
        let ops = match (op, step.operands[0], step.operands[1]) {
            (ArithOp::Subtract, Operand::Const(left), right) => {
                return self.emit(Op::subtract_from_k, target, self.register(right), 0, left);
            }
            (ArithOp::Subtract, _, Operand::Const(right)) => return self.plain(Op::add_k, step, right.wrapping_neg()),
            (ArithOp::Divide | ArithOp::Remainder, left, Operand::Const(divisor)) => {
                let Reciprocal { factor, shift } = Reciprocal::of(divisor as u32);
                let op = if op == ArithOp::Divide { Op::divide_k } else { Op::remainder_k };
                return self.emit_small(op, shift, [target, self.register(left), divisor as u32], factor);
            }
            (ArithOp::Subtract, ..) => return self.plain(Op::subtract, step, 0),
            (ArithOp::Divide, ..) => return self.plain(Op::divide, step, 0),
            (ArithOp::Remainder, ..) => return self.plain(Op::remainder, step, 0),
            (ArithOp::Add, ..) => [Op::add, Op::add_k],
            (ArithOp::Multiply, ..) => [Op::multiply, Op::multiply_k],
            (ArithOp::BitAnd, ..) => [Op::and, Op::and_k],
            (ArithOp::BitOr, ..) => [Op::or, Op::or_k],
            (ArithOp::BitXor, ..) => [Op::xor, Op::xor_k],
            (ArithOp::ShiftLeft, ..) => [Op::shift_left, Op::shift_left_k],
            (ArithOp::ShiftRight, ..) => [Op::shift_right, Op::shift_right_k],
            (ArithOp::ShiftRightUnsigned, ..) => [Op::shift_right_unsigned, Op::shift_right_unsigned_k],
        };
        self.either(ops, target, step);
    }

    fn float(&mut self, op: ArithOp, step: &Step) {
        let ops = match op {
            ArithOp::Add => [Op::fadd, Op::fadd_k],
            ArithOp::Subtract => [Op::fsubtract, Op::fsubtract_k],
            ArithOp::Multiply => [Op::fmultiply, Op::fmultiply_k],
            ArithOp::Divide => [Op::fdivide, Op::fdivide_k],
            _ => return self.query(|left, right| (f64::from_bits(left) % f64::from_bits(right)).into_word(), step),
        };
        self.either(ops, self.target(step), step);
    }

    fn compare(&mut self, domain: Domain, comparison: Comparison, step: &Step) {
        unsafe fn equals<T: Value, const EXPECTED: bool>(left: Word, right: Word) -> Word {
            // SAFETY: the operands are live values of this type.
            Word::from(unsafe { borrowed::<T>(left) == borrowed::<T>(right) } == EXPECTED)
        }
        unsafe fn is_same<const EXPECTED: bool>(left: Word, right: Word) -> Word {
            // SAFETY: the operands are live values.
            Word::from(unsafe { borrowed::<Any>(left).is_same(&borrowed(right)) } == EXPECTED)
        }
        let op = match (domain, comparison) {
            (Domain::AnyIdentity, Comparison::Equal) => return self.query(is_same::<true>, step),
            (Domain::AnyIdentity, _) => return self.query(is_same::<false>, step),
            (Domain::String, Comparison::Equal) => return self.query(equals::<Str, true>, step),
            (Domain::String, Comparison::NotEqual) => return self.query(equals::<Str, false>, step),
            (Domain::Structure, Comparison::Equal) => return self.query(equals::<Any, true>, step),
            (Domain::Structure, _) => return self.query(equals::<Any, false>, step),
            (Domain::String, _) => Op::compare_strings,
            (Domain::Float, _) => Op::compare_floats,
            (Domain::Int | Domain::Identity, _) => Op::compare,
        };
        let (target, left) = (self.target(step), self.register(step.operands[0]));
        match step.operands[1] {
            Operand::Const(right) => self.emit_small(Op::compare_k, outcomes(comparison), [target, left, 0], right),
            right => self.emit_small(op, outcomes(comparison), [target, left, self.register(right)], 0),
        }
    }

    fn join(&mut self, pieces: &[Piece], step: &Step) {
        if pieces == [Piece::String; 2] {
            return self.plain(Op::append, step, 0);
        }
        let part = |(&piece, &operand): (&Piece, &Operand)| match (piece, operand) {
            (Piece::Literal, Operand::Const(number)) => {
                JoinPart::Literal(self.program.strings[number as usize].clone())
            }
            _ => JoinPart::Value(piece, self.item(operand)),
        };
        let parts: Vec<_> = pieces.iter().zip(&step.operands).map(part).collect();
        let parts = self.keep(parts);
        self.emit(Op::join, self.target(step), 0, 0, parts);
    }
}
