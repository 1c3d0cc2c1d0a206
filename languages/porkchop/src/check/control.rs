//! Checks blocks, branches and loops.

use porkchop_ir::{Arm, Const, Declaration, Expr, ExprKind, LoopId, MatchArm, Pattern, Place, Span, Type, build};

use super::branches::Branches;
use super::constant::Fault::NotConstant;
use super::error::{Role, Takes, TypeError};
use super::hint::Hint;
use super::lookup::function_name;
use super::{Checker, after, constant, convert};
use crate::ast;

pub(super) struct Loop {
    id: LoopId,
    has_break: bool,
}

enum Condition {
    Plain(Expr),
    Fits(Expr, Pattern),
}

impl<'a> Checker<'a> {
    /// Checks a block's lines in the current scope.
    pub(super) fn lines(&mut self, lines: &'a [ast::Expr], span: Span, hint: &Hint, is_top: bool) -> Option<Expr> {
        let block = self.hoist(lines, span);
        let mut checked = Vec::with_capacity(if self.keeps_code { lines.len() } else { 1 });
        let mut ty = Some(Type::None);
        let (mut has_unreachable, mut has_dropped) = (false, false);
        for (index, line) in lines.iter().enumerate() {
            if ty == Some(Type::Never) && !std::mem::replace(&mut has_unreachable, true) {
                self.report(line.span, TypeError::Unreachable { after: lines[index - 1].span });
            }
            let (damage, doubtful) = (self.damage, self.frame.doubtful.len());
            if let Some(block) = block {
                self.names_mut().blocks[block].extent = self.extent(line.span.start);
            }
            let is_last = index + 1 == lines.len();
            if self.declaration(line, is_top) {
                ty = Some(Type::None);
                checked.extend((is_last && self.keeps_code).then(|| build::unit(line.span)));
                continue;
            }
            let value = self.expr(line, if is_last { hint } else { &Hint::UNUSED });
            let is_let = matches!(line.kind, ast::ExprKind::Let { .. });
            if self.damage != damage {
                // The tree may have lost these `let`s, so it cannot tell whether they run.
                self.frame.doubtful.truncate(doubtful);
            } else if is_let {
                self.frame.doubtful.truncate(self.frame.doubtful_before_let);
            }
            ty = value.as_ref().map(|value| value.ty.clone());
            let Some(mut value) = value else { continue };
            if let (true, ExprKind::Block(parts)) = (is_let, &mut value.kind) {
                // The variables of a struct's pattern are set by lines of their own.
                let whole = parts.pop().filter(|_| is_last);
                checked.extend(parts.drain(..).chain(whole));
                continue;
            }
            // Only two rules look back at a line: whether a `let` has run, and whether a block is constant.
            if self.keeps_code || !self.frame.doubtful.is_empty() || constant::evaluate(&value) != Err(NotConstant) {
                checked.push(value);
            } else if !std::mem::replace(&mut has_dropped, true) {
                checked.push(Expr::new(ExprKind::Finish, value.ty, value.span));
            }
        }
        Some(Expr::new(ExprKind::Block(checked), ty.filter(|_| !has_unreachable)?, span))
    }

    /// Declares what all of a block can see. Gives its place among the open blocks, if it defines functions.
    fn hoist(&mut self, lines: &'a [ast::Expr], span: Span) -> Option<usize> {
        let (mut identities, mut has_functions) = (foldhash::HashMap::default(), false);
        for line in lines {
            has_functions |= function_name(line).is_some();
            if let ast::ExprKind::Type(syntax) = &line.kind {
                identities.insert(syntax.name, Declaration::unique());
            }
        }
        if !identities.is_empty() {
            self.hoist_types(lines, span.start, |name| identities[&name]);
            self.identities.extend(identities.into_iter().filter(|_| self.calls.is_empty()));
        }
        has_functions.then(|| {
            self.open_block(lines);
            self.names().blocks.len() - 1
        })
    }

    /// Checks a line if it is one that only declares something.
    fn declaration(&mut self, line: &'a ast::Expr, is_top: bool) -> bool {
        match &line.kind {
            ast::ExprKind::Type(syntax) => self.type_line(syntax),
            ast::ExprKind::Const { name, value, .. } => self.const_line(*name, value),
            ast::ExprKind::Import { .. } if is_top => {}
            ast::ExprKind::Test { name, body } if is_top => self.test(name, body, line.span),
            ast::ExprKind::Import { .. } => self.report(line.span, TypeError::NotAtTop("import")),
            ast::ExprKind::Test { name, .. } => {
                self.report(Span::new(line.span.start, name.span.end), TypeError::NotAtTop("test"))
            }
            _ => return false,
        }
        self.record_type(line.span, &Type::None);
        true
    }

    pub(super) fn if_form(
        &mut self,
        arms: &'a [ast::Arm],
        otherwise: Option<&'a ast::Expr>,
        span: Span,
        hint: &Hint,
    ) -> Option<Expr> {
        // Without an `else` the whole is `none`, whatever the arms give.
        let mut branches = Branches::new(
            "if",
            if otherwise.is_none() && !matches!(hint, Hint::Type(_)) { &Hint::UNUSED } else { hint },
        );
        let checked: Vec<_> = arms
            .iter()
            .map(|arm| {
                let tested = self.frame.tested.len();
                let condition = if arms.len() == 1 {
                    self.lone_condition(&arm.condition)
                } else {
                    Condition::Plain(self.condition(&arm.condition))
                };
                let body = branches.check(self, &arm.body);
                self.retire_tested(tested, arm.body.span.end);
                Some((condition, body?))
            })
            .collect();
        let last = match otherwise {
            Some(otherwise) => branches.check(self, otherwise)?,
            None => {
                branches.add(Type::None, span);
                Expr::new(ExprKind::Block(Vec::new()), Type::None, span)
            }
        };
        let Some(checked) = checked.into_iter().collect::<Option<Vec<_>>>() else {
            return otherwise.is_none().then(|| self.stand_in(Type::None, span));
        };
        let ty = branches.ty(self)?;
        let (last, mut arms) = (Branches::fit(last, &ty), Vec::with_capacity(checked.len()));
        for (condition, body) in checked {
            let body = Branches::fit(body, &ty);
            match condition {
                Condition::Plain(condition) => arms.push(Arm { condition, body }),
                Condition::Fits(subject, pattern) => {
                    return Some(two_way_match(subject, pattern, body, last, ty, span));
                }
            }
        }
        Some(Expr::new(ExprKind::If { arms, otherwise: Box::new(last) }, ty, span))
    }

    pub(super) fn while_form(&mut self, condition: &'a ast::Expr, body: &'a ast::Expr, span: Span) -> Option<Expr> {
        let id = self.enter_loop();
        let (damage, tested) = (self.damage, self.frame.tested.len());
        let condition = self.lone_condition(condition);
        let may_be_endless = match &condition {
            Condition::Plain(condition) => {
                self.damage != damage || constant::evaluate(condition) == Ok(Const::Bool(true))
            }
            Condition::Fits(..) => false,
        };
        let checked = self.expr(body, &Hint::UNUSED);
        self.retire_tested(tested, body.span.end);
        let has_break = self.frame.loops.pop().is_some_and(|ended| ended.has_break);
        let ty = match may_be_endless && !has_break {
            true if self.damage != damage => return None,
            true => Type::Never,
            false => Type::None,
        };
        let kind = checked.map(|body| {
            let (condition, body) = match condition {
                Condition::Plain(condition) => (condition, body),
                Condition::Fits(subject, pattern) => {
                    let (body, end) =
                        (Branches::fit(body, &Type::None), Expr::new(ExprKind::Break(id), Type::Never, span));
                    let ty = body.ty.clone();
                    (Expr::constant(Const::Bool(true), span), two_way_match(subject, pattern, body, end, ty, span))
                }
            };
            ExprKind::While { id, condition: Box::new(condition), body: Box::new(body) }
        });
        self.typed(kind, ty, span)
    }

    pub(super) fn for_form(
        &mut self,
        pattern: &'a ast::Pattern,
        iterable: &'a ast::Expr,
        body: &'a ast::Expr,
        span: Span,
    ) -> Option<Expr> {
        let hint = self.pattern_hint(pattern);
        let source = match iterable.ungrouped().kind {
            ast::ExprKind::Range { .. } => self.counted_range(iterable.ungrouped()),
            _ => self.operand(iterable, &Hint::None).map(|value| self.iterable(value)),
        };
        let element = source.as_ref().and_then(|source| {
            let unsuited = || TypeError::Unsuited { operator: "for", takes: Takes::Iterable, found: source.ty.clone() };
            source.ty.element().or_else(|| self.fail(iterable.span, unsuited()))
        });
        let bound = self.bind_pattern(pattern, &hint, element.as_ref(), iterable.span, body.span.start);
        let id = self.enter_loop();
        let body = self.expr(body, &Hint::UNUSED);
        self.frame.loops.pop();

        let (Some(source), Some(element), Some(bound), Some(mut body)) = (source, element, bound, body) else {
            return Some(self.stand_in(Type::None, span));
        };
        let mut place = bound.place;
        body = after(bound.unpacking, body);
        if bound.stored != element {
            let local = self.frame.add_local(None, element.clone(), pattern.span);
            let value = Box::new(convert(Expr::new(ExprKind::Local(local), element, pattern.span), &bound.stored));
            let bind = ExprKind::Let { value, pattern: std::mem::replace(&mut place, Place::Local(local)) };
            let (ty, span) = (body.ty.clone(), body.span);
            body = Expr::new(ExprKind::Block(vec![Expr::new(bind, bound.declared, pattern.span), body]), ty, span);
        }
        let kind = ExprKind::For { id, iterable: Box::new(source), pattern: place, body: Box::new(body) };
        Some(Expr::new(kind, Type::None, span))
    }

    pub(super) fn break_form(&mut self, span: Span) -> Option<Expr> {
        let innermost = self.innermost_loop("break", span)?;
        innermost.has_break = true;
        Some(Expr::new(ExprKind::Break(innermost.id), Type::Never, span))
    }

    pub(super) fn continue_form(&mut self, span: Span) -> Option<Expr> {
        Some(Expr::new(ExprKind::Continue(self.innermost_loop("continue", span)?.id), Type::Never, span))
    }

    fn innermost_loop(&mut self, keyword: &'static str, span: Span) -> Option<&mut Loop> {
        if self.frame.loops.is_empty() {
            self.report(span, TypeError::OutsideLoop { keyword, crosses_function: self.frame.inside_loop });
        }
        self.frame.loops.last_mut()
    }

    /// The caller retires the variables that it binds.
    pub(super) fn condition(&mut self, condition: &'a ast::Expr) -> Expr {
        let is_assignment = matches!(condition.ungrouped().kind, ast::ExprKind::Assign { op: None, .. });
        let checked =
            self.test_or_expr(condition, &Hint::Type(Type::Bool)).and_then(|value| self.used(value, condition.span));
        let checked = checked.and_then(|value| match value.ty {
            Type::Bool => Some(value),
            _ => self.mismatch(condition.span, &Type::Bool, &value.ty, Role::Condition { is_assignment }),
        });
        checked.unwrap_or_else(|| self.stand_in(Type::Bool, condition.span))
    }

    /// Checks a condition that no other follows. If it is one `is` with parts, a `match` says it best.
    fn lone_condition(&mut self, condition: &'a ast::Expr) -> Condition {
        match &condition.kind {
            ast::ExprKind::IsPattern { operand, pattern, .. }
                if matches!(pattern.kind, ast::PatternKind::Constructor { parts: Some(_), .. }) =>
            {
                let tested = self.tested(operand, pattern);
                self.record_type(condition.span, &Type::Bool);
                match tested {
                    Some((subject, pattern)) => Condition::Fits(subject, pattern),
                    None => {
                        self.damage += 1;
                        Condition::Fits(build::unit(condition.span), Pattern::Ignore)
                    }
                }
            }
            _ => Condition::Plain(self.condition(condition)),
        }
    }

    fn enter_loop(&mut self) -> LoopId {
        let id = LoopId(self.frame.loop_count);
        self.frame.loop_count += 1;
        self.frame.loops.push(Loop { id, has_break: false });
        id
    }
}

fn two_way_match(subject: Expr, pattern: Pattern, body: Expr, otherwise: Expr, ty: Type, span: Span) -> Expr {
    let arms =
        [(pattern, body), (Pattern::Ignore, otherwise)].map(|(pattern, body)| MatchArm { pattern, guard: None, body });
    Expr::new(ExprKind::Match { subject: Box::new(subject), arms: arms.into() }, ty, span)
}
