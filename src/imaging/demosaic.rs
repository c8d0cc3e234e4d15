//! Gradient-corrected 5×5 interpolation (Malvar, He and Cutler, 2004), a row at a time.
//!
//! Five rows of floats are kept, so the work stays in the first-level cache. Only adds and
//! multiplies are used, never fused ones, so every instruction set gives the same pixels.

use fearless_simd::{f32x16, mask32x16, prelude::*};

use super::Mosaic;
use crate::sensor::{Cfa, Channel};

/// Pixels in a vector.
pub(super) const LANES: usize = 16;
/// How far the filter reaches on each side.
const REACH: usize = 2;
const TAPS: usize = 2 * REACH + 1;

/// What is done to a sample on its way in: `min((sample − black) × gain, ceiling)`.
pub(super) struct Conditioning {
    pub(super) black: f32,
    /// For red, green and blue.
    pub(super) gains: [f32; 3],
    pub(super) ceiling: f32,
}

/// Kept from one frame to the next.
#[derive(Default)]
pub(super) struct Scratch {
    ring: Vec<f32>,
    summed: super::summed::Decoder,
}

/// Reflects `index` into `0..len` about the first and last pixel, which keeps each filter colour
/// in its place beyond the edge, whether `len` is odd or even.
pub(super) fn reflect(index: isize, len: usize) -> usize {
    let period = (2 * len).saturating_sub(2).max(1);
    let folded = index.rem_euclid(period as isize) as usize;
    if folded < len { folded } else { period - folded }
}

/// Calls `emit(x, y, rgb)` with each run of [`LANES`] pixels, in reading order. The last run of a
/// row may reach past the width.
#[inline(always)]
pub(super) fn demosaic<S: Simd>(
    simd: S,
    mosaic: &Mosaic<'_>,
    conditioning: &Conditioning,
    Scratch { ring, summed }: &mut Scratch,
    mut emit: impl FnMut(usize, usize, [f32x16<S>; 3]),
) {
    let (width, height, cfa) = (mosaic.width(), mosaic.height(), mosaic.cfa());
    if width == 0 || height == 0 {
        return;
    }
    if cfa.is_summed() {
        return summed.decode(
            mosaic,
            conditioning,
            #[inline(always)]
            |y, [red, green, blue]| {
                for x in (0..width).step_by(LANES) {
                    let run = x..x + LANES;
                    emit(
                        x,
                        y,
                        [
                            f32x16::from_slice(simd, &red[run.clone()]),
                            f32x16::from_slice(simd, &green[run.clone()]),
                            f32x16::from_slice(simd, &blue[run]),
                        ],
                    );
                }
            },
        );
    }
    let stride = width.next_multiple_of(LANES) + LANES;
    ring.clear();
    ring.resize(TAPS * stride, 0.0);

    // Row `newest − REACH` of the picture comes in while row `newest − 2 × REACH` goes out.
    for newest in 0..height + 2 * REACH {
        let source = reflect(newest as isize - REACH as isize, height);
        load_row(mosaic, source, conditioning, &mut ring[newest % TAPS * stride..][..stride]);
        let Some(y) = newest.checked_sub(2 * REACH) else { continue };

        let rows: [&[f32]; TAPS] = std::array::from_fn(|tap| &ring[(y + tap) % TAPS * stride..][..stride]);
        let first = cfa.channel_at(0, y);
        let green_first = first.primary() == 1;
        let is_green = mask32x16::from_bitmask(simd, if green_first { 0x5555 } else { 0xAAAA });
        let red_row = matches!(first, Channel::Red | Channel::GreenR);
        for x in (0..width).step_by(LANES) {
            let rgb = if cfa == Cfa::Mono {
                [f32x16::from_slice(simd, &rows[REACH][x + REACH..][..LANES]); 3]
            } else {
                let [in_row, green, in_column] = interpolate(simd, &rows, x, is_green);
                if red_row { [in_row, green, in_column] } else { [in_column, green, in_row] }
            };
            emit(x, y, rgb);
        }
    }
}

/// Conditions row `y` into `padded`, with [`REACH`] reflected samples on each side.
#[inline(always)]
fn load_row(mosaic: &Mosaic<'_>, y: usize, conditioning: &Conditioning, padded: &mut [f32]) {
    let row = mosaic.row(y);
    let pair = [0, 1].map(|x| conditioning.gains[mosaic.cfa().channel_at(x, y).primary()]);
    let gains: [f32; LANES] = std::array::from_fn(|lane| pair[lane % 2]);
    let (runs, rest) = row.as_chunks::<LANES>();
    let mut last = [0; LANES];
    last[..rest.len()].copy_from_slice(rest);

    let outputs = padded[REACH..].as_chunks_mut::<LANES>().0;
    for (samples, output) in runs.iter().chain([&last]).zip(outputs) {
        for lane in 0..LANES {
            let value = (f32::from(samples[lane]) - conditioning.black) * gains[lane];
            output[lane] = if value < conditioning.ceiling { value } else { conditioning.ceiling };
        }
    }
    for outside in [0, 1, REACH + row.len(), REACH + row.len() + 1] {
        padded[outside] = padded[REACH + reflect(outside as isize - REACH as isize, row.len())];
    }
}

/// The colour that shares this row with green, green, and the colour of the rows above and below.
#[inline(always)]
fn interpolate<S: Simd>(simd: S, rows: &[&[f32]; TAPS], x: usize, is_green: mask32x16<S>) -> [f32x16<S>; 3] {
    macro_rules! at {
        ($column:literal, $row:literal) => {
            f32x16::from_slice(simd, &rows[$row][x..][..LANES + 2 * REACH][$column..][..LANES])
        };
    }
    let centre = at!(2, 2);
    let (near_row, near_column) = (at!(1, 2) + at!(3, 2), at!(2, 1) + at!(2, 3));
    let (far_row, far_column) = (at!(0, 2) + at!(4, 2), at!(2, 0) + at!(2, 4));
    let diagonal = (at!(1, 1) + at!(3, 1)) + (at!(1, 3) + at!(3, 3));
    let far = far_row + far_column;

    // On a red or blue pixel.
    let green = centre * 0.5 + (near_row + near_column) * 0.25 - far * 0.125;
    let opposite = centre * 0.75 + diagonal * 0.25 - far * 0.1875;
    // On a green pixel.
    let shared = centre * 0.625 - diagonal * 0.125;
    let along_row = shared + near_row * 0.5 - far_row * 0.125 + far_column * 0.0625;
    let along_column = shared + near_column * 0.5 - far_column * 0.125 + far_row * 0.0625;

    [is_green.select(along_row, centre), is_green.select(centre, green), is_green.select(along_column, opposite)]
}
