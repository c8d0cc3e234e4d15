//! The link thread: it runs the connection, obeys commands, and hands frames on.

use std::collections::VecDeque;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, Select, Sender, TryRecvError};

use super::handle::Outbox;
use super::newest::Newest;
use super::pilot::{Outcome, Pilot};
use super::rate::RateMeter;
use super::writer::Order;
use super::{Command, Connection, Event, Fault, SaveJob, Status};
use crate::imaging::Frame;

/// The longest that a command waits while the thread is reading.
const READ_WAIT: Duration = Duration::from_millis(4);
/// How often an idle link is checked.
const IDLE_WAIT: Duration = Duration::from_millis(250);
const MAX_JOBS: usize = 64;

/// The link thread's ends of the channels.
pub(super) struct Channels {
    pub(super) commands: Receiver<Command>,
    pub(super) outbox: Outbox,
    pub(super) to_view: Option<Newest<Arc<Frame>>>,
    pub(super) to_writer: Sender<Order>,
}

struct LinkThread {
    channels: Channels,
    connection: Connection,
    pilot: Pilot,
    /// Each job, and how many of its frames have gone to the writer.
    jobs: VecDeque<(SaveJob, u32)>,
    paused: bool,
    /// Whether one more frame is to be shown although paused.
    stepping: bool,
    applied: u64,
}

/// Returns when the front end has gone, or with the fault that ended the connection.
pub(super) fn run(channels: Channels, connection: Connection) -> Result<(), Fault> {
    let (pilot, jobs) = (Pilot::default(), VecDeque::new());
    let mut link = LinkThread { channels, connection, pilot, jobs, paused: false, stepping: false, applied: 0 };
    let mut meter = RateMeter::default();
    while link.obey().is_continue() {
        let was_connected = link.connection.board().is_some();
        let mut report = None;
        if let Some(frame) = link.connection.poll(READ_WAIT)? {
            meter.record(link.connection.transport().now(), link.connection.counters().bytes);
            report = link.deliver(Arc::new(frame));
        }
        if link.paused {
            meter = RateMeter::default();
        }
        let (connection, outbox) = (&link.connection, &link.channels.outbox);
        if !was_connected && let Some(&board) = connection.board() {
            outbox.send(Event::Connected(board));
        }
        outbox.publish(Status {
            counters: connection.counters(),
            rate: meter.rate(connection.transport().now()),
            trouble: connection.trouble(),
            word: connection.wanted().map(|wanted| (wanted.word(), connection.word_state())),
            applied: link.applied,
            auto: link.pilot.verdict(),
        });
        report.into_iter().for_each(|event| outbox.send(event));
    }
    Ok(())
}

impl LinkThread {
    fn obey(&mut self) -> ControlFlow<()> {
        if self.connection.is_idle() {
            // Whether a command came, the time ran out or the front end went, the loop below finds out.
            let mut waiting = Select::new();
            waiting.recv(&self.channels.commands);
            let _ = waiting.ready_timeout(IDLE_WAIT);
        }
        loop {
            match self.channels.commands.try_recv() {
                Ok(command) => self.on_command(command),
                Err(TryRecvError::Empty) => break,
                Err(TryRecvError::Disconnected) => return ControlFlow::Break(()),
            }
        }
        let needs_frames = self.stepping || !self.jobs.is_empty() || self.pilot.is_busy();
        self.connection.set_paused(self.paused && !needs_frames);
        ControlFlow::Continue(())
    }

    fn on_command(&mut self, command: Command) {
        match command {
            Command::Apply(settings) => {
                self.connection.apply(settings);
                self.pilot.start_again();
                self.applied += 1;
            }
            Command::Standby(standby) => self.connection.set_standby(standby),
            Command::Pause(paused) => self.paused = paused,
            Command::Step => self.stepping = true,
            Command::Expose(job) => self.pilot.expose(job),
            Command::TrimBlack => self.pilot.trim_black(),
            // Only a held key on a stalled stream gets this far ahead.
            Command::Save(job) if job.count == 0 || self.jobs.len() == MAX_JOBS => {}
            Command::Save(job) => self.jobs.push_back((job, 0)),
        }
    }

    /// Returns what the pilot has to report.
    fn deliver(&mut self, frame: Arc<Frame>) -> Option<Event> {
        let current = self.connection.is_current(&frame);
        if !self.paused || (self.stepping && current) {
            self.stepping = false;
            self.channels.to_view.iter().for_each(|view| view.put(Arc::clone(&frame)));
        }
        let mut report = None;
        match current.then(|| self.pilot.observe(&frame))? {
            Some(Outcome::Correct(settings)) => self.connection.apply(settings),
            Some(Outcome::Report(event)) => report = Some(event),
            None => {}
        }
        // A frame that ends the pilot's work is not saved, so that its report comes before any file's.
        if report.is_none() && !self.pilot.is_busy() {
            self.save(frame);
        }
        report
    }

    fn save(&mut self, frame: Arc<Frame>) {
        let Some((job, done)) = self.jobs.front_mut() else { return };
        // With the writer behind, a later frame takes this one's place.
        if self.channels.to_writer.is_full() && !self.connection.transport().waits_for_reader() {
            return;
        }
        let destination = job.destination.numbered(*done, job.count);
        drop(self.channels.to_writer.send(Order { frame, balance: job.balance, format: job.format, destination }));
        *done += 1;
        self.jobs.pop_front_if(|(job, done)| *done == job.count);
    }
}
