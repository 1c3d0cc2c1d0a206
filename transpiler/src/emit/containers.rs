//! Reads and changes of lists, sets, dicts and iterators.

use porkchop_ir::{Expr, ExprKind, Span, Type, UpdateOp};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::Code;
use super::positions::Blame;
use super::{Emitter, Typing};
use crate::analysis::Holding;
use crate::purity::{as_local, is_literal_text};

impl Emitter<'_> {
    pub(super) fn query(&mut self, expr: &Expr) -> Code {
        let span = expr.span;
        match &expr.kind {
            ExprKind::Index { container, index } => {
                if let Some(read) = self.gathered_read(expr) {
                    return read;
                }
                let (receiver, index) = (self.container(container), self.index(container, index, span));
                self.failing_method(receiver, "get", vec![index], span)
            }
            ExprKind::Contains { item, container } => {
                if let Some(test) = self.membership(item, container) {
                    return test;
                }
                let (receiver, item) = (self.container(container), self.sought(item, span));
                receiver.then(quote!(.contains(#item)))
            }
            ExprKind::Size(container) => self.container(container).then(quote!(.size())),
            ExprKind::Hash(operand) => {
                let (hash, reference) = (self.runtime("hash"), self.reference(operand, Typing::Spelled));
                let reference = self.blamed(reference, &operand.ty, span);
                Code::tight(quote!(#hash(#reference)))
            }
            ExprKind::Iterate(container) => {
                let (iter, reference) = (self.item_name("Iter"), self.reference(container, Typing::Spelled));
                Code::tight(match self.entry_boxing(&container.ty) {
                    Some(boxing) => quote!(#iter::over_as(#reference, #boxing)),
                    None => quote!(#iter::over(#reference)),
                })
            }
            ExprKind::Advance(iterator) | ExprKind::Current(iterator) => {
                let (receiver, advances) = (self.receiver(iterator), matches!(expr.kind, ExprKind::Advance(_)));
                self.failing_method(receiver, if advances { "advance" } else { "current" }, Vec::new(), span)
            }
            _ => self.value(expr, Typing::Spelled),
        }
    }

    fn gathered_read(&mut self, read: &Expr) -> Option<Code> {
        let ExprKind::Index { container: row, index: column } = &read.kind else { return None };
        let ExprKind::Index { container: list, index } = &row.kind else { return None };
        let rows = Code::tight(self.gathered.get(&as_local(list)?).filter(|_| self.plan.columns.has(read))?);
        let indices = [index, column].map(|index| self.value(index, Typing::Known));
        Some(self.failing_method(rows, "get", indices.into(), Blame::Sources(row.span, read.span)))
    }

    /// The function that makes a dict's entries into tuples, where those are boxed.
    pub(super) fn entry_boxing(&self, container: &Type) -> Option<TokenStream> {
        (self.types.boxed_tuples && matches!(container, Type::Dict(_))).then(|| {
            let tuple = self.item_name("Tuple");
            quote!(#tuple::new)
        })
    }

    fn index(&mut self, container: &Expr, index: &Expr, span: Span) -> Code {
        if let Type::Dict(_) = container.ty { self.sought(index, span) } else { self.value(index, Typing::Known) }
    }

    /// A reference to a key or an element that is looked for.
    fn sought(&mut self, item: &Expr, span: Span) -> Code {
        let reference = self.reference(item, Typing::Known);
        self.blamed(reference, &item.ty, span)
    }

    pub(super) fn store_element(&mut self, container: &Expr, index: &Expr, value: &Expr, span: Span) -> TokenStream {
        let (receiver, key) = (self.container(container), self.value(index, Typing::Known));
        let value = self.value(value, Typing::Known);
        let call = if let Type::Dict(_) = container.ty {
            let value = self.blamed(value, &index.ty, span);
            receiver.then(quote!(.insert(#key, #value)))
        } else {
            self.failing_method(receiver, "set", vec![key, value], span)
        };
        quote!(#call;)
    }

    /// A change that finds its element once. `spans` are those of the element and of the operator.
    pub(super) fn update_element(
        &mut self,
        (container, index): (&Expr, &Expr),
        op: UpdateOp,
        operand: &Expr,
        spans: (Span, Span),
    ) -> TokenStream {
        let (receiver, index) = (self.container(container), self.index(container, index, spans.0));
        let call = match (op, &container.ty) {
            (UpdateOp::Arith(op), Type::Dict(entry)) => {
                let old = self.names.fresh("old");
                let new = self.operation(Code::tight(&old), &entry.1, op, operand, spans.1);
                self.failing_method(receiver, "update", vec![index, Code::tight(quote!(|#old| #new))], spans.0)
            }
            _ => {
                let suffix =
                    self.value(operand, if is_literal_text(operand) { Typing::Literal } else { Typing::Spelled });
                self.failing_method(receiver, "append", vec![index, suffix], spans.0)
            }
        };
        quote!(#call;)
    }

    pub(super) fn insert(&mut self, container: &Expr, item: &Expr, span: Span) -> TokenStream {
        let call = match (&container.ty, &item.kind) {
            (Type::Dict(_), ExprKind::Tuple(entry)) => {
                return self.store_element(container, &entry[0], &entry[1], span);
            }
            (Type::Dict(entry), _) => {
                let (receiver, item) = (self.container(container), self.unboxed(item, Typing::Known));
                let item = self.blamed(item, &entry.0, span);
                receiver.then(quote!(.insert_entry(#item)))
            }
            (Type::Set(key), _) => {
                let (receiver, item) = (self.container(container), self.value(item, Typing::Known));
                let item = self.blamed(item, key, span);
                receiver.then(quote!(.insert(#item)))
            }
            _ => {
                let (receiver, item) = (self.container(container), self.value(item, Typing::Known));
                receiver.then(quote!(.push(#item)))
            }
        };
        quote!(#call;)
    }

    pub(super) fn remove(&mut self, container: &Expr, item: &Expr, span: Span) -> TokenStream {
        let receiver = self.container(container);
        // A buffer cannot be changed while one of its own elements is borrowed.
        let item = if self.holds(container, Holding::Buffer) {
            let copy = self.value(item, Typing::Known).prefixed(quote!(&));
            self.blamed(copy, &item.ty, span)
        } else {
            self.sought(item, span)
        };
        let call = receiver.then(quote!(.remove(#item)));
        quote!(#call;)
    }
}
