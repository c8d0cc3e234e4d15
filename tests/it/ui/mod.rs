//! The window's controls, operated by label against the simulated board.

mod controls;
mod devices;
mod driver;
mod files;
