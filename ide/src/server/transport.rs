//! Reads and writes JSON-RPC messages, each after its header.
//!
//! Invariant: a broken header or body costs that message. Reading goes on at the next `Content-Length`.

use std::io::{self, BufRead, Read, Write};

use porkchop_ir::limits::MAX_SOURCE_BYTES;
use serde::Serialize;
use serde_json::{Value, json};

use super::protocol::{Answer, ErrorCode, Refusal};

/// The largest source fits, even if every byte of it is escaped.
const MAX_MESSAGE_BYTES: u64 = 8 * MAX_SOURCE_BYTES as u64;

const LENGTH_FIELD: &[u8] = b"content-length:";

pub(super) enum Message {
    Request {
        id: Value,
        method: String,
        params: Value,
    },
    Notification {
        method: String,
        params: Value,
    },
    /// The server asks nothing, so it has no use for one.
    Response,
    /// The id is null unless one could be read.
    Broken {
        id: Value,
        refusal: Refusal,
    },
}

/// Gives nothing once the input has ended.
pub(super) fn read(input: &mut impl BufRead) -> io::Result<Option<Message>> {
    let (mut line, mut length, mut has_header) = (Vec::new(), None, false);
    loop {
        line.clear();
        if input.by_ref().take(MAX_MESSAGE_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        if !line.trim_ascii().is_empty() {
            length = length_in(&line).or(length);
            has_header = true;
        } else if has_header {
            break;
        }
    }
    let Some(length) = length else {
        return Ok(Some(broken(Value::Null, ErrorCode::ParseError, "the header has no usable `Content-Length`")));
    };
    let mut body = Vec::with_capacity(length.min(1 << 20) as usize);
    let is_whole = input.by_ref().take(length).read_to_end(&mut body)? as u64 == length;
    Ok(is_whole.then(|| interpret(&body)))
}

/// After a wrong length, the field follows the rest of that body on one line.
fn length_in(line: &[u8]) -> Option<u64> {
    let start = line.windows(LENGTH_FIELD.len()).rposition(|word| word.eq_ignore_ascii_case(LENGTH_FIELD))?;
    let digits = str::from_utf8(&line[start + LENGTH_FIELD.len()..]).ok()?;
    digits.trim().parse().ok().filter(|&length| length <= MAX_MESSAGE_BYTES)
}

fn interpret(body: &[u8]) -> Message {
    let body = String::from_utf8_lossy(body);
    let mut fields =
        match serde_json::from_str(&body).or_else(|_| serde_json::from_str(&without_lone_surrogates(&body))) {
            Ok(Value::Object(fields)) => fields,
            Ok(_) => return broken(Value::Null, ErrorCode::InvalidRequest, "a message is one object"),
            Err(cause) => return broken(Value::Null, ErrorCode::ParseError, &format!("this is not JSON: {cause}")),
        };
    let [id, method, params] = ["id", "method", "params"].map(|name| fields.remove(name).unwrap_or_default());
    match (id, method) {
        (Value::Null, Value::String(method)) => Message::Notification { method, params },
        (id @ (Value::Number(_) | Value::String(_)), Value::String(method)) => Message::Request { id, method, params },
        (_, Value::Null) if fields.contains_key("result") || fields.contains_key("error") => Message::Response,
        (id @ (Value::Null | Value::Number(_) | Value::String(_)), _) => {
            broken(id, ErrorCode::InvalidRequest, "a request has a `method`, which is a string")
        }
        _ => broken(Value::Null, ErrorCode::InvalidRequest, "an `id` is a number or a string"),
    }
}

fn broken(id: Value, code: ErrorCode, reason: &str) -> Message {
    Message::Broken { id, refusal: Refusal(code, reason.to_owned()) }
}

/// An editor whose strings are UTF-16 can hold half of a pair. U+FFFD is as wide, so it moves no position.
fn without_lone_surrogates(json: &str) -> String {
    let unit = |at: usize| u16::from_str_radix(json.get(at..at + 6)?.strip_prefix("\\u")?, 16).ok();
    let (mut mended, mut at) = (json.to_owned(), 0);
    while let Some(offset) = json.as_bytes().iter().skip(at).position(|&byte| byte == b'\\') {
        at += offset;
        at += match (unit(at), unit(at + 6)) {
            (Some(0xD800..=0xDBFF), Some(0xDC00..=0xDFFF)) => 12,
            (Some(0xD800..=0xDFFF), _) => {
                mended.replace_range(at..at + 6, "\\uFFFD");
                6
            }
            _ => 2,
        };
    }
    mended
}

/// A result is JSON already, since a tree of maps would cost more than working the result out.
pub(super) fn respond(output: &mut impl Write, id: &Value, answer: Answer<String>) -> io::Result<()> {
    let (field, value) = match answer {
        Ok(result) => ("result", result),
        Err(Refusal(code, message)) => ("error", json!({ "code": code as i32, "message": message }).to_string()),
    };
    write(output, &format!(r#"{{"jsonrpc":"2.0","id":{id},"{field}":{value}}}"#))
}

pub(super) fn notify(output: &mut impl Write, method: &str, params: &impl Serialize) -> io::Result<()> {
    write(output, &format!(r#"{{"jsonrpc":"2.0","method":"{method}","params":{}}}"#, serde_json::to_string(params)?))
}

fn write(output: &mut impl Write, body: &str) -> io::Result<()> {
    write!(output, "Content-Length: {}\r\n\r\n{body}", body.len())?;
    output.flush()
}
