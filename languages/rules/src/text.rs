//! Cuts the rules' text into declarations, and reads its types.

use porkchop_dynamic::{Class, Field, Kind, Variant};
use porkchop_ir::{Form, Source, Span};
use porkchop_syntax::ast::{Expr, ExprKind, Members, TypeExpr, TypeKind};

/// What a name stands for.
#[derive(Clone, Copy)]
pub(crate) struct Declaration {
    /// All of the declaration that it is in.
    pub(crate) text: &'static str,
    /// The class, for the name of a field or a variant.
    pub(crate) owner: Option<&'static str>,
}

impl Declaration {
    pub(crate) fn is_function(self) -> bool {
        self.text.starts_with("fn ")
    }
}

/// A field is listed as `name:`, apart from the functions.
pub(crate) fn declarations(file: &'static str) -> Vec<(&'static str, Declaration)> {
    let is_word = |letter: char| letter.is_alphanumeric() || letter == '_';
    let word = |text: &'static str| &text[..text.find(|letter| !is_word(letter)).unwrap_or(text.len())];
    let lines = [0].into_iter().chain(file.match_indices('\n').map(|(at, _)| at + 1));
    let mut starts: Vec<_> = lines.filter(|&at| file[at..].starts_with(char::is_alphabetic)).collect();
    starts.push(file.len());

    let mut all = Vec::new();
    for text in starts.windows(2).map(|pair| &file[pair[0]..pair[1]]) {
        let (keyword, rest) = text.split_once(' ').expect("a declaration has a name");
        let (name, code) = (word(rest), rest.split("\n#").next().unwrap_or(rest));
        all.push((name, Declaration { text, owner: None }));
        let member = Declaration { text, owner: Some(name) };
        if keyword == "enum" {
            let variants = code.split(['{', ',', '\n']).skip(1).map(|part| word(part.trim_start()));
            all.extend(variants.filter(|it| it.len() > 1 && it.starts_with(char::is_uppercase)).map(|it| (it, member)));
        } else if keyword == "struct" {
            let start = |end: usize| code[..end].rfind(|letter| !is_word(letter)).map_or(0, |at| at + 1);
            all.extend(code.match_indices(':').map(|(end, _)| (&code[start(end)..=end], member)));
        }
    }
    all
}

pub(crate) fn parse(text: &str) -> Expr {
    let source = Source::new("rules", text);
    let parsed = porkchop_syntax::parse(&source, Form::File);
    assert!(parsed.errors.is_empty(), "a rule has a syntax error: {:?}\n{text}", parsed.errors);
    parsed.tree
}

pub(crate) fn class(text: &str) -> Class {
    let ExprKind::Type(declaration) = parse(text).kind else { panic!("this is not a class: {text}") };
    let name = |span: Span| text[span.range()].to_owned();
    let (mut fields, mut variants) = (Vec::new(), Vec::new());
    match &declaration.members {
        Members::Fields(all) => {
            let kind = |ty: &Option<TypeExpr>| plain_kind(text, ty.as_ref()?).filter(|&kind| kind < Kind::List);
            fields.extend(all.iter().map(|field| Field { name: name(field.name), kind: kind(&field.ty) }));
        }
        Members::Variants(all) => {
            for variant in all {
                let start = fields.len();
                fields.extend(variant.parts.iter().map(|ty| Field { name: String::new(), kind: plain_kind(text, ty) }));
                variants.push(Variant { name: name(variant.name), fields: start..fields.len() });
            }
        }
    }
    let is_generic = !declaration.type_parameters.is_empty();
    Class { name: name(declaration.name), doc: None, fields, variants, is_generic }
}

/// Is absent for `any`, a class or a type parameter.
pub(crate) fn plain_kind(text: &str, ty: &TypeExpr) -> Option<Kind> {
    Some(match (&ty.kind, &text[ty.span.range()]) {
        (TypeKind::List(_), _) => Kind::List,
        (TypeKind::Dict(..), _) => Kind::Dict,
        (_, "none") => Kind::Null,
        (_, "bool") => Kind::Bool,
        (_, "int") => Kind::Int,
        (_, "float") => Kind::Float,
        (_, "string") => Kind::String,
        (_, "byte") => Kind::Byte,
        (_, "char") => Kind::Char,
        _ => return None,
    })
}
