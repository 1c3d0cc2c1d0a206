//! nablo scripts that call Rust, and that Rust calls.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use porkchop::{Engine, ErrorKind, List, Result, Value};

fn engine() -> Engine {
    Engine::new()
        .register("sqrt", f64::sqrt)
        .register("half", |n: i64| n / 2)
        .register("narrow", |n: u16| n)
        .register("next", |byte: u8| byte.wrapping_add(1))
        .register("upper", |letter: char| letter.to_ascii_uppercase())
        .register("repeat", |text: &str, times: usize| text.repeat(times))
        .register("flip", |truth: bool| !truth)
        .register("nothing", || ())
        .register("sums", |rows: Vec<Vec<i64>>| rows.iter().map(|row| row.iter().sum()).collect::<Vec<i64>>())
        .register("words", |text: &str| text.split(' ').map(str::to_owned).collect::<Vec<_>>())
        .register("swap", |(x, y): (f64, f64)| (y, x))
        .register("mixed", || (1, "one"))
        .register("show", |value: Value| format!("{value}: {}", value.type_name()))
        .register("same", |value: Value| value)
        .register("boxed", || Value::new(vec![1, 2]))
        .register("table", || Value::new(HashMap::from([(1, 2)])))
        .register("huge", || i64::MAX)
        .register("parse", |text: &str| text.parse::<i64>())
        .register("count", |table: HashMap<String, i64>| table.len())
}

fn printed(engine: &Engine, source: &str) -> Result<String> {
    let script = engine.compile("test.nablo", source)?;
    script.capture_output();
    script.run::<()>()?;
    Ok(String::from_utf8(script.take_output()).unwrap())
}

#[test]
fn a_script_calls_registered_functions() -> Result<()> {
    let cases = [
        ("sqrt(2.25)", "1.5"),
        ("sqrt(4) / 4", "0.5"),
        ("half(-7) + 0.5", "-2.5"),
        ("next(255)", "0"),
        ("upper(\"a\") + repeat(\"b\", 2)", "Abb"),
        ("flip(false)", "true"),
        ("nothing()", "none"),
        ("sums([[1, 2], [], [3]])", "[3,0,3]"),
        ("sums([]).len()", "0"),
        ("words(\"a b\").type()", "Array<str>"),
        ("swap([1, 2])", "[2,1]"),
        ("show(2)", "2: float"),
        ("show(Pass([\"a\"]))", "[a]: [any]"),
        ("show(Point { x: true })", "@[x: true]: @[string: any]"),
        ("same([[1], [2, 3]])", "[[1],[2,3]]"),
        ("boxed()[1] / 4", "0.5"),
    ];
    let lines: String = cases.iter().map(|(code, _)| format!("println({code});\n")).collect();
    let output = printed(&engine(), &(lines + "object Point { x: bool }"))?;
    assert_eq!(Vec::from_iter(output.lines()), cases.map(|(_, expected)| expected));
    Ok(())
}

#[test]
fn a_bad_call_of_a_registered_function_fails_at_its_line() -> Result<()> {
    let cases = [
        ("sqrt(\"4\")", "argument 1 of `sqrt` must be `num`, but it is `str`"),
        ("sqrt(1, 2)", "`sqrt` takes 1 argument, but is given 2"),
        ("half(1.5)", "argument 1 of `half` must be a whole number of at most 64 bits, but it is 1.5"),
        ("half(0 / 0)", "argument 1 of `half` must be a whole number of at most 64 bits, but it is NaN"),
        ("narrow(-1)", "-1 does not fit in a `u16`"),
        ("next(256)", "argument 1 of `next` must be a whole number from 0 to 255, but it is 256"),
        ("upper(\"ab\")", "argument 1 of `upper` must be one character, but it has 2"),
        ("repeat(\"a\", none)", "argument 2 of `repeat` must be `num`, but it is `none`"),
        ("sums(1)", "argument 1 of `sums` must be `Array<Array<num>>`, but it is `num`"),
        ("sums([[], [\"a\"]])", "an element of an element of argument 1 of `sums` must be `num`, but it is `str`"),
        ("swap([1])", "argument 1 of `swap` must have 2 elements, but it has 1"),
        ("mixed()", "an array of `num` cannot hold `str`"),
        ("show(Block(\"no\"))", "no"),
        ("table()", "the result of `table` is of a type of the host's, which nablo cannot hold"),
        ("huge()", "the result of `huge` is 9223372036854775807, which a `num` cannot hold exactly"),
        ("parse(\"x\")", "invalid digit found in string"),
        ("count([])", "`count` takes or gives a map, which nablo lacks"),
        ("sqr(4)", "there is no function `sqr`"),
    ];
    let functions = cases.iter().enumerate().map(|(index, (code, _))| format!("fn case{index}() {{ {code}; }}\n"));
    let script = engine().compile("test.nablo", functions.collect::<String>())?;
    for (index, (code, message)) in cases.into_iter().enumerate() {
        let error = script.call::<()>(&format!("case{index}"), ()).unwrap_err();
        let line = error.position().map(|position| position.line as usize);
        assert_eq!((error.kind(), error.message(), line), (ErrorKind::Runtime, message, Some(index + 1)), "{code}");
    }
    Ok(())
}

#[test]
fn a_declaration_hides_a_registered_function_which_hides_a_built_in() -> Result<()> {
    let engine = Engine::new().register("f", || 1).register("g", || 2).register("g", || 3).register("format", || 4);
    assert_eq!(printed(&engine, "fn f() -> num { return 0; } print!(f(), g(), format());")?, "0, 3, 4");
    Ok(())
}

#[test]
fn arguments_run_in_order_and_arrays_cross_as_copies() -> Result<()> {
    let (kept, log) = (List::<f64>::new(), Rc::new(RefCell::new(Vec::new())));
    let (shared, noted) = (kept.clone(), log.clone());
    let engine = Engine::new()
        .register("note", move |n: i64| noted.borrow_mut().push(n))
        .register("both", |(): (), (): ()| ())
        .register("shared", move || shared.clone())
        .register("grow", |list: List<f64>| list.push(9.0));
    let source = "both(note(1), note(2)); a = shared(); a.push(1); grow(a); print(a);";
    assert_eq!((printed(&engine, source)?.as_str(), kept.len(), log.take()), ("[1]", 0, vec![1, 2]));
    Ok(())
}

#[test]
fn a_macro_cannot_call_a_registered_function_but_its_code_can() -> Result<()> {
    let source = "macro! root!(code) { return \"print(sqrt(\" + code[0] + \"));\"; } root!(9);";
    assert_eq!(printed(&engine(), source)?, "3");
    let error = printed(&engine(), "macro! early!(code) { return format(sqrt(4)); } early!();").unwrap_err();
    assert_eq!(error.message(), "there is no function `sqrt`");
    Ok(())
}
