//! Expressions of a wanted type. Each comes out bracketed where need be, so that it can stand as any operand.

use crate::Writer;
use crate::scope::Variable;
use crate::types::{Type, listed};

const INTS: &[&str] = &[
    "0",
    "1",
    "2",
    "3",
    "7",
    "(-1)",
    "(-5)",
    "64",
    "255",
    "4294967296",
    "9223372036854775807",
    "(-9223372036854775808)",
];
const FLOATS: &[&str] = &["0.0", "1.0", "2.5", "(-0.0)", "(-1.5)", "1e100", "1e-7", "0.1", "123456.5", "inf", "nan"];
const STRINGS: &[&str] = &[r#""""#, r#""a""#, r#""b""#, r#""猪 {}""#, r#""a longer \t text of some size""#, r#""12""#];

impl Writer {
    pub(crate) fn expression(&mut self, ty: &Type, depth: usize) -> String {
        if depth == 0 || self.budget == 0 || self.one_in(5) {
            return self.leaf(ty);
        }
        self.budget -= 1;
        for _ in 0..6 {
            let written = match self.one_in(2) {
                _ if self.features.extended && self.one_in(3) => self.extended_expression(ty, depth - 1),
                true => self.of_any_type(ty, depth - 1),
                false => self.of_own_type(ty, depth - 1),
            };
            if let Some(written) = written {
                return written;
            }
        }
        self.leaf(ty)
    }

    pub(crate) fn leaf(&mut self, ty: &Type) -> String {
        match self.variable_where(|other| other == ty) {
            Some(variable) if !self.one_in(5) => variable.name,
            _ => self.literal(ty, 0),
        }
    }

    pub(crate) fn literal(&mut self, ty: &Type, depth: usize) -> String {
        match ty {
            Type::None => self.pick(&["()", "_", "{}"]).to_owned(),
            Type::Bool => self.pick(&["true", "false"]).to_owned(),
            Type::Byte => format!("({} as byte)", self.pick(&[0, 1, 97, 200, 255])),
            Type::Int => self.pick(INTS).to_owned(),
            Type::Float => self.pick(FLOATS).to_owned(),
            Type::Char => self.pick(&["'a'", "'b'", "'猪'", "'\\n'", "'\\''"]).to_owned(),
            Type::String => self.pick(STRINGS).to_owned(),
            Type::Any => {
                let content =
                    if depth == 0 { self.pick(&[Type::Int, Type::String, Type::Float]) } else { self.some_type() };
                format!("({} as any)", self.expression(&content, depth))
            }
            Type::Tuple(parts) => format!("({})", self.arguments(parts, depth)),
            Type::List(_) | Type::Set(_) | Type::Dict(..) => self.container(ty, depth),
            Type::Iterator(item) => format!("(&{})", self.expression(&Type::list(item), depth)),
            Type::Function(parameters, result) => self.lambda(parameters, result, depth),
            Type::Named(..) => self.construction(ty, depth),
        }
    }

    pub(crate) fn arguments(&mut self, types: &[Type], depth: usize) -> String {
        listed(&types.iter().map(|ty| self.expression(ty, depth)).collect::<Vec<_>>())
    }

    fn container(&mut self, ty: &Type, depth: usize) -> String {
        let open = if let Type::List(_) = ty { "[" } else { "@[" };
        if self.may_fail() || (open == "@[" && self.one_in(6)) {
            return format!("({open}] as {ty})");
        }
        let is_long = ty.element().is_some_and(|item| item.is_scalar() || item == Type::String) && self.one_in(40);
        let (counts, is_data) = if is_long { (33..36, self.one_in(2)) } else { (1..4, false) };
        let item = |this: &mut Self, ty: &Type| if is_data { this.literal(ty, 0) } else { this.expression(ty, depth) };
        let items = self.repeat(counts, |this| match ty {
            Type::Dict(key, value) => format!("{}: {}", item(this, key), item(this, value)),
            _ => item(this, &ty.element().unwrap_or(Type::None)),
        });
        format!("{open}{}]", listed(&items))
    }

    /// The forms that can give a value of every type.
    fn of_any_type(&mut self, ty: &Type, depth: usize) -> Option<String> {
        Some(match self.rng.usize(..19) {
            0 | 1 => self.choice(ty, depth),
            2 => self.block(depth, 1..3, Some(ty)),
            3 | 4 => self.assignment(ty, depth)?,
            5 => {
                let (name, value) = (self.unique_name(), self.expression(ty, depth));
                self.frame()
                    .pending
                    .iter_mut()
                    .for_each(|all| all.push(Variable { name: name.clone(), ty: ty.clone() }));
                format!("(let {name} = {value})")
            }
            6 | 7 => self.element(ty, depth)?,
            8 => {
                let Type::Tuple(parts) =
                    self.type_where(|it| matches!(it, Type::Tuple(parts) if parts.contains(ty)))?
                else {
                    return None;
                };
                let index = parts.iter().rposition(|part| part == ty)?;
                format!("{}[{index}]", self.expression(&Type::Tuple(parts), depth))
            }
            9..13 => self.call(ty, depth)?,
            13 => self.out_of_any(ty, depth),
            14 => {
                let iterator = self.variable_where(|it| matches!(it, Type::Iterator(item) if **item == *ty))?.name;
                let otherwise = self.scoped(|this| this.leaf(ty));
                match (self.frame().is_fuelled, self.may_fail()) {
                    (_, true) => format!("(*{iterator})"),
                    (true, false) => format!("(if >>{iterator} {{ *{iterator} }} else {{ {otherwise} }})"),
                    (false, false) => return None,
                }
            }
            15 => self.yielded(ty, depth)?,
            16 => {
                let (source, name) = (self.assignable_to(ty), self.unique_name());
                let value = self.scoped(|this| this.expression(&source, depth));
                format!("{{ let {name}: {ty} = {value}; {name} }}")
            }
            17 => self.evaluated(ty, depth)?,
            _ => {
                let (condition, jump) = (self.unsure(|this| this.rarely(depth)), self.jump()?);
                format!("(if {condition} {{ {jump} }} else {{ {} }})", self.scoped(|this| this.expression(ty, depth)))
            }
        })
    }

    fn choice(&mut self, ty: &Type, depth: usize) -> String {
        self.scoped(|this| {
            let arms =
                this.repeat(1..3, |this| format!("if {} {}", this.condition(depth), this.block(depth, 0..2, Some(ty))));
            format!("({} else {})", arms.join(" else "), this.block(depth, 0..2, Some(ty)))
        })
    }

    pub(crate) fn condition(&mut self, depth: usize) -> String {
        self.unsure(|this| this.expression(&Type::Bool, depth.max(1)))
    }

    /// A condition that seldom holds.
    pub(crate) fn rarely(&mut self, depth: usize) -> String {
        format!("{} % 5 == 2", self.expression(&Type::Int, depth))
    }

    fn element(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let dict = self.variable_where(|it| matches!(it, Type::Dict(_, value) if **value == *ty));
        if let Some(Variable { name, ty: Type::Dict(key, _) }) = dict.filter(|_| self.one_in(2)) {
            let (key, otherwise) = self.scoped(|this| (this.leaf(&key), this.leaf(ty)));
            let checked = format!("(if {key} in {name} {{ {name}[{key}] }} else {{ {otherwise} }})");
            return Some(if self.may_fail() { format!("{name}[{key}]") } else { checked });
        }
        self.list_element(ty, depth).or_else(|| Some(format!("{}[0]", self.expression(&Type::list(ty), depth))))
    }

    /// An element of a list variable, or of a list inside one, which can also be stored to.
    pub(crate) fn list_element(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let (list, nested) = (Type::list(ty), Type::list(&Type::list(ty)));
        let variable = self.variable_where(|it| *it == list || *it == nested)?;
        let name = if variable.ty == nested { format!("{}[0]", variable.name) } else { variable.name };
        let index = match self.rng.usize(..4) {
            _ if self.may_fail() => self.expression(&Type::Int, depth),
            0 => "0".to_owned(),
            1 => format!("sizeof {name} - 1"),
            _ => format!("fit({}, sizeof {name})", self.expression(&Type::Int, depth.min(1))),
        };
        Some(format!("{name}[{index}]"))
    }

    fn out_of_any(&mut self, ty: &Type, depth: usize) -> String {
        match self.variable_where(|it| *it == Type::Any) {
            Some(Variable { name, .. }) if self.may_fail() => format!("({name} as {ty})"),
            Some(Variable { name, .. }) if self.one_in(2) => {
                format!("(if {name} is {ty} {{ {name} as {ty} }} else {{ {} }})", self.scoped(|this| this.leaf(ty)))
            }
            _ => {
                let source = self.assignable_to(ty);
                format!("({} as any as {ty})", self.expression(&source, depth))
            }
        }
    }

    fn of_own_type(&mut self, ty: &Type, depth: usize) -> Option<String> {
        match ty {
            Type::Int => self.int(depth),
            Type::Bool => self.bool(depth),
            Type::String => Some(self.string(depth)),
            Type::Float | Type::Byte | Type::Char if self.one_in(3) => {
                let int = self.expression(&Type::Int, depth);
                Some(if *ty == Type::Char && !self.may_fail() {
                    format!("(({int} & 63 | 64) as char)")
                } else {
                    format!("({int} as {ty})")
                })
            }
            Type::Float if self.one_in(6) => Some(format!("(-{})", self.expression(ty, depth))),
            Type::Byte if self.one_in(6) => Some(format!("(~{})", self.expression(ty, depth))),
            Type::Float | Type::Byte => Some(self.chain(ty, depth)),
            Type::None => Some(format!("{{ {} as none }}", self.scoped(|this| this.leaf(&Type::Int)))),
            Type::List(item) if **item == Type::Char && self.one_in(2) => {
                Some(format!("toChars(\"x\" + {})", self.expression(&Type::String, depth)))
            }
            Type::List(_) | Type::Set(_) | Type::Dict(..) if self.one_in(3) => self.change(ty, depth),
            Type::Iterator(item) if self.one_in(2) => {
                let container = self.type_where(|it| it.element().as_ref() == Some(item))?;
                Some(format!("(&{})", self.expression(&container, depth)))
            }
            Type::Function(parameters, result) if self.one_in(2) => self.bound(parameters, result, depth),
            _ => Some(self.literal(ty, depth)),
        }
    }

    /// An operator that keeps the type, and its right operand.
    pub(crate) fn operation(&mut self, ty: &Type, depth: usize) -> (&'static str, String) {
        let op = match ty {
            Type::Float => self.pick(&["+", "-", "*", "/", "%"]),
            Type::Byte => self.pick(&["&", "|", "^", "<<", ">>", ">>>"]),
            _ => self.pick(&["+", "+", "-", "*", "/", "%", "&", "|", "^", "<<", ">>", ">>>"]),
        };
        let operand = self.expression(if op.starts_with(['<', '>']) { &Type::Int } else { ty }, depth);
        let guards = *ty == Type::Int && matches!(op, "/" | "%") && !self.may_fail();
        (op, if guards { format!("({operand} | 1)") } else { operand })
    }

    fn chain(&mut self, ty: &Type, depth: usize) -> String {
        let mut chain = self.expression(ty, depth);
        for _ in 0..if self.one_in(50) { 27 } else { self.rng.usize(1..3) } {
            let (op, operand) = self.operation(ty, depth);
            chain = if matches!(op, "*" | "/" | "%") || *ty == Type::Byte {
                format!("({chain} {op} {operand})")
            } else {
                format!("{chain} {op} {operand}")
            };
        }
        format!("({chain})")
    }

    fn int(&mut self, depth: usize) -> Option<String> {
        Some(match self.rng.usize(..12) {
            0 => format!("({}{})", self.pick(&["- ", "~", "+ "]), self.expression(&Type::Int, depth)),
            1 => format!("note({})", self.expression(&Type::Int, depth)),
            2 | 3 => {
                let (place, op) = (self.place(&Type::Int, depth)?, self.pick(&["++", "--"]));
                if self.one_in(2) { format!("({place}{op})") } else { format!("({op}{place})") }
            }
            4 => {
                let sized = self.type_where(|it| it.key().is_some() || matches!(it, Type::String | Type::Tuple(_)))?;
                format!("(sizeof {})", self.unsure(|this| this.expression(&sized, depth)))
            }
            5 => {
                let hashed = self.some_type();
                format!("(@@ {})", self.expression(&hashed, depth))
            }
            6 => {
                let source = self.pick(&[Type::Float, Type::Byte, Type::Char]);
                format!("({} as int)", self.expression(&source, depth))
            }
            7 if self.may_fail() => format!("parseInt({})", self.expression(&Type::String, depth)),
            _ => self.chain(&Type::Int, depth),
        })
    }

    fn bool(&mut self, depth: usize) -> Option<String> {
        let compared = |this: &mut Self, ty: &Type, ops: &[&str]| {
            let op = this.pick(ops);
            this.unsure(|this| format!("({} {op} {})", this.expression(ty, depth), this.expression(ty, depth)))
        };
        Some(match self.rng.usize(..10) {
            0 => format!("(!{})", self.expression(&Type::Bool, depth)),
            1 | 2 => {
                let operands = self.unsure(|this| this.repeat(2..4, |this| this.expression(&Type::Bool, depth)));
                format!("({})", operands.join(self.pick(&[" && ", " || "])))
            }
            3 => {
                let container = self.type_where(|it| it.key().is_some())?;
                format!("({} in {})", self.expression(container.key()?, depth), self.expression(&container, depth))
            }
            4 => {
                let (tested, ty) = (self.some_type(), self.some_type());
                format!("({} is {ty})", self.unsure(|this| this.expression(&tested, depth)))
            }
            5 | 6 => {
                let ty = self.some_type();
                let may_be_same = self.features.identity || !matches!(ty, Type::Tuple(_) | Type::Any | Type::Named(..));
                compared(self, &ty, if may_be_same { &["==", "!=", "===", "!=="] } else { &["==", "!="] })
            }
            _ => {
                let ty =
                    self.pick(&[Type::Int, Type::Int, Type::Float, Type::Byte, Type::Char, Type::Bool, Type::String]);
                compared(self, &ty, &["<", "<=", ">", ">=", "=="])
            }
        })
    }

    fn string(&mut self, depth: usize) -> String {
        match self.rng.usize(..8) {
            0 => format!("typename({})", self.expression(&Type::Any, depth)),
            1 => format!("fromChars({})", self.expression(&Type::list(&Type::Char), depth)),
            2 => format!("fromBytes(toBytes({}))", self.expression(&Type::String, depth)),
            _ => format!("cut({})", self.text(depth)),
        }
    }

    /// A join or an interpolation, which may be long.
    pub(crate) fn text(&mut self, depth: usize) -> String {
        let part = |this: &mut Self| {
            let ty = this.some_type();
            this.expression(&ty, depth)
        };
        if self.one_in(2) {
            return format!("{} + {}", self.expression(&Type::String, depth), self.repeat(1..4, part).join(" + "));
        }
        format!("\"{}\"", self.repeat(1..4, |this| format!("${{{}}} ", this.scoped(part))).concat())
    }
}
