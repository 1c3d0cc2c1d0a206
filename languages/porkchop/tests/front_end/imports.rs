//! Programs of several files.

use std::io;

use porkchop_ir::{Loaded, Loader, Program, Source, with_compiler_stack};
use porkchop_syntax::compile_with;

struct Shelf<'a>(&'a [(&'a str, &'a str)]);

impl Loader for Shelf<'_> {
    fn load(&mut self, path: &str) -> io::Result<Loaded> {
        let (name, text) = self.0.iter().find(|(name, _)| *name == path).ok_or(io::ErrorKind::NotFound)?;
        Ok(Loaded { name: (*name).to_owned(), bytes: text.as_bytes().into() })
    }
}

/// The first file is the program. Each error is its file and line, and its message.
fn compile(files: &[(&str, &str)]) -> Result<Program, Vec<String>> {
    let mut source = Source::new(files[0].0, files[0].1);
    with_compiler_stack(|| compile_with(&mut source, &mut Shelf(files))).map_err(|errors| {
        let place = |at| format!("{}:{}", source.file_at(at).name(), source.position(at).line);
        errors.iter().map(|error| format!("{} {}", place(error.primary.span.start), error.message)).collect()
    })
}

#[test]
fn an_error_names_its_file_and_is_the_only_one() {
    for (main, a, b, expected) in [
        ("import \"a\"; f()", "import \"b\"", "fn f() = 1", "main:1 there is no variable or function called `f`"),
        ("import \"a\" as m; f()", "fn f() = 1", "", "main:1 there is no variable or function called `f`"),
        ("import \"a\" as m; m.g()", "fn f() = 1", "", "main:1 the imported file has no `g`"),
        ("import \"a\" as m; m._f()", "fn _f() = 1", "", "main:1 `_f` is private"),
        ("import \"a\"; let p: _P = 1", "struct _P()", "", "main:1 there is no type"),
        ("import \"a\"; f()", "\nlet x = 1\nfn f() = 1", "", "a:2 an imported file can only declare"),
        ("import \"a\"; f(); let p: P = 1", "\nfn f( = 1", "", "a:2 "),
        ("import \"c\"; import \"a\"; f().x", "", "", "main:1 cannot read `c`"),
        ("import \"c\" as m; m.f(); let p: m.P = 1", "", "", "main:1 cannot read `c`"),
        ("import \"a\"; 0", "import \"b\"", "\n\nimport \"a\"", "b:3 these imports go in a circle"),
        ("import \"a\"; 0", "fn unused() = 1 + 1.0", "", "a:1 `+` cannot take"),
        ("import \"a\"; 0", "fn f(): int", "", "a:1 `f` is declared but never defined"),
        (
            "import \"a\"; fn g() = 1; f(1)",
            "fn f<T>(x: T) = g()",
            "",
            "a:1 there is no variable or function called `g`",
        ),
        ("import \"a\"; 0", "test \"t\" { missing }", "", "a:1 there is no variable"),
        ("import \"a\" as m; import \"b\" as m", "", "", "main:1 `m` is declared twice"),
        ("if true { import \"a\" }", "", "", "main:1 `import` can only be"),
    ] {
        let errors = compile(&[("main", main), ("a", a), ("b", b)]).expect_err(main);
        assert!(errors.len() == 1 && errors[0].starts_with(expected), "{main}: {errors:?}");
    }
}

#[test]
fn a_program_carries_only_what_it_reaches() {
    let module = "fn used() = helper()\nfn helper(): int = 1\nfn unused() = $() = 2\ntest \"t\" { unused() }";
    let program = compile(&[("main", "import \"a\"; used(); test \"u\" { 0..1; $() = 1 }"), ("a", module)]).unwrap();
    let names: Vec<_> = program.functions.iter().map(|function| function.name.as_deref()).collect();
    assert_eq!(names, [Some("used"), Some("helper"), None]);
}

#[test]
fn a_soft_keyword_is_a_name_only_in_the_file_that_declares_it() {
    let module = "fn f(match: int) = match + 1";
    assert!(compile(&[("main", "import \"a\"; match f(1) { _ => () }"), ("a", module)]).is_ok());
}
