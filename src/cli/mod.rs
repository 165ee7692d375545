//! The `equidist` command.

mod align;
mod analyze;
mod arguments;
mod close_mics;
mod demo;
mod guide;
#[cfg(feature = "live")]
mod live;
mod running;
mod side_files;
#[cfg(feature = "live")]
mod soundcheck;
mod studying;
mod terminal;
mod values;

use arguments::{Arguments, CliCommand};
use clap::{CommandFactory, Parser};
use std::io::{self, Write};
use std::process::ExitCode;

#[derive(Debug, thiserror::Error)]
enum CommandError {
    #[error(transparent)]
    Take(#[from] equidist_takes::Error),
    #[error("cannot write the output: {0}")]
    Output(#[from] io::Error),
    #[error("{0}")]
    Unavailable(String),
    #[error("{0}")]
    Usage(&'static str),
}

impl CommandError {
    fn unavailable(cause: impl ToString) -> Self {
        Self::Unavailable(cause.to_string())
    }
}

/// Runs the command with this process's arguments.
pub fn run() -> ExitCode {
    let arguments = Arguments::parse();
    let out = &mut anstream::stdout();
    let done = match arguments.command.unwrap_or(CliCommand::Demo(arguments.demo)) {
        CliCommand::Demo(arguments) => demo::run(&arguments, out),
        #[cfg(feature = "live")]
        CliCommand::Live(arguments) => live::run(&arguments, out),
        #[cfg(not(feature = "live"))]
        CliCommand::Live(_) => {
            Err(CommandError::unavailable("this build has no live input; build it with `--features live`"))
        }
        CliCommand::Guide(arguments) => guide::run(&arguments, out),
        CliCommand::Analyze(arguments) => analyze::run(&arguments, out),
        CliCommand::Align(arguments) => align::run(&arguments, out),
        CliCommand::Completions { shell } => {
            // The generator panics on a closed pipe, so it writes to memory.
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "equidist", &mut script);
            out.write_all(&script).map_err(CommandError::from)
        }
    };
    let failure = match done.and_then(|()| Ok(out.flush()?)) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(CommandError::Output(error)) if is_a_closed_pipe(&error) => return ExitCode::SUCCESS,
        Err(failure) => failure,
    };
    terminal::tell(terminal::FAULT, "error", &failure);
    ExitCode::from(match failure {
        CommandError::Usage(_) => 2,
        CommandError::Take(equidist_takes::Error::Interrupted) => 130,
        _ => 1,
    })
}

/// Whoever was reading has had enough, as `head` does.
fn is_a_closed_pipe(error: &io::Error) -> bool {
    const ERROR_PIPE_NOT_CONNECTED: i32 = 233;
    error.kind() == io::ErrorKind::BrokenPipe || cfg!(windows) && error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED)
}
