//! Standard output and standard error, with no panic when either is closed.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::anyhow;

/// Prints a result. A reader that has stopped reading, such as `head`, is no failure.
pub(super) fn print(text: impl Display) -> anyhow::Result<()> {
    match writeln!(io::stdout(), "{text}") {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(anyhow!("standard output cannot be written: {error}"))
        }
        _ => Ok(()),
    }
}

pub(super) fn print_json(value: &impl serde::Serialize) -> anyhow::Result<()> {
    print(serde_json::to_string_pretty(value)?)
}

/// Prints rows with their columns lined up.
pub(super) fn print_table<const N: usize>(rows: &[[String; N]]) -> anyhow::Result<()> {
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    rows.iter().try_for_each(|row| {
        let line: String = row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect();
        print(line.trim_end())
    })
}

/// Prints progress, a warning or an error.
pub(super) fn note(text: impl Display) {
    drop(writeln!(io::stderr(), "{text}"));
}

/// Cuts the noise of binary fractions off a number for JSON.
pub(super) fn rounded(value: f64, decimals: i32) -> f64 {
    let scale = 10f64.powi(decimals);
    (value * scale).round() / scale + 0.0
}
