//! All integration tests, in one binary so that the program is linked once.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod auto_exposure;
mod cli;
mod connection;
mod files;
mod imaging;
mod inspection;
mod metering;
mod sensor;
#[cfg(unix)]
mod serial;
mod simulator;
mod support;
mod ui;
#[cfg(target_os = "linux")]
mod window;
mod write_log;
