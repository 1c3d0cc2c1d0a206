//! A file's tests as a program of their own.

use porkchop_ir::{
    Arm, Body, Builtin, Callee, CompareOp, Compiled, Expr, ExprKind, Form, Language, Loader, Program, Source, Span,
    TokenClass, Type, Unit, build,
};

use crate::{Porkchop, ast};

/// Compiles a Porkchop file to a program that reads a test's number, from 0, on a line of input, and runs that test. The
/// file's own lines are checked, but do not run.
pub struct PorkchopTests;

impl PorkchopTests {
    /// Whether a file is worth compiling for its tests.
    pub fn are_in(file: &Source) -> bool {
        let is_test = |line: &ast::Expr| matches!(line.kind, ast::ExprKind::Test { .. });
        file.text().contains("test") && crate::parse(file, Form::File).tree.top_lines().iter().any(is_test)
    }
}

impl Language for PorkchopTests {
    fn name(&self) -> &'static str {
        "porkchop-tests"
    }

    fn title(&self) -> &'static str {
        Porkchop.title()
    }

    fn extensions(&self) -> &'static [&'static str] {
        &[]
    }

    fn compile(&self, name: &str, bytes: &[u8], loader: &mut dyn Loader) -> Compiled<Program> {
        Compiled::of(self.decode(name, bytes), |source| crate::compile_tests(source, loader).map(with_chooser))
    }

    fn tokens(&self, file: &Source) -> Vec<(Span, TokenClass)> {
        Porkchop.tokens(file)
    }
}

fn with_chooser(Unit { mut program, functions: tests, .. }: Unit) -> Program {
    let (span, mut locals) = (Span::default(), Vec::new());
    let supplied =
        |builtin: Builtin, arguments| build::call(Callee::Builtin(builtin), builtin.signature(), arguments, span);
    let chosen = build::new_local(&mut locals, Some("chosen"), &Type::Int);
    let arms = (0..).zip(tests).map(|(number, (_, id))| {
        let (test, number) = (program.function(id), build::int(number, span));
        let condition = build::compare(CompareOp::Equal, build::read(&locals, chosen, span), number);
        Arm { condition, body: build::call(Callee::Defined(id), test.signature(), Vec::new(), test.span) }
    });
    let arms: Vec<_> = arms.collect();
    let mut lines =
        vec![build::declare(chosen, supplied(Builtin::ParseInt, vec![supplied(Builtin::ReadLine, Vec::new())]))];
    if !arms.is_empty() {
        lines.push(Expr::new(
            ExprKind::If { arms, otherwise: Box::new(build::block(Vec::new(), span)) },
            Type::None,
            span,
        ));
    }
    let entry = program.entry().index();
    let entry = &mut program.functions[entry];
    (entry.locals, entry.result, entry.body) = (locals, Type::None, Body::Plain(build::statements(lines, span)));
    program
}
