//! The static rules of what the original lacks, as tables of small inputs.

use porkchop_ir::limits::MAX_NESTING;

use crate::{assert_one_error, check};

#[test]
fn accepted_texts_have_these_types() {
    for (text, ty) in [
        ("struct P<A>(a: A); P(P(1)).a.a", "int"),
        ("let n = 1; struct P(a: typeof(n)); P", "(int): P"),
        ("struct A(b: Option<B>); struct B(a: [A]); A(Some(B([])))", "A"),
        ("enum T { T(int), U }; (T.T(1), T(2), U is T, T.U is T.U)", "(T, T, bool, bool)"),
        ("enum A { X }; enum B { X }; let a: A = X; (a, X, a == X)", "(A, B, bool)"),
        ("enum E { X }; let E = 1; fn X(n: int) = 'c'; E.X()", "char"),
        ("fn f<S>(s: S, g: (elementof(S)): int) = 0; f(\"ab\", $(c) = c as int)", "int"),
        ("fn f<F>(g: F): returnof(F) = g(); f($() = 1.0)", "float"),
        ("fn f<T>(p: T): elementof(T, 1) = p[1]; f((1, 'c'))", "char"),
        ("fn f(n: int) = 'c'; fn f<S>(s: S): elementof(S) = s[0]; (f(1), f([1.0]))", "(char, float)"),
        (
            "fn f(a: [int]) = 1; fn f(a: @[int]) = 'c'; fn f(a: Option<int>) = 1.0; (f([]), f(@[]), f(None))",
            "(int, char, float)",
        ),
        ("fn f(g: (int): int) = 1; fn f(g: (int, int): int) = 'c'; (f($(a) = a), f($(a, b) = a))", "(int, char)"),
        ("fn f() = 1; fn f(a: int) = 'c'; (f(), f(1))", "(int, char)"),
        ("fn f(n: int) = n; fn f(s: string) = f(sizeof s); f", "(string): int"),
        ("let a = f([1]); fn g() = 1; fn f<T>(x: T): int = g(); a", "int"),
        ("fn f<T>(x: T) = g(x); fn g(n: int): char = 'c'; f(1)", "char"),
        ("fn g(n: int) = 'c'; fn f<T>(x: T) = g(x); fn g(n: int) = 1.0; f(1)", "char"),
        (
            "fn f<T>(x: T) = { struct L(t: T); fn g<U>(u: U) = (L(x0()), u); fn x0(): T = exit(1); g(1)[0].t }; f('c')",
            "char",
        ),
        ("fn f<T, U>(x: T, g: (T): U): U = g(x); let o: Option<int> = f(1, $(_) = None); o", "Option<int>"),
        ("fn f<A, B>(a: A, b: B) = (a, b); let g: (char): (int, char) = 1.f; g", "(char): (int, char)"),
        ("let f: (): int = $() = fail(\"\"); f", "(): int"),
        ("let f: (string): none = fail; let g = assert; 1.Some()", "Option<int>"),
        ("let o = Some(1); if o is Some(o) { o } else { sizeof \"$o\" }", "int"),
        ("let n = 'c'; Some(1) is Some(n); n", "char"),
        ("const A = (1, \"\"\"a\nb\"\"\"); const B = (A, -1.5); B", "((int, string), float)"),
        ("const A = (1, \"a\"); match (1, \"b\") { A => 1, _ => 2 }", "int"),
        ("struct P(x: int, y: int); let (P(a, _), b) = (P(1, 2), 'c')", "(P, char)"),
        ("struct P(x: int); let f: (P): int = $(P(x)) = x; f", "(P): int"),
        ("match (true, Some(false)) { (_, None) | (true, _) => 1, (false, Some(true | false)) => 2 }", "int"),
        ("match 1 { _ => exit(1) }", "never"),
        ("try { exit(1) } catch { 'c' }", "char"),
        ("while Some(1) is Some(n) { continue }", "none"),
    ] {
        assert_eq!(check(text).as_deref(), Ok(ty), "text: {text}");
    }
}

#[test]
fn rejected_texts_have_one_error() {
    for (text, words) in [
        ("struct P(x: int, x: int)", "declared twice"),
        ("enum E { A, A }", "declared twice"),
        ("struct P(); enum P { A }", "declared twice"),
        ("struct int(x: float)", "meaning of its own"),
        ("fn f<T, T>(x: T) = 1", "declared twice"),
        ("struct P(x: Missing); P(1).x + P(2).y", "no type called"),
        ("struct P(x: never)", "`never`"),
        ("struct P(x: typeof(P(1)))", "not settled"),
        ("struct P<T>(x: T); let p: P = P(1)", "takes 1 type argument"),
        ("struct P(x: int); P(x: 1, x: 2)", "given twice"),
        ("struct P(x: int); P(x: 1.0)", "expected `int`"),
        ("fn f(x: int) = x; f(x: 1)", "only a struct"),
        ("enum E { A }; E", "is a type"),
        ("enum E { A }; A()", "has no parts"),
        ("enum E { A }; A < A", "cannot take"),
        ("(1, @[1]) < (1, @[2])", "cannot take"),
        ("{ struct P(x: int) }; P(1)", "no variable or function"),
        ("let p = { struct P(x: int); P(1) }; struct P(x: int); p == P(1)", "cannot take"),
        ("const A = 1; A = 2", "no variable"),
        ("let a = 1; const B = a", "a const cannot"),
        ("const A = 1 / 0", "divides by zero"),
        ("const A = \"${1}\"", "not a constant"),
        ("const A = [1]", "not a constant"),
        ("let s = \"a\"; s[0] = 'b'", "part of a string"),
        ("let a = [1]; a[0..1] = [2]", "cannot be assigned"),
        ("0..1.0", "expected `int`"),
        ("1 in \"a\"", "expected `string`"),
        ("let (a, b) = (1, 2); $() = (a, b) = (2, 1)", "only a copy"),
        ("let a = 1; $() = a++", "only a copy"),
        ("let s = \"\"; $() = s += 1", "only a copy"),
        ("match Some(1) { Some => 1, None => 2 }", "has 1 part"),
        ("match Some(1) { Som(x) => x, None => 2 }", "no variant `Som`"),
        ("match 1 { None => 1, _ => 2 }", "this pattern is for"),
        ("match 1 { 'a' => 1, _ => 2 }", "this pattern is for"),
        ("match 1.0 { 0.0..=1.0 => 1, _ => 2 }", "ints, bytes or chars"),
        ("match (1, 2) { (a, a) => a }", "declared twice"),
        ("match (1, 'c') { (a, _) | (_, a) => 1 }", "expected `int`"),
        ("match 1 { n: float => 1, _ => 2 }", "never `float`"),
        ("match 1 as any { n: int => n }", "every `any`"),
        ("match (true, true) { (true, _) => 1, (_, true) => 2 }", "`(false, false)`"),
        ("match 1 {}", "every `int`"),
        ("let Some(x) = Some(1)", "may not fit"),
        ("if !(Some(1) is Some(n)) { n }", "may have been false"),
        ("if Some(1) is Some(n) { 1 } else { n }", "may have been false"),
        ("fn f<T>(x: T) = f(x); f(1)", "result type must be written"),
        ("fn f<T>(x: T): T", "ahead of its body"),
        ("fn f<T>(a: T, b: T) = a; f(1, 'c')", "expected `int`"),
        ("fn f<T>(a: [T]) = a; f(1)", "expected `[T]`"),
        ("fn f<S>(s: S, g: (elementof(S)): int) = 1; f(5, $(x) = x)", "`f` takes a list"),
        ("fn f<S>(s: S, g: (elementof(S)): bool) = 1; f([1], $(x) = x)", "expected `(int): bool`"),
        ("fn f<T>(a: T) = a; let g = f", "nothing tells"),
        ("fn f<T>(a: T) = a; f(missing)", "no variable"),
        ("fn f<T>(a: T) = late(); fn late() = 1; f(1)", "no variable"),
        ("let v = 1; fn f<T>(a: T) = v; f(1); f('c')", "outer variable"),
        ("_range(1, 2)", "no variable"),
        ("{ { test \"t\" {} } }", "outermost lines"),
    ] {
        assert_one_error(text, words);
    }
}

#[test]
fn instances_nest_up_to_the_limit() {
    let chain = |depth: usize| {
        let links: String = (1..depth).map(|at| format!("fn f{at}<T>(x: T) = f{}(x)\n", at - 1)).collect();
        format!("fn f0<T>(x: T) = x\n{links}f{}(1)", depth - 1)
    };
    assert_eq!(check(&chain(64)).as_deref(), Ok("int"));
    assert_one_error(&chain(65), "limit of 64");
    assert_one_error("struct N<T>(n: [N<[T]>]); N([] as [N<[int]>])", "limit of 64");
}

#[test]
fn instances_that_multiply_meet_a_limit() {
    let levels = |line: fn(usize) -> String| (1..50).map(line).collect::<String>();
    let functions = levels(|at| format!("fn f{at}<T>(x: T): int = f{0}([x]) + f{0}(&[x])\n", at - 1));
    assert_one_error(&format!("fn f0<T>(x: T) = 1\n{functions}f49(1)"), "MiB of source");
    let types = levels(|at| format!("struct S{at}<T>(a: S{0}<[T]>, b: S{0}<*T>)\n", at - 1));
    assert_one_error(&format!("struct S0<T>(x: T)\n{types}fn f(s: S49<int>) = 1"), "generic types pass");
    assert_one_error("fn f<T>(x: T): int = f((x, x)); f(1)", "more parts than");
    assert_one_error("struct D<T>(d: [D<(T, T)>]); fn f(d: D<int>) = 1", "more parts than");
}

#[test]
fn deep_expressions_in_nested_instances_do_not_overflow_the_stack() {
    for (open, close) in [("(", ")"), ("g(", ")"), ("match 1 { _ => ", "}"), ("($() = ", ")()")] {
        let (open, close) = (open.repeat(MAX_NESTING / 4), close.repeat(MAX_NESTING / 4));
        let text = format!("fn g<T>(x: T) = x; fn f<T>(x: T): int = {open}f([x]){close}; f(1)");
        assert_one_error(&text, "deep");
    }
}

#[test]
fn a_match_is_proved_or_refused_within_the_limit() {
    let variants: Vec<_> = (0..5000).map(|number| format!("V{number}")).collect();
    let arms: String = variants.iter().map(|name| format!("{name} => 1\n")).collect();
    assert!(check(&format!("enum E {{ {} }}; match V0 {{ {arms} }}", variants.join(", "))).is_ok());

    // Eleven pigeons in ten holes: one has no hole, or two share one.
    let (pigeons, holes) = (11, 10);
    let arm = |cell: &dyn Fn(usize, usize) -> &'static str| {
        format!(
            "({}) => 1\n",
            (0..pigeons * holes).map(|at| cell(at / holes, at % holes)).collect::<Vec<_>>().join(", ")
        )
    };
    let mut arms: String =
        (0..pigeons).map(|lost| arm(&|pigeon, _| if pigeon == lost { "false" } else { "_" })).collect();
    for (one, other, shared) in
        (0..pigeons).flat_map(|one| (0..one).flat_map(move |it| (0..holes).map(move |at| (one, it, at))))
    {
        arms += &arm(&|pigeon, hole| if hole == shared && [one, other].contains(&pigeon) { "true" } else { "_" });
    }
    let subject = vec!["true"; pigeons * holes].join(", ");
    assert_one_error(&format!("match ({subject}) {{ {arms} }}"), "more than the limit");
    assert!(check(&format!("match ({subject}) {{ {arms} _ => 2 }}")).is_ok());
}

#[test]
fn a_long_chain_of_types_is_settled_without_recursion() {
    let chain: String = (0..20_000).map(|at| format!("struct S{at}(next: S{})\n", at + 1)).collect();
    assert_eq!(check(&format!("{chain}struct S20000(); $(s: S0) = s.next")).as_deref(), Ok("(S0): S1"));
}
