//! Programs that are chains of the library's functions, wherever an expression can stand.
//!
//! Each link has a line of its own and may print or fail, so the output shows the order of the work and each error's line.

use fastrand::Rng;

const PREAMBLE: &str = r#"fn note(n: int) = { print("<$n>"); n }
fn rising(n: int) yield { for i in 0..n { yield return note(i) } }
fn below(bound: int, n: int) = n < bound
struct Pair(key: int, name: string)
"#;

/// In each form, `I` is an int, `L` a chain of ints, `F` a function of an int and `P` a test of one.
const SOURCES: &[&str] = &[
    "(0..I)",
    "(I..=6)",
    "items",
    "items",
    "[I, I, 4]",
    "rising(I)",
    "@[I, 2]",
    "shared",
    "generate(I, F)",
    "\"7 x 12\".words().map(parseInt)",
    "\"aé\".map($(c) = c as int)",
    "[[I], []].map(last)",
    "[\"1\", \"x\"].map(toInt).map(unwrap)",
    "@[1: I].values()",
];
const LINKS: &[&str] = &[
    "map(F)",
    "map(F)",
    "filter(P)",
    "filter(P)",
    "take(I)",
    "skip(I)",
    "stepBy(I)",
    "takeWhile(P)",
    "reversed()",
    "flatMap($(n) = 0..n % 3)",
    "flatMap($(n) = [n, -n].filter($(m) = m != 2))",
    "enumerate().map($((i, n)) = i * n)",
    "zip(L).map($((a, b)) = a - b)",
    "map($(n) = Pair(n % 3, \"$n\")).sortedBy($(pair) = pair.key).map($(pair) = sizeof pair.name)",
    "map($(n) = (n % 2, \"$n\", [n as float])).sorted().map($(row) = row[2][0] as int)",
    "sortedBy(F)",
    "toList()",
    "toSet()",
    "groupBy(F).keys()",
];
const TOTALS: &[&str] = &[
    "sum()",
    "count()",
    "first().unwrapOr(I)",
    "fold(I, max)",
    "fold(I, $(a, n) = a * 3 + n)",
    "minBy(F).unwrap()",
    "maxBy(F).unwrapOr(0)",
    "toList().pop()",
    "sorted().removeAt(I)",
    "join(\"-\").count()",
    "any(P).hashed()",
    "all(P).hashed()",
];
const FUNCTIONS: &[&str] = &[
    "note",
    "abs",
    "max$(I)",
    "$(n) = n + k",
    "$(n) = 12 / n",
    "$(n) = note(n) * sizeof items",
    "$(n) = (0..n % 4).sum()",
];
const TESTS: &[&str] = &["below$(I)", "$(n) = n % 2 == 0", "$(n) = note(n) != k", "$(n) = !items.any($(m) = m == n)"];
const INTS: &[&str] = &["1", "2", "3", "5", "0", "k", "k", "note(2)", "note(k - 1)", "(k = (k + 2) % 5)"];
const STATEMENTS: &[&str] = &[
    "println(\"${T}\")",
    "println(\"${k + T + k}\")",
    "println(\"${k > 1 && T > 0}\")",
    "let turns = 0; while T > turns && ++turns < 3 { print(\"again\") }",
    "let kept = L; note(9); println(\"${kept.toList()} ${kept.count()}\")",
    "let all = [0]; all.extend(L); println(\"$all\")",
    "for v in L { print(\"$v;\") }",
    "for v in L { if v == 1 { continue }; if v > 3 { break }; k = v % 5; print(\"$v;\") }",
    "for v in L { v += 1; for w in L { if v == w { continue }; if w == 3 { break }; print(\"$v,$w;\") } }",
    "for v in L { print(\"$v\"); if v % 2 == 0 { continue } else { break } }",
    "for v in L { try { if 6 / v == 3 { continue }; if v == 4 { return v } } catch { break }; print(\"$v;\") }",
    "let inner = $ k () yield { for v in L { if v == 2 { continue }; yield return v } }; println(inner().join(\" \"))",
    "let inner = $ k () yield { yield return T }; println(inner().join(\" \"))",
];

pub fn chain_program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut text = format!("{PREAMBLE}fn hashed(flag: bool) = @@flag\n");
    for index in 0..4 {
        let statement = expand(&mut rng, STATEMENTS, 0);
        text += &format!("fn part{index}(k: int, items: [int], shared: *int): int = {{\n{statement}\nk\n}}\n");
        text += &format!("try {{ note(part{index}({}, [3, 0, 1, 4], rising(5))) }} ", rng.u8(..4));
        text += "catch e { println(\"${e.line}: ${e.message}\") }\n";
    }
    text + "part0(0, [], 0..3)\n"
}

fn expand(rng: &mut Rng, forms: &[&str], depth: usize) -> String {
    let form = forms[rng.usize(..forms.len())];
    crate::fill_in(form, |letter| match letter {
        'I' => Some(expand(rng, INTS, depth)),
        'F' => Some(expand(rng, FUNCTIONS, depth)),
        'P' => Some(expand(rng, TESTS, depth)),
        'L' => Some(chain(rng, depth + 1)),
        'T' => Some(format!("{}\n.{}", chain(rng, depth + 1), expand(rng, TOTALS, depth))),
        _ => None,
    })
}

fn chain(rng: &mut Rng, depth: usize) -> String {
    let links = rng.usize(..=4_usize.saturating_sub(depth * depth));
    (0..links).fold(expand(rng, SOURCES, depth), |chain, _| format!("{chain}\n.{}", expand(rng, LINKS, depth)))
}
