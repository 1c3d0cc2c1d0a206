//! The shell over a pipe.

use std::fs;

use crate::cases::repository;
use crate::sandbox::{PORK, Run, Sandbox, finish};

fn converse(input: impl AsRef<[u8]>) -> Run {
    let sandbox = Sandbox::new();
    sandbox.write("my lib.pc", "{\n    fn twice(n: int) = 2 * n\n    let base = 21\n    {}\n}\n");
    sandbox.write("lines.pc", "struct Tag(name: string)\nfn last<T>(x: T) = x.name\n1\n");
    sandbox.write("bad.pc", "{\n    let half = 1\n    half / 0\n}\n");
    finish(&mut sandbox.command(PORK, &[]), input.as_ref())
}

fn without_prompts(stdout: &[u8]) -> String {
    String::from_utf8_lossy(stdout).replace(">>> ", "").replace("... ", "").trim_end().to_owned()
}

#[test]
fn arguments_may_start_with_a_hyphen() {
    let sandbox = Sandbox::new();
    let run = finish(&mut sandbox.command(PORK, &["shell", "-5", "--help"]), b"getargs()");
    assert_eq!(without_prompts(run.success().as_bytes()), "[-5, --help]");
    assert!(sandbox.run(PORK, &["shell", "--help"]).success().contains("Usage:"));
}

#[test]
fn the_manuals_sessions_are_true() {
    let pages = ["docs/shell.md", "docs/tutorial.md"].map(|page| fs::read_to_string(repository().join(page)).unwrap());
    let pages = pages.concat().replace("\r\n", "\n");
    let sessions: Vec<_> = pages.split("```shell-session\n").skip(1).collect();
    assert!(!sessions.is_empty());
    for session in sessions {
        let (mut input, mut expected) = (String::new(), String::new());
        for line in session.lines().take_while(|&line| line != "```") {
            match line.split_at_checked(4) {
                Some((prompt @ (">>> " | "... " | "<<< "), typed)) => {
                    input.extend([typed, "\n"]);
                    expected += prompt.trim_start_matches("<<< ");
                }
                _ => expected.extend([line, "\n"]),
            }
        }
        assert_eq!(converse(input).success(), expected + ">>> \n");
    }
}

#[test]
fn entries_give_these_outputs_and_errors() {
    for (input, output, error) in [
        ("", "", ""),
        ("\n  \n# a remark\n()\n1", "1", ""),
        ("\u{feff}1 + \\\r\n2\r\n(3,\r\n4)\r\n", "3\n(3, 4)", ""),
        ("\"\"\"a\n/exit\n\"\"\"\n", "a\n/exit", ""),
        ("\"(\" # [\n2\n", "(\n2", ""),
        ("8 \\\n/ 2\n[(6\n/ 2),\n\"${{\n1 }}\".parseInt()\n]\n1 \\\n\n2\n", "4\n[3, 1]\n1\n2", ""),
        ("(1]\n2\n", "2", "<shell>:1:3"),
        ("1\n{\n", "1", "never closed"),
        ("let a = 1\nlet a = a / 0\na\n", "1\n1", "<shell>:1:11"),
        ("let b = [1][2]\n/lets\nb\n", "", "`b`"),
        ("fn f(): int = f() + 1\nf()\n5\n", "<func 20>\n5", "stack overflow"),
        ("$() = 1\n$() = 2\nfn f() = $() = 3\nf()\n", "<func 20>\n<func 21>\n<func 22>\n<func 23>", ""),
        ("fn f() = 1\n/drop f\nfn f() = 2\nfn f() = 3\nfn f() = 4\n", "<func 20>\n<func 21>\n<func 22>\n<func 23>", ""),
        ("let g = $() = 1\n{ g = $() = 2; 1 / 0 }\n(g, $() = 3)\n", "<func 20>\n(<func 21>, <func 22>)", "zero"),
        ("readLine() + readLine()\na\nb\n3\n", "ab\n3", ""),
        ("(readLine(), eof())", "(, true)", ""),
        ("/load my lib.pc\ntwice(base)\n/drop base\n/lets\n", "42", ""),
        ("/load bad.pc\n/lets\n", "", "bad.pc:3:10"),
        ("/load missing.pc\n1\n", "1", "cannot read"),
        ("/type (exit,\nprintln(\"no\"))\n", "((int): never, none)", ""),
        ("/type nothing\n", "", "`nothing`"),
        ("/drop nothing\n", "", "`nothing`"),
        ("/drop\n", "", "/drop NAME"),
        ("/let\n", "", "did you mean `/lets`"),
        ("/exit\n1\n", "", ""),
        ("1 +\n2\ntry { fail(\"x\") }\ncatch e { e.message }\n", "3\nx", ""),
        ("enum E { A, B(int) }\nlet e = B(1)\nmatch e { A => 0, B(n) => n }\ne == E.B(1)\n", "B(1)\n1\ntrue", ""),
        (
            "struct P(x: int)\nlet p = P(1)\nstruct P(y: string)\np.x += 1\n(p, P(\"a\"))\np == P(\"a\")\n",
            "P(x: 1)\n2\n(P(x: 2), P(y: a))",
            "cannot take",
        ),
        ("const K = 2\nfn f<T>(x: T) = (x, K)\nconst K = 'c'\n(f(1), K)\n", "((1, 2), c)", ""),
        (
            "fn g(n: int) = 1\nfn f<T>(x: T) = g(x)\nfn g(n: int) = 2\n(f(0), g(0))\nf('c')\n",
            "<func 20>\n<func 21>\n(1, 2)",
            "`f` cannot be used with `T = char`",
        ),
        ("fn f(n: int) = 1\nfn f(c: char) = 2\n(f(0), f('c'))\n/drop f\nf(0)\n", "<func 20>\n<func 21>\n(1, 2)", "`f`"),
        ("let a = 1 as any\n{ struct P(x: [int]); a = P([1]) as any; 1 / 0 }\ngc()\na\n", "1\nP(x: [1])", "zero"),
        ("struct P(x: int)\nlet P(n) = P(4)\nn\n/drop P\nP(1)\n", "P(x: 4)\n4", "`P`"),
        ("let o = Some(1)\no is Some(n)\nn\n", "Some(1)\ntrue", "`n`"),
        ("fn f(o: Option<int>) = o\neval(0 as any, \"f(None)\") as Option<int> == None\n", "<func 20>\ntrue", ""),
        ("/load lines.pc\nlast(Tag(\"a\"))\n", "a", ""),
    ] {
        let run = converse(input);
        assert_eq!((run.status, without_prompts(&run.stdout).as_str()), (Some(0), output), "{input:?}");
        assert!(run.stderr.contains(error) && run.stderr.is_empty() == error.is_empty(), "{input:?}: {}", run.stderr);
        assert!(!run.stdout.contains(&0x1b) && !run.stderr.contains('\x1b'));
    }
}

#[test]
fn a_legacy_encoding_costs_one_entry_and_exit_sets_the_status() {
    let run = converse(b"\"caf\xe9\"\nexit(259)\n1\n");
    assert_eq!((run.status, without_prompts(&run.stdout).as_str()), (Some(3), ""));
    assert!(run.stderr.contains("UTF-8"), "{}", run.stderr);
}

#[test]
fn rust_shows_the_program_alone_and_runs_nothing() {
    let shown =
        converse("let width = 3\nlet unused = 0.5\n/rust fn square(n: int) = n * n\n/rust ++width\nwidth\n").success();
    assert!(shown.contains("fn square(n: i64) -> i64") && shown.contains("width: i64"), "{shown}");
    assert!(["unused", "use ", "#![", "Host"].iter().all(|word| !shown.contains(word)), "{shown}");
    assert!(shown.ends_with(">>> 3\n>>> \n"), "{shown}");
}

#[test]
fn help_and_fns_list_everything() {
    let shown = without_prompts(converse("/help\nfn f(a: [int]) = a\n/fns\n").success().as_bytes());
    assert_eq!(shown.lines().filter(|line| line.starts_with('/')).count(), 8);
    assert_eq!(shown.lines().filter(|line| line.starts_with("fn ")).count(), 21);
    assert!(shown.ends_with("fn eval(any, string): any\nfn f([int]): [int]"), "{shown}");
}
