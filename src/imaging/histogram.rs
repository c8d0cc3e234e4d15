//! How often each raw count occurs, for each colour.

use super::Mosaic;
use crate::sensor::{Cfa, Channel};

/// One bin for each count from 0 to the ADC's full scale.
#[derive(Clone, Debug, Default)]
pub struct Histogram {
    /// A run of bins for each of `channels`.
    bins: Vec<u32>,
    channels: &'static [Channel],
}

impl Histogram {
    pub fn of(mosaic: &Mosaic<'_>) -> Self {
        let mut histogram = Self::default();
        histogram.count(mosaic);
        histogram
    }

    /// Starts again with the samples of `mosaic`, in the same memory.
    pub fn count(&mut self, mosaic: &Mosaic<'_>) {
        let (cfa, top) = (mosaic.cfa(), usize::from(mosaic.full_scale()));
        self.channels = cfa.channels();
        self.bins.clear();
        self.bins.resize(self.channels.len() * (top + 1), 0);
        for (y, row) in mosaic.rows().enumerate() {
            let [even, odd] = [0, 1].map(|x| run_of(cfa, cfa.channel_at(x, y)) * (top + 1));
            let (pairs, last) = row.as_chunks::<2>();
            for &[left, right] in pairs {
                self.bins[even + usize::from(left).min(top)] += 1;
                self.bins[odd + usize::from(right).min(top)] += 1;
            }
            if let &[last] = last {
                self.bins[even + usize::from(last).min(top)] += 1;
            }
        }
    }

    pub fn channels(&self) -> impl Iterator<Item = (Channel, &[u32])> {
        let len = self.bins.len().checked_div(self.channels.len()).unwrap_or(1);
        self.channels.iter().copied().zip(self.bins.chunks(len))
    }

    /// The mean count of the green pixels, or of all pixels where there is no filter.
    pub fn green_mean(&self) -> f64 {
        let greens = self.channels().filter(|(channel, _)| channel.primary() == 1);
        let (sum, pixels) = greens
            .flat_map(|(_, bins)| (0u64..).zip(bins))
            .fold((0, 0), |(sum, pixels), (count, &bin)| (sum + count * u64::from(bin), pixels + u64::from(bin)));
        sum as f64 / pixels.max(1) as f64
    }

    /// The share of all pixels whose count is at least `count`.
    pub fn share_from(&self, count: u16) -> f64 {
        let pixels_from = |first: usize| -> u64 {
            self.channels().flat_map(|(_, bins)| bins.iter().skip(first)).map(|&bin| u64::from(bin)).sum()
        };
        pixels_from(usize::from(count)) as f64 / pixels_from(0).max(1) as f64
    }
}

fn run_of(cfa: Cfa, channel: Channel) -> usize {
    cfa.channels().iter().position(|&other| other == channel).unwrap_or(0)
}
