//! How types, tuples and the prelude's items are spelled.

use std::cell::RefCell;
use std::collections::{BTreeSet, HashSet};
use std::rc::Rc;

use porkchop_ir::{Named, NamedKind, Type};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote};

use crate::analysis::{Facts, Inline, Layout, Layouts, is_option};
use crate::names::Alphabet;
use crate::type_names::TypeNames;

/// Rust's own tuples compare only up to this size. A longer one is a tree of `Wide` pairs.
const WIDEST: usize = 12;

/// Names the prelude's items, and remembers which were used.
#[derive(Clone)]
pub(crate) struct Prelude {
    path: TokenStream,
    eval: TokenStream,
    /// The path to the standard library, if this is for a place where any name may mean something else.
    foreign_std: Option<TokenStream>,
    /// The names of the program's own types.
    hidden: HashSet<String>,
    imported: RefCell<BTreeSet<String>>,
    qualified: RefCell<BTreeSet<String>>,
}

impl Prelude {
    pub(crate) fn imported(path: TokenStream, eval: TokenStream) -> Self {
        Self {
            path,
            eval,
            foreign_std: None,
            hidden: HashSet::new(),
            imported: RefCell::default(),
            qualified: RefCell::default(),
        }
    }

    pub(crate) fn qualified(path: TokenStream, std: TokenStream) -> Self {
        Self { foreign_std: Some(std), ..Self::imported(path, TokenStream::new()) }
    }

    /// A type or a trait, which no function or variable can hide.
    pub(crate) fn item(&self, name: &str) -> TokenStream {
        if self.foreign_std.is_some() || self.hidden.contains(name) {
            return self.full_path(name);
        }
        self.imported.borrow_mut().insert(name.to_owned());
        Ident::new(name, Span::call_site()).into_token_stream()
    }

    pub(super) fn full_path(&self, name: &str) -> TokenStream {
        self.qualified.borrow_mut().insert(name.to_owned());
        let (path, name) = (&self.path, Ident::new(name, Span::call_site()));
        quote!(#path::#name)
    }

    fn primitive(&self, ty: TokenStream) -> TokenStream {
        self.foreign_std.as_ref().map_or_else(|| ty.clone(), |std| quote!(#std::primitive::#ty))
    }

    /// A 32-bit number is a value by way of the module that has this function.
    pub(crate) fn carry_narrow_values(&self) {
        self.qualified.borrow_mut().insert("round_to_float32".to_owned());
    }

    pub(super) fn eval(&self) -> TokenStream {
        self.eval.clone()
    }

    /// `is_written` tells which of the names that were asked for came to be used.
    pub(crate) fn imports(&self, is_written: impl Fn(&str) -> bool) -> TokenStream {
        let (path, imported) = (&self.path, self.imported.borrow());
        let names = imported.iter().filter(|name| is_written(name)).map(|name| Ident::new(name, Span::call_site()));
        quote!(use #path::{#(#names),*};)
    }

    pub(crate) fn used(&self) -> BTreeSet<String> {
        &*self.imported.borrow() | &*self.qualified.borrow()
    }
}

pub(crate) struct Types {
    pub(crate) boxed_tuples: bool,
    pub(crate) prelude: Prelude,
    pub(super) layouts: Rc<Layouts>,
    pub(super) inline: Inline,
    /// The inline structs that some written code clones.
    copied: RefCell<HashSet<Named>>,
    pub(super) names: TypeNames,
    /// What comes before the name of one of the program's types, for code outside its module.
    scope: TokenStream,
    /// The variants that some written code makes.
    constructed: RefCell<HashSet<(Named, usize)>>,
}

impl Types {
    pub(crate) fn new(facts: &Facts, inline: Inline, alphabet: Alphabet, prelude: Prelude) -> Self {
        let (layouts, names) = (facts.layouts.clone(), TypeNames::new(facts.layouts.used(), alphabet));
        let prelude = Prelude { hidden: names.types().clone(), ..prelude };
        // Rust's own `Option` is a value by way of the module that has this trait.
        prelude.qualified.borrow_mut().extend(layouts.used().first().map(|_| "Data".to_owned()));
        let (copied, scope, constructed) = Default::default();
        Self { boxed_tuples: facts.boxed_tuples, prelude, layouts, inline, copied, names, scope, constructed }
    }

    /// For the code beside a module.
    pub(crate) fn seen_from_outside(self, prelude: Prelude, module: Option<&Ident>) -> Self {
        Self { prelude, scope: module.map(|module| quote!(#module::)).unwrap_or_default(), ..self }
    }

    fn path(&self, named: &Named) -> TokenStream {
        let (scope, name) = (&self.scope, &self.names.of(named).name);
        quote!(#scope #name)
    }

    pub(crate) fn of(&self, ty: &Type) -> TokenStream {
        match ty {
            Type::None => quote!(()),
            Type::Bool => self.prelude.primitive(quote!(bool)),
            Type::Byte => self.prelude.primitive(quote!(u8)),
            Type::Int => self.prelude.primitive(quote!(i64)),
            Type::Float => self.prelude.primitive(quote!(f64)),
            Type::Char => self.prelude.primitive(quote!(char)),
            Type::Int32 => self.prelude.primitive(quote!(i32)),
            Type::Float32 => self.prelude.primitive(quote!(f32)),
            Type::Reference(_) => unreachable!("references are reduced to lists before anything is emitted"),
            Type::Named(named) => {
                let own = match named.arguments() {
                    [item] if is_option(named) => self.option(self.of(item)),
                    _ => self.path(named),
                };
                self.handle(named).map_or_else(|| own.clone(), |handle| quote!(#handle<#own>))
            }
            Type::Never => self.prelude.item("Never"),
            Type::String => self.prelude.item("Str"),
            Type::Any => self.prelude.item("Any"),
            Type::Tuple(parts) if self.boxed_tuples => self.generic("Tuple", [self.sequence(parts)]),
            Type::Tuple(parts) => self.sequence(parts),
            Type::List(element) => self.generic("List", [self.of(element)]),
            Type::Set(element) => self.generic("Set", [self.of(element)]),
            Type::Dict(entry) => self.generic("Dict", [self.of(&entry.0), self.of(&entry.1)]),
            Type::Iterator(item) => self.generic("Iter", [self.of(item)]),
            Type::Function(signature) => {
                self.generic("Func", [self.sequence(&signature.parameters), self.of(&signature.result)])
            }
        }
    }

    /// The prelude's type that holds a value of this one, unless that is plain.
    pub(super) fn handle(&self, named: &Named) -> Option<TokenStream> {
        match self.layouts.layout(named) {
            Layout::Plain | Layout::Opaque => None,
            Layout::Shared if self.inline.has(named) => None,
            Layout::Shared => Some(self.prelude.item("Shared")),
            Layout::Exchanged => Some(self.prelude.item("Exchanged")),
        }
    }

    /// Whether a record's field is in the prelude's `Var`.
    pub(super) fn is_var(&self, named: &Named, index: usize) -> bool {
        self.layouts.layout(named) == Layout::Shared && self.layouts.is_variable(named, index)
    }

    /// The path that makes or matches a variant, or a record.
    pub(super) fn variant(&self, named: &Named, number: usize) -> TokenStream {
        if is_option(named) {
            return if named.field_type(number, 0).is_some() { quote!(Some) } else { quote!(None) };
        }
        let (name, variant) = (self.path(named), &self.names.of(named).variants[number]);
        if named.kind() == NamedKind::Record { quote!(#name) } else { quote!(#name::#variant) }
    }

    pub(super) fn note_copied(&self, ty: &Type) {
        if let Type::Named(named) = ty
            && self.inline.has(named)
        {
            self.copied.borrow_mut().insert(named.clone());
        }
    }

    /// If there are any, the code is wrong, and must be written again with a handle for each.
    pub(crate) fn copied(&self) -> HashSet<Named> {
        self.copied.borrow().clone()
    }

    pub(super) fn note_constructed(&self, named: &Named, variant: usize) {
        self.constructed.borrow_mut().insert((named.clone(), variant));
    }

    pub(super) fn is_constructed(&self, named: &Named, variant: usize) -> bool {
        self.constructed.borrow().contains(&(named.clone(), variant))
    }

    pub(super) fn option(&self, item: TokenStream) -> TokenStream {
        let option = self.std_item("Option");
        quote!(#option<#item>)
    }

    /// `Option` or `Result`, which the program may have one of its own of.
    pub(super) fn std_item(&self, name: &str) -> TokenStream {
        let [module, item] = [&name.to_lowercase(), name].map(|word| Ident::new(word, Span::call_site()));
        match &self.prelude.foreign_std {
            Some(std) => quote!(#std::#module::#item),
            None if self.prelude.hidden.contains(name) => quote!(std::#module::#item),
            None => quote!(#item),
        }
    }

    pub(super) fn generic<const N: usize>(&self, name: &str, arguments: [TokenStream; N]) -> TokenStream {
        let name = self.prelude.item(name);
        quote!(#name<#(#arguments),*>)
    }

    /// The Rust tuple of these types.
    pub(super) fn sequence(&self, types: &[Type]) -> TokenStream {
        self.tuple_type(&types.iter().map(|ty| self.of(ty)).collect::<Vec<_>>())
    }

    pub(super) fn tuple_type(&self, parts: &[TokenStream]) -> TokenStream {
        match parts.split_at_checked(left_width(parts.len())) {
            Some((left, right)) if parts.len() > WIDEST => {
                self.generic("Wide", [self.tuple_type(left), self.tuple_type(right)])
            }
            _ => self.tuple(parts),
        }
    }

    /// A Rust tuple, as an expression or a pattern.
    pub(super) fn tuple(&self, parts: &[impl ToTokens]) -> TokenStream {
        match parts {
            [only] => quote!((#only,)),
            _ if parts.len() <= WIDEST => quote!((#(#parts),*)),
            _ => {
                let (left, right) = parts.split_at(left_width(parts.len()));
                let (wide, left, right) = (self.prelude.item("Wide"), self.tuple(left), self.tuple(right));
                quote!(#wide(#left, #right))
            }
        }
    }
}

/// The fields that lead to part `index` of a Rust tuple.
pub(super) fn field_path(width: usize, index: usize) -> TokenStream {
    let left = left_width(width);
    let (field, rest) = match index {
        _ if width <= WIDEST => (index, TokenStream::new()),
        _ if index < left => (0, field_path(left, index)),
        _ => (1, field_path(width - left, index - left)),
    };
    let field = syn::Index::from(field);
    quote!(.#field #rest)
}

fn left_width(width: usize) -> usize {
    width / 2
}
