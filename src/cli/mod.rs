//! The command line. `docs/cli.md` describes it.

mod args;
mod capture;
mod develop;
mod exposure;
mod lists;
mod output;
mod regs;
mod setup;
mod simulate;
mod summary;

use std::process::ExitCode;

use clap::Parser;

use self::args::{Arguments, Subcommand};
use crate::camera::StartError;
use crate::sensor::{Catalog, Rejected, UnknownSensor, WordError};

const FAILED: u8 = 1;
const WRONG_USAGE: u8 = 2;

/// A mistake in the arguments that their parser cannot see.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Usage(String);

pub fn main() -> ExitCode {
    let Err(error) = run(Arguments::parse()) else { return ExitCode::SUCCESS };
    output::note(format_args!("error: {error}"));
    let wrong_usage = error.is::<Usage>()
        || error.is::<Rejected>()
        || error.is::<UnknownSensor>()
        || error.is::<WordError>()
        || matches!(error.downcast_ref(), Some(StartError::Rejected(_) | StartError::Unchosen));
    ExitCode::from(if wrong_usage { WRONG_USAGE } else { FAILED })
}

fn run(arguments: Arguments) -> anyhow::Result<()> {
    let catalog = Catalog::built_in()?;
    match arguments.command {
        None => Ok(crate::ui::run(setup::launch(arguments.window, catalog)?)?),
        Some(Subcommand::Devices(format)) => lists::devices(format),
        Some(Subcommand::Sensors(format)) => lists::sensors(&catalog, format),
        Some(Subcommand::Regs(command)) => regs::regs(command, &catalog),
        Some(Subcommand::Preset(command)) => regs::preset(command, &catalog),
        Some(Subcommand::Capture(arguments)) => capture::run(&arguments, &catalog),
        Some(Subcommand::Develop(arguments)) => develop::run(&arguments),
        Some(Subcommand::Simulate(arguments)) => simulate::run(&arguments, &catalog),
    }
}
