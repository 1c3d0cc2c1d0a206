//! The streams that the shell shares with the code that it runs.
//!
//! Invariant: both read whole lines from one reader, so neither takes input that was meant for the other. Escape codes
//! are written only when stdin and stdout are both a terminal.

use std::cell::RefCell;
use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use porkchop_ir::Language;
use porkchop_ir::limits::MAX_SOURCE_BYTES;
use porkchop_prelude::io::{Streams, replace_streams};

use super::editor::Editor;
use crate::{streams, terminal};

/// The longest unfinished line of output that the editor is asked to redraw.
const MAX_QUESTION_BYTES: usize = 72;

pub(super) enum Line {
    /// Without its line end.
    Text(Vec<u8>),
    Interrupted,
    End,
}

#[derive(Clone)]
pub(super) struct Console(Rc<Shared>);

struct Shared {
    editor: Option<RefCell<Editor>>,
    /// The start of what has been written since the last line end. The editor would draw over it.
    open_line: RefCell<Vec<u8>>,
    interrupt: Arc<AtomicBool>,
}

impl Console {
    /// Makes it the input and the output of this thread's Porkchop code. Entries are Porkchop, unless they are foreign.
    pub(super) fn install(interrupt: Arc<AtomicBool>, foreign: Option<&'static dyn Language>) -> Self {
        let is_interactive = terminal::is_capable(&io::stdin()) && terminal::is_capable(&io::stdout());
        let editor = is_interactive.then(|| Editor::new(foreign)).flatten().map(RefCell::new);
        let console = Self(Rc::new(Shared { editor, open_line: RefCell::default(), interrupt }));
        let mut streams = replace_streams(Streams::default());
        streams.output = Some(Box::new(console.clone()));
        streams.input =
            Some(Box::new(BufReader::new(Answers { console: console.clone(), unread: Default::default() })));
        replace_streams(streams);
        console
    }

    pub(super) fn has_editor(&self) -> bool {
        self.0.editor.is_some()
    }

    pub(super) fn greet(&self) {
        if self.0.editor.is_some() {
            let greeting =
                concat!("Porkchop ", env!("CARGO_PKG_VERSION"), ". /help lists the commands; Ctrl-D leaves.");
            _ = self.print_line(greeting.as_bytes());
        }
    }

    /// `pending` is code that leaves open what the entry's earlier lines do.
    pub(super) fn read_line(&self, prompt: &str, pending: &str) -> io::Result<Line> {
        self.0.interrupt.store(false, Ordering::Relaxed);
        self.end_line();
        if let Some(editor) = &self.0.editor {
            return editor.borrow_mut().read_code(prompt, pending);
        }
        self.clone().write_all(prompt.as_bytes())?;
        let mut line = Vec::new();
        while !line.ends_with(b"\n") && line.len() <= MAX_SOURCE_BYTES {
            match self.read_plain(&mut line) {
                Ok(0) if line.is_empty() => return self.print_line(b"").map(|()| Line::End),
                Ok(0) => break,
                Ok(_) => {}
                Err(_) if self.was_interrupted() => return self.print_line(b"").map(|()| Line::Interrupted),
                Err(cause) => return Err(cause),
            }
        }
        for end in *b"\n\r" {
            line.pop_if(|last| *last == end);
        }
        Ok(Line::Text(line))
    }

    /// Takes what stdin has ready, but nothing past a line end. Ctrl-C is an error.
    fn read_plain(&self, line: &mut Vec<u8>) -> io::Result<usize> {
        let mut stdin = streams::stdin();
        while !self.was_interrupted() {
            match stdin.fill_buf() {
                Ok(ready) => {
                    let length = ready.iter().position(|&byte| byte == b'\n').map_or(ready.len(), |end| end + 1);
                    line.extend_from_slice(&ready[..length]);
                    stdin.consume(length);
                    return Ok(length);
                }
                Err(cause) if cause.kind() == ErrorKind::Interrupted => {}
                Err(cause) => return Err(cause),
            }
        }
        Err(io::Error::other("interrupted"))
    }

    /// Reads for `readLine`. On a terminal, the question that the code has printed serves as the prompt.
    fn read_answer(&self, line: &mut Vec<u8>) -> io::Result<()> {
        let Some(editor) = &self.0.editor else { return self.read_plain(line).map(drop) };
        let question = String::from_utf8(self.0.open_line.borrow().clone()).ok();
        let question = question.filter(|text| text.len() <= MAX_QUESTION_BYTES && !text.contains(char::is_control));
        match question {
            Some(_) => self.0.open_line.borrow_mut().clear(),
            None => self.end_line(),
        }
        match editor.borrow_mut().read_answer(&question.unwrap_or_default())? {
            Line::Text(text) => line.extend(text.into_iter().chain([b'\n'])),
            Line::End => {}
            Line::Interrupted => {
                self.0.interrupt.store(true, Ordering::Relaxed);
                return Err(io::Error::other("interrupted"));
            }
        }
        Ok(())
    }

    pub(super) fn print_line(&self, line: &[u8]) -> io::Result<()> {
        self.clone().write_all(&[line, b"\n"].concat())
    }

    /// On a terminal, moves past output that has no line end.
    pub(super) fn end_line(&self) {
        if self.0.editor.is_some() && !self.0.open_line.borrow().is_empty() {
            _ = self.print_line(b"");
        }
    }

    pub(super) fn was_interrupted(&self) -> bool {
        self.0.interrupt.load(Ordering::Relaxed)
    }

    pub(super) fn show_interrupt(&self) {
        self.end_line();
        if let Some(editor) = &self.0.editor {
            editor.borrow_mut().drop_unread();
        }
        // This covers the `^C` that the terminal has echoed.
        terminal::show(if self.0.editor.is_some() { "\rinterrupted\n" } else { "interrupted\n" });
    }

    pub(super) fn offer_names(&self, names: impl FnOnce() -> Vec<String>) {
        if let Some(editor) = &self.0.editor {
            editor.borrow_mut().offer_names(names());
        }
    }

    pub(super) fn remember(&self, entry: &[u8]) {
        if let Some(editor) = &self.0.editor {
            editor.borrow_mut().remember(&String::from_utf8_lossy(entry));
        }
    }
}

impl Write for Console {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut stdout = streams::stdout();
        stdout.write_all(bytes).and_then(|()| stdout.flush())?;
        let mut open_line = self.0.open_line.borrow_mut();
        let last_end = bytes.iter().rposition(|&byte| byte == b'\n');
        if last_end.is_some() {
            open_line.clear();
        }
        open_line.extend_from_slice(&bytes[last_end.map_or(0, |end| end + 1)..]);
        open_line.truncate(MAX_QUESTION_BYTES + 1);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// What running code reads.
struct Answers {
    console: Console,
    unread: io::Cursor<Vec<u8>>,
}

impl Read for Answers {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.fill_buf()?.is_empty() {
            self.unread = io::Cursor::default();
            self.console.read_answer(self.unread.get_mut())?;
        }
        self.unread.read(buffer)
    }
}
