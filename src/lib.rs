//! The commands `pork` and `pork2rs`: arguments, files, the build cache and the terminal.
//!
//! Invariant: no rule of a language lives here. This library exists so that the commands share one build.
#![doc(hidden)]

mod assembly;
mod failure;
mod files;
mod original;
mod platform;
mod pork;
mod project;
mod runner;
mod script;
mod shell;
mod streams;
mod terminal;
mod testing;
mod tooling;
mod translate;
mod usage;

use std::process::ExitCode;

use clap::Parser;

pub fn pork() -> ExitCode {
    platform::tune_allocator();
    failure::conclude(pork::Arguments::read().run())
}

pub fn pork2rs() -> ExitCode {
    platform::tune_allocator();
    failure::conclude(translate::Arguments::try_parse().unwrap_or_else(|error| usage::exit(error)).run())
}

/// Running out of memory is an error wherever it happens, in the compiler too.
#[global_allocator]
static ALLOCATOR: porkchop_prelude::Allocator = porkchop_prelude::Allocator;
