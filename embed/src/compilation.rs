//! Compiles a script for an engine.

use std::io;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use porkchop_ir::{Diagnostic, Environment, Form, Language, Loaded, Loader, NoFiles, Source, Span};
use porkchop_languages::{Files, LANGUAGES};
use porkchop_prelude::types::Type;
use porkchop_syntax::Porkchop;
use porkchop_vm::{Checked, Limits, without_outer_braces};

use crate::declaration::Offer;
use crate::program::Compiled;
use crate::{Error, Result};

/// All of an engine but its functions.
#[derive(Clone, Default)]
pub(crate) struct Settings {
    pub(crate) types: Vec<&'static Type>,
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
    pub(crate) fn compile(&self, offer: &Offer, name: &str, bytes: &[u8]) -> Result<Compiled> {
        if let Some(clash) = offer.clash {
            let diagnostic =
                Diagnostic::new(format!("two Rust types have the Porkchop name `{clash}`"), Span::default());
            return Err(Error::rejected(&Source::new(name, ""), &[diagnostic]));
        }
        let (functions, host) = (offer.signatures(), Some(offer.host.clone()));
        let environment = Environment { functions, host, form: Form::Lines, is_script: true, ..Environment::default() };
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
