//! Writes a program in the dynamic core's tree.
//!
//! Each function and class of the text is a kind of its own, so inference turns a call or an attribute of a known kind
//! into a direct call or a field. No value of the language is a byte or a char: a byte stands for *unset*, and a char is
//! what a function gives when it has thrown.

mod appends;
mod attributes;
mod calls;
mod control;
mod definitions;
mod expressions;
mod jumps;
mod loops;
mod queries;
mod records;
mod resumable;
mod statements;
mod targets;
mod variables;

use std::collections::{HashMap, HashSet};

use porkchop_dynamic::build::{self, Frame, NOWHERE};
use porkchop_dynamic::{Expr, FunctionId, Kind, Label, Op, Program, Role, Variable, VariableId};
use porkchop_ir::{Const, Source, Span};
use porkchop_rules::Builder;

use self::calls::Shape;
use self::jumps::Context;
use self::records::Records;
use crate::analysis::{Analysis, World};
use crate::ast::{self, Name, ScopeId};

const RULES: &[&str] = &[
    include_str!("../rules/builtins.pc"),
    include_str!("../rules/containers.pc"),
    include_str!("../rules/errors.pc"),
    include_str!("../rules/objects.pc"),
    include_str!("../rules/operators.pc"),
    include_str!("../rules/text.pc"),
];

const UNSET: Kind = Kind::Byte;
const THROWN: Kind = Kind::Char;
const KINDS: &[Kind] = &[Kind::Null, Kind::Bool, Kind::Int, Kind::Float, Kind::String, UNSET, Kind::List, Kind::Dict];

pub(crate) fn program<'a>(program: &'a ast::Program, analysis: &'a Analysis<'a>, source: &'a Source) -> Program {
    let mut builder = Builder::new(RULES);
    let records = Records::new(analysis, &mut builder);
    let loaders = program.modules.iter().map(|_| builder.declare()).collect();
    let mut translator = Translator { program, analysis, source, builder, records, loaders, generated: HashMap::new() };
    for (&scope, defined) in &analysis.functions {
        let function = Body::new(&mut translator, scope).function(defined);
        translator.builder.define(translator.records.functions[&scope].code, function);
    }
    let entry = translator.entry();
    while let Some((name, id)) = translator.builder.next_wanted() {
        let function = translator.wanted(name);
        translator.builder.define(id, function);
    }
    translator.builder.finish(entry, &[KINDS, analysis.facts.is_catching.then_some(THROWN).as_slice()].concat())
}

struct Translator<'a> {
    program: &'a ast::Program,
    analysis: &'a Analysis<'a>,
    source: &'a Source,
    builder: Builder,
    records: Records,
    /// For each module, the function that runs it unless it has run, and gives it.
    loaders: Vec<FunctionId>,
    generated: HashMap<Generated, FunctionId>,
}

/// A rule that depends on what the program declares.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Generated {
    /// An attribute of the object itself, or else unset.
    Own(Name),
    /// One of its classes', not yet bound, or else unset.
    Inherited(Name),
    /// Either of those, bound, or else unset.
    Find(Name),
    Get(Name),
    /// Takes the value first. Storing unset removes the attribute.
    Set(Name),
    /// Calls an attribute. A special one is that of an instance, and gives unset if there is none.
    Send {
        name: Name,
        shape: Shape,
        is_special: bool,
    },
    /// As `Send`, without a case for each class.
    Deliver {
        name: Name,
        shape: Shape,
        is_special: bool,
    },
    Call(Shape),
    /// Calls a function, and nothing else. If it is bound, its receiver comes next.
    Invoke {
        shape: Shape,
        is_bound: bool,
    },
}

impl<'a> Translator<'a> {
    fn entry(&mut self) -> FunctionId {
        for (number, module) in self.program.modules.iter().enumerate() {
            let loader = Body::new(self, module.scope).loader(number);
            self.builder.define(self.loaders[number], loader);
        }
        let (facts, is_shell) = (&self.analysis.facts, self.analysis.world == World::Shell);
        let may_quit = ["quit", "QuitException"].iter().any(|name| facts.mentioned.contains(*name));
        let (state, globals) = (self.builder.class("State"), self.records.scopes[&ScopeId(0)].class);
        let mut body = Body::new(self, ScopeId(0));
        let mut values = [body.it.rule("newState", []), body.it.new_single(ScopeId(0))];
        let mut lines = Vec::new();
        if is_shell {
            let kept = body.frame.parameter(Variable::temporary("kept"));
            lines.push(body.it.rule("keepAtFirst", [[read(kept)].as_slice(), &values].concat()));
            values = [0, 1].map(|index| op(Op::Item, [read(kept), build::int(index, NOWHERE)]));
        }
        lines.extend([state, globals].into_iter().zip(values).map(|(class, value)| op(Op::SetGlobal(class), [value])));
        if !is_shell {
            lines.push(body.it.builder.quote_source(body.it.source));
        }
        if facts.is_catching && (may_quit || facts.has_computed_names || is_shell) {
            let mut script = Body::new(body.it, ScopeId(0));
            let code = script.file(0);
            let script = script.frame.finish(Some("script"), Role::Own, code);
            let script = build::call(body.it.builder.add(script), [], NOWHERE);
            lines.push(build::attempt(script, body.it.rule("endUncaught", [])));
        } else {
            lines.push(body.file(0));
        }
        let entry = body.frame.finish(None, Role::Own, statements(lines, NOWHERE));
        self.builder.add(entry)
    }

    fn rule(&mut self, name: &str, arguments: impl Into<Vec<Expr>>) -> Expr {
        self.builder.call(name, arguments, NOWHERE)
    }

    fn call(&mut self, rule: Generated, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        let id = self.generated.get(&rule).copied().unwrap_or_else(|| {
            let id = self.builder.declare();
            self.generated.insert(rule.clone(), id);
            let mut function = match rule {
                Generated::Own(name) => self.own_rule(&name),
                Generated::Inherited(name) => self.inherited_rule(&name),
                Generated::Find(name) => self.find_rule(&name),
                Generated::Get(name) => self.get_rule(&name),
                Generated::Set(name) => self.set_rule(&name),
                Generated::Send { name, shape, is_special } => self.send_rule(name, shape, is_special),
                Generated::Deliver { name, shape, is_special } => self.deliver_rule(&name, shape, is_special),
                Generated::Call(shape) => self.call_rule(&shape),
                Generated::Invoke { shape, is_bound } => self.invoke_rule(&shape, is_bound),
            };
            // Without inference these rules are long, and one instance of each will do.
            let is_general = self.analysis.world != World::Closed;
            function.variables[..function.parameter_count].iter_mut().for_each(|it| it.is_own = is_general);
            self.builder.define(id, function);
            id
        });
        build::call(id, arguments, span)
    }

    /// Takes the object, and then the other arguments.
    fn special(&mut self, name: &str, operands: Vec<Expr>, span: Span) -> Expr {
        let shape = Shape::positional(operands.len() - 1);
        self.call(Generated::Send { name: name.into(), shape, is_special: true }, operands, span)
    }
}

/// The code of one function or file, with the class bodies and other scopes that run inside it.
struct Body<'t, 'a> {
    it: &'t mut Translator<'a>,
    frame: Frame,
    scope: ScopeId,
    locals: HashMap<(ScopeId, Name), VariableId>,
    /// The variables that hold the records of scopes. They include the nearest one around the function.
    records: HashMap<ScopeId, VariableId>,
    contexts: Vec<Context>,
    used_labels: HashSet<Label>,
    /// The labels that mark a `yield`.
    yields: HashSet<Label>,
    /// The variables that need not last across a `yield`.
    transient: HashSet<VariableId>,
    /// Holds the part of a long chain that has run.
    previous: Option<VariableId>,
}

impl<'t, 'a> Body<'t, 'a> {
    fn new(it: &'t mut Translator<'a>, scope: ScopeId) -> Self {
        let (frame, locals, records, contexts, used_labels, yields, transient) = Default::default();
        Self { it, frame, scope, locals, records, contexts, used_labels, yields, transient, previous: None }
    }

    fn rule(&mut self, name: &str, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        self.it.builder.call(name, arguments, span)
    }

    /// Gives `rest` a read of the value, which it may use many times.
    fn with(&mut self, name: &str, value: Expr, rest: impl FnOnce(&mut Self, Expr) -> Expr) -> Expr {
        let mut bindings = Vec::new();
        let held = self.frame.hold(name, value, &mut bindings);
        build::with(bindings, rest(self, held))
    }
}

/// Starts a generated rule.
fn parameters<const N: usize>(names: [&str; N]) -> (Frame, [VariableId; N]) {
    let mut frame = Frame::default();
    let variables = names.map(|name| frame.parameter(Variable::temporary(name)));
    (frame, variables)
}

/// Gives the value, unless it is of this kind.
fn unless(frame: &mut Frame, value: Expr, kind: Kind, instead: Expr) -> Expr {
    let (variable, span) = (frame.temporary(""), value.span);
    build::with(vec![(variable, value)], build::switch(variable, vec![(kind, instead)], build::read(variable, span)))
}

fn or_else(frame: &mut Frame, value: Expr, instead: Expr) -> Expr {
    unless(frame, value, UNSET, instead)
}

fn read(variable: VariableId) -> Expr {
    build::read_in_rule(variable)
}

fn op(op: Op, operands: impl Into<Vec<Expr>>) -> Expr {
    build::op(op, operands, NOWHERE)
}

fn text(text: &str) -> Expr {
    build::string(text, NOWHERE)
}

fn truth(value: bool) -> Expr {
    build::boolean(value, NOWHERE)
}

fn number(value: usize) -> Expr {
    build::int(value as i64, NOWHERE)
}

fn null() -> Expr {
    build::null(NOWHERE)
}

fn unset() -> Expr {
    build::constant(Const::Byte(0), NOWHERE)
}

fn not(test: Expr) -> Expr {
    build::on(Op::Unary(porkchop_ir::UnaryOp::Not), test)
}

/// Gives null.
fn statements(mut lines: Vec<Expr>, span: Span) -> Expr {
    lines.push(build::null(span));
    build::block(lines, span)
}

/// What the Rust calls a variable, a field or a function, whose name may be any string.
fn identifier(name: &str) -> String {
    if let Some(operator) = crate::builtins::OPERATORS.iter().find(|operator| operator.symbol == name) {
        return operator.rule.to_lowercase();
    }
    let core = name.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(name);
    let letters: String = core.chars().filter(|&it| it.is_alphanumeric() || it == '_').take(64).collect();
    if letters.starts_with(|it: char| it.is_alphabetic() || it == '_') { letters } else { format!("named{letters}") }
}
