//! Times a language server's answers over stdio, on 5,000 lines made of the workloads: `latency PORK`.

use std::error::Error;
use std::io::BufReader;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use lsp_server::{Message, Notification, Request};
use serde_json::json;

const LINES: usize = 5000;
const ROUNDS: usize = 21;
const URI: &str = "file:///large.pc";
const METHODS: &str = "hover definition references rename completion signatureHelp documentSymbol inlayHint semanticTokens/full formatting";

fn main() -> Result<(), Box<dyn Error>> {
    let pork = env::args_os().nth(1).ok_or("usage: latency PORK")?;
    let mut server = Command::new(pork).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut input = server.stdin.take().ok_or("no stdin")?;
    let mut output = BufReader::new(server.stdout.take().ok_or("no stdout")?);
    // The clock stops when the answer starts to arrive, which is after all of it has been prepared.
    let mut time = |message: Message| -> Result<f64, Box<dyn Error>> {
        let start = Instant::now();
        message.write(&mut input)?;
        std::io::BufRead::fill_buf(&mut output)?;
        let milliseconds = start.elapsed().as_secs_f64() * 1e3;
        match Message::read(&mut output)? {
            Some(Message::Response(response)) if !response.response_result.as_ref().is_ok_and(|it| !it.is_null()) => {
                Err(format!("no result: {response:?}").into())
            }
            answer => answer.map(|_| milliseconds).ok_or("the server has gone".into()),
        }
    };

    let text = large_file()?;
    let last_line = text.lines().count() - 2;
    let document = json!({ "uri": URI, "languageId": "porkchop", "version": 0, "text": text });
    time(Request::new(0.into(), "initialize".into(), json!({})).into())?;
    time(Notification::new("textDocument/didOpen".into(), json!({ "textDocument": document })).into())?;

    let cursor = json!({ "line": last_line, "character": "exit(".len() });
    let line_end = json!({ "line": last_line, "character": 999 });
    let params = json!({
        "textDocument": { "uri": URI, "version": 1 },
        "contentChanges": [{ "range": { "start": line_end, "end": line_end }, "text": " " }],
        "position": cursor,
        "range": { "start": { "line": 0, "character": 0 }, "end": cursor },
        "newName": "renamed",
        "context": { "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
        "options": { "tabSize": 4, "insertSpaces": true },
    });
    println!("{} lines; milliseconds, median and worst of {ROUNDS}", text.lines().count());
    for name in ["didChange"].into_iter().chain(METHODS.split(' ')) {
        let method = format!("textDocument/{name}");
        let message: Message = match name {
            "didChange" => Notification::new(method, &params).into(),
            _ => Request::new(1.into(), method, &params).into(),
        };
        let mut times = (0..ROUNDS).map(|_| time(message.clone())).collect::<Result<Vec<_>, _>>()?;
        times.sort_by(f64::total_cmp);
        println!("{name:<20}{:>6.1}{:>6.1}", times[ROUNDS / 2], times[ROUNDS - 1]);
    }
    drop(input);
    server.wait()?;
    Ok(())
}

/// Each workload becomes a function, and the last line is a call.
fn large_file() -> Result<String, Box<dyn Error>> {
    let workloads = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../benches/workloads"))?;
    let mut programs: Vec<_> =
        workloads.filter_map(|entry| fs::read_to_string(entry.ok()?.path().join("main.pc")).ok()).collect();
    programs.sort();
    let mut text = String::from("{\nlet status = 0\n");
    for (number, program) in programs.iter().cycle().enumerate() {
        text += &format!("fn workload{number}() = {{\n{program}}}\n");
        if text.lines().count() >= LINES {
            break;
        }
    }
    Ok(text + "exit(status)\n}\n")
}
