//! What the window knows, apart from how it is drawn.

mod answers;
mod bench;
mod choices;
mod chores;
mod history;
mod memory;
mod orders;
mod rig;

pub use bench::Bench;
pub use choices::{Choices, Section};
pub use memory::Recalled;
pub use rig::{Auto, Link, Rig};
