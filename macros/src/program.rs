//! Checks a macro's code, and translates it to a module whose external functions are the host's.

use porkchop_ir::{
    Body, Builtin, Callee, Diagnostic, Environment, Expr, ExprKind, Form, Function, FunctionId, Local, Program,
    Signature, Span, Type, Unit, reduce,
};
use porkchop_transpiler::{Embedded, Embedding, Passes};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::Library;
use crate::boundary::{self, Boundary};
use crate::code::Code;
use crate::failure::{Failure, Result};
use crate::header::Header;
use crate::names::Names;

/// A program as Rust.
pub(crate) struct Translation<'a> {
    pub(crate) boundary: Boundary<'a>,
    pub(crate) entry: FunctionId,
    /// The module, and what it needs beside it.
    pub(crate) items: TokenStream,
    /// The first argument of `run`.
    pub(crate) start: TokenStream,
}

pub(crate) fn check(library: &Library, header: &Header, code: &mut Code) -> Result<Unit> {
    let unit = code.check(&environment(header))?;
    if let Some(span) = mention(&unit.program, Builtin::Eval).filter(|_| !library.has_eval) {
        let diagnostic = Diagnostic::new("`eval` needs the virtual machine, which this build leaves out", span);
        return Err(code.failure(&[diagnostic.help("turn on the `eval` feature of `porkchop-lang`")]));
    }
    Ok(unit)
}

pub(crate) fn environment(header: &Header) -> Environment {
    Environment {
        variables: header.variables.iter().map(|it| (it.porkchop_name(), it.ty.clone())).collect(),
        functions: header.functions.iter().map(|it| (it.porkchop_name(), it.ty.clone())).collect(),
        form: Form::Lines,
        ..Environment::default()
    }
}

pub(crate) fn translate<'a>(
    names: &'a Names,
    module: &Ident,
    header: &Header,
    code: &Code,
    mut program: Program,
    exports: &[FunctionId],
) -> Result<Translation<'a>> {
    let mut interface = Vec::new();
    let externals = (0..).map(FunctionId).zip(&header.functions);
    for id in externals.clone().map(|(id, _)| id).chain(exports.iter().copied()).chain([program.entry()]) {
        let Signature { parameters, result } = program.function(id).signature();
        if let Some(message) = parameters.iter().chain([&result]).find_map(boundary::objection) {
            return Err(match header.functions.get(id.index()) {
                Some(import) => Failure::new(import.name.span(), &message),
                None => code.failure(&[Diagnostic::new(message, program.function(id).span)]),
            });
        }
        interface.extend(parameters.into_iter().chain([result]));
    }

    let has_eval = mention(&program, Builtin::Eval).is_some();
    let reads_arguments = has_eval || mention(&program, Builtin::GetArgs).is_some();
    // Code that leaves inside a `Value` may be run by a script, whose limits it must then obey.
    let has_any = has_eval || interface.iter().any(|ty| ty.contains(&|part| *part == Type::Any));
    if has_any && reduce::code_may_escape(&program) {
        reduce::count_steps(&mut program);
    }
    let holds_host_values = has_any || !interface.iter().all(boundary::is_data);
    let exit = route_exit_to_host(&mut program);
    let Names { private, std, .. } = names;
    let embedding = Embedding {
        prelude: quote!(#private::prelude),
        eval: quote!(#private::eval),
        exports: exports.to_vec(),
        passes: Passes::all(),
        shares_tuples: interface.iter().any(|ty| boundary::shares_tuples(ty, header.shares_lists)),
    };
    let boundary = Boundary::new(
        names,
        porkchop_transpiler::embed_in_host(&program, &code.source, &embedding, std),
        header.shares_lists,
    );

    let Embedded { items, .. } = &boundary.embedded;
    let methods = externals.map(|(id, import)| boundary.host_method(id, import, holds_host_values));
    let exit = exit.map(|id| boundary.embedded.name(id)).into_iter();
    let (dependencies, file) = (code.dependencies(std), code.file_name(std));
    let (number, status, at) = (names.own("number"), names.own("status"), names.own("at"));
    let program_id = names.own("id");
    let items = quote! {
        mod #module { #items }
        impl #module::Host {
            const SOURCE_NAME: &'static #std::primitive::str = #file;
            #(#methods)*
            #[inline]
            fn function_id(#number: #std::primitive::u32) -> #std::primitive::u64 {
                static #program_id: #private::ProgramId = #private::ProgramId::new();
                #private::ProgramId::function(&#program_id, #number)
            }
            #(fn #exit(#status: #std::primitive::i64, #at: #private::prelude::At) -> ! {
                #private::exit(#status, #at)
            })*
        }
        #dependencies
    };
    let start = quote!(#private::Start { file: #file, reads_arguments: #reads_arguments });
    Ok(Translation { boundary, entry: program.entry(), items, start })
}

fn is_builtin(expr: &Expr, builtin: Builtin) -> bool {
    matches!(expr.kind, ExprKind::Function(Callee::Builtin(other)) if other == builtin)
}

fn mention(program: &Program, builtin: Builtin) -> Option<Span> {
    let mut found = None;
    for code in program.functions.iter().filter_map(Function::code) {
        code.walk(&mut |expr| found = found.or(is_builtin(expr, builtin).then_some(expr.span)));
    }
    found
}

/// Makes calls of `exit` go to an external function, which is told their position. It takes the entry's number, which
/// nothing can print.
fn route_exit_to_host(program: &mut Program) -> Option<FunctionId> {
    fn route(expr: &mut Expr, exit: FunctionId) {
        if let ExprKind::Call { callee, .. } = &mut expr.kind
            && is_builtin(callee, Builtin::Exit)
        {
            callee.kind = ExprKind::Function(Callee::Defined(exit));
        }
        expr.each_operand_mut(&mut |operand| route(operand, exit));
    }

    let (span, exit) = (mention(program, Builtin::Exit)?, program.entry());
    for function in &mut program.functions {
        if let Body::Plain(code) | Body::Generator(code) = &mut function.body {
            route(code, exit);
        }
    }
    let (name, locals) = (Some("exit".to_owned()), vec![Local { name: None, ty: Type::Int }]);
    let function = Function {
        name,
        doc: None,
        origin: porkchop_ir::Origin::Program,
        span,
        locals,
        parameter_count: 1,
        result: Type::Never,
        body: Body::External,
    };
    program.functions.insert(exit.index(), function);
    Some(exit)
}
