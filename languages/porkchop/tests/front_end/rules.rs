//! The language's static rules, as tables of small inputs.

use crate::{assert_one_error, check};

#[test]
fn accepted_texts_have_these_types() {
    for (text, ty) in [
        ("-1.0 as int", "int"),
        ("2in [1]", "bool"),
        ("let it = &[1]; 2 /*it", "int"),
        ("0x1.8", "float"),
        ("fn f(a: int) = a; 1.f", "(): int"),
        ("@[] as @[(int, int): bool]", "@[(int, int): bool]"),
        ("@[] as @[((int, int): bool)]", "@[((int, int): bool)]"),
        ("@[] as @[(int): bool]", "@[(int): bool]"),
        ("@[] as @[(int, int): (int, int): bool]", "@[(int, int): (int, int): bool]"),
        ("() as parametersof((): int)", "none"),
        ("fn f(): returnof(typeof(exit))= exit(1)", "(): never"),
        ("let (a, _) = (1, 2)", "(int, none)"),
        ("let (a, a) = (1, 'c'); a", "char"),
        ("let a = 1; ($ a (a: char) = a)('c')", "char"),
        ("let (a: [int], b) = ([], 1.0); b", "float"),
        ("let a: [[int]] = if true { [[]] } else { { [] } }", "[[int]]"),
        ("fn f(a: [int], b: [int]) = 0; ([] f [], [].f([]))", "(int, int)"),
        ("fn f(): *[int] yield { yield return [] }", "(): *[int]"),
        ("let d = @[[1]: [1]]; d += ([], []); d -= []", "@[[int]: [int]]"),
        ("fn f(): *none yield { (yield return 1) + 1 }", "(): *none"),
        ("for x: none in [1] { x }", "none"),
        ("if true { 1 } else if false { 'c' } else { () }", "none"),
        ("if true { exit(1) } else if false { 'c' } else { exit(2) }", "char"),
        ("if true { exit(1) }", "none"),
        ("while 1 < 2 && !false {}", "never"),
        ("while 1 / 0 == 0 {}", "none"),
        ("while if true { true } else { break } {}", "none"),
        ("while true { for x in if eof() { break } else { [1] } {} }", "none"),
        ("while true { for x in [1] { break } }", "never"),
        ("(1, 'c')[if true || eof() { 1 } else { millis() }]", "char"),
        ("(1, 'c')[(255 as byte << 7 >>> 7) as int]", "char"),
        ("(1, 'c')[if @@1.0 == 8386164645967068059 { 1 } else { 0 }]", "char"),
        ("(1, 'c')[{ _; sizeof (millis(), 0) - 1 }]", "char"),
        ("if eof() && (let x = 1) > 0 { x } else { 0 }", "int"),
        ("if eof() || (let x = 1) > 0 { 0 } else { x }", "int"),
        ("if !(eof() && (let x = true)) { false } else if x { x } else { x }", "bool"),
        ("eof() && (let x = true); x = false", "bool"),
        ("let x = 'c'; (x, []) in [(let x = 'd', [1])]", "bool"),
        ("fn f(): int; fn f(): int; fn f() = f()", "(): int"),
        ("fn f(): int; { fn f() = 'c'; let c: char = f() }; fn f() = 1", "(): int"),
        ("fn f() = 1; $ f, print () = f()", "(): int"),
        ("let n = 1; fn f(a: typeof(n)) = a", "(int): int"),
        ("fn f(): none = { if eof() { return 1 }; 2 }", "(): none"),
        ("fn f(a: int,) =\n    a\nf(1)", "int"),
        ("let a = 1; $ a, () = a", "(): int"),
        ("[1] == []", "bool"),
        ("if true { [1] } else { [] }", "[int]"),
        ("let a = 1; $() = $ a () = a", "(): (): int"),
        ("(fn f() = 1) as any as (): none", "(): none"),
    ] {
        assert_eq!(check(text).as_deref(), Ok(ty), "text: {text}");
    }
}

#[test]
fn rejected_texts_have_one_error() {
    for (text, words) in [
        ("-9223372036854775808 as float", "does not fit"),
        ("0x8000000000000000", "does not fit"),
        ("fn f(): int; fn f(): float", "differs from its declaration"),
        ("1e-999", "too small"),
        ("0_1", "start with 0"),
        ("0x_1", "between digits"),
        ("0b12", "not a digit"),
        ("1e", "digits are missing"),
        ("\"$if\"", "keyword"),
        ("fn f(_: int) = 1", "`_` always"),
        ("[[], [1]]", "nothing tells"),
        ("let a: [none] = [1]", "expected `[none]`"),
        ("let d = @[1: ()]; d += (1, 2)", "expected `(int, none)`"),
        ("() <= ()", "cannot take"),
        ("true || exit(1)", "never finishes"),
        ("\"${exit(1)}\"", "never finishes"),
        ("exit(1) as none", "never finishes"),
        ("fn stop(a: int, b: int) = exit(a); 1 stop 2 * 3", "never finishes"),
        ("if true { () } else if false { 1 } else { 'c' }", "different types"),
        ("fn f(): none = { if eof() { return {} }; 2 }", "different types"),
        ("for x in if eof() { break } else { [1] } {}", "outside a loop"),
        ("while true { $() = break }", "cannot leave a function"),
        ("while true {}; 1", "never run"),
        ("(1, 2)[sizeof \"a\"]", "must be a constant"),
        ("(1, 2)[{ flush(); 1 }]", "must be a constant"),
        ("let a = [1]; (a + 1)[0] += 1", "cannot take"),
        ("[1] += 2", "cannot be assigned"),
        ("let a = 1; (a as int) = 2", "cannot be assigned"),
        ("sizeof (let x = 1, 2); x", "may have no value"),
        ("let a: typeof(let x = 1) = 2; x++", "may have no value"),
        ("let a = [1]; a[let i = 0] = i", "may have no value"),
        ("fn f(a: int, b: int) = a; (let x = 1).f(x)", "may have no value"),
        ("if eof() && (let x = true) { 1 } else { x; 2 }", "may have no value"),
        ("eof() || (let x = true); $ x () = 1", "may have no value"),
        ("(x, []) in [(let x = 1, [1])]", "no variable"),
        ("fn f() = { fn g() = f(); 1 }", "result type must be written"),
        ("fn f(): int; { fn f() = 1 }", "never defined"),
        ("fn f() = 1; fn f(): int", "never defined"),
        ("fn f(): int; fn f(): char; fn f() = 1", "differs"),
        ("let a = 1; fn f() = $ a () = a", "outer variable"),
    ] {
        assert_one_error(text, words);
    }
}

#[test]
fn one_slip_makes_one_error() {
    for text in [
        "let a = missing + 1\nlet b = [a, a]\nfor x in b { println(x) }",
        "let (a, b = (1, 2)\nprintln(\"$a $b\")",
        "println(\"a\"\nprintln(\"b\")",
        "println(\"a)\nprintln(\"b\")",
        "if true { println(\"a) }\nprintln(\"b\")",
        "let x = 1\nprintln(\"${x\")\nprintln(\"b\")",
        "fn f(a: int) { a }\nprintln(f(1))",
        "fn f(a: int) -> int { a }\nprintln(f(1))",
        "fn f(a: int)\n{\n  a\n}\nf(1)",
        "if true\n{\n  1\n}\n2",
        "var x = 1\nx + 1",
        "let x = 5 ? 1.0 : 2.0\nx + 1.0",
        "let mut x = 1\nx + 1",
        "while true { let = break }\n1",
        "fn g() yield { yield return nothing }\nfor x in g() { x + 1 }",
        "let ok = oops((let x = 1))\nx",
        "let a = [1.0, 2, 3, 4]\na[0] + 1",
        "let a = 1 // the count\na",
        "println（\"a\")",
        "println(“a, b”)",
        "return",
    ] {
        assert_eq!(check(text).map_err(|errors| errors.len()), Err(1), "{text}\n{:?}", check(text));
    }
}
