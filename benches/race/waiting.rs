//! How long a user waits for the commands, beside rustc and Lua.

use std::fs;

use crate::process::{Bench, PORK, is_installed, job};
use crate::speed::{name_of, workloads};
use crate::{print_head, print_row};

pub(crate) fn run(bench: &Bench, names: &[String]) {
    print_head(&["wait", "ours, ms", "peer, ms", "ratio"]);
    let row = |title: &str, ours: f64, peer: f64| {
        print_row([
            title.to_owned(),
            format!("{:.1}", ours * 1e3),
            format!("{:.1}", peer * 1e3),
            format!("{:.2}", ours / peer),
        ]);
    };
    let mut builds: Vec<_> =
        workloads("workloads", names).iter().map(|folder| (first_run(bench, folder), name_of(folder))).collect();
    builds.sort_by(|((a, b), _), ((c, d), _)| (a / b).total_cmp(&(c / d)));
    for (which, build) in [("median", builds.get(builds.len() / 2)), ("worst", builds.last())] {
        let Some(((ours, peer), name)) = build else { continue };
        row(&format!("first `pork run` of a workload, beside `rustc -O`: {which} ({name})"), *ours, *peer);
    }

    let hello = bench.write("hello.pc", "println(\"hello\")");
    if is_installed("lua5.4") {
        let [cached, vm] = ["--native", "--vm"].map(|flag| job(PORK).with(["run", flag]).with([&hello]));
        let times = bench.race(&[cached, vm, job("lua5.4").with(["-e", ""])], 100);
        row("cached `pork run`, beside `lua5.4 -e ''`", times[0].seconds, times[2].seconds);
        row("`pork run --vm` of hello world, beside the same", times[1].seconds, times[2].seconds);
    }

    let check = |lines| job(PORK).with(["check"]).with([bench.write(&format!("long-{lines}.pc"), long_program(lines))]);
    let rustc = job("rustc").with(["-O"]).with([bench.write("hello.rs", "fn main() { println!(\"hello\") }")]);
    let times = bench.race(&[check(50_000), rustc, check(500_000)], 7);
    row("`pork check` of 50,000 lines, beside `rustc -O` of hello world", times[0].seconds, times[1].seconds);
    row("`pork check` of 500,000 lines, beside 50,000", times[2].seconds, times[0].seconds);
}

/// The best times of ours and rustc's. A new comment makes the program one that has not been built.
fn first_run(bench: &Bench, folder: &std::path::Path) -> (f64, f64) {
    let read = |name| fs::read_to_string(folder.join(name)).unwrap();
    let round = |round| {
        let source = bench.write("new.pc", format!("{}# {round}\n", read("main.pc")));
        let ours = job(PORK).with(["run", "--native"]).with([source]).with(read("small.args").split_whitespace());
        let rustc = job("rustc").with(["--edition=2021", "-O", "-o", "rust"]).with([folder.join("main.rs")]);
        (bench.run(&ours).seconds, bench.run(&rustc).seconds)
    };
    (0..3).map(round).fold((f64::MAX, f64::MAX), |best, times| (best.0.min(times.0), best.1.min(times.1)))
}

fn long_program(lines: usize) -> String {
    let function = |index| {
        format!(
            "fn f{index}(items: [int], limit: int) = {{\n    let total = 0\n    for item in items {{\n        \
             if item < limit && item % 3 != 0 {{\n            total += item * {index}\n        }}\n    }}\n    \
             \"total: $total\"\n}}\nprintln(f{index}([1, 2, 3], {index}))\n"
        )
    };
    format!("{{\n{}}}\n", (0..lines / 10).map(function).collect::<String>())
}
