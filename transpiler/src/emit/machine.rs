//! A generator's body as a state machine. Code that does not yield keeps its shape; the rest is cut into states.

use std::collections::VecDeque;

use porkchop_ir::{Arm, Expr, ExprKind, Place, Type};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

use super::code::Code;
use super::variables::Matched;
use super::{Emitter, Typing};
use crate::analysis::{Form, LONG_CHOICE};
use crate::names::joined;
use crate::purity::{is_array, is_cyclic, is_true, lines, literal_chars, yields};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum State {
    Numbered(usize),
    Finished,
}

/// What the states written so far need around them.
#[derive(Clone, Copy, Default)]
pub(super) struct Needs {
    pub(super) state: bool,
    label: bool,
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
        self.add_first_state(lines(code), &mut states);
        while let Some(work) = states.pending.pop_front() {
            let this = State::Numbered(arms.len());
            self.current_state = Some(this);
            let body = match work {
                Work::Lines(lines, next) => self.run(lines, next, &mut states),
                Work::Turn { whole, cursor, after } => self.turn(whole, cursor, (this, after), &mut states),
            };
            arms.push(body);
        }
        let (state, label) = (&self.generator, self.machine_needs.get().label.then(|| quote!('resume:)));
        if let [only] = &arms[..]
            && !self.machine_needs.get().state
        {
            return (quote!(#label loop { #only }), states.cursors);
        }
        self.machine_needs.update(|needs| Needs { state: true, ..needs });
        let numbers = (0..arms.len()).map(Literal::usize_unsuffixed);
        (quote!(#label loop { match #state { #(#numbers => { #arms })* _ => return None, } }), states.cursors)
    }

    /// A generator that starts with a loop starts in that loop's state, unless a cursor must be set first.
    fn add_first_state<'t>(&mut self, all: &'t [Expr], states: &mut States<'t>) {
        let id = all.first().filter(|first| yields(first)).and_then(|first| match &first.kind {
            ExprKind::For { iterable, .. } if !matches!(iterable.ty, Type::Iterator(_)) => None,
            ExprKind::While { id, .. } | ExprKind::For { id, .. } => Some(*id),
            _ => None,
        });
        let Some(id) = id else {
            states.add(Work::Lines(all, State::Finished));
            return;
        };
        let after = if all.len() == 1 { State::Finished } else { State::Numbered(1) };
        self.split_loops.insert(id, (states.add(Work::Turn { whole: &all[0], cursor: None, after }), after));
        if all.len() > 1 {
            states.add(Work::Lines(&all[1..], State::Finished));
        }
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
            ExprKind::Match { .. } => self.matching(line, &mut |this, body| this.run(lines(body), after, states)),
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
            let resume = self.resume();
            return quote!(#(if #conditions { #bodies #resume })* #otherwise);
        }
        let otherwise = (!otherwise.is_empty()).then(|| quote!(else { #otherwise }));
        quote!(#(if #conditions { #bodies })else* #otherwise)
    }

    fn start_cursor(&mut self, whole: &Expr, states: &mut States) -> Option<(Ident, TokenStream)> {
        let ExprKind::For { iterable, pattern, .. } = &whole.kind else { return None };
        if let Type::Iterator(_) = iterable.ty {
            return None;
        }
        let item = if let Place::Local(item) = pattern { self.names.text(*item) } else { "" };
        let hint = if item.starts_with(char::is_alphabetic) { joined(item, "cursor") } else { "cursor".to_owned() };
        let (name, late) = (self.names.fresh(&hint), self.item_name("Late"));
        let is_range = matches!(iterable.kind, ExprKind::Range { .. });
        let range = is_range.then(|| self.value(iterable, Typing::Spelled));
        if let Some(items) = range.or_else(|| is_array(iterable).then(|| self.without_list(iterable))?) {
            states.cursors.push(Cursor { name: name.clone(), ty: quote!(_), traced: false });
            let items = if is_range || literal_chars(iterable).is_some() {
                quote!(#items)
            } else {
                quote!(IntoIterator::into_iter(#items))
            };
            return Some((name.clone(), quote!(#name = #late::new(#items);)));
        }
        let container = self.receiver(iterable);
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
                        let source = self.receiver(iterable);
                        self.failing_method(source, "pull", Vec::new(), whole.span)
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
        self.machine_needs.update(|needs| Needs { state: true, ..needs });
        let (variable, number) = (&self.generator, self.number(state));
        quote!(#variable = #number;)
    }

    pub(super) fn jump(&self, state: State) -> TokenStream {
        let (enter, resume) = (self.enter(state), self.resume());
        quote!(#enter #resume)
    }

    fn resume(&self) -> TokenStream {
        self.machine_needs.update(|needs| Needs { label: true, ..needs });
        quote!(continue 'resume;)
    }

    pub(super) fn finish(&self) -> TokenStream {
        let enter = self.enter(State::Finished);
        quote!(#enter return None;)
    }

    fn number(&self, state: State) -> TokenStream {
        match state {
            State::Numbered(number) => Literal::usize_unsuffixed(number).into_token_stream(),
            State::Finished => self.runtime("FINISHED"),
        }
    }
}
