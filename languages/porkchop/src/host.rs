//! A host's declarations as text: what an editor is told, and how the checker learns of a host's types.
//!
//! They are Porkchop's declarations without bodies, and three forms of their own: `extern [ordered] struct` for the type
//! of an object, `mut` before a field of one that has a setter, and `fn Type.name`.

use std::fmt::Write;

use porkchop_ir::{Host, HostField, HostShape, HostType, Signature, Source};

use crate::parser::{Parsed, parse_host};
use crate::{NAMED_TYPES, SOFT_KEYWORDS, TYPE_OPERATORS, TokenKind, tokenize, type_name};

/// The name under which the language server looks for a host's declarations.
pub const HOST_FILE: &str = "porkchop.host";

/// A function as a host's declarations show it.
pub struct HostFunction<'a> {
    /// The type that it is called by the name of.
    pub owner: Option<&'a str>,
    pub name: &'a str,
    pub doc: &'a str,
    /// A parameter without a name gets one.
    pub parameters: &'a [&'a str],
    pub signature: Signature,
}

/// A function whose name no script could write is left out.
pub fn write_host(host: &Host, functions: &[HostFunction<'_>]) -> String {
    let mut text = String::new();
    for ty in &host.types {
        write_type(&mut text, ty);
    }
    for function in functions.iter().filter(|function| is_member_name(function.name)) {
        let parameter = |(index, ty)| match function.parameters.get(index).filter(|name: &&&str| is_member_name(name)) {
            Some(name) => format!("{name}: {}", type_name(ty)),
            None => format!("argument{}: {}", index + 1, type_name(ty)),
        };
        let parameters: Vec<_> = function.signature.parameters.iter().enumerate().map(parameter).collect();
        let (owner, result) = (function.owner.map(|it| format!("{it}.")), type_name(&function.signature.result));
        write_comment(&mut text, "", function.doc);
        _ = writeln!(text, "fn {}{}({}): {result}\n", owner.unwrap_or_default(), function.name, parameters.join(", "));
    }
    text.pop();
    text
}

fn write_type(text: &mut String, HostType { name, doc, shape, .. }: &HostType) {
    let write_fields = |text: &mut String, keywords: &str, fields: &[HostField]| {
        _ = write!(text, "{keywords} {name}({}", if fields.is_empty() { "" } else { "\n" });
        for HostField { name, doc, ty, is_settable, .. } in fields {
            write_comment(text, "    ", doc);
            _ = writeln!(text, "    {}{name}: {},", if *is_settable { "mut " } else { "" }, type_name(ty));
        }
        *text += ")\n\n";
    };
    write_comment(text, "", doc);
    match shape {
        HostShape::Struct(fields) => write_fields(text, "struct", fields),
        HostShape::Object { fields, is_ordered: false } => write_fields(text, "extern struct", fields),
        HostShape::Object { fields, is_ordered: true } => write_fields(text, "extern ordered struct", fields),
        HostShape::Enum(variants) => {
            _ = writeln!(text, "enum {name} {{");
            for variant in variants {
                let parts = variant.parts.iter().map(type_name).collect::<Vec<_>>().join(", ");
                write_comment(text, "    ", &variant.doc);
                _ = writeln!(
                    text,
                    "    {}{}",
                    variant.name,
                    if parts.is_empty() { parts } else { format!("({parts})") }
                );
            }
            *text += "}\n\n";
        }
    }
}

fn write_comment(text: &mut String, indent: &str, comment: &str) {
    for line in comment.lines().flat_map(|line| line.split('\r')) {
        _ = writeln!(text, "{}", format!("{indent}# {}", line.replace('\0', " ")).trim_end());
    }
}

/// Whether a field, a function or a parameter can have this name.
pub fn is_member_name(name: &str) -> bool {
    name != "_"
        && matches!(tokenize(name)[..], [token] if token.kind == TokenKind::Name || token.kind.is_soft_keyword())
}

/// Whether a type or a variant can have this name.
pub fn is_type_name(name: &str) -> bool {
    let is_built_in = NAMED_TYPES.iter().any(|(known, _)| *known == name) || TYPE_OPERATORS.contains(&name);
    is_member_name(name) && !is_built_in && !SOFT_KEYWORDS.contains(&name)
}

/// The types of an environment's host, ready for the checker.
pub(crate) struct HostText {
    pub(crate) source: Source,
    pub(crate) parsed: Parsed,
}

impl HostText {
    pub(crate) fn of(host: &Host) -> Self {
        let source = Source::new(HOST_FILE, write_host(host, &[]));
        Self { parsed: parse_host(&source, source.files()[0].span()), source }
    }
}
