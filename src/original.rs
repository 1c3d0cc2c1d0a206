//! The commands that have the original's names. Each is a subcommand of `pork`, which its launcher starts as
//! `pork --called NAME ARGS…`.

use std::ffi::OsString;

use clap::Command;

pub(crate) struct Original {
    name: &'static str,
    /// The subcommand, and the flags that the name implies.
    words: &'static [&'static str],
    operands: &'static str,
}

const ORIGINALS: [Original; 6] = [
    Original { name: "Porkchop", words: &["compile"], operands: "<FILE> (-t | -b | -m [STYLE]) [OPTIONS]" },
    Original { name: "PorkchopRuntime", words: &["exec"], operands: "(-t | -b) <FILE> [ARGS]..." },
    Original { name: "PorkchopInterpreter", words: &["run", "--vm"], operands: "[OPTIONS] <FILE> [ARGS]..." },
    Original { name: "PorkchopShell", words: &["shell", "--"], operands: "[ARGS]..." },
    Original { name: "PorkchopHighlight", words: &["highlight"], operands: "<FILE> [OPTIONS]" },
    Original { name: "VirtualMath", words: &["virtualmath"], operands: "[OPTIONS] [FILE]..." },
];

impl Original {
    /// If a launcher wrote this command line, rewrites it as the subcommand's.
    pub(crate) fn take_from(line: &mut Vec<OsString>) -> Option<&'static Self> {
        let [_, flag, name, rest @ ..] = &line[..] else { return None };
        let original = ORIGINALS.iter().find(|original| flag == "--called" && name == original.name)?;
        // The shell hands all of its arguments on, unless one of these is the only one.
        let is_question = matches!(rest, [only] if only == "--help" || only == "--version");
        let words = if is_question { &original.words[..1] } else { original.words };
        line.splice(1..3, words.iter().map(OsString::from));
        Some(original)
    }

    /// Makes the subcommand's help, version and usage give this name.
    pub(crate) fn rename_in(&self, mut pork: Command) -> Command {
        pork.build();
        pork.mut_subcommand(self.words[0], |command| {
            let command = command.display_name(self.name).override_usage(format!("{} {}", self.name, self.operands));
            command.mut_args(|argument| {
                let chooses_back_end = argument.get_id() == "vm" || argument.get_id() == "native";
                if chooses_back_end { argument.hide(true) } else { argument }
            })
        })
    }
}
