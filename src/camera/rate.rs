//! The frame and byte rates, measured between whole frames so that they read steadily.

use std::collections::VecDeque;
use std::time::Duration;

const SPAN: Duration = Duration::from_secs(2);
const MAX_ARRIVALS: usize = 1024;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rate {
    pub frames_per_second: f64,
    pub bytes_per_second: f64,
}

/// When each recent frame arrived, and the bytes received by then.
#[derive(Default)]
pub(super) struct RateMeter(VecDeque<(Duration, u64)>);

impl RateMeter {
    pub(super) fn record(&mut self, now: Duration, total_bytes: u64) {
        self.0.push_back((now, total_bytes));
        while self.0.len() > MAX_ARRIVALS || (self.0.len() > 2 && now - self.0[0].0 > SPAN) {
            self.0.pop_front();
        }
    }

    /// `None` before two frames, and once frames have stopped coming.
    pub(super) fn rate(&self, now: Duration) -> Option<Rate> {
        let ((start, first_bytes), (end, last_bytes)) = (*self.0.front()?, *self.0.back()?);
        let seconds = (end - start).as_secs_f64();
        let frames = (self.0.len() - 1) as f64;
        let recent = (now - end).as_secs_f64() < 0.5 + 2.0 * seconds / frames;
        (seconds > 0.0 && recent).then(|| Rate {
            frames_per_second: frames / seconds,
            bytes_per_second: (last_bytes - first_bytes) as f64 / seconds,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rates_follow_the_recent_frames_and_lapse_when_they_stop() {
        let mut meter = RateMeter::default();
        let at = Duration::from_millis;
        (0..100).for_each(|frame| meter.record(at(frame * 100), frame * 1000));
        (1..=80).for_each(|frame| meter.record(at(9900 + frame * 50), 99_000 + frame * 1000));
        assert_eq!(meter.rate(at(13_910)), Some(Rate { frames_per_second: 20.0, bytes_per_second: 20_000.0 }));
        assert_eq!(meter.rate(at(15_000)), None);
    }
}
