//! The link thread: it runs the connection, obeys commands, and hands frames on.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Select, Sender, TryRecvError};

use super::handle::Outbox;
use super::newest::Newest;
use super::rate::RateMeter;
use super::writer::Order;
use super::{Command, Connection, Event, Fault, SaveJob, Status};
use crate::imaging::Frame;
use crate::link::Port;

/// The longest that a command waits while the thread is reading.
const READ_WAIT: Duration = Duration::from_millis(4);
/// How often an idle link is checked.
const IDLE_WAIT: Duration = Duration::from_millis(250);
const MAX_JOBS: usize = 64;

pub(super) struct LinkThread {
    pub(super) commands: Receiver<Command>,
    pub(super) outbox: Outbox,
    pub(super) to_view: Option<Newest<Arc<Frame>>>,
    pub(super) to_writer: Sender<Order>,
    /// Each job, and how many of its frames have gone to the writer.
    pub(super) jobs: VecDeque<(SaveJob, u32)>,
}

impl LinkThread {
    /// Returns when the front end has gone, or with the fault that ended the connection.
    pub(super) fn run(&mut self, port: &dyn Port) -> Result<(), Fault> {
        let mut connection = Connection::new(port.open()?);
        let mut meter = RateMeter::default();
        while self.obey(&mut connection).is_continue() {
            let was_connected = connection.board().is_some();
            if let Some(frame) = connection.poll(READ_WAIT)? {
                meter.record(connection.transport().now(), connection.counters().bytes);
                self.deliver(Arc::new(frame), &connection);
            }
            if !was_connected && let Some(&board) = connection.board() {
                self.outbox.send(Event::Connected(board));
            }
            self.outbox.publish(Status {
                counters: connection.counters(),
                rate: meter.rate(connection.transport().now()),
                trouble: connection.trouble(),
                word: connection.wanted().map(|wanted| (wanted.word(), connection.word_state())),
            });
        }
        Ok(())
    }

    fn obey(&mut self, connection: &mut Connection) -> ControlFlow<()> {
        if connection.is_idle() {
            // Whether a command came, the time ran out or the front end went, the loop below finds out.
            let mut waiting = Select::new();
            waiting.recv(&self.commands);
            let _ = waiting.ready_timeout(IDLE_WAIT);
        }
        loop {
            match self.commands.try_recv() {
                Ok(Command::Apply(settings)) => connection.apply(settings),
                Ok(Command::Standby(standby)) => connection.set_standby(standby),
                // Only a held key on a stalled stream gets this far ahead.
                Ok(Command::Save(job)) if job.count == 0 || self.jobs.len() == MAX_JOBS => {}
                Ok(Command::Save(job)) => self.jobs.push_back((job, 0)),
                Err(TryRecvError::Empty) => return ControlFlow::Continue(()),
                Err(TryRecvError::Disconnected) => return ControlFlow::Break(()),
            }
        }
    }

    fn deliver(&mut self, frame: Arc<Frame>, connection: &Connection) {
        if let Some(view) = &self.to_view {
            view.put(Arc::clone(&frame));
        }
        let Some((job, done)) = self.jobs.front_mut().filter(|_| connection.is_current(&frame)) else { return };
        // With the writer behind, a later frame takes this one's place.
        if self.to_writer.is_full() && !connection.transport().waits_for_reader() {
            return;
        }
        let order = Order { frame, format: job.format, destination: job.destination.numbered(*done, job.count) };
        drop(self.to_writer.send(order));
        *done += 1;
        self.jobs.pop_front_if(|(job, done)| *done == job.count);
    }
}
