//! `pork run` and its cache, on a machine where things go wrong.

use std::ffi::OsStr;
use std::fs::{self, File, Permissions};
use std::io::{BufRead, BufReader};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{PermissionsExt, symlink};
use std::os::unix::process::ExitStatusExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::SystemTime;
use std::{env, thread};

use crate::sandbox::{PORK, PORK2RS, Run, Sandbox, finish};

/// A sandbox with a cache of its own, and a rustc that logs its calls and first runs the shell code in `BEFORE`. That
/// does not optimise, since each of these tests builds the runtime anew.
struct Machine(Sandbox);

impl Machine {
    fn new() -> Self {
        let machine = Self(Sandbox::new());
        let log = machine.0.write("calls", "");
        machine.install(
            "rustc",
            &format!("#!/bin/sh\necho \"$*\" >> {log:?}\neval \"$BEFORE\"\nexec rustc \"$@\" -Copt-level=0\n"),
        );
        machine.0.write("hello.pc", "print(\"hello\")");
        machine
    }

    /// Another process writes the file, since one that this process has open for writing could not be started.
    fn install(&self, name: &str, text: &str) {
        self.0.write("to-install", text);
        self.0.run("install", &["to-install", name]).success();
    }

    fn command(&self, program: impl AsRef<Path>, arguments: &[&str]) -> Command {
        let mut command = self.0.command(program, arguments);
        command.env("PORK_CACHE_DIR", "cache").env("RUSTC", "./rustc");
        command
    }

    fn run_with(&self, script: &str, variables: &[(&str, &str)]) -> Run {
        finish(self.command(PORK, &["run", "--native", script]).envs(variables.iter().copied()), b"")
    }

    fn run(&self, script: &str) -> String {
        self.run_with(script, &[]).success()
    }

    /// How many times rustc has been given this argument.
    fn calls(&self, argument: &str) -> usize {
        self.0.read("calls").lines().filter(|call| call.contains(argument)).count()
    }

    fn builds(&self) -> usize {
        self.calls("--crate-name=program")
    }

    fn runtime_builds(&self) -> usize {
        self.calls("--crate-name porkchop_prelude")
    }

    fn entries(&self, shelf: &str) -> Vec<PathBuf> {
        fs::read_dir(self.0.path("cache/v1").join(shelf)).unwrap().map(|entry| entry.unwrap().path()).collect()
    }
}

#[test]
fn the_cache_follows_content_and_the_tools() {
    let machine = Machine::new();
    assert_eq!(machine.run("hello.pc"), "hello");
    let calls = machine.calls("");
    machine.0.write("copy.pc", "print(\"hello\")");
    assert_eq!(machine.run("copy.pc"), "hello");
    assert_eq!(machine.calls(""), calls, "a hit started rustc");

    let time = fs::metadata(machine.0.path("hello.pc")).unwrap().modified().unwrap();
    File::open(machine.0.write("hello.pc", "print(\"jello\")")).unwrap().set_modified(time).unwrap();
    assert_eq!(machine.run("hello.pc"), "jello");
    assert_eq!((machine.builds(), machine.runtime_builds()), (2, 1));

    machine.0.run("cp", &[PORK, "new-pork"]).success();
    finish(&mut machine.command(machine.0.path("new-pork"), &["run", "hello.pc"]), b"").success();
    assert_eq!((machine.builds(), machine.runtime_builds()), (3, 1));

    machine.0.write("later.pc", "print(\"later\")");
    let upgraded = [("BEFORE", "[ $1 = -vV ] && echo 'rustc 1.999.0 (upgraded)' && exit")];
    assert_eq!(machine.run_with("later.pc", &upgraded).success(), "later");
    assert_eq!((machine.builds(), machine.runtime_builds()), (4, 2));
    assert_eq!(machine.calls("porkchop_vm"), 0, "no program has mentioned eval");
}

#[test]
fn eight_cold_runs_at_once_all_succeed_and_share_the_work() {
    let machine = &Machine::new();
    thread::scope(|scope| {
        for index in 0..8 {
            machine.0.write(&format!("{index}.pc"), format!("print(\"{}\")", index % 2));
            scope.spawn(move || assert_eq!(machine.run(&format!("{index}.pc")), (index % 2).to_string()));
        }
    });
    assert_eq!((machine.builds(), machine.runtime_builds()), (2, 1));
}

#[test]
fn killed_builds_and_damaged_entries_do_no_harm() {
    let machine = Machine::new();
    for victim in ["porkchop_prelude", "crate-name=program"] {
        let kill = format!("case \"$*\" in *{victim}*) kill -KILL $PPID; exit;; esac");
        assert_eq!(machine.run_with("hello.pc", &[("BEFORE", &kill)]).status, None);
    }
    for draft in machine.entries("drafts") {
        File::open(draft).unwrap().set_modified(SystemTime::UNIX_EPOCH).unwrap();
    }
    assert_eq!(machine.run("hello.pc"), "hello");
    assert_eq!(machine.entries("drafts").len(), 0);

    fn flip_a_byte(path: &Path) {
        let mut bytes = fs::read(path).unwrap();
        let middle = bytes.len() / 2;
        bytes[middle] ^= 1;
        fs::write(path, bytes).unwrap();
    }
    let damages: [fn(&Path); 4] = [
        flip_a_byte,
        |path| fs::write(path, "").unwrap(),
        |path| fs::remove_file(path).unwrap(),
        |path| fs::set_permissions(path, Permissions::from_mode(0o600)).unwrap(),
    ];
    flip_a_byte(&machine.entries("runtimes")[0].join("libporkchop_prelude.rlib"));
    for damage in damages {
        let builds = machine.builds();
        damage(&machine.entries("programs")[0].join("program"));
        assert_eq!(machine.run("hello.pc"), "hello");
        assert_eq!(machine.builds(), builds + 1);
    }
}

#[test]
fn the_cache_is_private_and_bounded_and_can_be_cleaned() {
    let machine = Machine::new();
    let pork = |arguments| finish(&mut machine.command(PORK, arguments), b"").success();
    for count in 0..3 {
        machine.0.write("count.pc", format!("print(\"{count}\")"));
        assert_eq!(machine.run_with("count.pc", &[("PORK_CACHE_LIMIT", "0")]).success(), count.to_string());
    }
    assert!(pork(&["cache"]).contains("programs: 1 "));
    assert_eq!(fs::metadata(machine.0.path("cache")).unwrap().permissions().mode() & 0o077, 0);

    machine.0.write("cache/not-ours.txt", "keep");
    pork(&["cache", "clean"]);
    assert!(pork(&["cache", "show"]).contains("runtimes: 0 "));
    assert_eq!(fs::read_dir(machine.0.path("cache")).unwrap().count(), 1);
}

#[test]
fn a_cache_that_is_unwritable_or_open_to_others_is_passed_over() {
    let machine = Machine::new();
    assert_eq!(machine.run_with("hello.pc", &[("PORK_CACHE_DIR", "hello.pc/cache")]).success(), "hello");

    fs::create_dir_all(machine.0.path("cache/v1")).unwrap();
    fs::set_permissions(machine.0.path("cache/v1"), Permissions::from_mode(0o777)).unwrap();
    machine.0.write("other.pc", "print(\"other\")");
    assert_eq!(machine.run("other.pc"), "other");
    assert_eq!(machine.entries("").len(), 0);
}

#[test]
#[cfg(target_os = "linux")]
fn a_cache_or_temporary_folder_that_rustc_cannot_name_is_passed_over() {
    let machine = Machine::new();
    for (index, name) in [&b"caf\xe9"[..], b"two\nlines"].into_iter().enumerate() {
        let folder = machine.0.folder().join(OsStr::from_bytes(name));
        fs::create_dir(&folder).unwrap();
        machine.0.write("new.pc", format!("print(\"{index}\")"));
        let mut command = machine.command(PORK, &["run", "--native", "new.pc"]);
        assert_eq!(finish(command.env("PORK_CACHE_DIR", &folder), b"").success(), index.to_string());

        machine.0.write("new.pc", format!("print(\"temporary {index}\")"));
        let mut command = machine.0.command(PORK, &["run", "--native", "new.pc"]);
        assert_eq!(finish(command.env("TMPDIR", &folder), b"").success(), format!("temporary {index}"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn scripts_outputs_and_the_current_folder_need_not_be_utf8() {
    let sandbox = Sandbox::new();
    let name = OsStr::from_bytes(b"caf\xe9");
    let folder = sandbox.folder().join(name);
    let script = Path::new(name).with_extension("pc");
    fs::create_dir(&folder).and_then(|()| fs::write(folder.join(&script), "1/ sizeof getargs()")).unwrap();
    let run =
        |program: &str, words: &[&str]| finish(sandbox.command(program, words).arg(&script).current_dir(&folder), b"");
    for back_end in ["--vm", "--native"] {
        assert!(run(PORK, &["run", back_end]).failure(1).contains(r" caf\xE9.pc:1:2"));
    }
    assert_eq!(run(PORK, &["fmt", "--check"]).stdout, b"caf\xe9.pc\n");
    for words in [&["build"][..], &["compile", "-t"], &["highlight", "--html", "page"], &["fmt"]] {
        run(PORK, words).success();
    }
    assert!(sandbox.run(folder.join(name), &[]).failure(1).contains(r" caf\xE9.pc:1:2"));
    assert!(["text-asm", "html"].iter().all(|extension| folder.join(script.with_extension(extension)).is_file()));
    run(PORK2RS, &["--crate", "project"]).success();
    assert!(folder.join("project/src/main.rs").is_file());
}

#[test]
fn relative_and_empty_entries_of_the_path_start_from_the_current_folder() {
    let machine = Machine::new();
    let path = env::var("PATH").unwrap();
    machine.install("relative-rustc", &format!("#!/bin/sh\nrelative-linker && PATH={path:?} exec rustc \"$@\"\n"));
    machine.install("relative-linker", "#!/bin/sh\n");
    fs::create_dir(machine.0.path("tools")).unwrap();
    symlink("../relative-rustc", machine.0.path("tools/rustc")).unwrap();
    for (index, (path, rustc)) in [("tools:.", ""), ("./tools/:", "rustc"), ("", "relative-rustc")].iter().enumerate() {
        machine.0.write("new.pc", format!("print(\"{index}\")"));
        let mut command = machine.0.command(PORK, &["run", "--native", "new.pc"]);
        assert_eq!(finish(command.env("PATH", path).env("RUSTC", rustc), b"").success(), index.to_string());
    }
}

#[test]
fn a_script_in_any_language_can_start_itself() {
    let machine = Machine::new();
    machine.install("script", "#!/usr/bin/env -S pork run --lang pine\nfn main() -> void { output `\"ran\"`; }");
    let path = format!("{}:{}", Path::new(PORK).parent().unwrap().display(), env::var("PATH").unwrap());
    assert_eq!(finish(machine.0.command(machine.0.path("script"), &[]).env("PATH", path), b"").success(), "ran");
    assert_eq!(machine.0.run(PORK, &["run", "--vm", "script"]).success(), "ran");
    assert_eq!(machine.0.run(PORK, &["check", "script"]).success(), "");
}

#[test]
fn cargo_and_rustup_settings_change_nothing() {
    let machine = Machine::new();
    machine.0.write("rust-toolchain.toml", "[toolchain]\npath = \"/no/such/toolchain\"\n");
    machine.0.write("Cargo.toml", "[broken");
    machine.0.write(".cargo/config.toml", "[build]\ntarget = \"no-such-target\"\nrustflags = [\"--no-such-flag\"]\n");
    let mut command = machine.command(PORK, &["run", "--native", "hello.pc"]);
    command
        .env("RUSTFLAGS", "-Dwarnings --no-such-flag")
        .env("CARGO_TARGET_DIR", "target")
        .env_remove("RUSTUP_TOOLCHAIN");
    assert_eq!(finish(&mut command, b"").success(), "hello");
    assert!(!machine.0.path("target").exists());
}

#[test]
fn toolchain_faults_say_whose_they_are() {
    let machine = Machine::new();
    for (variable, value, status, words) in [
        ("RUSTC", "./no-rustc", 69, "cannot run"),
        ("BEFORE", "echo 'rustc 1.70.0 (old)'; exit", 69, "is 1.70.0, but 1.88"),
        ("BEFORE", "[ $1 != -vV ] && echo 'error: linker `cc` not found' >&2 && exit 1", 69, "could not finish"),
        ("BEFORE", "[ $1 != -vV ] && echo 'error[E0308]: mismatched types' >&2 && exit 1", 70, "our bug"),
    ] {
        let stderr = machine.run_with("hello.pc", &[(variable, value)]).failure(status);
        assert!(stderr.contains(words) && stderr.contains("--vm"), "{stderr}");
    }
}

#[test]
fn any_script_name_works_and_errors_name_the_file_that_was_run() {
    let sandbox = Sandbox::new();
    for name in ["0.pc", "a b.pc", "你好.pc", "std.pc", "-x.pc", "no-extension"] {
        sandbox.write(name, "{\n    1 / sizeof getargs()\n}");
        assert!(sandbox.run(PORK, &["run", "--", name]).failure(1).contains(&format!(" {name}:2:7")));
    }
}

#[test]
fn the_program_gets_the_callers_arguments_input_and_folder() {
    let machine = Machine::new();
    machine.0.write("note.txt", "from the folder");
    let text = "{ print(\"${getargs()} ${readLine()} \"); input(\"note.txt\"); print(readLine()); 300 }";
    machine.install("script", &format!("#!/usr/bin/env -S pork run\n{text}"));
    let path = env::var_os("PATH").unwrap();
    let folders = Path::new(PORK).parent().map(PathBuf::from).into_iter().chain(env::split_paths(&path));
    let mut command = machine.0.command(machine.0.path("script"), &["--", "--help", "--native", "", "a b"]);
    let run = finish(command.env("PATH", env::join_paths(folders).unwrap()), b"typed\n");
    assert_eq!(String::from_utf8_lossy(&run.stdout), "[--, --help, --native, , a b] typed from the folder");
    assert_eq!(run.status, Some(300 % 256));
}

#[test]
fn signals_reach_the_program_and_a_closed_pipe_ends_it_quietly() {
    let sandbox = Sandbox::new();
    sandbox.write("yes.pc", "while true { println(\"y\") }");
    let start = || {
        let mut command = sandbox.command(PORK, &["run", "yes.pc"]);
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
        let mut lines = BufReader::new(child.stdout.take().unwrap()).lines();
        assert_eq!(lines.next().unwrap().unwrap(), "y");
        (child, lines)
    };

    let (mut child, lines) = start();
    sandbox.run("sh", &["-c", &format!("kill -TERM {}", child.id())]).success();
    assert_eq!(child.wait().unwrap().signal(), Some(15));
    assert!(lines.take(1 << 20).count() < 1 << 20, "the program outlived the process that was signalled");

    let (child, lines) = start();
    drop(lines);
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}

#[test]
fn links_and_pipes_are_written_through() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.pc", "{}");
    symlink("real.rs", sandbox.path("link.rs")).unwrap();
    sandbox.run(PORK2RS, &["empty.pc", "-o", "link.rs"]).success();
    assert!(sandbox.path("link.rs").is_symlink() && sandbox.read("real.rs").contains("fn main"));

    assert_eq!(sandbox.run(PORK2RS, &["empty.pc", "-o", "/dev/fd/1"]).success(), sandbox.read("real.rs"));

    sandbox.run("mkfifo", &["pipe"]).success();
    thread::scope(|scope| {
        let reader = scope.spawn(|| sandbox.read("pipe"));
        sandbox.run(PORK2RS, &["empty.pc", "-o", "pipe"]).success();
        assert_eq!(reader.join().unwrap(), sandbox.read("real.rs"));
    });
}
