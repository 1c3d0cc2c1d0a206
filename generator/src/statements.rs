//! Lines, stores, loops and jumps.

use std::ops::Range;

use crate::Writer;
use crate::scope::{Exit, Variable};
use crate::types::{Type, listed};

/// Loops nest no deeper than this, and none takes more than five turns.
pub(crate) const DEEPEST_LOOP: usize = 2;

impl Writer {
    /// One or more lines, whose value does not matter.
    pub(crate) fn statement(&mut self, depth: usize) -> String {
        let outer = self.frame().pending.replace(Vec::new());
        let written = (0..8).find_map(|_| self.some_statement(depth)).unwrap_or_else(|| "gc()".to_owned());
        let declared = std::mem::replace(&mut self.frame().pending, outer);
        self.frame().variables.extend(declared.unwrap_or_default());
        written
    }

    pub(crate) fn block(&mut self, depth: usize, counts: Range<usize>, result: Option<&Type>) -> String {
        self.scoped(|this| {
            let mut lines = this.repeat(if this.budget == 0 { 0..1 } else { counts }, |this| this.statement(depth));
            lines.push(result.map_or_else(|| "{}".to_owned(), |ty| this.expression(ty, depth)));
            if lines.len() == 1 { format!("{{ {} }}", lines[0]) } else { format!("{{\n{}\n}}", lines.join("\n")) }
        })
    }

    /// Prints every variable in sight.
    pub(crate) fn report(&mut self) -> String {
        self.visible_variables().iter().map(|variable| format!("    println(\"${{{}}}\")\n", variable.name)).collect()
    }

    fn some_statement(&mut self, depth: usize) -> Option<String> {
        let (ty, inner) = (self.some_type(), depth.saturating_sub(1));
        let is_compound = depth > 0 && self.budget > 0;
        self.budget = self.budget.saturating_sub(1);
        if self.features.extended && is_compound && self.one_in(3) {
            return self.extended_statement(inner);
        }
        Some(match self.rng.usize(..29) {
            0..4 => self.declaration(&ty, inner),
            4 | 5 => format!("println({})", self.text(inner)),
            6..9 => self.assignment(&ty, inner)?,
            9..12 => {
                let container = self.variable_where(|it| it.key().is_some())?;
                self.change(&container.ty, inner)?
            }
            12 => self.expression(&ty, inner),
            13 => self.call(&ty, inner)?,
            14 => format!("if {} {{ {} }}", self.scoped(|this| this.rarely(inner)), self.jump()?),
            15 | 16 => match self.frame().exit.clone() {
                Exit::Yield(item) => self.yielded(&item, inner)?,
                _ => self.padding()?,
            },
            _ if !is_compound => return None,
            17 => self.branches(inner),
            18..21 if self.frame().loops < DEEPEST_LOOP => self.repetition(inner),
            24.. if self.frame().is_fuelled && self.frame().loops == 0 => self.motif(inner),
            _ if self.frames.len() < 3 => self.definition(inner),
            _ => self.block(inner, 1..3, None),
        })
    }

    fn declaration(&mut self, ty: &Type, depth: usize) -> String {
        if self.one_in(5) {
            let (source, name) = (self.assignable_to(ty), self.name());
            let value = self.expression(&source, depth);
            self.declare(&name, ty);
            return format!("let {name}: {ty} = {value}");
        }
        let value = if self.one_in(2) { self.literal(ty, depth) } else { self.expression(ty, depth) };
        format!("let {} = {value}", self.pattern(ty))
    }

    pub(crate) fn pattern(&mut self, ty: &Type) -> String {
        match ty {
            Type::Tuple(parts) if self.one_in(2) => {
                format!("({})", listed(&parts.iter().map(|it| self.pattern(it)).collect::<Vec<_>>()))
            }
            Type::Named(..) if self.instance(ty).is_struct && self.one_in(3) => self.struct_pattern(ty),
            _ if self.one_in(12) => "_".to_owned(),
            _ => {
                let name = self.name();
                self.declare(&name, ty);
                name
            }
        }
    }

    pub(crate) fn place(&mut self, ty: &Type, depth: usize) -> Option<String> {
        if self.features.extended
            && let Some(field) = self.field_place(ty).filter(|_| !self.one_in(3))
        {
            return Some(field);
        }
        let element = if self.one_in(2) { self.list_element(ty, depth) } else { None };
        element.or_else(|| Some(self.variable_where(|it| it == ty)?.name))
    }

    /// A store whose value has the type.
    pub(crate) fn assignment(&mut self, ty: &Type, depth: usize) -> Option<String> {
        // Its operands do not run in the order in which they are written.
        self.unsure(|this| {
            let dict = this.variable_where(|it| matches!(it, Type::Dict(_, value) if **value == *ty));
            if let Some(Variable { name, ty: Type::Dict(key, _) }) = dict.filter(|_| this.one_in(2)) {
                let (held, key) = (this.unique_name(), this.scoped(|this| this.expression(&key, depth)));
                let (value, again) = this.scoped(|this| (this.expression(ty, depth), this.stored(ty, depth)));
                return Some(format!("{{ let {held} = {key}; {name}[{held}] = {value}; if {held} in {name} {{ {name}[{held}] {again}; {{}} }}; {} }}", this.scoped(|this| this.leaf(ty))));
            }
            if let (Type::Tuple(parts), true) = (ty, this.one_in(2)) {
                let places: Option<Vec<String>> = parts.iter().map(|part| this.place(part, depth)).collect();
                return Some(format!("(({}) = {})", listed(&places?), this.expression(ty, depth)));
            }
            Some(format!("({} {})", this.place(ty, depth)?, this.stored(ty, depth)))
        })
    }

    /// An assignment's operator and right side.
    fn stored(&mut self, ty: &Type, depth: usize) -> String {
        match ty {
            Type::Int | Type::Float | Type::Byte if self.one_in(2) => {
                let (op, operand) = self.operation(ty, depth);
                format!("{op}= {operand}")
            }
            Type::String if self.one_in(2) => match self.one_in(2) {
                true => format!("+= \"<\" + {} + sizeof {}", self.expression(&Type::Int, depth), self.leaf(ty)),
                false => format!("+= cut({})", self.expression(ty, depth)),
            },
            _ => format!("= {}", self.expression(ty, depth)),
        }
    }

    /// Adds to a container or takes from it, and gives it.
    pub(crate) fn change(&mut self, container: &Type, depth: usize) -> Option<String> {
        self.unsure(|this| {
            let place = this.place(container, depth)?;
            if !this.one_in(4) {
                return Some(format!("({place} += {})", this.expression(&container.element()?, depth)));
            }
            let name = this.variable_where(|it| it == container)?.name;
            let key = this.scoped(|this| Some(this.expression(container.key()?, depth)))?;
            Some(format!("(if sizeof {name} > 1 {{ {name} -= {key} }} else {{ {name} }})"))
        })
    }

    /// The usual way to make a list of a given size.
    fn padding(&mut self) -> Option<String> {
        let list = self.variable_where(|it| matches!(it, Type::List(item) if item.is_scalar()))?;
        let (name, item) = (list.name, self.scoped(|this| list.ty.element().map(|item| this.leaf(&item)))?);
        Some(format!("while sizeof {name} {} {} {{ {name} += {item} }}", self.pick(&["<", "<="]), self.rng.usize(..7)))
    }

    fn branches(&mut self, depth: usize) -> String {
        self.scoped(|this| {
            if this.one_in(4) {
                let (guard, ty, name) = (this.condition(depth), this.some_type(), this.unique_name());
                let value = this.expression(&ty, depth);
                this.declare(&name, &ty);
                return format!("if {guard} && ((let {name} = {value}), true)[1] {}", this.block(depth, 1..3, None));
            }
            let counts = if this.one_in(60) { 50..52 } else { 1..3 };
            let arms =
                this.repeat(counts, |this| format!("if {} {}", this.condition(depth), this.block(depth, 1..3, None)));
            let otherwise =
                if this.one_in(2) { format!(" else {}", this.block(depth, 1..3, None)) } else { String::new() };
            arms.join(" else ") + &otherwise
        })
    }

    fn repetition(&mut self, depth: usize) -> String {
        let (counter, turns) = (self.unique_name(), self.rng.usize(1..5));
        let has_fuel = self.frame().is_fuelled;
        let iterated = self.type_where(|it| it.element().is_some() && (has_fuel || it.key().is_some()));
        let generator = self.function_where(|it| has_fuel && matches!(it.result, Type::Iterator(_)));
        let iterated = generator.filter(|_| self.one_in(2)).map(|it| it.result).or(iterated).filter(|_| self.one_in(2));
        let head = self.scoped(|this| {
            let source = iterated.as_ref().map(|ty| {
                this.call(ty, depth).filter(|_| this.one_in(2)).unwrap_or_else(|| this.expression(ty, depth))
            });
            let may_break = std::mem::replace(&mut this.frame().may_break, true);
            this.frame().loops += 1;
            let written = match (source, iterated.as_ref().and_then(Type::element)) {
                (Some(source), Some(item)) => {
                    let pattern = this.pattern(&item);
                    format!(
                        "for {pattern} in {source} {{\nif ++{counter} > {turns} {{ break }}\n{}\n}}",
                        this.continuable(|this| this.lines(depth))
                    )
                }
                _ if this.one_in(2) => {
                    let (condition, lines) = this.continuable(|this| (this.condition(depth), this.lines(depth)));
                    format!("while {counter}++ < {turns} && {condition} {{\n{lines}\n}}")
                }
                _ => format!("while {counter} < {turns} {{\n{}\n++{counter}\n}}", this.lines(depth)),
            };
            this.frame().loops -= 1;
            this.frame().may_break = may_break;
            written
        });
        format!("let {counter} = 0\n{head}")
    }

    pub(crate) fn lines(&mut self, depth: usize) -> String {
        self.repeat(1..4, |this| this.statement(depth)).join("\n")
    }

    pub(crate) fn jump(&mut self) -> Option<String> {
        match self.frame().exit.clone() {
            _ if self.may_continue() && self.one_in(2) => Some("continue".to_owned()),
            _ if self.frame().is_trying && self.one_in(2) => {
                Some(format!("fail({})", self.scoped(|this| this.leaf(&Type::String))))
            }
            _ if self.frame().may_break && self.one_in(2) => Some("break".to_owned()),
            _ if self.may_fail() && self.one_in(4) => Some("exit(7)".to_owned()),
            Exit::Return(ty) => Some(format!("return {}", self.scoped(|this| this.expression(&ty, 1)))),
            Exit::Yield(_) => Some("yield break".to_owned()),
            Exit::Neither => None,
        }
    }

    pub(crate) fn yielded(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let fits = matches!(&self.frame().exit, Exit::Yield(item) if item == ty);
        fits.then(|| format!("(yield return {})", self.expression(ty, depth)))
    }
}
