//! Small programs aimed at the machine's own optimisations, its stack and its errors.

use porkchop_ir::Source;
use porkchop_prelude::error::ErrorKind;
use porkchop_prelude::io::Streams;
use porkchop_vm::{Dialect, Limits};

use crate::{assemble, compile, load_text, run, run_text, run_with};

/// From source, and through both dialects, whose shapes differ.
fn check(lines: &str, expected: &str) {
    let source = Source::new("test.pc", format!("{{\n{lines}\n}}"));
    let assemblies =
        [Dialect::Current, Dialect::Early].into_iter().filter_map(|dialect| assemble(&source, dialect).ok());
    for executable in assemblies.map(|assembly| load_text(&assembly.to_text()).unwrap()).chain([compile(&source)]) {
        let outcome = run(executable);
        assert_eq!(
            (outcome.text().as_str(), outcome.error.map(|error| error.message)),
            (expected, None),
            "{lines:.400}"
        );
    }
}

#[test]
fn optimisations_keep_the_meaning() {
    let long = r#"let long = "0123456789"; long += long; long += long; long += long; long += long"#;
    for (lines, expected) in [
        (r#"let g = [["a"]]; g[0]; let h = [g]; if eof() { h[0] } else { h[0] }; print("ok")"#, "ok"),
        (
            r#"fn f(a: int, s: string) = s + a; let g: (int, string): none = f; let h = 1.g; h("x"); print("$h ${h == 1.g}")"#,
            "<func 20 with captures: 1> true",
        ),
        (
            r#"let d = @[1: 10, 2: 20]; let n = d[2]; d -= 2; d[3] = 30; d[2] = n + 1; d[3] += 1; print("${2 in d} $d")"#,
            "true @[2: 21, 3: 31, 1: 10]",
        ),
        (
            r#"fn range(a: int, b: int) yield { while a < b { yield return a++ } }
            fn tags(s: string, all: [int]) yield { while sizeof all < 3 { s += "+"; s = (yield return s) + "." } }
            for i in range(0, 4) { for j in range(i, 9) { if j > 2 { break }; print("$i$j "); j = 7 } }
            let all = [0]; for tag in tags("t", all) { all += 1; print(tag) }; for _ in range(2, 2) { print("no") }"#,
            "00 01 02 11 12 22 t+t+.+",
        ),
        (
            r#"fn max(a: int, b: int) = if a > b { a } else { b }; fn split(n: int) = (n / 7, "" + n % 7); fn odd(n: int) = n % 2 == 1
            let n = parseInt("23"); let (q, r) = split(max(n, max(n++, 3))); if odd(q) && !odd(n) { print("$q $r") }"#,
            "3 2",
        ),
        (r#"let x = 1; print("${x + (x = 5) + x++ + x}")"#, "17"),
        (r#"let (a, b) = ("a", "b"); let i = 0; while i++ < 3 { (a, b) = (b, a + b) }; print("$a $b")"#, "bab abbab"),
        (r#"let s = "x"; let t = s; s += "y"; s = s + s; s = s + (s = "z") + s; print("$s $t")"#, "xyxyzz x"),
        (
            &format!(
                r#"{long}; let a = [long + ""]; a[0] += a[0]; let b = a[0]; a[0] += "!"; a[0] += 1
                     print("${{sizeof a[0]}} ${{sizeof b}}")"#
            ),
            "322 320",
        ),
        (
            &format!(
                r#"{long}; let d = @[1: [long + ""]]; d[1][0] += "!"; let e = @["k": long + "?"]; e["k"] += e["k"]
                     e["k"] += 'c'; print("${{sizeof d[1][0]}} ${{sizeof e["k"]}}")"#
            ),
            "161 323",
        ),
        (r#"let g = [[1], [2]]; let row = g[0]; g[0] = [9]; print("${row[0]}")"#, "1"),
        (r#"let g = [["a" + 1]]; fn wipe(g: [[string]]) = { g[0] = []; 0 }; print(g[0][wipe(g)])"#, "a1"),
        (
            r#"let g = [[1]]; fn swap(g: [[int]]) = { g[0] = [50]; 2 }; let old = g[0]; g[0][0] += swap(g); print("$old $g")"#,
            "[3] [[50]]",
        ),
        (
            r#"let n = (1, (2, () as any) as any) as any; while n is (int, any) { n = (n as (int, any))[1] }; print("$n")"#,
            "()",
        ),
        (r#"let p = (1, "a"); let i = 0; while i++ < 3 { p = (p[0] * 2, p[1] + p[0]) }; print(p[1])"#, "a124"),
        (r#"let (q, r) = if eof() { (1, "x") } else { (2, "y") }; print("$q$r")"#, "2y"),
        (r#"let a = [1]; print("$a${a += 2}" + a)"#, "[1][1, 2][1, 2]"),
        (r#"let a = [1, 2]; for x in a { a = [7]; print("$x") }; for _ in [(), ()] { print("-") }"#, "12--"),
        (r#"fn f(s: string) = { s += "!"; s }; let s = "a" + 1; print(f(s) + f(s) + s)"#, "a1!a1!a1"),
        (
            r#"let n = parseInt("-7"); print("${n / 2} ${n % 2} ${n / -2} ${n % 1} ${n / 5000000000} ${9 - n}")"#,
            "-3 -1 3 0 0 16",
        ),
        (
            r#"let x = parseFloat("nan"); if x < 1.0 || x >= 1.0 || x == x { print("no") }; if !(x > 0.0) { print("yes") }"#,
            "yes",
        ),
        (r#"if !eof() && (let s = "a" + 1) != "" { print(s) }"#, "a1"),
        (r#"fn f(): string = while 1 < 2 { return "out" }; print(f())"#, "out"),
        (r#"let n = 0; while true { n = 1 + (2 + if n > 5 { break } else { n }) }; print("$n")"#, "6"),
        (
            r#"fn f() = "s"; print("${f() === f()} ${(1 as any) === (1 as any)} ${f === f} ${f == f}")"#,
            "false false false true",
        ),
        (
            r#"let p = println; let q = "hi".p; q(); print("$q ${q == "hi".println}")"#,
            "hi\n<func 1 with captures: hi> true",
        ),
        (
            r#"fn f(n: int) = n; let g: (int): none = f; g(1); print("${g(2) as any} ${typename(g as any)}")"#,
            "() (int): none",
        ),
        (r#"fn f(): none = 5; print("${@@f()} ${[f()] == [()]}")"#, "0 true"),
        (
            r#"let s = @[(1, 'a')]; print("${(1, 'a') in s} ${(s as any) == (@[(1, 'a')] as any)} $s")"#,
            "true true @[(1, a)]",
        ),
        (
            r#"fn g(s: string) yield { s += "x"; let t = [s]; yield return s; yield return t[0] + s }
            let it = g("a" + 1); >>it; print(*it); for s in g("b") { print(s) }"#,
            "a1xbxbxbx",
        ),
    ] {
        check(lines, expected);
    }
}

#[test]
fn cycles_through_closures_and_generators_are_collected() {
    let text = "{
        fn hold(list: [any]) yield { let again = [list]; yield return again; yield return again }
        let i = 0
        while i++ < 20000 {
            let list: [any] = []
            let running = hold(list)
            >>running
            list += running as any
            list += ($ list () = list) as any
            list += typename$(list as any) as any
        }
    }";
    let limits = Limits { memory: Some(1 << 20), ..Limits::default() };
    assert!(run_with(compile(&Source::new("cycles.pc", text)), &limits, Streams::default()).error.is_none());
}

#[test]
fn a_million_levels_need_no_native_stack() {
    let lines = r#"
        fn depth(n: int): int = if n == 0 { 0 } else { 1 + depth(n - 1) }
        fn relay(source: *int) yield { for x in source { yield return x + 1 } }
        let (chain, step, i) = (&[0], $(n: int) = n, 0)
        while i++ < 1000000 {
            chain = relay(chain)
            step = $ step (n: int) = step(n + 1)
        }
        fn ignored(n: int): string = { let again: (int): none = ignored; if n > 0 { again(n - 1) }; "" }
        ignored(1000000)
        fn blank(n: int): *int yield { if n > 0 { let rest: *none = blank(n - 1); >>rest }; yield return n }
        fn half(n: int): *(int, int) yield { if n > 0 { let rest: *(int, none) = half(n - 1); >>rest } }
        >>blank(1000000)
        >>half(1000000)
        >>chain
        print("${depth(1000000)} ${*chain} ${step(0)}")"#;
    assert_eq!(run_text(&format!("{{{lines}}}")).text(), "1000000 1000000 1000000");
}

#[test]
fn thousands_of_variables_may_live_across_thousands_of_branches() {
    let lines = |line: fn(usize) -> String| (0..1500).map(line).collect::<Vec<_>>().join("\n");
    let lets = lines(|n| format!("let (s{n}, n{n}) = (\"\" + stop, stop + {n})"));
    let reads = lines(|n| format!("sum += sizeof s{n} + n{n}"));
    let returns = lines(|n| format!("if stop == {n} {{ return [s{n}] as any }} else if stop < 0 {{ s{n} = \"\" }}"));
    let yields = lines(|n| format!("if stop == {n} {{ yield return 1 / stop; s{n} += n{n} }}"));
    let outcome = run_text(&format!(
        "{{ fn f(stop: int) = {{ {lets}; {returns}; let sum = 0; {reads}; sum as any }}
            fn g(stop: int) yield {{ {lets}; {yields}; let sum = 0; {reads}; yield return sum }}
            print(\"${{f(7)}} ${{f(-1)}} ${{f(2000)}}\")
            >>g(3)
            for n in g(1) {{ print(\" $n\") }}
            >>g(0); 0 }}"
    ));
    assert_eq!((outcome.text().as_str(), outcome.status), ("[7] 1122750 4130250 1 1127251", 1));
}

#[test]
fn endless_recursion_is_an_error_with_a_short_report() {
    for text in [
        "{ fn f(s: string): int = 1 + f(s + \"\"); f(\"\") }",
        "{ fn g(): *int yield { for x in g() { yield return x } }; >>g(); 0 }",
        "{ fn f(): string = { let g: (): none = f; g(); \"\" }; f(); 0 }",
        "{ let code = \"eval(context, context as string)\"; eval(code as any, code); 0 }",
        "{ fn f(): any = eval(f as any, \"(context as (): any)()\"); f(); 0 }",
    ] {
        let error = run_text(text).error.unwrap();
        assert_eq!(
            (error.kind, error.at.line(), error.file.as_deref()),
            (ErrorKind::StackOverflow, 1, Some("test.pc"))
        );
        assert!(error.to_string().lines().count() < 100, "{error}");
    }
}

#[test]
fn an_error_lists_the_calls() {
    let text = "{\n  fn part(n: int) = 6 / n\n  fn parts() yield { yield return part(0) }\n  for _ in parts() {}\n}";
    let expected = "error: division by zero: 6 / 0\n --> test.pc:2:23\ncall stack, innermost first:\n  part at test.pc:2:23\n  \
                    parts at test.pc:3:35\n  <main> at test.pc:4:3";
    assert_eq!(run_text(text).error.unwrap().to_string(), expected);

    let converted = run_text("{\n  let check: (string): none = parseInt\n  check(\"x\")\n}").error.unwrap();
    assert_eq!((converted.at.line(), converted.notes.len()), (3, 0));

    let deep = run_text("{ fn f(n: int): int = if n == 0 { [0][1] } else { f(n - 1) }; f(1000) }").error.unwrap();
    assert_eq!(deep.notes.len(), 18);
    assert_eq!(deep.notes[9], "  ... 986 more ...");
}

#[test]
fn an_error_in_eval_is_shown_there_and_then_at_the_caller() {
    for (code, place) in [("[1][2]", "<eval>:1:4"), ("1 + nope", "<eval>:1:5")] {
        let error = run_text(&format!("{{\n  eval(0 as any, \"{code}\")\n  0\n}}")).error.unwrap().to_string();
        assert!(error.find(place).unwrap() < error.find("test.pc:2:3").unwrap(), "{error}");
    }
}

#[test]
fn repeated_eval_holds_memory_steady() {
    let text = r#"{
        let (i, total) = (0, 0)
        while i++ < 4000 {
            total += eval(i as any, "context as int") as int
            total += (eval(i as any, "\$ context () = context as int + $i") as (): int)()
        }
        print("$total")
    }"#;
    let limits = Limits { memory: Some(100 << 10), ..Limits::default() };
    assert_eq!(run_with(compile(&Source::new("eval.pc", text)), &limits, Streams::default()).text(), "24006000");
}

#[test]
fn flat_things_are_not_nesting() {
    let series =
        |count: usize, item: fn(usize) -> String, glue: &str| (0..count).map(item).collect::<Vec<_>>().join(glue);
    let start = "let x = parseInt(\"1\")";
    check(&format!("{start}; print(\"${{{}}}\")", series(5000, |_| "x".into(), " + ")), "5000");
    check(&format!("{start}; print(\"${{sizeof (\"\" + {})}}\")", series(5000, |_| "x".into(), " + ")), "5000");
    check(&format!("{start}; print(\"${{{}}}\")", series(2000, |_| "x > 0".into(), " && ")), "true");
    check(&format!("{start}; print(\"${{[{}][9999]}}\")", series(10_000, |i| format!("\"$x-{i}\""), ", ")), "1-9999");
    let arms = series(1000, |i| format!("if x + 998 == {i} {{ \"{i}\" }}"), " else ");
    check(&format!("{start}; print({arms} else {{ \"none\" }})"), "999");
}
