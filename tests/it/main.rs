//! All integration tests, in one binary so that the program is linked once.

#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic)]

mod sensor;
mod support;
