//! Black level, white balance, demosaic, colour matrix and sRGB, in one pass over the rows.

use fearless_simd::{Level, dispatch, f32x16, prelude::*, u32x16};

use super::demosaic::{Conditioning, LANES, Scratch, demosaic};
use super::{Levels, Mosaic, Picture};
use crate::sensor::{Cfa, Colour};

/// How to turn raw counts into colours.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Recipe {
    pub levels: Levels,
    pub colour: Colour,
}

/// Keeps its working memory from one frame to the next.
pub struct Developer {
    level: Level,
    scratch: Scratch,
}

impl Default for Developer {
    /// Uses the best vector instructions that this processor has.
    fn default() -> Self {
        Self { level: Level::new(), scratch: Scratch::default() }
    }
}

impl Developer {
    /// Uses only the instructions that every processor of this architecture has.
    pub fn portable() -> Self {
        Self { level: Level::baseline(), scratch: Scratch::default() }
    }

    pub fn develop(&mut self, mosaic: &Mosaic<'_>, recipe: &Recipe, picture: &mut Picture) {
        (picture.width, picture.height) = (mosaic.width(), mosaic.height());
        picture.rgba.resize(mosaic.width() * mosaic.height(), [0; 4]);
        dispatch!(self.level, simd => develop(simd, mosaic, recipe, &mut self.scratch, &mut picture.rgba));
    }

    /// Demosaics and nothing else. The result is in the mosaic's own counts.
    pub fn demosaic(&mut self, mosaic: &Mosaic<'_>, rgb: &mut Vec<[u16; 3]>) {
        rgb.resize(mosaic.width() * mosaic.height(), [0; 3]);
        dispatch!(self.level, simd => demosaic_only(simd, mosaic, &mut self.scratch, rgb));
    }
}

#[inline(always)]
fn develop<S: Simd>(simd: S, mosaic: &Mosaic<'_>, recipe: &Recipe, scratch: &mut Scratch, rgba: &mut [[u8; 4]]) {
    let Recipe { levels, colour } = recipe;
    let colour = if mosaic.cfa() == Cfa::Mono { Colour::default() } else { *colour };
    // With the least gain at 1 and one ceiling for all colours, a saturated highlight is white, not pink.
    let least_gain = colour.white_balance.into_iter().fold(f64::INFINITY, f64::min);
    let conditioning = Conditioning {
        black: levels.black as f32,
        gains: colour.white_balance.map(|gain| (gain / least_gain / levels.range()) as f32),
        ceiling: levels.fraction(f64::from(levels.white)) as f32,
    };
    let matrix = colour.matrix.map(|row| row.map(|entry| entry as f32));
    let width = mosaic.width();
    demosaic(
        simd,
        mosaic,
        &conditioning,
        scratch,
        #[inline(always)]
        |x, y, rgb| {
            let [red, green, blue] = [srgb(mix(matrix[0], rgb)), srgb(mix(matrix[1], rgb)), srgb(mix(matrix[2], rgb))];
            let pixels = (red | green << 8 | blue << 16 | 0xFF00_0000).to_array().map(u32::to_le_bytes);
            store(&pixels, &mut rgba[y * width..][x..width]);
        },
    );
}

#[inline(always)]
fn demosaic_only<S: Simd>(simd: S, mosaic: &Mosaic<'_>, scratch: &mut Scratch, output: &mut [[u16; 3]]) {
    let (width, top) = (mosaic.width(), f32::from(mosaic.full_scale()));
    demosaic(
        simd,
        mosaic,
        &Conditioning { black: 0.0, gains: [1.0; 3], ceiling: top },
        scratch,
        #[inline(always)]
        |x, y, [red, green, blue]| {
            let [red, green, blue] = [round(red, top), round(green, top), round(blue, top)];
            let pixels = std::array::from_fn(|lane| [red[lane] as u16, green[lane] as u16, blue[lane] as u16]);
            store(&pixels, &mut output[y * width..][x..width]);
        },
    );
}

/// Copies as much of a run as the rest of the row has room for.
#[inline(always)]
fn store<T: Copy>(run: &[T; LANES], rest_of_row: &mut [T]) {
    match rest_of_row.first_chunk_mut() {
        Some(whole) => *whole = *run,
        None => rest_of_row.copy_from_slice(&run[..rest_of_row.len()]),
    }
}

#[inline(always)]
fn mix<S: Simd>(weights: [f32; 3], [red, green, blue]: [f32x16<S>; 3]) -> f32x16<S> {
    red * weights[0] + green * weights[1] + blue * weights[2]
}

/// The nearest whole number within `0..=top`.
#[inline(always)]
fn round<S: Simd>(value: f32x16<S>, top: f32) -> u32x16<S> {
    // Adding 2²³ leaves the rounded value in the low bits of the float.
    (value.max(0.0).min(top) + 8_388_608.0).to_bits() & 0xFFFF
}

/// The sRGB code of a linear value.
///
/// Above the linear toe this is a minimax polynomial in the square root, within 0.09 of a code. A
/// table would be exact, but look-ups do not vectorise.
#[inline(always)]
fn srgb<S: Simd>(linear: f32x16<S>) -> u32x16<S> {
    let root = linear.max(0.0).min(1.0).sqrt();
    let curve = ((((root * 131.916_56 - 414.040_8) * root + 518.055_6) * root - 357.698_1) * root + 387.077_3) * root
        - 10.227_935;
    round(linear.simd_le(0.003_130_8).select(linear * (12.92 * 255.0), curve), 255.0)
}
