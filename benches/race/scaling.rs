//! What ten times the size costs, to build and to run. Ten times the time is in proportion.

use crate::process::{Bench, PORK, job};
use crate::{print_head, print_row};

type Program = fn(usize) -> String;

const BUILDS: [(&str, Program); 11] = [
    ("statements", |n| {
        lines("let x = sizeof getargs()", n, |i| format!("x = x * 3 + {i}\nif x % 7 == 0 {{ println(\"$x\") }}"), "")
    }),
    ("`let`s that hold strings", |n| {
        lines("let s0 = readLine()", n, |i| format!("let s{} = s{} + {i}", i + 1, i / 2), "")
    }),
    ("constant elements", |n| format!("println(\"${{[{}]}}\")", joined(n, |i| format!("({i}, \"s{i}\")"), ", "))),
    ("computed elements", |n| {
        lines(
            "let x = readLine()",
            1,
            |_| format!("println(\"${{[{}]}}\")", joined(n, |i| format!("x + {i}"), ", ")),
            "",
        )
    }),
    ("yields", |n| {
        lines("fn all(x: int) yield {", n, |i| format!("yield return x * {i}"), "}\nfor x in all(3) { print(\"$x\") }")
    }),
    ("functions that each call the one before", |n| {
        let link = |i| format!("fn f{}(x: int) = f{i}(x * 3 + {i}) % 1000003", i + 1);
        lines("fn f0(x: int) = x", n, link, &format!("println(\"${{f{n}(sizeof getargs())}}\")"))
    }),
    ("such functions that also print", |n| {
        let link = |i| format!("fn f{}(x: int) = {{ if x == {i} {{ println(\"{i}: $x\") }}; f{i}(x * 3) + 1 }}", i + 1);
        lines("fn f0(x: int) = x", n, link, &format!("println(\"${{f{n}(sizeof getargs())}}\")"))
    }),
    ("`else if` arms that print", |n| {
        let arm = |i| format!("if x % {} == 1 {{ println(\"arm {i}: $x\") }}", i + 2);
        lines("let x = sizeof getargs()", 1, |_| joined(n, arm, " else "), "")
    }),
    ("`else if` arms that compare strings", |n| {
        let arm = |i| format!("if s == \"key {i}\" {{ \"value {i}\" }}");
        lines("let s = readLine()", 1, |_| format!("println({} else {{ s }})", joined(n, arm, " else ")), "")
    }),
    ("terms of a sum", |n| {
        lines(
            "let x = sizeof getargs()",
            1,
            |_| format!("println(\"${{{}}}\")", joined(n, |i| format!("x * x % {}", i + 2), " + ")),
            "",
        )
    }),
    ("parts of a join", |n| {
        lines("let x = readLine()", 1, |_| format!("println({})", joined(n, |i| format!("x + {i}"), " + ")), "")
    }),
];

/// Each takes its size as `n`.
const RUNS: [(&str, usize, &str); 9] = [
    ("`s += x`", 2_000_000, r#"let s = ""; while n-- > 0 { s += n }"#),
    (
        "`list[i] += x` and `dict[k] += x` on strings",
        1_000_000,
        r#"let (l, d) = ([""], @[0: ""]); fn f(n: int) = n; while n-- > 0 { l[0] += f(n); d[0] += n }"#,
    ),
    (
        "keys that are multiples of 2^32",
        200_000,
        "let d = @[0: 0]; let i = 0; while i++ < n { d[i << 32] = i }; while n-- > 0 { d -= n << 32 }",
    ),
    (
        "tuple keys",
        200_000,
        "let s = @[(0, 0)]; let i = 0; while i++ < n { s += (i, 2 * i) }; while n-- > 0 { s -= (n, 2 * n) }",
    ),
    (
        "keys that are permutations of each other",
        100_000,
        "let s = @[[0]]; while n-- > 0 { let p = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9]; let (i, k) = (10, n); while i > 1 { (p[i - 1], p[k % i]) = (p[k % i], p[i - 1]); k /= i-- }; s += p }",
    ),
    (
        "a set as a queue",
        200_000,
        "let s = @[0]; let i = 0; while i++ < 2 * n { s += i; s -= i - n; for _ in s { break } }",
    ),
    ("NaN keys", 200_000, "let s = @[0.0]; while n-- > 0 { s += nan }"),
    ("cycles", 500_000, "while n-- > 0 { let ring = [n as any]; ring += ring as any }"),
    (
        "cycles beside as many live lists",
        200_000,
        "let live = [[0 as any]]; while n-- > 0 { live += [n as any]; let ring = [n as any]; ring += ring as any }",
    ),
];

pub(crate) fn run(bench: &Bench, _: &[String]) {
    print_head(&["build of", "500, s", "5,000, s", "ratio"]);
    for (title, program) in BUILDS {
        let build = |size| {
            bench.run(&job(PORK).with(["build", "-o", "built"]).with([bench.write("long.pc", program(size))])).seconds
        };
        let (small, large) = (build(500), build(5000));
        print_row([title.to_owned(), format!("{small:.2}"), format!("{large:.2}"), format!("{:.1}", large / small)]);
    }
    print_head(&["run of", "smaller size", "native ratio", "VM ratio"]);
    for (title, size, body) in RUNS {
        let source = bench.write("loop.pc", format!("{{ let n = parseInt(getargs()[0]); {body} }}"));
        let ratios = ["--native", "--vm"].map(|flag| {
            let sized = |size: usize| job(PORK).with(["run", flag]).with([&source]).with([size.to_string()]);
            let times = bench.race(&[sized(size), sized(size * 10)], 4);
            format!("{:.1}", times[1].seconds / times[0].seconds)
        });
        print_row([title.to_owned(), size.to_string()].into_iter().chain(ratios));
    }
}

fn joined(count: usize, item: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

fn lines(first: &str, count: usize, line: impl Fn(usize) -> String, last: &str) -> String {
    format!("{{\n{first}\n{}\n{last}\n{{}}\n}}\n", joined(count, line, "\n"))
}
