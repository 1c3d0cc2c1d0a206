//! Records and variant types: those that a declaration names, and that may hold themselves.
//!
//! Invariant: a definition lasts as long as the [`NamedTypes`] that made it, which a program holds. A type that outlives
//! that still has its name and its identity, but no variants. So types that name each other leak nothing.

use std::any::Any;
use std::fmt;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::{Reach, Span, Type};

/// Two are equal if they have the same declaration, name and arguments.
#[derive(Clone)]
pub struct Named(Arc<Inner>);

struct Inner {
    declaration: Declaration,
    name: String,
    arguments: Vec<Type>,
    kind: NamedKind,
    hash: u64,
    definition: Mutex<Arc<Definition>>,
    reach: OnceLock<Reach>,
    hosted: OnceLock<Hosted>,
}

/// What is known of a type that a Rust host has declared.
#[derive(Clone, Copy, Debug)]
pub struct Hosted {
    /// Whether its values are the host's own. The tree sees a record without fields, and never makes one.
    pub is_object: bool,
    pub is_ordered: bool,
    /// The prelude's form of the type, which the virtual machine then shares with the host.
    pub description: Option<&'static (dyn Any + Send + Sync)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Declaration {
    /// Every program and every `eval` means the same type by its name, so they all give its values one layout.
    Library,
    /// Only the code that can see the declaration can name the type.
    Own(u64),
}

impl Declaration {
    /// Its number differs from run to run, so nothing that is written out may depend on it.
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self::Own(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum NamedKind {
    /// Has one variant, of its own name, whose fields have names. It is shared, has an identity, and may be stored into.
    Record,
    /// Its values never change, and have no identity.
    Variants,
}

#[derive(Clone, Debug, Default)]
pub struct Definition {
    pub variants: Vec<Variant>,
    /// The comment above the declaration, without its marks.
    pub doc: Option<String>,
    /// Where it is declared, if that is in one of the program's files.
    pub span: Option<Span>,
}

#[derive(Clone, Debug)]
pub struct Variant {
    pub name: String,
    pub fields: Vec<Field>,
}

#[derive(Clone, Debug)]
pub struct Field {
    /// Only in a record.
    pub name: Option<String>,
    /// Never `never`, a narrow number or a reference.
    pub ty: Type,
}

impl Named {
    pub fn declaration(&self) -> Declaration {
        self.0.declaration
    }

    /// Without its arguments.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// What a generic declaration was given. The definition already has them in place.
    pub fn arguments(&self) -> &[Type] {
        &self.0.arguments
    }

    /// The `T` of the library's `Option<T>`.
    pub fn option_content(&self) -> Option<&Type> {
        self.arguments().first().filter(|_| self.declaration() == Declaration::Library && self.name() == "Option")
    }

    pub fn kind(&self) -> NamedKind {
        self.0.kind
    }

    pub fn definition(&self) -> Arc<Definition> {
        self.0.definition.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    /// A front end does this once, after it has declared the types that the fields name.
    pub fn define(&self, definition: Definition) {
        *self.0.definition.lock().unwrap_or_else(PoisonError::into_inner) = Arc::new(definition);
    }

    pub fn hosted(&self) -> Option<&Hosted> {
        self.0.hosted.get()
    }

    pub fn is_host_object(&self) -> bool {
        self.hosted().is_some_and(|hosted| hosted.is_object)
    }

    /// A front end does this as soon as it has declared the type.
    pub fn mark_hosted(&self, hosted: Hosted) {
        _ = self.0.hosted.set(hosted);
    }

    /// A record's fields are those of variant 0.
    pub fn field_type(&self, variant: usize, index: usize) -> Option<Type> {
        Some(self.definition().variants.get(variant)?.fields.get(index)?.ty.clone())
    }

    pub(crate) fn known_reach(&self) -> &OnceLock<Reach> {
        &self.0.reach
    }

    /// Tells equal types from different programs apart.
    pub(crate) fn address(&self) -> usize {
        Arc::as_ptr(&self.0).addr()
    }
}

impl PartialEq for Named {
    fn eq(&self, other: &Self) -> bool {
        let (this, other) = (&*self.0, &*other.0);
        std::ptr::eq(this, other)
            || (this.hash, this.declaration, &this.name, &this.arguments)
                == (other.hash, other.declaration, &other.name, &other.arguments)
    }
}

impl Eq for Named {}

impl Hash for Named {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl fmt::Debug for Named {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.name())?;
        if self.arguments().is_empty() { Ok(()) } else { self.arguments().fmt(out) }
    }
}

/// Keeps definitions alive. A clone shares them.
#[derive(Clone, Debug, Default)]
pub struct NamedTypes(Vec<Arc<Owner>>);

#[derive(Debug)]
struct Owner(Named);

impl Drop for Owner {
    fn drop(&mut self) {
        self.0.define(Definition::default());
    }
}

impl NamedTypes {
    /// Gives a type that has no variants until it is [defined](Named::define). The caller declares each type once.
    pub fn declare(&mut self, declaration: Declaration, name: &str, arguments: Vec<Type>, kind: NamedKind) -> Named {
        let mut hasher = DefaultHasher::new();
        (declaration, name, &arguments).hash(&mut hasher);
        let (name, hash, definition, reach) = (name.to_owned(), hasher.finish(), Mutex::default(), OnceLock::new());
        let hosted = OnceLock::new();
        let named = Named(Arc::new(Inner { declaration, name, arguments, kind, hash, definition, reach, hosted }));
        self.0.push(Arc::new(Owner(named.clone())));
        named
    }

    /// The library's `Option`, for code that does not read the library.
    pub fn option_of(&mut self, content: Type) -> Named {
        let is_it = |it: &&Named| it.option_content() == Some(&content);
        if let Some(known) = self.iter().find(is_it) {
            return known.clone();
        }
        let named = self.declare(Declaration::Library, "Option", vec![content.clone()], NamedKind::Variants);
        let variants = [("None", Vec::new()), ("Some", vec![Field { name: None, ty: content }])];
        let variants = variants.map(|(name, fields)| Variant { name: name.to_owned(), fields }).into();
        named.define(Definition { variants, ..Definition::default() });
        named
    }

    /// In the order in which they were declared. A program need not use them all.
    pub fn iter(&self) -> impl Iterator<Item = &Named> {
        self.0.iter().map(|owner| &owner.0)
    }
}
