//! What each operation gives, and what it does to the heap.

use porkchop_ir::{Signature, Type, UnaryOp};

use super::control::Run;
use super::{ShapeId, Types};
use crate::{Expr, ExprKind, Kind, Op};

/// The kind of a scalar or a string.
pub(crate) fn kind_of(ty: &Type) -> Option<Kind> {
    Some(match ty {
        Type::None => Kind::Null,
        Type::Bool => Kind::Bool,
        Type::Int => Kind::Int,
        Type::Float => Kind::Float,
        Type::String => Kind::String,
        Type::Byte => Kind::Byte,
        Type::Char => Kind::Char,
        _ => return None,
    })
}

impl Types {
    /// The kind that the operands of an arithmetic operation or a comparison have in common.
    pub(crate) fn common_kind(operands: &[Self]) -> Option<Kind> {
        let kind = operands.iter().find_map(Self::only_kind);
        debug_assert!(kind.is_some(), "a rule does not say which kind it works on");
        kind.filter(|&kind| operands.iter().all(|types| types.has(kind)))
    }
}

impl Run<'_, '_> {
    /// Is absent if the operation cannot be reached with such operands, or gives no value.
    pub(super) fn operation(&mut self, op: &Op, operands: &[Types], site: &Expr) -> Option<Types> {
        let (null, any_bool) = (Types::of(Kind::Null), Types::of(Kind::Bool));
        Some(match op {
            Op::Is(kind) => Types::truth(operands[0].has(*kind), operands[0].only_kind() != Some(*kind)),
            Op::Narrow(kinds) => match kinds[..] {
                [kind] => operands[0].just(kind),
                _ => operands[0].among(kinds),
            },
            Op::SameKind => {
                let (left, right) = (&operands[0], &operands[1]);
                let is_sure = left.only_kind().is_some() && left.only_kind() == right.only_kind();
                Types::truth(left.kinds().any(|kind| right.has(kind)), !is_sure)
            }
            Op::Identical => {
                // They are compared in one layout.
                self.solver.heap.join(&mut operands[0].clone(), &operands[1]);
                Types::truth(operands[0].kinds().any(|kind| operands[1].has(kind)), true)
            }
            Op::Unary(UnaryOp::Not) => Types::truth(operands[0].may_be(false), operands[0].may_be(true)),
            Op::Arith(_) | Op::Unary(_) => Types::of(Types::common_kind(operands)?),
            Op::Compare(_) => Types::common_kind(operands).map(|_| any_bool)?,
            Op::Cast(from, to) => operands[0].has(*from).then(|| Types::of(*to))?,
            Op::Join => Types::of(Kind::String),
            Op::Primitive(primitive) => {
                self.typed(&primitive.signature_given(Some(&Type::list(Type::Any))), operands, site)?
            }
            Op::Builtin(builtin) => self.typed(&builtin.signature(), operands, site)?,

            Op::Size => Types::common_kind(operands).map(|_| Types::of(Kind::Int))?,
            Op::NewList => self.new_list(operands, site),
            Op::Item | Op::PresentItem if !operands[1].has(Kind::Int) => return None,
            Op::Item | Op::PresentItem => self.field(operands[0].shape(Kind::List)?, 0),
            Op::SetItem if !operands[2].has(Kind::Int) => return None,
            Op::SetItem => self.put(operands[1].shape(Kind::List)?, 0, &operands[0]),
            Op::Push => self.put(operands[0].shape(Kind::List)?, 0, &operands[1]),

            Op::NewDict => Types::object(Kind::Dict, self.made_at(site, Kind::Dict)),
            Op::Entry => self.keyed(&operands[0], &operands[1]).map(|dict| self.field(dict, 1))?,
            Op::SetEntry => self.keyed(&operands[1], &operands[2]).map(|dict| self.put(dict, 1, &operands[0]))?,
            Op::HasEntry => self.keyed(&operands[1], &operands[0]).map(|_| any_bool)?,
            Op::RemoveEntry => self.keyed(&operands[0], &operands[1]).map(|_| null)?,
            Op::Keys => {
                let keys = self.field(operands[0].shape(Kind::Dict)?, 0);
                self.new_list(&[keys], site)
            }

            Op::New(class, variant) => {
                let (kind, fields) = (Kind::Class(*class), self.solver.program.class(*class).fields_of(*variant));
                let shape = self.made_at(site, kind);
                let mut blanks = Vec::new();
                site.each_operand(&mut |it| blanks.push(matches!(it.kind, ExprKind::Op(Op::Blank, _))));
                for ((field, types), is_blank) in fields.zip(operands).zip(blanks) {
                    if is_blank {
                        self.solver.heap.blanks.insert((*class, field));
                        continue;
                    }
                    Some(self.put(shape, field, types)).filter(|it| !it.is_empty())?;
                }
                self.solver.heap.make(shape, self.solver.heap.shape(shape).variants | 1 << variant);
                Types::object(kind, shape)
            }
            Op::IsVariant(class, variant) => {
                let made = self.solver.heap.read(operands[0].shape(Kind::Class(*class))?, self.id).variants;
                Types::truth(made & 1 << variant != 0, made & !(1 << variant) != 0)
            }
            Op::Field(class, field) => self.field(operands[0].shape(Kind::Class(*class))?, *field),
            Op::SetField(class, field) => self.put(operands[1].shape(Kind::Class(*class))?, *field, &operands[0]),

            Op::Blank | Op::SetGlobal(_) => null,
            Op::Global(class) => Types::object(Kind::Class(*class), self.made_at(site, Kind::Class(*class))),
            Op::Address => Types::of(Kind::Int),
            Op::Host(op) => op.gives(),

            Op::Alias => {
                self.solver.heap.alias(&operands[0]);
                operands[0].clone()
            }
            Op::IsShared => {
                let (program, heap) = (self.solver.program, &mut self.solver.heap);
                let can_change =
                    |kind| !matches!(kind, Kind::Class(class) if !program.class(class).variants.is_empty());
                let mut objects = operands[0].objects();
                Types::truth(objects.any(|(kind, it)| can_change(kind) && heap.read(it, self.id).is_aliased), true)
            }
            Op::Copy => operands[0].clone(),
        })
    }

    /// `any` in a signature stands for the items of the first operand.
    fn typed(&mut self, signature: &Signature, operands: &[Types], site: &Expr) -> Option<Types> {
        let fits = |(ty, types): (&Type, &Types)| types.has(kind_of(ty).unwrap_or(Kind::List));
        signature.parameters.iter().zip(operands).all(fits).then_some(())?;
        let is_of_items = |(ty, _): &(&Type, &Types)| **ty == Type::list(Type::Any);
        for (_, other) in signature.parameters.iter().zip(operands).skip(1).filter(is_of_items) {
            // The lists have one layout.
            self.solver.heap.join(&mut operands[0].just(Kind::List), &other.just(Kind::List));
        }
        match &signature.result {
            Type::Any => Some(self.field(operands[0].shape(Kind::List)?, 0)),
            Type::List(item) => Some(self.new_list(&[Types::of(kind_of(item)?)], site)),
            ty => kind_of(ty).map(Types::of),
        }
    }

    fn new_list(&mut self, items: &[Types], site: &Expr) -> Types {
        let list = self.made_at(site, Kind::List);
        items.iter().for_each(|item| _ = self.put(list, 0, item));
        Types::object(Kind::List, list)
    }

    /// A key that is looked for must be held as the dict's own keys are.
    fn keyed(&mut self, dict: &Types, key: &Types) -> Option<ShapeId> {
        dict.shape(Kind::Dict).inspect(|&dict| _ = self.put(dict, 0, key))
    }

    fn field(&mut self, shape: ShapeId, field: usize) -> Types {
        self.solver.heap.read_field(shape, field, self.id)
    }

    /// Gives null, unless the field cannot take any of these.
    fn put(&mut self, shape: ShapeId, field: usize, types: &Types) -> Types {
        if let Kind::Class(class) = self.solver.heap.shape(shape).kind
            && let Some(kind) = self.solver.program.class(class).fields[field].kind
        {
            return if types.has(kind) { Types::of(Kind::Null) } else { Types::NONE };
        }
        self.solver.heap.store(shape, field, &types.clone().blurred());
        Types::of(Kind::Null)
    }

    fn made_at(&mut self, site: &Expr, kind: Kind) -> ShapeId {
        let solver = &mut *self.solver;
        if let Some(shape) = solver.everything.as_ref().and_then(|all| all.shape(kind)) {
            return shape;
        }
        let class = if let Kind::Class(class) = kind { Some((class, solver.program.class(class))) } else { None };
        let new = || {
            let fields = match class {
                Some((_, class)) => class.fields.iter().map(|it| it.kind.map_or(Types::NONE, Types::of)).collect(),
                None => vec![Types::NONE; if kind == Kind::Dict { 2 } else { 1 }],
            };
            solver.heap.add(kind, fields)
        };
        match class {
            Some((id, class)) if !class.is_generic => *solver.classes.entry(id).or_insert_with(new),
            _ => *solver.instances[self.id.0 as usize].shapes.entry(site.id).or_insert_with(new),
        }
    }
}
