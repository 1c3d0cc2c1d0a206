//! Rust's operators, as symbols or as the calls that they stand for.
//!
//! A host's lints pass over a macro's code, except for many of clippy's about operators and floats. No `allow` can
//! stop those where the host forbids them, so embedded code gives them nothing to see.

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;

use super::code::{Binding, Code};
use super::{Emitter, Typing};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Symbol {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    BitAnd,
    BitOr,
    BitXor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    Greater,
    LessOrEqual,
    GreaterOrEqual,
}

impl Symbol {
    /// The symbol, its binding, and its trait and method.
    fn spelling(self) -> (&'static str, Binding, &'static str, &'static str) {
        match self {
            Self::Add => ("+", Binding::Sum, "Add", "add"),
            Self::Subtract => ("-", Binding::Sum, "Sub", "sub"),
            Self::Multiply => ("*", Binding::Product, "Mul", "mul"),
            Self::Divide => ("/", Binding::Product, "Div", "div"),
            Self::Remainder => ("%", Binding::Product, "Rem", "rem"),
            Self::BitAnd => ("&", Binding::BitAnd, "BitAnd", "bitand"),
            Self::BitOr => ("|", Binding::BitOr, "BitOr", "bitor"),
            Self::BitXor => ("^", Binding::BitXor, "BitXor", "bitxor"),
            Self::ShiftLeft => ("<<", Binding::Shift, "Shl", "shl"),
            Self::ShiftRight => (">>", Binding::Shift, "Shr", "shr"),
            Self::Equal => ("==", Binding::Compare, "PartialEq", "eq"),
            Self::NotEqual => ("!=", Binding::Compare, "PartialEq", "ne"),
            Self::Less => ("<", Binding::Compare, "PartialOrd", "lt"),
            Self::Greater => (">", Binding::Compare, "PartialOrd", "gt"),
            Self::LessOrEqual => ("<=", Binding::Compare, "PartialOrd", "le"),
            Self::GreaterOrEqual => (">=", Binding::Compare, "PartialOrd", "ge"),
        }
    }

    /// As in `+=`.
    pub(super) fn assigning(self) -> TokenStream {
        format!("{}=", self.spelling().0).parse().unwrap_or_default()
    }
}

impl Emitter<'_> {
    /// For an operand that a symbol would give the type of the other. A call does not.
    pub(super) fn inferred(&self) -> Typing {
        if self.is_for_people() { Typing::Known } else { Typing::Spelled }
    }

    pub(super) fn infix(&self, left: Code, symbol: Symbol, right: Code) -> Code {
        let (text, binding, owner, method) = symbol.spelling();
        if self.is_for_people() {
            return left.infix(text.parse().unwrap_or_default(), binding, right);
        }
        let [owner, method] = [owner, method].map(|name| Ident::new(name, Span::call_site()));
        let [left, right] =
            [left, right].map(|it| if binding == Binding::Compare { it.prefixed(quote!(&)) } else { it });
        Code::tight(quote!(#owner::#method(#left, #right)))
    }

    pub(super) fn negative(&self, float: Code) -> Code {
        if self.is_for_people() {
            Code::tight(float.at_least(Binding::Postfix)).prefixed(quote!(-))
        } else {
            Code::tight(quote!(Neg::neg(#float)))
        }
    }
}
