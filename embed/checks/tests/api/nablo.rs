//! nablo scripts that call Rust, and that Rust calls.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use porkchop::{Engine, ErrorKind, List, Result, Value};

#[derive(porkchop::Data)]
struct Spot {
    x: i32,
    tags: Vec<String>,
}

struct Door;

#[porkchop::object]
impl Door {
    fn new() -> Self {
        Self
    }

    fn knock(&self) -> i64 {
        1
    }
}

fn engine() -> Engine {
    Engine::new()
        .register_type::<Door>()
        .register("sqrt", f64::sqrt)
        .register("spot", |spot: Spot| spot.x)
        .register("halved", |n: Option<f64>| n.map(|n| n / 2.0))
        .register("first", |all: Vec<Option<String>>| all.into_iter().flatten().next())
        .register("done", |done: Option<()>| done)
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
        ("halved(3) + halved(1)", "2"),
        ("halved(none)", "none"),
        ("first([\"a\"]) + format(first([none]))", "anone"),
        ("done(none)", "none"),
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
        ("halved(true)", "argument 1 of `halved` must be `num`, but it is `bool`"),
        ("spot(1)", "`spot` takes or gives the type `Spot`, which nablo lacks"),
        ("knock(1)", "`knock` takes or gives the type `Door`, which nablo lacks"),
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

const FUNCTIONS: &str = r#"
    object Point { x: num, tags: Array<str> }
    fn add(a: num, b: num) -> num { return a + b; }
    fn count_to(n: num) -> num { i = 0; loop { if i >= n { break; } i = i + 1; } return i; }
    fn greet(name: str, loud: bool) -> str { if loud { return name + "!"; } return name; }
    fn grown(rows: Array<Array<num>>) -> Array<Array<num>> { rows.push([rows.len()]); return rows; }
    fn kind(value: dyn<Any>) -> str { return value.type(); }
    fn same(value: dyn<Any>) -> dyn<Any> { return value; }
    fn root(n: num) -> Result<num, str> { if n < 0 { return Block("negative"); } return Pass(sqrt(n)); }
    fn moved(point: Point) -> Point { point.x = point.x + point.tags.len(); return point; }
    fn wrong() -> num { return "one"; }
    fn quiet() {}
    print(add(1, 2));
"#;

#[test]
fn rust_calls_a_script_with_values_that_fit() -> Result<()> {
    let script = engine().compile("test.nablo", FUNCTIONS)?;
    assert_eq!(script.call::<f64>("add", (0.25, 0.5))?, 0.75);
    assert_eq!(script.call::<i64>("add", (1_u8, 1_i64 << 53))?, 1 << 53);
    assert_eq!(script.call::<usize>("count_to", (2.5,))?, 3);
    assert_eq!(script.call::<String>("greet", ("hi", true))?, "hi!");
    assert_eq!(script.call::<char>("greet", ('é', false))?, 'é');
    assert_eq!(script.call::<Vec<Vec<u32>>>("grown", (vec![vec![1, 2], vec![]],))?, [vec![1, 2], vec![], vec![2]]);
    assert_eq!(script.call::<(Vec<i64>, Vec<f64>)>("grown", ([(1, 2.0)],))?, (vec![1, 2], vec![1.0]));
    assert_eq!(script.call::<f64>("root", (Value::new(9),))?, 3.0);
    assert_eq!(script.call::<String>("kind", (vec![vec![vec![1]]],))?, "Array<Array<Array<num>>>");
    assert_eq!(script.call::<String>("kind", ((),))?, "none");
    assert_eq!(script.call::<Vec<String>>("same", (["a", "b"],))?, ["a", "b"]);
    assert_eq!(script.call::<Value>("same", (7,))?.get::<f64>()?, 7.0);
    assert_eq!(script.call::<Option<u8>>("same", (Some(7),))?, Some(7));
    assert_eq!(script.call::<Option<u8>>("same", (None::<String>,))?, None);
    assert_eq!(script.call::<Vec<Option<char>>>("same", ([Some("a")],))?, [Some('a')]);
    assert_eq!(
        script.call::<HashMap<String, Value>>("moved", (Spot { x: 3, tags: Vec::new() },))?["x"].get::<f64>()?,
        3.0
    );
    script.call::<()>("quiet", ())?;
    script.call::<()>("add", (1, 2))?;

    let point = HashMap::from([("x", Value::new(1)), ("tags", Value::new(vec!["a".to_owned()]))]);
    let point = script.call::<HashMap<String, Value>>("moved", (point,))?;
    assert_eq!((point["x"].get::<f64>()?, point["tags"].to_string()), (2.0, "[a]".to_owned()));

    let (exact, loose) = (script.function::<(f64, f64), f64>("add")?, script.function::<(i32, i32), i32>("add")?);
    assert_eq!((exact.call((1.5, 1.0))?, loose.call((20, 22))?), (2.5, 42));
    Ok(())
}

#[test]
fn a_call_from_rust_that_does_not_fit_names_both_types() -> Result<()> {
    use ErrorKind::{Mismatch, Runtime};
    let script = engine().compile("test.nablo", FUNCTIONS)?;
    let point = |x| (HashMap::from([("x", x)]),);
    for (error, kind, message) in [
        (script.call::<()>("ad", ()).err(), Mismatch, "the script has no function `ad`; did you mean `add`?"),
        (script.call::<()>("add", (1,)).err(), Mismatch, "`add` takes `(float, float)`, but was given `(int)`"),
        (
            script.function::<(i64, String), ()>("add").err(),
            Mismatch,
            "`add` takes `(float, float)`, but was given `(int, string)`",
        ),
        (script.call::<bool>("add", (1, 2)).err(), Mismatch, "`add` gives `float`, but `bool` was asked for"),
        (script.call::<f64>("quiet", ()).err(), Mismatch, "`quiet` gives `none`, but `float` was asked for"),
        (script.call::<f64>("same", ("a",)).err(), Mismatch, "the result is `string`, but `float` was asked for"),
        (
            script.call::<i64>("add", (1, 0.5)).err(),
            Mismatch,
            "the result is `float`, but `int` was asked for: 1.5 does not fit exactly",
        ),
        (
            script.call::<f64>("add", (0, i64::MAX)).err(),
            Mismatch,
            "argument 2 is taken as `float`, but is `int`: 9223372036854775807 does not fit exactly",
        ),
        (
            script.call::<f64>("root", (Value::new(true),)).err(),
            Mismatch,
            "argument 1 is taken as `float`, but is `bool`",
        ),
        (
            script.call::<f64>("root", (None::<f64>,)).err(),
            Mismatch,
            "argument 1 is taken as `float`, but is `Option<float>`: `none` is not `float`",
        ),
        (
            script.call::<()>("same", (Door,)).err(),
            Runtime,
            "the argument `value` of `same` is of a type of the host's, which nablo cannot hold",
        ),
        (script.call::<f64>("root", (-1,)).err(), Runtime, "negative"),
        (script.call::<f64>("wrong", ()).err(), Runtime, "the result of `wrong` must be `num`, but it is `str`"),
        (script.call::<()>("same", ((1, "a"),)).err(), Runtime, "an array of `num` cannot hold `str`"),
        (
            script.call::<()>("moved", (1,)).err(),
            Runtime,
            "the argument `point` of `moved` must be `Point`, but it is `num`",
        ),
        (
            script.call::<()>("moved", point(Value::new(1))).err(),
            Runtime,
            "the argument `point` of `moved` lacks the field `tags` of `Point`",
        ),
        (
            script.call::<()>("moved", point(Value::new(true))).err(),
            Runtime,
            "the field `x` of `Point` must be `num`, but it is `bool`",
        ),
    ] {
        assert_eq!(error.as_ref().map(|error| (error.kind(), error.message())), Some((kind, message)));
    }
    script.capture_output();
    script.run::<()>()?;
    assert_eq!(script.take_output(), b"3");
    Ok(())
}

#[test]
fn the_other_languages_run_beside_functions_that_they_cannot_see() -> Result<()> {
    for (name, source) in [
        ("a.pine", "fn sqrt() -> int { return 7; } fn main() -> void { output `sqrt()`; }"),
        ("a.phi", "import io; io.write(7);"),
        ("a.vm", "print(7)"),
    ] {
        let script = engine().compile(name, source)?;
        script.capture_output();
        script.run::<()>()?;
        assert_eq!(script.take_output().trim_ascii(), b"7", "{name}");
    }
    Ok(())
}
