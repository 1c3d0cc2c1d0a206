//! Turns a checked program into stack assembly, in the shapes that the original's compiler gives it.
//!
//! Invariant: emitting cannot fail, and the verifier accepts the result. Every expression leaves one value.

mod control;
mod place;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use porkchop_ir::{ArithOp, Body, Callee, CompareOp, Expr, ExprKind, JoinStyle, Program, Span, Type, UnaryOp};

use super::{Assembly, Comparison, Dialect, Function, Instruction, Opcode, Origin, reorder};
use crate::flow::word_of;

const REDUCED: &str = "what assembly cannot say is reduced or refused before it is emitted";

/// Whether anything looks at a value. One that is ignored need not be converted to `none`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Use {
    Seen,
    Ignored,
}

pub(super) fn emit(program: &Program, origin: Origin, dialect: Dialect) -> Assembly {
    let mut order: Vec<_> = program.functions.iter().collect();
    if dialect == Dialect::Early {
        order.rotate_right(1);
    }
    let attempt = |none_results| {
        let mut emitter = Emitter::new(dialect, none_results);
        let functions: Vec<_> = order.iter().map(|function| emitter.function(function)).collect();
        (emitter, functions)
    };
    // A `none` function may return what it likes, unless some caller looks at such a result.
    let (mut emitter, mut functions) = attempt(Use::Ignored);
    if emitter.sees_none_result {
        (emitter, functions) = attempt(Use::Seen);
    }
    if dialect == Dialect::Early {
        functions.rotate_left(1);
    }
    Assembly { dialect, strings: emitter.strings, functions, origin }
}

struct Emitter {
    dialect: Dialect,
    none_results: Use,
    sees_none_result: bool,
    strings: Vec<Arc<[u8]>>,
    string_numbers: HashMap<Arc<[u8]>, u64>,
    next_label: u64,

    locals: Vec<Type>,
    code: Vec<Instruction>,
    labels: BTreeMap<u64, usize>,
    loops: Vec<control::Loop>,
    /// How many values are on the stack.
    depth: isize,
    /// Where the instructions being added come from.
    span: Span,
}

impl Emitter {
    fn new(dialect: Dialect, none_results: Use) -> Self {
        Self {
            dialect,
            none_results,
            sees_none_result: false,
            strings: Vec::new(),
            string_numbers: HashMap::new(),
            next_label: 0,
            locals: Vec::new(),
            code: Vec::new(),
            labels: BTreeMap::new(),
            loops: Vec::new(),
            depth: 0,
            span: Span::default(),
        }
    }

    fn function(&mut self, function: &porkchop_ir::Function) -> Function {
        self.locals = function.locals.iter().map(|local| local.ty.clone()).collect();
        self.depth = 0;
        self.span = function.span;
        match &function.body {
            Body::Plain(body) => self.result(body),
            Body::Generator(body) => {
                self.op(Opcode::Yield);
                self.ignored(body);
                self.op(Opcode::Return);
            }
            Body::External => {}
        }

        let offset = function.span.start;
        let mut labels = std::mem::take(&mut self.labels);
        labels.values_mut().for_each(|index| *index += self.locals.len());
        let locals = self.locals.drain(..).map(|ty| Instruction { opcode: Opcode::Local, number: 0, ty, offset });
        let code = locals.chain(self.code.drain(..)).collect();
        Function { signature: Arc::new(function.signature()), code: function.code().map(|_| code), labels, offset }
    }

    fn result(&mut self, value: &Expr) {
        self.expr(value, if value.ty == Type::None { self.none_results } else { Use::Seen });
        self.op(Opcode::Return);
    }

    fn value(&mut self, expr: &Expr) {
        self.expr(expr, Use::Seen);
    }

    fn ignored(&mut self, expr: &Expr) {
        self.expr(expr, Use::Ignored);
    }

    fn expr(&mut self, expr: &Expr, usage: Use) {
        let (depth, span) = (self.depth, self.span);
        self.span = expr.span;
        self.construct(expr, usage);
        // Also after an expression that does not finish, whose followers are emitted as if it did.
        self.depth = depth + 1;
        self.span = span;
    }

    fn construct(&mut self, expr: &Expr, usage: Use) {
        use ExprKind as Kind;
        match &expr.kind {
            Kind::Const(value) => self.numbered(Opcode::Const, word_of(*value)),
            Kind::String(bytes) => self.string(bytes),
            Kind::Local(local) => self.numbered(Opcode::Load, local.0.into()),
            Kind::Function(Callee::Builtin(builtin)) => self.numbered(Opcode::Fconst, *builtin as u64),
            Kind::Function(Callee::Defined(id)) => self.numbered(Opcode::Fconst, id.number().into()),
            Kind::Tuple(_) => self.literal(expr, Opcode::Tuple, 0),
            Kind::List(items) => self.literal(expr, Opcode::List, items.len()),
            Kind::Set(items) => self.literal(expr, Opcode::Set, items.len()),
            Kind::Dict(entries) => self.literal(expr, Opcode::Dict, entries.len()),
            Kind::Bind { arguments, callee } => self.bind(arguments, callee),
            Kind::Call { arguments, callee } => {
                self.sees_none_result |= expr.ty == Type::None && usage == Use::Seen;
                self.bind(arguments, callee);
                self.op(Opcode::Call);
            }

            Kind::Let { value, pattern: place } | Kind::Assign { value, place } => {
                self.assign(value, place, &expr.ty, usage);
            }
            Kind::Update { place, op, value } => self.update(place, *op, value, &expr.ty),
            Kind::Step { place, delta, result } => self.step(place, *delta, *result),

            Kind::Unary(op, operand) => {
                self.value(operand);
                match op {
                    UnaryOp::Negate if expr.ty == Type::Float => self.op(Opcode::Fneg),
                    UnaryOp::Negate => self.op(Opcode::Ineg),
                    UnaryOp::Not => self.op(Opcode::Not),
                    UnaryOp::Invert => {
                        self.op(Opcode::Inv);
                        self.cut_byte(&expr.ty);
                    }
                }
            }
            Kind::Arith { first, rest } => {
                self.value(first);
                for step in rest {
                    self.value(&step.operand);
                    self.span = step.span;
                    self.arith(step.op, &first.ty);
                }
            }
            Kind::Compare(op, left, right) => self.compare(*op, left, right),
            Kind::Join(style, parts) => self.join(*style, parts),

            Kind::Cast(operand) => {
                self.value(operand);
                match (&operand.ty, &expr.ty) {
                    (Type::Int, Type::Byte) => self.op(Opcode::I2b),
                    (Type::Int, Type::Char) => self.op(Opcode::I2c),
                    (Type::Int, Type::Float) => self.op(Opcode::I2f),
                    (Type::Float, Type::Int) => self.op(Opcode::F2i),
                    _ => {}
                }
            }
            Kind::Convert(operand) => {
                self.expr(operand, if expr.ty == Type::None { Use::Ignored } else { usage });
                if usage == Use::Seen {
                    self.convert(&expr.ty);
                }
            }
            Kind::Discard(operand) => {
                self.ignored(operand);
                self.convert(&Type::None);
            }
            Kind::ToAny(operand) if operand.ty.is_scalar() => self.typed_over(operand, Opcode::Any, &operand.ty),
            Kind::ToAny(operand) => self.value(operand),
            Kind::FromAny(operand) => self.typed_over(operand, Opcode::As, &expr.ty),
            Kind::Is(operand, ty) => self.typed_over(operand, Opcode::Is, ty),

            Kind::Field(tuple, index) => {
                self.value(tuple);
                self.numbered(Opcode::Tload, *index as u64);
            }
            Kind::Index { container, .. } => self.over_operands(expr, place::access(&container.ty).0),
            Kind::Insert { .. } => self.over_operands(expr, Opcode::Add),
            Kind::Remove { .. } => self.over_operands(expr, Opcode::Remove),
            Kind::Contains { .. } => self.over_operands(expr, Opcode::In),
            Kind::Size(_) => self.over_operands(expr, Opcode::Sizeof),
            Kind::Hash(operand) if operand.ty == Type::Float => self.over_operands(expr, Opcode::Fhash),
            Kind::Hash(operand) if operand.ty.is_scalar() => self.value(operand),
            Kind::Hash(_) => self.over_operands(expr, Opcode::Ohash),
            Kind::Iterate(_) => self.over_operands(expr, Opcode::Iter),
            Kind::Advance(_) => self.over_operands(expr, Opcode::Move),
            Kind::Current(_) => self.over_operands(expr, Opcode::Get),

            Kind::Logic(op, operands) => self.logic(*op, operands),
            Kind::Block(lines) => self.block(lines, usage),
            Kind::If { arms, otherwise } => self.branch(arms, otherwise, usage),
            Kind::While { id, condition, body } => self.while_loop(*id, condition, body, &expr.ty),
            Kind::For { id, iterable, pattern, body } => self.for_loop(*id, iterable, pattern, body),
            Kind::Break(id) => self.jump_in_loop(*id, |enclosing| enclosing.exit),
            Kind::Continue(id) => self.jump_in_loop(*id, |enclosing| enclosing.start),
            Kind::Primitive(..) | Kind::Global(_) | Kind::Refer(_) | Kind::Dereference(_) => unreachable!("{REDUCED}"),
            Kind::Construct(..)
            | Kind::IsVariant(..)
            | Kind::Payload { .. }
            | Kind::Match { .. }
            | Kind::Range { .. }
            | Kind::Try { .. } => {
                unreachable!("{REDUCED}")
            }
            Kind::Return(value) => self.result(value),
            Kind::Yield(_) => self.over_operands(expr, Opcode::Yield),
            Kind::Finish => {
                self.numbered(Opcode::Const, 0);
                self.op(Opcode::Return);
            }
        }
    }

    fn over_operands(&mut self, expr: &Expr, opcode: Opcode) {
        expr.each_operand(&mut |operand| self.value(operand));
        self.op(opcode);
    }

    fn typed_over(&mut self, operand: &Expr, opcode: Opcode, ty: &Type) {
        self.value(operand);
        self.push(opcode, ty.clone(), 0);
    }

    fn literal(&mut self, expr: &Expr, opcode: Opcode, count: usize) {
        expr.each_operand(&mut |operand| self.value(operand));
        self.push(opcode, expr.ty.clone(), count as u64);
    }

    fn string(&mut self, bytes: &Arc<[u8]>) {
        let number = *self.string_numbers.entry(bytes.clone()).or_insert_with(|| {
            self.strings.push(bytes.clone());
            self.strings.len() as u64 - 1
        });
        self.numbered(Opcode::Sconst, number);
    }

    fn bind(&mut self, arguments: &[Expr], callee: &Expr) {
        if arguments.is_empty() {
            return self.value(callee);
        }
        if self.dialect != Dialect::Early {
            arguments.iter().for_each(|argument| self.value(argument));
            self.value(callee);
        } else if reorder::may_precede(callee, arguments) {
            self.value(callee);
            arguments.iter().for_each(|argument| self.value(argument));
        } else {
            let saved: Vec<_> = arguments.iter().map(|argument| self.save(argument)).collect();
            self.value(callee);
            saved.into_iter().for_each(|local| self.numbered(Opcode::Load, local));
        }
        self.numbered(Opcode::Bind, arguments.len() as u64);
        self.depth -= arguments.len() as isize;
    }

    /// Runs `value` into a new variable, and gives its number.
    fn save(&mut self, value: &Expr) -> u64 {
        self.value(value);
        self.locals.push(value.ty.clone());
        let local = self.locals.len() as u64 - 1;
        self.numbered(Opcode::Store, local);
        self.op(Opcode::Pop);
        local
    }

    fn arith(&mut self, op: ArithOp, ty: &Type) {
        let by_type = |int, float| if *ty == Type::Float { float } else { int };
        self.op(match op {
            ArithOp::Add => by_type(Opcode::Iadd, Opcode::Fadd),
            ArithOp::Subtract => by_type(Opcode::Isub, Opcode::Fsub),
            ArithOp::Multiply => by_type(Opcode::Imul, Opcode::Fmul),
            ArithOp::Divide => by_type(Opcode::Idiv, Opcode::Fdiv),
            ArithOp::Remainder => by_type(Opcode::Irem, Opcode::Frem),
            ArithOp::BitAnd => Opcode::And,
            ArithOp::BitOr => Opcode::Or,
            ArithOp::BitXor => Opcode::Xor,
            ArithOp::ShiftLeft => Opcode::Shl,
            ArithOp::ShiftRight => Opcode::Shr,
            ArithOp::ShiftRightUnsigned => Opcode::Ushr,
        });
        if op == ArithOp::ShiftLeft {
            self.cut_byte(ty);
        }
    }

    fn cut_byte(&mut self, ty: &Type) {
        if *ty == Type::Byte {
            self.op(Opcode::I2b);
        }
    }

    fn compare(&mut self, op: CompareOp, left: &Expr, right: &Expr) {
        self.value(left);
        self.value(right);
        let opcode = match left.ty {
            Type::Float => Opcode::Fcmp,
            _ if matches!(op, CompareOp::Identical | CompareOp::NotIdentical) => Opcode::Ucmp,
            Type::Int => Opcode::Icmp,
            Type::String => Opcode::Scmp,
            _ if left.ty.is_scalar() => Opcode::Ucmp,
            _ => Opcode::Ocmp,
        };
        self.numbered(opcode, Comparison::of(op) as u64);
    }

    fn join(&mut self, style: JoinStyle, parts: &[Expr]) {
        let at_once = style == JoinStyle::AtOnce || parts.len() < 2;
        for (index, part) in parts.iter().enumerate() {
            self.text(part);
            if !at_once && index > 0 {
                self.op(Opcode::Sadd);
            }
        }
        if at_once {
            self.numbered(Opcode::Sjoin, parts.len() as u64);
        }
    }

    /// Leaves the text of a value of any type.
    fn text(&mut self, value: &Expr) {
        self.expr(value, if value.ty == Type::None { Use::Ignored } else { Use::Seen });
        match value.ty {
            Type::String => {}
            Type::None => {
                self.op(Opcode::Pop);
                self.string(&Arc::from(*b"()"));
            }
            Type::Bool => self.op(Opcode::Z2s),
            Type::Byte => self.op(Opcode::B2s),
            Type::Int => self.op(Opcode::I2s),
            Type::Float => self.op(Opcode::F2s),
            Type::Char => self.op(Opcode::C2s),
            _ => {
                // A value that contains itself is reported where it stands.
                let whole = std::mem::replace(&mut self.span, value.span);
                self.op(Opcode::O2s);
                self.span = whole;
            }
        }
    }

    fn convert(&mut self, ty: &Type) {
        if *ty == Type::None {
            self.op(Opcode::Pop);
            self.numbered(Opcode::Const, 0);
        } else {
            self.push(Opcode::As, ty.clone(), 0);
        }
    }

    fn op(&mut self, opcode: Opcode) {
        self.numbered(opcode, 0);
    }

    fn numbered(&mut self, opcode: Opcode, number: u64) {
        self.push(opcode, Type::None, number);
    }

    fn push(&mut self, opcode: Opcode, ty: Type, number: u64) {
        self.depth += opcode.growth();
        self.code.push(Instruction { opcode, number, ty, offset: self.span.start });
    }
}
