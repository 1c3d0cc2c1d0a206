//! Finds the host's types that an engine's functions lead to, and tells the compiler about them.

use std::any::TypeId;
use std::collections::HashMap;
use std::sync::Arc;

use porkchop_ir::{Host, HostField, HostShape, HostType, HostVariant, Member, Signature, Type};
use porkchop_prelude::types::{Named, Origin, Type as Runtime};
use porkchop_prelude::value::Value as Native;
use porkchop_syntax::write_host;

use crate::HostFunction;
use crate::convert::Typed;
use crate::host_function::{Maker, Registered};

type Text = &'static str;

/// What a macro has read from a type.
pub struct Declaration {
    pub doc: Text,
    pub shape: Shape,
}

pub enum Shape {
    Struct(Vec<Field>),
    /// The name, the comment and the parts of each variant.
    Enum(Vec<(Text, Text, Vec<Field>)>),
    Object {
        methods: Vec<Method>,
        is_ordered: bool,
    },
}

pub struct Field {
    name: Text,
    doc: Text,
    ty: &'static Runtime,
}

impl Field {
    pub fn of<T: Typed>(name: Text, doc: Text) -> Self {
        Self { name, doc, ty: T::Native::TYPE }
    }
}

pub struct Method {
    /// A plain function has none.
    member: Option<Member>,
    doc: Text,
    parameters: &'static [Text],
    gives_copy: bool,
    function: Registered<Maker>,
}

impl Method {
    pub fn new<P>(
        member: Option<Member>,
        name: Text,
        doc: Text,
        parameters: &'static [Text],
        gives_copy: bool,
        function: impl HostFunction<P> + Send + Sync,
    ) -> Self {
        Self { member, doc, parameters, gives_copy, function: Registered::shared(name, function) }
    }
}

/// All that an engine offers a script.
#[derive(Default)]
pub(crate) struct Offer {
    pub(crate) host: Host,
    /// With the name of its type. They come before the engine's own functions, which may hide them.
    methods: Vec<(Text, Method, Signature)>,
    functions: Vec<(String, Signature)>,
    known: HashMap<Text, TypeId>,
    pending: Vec<(&'static Runtime, Text, Declaration)>,
    /// A name that two Rust types have.
    pub(crate) clash: Option<Text>,
}

impl Offer {
    pub(crate) fn new<V>(types: &[&'static Runtime], functions: &[Registered<V>]) -> Self {
        let mut offer = Self::default();
        types.iter().for_each(|ty| _ = offer.mention(ty));
        offer.functions = functions.iter().map(|it| (it.name.clone(), offer.signature(it.ty))).collect();
        while !offer.pending.is_empty() {
            for (ty, name, Declaration { doc, shape }) in std::mem::take(&mut offer.pending) {
                let shape = offer.shape(name, shape);
                offer.host.types.push(HostType { name: name.into(), doc: doc.into(), shape, description: Some(ty) });
            }
        }
        offer
    }

    pub(crate) fn signatures(&self) -> Vec<(String, Signature)> {
        let key = |owner, Method { member, function, .. }: &Method| {
            member.map_or_else(|| function.name.clone(), |member| member.key(owner, &function.name))
        };
        let methods = self.methods.iter().map(|(owner, method, signature)| (key(owner, method), signature.clone()));
        methods.chain(self.functions.iter().cloned()).collect()
    }

    /// What makes the first of the functions that [`Self::signatures`] lists.
    pub(crate) fn methods(&self) -> impl Iterator<Item = &Maker> {
        self.methods.iter().map(|(_, method, _)| &method.function.value)
    }

    pub(crate) fn text(&self) -> String {
        let methods =
            self.methods.iter().filter_map(|(owner, Method { member, doc, parameters, function, .. }, signature)| {
                let owner = match member {
                    Some(Member::Getter | Member::Setter) => return None,
                    _ => member.map(|_| *owner),
                };
                Some(porkchop_syntax::HostFunction {
                    owner,
                    name: &function.name,
                    doc,
                    parameters,
                    signature: signature.clone(),
                })
            });
        let functions = self.functions.iter().map(|(name, signature)| porkchop_syntax::HostFunction {
            owner: None,
            name,
            doc: "",
            parameters: &[],
            signature: signature.clone(),
        });
        write_host(&self.host, &methods.chain(functions).collect::<Vec<_>>())
    }

    fn shape(&mut self, owner: Text, shape: Shape) -> HostShape {
        let mut field = |Field { name, doc, ty }| HostField::new(name, doc, self.mention(ty));
        match shape {
            Shape::Struct(fields) => HostShape::Struct(fields.into_iter().map(field).collect()),
            Shape::Enum(variants) => {
                let variant = |(name, doc, parts): (Text, Text, Vec<Field>)| {
                    let parts = parts.into_iter().map(|part| field(part).ty).collect();
                    HostVariant { name: name.into(), doc: doc.into(), parts }
                };
                HostShape::Enum(variants.into_iter().map(variant).collect())
            }
            Shape::Object { methods, is_ordered } => {
                let those = |member| methods.iter().filter(move |method| method.member == Some(member));
                let field =
                    |Method { doc, gives_copy, function: Registered { name, ty, .. }, .. }: &Method| HostField {
                        is_copy: *gives_copy,
                        is_settable: those(Member::Setter).any(|setter| setter.function.name == *name),
                        ..HostField::new(name, doc, self.signature(ty).result)
                    };
                let fields = those(Member::Getter).map(field).collect();
                for method in methods {
                    let signature = self.signature(method.function.ty);
                    self.methods.push((owner, method, signature));
                }
                HostShape::Object { fields, is_ordered }
            }
        }
    }

    fn signature(&mut self, function: &'static Runtime) -> Signature {
        match self.mention(function) {
            Type::Function(signature) => Arc::unwrap_or_clone(signature),
            _ => unreachable!("only functions are registered"),
        }
    }

    fn mention(&mut self, ty: &'static Runtime) -> Type {
        match *ty {
            Runtime::None => Type::None,
            Runtime::Never => Type::Never,
            Runtime::Bool => Type::Bool,
            Runtime::Byte => Type::Byte,
            Runtime::Int => Type::Int,
            Runtime::Float => Type::Float,
            Runtime::Int32 => Type::Int32,
            Runtime::Float32 => Type::Float32,
            Runtime::Char => Type::Char,
            Runtime::Str => Type::String,
            Runtime::Any => Type::Any,
            Runtime::Tuple(parts) | Runtime::InlineTuple(parts) => Type::tuple(parts.iter().map(|it| self.mention(it))),
            Runtime::List(element) => Type::list(self.mention(element)),
            Runtime::Set(element) => Type::set(self.mention(element)),
            Runtime::Dict(key, value) => Type::dict(self.mention(key), self.mention(value)),
            Runtime::Iter(item) => Type::iterator(self.mention(item)),
            Runtime::Func(parameters, result) => {
                Type::function(parameters.iter().map(|it| self.mention(it)).collect(), self.mention(result))
            }
            Runtime::Named(&Named { name, origin: Origin::Host { rust_type, declaration }, .. }) => {
                match self.known.insert(name, rust_type()) {
                    None => self.pending.extend(declaration().downcast().ok().map(|it| (ty, name, *it))),
                    Some(other) => self.clash = self.clash.or((other != rust_type()).then_some(name)),
                }
                self.host.mention(name)
            }
            // No other named type has a Rust type.
            Runtime::Named(option) => Host::option(self.mention(option.arguments.get(0))),
        }
    }
}
