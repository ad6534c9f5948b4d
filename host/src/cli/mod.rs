//! The command line: one module a subcommand, each with its `Args` and a `run`.

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// Depth from two cameras by the binocular energy model.
#[derive(Parser)]
#[command(name = "horopter", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {}

impl Command {
    fn run(self) -> horopter::Result<ExitCode> {
        match self {}
    }
}

pub fn run() -> ExitCode {
    let parse: fn() -> Option<Cli> = || Some(Cli::parse());
    parse()
        .map_or(Ok(ExitCode::FAILURE), |cli| cli.command.run())
        .unwrap_or_else(|error| {
            eprintln!("error: {error}");
            ExitCode::FAILURE
        })
}
