//! A shell's state: variables and functions that last from one entry to the next. Reading lines is the caller's job.
//!
//! Invariant: an entry that fails defines nothing. What it had already stored in earlier variables stays there.

mod cells;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop_ir::{Builtin, Diagnostic, Earlier, Loader, NamedTypes, NoFiles, Signature, Source, Type};
use porkchop_prelude::error::Error;
use porkchop_prelude::{Any, List, Str, scarcity};
use porkchop_syntax::{Environment, Form, LibraryItem, type_name};

use crate::eval::{Visible, enter_scope, environment_of};
use crate::executable::on_compiler_stack;
use crate::flow::Settings;
use crate::{Checked, Limits, call};

/// It uses the streams and arguments of its thread, and stays on that thread.
#[derive(Default)]
pub struct Session {
    variables: Vec<Variable>,
    /// One that is hidden stays while a generic function may need it.
    functions: Vec<Visible>,
    /// Types, consts, generic functions and imports.
    earlier: Vec<Earlier>,
    /// Every type that a value may have. Even an entry that fails may have stored one in an earlier variable.
    types: NamedTypes,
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
        self.run_with(&mut entry.clone(), &mut NoFiles)
    }

    /// As [`Self::run`], but adds the files that the entry imports to its source.
    pub fn run_with(
        &mut self,
        entry: &mut Source,
        loader: &mut (dyn Loader + Send),
    ) -> Result<Option<Vec<u8>>, EntryError> {
        self.run_as(entry, Form::Expression, loader)
    }

    /// Runs a file. What its outermost lines define stays defined, whether or not they are in braces.
    pub fn load(&mut self, file: &Source) -> Result<Option<Vec<u8>>, EntryError> {
        self.load_with(&mut file.clone(), &mut NoFiles)
    }

    /// As [`Self::load`], but adds the files that it imports to its source.
    pub fn load_with(
        &mut self,
        file: &mut Source,
        loader: &mut (dyn Loader + Send),
    ) -> Result<Option<Vec<u8>>, EntryError> {
        let Some(mut lines) = crate::without_outer_braces(file) else { return self.run_as(file, Form::File, loader) };
        let result = self.run_as(&mut lines, Form::Lines, loader);
        if lines.files().len() > 1 {
            *file = lines;
        }
        result
    }

    fn run_as(
        &mut self,
        entry: &mut Source,
        form: Form,
        loader: &mut (dyn Loader + Send),
    ) -> Result<Option<Vec<u8>>, EntryError> {
        self.interrupt.store(false, Ordering::Relaxed);
        let mut environment = Environment { form, ..self.environment() };
        environment.variables.push(cells::collector());
        let externals = environment_of(&self.functions).1;
        let numbers_skipped = self.numbered.wrapping_sub(externals.len() as u32);
        let settings = Settings { identity_matters: true, metered: true, numbers_skipped, ..Settings::default() };

        let _scope = enter_scope(&self.functions);
        let outcome = self.limits().run(|| {
            let (checked, defined, types, declared) = on_compiler_stack(|| {
                let mut unit = porkchop_syntax::compile_in_with(entry, &environment, loader)?;
                let (defined, types, declared) =
                    (cells::adapt(&mut unit), unit.program.types.clone(), unit.declared.take());
                Checked::of(unit, entry).map(|checked| (checked, defined, types, declared))
            })?;
            self.types = types;
            let script = checked.load_with(&externals, settings);
            // Even an entry that fails may have stored a lambda in an earlier variable.
            self.numbered = self.numbered.wrapping_add(defined.function_count);
            let new_cells = List::<Any>::new();
            let old_cells = self.variables.iter().map(|variable| variable.cell.clone());
            let value = call(&script.entry, &old_cells.chain([Any::new(new_cells.clone())]).collect::<Vec<_>>());
            let text = (defined.result != Type::None).then(|| copied(&(Str::new() + &value)));
            Ok((script, defined, declared, new_cells, text))
        });
        let (script, defined, declared, new_cells, text) =
            outcome.map_err(|error| EntryError::Run(Box::new(error)))?.map_err(EntryError::Compile)?;

        for ((name, ty), cell) in defined.variables.into_iter().zip(new_cells.iter()) {
            self.variables.retain(|variable| variable.name != name);
            self.variables.push(Variable { name, ty, cell });
        }
        for ((name, value), signature) in script.functions.into_iter().zip(defined.signatures) {
            let needed = self.earlier.last().map_or(0, |earlier| earlier.functions_before);
            let (new, mut index) = (Visible { name, signature, value }, 0..);
            self.functions.retain(|old| index.next() < Some(needed) || !hides(&new, old));
            self.functions.push(new);
        }
        self.earlier.extend(declared.map(|declared| Earlier { functions_before: self.functions.len(), ..declared }));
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
        let is_hidden = |index: usize| self.functions[index + 1..].iter().any(|new| hides(new, &self.functions[index]));
        let own = self.functions.iter().enumerate().filter(|&(index, _)| !is_hidden(index));
        builtins.chain(own.map(|(_, function)| line(&function.name, &function.signature))).collect()
    }

    /// Every name that an entry can use, for completion.
    pub fn names(&self) -> Vec<String> {
        let variables = self.variables.iter().map(|variable| variable.name.clone());
        let functions = self.functions.iter().map(|function| function.name.clone());
        let declared = self.earlier.iter().flat_map(|earlier| earlier.names.iter().cloned());
        let supplied = self.builtins().map(Builtin::name).chain(LibraryItem::all().map(LibraryItem::name));
        variables.chain(functions).chain(declared).chain(supplied.map(String::from)).collect()
    }

    fn builtins(&self) -> impl Iterator<Item = Builtin> {
        let is_visible = |builtin: &Builtin| self.functions.iter().all(|function| function.name != builtin.name());
        Builtin::ALL.iter().copied().filter(is_visible)
    }

    /// Forgets the variable of this name, or else the functions, or else all the types, consts and generic functions of
    /// the entry that declared it. Tells whether there was any. Code that already uses a function keeps it.
    pub fn drop_name(&mut self, name: &str) -> bool {
        let count = |session: &Self| session.variables.len() + session.functions.len() + session.earlier.len();
        let before = count(self);
        self.variables.retain(|variable| variable.name != name);
        if count(self) == before {
            for earlier in &mut self.earlier {
                earlier.functions_before -=
                    self.functions[..earlier.functions_before].iter().filter(|it| it.name == name).count();
            }
            self.functions.retain(|function| function.name != name);
        }
        if count(self) == before {
            self.earlier.retain(|earlier| earlier.names.iter().all(|declared| declared != name));
        }
        count(self) < before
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
        Environment {
            variables,
            types: self.types.clone(),
            earlier: self.earlier.clone(),
            ..environment_of(&self.functions).0
        }
    }
}

/// A call goes by its first argument, so functions of one name that differ there can all be called.
fn hides(new: &Visible, old: &Visible) -> bool {
    new.name == old.name && new.signature.parameters.first() == old.signature.parameters.first()
}

/// Without the memory for it, the entry fails and the shell goes on.
fn copied(text: &Str) -> Vec<u8> {
    let mut bytes = scarcity::scratch(text.as_bytes().len() + 1);
    bytes.extend_from_slice(text.as_bytes());
    bytes
}
