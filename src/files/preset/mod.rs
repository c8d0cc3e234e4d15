//! Presets: a sensor and its controls, as TOML that a person can read and type.

mod read;
mod repair;
mod write;

pub use read::load;
pub(super) use read::{check_format, from_snapshot};
pub use write::save;
pub(super) use write::to_toml;

const FORMAT: i64 = 1;
