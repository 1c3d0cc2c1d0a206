//! Cuts a long block or a long choice into closures, since rustc's time grows faster than a function's length.

use std::collections::{HashMap, HashSet};

use porkchop_ir::{Arm, Expr, ExprKind, LocalId, LoopId, Type};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::code::{Binding, Code};
use super::loops::Jump;
use super::{Emitter, Typing};
use crate::analysis::{HUGE_CHOICE, LONG_CHOICE};
use crate::purity::{as_local, weight};

/// The nodes in one part.
const PART_WEIGHT: usize = 400;

/// The ways out of some code, other than its end. A closure reports a `return` as `Err(result)`, or if it has jumps too,
/// each of them as an `Err` of the prelude's `Leave`.
#[derive(Default)]
pub(super) struct Exits {
    returns: bool,
    jumps: Vec<(LoopId, Jump)>,
    /// Such code is not cut into parts. The body of a `try` does not suspend, and finishes as others return.
    suspends_or_finishes: bool,
}

impl Exits {
    pub(super) fn of<'e>(code: impl IntoIterator<Item = &'e Expr>) -> Self {
        let (mut exits, mut own_loops) = (Self::default(), HashSet::new());
        let mut note = |inner: &Expr| {
            let mut jump = None;
            match inner.kind {
                ExprKind::While { id, .. } | ExprKind::For { id, .. } => _ = own_loops.insert(id),
                ExprKind::Break(id) => jump = Some((id, Jump::Out)),
                ExprKind::Continue(id) => jump = Some((id, Jump::NextTurn)),
                ExprKind::Return(_) => exits.returns = true,
                ExprKind::Yield(_) | ExprKind::Finish => exits.suspends_or_finishes = true,
                _ => {}
            }
            exits.jumps.extend(jump.filter(|jump| !own_loops.contains(&jump.0) && !exits.jumps.contains(jump)));
        };
        code.into_iter().for_each(|expr| expr.walk(&mut note));
        exits
    }
}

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
                let exits = Exits::of([*line]);
                total <= PART_WEIGHT && line.ty != Type::Never && exits.jumps.is_empty() && !exits.suspends_or_finishes
            };
            let end = start + lines[start..].iter().take_while(fits).count().max(1);
            let is_needed_later = |local: LocalId| last_mention.get(&local).is_some_and(|&index| index >= end);
            tokens.extend(match &lines[start..end] {
                part @ [_, _, _, _, ..] => self.outlined_lines(part, &is_needed_later),
                few => self.statements(few),
            });
            start = end;
        }
        tokens
    }

    fn outlined_lines(&mut self, lines: &[Expr], is_needed_later: &dyn Fn(LocalId) -> bool) -> TokenStream {
        let mut results = Vec::new();
        for line in lines {
            if let ExprKind::Let { pattern, .. } = &line.kind {
                pattern.each_local(&mut |local| results.push(local));
            }
        }
        results.retain(|&local| is_needed_later(local) && !self.plan.variables[local.index()].hoisted);
        let (patterns, names): (Vec<_>, Vec<_>) =
            results.iter().map(|&it| (self.declaration(it), self.names.of(it))).unzip();
        let part = self.part(Exits::of(lines), |this| (this.statements(lines), quote!((#(#names,)*))));
        if names.is_empty() { quote!(#part;) } else { quote!(let (#(#patterns,)*) = #part;) }
    }

    /// A row of `if`s in a labelled block, since rustc recurses over `else if`.
    pub(super) fn long_choice(&mut self, mut arms: &[Arm], otherwise: &Expr, typing: Typing) -> TokenStream {
        let label = syn::Lifetime::new(&format!("'{}", self.names.fresh("choice")), proc_macro2::Span::call_site());
        let (outer_loop, is_huge) = (self.innermost_loop.take(), arms.len() > HUGE_CHOICE);
        let mut tokens = TokenStream::new();
        while !arms.is_empty() {
            let mut total = 0;
            let fits = |arm: &&Arm| {
                total += weight(&arm.condition) + weight(&arm.body);
                total <= PART_WEIGHT
            };
            let group;
            (group, arms) = arms.split_at(arms.iter().take(LONG_CHOICE).take_while(fits).count().max(1));
            let exits = Exits::of(group.iter().flat_map(|arm| [&arm.condition, &arm.body]));
            if is_huge && !exits.suspends_or_finishes {
                let part = self.part(exits, |this| {
                    let (conditions, bodies) = this.arm_values(group, typing);
                    (TokenStream::new(), quote!(#(if #conditions { Some(#bodies) } else)* { None }))
                });
                let chosen = self.names.fresh("chosen");
                tokens.extend(quote!(if let Some(#chosen) = #part { break #label #chosen; }));
            } else {
                let (conditions, bodies) = self.arm_values(group, typing);
                let bodies = bodies.into_iter().map(|body| body.at_least(Binding::Cast));
                tokens.extend(quote!(#(if #conditions { break #label #bodies; })*));
            }
        }
        let otherwise = self.value(otherwise, typing);
        self.innermost_loop = outer_loop;
        quote!(#label: { #tokens #otherwise })
    }

    fn arm_values(&mut self, arms: &[Arm], typing: Typing) -> (Vec<Code>, Vec<Code>) {
        arms.iter().map(|arm| (self.value(&arm.condition, Typing::Known), self.value(&arm.body, typing))).unzip()
    }

    /// Runs some lines and a value as a function of their own, and then takes whatever exit they took.
    fn part(&mut self, exits: Exits, write: impl FnOnce(&mut Self) -> (TokenStream, TokenStream)) -> TokenStream {
        let outer = self.part_exits.replace(exits);
        let ((lines, value), outlined) = (write(self), self.runtime("outlined"));
        let exits = std::mem::replace(&mut self.part_exits, outer).unwrap_or_default();
        let Some((exit, arms)) = self.exit_arms(&exits) else { return quote!(#outlined(|| { #lines #value })) };
        let (ended, (patterns, actions)) =
            (self.names.fresh("ended"), arms.into_iter().unzip::<_, _, Vec<_>, Vec<_>>());
        quote!(match #outlined(|| { #lines Ok::<_, #exit>(#value) }) { Ok(#ended) => #ended, #(#patterns => #actions)* })
    }

    /// The type in which a closure reports its exits, if it has any, and the pattern and the block that take each.
    pub(super) fn exit_arms(&mut self, exits: &Exits) -> Option<(TokenStream, Vec<(TokenStream, TokenStream)>)> {
        let Exits { returns, jumps, suspends_or_finishes } = exits;
        let (result, returned) = if *returns {
            let [early] = self.names.apart_from_all(["result"]);
            (self.types.of(&self.function.result), Some((quote!(#early), self.leave_with(Code::tight(&early)))))
        } else {
            (quote!(()), suspends_or_finishes.then(|| (quote!(()), self.leave_generator())))
        };
        if jumps.is_empty() {
            return returned.map(|(pattern, leave)| (result, vec![(quote!(Err(#pattern)), quote!({ #leave }))]));
        }
        let way = self.item_name("Leave");
        let returned = returned.map(|(pattern, leave)| (quote!(Err(#way::Return(#pattern))), quote!({ #leave })));
        let mut arms = Vec::from_iter(returned);
        for (index, &(id, jump)) in jumps.iter().enumerate() {
            let pattern = if index + 1 < jumps.len() { self.reported_jump(id, jump) } else { quote!(Err(_)) };
            let jump = self.loop_jump(id, jump);
            arms.push((pattern, quote!({ #jump })));
        }
        Some((quote!(#way<#result>), arms))
    }

    fn reported_jump(&self, id: LoopId, jump: Jump) -> TokenStream {
        let (way, id) = (self.item_name("Leave"), Literal::u32_unsuffixed(id.0));
        if jump == Jump::Out { quote!(Err(#way::Break(#id))) } else { quote!(Err(#way::Continue(#id))) }
    }

    pub(super) fn leave_generator(&self) -> TokenStream {
        match self.part_exits {
            Some(_) => self.leave_with(Code::tight(quote!(()))),
            None if self.plan.form.is_machine() => self.finish(),
            None => quote!(return;),
        }
    }

    /// `return`.
    pub(super) fn leave_with(&self, result: Code) -> TokenStream {
        match &self.part_exits {
            None => quote!(return #result;),
            Some(exits) if exits.jumps.is_empty() => quote!(return Err(#result);),
            Some(_) => {
                let way = self.item_name("Leave");
                quote!(return Err(#way::Return(#result));)
            }
        }
    }

    /// A jump that leaves the closure at hand, if it does.
    pub(super) fn jump_from_part(&self, id: LoopId, jump: Jump) -> Option<TokenStream> {
        let report = self.part_exits.as_ref()?.jumps.contains(&(id, jump)).then(|| self.reported_jump(id, jump))?;
        Some(quote!(return #report;))
    }
}
