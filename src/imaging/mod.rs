//! From a raw frame to a picture, and its statistics. No I/O.

mod demosaic;
mod develop;
mod frame;
mod histogram;
mod levels;
mod mosaic;

pub use develop::{Developer, Picture, Recipe};
pub use frame::{Frame, Stamp};
pub use histogram::Histogram;
pub use levels::Levels;
pub use mosaic::Mosaic;
