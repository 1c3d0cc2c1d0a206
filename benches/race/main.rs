//! The benchmarks: `cargo bench -- [speed] [waiting] [scaling] [WORKLOAD…]`. With no part named, all three run.
//!
//! Each prints Markdown tables of ratios between things that were timed in turns in this run.

mod chart;
mod process;
mod scaling;
mod speed;
mod waiting;

use process::Bench;

type Part = fn(&Bench, &[String]);

const PARTS: [(&str, Part); 3] = [("speed", speed::run), ("waiting", waiting::run), ("scaling", scaling::run)];

fn main() {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    // `cargo test --all-targets` runs this too, without the flag.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return;
    }
    let words = arguments.into_iter().filter(|argument| !argument.starts_with('-'));
    let (parts, names): (Vec<String>, Vec<String>) = words.partition(|word| PARTS.iter().any(|(name, _)| name == word));
    let bench = Bench::new();
    for (name, run) in PARTS {
        if parts.is_empty() || parts.iter().any(|part| part == name) {
            run(&bench, &names);
        }
    }
}

/// A row of a Markdown table.
fn print_row(cells: impl IntoIterator<Item = impl AsRef<str>>) {
    println!("|{}", cells.into_iter().map(|cell| format!(" {} |", cell.as_ref())).collect::<String>());
}

fn print_head(cells: &[&str]) {
    println!();
    print_row(cells);
    print_row((0..cells.len()).map(|column| if column == 0 { "---" } else { "---:" }));
}
