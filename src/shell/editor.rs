//! Line editing on a terminal: history, colour and completion.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::path::PathBuf;
use std::{env, io};

use etcetera::BaseStrategy;
use porkchop_ir::{Language, Source};
use porkchop_syntax::{KEYWORDS, NAMED_TYPES, Porkchop};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter};
use rustyline::hint::Hinter;
use rustyline::history::FileHistory;
use rustyline::validate::Validator;
use rustyline::{CompletionType, Config, Context};

use super::commands::{self, COMMANDS, Command, Operand};
use super::console::Line;
use crate::{files, platform, terminal};

const HISTORY_ENTRIES: usize = 2000;

pub(super) struct Editor {
    inner: rustyline::Editor<Assistant, FileHistory>,
    history: Option<PathBuf>,
    /// The rest of a text that was pasted or recalled whole. It is handed out line by line, as from a pipe.
    unread: VecDeque<Vec<u8>>,
}

#[derive(Default)]
struct Assistant {
    /// The language, unless that is Porkchop. Its keywords are among the names, and it has no commands.
    foreign: Option<&'static dyn Language>,
    names: Vec<String>,
    /// Stands for the entry's earlier lines, or is nothing while the line is not code.
    pending: Option<String>,
}

impl Editor {
    pub(super) fn new(foreign: Option<&'static dyn Language>) -> Option<Self> {
        let config = Config::builder().completion_type(CompletionType::List).max_history_size(HISTORY_ENTRIES).ok()?;
        let mut inner = rustyline::Editor::with_config(config.build()).ok()?;
        inner.set_helper(Some(Assistant { foreign, ..Assistant::default() }));
        let history = history_file(foreign);
        if let Some(path) = &history {
            _ = inner.load_history(path);
        }
        Some(Self { inner, history, unread: VecDeque::new() })
    }

    pub(super) fn read_code(&mut self, prompt: &str, pending: &str) -> io::Result<Line> {
        self.assistant().pending = Some(pending.to_owned());
        self.read(prompt)
    }

    pub(super) fn read_answer(&mut self, question: &str) -> io::Result<Line> {
        self.assistant().pending = None;
        self.read(question)
    }

    pub(super) fn drop_unread(&mut self) {
        self.unread.clear();
    }

    pub(super) fn offer_names(&mut self, names: Vec<String>) {
        self.assistant().names = names;
    }

    /// Saves the entry at once, so that it survives a kill. History that cannot be saved is no error.
    pub(super) fn remember(&mut self, entry: &str) {
        let is_new = self.inner.add_history_entry(entry.trim_end()).unwrap_or(false);
        if let Some(path) = self.history.as_ref().filter(|_| is_new) {
            _ = platform::create_private_folder(files::folder_of(path));
            _ = self.inner.append_history(path);
        }
    }

    fn read(&mut self, prompt: &str) -> io::Result<Line> {
        if let Some(line) = self.unread.pop_front() {
            return Ok(Line::Text(line));
        }
        platform::make_terminal_block();
        match self.inner.readline(prompt) {
            Ok(text) => {
                self.unread.extend(text.lines().map(Vec::from));
                Ok(Line::Text(self.unread.pop_front().unwrap_or_default()))
            }
            Err(ReadlineError::Eof) => Ok(Line::End),
            Err(ReadlineError::Interrupted | ReadlineError::Signal(_)) => Ok(Line::Interrupted),
            // Bytes that are not UTF-8 cost the line, not the session.
            Err(ReadlineError::Io(cause)) if cause.kind() == io::ErrorKind::InvalidData => {
                terminal::show_error("the terminal sent text that is not UTF-8");
                Ok(Line::Interrupted)
            }
            Err(cause) => Err(io::Error::other(cause)),
        }
    }

    fn assistant(&mut self) -> &mut Assistant {
        self.inner.helper_mut().expect("the editor has a helper")
    }
}

/// An empty `PORK_HISTORY` keeps none.
fn history_file(foreign: Option<&dyn Language>) -> Option<PathBuf> {
    if let Some(path) = env::var_os("PORK_HISTORY") {
        return (!path.is_empty()).then(|| path.into());
    }
    let folders = etcetera::choose_base_strategy().ok()?;
    let name = foreign.map_or("history".to_owned(), |language| format!("{}-history", language.name()));
    Some(folders.state_dir().unwrap_or_else(|| folders.data_dir()).join("pork").join(name))
}

impl Completer for Assistant {
    type Candidate = Pair;

    fn complete(&self, line: &str, cursor: usize, _: &Context<'_>) -> rustyline::Result<(usize, Vec<Pair>)> {
        let before = &line[..cursor];
        let word = &before[before.trim_end_matches(|next: char| next.is_alphanumeric() || next == '_').len()..];
        let names = self.names.iter().map(String::as_str);
        let Some(pending) = &self.pending else { return Ok((cursor, Vec::new())) };
        let (word, words): (_, Vec<_>) =
            match commands::split(before).filter(|_| pending.is_empty() && self.foreign.is_none()) {
                Some((name, "")) => (name, COMMANDS.iter().map(|command| command.name).collect()),
                Some((name, rest)) => match Command::named(name).map_or(Operand::Nothing, |command| command.operand) {
                    Operand::Nothing => (word, Vec::new()),
                    Operand::Name | Operand::Expression => (word, names.collect()),
                    Operand::File => {
                        // The completer escapes as for a shell, except inside single quotes.
                        let path = rest.trim_start().trim_start_matches(['"', '\'']);
                        let (_, files) = FilenameCompleter::new().complete_path(&format!("'{path}"), path.len() + 1)?;
                        return Ok((cursor - path.len(), files));
                    }
                },
                None if before.trim().is_empty() => (word, vec!["    "]),
                None if self.foreign.is_some() => (word, names.collect()),
                None => {
                    let types = NAMED_TYPES.iter().map(|(name, _)| *name);
                    (word, names.chain(KEYWORDS.iter().copied()).chain(types).collect())
                }
            };
        let mut words: Vec<_> = words.into_iter().filter(|candidate| candidate.starts_with(word)).collect();
        words.sort_unstable();
        words.dedup();
        let pair = |word: &str| Pair { display: word.into(), replacement: word.into() };
        Ok((cursor - word.len(), words.into_iter().map(pair).collect()))
    }
}

impl Highlighter for Assistant {
    fn highlight<'a>(&self, line: &'a str, _cursor: usize) -> Cow<'a, str> {
        let Some(pending) = self.pending.as_ref().filter(|_| !terminal::is_colour_refused()) else {
            return line.into();
        };
        let entry = format!("{pending}{line}");
        let code = if self.foreign.is_some() { Some(&*entry) } else { commands::code_in(&entry) };
        let Some(code) = code.filter(|code| !code.contains('\r')) else { return line.into() };
        let command = &line[..line.len().saturating_sub(code.len())];
        // Colours never span a line end, so the earlier lines can be cut off again.
        let coloured = porkchop_ide::highlight_ansi(self.foreign.unwrap_or(&Porkchop), &Source::new("", code));
        let earlier_lines = pending.matches('\n').count();
        format!("{command}{}", coloured.splitn(earlier_lines + 1, '\n').last().unwrap_or_default()).into()
    }

    fn highlight_char(&self, _line: &str, _cursor: usize, kind: CmdKind) -> bool {
        self.pending.is_some() && kind != CmdKind::MoveCursor && !terminal::is_colour_refused()
    }
}

impl Hinter for Assistant {
    type Hint = String;
}

impl Validator for Assistant {}

impl rustyline::Helper for Assistant {}
