//! `pork fmt`, `pork highlight`, `pork lsp` and `pork completions`.

use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::Stdio;

use serde_json::{Value, json};

use crate::cases::rejected;
use crate::sandbox::{PORK, Sandbox, finish};

const MESSY: &str = "{\"你\"+1;0}";
const TIDY: &str = "{\n    \"你\" + 1\n    0\n}\n";

#[test]
fn fmt_searches_folders_and_check_writes_nothing() {
    let sandbox = Sandbox::new();
    let left_alone = [".hidden/a.pc", "target/a.pc", "notes.txt"];
    for name in ["a.pc", "deep/b.pc", "target/CACHEDIR.TAG"].iter().chain(&left_alone) {
        sandbox.write(name, MESSY);
    }
    let check = sandbox.run(PORK, &["fmt", "--check", "a.pc"]);
    assert_eq!((check.status, check.stdout.as_slice()), (Some(1), b"a.pc\n".as_slice()));
    assert_eq!(sandbox.read("a.pc"), MESSY);

    sandbox.write("broken.pc", "{1+");
    assert!(sandbox.run(PORK, &["fmt"]).failure(65).contains("broken.pc:1:"));
    assert_eq!([sandbox.read("a.pc"), sandbox.read("deep/b.pc"), sandbox.read("broken.pc")], [TIDY, TIDY, "{1+"]);
    assert!(left_alone.iter().all(|name| sandbox.read(name) == MESSY));
    assert_eq!(sandbox.run(PORK, &["fmt", "--check", "a.pc", "deep"]).success(), "");
    sandbox.run(PORK, &["fmt", "missing.pc"]).failure(66);
}

#[test]
fn fmt_takes_files_as_people_save_them() {
    let sandbox = Sandbox::new();
    let utf16 = |unit: fn(u16) -> [u8; 2]| format!("\u{feff}{MESSY}").encode_utf16().flat_map(unit).collect::<Vec<_>>();
    let texts = [TIDY.replace('\n', "\r\n"), TIDY.replace('\n', "\r"), format!("\u{feff}{TIDY}"), TIDY.to_owned()];
    for bytes in texts.map(Vec::from).into_iter().chain([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]) {
        assert_eq!(finish(&mut sandbox.command(PORK, &["fmt", "-"]), &bytes).success(), TIDY);
    }
    assert_eq!(finish(&mut sandbox.command(PORK, &["fmt", "-"]), b"").success(), "");
    finish(&mut sandbox.command(PORK, &["fmt", "-"]), b"\"caf\xe9\"").failure(65);
}

#[test]
fn fmt_leaves_every_file_that_it_refuses_untouched() {
    let sandbox = Sandbox::new();
    let mut refused = 0;
    for case in rejected() {
        let path = sandbox.write("case.pc", &case.bytes);
        let run = sandbox.run(PORK, &["fmt", "case.pc"]);
        if run.status != Some(0) {
            assert!(!run.failure(65).contains("our bug") && fs::read(path).unwrap() == case.bytes, "{}", case.name);
            refused += 1;
        }
    }
    assert!(refused > 0);
}

#[test]
fn highlight_has_the_originals_flags() {
    let sandbox = Sandbox::new();
    sandbox.write("a.pc", "1 < 2");
    let run = |words: &[&str], no_color| {
        let mut command = sandbox.command(env!("CARGO_BIN_EXE_PorkchopHighlight"), &["a.pc"]);
        finish(command.args(words).env("NO_COLOR", no_color), b"").success()
    };
    assert_eq!(run(&[], ""), "\x1b[33m1\x1b[0m < \x1b[33m2\x1b[0m");
    assert_eq!(run(&[], "1"), "1 < 2");
    assert_eq!(run(&["--html", "x", "--console"], "1"), run(&[], ""));
    let fragment = run(&["--html", "headless", "-o", "<stdout>"], "");
    assert!(fragment.starts_with("<pre") && fragment.contains("&lt;"), "{fragment}");
    assert_eq!(run(&["--html", "full"], ""), "");
    assert!(sandbox.read("a.html").starts_with("<!DOCTYPE html>") && sandbox.read("a.html").contains(&fragment));
    assert_eq!(sandbox.run(PORK, &["highlight", "--html", "a.pc", "-o", "-"]).success(), sandbox.read("a.html"));
    sandbox.run(PORK, &["highlight", "--html"]).failure(2);
    sandbox.run(PORK, &["highlight", "a.html", "--html", "full"]).failure(2);
}

#[test]
fn completions_know_the_subcommands() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        assert!(sandbox.run(PORK, &["completions", shell]).success().contains("highlight"), "{shell}");
    }
    sandbox.run(PORK, &["completions", "cmd"]).failure(2);
}

/// Each answer is awaited before the next message is sent, as an editor would.
#[test]
fn the_server_converses_over_stdio() {
    let sandbox = Sandbox::new();
    let mut server = sandbox.command(PORK, &["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, mut output) = (server.stdin.take().unwrap(), BufReader::new(server.stdout.take().unwrap()));
    let mut exchange = |mut message: Value| {
        message["jsonrpc"] = json!("2.0");
        write!(input, "Content-Length: {}\r\n\r\n{message}", message.to_string().len()).unwrap();
        let header: Vec<_> = output.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).collect();
        let mut body = vec![0; header.first()?.strip_prefix("Content-Length: ")?.parse().unwrap()];
        output.read_exact(&mut body).unwrap();
        serde_json::from_slice::<Value>(&body).ok()
    };
    let uri = "file:///%E4%BD%A0.pc";
    let introduction = exchange(json!({ "id": 1, "method": "initialize", "params": { "capabilities": {} } })).unwrap();
    assert_eq!(introduction["result"]["capabilities"]["hoverProvider"], true);

    let document = json!({ "uri": uri, "languageId": "porkchop", "version": 1, "text": "{ \"🐷\"; oops }" });
    let errors = exchange(json!({ "method": "textDocument/didOpen", "params": { "textDocument": document } })).unwrap();
    assert_eq!(errors["params"]["diagnostics"][0]["range"]["start"], json!({ "line": 0, "character": 8 }));

    let change = json!({ "textDocument": { "uri": uri, "version": 2 }, "contentChanges": [{ "text": "let a = 1" }] });
    let errors = exchange(json!({ "method": "textDocument/didChange", "params": change })).unwrap();
    assert_eq!(errors["params"]["diagnostics"], json!([]));

    let place = json!({ "textDocument": { "uri": uri }, "position": { "line": 0, "character": 4 } });
    let hover = exchange(json!({ "id": 2, "method": "textDocument/hover", "params": place })).unwrap();
    assert_eq!(hover["result"]["contents"]["value"], "```porkchop\nlet a: int\n```");

    assert_eq!(exchange(json!({ "id": 3, "method": "shutdown" })).unwrap().get("result"), Some(&Value::Null));
    assert_eq!(exchange(json!({ "method": "exit" })), None);
    assert!(server.wait().unwrap().success());
}
