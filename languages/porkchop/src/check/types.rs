//! Resolves written types, and keeps every type within the limits.

use porkchop_ir::limits::{MAX_NESTING, MAX_TYPE_SIZE};
use porkchop_ir::{Span, Type};

use super::error::{Takes, TypeError};
use super::hint::Hint;
use super::lookup::{Mention, Namespace};
use super::scope::TypeName;
use super::{Checker, all};
use crate::ast::{TypeExpr, TypeKind};
use crate::{DefinitionKind, LibraryItem, NAMED_TYPES};

/// A way to get one type from another.
#[derive(Clone, Copy, Debug)]
pub(super) enum Derivation {
    Element,
    Part(usize),
    Result,
    Parameters,
}

impl Derivation {
    pub(super) fn operator(self) -> &'static str {
        match self {
            Self::Element => "elementof",
            Self::Part(_) => "elementof(…, i)",
            Self::Result => "returnof",
            Self::Parameters => "parametersof",
        }
    }

    pub(super) fn refusal(self, found: Type) -> TypeError {
        let takes = match (self, &found) {
            (Self::Part(index), Type::Tuple(parts)) => {
                return TypeError::TupleIndexOutOfRange { value: index as i64, length: parts.len() };
            }
            (Self::Element, _) => Takes::Iterable,
            (Self::Part(_), _) => Takes::Tuple,
            (Self::Result | Self::Parameters, _) => Takes::Function,
        };
        TypeError::Unsuited { operator: self.operator(), takes, found }
    }
}

impl<'a> Checker<'a> {
    /// Resolves a type that values have.
    pub(super) fn value_type(&mut self, written: &'a TypeExpr) -> Option<Type> {
        match self.result_type(written)? {
            Type::Never => self.fail(written.span, TypeError::NeverAsValueType),
            ty => Some(ty),
        }
    }

    /// Resolves a type that may be `never`.
    pub(super) fn result_type(&mut self, written: &'a TypeExpr) -> Option<Type> {
        let Some(ty) = self.resolve(written).and_then(|ty| self.bounded(ty, written.span)) else {
            self.damage += 1;
            return None;
        };
        self.record_type(written.span, &ty);
        Some(ty)
    }

    fn resolve(&mut self, written: &'a TypeExpr) -> Option<Type> {
        match &written.kind {
            TypeKind::Error => None,
            TypeKind::Applied(applied) => {
                let arguments = self.value_types(&applied.arguments);
                let within = match applied.module.map(|module| (module, self.namespace(module.into()))) {
                    Some((module, None | Some(Namespace::Enum(_)))) => {
                        return self.fail(module, TypeError::NotAnImport);
                    }
                    Some((_, within)) => within,
                    None => None,
                };
                self.declared_type(Mention { span: applied.name, within }, arguments, written.span)
            }
            TypeKind::Name => {
                let name = self.text(written.span);
                let found = NAMED_TYPES.iter().find(|(known, _)| *known == name).map(|(_, ty)| ty.clone());
                found.or_else(|| self.declared_type(written.span.into(), Some(Vec::new()), written.span))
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
            TypeKind::ElementOf(container, None) => self.derived(Derivation::Element, container),
            TypeKind::ElementOf(tuple, Some(index)) => match self.result_type(tuple)? {
                Type::Tuple(parts) => Some(parts[self.tuple_index(index, parts.len())?].clone()),
                found if self.is_stand_in(&found) => {
                    let index = self.tuple_index(index, MAX_TYPE_SIZE)?;
                    self.derive(Derivation::Part(index), &found)
                }
                found => self.fail(tuple.span, Derivation::Part(0).refusal(found)),
            },
            TypeKind::ReturnOf(function) => self.derived(Derivation::Result, function),
            TypeKind::ParametersOf(function) => self.derived(Derivation::Parameters, function),
        }
    }

    pub(super) fn value_types(&mut self, written: &'a [TypeExpr]) -> Option<Vec<Type>> {
        all(written.iter().map(|part| self.value_type(part)))
    }

    fn declared_type(&mut self, mention: Mention, arguments: Option<Vec<Type>>, span: Span) -> Option<Type> {
        let Some((meaning, target)) = self.type_named(mention) else { return self.unknown_type(mention) };
        self.record_use(mention.span, target);
        let arguments = arguments?;
        let expected = if let TypeName::Declared(id) = meaning { self.types.parameter_count(id) } else { 0 };
        match meaning {
            TypeName::Module(_) => self.fail(span, TypeError::ImportAsType),
            _ if arguments.len() != expected => self.fail(
                span,
                TypeError::TypeArguments { name: self.text(mention.span).to_owned(), expected, found: arguments.len() },
            ),
            TypeName::Parameter(ty) => ty,
            TypeName::Declared(id) => self.type_instance(id, arguments, span).map(Type::Named),
        }
    }

    fn unknown_type(&mut self, Mention { span, within }: Mention) -> Option<Type> {
        let name = self.text(span);
        if name.is_empty()
            || matches!(within, Some(Namespace::Unknown))
            || self.lacks_an_import()
            || self.skipped_names.contains(name) && !self.types.is_empty()
        {
            return None;
        }
        let is_type = |item: &LibraryItem| matches!(item.kind(), DefinitionKind::Struct | DefinitionKind::Enum);
        let near = match within {
            Some(Namespace::Module(module)) => {
                self.near(name, self.module_level(module).types.entries.iter().map(|it| it.name))
            }
            _ => {
                let declared = self.extents(span.start).flat_map(|(level, _)| &level.types.entries).map(|it| it.name);
                let known = NAMED_TYPES
                    .iter()
                    .map(|(known, _)| *known)
                    .chain(LibraryItem::all().filter(is_type).map(LibraryItem::name));
                self.near(name, declared.chain(known.map(|name| -> &str { name })))
            }
        };
        self.fail(span, TypeError::UnknownType { near })
    }

    fn derived(&mut self, derivation: Derivation, written: &'a TypeExpr) -> Option<Type> {
        let of = self.result_type(written)?;
        self.derive(derivation, &of).or_else(|| self.fail(written.span, derivation.refusal(of)))
    }

    pub(super) fn derive(&mut self, derivation: Derivation, of: &Type) -> Option<Type> {
        match (derivation, of) {
            _ if self.is_stand_in(of) => Some(self.derived_stand_in(derivation, of.clone())),
            (Derivation::Element, Type::String) => Some(Type::Char),
            (Derivation::Element, _) => of.element(),
            (Derivation::Part(index), Type::Tuple(parts)) => parts.get(index).cloned(),
            (Derivation::Result, Type::Function(signature)) => Some(signature.result.clone()),
            (Derivation::Parameters, Type::Function(signature)) => Some(pack(signature.parameters.clone())),
            _ => None,
        }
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
        Type::Named(named) => named.arguments().iter().try_for_each(inner),
        _ => Ok(()),
    }
}
