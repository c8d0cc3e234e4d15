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
