//! Names that come from outside the text: from imported files, and from a shell's earlier entries.
//!
//! Invariant: a module is declared once, before the files that import it, on a level that lasts to the end.

use foldhash::HashMap;
use porkchop_ir::{Declaration, Span, meter};

use super::Checker;
use super::error::TypeError;
use super::function::Frame;
use super::hint::Hint;
use super::lookup::function_name;
use super::scope::{Author, Home, Item, Level, TypeName};
use crate::imports::Imports;
use crate::remembered::Remembered;
use crate::{DefinitionKind, Imported, ast};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct ModuleId(usize);

#[derive(Default)]
pub(super) struct Module {
    level: usize,
    /// Those that it imports without a name.
    imports: Vec<ModuleId>,
    /// Whether one of those could not be read, and may have had any name.
    lacks_an_import: bool,
}

impl<'a> Checker<'a> {
    pub(super) fn module_level(&self, module: ModuleId) -> &Level<'a> {
        &self.levels[self.modules[module.0].level]
    }

    pub(super) fn imports(&self) -> &[ModuleId] {
        self.home.module.map_or(&[], |module| &self.modules[module.0].imports)
    }

    pub(super) fn lacks_an_import(&self) -> bool {
        self.home.module.is_some_and(|module| self.modules[module.0].lacks_an_import)
    }

    /// Checks the imported files, and lets the text at hand see those that its lines name.
    pub(super) fn import_all(&mut self, lines: &'a [ast::Expr], imports: &'a Imports, earlier: Option<&'a Remembered>) {
        let (level, home, mut modules) = (self.level, self.home, Vec::new());
        for file in &imports.files {
            // A file that an earlier entry has imported is one module still.
            let key = (file.name.as_str(), &home.text[file.span.range()]);
            if let Some(&known) = self.files.get(&key) {
                modules.push(known);
                continue;
            }
            self.levels.push(Level::above(self.host.extent));
            (self.level, self.home.module) = (self.levels.len() - 1, None);
            let lines = file.parsed.tree.top_lines();
            self.import_lines(lines, imports, &modules);
            match earlier {
                Some(earlier) => self.declare_unchecked(lines, &earlier.identities, true),
                None => self.optionally(|checker| checker.module_lines(lines, file.span)),
            }
            modules.push(self.own_module());
            self.files.insert(key, modules[modules.len() - 1]);
        }
        (self.level, self.home) = (level, home);
        self.import_lines(lines, imports, &modules);
    }

    fn own_module(&mut self) -> ModuleId {
        *self.home.module.get_or_insert_with(|| {
            self.modules.push(Module { level: self.level, ..Module::default() });
            ModuleId(self.modules.len() - 1)
        })
    }

    fn import_lines(&mut self, lines: &'a [ast::Expr], imports: &Imports, modules: &[ModuleId]) {
        let (own, mut aliases) = (self.own_module(), HashMap::default());
        for line in lines {
            let ast::ExprKind::Import { alias, ref path } = line.kind else { continue };
            let module = imports.file_of(line).map(|index| modules[index]);
            if let (Some(facts), Some(index), 0) = (&mut self.facts, imports.file_of(line), self.level) {
                let Level { items, types, .. } = &self.levels[self.modules[modules[index].0].level];
                let types = types
                    .entries
                    .iter()
                    .filter(|it| matches!(it.meaning, TypeName::Declared(_)))
                    .map(|it| (it.name, it.definition));
                let named = items.entries.iter().map(|it| (it.name, it.definition)).chain(types);
                let exports =
                    named.filter_map(|(name, definition)| definition.filter(|_| !name.starts_with('_'))).collect();
                facts.imports.push(Imported { path: path.span, alias, file: imports.files[index].span, exports });
            }
            match (alias, module) {
                (Some(alias), _) => {
                    self.check_type_name(alias, &mut aliases);
                    let definition = self.record_definition(alias, DefinitionKind::Module, None, lines[0].span.start);
                    self.declare_type_name(alias, TypeName::Module(module), definition);
                }
                (None, Some(module)) if self.imports().contains(&module) => {}
                (None, Some(module)) => self.modules[own.0].imports.push(module),
                (None, None) => self.modules[own.0].lacks_an_import = true,
            }
        }
    }

    fn module_lines(&mut self, lines: &'a [ast::Expr], span: Span) {
        lines
            .iter()
            .filter(|line| !line.is_declaration())
            .for_each(|line| self.report(line.span, TypeError::NotADeclaration));
        let frame = std::mem::replace(&mut self.frame, Frame::outside_functions());
        let first = self.slots.len();
        self.top_lines(lines, span, &Hint::UNUSED);
        self.frame = frame;
        let undefined = self.slots[first..].iter().filter(|slot| slot.is_undefined()).map(|slot| slot.declared);
        undefined.collect::<Vec<_>>().into_iter().for_each(|name| self.report_undefined(name));
        if self.facts.is_some() {
            self.visit_unused_templates(0);
        }
    }

    /// Declares the lines of another text, each of which is checked only when it is used.
    fn declare_unchecked(
        &mut self,
        lines: &'a [ast::Expr],
        identities: &HashMap<Span, Declaration>,
        all_functions: bool,
    ) {
        meter::charge(lines.len());
        self.hoist_types(lines, 0, |name| identities.get(&name).copied().unwrap_or_else(Declaration::unique));
        if all_functions {
            self.open_block(lines);
        }
        for line in lines {
            match (&line.kind, function_name(line)) {
                (ast::ExprKind::Const { name, value, .. }, _) => {
                    let id = self.add_const(value, self.viewpoint(0));
                    self.declare_item(*name, 0, Item::Const(id), None);
                }
                (ast::ExprKind::Function(function), Some(name))
                    if (all_functions || !function.type_parameters.is_empty())
                        && !matches!(function.body, ast::Body::Absent) =>
                {
                    // It sees itself.
                    let mut viewpoint = self.viewpoint(line.span.end);
                    viewpoint.extent.items += 1;
                    let id = self.add_template(function, name, line.span, viewpoint);
                    self.declare_item(name, if all_functions { name.start } else { 0 }, Item::Template(id), None);
                }
                _ => {}
            }
        }
    }

    pub(super) fn recall(&mut self, earlier: &'a Remembered) {
        let module = Some(self.own_module());
        let home = std::mem::replace(&mut self.home, Home { text: &earlier.text, author: Author::Earlier, module });
        let lines = earlier.parsed.tree.top_lines();
        self.import_all(lines, &earlier.imports, Some(earlier));
        self.declare_unchecked(lines, &earlier.identities, false);
        self.home = home;
    }
}
