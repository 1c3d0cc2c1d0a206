//! The front end, through its public functions. The conformance cases are run by the commands' tests.

mod diagnostics;
mod extensions;
mod hosts;
mod imports;
mod limits;
mod meter;
mod rules;

use porkchop_ir::{Diagnostic, NoFiles, Source, with_compiler_stack};
use porkchop_syntax::{Environment, Form, compile, compile_in, find_errors, parse, type_name};

/// The type of some lines, or the messages of their errors.
fn check(text: &str) -> Result<String, Vec<String>> {
    with_compiler_stack(|| {
        let environment = Environment { form: Form::Lines, ..Environment::default() };
        // A check that keeps no tree must agree with one that does.
        let file = Source::new("test.pc", format!("{{{text}\n}}"));
        let found = find_errors(&mut file.clone(), &parse(&file, Form::File), &mut NoFiles);
        assert_eq!(found, compile(&file).err().unwrap_or_default(), "text: {text}");
        match compile_in(&Source::new("test.pc", text), &environment) {
            Ok(unit) => Ok(type_name(&unit.program.function(unit.program.entry()).result)),
            Err(errors) => Err(errors.into_iter().map(|error| error.message).collect()),
        }
    })
}

/// What a user sees for a file that has errors.
fn report(bytes: impl Into<Vec<u8>>) -> String {
    match Source::decode("test.pc", bytes) {
        Ok(source) => with_compiler_stack(|| {
            let errors = compile(&source).expect_err("the text has errors");
            Diagnostic::render_all(&errors, &source, false)
        }),
        Err(failed) => failed.1.render(&failed.0, false),
    }
}

#[track_caller]
fn assert_one_error(text: &str, words: &str) {
    let shown: String = text.chars().take(200).collect();
    match check(text) {
        Err(errors) => assert!(errors.len() == 1 && errors[0].contains(words), "{shown}\ngave {errors:?}"),
        Ok(ty) => panic!("{shown}\nwas accepted as {ty}"),
    }
}
