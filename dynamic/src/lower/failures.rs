//! Gives each failure a function, which keeps its texts out of the code that usually runs.

use std::collections::HashMap;

use porkchop_ir::rewrite::{each_node, relocate, renumber_locals};
use porkchop_ir::{
    Body, Callee, Expr, ExprKind, Function, FunctionId, Local, LocalId, Origin, Primitive, Span, Type, build,
};

/// How many words of its message name a failure's function.
const NAMING_WORDS: usize = 6;

/// Adds functions at the end.
pub(super) fn move_out(functions: &mut Vec<Option<Function>>) {
    let mut failures = Failures { first: functions.len(), functions: Vec::new(), known: HashMap::new() };
    for function in functions.iter_mut().flatten() {
        let Body::Plain(code) = &mut function.body else { continue };
        let is_a_failure = function.origin == Origin::Library && function.result == Type::Never;
        each_node(code, &mut |expr| {
            if !is_a_failure {
                failures.move_out(expr, &function.locals);
            }
        });
    }
    functions.extend(failures.functions.into_iter().map(Some));
}

struct Failures {
    first: usize,
    functions: Vec<Function>,
    known: HashMap<String, usize>,
}

impl Failures {
    fn move_out(&mut self, expr: &mut Expr, locals: &[Local]) {
        let ExprKind::Primitive(Primitive::FailWithHelp, texts) = &expr.kind else { return };
        // An operand from another place is the user's, whose own errors must be reported there.
        let is_elsewhere =
            |it: &Expr| it.span != expr.span && matches!(it.kind, ExprKind::Call { .. } | ExprKind::Index { .. });
        let is_bound_here = |it: &Expr| it.target().is_some() || it.ty == Type::Never || is_elsewhere(it);
        if texts.iter().any(|text| text.contains(&is_bound_here)) {
            return;
        }
        let (name, span, mut used) = (name_after(&texts[0]), expr.span, Vec::new());
        expr.walk(&mut |inner| match inner.kind {
            ExprKind::Local(local) if !used.contains(&local) => used.push(local),
            _ => {}
        });
        let mut code = build::take(expr);
        renumber_locals(&mut code, &|local| LocalId(used.iter().position(|&it| it == local).unwrap_or(0) as u32));
        relocate(&mut code, Span::default());
        let number = *self.known.entry(format!("{code:?}")).or_insert_with(|| {
            relocate(&mut code, span);
            self.functions.push(Function {
                name: Some(name),
                doc: None,
                origin: Origin::Library,
                span,
                locals: used.iter().map(|local| locals[local.index()].clone()).collect(),
                parameter_count: used.len(),
                result: Type::Never,
                body: Body::Plain(code),
            });
            self.functions.len() - 1
        });
        let (callee, signature) = (FunctionId((self.first + number) as u32), self.functions[number].signature());
        let arguments = used.iter().map(|&local| build::read(locals, local, span)).collect();
        *expr = build::call(Callee::Defined(callee), signature, arguments, span);
    }
}

fn name_after(message: &Expr) -> String {
    let mut words = vec!["fail".to_owned()];
    message.walk(&mut |part| {
        if let ExprKind::String(bytes) = &part.kind {
            let text = String::from_utf8_lossy(bytes).to_lowercase();
            words.extend(
                text.split(|it: char| !it.is_ascii_alphanumeric()).filter(|it| !it.is_empty()).map(str::to_owned),
            );
        }
    });
    words[..words.len().min(NAMING_WORDS + 1)].join("_")
}
