//! A checked program: its functions and their variables.

use crate::{Builtin, Expr, NamedTypes, Signature, Span, Type};

/// The entry is the last function. Its parameters are whatever the host passes in.
#[derive(Clone, Debug)]
pub struct Program {
    /// In the order of their numbers. Functions do not nest.
    pub functions: Vec<Function>,
    /// Every record and variant type that it mentions.
    pub types: NamedTypes,
}

impl Program {
    pub fn entry(&self) -> FunctionId {
        FunctionId(self.functions.len() as u32 - 1)
    }

    pub fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.index()]
    }

    pub fn function_ids(&self) -> impl Iterator<Item = FunctionId> + use<> {
        (0..self.functions.len() as u32).map(FunctionId)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

impl FunctionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The number that assembly and printed function values show. The built-ins come first.
    pub fn number(self) -> u32 {
        Builtin::ALL.len() as u32 + self.0
    }
}

#[derive(Clone, Debug)]
pub struct Function {
    /// Lambdas and the entry have none.
    pub name: Option<String>,
    /// The lines of comment directly above it, without their marks and the space after each.
    pub doc: Option<String>,
    pub origin: Origin,
    pub span: Span,
    /// The parameters, then every other variable, in order of declaration. Shadowing makes a new one.
    pub locals: Vec<Local>,
    /// A lambda's captures are its first parameters, and are counted here.
    pub parameter_count: usize,
    /// For a generator, the iterator type.
    pub result: Type,
    pub body: Body,
}

impl Function {
    const GAP: &str = "gap";

    pub(crate) fn gap(span: Span) -> Self {
        let (name, body) = (Some(Self::GAP.to_owned()), Body::Plain(crate::build::unit(span)));
        let (origin, locals) = (Origin::Library, Vec::new());
        Self { name, doc: None, origin, span, locals, parameter_count: 0, result: Type::None, body }
    }

    /// Whether it only keeps the number of a function that nothing calls any more.
    pub fn is_gap(&self) -> bool {
        self.origin == Origin::Library && self.name.as_deref() == Some(Self::GAP)
    }

    /// Whether an error in it is reported where it was called. A generator has outlived its call, and keeps its spans.
    pub fn blames_caller(&self) -> bool {
        self.origin == Origin::Library && matches!(self.body, Body::Plain(_))
    }

    pub fn parameters(&self) -> &[Local] {
        &self.locals[..self.parameter_count]
    }

    pub fn local(&self, id: LocalId) -> &Local {
        &self.locals[id.index()]
    }

    pub fn signature(&self) -> Signature {
        let parameters = self.parameters().iter().map(|parameter| parameter.ty.clone()).collect();
        Signature { parameters, result: self.result.clone() }
    }

    /// The body, unless the host supplies it.
    pub fn code(&self) -> Option<&Expr> {
        match &self.body {
            Body::Plain(code) | Body::Generator(code) => Some(code),
            Body::External => None,
        }
    }
}

/// Who wrote a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    Program,
    /// Its text is in none of the program's files, so all its spans are that of the use that first reached it.
    Library,
}

#[derive(Clone, Debug)]
pub enum Body {
    /// Has the result's type, or `never`.
    Plain(Expr),
    /// Runs when the iterator is stepped. Its own value, of any type, is dropped.
    Generator(Expr),
    /// Supplied by the host: a Rust function, or one from an earlier shell entry.
    External,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LocalId(pub u32);

impl LocalId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug)]
pub struct Local {
    /// An ignored parameter and a variable that the compiler made have none.
    pub name: Option<String>,
    pub ty: Type,
}
