//! Constants, strings, tuples and container literals.

use porkchop_ir::{Const, Expr, ExprKind, Type};
use proc_macro2::{Literal, TokenStream};
use quote::quote;

use super::code::{Binding, Code};
use super::text::string_literal;
use super::{Emitter, Typing};
use crate::analysis::is_option;
use crate::normalise::LONG_LITERAL;
use crate::purity::is_data;

fn constant(value: Const, typing: Typing) -> Code {
    let number = |digits: String, suffix: &str| {
        let text = if typing == Typing::Spelled { format!("{digits}_{suffix}") } else { digits };
        let binding = if text.starts_with('-') { Binding::Prefix } else { Binding::Postfix };
        Code::new(binding, text.parse().unwrap_or_default())
    };
    match value {
        Const::None => Code::tight(quote!(())),
        Const::Bool(value) => Code::tight(value),
        Const::Char(value) => Code::tight(value),
        Const::Byte(value) => number(format!("{value:#04X}"), "u8"),
        Const::Int(i64::MIN) => Code::tight(quote!(i64::MIN)),
        Const::Int(i64::MAX) => Code::tight(quote!(i64::MAX)),
        Const::Int(value) => number(value.to_string(), "i64"),
        Const::Int32(i32::MIN) => Code::tight(quote!(i32::MIN)),
        Const::Int32(value) => number(value.to_string(), "i32"),
        Const::Float32(value) if value.is_finite() => number(format!("{value:?}"), "f32"),
        Const::Float32(value) => constant(Const::Float(value.into()), typing).cast(quote!(f32)),
        Const::Float(f64::INFINITY) => Code::tight(quote!(f64::INFINITY)),
        Const::Float(f64::NEG_INFINITY) => Code::tight(quote!(f64::NEG_INFINITY)),
        Const::Float(value) if value.is_nan() => Code::tight(quote!(f64::NAN)),
        Const::Float(value) => number(format!("{value:?}"), "f64"),
    }
}

/// Whether rustc would need a hint to give this expression the right type.
pub(super) fn needs_type(expr: &Expr) -> bool {
    match &expr.kind {
        ExprKind::Const(value) => !matches!(value, Const::None | Const::Bool(_) | Const::Char(_)),
        ExprKind::List(_) | ExprKind::Set(_) | ExprKind::Dict(_) => true,
        ExprKind::Tuple(parts) => parts.iter().any(needs_type),
        ExprKind::Block(lines) => lines.last().is_some_and(needs_type),
        ExprKind::If { arms, otherwise } => needs_type(otherwise) || arms.iter().any(|arm| needs_type(&arm.body)),
        ExprKind::Match { arms, .. } => arms.iter().any(|arm| needs_type(&arm.body)),
        ExprKind::Try { handler, .. } => needs_type(handler),
        ExprKind::Construct(_, fields) if matches!(&expr.ty, Type::Named(named) if is_option(named)) => {
            fields.iter().all(needs_type)
        }
        _ => false,
    }
}

impl Emitter<'_> {
    pub(super) fn constant(&self, value: Const, typing: Typing) -> Code {
        // Clippy objects to a float that is near one of the standard library's constants.
        let is_short = |float: f64| !float.is_finite() || format!("{:?}", float.abs()).len() <= 3;
        match value {
            Const::Float(float) if !self.is_for_people() && !is_short(float) => {
                let bits = Literal::u64_unsuffixed(float.to_bits());
                Code::tight(quote!(f64::from_bits(#bits)))
            }
            _ => constant(value, typing),
        }
    }

    /// A tuple's parts as a Rust tuple, even where tuples are boxed.
    pub(super) fn unboxed(&mut self, tuple: &Expr, typing: Typing) -> Code {
        match &tuple.kind {
            ExprKind::Tuple(parts) => {
                let parts: Vec<Code> = parts.iter().map(|part| self.value(part, typing)).collect();
                Code::tight(self.types.tuple(&parts))
            }
            _ if self.types.boxed_tuples => self.receiver(tuple).then(quote!(.parts())),
            _ => self.value(tuple, typing),
        }
    }

    pub(super) fn boxed_if_needed(&self, parts: Code) -> Code {
        if !self.types.boxed_tuples {
            return parts;
        }
        let tuple = self.item_name("Tuple");
        Code::tight(quote!(#tuple::new(#parts)))
    }

    /// A list, a set, a dict, or a buffer if that is the name given.
    pub(super) fn collection(&mut self, literal: &Expr, name: &'static str, typing: Typing) -> Code {
        let parameters: Vec<&Type> = match &literal.ty {
            Type::Dict(entry) => vec![&entry.0, &entry.1],
            Type::List(element) | Type::Set(element) => vec![element],
            _ => Vec::new(),
        };
        let mut constructor = self.item_name(name);
        if typing == Typing::Spelled {
            let types = parameters.iter().map(|ty| self.types.of(ty));
            constructor.extend(quote!(::<#(#types),*>));
        }
        let mut operands = Vec::new();
        literal.each_operand(&mut |operand| operands.push(operand));
        if operands.is_empty() {
            return Code::tight(quote!(#constructor::new()));
        }
        let is_table = operands.len() > LONG_LITERAL && operands.iter().all(|operand| is_data(operand));
        let mut item =
            |operand: &&Expr| if is_table { self.datum(operand) } else { self.value(operand, Typing::Known) };
        let rows: Vec<Vec<Code>> =
            operands.chunks(parameters.len()).map(|row| row.iter().map(&mut item).collect()).collect();
        let rows = rows.iter().map(|row| self.row(row));
        let array = Code::tight(quote!([#(#rows),*]));
        if is_table {
            let (mut count, mut patterns, mut values) = (0, Vec::new(), Vec::new());
            for ty in parameters {
                let (pattern, value) = self.datum_to_value(ty, &mut count);
                patterns.push(pattern);
                values.push(value);
            }
            let (pattern, value) = (self.row(&patterns), self.row(&values));
            return Code::tight(quote!(#constructor::from_rows(&#array, |#pattern| #value)));
        }
        let array =
            if matches!(literal.ty, Type::List(_)) { array } else { self.blamed(array, parameters[0], literal.span) };
        Code::tight(quote!(#constructor::from(#array)))
    }

    /// An element, or a key with its value.
    fn row(&self, cells: &[Code]) -> TokenStream {
        if let [element] = cells { quote!(#element) } else { self.types.tuple(cells) }
    }

    /// A constant as it stands in a table, with `&str` for its strings.
    fn datum(&self, expr: &Expr) -> Code {
        match &expr.kind {
            ExprKind::Const(value) => self.constant(*value, Typing::Known),
            ExprKind::String(bytes) => string_literal(bytes),
            ExprKind::Tuple(parts) => {
                Code::tight(self.types.tuple(&parts.iter().map(|it| self.datum(it)).collect::<Vec<_>>()))
            }
            _ => constant(Const::None, Typing::Known),
        }
    }

    /// A pattern for a table's constant of this type, and the value to make of it.
    fn datum_to_value(&self, ty: &Type, count: &mut usize) -> (Code, Code) {
        if let Type::Tuple(parts) = ty {
            let (patterns, values): (Vec<Code>, Vec<Code>) =
                parts.iter().map(|it| self.datum_to_value(it, count)).unzip();
            return (
                Code::tight(self.types.tuple(&patterns)),
                self.boxed_if_needed(Code::tight(self.types.tuple(&values))),
            );
        }
        *count += 1;
        let name = quote::format_ident!("cell_{count}");
        let string = self.item_name("Str");
        (
            Code::tight(&name),
            Code::tight(if *ty == Type::String { quote!(#string::from(#name)) } else { quote!(#name) }),
        )
    }
}
