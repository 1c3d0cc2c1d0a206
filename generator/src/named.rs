//! Structs and enums: their declarations, their values and their fields.

use crate::Writer;
use crate::types::{Type, listed};

/// Most are taken in Rust, or in the prelude.
const TYPE_NAMES: &[&str] = &["Point", "Vec", "Box", "String", "Result", "Str", "Cell", "Any", "Self", "i64", "形状"];
const VARIANT_NAMES: &[&str] = &["Ok", "Err", "Dot", "Clone", "new", "TYPE", "lower", "圆"];
const FIELD_NAMES: &[&str] = &["left", "ref", "super", "crate", "count", "get", "clone", "handle", "Wide", "字段"];

/// What every program with the extensions may use.
const GENERICS: &str = r#"    struct Pair<A, B>(first: A, second: B)
    enum Chain<T> { End, Link(T, Chain<T>) }
    const LIMIT = 3
    const GREETING = ("a", LIMIT + 4)
    fn same<T>(given: T) = given
    fn either<T>(c: bool, yes: T, no: T): T = if c { yes } else { no }
    fn through<A, B>(given: A, f: (A): B): B = f(given)
    fn length<T>(chain: Chain<T>): int = match chain { End => 0, Link(_, rest) => 1 + length(rest) }
    fn twice<T>(given: T) yield { yield return given; yield return given }
"#;

/// A struct or an enum, with its type arguments in place.
#[derive(Clone)]
pub(crate) struct Instance {
    pub(crate) ty: Type,
    /// Without the arguments.
    pub(crate) name: String,
    pub(crate) is_struct: bool,
    /// One whose fields are never assigned may be held in another way.
    is_assigned: bool,
    /// The first can be made without another value of the type.
    pub(crate) variants: Vec<Variant>,
}

#[derive(Clone)]
pub(crate) struct Variant {
    pub(crate) name: String,
    pub(crate) fields: Vec<Field>,
}

#[derive(Clone)]
pub(crate) struct Field {
    pub(crate) name: String,
    pub(crate) ty: Type,
    /// For a field that leads back to its own type, a value that does not.
    ending: Option<String>,
}

fn field(name: &str, ty: &Type) -> Field {
    Field { name: name.to_owned(), ty: ty.clone(), ending: None }
}

fn variant(name: &str, fields: Vec<Field>) -> Variant {
    Variant { name: name.to_owned(), fields }
}

impl Writer {
    /// Declares some types, and adds them to the palette.
    pub(crate) fn declarations(&mut self) -> String {
        let error = vec![field("message", &Type::String), field("line", &Type::Int)];
        self.add_instance(Type::Named("Error".into(), false), "Error", true, vec![variant("Error", error)]);
        let (mut type_names, mut variant_names) = (TYPE_NAMES.to_vec(), VARIANT_NAMES.to_vec());
        self.rng.shuffle(&mut type_names);
        self.rng.shuffle(&mut variant_names);
        let mut lines = Vec::new();
        for name in type_names.into_iter().take(self.rng.usize(2..5)) {
            let (first, second) = (self.some_type(), self.some_type());
            let ty = match self.rng.usize(..9) {
                0 | 1 => self.option(&first),
                2 => {
                    let fields = vec![field("first", &first), field("second", &second)];
                    let ty = Type::Named(format!("Pair<{first}, {second}>"), true);
                    self.add_instance(ty, "Pair", true, vec![variant("Pair", fields)])
                }
                3 => {
                    let ty = Type::Named(format!("Chain<{first}>"), true);
                    let link = variant("Link", vec![field("", &first), field("", &ty)]);
                    self.add_instance(ty, "Chain", false, vec![variant("End", Vec::new()), link])
                }
                4..7 => self.own_struct(name, &mut lines),
                _ => self.own_enum(name, &mut variant_names, &mut lines),
            };
            let holder = match self.rng.usize(..6) {
                0 => Type::Set(Box::new(ty.clone())),
                1 => Type::Dict(Box::new(Type::Int), Box::new(ty.clone())),
                2 => Type::Tuple(vec![ty.clone(), Type::Int]),
                3 => Type::Iterator(Box::new(ty.clone())),
                _ => Type::list(&ty),
            };
            self.palette.extend([ty.clone(), ty, holder]);
        }
        // A type is visible in its whole scope.
        self.rng.shuffle(&mut lines);
        GENERICS.to_owned() + &lines.concat()
    }

    fn own_struct(&mut self, name: &str, lines: &mut Vec<String>) -> Type {
        let (ty, mut names) = (Type::Named(name.to_owned(), true), FIELD_NAMES.to_vec());
        self.rng.shuffle(&mut names);
        let count = if self.one_in(12) { 0 } else { self.rng.usize(1..4) };
        let mut fields: Vec<_> = names[..count].iter().map(|name| field(name, &self.field_type())).collect();
        if self.one_in(3) {
            let (holder, ending) = if self.one_in(2) { (self.option(&ty), "None") } else { (Type::list(&ty), "[]") };
            fields.push(Field { ending: Some(ending.to_owned()), ..field("next", &holder) });
            self.palette.push(holder);
        }
        let written: Vec<_> = fields.iter().map(|field| format!("{}: {}", field.name, field.ty)).collect();
        lines.push(format!("    struct {name}({})\n", listed(&written)));
        self.add_instance(ty, name, true, vec![variant(name, fields)])
    }

    fn own_enum(&mut self, name: &str, names: &mut Vec<&str>, lines: &mut Vec<String>) -> Type {
        let (ty, mut variants) = (Type::Named(name.to_owned(), true), Vec::new());
        for index in 0..self.rng.usize(1..5) {
            let name = names.pop().map_or_else(|| self.unique_name().to_uppercase(), str::to_owned);
            let mut fields: Vec<_> = (0..self.rng.usize(..3)).map(|_| field("", &self.field_type())).collect();
            // With two, a value could double in size at each step.
            fields.extend((index > 0 && self.one_in(3)).then(|| field("", &ty)));
            variants.push(variant(&name, fields));
        }
        let written = variants.iter().map(|Variant { name, fields }| match &fields[..] {
            [] => name.clone(),
            _ => format!("{name}({})", listed(&fields.iter().map(|field| &field.ty).collect::<Vec<_>>())),
        });
        let separator = self.pick(&[", ", "\n"]);
        lines.push(format!("    enum {name} {{ {} }}\n", written.collect::<Vec<_>>().join(separator)));
        self.add_instance(ty, name, false, variants)
    }

    fn field_type(&mut self) -> Type {
        if self.one_in(4) { self.new_type(0) } else { self.some_type() }
    }

    pub(crate) fn option(&mut self, content: &Type) -> Type {
        let ty = Type::Named(format!("Option<{content}>"), content.is_private());
        self.add_instance(
            ty,
            "Option",
            false,
            vec![variant("None", Vec::new()), variant("Some", vec![field("", content)])],
        )
    }

    fn add_instance(&mut self, ty: Type, name: &str, is_struct: bool, variants: Vec<Variant>) -> Type {
        if self.named.iter().all(|known| known.ty != ty) {
            let is_assigned = is_struct && !self.one_in(3);
            self.named.push(Instance { ty: ty.clone(), name: name.to_owned(), is_struct, is_assigned, variants });
        }
        ty
    }

    pub(crate) fn instance(&self, ty: &Type) -> Instance {
        self.named.iter().find(|known| known.ty == *ty).expect("a named type is added when it is made").clone()
    }

    /// The name of a variant, or of a struct.
    pub(crate) fn head(&mut self, instance: &Instance, variant: &Variant) -> String {
        let is_qualified = !instance.is_struct && self.one_in(4);
        if is_qualified { format!("{}.{}", instance.name, variant.name) } else { variant.name.clone() }
    }

    pub(crate) fn construction(&mut self, ty: &Type, depth: usize) -> String {
        let (instance, is_last) = (self.instance(ty), depth == 0 || self.budget == 0);
        let has_itself = |variant: &Variant| variant.fields.iter().any(|field| field.ty == *ty);
        let mut variant = self.pick(&instance.variants);
        if is_last && (has_itself(&variant) || instance.name == "Option" && self.one_in(2)) {
            variant = instance.variants[0].clone();
        }
        let (head, is_by_name) = (self.head(&instance, &variant), instance.is_struct && self.one_in(3));
        if is_by_name {
            self.rng.shuffle(&mut variant.fields);
        }
        let argument = |field: &Field| {
            let value = match field.ending.clone().filter(|_| is_last) {
                Some(ending) => ending,
                None => self.expression(&field.ty, depth.saturating_sub(1)),
            };
            if is_by_name { format!("{}: {value}", field.name) } else { value }
        };
        match variant.fields.iter().map(argument).collect::<Vec<_>>() {
            none if none.is_empty() && !instance.is_struct => format!("({head} as {ty})"),
            arguments => format!("{head}({})", listed(&arguments)),
        }
    }

    /// The name of a struct's field that has type `ty`.
    fn field_of(&self, holder: &Type, ty: &Type, to_assign: bool) -> Option<String> {
        let instance =
            self.named.iter().find(|it| it.ty == *holder && it.is_struct && (it.is_assigned || !to_assign))?;
        instance.variants[0].fields.iter().rfind(|field| field.ty == *ty).map(|field| field.name.clone())
    }

    pub(crate) fn field_read(&mut self, ty: &Type, depth: usize) -> Option<String> {
        let holders: Vec<_> =
            self.palette.iter().filter_map(|it| Some((it.clone(), self.field_of(it, ty, false)?))).collect();
        let (holder, name) = self.try_pick(&holders)?;
        Some(format!("({}).{name}", self.expression(&holder, depth)))
    }

    /// A field of a variable, or of the first element of one.
    pub(crate) fn field_place(&mut self, ty: &Type) -> Option<String> {
        let place = |variable: crate::scope::Variable| match &variable.ty {
            Type::List(element) => Some(format!("{}[0].{}", variable.name, self.field_of(element, ty, true)?)),
            holder => Some(format!("{}.{}", variable.name, self.field_of(holder, ty, true)?)),
        };
        let places: Vec<_> = self.frames.last()?.visible().into_iter().filter_map(place).collect();
        self.try_pick(&places)
    }
}
