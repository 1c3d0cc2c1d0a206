//! What is visible at the point that is being written.

use crate::Writer;
use crate::types::Type;

/// Few enough to shadow each other often. Most are awkward in Rust, or are what the transpiler calls its own.
const NAMES: &[&str] = &[
    "a", "b", "c", "x", "y", "xs", "value", "state", "co", "part", "item", "old", "at", "self", "type", "Some", "main",
    "program", "guard", "dispatch", "List", "run", "text", "caller", "变量", "x_2", "loop", "hash", "stream", "index",
];

#[derive(Clone)]
pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) ty: Type,
}

#[derive(Clone)]
pub(crate) struct Function {
    pub(crate) name: String,
    /// Without the fuel.
    pub(crate) parameters: Vec<Type>,
    pub(crate) result: Type,
    /// Its first parameter is `fuel`.
    pub(crate) is_fuelled: bool,
}

#[derive(Clone)]
pub(crate) enum Exit {
    Return(Type),
    Yield(Type),
    /// The entry and `eval` are left to run to their end.
    Neither,
}

pub(crate) struct Frame {
    pub(crate) variables: Vec<Variable>,
    pub(crate) functions: Vec<Function>,
    pub(crate) exit: Exit,
    /// Whether it has `fuel`, and so may call anything and step iterators.
    pub(crate) is_fuelled: bool,
    pub(crate) loops: usize,
    /// Whether `break` has a loop to leave.
    pub(crate) may_break: bool,
    /// The count of `loops` inside a loop that still ends if `continue` skips part of it.
    pub(crate) may_continue_at: Option<usize>,
    /// Whether an error would be caught in this function.
    pub(crate) is_trying: bool,
    /// Without fuel, a function makes few calls, and none in a loop.
    pub(crate) calls_left: usize,
    /// Variables that `let`s inside the current statement's operands have certainly set; `None` where that is unsure.
    pub(crate) pending: Option<Vec<Variable>>,
}

impl Frame {
    pub(crate) fn entry() -> Self {
        Self::new(Exit::Neither, true, Vec::new())
    }

    pub(crate) fn new(exit: Exit, is_fuelled: bool, variables: Vec<Variable>) -> Self {
        Self {
            variables,
            functions: Vec::new(),
            exit,
            is_fuelled,
            loops: 0,
            may_break: false,
            may_continue_at: None,
            is_trying: false,
            calls_left: 2,
            pending: None,
        }
    }

    pub(crate) fn visible(&self) -> Vec<Variable> {
        let mut visible: Vec<Variable> = Vec::new();
        for variable in self.variables.iter().rev() {
            if visible.iter().all(|nearer| nearer.name != variable.name) {
                visible.push(variable.clone());
            }
        }
        visible
    }
}

impl Writer {
    pub(crate) fn frame(&mut self) -> &mut Frame {
        self.frames.last_mut().expect("the entry's frame is never left")
    }

    pub(crate) fn unique_name(&mut self) -> String {
        self.names += 1;
        format!("v{}", self.names)
    }

    pub(crate) fn name(&mut self) -> String {
        let name = if self.one_in(2) { self.pick(NAMES).to_owned() } else { self.unique_name() };
        // It would hide the variant.
        if self.features.extended && name == "Some" { self.unique_name() } else { name }
    }

    pub(crate) fn declare(&mut self, name: &str, ty: &Type) {
        self.frame().variables.push(Variable { name: name.to_owned(), ty: ty.clone() });
    }

    /// Runs `inner` in a scope of its own.
    pub(crate) fn scoped<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let (variables, functions) = (self.frame().variables.len(), self.frame().functions.len());
        let result = self.unsure(inner);
        self.frame().variables.truncate(variables);
        self.frame().functions.truncate(functions);
        result
    }

    /// For code that may not run, or not once.
    pub(crate) fn unsure<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let pending = self.frame().pending.take();
        let result = inner(self);
        self.frame().pending = pending;
        result
    }

    pub(crate) fn visible_variables(&mut self) -> Vec<Variable> {
        self.frame().visible()
    }

    pub(crate) fn variable_where(&mut self, test: impl Fn(&Type) -> bool) -> Option<Variable> {
        let mut fitting = self.visible_variables();
        fitting.retain(|variable| test(&variable.ty));
        self.try_pick(&fitting)
    }

    pub(crate) fn function_where(&mut self, test: impl Fn(&Function) -> bool) -> Option<Function> {
        let mut hidden: Vec<String> = self.visible_variables().into_iter().map(|variable| variable.name).collect();
        let (has_fuel, mut fitting) = (self.frame().is_fuelled, Vec::new());
        for function in self.frames.iter().flat_map(|frame| &frame.functions).rev() {
            if !hidden.contains(&function.name) && (has_fuel || !function.is_fuelled) && test(function) {
                fitting.push(function.clone());
            }
            hidden.push(function.name.clone());
        }
        self.try_pick(&fitting)
    }
}
