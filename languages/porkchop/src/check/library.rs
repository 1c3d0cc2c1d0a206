//! Declares what a program uses of the standard library, at its first use.
//!
//! Invariant: a file of the library is parsed only when one of its names is chosen or tried.

use std::cell::OnceCell;

use foldhash::HashMap;
use porkchop_ir::{Callee, Declaration, Expr, Form, Signature, Source, Span, Type, build};
use porkchop_library::FILES;

use super::Checker;
use super::lookup::function_name;
use super::named::TypeId;
use super::scope::{Author, Extent, Home, Item, Viewpoint};
use crate::{DefinitionKind, LibraryItem, ast};

/// The library's names, and the trees of its files. It lies outside the checker, which borrows from it.
pub(super) struct Shelf {
    index: OnceCell<HashMap<&'static str, Vec<LibraryItem>>>,
    trees: Vec<OnceCell<ast::Expr>>,
}

impl Shelf {
    pub(super) fn new() -> Self {
        Self { index: OnceCell::new(), trees: FILES.iter().map(|_| OnceCell::new()).collect() }
    }

    fn line_of(&self, item: LibraryItem) -> Option<&ast::Expr> {
        let parse = || crate::parse(&Source::new(item.file_name(), item.file_text()), Form::File).tree;
        let lines = self.trees[item.file()].get_or_init(parse).top_lines();
        lines.iter().find(|line| line.span.end >= item.span.end)
    }
}

#[derive(Default)]
pub(super) struct Library {
    items: HashMap<LibraryItem, Item>,
    /// By the name of the struct or the enum.
    types: HashMap<&'static str, TypeId>,
}

impl<'a> Checker<'a> {
    fn library_items(&self, name: &str) -> &[LibraryItem] {
        let index = self.shelf.index.get_or_init(|| {
            let mut index = HashMap::<_, Vec<_>>::default();
            LibraryItem::with_private().for_each(|item| index.entry(item.name()).or_default().push(item));
            index
        });
        index.get(name).map_or(&[], |items| items)
    }

    fn may_name(&self, name: &str) -> bool {
        self.home.author == Author::Library || !name.starts_with('_')
    }

    /// A function that is called like a struct makes its values for everyone else.
    pub(super) fn library_values(&self, name: &str) -> impl Iterator<Item = LibraryItem> + use<'_, 'a> {
        let items = if self.may_name(name) { self.library_items(name) } else { &[] };
        let has = |kind| items.iter().any(|item| item.kind() == kind);
        let is_inside = self.home.author == Author::Library && self.calls.last().is_some_and(|call| call.name == name);
        let hidden = match has(DefinitionKind::Struct) && has(DefinitionKind::Function) {
            true if is_inside => DefinitionKind::Function,
            true => DefinitionKind::Struct,
            false => DefinitionKind::Enum,
        };
        items.iter().copied().filter(move |item| item.kind() != hidden && item.kind() != DefinitionKind::Enum)
    }

    pub(super) fn library_type_item(&self, name: &str) -> Option<LibraryItem> {
        let is_type = |item: &LibraryItem| matches!(item.kind(), DefinitionKind::Struct | DefinitionKind::Enum);
        self.library_items(name).iter().copied().find(is_type).filter(|_| self.may_name(name))
    }

    /// No two variants in the library have one name.
    pub(super) fn library_variant(&self, name: &str) -> Option<LibraryItem> {
        self.library_items(name).iter().copied().find(|item| item.kind() == DefinitionKind::Variant)
    }

    /// The type that an item is, or is a variant of.
    pub(super) fn library_type(&mut self, item: LibraryItem) -> Option<TypeId> {
        let ast::ExprKind::Type(syntax) = &self.shelf.line_of(item)?.kind else { return None };
        let name = &item.file_text()[syntax.name.range()];
        if let Some(&id) = self.library.types.get(name) {
            return Some(id);
        }
        let id = self.add_type(syntax, Declaration::Library, viewpoint_of(item));
        self.library.types.insert(name, id);
        Some(id)
    }

    pub(super) fn library_item(&mut self, item: LibraryItem) -> Option<Item> {
        if let Some(&known) = self.library.items.get(&item) {
            return Some(known);
        }
        let line = self.shelf.line_of(item)?;
        let declared = match &line.kind {
            ast::ExprKind::Type(syntax) => {
                let variant = match &syntax.members {
                    ast::Members::Variants(variants) => variants.iter().position(|it| it.name == item.span)?,
                    ast::Members::Fields(_) => 0,
                };
                Item::Maker(self.library_type(item)?, variant)
            }
            ast::ExprKind::Const { value, .. } => Item::Const(self.add_const(value, viewpoint_of(item))),
            ast::ExprKind::Function(function) => {
                Item::Template(self.add_template(function, function_name(line)?, line.span, viewpoint_of(item)))
            }
            _ => return None,
        };
        self.library.items.insert(item, declared);
        Some(declared)
    }

    /// A type of the library that the language itself needs.
    pub(super) fn support_type(&mut self, name: &str, span: Span) -> Option<Type> {
        let id = self.library_type(self.library_type_item(name)?)?;
        self.type_instance(id, Vec::new(), span).map(Type::Named)
    }

    /// Calls a function of the library that the language itself needs.
    pub(super) fn support_call(
        &mut self,
        name: &str,
        type_arguments: Vec<Type>,
        arguments: Vec<Expr>,
        span: Span,
    ) -> Option<Expr> {
        let Item::Template(template) = self.library_item(*self.library_items(name).first()?)? else { return None };
        let id = self.function_instance(template, type_arguments, span)?;
        let Some(Type::Function(signature)) = &self.slots[id.index()].ty else { return None };
        Some(build::call(Callee::Defined(id), Signature::clone(signature), arguments, span))
    }
}

fn viewpoint_of(item: LibraryItem) -> Viewpoint<'static> {
    Viewpoint {
        extent: Extent::BUILT_INS,
        home: Home { text: item.file_text(), author: Author::Library, module: None },
    }
}
