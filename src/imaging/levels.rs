//! The counts that mean black and saturated.

use super::Mosaic;
use crate::sensor::{Area, Settings};

/// Noise and non-uniformity spread saturated pixels a little below the typical figure.
const SATURATION_MARGIN: f64 = 0.97;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Levels {
    /// The count for no light. It is negative when the ADC cuts black off.
    pub black: f64,
    /// The least count that is saturated, by the sensor or by the ADC.
    pub white: u16,
    pub full_scale: u16,
}

impl Levels {
    /// For samples that nothing else is known about.
    pub fn unknown(full_scale: u16) -> Self {
        Self { black: 0.0, white: full_scale, full_scale }
    }

    /// `image` is the part of `frame` that sees light.
    pub(super) fn of(frame: &Mosaic<'_>, image: Area, settings: &Settings) -> Self {
        let full_scale = frame.full_scale();
        let black =
            optical_black(frame, image).unwrap_or_else(|| settings.nominal_black()).min(f64::from(full_scale) - 1.0);
        let saturation = black + SATURATION_MARGIN * settings.sensor().output.saturation_mv * settings.counts_per_mv();
        Self { black, white: (saturation as u16).clamp(1, full_scale), full_scale }
    }

    /// The counts from black to the ADC's full scale.
    pub fn range(&self) -> f64 {
        f64::from(self.full_scale) - self.black
    }

    /// `counts` above black, as a fraction of the range.
    pub fn fraction(&self, counts: f64) -> f64 {
        (counts - self.black) / self.range()
    }
}

/// The mean of the covered pixels. `None` if there are none, or if the ADC clips so many of them
/// at zero that their mean would read too high.
fn optical_black(frame: &Mosaic<'_>, image: Area) -> Option<f64> {
    let (mut sum, mut zeros, mut count) = (0u64, 0usize, 0usize);
    for (y, row) in frame.rows().enumerate() {
        let covered =
            if image.rows().contains(&y) { [&row[..image.x], &row[image.columns().end..]] } else { [row, &[]] };
        for part in covered {
            sum += part.iter().map(|&sample| u64::from(sample)).sum::<u64>();
            zeros += part.iter().filter(|&&sample| sample == 0).count();
            count += part.len();
        }
    }
    (count > 0 && zeros * 4 <= count).then(|| sum as f64 / count as f64)
}
