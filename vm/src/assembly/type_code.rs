//! Types as assembly spells them, the same in text and in binary.
//!
//! Invariant: a type that was read is one that a program could have, and is small enough to recurse over.

use porkchop_ir::Type;
use porkchop_ir::limits::{MAX_NESTING, MAX_TYPE_SIZE};

/// A function's type wraps the deepest and largest types of the source, so files get some room beyond those.
const MAX_DEPTH: usize = MAX_NESTING + 8;
const MAX_CODE_BYTES: usize = MAX_TYPE_SIZE * 16;

const SIMPLE: [(u8, Type); 9] = [
    (b'a', Type::Any),
    (b'v', Type::None),
    (b'n', Type::Never),
    (b'z', Type::Bool),
    (b'b', Type::Byte),
    (b'i', Type::Int),
    (b'f', Type::Float),
    (b'c', Type::Char),
    (b's', Type::String),
];

pub(crate) fn type_code(ty: &Type) -> String {
    let mut code = String::new();
    write(ty, &mut code);
    code
}

fn write(ty: &Type, out: &mut String) {
    let mut compound = |open: char, parts: &mut dyn Iterator<Item = &Type>| {
        out.push(open);
        parts.for_each(|part| write(part, out));
    };
    match ty {
        Type::Tuple(parts) => {
            compound('(', &mut parts.iter());
            out.push(')');
        }
        Type::List(element) => compound('[', &mut std::iter::once(&**element)),
        Type::Set(element) => compound('{', &mut std::iter::once(&**element)),
        Type::Iterator(element) => compound('*', &mut std::iter::once(&**element)),
        Type::Dict(entry) => compound('@', &mut [&entry.0, &entry.1].into_iter()),
        Type::Function(signature) => {
            compound('$', &mut signature.parameters.iter());
            out.push(':');
            write(&signature.result, out);
        }
        _ => out.extend(SIMPLE.iter().filter(|(_, simple)| simple == ty).map(|&(code, _)| char::from(code))),
    }
}

/// Reads one type from the start of `bytes`, and tells how many bytes it took.
pub(super) fn read(bytes: &[u8]) -> Result<(Type, usize), String> {
    let mut reader = Reader { bytes, at: 0 };
    let ty = reader.any_type(0)?;
    Ok((ty, reader.at))
}

struct Reader<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Reader<'_> {
    fn any_type(&mut self, depth: usize) -> Result<Type, String> {
        if depth > MAX_DEPTH {
            return Err(format!("this type is nested more than {MAX_DEPTH} deep"));
        }
        if self.at > MAX_CODE_BYTES {
            return Err(format!("this type is longer than {MAX_CODE_BYTES} bytes"));
        }
        let &code = self.bytes.get(self.at).ok_or("a type is missing or cut short")?;
        self.at += 1;
        let depth = depth + 1;
        Ok(match code {
            b'(' => {
                let parts = self.types_until(b')', depth)?;
                if parts.len() < 2 {
                    return Err("a tuple has two or more parts".to_owned());
                }
                Type::tuple(parts)
            }
            b'[' => Type::list(self.value_type(depth)?),
            b'{' => Type::set(self.value_type(depth)?),
            b'*' => Type::iterator(self.value_type(depth)?),
            b'@' => Type::dict(self.value_type(depth)?, self.value_type(depth)?),
            b'$' => Type::function(self.types_until(b':', depth)?, self.any_type(depth)?),
            _ => match SIMPLE.iter().find(|(simple, _)| *simple == code) {
                Some((_, ty)) => ty.clone(),
                None => return Err(format!("`{}` is not a type code", code.escape_ascii())),
            },
        })
    }

    fn value_type(&mut self, depth: usize) -> Result<Type, String> {
        match self.any_type(depth)? {
            Type::Never => Err("`n` (never) can only be a function's result".to_owned()),
            ty => Ok(ty),
        }
    }

    fn types_until(&mut self, end: u8, depth: usize) -> Result<Vec<Type>, String> {
        let mut types = Vec::new();
        while self.bytes.get(self.at) != Some(&end) {
            types.push(self.value_type(depth)?);
        }
        self.at += 1;
        Ok(types)
    }
}
