//! The develop thread: from the newest frame to all that the window shows of it.

use std::sync::Arc;

use crossbeam_channel::Receiver;

use super::Waker;
use super::newest::Newest;
use crate::exposure::Reading;
use crate::imaging::{Developer, Frame, Histogram, Picture};

pub struct View {
    pub frame: Arc<Frame>,
    pub picture: Picture,
    pub histogram: Histogram,
    /// `None` for a frame that was exposed across a change.
    pub reading: Option<Reading>,
}

pub(super) fn run(frames: &Receiver<Arc<Frame>>, views: &Newest<View>, wake: &Waker) {
    let mut developer = Developer::default();
    for frame in frames {
        let mut picture = Picture::default();
        developer.develop(&frame.image(), &frame.recipe(), &mut picture);
        let histogram = Histogram::of(&frame.image());
        let reading = frame.stamp.settled.then(|| Reading::of(&histogram, frame.levels()));
        views.put(View { frame, picture, histogram, reading });
        wake();
    }
}
