//! The tests that need the commands or rustc. They share one binary, and programs share calls of rustc.

mod agreement;
mod assembly;
mod cases;
mod commands;
mod dynamic;
mod front_end;
mod installing;
mod library;
#[cfg(unix)]
mod limits;
mod native;
mod pine;
#[cfg(unix)]
mod runner;
mod sandbox;
mod shell;
#[cfg(target_os = "linux")]
mod streams;
#[cfg(unix)]
mod terminal;
mod testing;
mod tooling;
