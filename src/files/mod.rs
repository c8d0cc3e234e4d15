//! Presets, snapshots, pictures and settings on disk. `docs/formats.md` describes the formats.

mod atomic;
mod error;
mod input;
mod metadata;
mod pgm;
pub mod picture;
mod png;
pub mod preferences;
pub mod preset;
pub mod raw;
pub mod snapshot;
pub mod table;
mod text;

pub use error::{FileError, Problem};
pub use metadata::Metadata;
