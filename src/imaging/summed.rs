//! Colour from a complementary CCD, whose samples are the sums of two rows of photodiodes.
//!
//! Along a line, two neighbouring samples add to luma, 2R + 3G + 2B. Their difference is 2B − G on one
//! line of a field and −(2R − G) on the next. So each line takes the colour signal that it lacks from
//! the lines above and below in its own field, and the two fields, taken at different times, never mix.

use super::Mosaic;
use super::demosaic::{Conditioning, LANES, reflect};
use crate::sensor::Channel;

/// How far along the line a pixel's colour depends on.
const REACH: usize = 4;
/// Once one sum of a pair clips, their difference is false. Colour fades to grey from this fraction
/// of the clip level up.
const FADE_FROM: f32 = 0.88;
/// Of the clip level. It keeps a ratio of two lumas that are mere noise near 1.
const DARK: f32 = 0.02;

/// The sensor's red, green and blue, from the mean sample and half of each difference. Grey, which has
/// no differences, gives a green equal to its samples.
pub(super) fn primaries(mean: f32, half_red: f32, half_blue: f32) -> [f32; 3] {
    let green = mean - half_red - half_blue;
    [green / 2.0 + 2.5 * half_red, green, green / 2.0 + 2.5 * half_blue]
}

/// One line's signals, for each column.
#[derive(Default)]
struct Line {
    /// Which row of the mosaic it is.
    row: Option<usize>,
    /// The mean of a sample and its neighbours, and that smoothed as the colour is.
    luma: Vec<f32>,
    broad_luma: Vec<f32>,
    /// Half of 2B − G, or of 2R − G with its polarity put right.
    colour: Vec<f32>,
    /// The greatest sample that the colour depends on.
    peak: Vec<f32>,
}

/// Working memory: the lines above, at and below a row, in each field.
#[derive(Default)]
pub(super) struct Decoder {
    lines: [Line; 6],
    padded: Vec<f32>,
    differences: Vec<f32>,
    medians: Vec<f32>,
    planes: [Vec<f32>; 3],
}

fn has_blue(mosaic: &Mosaic<'_>, y: usize) -> bool {
    matches!(mosaic.cfa().channel_at(0, y), Channel::CyanMagenta | Channel::YellowGreen)
}

impl Decoder {
    /// Calls `emit(y, rgb)` with each row, whose planes are padded to whole runs of [`LANES`].
    #[inline(always)]
    pub(super) fn decode(
        &mut self,
        mosaic: &Mosaic<'_>,
        conditioning: &Conditioning,
        mut emit: impl FnMut(usize, &[Vec<f32>; 3]),
    ) {
        let (width, height) = (mosaic.width(), mosaic.height());
        let Conditioning { gains, ceiling, .. } = *conditioning;
        let unit = gains.into_iter().fold(f32::INFINITY, f32::min);
        self.lines.iter_mut().for_each(|line| line.row = None);
        self.planes.iter_mut().for_each(|plane| plane.resize(width.next_multiple_of(LANES), 0.0));
        // The last row has only one row of photodiodes, and so takes after the one above it in its field.
        let whole_rows = if height > 4 { height - 1 } else { height };

        for y in (0..height).filter(|_| width > 0) {
            let here = if y < whole_rows { y } else { y - 2 };
            let (above, below) = (here.checked_sub(2), Some(here + 2).filter(|&row| row < whole_rows));
            let rows = [above.or(below).unwrap_or(here), here, below.or(above).unwrap_or(here)];
            for row in rows {
                self.load(mosaic, row, conditioning, unit);
            }
            let [above, line, below] = rows.map(|row| &self.lines[row % 6]);
            let [red, green, blue] = &mut self.planes;
            let (blue_line, dark) = (has_blue(mosaic, here), DARK * ceiling);
            for x in 0..width {
                // Colour keeps its ratio to luma, so that a horizontal edge in grey stays grey.
                let ratio = (line.broad_luma[x].max(0.0) + dark)
                    / ((above.broad_luma[x] + below.broad_luma[x]).max(0.0) / 2.0 + dark);
                let other = (above.colour[x] + below.colour[x]) / 2.0 * ratio;
                let (half_red, half_blue) = if blue_line { (other, line.colour[x]) } else { (line.colour[x], other) };
                let (luma, peak) = (line.luma[x], greater(line.peak[x], greater(above.peak[x], below.peak[x])));
                let kept = ((1.0 - peak / ceiling) / (1.0 - FADE_FROM)).clamp(0.0, 1.0);
                let rgb = primaries(luma, half_red, half_blue);
                let faded = |primary: usize| luma + kept * (rgb[primary] * gains[primary] / unit - luma);
                (red[x], green[x], blue[x]) = (faded(0), faded(1), faded(2));
            }
            emit(y, &self.planes);
        }
    }

    #[inline(always)]
    fn load(&mut self, mosaic: &Mosaic<'_>, y: usize, Conditioning { black, ceiling, .. }: &Conditioning, unit: f32) {
        let (line, row) = (&mut self.lines[y % 6], mosaic.row(y));
        if line.row.replace(y) == Some(y) {
            return;
        }
        let signal = |&sample: &u16| ((f32::from(sample) - black) * unit).min(*ceiling);
        let outside = |index: usize| signal(&row[reflect(index as isize - REACH as isize, row.len())]);
        self.padded.clear();
        self.padded.extend((0..REACH).map(outside));
        self.padded.extend(row.iter().map(signal));
        self.padded.extend((REACH + row.len()..2 * REACH + row.len()).map(outside));

        // Cy+Mg less Ye+G is 2B − G, and Ye+Mg less Cy+G is 2R − G.
        let first_sign = if matches!(mosaic.cfa().channel_at(0, y), Channel::CyanMagenta | Channel::YellowMagenta) {
            1.0
        } else {
            -1.0
        };
        let signed = |(x, &[here, next]): (usize, &[f32; 2])| {
            (here - next) * if x % 2 == 0 { first_sign / 2.0 } else { -first_sign / 2.0 }
        };
        refill(&mut self.differences, self.padded.array_windows().enumerate().map(signed));
        // An edge in luma is a spike among the differences, which the median drops. A slope makes them
        // alternate, which the mean after it cancels.
        refill(&mut self.medians, self.differences.array_windows().map(median));
        refill(&mut line.colour, self.medians.array_windows().map(|&[a, b, c, d]| (a + d + 3.0 * (b + c)) / 8.0));

        let around = || self.padded.array_windows::<{ 2 * REACH + 1 }>();
        refill(&mut line.luma, around().map(|taps| (taps[3] + taps[5]) / 4.0 + taps[4] / 2.0));
        refill(
            &mut line.broad_luma,
            around().map(|taps| (taps[2] + taps[6] + 4.0 * (taps[3] + taps[5]) + 6.0 * taps[4]) / 16.0),
        );
        refill(&mut line.peak, around().map(|taps| taps[2..8].iter().fold(taps[1], |peak, &tap| greater(peak, tap))));
    }
}

#[inline(always)]
fn refill(signal: &mut Vec<f32>, values: impl Iterator<Item = f32>) {
    signal.clear();
    signal.extend(values);
}

/// Unlike `f32::max` and `f32::min`, these two are one vector instruction each.
#[inline(always)]
fn greater(a: f32, b: f32) -> f32 {
    if a > b { a } else { b }
}

#[inline(always)]
fn lesser(a: f32, b: f32) -> f32 {
    if a < b { a } else { b }
}

#[inline(always)]
fn median(&[a, b, c, d, e]: &[f32; 5]) -> f32 {
    // Neither the least nor the greatest of the first four can be it.
    let (low, high) = (greater(lesser(a, b), lesser(c, d)), lesser(greater(a, b), greater(c, d)));
    greater(lesser(low, high), lesser(greater(low, high), e))
}
