//! The mains frequency, which lamps flicker with.

use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mains {
    Hz50,
    Hz60,
}

impl Mains {
    pub fn hertz(self) -> u8 {
        match self {
            Self::Hz50 => 50,
            Self::Hz60 => 60,
        }
    }

    /// A lamp peaks twice in each cycle of the mains.
    pub fn flicker_seconds(self) -> f64 {
        0.5 / f64::from(self.hertz())
    }

    /// Whether an exposure spans whole cycles of the light, as nearly as whole lines can. Every row
    /// then gets the same light, whenever it starts.
    pub fn fits(self, exposure_seconds: f64, line_seconds: f64) -> bool {
        let cycles = (exposure_seconds / self.flicker_seconds()).round().max(1.0);
        (exposure_seconds - cycles * self.flicker_seconds()).abs() <= line_seconds / 2.0
    }
}

impl FromStr for Mains {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.to_lowercase().trim_end_matches("hz").trim() {
            "50" => Ok(Self::Hz50),
            "60" => Ok(Self::Hz60),
            _ => Err("use 50 or 60, the mains frequency in Hz"),
        }
    }
}
