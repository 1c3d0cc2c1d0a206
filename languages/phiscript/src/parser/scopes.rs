//! Scopes, and what a name means.

use std::collections::HashMap;

use porkchop_ir::{Span, nearest_name};

use super::Parser;
use crate::tree::{Block, Exit, Expr, ExprKind, FunctionId, Text, Variable, VariableId};

/// Past this many unknown names, looking for the one that was meant would take quadratic time.
const MOST_SUGGESTIONS: usize = 50;

/// What one function, or one file, can see.
#[derive(Default)]
pub(super) struct Names {
    function: usize,
    is_file: bool,
    /// Each with the depth of its scope.
    visible: HashMap<Text, (VariableId, usize)>,
    /// The names of the open scopes, each with what it hides.
    declared: Vec<(Text, Option<(VariableId, usize)>)>,
    /// The variables of the open scopes that must be made when those are entered.
    unset: Vec<VariableId>,
    depth: usize,
    /// The blocks that `eval` may leave, each with whether one does.
    blocks: Vec<(Exit, bool)>,
    /// With their tags.
    pub(super) loops: Vec<(Exit, Option<Text>)>,
}

impl Names {
    pub(super) fn of_function(function: FunctionId) -> Self {
        Self { function: function.0, ..Self::default() }
    }

    pub(super) fn of_file(function: FunctionId) -> Self {
        Self { is_file: true, ..Self::of_function(function) }
    }
}

pub(super) struct Scope {
    exit: Exit,
    declared: usize,
    unset: usize,
}

impl Parser<'_> {
    pub(super) fn new_exit(&mut self) -> Exit {
        self.exits += 1;
        Exit(self.exits)
    }

    /// For the head of a `for`, which `eval` passes over.
    pub(super) fn open_scope(&mut self) -> Scope {
        self.names.depth += 1;
        Scope { exit: self.new_exit(), declared: self.names.declared.len(), unset: self.names.unset.len() }
    }

    pub(super) fn open_block(&mut self) -> Scope {
        let scope = self.open_scope();
        self.names.blocks.push((scope.exit, false));
        scope
    }

    /// The block that an `eval` here leaves.
    pub(super) fn leave_block(&mut self) -> Exit {
        let (exit, is_left) = self.names.blocks.last_mut().expect("a file and a body are blocks");
        *is_left = true;
        *exit
    }

    pub(super) fn close_braced(&mut self, scope: Scope, mut lines: Vec<Expr>, span: Span) -> Expr {
        let leaves_it = |line: &mut Expr| matches!(line.kind, ExprKind::Eval(exit, _) if exit == scope.exit);
        let last = lines.pop_if(leaves_it).unwrap_or_else(|| self.null(span));
        self.close(scope, lines, last, span)
    }

    /// The scope gives the value of `last`.
    pub(super) fn close(&mut self, scope: Scope, lines: Vec<Expr>, mut last: Expr, span: Span) -> Expr {
        let names = &mut self.names;
        let declares = names.declared.len() > scope.declared;
        for (name, hidden) in names.declared.drain(scope.declared..).rev() {
            _ = match hidden {
                Some(hidden) => names.visible.insert(name, hidden),
                None => names.visible.remove(&name),
            };
        }
        names.depth -= 1;
        let is_left = names.blocks.pop_if(|(exit, _)| *exit == scope.exit).is_some_and(|(_, is_left)| is_left);
        last = match last.kind {
            ExprKind::Eval(exit, value) if exit == scope.exit => *value,
            _ => last,
        };
        if !declares && !is_left && lines.is_empty() {
            return last;
        }
        let variables = names.unset.split_off(scope.unset);
        self.expr(ExprKind::Block(Block { exit: scope.exit, variables, lines, last: Box::new(last) }), span)
    }

    fn new_variable(&mut self, name: &Text, loops: usize) -> VariableId {
        self.tree.variables.push(Variable { name: name.clone(), loops, mentions: 0 });
        VariableId(self.tree.variables.len() - 1)
    }

    pub(super) fn parameter(&mut self, name: &Text) -> VariableId {
        let variable = self.new_variable(name, 0);
        self.names.visible.insert(name.clone(), (variable, 0));
        variable
    }

    /// `var name`.
    pub(super) fn declare(&mut self, name: &Text, span: Span) -> Expr {
        if self.names.visible.get(name).is_none_or(|&(_, depth)| depth != self.names.depth) {
            let variable = self.new_variable(name, self.names.loops.len());
            let hidden = self.names.visible.insert(name.clone(), (variable, self.names.depth));
            self.names.declared.push((name.clone(), hidden));
            self.names.unset.push(variable);
        }
        self.mention(name, span)
    }

    pub(super) fn mention(&mut self, name: &Text, span: Span) -> Expr {
        let (function, is_file) = (self.names.function, self.names.is_file);
        let kind = match (self.names.visible.get(name), &**name) {
            (Some(&(variable, _)), _) => {
                self.tree.variables[variable.0].mentions += 1;
                ExprKind::Variable(variable)
            }
            (_, b"__args__") if !is_file || function == 0 => {
                let variable = self.tree.functions[function].arguments.unwrap_or_else(|| self.new_variable(name, 0));
                ExprKind::Variable(*self.tree.functions[function].arguments.insert(variable))
            }
            _ if is_file => ExprKind::Undeclared(name.clone(), self.suggestion(name)),
            (_, word) => {
                let this =
                    self.tree.functions[function].this.unwrap_or_else(|| self.new_variable(&b"this"[..].into(), 0));
                self.tree.functions[function].this = Some(this);
                if word == b"this" { ExprKind::Variable(this) } else { ExprKind::Bare(this, name.clone()) }
            }
        };
        self.expr(kind, span)
    }

    fn suggestion(&mut self, name: &Text) -> Option<String> {
        self.suggestions += 1;
        let known = self.names.visible.keys().filter_map(|name| str::from_utf8(name).ok());
        let name = str::from_utf8(name).ok().filter(|_| self.suggestions <= MOST_SUGGESTIONS)?;
        nearest_name(name, known).map(str::to_owned)
    }

    /// A statement that declares a variable and gives it a value needs no null cell first.
    pub(super) fn note_statement(&mut self, statement: &mut Expr, unset_before: usize) {
        if let ExprKind::Assign { target, is_first, .. } = &mut statement.kind
            && let ExprKind::Variable(variable) = target.kind
            && self.names.unset.get(unset_before) == Some(&variable)
            && self.tree.variables[variable.0].mentions == 1
        {
            self.names.unset.remove(unset_before);
            *is_first = true;
        }
    }

    pub(super) fn unset_count(&self) -> usize {
        self.names.unset.len()
    }
}
