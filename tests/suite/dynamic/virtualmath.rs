//! VirtualMath: its warnings, its limits, its files, its cycles, and its own command.

use porkchop_generator::dynamic::{Predicted, virtualmath_program};

use super::{Subject, common_tests, joined, nested};
use crate::sandbox::{PORK, Run, Sandbox, finish};

const COMMAND: &str = env!("CARGO_BIN_EXE_VirtualMath");

pub(super) const VIRTUALMATH: Subject = Subject {
    name: "virtualmath",
    failing: "# café\nages = {\"a\": \"two\nlines\"}\nprint(ages[\"a\"])\nprint(ages[str(1)])\n",
    prints: "two\nlines\n",
    complaint: "to ask whether there is one",
    cases_per_build: 20,
};

common_tests!(VIRTUALMATH);

#[test]
fn random_programs_agree() {
    VIRTUALMATH.check_random(1, 5, |seed| {
        let text = virtualmath_program(seed);
        let run = VIRTUALMATH.pork(&["run", "--vm", "--no-optimise"], &text);
        assert!(matches!(run.status, Some(0 | 1)) && !run.stderr.contains("bug"), "seed {seed}: {}", run.stderr);
        Predicted { text, stdout: run.stdout, status: run.status.unwrap() }
    });
}

#[test]
fn check_warns_of_what_must_fail_and_of_nothing_else() {
    let (lines, report) = VIRTUALMATH.warnings(
        r#"count = int(input())
twice(it) = it + it
class Point { fun __init__(self, x) { self.x = x } }
fun steps() { yield 1 }
for step in steps() { print(step, twice(1), twice("a")) }
if count > 1 { print(1 + "a") }
if count > 2 { print(cuont) }
if count > 3 { count() }
if count > 4 { twice(1, 2) }
if count > 5 { Point(1).y }
if count > 6 { maybe = 1 }
if count > 7 { throw ValueException(maybe) }
"#,
    );
    assert_eq!(lines, [6, 7, 8, 9, 10], "{report}");
}

#[test]
fn flat_chains_may_be_long_and_nesting_may_reach_the_limit() {
    let programs = [
        (format!("print({})", joined(2000, |_| "x".into(), " + ")), "2000"),
        (format!("print({})", joined(500, |term| format!("x != {}", term + 2), " and ")), "true"),
        (format!("print([{}][4999])", joined(5000, |item| item.to_string(), ", ")), "4999"),
        (format!("print({{{}}}[x * 299])", joined(300, |key| format!("{key}: {}", key * 2), ", ")), "598"),
        (format!("if {}", joined(300, |arm| format!("x * 299 == {arm} {{ print({arm}) }}"), " elif ")), "299"),
        (format!("print(\"s\"{})", "[x - 1]".repeat(300)), "s"),
        (format!("print({})", nested("(x + ", "x", ")", 250)), "251"),
        (format!("{}; print(x)", nested("if x > 0 { ", "x = x + 1", " }", 250)), "2"),
    ];
    let case = |(text, output)| (format!("x = 1 + int(input())\n{text}"), format!("{output}\n"));
    VIRTUALMATH.assert_prints(programs.map(case));
}

#[test]
fn many_classes_of_exceptions_take_work_in_proportion() {
    let line =
        |n| format!("class E{n}(Exception) {{}}\ntry {{ throw E{n}(1) }} catch E{n} as e {{ print(e.__message__) }}");
    VIRTUALMATH.assert_work_is_in_proportion("", 40, line);
}

/// Its sets of types grow by one kind at a time, and each step could wake every function.
#[test]
fn a_program_that_mixes_all_its_types_takes_little_work() {
    let text = virtualmath_program(13);
    let work = VIRTUALMATH.work(&text);
    assert!(work < 300 * text.len(), "{work} for {} bytes", text.len());
}

#[test]
fn nesting_past_the_limit_is_a_compile_error() {
    let long =
        ["(", "[", "{", "-", "not ", "$", "def: ", "if 1 ", "code ", "x = ", "f(x) = "].map(|it| it.repeat(20_000));
    for text in long.into_iter().chain([nested("(", "0", ")", 257)]) {
        let complaint = VIRTUALMATH.on_vm(text).failure(65);
        assert!(complaint.contains("256") && complaint.len() < 20_000, "{complaint}");
    }
}

#[test]
fn errors_name_the_imported_file() {
    let sandbox = VIRTUALMATH.sandbox("import \"lib/half\"\ntry { half.half(\"x\") } end { print(1) }\n");
    sandbox.write("lib/half.vm", "# Halves.\r\nhalf(n) = n / 2\r\n");
    for back_end in ["--vm", "--native"] {
        let run = sandbox.run(PORK, &["run", back_end, "p.vm"]);
        assert_eq!((run.status, &*run.stdout), (Some(1), &b"1\n"[..]));
        assert!(run.stderr.contains("lib/half.vm:2:") && run.stderr.contains("2 | half(n) = n / 2"), "{run:?}");
    }
    for (library, complaint) in [("\nx = )", "half.vm:2:"), ("include \"half\"", "includes itself")] {
        sandbox.write("lib/half.vm", library);
        assert!(sandbox.run(PORK, &["run", "--vm", "p.vm"]).failure(65).contains(complaint));
    }
}

#[test]
fn files_are_written_and_read_back() {
    let run = VIRTUALMATH.on_vm(
        r#"with open("notes", "w") as f { print(f.write('één\ntwee'), f.get_seek()) }
with open("notes", "a") as f { f.write("!") }
f = open("notes", "r+")
print(f.getc(), f.readline(), f.$"end"())
f.write("T")
f.seek(-5, 2)
print(f.read(), f.$"end"(), f.read(1) == "")
try { open("notes").write("x") } catch TypeException { print("only for reading") }
"#,
    );
    assert_eq!(run.success(), "8 10\né én false\nTwee! true true\nonly for reading\n");
}

/// Each pass leaves three cycles that hold 64 KiB each: 4 GB in all.
#[cfg(unix)]
#[test]
fn cycles_are_collected() {
    let sandbox = VIRTUALMATH.sandbox(
        r#"text = "x" * 65536
class Ring { fun __init__(self, load) { self.load = load; self.next = self } }
fun closure(load) { own() = load, own }
count = 0
while (count = count + 1) < 20000 {
    items = [text + "1", null]
    items[1] = {0: items}
    Ring(text + "2")
    closure(text + "3")
}
print(count)
"#,
    );
    sandbox.run(PORK, &["build", "p.vm"]).success();
    for command in ["\"$0\" run --vm p.vm", "\"$0\" run --vm --no-optimise p.vm", "./p"] {
        let script = format!("ulimit -v 1048576; {command}");
        assert_eq!(finish(&mut sandbox.command("sh", &["-c", &script, PORK]), b"").success(), "20000\n", "{command}");
    }
}

#[test]
fn it_is_highlighted_by_its_own_tokens() {
    let run = VIRTUALMATH.pork(&["highlight", "--console"], "fun f(n) g('a', 1.5) # note");
    let expected = "<35>fun<0> <34>f<0>(n) <34>g<0>(<32>'a'<0>, <33>1.5<0>) <90># note<0>";
    assert_eq!(run.success(), expected.replace('<', "\x1b[").replace('>', "m"));
}

fn converse(sandbox: &Sandbox, arguments: &[&str], input: &str) -> Run {
    finish(&mut sandbox.command(COMMAND, arguments), input.as_bytes())
}

/// What was printed, without the banner.
fn transcript(run: &Run) -> String {
    assert_eq!(run.status, Some(0), "{run:?}");
    let text = String::from_utf8_lossy(&run.stdout);
    let (before, banner) = text.split_once("VirtualMath on ").expect("there is a banner");
    format!("{before}{}", banner.split_once('\n').unwrap().1)
}

#[test]
fn the_command_runs_its_files_in_one_scope() {
    let sandbox = Sandbox::new();
    sandbox.write("first.vm", "x = 1\nprint(\"first\")\nreturn\nx = 5");
    sandbox.write("kit/__main__.vm", "import \"part\"\nprint(x + part.y, open(\"part.vm\").read())");
    sandbox.write("kit/part.vm", "y = 2");
    sandbox.write("throws.vm", "\nthrow ValueException(\"bad\")");
    sandbox.write("quits.vm", "quit()");
    sandbox.write("wrong.vm", "x = )");
    let run = |arguments: &[&str]| converse(&sandbox, arguments, "print(x)\n");
    assert_eq!(run(&["-n", "-l", "--locale=C", "first.vm", "kit"]).success(), "first\n3 y = 2\n");
    assert_eq!(run(&["--not-run-cl"]).success(), "");

    let thrown = run(&["-n", "first.vm", "throws.vm", "kit"]);
    assert_eq!((thrown.status, &*thrown.stdout), (Some(1), &b"first\n"[..]));
    assert!(thrown.stderr.contains("ValueException: bad") && thrown.stderr.contains("throws.vm:2:"), "{thrown:?}");
    let thrown = run(&["first.vm", "throws.vm", "kit"]);
    assert_eq!(transcript(&thrown), "first\n>>> 1\n>>> \n");
    assert!(thrown.stderr.contains("throws.vm:2:"), "{thrown:?}");

    for flags in [&["-n"][..], &[]] {
        let with = |files: &[&str]| run(&[flags, files].concat());
        assert_eq!(with(&["quits.vm", "first.vm"]).success(), "");
        assert!(with(&["first.vm", "wrong.vm"]).failure(65).contains("wrong.vm:1:"));
        assert!(with(&["first.vm", "absent.vm"]).failure(66).contains("absent.vm"));
        assert!(with(&["--frobnicate"]).failure(2).contains("Usage: VirtualMath "));
    }
}

#[cfg(unix)]
#[test]
fn the_command_redirects_the_programs_streams_but_not_the_prompt() {
    let sandbox = VIRTUALMATH.sandbox("print(input())\nstderr.write(\"aside \")\n1 / 0");
    sandbox.write("in", "one\ntwo\n");
    sandbox.write("out", "what was here is longer than what comes");
    let flags = ["--stdin", "in", "--stdout", "out", "--stderr", "err", "p.vm"];
    let read = |name| std::fs::read_to_string(sandbox.path(name)).unwrap();
    let run = converse(&sandbox, &flags, "print(input())\noops\n");
    assert_eq!((&*transcript(&run), &*run.stderr, &*read("out")), (">>> >>> >>> \n", "", "one\ntwo\n"));
    assert!(read("err").starts_with("aside error: ValueException") && read("err").contains("`oops`"));
    let run = converse(&sandbox, &[&["-n"][..], &flags].concat(), "");
    assert_eq!((run.status, &*run.stdout, &*run.stderr, &*read("out")), (Some(1), &b""[..], "", "one\n"));
    assert!(read("err").contains("p.vm:3:"));
}

#[test]
fn definitions_last_from_one_entry_to_the_next_and_errors_lose_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("tools.vm", "print(\"loaded\")\nuses = 0");
    let entries = [
        ("fun counter(n) {\n    fun next() { while true { yield [1]n = n + step } }\n    next\n}", ""),
        ("class Box { fun __init__(self, v) { self.v = v } }", ""),
        ("step = 1; count = counter(10); box = Box([count()]); 1 + 1", ""),
        ("step = 5; print(count()); 1 / 0; step = 0", "16\n"),
        ("x = = 1", ""),
        ("Box.late = 2; box.v = [*box.v, count(),\n box.late]; print(box.v, count->n)", "[11, 21, 2] 21\n"),
        ("import \"tools\"; tools.uses = 3", "loaded\n"),
        ("from \"tools\" import uses; print(uses, input())\nanswer", "3 answer\n"),
        ("fun forever() { forever() }; throw box", ""),
        ("try { throw box } catch Box as e { print(e == box, \"two\nlines\") }", "true two\nlines\n"),
        ("quit()", ""),
    ];
    let input = format!("{}\nprint(0)\n", entries.map(|(entry, _)| entry).join("\n"));
    let expected: String = entries.map(|(_, output)| format!(">>> {output}")).concat();
    let run = converse(&sandbox, &[], &input);
    assert_eq!(transcript(&run), expected);
    let places: Vec<_> = run.stderr.split("--> <entry ").skip(1).map(|rest| &rest[..4]).collect();
    assert_eq!(places, ["4>:1", "5>:1", "9>:1"], "{}", run.stderr);

    let shell = finish(&mut sandbox.command(PORK, &["shell", "--lang", "virtualmath"]), b"x = 2\nprint(x * x)");
    assert_eq!(transcript(&shell), ">>> >>> 4\n>>> \n");
    assert!(sandbox.run(PORK, &["shell", "--lang", "nablo"]).failure(2).contains("have a shell"));
}
