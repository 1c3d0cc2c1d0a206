//! How an operation that can fail learns where it was written.
//!
//! The prelude has each such operation twice: `get_at(index, at)` is told, and `get(index)` blames the Rust line that
//! calls it. A file uses the second, with a [mark](crate::print) for its source map. In a macro's expansion every call
//! has the same Rust line, so that uses the first. So does a function of the library, which is told where it was called.

use std::cell::Cell;

use porkchop_ir::Span;
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};

use super::Emitter;
use super::code::Code;
use crate::print;

/// Where a failure is reported.
#[derive(Clone, Copy)]
pub(super) enum Blame<'a> {
    Source(Span),
    /// For an operation that stands for two.
    Sources(Span, Span),
    /// At the position in this variable.
    Variable(&'a Ident),
    /// Where the function at hand was called, which has `#[track_caller]`.
    Caller,
}

impl From<Span> for Blame<'_> {
    fn from(span: Span) -> Self {
        Self::Source(span)
    }
}

pub(super) struct Caller {
    name: Ident,
    is_read: Cell<bool>,
}

impl Emitter<'_> {
    /// Makes everything that fails from now on blame a new parameter.
    pub(super) fn blame_caller(&mut self) {
        self.caller = Some(Caller { name: self.names.fresh("caller"), is_read: Cell::new(false) });
    }

    /// Its name and its type, once the body has been written.
    pub(super) fn caller_parameter(&self) -> Option<(TokenStream, TokenStream)> {
        let Caller { name, is_read } = self.caller.as_ref()?;
        Some((if is_read.get() { quote!(#name) } else { quote!(_) }, self.item_name("At")))
    }

    /// A position as a value.
    pub(super) fn at<'b>(&self, blame: impl Into<Blame<'b>>) -> TokenStream {
        let blame = blame.into();
        if let (Some(Caller { name, is_read }), Blame::Source(_) | Blame::Sources(..)) = (&self.caller, blame) {
            is_read.set(true);
            return if matches!(blame, Blame::Sources(..)) { quote!(#name, #name) } else { quote!(#name) };
        }
        match blame {
            Blame::Variable(variable) => quote!(#variable),
            Blame::Source(span) if !self.is_for_people() => self.written_position(span),
            Blame::Sources(first, second) if !self.is_for_people() => {
                let (first, second) = (self.written_position(first), self.written_position(second));
                quote!(#first, #second)
            }
            blame => {
                let (mark, here) = (self.mark(blame), self.runtime("here"));
                quote!(#mark #here())
            }
        }
    }

    fn written_position(&self, span: Span) -> TokenStream {
        let source = self.context.source;
        let (position, file) = (source.position(span.start), source.file_at(span.start));
        let (line, column) = (Literal::u32_unsuffixed(position.line), Literal::u32_unsuffixed(position.column));
        // The code that catches an error fills in its own first file, which is right unless other code called ours.
        let file = match file.mention() {
            Some(_) => file.name().to_token_stream(),
            None if self.context.analysis.facts.foreign_code => quote!(Host::SOURCE_NAME),
            None => {
                let at = self.runtime("at");
                return quote!(#at(#line, #column));
            }
        };
        let at_site = self.runtime("at_site");
        quote!(#at_site(&(#file, #line, #column)))
    }

    /// What goes before a call that blames its caller, or `None` if the call must be told.
    pub(super) fn mark(&self, blame: Blame) -> Option<TokenStream> {
        match blame {
            Blame::Caller => Some(TokenStream::new()),
            _ if self.caller.is_some() => None,
            Blame::Source(span) if self.is_for_people() => Some(print::position_mark(&[span])),
            Blame::Sources(first, second) if self.is_for_people() => Some(print::position_mark(&[first, second])),
            _ => None,
        }
    }

    pub(super) fn failing_method<'b>(
        &self,
        receiver: Code,
        method: impl Into<Operation>,
        arguments: Vec<Code>,
        blame: impl Into<Blame<'b>>,
    ) -> Code {
        let call =
            self.failing(method.into(), &|name| format_ident!("{name}").into_token_stream(), arguments, blame.into());
        receiver.then(quote!(.#call))
    }

    /// Calls a function of the prelude.
    pub(super) fn failing_function<'b>(
        &self,
        function: impl Into<Operation>,
        arguments: Vec<Code>,
        blame: impl Into<Blame<'b>>,
    ) -> Code {
        Code::tight(self.failing(function.into(), &|name| self.runtime(name), arguments, blame.into()))
    }

    fn failing(
        &self,
        operation: Operation,
        path: &dyn Fn(&str) -> TokenStream,
        arguments: Vec<Code>,
        blame: Blame,
    ) -> TokenStream {
        let Operation { name, ty } = operation;
        let ty = ty.map(|ty| quote!(::<#ty>));
        match self.mark(blame) {
            Some(mark) => {
                let path = path(name);
                quote!(#mark #path #ty(#(#arguments),*))
            }
            None => {
                let (path, at) = (path(&format!("{name}_at")), self.at(blame));
                quote!(#path #ty(#(#arguments,)* #at))
            }
        }
    }

    /// A call of one of our helpers, which either has `#[track_caller]` or takes a position last.
    pub(super) fn helper_call(
        &self,
        helper: &Ident,
        tracks_caller: bool,
        mut arguments: Vec<Code>,
        span: Span,
    ) -> Code {
        let mark = self.mark(span.into()).filter(|_| tracks_caller);
        arguments.extend(mark.is_none().then(|| Code::tight(self.at(span))));
        let arguments = self.packed(arguments);
        Code::tight(quote!(#mark #helper(#(#arguments),*)))
    }
}

/// A name in the prelude, with its type argument if it needs one.
pub(super) struct Operation {
    name: &'static str,
    ty: Option<TokenStream>,
}

impl From<&'static str> for Operation {
    fn from(name: &'static str) -> Self {
        Self { name, ty: None }
    }
}

impl From<(&'static str, TokenStream)> for Operation {
    fn from((name, ty): (&'static str, TokenStream)) -> Self {
        Self { name, ty: Some(ty) }
    }
}
