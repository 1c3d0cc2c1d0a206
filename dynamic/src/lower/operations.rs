//! Lowers the plain operations.

use porkchop_ir::{self as ir, Callee, CompareOp, Const, LocalId, Place, Primitive, Span, Type, build};

use super::bind::bind;
use super::body::Body;
use super::code::{Code, Effects};
use super::control::{branch, is};
use super::layout::scalar_type;
use crate::infer::{ShapeId, Types};
use crate::tidy::tidy;
use crate::{ClassId, Expr, Kind, Op};

/// The operands of one operation, which are taken in order.
struct Operands {
    values: std::vec::IntoIter<Code>,
    effects: Effects,
}

impl Operands {
    /// Inference has found that the next operand may have this type.
    fn next(&mut self, ty: &Type) -> Box<ir::Expr> {
        Box::new(self.code().converted(ty).expr)
    }

    fn code(&mut self) -> Code {
        self.values.next().expect("an operation has all its operands")
    }

    fn rest<'t>(&mut self, types: impl IntoIterator<Item = &'t Type>) -> Vec<ir::Expr> {
        (&mut self.values).zip(types).map(|(value, ty)| value.converted(ty).expr).collect()
    }
}

impl Body<'_, '_> {
    pub(super) fn operation(&mut self, op: &Op, operands: &[Expr], whole: &Expr, wanted: &Type) -> Code {
        let (gives_value, span) = (!self.instance.of(whole).is_empty(), whole.span);
        match op {
            Op::Narrow(_) | Op::Alias if gives_value => return self.lower(&operands[0], wanted),
            Op::IsShared if gives_value && *wanted == Type::None => return Code::constant(Const::None, span),
            _ => {}
        }
        let values = match self.values(operands) {
            Ok(values) => values,
            Err(ended) => return *ended,
        };
        let types: Vec<_> = operands.iter().map(|operand| self.instance.of(operand)).collect();
        let runs = if gives_value { *wanted != Type::None || acts(op) } else { may_end(op, &types) };
        if !runs {
            return Code::sequence(values.into_iter().chain([Code::constant(Const::None, span)]), span);
        }
        let effects = values.iter().fold(Effects::NONE, |all, value| all | value.effects);
        let operands = Operands { values: values.into_iter(), effects };
        self.build(op, operands, &types, whole).expect("inference has found the operands to fit")
    }

    fn build(&mut self, op: &Op, mut operands: Operands, types: &[Types], whole: &Expr) -> Option<Code> {
        use ir::ExprKind::*;
        let (span, own_types) = (whole.span, self.instance.of(whole));
        let own_type = self.ty(&own_types);
        let (kind, ty) = match op {
            Op::Narrow(_) | Op::Alias => return Some(operands.code()),
            Op::Is(kind) => return Some(is(operands.code(), self.ty(&types[0].just(*kind)))),
            Op::SameKind | Op::Identical => return Some(self.pairwise(op, operands, types, span)),
            Op::Copy => return Some(self.copy(operands.code(), &types[0])),
            Op::Keys => return self.keys(operands.code(), &types[0], &own_types),

            Op::Arith(op) => {
                let (first, operand) = (operands.next(&own_type), *operands.next(&own_type));
                (Arith { first, rest: vec![ir::Operation { op: *op, operand, span }] }, own_type)
            }
            Op::Compare(op) => {
                let ty = scalar_type(Types::common_kind(types)?);
                (Compare(*op, operands.next(&ty), operands.next(&ty)), Type::Bool)
            }
            Op::Unary(op) => (Unary(*op, operands.next(&own_type)), own_type),
            Op::Cast(from, _) => (Cast(operands.next(&scalar_type(*from))), own_type),
            Op::Join => (Join(ir::JoinStyle::AtOnce, (&mut operands.values).map(|it| it.expr).collect()), own_type),
            Op::Primitive(primitive) => {
                let list = types.first().map(|first| self.ty(&first.just(Kind::List)));
                let signature = primitive.signature_given(list.as_ref());
                (Primitive(*primitive, operands.rest(&signature.parameters)), signature.result)
            }
            Op::Builtin(builtin) => {
                let arguments = operands.rest(&builtin.signature().parameters);
                let call = build::call(Callee::Builtin(*builtin), builtin.signature(), arguments, span);
                (call.kind, call.ty)
            }
            Op::IsShared => (Primitive(ir::Primitive::IsShared, vec![operands.code().expr]), Type::Bool),

            Op::Size => (Size(Box::new(operands.code().expr)), Type::Int),
            Op::NewList => {
                let item = self.shared.layout.field(own_types.shape(Kind::List)?, 0);
                (List(operands.rest(std::iter::repeat(&item))), own_type)
            }
            Op::NewDict => (Dict(Vec::new()), own_type),
            Op::Item | Op::PresentItem | Op::Entry => {
                let (container, index, item) = self.container(op, &types[0])?;
                (Index { container: operands.next(&container), index: operands.next(&index) }, item)
            }
            Op::SetItem | Op::SetEntry => {
                let (container, index, item) = self.container(op, &types[1])?;
                let value = operands.next(&item);
                let place = Place::Element { container: operands.next(&container), index: operands.next(&index), span };
                (Assign { value, place }, item)
            }
            Op::Push => {
                let (list, _, item) = self.container(op, &types[0])?;
                (Insert { container: operands.next(&list), item: operands.next(&item) }, list)
            }
            Op::HasEntry => {
                let (dict, key, _) = self.container(op, &types[1])?;
                (Contains { item: operands.next(&key), container: operands.next(&dict) }, Type::Bool)
            }
            Op::RemoveEntry => {
                let (dict, key, _) = self.container(op, &types[0])?;
                (Remove { container: operands.next(&dict), item: operands.next(&key) }, dict)
            }

            Op::Host(_) => return None,
            Op::Blank => (Const(ir::Const::None), Type::None),
            Op::Address => (Primitive(ir::Primitive::AddressOf, vec![operands.code().expr]), Type::Int),
            Op::Global(class) => (Global(self.global(*class, &own_type)), own_type),
            Op::SetGlobal(class) => {
                let ty = self.record(*class, &types[0])?.1;
                (Let { value: operands.next(&ty), pattern: Place::Global(self.global(*class, &ty)) }, ty)
            }
            Op::New(class, _) if self.shared.program.class(*class).variants.is_empty() => {
                return Some(self.new_record(
                    self.instance.of(whole).shape(Kind::Class(*class))?,
                    operands.values,
                    whole,
                ));
            }
            Op::New(class, variant) => {
                let (shape, _) = self.record(*class, &own_types)?;
                let fields = self.shared.program.class(*class).fields_of(*variant);
                let fields: Vec<_> = fields.map(|field| self.shared.layout.field(shape, field)).collect();
                (Construct(*variant, operands.rest(&fields)), own_type)
            }
            Op::IsVariant(class, variant) => {
                (IsVariant(operands.next(&self.record(*class, &types[0])?.1), *variant), Type::Bool)
            }
            Op::Field(class, field) => {
                let (shape, ty) = self.record(*class, &types[0])?;
                let (value, variants) = (operands.next(&ty), &self.shared.program.class(*class).variants);
                let kind = match variants.iter().position(|variant| variant.fields.contains(field)) {
                    Some(variant) => Payload { value, variant, index: field - variants[variant].fields.start },
                    None => Field(value, self.shared.layout.position(shape, *field)?),
                };
                (kind, self.shared.layout.field(shape, *field))
            }
            Op::SetField(class, field) => {
                let (shape, ty) = self.record(*class, &types[1])?;
                let held = self.shared.layout.field(shape, *field);
                let Some(index) = self.shared.layout.position(shape, *field) else {
                    return Some(Code::sequence(operands.values.chain([Code::constant(ir::Const::None, span)]), span));
                };
                let value = operands.next(&held);
                (Assign { value, place: Place::Field { record: operands.next(&ty), index } }, held)
            }
        };
        let mut code = self.node(kind, ty, span, operands.effects);
        tidy(&mut code.expr);
        Some(match op {
            Op::PresentItem | Op::Entry => Code { effects: operands.effects | Effects::READS, ..code },
            Op::Primitive(_) | Op::Builtin(_) => self.as_inferred(code, &own_types),
            _ => code,
        })
    }

    /// The types of a list or a dict, of its indices, and of its items.
    fn container(&mut self, op: &Op, types: &Types) -> Option<(Type, Type, Type)> {
        let is_dict = matches!(op, Op::Entry | Op::SetEntry | Op::HasEntry | Op::RemoveEntry);
        let kind = if is_dict { Kind::Dict } else { Kind::List };
        let (shape, layout) = (types.shape(kind)?, &mut self.shared.layout);
        let index = if is_dict { layout.field(shape, 0) } else { Type::Int };
        Some((layout.of(&types.just(kind)), index, layout.field(shape, usize::from(is_dict))))
    }

    fn record(&mut self, class: ClassId, types: &Types) -> Option<(ShapeId, Type)> {
        Some((types.shape(Kind::Class(class))?, self.ty(&types.just(Kind::Class(class)))))
    }

    /// The runtime's new list of strings may later have to hold other items too.
    fn as_inferred(&mut self, code: Code, types: &Types) -> Code {
        let ty = self.ty(types);
        match code.expr.ty.element() {
            Some(Type::String) if ty == Type::list(Type::Any) => {
                let span = code.expr.span;
                Code { expr: build::primitive(Primitive::TextsAsAny, code.expr, span), ..code }
            }
            Some(item) if matches!(ty, Type::List(_)) && code.expr.ty != ty => self.collect(code, &item, &ty),
            _ => code,
        }
    }

    fn keys(&mut self, dict: Code, types: &Types, list: &Types) -> Option<Code> {
        let ((ty, key, _), list) = (self.container(&Op::Entry, types)?, self.ty(list));
        Some(self.collect(dict.converted(&ty), &key, &list))
    }

    /// A new list of a list's items, or of a dict's keys.
    fn collect(&mut self, source: Code, item: &Type, ty: &Type) -> Code {
        let (span, held) = (source.expr.span, ty.element().unwrap_or(Type::None));
        let (all, each) = (self.local("items", ty), self.local("item", item));
        // The checked tree goes over a dict from its newest key.
        let is_backwards = matches!(source.expr.ty, Type::Dict(_));
        let pattern = match source.expr.ty {
            Type::Dict(_) => Place::Tuple(vec![Place::Local(each), Place::Ignore]),
            _ => Place::Local(each),
        };
        let push = build::push(self.read(all, span).expr, self.read(each, span).converted(&held).expr);
        let (id, body) = (self.new_loop(), Box::new(build::statements(vec![push], span)));
        let repeated = ir::ExprKind::For { id, iterable: Box::new(source.expr), pattern, body };
        let mut lines =
            vec![build::declare(all, build::list(Vec::new(), held, span)), ir::Expr::new(repeated, Type::None, span)];
        lines.extend(is_backwards.then(|| build::primitive(Primitive::Reverse, self.read(all, span).expr, span)));
        lines.push(self.read(all, span).expr);
        Code { expr: build::block(lines, span), effects: source.effects | Effects::READS }
    }

    pub(super) fn local(&mut self, name: &str, ty: &Type) -> LocalId {
        build::new_local(&mut self.locals, Some(name), ty)
    }

    /// Tests for each kind that two values have in common.
    fn pairwise(&mut self, op: &Op, mut operands: Operands, types: &[Types], span: Span) -> Code {
        let bound = ["left", "right"].map(|name| {
            let value = operands.code();
            (self.local(name, &value.expr.ty), value)
        });
        let truth = |value| Code::constant(Const::Bool(value), span);
        let mut arms = Vec::new();
        for kind in types[0].kinds().filter(|&kind| types[1].has(kind)) {
            let sides = [0, 1].map(|side| (self.read(bound[side].0, span), self.ty(&types[side].just(kind))));
            let mut test = truth(true);
            if matches!(op, Op::Identical) {
                let [left, right] = sides.clone().map(|(value, ty)| value.converted(&ty).expr);
                test = self.code(build::compare(CompareOp::Identical, left, right), Effects::READS_VARIABLE);
            }
            for (value, ty) in sides.into_iter().rev().filter(|(value, _)| value.expr.ty == Type::Any) {
                test = branch(vec![(is(value, ty), test)], truth(false), span);
            }
            arms.push((test, truth(true)));
        }
        bind(bound.into(), branch(arms, truth(false), span), &self.shared.effects)
    }

    fn copy(&mut self, value: Code, types: &Types) -> Code {
        let (span, whole) = (value.expr.span, value.expr.ty.clone());
        let original = self.local("original", &whole);
        let mut arms = Vec::new();
        for (kind, shape) in types.objects() {
            let ty = self.ty(&types.just(kind));
            let source = self.read(original, span).converted(&ty).expr;
            let copy = match kind {
                Kind::List => build::primitive(Primitive::CopyList, source, span),
                Kind::Class(class) if self.shared.program.class(class).variants.is_empty() => {
                    let field = |index| {
                        let kind =
                            ir::ExprKind::Field(Box::new(source.clone()), self.shared.layout.position(shape, index)?);
                        Some(ir::Expr::new(kind, self.shared.layout.field(shape, index), span))
                    };
                    let fields = (0..self.shared.typing.heap.shape(shape).fields.len()).filter_map(field).collect();
                    ir::Expr::new(ir::ExprKind::Construct(0, fields), ty.clone(), span)
                }
                _ => continue,
            };
            let copy = Code { expr: copy, effects: Effects::READS | Effects::READS_VARIABLE }.converted(&whole);
            arms.push((is(self.read(original, span), ty), copy));
        }
        let last = arms.pop_if(|_| whole != Type::Any).map_or_else(|| self.read(original, span), |(_, copy)| copy);
        bind(vec![(original, value)], branch(arms, last, span), &self.shared.effects)
    }
}

/// Whether it matters that an operation runs, when its value does not.
fn acts(op: &Op) -> bool {
    use Op::*;
    matches!(
        op,
        Primitive(_) | Builtin(_) | Item | SetItem | Push | SetEntry | RemoveEntry | SetField(..) | SetGlobal(_)
    )
}

/// Whether an operation that gives no value may be reached all the same, and fail or exit.
fn may_end(op: &Op, types: &[Types]) -> bool {
    let fit = |parameters: &[Type]| {
        let fits = |(ty, types): (&Type, &Types)| types.has(crate::infer::kind_of(ty).unwrap_or(Kind::List));
        parameters.iter().zip(types).all(fits)
    };
    match op {
        Op::Item => types[0].has(Kind::List) && types[1].has(Kind::Int),
        Op::Primitive(primitive) => fit(&primitive.signature_given(Some(&Type::list(Type::Any))).parameters),
        Op::Builtin(builtin) => fit(&builtin.signature().parameters),
        _ => false,
    }
}
