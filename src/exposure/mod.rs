//! Metering. No I/O.

mod mains;
mod meter;

pub use mains::Mains;
pub use meter::{MID_GREY, Reading};
