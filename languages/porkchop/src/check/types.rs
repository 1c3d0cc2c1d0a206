//! Resolves written types, and keeps every type within the limits.

use porkchop_ir::limits::{MAX_NESTING, MAX_TYPE_SIZE};
use porkchop_ir::{Span, Type, nearest_name};

use super::error::{Takes, TypeError};
use super::hint::Hint;
use super::{Checker, all};
use crate::NAMED_TYPES;
use crate::ast::{TypeExpr, TypeKind};

impl Checker<'_> {
    /// Resolves a type that values have.
    pub(super) fn value_type(&mut self, written: &TypeExpr) -> Option<Type> {
        match self.result_type(written)? {
            Type::Never => self.fail(written.span, TypeError::NeverAsValueType),
            ty => Some(ty),
        }
    }

    /// Resolves a type that may be `never`.
    pub(super) fn result_type(&mut self, written: &TypeExpr) -> Option<Type> {
        let Some(ty) = self.resolve(written).and_then(|ty| self.bounded(ty, written.span)) else {
            self.damage += 1;
            return None;
        };
        self.record_type(written.span, &ty);
        Some(ty)
    }

    fn resolve(&mut self, written: &TypeExpr) -> Option<Type> {
        match &written.kind {
            TypeKind::Error => None,
            TypeKind::Applied(_) => self.fail(written.span, TypeError::NeverUsed),
            TypeKind::Name => {
                let name = self.text(written.span);
                let found = NAMED_TYPES.iter().find(|(known, _)| *known == name).map(|(_, ty)| ty.clone());
                found.or_else(|| {
                    let near = nearest_name(name, NAMED_TYPES.iter().map(|(known, _)| *known));
                    self.fail(written.span, TypeError::UnknownType { near })
                })
            }
            TypeKind::Parenthesised(parts) => match &parts[..] {
                [only] => self.result_type(only),
                _ => self.value_types(parts).map(pack),
            },
            TypeKind::List(element) => self.value_type(element).map(Type::list),
            TypeKind::Set(element) => self.value_type(element).map(Type::set),
            TypeKind::Iterator(element) => self.value_type(element).map(Type::iterator),
            TypeKind::Dict(key, value) => {
                let (key, value) = (self.value_type(key), self.value_type(value));
                Some(Type::dict(key?, value?))
            }
            TypeKind::Function(parameters, result) => {
                let (parameters, result) = (self.value_types(parameters), self.result_type(result));
                Some(Type::function(parameters?, result?))
            }
            TypeKind::TypeOf(expr) => self.expr(expr, &Hint::None).map(|value| value.ty),
            TypeKind::ElementOf(container, None) => {
                let found = self.result_type(container)?;
                found.element().or_else(|| self.unsuited_type(container, "elementof", Takes::Iterable, found))
            }
            TypeKind::ElementOf(tuple, Some(index)) => match self.result_type(tuple)? {
                Type::Tuple(parts) => Some(parts[self.tuple_index(index, parts.len())?].clone()),
                found => self.unsuited_type(tuple, "elementof(…, i)", Takes::Tuple, found),
            },
            TypeKind::ReturnOf(function) => match self.result_type(function)? {
                Type::Function(signature) => Some(signature.result.clone()),
                found => self.unsuited_type(function, "returnof", Takes::Function, found),
            },
            TypeKind::ParametersOf(function) => match self.result_type(function)? {
                Type::Function(signature) => Some(pack(signature.parameters.clone())),
                found => self.unsuited_type(function, "parametersof", Takes::Function, found),
            },
        }
    }

    fn value_types(&mut self, written: &[TypeExpr]) -> Option<Vec<Type>> {
        all(written.iter().map(|part| self.value_type(part)))
    }

    fn unsuited_type(&mut self, written: &TypeExpr, operator: &'static str, takes: Takes, found: Type) -> Option<Type> {
        self.fail(written.span, TypeError::Unsuited { operator, takes, found })
    }

    /// Every type that is built from others passes through here.
    pub(super) fn bounded(&mut self, ty: Type, span: Span) -> Option<Type> {
        match measure(&ty, 0, &mut 0) {
            Ok(()) => Some(ty),
            Err(error) => self.fail(span, error.into()),
        }
    }
}

fn pack(mut parts: Vec<Type>) -> Type {
    if parts.len() > 1 { Type::tuple(parts) } else { parts.pop().unwrap_or(Type::None) }
}

enum Excess {
    Size,
    Depth,
}

impl From<Excess> for TypeError {
    fn from(excess: Excess) -> Self {
        match excess {
            Excess::Size => Self::TypeTooLarge,
            Excess::Depth => Self::TypeTooDeep,
        }
    }
}

/// How many parts a type has when written out, up to the limit.
pub(super) fn size(ty: &Type) -> usize {
    let mut size = 0;
    _ = measure(ty, 0, &mut size);
    size
}

/// Stops at a limit, so a type that shares its parts costs no more than the largest legal one.
fn measure(ty: &Type, depth: usize, size: &mut usize) -> Result<(), Excess> {
    *size += 1;
    if *size > MAX_TYPE_SIZE {
        return Err(Excess::Size);
    }
    if depth > MAX_NESTING {
        return Err(Excess::Depth);
    }
    let mut inner = |part: &Type| measure(part, depth + 1, size);
    match ty {
        Type::Tuple(parts) => parts.iter().try_for_each(inner),
        Type::List(element) | Type::Set(element) | Type::Iterator(element) => inner(element),
        Type::Dict(entry) => [&entry.0, &entry.1].into_iter().try_for_each(inner),
        Type::Function(signature) => signature.parameters.iter().chain([&signature.result]).try_for_each(inner),
        _ => Ok(()),
    }
}
