//! Checks a macro's code, and translates it to a module whose external functions are the host's.

use std::collections::HashSet;

use porkchop_ir::{
    Body, Builtin, Callee, Diagnostic, Expr, ExprKind, Function, FunctionId, Local, Program, Signature, Span, Type,
    Unit, reduce,
};
use porkchop_transpiler::{Embedded, Embedding, Passes};
use proc_macro2::{Ident, TokenStream};
use quote::quote;

use crate::Library;
use crate::boundary::{self, Boundary};
use crate::code::Code;
use crate::failure::{Failure, Result};
use crate::header::Header;
use crate::named::{self, OwnTypes};
use crate::names::Names;

/// A program as Rust.
pub(crate) struct Translation<'a> {
    pub(crate) boundary: Boundary<'a>,
    /// As it was translated.
    pub(crate) program: Program,
    /// The module, and what it needs beside it.
    pub(crate) items: TokenStream,
}

pub(crate) fn check(library: &Library, header: &Header, code: &mut Code) -> Result<Unit> {
    let unit = code.check(&header.environment())?;
    if let Some(span) = mention(&unit.program, Builtin::Eval).filter(|_| !library.has_eval) {
        let diagnostic = Diagnostic::new("`eval` needs the virtual machine, which this build leaves out", span);
        return Err(code.failure(&[diagnostic.help("turn on the `eval` feature of `porkchop-lang`")]));
    }
    Ok(unit)
}

pub(crate) fn translate<'a>(
    names: &'a Names,
    module: &'a Ident,
    header: &'a Header,
    code: &Code,
    mut program: Program,
    (exports, own_types): (&[FunctionId], OwnTypes),
) -> Result<Translation<'a>> {
    let called = mentioned_functions(&program);
    let methods: Vec<_> =
        (0..).map(FunctionId).zip(&header.types.methods).filter(|(id, _)| called.contains(id)).collect();
    let imports: Vec<_> = (header.types.methods.len() as u32..).map(FunctionId).zip(&header.functions).collect();
    let externals = methods.iter().map(|&(id, _)| id).chain(imports.iter().map(|&(id, _)| id));
    let mut interface = Vec::new();
    for id in externals.chain(exports.iter().copied()).chain([program.entry()]) {
        let Signature { mut parameters, result } = program.function(id).signature();
        parameters.push(result);
        if let Some(message) = named::objection(parameters.clone(), own_types) {
            return Err(match imports.iter().find(|(imported, _)| *imported == id) {
                Some((_, import)) => Failure::new(import.name.span(), &message),
                None => code.failure(&[Diagnostic::new(message, program.function(id).span)]),
            });
        }
        interface.extend(parameters);
    }

    let has_eval = mention(&program, Builtin::Eval).is_some();
    let reads_arguments = has_eval || mention(&program, Builtin::GetArgs).is_some();
    // Code that leaves inside a `Value` may be run by a script, whose limits it must then obey.
    let has_any = has_eval || interface.iter().any(|ty| ty.reach().any);
    if has_any && reduce::code_may_escape(&program) {
        reduce::count_steps(&mut program);
    }
    let crossing = named::reached(interface.iter().cloned());
    // An error that the code catches may hold one of the host's.
    let holds_host_values = has_any
        || !interface.iter().all(boundary::is_data)
        || crossing.iter().any(|named| named.is_host_object())
        || porkchop_transpiler::needs_unwinding(&program);
    let exit = route_exit_to_host(&mut program);
    let Names { private, std, .. } = names;
    let embedding = Embedding {
        prelude: quote!(#private::prelude),
        eval: quote!(#private::eval),
        exports: exports.to_vec(),
        passes: Passes::all(),
        shares_tuples: interface.iter().any(|ty| boundary::shares_tuples(ty, header.shares_lists)),
    };
    let (dependencies, file) = (code.dependencies(std), code.file_name(std));
    let embedded = porkchop_transpiler::embed_in_host(&program, &code.source, &embedding, std, module);
    let start = quote!(#private::Start { file: #file, reads_arguments: #reads_arguments });
    let boundary = Boundary { names, header, module, embedded, start, holds_host_values };

    let Embedded { items, .. } = &boundary.embedded;
    let signature = |id| program.function(id).signature();
    let methods = methods.iter().map(|&(id, method)| boundary.method(id, &signature(id), method));
    let methods =
        methods.chain(imports.iter().map(|&(id, it)| boundary.imported(id, &signature(id), &it.name, &it.value)));
    let conversions = crossing.iter().filter(|named| !named.is_host_object()).map(|named| boundary.conversions(named));
    let host_types = host_types(&boundary);
    let exit = exit.map(|id| boundary.embedded.name(id)).into_iter();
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
        #host_types
        #(#conversions)*
        #dependencies
    };
    Ok(Translation { boundary, program, items })
}

/// Tells the module the host's types, which it cannot name.
fn host_types(
    Boundary { names: Names { private, .. }, header, module, embedded, .. }: &Boundary,
) -> Option<TokenStream> {
    let types = embedded.host_types().filter_map(|(named, name)| {
        let (path, _) = header.types.find(named)?;
        Some(quote!(type #name = <#path as #private::Typed>::Native;))
    });
    let types: TokenStream = types.collect();
    (!types.is_empty()).then(|| quote!(impl #module::HostTypes for #module::Host { #types }))
}

fn mentioned_functions(program: &Program) -> HashSet<FunctionId> {
    let mut found = HashSet::new();
    for code in program.functions.iter().filter_map(Function::code) {
        code.walk(&mut |expr| {
            if let ExprKind::Function(Callee::Defined(id)) = expr.kind {
                found.insert(id);
            }
        });
    }
    found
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
