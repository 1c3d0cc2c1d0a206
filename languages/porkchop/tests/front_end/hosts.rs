//! What shells, embedders and editors ask of the front end.

use porkchop_ir::{Body, Signature, Source, Type};
use porkchop_syntax::{Environment, Form, Target, analyse, compile_in, is_incomplete, mermaid, parse_type, type_name};

fn defined(text: &str, environment: &Environment) -> (Vec<String>, Vec<String>) {
    let unit = compile_in(&Source::new("entry", text), environment).unwrap();
    let variables = unit.variables.into_iter().map(|(name, _)| name).collect();
    (variables, unit.functions.into_iter().map(|(name, _)| name).collect())
}

#[test]
fn a_unit_lists_what_it_certainly_defines() {
    let environment =
        Environment { form: Form::Lines, variables: vec![("old".into(), Type::Int)], ..Default::default() };
    for (text, variables, functions) in [
        ("let (a, _, b) = (old, 2, 3); fn f() = { let c = 1 }", &["a", "b"][..], &["f"][..]),
        ("{ let a = 1; fn f() = 1 }", &[], &[]),
        ("(let a = true) && (let b = true)", &["a"], &[]),
        ("let a = 1; if eof() { return 0 }; let b = 2", &["a"], &[]),
    ] {
        let (found_variables, found_functions) = defined(text, &environment);
        assert_eq!(found_variables, variables, "text: {text}");
        assert_eq!(found_functions, functions, "text: {text}");
    }
}

#[test]
fn an_environment_supplies_names_and_the_result_type() {
    let gives = |result| ("host".to_owned(), Signature { parameters: vec![], result });
    let environment = Environment {
        host: None,
        types: Default::default(),
        earlier: Vec::new(),
        is_script: false,
        variables: vec![("x".into(), Type::Int), ("x".into(), Type::Bool)],
        functions: vec![gives(Type::Int), gives(Type::list(Type::Char))],
        form: Form::Expression,
        result: Some(Type::list(Type::Char)),
    };
    let compile = |text| compile_in(&Source::new("entry", text), &environment);
    let program = compile("if x { host() } else { [] }").unwrap().program;
    assert!(matches!(program.functions[1].body, Body::External));
    assert_eq!(program.function(program.entry()).parameter_count, 2);
    assert!(compile("1").is_err());
    assert!(compile("1; []").is_err());
}

#[test]
fn entries_are_incomplete_only_while_more_lines_can_help() {
    for text in ["{", "f(1,\n", "[1, {", "\"\"\"a\n", "1 +", "try {}", "1 + \\", "1 + \\ # more\n", "\"a ${"] {
        assert!(is_incomplete(text), "text: {text:?}");
    }
    for text in ["", "1++", "{}", "\"{", "'(' # {", "(]", "{ \"a", "1 \\\n+ 2", "1 \\\n\n"] {
        assert!(!is_incomplete(text), "text: {text:?}");
    }
}

#[test]
fn types_are_read_as_they_are_written() {
    for text in ["never", "(int, [*char])", "@[(int, int): bool]", "@[((int, int): bool)]", "(): (any): never"] {
        assert_eq!(type_name(&parse_type(text).unwrap()), text);
    }
    for text in ["", "[never]", "int int", "list"] {
        assert!(!parse_type(text).unwrap_err().is_empty(), "text: {text}");
    }
}

#[test]
fn a_broken_file_still_has_definitions_uses_and_types() {
    let text = "{\n    let total = 1.5\n    let broken = (total +\n    fn twice(n: int) = n * 2\n    total.\n}";
    let analysis = analyse(&Source::new("broken", text));
    assert_eq!(analysis.errors.len(), 2);
    let facts = &analysis.facts;
    let described = facts.definitions.iter().map(|it| (&text[it.name.range()], it.ty.as_ref().map(type_name)));
    let expected = [("total", Some("float")), ("broken", None), ("twice", Some("(int): int")), ("n", Some("int"))];
    assert_eq!(described.collect::<Vec<_>>(), expected.map(|(name, ty)| (name, ty.map(String::from))));
    assert_eq!(facts.uses.iter().filter(|(_, target)| *target == Target::Definition(0)).count(), 2);
    assert_eq!(&text[facts.definitions[3].scope.range()], "n * 2");
    let receiver = text.rfind("total").unwrap() as u32;
    assert!(facts.types.iter().any(|(span, ty)| span.start == receiver && *ty == Type::Float));
}

#[test]
fn mermaid_keeps_markup_in_strings_as_text() {
    let graph = mermaid(&Source::new("markup", r#"print("<b>&amp; #35; %%{ 1 < 2")"#)).unwrap();
    assert_eq!(graph.lines().last(), Some(r#"2["&quot#60;b>#38;amp; #35;35; #37;%{ 1 < 2&quot"]"#));
}

#[test]
fn a_function_keeps_the_comment_directly_above_it() {
    let environment = Environment { form: Form::Lines, ..Environment::default() };
    for (above, expected) in [
        ("# One.\n##\n  #   Two.\n  ", Some("One.\n\n  Two.")),
        ("1\n# Apart.\n\n# Near.\n", Some("Near.")),
        ("# Ahead.\nfn f(): int\n", Some("Ahead.")),
        ("# Ahead.\nfn f(): int\n# Own.\n", Some("Own.")),
        ("1 # About 1.\n", None),
        ("# About 1.\n1; ", None),
        ("\"\"\"\n# Text.\"\"\"\n", None),
        ("#!/usr/bin/env pork\n", None),
    ] {
        let program = compile_in(&Source::new("", format!("{above}fn f() = 1")), &environment).unwrap().program;
        assert_eq!(program.functions[0].doc.as_deref(), expected, "{above}");
    }
}
