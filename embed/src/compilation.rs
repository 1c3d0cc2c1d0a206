//! Compiles a script for an engine.

use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use porkchop_ir::{Environment, Form, Language, Loaded, Loader, NoFiles, Type};
use porkchop_languages::{Files, LANGUAGES};
use porkchop_prelude::types::Type as Runtime;
use porkchop_syntax::Porkchop;
use porkchop_vm::{Checked, Limits, without_outer_braces};

use crate::host_function::Registered;
use crate::program::Compiled;
use crate::{Error, Result};

/// All of an engine but its functions.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) limits: Limits,
    pub(crate) allows_files: bool,
    pub(crate) resolver: Option<Arc<AssertUnwindSafe<Resolve>>>,
}

pub(crate) type Resolve = Box<dyn Fn(&str) -> io::Result<Vec<u8>> + Send + Sync>;

struct Resolver<'a>(&'a Resolve);

impl Loader for Resolver<'_> {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        Ok(Loaded { name: porkchop_ir::visible(path).to_string(), bytes: self.0(path)? })
    }
}

impl Settings {
    pub(crate) fn compile<V>(&self, functions: &[Registered<V>], name: &str, bytes: &[u8]) -> Result<Compiled> {
        let signatures = functions.iter().map(|function| match checked_type(function.ty) {
            Type::Function(signature) => (function.name.clone(), Arc::unwrap_or_clone(signature)),
            _ => unreachable!("only functions are registered"),
        });
        let environment = Environment {
            functions: signatures.collect(),
            form: Form::Lines,
            is_script: true,
            ..Environment::default()
        };
        let check = |language| self.check(language, &environment, name, bytes);
        let checked = match LANGUAGES.claiming(name.as_ref(), bytes).filter(|it| !is_porkchop(*it)) {
            // A name is free text, and a Porkchop script may have been given any.
            Some(language) => check(language).or_else(|error| check(&Porkchop).map_err(|_| error)),
            None => check(&Porkchop),
        };
        Compiled::new(checked?, self.limits.clone(), self.allows_files)
    }

    fn check(&self, language: &dyn Language, environment: &Environment, name: &str, bytes: &[u8]) -> Result<Checked> {
        let source = language.decode(name, bytes).map_err(|bad| Error::rejected(&bad.0, &[bad.1]))?;
        let unwrapped = is_porkchop(language).then(|| without_outer_braces(&source)).flatten();
        let mut lines = unwrapped.unwrap_or_else(|| source.clone());
        let loader: &mut (dyn Loader + Send) = match &self.resolver {
            Some(resolve) => &mut Resolver(resolve),
            None if self.allows_files => &mut Files::beside(name.as_ref()),
            None => &mut NoFiles,
        };
        Checked::compile_with(&mut lines, language, environment, loader).map_err(|diagnostics| {
            Error::rejected(if lines.files().len() > 1 { &lines } else { &source }, &diagnostics)
        })
    }
}

fn is_porkchop(language: &dyn Language) -> bool {
    language.name() == Porkchop.name()
}

fn checked_type(ty: &Runtime) -> Type {
    match *ty {
        Runtime::None => Type::None,
        Runtime::Never => Type::Never,
        Runtime::Bool => Type::Bool,
        Runtime::Byte => Type::Byte,
        Runtime::Int => Type::Int,
        Runtime::Float => Type::Float,
        Runtime::Int32 => Type::Int32,
        Runtime::Float32 => Type::Float32,
        Runtime::Char => Type::Char,
        Runtime::Str => Type::String,
        Runtime::Any => Type::Any,
        Runtime::Tuple(parts) | Runtime::InlineTuple(parts) => Type::tuple(parts.iter().map(checked_type)),
        Runtime::List(element) => Type::list(checked_type(element)),
        Runtime::Set(element) => Type::set(checked_type(element)),
        Runtime::Dict(key, value) => Type::dict(checked_type(key), checked_type(value)),
        Runtime::Named(_) => unreachable!("no Rust type stands for a struct or an enum"),
        Runtime::Iter(item) => Type::iterator(checked_type(item)),
        Runtime::Func(parameters, result) => {
            Type::function(parameters.iter().map(checked_type).collect(), checked_type(result))
        }
    }
}
