//! A shell's state: variables and functions that last from one entry to the next. Reading lines is the caller's job.
//!
//! Invariant: an entry that fails defines nothing. What it had already stored in earlier variables stays there.

mod cells;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop_ir::{Builtin, Diagnostic, Signature, Source, Type};
use porkchop_prelude::error::Error;
use porkchop_prelude::{Any, List, Str, scarcity};
use porkchop_syntax::{Environment, Form, type_name};

use crate::eval::{Visible, enter_scope, environment_of};
use crate::executable::on_compiler_stack;
use crate::flow::Settings;
use crate::{Checked, Limits, call};

/// It uses the streams and arguments of its thread, and stays on that thread.
#[derive(Default)]
pub struct Session {
    variables: Vec<Variable>,
    functions: Vec<Visible>,
    /// How many functions and lambdas all the entries have had.
    numbered: u32,
    interrupt: Arc<AtomicBool>,
}

struct Variable {
    name: String,
    ty: Type,
    /// A list of one element, which entries read and write in place.
    cell: Any,
}

#[derive(Debug)]
pub enum EntryError {
    /// These point into the entry's source.
    Compile(Vec<Diagnostic>),
    /// Its kind also tells of `exit`, an interrupt and a closed pipe.
    Run(Box<Error>),
}

impl Session {
    /// Setting this flag, from any thread or a signal handler, ends the running entry. Each entry clears it first.
    pub fn interrupt_flag(&self) -> Arc<AtomicBool> {
        self.interrupt.clone()
    }

    /// Runs one expression, and gives the text of its value unless that is `none`. Its output has been flushed.
    pub fn run(&mut self, entry: &Source) -> Result<Option<Vec<u8>>, EntryError> {
        self.run_as(entry, Form::Expression)
    }

    /// Runs a file. If it is a block, what that block defines stays defined.
    pub fn load(&mut self, file: &Source) -> Result<Option<Vec<u8>>, EntryError> {
        match crate::without_outer_braces(file) {
            Some(lines) => self.run_as(&lines, Form::Lines),
            None => self.run(file),
        }
    }

    fn run_as(&mut self, entry: &Source, form: Form) -> Result<Option<Vec<u8>>, EntryError> {
        self.interrupt.store(false, Ordering::Relaxed);
        let mut environment = Environment { form, ..self.environment() };
        environment.variables.push(cells::collector());
        let externals = environment_of(&self.functions).1;
        let numbers_skipped = self.numbered.wrapping_sub(externals.len() as u32);
        let settings = Settings { identity_matters: true, metered: true, numbers_skipped, ..Settings::default() };

        let _scope = enter_scope(&self.functions);
        let outcome = self.limits().run(|| {
            let (checked, defined) = on_compiler_stack(|| {
                let mut unit = porkchop_syntax::compile_in(entry, &environment)?;
                let defined = cells::adapt(&mut unit);
                Checked::of(unit, entry).map(|checked| (checked, defined))
            })?;
            let script = checked.load_with(&externals, settings);
            // Even an entry that fails may have stored a lambda in an earlier variable.
            self.numbered = self.numbered.wrapping_add(defined.function_count);
            let new_cells = List::<Any>::new();
            let old_cells = self.variables.iter().map(|variable| variable.cell.clone());
            let value = call(&script.entry, &old_cells.chain([Any::new(new_cells.clone())]).collect::<Vec<_>>());
            let text = (defined.result != Type::None).then(|| copied(&(Str::new() + &value)));
            Ok((script, defined, new_cells, text))
        });
        let (script, defined, new_cells, text) =
            outcome.map_err(|error| EntryError::Run(Box::new(error)))?.map_err(EntryError::Compile)?;

        for ((name, ty), cell) in defined.variables.into_iter().zip(new_cells.iter()) {
            self.variables.retain(|variable| variable.name != name);
            self.variables.push(Variable { name, ty, cell });
        }
        for ((name, value), signature) in script.functions.into_iter().zip(defined.signatures) {
            self.functions.retain(|function| function.name != name);
            self.functions.push(Visible { name, signature, value });
        }
        Ok(text)
    }

    fn limits(&self) -> Limits {
        Limits { cancel: Some(self.interrupt_flag()), ..Limits::default() }
    }

    /// What `/lets` prints: `let a : int = 5` for each variable. A value that cannot be printed shows why.
    pub fn lets(&self) -> Vec<Vec<u8>> {
        self.interrupt.store(false, Ordering::Relaxed);
        let line = |Variable { name, ty, cell }: &Variable| {
            let text = self.limits().run(|| {
                let mut text = Str::new();
                cell.each_part(&mut |value| text += value);
                copied(&text)
            });
            let text = text.unwrap_or_else(|error| format!("<{}>", error.message).into_bytes());
            [format!("let {name} : {} = ", type_name(ty)).into_bytes(), text].concat()
        };
        self.variables.iter().map(line).collect()
    }

    /// What `/fns` prints: `fn print(string): none` for each function that can be named.
    pub fn fns(&self) -> Vec<String> {
        let line = |name: &str, signature: &Signature| {
            let parameters: Vec<_> = signature.parameters.iter().map(type_name).collect();
            format!("fn {name}({}): {}", parameters.join(", "), type_name(&signature.result))
        };
        let builtins = self.builtins().map(|builtin| line(builtin.name(), &builtin.signature()));
        builtins.chain(self.functions.iter().map(|function| line(&function.name, &function.signature))).collect()
    }

    /// Every variable and function, for completion.
    pub fn names(&self) -> Vec<String> {
        let variables = self.variables.iter().map(|variable| variable.name.clone());
        let functions = self.functions.iter().map(|function| function.name.clone());
        variables.chain(functions).chain(self.builtins().map(|builtin| builtin.name().to_owned())).collect()
    }

    fn builtins(&self) -> impl Iterator<Item = Builtin> {
        let is_visible = |builtin: &Builtin| self.functions.iter().all(|function| function.name != builtin.name());
        Builtin::ALL.iter().copied().filter(is_visible)
    }

    /// Forgets the variable of this name, or else the function, and tells whether there was one. Code that already
    /// uses a function keeps it.
    pub fn drop_name(&mut self, name: &str) -> bool {
        if let Some(index) = self.variables.iter().position(|variable| variable.name == name) {
            self.variables.remove(index);
        } else if let Some(index) = self.functions.iter().position(|function| function.name == name) {
            self.functions.remove(index);
        } else {
            return false;
        }
        true
    }

    /// The name of an expression's type. Nothing is run.
    pub fn type_of(&self, expression: &Source) -> Result<String, Vec<Diagnostic>> {
        let environment = self.environment();
        on_compiler_stack(|| {
            let program = porkchop_syntax::compile_in(expression, &environment)?.program;
            Ok(type_name(&program.function(program.entry()).result))
        })
    }

    /// What the next entry would be compiled in.
    pub fn environment(&self) -> Environment {
        let variables = self.variables.iter().map(|variable| (variable.name.clone(), variable.ty.clone())).collect();
        Environment { variables, ..environment_of(&self.functions).0 }
    }
}

/// Without the memory for it, the entry fails and the shell goes on.
fn copied(text: &Str) -> Vec<u8> {
    let mut bytes = scarcity::scratch(text.as_bytes().len() + 1);
    bytes.extend_from_slice(text.as_bytes());
    bytes
}
