//! What the writers produce, and what the readers and the verifier accept.

use porkchop_ir::Source;
use porkchop_vm::{Assembly, Dialect, Executable};

use crate::{assemble, files, load_text, read_source, run};

/// A program with these strings and then this main body. `;` stands for a line end.
pub(crate) fn program(strings: &[&str], body: &str) -> String {
    let empty = assemble(&Source::new("empty.pc", "0"), Dialect::Current).unwrap().to_text();
    let hex = |text: &str| text.bytes().map(|byte| format!("{byte:02X}")).collect::<String>();
    let strings: String = strings.iter().map(|text| format!("string {} {}\n", text.len(), hex(text))).collect();
    format!("{strings}{}{}\n)\n", &empty[..empty.find("const").unwrap()], body.replace("; ", "\n"))
}

#[test]
fn the_text_is_the_originals() {
    let cases = files("conformance/formats", "pc");
    assert!(!cases.is_empty());
    for case in cases {
        let recorded = std::fs::read_to_string(case.with_extension("text-asm")).unwrap();
        let ours = assemble(&read_source(&case), Dialect::Current).unwrap();
        let difference = (1..)
            .zip(ours.to_text().lines().zip(recorded.lines()))
            .find(|(_, (a, b))| a != b)
            .map(|d| format!("{d:?}"));
        assert!(ours.to_text() == recorded, "{}: {difference:?}", case.display());

        // The original lists its labels in no particular order, so its binary file is compared as text, and by length.
        let bytes = std::fs::read(case.with_extension("bin-asm")).unwrap();
        let theirs = Assembly::from_binary("recorded", &bytes).unwrap();
        assert_eq!(theirs.to_text(), recorded);
        assert_eq!(ours.to_binary(), theirs.to_binary());
        assert_eq!(ours.to_binary().unwrap().len(), bytes.len());
    }
}

#[test]
fn the_early_dialect_has_the_entry_first_the_callee_first_and_split_comparisons() {
    let source = Source::new("early.pc", r#"{ fn small(n: int) = n <= 9; print("${small(3)}") }"#);
    let text = assemble(&source, Dialect::Early).unwrap().to_text();
    let lines: Vec<_> = text.lines().collect();
    assert_eq!(lines[..3], ["string 0 ", "func $:v", "func $s:v"]);
    let rest = "func $[c:s; func $i:z; (; fconst 20; pop; fconst 1; sconst 0; fconst 20; const 3; bind 1; call; z2s; \
                sconst 0; sjoin 3; bind 1; call; return; ); (; local i; load 0; const 9; icmp; le; return; )";
    assert_eq!(lines[20..].join("; "), rest);
    assert_eq!(run(load_text(&text).unwrap()).text(), "true");
    assert_eq!(Assembly::from_text(&Source::new("early", &text)).unwrap().to_text(), text);
}

#[test]
fn text_is_read_as_people_save_it() {
    let case = &files("conformance/formats", "text-asm")[0];
    let text = std::fs::read_to_string(case).unwrap();
    let utf16 = |text: &str| format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let (declarations, others): (Vec<_>, Vec<_>) = text.lines().partition(|line| line.starts_with("func"));
    let variants = [
        text.replace('\n', "\r\n").into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        text.replace(" \n", "\n").replace('\n', " \n\n\t").replace(' ', " \t").into_bytes(),
        text.trim_end().as_bytes().to_vec(),
        format!("\u{FEFF}{text}").into_bytes(),
        utf16(&text.replace('\n', "\r\n")),
        [others, declarations].concat().join("\n").into_bytes(),
    ];
    for bytes in variants {
        assert_eq!(Assembly::from_text(&Source::decode("saved", bytes).unwrap()).unwrap().to_text(), text);
    }
}

#[test]
fn unusual_but_sound_code_runs() {
    for (what, body, status) in [
        (
            "a dropped value with two types",
            "fconst 12; call; jmp0 L0; const 7; jmp L1; L0: nop; sconst 0; L1: nop; pop; const 3; return",
            3,
        ),
        (
            "a value with two types, used as none",
            "local v; fconst 12; call; jmp0 L0; const 7; jmp L1; L0: nop; sconst 0; L1: nop; store 0; any v; is v; return",
            1,
        ),
        (
            "a break that leaves operands",
            "const 5; L0: nop; const 1; jmp0 L1; sconst 0; sconst 0; sadd; const 9; jmp L1; jmp L0; L1: nop; return",
            5,
        ),
        (
            "a byte that is shifted and not cut",
            "local b; const FF; i2b; const 4; shl; store 0; const 4; shr; return",
            15,
        ),
        ("an unconverted tuple", "local (vi); const 1; const 2; tuple (ii); store 0; is (vi); return", 1),
        ("floats compared by bits", "const 0; fneg; const 0; i2f; ucmp 1; return", 1),
        ("an unsigned comparison", "fconst 6; call; const FFFFFFFFFFFFFFFF; ucmp 2; return", 1),
        (
            "objects that meet as any",
            "fconst 12; call; jmp0 L0; sconst 0; jmp L1; L0: nop; list [i0; L1: nop; is [i; return",
            1,
        ),
        (
            "a counter and a string that a loop carries on the stack",
            "local i; sconst 0; const 0; L0: nop; store 0; pop; sconst 0; sadd; load 0; const 1; iadd; dup; const 4; \
             icmp 5; jmp0 L0; pop; sizeof; return",
            10,
        ),
        (
            "a value on the stack that each turn of a loop reads",
            "local i; local i; local i; const 0; store 2; pop; const 7; store 0; pop; fconst 12; call; jmp0 L9; inc 0; \
             L9: load 0; L0: store 1; L1: load 2; load 1; iadd; store 2; inc 1; const 14; icmp 3; jmp0 L0; \
             pop; load 2; return",
            21,
        ),
        (
            "a loop that is entered at its test",
            "local i; const 0; store 0; pop; jmp L1; L0: inc 0; L1: load 0; const 6; icmp 0; jmp0 L0; load 0; return",
            6,
        ),
        (
            "a scalar that only some paths set is still a valid one",
            "local c; fconst 12; call; jmp0 L0; const 41; store 0; pop; L0: load 0; c2s; sizeof; return",
            1,
        ),
    ] {
        let outcome = run(load_text(&program(&["ab"], body)).unwrap_or_else(|error| panic!("{what}: {error}")));
        assert_eq!((outcome.status, outcome.error.map(|error| error.message)), (status, None), "{what}");
    }
}

#[test]
fn an_ignored_parameter_needs_no_local() {
    let main = program(&[], "const 0; const 7; fconst 20; bind 2; call; return");
    let text = main.replace("func $:i\n(", "func $vi:i\n(\nlocal i\nload 0\nreturn\n)\nfunc $:i\n(");
    assert_eq!(run(load_text(&text).unwrap()).status, 7);
}

#[test]
fn an_object_that_only_some_paths_set_is_checked_when_read() {
    let body = "local s; fconst 12; call; jmp0 L0; sconst 0; store 0; pop; L0: load 0; sizeof; return";
    let error = run(load_text(&program(&["ab"], body)).unwrap()).error.unwrap();
    assert_eq!(error.message, "a variable is read before anything is stored to it");
}

#[test]
fn a_run_time_error_names_its_place_in_the_assembly() {
    let text = program(&[], "const 1; const 0; idiv; return");
    let line = text.lines().position(|line| line == "idiv").unwrap() + 1;
    let error = run(load_text(&text).unwrap()).error.unwrap().to_string();
    assert!(error.ends_with(&format!("test.text-asm:{line}:1")), "{error}");

    let bytes = Assembly::from_text(&Source::new("text", text)).unwrap().to_binary().unwrap();
    let executable = Executable::from_assembly(Assembly::from_binary("test.bin-asm", &bytes).unwrap()).unwrap();
    let error = run(executable).error.unwrap().to_string();
    assert!(error.ends_with(&format!("test.bin-asm, byte offset {}", bytes.len() - 2)), "{error}");
}

#[test]
fn the_manual_shows_the_real_listing_and_opcodes() {
    let manual = std::fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/assembly.md")).unwrap();
    let block = |tag: &str| manual.split_once(&format!("```{tag}\n")).unwrap().1.split_once("```").unwrap().0;
    let text = assemble(&Source::new("manual.pc", block("porkchop")), Dialect::Current).unwrap().to_text();
    let (start, end) = block("asm").split_once("…\n").unwrap();
    assert!(text.starts_with(start) && text.ends_with(end), "{text}");
    assert_eq!(run(load_text(&text).unwrap()).text(), block("text"));

    // Each row gives the number of its first instruction, and the others follow on.
    let mut count = 0;
    for row in
        manual.lines().skip_while(|line| !line.starts_with("| opcode")).skip(2).take_while(|line| !line.is_empty())
    {
        let cells: Vec<_> = row.split('|').collect();
        assert_eq!(cells[1].split([' ', ',']).nth(1), Some(count.to_string().as_str()), "{row}");
        for spelling in cells[2].split('`').skip(1).step_by(2) {
            let line = spelling.replace(" TN", " i0").replace(" T", " i").replace(" N", " 0").replace(" HEX", " 0");
            if let Ok(assembly) = Assembly::from_text(&Source::new("row", program(&[], &line.replace(" L", " L0")))) {
                let bytes = assembly.to_binary().unwrap();
                let operand_bytes = line.split_once(' ').map_or(0, |(_, operand)| operand.len());
                assert_eq!(bytes[bytes.len() - 1 - operand_bytes], count, "{spelling}");
            } else {
                assert!(matches!(spelling, "string" | "func"), "{spelling}");
            }
            count += 1;
        }
    }
    assert_eq!(count, 77);
}
