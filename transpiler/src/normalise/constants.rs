//! Makes a constant that needs memory once, before its loop, and not on every turn. The function is in normal form.

use std::collections::HashMap;
use std::sync::Arc;

use porkchop_ir::build::{self, take};
use porkchop_ir::{Builtin, Callee, CompareOp, Expr, ExprKind, Local, LocalId, Place, Type};

use super::{LONG_LITERAL, line};
use crate::names::joined;
use crate::purity::{is_array, is_data, known_callee, literal_chars, yields};

pub(crate) struct Hoister<'a> {
    pub(crate) locals: &'a mut Vec<Local>,
    /// Whether two turns can tell that they got the same string or tuple.
    pub(crate) sees_identity: bool,
    /// Elsewhere, making what a rare branch needs could cost more than it saves.
    pub(crate) runs_once: bool,
    /// Whether a function takes a literal as it stands, as this argument.
    pub(crate) takes_text: &'a dyn Fn(Callee, usize) -> bool,
}

/// What goes before one loop.
#[derive(Default)]
struct Hoisted {
    lines: Vec<Expr>,
    texts: HashMap<Arc<[u8]>, LocalId>,
}

impl Hoister<'_> {
    pub(crate) fn hoist(&mut self, expr: &mut Expr) {
        if let ExprKind::Block(lines) = &mut expr.kind {
            for mut line in std::mem::take(lines) {
                let mut hoisted = Hoisted::default();
                if let ExprKind::While { condition, .. } = &mut line.kind {
                    self.gather(condition, true, &mut hoisted);
                }
                if let ExprKind::While { body, .. } | ExprKind::For { body, .. } = &mut line.kind {
                    self.gather(body, true, &mut hoisted);
                }
                lines.extend(hoisted.lines.into_iter().chain([line]));
            }
        }
        expr.each_operand_mut(&mut |operand| self.hoist(operand));
    }

    /// `is_sure` tells whether every turn runs `expr`.
    fn gather(&mut self, expr: &mut Expr, is_sure: bool, out: &mut Hoisted) {
        let (mut wanted, is_branching) =
            (Vec::new(), matches!(expr.kind, ExprKind::If { .. } | ExprKind::Match { .. } | ExprKind::Logic(..)));
        expr.each_operand(&mut |operand| wanted.push(self.name_for(expr, wanted.len(), operand, is_sure)));
        let mut wanted = wanted.into_iter().enumerate();
        expr.each_operand_mut(&mut |operand| match wanted.next() {
            Some((_, Some(name))) => {
                let (span, text) =
                    (operand.span, if let ExprKind::String(it) = &operand.kind { Some(it.clone()) } else { None });
                let local = text.as_ref().and_then(|text| out.texts.get(text).copied()).unwrap_or_else(|| {
                    let local = build::new_local(self.locals, Some(&name), &operand.ty);
                    out.lines.push(line(
                        ExprKind::Let { value: Box::new(take(operand)), pattern: Place::Local(local) },
                        span,
                    ));
                    local
                });
                out.texts.extend(text.map(|text| (text, local)));
                *operand = build::read(self.locals, local, span);
            }
            Some((position, None)) => self.gather(operand, is_sure && (position == 0 || !is_branching), out),
            None => {}
        });
    }

    /// A name for an operand that is worth hoisting. `position` counts the operands in the order in which they run.
    fn name_for(&self, parent: &Expr, position: usize, operand: &Expr, is_sure: bool) -> Option<String> {
        use ExprKind::*;
        if let String(text) = &operand.kind {
            let needs_object = match &parent.kind {
                Call { callee, .. } => {
                    literal_chars(parent).is_none()
                        && known_callee(callee).is_none_or(|it| !(self.takes_text)(it, position))
                }
                Primitive(porkchop_ir::Primitive::Split, _) => position == 0,
                Primitive(..) => parent.ty != Type::Never,
                Compare(op, ..) => !matches!(op, CompareOp::Equal | CompareOp::NotEqual),
                Index { .. } | Contains { .. } | Insert { .. } | Remove { .. } => true,
                Assign { place: Place::Local(_), .. } => !text.is_empty(),
                Assign { place: Place::Element { .. }, .. } | Update { .. } => {
                    position == 1 + usize::from(is_store(parent))
                }
                _ => false,
            };
            return (needs_object && is_sure && !self.sees_identity).then(|| name_of_text(text));
        }
        let is_chars = literal_chars(operand).is_some();
        let (mut count, mut all_data) = (0, matches!(operand.kind, List(_) | Set(_) | Dict(_)));
        operand.each_operand(&mut |element| (count, all_data) = (count + 1, all_data && is_data(element)));
        let is_bits = |ty: &Type| !ty.contains(&|part| matches!(part, Type::String));
        let has_objects = operand.ty.contains(&|part| matches!(part, Type::String | Type::Tuple(_)));
        if !(is_chars || all_data && count > 0) || !(is_sure || self.runs_once) || has_objects && self.sees_identity {
            return None;
        }
        // Outside a state machine, a loop goes over an array of plain tuples as it stands.
        let is_plain = matches!(operand.kind, List(_)) && is_bits(&operand.ty) && count <= LONG_LITERAL;
        match (&parent.kind, position) {
            (Index { .. }, 0) => Some("table".into()),
            (Contains { .. }, 1) if !is_array(operand) => Some("members".into()),
            (For { pattern, body, .. }, 0) if !is_array(operand) && (!is_plain || yields(body)) => {
                Some(match pattern {
                    Place::Local(local) => {
                        joined(self.locals[local.index()].name.as_deref().unwrap_or("loop"), "values")
                    }
                    _ => "rows".into(),
                })
            }
            _ => None,
        }
    }
}

fn is_store(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::Assign { .. })
}

/// Its first words, if it has any, or what it is made of.
fn name_of_text(text: &[u8]) -> String {
    let is_separator = |text: &[u8]| (1..4).contains(&text.len()) && !text.iter().any(u8::is_ascii_alphanumeric);
    match text {
        b"" => return "empty".into(),
        b" " => return "space".into(),
        b"\t" => return "tab".into(),
        b"\n" => return "line_feed".into(),
        b"\r" => return "carriage_return".into(),
        b"," => return "comma".into(),
        _ if is_separator(text) => return "separator".into(),
        _ => {}
    }
    let words = text.split(|byte| !byte.is_ascii_alphabetic()).filter(|word| (1..12).contains(&word.len())).take(2);
    words.map(|word| String::from_utf8_lossy(word).to_lowercase() + "_").collect::<String>() + "text"
}

/// Whether the built-in takes a literal as it stands.
pub(crate) fn prints(builtin: Builtin) -> bool {
    matches!(builtin, Builtin::Print | Builtin::Println)
}
