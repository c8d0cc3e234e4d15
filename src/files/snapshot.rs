//! Saves one frame, with its metadata.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::{FileError, Metadata, Problem, atomic, pgm, png};
use crate::imaging::{Developer, Frame, Picture, Recipe};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// The developed picture.
    #[default]
    Png,
    /// The image area's samples, untouched.
    Pgm,
}

impl Format {
    pub const ALL: [Self; 2] = [Self::Png, Self::Pgm];

    pub fn extension(self) -> &'static str {
        match self {
            Self::Png => "png",
            Self::Pgm => "pgm",
        }
    }

    pub fn of(path: &Path) -> Result<Self, FileError> {
        let matches =
            |format: &Self| path.extension().is_some_and(|given| given.eq_ignore_ascii_case(format.extension()));
        Self::ALL.into_iter().find(matches).ok_or_else(|| Problem::Extension(".png or .pgm").at(path))
    }
}

/// Where a snapshot goes.
#[derive(Clone, Debug, PartialEq)]
pub enum Destination {
    /// This file, which is replaced if it exists.
    File(PathBuf),
    /// A new file in this folder, named for the sensor and the local time.
    Folder(PathBuf),
}

impl Destination {
    /// The place for frame `index`, from 0, of `count`. Of several, `a.png` becomes `a-0001.png`.
    pub fn numbered(&self, index: u32, count: u32) -> Self {
        let (Self::File(path), 2..) = (self, count) else { return self.clone() };
        let digits = (count.ilog10() as usize + 1).max(4);
        let mut name = path.file_stem().unwrap_or_default().to_owned();
        name.push(format!("-{:0digits$}.", index + 1));
        name.push(path.extension().unwrap_or_default());
        Self::File(path.with_file_name(name))
    }

    fn path(&self) -> &Path {
        let (Self::File(path) | Self::Folder(path)) = self;
        path
    }
}

/// Returns the path of the new file.
pub fn save(frame: &Frame, recipe: &Recipe, format: Format, destination: &Destination) -> Result<PathBuf, FileError> {
    let metadata = Metadata::new(frame, recipe);
    let bytes = match format {
        Format::Pgm => pgm::encode(&frame.image(), &metadata.text),
        Format::Png => {
            let mut picture = Picture::default();
            Developer::default().develop(&frame.image(), recipe, &mut picture);
            png::encode_picture(&picture, Some(&metadata)).map_err(|problem| problem.at(destination.path()))?
        }
    };
    match destination {
        Destination::File(path) => atomic::replace(path, &bytes).map(|()| path.clone()),
        Destination::Folder(folder) => {
            let time = jiff::Zoned::try_from(frame.stamp.received).unwrap_or_default();
            let stem = format!("{}-{}", frame.settings().sensor().id, time.strftime("%Y%m%d-%H%M%S"));
            atomic::create_new(folder, &stem, format.extension(), &bytes)
        }
    }
}
