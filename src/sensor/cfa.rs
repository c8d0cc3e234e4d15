//! Colour filter patterns.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The colours of the top-left 2×2 pixels, in reading order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Cfa {
    Rggb,
    Grbg,
    Gbrg,
    Bggr,
    Mono,
}

/// The kind of filter over one pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Red,
    /// Green in a row with red.
    GreenR,
    /// Green in a row with blue.
    GreenB,
    Blue,
    /// No filter.
    Luma,
}

/// Ordered so that the index is the red pixel's position, x + 2y.
const BAYER: [Cfa; 4] = [Cfa::Rggb, Cfa::Grbg, Cfa::Gbrg, Cfa::Bggr];
const BAYER_CHANNELS: [Channel; 4] = [Channel::Red, Channel::GreenR, Channel::GreenB, Channel::Blue];

fn position(x: usize, y: usize) -> usize {
    x % 2 + 2 * (y % 2)
}

impl Cfa {
    pub const ALL: [Self; 5] = [Self::Rggb, Self::Grbg, Self::Gbrg, Self::Bggr, Self::Mono];

    fn red_position(self) -> Option<usize> {
        BAYER.iter().position(|&cfa| cfa == self)
    }

    pub fn channel_at(self, x: usize, y: usize) -> Channel {
        self.red_position().map_or(Channel::Luma, |red| BAYER_CHANNELS[red ^ position(x, y)])
    }

    /// The pattern of a picture whose first pixel is this one's (x, y).
    #[must_use]
    pub fn starting_at(self, x: usize, y: usize) -> Self {
        self.red_position().map_or(self, |red| BAYER[red ^ position(x, y)])
    }

    /// Where `channel` first occurs, as x and y.
    pub fn first(self, channel: Channel) -> Option<[usize; 2]> {
        [[0, 0], [1, 0], [0, 1], [1, 1]].into_iter().find(|&[x, y]| self.channel_at(x, y) == channel)
    }

    /// The distance between pixels of one channel.
    pub fn period(self) -> usize {
        if self == Self::Mono { 1 } else { 2 }
    }

    pub fn channels(self) -> &'static [Channel] {
        if self == Self::Mono { &[Channel::Luma] } else { &BAYER_CHANNELS }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Rggb => "rggb",
            Self::Grbg => "grbg",
            Self::Gbrg => "gbrg",
            Self::Bggr => "bggr",
            Self::Mono => "mono",
        }
    }
}

impl fmt::Display for Cfa {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}

impl FromStr for Cfa {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let found = Self::ALL.into_iter().find(|cfa| cfa.name().eq_ignore_ascii_case(text.trim()));
        found.ok_or_else(|| format!("use one of {}", Self::ALL.map(Self::name).join(", ")))
    }
}

impl Channel {
    /// The index into an RGB triple. Luma takes green's place.
    pub fn primary(self) -> usize {
        match self {
            Self::Red => 0,
            Self::GreenR | Self::GreenB | Self::Luma => 1,
            Self::Blue => 2,
        }
    }

    pub fn label(self) -> &'static str {
        match self {
            Self::Red => "R",
            Self::GreenR => "Gr",
            Self::GreenB => "Gb",
            Self::Blue => "B",
            Self::Luma => "Y",
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pattern_spells_its_own_name() {
        for cfa in BAYER {
            let letters = [(0, 0), (1, 0), (0, 1), (1, 1)].map(|(x, y)| &cfa.channel_at(x, y).label()[..1]);
            assert_eq!(letters.concat().to_lowercase(), cfa.name());
        }
    }

    #[test]
    fn an_odd_crop_shifts_the_pattern() {
        assert_eq!(Cfa::Gbrg.starting_at(24, 3), Cfa::Rggb);
        assert_eq!(Cfa::Rggb.starting_at(1, 1), Cfa::Bggr);
        assert_eq!(Cfa::Mono.starting_at(1, 0), Cfa::Mono);
    }
}
