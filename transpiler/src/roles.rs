//! What to call the things that the user gave no name: a variable after its use, and a lambda after its taker.
//!
//! These are only hints, in order of preference. `names` takes the first that is free.

use std::collections::HashSet;

use porkchop_ir::{Callee, Expr, ExprKind, Function, FunctionId, Local, LocalId, Origin, Place, Program, Type};

use crate::names::{joined, snake_case};
use crate::purity::{as_local, binding, known_callee};

/// These say nothing that a variable's use would not say better.
const VAGUE: [&str; 3] = ["value", "item", "part"];
/// Of each kind, for one variable.
const MOST_HINTS: usize = 3;

#[derive(Clone, Default)]
struct Roles {
    /// The parameters and fields that it goes to or comes from.
    named: Vec<String>,
    /// What it is to the operations that it meets.
    plain: Vec<&'static str>,
}

/// One or more hints for each variable of a function in normal form.
pub(crate) fn variable_hints(function: &Function, program: &Program) -> Vec<Vec<String>> {
    let mut finder = Finder { program, roles: vec![Roles::default(); function.locals.len()] };
    function.code().into_iter().for_each(|code| code.walk(&mut |expr| finder.note(expr)));
    let hints = |(local, Roles { mut named, plain }): (&Local, Roles)| {
        match local.name.as_deref() {
            None | Some("value") => {}
            Some(own) if VAGUE.contains(&own) => named.push(own.to_owned()),
            Some(own) => named.insert(0, own.to_owned()),
        }
        named.extend(plain.into_iter().map(str::to_owned).chain([word_for(&local.ty), "value".to_owned()]));
        named
    };
    function.locals.iter().zip(finder.roles).map(hints).collect()
}

struct Finder<'a> {
    program: &'a Program,
    roles: Vec<Roles>,
}

impl Finder<'_> {
    fn note(&mut self, expr: &Expr) {
        match &expr.kind {
            ExprKind::Call { arguments, callee } | ExprKind::Bind { arguments, callee } => {
                let Some(Callee::Defined(id)) = known_callee(callee) else { return };
                for (argument, parameter) in arguments.iter().zip(self.program.function(id).parameters()) {
                    self.named(as_local(argument), parameter.name.clone());
                }
            }
            ExprKind::Construct(variant, fields) => {
                for (index, field) in fields.iter().enumerate() {
                    self.named(as_local(field), field_name(&expr.ty, *variant, index));
                }
            }
            ExprKind::Let { value, pattern: Place::Local(local) } => {
                let value = if let ExprKind::Dereference(field) = &value.kind { field } else { value };
                match &value.kind {
                    ExprKind::Field(record, index) => self.named(Some(*local), field_name(&record.ty, 0, *index)),
                    ExprKind::Size(_) => self.plain(Some(*local), "size"),
                    _ => {}
                }
            }
            ExprKind::Assign { value, place: Place::Field { record, index } } => {
                self.named(as_local(value), field_name(&record.ty, 0, *index));
            }
            ExprKind::Assign { value, place: Place::Element { index, .. } } => {
                self.plain(as_local(value), "element");
                self.plain(as_local(index), "index");
            }
            ExprKind::Index { container, index } => {
                self.plain(as_local(index), if matches!(container.ty, Type::Dict(_)) { "key" } else { "index" });
            }
            ExprKind::Join(_, parts) if parts.len() == 2 => self.plain(as_local(&parts[1]), "suffix"),
            ExprKind::Range { start, end, .. } => {
                self.plain(as_local(start), "start");
                self.plain(as_local(end), "end");
            }
            ExprKind::Compare(_, left, right) => {
                self.plain(as_local(left), "left");
                self.plain(as_local(right), "right");
            }
            ExprKind::Arith { rest, .. } => rest.iter().for_each(|it| self.plain(as_local(&it.operand), "operand")),
            ExprKind::For { iterable, .. } => self.plain(as_local(iterable), "items"),
            ExprKind::Match { subject, .. } => self.plain(as_local(subject), "subject"),
            _ => {}
        }
    }

    fn named(&mut self, local: Option<LocalId>, name: Option<String>) {
        let (Some(local), Some(name)) = (local, name.filter(|name| name.is_ascii())) else { return };
        let (named, name) = (&mut self.roles[local.index()].named, snake_case(&name));
        if named.len() < MOST_HINTS && !VAGUE.contains(&&*name) {
            named.push(name);
        }
    }

    fn plain(&mut self, local: Option<LocalId>, role: &'static str) {
        if let Some(plain) = local.map(|local| &mut self.roles[local.index()].plain)
            && plain.len() < MOST_HINTS
        {
            plain.push(role);
        }
    }
}

fn field_name(ty: &Type, variant: usize, index: usize) -> Option<String> {
    let Type::Named(named) = ty else { return None };
    named.definition().variants.get(variant)?.fields.get(index)?.name.clone()
}

fn word_for(ty: &Type) -> String {
    let word = match ty {
        Type::Named(named) => return snake_case(named.name()),
        Type::Bool => "flag",
        Type::Byte => "byte",
        Type::Int | Type::Int32 | Type::Float | Type::Float32 => "number",
        Type::Char => "character",
        Type::String => "string",
        Type::List(_) => "list",
        Type::Set(_) => "set",
        Type::Dict(_) => "dict",
        Type::Iterator(_) => "source",
        Type::Function(_) => "function",
        Type::Tuple(parts) if parts.len() == 2 => "pair",
        Type::Tuple(_) => "tuple",
        Type::None | Type::Never | Type::Any | Type::Reference(_) => "value",
    };
    word.to_owned()
}

/// What to call each function if it has no name: after the library function that it is passed to, such as `map_row`, or
/// the variable that takes it, or the function that makes it. The library's calls must not have been inlined yet.
pub(crate) fn lambda_hints(program: &Program) -> Vec<String> {
    let mut hints: Vec<Option<String>> = vec![None; program.functions.len()];
    let mut given = HashSet::new();
    for function in &program.functions {
        let mut note = |expr: &Expr| {
            if let ExprKind::Call { arguments, callee } = &expr.kind
                && let Some((taker, _)) = made(callee)
                && program.function(taker).origin == Origin::Library
            {
                for (lambda, captures) in arguments.iter().filter_map(made) {
                    hints[lambda.index()].get_or_insert_with(|| {
                        let hint = passed_to(program.function(taker), program.function(lambda), captures);
                        let owner = function.name.as_deref().unwrap_or("program");
                        if given.insert(hint.clone()) { hint } else { joined(owner, &hint) }
                    });
                }
            }
            let (lambda, owner) = match &expr.kind {
                ExprKind::Let { value, pattern: Place::Local(local) } => (made(value), &function.local(*local).name),
                _ => (made(expr), &function.name),
            };
            if let (Some((lambda, _)), Some(owner)) = (lambda, owner) {
                hints[lambda.index()].get_or_insert_with(|| joined(owner, "lambda"));
            }
        };
        function.code().into_iter().for_each(|code| code.walk(&mut note));
    }
    hints[program.entry().index()] = Some("program".to_owned());
    hints.into_iter().map(|hint| hint.unwrap_or_else(|| "lambda".to_owned())).collect()
}

/// The function behind a function value, and the number of arguments that are bound to it.
fn made(expr: &Expr) -> Option<(FunctionId, usize)> {
    match (&expr.kind, binding(expr)) {
        (ExprKind::Function(Callee::Defined(function)), _) => Some((*function, 0)),
        (ExprKind::Bind { .. }, (callee, bound)) => made(callee).map(|(id, earlier)| (id, earlier + bound.len())),
        _ => None,
    }
}

/// A lambda that only reads a field goes by that, and any other by its last parameter.
fn passed_to(taker: &Function, lambda: &Function, captures: usize) -> String {
    let field = lambda.code().and_then(|code| match &code.kind {
        ExprKind::Field(record, index) => field_name(&record.ty, 0, *index),
        _ => None,
    });
    let parameter = lambda.parameters().iter().skip(captures).next_back();
    let subject = field.or_else(|| parameter.map(|it| it.name.clone().unwrap_or_else(|| word_for(&it.ty))));
    let [taker, subject] = [taker.name.as_deref(), subject.as_deref()].map(|it| snake_case(it.unwrap_or("lambda")));
    joined(&taker, &subject)
}
