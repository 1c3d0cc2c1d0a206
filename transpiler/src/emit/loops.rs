//! Loops, the views that are taken before them, and the jumps within them.

use porkchop_ir::{Expr, ExprKind, LocalId, LoopId, Place, Type};
use proc_macro2::TokenStream;
use quote::quote;

use super::code::{Binding, Code};
use super::literals::needs_type;
use super::variables::Matched;
use super::{Emitter, Typing};
use crate::Reader;
use crate::analysis::Holding;
use crate::names::joined;
use crate::purity::is_true;

impl Emitter<'_> {
    /// Views need a scope of their own, unless the loop ends its block.
    pub(super) fn repeat(&mut self, whole: &Expr, ends_block: bool) -> TokenStream {
        let (ExprKind::While { id, body, .. } | ExprKind::For { id, body, .. }) = &whole.kind else {
            return TokenStream::new();
        };
        if let Some(fill) = self.fill(whole) {
            return fill;
        }
        let viewed = self.plan.views.get(id).map_or(&[][..], Vec::as_slice);
        let (reservations, mut views) = (self.reservations(whole), TokenStream::new());
        for &list in viewed {
            let (view, name, reference) =
                (self.item_name("View"), self.names.of(list), self.variable(list).reference());
            views.extend(quote!(let #name = #view::of(#reference);));
            self.slots[list.index()].viewed = true;
        }
        let walked = self.plan.columns.walked_in(*id);
        views.extend(walked.iter().filter_map(|&list| self.gather(list, whole)));
        let repeat = self.unrolled(whole).unwrap_or_else(|| self.rolled(whole, *id, body));
        walked.iter().for_each(|list| _ = self.gathered.remove(list));
        viewed.iter().for_each(|list| self.slots[list.index()].viewed = false);
        if viewed.is_empty() || ends_block {
            quote!(#reservations #views #repeat)
        } else {
            quote!(#reservations { #views #repeat })
        }
    }

    fn gather(&mut self, list: LocalId, whole: &Expr) -> Option<TokenStream> {
        let (turns, rows, view) = (self.turns(whole, &[])?, self.item_name("Rows"), self.names.of(list));
        let name = self.names.fresh(&joined(self.names.text(list), "rows"));
        self.gathered.insert(list, name.clone());
        Some(quote!(let #name = #rows::of(&#view, #turns);))
    }

    fn unrolled(&mut self, whole: &Expr) -> Option<TokenStream> {
        let ExprKind::For { id, iterable, pattern, body } = &whole.kind else { return None };
        let ExprKind::Range { start, end, .. } = &iterable.kind else { return None };
        let (ExprKind::Size(array), true) = (&end.kind, self.plan.unrolled.contains(id)) else { return None };
        let (array, start) = (self.container(array), self.value(start, Typing::Known));
        let ((counter, _), body) = (self.pattern(pattern, Matched::Value), self.block_contents(body, Typing::Known));
        Some(quote!(#array.unrolled(#start, #[inline(always)] |#counter| { #body });))
    }

    fn rolled(&mut self, whole: &Expr, id: LoopId, body: &Expr) -> TokenStream {
        let (head, stores) = match &whole.kind {
            ExprKind::For { iterable, pattern, .. } => self.for_head(iterable, pattern, whole),
            ExprKind::While { condition, .. } if !is_true(condition) => {
                let condition = self.value(condition, Typing::Known);
                (quote!(while #condition), TokenStream::new())
            }
            _ => (quote!(loop), TokenStream::new()),
        };
        // Clippy would rearrange the code around many a `continue`, so a host's loop leaves a block instead.
        let has_turn = self.context.setting.reader == Reader::Host
            && body.contains(&|it| matches!(it.kind, ExprKind::Continue(of) if of == id));
        let outer_loop = std::mem::replace(&mut self.innermost_loop, (!has_turn).then_some(id));
        let is_endless = matches!(&whole.kind, ExprKind::While { condition, .. } if is_true(condition));
        let while_let = (is_endless && !has_turn).then(|| self.while_let(id, body)).flatten();
        let (head, body) = while_let.unwrap_or_else(|| (head, self.block_contents(body, Typing::Known)));
        let body = if has_turn {
            let turn = label("turn", id);
            quote!(#turn: { #body })
        } else {
            body
        };
        self.innermost_loop = outer_loop;
        let label = self.labelled.contains(&id).then(|| label("loop", id)).map(|label| quote!(#label:));
        quote!(#label #head { #stores #body })
    }

    /// Gives the head, and the stores that start the body.
    fn for_head(&mut self, iterable: &Expr, pattern: &Place, whole: &Expr) -> (TokenStream, TokenStream) {
        if self.holds(iterable, Holding::Stream) {
            let stream = self.receiver(iterable);
            let next = self.failing_method(stream, "pull", Vec::new(), whole.span);
            let (pattern, stores) = self.pattern(pattern, Matched::Value);
            return (quote!(while let Some(#pattern) = #next), stores);
        }
        let (is_viewed, is_buffer) = (self.is_viewed(iterable), self.holds(iterable, Holding::Buffer));
        let is_copy = iterable.ty.element().is_some_and(|item| self.is_copy(&item));
        let (mut matched, literal) = (Matched::Value, self.without_list(iterable));
        let takes_items = literal.is_some();
        let items = if let Some(items) = literal {
            items
        } else if let ExprKind::Range { .. } = iterable.kind {
            self.value(iterable, Typing::Spelled)
        } else if is_viewed && is_copy {
            self.container(iterable).then(quote!(.values()))
        } else if is_viewed || is_buffer {
            let elements = self.container(iterable).then(if is_viewed { quote!(.elements()) } else { quote!() });
            if !is_copy && self.can_borrow(pattern) {
                matched = Matched::Reference;
                if is_viewed { elements } else { elements.then(quote!(.iter())) }
            } else {
                elements.then(if is_copy { quote!(.iter().copied()) } else { quote!(.iter().cloned()) })
            }
        } else if self.plan.loans.allows(whole) && self.can_borrow(pattern) {
            matched = Matched::Reference;
            let (lend_all, list) = (self.runtime("lend_all"), self.reference(iterable, Typing::Spelled));
            Code::tight(quote!(#lend_all(#list).iter()))
        } else if let Type::Iterator(_) = iterable.ty {
            let (source, method) = match self.stream(iterable) {
                Some((stream, _)) => (stream, "into_values"),
                None => (self.receiver(iterable), "values"),
            };
            self.failing_method(source, method, Vec::new(), whole.span)
        } else {
            let cursor = self.receiver(iterable).then(quote!(.iter()));
            self.boxing_entries(cursor, iterable, pattern)
        };
        if matched == Matched::Value && !takes_items {
            iterable.ty.element().iter().for_each(|item| self.types.note_copied(item));
        }
        let (pattern, stores) = self.pattern(pattern, matched);
        (quote!(for #pattern in #items), stores)
    }

    pub(super) fn range(&mut self, start: &Expr, end: &Expr, includes_end: bool) -> Code {
        let start = self.value(start, if needs_type(end) { Typing::Spelled } else { Typing::Known });
        let [start, end] = [start, self.value(end, Typing::Known)].map(|bound| bound.at_least(Binding::Cast));
        Code::new(
            Binding::Loose,
            match (self.is_for_people(), includes_end) {
                (true, true) => quote!(#start..=#end),
                (true, false) => quote!(#start..#end),
                // Clippy has opinions about the bounds of a range that it sees.
                (false, true) => quote!(RangeInclusive::new(#start, #end)),
                (false, false) => quote!((Range { start: #start, end: #end })),
            },
        )
    }

    /// Maps a dict's entries to boxed tuples, unless the pattern takes them apart anyway.
    pub(super) fn boxing_entries(&self, items: Code, iterable: &Expr, pattern: &Place) -> Code {
        match self.entry_boxing(&iterable.ty).filter(|_| matches!(pattern, Place::Local(_))) {
            Some(boxing) => items.then(quote!(.map(#boxing))),
            None => items,
        }
    }

    pub(super) fn loop_jump(&mut self, id: LoopId, jump: Jump) -> TokenStream {
        if let Some(exit) = self.jump_from_part(id, jump) {
            return exit;
        }
        if let Some(&(turn, after)) = self.split_loops.get(&id) {
            return self.jump(if jump == Jump::Out { after } else { turn });
        }
        if jump == Jump::NextTurn && self.context.setting.reader == Reader::Host {
            let turn = label("turn", id);
            return quote!(break #turn;);
        }
        let keyword = if jump == Jump::Out { quote!(break) } else { quote!(continue) };
        if self.innermost_loop == Some(id) {
            return quote!(#keyword;);
        }
        self.labelled.insert(id);
        let label = label("loop", id);
        quote!(#keyword #label;)
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Jump {
    Out,
    NextTurn,
}

fn label(word: &str, id: LoopId) -> syn::Lifetime {
    syn::Lifetime::new(&format!("'{word}_{}", id.0), proc_macro2::Span::call_site())
}
