//! Text as people save it, writing whole files, and the switch that forbids files.

use super::formats::hex;
use super::on_both_back_ends;
use crate::sandbox::{Run, Sandbox, finish};

const READERS: [&str; 5] = ["readFile", "readAll", "inputLines", "lines", "parseCsv"];
const MENU: &str = "dish,price\ncafé,2\n猪😀,9.5\n";

#[test]
fn a_mark_utf16_and_cr_lf_make_no_difference() {
    for text in [MENU.to_owned(), MENU.replace('\n', "\r\n")] {
        let marked = format!("\u{FEFF}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(bytes).collect();
        for saved in [text.into_bytes(), marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]
        {
            for run in READERS.into_iter().flat_map(|reader| read(reader, &saved)) {
                assert_eq!(run.success(), "[dish,price, café,2, 猪😀,9.5]\n");
            }
        }
    }
}

#[test]
fn another_encoding_is_named() {
    for run in READERS.into_iter().flat_map(|reader| read(reader, b"dish,price\ncaf\xE9,2\n")) {
        let report = run.failure(1);
        assert!(report.contains("0xE9 on line 2") && report.contains("legacy encoding"), "{report}");
    }
    let unmarked: Vec<u8> = "dish,price\n".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for run in READERS.into_iter().flat_map(|reader| read(reader, &unmarked)) {
        let report = run.failure(1);
        assert!(report.contains("UTF-16 without a byte-order mark"), "{report}");
    }
    for (saved, cause) in [(&b"\xFF\xFE\0\0a\0\0\0"[..], "UTF-32"), (b"\xFF\xFEa\0\0\xD8", "half of a surrogate pair")]
    {
        read("readFile", saved).into_iter().for_each(|run| assert!(run.failure(1).contains(cause), "{cause}"));
    }
}

fn read(reader: &str, saved: &[u8]) -> [Run; 2] {
    let sandbox = Sandbox::new();
    sandbox.write("saved", saved);
    let stdin = if matches!(reader, "lines" | "parseCsv") { hex(saved).into_bytes() } else { saved.to_vec() };
    on_both_back_ends(&sandbox, &[reader, "saved"]).map(|mut command| finish(&mut command, &stdin))
}

#[test]
fn the_switch_covers_files_and_the_environment() {
    let sandbox = Sandbox::new();
    sandbox.write("note", "old");
    for task in ["readFile", "writeFile", "fileExists", "listFolder", "getenv"] {
        for mut command in on_both_back_ends(&sandbox, &[task, "note", "1"]) {
            let report = finish(command.env("PORKCHOP_IO_DISABLE", "1"), b"").failure(1);
            assert!(report.contains("PORKCHOP_IO_DISABLE is set"), "{report}");
        }
    }
    assert_eq!(sandbox.read("note"), "old");
}

#[test]
fn standard_error_and_the_environment_are_reached() {
    let sandbox = Sandbox::new();
    for mut command in on_both_back_ends(&sandbox, &["eprintln", "no salt"]) {
        assert_eq!(finish(&mut command, b"").failure(0), "no salt\n");
    }
    for mut command in on_both_back_ends(&sandbox, &["getenv", "DISH"]) {
        assert_eq!(finish(command.env("DISH", "猪=排"), b"").success(), "Some(猪=排)\n");
    }
}

#[cfg(target_os = "linux")]
mod writing {
    use std::fs::{self, Permissions};
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::CommandExt;

    use rustix::process::{Resource, Rlimit, setrlimit};

    use super::*;

    #[test]
    fn a_file_keeps_its_links_and_its_permissions() {
        let sandbox = Sandbox::new();
        symlink("data/note", sandbox.path("link")).unwrap();
        for mut command in on_both_back_ends(&sandbox, &["writeFile", "link", "2"]) {
            let note = sandbox.write("data/note", "a longer text than the new one");
            fs::set_permissions(&note, Permissions::from_mode(0o640)).unwrap();
            finish(&mut command, b"").success();
            assert_eq!(sandbox.read("data/note"), "new\nnew\n");
            assert_eq!(fs::metadata(&note).unwrap().permissions().mode() & 0o777, 0o640);
            assert!(sandbox.path("link").is_symlink());
        }
    }

    #[test]
    fn a_write_that_fails_leaves_the_old_file_and_no_other() {
        let sandbox = Sandbox::new();
        sandbox.write("data/note", "old");
        // The limit must not meet rustc.
        finish(&mut on_both_back_ends(&sandbox, &["fileExists", "."])[1], b"").success();
        for mut command in on_both_back_ends(&sandbox, &["writeFile", "data/note", "100000"]) {
            // SAFETY: both are plain system calls.
            unsafe {
                command.pre_exec(|| {
                    libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
                    Ok(setrlimit(Resource::Fsize, Rlimit { current: Some(65_536), maximum: Some(65_536) })?)
                });
            }
            let report = finish(&mut command, b"").failure(1);
            assert!(report.contains("cannot write `data/note`"), "{report}");
            assert_eq!(sandbox.read("data/note"), "old");
            assert_eq!(fs::read_dir(sandbox.path("data")).unwrap().count(), 1);
        }
    }

    #[test]
    fn an_open_stream_is_written_to() {
        let sandbox = Sandbox::new();
        symlink("/proc/self/fd/1", sandbox.path("stdout")).unwrap();
        for mut command in on_both_back_ends(&sandbox, &["writeFile", "stdout", "1"]) {
            assert_eq!(finish(&mut command, b"").success(), "new\n");
        }
    }
}
