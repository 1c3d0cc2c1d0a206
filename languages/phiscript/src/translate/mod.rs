//! Writes a program in the dynamic core's tree.
//!
//! A boxed holder has a `Cell`, and any other the value itself. An array is a list of what its holders have. Each
//! function expression is a class whose fields are its members, and a call is a switch over those classes.

mod access;
mod calls;
mod classes;
mod control;
mod expressions;
mod places;

use std::collections::HashMap;

use porkchop_dynamic::{ClassId, Expr, FunctionId, Kind, Op, Program, build};
use porkchop_ir::{Source, Span};
use porkchop_rules::Builder;
use unicode_ident::{is_xid_continue, is_xid_start};

use self::access::Access;
use self::calls::Dispatch;
use self::classes::Shape;
use self::expressions::Body;
use crate::builtins::{BUILTINS, Builtin};
use crate::flow::{Flow, Holder};
use crate::tree::{self, ExprKind, Tree};

const RULES: &[&str] = &[
    include_str!("../rules/modules.pc"),
    include_str!("../rules/operators.pc"),
    include_str!("../rules/text.pc"),
    include_str!("../rules/values.pc"),
];

const KINDS: &[Kind] = &[Kind::Null, Kind::Bool, Kind::Int, Kind::Float, Kind::String, Kind::List, Kind::Dict];

pub(crate) fn program(tree: &Tree, flow: &Flow, source: &Source) -> Program {
    let mut builder = Builder::new(RULES);
    let (cell, functions) = (builder.class("Cell"), tree.functions.iter().map(|_| builder.declare()).collect());
    let (generated, classes, shapes) = Default::default();
    let builtins = reachable_builtins(tree, flow);
    let mut all = Translator { tree, flow, builder, cell, functions, generated, classes, shapes, builtins };
    for (id, function, body) in tree.bodies() {
        let first = (id.0 == 0).then(|| all.builder.quote_source(source));
        let translated = Body::function(&mut all, id, function, body, first);
        all.builder.define(all.functions[id.0], translated);
    }
    while let Some((name, id)) = all.builder.next_wanted() {
        let function = all.over_all_classes(name);
        all.builder.define(id, function);
    }
    all.builder.finish(all.functions[0], KINDS)
}

/// Those that are named after a dot, or all if something is called that was found by a computed key.
fn reachable_builtins(tree: &Tree, flow: &Flow) -> Vec<&'static Builtin> {
    fn visit(expr: &tree::Expr, flow: &Flow, is_reached: &mut [bool]) {
        match &expr.kind {
            ExprKind::Member(_, name) => {
                BUILTINS
                    .iter()
                    .zip(&mut *is_reached)
                    .for_each(|(it, is_reached)| *is_reached |= it.name.as_bytes() == &**name);
            }
            ExprKind::Index(..) if flow.groups.group(flow.groups.of_expr(expr)).is_called => is_reached.fill(true),
            _ => {}
        }
        expr.each_operand(&mut |operand| visit(operand, flow, is_reached));
    }
    let mut is_reached = vec![false; BUILTINS.len()];
    tree.bodies().for_each(|(_, _, body)| visit(body, flow, &mut is_reached));
    BUILTINS.iter().zip(is_reached).filter_map(|(builtin, is_reached)| is_reached.then_some(builtin)).collect()
}

struct Translator<'a> {
    tree: &'a Tree,
    flow: &'a Flow,
    builder: Builder,
    cell: ClassId,
    functions: Vec<FunctionId>,
    generated: HashMap<Generated, FunctionId>,
    classes: HashMap<Shape, ClassId>,
    /// In the order in which they were needed.
    shapes: Vec<(Shape, ClassId)>,
    builtins: Vec<&'static Builtin>,
}

/// A rule that depends on the program.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Generated {
    Access(Access),
    Dispatch(Dispatch),
}

/// What a holder has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Form {
    Value,
    Cell,
}

impl Translator<'_> {
    fn form(&self, holder: Option<Holder>) -> Form {
        if self.flow.is_boxed(holder) { Form::Cell } else { Form::Value }
    }

    /// A value gets a new cell.
    fn convert(&self, held: Expr, from: Form, to: Form) -> Expr {
        match (from, to) {
            (Form::Value, Form::Cell) => build::on(Op::New(self.cell, 0), held),
            (Form::Cell, Form::Value) => build::on(Op::Field(self.cell, 0), held),
            _ => held,
        }
    }

    fn call(&mut self, rule: Generated, arguments: impl Into<Vec<Expr>>, span: Span) -> Expr {
        let id = self.generated.get(&rule).copied().unwrap_or_else(|| {
            let function = match &rule {
                Generated::Access(access) => self.accessor(access),
                Generated::Dispatch(dispatch) => self.dispatcher(dispatch),
            };
            *self.generated.entry(rule).or_insert(self.builder.add(function))
        });
        build::call(id, arguments, span)
    }
}

/// For Rust, which cannot spell every string.
fn identifier(text: &[u8]) -> String {
    let spelt = |letter: char| if letter.is_alphanumeric() && is_xid_continue(letter) { letter } else { '_' };
    let name: String = String::from_utf8_lossy(text).chars().map(spelt).collect();
    if name.trim_start_matches('_').starts_with(is_xid_start) { name } else { format!("key_{name}") }
}
