//! What a program has to do with a host, whose functions and values have the types of the checked tree.
//!
//! A scalar or a string crosses as itself. Any other value of the host's is *opaque*: only a [`HostOp`] looks inside it,
//! so a language copies it part by part, and inference knows the copy as well as any value of the program's own.

use porkchop_ir::{self as ir, Body, Callee, Local, LocalId, Named, NamedTypes, Origin, Signature, Span, Type, build};

use crate::FunctionId;
use crate::infer::{Types, kind_of};

/// A program that knows no host has the default.
#[derive(Clone, Debug, Default)]
pub struct Host {
    /// How many functions the host offers. They keep their numbers, and those that are called have external bodies.
    pub function_count: usize,
    pub exports: Vec<Export>,
    /// The library's types that the operations name.
    pub types: NamedTypes,
}

/// A function that the host may call.
#[derive(Clone, Debug)]
pub struct Export {
    pub name: String,
    pub signature: Signature,
    /// Nothing else calls it. Its parameters and its result are opaque, and hold the types of the signature.
    pub function: FunctionId,
}

/// An operation on the host's values. It is only reached with operands of the types that it names.
#[derive(Clone, Debug)]
pub enum HostOp {
    /// Of the host's function with this number and name.
    Call(usize, String, Signature),
    /// Whether an `any` holds exactly this type.
    Is(Type),
    ToAny(Type),
    FromAny(Type),
    /// An empty list or dict of this type.
    New(Type),
    /// Of a list of this type.
    Size(Type),
    /// Takes a list or a dict of this type, and an index or a key that it has.
    Item(Type),
    /// Takes a list of this type and an item.
    Push(Type),
    /// Takes a key and a dict of this type.
    HasEntry(Type),
    /// Takes the new value, a dict of this type and the key, in that order.
    SetEntry(Type),
    /// Takes the parts of a tuple of this type.
    NewTuple(Type),
    Part(Type, usize),
    /// Takes the fields of the variant with this number.
    NewVariant(Named, usize),
    IsVariant(Named, usize),
    /// The first field of a value of this variant.
    Payload(Named, usize),
}

impl HostOp {
    pub(crate) fn signature(&self) -> Signature {
        let entry = |ty: &Type| match ty {
            Type::Dict(entry) => (entry.0.clone(), entry.1.clone()),
            _ => (Type::Int, ty.element().unwrap_or(Type::None)),
        };
        let (parameters, result) = match self {
            Self::Call(_, _, signature) => return signature.clone(),
            Self::Is(_) => (vec![Type::Any], Type::Bool),
            Self::ToAny(ty) => (vec![ty.clone()], Type::Any),
            Self::FromAny(ty) => (vec![Type::Any], ty.clone()),
            Self::New(ty) => (Vec::new(), ty.clone()),
            Self::Size(ty) => (vec![ty.clone()], Type::Int),
            Self::Item(ty) => (vec![ty.clone(), entry(ty).0], entry(ty).1),
            Self::Push(ty) => (vec![ty.clone(), entry(ty).1], Type::None),
            Self::HasEntry(ty) => (vec![entry(ty).0, ty.clone()], Type::Bool),
            Self::SetEntry(ty) => (vec![entry(ty).1, ty.clone(), entry(ty).0], Type::None),
            Self::NewTuple(ty) => ((0..).map_while(|index| ty.field(index)).collect(), ty.clone()),
            Self::Part(ty, index) => (vec![ty.clone()], ty.field(*index).unwrap_or(Type::None)),
            Self::NewVariant(named, variant) => {
                ((0..).map_while(|index| named.field_type(*variant, index)).collect(), Type::Named(named.clone()))
            }
            Self::IsVariant(named, _) => (vec![Type::Named(named.clone())], Type::Bool),
            Self::Payload(named, variant) => {
                (vec![Type::Named(named.clone())], named.field_type(*variant, 0).unwrap_or(Type::None))
            }
        };
        Signature { parameters, result }
    }

    pub(crate) fn gives(&self) -> Types {
        match self.signature().result {
            Type::Never => Types::default(),
            result => kind_of(&result).map_or_else(Types::opaque, Types::of),
        }
    }
}

impl Export {
    pub(crate) fn given(&self) -> Vec<Types> {
        vec![Types::opaque(); self.signature.parameters.len()]
    }

    /// Adds a function with the export's signature, ahead of the entry. `inner` is what its own function has become.
    pub(crate) fn add_to(&self, program: &mut ir::Program, inner: ir::FunctionId) -> ir::FunctionId {
        let called = &mut program.functions[inner.index()];
        called.origin = Origin::Library;
        let (span, Signature { parameters, result }) = (called.span, self.signature.clone());
        let locals: Vec<_> = parameters.into_iter().map(|ty| Local { name: None, ty }).collect();
        let argument = |number| to_any(build::read(&locals, LocalId(number), span));
        let arguments = (0..locals.len() as u32).map(argument).collect();
        let call = build::call(Callee::Defined(inner), called.signature(), arguments, span);
        let code = match &result {
            _ if call.ty == Type::Never || call.ty == result => call,
            Type::None => build::statements(vec![call], span),
            _ => ir::Expr::new(ir::ExprKind::FromAny(Box::new(call)), result.clone(), span),
        };
        let id = program.entry();
        let signature = Signature { parameters: locals.into_iter().map(|local| local.ty).collect(), result };
        program.functions.insert(id.index(), function("<host>", signature, Body::Plain(code), span));
        id
    }
}

/// One that has no variables but its parameters.
pub(crate) fn function(
    name: &str,
    Signature { parameters, result }: Signature,
    body: Body,
    span: Span,
) -> ir::Function {
    let locals: Vec<_> = parameters.into_iter().map(|ty| Local { name: None, ty }).collect();
    let (name, origin, parameter_count) = (Some(name.to_owned()), Origin::Program, locals.len());
    ir::Function { name, doc: None, origin, span, locals, parameter_count, result, body }
}

fn to_any(value: ir::Expr) -> ir::Expr {
    let span = value.span;
    if value.ty == Type::Any { value } else { ir::Expr::new(ir::ExprKind::ToAny(Box::new(value)), Type::Any, span) }
}
