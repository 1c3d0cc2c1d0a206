//! Checks names and types, and lowers the program to the shared tree as it goes.
//!
//! The units of work are each global's initialiser, and each function for one combination of array types. A unit that
//! needs a type which is not known yet is set aside, and checked again from its start once some other has made
//! progress. That is how an `array` result is found through recursion.

mod arrays;
mod body;
mod expressions;
mod places;
mod statements;
mod types;

use std::collections::HashMap;
use std::sync::Arc;

use porkchop_ir::{self as ir, Callee, FunctionId, GlobalId, Span, build};

use crate::ast::{self, Item, Scalar, Written};
use crate::error::{Error, ErrorKind};
use body::Body;
pub(crate) use types::Type;

/// Stops a recursion on ever deeper arrays that branches, long before its depth would.
const MOST_INSTANCES: usize = 1024;

pub(crate) fn check(items: &[Item]) -> Result<ir::Program, Vec<Error>> {
    let mut checker = Checker::new(items);
    checker.settle();
    checker.check_names_of_unused();
    let main = checker.main();
    match main.filter(|_| checker.errors.is_empty()) {
        Some(main) => Ok(checker.finish(main)),
        None => Err(checker.errors),
    }
}

struct Checker<'a> {
    definitions: HashMap<&'a str, Definition<'a>>,
    globals: Vec<GlobalDefinition<'a>>,
    /// The definitions of each global's name, in order.
    globals_named: HashMap<&'a str, Vec<usize>>,
    /// By [`FunctionId`]. Those that the checker makes for arrays have no instance.
    functions: Vec<(Option<Instance<'a>>, Option<ir::Function>)>,
    array_helpers: HashMap<(arrays::Helper, Type), FunctionId>,
    pending: Vec<Unit>,
    /// The variables of the entry, which runs the initialisers.
    entry_locals: Vec<ir::Local>,
    /// Counts the types that have become known.
    progress: usize,
    loops: u32,
    errors: Vec<Error>,
}

struct Definition<'a> {
    syntax: &'a ast::Function,
    instances: HashMap<Vec<Type>, FunctionId>,
}

struct GlobalDefinition<'a> {
    syntax: &'a ast::Let,
    ty: Inferred<(Type, Arc<ir::Global>)>,
    initialiser: Option<ir::Expr>,
}

#[derive(Clone)]
struct Instance<'a> {
    syntax: &'a ast::Function,
    parameters: Vec<Type>,
    result: Inferred<Type>,
}

#[derive(Clone, Copy)]
enum Inferred<T> {
    Known(T),
    Pending,
    /// An error has been reported.
    Failed,
}

#[derive(Clone, Copy)]
enum Unit {
    Global(usize),
    Function(FunctionId),
}

impl<'a> Checker<'a> {
    fn new(items: &'a [Item]) -> Self {
        let mut checker = Self {
            definitions: HashMap::new(),
            globals: Vec::new(),
            globals_named: HashMap::new(),
            functions: Vec::new(),
            array_helpers: HashMap::new(),
            pending: Vec::new(),
            entry_locals: Vec::new(),
            progress: 0,
            loops: 0,
            errors: Vec::new(),
        };
        for item in items {
            match item {
                Item::Function(syntax) => checker.define(syntax),
                Item::Global(syntax) => {
                    checker.globals_named.entry(&syntax.name.text).or_default().push(checker.globals.len());
                    checker.globals.push(GlobalDefinition { syntax, ty: Inferred::Pending, initialiser: None });
                }
            }
        }
        checker.pending.extend((0..checker.globals.len()).rev().map(Unit::Global));
        checker
    }

    fn define(&mut self, syntax: &'a ast::Function) {
        let name = &syntax.name;
        if let Some(first) = self.definitions.get(name.text.as_str()) {
            let kind = ErrorKind::DuplicateFunction { name: name.text.clone(), first: first.syntax.name.span };
            return self.errors.push(Error { span: name.span, kind });
        }
        self.definitions.insert(&name.text, Definition { syntax, instances: HashMap::new() });
        if let Some(parameters) = syntax.parameters.iter().map(|parameter| Type::of(parameter.ty)).collect() {
            self.instance(syntax, parameters);
        }
    }

    /// Nothing if the function has too many already.
    fn instance(&mut self, syntax: &'a ast::Function, parameters: Vec<Type>) -> Option<FunctionId> {
        let instances = &mut self.definitions.get_mut(syntax.name.text.as_str())?.instances;
        if instances.contains_key(&parameters) || instances.len() == MOST_INSTANCES {
            return instances.get(&parameters).copied();
        }
        let id = FunctionId(self.functions.len() as u32);
        instances.insert(parameters.clone(), id);
        let result = Type::of(syntax.result).map_or(Inferred::Pending, Inferred::Known);
        self.functions.push((Some(Instance { syntax, parameters, result }), None));
        self.pending.push(Unit::Function(id));
        Some(id)
    }

    fn settle(&mut self) {
        while !self.pending.is_empty() {
            let (before, mut stalled) = (self.progress, Vec::new());
            while let Some(unit) = self.pending.pop() {
                if !self.check_unit(unit) {
                    stalled.push(unit);
                }
            }
            if self.progress == before {
                self.break_deadlock(&stalled);
            }
            self.pending = stalled;
        }
    }

    /// Tells whether the unit is done.
    fn check_unit(&mut self, unit: Unit) -> bool {
        let mut body = Body::new(self);
        match unit {
            Unit::Global(index) => body.initialiser(index),
            Unit::Function(id) => body.function(id),
        }
        let Body { is_stalled, mut errors, .. } = body;
        if !is_stalled {
            self.errors.append(&mut errors);
        }
        !is_stalled
    }

    /// The results that are left depend only on each other, so no call of those functions returns, and any array type
    /// will do.
    fn break_deadlock(&mut self, stalled: &[Unit]) {
        let mut results = self.functions.iter_mut().filter_map(|(instance, _)| Some(&mut instance.as_mut()?.result));
        if let Some(result) = results.rfind(|result| matches!(result, Inferred::Pending)) {
            return *result = Inferred::Known(Type::scalar(Scalar::Int).array());
        }
        for unit in stalled {
            if let Unit::Global(index) = unit {
                self.globals[*index].ty = Inferred::Failed;
            }
        }
    }

    fn check_names_of_unused(&mut self) {
        let unused: Vec<_> =
            self.definitions.values().filter(|it| it.instances.is_empty()).map(|it| it.syntax).collect();
        for syntax in unused {
            let mut body = Body::new(self);
            body.names_only(syntax);
            let errors = body.errors;
            self.errors.extend(errors.into_iter().filter(|error| error.kind.is_about_names()));
        }
    }

    fn main(&mut self) -> Option<FunctionId> {
        let error = match self.definitions.get("main") {
            Some(main) if main.syntax.parameters.is_empty() => return main.instances.get(&Vec::new()).copied(),
            Some(main) => Error { span: main.syntax.name.span, kind: ErrorKind::MainTakesParameters },
            None => Error { span: Span::default(), kind: ErrorKind::NoMain },
        };
        self.errors.push(error);
        None
    }

    fn finish(self, main: FunctionId) -> ir::Program {
        let mut functions: Vec<ir::Function> =
            self.functions.into_iter().filter_map(|(_, function)| function).collect();
        let (span, signature) = (functions[main.index()].span, functions[main.index()].signature());
        let mut lines: Vec<ir::Expr> = self.globals.into_iter().filter_map(|global| global.initialiser).collect();
        lines.push(build::call(Callee::Defined(main), signature, Vec::new(), span));
        let body = ir::Body::Plain(build::statements(lines, span));
        functions.push(ir::Function {
            origin: ir::Origin::Program,
            name: None,
            doc: None,
            span,
            locals: self.entry_locals,
            parameter_count: 0,
            result: ir::Type::None,
            body,
        });
        ir::Program { functions, types: ir::NamedTypes::default() }
    }

    fn new_loop(&mut self) -> ir::LoopId {
        self.loops += 1;
        ir::LoopId(self.loops)
    }

    fn settle_global(&mut self, index: usize, ty: Type) -> Arc<ir::Global> {
        let syntax = self.globals[index].syntax;
        let lowered = if syntax.is_reference { ty.lowered_reference() } else { ty.lowered() };
        let global = Arc::new(ir::Global { id: GlobalId(index as u32), name: syntax.name.text.clone(), ty: lowered });
        self.progress += usize::from(matches!(self.globals[index].ty, Inferred::Pending));
        self.globals[index].ty = Inferred::Known((ty, global.clone()));
        global
    }
}

fn written(ty: Type) -> Written {
    ty.as_scalar().map_or(if ty == Type::Void { Written::Void } else { Written::Array }, Written::Scalar)
}
