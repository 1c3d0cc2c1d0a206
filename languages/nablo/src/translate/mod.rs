//! Writes a program in the dynamic core's tree, starting from its entry and taking in what that reaches.
//!
//! Values are copied lazily. A second name for an array or an object shares it, and says so with `Alias`; whatever is
//! about to change one first takes a copy of its own if that is still shared. A method is given its receiver unshared,
//! and changes it in place. Only [small](small) objects are copied at once.

mod changes;
mod crossing;
mod dispatch;
mod expressions;
mod fitting;
mod host;
mod moves;
mod objects;
mod places;
mod small;
mod statements;
mod unsharing;

use std::collections::HashMap;
use std::rc::Rc;

use porkchop_dynamic::build::{self, Frame, NOWHERE, read_in_rule as read};
use porkchop_dynamic::{ClassId, Expr, FunctionId, Host, Kind, Op, Program, Role, Variable, VariableId};
use porkchop_ir::{Builtin, Diagnostic, NamedTypes, Signature, Source, Span};
use porkchop_rules::Builder;

use self::changes::Changes;
use self::crossing::Form;
use self::dispatch::Dispatch;
use self::statements::Body;
use crate::ast::{CallId, Function, Name, Object, Type};
use crate::expansion::Expanded;

const RULES: &[&str] = &[
    include_str!("../rules/arrays.pc"),
    include_str!("../rules/host.pc"),
    include_str!("../rules/operators.pc"),
    include_str!("../rules/text.pc"),
    include_str!("../rules/types.pc"),
];

const KINDS: &[Kind] = &[Kind::Null, Kind::Bool, Kind::Float, Kind::String, Kind::List];

/// Also gives the mistakes that show without types, in uncalled functions too. A script is `offered` its host's functions.
pub(crate) fn program(
    expanded: &Expanded,
    source: &Source,
    offered: Option<&[(String, Signature)]>,
) -> (Program, Vec<Diagnostic>) {
    let mut translator = Translator::new(expanded, false);
    translator.offer(offered.unwrap_or_default());
    let quote = translator.builder.quote_source(source);
    let entry = Body::entry(&mut translator, quote, &expanded.statements);
    let declarations = &expanded.declarations;
    let mut all: Vec<_> = declarations.functions.values().chain(declarations.members_of.values().flatten()).collect();
    all.sort_by_key(|function| (function.name.span, &function.name.name));
    all.into_iter().for_each(|function| _ = translator.function(function));
    let entry = translator.builder.add(entry);
    let exports = if offered.is_some() { translator.exports() } else { Vec::new() };
    translator.drain();
    let host = Host { function_count: offered.map_or(0, <[_]>::len), exports, types: translator.host_types };
    (Program { host, ..translator.builder.finish(entry, KINDS) }, translator.mistakes)
}

/// A program that gives a macro's result for its own arguments. It may need other calls to be expanded first.
pub(crate) fn macro_body(expanded: &Expanded, name: &Name) -> Result<Program, Vec<CallId>> {
    let mut translator = Translator::new(expanded, true);
    let body = translator.function(&expanded.declarations.macros[name]);
    let call = build::call(body, [build::op(Op::Builtin(Builtin::GetArgs), [], NOWHERE)], NOWHERE);
    let entry = translator.builder.add(Frame::default().finish(None, Role::Own, call));
    translator.drain();
    translator.unexpanded.sort();
    if translator.unexpanded.is_empty() {
        Ok(translator.builder.finish(entry, KINDS))
    } else {
        Err(translator.unexpanded)
    }
}

struct Translator<'a> {
    program: &'a Expanded,
    is_expanding: bool,
    builder: Builder,
    changes: Changes<'a>,
    functions: HashMap<*const Function, FunctionId>,
    waiting: Vec<(Rc<Function>, FunctionId)>,
    generated: HashMap<Generated, FunctionId>,
    postponed: Vec<(Generated, FunctionId)>,
    classes: HashMap<Name, ClassId>,
    objects: Vec<(Rc<Object>, ClassId)>,
    /// How many scalars each object that is small has in all.
    sizes: HashMap<Name, Option<usize>>,
    mistakes: Vec<Diagnostic>,
    unexpanded: Vec<CallId>,
    /// The host's functions, each with its number.
    offered: HashMap<&'a str, (usize, &'a Signature)>,
    host_types: NamedTypes,
}

/// A rule that depends on what the program declares.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Generated {
    Fits(Type),
    /// With the words for the value that must fit.
    Expect(Type, String),
    Dispatch(Dispatch),
    Field(Name),
    FieldToChange(Name),
    SetField(Name),
    /// These take the value, and the words for it.
    FromHost(Form),
    ToHost(Form),
    HostTypeName,
}

impl<'a> Translator<'a> {
    fn new(program: &'a Expanded, is_expanding: bool) -> Self {
        Self {
            program,
            is_expanding,
            builder: Builder::new(RULES),
            changes: Changes::new(program),
            functions: HashMap::new(),
            waiting: Vec::new(),
            generated: HashMap::new(),
            postponed: Vec::new(),
            classes: HashMap::new(),
            objects: Vec::new(),
            sizes: HashMap::new(),
            mistakes: Vec::new(),
            unexpanded: Vec::new(),
            offered: HashMap::new(),
            host_types: NamedTypes::default(),
        }
    }

    fn function(&mut self, function: &Rc<Function>) -> FunctionId {
        *self.functions.entry(Rc::as_ptr(function)).or_insert_with(|| {
            let id = self.builder.declare();
            self.waiting.push((function.clone(), id));
            id
        })
    }

    fn drain(&mut self) {
        // These go over every object, so they wait until all are known.
        let mut last = Vec::new();
        loop {
            let (function, id) = if let Some((function, id)) = self.waiting.pop() {
                (Body::function(self, &function), id)
            } else if let Some((rule, id)) = self.postponed.pop() {
                (self.generate(&rule), id)
            } else if let Some((name, id)) = self.builder.next_wanted() {
                let Some(dispatch) = Dispatch::wanted_as(name) else {
                    last.push((name, id));
                    continue;
                };
                (self.dispatcher(&dispatch), id)
            } else if let Some((name, id)) = last.pop() {
                (
                    if matches!(name, "shared" | "ownCopy") {
                        self.copy_rule(name)
                    } else {
                        self.over_all_objects(name)
                    },
                    id,
                )
            } else {
                return;
            };
            self.builder.define(id, function);
        }
    }

    fn call(&mut self, rule: Generated, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        let id = self.generated.get(&rule).copied().unwrap_or_else(|| {
            let id = self.builder.declare();
            self.generated.insert(rule.clone(), id);
            // Objects may hold each other in a chain of any length.
            if let Generated::FromHost(Form::Object(_)) | Generated::ToHost(Form::Object(_)) = rule {
                self.postponed.push((rule, id));
            } else {
                let function = self.generate(&rule);
                self.builder.define(id, function);
            }
            id
        });
        build::call(id, arguments, span)
    }

    fn generate(&mut self, rule: &Generated) -> porkchop_dynamic::Function {
        match rule {
            Generated::Fits(ty) => self.fits_rule(ty),
            Generated::Expect(ty, what) => self.expect_rule(ty, what),
            Generated::Dispatch(dispatch) => self.dispatcher(dispatch),
            Generated::Field(name) => self.field_rule(name, false),
            Generated::FieldToChange(name) => self.field_rule(name, true),
            Generated::SetField(name) => self.set_field_rule(name),
            Generated::FromHost(form) => self.entering_rule(form),
            Generated::ToHost(form) => self.leaving_rule(form),
            Generated::HostTypeName => self.host_type_name_rule(),
        }
    }

    fn fail(&mut self, message: &str, help: &str, span: Span) -> Expr {
        self.builder.call("mistake", [message, help].map(|text| build::string(text, span)), span)
    }
}

/// Starts a generated rule.
fn parameters<const N: usize>(names: [&str; N]) -> (Frame, [VariableId; N]) {
    let mut frame = Frame::default();
    let variables = names.map(|name| frame.parameter(Variable::temporary(name)));
    (frame, variables)
}

fn wrong_count(name: &str, wanted: usize, given: usize) -> (String, &'static str) {
    let plural = if wanted == 1 { "" } else { "s" };
    (format!("`{name}` takes {wanted} argument{plural}, but is given {given}"), "pass one value for each parameter")
}
