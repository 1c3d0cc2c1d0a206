//! PhiScript's expressions. Each can be followed by a link of a chain, unless it is said to be bare.

use std::mem;
use std::rc::Rc;

use super::{Frame, Signature, Type, Writer};
use crate::dynamic::Dice;

impl Writer {
    fn link(&mut self, link: &str) -> String {
        match link.strip_prefix('.') {
            Some(name) if self.features.computed_keys && self.rng.one_in(4) => format!("[\"\" + \"{name}\"]"),
            None if self.rng.one_in(6) => format!("[{} & 1]", self.expression(&Type::Int, 1)),
            _ => link.into(),
        }
    }

    fn place(&mut self, ty: &Type) -> Option<String> {
        let mut all: Vec<_> = self.frame.variables.iter().map(|(name, ty)| (vec![name.clone()], ty.clone())).collect();
        let mut next = 0;
        while let Some((whole, ty)) = all.get(next).cloned().filter(|(path, _)| next < 100 && path.len() < 5) {
            let late =
                (self.features.late_members && matches!(ty, Type::Function(_))).then(|| (".late".into(), Type::Int));
            all.extend(ty.parts().into_iter().chain(late).map(|(link, part)| ([&whole[..], &[link]].concat(), part)));
            next += 1;
        }
        all.retain(|(_, its)| its == ty);
        // The nearer ones come first.
        let index = self.rng.usize(..all.len().max(1)).min(self.rng.usize(..all.len().max(1)));
        let (path, _) = all.get(index)?;
        Some(path[1..].iter().fold(path[0].clone(), |whole, link| whole + &self.link(link)))
    }

    pub(super) fn target(&mut self, ty: &Type, depth: usize) -> Option<String> {
        match self.rng.u8(..16) {
            0 | 1 if self.features.odd_targets => Some(self.expression(ty, depth + 1)),
            2 => self.call(Some(ty), depth),
            3 => self.extraction(ty, depth),
            _ => self.place(ty),
        }
    }

    /// Bare.
    pub(super) fn assignment(&mut self, ty: &Type, depth: usize) -> Option<String> {
        Some(format!("{} = {}", self.target(ty, depth.saturating_sub(1))?, self.expression(ty, depth)))
    }

    pub(super) fn expression(&mut self, ty: &Type, depth: usize) -> String {
        let ty = &if self.features.mistakes && self.rng.one_in(50) { self.ty() } else { ty.clone() };
        let inner = depth.saturating_sub(1);
        let text = match self.rng.u8(..if depth == 0 { 9 } else { 22 }) {
            0..7 => self.place(ty),
            7 => self.place(ty).map(|place| format!("({}{place})", self.rng.pick(&["@", "@", "@@"]))),
            9..12 => self.call(Some(ty), inner),
            12 => self.extraction(ty, inner),
            16..20 if self.frame.result.as_ref() == Some(ty) => self.recursive_call(ty),
            13 => self.assignment(ty, inner).map(|it| format!("({it})")),
            14 => {
                let [test, then, otherwise] = [&Type::Mixed, ty, ty].map(|ty| self.expression(ty, inner));
                Some(format!("(if ({test}) {then} else {}{otherwise})", self.rng.pick(&["", "eval "])))
            }
            15 if self.rng.bool() => Some(format!("({})", self.block(Some(ty), inner))),
            15 => Some(format!("({})", self.repetition(Some(ty), inner))),
            _ => None,
        };
        text.unwrap_or_else(|| self.construction(ty, depth))
    }

    fn recursive_call(&mut self, result: &Type) -> Option<String> {
        let (counter, others) = self.frame.recursion.clone()?;
        let others: String = others.iter().map(|ty| format!(", {}", self.expression(ty, 0))).collect();
        Some(format!("(if ({counter} % 3) this(({counter} % 3) - 1{others}) else {})", self.expression(result, 0)))
    }

    fn chain_link(&mut self, ty: &Type, is_function: bool, depth: usize) -> String {
        let (own, value) = (self.name("n"), self.expression(&Type::Int, depth.saturating_sub(1)));
        let next = if depth == 0 { own.clone() } else { self.expression(ty, depth - 1) };
        let link = match is_function {
            true => format!("(fn[value: {value}, next: {next}]() => 0)"),
            false => format!("({{\"value\": {value}, \"next\": {next}}})"),
        };
        if depth == 0 { format!("({{ var {own} = {link}; eval {own} }})") } else { link }
    }

    /// Takes a part of a larger value.
    fn extraction(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let ways = self.palette.iter().flat_map(|whole| whole.parts().into_iter().map(move |it| (whole.clone(), it)));
        let ways: Vec<_> = ways.filter(|(_, (_, part))| part == ty).collect();
        let (whole, (link, _)) = self.rng.try_pick(&ways)?;
        Some(self.expression(&whole, depth + 1) + &self.link(&link))
    }

    pub(super) fn call(&mut self, result: Option<&Type>, depth: usize) -> Option<String> {
        let signatures =
            self.palette.iter().filter_map(|ty| if let Type::Function(it) = ty { Some(it.clone()) } else { None });
        let signatures: Vec<_> = signatures.filter(|it| result.is_none_or(|ty| *ty == it.result)).collect();
        let signature = self.rng.try_pick(&signatures)?;
        let ty = Type::Function(signature.clone());
        let callee =
            if self.frame.depth == 0 && self.rng.one_in(4) { Some(self.expression(&ty, 1)) } else { self.place(&ty) }?;
        let mut arguments: Vec<_> = signature.parameters.iter().map(|ty| self.expression(ty, depth)).collect();
        match self.rng.u8(..20) {
            0 => arguments.push(self.expression(&Type::Int, depth)),
            1 => _ = arguments.pop(),
            _ => {}
        }
        Some(format!("{callee}({})", arguments.join(", ")))
    }

    fn construction(&mut self, ty: &Type, depth: usize) -> String {
        let inner = depth.saturating_sub(1);
        let forms: &[&str] = match (ty, depth) {
            (Type::Array(item), _) => {
                return format!("[{}, {}]", self.expression(item, inner), self.expression(item, inner));
            }
            (Type::Dict(values), _) => {
                let [one, other] = values.each_ref().map(|ty| self.expression(ty, inner));
                return match self.rng.u8(..5) {
                    0 if self.features.computed_keys => format!("({{\"a\": {one}, 1: 0, \"b\": {other}}})"),
                    1 => format!("({{\"b\": {other}, \"a\": {one}}})"),
                    _ => format!("({{\"a\": {one}, \"b\": {other}}})"),
                };
            }
            (Type::Function(signature), _) => return self.function(signature, inner),
            (&Type::Link { is_function }, _) => return self.chain_link(ty, is_function, depth),
            (Type::Int, 0) => &["(D)"],
            (Type::Int, _) => {
                &["(D)", "(I + I)", "(I + I)", "(I - I)", "(I * I)", "(I % 7)", "(I << I)", "(-I)", "(++T)", "(--T)"]
            }
            (Type::Mixed, 0) => &["(D)", "(D.5)", "\"s\"", "\"\"", "true", "false", "(if (0) 0)"],
            (Type::Mixed, _) => {
                &["I", "(I < I)", "(M == M)", "(X != I)", "(M && M)", "(M || M)", "(!X)", "(\"\" + X)", "(I / 4.0)"]
            }
        };
        crate::fill_in(self.rng.pick(forms), |letter| {
            let ty = match letter {
                'D' => return Some(self.rng.u8(..50).to_string()),
                'T' => return Some(self.target(&Type::Int, inner).unwrap_or_else(|| "(1)".into())),
                'I' => Type::Int,
                'M' => Type::Mixed,
                'X' => self.ty(),
                _ => return None,
            };
            Some(self.expression(&ty, inner))
        })
    }

    fn function(&mut self, signature: &Rc<Signature>, depth: usize) -> String {
        let (mut captures, mut variables) = (Vec::new(), Vec::new());
        for (index, ty) in signature.members.iter().enumerate() {
            captures.push(format!("m{index}: {}", self.expression(ty, depth)));
            variables.push((format!("m{index}"), ty.clone()));
        }
        let outer =
            self.frame.variables.iter().filter(|(name, _)| name.starts_with(['v', 'p', 'i']) && self.rng.one_in(3));
        for (name, ty) in outer.take(2) {
            captures.push(name.clone());
            variables.push((name.clone(), ty.clone()));
        }
        let parameters: Vec<_> = signature.parameters.iter().map(|_| self.name("p")).collect();
        variables.splice(..0, parameters.iter().cloned().zip(signature.parameters.clone()));
        if self.features.special_names {
            variables.extend(self.rng.bool().then(|| ("this".into(), Type::Function(signature.clone()))));
            variables.extend(
                signature.parameters.first().filter(|_| self.rng.bool()).map(|ty| ("__args__[0]".into(), ty.clone())),
            );
        }
        let recursion = (signature.parameters.first() == Some(&Type::Int))
            .then(|| (parameters[0].clone(), signature.parameters[1..].into()));
        let inner = Frame {
            variables,
            result: Some(signature.result.clone()),
            recursion,
            in_loop: false,
            depth: self.frame.depth + 1,
        };
        let outer = mem::replace(&mut self.frame, inner);
        let body = match self.frame.depth {
            1 if !self.rng.one_in(4) => {
                let depth = self.rng.usize(..2);
                self.block(Some(&signature.result), depth)
            }
            1 | 2 => format!("=> {}", self.expression(&signature.result, 1)),
            _ => format!("=> {}", self.expression(&signature.result, 0)),
        };
        self.frame = outer;
        format!("(fn[{}]({}) {body})", captures.join(", "), parameters.join(", "))
    }
}
