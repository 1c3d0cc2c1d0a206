//! Writes nablo programs that copy values in every way, and change them through places and `self`.
//!
//! They are short, since a copy that is wrongly left out shows only if nothing else makes the compiler careful.

mod expressions;
mod model;
mod statements;
mod syntax;
mod values;

use fastrand::Rng;

use self::values::Type;
use super::{Dice, Draft, Predicted, braced};

const MACROS: &str = r#"macro! twice!(code) { return code[0] + " " + code[0]; }
macro! swap!(code) { return "{ held = " + code[0] + "; " + code[0] + " = " + code[1] + "; " + code[1] + " = held; }"; }
macro! unless!(code) { return = "if !" + code[0] + " { " + code[1] + " }"; }
"#;

pub fn nablo_program(seed: u64) -> Predicted {
    let mut rng = Rng::with_seed(seed);
    let (has_mistakes, palette) = (rng.one_in(5), vec![named("num"), named(rng.pick(&["num", "str", "bool"]))]);
    let (objects, callables, shapes, variables) = Default::default();
    let mut writer = Writer {
        rng,
        has_mistakes,
        palette,
        objects,
        callables,
        shapes,
        variables,
        result: None,
        recursion: None,
        in_loop: false,
        names: 0,
    };
    let text = MACROS.to_owned() + &writer.declarations();
    let mut draft = Draft { text, model: model::run, may_fail: false, has_failed: false };
    let count = writer.rng.usize(4..14);
    for index in 0..count {
        draft.may_fail = has_mistakes && index > count / 2;
        let before = writer.variables.clone();
        if !draft.offer(&if index < 2 { writer.declare(index + 1) } else { writer.statement(2) }) {
            writer.variables = before;
        }
    }
    // One that is left out may be moved from.
    for (name, _) in writer.variables.into_iter().filter(|_| !writer.rng.one_in(6)) {
        draft.offer(&format!("println({name});"));
    }
    draft.finish(" /* // fails\n*/")
}

fn named(name: &str) -> Type {
    Type::Named(name.into())
}

fn shape() -> Type {
    Type::Dyn("Shape".into())
}

#[derive(Clone)]
struct Callable {
    name: String,
    /// The operator that calls it too.
    symbol: Option<&'static str>,
    receiver: Option<Type>,
    parameters: Vec<Type>,
    result: Option<Type>,
}

struct Writer {
    rng: Rng,
    /// Whether a value now and then has the wrong type.
    has_mistakes: bool,
    /// The types in use, with all their parts.
    palette: Vec<Type>,
    objects: Vec<(Type, Vec<(String, Type)>)>,
    callables: Vec<Callable>,
    /// The types that have the trait `Shape`.
    shapes: Vec<Type>,
    variables: Vec<(String, Type)>,
    /// Of the function that is being written.
    result: Option<Type>,
    /// If that may call itself, its name and the parameter that counts down.
    recursion: Option<(String, String)>,
    in_loop: bool,
    names: usize,
}

impl Writer {
    fn name(&mut self, stem: &str) -> String {
        self.names += 1;
        format!("{stem}{}", self.names)
    }

    /// The later types are the more involved, and the more likely.
    fn ty(&mut self) -> Type {
        let count = self.palette.len();
        self.palette[self.rng.usize(..count).max(self.rng.usize(..count))].clone()
    }

    /// One that all the elements of an array can have.
    fn exact_type(&mut self) -> Type {
        Some(self.ty()).filter(|ty| *ty != shape()).unwrap_or_else(|| named("num"))
    }

    fn declarations(&mut self) -> String {
        let (mut text, are_flat) = (String::new(), self.rng.one_in(4));
        self.palette.push(Type::Array(self.palette[1].clone().into()));
        if self.rng.one_in(3) {
            self.palette.push(shape());
            self.shapes.push(named("num"));
        }
        for _ in 0..self.rng.usize(1..5) {
            let ty = match self.rng.u8(..7) {
                0..2 => Type::Array(self.exact_type().into()),
                2 => Type::Result(self.exact_type().into(), named("str").into()),
                _ => {
                    let ty = named(&self.name("Thing"));
                    let fields = self.fields(&ty, are_flat);
                    text += &format!("object {ty} {{ {} }}\n", typed_names(&fields).join(", "));
                    self.objects.push((ty.clone(), fields));
                    ty
                }
            };
            self.palette.push(ty);
        }
        if !self.shapes.is_empty() {
            text += &self.trait_of_shapes();
        }
        for _ in 0..self.rng.usize(..6) {
            text += &self.callable();
        }
        text
    }

    /// A flat object holds only numbers and other such objects, and the compiler copies it in a way of its own.
    fn fields(&mut self, object: &Type, is_flat: bool) -> Vec<(String, Type)> {
        let flat = Vec::from_iter(self.objects.iter().map(|(ty, _)| ty.clone()).chain([named("num")]));
        let count = self.rng.usize(1..4);
        let mut types: Vec<_> = (0..count).map(|_| if is_flat { self.rng.pick(&flat) } else { self.ty() }).collect();
        if !is_flat && self.rng.one_in(4) {
            let children = Type::Array(object.clone().into());
            types.push(children.clone());
            self.palette.push(children);
        }
        (0..).map(|index| format!("f{index}")).zip(types).collect()
    }

    fn trait_of_shapes(&mut self) -> String {
        let objects = self.objects.iter().map(|(ty, _)| ty.clone());
        self.shapes.extend(objects.chain([self.palette[2].clone()]));
        let methods = [("weigh", vec![], Some(named("num"))), ("grow", vec![named("num")], None)];
        let methods = methods.map(|(name, parameters, result)| Callable {
            name: name.into(),
            symbol: None,
            receiver: Some(shape()),
            parameters,
            result,
        });
        let mut text = "trait Shape { fn weigh(self) -> num {} fn grow(self, by: num) {} }\n".to_owned();
        for ty in self.shapes.clone() {
            let bodies = methods.clone().map(|it| self.function(&Callable { receiver: Some(ty.clone()), ..it }));
            text += &format!("impl Shape for {ty} {}\n", braced(&bodies));
        }
        self.callables.extend(methods);
        text
    }

    fn callable(&mut self) -> String {
        let receiver = Some(self.exact_type()).filter(|ty| !matches!(ty, Type::Result(..)) && !self.rng.one_in(3));
        let parameters = (0..self.rng.usize(usize::from(receiver.is_none())..3)).map(|_| self.ty()).collect();
        let result = (!self.rng.one_in(4)).then(|| self.ty());
        let mut callable = Callable { name: self.name("work"), symbol: None, receiver, parameters, result };
        let mut head = "impl".to_owned();
        if self.objects.iter().any(|(ty, _)| Some(ty) == callable.receiver.as_ref()) && self.rng.one_in(3) {
            let (of_trait, name, symbol) =
                self.rng.pick(&[("Add", "add", "+"), ("Mul", "mul", "*"), ("Index", "index", "[")]);
            if !self.callables.iter().any(|it| it.name == name && it.receiver == callable.receiver) {
                let (parameters, result) =
                    (vec![if symbol == "[" { named("num") } else { self.ty() }], Some(self.ty()));
                callable = Callable { name: name.into(), symbol: Some(symbol), parameters, result, ..callable };
                head = format!("impl {of_trait} for");
            }
        }
        let text = self.function(&callable);
        self.callables.push(callable.clone());
        callable.receiver.map_or(text.clone(), |ty| format!("{head} {ty} {}", braced(&[text]))) + "\n"
    }

    fn function(&mut self, callable: &Callable) -> String {
        let Callable { name, receiver, parameters, result, .. } = callable;
        self.variables = parameters.iter().map(|ty| (self.name("p"), ty.clone())).collect();
        let head = Vec::from_iter(receiver.iter().map(|_| "self".into()).chain(typed_names(&self.variables)));
        // Twice, so that it is picked more often.
        self.variables.extend(receiver.iter().cycle().take(2).map(|ty| ("self".into(), ty.clone())));
        self.result.clone_from(result);
        let mut lines = Vec::new();
        if let Some(ty) = result.as_ref().filter(|&ty| *ty != shape() && self.rng.one_in(4)) {
            lines.push(format!("return = {};", self.expression(ty, 1)));
            self.variables.push(("return".into(), ty.clone()));
        }
        let (has_result, known) = (!lines.is_empty(), self.callables.len());
        if name.starts_with("work") && parameters.first() == Some(&named("num")) {
            let (counter, stop) =
                (self.variables[0].0.clone(), result.as_ref().map_or("return;".into(), |ty| self.give_back(ty)));
            lines.push(format!("if {counter} < 1 {{ {stop} }}"));
            self.callables.push(callable.clone());
            self.recursion = Some((name.clone(), counter));
        }
        lines.extend((0..self.rng.usize(usize::from(result.is_none())..4)).map(|_| self.statement(1)));
        lines.extend(result.as_ref().filter(|_| !has_result).map(|ty| self.give_back(ty)));
        (self.variables, self.result, self.recursion) = Default::default();
        self.callables.truncate(known);
        let result = result.as_ref().map_or(String::new(), |ty| format!(" -> {ty}"));
        format!("fn {name}({}){result} {}", head.join(", "), braced(&lines))
    }
}

fn typed_names(names: &[(String, Type)]) -> Vec<String> {
    names.iter().map(|(name, ty)| format!("{name}: {ty}")).collect()
}
