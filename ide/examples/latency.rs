//! Times a language server's answers over stdio, on files of 5,000 lines, and prints a table: `latency PORK`.

use std::error::Error;
use std::ffi::OsStr;
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::{ChildStdin, ChildStdout, Command, Stdio};
use std::time::Instant;
use std::{env, fs};

use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

const LINES: usize = 5000;
const ROUNDS: usize = 21;
const URI: &str = "file:///large.pc";
const REQUESTS: &str = "hover definition references completion signatureHelp inlayHint documentSymbol semanticTokens/full formatting rename";

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let pork = env::args_os().nth(1).ok_or("usage: latency PORK")?;
    let function =
        |n| format!("    fn f{n}(a: int, b: [int]) = if a > {n} {{ b[a - 1] + pick(a * 2, b) }} else {{ sizeof b }}\n");
    let variable =
        |n| format!("    let v{n} = (pick({n}, [1, 2, 3]) * 2 + status, \"你 $status\", [{n}.5, 2.0e3], 'x')\n");
    let error = |n| format!("    let value{n} = valu{n} + 1.0\n");
    let files = [
        ("Workloads", workloads()?),
        ("Functions", (0..LINES).map(function).collect()),
        ("Variables", (0..LINES).map(variable).collect()),
        ("Errors", (0..LINES).map(error).collect()),
    ];
    let columns = files.iter().map(|(_, lines)| measure(&pork, lines)).collect::<Outcome<Vec<_>>>()?;
    println!("| Answer | {} |", files.each_ref().map(|(name, _)| *name).join(" | "));
    println!("|{}", " --- |".repeat(files.len() + 1));
    for (row, (name, _)) in columns[0].iter().enumerate() {
        let cells: Vec<_> = columns.iter().map(|column| column[row].1.as_str()).collect();
        println!("| {name} | {} |", cells.join(" | "));
    }
    Ok(())
}

/// Each answer's name, and its median and worst time.
fn measure(pork: &OsStr, lines: &str) -> Outcome<Vec<(&'static str, String)>> {
    let mut server = Command::new(pork).arg("lsp").stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
    let mut client = Client {
        input: server.stdin.take().ok_or("no stdin")?,
        output: BufReader::new(server.stdout.take().ok_or("no stdout")?),
    };
    // The first and the last line are badly spaced, so that formatting has to replace the whole text.
    let text = format!("{{ let status = 0\nfn pick(a: int, b: [int]) = a\n{lines}exit(status)\n }}\n");
    let last_line = text.lines().count() - 2;
    let document = json!({ "uri": URI, "languageId": "porkchop", "version": 0, "text": text });
    client.time(&Request::new(0.into(), "initialize".into(), json!({})).into())?;
    client.time(&Notification::new("textDocument/didOpen".into(), json!({ "textDocument": document })).into())?;

    let cursor = json!({ "line": last_line, "character": "exit(".len() });
    let line_end = json!({ "line": last_line, "character": 999 });
    let mut params = json!({
        "textDocument": { "uri": URI, "version": 1 },
        "contentChanges": [{ "range": { "start": line_end, "end": line_end }, "text": " " }],
        "position": cursor,
        "range": { "start": { "line": 0, "character": 0 }, "end": cursor },
        "newName": "renamed",
        "context": { "includeDeclaration": true, "triggerKind": 1, "isRetrigger": false },
        "options": { "tabSize": 4, "insertSpaces": true },
    });
    let request = |name, params: &Value| Request::new(1.into(), format!("textDocument/{name}"), params).into();
    let mut messages = vec![("diagnostics", Notification::new("textDocument/didChange".into(), &params).into())];
    messages.extend(REQUESTS.split(' ').map(|name| (name, request(name, &params))));
    params["newName"] = json!("b");
    messages.push(("rename to a name in use", request("rename", &params)));

    let mut column = Vec::new();
    for (name, message) in messages {
        let mut times = (0..ROUNDS).map(|_| client.time(&message)).collect::<Outcome<Vec<_>>>()?;
        times.sort_by(f64::total_cmp);
        column.push((name, format!("{:.0} ({:.0})", times[ROUNDS / 2], times[ROUNDS - 1])));
    }
    drop(client);
    server.wait()?;
    Ok(column)
}

struct Client {
    input: ChildStdin,
    output: BufReader<ChildStdout>,
}

impl Client {
    /// Milliseconds until the answer's last byte has arrived. An error or an empty answer is a failure.
    fn time(&mut self, message: &Message) -> Outcome<f64> {
        let mut question = Vec::new();
        message.write(&mut question)?;
        let start = Instant::now();
        self.input.write_all(&question)?;
        let mut header = String::new();
        self.output.read_line(&mut header)?;
        let length: usize = header.trim_end().strip_prefix("Content-Length: ").ok_or("the server has gone")?.parse()?;
        let mut body = vec![0; "\r\n".len() + length];
        self.output.read_exact(&mut body)?;
        let milliseconds = start.elapsed().as_secs_f64() * 1e3;

        let answer: Value = serde_json::from_slice(&body)?;
        if answer["result"].is_null() && answer["params"].is_null() {
            return Err(format!("no result: {answer}").into());
        }
        Ok(milliseconds)
    }
}

/// Each workload becomes a function.
fn workloads() -> Outcome<String> {
    let workloads = fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../benches/workloads"))?;
    let mut programs: Vec<_> =
        workloads.filter_map(|entry| fs::read_to_string(entry.ok()?.path().join("main.pc")).ok()).collect();
    programs.sort();
    let mut text = String::new();
    for (number, program) in programs.iter().cycle().enumerate() {
        text += &format!("fn workload{number}() = {{\n{program}}}\n");
        if text.lines().count() >= LINES {
            break;
        }
    }
    Ok(text)
}
