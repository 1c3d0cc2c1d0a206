//! Open types: those with a stand-in for a type parameter in them. They are matched against real types, and filled in.
//!
//! Invariant: a stand-in is a named type that no declaration gives, so it is written and compared like any other. No
//! open type reaches the checked program.

use foldhash::HashMap;
use porkchop_ir::{Declaration, Named, NamedKind, NamedTypes, Span, Type, meter};

use super::Checker;
use super::error::TypeError;
use super::scope::{Home, TypeName};
use super::types::Derivation;
use crate::DefinitionKind;

pub(super) struct StandIns {
    parameter: Declaration,
    /// Of what can be worked out only once its argument is known, such as `elementof(S)`.
    derived: Declaration,
    derivations: HashMap<String, Derivation>,
    /// Whether any has been made. Until then no type is open.
    exist: bool,
}

impl StandIns {
    pub(super) fn new() -> Self {
        let (parameter, derived) = (Declaration::unique(), Declaration::unique());
        Self { parameter, derived, derivations: HashMap::default(), exist: false }
    }
}

/// What is known of each type parameter, by its stand-in.
#[derive(Clone, Default)]
pub(super) struct Bindings(Vec<(Type, Option<Type>)>);

impl FromIterator<(Type, Option<Type>)> for Bindings {
    fn from_iter<I: IntoIterator<Item = (Type, Option<Type>)>>(pairs: I) -> Self {
        Self(pairs.into_iter().collect())
    }
}

impl Bindings {
    pub(super) fn unknown(variables: &[Type]) -> Self {
        variables.iter().map(|variable| (variable.clone(), None)).collect()
    }

    /// Each parameter stands for itself.
    pub(super) fn unchanged(variables: &[Type]) -> Self {
        variables.iter().map(|variable| (variable.clone(), Some(variable.clone()))).collect()
    }

    /// All the types, or the first parameter that has none.
    pub(super) fn complete(&self) -> Result<Vec<Type>, Type> {
        self.0.iter().map(|(variable, ty)| ty.clone().ok_or_else(|| variable.clone())).collect()
    }

    /// Fills its gaps from another guess at the same parameters.
    pub(super) fn or(&self, other: &Self) -> Self {
        let pairs = self.0.iter().zip(&other.0);
        pairs.map(|((variable, own), (_, other))| (variable.clone(), own.clone().or_else(|| other.clone()))).collect()
    }

    fn position(&self, variable: &Type) -> Option<usize> {
        meter::charge(self.0.len());
        self.0.iter().position(|(known, _)| known == variable)
    }
}

/// Why an open type cannot be filled in.
pub(super) enum Gap {
    Unknown,
    Unsuited(Derivation, Type),
    /// An error has been reported.
    Broken,
}

impl<'a> Checker<'a> {
    pub(super) fn stand_ins_for(&mut self, parameters: &[Span], home: Home<'a>) -> Vec<Type> {
        self.stand_ins.exist |= !parameters.is_empty();
        let stand_in = |&name: &Span| made_up(self.stand_ins.parameter, self.text_in(home, name), Vec::new());
        parameters.iter().map(stand_in).collect()
    }

    /// Resolves the written types of a declaration that has these parameters, and ends with `span`.
    pub(super) fn with_stand_ins<T>(
        &mut self,
        parameters: &[Span],
        variables: &[Type],
        span: Span,
        resolve: impl FnOnce(&mut Self) -> T,
    ) -> T {
        let mut seen = HashMap::default();
        self.frame.is_for_types = true;
        parameters.iter().for_each(|&name| self.check_type_name(name, &mut seen));
        // A lambda in a `typeof` may have an open type.
        self.optionally(|checker| {
            checker.with_type_arguments(parameters, variables.iter().cloned().map(Some), span, resolve)
        })
    }

    pub(super) fn with_type_arguments<T>(
        &mut self,
        parameters: &[Span],
        types: impl Iterator<Item = Option<Type>>,
        span: Span,
        check: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.scoped(span, |checker| {
            for (&name, ty) in parameters.iter().zip(types) {
                let definition = checker.record_definition(name, DefinitionKind::TypeParameter, ty.as_ref(), name.end);
                checker.declare_type_name(name, TypeName::Parameter(ty), definition);
            }
            check(checker)
        })
    }

    pub(super) fn is_stand_in(&self, ty: &Type) -> bool {
        let StandIns { parameter, derived, .. } = self.stand_ins;
        matches!(ty, Type::Named(named) if named.declaration() == parameter || named.declaration() == derived)
    }

    pub(super) fn is_open(&self, ty: &Type) -> bool {
        self.stand_ins.exist && ty.contains(&|part| self.is_stand_in(part))
    }

    /// Whether matching a type against the open one would tell this parameter.
    pub(super) fn tells(&self, open: &Type, variable: &Type) -> bool {
        let mut tells = open == variable;
        if !self.is_stand_in(open) {
            open.each_part(&mut |part| tells = tells || self.tells(part, variable));
        }
        tells
    }

    pub(super) fn derived_stand_in(&mut self, derivation: Derivation, of: Type) -> Type {
        let name = match derivation {
            Derivation::Part(index) => format!("part{index}of"),
            _ => derivation.operator().to_owned(),
        };
        let ty = made_up(self.stand_ins.derived, &name, vec![of]);
        self.stand_ins.derivations.insert(name, derivation);
        ty
    }

    /// Learns the parameters that have no type yet, and tells whether a value of `found` may be of the open type.
    pub(super) fn learn(&self, open: &Type, found: &Type, bindings: &mut Bindings) -> bool {
        meter::charge(1);
        if !self.is_open(open) {
            return found.is_assignable_to(open);
        }
        if self.is_stand_in(open) {
            if let Some(index) = bindings.position(open) {
                // No value is `never`, and a function that gives it can stand for one that gives `none`.
                bindings.0[index].1.get_or_insert(if *found == Type::Never { Type::None } else { found.clone() });
            }
            return true;
        }
        let is_alike = match (open, found) {
            (Type::Named(open), Type::Named(found)) => is_one_declaration(open, found),
            _ => std::mem::discriminant(open) == std::mem::discriminant(found),
        };
        let (open, found) = (parts_of(open), parts_of(found));
        is_alike
            && open.len() == found.len()
            && open.iter().zip(&found).fold(true, |fits, (open, found)| self.learn(open, found, bindings) && fits)
    }

    pub(super) fn fill(&mut self, open: &Type, bindings: &Bindings, span: Span) -> Result<Type, Gap> {
        meter::charge(1);
        if !self.is_open(open) {
            return Ok(open.clone());
        }
        if let Some(index) = bindings.position(open) {
            return bindings.0[index].1.clone().ok_or(Gap::Unknown);
        }
        let mut parts =
            parts_of(open).iter().map(|part| self.fill(part, bindings, span)).collect::<Result<Vec<_>, _>>()?;
        let filled = match open {
            Type::Named(named) if named.declaration() == self.stand_ins.derived => {
                let (derivation, of) = (self.stand_ins.derivations[named.name()], parts.remove(0));
                self.derive(derivation, &of).ok_or(Gap::Unsuited(derivation, of))?
            }
            Type::Named(named) => {
                let id = self.types.id_of(named).ok_or(Gap::Unknown)?;
                Type::Named(self.type_instance(id, parts, span).ok_or(Gap::Broken)?)
            }
            _ => with_parts(open, parts),
        };
        self.bounded(filled, span).ok_or(Gap::Broken)
    }

    /// Fills in a type whose parameters are all known.
    pub(super) fn closed(&mut self, open: &Type, bindings: &Bindings, span: Span) -> Option<Type> {
        match self.fill(open, bindings, span) {
            Ok(ty) => Some(ty),
            Err(Gap::Unsuited(derivation, found)) => self.fail(span, derivation.refusal(found)),
            Err(Gap::Unknown) => self.fail(span, TypeError::DependsOnItself),
            Err(Gap::Broken) => None,
        }
    }
}

pub(super) fn is_one_declaration(left: &Named, right: &Named) -> bool {
    left.declaration() == right.declaration() && left.name() == right.name()
}

fn made_up(declaration: Declaration, name: &str, arguments: Vec<Type>) -> Type {
    Type::Named(NamedTypes::default().declare(declaration, name, arguments, NamedKind::Variants))
}

pub(super) fn parts_of(ty: &Type) -> Vec<Type> {
    let mut parts = Vec::new();
    ty.each_part(&mut |part| parts.push(part.clone()));
    parts
}

/// A type like this one, which has no name, with other parts.
pub(super) fn with_parts(like: &Type, mut parts: Vec<Type>) -> Type {
    match like {
        Type::List(_) => Type::list(parts.remove(0)),
        Type::Set(_) => Type::set(parts.remove(0)),
        Type::Iterator(_) => Type::iterator(parts.remove(0)),
        Type::Dict(_) => Type::dict(parts.remove(0), parts.remove(0)),
        Type::Function(_) => {
            let result = parts.remove(parts.len() - 1);
            Type::function(parts, result)
        }
        Type::Tuple(_) => Type::tuple(parts),
        _ => like.clone(),
    }
}

/// Stands for a result that is not written, where a head is shown.
pub(super) fn inferred() -> Type {
    made_up(Declaration::Library, "…", Vec::new())
}
