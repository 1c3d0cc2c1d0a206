//! Writes PhiScript programs that share cells in every way, and then write to them.
//!
//! They are short, since a cell that is wrongly left out shows only if nothing else makes the compiler box it.

mod expressions;
mod model;
mod syntax;
mod values;

use std::mem;
use std::rc::Rc;

use fastrand::Rng;

use super::{Dice, Draft, Predicted, braced};

pub fn phiscript_program(seed: u64) -> Predicted {
    let mut rng = Rng::with_seed(seed);
    let features = Features {
        mistakes: rng.one_in(5),
        computed_keys: rng.one_in(4),
        late_members: rng.one_in(3),
        special_names: rng.one_in(3),
        odd_targets: rng.one_in(10),
    };
    let mut writer = Writer { rng, features, palette: vec![Type::Int], frame: Frame::default(), names: 0 };
    writer.choose_palette();
    let mut draft = Draft { text: "import io;\n".into(), model: model::run, may_fail: false, has_failed: false };
    let count = writer.rng.usize(4..13);
    for index in 0..count {
        draft.may_fail = features.mistakes && index > count / 2;
        let before = writer.frame.variables.clone();
        if !draft.offer(&if index < 3 { writer.declare(1) } else { writer.statement(2) }) {
            writer.frame.variables = before;
        }
    }
    // One that is left out may be moved from.
    for (name, ty) in writer.frame.variables.clone().into_iter().filter(|_| !writer.rng.one_in(6)) {
        draft.offer(&format!("io.print({});", shown(&name, &ty).join(", ")));
    }
    draft.finish(" // fails")
}

#[derive(Clone, PartialEq)]
enum Type {
    Int,
    /// Any scalar, a string or null.
    Mixed,
    /// Of two elements.
    Array(Rc<Type>),
    /// With the keys `a` and `b`.
    Dict(Rc<[Type; 2]>),
    Function(Rc<Signature>),
    /// A function or a dict with a `value` and a `next`. The last link leads to itself.
    Link {
        is_function: bool,
    },
}

#[derive(PartialEq)]
struct Signature {
    /// They are called `m0`, `m1` and so on.
    members: Vec<Type>,
    parameters: Vec<Type>,
    result: Type,
}

impl Type {
    /// The links that lead one level into a value, with what they give.
    fn parts(&self) -> Vec<(String, Self)> {
        match self {
            Self::Int | Self::Mixed => Vec::new(),
            Self::Link { .. } => vec![(".value".into(), Self::Int), (".next".into(), self.clone())],
            Self::Array(item) => ["[0]", "[1]"].map(|link| (link.into(), (**item).clone())).into(),
            Self::Dict(values) => [".a".into(), ".b".into()].into_iter().zip((**values).clone()).collect(),
            Self::Function(it) => (0..).map(|index| format!(".m{index}")).zip(it.members.clone()).collect(),
        }
    }

    fn prints_in_full(&self) -> bool {
        !matches!(self, Self::Function(_) | Self::Link { .. })
            && self.parts().iter().all(|(_, part)| part.prints_in_full())
    }
}

/// What shows all of a value, since a function prints none of its members.
fn shown(whole: &str, ty: &Type) -> Vec<String> {
    match ty {
        Type::Link { .. } => (0..3).map(|count| format!("{whole}{}.value", ".next".repeat(count))).collect(),
        _ if ty.prints_in_full() => vec![whole.into()],
        _ => ty.parts().iter().flat_map(|(link, part)| shown(&format!("{whole}{link}"), part)).collect(),
    }
}

/// Each of the last four makes the compiler give up some knowledge, so only some programs have it.
#[derive(Clone, Copy)]
struct Features {
    /// A value now and then has the wrong type.
    mistakes: bool,
    computed_keys: bool,
    late_members: bool,
    /// `this` and `__args__`.
    special_names: bool,
    /// Branches and blocks are assigned to.
    odd_targets: bool,
}

#[derive(Default)]
struct Frame {
    variables: Vec<(String, Type)>,
    result: Option<Type>,
    /// If the function may call itself, the parameter that counts down and the types of the others.
    recursion: Option<(String, Vec<Type>)>,
    in_loop: bool,
    /// How many functions lie around it.
    depth: usize,
}

struct Writer {
    rng: Rng,
    features: Features,
    /// The types in use, with all their parts.
    palette: Vec<Type>,
    frame: Frame,
    names: usize,
}

impl Writer {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    fn ty(&mut self) -> Type {
        self.rng.pick(&self.palette)
    }

    fn types(&mut self) -> Vec<Type> {
        (0..self.rng.usize(..3)).map(|_| self.ty()).collect()
    }

    fn choose_palette(&mut self) {
        self.palette.extend(self.rng.one_in(3).then_some(Type::Mixed));
        for _ in 0..self.rng.usize(1..4) {
            let ty = match self.rng.u8(..7) {
                0 | 1 => Type::Array(self.ty().into()),
                3 => Type::Link { is_function: self.rng.bool() },
                2 => Type::Dict([self.ty(), self.ty()].into()),
                _ => Type::Function(
                    Signature { members: self.types(), parameters: self.types(), result: self.ty() }.into(),
                ),
            };
            self.palette.push(ty);
        }
    }

    fn declare(&mut self, depth: usize) -> String {
        let (name, ty) = (self.name("v"), self.ty());
        let before = self.frame.variables.len();
        // A function may capture the cell that it is about to be put in.
        if matches!(ty, Type::Function(_)) && self.rng.one_in(4) {
            self.frame.variables.push((name.clone(), ty.clone()));
        }
        let value = self.expression(&ty, depth);
        self.frame.variables.splice(before.., [(name.clone(), ty)]);
        if self.rng.one_in(8) { format!("var {name}; {name} = {value};") } else { format!("var {name} = {value};") }
    }

    fn statement(&mut self, depth: usize) -> String {
        let (ty, inner) = (self.ty(), depth.saturating_sub(1));
        let statement = match self.rng.u8(..if depth == 0 { 12 } else { 15 }) {
            0..3 => None,
            3..6 => self.assignment(&ty, depth),
            6 | 7 => self.target(&Type::Int, inner).map(|target| format!("++{target}")),
            8 | 9 => self.call(None, inner),
            10 => {
                let values = [ty, Type::Int].map(|ty| self.expression(&ty, inner));
                Some(format!(
                    "{}io.print({})",
                    if self.frame.depth > 0 { "import io; " } else { "" },
                    values.join(", ")
                ))
            }
            11 => self.jump().map(|jump| format!("if ({}) {jump}", self.expression(&Type::Mixed, 1))),
            12 => {
                let (test, then) = (self.expression(&Type::Mixed, 1), self.block(None, inner));
                Some(format!("if ({test}) {then} else {}", self.block(None, inner)))
            }
            _ => Some(self.repetition(None, inner)),
        };
        statement.map_or_else(|| self.declare(depth), |statement| statement + ";")
    }

    fn jump(&mut self) -> Option<String> {
        Some(match self.frame.result.clone() {
            _ if self.frame.in_loop => self.rng.pick(&["break", "continue"]).into(),
            ty => format!("return {}", self.expression(&ty?, 0)),
        })
    }

    /// With a type, it gives a value of that.
    fn block(&mut self, ty: Option<&Type>, depth: usize) -> String {
        let outer = self.frame.variables.len();
        let mut lines: Vec<_> = (0..self.rng.usize(1..4)).map(|_| self.statement(depth)).collect();
        lines.extend(ty.map(|ty| format!("eval {};", self.expression(ty, depth))));
        self.frame.variables.truncate(outer);
        braced(&lines)
    }

    fn repetition(&mut self, ty: Option<&Type>, depth: usize) -> String {
        let (counter, count) = (self.name("i"), self.rng.pick(&[0, 2, 2, 3]));
        self.frame.variables.push((counter.clone(), Type::Int));
        let was_in_loop = mem::replace(&mut self.frame.in_loop, true);
        let body = self.block(ty, depth);
        self.frame.in_loop = was_in_loop;
        let otherwise = if count == 0 { format!(" else {}", self.block(ty, depth)) } else { String::new() };
        self.frame.variables.pop();
        format!("for (var {counter} = 0; {counter} < {count}; ++{counter}) {body}{otherwise}")
    }
}
