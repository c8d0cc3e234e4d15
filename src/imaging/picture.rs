//! A picture that is ready to be shown.

use image::RgbaImage;
use image::imageops::{FilterType, resize};

/// 8-bit sRGB, opaque.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Picture {
    pub width: usize,
    pub height: usize,
    pub rgba: Vec<[u8; 4]>,
}

impl Picture {
    pub fn pixel(&self, x: usize, y: usize) -> [u8; 3] {
        let [red, green, blue, _] = self.rgba[y * self.width + x];
        [red, green, blue]
    }

    /// Three bytes for each pixel.
    pub fn rgb(&self) -> Vec<u8> {
        self.rgba.iter().flat_map(|&[red, green, blue, _]| [red, green, blue]).collect()
    }

    #[must_use]
    pub fn resized(&self, [width, height]: [usize; 2]) -> Self {
        let source = RgbaImage::from_raw(self.width as u32, self.height as u32, self.rgba.as_flattened().to_vec());
        let resized = resize(&source.unwrap_or_default(), width as u32, height as u32, FilterType::CatmullRom);
        Self { width, height, rgba: resized.as_chunks().0.to_vec() }
    }
}
