//! nablo's expressions. Each can be followed by a link of a chain.

use super::values::Type;
use super::{Callable, Writer, named, shape};
use crate::dynamic::Dice;

impl Writer {
    /// The links that lead one level into a value, with what they give. `#` stands for an index.
    fn parts(&self, ty: &Type) -> Vec<(String, Type)> {
        let fields = self.objects.iter().filter(|(object, _)| object == ty).flat_map(|(_, fields)| fields);
        let fields = fields.map(|(name, ty)| (format!(".{name}"), ty.clone()));
        fields.chain(if let Type::Array(item) = ty { Some(("[#]".into(), (**item).clone())) } else { None }).collect()
    }

    fn with_indices(&mut self, form: &str) -> String {
        let mut index = || match self.rng.u8(..16) {
            0 => format!("({} * 0)", self.expression(&named("num"), 1)),
            1 | 2 => "1".into(),
            _ => "0".into(),
        };
        form.chars().map(|letter| if letter == '#' { index() } else { letter.into() }).collect()
    }

    pub(super) fn place(&mut self, is_wanted: impl Fn(&Type) -> bool) -> Option<(String, Type)> {
        let (mut all, mut next) = (self.variables.clone(), 0);
        while let Some((whole, ty)) = all.get(next).cloned().filter(|_| next < 200) {
            let parts = self.parts(&ty).into_iter().filter(|_| whole.matches(['.', '[']).count() < 4);
            all.extend(parts.map(|(link, part)| (format!("{whole}{link}"), part)));
            next += 1;
        }
        all.retain(|(text, ty)| is_wanted(ty) && !text.starts_with("return["));
        self.rng.try_pick(&all).map(|(text, ty)| (self.with_indices(&text), ty))
    }

    pub(super) fn expression(&mut self, ty: &Type, depth: usize) -> String {
        let (inner, mut ty) = (depth.saturating_sub(1), ty.clone());
        if self.has_mistakes && self.rng.one_in(60) {
            ty = self.ty();
        }
        if ty == shape() && depth > 0 && self.rng.bool() {
            ty = self.rng.pick(&self.shapes);
        }
        let text = match self.rng.u8(..if depth == 0 { 4 } else { 12 }) {
            0..4 => self.place(|it| *it == ty).map(|(text, _)| text),
            4 => Some(format!("({})", self.expression(&ty, 0))),
            5 | 6 => self.extraction(&ty, inner),
            7..10 => self.call(|it| it.result.as_ref() == Some(&ty), inner),
            _ => None,
        };
        text.unwrap_or_else(|| self.construction(&ty, depth))
    }

    /// Takes a part of a larger value.
    fn extraction(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let ways =
            self.palette.iter().flat_map(|whole| self.parts(whole).into_iter().map(move |it| (whole.clone(), it)));
        let ways: Vec<_> = ways.filter(|(_, (_, part))| part == ty).collect();
        let (whole, (link, _)) = self.rng.try_pick(&ways)?;
        let link = if link == "[#]" { self.rng.pick(&["[#]", ".index(#)", ".pop()", ".remove(#)"]) } else { &link };
        Some(self.expression(&whole, depth) + &self.with_indices(link))
    }

    pub(super) fn call(&mut self, is_wanted: impl Fn(&Callable) -> bool, depth: usize) -> Option<String> {
        let wanted: Vec<_> = self.callables.iter().filter(|it| is_wanted(it)).cloned().collect();
        let Callable { name, symbol, receiver, parameters, .. } = self.rng.try_pick(&wanted)?;
        let mut arguments: Vec<_> = parameters.iter().map(|ty| self.expression(ty, depth)).collect();
        if let Some((_, counter)) = self.recursion.as_ref().filter(|(own, _)| *own == name) {
            arguments[0] = format!("({counter} - 3)");
        }
        let Some(ty) = receiver else { return Some(format!("{name}({})", arguments.join(", "))) };
        let depth = if self.rng.bool() { 0 } else { depth };
        let receiver = self.expression(&ty, depth);
        Some(match symbol {
            Some("[") => format!("{receiver}[{}]", arguments[0]),
            Some(symbol) => format!("({receiver} {symbol} {})", arguments[0]),
            // The model finds the function by its first argument, so that must have the right type.
            _ if matches!(ty, Type::Named(_)) && !self.has_mistakes && self.rng.one_in(6) => {
                arguments.insert(0, receiver);
                format!("{ty}::{name}({})", arguments.join(", "))
            }
            _ => format!("{receiver}.{name}({})", arguments.join(", ")),
        })
    }

    fn construction(&mut self, ty: &Type, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        match ty {
            Type::Array(item) => {
                let is_empty = self.rng.one_in(16) || depth == 0 && self.parts(item).iter().any(|(_, part)| part == ty);
                let count = if is_empty { 0 } else { self.rng.usize(1..3 + depth.min(1)) };
                format!("[{}]", Vec::from_iter((0..count).map(|_| self.expression(item, inner))).join(", "))
            }
            Type::Result(..) if self.rng.one_in(4) => format!("Block({})", self.expression(&named("str"), inner)),
            Type::Result(pass, _) => format!("Pass({})", self.expression(pass, inner)),
            Type::Named(name) if name.starts_with("Thing") => {
                let parts = self.parts(ty);
                let field = |(link, ty): (String, Type)| format!("{}: {}", &link[1..], self.expression(&ty, inner));
                let mut fields: Vec<_> = parts.into_iter().map(field).collect();
                self.rng.shuffle(&mut fields);
                format!("{name} {{ {} }}", fields.join(", "))
            }
            Type::Named(name) => self.scalar(name, depth),
            _ => self.scalar("num", depth),
        }
    }

    fn scalar(&mut self, name: &str, depth: usize) -> String {
        let forms: &[&str] = match (name, depth) {
            ("num", 0) => &["D.0", "D.0", "D.5"],
            ("str", 0) => &["\"D\"", "\"s\"", "\"true\""],
            (_, 0) => &["true", "false"],
            ("num", _) => {
                &["D.0", "(N + N)", "(N - N)", "(N * N)", "(N / N)", "(-N)", "N.floor()", "N.abs()", "A.len()"]
            }
            ("str", _) => &["(S + S)", "format(X)", "X.type()", "S.get_slice(0, 0)"],
            _ => {
                &["(N < N)", "(N >= N)", "(B && B)", "(B || B)", "(!B)", "(A == A)", "(X != none)", "X.is_same_type(X)"]
            }
        };
        crate::fill_in(self.rng.pick(forms), |letter| {
            let ty = match letter {
                'D' => return Some(self.rng.u8(..10).to_string()),
                'N' => named("num"),
                'S' => named("str"),
                'B' => named("bool"),
                'A' => self.palette[2].clone(),
                'X' => self.ty(),
                _ => return None,
            };
            Some(self.expression(&ty, depth - 1))
        })
    }
}
