//! Snapshots of the Rust that representative programs become, each below its source. Read a change before accepting it.

use std::fs;
use std::path::Path;

use porkchop_ir::{Primitive, Source, with_compiler_stack};
use porkchop_transpiler::{Options, Pass, Passes, ProgramName, Shape, transpile, transpile_module};

const PASSES: [Pass; 13] = [
    Pass::Borrow,
    Pass::Move,
    Pass::Buffer,
    Pass::View,
    Pass::Fuse,
    Pass::Specialise,
    Pass::Dispatch,
    Pass::Peel,
    Pass::Idioms,
    Pass::Inline,
    Pass::Array,
    Pass::Unroll,
    Pass::Gather,
];

fn samples() -> Vec<Source> {
    let folder = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/programs")).unwrap();
    let paths = folder.map(|entry| entry.unwrap().path());
    paths
        .map(|path| Source::new(path.file_name().unwrap().to_string_lossy(), fs::read_to_string(&path).unwrap()))
        .collect()
}

fn translated(
    source: &Source,
    shape: Shape,
    passes: Passes,
    how: fn(&porkchop_ir::Program, &Source, &Options) -> String,
) -> String {
    let options = Options { shape, name: ProgramName::Fixed, passes };
    with_compiler_stack(|| how(&porkchop_syntax::compile(source).unwrap(), source, &options))
}

#[test]
fn output_reads_like_its_source() {
    for source in samples() {
        let rust = translated(&source, Shape::Linked, Passes::all(), transpile_module);
        insta::assert_snapshot!(source.name().trim_end_matches(".pc"), format!("{}\n{rust}", source.text()), "");
    }
}

#[test]
fn each_pass_can_be_switched_off_alone() {
    let all = |passes| samples().iter().map(|it| translated(it, Shape::Linked, passes, transpile)).collect::<Vec<_>>();
    let optimised = all(Passes::all());
    for pass in PASSES {
        assert_ne!(all(Passes::all().without(pass)), optimised, "{pass:?} changes nothing");
    }
    assert_eq!(all(PASSES.into_iter().fold(Passes::all(), Passes::without)), all(Passes::none()));
}

#[test]
fn standalone_output_is_the_program_and_then_only_the_runtime_that_it_uses() {
    let rust = translated(&Source::new("hello.pc", "println(\"hello\")"), Shape::Standalone, Passes::all(), transpile);
    let (program, runtime) = rust.split_once("mod prelude {").unwrap();
    assert!(program.contains("println(\"hello\");") && !program.contains("unsafe"), "{program}");
    assert!(runtime.contains("pub mod streams {") && !runtime.contains("pub mod object {"));
    assert!(runtime.contains("fn println_at(") && !runtime.contains("fn print_at("));

    let runtime_of = |code: &str| translated(&Source::new("a.pc", code), Shape::Standalone, Passes::all(), transpile);
    let (lowers, fills) =
        (runtime_of("print([\"A\"][0].lower())"), runtime_of("print(filled(2, \"a\")[0].upper() + filled(2, 0)[0])"));
    for (item, is_for_lowers) in [("pub fn lower(", true), ("pub fn upper(", false), ("pub fn fill_to(", false)] {
        assert_eq!((lowers.contains(item), fills.contains(item)), (is_for_lowers, !is_for_lowers), "{item}");
    }
    assert!(lowers.contains("pub mod string {") && !lowers.contains("pub mod table {"));
}

#[test]
fn a_name_and_a_string_stay_text() {
    let source = Source::new("a\"); evil(); //\u{202E}\n.pc", "print(\"*/ \\\" {} \\u00202E\")");
    let rust = translated(&source, Shape::Linked, Passes::all(), transpile);
    assert!(rust.contains(r#""a\"); evil(); //\u{202e}\n.pc""#) && rust.contains(r#""*/ \" {} \u{202e}""#), "{rust}");
}

fn linked(code: &str) -> String {
    translated(&Source::new("test.pc", format!("{{\n{code}\n}}")), Shape::Linked, Passes::all(), transpile)
}

#[test]
fn only_what_earns_a_warning_is_allowed_it() {
    for (code, expected) in [
        ("fn f(x: int, y: int) = { let z = 1; z += x; z }; f(1, 2)", &[][..]),
        ("fn twoWords() = 1; twoWords()", &["#![allow(non_snake_case)]"]),
        ("fn f() = 1; 0", &["#[allow(dead_code)]"]),
        ("let x = 1; x = 2; x", &["#[allow(unused_assignments)]"]),
        ("fn f(): int = f(); f()", &["#[allow(unconditional_recursion)]"]),
        ("fn f(b: byte) = b < 0 as byte; f(1 as byte); 0", &["#[allow(unused_comparisons)]"]),
    ] {
        let rust = linked(code);
        assert_eq!(rust.lines().filter(|line| line.contains("[allow(")).collect::<Vec<_>>(), expected, "{rust}");
    }
}

#[test]
fn a_struct_keeps_its_handle_if_anything_else_may_refer_to_it() {
    for (lines, is_inline) in [
        ("", true),
        ("let p = ps[1]; p.x = ps[0].x", true),
        ("ps += P(ps[0].x); ps += ps.pop()", true),
        ("fn f(p: P, q: P) = { p.x += q.x }; f(ps[0], ps[0])", true),
        ("ps += ps[0]", false),
        ("let p = P(3); ps += p; p.x = 4", false),
        ("let p = ps[0]; ps += P(3); p.x = 4", false),
        ("for p in ps { ps[1] = P(3); p.x = 4 }", false),
        ("fn first(all: [P]) = all[0]; first(ps).x = 4", false),
        ("let p = P(3); let f = $ p () = ++p.x; f()", false),
        ("let both = (P(3), 1)", false),
        ("let boxed = P(3) as any", false),
        ("let same = ps[0] === ps[1]", false),
    ] {
        let text = format!("struct P(x: int)\nlet ps = [P(1), P(2)]\nps[0].x = 5\n{lines}\nprintln(\"${{ps[1].x}}\")");
        let rust = translated(&Source::new("test.pc", text), Shape::Linked, Passes::all(), transpile);
        assert_eq!(!rust.contains("Shared<P>"), is_inline, "{lines}\n{rust}");
    }
}

#[test]
fn a_list_is_an_array_only_if_it_keeps_its_size_and_its_owner() {
    for (lines, is_array) in [
        ("xs[1] = sum(xs)", true),
        ("let ys = [3, 4]; sum(xs) + sum(ys)", true),
        ("let ys = [3, 4, 5]; sum(xs) + sum(ys)", false),
        ("sum(xs) + sum([3, 4])", false),
        ("let f = sum; sum(xs) + f([3])", false),
        ("xs += 3", false),
        ("xs = [3, 4]", false),
        ("let ys = xs; ys[0] = 3", false),
    ] {
        let sum = "fn sum(all: [int]) = { let n = 0; for x in all { n += x }; n }";
        let rust = linked(&format!("{sum}\nlet xs = [1, 2]\n{lines}\nxs[0]"));
        assert_eq!(rust.contains("Array<i64, 2>"), is_array, "{lines}\n{rust}");
    }
}

#[test]
fn only_a_loop_over_floats_that_runs_to_its_end_is_unrolled() {
    for (lines, is_unrolled) in [
        ("for i in 0..sizeof xs { for j in i + 1..sizeof xs { xs[i] += xs[j] } }", true),
        ("for i in 0..sizeof xs { xs[i] = xs[0] }", false),
        ("for i in sizeof getargs()..sizeof xs { xs[i] += 1.0 }", false),
        ("for i in 0..sizeof xs { xs[i] += 1.0; if i > 0 { break } }", false),
        ("let s = \"a\"; for i in 0..sizeof xs { xs[i] += 1.0; s = \"b\" }", false),
    ] {
        let rust = linked(&format!("let xs = [1.0, 2.0]\n{lines}\n0"));
        assert_eq!(rust.contains(".unrolled("), is_unrolled, "{lines}\n{rust}");
    }
}

#[test]
fn a_comment_stays_text() {
    let rust = linked("# a < b */ \" \u{202E} <script>\n#\n#     ```\nfn f() = 1\nf()");
    let expected = "/// a < b */ \" \\u{202E} &lt;script>\n///\n/// \\`\\`\\`\nfn f()";
    assert!(rust.contains(expected), "{rust}");
}

#[test]
fn each_primitive_is_found_in_the_prelude() {
    for name in Primitive::ALL.iter().map(|primitive| primitive.function()) {
        assert_eq!(porkchop_prelude::MODULES.iter().filter(|module| module.provides(name)).count(), 1, "{name}");
    }
}
