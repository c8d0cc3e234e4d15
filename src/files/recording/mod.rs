//! Recordings: the samples in a SER file, and a row for each frame in a CSV file beside it.

mod header;
mod index;
mod reader;
mod writer;

use std::path::Path;

pub use reader::{Recording, Take};
pub use writer::Recorder;

/// Over nine hours at 30 frames a second.
pub const MOST_FRAMES: u32 = 1_000_000;

pub fn has_extension(path: &Path) -> bool {
    super::has_extension(path, "ser")
}
