//! The lines and expressions that the original lacks, other than those of named types and patterns.

use crate::Writer;
use crate::statements::DEEPEST_LOOP;
use crate::types::Type;

impl Writer {
    pub(crate) fn extended_statement(&mut self, depth: usize) -> Option<String> {
        let lines = |this: &mut Self| this.block(depth, 1..3, None);
        Some(match self.rng.usize(..12) {
            0..3 => self.attempt(|this| this.block(depth, 1..5, None)),
            3 | 4 => self.matched(depth, lines),
            5 => self.tested(depth, lines)?,
            // The arms of a choice whose value is not used need not agree.
            6 => {
                self.matched(depth, |this| {
                    let ty = this.some_type();
                    this.expression(&ty, depth)
                }) + "\n{}"
            }
            7 | 8 if self.frame().loops < DEEPEST_LOOP => self.counted_loop(depth),
            9 => format!("assert({} || {})", self.condition(depth), !self.may_fail()),
            _ => {
                let ty = self.some_type();
                let place = self.field_place(&ty)?;
                format!("{place} = {}", self.unsure(|this| this.expression(&ty, depth)))
            }
        })
    }

    pub(crate) fn extended_expression(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let block = |this: &mut Self| this.block(depth, 0..2, Some(ty));
        Some(match self.rng.usize(..13) {
            0 | 1 => format!("({})", self.matched(depth, |this| this.expression(ty, depth))),
            2 => format!("({})", self.tested(depth, block)?),
            3 | 4 => format!("({})", self.attempt(block)),
            5..8 => self.field_read(ty, depth)?,
            8 | 9 if !self.is_in_eval => self.unsure(|this| this.generic_call(ty, depth)),
            _ => self.unsure(|this| this.of_extended_type(ty, depth))?,
        })
    }

    pub(crate) fn may_continue(&mut self) -> bool {
        let loops = self.frame().loops;
        self.features.extended && self.frame().may_continue_at == Some(loops)
    }

    /// For the inside of a loop that counts its turn before anything else.
    pub(crate) fn continuable<T>(&mut self, inner: impl FnOnce(&mut Self) -> T) -> T {
        let loops = self.frame().loops;
        let outer = self.frame().may_continue_at.replace(loops);
        let result = inner(self);
        self.frame().may_continue_at = outer;
        result
    }

    /// `block` writes each of the two arms.
    fn attempt(&mut self, mut block: impl FnMut(&mut Self) -> String) -> String {
        let was_trying = std::mem::replace(&mut self.frame().is_trying, true);
        let risk = match self.rng.usize(..4) {
            0 => format!("if {} {{ fail(\"no \" + 1) }}\n", self.scoped(|this| this.rarely(1))),
            _ => String::new(),
        };
        let body = block(self);
        self.frame().is_trying = was_trying;
        let handler = self.scoped(|this| {
            if this.one_in(3) {
                return block(this);
            }
            let name = this.name();
            this.declare(&name, &Type::Named("Error".into(), false));
            format!("{name} {{\nprint(\"${{{name}}}\")\n{}\n}}", block(this))
        });
        format!("try {{\n{risk}{body}\n}} catch {handler}")
    }

    fn counted_loop(&mut self, depth: usize) -> String {
        self.scoped(|this| {
            let (source, ty) = match this.one_in(4) {
                true => (this.pick(&[r#""a猪b""#, r#""""#, r#"&"xy""#]).to_owned(), Type::Char),
                false => (this.range(depth), Type::Int),
            };
            let (pattern, may_break) = (this.pattern(&ty), std::mem::replace(&mut this.frame().may_break, true));
            this.frame().loops += 1;
            let lines = this.continuable(|this| this.lines(depth));
            this.frame().loops -= 1;
            this.frame().may_break = may_break;
            format!("for {pattern} in {source} {{\n{lines}\n}}")
        })
    }

    /// It has five numbers at most.
    fn range(&mut self, depth: usize) -> String {
        if self.one_in(8) {
            return "9223372036854775805..=9223372036854775807".to_owned();
        }
        let [start, end] = [(); 2].map(|()| self.scoped(|this| this.expression(&Type::Int, depth.min(1))));
        format!("{start} % 2{}{end} % 4", self.pick(&["..", "..="]))
    }

    fn generic_call(&mut self, ty: &Type, depth: usize) -> String {
        let value = self.expression(ty, depth);
        match self.rng.usize(..5) {
            0 => format!("same({value})"),
            1 => format!("either({}, {value}, {})", self.condition(depth), self.expression(ty, depth)),
            2 => {
                let (held, other) = (self.unique_name(), self.some_type());
                format!("{{ let {held} = {value}; through({}, $(_) = {held}) }}", self.scoped(|this| this.leaf(&other)))
            }
            3 => format!("({value}, 1).through($((kept, _)) = kept)"),
            _ => format!("{{ let both = twice({value}); >>both; *both }}"),
        }
    }

    fn of_extended_type(&mut self, ty: &Type, depth: usize) -> Option<String> {
        Some(match ty {
            Type::Bool if self.one_in(2) => {
                let ordered = self.type_where(|it| it.is_ordered() && !it.is_scalar())?;
                let (left, op) = (self.expression(&ordered, depth), self.pick(&["<", "<=", ">", ">="]));
                format!("({left} {op} {})", self.expression(&ordered, depth))
            }
            Type::Bool => {
                let part = self.pick(&[Type::Char, Type::String]);
                format!("({} in {})", self.expression(&part, depth), self.expression(&Type::String, depth))
            }
            Type::Int if !self.is_in_eval => match self.type_where(|it| it.to_string().starts_with("Chain<")) {
                Some(chain) => format!("length({})", self.expression(&chain, depth)),
                None => self.pick(&["LIMIT", "GREETING[1]"]).to_owned(),
            },
            Type::Char => {
                let index = if self.may_fail() { self.rng.usize(..9) } else { 0 };
                format!("({} + \"猪\")[{index}]", self.expression(&Type::String, depth))
            }
            Type::String | Type::List(_) => {
                let whole = self.expression(ty, depth);
                let bounds = match self.may_fail() {
                    true => self.pick(&["1..3", "2..1", "0..=2", "-1..", "2..", "0..=9223372036854775807"]),
                    false if *ty == Type::String => self.pick(&["0..", "..0"]),
                    false => self.pick(&["0..", "0..1", "..1", "0..=0"]),
                };
                format!("({whole})[{bounds}]")
            }
            Type::Iterator(item) if **item == Type::Int => format!("({})", self.range(depth)),
            _ => return None,
        })
    }
}
