//! One frame from a sensor, with the settings that made it.

use std::time::{Duration, SystemTime};

use super::{Levels, Mosaic, OpticalBlack};
use crate::sensor::{Layout, Settings};

/// When and how a frame was taken.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stamp {
    /// Counts the sensor's frames, sent or not.
    pub sequence: u32,
    pub board_time: Duration,
    pub received: SystemTime,
    /// False if the frame was exposed across a change of word.
    pub settled: bool,
    pub simulated: bool,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub stamp: Stamp,
    settings: Settings,
    layout: Layout,
    levels: Levels,
    optical_black: Option<OpticalBlack>,
    samples: Vec<u16>,
}

impl Frame {
    /// `None` unless `samples` fill the layout of `settings`, optical black included, and all of
    /// them are within the ADC's range.
    pub fn new(samples: Vec<u16>, settings: Settings, stamp: Stamp) -> Option<Self> {
        let (layout, full_scale) = (settings.layout(), settings.sensor().adc.full_scale());
        let greatest = samples.iter().fold(0, |greatest, &sample| sample.max(greatest));
        if samples.len() != layout.width * layout.height || greatest > full_scale {
            return None;
        }
        let optical_black =
            OpticalBlack::of(&Mosaic::new(&samples, layout.width, layout.cfa, full_scale), layout.image);
        Some(Self { stamp, levels: Levels::of(optical_black, &settings), settings, layout, optical_black, samples })
    }

    /// The settings that the frame was exposed with, which are not always those last asked for.
    pub fn settings(&self) -> &Settings {
        &self.settings
    }

    pub fn layout(&self) -> &Layout {
        &self.layout
    }

    pub fn levels(&self) -> Levels {
        self.levels
    }

    pub fn optical_black(&self) -> Option<OpticalBlack> {
        self.optical_black
    }

    /// Every sample, with the optical black.
    pub fn whole(&self) -> Mosaic<'_> {
        Mosaic::new(&self.samples, self.layout.width, self.layout.cfa, self.levels.full_scale)
    }

    /// The samples that see light.
    pub fn image(&self) -> Mosaic<'_> {
        self.whole().crop(self.layout.image)
    }
}
