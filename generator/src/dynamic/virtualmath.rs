//! Random VirtualMath programs. They have no model: without inference every scope and object is a table, and that run is
//! what the others must agree with.
//!
//! Invariant: each ends soon. Loops are counted, calls burn fuel, and no operation doubles a value.

use fastrand::Rng;

use super::{Dice, braced};

/// The first letter of a variable or a field says what it usually holds. `x` is for anything.
const SORTS: [char; 7] = ['i', 'd', 's', 'l', 'm', 'o', 'x'];

pub fn virtualmath_program(seed: u64) -> String {
    let mut dice = Rng::with_seed(seed);
    let (catches, computes_names) = (!dice.one_in(4), dice.one_in(4));
    // Long programs mix more types, and take much longer to build.
    let (length, depth) = if seed % 4 == 2 { (8..20, 3) } else { (3..9, 2) };
    let mut writer =
        Writer { dice, catches, computes_names, depth, functions: Vec::new(), place: Place::default(), counters: 0 };
    let mut lines = vec![START.to_owned()];
    lines.extend(["A", "B", "C"].map(|name| writer.class(name)));
    lines.push("o0, o1 = A(1), B(2)".to_owned());
    for _ in 0..writer.dice.usize(length) {
        let line = if writer.dice.one_in(3) { writer.function() } else { writer.statement(depth) };
        lines.push(match catches && !line.starts_with("fun") && !line.starts_with('@') {
            true => format!(
                "try {} catch Exception as e {{ print(e.__name__) }} catch as e {{ print(e) }}",
                braced(&[line])
            ),
            false => line,
        });
    }
    lines.push("print(i0, i1, d0, d1, s0, s1, l0, l1, m0, m1, o0.(i, l), o1.(i, l), x0, x1)\n".to_owned());
    lines.join("\n")
}

const START: &str = r#"fuel = 150
i0, i1, d0, d1, s0, s1, x0, x1 = 3, -7, 0.5, 12.25, "ab", "é世", null, 4
l0, l1, m0, m1 = [1, 2, 3], [4, "x", 6], {0: 1, 1: 2, "a": 3}, {0: "z", 1: [5], (1, 2): 0}
fun wrapped(f) { return def *all, **named: f(*all, **named) }
class Guard {
    fun __enter__(self) { print("enter"); return 1 }
    fun __exit__(self) { print("exit") }
}"#;

#[derive(Clone, Copy, Default)]
struct Place {
    in_function: bool,
    in_method: bool,
    may_yield: bool,
    loops: usize,
    ifs: usize,
}

struct Writer {
    dice: Rng,
    /// A program that does not catch is compiled differently, and makes fewer mistakes here.
    catches: bool,
    computes_names: bool,
    depth: usize,
    /// What each gives, and whether it yields.
    functions: Vec<(char, bool)>,
    place: Place,
    counters: usize,
}

impl Writer {
    fn variable(&mut self, sort: char) -> String {
        format!("{sort}{}", self.dice.usize(..2))
    }

    fn object(&mut self) -> String {
        if self.place.in_method && !self.dice.one_in(4) { "self".to_owned() } else { self.variable('o') }
    }

    /// Puts something of a sort in place of each `?` and its letter. A capital asks for a variable.
    fn filled(&mut self, patterns: &[&str], depth: usize) -> String {
        let (pattern, mut text) = (self.dice.pick(patterns), String::new());
        let mut letters = pattern.chars();
        while let Some(letter) = letters.next() {
            text += &match (letter == '?').then(|| letters.next()).flatten() {
                None => letter.to_string(),
                Some('n') => self.dice.usize(..3).to_string(),
                Some('O') => self.object(),
                Some(sort) if sort.is_uppercase() => self.variable(sort.to_ascii_lowercase()),
                Some(sort) => self.value(sort, depth.saturating_sub(1)),
            };
        }
        text
    }

    fn value(&mut self, wanted: char, depth: usize) -> String {
        let is_any = wanted == 'x' && !self.dice.one_in(4) || wanted != 'b' && self.catches && self.dice.one_in(60);
        let sort = if is_any { self.dice.pick(&SORTS) } else { wanted };
        let callable: Vec<_> = (0..self.functions.len()).filter(|&index| self.functions[index].0 == sort).collect();
        if let Some(index) = self.dice.try_pick(&callable).filter(|_| depth > 0 && self.dice.one_in(3)) {
            return format!("f{index}{}", self.filled(&["(?i)", "(?i, ?x)", "(x1 = ?x, i1 = ?i)", "(*[?i])"], depth));
        }
        let patterns: &[&str] = match (sort, depth == 0 || self.dice.one_in(4)) {
            ('i', true) => &["?I", "?I", "?n", "-5", "4611686018427387904", "?O.i"],
            ('i', false) => &[
                "(?i + ?i)",
                "(?i - ?i)",
                "(?i * ?i)",
                "(?i / 3)",
                "(?i % 5)",
                "(?i // (?i | 1))",
                "(?i << ?i)",
                "(?i ^ ~?i)",
                "int(?d)",
                "(?b and ?i or ?i)",
                "?o.step(?i)",
                "(?o + ?i).i",
                "(?I = ?i)",
                "code { ?I = ?i; i0 + 1 }",
                "(def a, b = ?i: a - b)(?i)",
                "?o.(i + 1)",
                "[?i, ?i][-1]",
            ],
            ('d', true) => &["?D", "1.5", "0.1"],
            ('d', false) => &["(?d + ?i % 9)", "(?d * 0.5 - ?d)", "(?d / 4)", "double(?i % 100)", "(2 ** ?n)"],
            ('s', true) => &["?S", "\"q\"", "'ü'"],
            ('s', false) => &[
                "(?s + \"k\")",
                "(?s + str(?i % 10))",
                "(-?S)",
                "?s[0]",
                "?s[-1:]",
                "str(?d)",
                "(\"ab\" * ?n + \"c\")",
            ],
            ('l', true) => &["?L", "?L", "[?n, 7, 8]", "?O.l"],
            ('l', false) => &["[?i, ?s, ?d]", "[*?l, ?i]", "?l[:]", "?l[::2]", "[0, *?m]", "?s.to_list()"],
            ('m', true) => &["?M"],
            ('m', false) => &["{0: ?i, 1: ?s}", "{**?m, ?s: ?i}", "{0: 0, 1: 1, (?n, ?i): ?d}"],
            ('o', true) => &["?O"],
            ('o', false) => &["A(?i)", "B(?i)", "C(?i)", "(?o + ?i)"],
            ('b', _) => {
                &["(?i < ?i)", "(?i == ?i)", "(?d >= ?i)", "(?s != ?s)", "(not ?x)", "(?X == null)", "(?O == ?O)", "?x"]
            }
            (_, true) => &["?X", "null", "true"],
            _ if self.computes_names && self.dice.one_in(2) => {
                &["$?n", "$(\"i\" + str(?n))", "?O.$(\"\" + \"i\")", "wrapped->?I"]
            }
            _ if self.catches => &["?l[?i % 4]", "?m[?n]", "?m[?s]", "(?i, ?s)", "(?x or ?i)", "(?i / ?n)", "?O.x"],
            _ => &["?l[0]", "(?i, ?s)", "(?x and ?i)"],
        };
        self.filled(patterns, depth)
    }

    fn body(&mut self, depth: usize, place: Place) -> String {
        let outer = std::mem::replace(&mut self.place, place);
        let lines: Vec<_> = (0..self.dice.usize(1..4)).map(|_| self.statement(depth - 1)).collect();
        self.place = outer;
        braced(&lines)
    }

    /// Each is left out more often than not.
    fn clauses(&mut self, words: &[&str], depth: usize, place: Place) -> String {
        let mut text = String::new();
        for word in words {
            if self.dice.one_in(3) && (self.catches || *word != "end") {
                text += &format!(" {word} {}", self.body(depth, place));
            }
        }
        text
    }

    fn statement(&mut self, depth: usize) -> String {
        if depth == 0 || self.dice.usize(..5) < 3 {
            return self.simple();
        }
        let here = self.place;
        let (in_loop, in_if) = (Place { loops: here.loops + 1, ..here }, Place { ifs: here.ifs + 1, ..here });
        let (head, inner, words): (_, _, &[_]) = match self.dice.usize(..if self.catches { 8 } else { 5 }) {
            0 | 1 => {
                let elif = self.filled(&["elif ?b", "elif ?x as ?X"], 2);
                let head = format!("{} {}", self.filled(&["if ?b"], 2), self.body(depth, in_if));
                (format!("{head}{} {elif}", self.clauses(&["do"], depth, in_if)), in_if, &["else", "end"])
            }
            2 => {
                self.counters += 1;
                let (name, start) = (format!("n{}", self.counters), self.dice.pick(&["", "do "]));
                (format!("{name} = 0\n{start}while ({name} = {name} + 1) < 3"), in_loop, &["do", "else", "end"])
            }
            3 => {
                let yielding: Vec<_> = (0..self.functions.len()).filter(|&index| self.functions[index].1).collect();
                let head = match self.dice.try_pick(&yielding).filter(|_| self.catches && !here.in_function) {
                    Some(index) => format!("for x0 in f{index}(2)"),
                    None => self.filled(
                        &["for ?I in 1, 2", "for ?X in ?l[0:1]", "for ?S in \"añ\"", "for ?I, ?S in [(1, \"p\")]"],
                        1,
                    ),
                };
                (head, in_loop, &["do", "else", "end"])
            }
            4 => (self.filled(&["with ?O"], 0), Place { may_yield: false, ..here }, &[]),
            5 => ("with Guard() as x1".to_owned(), here, &["else", "end"]),
            _ => {
                let catch = self.filled(
                    &["catch", "catch KeyException", "catch IndexException", "catch int as ?I", "catch A as ?O"],
                    0,
                );
                (format!("try {} {}", self.body(depth, here), catch.replace("self", "o0")), here, &["else", "end"])
            }
        };
        format!("{head} {}{};", self.body(depth, inner), self.clauses(words, depth, inner))
    }

    fn simple(&mut self) -> String {
        let place = self.place;
        let patterns: &[&str] = match self.dice.usize(..16) {
            0 if place.loops > 1 => &["if ?b { break 1 }", "continue ?i % 2"],
            0 | 1 if place.loops > 0 => &["if ?b { break }", "if ?b { continue }"],
            2 if place.ifs > 0 => &["fall"],
            3 | 4 if place.may_yield => &["yield ?i", "yield ?x"],
            5 if self.catches => {
                &["if ?b { throw ?i }", "if ?b { throw ?o }", "assert ?b", "del ?M[?n]", "del ?O.x", "del ?L[3]"]
            }
            6 if self.computes_names => &["$?n = ?x", "$(\"i\" + str(?n)) = ?i", "wrapped->?I = ?i"],
            7 if place.in_function => {
                &["global ?I", "global ?L", "[1]?S = ?s", "fun inner() { nlocal ?I; ?I = ?i; ?L = [*l0, 1] }; inner()"]
            }
            8 | 9 => &["print(?x)", "print(?i, ?l)", "print(?s, ?m, ?d)"],
            10 | 11 => &[
                "l0 = [*l0, ?i]",
                "l1 = [*l1, ?x, *\"z\"]",
                "o0.l = [*o0.l, ?i]",
                "?L = ?l",
                "?O.l = ?l",
                "?L[0] = ?i",
            ],
            _ => &[
                "?I = ?i",
                "?D = ?d",
                "?S = ?s",
                "?M = ?m",
                "o0 = ?o",
                "o1 = ?o",
                "?X = ?x",
                "?O.i = ?i",
                "?O.x = ?x",
                "?M[?i % 4] = ?i",
                "?I, ?X = ?i, ?x",
                "?X, *x1 = ?l",
            ],
        };
        self.filled(patterns, self.depth)
    }

    fn function(&mut self) -> String {
        let (sort, yields) = (self.dice.pick(&['i', 'i', 's', 'l', 'x']), self.dice.one_in(3));
        let decorator = if !yields && self.dice.one_in(5) { "@wrapped " } else { "" };
        self.place = Place { in_function: true, may_yield: yields, ..Place::default() };
        let mut lines =
            vec!["global fuel".to_owned(), format!("if (fuel = fuel - 1) < 0 {{ return {} }}", self.value(sort, 0))];
        lines.extend((0..self.dice.usize(1..4)).map(|_| self.statement(2)));
        lines.push(self.value(sort, 2));
        self.place = Place::default();
        self.functions.push((if yields { 'x' } else { sort }, yields));
        format!("{decorator}fun f{}(i1, x1 = i1) {}", self.functions.len() - 1, braced(&lines))
    }

    fn class(&mut self, name: &str) -> String {
        let (head, init) = match name {
            "A" => (
                "A",
                self.dice.pick(&[
                    "self.i = i; self.l = [i]",
                    "self.(i, l) = i, l0",
                    "self.l = [1]; if i { self.x = i }; self.i = i",
                ]),
            ),
            "B" => ("B(A)", self.dice.pick(&["A.__init__(self, i)", "super(B, self).__init__(self, i); self.x = s0"])),
            _ => (self.dice.pick(&["C(B)", "C(B, A)", "C(A, Exception)"]), "self.i = i; self.l = l1"),
        };
        let mut lines = vec![format!("fun __init__(self, i) {{ {init} }}")];
        self.place = Place { in_function: true, in_method: true, ..Place::default() };
        if name == "A" || self.dice.bool() {
            let body = [
                "global fuel".to_owned(),
                "if (fuel = fuel - 1) < 0 { return 0 }".to_owned(),
                self.statement(1),
                self.value('i', 2),
            ];
            lines.push(format!("fun step(self, i0) {}", braced(&body)));
        }
        if name == "A" {
            lines.push("\"+\"(self, left, right) = A(self.i + right)".to_owned());
            lines.extend(self.dice.bool().then(|| "__repo__(self) = \"A\" + str(self.i)".to_owned()));
        }
        lines.extend(self.dice.one_in(3).then(|| "x = 5".to_owned()));
        self.place = Place::default();
        format!("class {head} {}", braced(&lines))
    }
}
