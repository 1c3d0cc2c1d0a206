//! Programs over structs that are stored into, and over short lists. Most of their lines leave each struct with one
//! owner and each list with its size; a few do not, and a translation that missed those would lose a store.

use fastrand::Rng;

const PREAMBLE: &str = r#"struct Tally(count: int, log: string)
struct Dot(x: float, hits: int, name: string, tally: Tally)
struct Board(dots: [Dot], tally: Tally, turns: int)
fn note(n: int) = { print("<$n>"); n }
fn made(n: int) = Dot(n as float / 4.0, n, "d$n", Tally(0, ""))
fn bump(tally: Tally): int = { tally.log += "+"; ++tally.count }
fn push(dot: Dot, other: Dot): none = { dot.x += other.x; other.hits += dot.hits + dot.tally.bump() }
fn show(dots: [Dot]): none = for dot in dots { print("$dot ") }
"#;

/// In each form, `I` is an index, `L` a list of dots, `D` a dot in one, `N` a new dot and `T` a tally.
const INDICES: &[&str] = &["0", "0", "1", "1", "2", "k % 2", "k", "note(1)", "(k = (k + 1) % 3)", "T.bump() % 2"];
const LISTS: &[&str] = &["dots", "dots", "board.dots"];
const NEW: &[&str] = &["made(k)", "made(note(7))", "Dot(0.5, k, \"new\", Tally(1, \"t\"))"];
const TALLIES: &[&str] = &["board.tally", "L[k % 2].tally"];
const KEEPING: &[&str] = &[
    "D.x = D.x * 0.5",
    "D.hits += I",
    "D.name += \"!\"",
    "D.name += D.name",
    "print(\"${D.hits++} ${--D.tally.count}\")",
    "(D.hits, D.x) = (I, 2.5)",
    "push(D, D)",
    "push(N, D)",
    "let a = D; let b = D; a.hits += 1; b.hits *= 2; print(\"${a.hits}\")",
    "let a = D; let tally = a.tally; tally.bump(); print(\"$a ${a == D} ${@@a}\")",
    "let a = N; a.hits += 2; let b = a; push(b, D); print(\"$b\")",
    "let a = if k > 0 { N } else { N }; a.x = 1.0; a = N; print(\"$a\")",
    "let Dot(x, hits, _, _) = D; D.x = x + hits as float",
    "match D { Dot(_, 0, name, _) => print(name), Dot(x, _, _, _) if T.bump() > 1 => print(\"$x\"), _ => {} }",
    "for a in L { a.hits += D.hits; if a.hits > 9 { break } }",
    "for a in L { for b in L { push(a, b) } }",
    "for a in [N, N] { push(a, D); print(\"$a\") }",
    "let rows = [[N, N], [N]]; for a in rows[I] { push(a, D); push(rows[0][1], a) }; show(rows[0])",
    "while D.hits < 4 && ++board.turns < 9 { D.hits += 1 }",
    "if D in L && D.hits > 0 { T.bump() }",
    "for i in 0..sizeof dots { for j in i + 1..sizeof dots { dots[i].x -= dots[j].x * 0.5; push(dots[j], dots[i]) } }",
    "let sum = 0.0; for i in 0..sizeof ws { for j in i - 1..sizeof ws { sum += ws[i] * j as float } }; print(\"$sum\")",
    "for i in 1..sizeof ws { ws[i] += ws[i - 1] * dots[i].x; k = i % 2 }",
    "for i in 0..sizeof ws { if ws[i] > 2.0 { continue }; ws[i] *= 1.5 }",
    "let s = \"\"; for i in 0..sizeof ws { ws[i] /= 2.0; s = dots[0].name }; print(s)",
    "let g = [[0.5]]; for _ in 0..130 { g += (0..130).map($(n) = n as float).toList() }; g[0] = g[I]\n\
     for c in 0..128 + k * 2 { for r in 0..sizeof g + k - 1 { g[1][0] += g[r][c] } }; print(\"${g[1][0]}\")",
    "(ws[0], ws[k]) = (ws[k], ws[0])",
    "for w in ws { ws[I] = w + 1.0; print(\"${w in ws}\") }",
    "let names = [\"a\", D.name]; let first = names[0]; for name in names { print(first + name + names[I]) }",
];
/// These change a list, which is then no array, and cannot lend meanwhile.
const CHANGING: &[&str] = &[
    "L += N",
    "L += made(D.hits)",
    "L[I] = N",
    "let a = N; a.hits = 5; L += a",
    "let a = L.pop(); a.hits += 1; L += a",
    "L.reverse()",
    "(dots[0], dots[k]) = (dots[k], dots[0])",
    "L -= N",
    "board.dots = [N, N]",
    "for a in board.dots { board.dots = [N, N]; a.hits += 1; print(\"$a\") }",
    "let a = board.dots[I]; board.dots = [N, N, N]; a.hits += 1; print(\"$a\")",
    "D.hits = { for _ in 0..9 { L += N }; 3 }",
    "L[{ for _ in 0..9 { L += N }; 1 }].hits = 4",
    "print(\"${L} $ws\")",
    "let other = ws; other[0] = 9.0",
    "ws += 1.0",
];
/// These give a struct a second owner, or use it while its list changes.
const SHARING: &[&str] = &[
    "L += D",
    "L[I] = D",
    "let a = N; L += a; a.hits = 77",
    "let a = D; for _ in 0..9 { L += N }; a.hits = 77",
    "let a = D; L[0] = N; a.hits = 77; print(\"$a\")",
    "let a = D; a = D; a.hits = 77",
    "for a in L { if ++board.turns < 9 { L += N }; a.hits += 70 }",
    "let pair = (D, 1); pair[0].hits = 77",
    "let table = @[1: D]; table[1].hits = 77",
    "if Some(D) is Some(a) { a.hits = 77 }",
    "((D as any) as Dot).hits = 77",
    "print(\"${D === D}\")",
    "let a = D; let f = $ a () = { a.hits += 70 }; f(); f()",
    "let f = push$(D); f(N)",
    "let f = push; f(D, D)",
    "fn first(all: [Dot]) = all[0]; first(L).hits = 77",
    "fn each(all: [Dot]) yield { for a in all { yield return 1; a.hits += 70 } }; each(L).count()",
    "L[0..1][0].hits = 77",
    "L.sortedBy($(a) = a.hits)[0].hits = 77",
    "let all = &L; if >>all { (*all).hits = 77 }",
    "L += Dot(0.0, 0, \"twin\", T)",
    "match D { Dot(_, _, _, tally) => { tally.count = 77 } }",
    "let a = N; let all = [a, a]; all[0].hits = 77; show(all)",
];

pub fn owner_program(seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let mut forms = vec![KEEPING; 5];
    forms.extend([CHANGING; 2].into_iter().take(rng.usize(..3)));
    forms.extend((rng.u8(..3) == 0).then_some(SHARING));
    rng.shuffle(&mut forms);
    let mut text = format!(
        "{PREAMBLE}let k = 1\nlet dots = [made(0), made(1), made(2)]\nlet ws = [1.0, 2.5, -3.0]\n\
         let board = Board([made(3), made(4)], Tally(0, \"\"), 0)\n"
    );
    for (index, forms) in forms.into_iter().enumerate() {
        let mut lines = expand(&mut rng, forms);
        if rng.bool() {
            text +=
                &format!("fn part{index}(k: int, dots: [Dot], ws: [float], board: Board): none = {{\n{lines}\n}}\n");
            lines = format!("part{index}({}, dots, ws, board)", rng.u8(..3));
        }
        text += &format!("try {{\n{lines}\n{{}}\n}} catch e {{ println(\"${{e.line}}: ${{e.message}}\") }}\n");
        text += "show(dots)\nprintln(\"$board ${ws[0]} ${ws[1]} ${ws[2]}\")\n";
    }
    text
}

fn expand(rng: &mut Rng, forms: &[&str]) -> String {
    let form = forms[rng.usize(..forms.len())];
    crate::fill_in(form, |letter| match letter {
        'I' => Some(expand(rng, INDICES)),
        'L' => Some(expand(rng, LISTS)),
        'D' => Some(expand(rng, &["L[I]"])),
        'N' => Some(expand(rng, NEW)),
        'T' => Some(expand(rng, TALLIES)),
        _ => None,
    })
}
