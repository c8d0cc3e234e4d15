//! How bright a frame is, from its linear raw data.

use crate::imaging::{Histogram, Levels};

/// The usual aim for a scene's mean, as a fraction of the range above black.
pub const MID_GREY: f64 = 0.18;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reading {
    /// The green mean above black, as a fraction of the range above black.
    pub mean: f64,
    /// The share of pixels that are saturated.
    pub clipped: f64,
}

impl Reading {
    pub fn of(histogram: &Histogram, levels: Levels) -> Self {
        Self { mean: levels.fraction(histogram.green_mean()), clipped: histogram.share_from(levels.white) }
    }

    /// Stops above `target`. `None` if there is no signal above black.
    pub fn ev(&self, target: f64) -> Option<f64> {
        (self.mean > 0.0).then(|| (self.mean / target).log2())
    }
}
