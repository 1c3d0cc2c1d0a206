//! A generator's body as a state machine. Code that does not yield keeps its shape; the rest is cut into states.

use std::collections::VecDeque;

use porkchop_ir::{Arm, Expr, ExprKind, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::quote;

use super::code::Code;
use super::expressions::LONG_CHOICE;
use super::loops::is_true;
use super::variables::Matched;
use super::{Emitter, Typing};
use crate::analysis::Form;
use crate::purity::{is_cyclic, lines, yields};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Numbered(usize),
    Finished,
}

/// A `for` over a container keeps its place in one of these.
pub(super) struct Cursor {
    pub(super) name: Ident,
    pub(super) ty: TokenStream,
    pub(super) traced: bool,
}

enum Work<'t> {
    /// Runs the lines, and goes on to the state.
    Lines(&'t [Expr], State),
    /// Starts a turn of the loop, or goes on to the state.
    Turn { whole: &'t Expr, cursor: Option<Ident>, after: State },
}

/// States are numbered and written in the order in which they are found. So a variable's `let` comes before its uses,
/// and rustc can infer its type.
#[derive(Default)]
struct States<'t> {
    pending: VecDeque<Work<'t>>,
    count: usize,
    cursors: Vec<Cursor>,
}

impl<'t> States<'t> {
    fn add(&mut self, work: Work<'t>) -> State {
        self.pending.push_back(work);
        self.count += 1;
        State::Numbered(self.count - 1)
    }
}

impl Emitter<'_> {
    /// The body of a closure that runs to the next yield, and the cursors that it needs.
    pub(super) fn machine(&mut self, code: &Expr) -> (TokenStream, Vec<Cursor>) {
        let (mut states, mut arms) = (States::default(), Vec::new());
        states.add(Work::Lines(lines(code), State::Finished));
        while let Some(work) = states.pending.pop_front() {
            let this = State::Numbered(arms.len());
            self.current_state = Some(this);
            let body = match work {
                Work::Lines(lines, next) => self.run(lines, next, &mut states),
                Work::Turn { whole, cursor, after } => self.turn(whole, cursor, (this, after), &mut states),
            };
            let number = number(this);
            arms.push(quote!(#number => { #body }));
        }
        let state = &self.generator;
        (quote!('resume: loop { match #state { #(#arms)* _ => return None, } }), states.cursors)
    }

    /// Runs lines up to the first that yields. Those after it get a state of their own.
    fn run<'t>(&mut self, all: &'t [Expr], next: State, states: &mut States<'t>) -> TokenStream {
        let Some(split) = all.iter().position(yields) else {
            let falls_through = all.last().is_none_or(|last| last.ty != Type::Never);
            let (statements, enter) = (self.statements(all), falls_through.then(|| self.enter(next)));
            return quote!(#statements #enter);
        };
        let (before, line, rest) = (self.statements(&all[..split]), &all[split], &all[split + 1..]);
        let after = if rest.is_empty() { next } else { states.add(Work::Lines(rest, next)) };
        let split_line = match &line.kind {
            ExprKind::Yield(item) => {
                let (item, enter) = (self.value(item, Typing::Known), self.enter(after));
                quote!(#enter return Some(#item);)
            }
            ExprKind::If { arms, otherwise } => self.split_choice(arms, otherwise, after, states),
            ExprKind::While { id, .. } | ExprKind::For { id, .. } => {
                let (cursor, start) = self.start_cursor(line, states).unzip();
                let turn = states.add(Work::Turn { whole: line, cursor, after });
                self.split_loops.insert(*id, (turn, after));
                let enter = self.enter(turn);
                quote!(#start #enter)
            }
            _ => self.run(lines(line), after, states),
        };
        quote!(#before #split_line)
    }

    fn split_choice<'t>(
        &mut self,
        arms: &'t [Arm],
        otherwise: &'t Expr,
        after: State,
        states: &mut States<'t>,
    ) -> TokenStream {
        let mut branch =
            |arm: &'t Arm| (self.value(&arm.condition, Typing::Known), self.run(lines(&arm.body), after, states));
        let (conditions, bodies): (Vec<Code>, Vec<TokenStream>) = arms.iter().map(&mut branch).unzip();
        let otherwise = self.run(lines(otherwise), after, states);
        if arms.len() > LONG_CHOICE {
            return quote!(#(if #conditions { #bodies continue 'resume; })* #otherwise);
        }
        let otherwise = (!otherwise.is_empty()).then(|| quote!(else { #otherwise }));
        quote!(#(if #conditions { #bodies })else* #otherwise)
    }

    fn start_cursor(&mut self, whole: &Expr, states: &mut States) -> Option<(Ident, TokenStream)> {
        let ExprKind::For { iterable, .. } = &whole.kind else { return None };
        if let Type::Iterator(_) = iterable.ty {
            return None;
        }
        let (name, late, container) = (self.names.fresh("cursor"), self.item_name("Late"), self.receiver(iterable));
        let traced = self.plan.form == Form::TracedMachine && is_cyclic(&iterable.ty);
        let (target, cursor) = (if traced { quote!(*#name) } else { quote!(#name) }, container.then(quote!(.iter())));
        let ty = self.types.generic("Cursor", [self.types.of(&iterable.ty)]);
        states.cursors.push(Cursor { name: name.clone(), ty, traced });
        Some((name, quote!(#target = #late::new(#cursor);)))
    }

    fn turn<'t>(
        &mut self,
        whole: &'t Expr,
        cursor: Option<Ident>,
        (this, after): (State, State),
        states: &mut States<'t>,
    ) -> TokenStream {
        let (test, stores, body) = match &whole.kind {
            ExprKind::For { iterable, pattern, body, .. } => {
                let next = match cursor {
                    Some(cursor) => self.boxing_entries(Code::tight(quote!(#cursor.next())), iterable, pattern),
                    None => {
                        let at = self.at(whole.span);
                        self.stepped(iterable).then(quote!(.pull(#at)))
                    }
                };
                let (pattern, stores) = self.pattern(pattern, Matched::Value);
                (quote!(let Some(#pattern) = #next), stores, body)
            }
            ExprKind::While { condition, body, .. } if is_true(condition) => {
                return self.run(lines(body), this, states);
            }
            ExprKind::While { condition, body, .. } => {
                let condition = self.value(condition, Typing::Known);
                (quote!(#condition), TokenStream::new(), body)
            }
            _ => return TokenStream::new(),
        };
        let (body, leave) = (self.run(lines(body), this, states), self.enter(after));
        quote!(if #test { #stores #body } else { #leave })
    }

    fn enter(&self, state: State) -> TokenStream {
        if self.current_state == Some(state) {
            return TokenStream::new();
        }
        let (variable, number) = (&self.generator, number(state));
        quote!(#variable = #number;)
    }

    pub(super) fn jump(&self, state: State) -> TokenStream {
        let enter = self.enter(state);
        quote!(#enter continue 'resume;)
    }

    pub(super) fn finish(&self) -> TokenStream {
        let enter = self.enter(State::Finished);
        quote!(#enter return None;)
    }
}

fn number(state: State) -> TokenStream {
    match state {
        State::Numbered(number) => {
            let number = Literal::usize_unsuffixed(number);
            quote!(#number)
        }
        State::Finished => quote!(u32::MAX),
    }
}
