//! Cuts a long block into closures, since rustc's time grows faster than a function's length.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Expr, ExprKind, LocalId};
use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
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
        let (outlined, body) = (self.runtime("outlined"), self.statements(lines));
        if results.is_empty() {
            return quote!(#outlined(|| { #body }););
        }
        let (patterns, names): (Vec<_>, Vec<_>) =
            results.iter().map(|&it| (self.declaration(it), self.names.of(it))).unzip();
        quote!(let (#(#patterns,)*) = #outlined(|| { #body (#(#names,)*) });)
    }
}

/// Whether control can leave the line other than at its end.
fn jumps_out(line: &Expr) -> bool {
    let (mut own_loops, mut jumps) = (HashSet::new(), line.ty == porkchop_ir::Type::Never);
    line.walk(&mut |inner| match inner.kind {
        ExprKind::While { id, .. } | ExprKind::For { id, .. } => _ = own_loops.insert(id),
        ExprKind::Break(id) | ExprKind::Continue(id) => jumps |= !own_loops.contains(&id),
        ExprKind::Return(_) | ExprKind::Yield(_) | ExprKind::Finish => jumps = true,
        _ => {}
    });
    jumps
}
