//! The writer thread, so that neither the link nor the window waits for a disk.

use std::sync::Arc;

use crossbeam_channel::Receiver;

use super::handle::Outbox;
use super::{Event, Saved};
use crate::files::snapshot::{self, Destination, Format};
use crate::imaging::{Frame, WhiteBalance};

pub(super) struct Order {
    pub(super) frame: Arc<Frame>,
    pub(super) balance: WhiteBalance,
    pub(super) format: Format,
    pub(super) destination: Destination,
}

pub(super) fn run(orders: &Receiver<Order>, outbox: &Outbox) {
    for Order { frame, balance, format, destination } in orders {
        outbox.send(match snapshot::save(&frame, &balance.recipe(&frame), format, &destination) {
            Ok(path) => Event::Saved(Saved { path, frame }),
            Err(error) => Event::SaveFailed(error),
        });
    }
}
