//! What `docs/limits.md` states, on both back ends, under a cap on memory and on processor time.

use std::process::Command;

use crate::sandbox::{PORK, PORK2RS, Run, Sandbox, finish};

const BACK_ENDS: [&str; 2] = ["--vm", "--native"];

/// Runs `pork` with 2 GiB of address space and two minutes of processor time. `script` is the rest of a shell command.
fn capped(sandbox: &Sandbox, script: &str) -> Run {
    let script = format!("ulimit -v 2097152; ulimit -t 120; \"$0\" {script}");
    finish(&mut sandbox.command("sh", &["-c", &script, PORK]), b"")
}

/// Builds the program first, so that the cap is on the program and not on rustc.
fn with_program(source: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("p.pc", source);
    sandbox.run(PORK, &["build", "p.pc"]).success();
    sandbox
}

fn joined(count: usize, item: impl Fn(usize) -> String, separator: &str) -> String {
    (0..count).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn oversized_sources_get_a_clear_error() {
    let doubling = joined(100, |line| format!("let t{} = (t{line}, t{line})", line + 1), "\n");
    for (source, message) in [
        (format!("{}{{}}", " ".repeat(64 << 20)), "64 MiB"),
        (format!("{}0{}", "(".repeat(257), ")".repeat(257)), "256"),
        ("[".repeat(1_000_000), "error"),
        (format!("{{\nlet t0 = 0\n{doubling}\n0\n}}"), "type"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("p.pc", source);
        let complaint = capped(&sandbox, "run p.pc").failure(65);
        assert!(complaint.contains(message) && complaint.len() < 20_000, "{complaint}");
    }
}

#[test]
fn flat_things_build_and_run() {
    let lines = [
        "let x = sizeof getargs() + 1".to_owned(),
        format!("println(\"${{{}}}\")", joined(5000, |_| "x".into(), " + ")),
        format!(
            "println({} else {{ \"none\" }})",
            joined(1000, |arm| format!("if x * 999 == {arm} {{ \"arm {arm}\" }}"), " else ")
        ),
        format!("println(\"${{[{}][9999]}}\")", joined(10_000, |item| format!("({item}, \"s{item}\")"), ", ")),
        format!("println(\"${{[{}][599]}}\")", joined(600, |item| format!("x + {item}"), ", ")),
        format!("println(\"${{{}}}\")", joined(2000, |term| format!("x != {}", term + 2), " && ")),
        format!("println(\"${{sizeof (\"\" + {})}}\")", joined(600, |_| "x".into(), " + ")),
        format!("fn many() yield {{ {} }}", joined(300, |item| format!("yield return {item}"), "; ")),
        format!(
            "fn find(n: int): string = {{\n{}\n\"lost\"\n}}",
            joined(400, |line| format!("let s{line} = \"at {line}\"\nif n == {line} {{ return s{} }}", line / 2), "\n")
        ),
        "println(find(x + 300) + find(-x))".to_owned(),
        "for item in many() { x += item }\nprintln(\"$x\")".to_owned(),
    ];
    let expected = "5000\narm 999\n(9999, s9999)\n600\ntrue\n600\nat 150lost\n44851\n";
    let sandbox = with_program(&format!("{{\n{}\n}}", lines.join("\n")));
    for back_end in BACK_ENDS {
        assert_eq!(capped(&sandbox, &format!("run {back_end} p.pc")).success(), expected, "{back_end}");
    }
    let rust = sandbox.run(PORK2RS, &["p.pc"]).success();
    finish(&mut sandbox.command("rustc", &["-", "-Dwarnings"]), rust.as_bytes()).success();
    assert_eq!(finish(&mut Command::new(sandbox.path("rust_out")), b"").success(), expected);
}

#[test]
fn nesting_up_to_the_limit_builds_and_runs() {
    let nested =
        |open: &str, inner: &str, close: &str, depth| format!("{}{inner}{}", open.repeat(depth), close.repeat(depth));
    let (sum, choice) = (nested("(x + ", "x", ")", 250), nested("if x > 0 { ", "x += 1", " }", 120));
    let sandbox =
        with_program(&format!("{{\nlet x = sizeof getargs() + 1\nlet y = {sum}\n{choice}\nprintln(\"$x $y\")\n}}"));
    for back_end in BACK_ENDS {
        assert_eq!(capped(&sandbox, &format!("run {back_end} p.pc")).success(), "2 251\n", "{back_end}");
    }
}

/// Each way recurses as deep as the second argument says, or for ever if that is negative.
const RECURSIONS: &str = r#"{
    fn direct(n: int): int = if n == 0 { 0 } else { 1 + direct(n - 1) }
    fn tail(n: int): int = if n == 0 { 0 } else { tail(n - 1) }
    fn hopeless(n: int): never = if n == 0 { exit(0) } else { hopeless(n - 1) }
    fn closure(n: int, self: any): int = if n == 0 { 0 } else { (self as (int, any): int)(n - 1, self) }
    fn nested(n: int): *int yield { if n == 0 { yield return 0 } else { for x in nested(n - 1) { yield return x } } }
    let (way, n) = (getargs()[0], parseInt(getargs()[1]))
    if way == "direct" { direct(n) }
    if way == "tail" { tail(n) }
    if way == "hopeless" { hopeless(n) }
    if way == "closure" { closure(n, closure as any) }
    if way == "generator" { >>nested(n) }
}"#;

#[test]
fn recursion_goes_a_million_deep_and_endless_recursion_is_an_error() {
    let sandbox = with_program(RECURSIONS);
    for back_end in BACK_ENDS {
        for (line, way) in (2..).zip(["direct", "tail", "hopeless", "closure", "generator"]) {
            assert_eq!(capped(&sandbox, &format!("run {back_end} p.pc {way} 1000000")).success(), "");
            let complaint = capped(&sandbox, &format!("run {back_end} p.pc {way} -1")).failure(1);
            assert!(
                complaint.starts_with(&format!("error: stack overflow\n --> p.pc:{line}:")),
                "{back_end}: {complaint}"
            );
        }
    }
}

#[test]
fn endless_recursion_through_eval_is_an_error() {
    let sandbox = with_program("{\nlet again = \"eval(context, context as string)\"\neval(again as any, again)\n{}\n}");
    for back_end in BACK_ENDS {
        let complaint = capped(&sandbox, &format!("run {back_end} p.pc")).failure(1);
        assert!(complaint.contains("stack overflow") && complaint.contains("p.pc:3:"), "{back_end}: {complaint}");
        assert!(complaint.len() < 20_000, "{back_end}: {} bytes", complaint.len());
    }
}

/// Each of the three loops would take 5 GB if it kept what it makes.
#[test]
fn a_million_nodes_and_cycles_through_structs_and_caught_errors_are_freed() {
    let sandbox = with_program(
        r#"struct Link(next: Option<Link>, value: int)
enum Chain { End, More(int, Chain) }
struct Ring(load: string, next: Option<Ring>)
struct Family(load: string, children: [Family])
fn links() = { let first: Option<Link> = None; for _ in 0..1000000 { first = Some(Link(first, 7)) }; first }
fn chain() = { let first = End; for _ in 0..1000000 { first = More(7, first) }; first }
fn holding(load: string) yield { let ring = Ring(load, None); ring.next = Some(ring); yield return [load][1] }

println("${links() == links()} ${sizeof "${links()}"} ${@@links() == @@links()}")
println("${chain() == chain()} ${sizeof "${chain()}"} ${chain() in @[chain()]}")
let heavy = ""
while sizeof heavy < 100000 { heavy += "0123456789" }
for i in 0..50000 { let ring = Ring(heavy + i, None); ring.next = Some(Ring("", Some(ring))) }
for i in 0..50000 { let family = Family(heavy + i, []); family.children += family }
for i in 0..50000 { try { let held = (heavy + i, holding(heavy + i)); >>held[1] } catch {} }
println("freed")"#,
    );
    for back_end in BACK_ENDS {
        let printed = capped(&sandbox, &format!("run {back_end} p.pc")).success();
        assert_eq!(printed, "true 28000004 true\ntrue 9000003 true\nfreed\n", "{back_end}");
    }
}

#[test]
fn long_chains_and_many_cycles_are_freed() {
    let sandbox = with_program(
        r#"{
    fn holding(inner: any) yield { yield return inner }
    let (chain, i) = (0 as any, 0)
    while i++ < 1000000 {
        chain = if i % 4 == 0 { [chain] as any } else if i % 4 == 1 { (chain, i) as any } \
            else if i % 4 == 2 { ($ chain () = chain) as any } else { holding(chain) as any }
    }
    gc()
    chain = 0 as any
    let heavy = ""
    while sizeof heavy < 100000 { heavy += "0123456789" }
    while i++ < 1050000 {
        let ring = [(heavy + i) as any]
        ring += holding(ring as any) as any
    }
    println("freed")
}"#,
    );
    for back_end in BACK_ENDS {
        assert_eq!(capped(&sandbox, &format!("run {back_end} p.pc")).success(), "freed\n", "{back_end}");
    }
}

const GREEDY: &str = r#"{
    print("so far")
    let (way, s, all, table) = (parseInt(getargs()[0]), "x", [0 as any], @[0: 0])
    while way == 0 { s += s }
    if way == 1 { output("/dev/null") }
    while way == 1 { s += s; println(s) }
    while way == 2 { all += [0 as any] as any }
    while way == 3 { all = [all as any, [0 as any] as any] }
    while way == 4 { table[sizeof table * 1024] = 0 }
    while way == 5 { s += s; all += toBytes(s) as any; @@all }
}"#;

#[test]
fn running_out_of_memory_is_an_error_under_any_cap() {
    let sandbox = with_program(GREEDY);
    sandbox.write(
        "eval.pc",
        r#"{ print("so far"); let s = "x+"; while true { s += s; eval(0 as any, "{ let x = 1; ${s}x }") } }"#,
    );
    let ways = (0..6).flat_map(|way| [format!("./p {way}"), format!("\"$0\" run --vm p.pc {way}")]);
    for command in ways.chain(["\"$0\" run --vm eval.pc".to_owned()]) {
        for cap in [170_000, 183_000, 201_000] {
            let script = format!("ulimit -v {cap}; ulimit -t 120; exec {command}");
            let run = finish(&mut sandbox.command("sh", &["-c", &script, PORK]), b"");
            let is_reported = run.stderr.starts_with("error:") && run.stderr.contains("out of memory");
            assert!(run.status == Some(1) && run.stdout == b"so far" && is_reported, "{script}: {run:?}");
        }
    }
}

#[test]
fn a_closed_pipe_is_quiet_and_a_missing_file_or_full_disk_is_an_error() {
    let sandbox = with_program("{\nfor name in getargs() { input(name) }\nwhile true { println(\"y\") }\n}");
    for back_end in BACK_ENDS {
        assert_eq!(capped(&sandbox, &format!("run {back_end} p.pc | head -n 1")).success(), "y\n");
        let complaint = capped(&sandbox, &format!("run {back_end} p.pc absent")).failure(1);
        assert!(complaint.contains("`absent`") && complaint.contains("p.pc:2:"), "{complaint}");
        if cfg!(target_os = "linux") {
            let complaint = capped(&sandbox, &format!("run {back_end} p.pc > /dev/full")).failure(1);
            assert!(complaint.contains("cannot write") && complaint.contains("p.pc:3:"), "{complaint}");
        }
    }
}
