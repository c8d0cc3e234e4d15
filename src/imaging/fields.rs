//! Shows a frame whose two fields were taken at different times.

use super::{Frame, Mosaic, Parity, Picture};
use crate::sensor::Area;

/// A pixel has moved if it changed by this much of the range, and by this many times the median
/// change, which is noise. At twice that it is taken from the newer field alone.
const LEAST_MOTION: f64 = 0.015;
const NOISE_CHANGES: f32 = 6.0;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Deinterlace {
    /// Both fields as they are: the most detail, and combs on whatever moves.
    Weave,
    /// The newer field alone, with the lines between interpolated.
    Bob,
    /// Weaves where the picture stands still, and bobs where it moves.
    #[default]
    Adaptive,
}

impl Deinterlace {
    /// `picture` is of `area` of `frame`. Movement is judged against an `earlier` frame, both of whose
    /// fields are older. With none, adaptive weaves.
    pub(super) fn apply(self, frame: &Frame, earlier: Option<&Frame>, area: Area, picture: &mut Picture) {
        let earlier =
            earlier.filter(|earlier| earlier.layout() == frame.layout()).map(|earlier| earlier.whole().crop(area));
        let now = frame.whole().crop(area);
        let motion = match (self, earlier) {
            (Self::Weave, _) | (Self::Adaptive, None) => return,
            (Self::Bob, _) => None,
            (Self::Adaptive, Some(earlier)) => Some((earlier, threshold(&now, &earlier, frame.levels().range()))),
        };
        // The odd field has the frame's first row.
        let older = usize::from(frame.stamp.newer_field == Some(Parity::Odd));
        let (width, height) = (picture.width, picture.height);
        let mut shares = vec![256u16; width];
        for y in (0..height).filter(|y| (y + area.y) % 2 == older && height > 1) {
            let [above, below] = [y.checked_sub(1).unwrap_or(y + 1), if y + 1 < height { y + 1 } else { y - 1 }];
            if let Some((earlier, threshold)) = &motion {
                let rows = [above, y, below].map(|row| (&now.row(row)[..width], &earlier.row(row)[..width]));
                for (x, share) in shares.iter_mut().enumerate() {
                    let change = rows.iter().fold(0, |change, (now, before)| now[x].abs_diff(before[x]).max(change));
                    *share = ((f32::from(change) / threshold - 1.0).clamp(0.0, 1.0) * 256.0) as u16;
                }
            }
            for (x, &share) in shares.iter().enumerate().filter(|(_, share)| **share > 0) {
                let [above, own, below] = [above, y, below].map(|row| picture.rgba[row * width + x].map(u16::from));
                picture.rgba[y * width + x] = std::array::from_fn(|c| {
                    ((own[c] * (256 - share) + above[c].midpoint(below[c]) * share) >> 8) as u8
                });
            }
        }
    }
}

/// In counts.
fn threshold(now: &Mosaic<'_>, earlier: &Mosaic<'_>, range: f64) -> f32 {
    let pairs = now.rows().zip(earlier.rows()).step_by(7).flat_map(|(now, before)| now.iter().zip(before).step_by(13));
    let mut changes: Vec<u16> = pairs.map(|(now, before)| now.abs_diff(*before)).collect();
    changes.sort_unstable();
    let median = changes.get(changes.len() / 2).copied().unwrap_or(0);
    ((LEAST_MOTION * range) as f32).max(NOISE_CHANGES * f32::from(median))
}
