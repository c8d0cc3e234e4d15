//! Raw mosaics from disk: our own snapshots, and bare ones from other tools.

use std::path::Path;

use image::DynamicImage;

use super::input::{Input, Kind};
use super::{FileError, Metadata, Problem, pgm, picture};
use crate::imaging::{Levels, Mosaic, Recipe};
use crate::sensor::{Cfa, Colour};

pub struct RawFile {
    samples: Vec<u16>,
    width: usize,
    full_scale: u16,
    cfa: Cfa,
    pub metadata: Option<Metadata>,
}

impl RawFile {
    /// Reads a PGM, or a grey PNG or TIFF. `cfa` overrides the file's own pattern, if it has one.
    pub fn load(path: &Path, cfa: Option<Cfa>) -> Result<Self, FileError> {
        Self::read(path, cfa).map_err(|problem| problem.at(path))
    }

    fn read(path: &Path, cfa: Option<Cfa>) -> Result<Self, Problem> {
        let mut input = Input::open(path)?;
        let (samples, width, full_scale, metadata) = if input.kind == Kind::Pgm {
            let header = pgm::Header::read(&mut input.reader)?;
            let samples = header.read_samples(&mut input.reader)?;
            (samples, header.width, header.maxval, header.metadata.map(Metadata::parse).transpose()?)
        } else {
            let image = picture::decode(input, false)?;
            let width = image.width() as usize;
            match image {
                DynamicImage::ImageLuma8(grey) => (grey.iter().copied().map(u16::from).collect(), width, 255, None),
                DynamicImage::ImageLuma16(grey) => (grey.into_raw(), width, u16::MAX, None),
                _ => return Err(Problem::NotAMosaic),
            }
        };
        if metadata.as_ref().is_some_and(|metadata| metadata.recipe.levels.full_scale != full_scale) {
            return Err(Problem::malformed("snapshot", "its samples have been rescaled since it was saved"));
        }
        let cfa = cfa.or(metadata.as_ref().map(|metadata| metadata.cfa)).ok_or(Problem::NoPattern)?;
        Ok(Self { samples, width, full_scale, cfa, metadata })
    }

    pub fn mosaic(&self) -> Mosaic<'_> {
        Mosaic::new(&self.samples, self.width, self.cfa, self.full_scale)
    }

    /// A bare mosaic is taken to have black at zero and sRGB's primaries.
    pub fn recipe(&self) -> Recipe {
        let bare = Recipe { levels: Levels::unknown(self.full_scale), colour: Colour::default() };
        self.metadata.as_ref().map_or(bare, |metadata| metadata.recipe)
    }
}
