//! Signature help. It finds the call among the tokens, since one that is being typed has no whole tree yet.

use porkchop_syntax::{DefinitionKind, Target, Token, TokenKind};
use serde_json::{Value, json};

use super::declarations::Form;
use super::description::Head;
use super::document::Document;

impl Document<'_> {
    pub(super) fn signature_help(&self, offset: u32) -> Option<Value> {
        let (mut depth, mut commas) = (0_u32, 0);
        for token in self.tokens_before(offset) {
            match token.kind {
                TokenKind::Comma if depth == 0 => commas += 1,
                kind if kind.is_closer() => depth += 1,
                kind if kind.closer().is_none() => {}
                _ if depth > 0 => depth -= 1,
                TokenKind::OpenBrace => return None,
                _ => match self.call_at(token, commas) {
                    Some(help) => return Some(help),
                    None => commas = 0,
                },
            }
        }
        None
    }

    /// Help for the argument after this many commas, if the bracket opens a call or a binding.
    fn call_at(&self, opener: Token, commas: u32) -> Option<Value> {
        let opens = |form: &Form| matches!(form, Form::Function { parameter_list, .. } if parameter_list.start == opener.span.start);
        if opener.kind != TokenKind::OpenParen
            || self.names().declarations.iter().any(|declaration| opens(&declaration.form))
        {
            return None;
        }
        let mut before = self.tokens_before(opener.span.start).skip_while(|token| token.kind == TokenKind::Dollar);
        let callee = before.next()?;
        let mention = self.names().mention_at(callee.span.start).filter(|&(span, _)| span == callee.span);
        let target = mention.map(|(_, target)| target);
        if matches!(target, Some(Target::Definition(index)) if self.analysis.facts.definitions[index].name == callee.span)
        {
            return None;
        }
        let of_value = || Head::of(self.type_ending_at(callee.span.end)?, &[]);
        let head = target.map_or_else(of_value, |target| self.head_of(target))?;
        let after_dot = target.is_some_and(|target| self.kind_of(target) != DefinitionKind::Field)
            && before.next().is_some_and(|token| token.kind == TokenKind::Dot)
            && before.next().and_then(|token| self.namespace_at(token)).is_none();

        let mut label = format!("{}(", target.map_or("", |target| self.name_of(target)));
        let width = |text: &str| text.chars().map(|character| self.client.encoding.units(character)).sum::<u32>();
        let mut parameters = Vec::new();
        for parameter in head.parameters {
            label += if parameters.is_empty() { "" } else { ", " };
            let start = width(&label);
            label += &parameter;
            let offsets = [start, start + width(&parameter)];
            parameters.push(
                json!({ "label": if self.client.takes_label_offsets { json!(offsets) } else { json!(parameter) } }),
            );
        }
        let active = commas + u32::from(after_dot);
        let mut information = json!({ "label": format!("{label}){}", head.result), "parameters": parameters });
        if let Some(prose) = target.map(|target| self.describe(target).prose).filter(|prose| !prose.is_empty()) {
            information["documentation"] = prose.into();
        }
        if self.client.takes_active_parameter {
            information["activeParameter"] = active.into();
        }
        Some(json!({ "signatures": [information], "activeSignature": 0, "activeParameter": active }))
    }
}
