//! Every Porkchop case, from source and through each form of assembly.

use std::io::Cursor;
use std::path::Path;

use porkchop_prelude::io::Streams;
use porkchop_vm::{Assembly, Dialect, Executable, Limits};

use crate::{assemble, compile, files, load_text, read_source, run_with};

/// Splits at white space outside quotes.
fn words(line: &str) -> Vec<Vec<u8>> {
    let (mut words, mut word, mut quote) = (Vec::new(), None::<String>, None);
    for c in line.chars() {
        match quote {
            Some(open) if c == open => quote = None,
            None if c == '"' || c == '\'' => (quote, word) = (Some(c), Some(word.unwrap_or_default())),
            None if c.is_whitespace() => words.extend(word.take()),
            _ => word.get_or_insert_default().push(c),
        }
    }
    words.into_iter().chain(word).map(String::into_bytes).collect()
}

fn faults(case: &Path) -> Vec<String> {
    let beside = |extension| std::fs::read(case.with_extension(extension)).unwrap_or_default();
    let source = read_source(case);
    let binary = |bytes: &[u8]| Assembly::from_binary("case", bytes).and_then(Executable::from_assembly);
    let mut ways = vec![("source", Ok(compile(&source))), ("metered source", Ok(compile(&source)))];
    match assemble(&source, Dialect::Current) {
        Ok(assembly) => {
            ways.extend([("text", load_text(&assembly.to_text())), ("binary", binary(&assembly.to_binary().unwrap()))]);
            match assemble(&source, Dialect::Early) {
                Ok(early) => ways.push(("early text", load_text(&early.to_text()))),
                Err(error) => assert!(error.message().contains("`eval`"), "{error}"),
            }
        }
        Err(error) => {
            let is_extended = case.iter().any(|part| part == "extended");
            assert!(is_extended && error.message().contains("cannot hold"), "{error}");
        }
    }
    if case.with_extension("bin-asm").exists() {
        ways.push(("recorded binary", binary(&beside("bin-asm"))));
        ways.push(("recorded text", load_text(&String::from_utf8(beside("text-asm")).unwrap())));
    }

    let expected = std::fs::read(case.with_extension("out")).unwrap();
    let status: u8 = String::from_utf8(beside("status")).unwrap().trim().parse().unwrap_or(0);
    let lines = (1..).zip(source.text().lines());
    let failing: Vec<u32> = lines.filter(|(_, line)| line.trim_end().ends_with("# fails")).map(|(at, _)| at).collect();
    let check = |(way, executable): (&str, Result<Executable, _>)| {
        let executable = match executable {
            Ok(executable) => executable,
            Err(error) => return Some(format!("{} as {way}: {error}", source.name())),
        };
        let mut streams = Streams::default();
        streams.input = Some(Box::new(Cursor::new(beside("in"))));
        streams.arguments = words(&String::from_utf8(beside("args")).unwrap());
        let limits = Limits { steps: (way == "metered source").then_some(u64::MAX), ..Limits::default() };
        let outcome = run_with(executable, &limits, streams);
        let line = outcome.error.as_ref().map_or(0, |error| error.at.line());
        let is_placed = failing.is_empty() || !way.ends_with("source") || failing.contains(&line);
        (outcome.output != expected || outcome.status != status || !is_placed).then(|| {
            format!("{} as {way}: status {}, {:?}\n{}", source.name(), outcome.status, outcome.error, outcome.text())
        })
    };
    ways.into_iter().filter_map(check).collect()
}

#[test]
fn every_case_gives_its_output_status_and_error_line() {
    // Some cases write files. No other test uses a relative path.
    std::env::set_current_dir(env!("CARGO_TARGET_TMPDIR")).unwrap();
    let folders = [
        "conformance/run",
        "conformance/by-spec",
        "conformance/formats",
        "conformance/extended/types",
        "cases/run",
        "cases/extended",
    ];
    let mut cases: Vec<_> = folders.iter().flat_map(|folder| files(folder, "pc")).collect();
    // Only the commands read other files, and their tests run these.
    cases.retain(|case| !read_source(case).text().contains("\nimport \""));
    assert!(cases.len() > 150, "the cases are missing");
    // The large stack is the one that the commands give a program.
    let faults: Vec<_> = porkchop_ir::with_compiler_stack(|| cases.iter().flat_map(|case| faults(case)).collect());
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
