//! The types that a Rust host lends to a script.

use std::any::Any;

use crate::{Declaration, NamedKind, NamedTypes, Type};

/// A host's named types. In its signatures and fields, each stands as a [mention](Host::mention) without a definition,
/// which the front end replaces.
#[derive(Clone, Debug)]
pub struct Host {
    /// What all its types have.
    pub declaration: Declaration,
    /// With distinct names.
    pub types: Vec<HostType>,
}

#[derive(Clone, Debug)]
pub struct HostType {
    pub name: String,
    pub doc: String,
    pub shape: HostShape,
    /// See [`Hosted::description`](crate::Hosted::description).
    pub description: Option<&'static (dyn Any + Send + Sync)>,
}

#[derive(Clone, Debug)]
pub enum HostShape {
    Struct(Vec<HostField>),
    Enum(Vec<HostVariant>),
    /// Its fields are [members](Member).
    Object {
        fields: Vec<HostField>,
        is_ordered: bool,
    },
}

#[derive(Clone, Debug)]
pub struct HostField {
    pub name: String,
    pub doc: String,
    pub ty: Type,
    /// Of an object's field: whether it has a setter.
    pub is_settable: bool,
    /// Of an object's field that is an object: whether each read makes a new one.
    pub is_copy: bool,
}

impl HostField {
    pub fn new(name: &str, doc: &str, ty: Type) -> Self {
        Self { name: name.to_owned(), doc: doc.to_owned(), ty, is_settable: false, is_copy: false }
    }
}

#[derive(Clone, Debug)]
pub struct HostVariant {
    pub name: String,
    pub doc: String,
    pub parts: Vec<Type>,
}

/// A function of the host's that belongs to the type of an object. A method or a constructor is a plain function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Member {
    /// Takes the object.
    Getter,
    /// Takes the object and the value.
    Setter,
    /// Is called by the name of its type, and its own.
    Associated,
}

impl Member {
    /// Its name among an environment's functions, which no script can write.
    pub fn key(self, owner: &str, name: &str) -> String {
        match self {
            Self::Getter => format!("{owner}.{name}"),
            Self::Setter => format!("{owner}.{name}="),
            Self::Associated => format!("{owner}::{name}"),
        }
    }
}

impl Default for Host {
    fn default() -> Self {
        Self { declaration: Declaration::unique(), types: Vec::new() }
    }
}

impl Host {
    pub fn mention(&self, name: &str) -> Type {
        Type::Named(NamedTypes::default().declare(self.declaration, name, Vec::new(), NamedKind::Record))
    }

    /// Mentions the library's `Option`.
    pub fn option(item: Type) -> Type {
        Type::Named(NamedTypes::default().declare(Declaration::Library, "Option", vec![item], NamedKind::Variants))
    }
}
