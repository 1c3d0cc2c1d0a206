//! Strings: literals, and joins as templates or as sums.

use porkchop_ir::{Expr, ExprKind, Primitive, Type};
use proc_macro2::Literal;
use quote::quote;

use super::code::{Binding, Code};
use super::{Emitter, Typing};
use crate::print::macro_call;
use crate::purity::{is_literal_text, literal_text, may_fail_to_print};

/// A file that uses it starts with this.
pub(crate) const TEXT_MACRO: &str = "\
/// As `format!`, for the program's own values. The template is cut up at compile time.
macro_rules! text {
    ($template:literal $(, $value:expr)* $(,)?) => {{
        let (mut text, mut pieces) = Template::start(&const { Template::new($template) });
        $(pieces.fill(&mut text, &$value);)*
        text
    }};
}
";

/// The prelude's `Template` has room for this many.
const MOST_HOLES: usize = 12;
/// rustc cuts a template up in its interpreter.
const LONGEST_TEMPLATE: usize = 1000;
/// Each counts against rustc's limit on recursion.
const DEEPEST_TEMPLATE: usize = 8;

/// A `&str`, or a `&[u8]` for bytes that are not UTF-8.
pub(super) fn string_literal(bytes: &[u8]) -> Code {
    match std::str::from_utf8(bytes) {
        Ok(text) => Code::tight(Literal::string(text)),
        Err(_) => Code::tight(Literal::byte_string(bytes)).then(quote!(.as_slice())),
    }
}

impl Emitter<'_> {
    pub(super) fn string(&self, bytes: &[u8], typing: Typing) -> Code {
        let literal = string_literal(bytes);
        match typing {
            Typing::Literal => literal,
            Typing::Known if self.is_for_people() && !bytes.is_empty() => literal.then(quote!(.into())),
            _ => {
                let name = self.item_name("Str");
                Code::tight(if bytes.is_empty() { quote!(#name::new()) } else { quote!(#name::from(#literal)) })
            }
        }
    }

    /// Starts from the first part where that is a string that nothing else needs, which then grows in place.
    pub(super) fn join(&mut self, parts: &[Expr]) -> Code {
        let is_spare = |first: &Expr| {
            first.ty == Type::String && (!self.is_in_place(first) || self.moves(first)) && guarded_part(first).is_none()
        };
        let grows_first = matches!(parts, [first, _, ..] if is_spare(first));
        if (!grows_first || is_literal_text(&parts[0]))
            && let Some(template) = self.template(parts)
        {
            return template;
        }
        let start =
            if grows_first { self.value(&parts[0], Typing::Spelled) } else { self.string(b"", Typing::Spelled) };
        let rest = &parts[usize::from(grows_first)..];
        rest.iter().fold(start, |text, part| text.infix(quote!(+), Binding::Sum, self.text_part(part)))
    }

    fn template(&mut self, parts: &[Expr]) -> Option<Code> {
        let (mut template, mut holes) = (String::new(), Vec::new());
        for part in parts {
            // A template has no escapes, so text that would look like a hole or an escape goes in as a value.
            let is_plain = |text: &&str| !(text.contains("{}") || text.starts_with('}') || text.ends_with('{'));
            match literal_text(part).filter(is_plain) {
                Some(text) => template += text,
                None => {
                    template += "{}";
                    holes.push(part);
                }
            }
        }
        let fits = (1..=MOST_HOLES).contains(&holes.len()) && template.len() <= LONGEST_TEMPLATE;
        if !fits || !self.is_for_people() || self.open_templates == DEEPEST_TEMPLATE {
            return None;
        }
        self.item_name("Template");
        self.open_templates += 1;
        let mut value = |part: &Expr| match self.is_in_place(part) {
            true => self.access(part, Typing::Spelled).shown(),
            false => self.text_part(part),
        };
        let values: Vec<Code> = holes.into_iter().map(&mut value).collect();
        self.open_templates -= 1;
        Some(Code::tight(macro_call("text", quote!(#template, #(#values),*))))
    }

    /// What stands to the right of a string's `+`.
    pub(super) fn text_part(&mut self, part: &Expr) -> Code {
        if let Some(value) = guarded_part(part) {
            let code = self.text_part(value);
            return self.blamed(code, &value.ty, part.span);
        }
        if let ExprKind::Primitive(Primitive::ByteText, byte) = &part.kind {
            let byte = self.value(&byte[0], Typing::Spelled);
            return Code::tight(quote!([#byte].as_slice()));
        }
        if self.is_copy(&part.ty) { self.value(part, Typing::Spelled) } else { self.text(part) }
    }

    /// A value for a place that only reads its text.
    pub(super) fn text(&mut self, expr: &Expr) -> Code {
        match &expr.kind {
            kind if matches!(kind, ExprKind::String(_)) || is_literal_text(expr) => self.value(expr, Typing::Literal),
            _ if self.is_in_place(expr) => self.reference(expr, Typing::Spelled),
            _ => self.value(expr, Typing::Spelled),
        }
    }
}

fn guarded_part(part: &Expr) -> Option<&Expr> {
    if let ExprKind::Join(_, parts) = &part.kind { may_fail_to_print(parts) } else { None }
}
