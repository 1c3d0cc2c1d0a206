//! The library keeps to an engine's limits and to its switch for files.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop::ErrorKind::{Cancelled, OutOfMemory, Runtime, StepLimit};
use porkchop::{Engine, Result};

use crate::kind;

#[test]
fn files_and_the_environment_need_the_switch() -> Result<()> {
    let folder = env!("CARGO_TARGET_TMPDIR");
    let calls = ["writeFile(note, \"x\")", "readFile(note)", "fileExists(note)", "listFolder(folder)", "getenv(note)"];
    for call in calls {
        let source = format!("fn call(folder: string): none = {{ let note = \"$folder/library-note\"; {call} }}");
        let error = Engine::new().compile("s.pc", &source)?.call::<()>("call", (folder,)).unwrap_err();
        assert!(error.kind() == Runtime && error.message().contains("switched off"), "{error}");
        Engine::new().allow_files(true).compile("s.pc", &source)?.call::<()>("call", (folder,))?;
    }
    Ok(())
}

#[test]
fn a_large_result_meets_the_memory_limit() -> Result<()> {
    let engine = Engine::new().max_memory(1 << 20);
    for line in [
        r#""ab".repeat(INT_MAX)"#,
        r#""".padLeft(INT_MAX)"#,
        "1.5.fixed(INT_MAX)",
        "filled(INT_MAX, 0)",
        r#""x".repeat(9000).replace("x", "y".repeat(9000))"#,
        r#"",".repeat(90000).split(",")"#,
        r#"(0..60).fold(JsonNull, $(inner, _) = JsonArray([inner, inner])).toJson()"#,
    ] {
        let script = engine.compile("s.pc", format!("try {{ let big = {line}; sizeof big }} catch {{ 0 }}"))?;
        assert_eq!(kind(script.run::<i64>()), Some(OutOfMemory), "{line}");
    }
    Ok(())
}

#[test]
fn endless_chains_and_long_sorts_are_stopped() -> Result<()> {
    let shared_rows = "let row = filled(3000, 0); let rows = filled(3000, row); ready()";
    for source in [
        "ready(); (0..INT_MAX).filter($(n) = n < 0).first().isSome()".to_owned(),
        format!("{shared_rows}; rows.sort(); true"),
        format!("{shared_rows}; rows.sortedBy($(row) = (row, 1)) == rows"),
        r#"let text = "x".repeat(99999); let all = filled(5000, text); ready(); all.sort(); true"#.to_owned(),
    ] {
        let source = format!("fn work() = {{ {source} }}");
        let script = Engine::new().register("ready", || ()).max_steps(8000).compile("s.pc", &source)?;
        assert_eq!(kind(script.call::<bool>("work", ())), Some(StepLimit), "{source}");

        let flag = Arc::new(AtomicBool::new(false));
        let setter = flag.clone();
        let engine = Engine::new().register("ready", move || setter.store(true, Ordering::Relaxed)).cancel_flag(flag);
        assert_eq!(kind(engine.compile("s.pc", &source)?.call::<bool>("work", ())), Some(Cancelled), "{source}");
    }
    Ok(())
}
