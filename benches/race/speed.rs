//! Times each workload's forms beside the same algorithm in Rust, and in whichever other peers are installed.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use crate::process::{Bench, Job, Measured, PORK, PORK2RS, is_installed, job, repository};
use crate::{chart, print_head, print_row};

const ROUNDS: usize = 3;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Runner {
    Native,
    Standalone,
    Macro,
    Vm,
    Rust,
    LuaJit,
    Node,
    Lua,
}

/// With its command and its file.
type Interpreter = (Runner, &'static str, &'static str);

const LUAJIT: Interpreter = (Runner::LuaJit, "luajit", "main.lua");
const LUA: Interpreter = (Runner::Lua, "lua5.4", "main.lua");

/// Ours over the peer's.
const COLUMNS: [(&str, Runner, Runner); 6] = [
    ("native / Rust", Runner::Native, Runner::Rust),
    ("native / LuaJIT", Runner::Native, Runner::LuaJit),
    ("native / Node", Runner::Native, Runner::Node),
    ("VM / Lua 5.4", Runner::Vm, Runner::Lua),
    ("standalone / native", Runner::Standalone, Runner::Native),
    ("macro / native", Runner::Macro, Runner::Native),
];

const BESIDE_RUST: [(&str, Runner, Runner); 2] = [COLUMNS[0], ("VM / Rust", Runner::Vm, Runner::Rust)];

/// Each language's folder of workloads, and its file in those and in the common ones.
const DYNAMIC: [(&str, &str); 3] = [("nablo", "main.nablo"), ("phiscript", "main.phi"), ("virtualmath", "main.vm")];

pub(crate) struct Timing {
    pub(crate) name: String,
    results: BTreeMap<Runner, Measured>,
}

impl Timing {
    pub(crate) fn ratio(&self, ours: Runner, peer: Runner) -> Option<f64> {
        Some(self.results.get(&ours)?.seconds / self.results.get(&peer)?.seconds)
    }
}

pub(crate) fn run(bench: &Bench, names: &[String]) {
    let (porkchop, pine) = (workloads("workloads", names), workloads("pine", names));
    if !porkchop.is_empty() {
        build_macro_crate(bench, &porkchop);
    }
    let timings = print_table(porkchop.iter().map(|folder| time_porkchop(bench, folder)), &COLUMNS);
    for group in ["applications", "library"] {
        print_table(workloads(group, names).iter().map(|folder| time_beside_rust(bench, folder)), &BESIDE_RUST);
    }
    print_table(pine.iter().map(|folder| time_pine(bench, folder)), &COLUMNS[..1]);
    for (own, file) in DYNAMIC {
        let sources = ["workloads", own].into_iter().flat_map(|group| workloads(group, names)).map(|it| it.join(file));
        println!("\n{file}:");
        let timings = sources.filter(|source| source.exists()).map(|source| time_dynamic(bench, &source));
        print_table(timings, &[COLUMNS[0], COLUMNS[1], COLUMNS[3]]);
    }
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join("speed.svg");
    fs::write(&path, chart::draw(&timings)).unwrap();
    println!("\nThe chart is in {}.", path.display());
}

/// All of a folder's workloads, or those that are named.
pub(crate) fn workloads(folder: &str, names: &[String]) -> Vec<PathBuf> {
    let children = fs::read_dir(repository().join("benches").join(folder)).unwrap();
    let mut folders: Vec<PathBuf> = children.map(|child| child.unwrap().path()).collect();
    folders.retain(|folder| folder.is_dir() && (names.is_empty() || names.contains(&name_of(folder))));
    folders.sort();
    folders
}

pub(crate) fn name_of(folder: &Path) -> String {
    folder.file_name().unwrap().to_string_lossy().into()
}

fn print_table(timings: impl Iterator<Item = Timing>, columns: &[(&str, Runner, Runner)]) -> Vec<Timing> {
    let titles = columns.iter().map(|column| column.0);
    print_head(&["workload", "native, s"].into_iter().chain(titles).chain(["MB, native : Rust"]).collect::<Vec<_>>());
    let shown = |ratio: Option<f64>| ratio.map_or("-".to_owned(), |ratio| format!("{ratio:.2}"));
    let print = |timing: &Timing| {
        let (native, rust) = (&timing.results[&Runner::Native], timing.results.get(&Runner::Rust));
        let ratios = columns.iter().map(|&(_, ours, peer)| shown(timing.ratio(ours, peer)));
        let memory = rust.map_or("-".to_owned(), |rust| format!("{:.0} : {:.0}", native.megabytes, rust.megabytes));
        print_row([timing.name.clone(), format!("{:.3}", native.seconds)].into_iter().chain(ratios).chain([memory]));
    };
    let timings: Vec<Timing> = timings.inspect(print).collect();
    let mean = |&(_, ours, peer): &(&str, Runner, Runner)| {
        let logarithms: Option<Vec<f64>> = timings.iter().map(|timing| Some(timing.ratio(ours, peer)?.ln())).collect();
        shown(logarithms.filter(|all| !all.is_empty()).map(|all| (all.iter().sum::<f64>() / all.len() as f64).exp()))
    };
    print_row(
        ["**geometric mean**".into(), String::new()].into_iter().chain(columns.iter().map(mean)).chain([String::new()]),
    );
    timings
}

fn time_porkchop(bench: &Bench, folder: &Path) -> Timing {
    let source = folder.join("main.pc");
    let mut jobs = native_and_rust(bench, &source);
    bench.run(&job(PORK2RS).with([&source]).with(["-o", "standalone.rs"]));
    bench.run(&job("rustc").with(["-O", "standalone.rs"]));
    jobs.push((Runner::Standalone, job(bench.path("standalone"))));
    jobs.push((Runner::Macro, job(bench.path("macros/target/release").join(name_of(folder)))));
    jobs.push((Runner::Vm, job(PORK).with(["run", "--vm"]).with([&source])));
    jobs.extend(interpreted(folder, &[LUAJIT, (Runner::Node, "node", "main.js"), LUA]));
    let arguments = fs::read_to_string(folder.join("bench.args")).unwrap();
    time(bench, folder, jobs, |job| job.with(arguments.split_whitespace()))
}

/// A program of these languages holds its own size, and takes no notice of its arguments.
fn time_dynamic(bench: &Bench, source: &Path) -> Timing {
    let (folder, mut jobs) = (source.parent().unwrap(), native_and_rust(bench, source));
    jobs.push((Runner::Vm, job(PORK).with(["run", "--vm"]).with([source])));
    jobs.extend(interpreted(folder, &[LUAJIT, LUA]));
    let arguments = fs::read_to_string(folder.join("bench.args")).unwrap();
    time(bench, folder, jobs, |job| job.with(arguments.split_whitespace()))
}

fn interpreted(folder: &Path, peers: &[Interpreter]) -> Vec<(Runner, Job)> {
    let installed = peers.iter().filter(|(_, program, _)| is_installed(program));
    installed.map(|&(runner, program, file)| (runner, job(program).with([folder.join(file)]))).collect()
}

fn time_beside_rust(bench: &Bench, folder: &Path) -> Timing {
    let source = folder.join("main.pc");
    let mut jobs = native_and_rust(bench, &source);
    jobs.push((Runner::Vm, job(PORK).with(["run", "--vm"]).with([&source])));
    let arguments = fs::read_to_string(folder.join("bench.args")).unwrap();
    time(bench, folder, jobs, |job| job.with(arguments.split_whitespace()))
}

/// The input is `bench.in`, or what `feed.pine` prints.
fn time_pine(bench: &Bench, folder: &Path) -> Timing {
    let (feed, mut input) = (folder.join("feed.pine"), folder.join("bench.in"));
    if feed.exists() {
        input = bench.write("input", bench.run(&job(PORK).with(["run"]).with([feed])).stdout);
    }
    time(bench, folder, native_and_rust(bench, &folder.join("main.pine")), |job| job.reading(Some(&input)))
}

fn native_and_rust(bench: &Bench, source: &Path) -> Vec<(Runner, Job)> {
    bench.run(&job(PORK).with(["build", "-o", "native"]).with([source]));
    let (mut jobs, twin) = (vec![(Runner::Native, job(bench.path("native")))], source.with_extension("rs"));
    if twin.exists() {
        bench.run(&job("rustc").with(["--edition=2021", "-Copt-level=3", "-o", "rust"]).with([twin]));
        jobs.push((Runner::Rust, job(bench.path("rust"))));
    }
    jobs
}

fn time(bench: &Bench, folder: &Path, jobs: Vec<(Runner, Job)>, complete: impl Fn(Job) -> Job) -> Timing {
    let (runners, jobs): (Vec<Runner>, Vec<Job>) =
        jobs.into_iter().map(|(runner, job)| (runner, complete(job))).unzip();
    let (results, expected) = (bench.race(&jobs, ROUNDS), fs::read(folder.join("bench.out")).unwrap());
    assert!(results.iter().all(|result| result.stdout == expected), "{}: wrong output", folder.display());
    Timing { name: name_of(folder), results: runners.into_iter().zip(results).collect() }
}

/// One crate with a binary for each workload, under Cargo's default release profile.
fn build_macro_crate(bench: &Bench, folders: &[PathBuf]) {
    let embed = repository().join("embed");
    let dependency =
        format!("porkchop-lang = {{ path = {embed:?}, default-features = false, features = [\"macros\"] }}");
    let manifest =
        format!("[package]\nname = \"macros\"\nedition = \"2024\"\n[workspace]\n[dependencies]\n{dependency}\n");
    let manifest = bench.write("macros/Cargo.toml", manifest);
    bench.write("macros/src/lib.rs", "");
    fs::copy(repository().join("Cargo.lock"), bench.path("macros/Cargo.lock")).unwrap();
    for folder in folders {
        let main = format!("fn main() {{ let () = porkchop::porkchop!(file {:?}).unwrap(); }}", folder.join("main.pc"));
        bench.write(&format!("macros/src/bin/{}.rs", name_of(folder)), main);
    }
    let options = ["build", "--quiet", "--release", "--target-dir", "macros/target", "--manifest-path"];
    bench.run(&job(env!("CARGO")).with(options).with([manifest]));
}
