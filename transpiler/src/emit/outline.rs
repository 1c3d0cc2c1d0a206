//! Cuts a long block into closures, since rustc's time grows faster than a function's length.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Expr, ExprKind, LocalId};
use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::Code;
use crate::purity::{as_local, weight};

/// The nodes in one part.
const PART_WEIGHT: usize = 400;

impl Emitter<'_> {
    /// `tail` comes after the lines, and may use what they declare.
    pub(super) fn outlined(&mut self, lines: &[Expr], tail: &[Expr]) -> TokenStream {
        let mut last_mention = HashMap::new();
        for (index, line) in lines.iter().chain(tail).enumerate() {
            line.walk(&mut |inner| {
                last_mention.extend(as_local(inner).map(|local| (local, index)));
                inner
                    .target()
                    .into_iter()
                    .for_each(|it| it.each_local(&mut |local| _ = last_mention.insert(local, index)));
            });
        }
        let (mut tokens, mut start) = (TokenStream::new(), 0);
        while start < lines.len() {
            let mut total = 0;
            let fits = |line: &&Expr| {
                total += weight(line);
                total <= PART_WEIGHT && !jumps_out(line)
            };
            let end = start + lines[start..].iter().take_while(fits).count().max(1);
            let is_needed_later = |local: LocalId| last_mention.get(&local).is_some_and(|&index| index >= end);
            tokens.extend(match &lines[start..end] {
                part @ [_, _, _, _, ..] => self.part(part, &is_needed_later),
                few => self.statements(few),
            });
            start = end;
        }
        tokens
    }

    fn part(&mut self, lines: &[Expr], is_needed_later: &dyn Fn(LocalId) -> bool) -> TokenStream {
        let mut results = Vec::new();
        for line in lines {
            if let ExprKind::Let { pattern, .. } = &line.kind {
                pattern.each_local(&mut |local| results.push(local));
            }
        }
        results.retain(|&local| is_needed_later(local) && !self.plan.variables[local.index()].hoisted);
        let (patterns, names): (Vec<_>, Vec<_>) =
            results.iter().map(|&it| (self.declaration(it), self.names.of(it))).unzip();
        let (pattern, results, outlined) = (quote!((#(#patterns,)*)), quote!((#(#names,)*)), self.runtime("outlined"));
        if !lines.iter().any(|line| line.contains(&|inner| matches!(inner.kind, ExprKind::Return(_)))) {
            let body = self.statements(lines);
            return if names.is_empty() {
                quote!(#outlined(|| { #body });)
            } else {
                quote!(let #pattern = #outlined(|| { #body #results });)
            };
        }
        let is_nested = std::mem::replace(&mut self.is_in_part, true);
        let body = self.statements(lines);
        self.is_in_part = is_nested;
        let (result, early) = (self.types.of(&self.function.result), self.names.fresh("early"));
        let leave = self.leave_with(Code::tight(&early));
        quote! {
            let #pattern = match #outlined(|| { #body Ok::<_, #result>(#results) }) {
                Ok(#early) => #early,
                Err(#early) => { #leave }
            };
        }
    }

    /// `return`. A part hands the result to its caller as an `Err`.
    pub(super) fn leave_with(&self, result: Code) -> TokenStream {
        if self.is_in_part { quote!(return Err(#result);) } else { quote!(return #result;) }
    }
}

/// Whether control can leave the line in a way that a closure cannot report.
fn jumps_out(line: &Expr) -> bool {
    let (mut own_loops, mut jumps) = (HashSet::new(), line.ty == porkchop_ir::Type::Never);
    line.walk(&mut |inner| match inner.kind {
        ExprKind::While { id, .. } | ExprKind::For { id, .. } => _ = own_loops.insert(id),
        ExprKind::Break(id) | ExprKind::Continue(id) => jumps |= !own_loops.contains(&id),
        ExprKind::Yield(_) | ExprKind::Finish => jumps = true,
        _ => {}
    });
    jumps
}
