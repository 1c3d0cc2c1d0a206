//! Expands macro calls before the program runs, in the order of the file, outer before inner.
//!
//! Invariant: whatever goes wrong in an expansion is kept as that call's outcome, and fails only when it is reached.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use porkchop_dynamic::Inference;
use porkchop_ir::{Diagnostic, Program, Source, Span, meter};

use crate::ast::{CallId, Declaration, MacroCall, Name, Statement};
use crate::declarations::Declarations;
use crate::parser::{self, Parsed};
use crate::translate;

const MOST_NESTED: usize = 64;
const MOST_CALLS: usize = 100_000;
/// Of all that the macros give and print.
const MOST_BYTES: usize = 16 << 20;
/// A body is run with each of these in turn until one is enough, and all that it is granted count.
const STEP_GRANTS: [u64; 5] = [1 << 12, 1 << 15, 1 << 18, 1 << 21, 1 << 24];
const MOST_STEPS_IN_ALL: u64 = 1 << 29;
const MOST_MEMORY: usize = 256 << 20;

/// Makes a program ready to run. Its entry reads the process's arguments, and gives a string.
pub type Evaluator = fn(&Program, &Source) -> Box<dyn Fn(&[String], Allowance) -> Evaluation>;

#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub steps: u64,
    pub memory: usize,
    pub printed_bytes: usize,
}

#[derive(Clone, Debug)]
pub struct Evaluation {
    pub printed: Vec<u8>,
    pub result: Result<Vec<u8>, Stop>,
}

#[derive(Clone, Debug)]
pub enum Stop {
    OutOfSteps,
    /// The position is absent if the error is not at any operation.
    Error {
        message: String,
        help: Option<String>,
        position: Option<porkchop_ir::Position>,
    },
}

/// A program with what its macro calls have come to so far.
pub(crate) struct Expanded {
    pub(crate) statements: Vec<Statement>,
    pub(crate) declarations: Declarations,
    pub(crate) calls: Vec<(Rc<MacroCall>, Expansion)>,
    /// The names of those that are assigned to anywhere.
    pub(crate) assigned_fields: HashSet<Name>,
}

pub(crate) enum Expansion {
    Waiting,
    /// `print!` or `println!`.
    BuiltIn,
    Done {
        printed: Vec<u8>,
        result: Result<Vec<Statement>, Box<Diagnostic>>,
    },
}

pub(crate) fn expand(source: &Source, evaluator: Evaluator, inference: Inference) -> Result<Expanded, Vec<Diagnostic>> {
    let Parsed { statements, declarations: own, calls, assigned_fields } =
        parser::parse_file(source.text()).map_err(|it| vec![*it])?;
    let mut declarations = Declarations::default();
    declarations.add(&own)?;
    let mut expander = Expander {
        program: Expanded {
            statements,
            declarations,
            calls: Vec::new(),
            assigned_fields: assigned_fields.into_iter().collect(),
        },
        source,
        evaluator,
        inference,
        declared: Vec::new(),
        bodies: HashMap::new(),
        evaluations: HashMap::new(),
        steps_left: MOST_STEPS_IN_ALL,
        bytes_left: MOST_BYTES,
        depth: 0,
    };
    expander.expand_all(calls);
    expander.withdraw_bad_declarations(&own);

    let mut errors = Vec::new();
    own.iter().for_each(|declaration| expander.program.declarations.verify(declaration, &mut errors));
    errors.sort_by_key(|error| error.primary.span);
    if errors.is_empty() { Ok(expander.program) } else { Err(errors) }
}

type Body = Rc<dyn Fn(&[String], Allowance) -> Evaluation>;

struct Expander<'a> {
    program: Expanded,
    source: &'a Source,
    evaluator: Evaluator,
    inference: Inference,
    /// What expansions have declared, in order.
    declared: Vec<(CallId, Vec<Declaration>)>,
    /// Both hold until something more is declared.
    bodies: HashMap<Name, Body>,
    evaluations: HashMap<(Name, Vec<String>), Evaluation>,
    steps_left: u64,
    bytes_left: usize,
    /// How many calls are being expanded, each for the sake of the one before.
    depth: usize,
}

fn failed(printed: Vec<u8>, error: Diagnostic) -> Expansion {
    Expansion::Done { printed, result: Err(Box::new(error)) }
}

impl Expander<'_> {
    fn expand_all(&mut self, calls: Vec<MacroCall>) {
        let first = self.program.calls.len();
        self.program.calls.extend(calls.into_iter().map(|call| (Rc::new(call), Expansion::Waiting)));
        (first..self.program.calls.len()).for_each(|id| self.expand(CallId(id)));
    }

    fn expand(&mut self, id: CallId) {
        let (call, Expansion::Waiting) = &self.program.calls[id.0] else { return };
        let (call, has_body) = (call.clone(), self.program.declarations.macros.contains_key(&call.name.name));
        let (name, error) = (&*call.name.name, |message: String| Diagnostic::new(message, call.name.span));
        let endless = error(format!("`{name}!` is nested in {MOST_NESTED} expansions"));
        // That is also what becomes of a call which its own macro's body needs.
        self.program.calls[id.0].1 = failed(Vec::new(), endless.help("a macro cannot need itself without end"));
        self.program.calls[id.0].1 = match (has_body, name) {
            _ if call.context.expansions >= MOST_NESTED || self.depth >= 4 * MOST_NESTED => return,
            (false, "print" | "println") if call.values.is_some() => Expansion::BuiltIn,
            (false, "print" | "println") => {
                failed(Vec::new(), error(format!("`{name}!` takes only expressions")).help("check its arguments"))
            }
            (false, _) => {
                let help = format!("declare it with `macro! {name}!(code) {{ … }}`");
                failed(Vec::new(), error(format!("there is no macro `{name}!`")).help(help))
            }
            _ if id.0 >= MOST_CALLS => failed(Vec::new(), over_limit(&call, format!("{MOST_CALLS} calls"))),
            _ => {
                self.depth += 1;
                self.run(id, &call);
                self.depth -= 1;
                return;
            }
        };
    }

    fn run(&mut self, id: CallId, call: &MacroCall) {
        let Evaluation { printed, result } = self.evaluate(call);
        let size = printed.len() + result.as_ref().map_or(0, Vec::len);
        let Some(bytes_left) = self.bytes_left.checked_sub(size) else {
            self.bytes_left = 0;
            let error = over_limit(call, format!("{} MiB of text", MOST_BYTES >> 20));
            return self.program.calls[id.0].1 = failed(Vec::new(), error);
        };
        self.bytes_left = bytes_left;
        let parsed = result.map_err(|stop| self.describe(stop, call)).and_then(|text| {
            let parsed = parser::parse_expansion(&String::from_utf8_lossy(&text), call, self.program.calls.len());
            let parsed = parsed.map_err(|error| bad_result(call, &error))?;
            self.program.declarations.add(&parsed.declarations).map_err(|errors| bad_result(call, &errors[0]))?;
            Ok(parsed)
        });
        match parsed {
            Err(error) => self.program.calls[id.0].1 = Expansion::Done { printed, result: Err(error) },
            Ok(Parsed { statements, declarations, calls, assigned_fields }) => {
                self.program.assigned_fields.extend(assigned_fields);
                self.program.calls[id.0].1 = Expansion::Done { printed, result: Ok(statements) };
                if !declarations.is_empty() {
                    self.declared.push((id, declarations));
                    (self.bodies, self.evaluations) = Default::default();
                }
                self.expand_all(calls);
            }
        }
    }

    fn evaluate(&mut self, call: &MacroCall) -> Evaluation {
        let (body, key) = (self.body(&call.name.name), (call.name.name.clone(), call.texts.clone()));
        if let Some(known) = self.evaluations.get(&key) {
            return known.clone();
        }
        let mut evaluation = Evaluation { printed: Vec::new(), result: Err(Stop::OutOfSteps) };
        for steps in STEP_GRANTS {
            if !matches!(evaluation.result, Err(Stop::OutOfSteps)) || steps > self.steps_left || self.bytes_left == 0 {
                break;
            }
            self.steps_left -= steps;
            meter::charge(steps as usize / 16);
            evaluation = body(&call.texts, Allowance { steps, memory: MOST_MEMORY, printed_bytes: self.bytes_left });
        }
        self.evaluations.entry(key).or_insert(evaluation).clone()
    }

    fn body(&mut self, name: &Name) -> Body {
        while !self.bodies.contains_key(name) {
            match translate::macro_body(&self.program, name) {
                Err(needed) => needed.into_iter().for_each(|id| self.expand(id)),
                Ok(tree) => {
                    let program = porkchop_dynamic::lower(tree, self.inference).program;
                    self.bodies.insert(name.clone(), (self.evaluator)(&program, self.source).into());
                }
            }
        }
        self.bodies[name].clone()
    }

    fn describe(&self, stop: Stop, call: &MacroCall) -> Box<Diagnostic> {
        let Stop::Error { message, help, position } = stop else {
            let (each, all) = (STEP_GRANTS[STEP_GRANTS.len() - 1], MOST_STEPS_IN_ALL);
            return over_limit(call, format!("{each} steps each, {all} in all, and {} MiB of text", MOST_BYTES >> 20))
                .into();
        };
        let offset = position.map(|position| self.source.offset(position));
        let span = offset.map_or(call.name.span, |offset| Span::new(offset, offset));
        let help = help.unwrap_or_else(|| format!("this happened while `{}!` was expanded", call.name.name));
        Diagnostic::new(message, span).help(help).into()
    }

    /// A declaration may name what a later expansion declares, so these errors show only now.
    fn withdraw_bad_declarations(&mut self, own: &[Declaration]) {
        for _ in 0..MOST_NESTED {
            let (before, program) = (self.declared.len(), &mut self.program);
            self.declared.retain(|(id, declarations)| {
                let mut errors = Vec::new();
                declarations.iter().for_each(|declaration| program.declarations.verify(declaration, &mut errors));
                if let (Some(error), (call, Expansion::Done { result, .. })) =
                    (errors.first(), &mut program.calls[id.0])
                {
                    *result = Err(bad_result(call, error));
                }
                errors.is_empty()
            });
            if self.declared.len() == before {
                break;
            }
            program.declarations = Declarations::default();
            for declarations in [own].into_iter().chain(self.declared.iter().map(|(_, all)| &all[..])) {
                // They have all been added together before.
                _ = program.declarations.add(declarations);
            }
        }
    }
}

fn over_limit(call: &MacroCall, limit: String) -> Diagnostic {
    let error = Diagnostic::new(format!("expanding `{}!` goes past a limit", call.name.name), call.name.span);
    error.help(format!("a program's macros may take {limit}"))
}

fn bad_result(call: &MacroCall, error: &Diagnostic) -> Box<Diagnostic> {
    let message = format!("`{}!` gave code with an error: {}", call.name.name, error.message);
    Diagnostic::new(message, call.name.span).help("print the macro's result in its body to see that code").into()
}
