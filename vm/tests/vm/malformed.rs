//! Assembly that is wrong: by hand, cut short, and changed at random.

use porkchop_ir::Source;
use porkchop_prelude::io::Streams;
use porkchop_vm::{Assembly, AssemblyError, Dialect, Executable, Limits, Location};

use crate::assembly::program;
use crate::{assemble, files, load_text, read_source, run_with};

#[test]
fn a_wrong_instruction_is_named_by_its_line() {
    let deep = format!("local {}i", "[".repeat(100_000));
    let wide = format!("local ({})", "i".repeat(1 << 20));
    // The instruction to blame comes last.
    for (body, message) in [
        ("frob", "`frob` is not an instruction"),
        ("pop 1", "takes no operand"),
        ("const 1FFFFFFFFFFFFFFFF", "at most 64 bits"),
        ("load -1", "expected a decimal number"),
        ("icmp 6", "from 0 to 5"),
        ("L1: nop; L1: nop", "defined twice"),
        ("local [n", "only be a function's result"),
        ("local (i)", "two or more parts"),
        ("local 中", "not a type code"),
        (&deep, "nested more than"),
        (&wide, "longer than"),
        ("func $:v", "cannot stand inside a body"),
        ("jmp L9", "no label L9"),
        ("load 0", "no variable 0"),
        ("sconst 1", "no string 1"),
        ("fconst 21", "no function 21"),
        ("nop; local i", "must come before"),
        ("pop", "more values than the stack has"),
        ("list [i18446744073709551615", "more values than the stack has"),
        ("dict @ii9223372036854775808", "more values than the stack has"),
        ("sjoin 99999999999", "more values than the stack has"),
        ("list {i0", "takes the type of a list"),
        ("local s; load 0", "read before anything is stored"),
        ("local s; const 1000; store 0", "needs `s` here, but finds the constant 1000"),
        ("const 1000; sizeof", "needs a string, list, set or dict"),
        ("const 1000; is i", "needs `a`"),
        ("const 2; any z", "needs `z`"),
        ("const D800; c2s", "needs `c`"),
        ("const 100; list [b1", "needs `b`"),
        ("const 41; const 1; iadd; c2s", "needs `c` here, but finds the constant 42"),
        ("sconst 0; const 1; iadd", "needs `i` here, but finds `s`"),
        ("fconst 6; call; fneg", "needs `f` here, but finds `i`"),
        ("sconst 0; sconst 0; ucmp 2", "only test objects for"),
        ("const 1; const 2; tuple (ii); tload 2", "a tuple with a part 2"),
        ("list [i0; const 0; dload", "needs a dict"),
        ("list [s0; const 0; add", "needs `s`"),
        ("fconst 0; call", "all its arguments bound"),
        ("const 0; fconst 6; bind 1", "1 or more parameters"),
        ("local f; const 0; store 0; inc 0", "of type `i`"),
        ("const 0; yield", "only a generator"),
        ("yield", "must be an iterator"),
        ("sconst 0; return", "needs `i`"),
        ("const 0", "ends without `return`"),
        ("L0: const 0; jmp L0", "paths meet with 1 values"),
        ("fconst 12; call; jmp0 L0; const 7; jmp L1; L0: sconst 0; L1: sizeof", "depends on the path"),
        ("fconst 12; call; jmp0 L0; const 7; jmp L1; L0: const 1; L1: z2s", "needs `z`"),
    ] {
        let text = program(&["ab"], body);
        let error = load_text(&text).err().unwrap_or_else(|| panic!("accepted: {body:.80}"));
        assert!(error.message().contains(message), "{body:.80}: {error}");
        assert_eq!(error.location(), Location::Text { line: text.lines().count() as u32 - 1, column: 1 }, "{error}");
    }
}

#[test]
fn a_wrong_table_is_refused() {
    let good = program(&["ab"], "const 0; return");
    for (text, message) in [
        (String::new(), "at least 21 function types"),
        (good.replace("string 2", "string 3"), "3 bytes, but 4 hexadecimal digits"),
        (good.replace("6162", "61zz"), "hexadecimal"),
        (good.replace("func $s:i", "func $s:s"), "this is `parseInt`"),
        (good.replace("func $:i\n(", "func $:s\n("), "main function's type"),
        (good.replace("func $:i\n(", "func i\n("), "type of a function"),
        (format!("{good}func $:v"), "has no body"),
        (format!("{good}(\n)"), "has no `func` line"),
        (good.replace("func $:i\n(", "func $i:i\n(\nreturn\n)\nfunc $:i\n("), "expected `local i`"),
        (good.replace("func $:i\n(", "func $i:i\n(\nlocal s\n)\nfunc $:i\n("), "expected `local i`"),
    ] {
        let error = load_text(&text).err().unwrap_or_else(|| panic!("accepted: {text}"));
        assert!(error.message().contains(message), "{error}");
        assert!(error.render(false).contains("test.text-asm:"));
    }
    assert!(Assembly::from_binary("file", good.as_bytes()).unwrap_err().message().contains("this is text assembly"));
    let endless_count = [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0x01, 0x00];
    assert_eq!(Assembly::from_binary("file", &endless_count).unwrap_err().location(), Location::Byte { offset: 11 });
}

fn load_binary(bytes: &[u8]) -> Result<Executable, AssemblyError> {
    Executable::from_assembly(Assembly::from_binary("file", bytes)?)
}

#[test]
fn a_binary_label_belongs_to_one_function() {
    let source = porkchop_ir::Source::new("test.pc", "{ fn f(c: bool) = if c { gc() }; let c = true; if c { gc() } }");
    let text = crate::assemble(&source, porkchop_vm::Dialect::Current).unwrap().to_text();
    let binary =
        |text: String| Assembly::from_text(&porkchop_ir::Source::new("file", text)).unwrap().to_binary().unwrap();
    assert!(load_binary(&binary(text.clone())).is_ok());
    let error = load_binary(&binary(text.replace("jmp0 L2", "jmp0 L0"))).err().unwrap();
    assert!(error.message().contains("no label L0"), "{error}");
}

#[test]
fn every_truncation_is_refused() {
    let case =
        files("conformance/formats", "bin-asm").into_iter().find(|path| path.ends_with("generators.bin-asm")).unwrap();
    let bytes = std::fs::read(&case).unwrap();
    for length in 0..bytes.len() {
        let error = load_binary(&bytes[..length]).err().unwrap_or_else(|| panic!("accepted {length} bytes"));
        assert!(matches!(error.location(), Location::Byte { offset } if offset as usize <= length));
    }
    let text = std::fs::read_to_string(case.with_extension("text-asm")).unwrap();
    for length in 0..text.trim_end().len() {
        assert!(load_text(&text[..length]).is_err(), "accepted {length} bytes of text");
    }
}

struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 = self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    /// Replaces, copies, drops or exchanges an item or two.
    fn mutate<T: Clone>(&mut self, items: &mut Vec<T>, from: usize) {
        for _ in 0..=self.below(2) {
            let (a, b) = (from + self.below(items.len() - from), from + self.below(items.len() - from));
            match self.below(4) {
                0 => items[a] = items[b].clone(),
                1 => items.insert(a, items[b].clone()),
                2 => _ = items.remove(a),
                _ => items.swap(a, b),
            }
        }
    }
}

/// `PORKCHOP_MUTATIONS` sets how many of each form are tried for each case.
#[test]
fn whatever_is_accepted_after_a_random_change_runs_cleanly() {
    let rounds = std::env::var("PORKCHOP_MUTATIONS").map_or(20, |count| count.parse().unwrap());
    let limits = Limits { steps: Some(5_000), call_depth: Some(200), memory: Some(1 << 20), cancel: None };
    let (mut random, mut accepted, mut refused) = (Random(0x5EED), 0, 0);
    for case in ["conformance/formats", "conformance/run"].iter().flat_map(|folder| files(folder, "pc")) {
        let assembly = assemble(&read_source(&case), Dialect::Current).unwrap();
        let (text, binary) = (assembly.to_text(), assembly.to_binary().unwrap());
        for _ in 0..rounds {
            let mut lines: Vec<_> = text.lines().collect();
            let first_body = lines.iter().position(|&line| line == "(").unwrap();
            random.mutate(&mut lines, first_body);
            let mut bytes = binary.clone();
            let at = random.below(bytes.len());
            bytes[at] ^= 1 << random.below(8);

            let text = Assembly::from_text(&Source::new("changed", lines.join("\n")));
            for loaded in [text.and_then(Executable::from_assembly), load_binary(&bytes)] {
                match loaded {
                    Ok(executable) => {
                        let mut streams = Streams::default();
                        streams.files_denied = true;
                        run_with(executable, &limits, streams);
                        accepted += 1;
                    }
                    Err(error) => {
                        assert!(error.render(false).starts_with("error: "));
                        refused += 1;
                    }
                }
            }
        }
    }
    println!("{accepted} accepted, {refused} refused");
    assert!(accepted * 20 > refused && refused > accepted, "{accepted} accepted, {refused} refused");
}

#[test]
fn a_tree_that_breaks_its_invariants_is_refused() {
    use porkchop_ir::{Body, Const, Expr, ExprKind, Source, Type};

    let source = Source::new(
        "p.pc",
        r#"{ fn f(s: string, c: char) = sizeof s; let l = [(1, "a")]; l[0] = (f(l[0][1], 'x'), "b"); for x in &l { println(x[1]) } }"#,
    );
    let program = porkchop_syntax::compile(&source).unwrap();
    assert!(Executable::from_program(&program, &source).is_ok());

    /// Puts a number that is no `char` in place of the `skipped + 1`th value of another type.
    fn spoil(expr: &mut Expr, skipped: &mut isize) {
        expr.each_operand_mut(&mut |operand| spoil(operand, skipped));
        if matches!(expr.kind, ExprKind::Local(_) | ExprKind::String(_) | ExprKind::Const(_)) && expr.ty != Type::Int {
            *skipped -= 1;
            if *skipped == -1 {
                expr.kind = ExprKind::Const(Const::Int(0xD800));
            }
        }
    }
    for place in 0..8 {
        let (mut spoilt, mut skipped) = (program.clone(), place);
        for function in &mut spoilt.functions {
            let Body::Plain(code) = &mut function.body else { unreachable!() };
            spoil(code, &mut skipped);
        }
        let errors = Executable::from_program(&spoilt, &source).err().unwrap_or_default();
        assert!(errors.first().is_some_and(|error| error.message.contains("invalid")), "place {place}");
    }
}
