//! A Rust expression that knows how tightly it binds, so that it gets parentheses only where it needs them.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

/// Loosest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    /// Blocks, `if` and closures.
    Loose,
    /// Tighter in Rust, but `a as i64 < b` does not parse, so a cast is never a bare operand.
    Cast,
    Or,
    And,
    Compare,
    BitOr,
    BitXor,
    BitAnd,
    Shift,
    Sum,
    Product,
    Prefix,
    Postfix,
}

#[derive(Clone)]
pub(super) struct Code {
    tokens: TokenStream,
    binding: Binding,
}

impl Code {
    pub(super) fn new(binding: Binding, tokens: TokenStream) -> Self {
        Self { tokens, binding }
    }

    /// A name, a literal, a call or anything in brackets.
    pub(super) fn tight(tokens: impl ToTokens) -> Self {
        Self::new(Binding::Postfix, tokens.into_token_stream())
    }

    /// The tokens, for a place that needs at least this binding.
    pub(super) fn at_least(self, binding: Binding) -> TokenStream {
        let tokens = self.tokens;
        if self.binding >= binding { tokens } else { quote!((#tokens)) }
    }

    /// Appends a method call, a field or the like.
    pub(super) fn then(self, suffix: TokenStream) -> Self {
        let mut tokens = self.at_least(Binding::Postfix);
        tokens.extend(suffix);
        Self::tight(tokens)
    }

    pub(super) fn prefixed(self, operator: TokenStream) -> Self {
        let operand = self.at_least(Binding::Prefix);
        Self::new(Binding::Prefix, quote!(#operator #operand))
    }

    /// Groups to the left, except that comparisons do not group.
    pub(super) fn infix(self, operator: TokenStream, binding: Binding, right: Self) -> Self {
        let tighter = |code: Self| if code.binding > binding { code.tokens } else { code.at_least(Binding::Postfix) };
        let mut tokens = if binding == Binding::Compare { tighter(self) } else { self.at_least(binding) };
        tokens.extend([operator, tighter(right)]);
        Self::new(binding, tokens)
    }

    pub(super) fn cast(self, ty: TokenStream) -> Self {
        let operand = if self.binding == Binding::Cast { self.tokens } else { self.at_least(Binding::Prefix) };
        Self::new(Binding::Cast, quote!(#operand as #ty))
    }
}

impl ToTokens for Code {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }

    fn into_token_stream(self) -> TokenStream {
        self.tokens
    }
}
