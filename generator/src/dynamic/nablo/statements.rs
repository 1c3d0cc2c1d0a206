//! nablo's statements.

use std::mem;

use super::values::Type;
use super::{Writer, named, shape};
use crate::dynamic::{Dice, braced};

impl Writer {
    pub(super) fn declare(&mut self, depth: usize) -> String {
        let (name, ty) = (self.name("v"), self.ty());
        let value = self.expression(&ty, depth);
        self.variables.push((name.clone(), ty));
        format!("{name} = {value};")
    }

    pub(super) fn give_back(&mut self, ty: &Type) -> String {
        format!("return {};", self.expression(ty, 2))
    }

    pub(super) fn statement(&mut self, depth: usize) -> String {
        let statement = match self.rng.u8(..if depth == 0 { 12 } else { 17 }) {
            0..3 => None,
            3..10 => self.change(),
            10 => {
                let values = [(); 2].map(|()| self.ty()).map(|ty| self.expression(&ty, 1));
                Some(format!("println!({});", values.join(", ")))
            }
            11 => self.jump(),
            12 => {
                let (test, then) = (self.expression(&named("bool"), 2), self.block(depth, None));
                Some(format!("if {test} {then} else {}", self.block(depth, None)))
            }
            13 | 14 => {
                let (counter, was_in_loop) = (self.name("i"), mem::replace(&mut self.in_loop, true));
                let body = self.block(depth, None);
                self.in_loop = was_in_loop;
                Some(format!(
                    "{counter} = 0;\nloop {{\n    {counter} = {counter} + 1;\n    if {counter} > 2 {{ break; }}{}",
                    &body[1..]
                ))
            }
            15 => Some(self.ask(depth)),
            _ => self.macro_call(),
        };
        statement.unwrap_or_else(|| self.declare(2))
    }

    /// One statement, which changes something if it can.
    fn change(&mut self) -> Option<String> {
        match self.rng.u8(..7) {
            0..2 => {
                let (place, ty) = self.place(|_| true)?;
                let value = self.expression(&ty, 2);
                Some(match ty == shape() && !place.contains('.') {
                    true => format!("{{ held = {value}; {place} = none; {place} = held; }}"),
                    false => format!("{place} = {value};"),
                })
            }
            2 => self.place(|ty| *ty == named("num")).map(|(place, _)| format!("{place} = {place} + 10;")),
            3 | 4 => {
                let (place, Type::Array(item)) = self.place(|ty| matches!(ty, Type::Array(_)))? else { return None };
                let start = self.rng.pick(&["push(", "push(", "insert(0, "]);
                Some(format!("{place}.{start}{});", self.expression(&item, 1)))
            }
            _ => self
                .call(|it| it.symbol.is_none(), 1)
                .filter(|call| !call.starts_with("return["))
                .map(|call| call + ";"),
        }
    }

    fn jump(&mut self) -> Option<String> {
        let jump = match self.result.clone() {
            _ if self.in_loop => self.rng.pick(&["break;", "continue;"]).into(),
            ty => self.give_back(&ty?),
        };
        Some(format!("if {} {{ {jump} }}", self.expression(&named("bool"), 1)))
    }

    fn block(&mut self, depth: usize, first: Option<(String, Type)>) -> String {
        let outer = self.variables.len();
        self.variables.extend(first);
        let mut lines: Vec<_> = (0..self.rng.usize(1..4)).map(|_| self.statement(depth - 1)).collect();
        let shown = self.variables.split_off(outer).into_iter().filter(|_| self.rng.bool());
        lines.extend(shown.map(|(name, _)| format!("println({name});")));
        braced(&lines)
    }

    fn ask(&mut self, depth: usize) -> String {
        let result = self.palette.iter().find(|ty| matches!(ty, Type::Result(..))).cloned();
        let (subject, content) = match result {
            Some(ref ty @ Type::Result(ref pass, _)) if !self.rng.one_in(4) => {
                (self.expression(ty, 1), (**pass).clone())
            }
            _ => {
                let to = self.exact_type();
                let from = if self.rng.bool() { to.clone() } else { self.ty() };
                (format!("{}.downcast_to_other({})", self.expression(&from, 1), self.expression(&to, 0)), to)
            }
        };
        let arms = [content, named("str")].map(|ty| {
            let name = self.name("got");
            format!("({name}) => {}", self.block(depth, Some((name.clone(), ty))))
        });
        format!("ask {subject} {}", braced(&arms))
    }

    fn macro_call(&mut self) -> Option<String> {
        Some(match self.rng.u8(..3) {
            0 => format!("twice!({});", self.change()?),
            1 => format!("unless!({}, {});", self.expression(&named("bool"), 1), self.change()?),
            _ => {
                let (one, ty) = self.place(|_| true)?;
                format!("swap!({one}, {});", self.place(|it| *it == ty)?.0)
            }
        })
    }
}
