//! The digital pattern for testing a link.

use firmware_protocol::{Report, Status, Tag};

use crate::sensor::Layout;

/// The count of the optical black.
const BLACK: u16 = 16;

/// Fills a frame. Image pixel (x, y) is `x + 7y`, wrapped to the ADC's range, except that every
/// sixteenth row starts with the bytes of an intact packet, one to a pixel.
pub(super) fn draw(layout: &Layout, full_scale: u16, samples: &mut [u16]) {
    let decoy = Report::Status(Status::Failed).encode(Tag { session: 0, id: 1 }).parts().concat();
    samples.fill(BLACK);
    for (y, row) in samples.chunks_mut(layout.width).skip(layout.image.y).take(layout.image.height).enumerate() {
        for (x, sample) in row[layout.image.columns()].iter_mut().enumerate() {
            *sample = match decoy.get(x) {
                Some(&byte) if y % 16 == 15 => u16::from(byte),
                _ => (x + 7 * y) as u16 & full_scale,
            };
        }
    }
}
