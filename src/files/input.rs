//! Opens users' files, within limits.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::path::Path;

use super::Problem;

const MAX_SIDE: u32 = 16_384;
const MAX_PIXELS: u64 = 64_000_000;

/// What a file's first bytes say that it is.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Pgm,
    Png,
    Other,
}

pub(super) struct Input {
    pub(super) reader: BufReader<File>,
    pub(super) len: u64,
    pub(super) kind: Kind,
}

impl Input {
    pub(super) fn open(path: &Path) -> Result<Self, Problem> {
        // Opening a pipe or a serial port could block for ever.
        let metadata = fs::metadata(path).map_err(Problem::Read)?;
        if !metadata.is_file() {
            return Err(Problem::NotAFile);
        }
        let mut reader = BufReader::new(File::open(path).map_err(Problem::Read)?);
        let kind = match reader.fill_buf().map_err(Problem::Read)? {
            [b'P', b'2' | b'5', next, ..] if next.is_ascii_whitespace() || *next == b'#' => Kind::Pgm,
            [0x89, b'P', b'N', b'G', ..] => Kind::Png,
            _ => Kind::Other,
        };
        Ok(Self { reader, len: metadata.len(), kind })
    }
}

pub(super) fn check_dimensions(width: u64, height: u64) -> Result<(), Problem> {
    let sides = 1..=u64::from(MAX_SIDE);
    let allowed = sides.contains(&width) && sides.contains(&height) && width * height <= MAX_PIXELS;
    if allowed { Ok(()) } else { Err(Problem::Dimensions(width, height)) }
}
