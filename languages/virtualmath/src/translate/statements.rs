//! Simple statements, files and imports.

use porkchop_dynamic::{Expr, Function, Kind, Op, Role, build};
use porkchop_ir::Span;

use super::jumps::{Context, Goal};
use super::records::{HAS_STARTED, field, set_field};
use super::{Body, Generated, identifier, number, or_else, read, statements, text, truth};
use crate::analysis::World;
use crate::ast::{self, ExprKind, Imported, Statement, StatementKind};

impl<'a> Body<'_, 'a> {
    /// Gives null.
    pub(super) fn block(&mut self, block: &'a [Statement], span: Span) -> Expr {
        statements(block.iter().map(|statement| self.statement(statement)).collect(), span)
    }

    pub(super) fn block_with_value(&mut self, block: &'a [Statement], span: Span) -> Expr {
        let [earlier @ .., Statement { kind: StatementKind::Expr(last), .. }] = block else {
            return self.block(block, span);
        };
        let mut lines: Vec<_> = earlier.iter().map(|statement| self.statement(statement)).collect();
        lines.push(self.expr(last));
        build::block(lines, span)
    }

    fn statement(&mut self, Statement { kind, span }: &'a Statement) -> Expr {
        let span = *span;
        match kind {
            StatementKind::Expr(ast::Expr { kind: ExprKind::Assign(target, value), .. }) => {
                self.assignment(target, value, false)
            }
            StatementKind::Expr(ast::Expr { kind: ExprKind::Equation(definition), .. })
            | StatementKind::Definition(definition) => self.definition(definition, false),
            StatementKind::Expr(expr) => self.expr(expr),
            StatementKind::Delete(target) => self.delete(target),
            StatementKind::Assert(condition) => {
                let holds = self.test(condition);
                self.rule("checkAssertion", [holds], span)
            }
            StatementKind::Throw(value) => {
                let value = self.expr(value);
                self.throw(value, span)
            }
            StatementKind::Return(value) => {
                let value = self.expr(value);
                self.give_back(value)
            }
            StatementKind::Yield(value) => {
                let mark = self.frame.label();
                self.yields.insert(mark);
                build::labelled(mark, self.expr(value))
            }
            StatementKind::Jump(jump, count) => self.jump(*jump, count.as_ref(), span),
            StatementKind::Levels(_) => build::null(span),
            StatementKind::Compound(compound) => self.compound(compound, span),
            StatementKind::Import(module, imported) => self.import(*module, imported, span),
            StatementKind::MissingFile(path) => self.rule("missingFile", [text(path)], span),
            StatementKind::Script { body, has_run } => {
                // It is written all the same, so that its values have their classes.
                let code = self.bounded(|this| this.block(body, span));
                if *has_run { build::null(span) } else { code }
            }
            StatementKind::Folder(folder) => self.rule("enterFolder", [text(folder)], span),
        }
    }

    /// The statements of a file, whose scope is the present one.
    pub(super) fn file(&mut self, module: usize) -> Expr {
        let (module, analysis) = (&self.it.program.modules[module], self.it.analysis);
        let span = module.body.first().map_or(Span::default(), |first| first.span);
        let mut lines = self.open_scope();
        for name in &analysis.facts.deleted {
            let Some(builtin) = self.it.builtin(name) else { continue };
            let old = self.slot(module.scope, name, span);
            let is_kept = analysis.world == World::Shell && module.scope.0 == 0;
            let value = if is_kept { self.rule("atFirstOnly", [old, builtin, text(name)], span) } else { builtin };
            lines.push(self.store_slot(module.scope, name, value));
        }
        lines.push(self.bounded(|this| this.block(&module.body, span)));
        statements(lines, span)
    }

    pub(super) fn loader(mut self, index: usize) -> Function {
        let (module, span) = (&self.it.program.modules[index], Span::default());
        let (id, mut lines) = (module.scope, Vec::new());
        let class = self.it.records.scopes[&id].class;
        if !self.it.analysis.scope(id).is_single {
            let (variable, new) = (self.frame.temporary("module"), self.it.new_single(id));
            self.records.insert(id, variable);
            lines.push(build::assign(variable, self.rule("knownModule", [number(id.0), new], span)));
        }
        if index > 0 {
            let (record, outer) = (self.record(id), self.frame.temporary("folder"));
            let mut run = vec![set_field(class, HAS_STARTED, record.clone(), truth(true))];
            let facts = &self.it.analysis.facts;
            if facts.mentioned.contains("open") || facts.has_computed_names || self.it.analysis.world == World::Shell {
                run.push(build::assign(outer, self.rule("enterFolder", [text(&module.folder)], span)));
                let restore = self.rule("enterFolder", [read(outer)], span);
                self.contexts.push(Context::Boundary(Goal::Return));
                run.push(match facts.is_catching {
                    true => self.finally(|this| this.file(index), |_| restore, span),
                    false => build::block([self.file(index), restore], span),
                });
            } else {
                run.push(self.file(index));
            }
            lines.push(build::only_if(
                build::on(Op::Is(Kind::Null), field(class, HAS_STARTED, record)),
                statements(run, span),
            ));
        }
        lines.push(self.record(id));
        let span = module.body.first().map_or(span, |first| first.span);
        self.frame.finish(Some(&format!("import_{}", identifier(&module.name))), Role::Own, build::block(lines, span))
    }

    fn import(&mut self, index: usize, imported: &'a Imported, span: Span) -> Expr {
        let (module, analysis) = (build::call(self.it.loaders[index], [], span), self.it.analysis);
        let scope = analysis.scope(self.it.program.modules[index].scope);
        self.with("module", module, |this, module| match imported {
            Imported::Whole(target) => this.assign(target, module, false),
            Imported::Parts(parts) => {
                let copy = |(name, target): &'a (ast::Name, ast::Expr)| {
                    let value = this.it.call(Generated::Get(name.clone()), [module.clone()], target.span);
                    this.assign(target, value, false)
                };
                statements(parts.iter().map(copy).collect(), span)
            }
            Imported::All => {
                let (here, mut lines) = (analysis.scope(this.scope), Vec::new());
                for name in scope.slots.keys().filter(|&name| here.is_of_object() || here.slots.contains_key(name)) {
                    let (variable, value) =
                        (this.frame.temporary(""), this.it.call(Generated::Own(name.clone()), [module.clone()], span));
                    let present = or_else(&mut this.frame, read(variable), build::unreachable());
                    let store = this.store(this.scope, name, present, span);
                    lines.push(build::with(
                        vec![(variable, value)],
                        build::switch(variable, vec![(super::UNSET, build::null(span))], store),
                    ));
                }
                if scope.has_computed_stores && (here.has_computed_stores || here.is_of_object()) {
                    let holder = this.holder(this.scope, span);
                    lines.push(this.rule("copyTable", [module, holder], span));
                }
                statements(lines, span)
            }
        })
    }
}
