//! Puts the library's code in place of its calls, so that a chain of lazy functions and their consumer are one loop.
//!
//! Invariants: operands still run once each and in their order, and copied code has the span of the call. Functions keep
//! their numbers, so one that is no longer called leaves a [gap](Function::is_gap).

use std::borrow::Cow;
use std::mem;

use crate::build::{block, declare, new_local, only_if, read, statements, take};
use crate::rewrite::{each_node, relocate, renumber_locals};
use crate::{
    Body, Callee, Const, Expr, ExprKind, Function, FunctionId, Local, LocalId, LoopId, Origin, Place, Primitive,
    Program, Type,
};

/// Nothing is put in deeper than this, which bounds both the depth of the tree and its growth.
const DEEPEST: usize = 96;
/// In nodes.
const LARGEST_FUNCTION: usize = 64;
/// Likewise, with the functions that are put into it in turn.
const LARGEST_COPY: usize = 512;

/// Which functions are worth copying, besides generators.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Inlining {
    /// Those that take or give an iterator. The others are left to a compiler, and to a reader.
    Loops,
    AllSmall,
}

pub fn inline_library(program: &mut Cow<'_, Program>, inlining: Inlining) {
    if program.functions.iter().all(|function| function.origin == Origin::Program) {
        return;
    }
    let functions = &mut program.to_mut().functions;
    let is_generator: Vec<bool> = functions.iter().map(|it| matches!(it.body, Body::Generator(_))).collect();
    let mut copyable: Vec<_> = functions.iter().map(|it| is_copyable(it, inlining).then(|| it.clone())).collect();
    let mut sizes = vec![Size::Unknown; functions.len()];
    (0..functions.len()).for_each(|index| _ = measure(index, &copyable, &mut sizes, 0));
    copyable.iter_mut().zip(sizes).filter(|(_, size)| *size == Size::TooLarge).for_each(|(copy, _)| *copy = None);
    for function in functions.iter_mut() {
        let (Body::Plain(code) | Body::Generator(code)) = &mut function.body else { continue };
        let (first_copied, locals) = (function.locals.len(), &mut function.locals);
        let (copyable, is_generator) = (&copyable[..], &is_generator[..]);
        let mut inliner = Inliner { copyable, is_generator, locals, first_copied, is_assigned: Vec::new(), loops: 0 };
        inliner.note(code);
        inliner.visit(code, 0);
    }
    empty_uncalled(functions);
}

/// Of a function with all that would be put into it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Size {
    Unknown,
    Open,
    Nodes(usize),
    /// Or else it calls itself.
    TooLarge,
}

/// Gives the nodes that a call of it would add.
fn measure(index: usize, copyable: &[Option<Function>], sizes: &mut [Size], depth: usize) -> usize {
    let Some(code) = copyable[index].as_ref().and_then(Function::code) else { return 0 };
    if sizes[index] == Size::Unknown && depth < DEEPEST {
        sizes[index] = Size::Open;
        let mut nodes = 0;
        code.walk(&mut |it| nodes += 1 + called(it).map_or(0, |id| measure(id.index(), copyable, sizes, depth + 1)));
        if sizes[index] == Size::Open && nodes <= LARGEST_COPY {
            sizes[index] = Size::Nodes(nodes);
        }
    }
    if let Size::Nodes(nodes) = sizes[index] {
        return nodes;
    }
    sizes[index] = Size::TooLarge;
    0
}

fn empty_uncalled(functions: &mut [Function]) {
    let mut is_wanted: Vec<bool> = functions.iter().map(|function| function.origin == Origin::Program).collect();
    let mut unvisited: Vec<usize> = (0..functions.len()).filter(|&index| is_wanted[index]).collect();
    while let Some(index) = unvisited.pop() {
        let Some(code) = functions[index].code() else { continue };
        code.walk(&mut |expr| {
            if let ExprKind::Function(Callee::Defined(id)) = expr.kind
                && !mem::replace(&mut is_wanted[id.index()], true)
            {
                unvisited.push(id.index());
            }
        });
    }
    for (function, _) in functions.iter_mut().zip(is_wanted).filter(|(_, is_wanted)| !is_wanted) {
        *function = Function::gap(function.span);
    }
}

fn is_copyable(function: &Function, inlining: Inlining) -> bool {
    let Some(code) = function.code().filter(|_| function.origin == Origin::Library) else { return false };
    let (mut nodes, mut yields, mut leaves_early) = (0, 0, false);
    code.walk(&mut |expr| {
        nodes += 1;
        yields += usize::from(matches!(expr.kind, ExprKind::Yield(_)));
        leaves_early |= matches!(expr.kind, ExprKind::Return(_) | ExprKind::Finish);
    });
    let is_iterator = |ty: &Type| matches!(ty, Type::Iterator(_));
    let has_iterator = is_iterator(&function.result) || function.parameters().iter().any(|it| is_iterator(&it.ty));
    !leaves_early
        && match function.body {
            Body::Generator(_) => yields == 1 && last_loop(code).is_some() && yields_as_a_line(code),
            _ => {
                code.ty != Type::Never && (has_iterator || inlining == Inlining::AllSmall && nodes <= LARGEST_FUNCTION)
            }
        }
}

struct Inliner<'a> {
    copyable: &'a [Option<Function>],
    is_generator: &'a [bool],
    locals: &'a mut Vec<Local>,
    first_copied: usize,
    /// Whether each variable is stored to after its declaration. Those past the end are not.
    is_assigned: Vec<bool>,
    /// The first id that no loop has.
    loops: u32,
}

impl<'a> Inliner<'a> {
    fn visit(&mut self, expr: &mut Expr, depth: usize) {
        if depth > DEEPEST {
            return;
        }
        let (mut lines, span) = (Vec::new(), expr.span);
        let last = match &expr.kind {
            ExprKind::Call { .. } if self.copy_of(expr).is_some_and(|it| matches!(it.body, Body::Plain(_))) => {
                self.body_for(take(expr), &mut lines)
            }
            ExprKind::For { iterable, .. } if self.copy_of(iterable).is_some() => self.fused(take(expr), &mut lines),
            _ => return expr.each_operand_mut(&mut |operand| self.visit(operand, depth + 1)),
        };
        append(&mut lines, last);
        *expr = block(lines, span);
        self.visit(expr, depth + 1);
    }

    /// The function that this calls directly, if its code may be copied.
    fn copy_of(&self, call: &Expr) -> Option<&'a Function> {
        self.copyable[called(call)?.index()].as_ref()
    }

    /// The generator's code with the loop's body in place of its `yield`, or else the loop over a plain call of it.
    fn fused(&mut self, mut whole: Expr, lines: &mut Vec<Expr>) -> Expr {
        let ExprKind::For { id, iterable, pattern, body } = &mut whole.kind else { return whole };
        **iterable = self.movable(take(iterable), lines);
        if self.copy_of(iterable).is_none() {
            return whole;
        }
        let mut code = self.body_for(take(iterable), lines);
        let (id, mut body, pattern) = (*id, take(body), mem::replace(pattern, Place::Ignore));
        let (exit, next_turn) = (last_loop(&code).unwrap_or(id), loop_that_yields_last(&code));
        let mut continues = false;
        each_node(&mut body, &mut |expr| match &mut expr.kind {
            ExprKind::Break(target) if *target == id => *target = exit,
            ExprKind::Continue(target) if *target == id => {
                expr.kind = next_turn.map_or(ExprKind::Break(id), ExprKind::Continue);
                continues = true;
            }
            _ => {}
        });
        if body.ty == Type::Never {
            // The types around the `yield` stay as they are.
            body = only_if(Expr::constant(Const::Bool(true), body.span), body);
        }
        if continues && next_turn.is_none() {
            body = run_once(body, id);
        }
        let mut turn = Some((pattern, body));
        replace_yield(&mut code, &mut |item| turn.take().map(|(pattern, body)| self.turn(item, pattern, body)));
        code
    }

    fn turn(&self, item: Expr, pattern: Place, mut body: Expr) -> Expr {
        let (mut lines, ty, span) = (Vec::new(), item.ty.clone(), item.span);
        match pattern {
            // An item that is only passed along needs no second name.
            Place::Local(local)
                if local.index() >= self.first_copied && self.is_fixed(local) && self.is_atom(&item) =>
            {
                substitute(&mut body, local, &item);
            }
            _ => lines.push(Expr::new(ExprKind::Let { value: Box::new(item), pattern }, ty, span)),
        }
        append(&mut lines, body);
        statements(lines, span)
    }

    /// The code of the function that `call` calls. What has to run before that goes to `lines`.
    fn body_for(&mut self, mut call: Expr, lines: &mut Vec<Expr>) -> Expr {
        let Some((function, code)) = self.copy_of(&call).and_then(|it| Some((it, it.code()?))) else { return call };
        let (mut code, mut arguments, span) = (code.clone(), Vec::new(), call.span);
        self.fix_arguments(&mut call, lines);
        take_arguments(&mut call, &mut arguments);
        let first = self.locals.len() as u32;
        self.locals.extend_from_slice(&function.locals);
        renumber_locals(&mut code, &|local| LocalId(first + local.0));
        renumber_loops(&mut code, self.loops);
        relocate(&mut code, span);
        self.note(&code);
        for (parameter, argument) in (first..).map(LocalId).zip(arguments) {
            if let ExprKind::Local(saved) = argument.kind
                && saved.index() >= self.first_copied
                && self.locals[saved.index()].name.is_none()
            {
                self.locals[saved.index()].name = self.locals[parameter.index()].name.clone();
            }
            let (uses, calls) = uses_of(parameter, &code);
            let is_only_called = uses == calls && called(&argument).is_none();
            if self.is_fixed(parameter) && (self.is_atom(&argument) || is_only_called || uses == 1) {
                substitute(&mut code, parameter, &argument);
            } else {
                lines.push(declare(parameter, argument));
            }
        }
        code
    }

    /// Runs what `value` does now, and gives an expression for it that does nothing, wherever it is put.
    fn movable(&mut self, mut value: Expr, lines: &mut Vec<Expr>) -> Expr {
        if let (Type::Iterator(_), Some(Body::Plain(_))) = (&value.ty, self.copy_of(&value).map(|it| &it.body)) {
            let code = self.body_for(value, lines);
            append(lines, code);
            let result = lines.pop().expect("a function that gives an iterator has a line");
            return self.movable(result, lines);
        }
        let starts_generator = called(&value).is_some_and(|id| self.is_generator[id.index()]);
        match &mut value.kind {
            ExprKind::Function(_) => {}
            ExprKind::Bind { arguments, callee } if matches!(callee.kind, ExprKind::Function(_)) => {
                arguments.iter_mut().for_each(|argument| *argument = self.saved(take(argument), lines));
            }
            // A list of a string's parts that only a loop reads need never be made.
            ExprKind::Primitive(primitive, arguments)
                if *primitive == Primitive::Words || *primitive == Primitive::Split && cuts_at_literal(arguments) =>
            {
                arguments[0] = self.saved(take(&mut arguments[0]), lines);
            }
            _ if starts_generator => self.fix_arguments(&mut value, lines),
            _ => return self.saved(value, lines),
        }
        value
    }

    fn fix_arguments(&mut self, call: &mut Expr, lines: &mut Vec<Expr>) {
        if let ExprKind::Call { arguments, callee } | ExprKind::Bind { arguments, callee } = &mut call.kind {
            arguments.iter_mut().for_each(|argument| *argument = self.movable(take(argument), lines));
            self.fix_arguments(callee, lines);
        }
    }

    fn saved(&mut self, value: Expr, lines: &mut Vec<Expr>) -> Expr {
        if self.is_atom(&value) {
            return value;
        }
        let (local, span) = (new_local(self.locals, None, &value.ty), value.span);
        lines.push(declare(local, value));
        read(self.locals, local, span)
    }

    /// Whether it is the same value, however often and late it is read.
    fn is_atom(&self, value: &Expr) -> bool {
        match value.kind {
            ExprKind::Local(local) => self.is_fixed(local),
            ref kind => matches!(kind, ExprKind::Const(_)),
        }
    }

    fn is_fixed(&self, local: LocalId) -> bool {
        self.is_assigned.get(local.index()) != Some(&true)
    }

    fn note(&mut self, code: &Expr) {
        self.is_assigned.resize(self.locals.len(), false);
        code.walk(&mut |expr| match &expr.kind {
            ExprKind::While { id, .. } | ExprKind::For { id, .. } => self.loops = self.loops.max(id.0 + 1),
            ExprKind::Assign { place, .. } | ExprKind::Update { place, .. } | ExprKind::Step { place, .. } => {
                place.each_local(&mut |local| self.is_assigned[local.index()] = true);
            }
            _ => {}
        });
    }
}

/// Whether these arguments of `Split` are such that it cannot fail.
pub fn cuts_at_literal(arguments: &[Expr]) -> bool {
    matches!(&arguments[1].kind, ExprKind::String(separator) if !separator.is_empty())
}

/// The function that this calls directly, perhaps with some arguments bound.
fn called(call: &Expr) -> Option<FunctionId> {
    let ExprKind::Call { callee, .. } = &call.kind else { return None };
    let mut callee = callee;
    loop {
        match &callee.kind {
            ExprKind::Bind { callee: inner, .. } => callee = inner,
            ExprKind::Function(Callee::Defined(id)) => return Some(*id),
            _ => return None,
        }
    }
}

/// In the order of the parameters.
fn take_arguments(call: &mut Expr, all: &mut Vec<Expr>) {
    if let ExprKind::Call { arguments, callee } | ExprKind::Bind { arguments, callee } = &mut call.kind {
        take_arguments(callee, all);
        all.append(arguments);
    }
}

/// How often a variable is read, and how often to be called. A read in a loop counts twice.
fn uses_of(local: LocalId, expr: &Expr) -> (usize, usize) {
    let is_it = |expr: &Expr| matches!(expr.kind, ExprKind::Local(read) if read == local);
    let is_call = matches!(&expr.kind, ExprKind::Call { callee, .. } if is_it(callee));
    let (mut uses, mut calls) = (usize::from(is_it(expr)), usize::from(is_call));
    let mut runs_once = !matches!(expr.kind, ExprKind::While { .. });
    expr.each_operand(&mut |operand| {
        let (inner, times) = (uses_of(local, operand), if runs_once { 1 } else { 2 });
        (uses, calls) = (uses + inner.0 * times, calls + inner.1 * times);
        runs_once &= !matches!(expr.kind, ExprKind::For { .. });
    });
    (uses, calls)
}

fn substitute(code: &mut Expr, local: LocalId, value: &Expr) {
    each_node(code, &mut |expr| {
        if matches!(expr.kind, ExprKind::Local(read) if read == local) {
            *expr = value.clone();
        }
    });
}

fn renumber_loops(code: &mut Expr, first: u32) {
    use ExprKind::{Break, Continue, For, While};
    each_node(code, &mut |expr| {
        if let While { id, .. } | For { id, .. } | Break(id) | Continue(id) = &mut expr.kind {
            id.0 += first;
        }
    });
}

fn append(lines: &mut Vec<Expr>, code: Expr) {
    match code.kind {
        ExprKind::Block(inner) if !inner.is_empty() => lines.extend(inner),
        _ => lines.push(code),
    }
}

/// A loop that ends after one turn, so that a `break` can leave the body.
fn run_once(body: Expr, id: LoopId) -> Expr {
    let span = body.span;
    let body = Box::new(block(vec![body, Expr::new(ExprKind::Break(id), Type::Never, span)], span));
    let condition = Box::new(Expr::constant(Const::Bool(true), span));
    Expr::new(ExprKind::While { id, condition, body }, Type::None, span)
}

fn yields(code: &Expr) -> bool {
    code.contains(&|expr| matches!(expr.kind, ExprKind::Yield(_)))
}

/// The line, arm or body that has the `yield`, and whether nothing else of `code` runs after that.
fn part_that_yields(code: &Expr) -> Option<(&Expr, bool)> {
    match &code.kind {
        ExprKind::Block(lines) => {
            let index = lines.iter().position(yields)?;
            Some((&lines[index], lines[index + 1..].iter().all(|line| matches!(line.kind, ExprKind::Const(_)))))
        }
        ExprKind::If { arms, otherwise } => {
            arms.iter().map(|arm| &arm.body).chain([&**otherwise]).find(|body| yields(body)).map(|body| (body, true))
        }
        ExprKind::Convert(inner) | ExprKind::Discard(inner) => Some((inner, true)),
        ExprKind::While { body, .. } | ExprKind::For { body, .. } => yields(body).then_some((body, false)),
        _ => None,
    }
}

fn yields_as_a_line(code: &Expr) -> bool {
    matches!(code.kind, ExprKind::Yield(_))
        || code.ty != Type::Never && part_that_yields(code).is_some_and(|(part, _)| yields_as_a_line(part))
}

/// The outermost loop around the `yield`, if the generator ends with it.
fn last_loop(code: &Expr) -> Option<LoopId> {
    match code.kind {
        ExprKind::While { id, .. } | ExprKind::For { id, .. } => Some(id),
        _ => part_that_yields(code).filter(|&(_, is_last)| is_last).and_then(|(part, _)| last_loop(part)),
    }
}

/// The innermost loop around the `yield`, if its turn ends with that.
fn loop_that_yields_last(mut code: &Expr) -> Option<LoopId> {
    let mut found = None;
    while let Some((part, is_last)) = part_that_yields(code) {
        found = match code.kind {
            ExprKind::While { id, .. } | ExprKind::For { id, .. } => Some(id),
            _ => found.filter(|_| is_last),
        };
        code = part;
    }
    found
}

/// Makes `code`, and all around its `yield`, give `none`.
fn replace_yield(code: &mut Expr, turn: &mut dyn FnMut(Expr) -> Option<Expr>) {
    let span = code.span;
    match &mut code.kind {
        ExprKind::Yield(item) => turn(take(item)).into_iter().for_each(|turn| *code = turn),
        ExprKind::Block(lines) => {
            let mut flat = Vec::new();
            for mut line in mem::take(lines) {
                if yields(&line) {
                    replace_yield(&mut line, turn);
                    append(&mut flat, line);
                } else {
                    flat.push(line);
                }
            }
            *code = statements(flat, span);
        }
        ExprKind::If { arms, otherwise } => {
            for body in arms.iter_mut().map(|arm| &mut arm.body).chain([&mut **otherwise]) {
                if yields(body) {
                    replace_yield(body, turn);
                } else if !matches!(body.ty, Type::None | Type::Never) {
                    *body = statements(vec![take(body)], span);
                }
            }
            code.ty = Type::None;
        }
        ExprKind::Convert(inner) | ExprKind::Discard(inner) => {
            *code = take(inner);
            replace_yield(code, turn);
        }
        ExprKind::While { body, .. } | ExprKind::For { body, .. } => replace_yield(body, turn),
        _ => {}
    }
}
