//! Reads a dynamic language's run-time rules into the untyped tree, and gathers that language's program around them.
//!
//! Rules are Porkchop source over `any`. Only its syntax is Porkchop's: no checker sees it, and the dynamic core makes
//! each rule an instance for each set of argument types. `docs/architecture.md` lists what a rule may use.
//!
//! Invariant: the rules' text is ours, so a mistake in it panics. Only the rules that a program reaches are parsed.

mod expressions;
mod intrinsics;
mod text;

use std::collections::{HashMap, HashSet};

use porkchop_dynamic::build::{self, Frame};
use porkchop_dynamic::{Class, ClassId, Expr, Function, FunctionId, Host, Kind, Op, Program, Role};
use porkchop_ir::{Primitive, Source, Span};

use crate::text::Declaration;

/// A program that is being written.
pub struct Builder {
    /// By name. A function without a body is one that the front end writes.
    declarations: HashMap<&'static str, Declaration>,
    functions: Vec<Option<Function>>,
    rules: HashMap<&'static str, FunctionId>,
    unread: Vec<(&'static str, FunctionId)>,
    wanted: Vec<(&'static str, FunctionId)>,
    classes: Vec<Class>,
    class_names: HashSet<String>,
    rule_classes: HashMap<&'static str, ClassId>,
}

impl Builder {
    /// In the files, each declaration starts in the first column, and each field and variant has a name of its own.
    pub fn new(files: &[&'static str]) -> Self {
        Self {
            declarations: files.iter().flat_map(|file| text::declarations(file)).collect(),
            functions: Vec::new(),
            rules: HashMap::new(),
            unread: Vec::new(),
            wanted: Vec::new(),
            classes: Vec::new(),
            class_names: HashSet::new(),
            rule_classes: HashMap::new(),
        }
    }

    /// A function's number, ahead of its definition.
    pub fn declare(&mut self) -> FunctionId {
        self.functions.push(None);
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn define(&mut self, id: FunctionId, function: Function) {
        self.functions[id.0 as usize] = Some(function);
    }

    pub fn add(&mut self, function: Function) -> FunctionId {
        let id = self.declare();
        self.define(id, function);
        id
    }

    /// It gets another name if its own is taken.
    pub fn add_class(&mut self, mut class: Class) -> ClassId {
        while !self.class_names.insert(class.name.clone()) {
            class.name = format!("{}{}", class.name, self.classes.len());
        }
        self.classes.push(class);
        ClassId(self.classes.len() as u32 - 1)
    }

    pub fn has_rule(&self, name: &str) -> bool {
        self.declarations.get(name).is_some_and(|declaration| declaration.is_function())
    }

    pub fn rule(&mut self, name: &str) -> FunctionId {
        let (&name, _) = self.declarations.get_key_value(name).unwrap_or_else(|| panic!("no rule is called {name}"));
        self.rules.get(name).copied().unwrap_or_else(|| {
            let id = self.declare();
            self.rules.insert(name, id);
            self.unread.push((name, id));
            id
        })
    }

    pub fn call(&mut self, rule: &str, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        build::call(self.rule(rule), arguments, span)
    }

    /// The rules' `struct` or `enum` of this name.
    pub fn class(&mut self, name: &str) -> ClassId {
        let Some((&name, declaration)) = self.declarations.get_key_value(name) else {
            panic!("no class is called {name}")
        };
        let text = declaration.text;
        self.rule_classes.get(name).copied().unwrap_or_else(|| {
            let id = self.add_class(text::class(text));
            *self.rule_classes.entry(name).or_insert(id)
        })
    }

    /// A rule without a body that has been called, and that the front end must now define.
    pub fn next_wanted(&mut self) -> Option<(&'static str, FunctionId)> {
        while let Some((name, id)) = self.unread.pop() {
            match expressions::function(self, self.declarations[name].text) {
                Some(function) => self.define(id, function),
                None => self.wanted.push((name, id)),
            }
        }
        self.wanted.pop()
    }

    /// Makes run-time errors show the line of the source that they are on. It belongs at the start of the entry.
    pub fn quote_source(&mut self, source: &Source) -> Expr {
        let quote = |file: &porkchop_ir::SourceFile| {
            // The first file may be run under any name.
            let name = if file.mention().is_some() { file.name() } else { "" };
            let texts = [name, &source.text()[file.span().range()]].map(|text| build::string(text, Span::default()));
            build::op(Op::Primitive(Primitive::QuoteInErrors), texts, Span::default())
        };
        let end = source.text().len() as u32;
        let body = build::block(Vec::from_iter(source.files().iter().map(quote)), Span::new(end, end));
        let function = self.add(Frame::default().finish(Some("quote_source_in_errors"), Role::Own, body));
        build::call(function, [], Span::default())
    }

    /// Call this once nothing is wanted. See [`Program`] for the arguments.
    pub fn finish(self, entry: FunctionId, kinds: &[Kind]) -> Program {
        let functions =
            self.functions.into_iter().map(|function| function.expect("each function is defined")).collect();
        Program { functions, classes: self.classes, entry, kinds: kinds.to_vec(), host: Host::default() }
    }
}
