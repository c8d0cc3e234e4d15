//! A simulated scene, sensor and capture board. It reaches the rest of the program only as
//! protocol bytes.

mod board;
mod ccd;
mod chart;
mod flaw;
mod imager;
mod optics;
mod part;
mod pattern;
mod scene;

pub use board::SimBoard;
pub use flaw::Flaw;
pub use scene::{Lighting, Scene, Studio};
