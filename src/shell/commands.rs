//! The entries that start with `/`.

use std::ops::ControlFlow::{Break, Continue};
use std::path::Path;

use porkchop_ir::{Source, nearest_name};

use super::{ENTRY_NAME, Flow, Shell, rust};
use crate::failure::Outcome;
use crate::script::{LanguageChoice, Script, reject};
use crate::terminal;

#[derive(Clone, Copy)]
enum Action {
    Lets,
    Fns,
    Drop,
    Type,
    Rust,
    Load,
    Help,
    Exit,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operand {
    Nothing,
    Name,
    Expression,
    File,
}

pub(super) struct Command {
    pub(super) name: &'static str,
    pub(super) operand: Operand,
    action: Action,
    help: &'static str,
}

pub(super) const COMMANDS: [Command; 8] = [
    command("/lets", Operand::Nothing, Action::Lets, "list the variables"),
    command("/fns", Operand::Nothing, Action::Fns, "list the functions"),
    command("/drop", Operand::Name, Action::Drop, "forget a variable or a function"),
    command("/type", Operand::Expression, Action::Type, "show an expression's type, without running it"),
    command("/rust", Operand::Expression, Action::Rust, "show the Rust that an expression becomes"),
    command("/load", Operand::File, Action::Load, "run a file, and keep what it defines"),
    command("/help", Operand::Nothing, Action::Help, "show this list"),
    command("/exit", Operand::Nothing, Action::Exit, "leave, as Ctrl-D does"),
];

const fn command(name: &'static str, operand: Operand, action: Action, help: &'static str) -> Command {
    Command { name, operand, action, help }
}

impl Command {
    pub(super) fn named(name: &str) -> Option<&'static Self> {
        COMMANDS.iter().find(|command| command.name == name)
    }

    fn usage(&self) -> String {
        let operand = match self.operand {
            Operand::Nothing => "",
            Operand::Name => " NAME",
            Operand::Expression => " EXPR",
            Operand::File => " FILE",
        };
        format!("{}{operand}", self.name)
    }
}

/// A command's name, and all that follows it. No expression starts with `/`.
pub(super) fn split(entry: &str) -> Option<(&str, &str)> {
    let entry = Some(entry.trim_start()).filter(|entry| entry.starts_with('/'))?;
    Some(entry.split_at(entry.find(char::is_whitespace).unwrap_or(entry.len())))
}

/// The end of an entry that is Porkchop, if it has one.
pub(super) fn code_in(entry: &str) -> Option<&str> {
    let Some((name, rest)) = split(entry) else { return Some(entry) };
    (Command::named(name)?.operand == Operand::Expression).then_some(rest)
}

impl Shell {
    pub(super) fn obey(&mut self, name: &str, operand: &str) -> Outcome<Flow> {
        let operand = operand.trim();
        let Some(command) = Command::named(name) else {
            let nearest = nearest_name(name, COMMANDS.iter().map(|command| command.name));
            let help = nearest.map_or("`/help` lists the commands".into(), |near| format!("did you mean `{near}`?"));
            return complain(&format!("there is no command `{name}`\nhelp: {help}"));
        };
        if operand.is_empty() != (command.operand == Operand::Nothing) {
            return complain(&format!("the form of this command is `{}`", command.usage()));
        }
        let expression = Source::new(ENTRY_NAME, operand);
        let rejected = |errors: Vec<_>| reject(&errors, &expression);
        Ok(match command.action {
            Action::Lets => self.print(self.session.lets()),
            Action::Fns => self.print(self.session.fns()),
            Action::Drop if self.session.drop_name(operand) => Continue(()),
            Action::Drop => complain(&format!("no variable or function called `{operand}` was defined here"))?,
            Action::Type => self.print([self.session.type_of(&expression).map_err(rejected)?]),
            Action::Rust => self.print([rust::translate(&expression, self.session.environment()).map_err(rejected)?]),
            Action::Load => self.load(operand)?,
            Action::Help => self.print(COMMANDS.iter().map(|it| format!("{:<12}{}", it.usage(), it.help))),
            Action::Exit => Break(0),
        })
    }

    fn load(&mut self, name: &str) -> Outcome<Flow> {
        let unquoted = ['"', '\''].iter().find_map(|&quote| name.strip_prefix(quote)?.strip_suffix(quote));
        // Stdin is the shell's own, so `-` is just a file's name here.
        let path = Path::new(match unquoted.unwrap_or(name) {
            "-" => "./-",
            name => name,
        });
        let script = Script::read_porkchop(path, LanguageChoice::default(), "shell")?;
        let mut source = script.source()?;
        let result = self.session.load_with(&mut source, &mut script.loader());
        self.conclude(result, &source)
    }
}

fn complain(message: &str) -> Outcome<Flow> {
    terminal::show_error(message);
    Ok(Continue(()))
}
