//! Checks the outermost lines, and puts the program together.

use porkchop_ir::{Body, Expr, ExprKind, Function, Origin, Program, Span, Type, build};

use super::error::TypeError;
use super::hint::Hint;
use super::{Checker, rewrite};
use crate::imports::Imports;
use crate::{Environment, Form, Unit, ast};

impl<'a> Checker<'a> {
    /// Without an environment the text is a whole program.
    pub(super) fn entry(
        &mut self,
        tree: &'a ast::Expr,
        file: Span,
        imports: &'a Imports,
        environment: Option<&'a Environment>,
        wants_tests: bool,
    ) -> Option<Unit> {
        if let Some(environment) = environment {
            self.meet_host(environment);
        }
        if let Some(file) = &imports.host {
            self.declare_host_file(file);
        }
        let parameter_count = self.frame.locals.len();
        let scope = self.open_scope();
        self.import_all(tree.top_lines(), imports, None);
        let value = self.root(tree, environment.is_some_and(|environment| environment.form == Form::Lines));
        let (mut code, result) = self.finish_plain(value, tree);
        let certain = self.check_flow(code.as_mut(), environment.is_some());
        let (mut variables, mut named) = environment.map(|_| self.names().declared_in(&scope)).unwrap_or_default();
        self.close_scope(scope, file);
        variables.retain(|(_, local)| certain.get(local.index()) == Some(&true));

        let result = result?;
        if environment.is_none() && imports.host.is_none() && !matches!(result, Type::None | Type::Int | Type::Never) {
            let span = self.frame.first_result.as_ref().map_or(tree.span, |(_, span)| *span);
            // An error inside that last expression is the one to read first, and its cure may change the type.
            if !self.errors.iter().any(|report| span.range().contains(&report.span.range().start)) {
                self.report(span, TypeError::ProgramResult(result));
            }
            return None;
        }
        let (locals, body, origin) = (std::mem::take(&mut self.frame.locals), Body::Plain(code?), Origin::Program);
        let entry = Function { name: None, doc: None, origin, span: tree.span, locals, parameter_count, result, body };
        if wants_tests {
            named = std::mem::take(&mut self.tests);
        }
        let mut wanted: Vec<_> = self.slots.iter().map(|slot| !slot.is_optional).chain([true]).collect();
        named.iter().for_each(|(_, id)| wanted[id.index()] = true);
        let mut functions =
            self.slots.drain(..).map(|slot| slot.function).chain([Some(entry)]).collect::<Option<_>>()?;
        if wanted.contains(&false) {
            let numbers = rewrite::keep_reached(&mut functions, wanted);
            named.iter_mut().for_each(|(_, id)| *id = numbers[id.index()]);
        }
        let program = Program { functions, types: self.types.store.clone() };
        Some(Unit { program, variables, functions: named, declared: None })
    }

    /// `is_open` tells that a block's lines belong to the outermost scope.
    fn root(&mut self, tree: &'a ast::Expr, is_open: bool) -> Option<Expr> {
        let (lines, span, hint) = (tree.top_lines(), tree.span, self.frame.written.clone());
        let value = match &tree.kind {
            ast::ExprKind::File(_) => {
                let mut block = self.top_lines(lines, span, &Hint::UNUSED)?;
                if let ExprKind::Block(lines) = &mut block.kind
                    && block.ty != Type::Never
                {
                    let sets_status = matches!(self.frame.first_result, Some((Type::Int, _)));
                    let end = if sets_status { build::int(0, span) } else { build::unit(span) };
                    if std::mem::replace(&mut block.ty, end.ty.clone()) != Type::None || sets_status {
                        lines.push(end);
                    }
                }
                block
            }
            ast::ExprKind::Block(_) if is_open => return self.top_lines(lines, span, &hint),
            ast::ExprKind::Block(_) => self.scoped(span, |checker| checker.top_lines(lines, span, &hint))?,
            _ => {
                let mut block = self.top_lines(lines, span, &hint)?;
                return match &mut block.kind {
                    ExprKind::Block(lines) if lines.len() == 1 => lines.pop(),
                    _ => Some(block),
                };
            }
        };
        self.record_type(span, &value.ty);
        Some(value)
    }

    /// Checks lines among which `import` and `test` may stand.
    pub(super) fn top_lines(&mut self, lines: &'a [ast::Expr], span: Span, hint: &Hint) -> Option<Expr> {
        self.lines(lines, span, hint, true)
    }
}
