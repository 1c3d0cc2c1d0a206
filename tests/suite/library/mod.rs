//! The standard library: its manual, its data formats beside other readers, and its files.

mod files;
mod formats;
pub(crate) mod manual;

use std::process::Command;

use crate::sandbox::{PORK, Sandbox};

/// One program serves all the tests, so that rustc builds it once. Its first argument picks the task.
fn on_both_back_ends(sandbox: &Sandbox, arguments: &[&str]) -> [Command; 2] {
    let tasks = crate::cases::repository().join("tests/suite/library/tasks.pc");
    [&["run", "--vm"][..], &["run"]].map(|run| {
        let mut command = sandbox.command(PORK, run);
        command.arg(&tasks).args(arguments);
        command
    })
}
